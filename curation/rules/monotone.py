"""The fewest points whose removal makes a noisy curve monotonic, or gives it a single turn.

Two points conflict when the later lies below the earlier by more than their tolerance. That relation is
transitive, so the largest set without a conflict is a maximum antichain, which a minimum cut finds exactly.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from regress.common import Array


class Removal(NamedTuple):
    cost: float
    dropped: tuple[tuple[int, int, int], ...] = ()
    """For each dropped point: its index, the kept point that it conflicts with most, and the direction there."""


IMPOSSIBLE = Removal(np.inf)


@dataclass
class Path:
    """Points sorted along an axis. One precedes another only if their intervals `start` to `end` do not meet."""

    start: Array
    end: Array
    values: Array
    slack: Array
    source: Array
    offset: float
    """Extra tolerance between different sources."""

    def allowed(self, first: Array | int, second: Array | int) -> Array:
        """The tolerance between two points."""
        other_source = self.source[first] != self.source[second]
        return self.slack[first] + self.slack[second] + self.offset * other_source

    def excess(self, first: Array, second: Array, sign: int) -> Array:
        """By how much `first` and then `second` go against the direction, beyond their tolerance."""
        against = sign * (self.values[first] - self.values[second]) - self.allowed(first, second)
        return np.where(self.end[first] < self.start[second], against - 1e-12, -1.0)

    def suspects(self, members: Array, sign: int) -> Array:
        """Those that may be in a conflict, found without comparing every pair."""
        low, high = (sign * self.values[members] + side * self.slack[members] for side in (-1, 1))
        start, end = self.start[members], self.end[members]
        by_start, by_end = np.argsort(start), np.argsort(end)
        lowest_after = np.append(np.minimum.accumulate(high[by_start][::-1])[::-1], np.inf)
        highest_before = np.append(-np.inf, np.maximum.accumulate(low[by_end]))
        above = low > lowest_after[np.searchsorted(start[by_start], end, side="right")]
        return members[above | (high < highest_before[np.searchsorted(end[by_end], start)])]

    def keeps(self, shapes: tuple[tuple[int, ...], ...]) -> bool:
        """Whether it plainly has one of the shapes, turning at its highest or lowest point."""
        everyone = np.arange(len(self.values))
        for shape in shapes:
            parts = np.split(everyone, [np.argmax(shape[0] * self.values)][: len(shape) - 1])
            if not any(len(self.suspects(part, sign)) for part, sign in zip(parts, shape, strict=True)):
                return True
        return False

    def monotonic(self, members: Array, sign: int, costs: Array, ceiling: float) -> Removal:
        """The cheapest removal that leaves one direction; `IMPOSSIBLE` may stand for any above the ceiling."""
        members = self.suspects(members, sign)
        first, second = np.split(members[len(members) % 2 :], 2)
        # Each of these disjoint pairs that conflicts must lose a point.
        if np.minimum(costs[first], costs[second])[self.excess(first, second, sign) > 0].sum() > ceiling:
            return IMPOSSIBLE
        excess = self.excess(members[:, None], members[None], sign)
        if not (excess > 0).any():
            return Removal(0)
        dropped = _cheapest_cover(excess > 0, costs[members])
        worst = np.where(dropped, -1.0, np.maximum(excess, excess.T)[dropped]).argmax(axis=1)
        pairs = zip(members[dropped].tolist(), members[worst].tolist(), strict=True)
        return Removal(float(costs[members[dropped]].sum()), tuple((a, b, sign) for a, b in pairs))

    def turning(self, sign: int, costs: Array, ceiling: float) -> Removal:
        """The cheapest removal that leaves the direction `sign`, then its opposite; either part may be empty."""
        count = len(self.values)

        @cache
        def before(turn: int) -> Removal:
            return self.monotonic(np.arange(turn), sign, costs, ceiling)

        @cache
        def after(turn: int) -> Removal:
            return self.monotonic(np.arange(turn, count), -sign, costs, ceiling)

        # `before` grows and `after` shrinks with the turn, which bounds the cost over a whole range of turns.
        likely = int(np.argmax(sign * self.values))
        best, ranges = IMPOSSIBLE, [(0, count), (likely, likely)]
        while ranges:
            first, last = ranges.pop()
            bound = before(first).cost + after(last).cost
            if bound >= best.cost or bound > ceiling:
                continue
            if first == last:
                best, ceiling = Removal(bound, before(first).dropped + after(last).dropped), bound
            else:
                ranges += [((first + last) // 2 + 1, last), (first, (first + last) // 2)]
        return best

    def cheapest(self, shapes: tuple[tuple[int, ...], ...], costs: Array, ceiling: float = np.inf) -> Removal:
        """The cheapest removal over all the shapes, each a direction or two."""
        everyone, best = np.arange(len(self.values)), IMPOSSIBLE
        half = len(everyone) // 2
        slope = np.sign(np.median(self.values[half:]) - np.median(self.values[:half]))
        for shape in sorted(shapes, key=lambda shape: shape[0] != slope):
            if len(shape) == 1:
                found = self.monotonic(everyone, shape[0], costs, ceiling)
            else:
                found = self.turning(shape[0], costs, ceiling)
            if found.cost < best.cost and found.cost <= ceiling:
                best, ceiling = found, found.cost
            if best.cost == 0:
                break
        return best


def _cheapest_cover(conflicts: Array, costs: Array) -> Array:
    """The cheapest points that touch every conflict, for integer costs."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    count = len(costs)
    source, sink, points = 2 * count, 2 * count + 1, np.arange(count)
    first, second = np.nonzero(conflicts)
    tails = np.concatenate([np.full(count, source), count + points, first]).astype(np.int32)
    heads = np.concatenate([points, np.full(count, sink), count + second]).astype(np.int32)
    capacity = np.concatenate([costs, costs, np.full(len(first), costs.max() + 1)]).astype(np.int32)
    graph = csr_array((capacity, (tails, heads)), shape=(sink + 1, sink + 1))
    spare = graph - maximum_flow(graph, source, sink).flow
    spare.eliminate_zeros()
    reached = np.zeros(sink + 1, bool)
    reached[breadth_first_order(spare, source, return_predecessors=False)] = True
    return ~reached[:count] | reached[count:source]
