"""A fit's expected error against another laboratory, and the intervals that its measurements should fall in."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from regress.common import Array, Values
from regress.core import Data, System, numbered
from regress.equilibrium.mixture import Mixture
from regress.equilibrium.stability import grid
from regress.fits.activity import excess
from regress.fits.stored import Stored
from regress.inference.unseen import FRACTION, KELVINS, Boiling, Trust, calibration
from regress.observations.base import Comparison
from regress.observations.bubble_points import BubblePoints

ANCHORS = 60
A_SOURCE = 5  # points
FARTHEST = 5.0  # from UNIFAC: beyond that it says nothing more
AROUND = (-30.0, 0.0, 30.0)  # K from the data: where the next laboratory is expected to measure
LAB = ("lab_low", "lab_high")


def boiling(mixture: Mixture, x: Array, T: Array, values: Values) -> Boiling:
    with np.errstate(all="ignore"):
        bubble = mixture.bubble_pressure(x, T, values)
        return Boiling(T, bubble.P, x, x * np.array(bubble.K))


def _spread_out(points: Array, system: System) -> list[list[float]]:
    """Of the columns (T, x...): each next one is the farthest from those chosen."""
    # Neither the order of the rows nor that of the components may break a tie.
    by_name = 1 + np.argsort([compound.name for compound in system])
    points = points[:, np.lexsort(points[[*by_name, 0]].round(6))]
    scaled = points / np.array([KELVINS, *[FRACTION] * (len(points) - 1)])[:, None]
    chosen, gaps = list[int](), np.full(points.shape[1], np.inf)
    while len(chosen) < ANCHORS and gaps.max(initial=0) > 0.05:
        chosen.append(k := int(gaps.round(6).argmax()))
        gaps = np.minimum(gaps, np.linalg.norm(scaled - scaled[:, k, None], axis=0))
    return [[round(value, 5) for value in row] for row in points[:, chosen].T.tolist()]


def _of_held(system: System, basis: Sequence[Stored]) -> Array:
    """Their anchors, in this system's components."""
    place = {compound.name: i for i, compound in enumerate(system, 1)}
    found = [np.zeros((len(system) + 1, 0))]
    for stored in basis:
        if stored.trust and stored.trust.anchors:
            rows = [0, *(place[compound.name] for compound in stored.system)]
            found.append(np.zeros((len(system) + 1, len(stored.trust.anchors))))
            found[-1][rows] = np.transpose(stored.trust.anchors)
    return np.hstack(found)


def _misfit(bubbles: Data, count: int, comparisons: Sequence[Comparison]) -> float:
    errors = {
        point: abs(np.log(measured / calculated))
        for own in comparisons
        if own.variable == "P"
        for point, measured, calculated in zip(own.points, own.measured, own.calculated, strict=True)
    }
    sizes = np.array([min(errors.get(point, 1.0), 1.0) for point in bubbles["point"]])
    group = bubbles.groups(count, "source")
    each = np.bincount(group, sizes) / np.bincount(group)
    return float(np.quantile(each, 0.5, method="lower"))


def _against_unifac(mixture: Mixture, T: float, values: Values) -> tuple[float | None, float | None]:
    """How far g and h lie from UNIFAC's, each for the pair where it is most."""
    system, gaps = mixture.system, []
    for i, j in combinations(range(len(system)), 2):
        if not (found := excess.of_unifac(system, i, j, T)):
            return None, None
        with np.errstate(all="ignore"):
            ours = excess.of_pair(partial(mixture.one_liquid, values=values), len(system), i, j, T)
        gaps.append(np.abs(np.subtract(ours, found[1])).mean(axis=1))
    g, h = np.fmin(np.max(gaps, axis=0), FARTHEST).tolist()
    return g, h


def _counted(data: Data, count: int, kind: str) -> Data:
    """The bubble points of mixtures; for `auto`, without suspect ones that others have outvoted."""
    bubbles = data.of_kind(*BubblePoints.KINDS)
    bubbles = bubbles.where(bubbles.fractions("x", count).max(axis=0) < 1)
    sound = bubbles.where(bubbles["suspect"] != 1)
    return sound if kind == "auto" and len(sound) >= 5 else bubbles


def _every_pair_boils(system: System, x: Array) -> bool:
    """NRTL-0/B/T have the solvent's pair from a paper."""
    pairs = set(combinations(range(len(system)), 2)) - ({(1, 2)} if system.in_solvent else set())
    return all((x[i] * x[j] > 0).any() for i, j in pairs)


def _sources(bubbles: Data, count: int, held: Sequence[Trust]) -> int:
    """Of the pair that has the fewest. A few points do not make a source, but any pair that boils has one."""
    x, source = bubbles.fractions("x", count), np.unique(bubbles["source"], return_inverse=True)[1]
    points = (np.bincount(source[x[i] * x[j] > 0]) for i, j in combinations(range(count), 2))
    own = [int((each >= A_SOURCE).sum()) for each in points if len(each)]
    return max(min([*own, *(trust.sources for trust in held)]), 1)


def calibrated_as(kind: str, system: System, boiled: bool) -> str:
    """Solutions of salts are missed by far more than other mixtures, whichever way they are fitted."""
    if system.has_involatile:
        return "salt"
    # One pair without VLE makes the whole no surer than that pair.
    return kind if boiled else "unboiled"


def assess(
    kind: str,
    mixture: Mixture,
    values: Values,
    data: Data,
    comparisons: Sequence[Comparison],
    basis: Sequence[Stored],
    T: Array,
) -> Trust | None:
    """`kind` names the calibration, and `T` is the fit's range. A mixture must boil, and have VLE or UNIFAC."""
    system, held = mixture.system, [stored.trust for stored in basis if stored.trust]
    salts = [compound.involatile for compound in system]
    if all(salts) or not all(compound.vapor_pressures for compound in system):
        return None
    bubbles = _counted(data, len(system), kind)
    measured = np.vstack([bubbles["T"], bubbles.fractions("x", len(system))])
    points = np.hstack([measured, _of_held(system, basis)])
    apart = _against_unifac(mixture, float(np.median(points[0]) if points.size else T.mean()), values)
    if not (boiled := _every_pair_boils(system, points[1:])) and (apart[0] is None or any(salts)):
        return None
    misfits, doubted = [own.misfit for own in held], [own.doubted for own in held]
    if len(bubbles):
        misfits.append(_misfit(bubbles, len(system), comparisons))
        doubted.append(float(np.mean((bubbles["suspect"] == 1) | (bubbles["inconsistent"] == 1))))
    factors, anchors = calibration()[calibrated_as(kind, system, boiled)], _spread_out(points, system)
    trust = Trust(factors, max(misfits, default=0.0), *apart, max(doubted, default=0.0), anchors)
    if boiled:
        pure = (data.of_kind(*BubblePoints.KINDS).fractions("x", len(system)) == 1).any()
        lacking = bool(len(bubbles) and not pure) or any(own.no_pure_points for own in held)
        trust = replace(trust, sources=_sources(bubbles, len(system), held), no_pure_points=lacking)
    return replace(trust, expected_percent=expected_percent(trust, mixture, values, float(T.mean())))


def surroundings(trust: Trust, mixture: Mixture, values: Values, T: float) -> Boiling:
    """Where the next laboratory is expected to measure: at any composition; beside a salt, at those of the data."""
    count = len(mixture.system)
    x = np.linspace([0.05, 0.95], [0.95, 0.05], 10).T if count == 2 else grid(count, 30)
    if trust.anchors:
        anchors = np.transpose(trust.anchors)
        T = float(np.median(anchors[0]))
        x = anchors[1:] if mixture.system.has_involatile else x
    return boiling(mixture, np.tile(x, len(AROUND)), T + np.repeat(AROUND, x.shape[1]), values)


def expected_percent(trust: Trust, mixture: Mixture, values: Values, T: float) -> float:
    with np.errstate(all="ignore"):
        reach = trust.reach(mixture.system, surroundings(trust, mixture, values, T), "P")
    known = reach[np.isfinite(reach)]
    if not len(known):
        return 100.0
    return 100 * max(trust.factors["P"]["expected"] * float(known.mean()), trust.misfit)


def intervals(trust: Trust, mixture: Mixture, values: Values, x: Array, T: Array) -> dict[str, Array]:
    """Of P at these temperatures, of T at those pressures, and of each y."""
    from scipy.special import expit, logit

    at, cooler = (boiling(mixture, x, own, values) for own in (T, T - 0.1))
    with np.errstate(all="ignore"):
        in_P, in_y = (trust.reach(mixture.system, at, variable) for variable in ("P", "y"))
        slope = np.log(at.P / cooler.P) / (1 / cooler.T - 1 / T)  # ln P is nearly straight in 1/T
        ends = {"P": [at.P * np.exp(sign * in_P) for sign in (-1, 1)]}
        ends["T"] = [1 / (1 / T - sign * in_P / slope) for sign in (-1, 1)]
        ends["T"] = [np.where((slope > 0) & (own > 0), own, np.nan) for own in ends["T"]]
        for i, y in enumerate(at.y.clip(0, 1)):
            least = np.minimum(trust.factors["y"]["rounding"], np.minimum(y, 1 - y) / 2)
            moves = [np.hypot(expit(logit(y) + sign * in_y) - y, least) * sign for sign in (-1, 1)]
            ends[numbered("y", i)] = [(y + move).clip(0, 1) for move in moves]
    return {f"{name}_{part}": own[k] for name, own in ends.items() for k, part in enumerate(LAB)}
