"""A vapour-pressure equation through a few pure points, shaped like an ordinary liquid's where they say nothing."""

import math

import numpy as np

from regress.common import ATMOSPHERE, Array, plural, some
from regress.core import Compound, Data
from regress.core.vapor_pressure import Pivot, VaporPressure

MARGIN = 5.0  # K beyond the points to which the equation is said to hold
BEND = 0.8  # the heat capacity of vaporisation over its entropy at Tb, negated
# Without and with hydrogen bonds: the entropy of vaporisation over Kistiakowsky's, and its relative deviation
STEEPNESS = {False: (1.06, 0.08), True: (1.22, 0.12)}
EITHER = 0.15  # that deviation for a compound of unknown structure, which may have them
# Standard deviations: of C in the riedel form, of a point's ln p, of its P in Pa, and of ln p at a listed Tb
BEND_ERROR, POINT_ERROR, GAUGE_ERROR, LISTED_ERROR = 5.0, 0.015, 10.0, 0.25
WORST = 1.0  # in ln p: points that leave more than this open are no basis
HIGHEST = 1.35  # T/Tb, from which a liquid may be near its critical point


def _ordinary(T: float, P: float, steepness: float) -> tuple[float, float, float]:
    """Tb, d ln p/d ln T at T, and C, of the ordinary liquid that boils at T and P.

    ln(p/atm) = -S ((1 + k)(Tb/T - 1) - k ln(Tb/T)), with Kistiakowsky's S = 4.4 + ln Tb and k = `BEND`.
    """
    Tb = T * np.geomspace(0.5, 5, 2000)
    S = steepness * (4.4 + np.log(Tb))
    drop = S * ((1 + BEND) * (Tb / T - 1) - BEND * np.log(Tb / T))
    own_Tb, own_S = (float(np.interp(math.log(ATMOSPHERE / P), drop, column)) for column in (Tb, S))
    return own_Tb, own_S * ((1 + BEND) * own_Tb / T - BEND), -BEND * own_S


def _through(
    compound: Compound, T: Array, P: Array, errors: Array, high: float, source: str
) -> VaporPressure | None:
    """Least squares in ln p = a + b (1 - T0/T) + C (ln(T/T0) - 1 + T0/T), with those of an ordinary liquid as priors."""
    weights, (steepness, spread) = errors**-2, STEEPNESS[compound.donors > 0]
    if not compound.smiles and not compound.donors:
        spread = EITHER
    T0, ln_P0 = 1 / np.average(1 / T, weights=weights), np.average(np.log(P), weights=weights)
    Tb, slope, bend = _ordinary(float(T0), math.exp(ln_P0), steepness)

    def terms(at: Array) -> Array:
        return np.column_stack([np.ones(len(at)), 1 - T0 / at, np.log(at / T0) - 1 + T0 / at])

    deviations = np.append(errors, [spread * slope, BEND_ERROR])
    design = np.vstack([terms(T), np.eye(3)[1:]]) / deviations[:, None]
    target = np.append(np.log(P), [slope, bend]) / deviations
    a, b, C = best = np.linalg.lstsq(design, target)[0]
    scatter = max(np.sum((design @ best - target) ** 2) / max(len(T) - 1, 1), 1.0)
    ends = max(float(T.min()) - MARGIN, 1.0), float(T.max()) + MARGIN
    along = terms(np.linspace(*ends, 21))
    covariance = scatter * np.linalg.inv(design.T @ design)
    # What the points of one laboratory have in common does not average out.
    covariance[0, 0] += scatter * errors.min() ** 2 * (len(T) > 1)
    error = 2 * math.sqrt(np.sum(along @ covariance * along, axis=1).max())
    if error > WORST or not 0.6 < b / slope < 1.6 or high > max(HIGHEST * Tb, ends[1]):
        return None
    coefficients = {"A": a + b - C * (1 + math.log(T0)), "B": (C - b) * T0, "C": C, "D": 0.0, "E": 0.0}
    caution = f"is {source}, and may be off by a factor of {math.exp(error):.3g} there"
    if np.ptp(T) < 2 * MARGIN:
        caution += f"; its slope is assumed, as that of an ordinary liquid (+-{200 * spread:.0f} %)"
    caution += ": add measured vapour pressures"
    rounded = round(ends[0], 2), round(ends[1], 2)
    values = {name: float(value) for name, value in coefficients.items()}
    pivot = Pivot.of(float(T0), covariance[:2, :2] * [[1, -1], [-1, 1]])
    return VaporPressure("riedel", values, *rounded, "supplied", source, caution, error, pivot)


def from_points(compound: Compound, points: Data, high: float) -> VaporPressure | None:
    """For use up to `high` K. None if the points contradict each other, or are not those of any liquid."""
    T, P = np.unique([points["T"], points["P"]], axis=1)
    at = f"{T[0]:.1f} K" if np.ptp(T) < 0.05 else f"{T.min():.1f} to {T.max():.1f} K"
    source = f"drawn through {plural(len(points), 'pure point')} at {at} "
    source += (
        f"[{some(sorted(points['point'].tolist()), 4)}; {some(sorted(set(points['source'].tolist())), 3)}]"
    )
    return _through(compound, T, P, np.hypot(POINT_ERROR, np.minimum(GAUGE_ERROR / P, 0.25)), high, source)


def from_boiling_point(compound: Compound, high: float) -> VaporPressure | None:
    """Of molecules only: what is listed for a salt, a hydrate or a sugar is where it decomposes."""
    if not compound.Tb or compound.nature or "." in (compound.smiles or ""):
        return None
    T, P, errors = np.array([[compound.Tb], [ATMOSPHERE], [LISTED_ERROR]])
    return _through(
        compound, T, P, errors, high, f"drawn through the boiling point alone, {compound.Tb:.1f} K"
    )
