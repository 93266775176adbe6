"""The trend rule: drop the fewest points that let each curve keep its direction.

Puentes et al. 2018, supporting information, first criterion.
"""

import numpy as np

from curation.kinds.base import Kind
from curation.points import Points, codes, show
from curation.recall import recalled
from curation.rules.monotone import Path, Removal
from curation.rules.robust import distance_from_trend
from curation.series import FALLING, RISING, Curve, Series
from curation.settings import Settings
from regress.common import Array, figures
from regress.core import ERROR, WARNING

NAME = "trend"


def apply(points: Points, kind: Kind, settings: Settings) -> None:
    for series in kind.series(points, settings):
        for curve in series.curves:
            _spike(series, curve)
            _judge(series, curve)


def _members(series: Series, curve: Curve) -> Array:
    usable = np.flatnonzero(np.isfinite(curve.values) & series.points.kept)
    return usable[np.argsort(series.positions[usable, 0], kind="stable")]


def _spike(series: Series, curve: Curve) -> None:
    """A turn is no excuse for one point that stands out by more than the whole range of its neighbours."""
    if len(curve.shapes[0]) == 1 or len(members := _members(series, curve)) < 6:
        return
    values, x, name, axis = curve.values[members], series.positions[members, 0], curve.name, series.axes[0]
    points, measured = series.points.where(members), curve.measured[members]
    for k in {int(values.argmin()), int(values.argmax())} - {0, len(values) - 1}:
        near = np.array([i for i in range(max(k - 3, 0), min(k + 4, len(values))) if i != k])
        low, high = near[values[near].argmin()], near[values[near].argmax()]
        gap = np.abs(values[near] - values[k]).min()
        # Across a wide gap in the data a real turn may be as deep as it likes.
        hemmed_in = x[k + 1] - x[k - 1] <= 0.7 * np.ptp(x[near])
        around = [k, *near]
        offset = curve.offset if len(set(points["source"][around])) > 1 else 0
        allowed = 2 * np.max(curve.slack[members[around]]) + offset
        if gap > values[high] - values[low] + allowed * (1 if hemmed_in else 50):
            spike = f"{name} = {show(name, measured[k])} at {points.show(k, axis)} is a spike, not a turn"
            lowest, highest = show(name, measured[low]), show(name, measured[high])
            span = f"between {lowest} ({points.place(low)}) and {highest}"
            points.reject(k, NAME, f"{spike}: its neighbours on {series.label} lie {span}.")


def _path(series: Series, curve: Curve, members: Array) -> Path:
    x = series.positions[:, 0]
    doubt = np.maximum(np.broadcast_to(series.margin, x.shape), series.window / 2 * (1 + 1e-6))[members]
    source = codes(series.points["source"][members])
    start, end = x[members] - doubt, x[members] + doubt
    return Path(start, end, curve.values[members], curve.slack[members], source, curve.offset)


def _removal(series: Series, curve: Curve, members: Array, path: Path) -> Removal:
    """The fewest points, and among equally few the least credible."""
    if path.keeps(curve.shapes):
        return Removal(0)
    smooth, flagged = curve.values if curve.smooth is None else curve.smooth, series.points.flagged[members]
    return _cheapest(path, curve.shapes, series.coordinates[members], smooth[members], flagged, series.reach)


@recalled
def _cheapest(
    path: Path,
    shapes: tuple[tuple[int, ...], ...],
    coordinates: Array,
    smooth: Array,
    flagged: Array,
    reach: float,
) -> Removal:
    if not (fewest := path.cheapest(shapes, np.ones(len(smooth), int))).dropped:
        return fewest
    costs = _costs(coordinates, smooth, flagged, fewest, reach)
    removal = path.cheapest(shapes, costs, sum(costs[k] for k, _, _ in fewest.dropped))
    return _without_turn(path, removal, costs, flagged) if len(shapes[0]) > 1 else removal


def breakers(series: Series, rows: Array) -> list[int]:
    """As few of these rows as must go for the rest to keep the trend. No verdict is given."""
    found: list[int] = []
    for curve in series.curves:
        members = _members(series, curve)
        if len(members := members[np.isin(members, rows) & ~np.isin(members, found)]) >= 3:
            removal = _removal(series, curve, members, _path(series, curve, members))
            found += [members[k] for k, _, _ in removal.dropped]
    return found


def _judge(series: Series, curve: Curve) -> None:
    members = _members(series, curve)
    if len(members) < 3:
        return
    points, path = series.points.where(members), _path(series, curve, members)
    for k, other, sign in _removal(series, curve, members, path).dropped:
        reason = _reason(series, curve, members[k], members[other], sign, float(path.allowed(k, other)))
        decisive = curve.decisive is None or curve.decisive[members[k]]
        points.flag(k, NAME, reason, ERROR if decisive else WARNING)


def _without_turn(path: Path, removal: Removal, costs: Array, flagged: Array) -> Removal:
    """A removal that leaves one direction, if it takes no more points than this one, and no more unflagged ones.

    A slip beside an end can pose as a turn. The sound end point would then go, since a straight trend misses it most.
    """

    def losses(own: Removal) -> tuple[int, int]:
        return len(own.dropped), sum(not flagged[k] for k, _, _ in own.dropped)

    straight = path.cheapest((RISING, FALLING), costs, len(removal.dropped) * int(costs.max()))
    return straight if straight.dropped and losses(straight) <= losses(removal) else removal


def _costs(coordinates: Array, values: Array, flagged: Array, fewest: Removal, reach: float) -> Array:
    """Whole numbers that count points first, and then spare unflagged ones and those near the robust trend."""
    everyone = np.arange(len(values))
    dropped, trusted = len(fewest.dropped), ~flagged
    trusted[[k for pair in fewest.dropped for k in pair[:2]]] = False
    off = distance_from_trend(coordinates, values, trusted, everyone, leave_out=True, crowd=reach)
    distance = np.nan_to_num(np.abs(off))
    grades = max(min(1000, 10**9 // (2 * (dropped + 1) * len(values)) - 1), 1)
    nearness = np.round(grades * (1 - distance / max(distance.max(), 1e-300))).astype(int)
    return (2 * grades + 1) * dropped + 1 + nearness + (grades + 1) * ~flagged


def _reason(series: Series, curve: Curve, k: int, other: int, sign: int, allowed: float) -> str:
    points, name, axis, measured = series.points, curve.name, series.axes[0], curve.measured
    own, theirs = measured[k], measured[other]
    if curve.absolute:
        gap, tolerance = show(name, round(abs(own - theirs), 6)), show(name, float(f"{allowed:.2g}"))
    else:
        gap = f"{figures(100 * (max(own, theirs) / min(own, theirs) - 1), 3)} %"
        tolerance = f"{100 * np.expm1(allowed):.3g} %"
    point, rival = (f"{name} = {show(name, measured[i])} at {points.show(i, axis)}" for i in (k, other))
    trend = f"the {'rising' if sign > 0 else 'falling'} trend of {series.label}"
    side = "above" if own > theirs else "below"
    return f"{point} breaks {trend}: it is {side} {rival} ({points.place(other)}) by {gap} (tolerance {tolerance})."
