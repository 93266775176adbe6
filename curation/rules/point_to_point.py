"""The point-to-point rule: where two sources measured the same thing and disagree, one point goes.

Puentes et al. 2018, supporting information, second criterion and eq. S1.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from curation.kinds.base import Kind
from curation.points import Points, show
from curation.rules.robust import distance_from_trend
from curation.series import Compared, Series
from curation.settings import Settings
from regress.common import Array, Row, figures
from regress.core import ERROR

NAME = "point-to-point"


class Comparison(NamedTuple):
    first: int
    second: int
    quantity: Compared
    difference: float
    limit: float
    agree: bool


def apply(points: Points, kind: Kind, settings: Settings) -> None:
    for series in _shared(points, kind, settings):
        clashes: dict[int, dict[int, Comparison]] = defaultdict(dict)
        for pair in _comparisons(series, settings):
            if not pair.agree and pair.second not in clashes[pair.first]:
                clashes[pair.first][pair.second] = clashes[pair.second][pair.first] = pair
        if clashes:
            _settle(series, clashes)


def _shared(points: Points, kind: Kind, settings: Settings) -> Iterator[Series]:
    if len(set(points["source"])) > 1:
        yield from kind.series(points, settings)


def _size(quantity: Compared) -> Array:
    return quantity.values if quantity.size is None else quantity.size


def _neighbours(series: Series) -> tuple[Array, Array]:
    """Each pair of points from different sources at the same place."""
    positions, window = series.positions, series.window * (1 + 1e-6)
    order = np.argsort(positions[:, 0], kind="stable")
    x, after = positions[order, 0], np.arange(1, len(order) + 1)
    count = np.searchsorted(x, x + window, side="right") - after
    first = np.repeat(order, count)
    second = order[np.repeat(after - np.cumsum(count) + count, count) + np.arange(count.sum())]
    source = np.unique(series.points["source"], return_inverse=True)[1]
    kept = series.points.kept
    near = (np.abs(positions[first] - positions[second]) <= window).all(axis=1)
    wanted = near & (source[first] != source[second]) & kept[first] & kept[second]
    return first[wanted], second[wanted]


def _comparisons(series: Series, settings: Settings) -> Iterator[Comparison]:
    first, second = _neighbours(series)
    for quantity in series.compared:
        size = _size(quantity)
        limits = np.full(size.shape, settings.pair_limit) if quantity.limit is None else quantity.limit
        differences = settings.difference(size[first], size[second])
        for k in np.flatnonzero(np.isfinite(differences)):
            a, b, difference = int(first[k]), int(second[k]), float(differences[k])
            limit = float(max(limits[a], limits[b]))
            agree = difference <= limit + 1e-12 or not quantity.resolved(a, b)
            yield Comparison(a, b, quantity, difference, limit, agree)


def pairs(points: Points, kind: Kind, settings: Settings) -> Iterator[Row]:
    """Every comparison, passed or not, as a row of the `pairs` table."""
    for series in _shared(points, kind, settings):
        for a, b, quantity, difference, limit, agree in _comparisons(series, settings):
            yield {
                "system": points.system,
                "point_1": series.points.at(a, "point"),
                "point_2": series.points.at(b, "point"),
                "at": _where(series, a),
                "variable": quantity.name,
                "mean": (quantity.values[a] + quantity.values[b]) / 2,
                "difference_percent": 100 * difference,
                "limit_percent": 100 * limit,
                "agree": agree,
            }


def _settle(series: Series, clashes: dict[int, dict[int, Comparison]]) -> None:
    """Go from the most credible point to the least, keeping each that clashes with none kept so far."""
    points, flagged, involved = series.points, series.points.flagged, np.array(sorted(clashes))
    off: dict[str, Array] = {}
    quantities = {id(c.quantity): c.quantity for others in clashes.values() for c in others.values()}
    for quantity in quantities.values():
        smooth = np.log(_size(quantity)) if quantity.smooth is None else quantity.smooth
        values = np.where(points.kept, smooth, np.nan)
        off[quantity.name] = np.full(len(points), np.nan)
        off[quantity.name][involved] = distance_from_trend(
            series.coordinates, values, ~flagged, involved, crowd=series.reach
        )
    distance = np.full(len(points), np.nan)
    for k, others in clashes.items():
        # Points of one cluster are measured on the same quantities: all that any of them clashes in.
        names = {clash.quantity.name for other in others for clash in clashes[other].values()}
        known = [abs(off[name][k]) for name in sorted(names) if np.isfinite(off[name][k])]
        distance[k] = np.mean(known) if known else np.nan
    kept: dict[int, None] = {}
    for k in sorted(clashes, key=lambda k: (flagged[k], round(np.nan_to_num(distance[k], nan=np.inf), 9), k)):
        rivals = [other for other in kept if other in clashes[k]]
        decided = [j for j in rivals if flagged[k] > flagged[j] or distance[k] > distance[j] + 1e-9]
        if decided:
            clash = clashes[k][decided[0]]
            if clash.quantity.scattered and distance[k] <= np.log1p(clash.limit):
                continue
            if flagged[k] > flagged[decided[0]]:
                why = "and is flagged while that point is not"
            else:
                why = f"and lies farther from the trend ({_trend(clash.quantity, k, off[clash.quantity.name][k])})"
            reason = f"{_difference(series, k, decided[0], clash)}, {why}."
            points.flag(k, NAME, reason, ERROR, points.at(decided[0], "point"))
            continue
        for other in rivals:
            for a, b in ((k, other), (other, k)):
                doubt = "and no trend shows which is right; both are fitted unless an override rejects one"
                reason = f"{_difference(series, a, b, clashes[a][b])}, {doubt}."
                points.flag(a, NAME, reason, rival=points.at(b, "point"))
        kept[k] = None


def _trend(quantity: Compared, k: int, off: float) -> str:
    if quantity.on_trend:
        return show(quantity.name, quantity.on_trend(k, off))
    if quantity.size is None:
        return show(quantity.name, float(f"{quantity.values[k] * np.exp(-off):.5g}"))
    return f"{figures(100 * abs(np.expm1(off)), 2)} % off"


def _where(series: Series, k: int) -> str:
    return ", ".join(series.points.show(k, axis) for axis in series.axes)


def _difference(series: Series, k: int, other: int, clash: Comparison) -> str:
    name, values = clash.quantity.name, clash.quantity.values
    own, theirs = (f"{name} = {show(name, values[i])}" for i in (k, other))
    gap = f"{figures(100 * clash.difference, 4)} %{clash.quantity.remark} (limit {100 * clash.limit:.3g} %)"
    return f"{own} differs by {gap} from {theirs} at the same {_where(series, other)} ({series.points.place(other)})"
