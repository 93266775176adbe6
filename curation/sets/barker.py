"""How far a binary data set is from anything that its compounds could do, if it is read in one way or another.

Barker's method: P = x1 gamma1 p1 + x2 gamma2 p2, with ln gamma from a flexible excess Gibbs energy. Here that energy
starts from somebody's opinion, and what it needs beyond that counts against the reading, as the residuals do.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from curation.points import Points
from curation.recall import recalled
from regress.common import ATMOSPHERE, Array, R
from regress.core import Compound, FitError, System, matrices
from regress.equilibrium.saturation import REACH, choose
from regress.estimates.unifac import predicted
from regress.models.pure.volumes import liquid_volume, second_virial
from regress.models.vapor.base import IDEAL_LIMIT

MOST = 24  # points of a set that are fitted
LOW_PRESSURE = 1e3  # Pa, below which even evaluated vapour pressures are often far off
RAOULT_LIMIT = 3e6  # Pa; beyond it Raoult's law says too little
DENSEST = 0.5  # the largest 1 - Z that a second virial coefficient is trusted for
# A misfit of 1 % costs as much as these changes to the terms of G^E/RT. UNIFAC is mostly wrong in size, not in shape.
FREE = np.array([1.5, 1.05, 0.6, 0.75, 0.75])
ABOUT_UNIFAC = np.array([0.15, 0.045, 0.015, 0.015, 0.015])
ABOUT_DATA = np.array([0.05, 0.03, 0.015, 0.015, 0.015])
TRUSTED, UNEVALUATED, ESTIMATED = 0.05, 0.15, 0.5  # likewise in ln p; the first at most, if it is evaluated
AT_TB, FROM_TB = 0.03, 0.05  # likewise at a known boiling point, and more for each unit of ln p from there
STEEP = 0.1  # Wilson's Lambda in the terms for a steep end
KELVINS = 30.0  # of an offset in T, which cost as much as one of 1 in ln P


class Opinion(NamedTuple):
    ln_gamma: Callable[[Array, Array], Array]
    """From x1 and T, of any shape, to both components' along a new first axis."""
    freedom: Array


IDEAL = Opinion(lambda x, T: np.zeros((2, *x.shape)), FREE)
MILD = IDEAL._replace(freedom=np.array([0.7, 0.2, 0.1, 0.1, 0.1]))  # most mixtures are nearly symmetric


def terms(x: Array) -> Array:
    """ln gamma (components, ..., terms) of three terms of Redlich and Kister, and one of Wilson for each steep end."""
    z, w = 1 - x, 2 * x - 1
    a, b = x + STEEP * z, z + STEEP * x
    g = np.stack([x * z, x * z * w, x * z * w**2, -x * np.log(a), -z * np.log(b)], axis=-1)
    wilson = [-np.log(a) - (1 - STEEP) * x / a, np.log(b) + (1 - STEEP) * z / b]
    slope = np.stack([-w, 2 * x * z - w**2, 4 * x * z * w - w**3, *wilson], axis=-1)
    return np.array([g + z[..., None] * slope, g - x[..., None] * slope])


class Reading(NamedTuple):
    """What a set's fractions of its first component stand for, and whether T or P may be off throughout."""

    x: Array
    y: Array
    free: str = ""


class Fit(NamedTuple):
    misfit: Array
    """In %: the root mean square of the residuals in P and y, and of the price of the terms."""
    terms: Array
    offset: Array
    """Measured minus true: ln P, or kelvins."""


@dataclass(frozen=True)
class Barker:
    """Points of one set, with the vapour pressures there."""

    system: System
    x: Array
    y: Array
    T: Array
    P: Array
    ln_p: Array
    slope: Array
    """Of ln p against 1/T."""
    doubt: Array
    """Of each compound's ln p."""
    ln_f: Array
    """ln p as it acts at each point's P, with a real vapour and the Poynting term."""

    @property
    def anchored(self) -> bool:
        """Whether evaluated vapour pressures fix the level of P: both, or the only one that counts."""
        light = int(self.ln_p.mean(axis=1).argmax())
        alone = np.ptp(self.ln_p, axis=0).min() > 4 and (self.x if light == 0 else 1 - self.x).max() > 0.9
        return bool(self.doubt.max() <= TRUSTED or (alone and self.doubt[light] <= TRUSTED))

    @property
    def pinned(self) -> bool:
        """Whether both ends are known, by evaluated vapour pressures or by the set's own pure points."""
        return self.anchored or bool(((self.doubt <= TRUSTED) | [self.x[-1] == 1, self.x[0] == 0]).all())

    def through_boiling_points(self) -> "Barker | None":
        """With each doubtful vapour pressure scaled to meet its compound's Tb. None if there is none, or it lacks a Tb."""
        doubtful = self.doubt > TRUSTED
        shift = np.zeros((2, 1))
        for i in np.flatnonzero(doubtful).tolist():
            Tb = np.array([self.system[i].Tb or np.nan])
            with np.errstate(all="ignore"):
                shift[i] = np.log(ATMOSPHERE) - self.system[i].vapor_pressure.ln_p(Tb)
        if not doubtful.any() or not np.isfinite(shift).all():
            return None
        away = np.abs((self.ln_p + shift).mean(axis=1) - np.log(ATMOSPHERE))
        doubt = np.where(doubtful, AT_TB + FROM_TB * away, self.doubt)
        return replace(self, ln_p=self.ln_p + shift, ln_f=self.ln_f + shift, doubt=doubt)

    def fit(self, readings: Sequence[Reading], opinion: Opinion = IDEAL) -> Fit:
        """Each reading, by the Gauss-Newton method."""
        x, y = (np.array([reading[i] for reading in readings]) for i in (0, 1))
        of_T, of_P = (np.array([[float(reading.free == name)] for reading in readings]) for name in "TP")
        # The correction for a real vapour rests on T and P, so a reading that doubts them does without.
        pure = np.where(of_T + of_P, self.ln_p[:, None], self.ln_f[:, None])
        with np.errstate(all="ignore"):
            start = np.log([x, 1 - x]) + pure + opinion.ln_gamma(x, self.T + 0 * x)
        # Each unknown is in units that cost 1 %; the last is the offset, in ln P or in about as much of T.
        design = np.zeros((2, *x.shape, 8))
        design[..., :5] = terms(x) * opinion.freedom
        design[0, ..., 5], design[1, ..., 6] = self.doubt
        design[..., 7] = of_P + of_T * self.slope[:, None] / self.T**2 * KELVINS
        has_y = np.isfinite(y) & (x > 0) & (x < 1)
        y, scale, unknowns = np.nan_to_num(y), 100 / np.sqrt(x.shape[1]), np.zeros((len(x), 8))
        best, least = unknowns, np.full(len(x), np.inf)
        for _ in range(6):
            partial = start + (design @ unknowns[..., None])[..., 0]
            total = np.logaddexp(*partial)
            share = np.exp(partial[0] - total)
            residuals = scale * np.hstack([total - np.log(self.P), (share - y) * has_y])
            misfit = np.sqrt((residuals**2).sum(axis=1) + (unknowns**2).sum(axis=1))
            settled = (np.abs(misfit - least) < 0.02 * misfit + 0.01).all()
            best, least = np.where((misfit < least)[:, None], unknowns, best), np.fmin(misfit, least)
            if settled:
                break
            apart = design[0] - design[1]
            of_y = apart * (share * (1 - share) * has_y)[..., None]
            J = scale * np.hstack([design[1] + share[..., None] * apart, of_y])
            gradient = J.swapaxes(1, 2) @ residuals[..., None] + unknowns[..., None]
            unknowns = unknowns - np.linalg.solve(J.swapaxes(1, 2) @ J + np.eye(8), gradient)[..., 0]
        offset = best[:, 7] * (of_P + KELVINS * of_T)[:, 0]
        return Fit(least, best[:, :5] * opinion.freedom, offset)

    def opinion(self, fit: Fit) -> Opinion:
        """The activity coefficients of the first reading, for another set to be held against."""
        return Opinion(lambda x, T: terms(x) @ fit.terms[0], ABOUT_DATA)

    def deviation(self, opinion: Opinion) -> float:
        """The mean gap in P, in %, with nothing fitted."""
        P = (np.array([self.x, 1 - self.x]) * np.exp(self.ln_f + opinion.ln_gamma(self.x, self.T))).sum(
            axis=0
        )
        return float(100 * np.abs(np.log(P / self.P)).mean())

    def end_gap(self) -> float:
        """The larger gap, in %, between a pure end point and an evaluated vapour pressure; NaN if there is none."""
        pure = np.array([self.x == 1, self.x == 0]) & (self.doubt[:, None] < TRUSTED)
        return float(100 * np.abs(self.ln_p - np.log(self.P))[pure].max()) if pure.any() else np.nan


def unifac(system: System) -> Opinion | None:
    """The mean of the editions that cover the system."""
    models = list(predicted(system).values())

    def ln_gamma(x: Array, T: Array) -> Array:
        return np.asarray(
            np.mean([model.ln_gamma([x, 1 - x], T, matrices((), {})) for model in models], axis=0)
        )

    return Opinion(ln_gamma, ABOUT_UNIFAC) if models else None


def _doubt(compound: Compound, T: Array) -> float:
    equation = compound.vapor_pressure
    if equation.origin == "estimated" or equation.shortfall(T.min(), T.max()) > 5 * REACH:
        return ESTIMATED
    if equation.caution or equation.shortfall(T.min(), T.max()) > REACH:
        return UNEVALUATED
    return max(equation.error / 2, 0.01) if equation.ln_p(T).max() > np.log(LOW_PRESSURE) else TRUSTED


def _ln_f(system: System, T: Array, P: Array, ln_p: Array) -> Array:
    """ln p + (B - V)(p - P) / RT, with B and V of the more volatile compound, which is most of the vapour."""
    light, p = system[int(ln_p.mean(axis=1).argmax())], np.exp(ln_p)
    try:
        per_Pa = (second_virial(light, T) - liquid_volume(light, T)) / (R * T)
    except FitError:  # it has no critical constants
        return ln_p
    return np.asarray(ln_p + np.maximum(per_Pa, -DENSEST / np.maximum(P, p.max(axis=0))) * (p - P))


def leading(points: Points) -> int:
    """The number of the component to count from, so that their order has no say, not even in the last digit."""
    return int(np.argmin([component.key for component in points.components])) + 1


@recalled
def prepare(points: Points, compounds: Sequence[Compound]) -> Barker | None:
    """None where a compound has no vapour pressure, or the pressure is high."""
    first = leading(points)
    order = np.argsort(points[f"x{first}"], kind="stable")
    points = points.where(order[np.unique(np.linspace(0, len(order) - 1, MOST).round().astype(int))])
    x, y, T, P = (points[name] for name in (f"x{first}", f"y{first}", "T", "P"))
    if P.max() > RAOULT_LIMIT or any(
        c.involatile or not c.vapor_pressures or (c.Tc or np.inf) < T.min() for c in compounds
    ):
        return None
    system = System(tuple(choose(c, T.min(), T.max())[0] for c in compounds[:: 1 if first == 1 else -1]))
    with np.errstate(all="ignore"):
        ln_p = np.array([compound.vapor_pressure.ln_p(T + 1e-20j) for compound in system])
    if not (np.abs(ln_p.real) < 50).all():
        return None
    if P.max() > IDEAL_LIMIT or any(compound.acid for compound in system):
        y = np.full(len(y), np.nan)  # it would need a model of the vapour, which P hardly does
    y = np.where((y > 0) & (y < 1), y, np.nan)
    doubt = np.array([_doubt(compound, T) for compound in system])
    return Barker(
        system, x, y, T, P, ln_p.real, -1e20 * ln_p.imag * T**2, doubt, _ln_f(system, T, P, ln_p.real)
    )
