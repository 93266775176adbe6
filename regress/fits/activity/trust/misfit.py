"""Where a fit has bubble points, and how well it meets them: what its expected error starts from."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from regress.common import Array
from regress.core import Data, System, symbol
from regress.fits.stored import Stored
from regress.inference.unseen import FRACTION, KELVINS, Trust, separations
from regress.observations.base import Comparison
from regress.observations.bubble_points import END_POINT_LIMIT, BubblePoints

ANCHORS = 60
A_SOURCE = 5  # points
# As `separations` measures it: from where a better source says less of a point, and from where nothing
ALONE = (0.25, 0.75)
TRACE = 0.02  # in y


class Missed(NamedTuple):
    states: Array
    """Of bubble points: a row of T, and one for each mole fraction."""
    misfits: Array
    """In ln P."""


def _spread_out(points: Array, system: System) -> Array:
    """Of the columns (T, x...): each next one is the farthest from those chosen."""
    # Neither the order of the rows nor that of the components may break a tie.
    by_name = 1 + np.argsort([compound.name for compound in system])
    points = points[:, np.lexsort(points[[*by_name, 0]].round(6))]
    scaled = points / np.array([KELVINS, *[FRACTION] * (len(points) - 1)])[:, None]
    chosen, gaps = list[int](), np.full(points.shape[1], np.inf)
    while len(chosen) < ANCHORS and gaps.max(initial=0) > 0.05:
        chosen.append(k := int(gaps.round(6).argmax()))
        gaps = np.minimum(gaps, np.sqrt(((scaled - scaled[:, k, None]) ** 2).sum(axis=0)))
    return points[:, chosen]


def anchored(trust: Trust, system: System, missed: Missed) -> Trust:
    """Each anchor takes the mean misfit of the points nearest to it."""
    anchors = _spread_out(missed.states, system)
    nearest = np.hypot(*separations(missed.states, anchors)).round(6).argmin(axis=1)
    misfits = np.bincount(nearest, missed.misfits) / np.bincount(nearest)
    return replace(trust, anchors=anchors.T.round(5).tolist(), misfits=misfits.round(5).tolist())


def _errors(bubbles: Data, comparisons: Sequence[Comparison]) -> Array:
    """In ln P, at most 1."""
    errors = {
        point: error
        for own in comparisons
        if own.variable == "P"
        for point, error in zip(
            own.points.tolist(), abs(np.log(own.measured / own.calculated)).tolist(), strict=True
        )
    }
    return np.array([min(errors.get(point, 1.0), 1.0) for point in bubbles["point"].tolist()])


def _of_median_source(group: Array, errors: Array) -> tuple[float, Array]:
    """Its mean error; and for each point, that of its own source.

    A few points are easily met, so they do not count beside a full source.
    """
    sizes = np.bincount(group)
    each = np.bincount(group, errors) / np.maximum(sizes, 1)
    return float(np.quantile(each[sizes >= min(A_SOURCE, sizes.max())], 0.5, method="lower")), each[group]


def _misfit(bubbles: Data, system: System, comparisons: Sequence[Comparison]) -> tuple[float, Missed]:
    """Of the median source, and at each point.

    Each source's errors are scaled to that level, unless it is missed where no better one has measured:
    there it may as well be the fit that is wrong.
    """
    states = np.vstack([bubbles["T"], bubbles.fractions("x", len(system))])
    errors = _errors(bubbles, comparisons) + 1e-12
    misfit, of_source = _of_median_source(bubbles.groups(len(system), "source"), errors)
    better = _spread_out(states[:, of_source <= misfit], system)
    covered = np.interp(np.hypot(*separations(states, better)).min(axis=1), ALONE, (1, 0))
    return misfit, Missed(states, errors * (misfit / of_source) ** covered)


def _misfit_y(bubbles: Data, count: int, comparisons: Sequence[Comparison]) -> float:
    """Without traces, whose rounding would decide it."""
    from scipy.special import logit

    source_of, found = dict(zip(bubbles["point"].tolist(), bubbles.groups(count, "source"), strict=True)), []
    for own in (own for own in comparisons if symbol(own.variable) == "y"):
        rows = (own.measured > TRACE) & (own.measured < 1 - TRACE)
        errors = abs(logit(own.measured[rows]) - logit(own.calculated[rows].clip(1e-4, 1 - 1e-4)))
        pairs = zip(own.points[rows].tolist(), errors, strict=True)
        found += [(source_of[point], error) for point, error in pairs if point in source_of]
    return _of_median_source(*map(np.array, zip(*found, strict=True)))[0] if found else 0.0


def _checked(data: Data, count: int, comparisons: Sequence[Comparison]) -> bool:
    """Whether it has pure points, and they agree with the vapour pressures."""
    bubbles = data.of_kind(*BubblePoints.WHOLE)
    errors = _errors(bubbles.where(bubbles.fractions("x", count).max(axis=0) == 1), comparisons)
    return bool(len(errors) and np.median(errors) < END_POINT_LIMIT)


def of_own(
    data: Data, bubbles: Data, system: System, comparisons: Sequence[Comparison]
) -> tuple[Trust, Missed]:
    """What a fit's own bubble points say."""
    (misfit, missed), suspect = _misfit(bubbles, system, comparisons), bubbles["suspect"] == 1
    of_system = bubbles.groups(len(system))
    trust = Trust(
        misfit=misfit,
        misfit_y=_misfit_y(bubbles, len(system), comparisons),
        doubted=float(np.mean(suspect | (bubbles["inconsistent"] == 1))),
        suspect=float(np.max(np.bincount(of_system, suspect) / np.bincount(of_system))),
        no_pure_points=not _checked(data, len(system), comparisons),
    )
    return trust, missed


def of_held(system: System, stored: Stored, trust: Trust) -> Missed:
    """Its anchors, in this system's components."""
    place = {compound.name: i for i, compound in enumerate(system, 1)}
    states = np.zeros((len(system) + 1, len(trust.anchors)))
    states[[0, *(place[compound.name] for compound in stored.system)]] = np.transpose(trust.anchors)
    return Missed(states, np.broadcast_to(trust.misfits or trust.misfit, len(trust.anchors)))


def counted(data: Data, count: int) -> Data:
    """The bubble points of mixtures; without those that `auto` has outvoted."""
    bubbles = data.of_kind(*BubblePoints.WHOLE)
    return bubbles.where((bubbles.fractions("x", count).max(axis=0) < 1) & (bubbles["outvoted"] != 1))


def sources(bubbles: Data, count: int, held: Sequence[Trust]) -> int:
    """Of the pair that has the fewest. A few points do not make a source, but any pair that boils has one.

    Files that name no source may well be one laboratory's, and so are taken for that.
    """
    x, names = bubbles.fractions("x", count), np.where(bubbles["anonymous"] == 1, "", bubbles["source"])
    source = np.unique(names, return_inverse=True)[1]
    points = (np.bincount(source[x[i] * x[j] > 0]) for i, j in combinations(range(count), 2))
    own = [int((each >= A_SOURCE).sum()) for each in points if len(each)]
    return max(min([*own, *(trust.sources or 1 for trust in held)]), 1)
