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
from regress.inference.unseen import (
    FRACTION,
    KELVINS,
    Boiling,
    Factors,
    Trust,
    apart,
    calibration,
    vapor_doubt,
)
from regress.observations.base import Comparison
from regress.observations.bubble_points import END_POINT_LIMIT, BubblePoints

ANCHORS = 60
A_SOURCE = 5  # points
FARTHEST = 5.0  # from UNIFAC: beyond that it says nothing more
AROUND = (-30.0, 0.0, 30.0)  # K from the data: where the next laboratory is expected to measure
LAB = ("lab_low", "lab_high")


def boiling(mixture: Mixture, x: Array, T: Array, values: Values) -> Boiling:
    with np.errstate(all="ignore"):
        bubble = mixture.bubble_pressure(x, T, values)
        return Boiling(T, bubble.P, x, x * np.array(bubble.K))


def _spread_out(points: Array, system: System) -> Array:
    """Of the columns (T, x...): each next one is the farthest from those chosen."""
    # Neither the order of the rows nor that of the components may break a tie.
    by_name = 1 + np.argsort([compound.name for compound in system])
    points = points[:, np.lexsort(points[[*by_name, 0]].round(6))]
    scaled = points / np.array([KELVINS, *[FRACTION] * (len(points) - 1)])[:, None]
    chosen, gaps = list[int](), np.full(points.shape[1], np.inf)
    while len(chosen) < ANCHORS and gaps.max(initial=0) > 0.05:
        chosen.append(k := int(gaps.round(6).argmax()))
        gaps = np.minimum(gaps, np.linalg.norm(scaled - scaled[:, k, None], axis=0))
    return points[:, chosen]


def _anchored(trust: Trust, system: System, points: Array) -> Trust:
    """`points` has rows of T, x and the misfit. Each anchor takes the mean misfit of the points nearest to it."""
    anchors = _spread_out(points[:-1], system)
    nearest = np.hypot(*apart(points[:-1], anchors)).round(6).argmin(axis=1)
    misfits = np.bincount(nearest, points[-1]) / np.bincount(nearest)
    return replace(trust, anchors=anchors.T.round(5).tolist(), misfits=misfits.round(5).tolist())


def _of_held(system: System, basis: Sequence[Stored]) -> Array:
    """Their anchors, in this system's components, over the misfit at each."""
    place = {compound.name: i for i, compound in enumerate(system, 1)}
    found = [np.zeros((len(system) + 2, 0))]
    for stored in basis:
        if stored.trust and stored.trust.anchors:
            rows = [0, *(place[compound.name] for compound in stored.system)]
            found.append(np.zeros((len(system) + 2, len(stored.trust.anchors))))
            found[-1][rows] = np.transpose(stored.trust.anchors)
            found[-1][-1] = stored.trust.misfits or stored.trust.misfit
    return np.hstack(found)


def _errors(bubbles: Data, comparisons: Sequence[Comparison]) -> Array:
    """In ln P, at most 1."""
    errors = {
        point: abs(np.log(measured / calculated))
        for own in comparisons
        if own.variable == "P"
        for point, measured, calculated in zip(own.points, own.measured, own.calculated, strict=True)
    }
    return np.array([min(errors.get(point, 1.0), 1.0) for point in bubbles["point"]])


def _misfit(bubbles: Data, count: int, comparisons: Sequence[Comparison]) -> tuple[float, Array]:
    """Of the median source; and that shared out among all points, as their own source's errors are.

    A few points are easily met, so they do not count beside a full source.
    """
    group, errors = bubbles.groups(count, "source"), _errors(bubbles, comparisons) + 1e-12
    sizes = np.bincount(group)
    each = np.bincount(group, errors) / sizes
    misfit = float(np.quantile(each[sizes >= min(A_SOURCE, sizes.max())], 0.5, method="lower"))
    return misfit, misfit * errors / each[group]


def _checked(data: Data, count: int, comparisons: Sequence[Comparison]) -> bool:
    """Whether it has pure points, and they agree with the vapour pressures."""
    bubbles = data.of_kind(*BubblePoints.KINDS)
    errors = _errors(bubbles.where(bubbles.fractions("x", count).max(axis=0) == 1), comparisons)
    return bool(len(errors) and np.median(errors) < END_POINT_LIMIT)


def _against_unifac(trust: Trust, mixture: Mixture, T: float, values: Values) -> Trust:
    """With how far g and h lie from UNIFAC's, each for the pair where it is most. Beside a salt it says nothing."""
    system, gaps = mixture.system, []
    if system.has_involatile:
        return trust
    for i, j in combinations(range(len(system)), 2):
        if not (found := excess.of_unifac(system, i, j, T)):
            return trust
        with np.errstate(all="ignore"):
            ours = excess.of_pair(partial(mixture.one_liquid, values=values), len(system), i, j, T)
        gaps.append(np.subtract(found[1], ours))
    g, h = np.fmin(np.abs(gaps).mean(axis=2).max(axis=0), FARTHEST).tolist()
    signed = np.nan_to_num(gaps).clip(-FARTHEST, FARTHEST).round(5).tolist()
    return replace(trust, apart_g=g, apart_h=h, to_unifac=signed, compared_at=T)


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
    """Of the pair that has the fewest. A few points do not make a source, but any pair that boils has one.

    Files that name no source may well be one laboratory's, and so are taken for that.
    """
    x, names = bubbles.fractions("x", count), np.where(bubbles["anonymous"] == 1, "", bubbles["source"])
    source = np.unique(names, return_inverse=True)[1]
    points = (np.bincount(source[x[i] * x[j] > 0]) for i, j in combinations(range(count), 2))
    own = [int((each >= A_SOURCE).sum()) for each in points if len(each)]
    return max(min([*own, *(trust.sources or 1 for trust in held if trust.anchors)]), 1)


def calibrated_as(kind: str, system: System, any_vle: bool) -> str:
    """Solutions of salts are missed by far more than other mixtures, whichever way they are fitted."""
    if system.has_involatile:
        return "salt"
    return kind if any_vle else "unboiled"


def with_calibration(trust: Trust, kind: str, tables: dict[str, Factors]) -> Trust:
    return replace(trust, factors=tables[kind], without_vle={} if kind == "unboiled" else tables["unboiled"])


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
    if all(compound.involatile for compound in system) or not all(
        compound.vapor_pressures for compound in system
    ):
        return None
    bubbles, points = _counted(data, len(system), kind), _of_held(system, basis)
    misfits, doubted = [own.misfit for own in held], [own.doubted for own in held]
    unchecked = [own.no_pure_points for own in held]
    if len(bubbles):
        misfit, shares = _misfit(bubbles, len(system), comparisons)
        points = np.hstack([np.vstack([bubbles["T"], bubbles.fractions("x", len(system)), shares]), points])
        misfits.append(misfit)
        doubted.append(float(np.mean((bubbles["suspect"] == 1) | (bubbles["inconsistent"] == 1))))
        unchecked.append(not _checked(data, len(system), comparisons))
    trust = Trust({}, max(misfits, default=0.0), None, None, max(doubted, default=0.0), [])
    trust = _against_unifac(trust, mixture, float(np.median(points[0]) if points.size else T.mean()), values)
    if not (boiled := _every_pair_boils(system, points[1:-1])) and trust.apart_g is None:
        return None
    if points.size:
        trust, sources = _anchored(trust, system, points), _sources(bubbles, len(system), held)
        trust = replace(trust, sources=sources, no_pure_points=any(unchecked), unboiled_pair=not boiled)
    trust = with_calibration(trust, calibrated_as(kind, system, bool(points.size)), calibration())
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


def _below_solvent(system: System, at: Boiling) -> Array:
    """How much higher ln P could be measured: an involatile solute cannot raise the pressure of a lone solvent."""
    solvents = [compound for compound in system if not compound.involatile]
    if len(solvents) > 1:
        return np.full(len(at.T), np.inf)
    lowering = np.maximum(solvents[0].vapor_pressure.ln_p(at.T) - np.log(at.P), 0)
    return np.asarray(lowering + END_POINT_LIMIT + 2 * vapor_doubt(solvents[0], at.T))


def intervals(trust: Trust, mixture: Mixture, values: Values, x: Array, T: Array) -> dict[str, Array]:
    """Of P at these temperatures, of T at those pressures, and of each y."""
    from scipy.special import expit, logit

    at, cooler = (boiling(mixture, x, own, values) for own in (T, T - 0.1))
    with np.errstate(all="ignore"):
        (down, up), (in_y, _) = (trust.reach(mixture.system, at, variable) for variable in ("P", "y"))
        slope = np.log(at.P / cooler.P) / (1 / cooler.T - 1 / T)  # ln P is nearly straight in 1/T
        up = np.minimum(up, _below_solvent(mixture.system, at))
        ends = {"P": [at.P * np.exp(-down), at.P * np.exp(up)]}
        ends["T"] = [1 / (1 / T + up / slope), 1 / (1 / T - down / slope)]
        ends["T"] = [np.where((slope > 0) & (own > 0), own, np.nan) for own in ends["T"]]
        for i, y in enumerate(at.y.clip(0, 1)):
            least = np.minimum(trust.factors["y"]["rounding"], np.minimum(y, 1 - y) / 2)
            moves = [np.hypot(expit(logit(y) + sign * in_y) - y, least) * sign for sign in (-1, 1)]
            ends[numbered("y", i)] = [(y + move).clip(0, 1) for move in moves]
    return {f"{name}_{part}": own[k] for name, own in ends.items() for k, part in enumerate(LAB)}
