"""Binodals, traced with nothing but the stable liquids that a fit predicts for chosen feeds."""

from collections.abc import Callable, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from regress.common import Array
from regress.core import LIQUIDS, numbered

Flash = Callable[..., pd.DataFrame]
"""From conditions and mole fractions by name to predictions, with no `phases` if it has none to give."""
FEEDS = expit(np.sinh(np.linspace(-3.2, 3.2, 27)))  # of a binary, down to 5e-6 of either component
CLOSED = 0.5  # in ln(x1/x2): a binary's gap that ends this narrow ends in a critical point
STEP = (
    0.03  # in mole fraction: a ternary's tie lines this close are neighbours, and one this short is a point
)


def fractions(rows: pd.DataFrame, symbol: str, count: int) -> Array:
    """(rows, components). The last is the rest if the rows have no column for it."""
    names = [numbered(symbol, i) for i in range(count)]
    x = rows.reindex(columns=names).to_numpy(float, copy=True)
    if names[-1] not in rows:
        x[:, -1] = 1 - x[:, :-1].sum(axis=1)
    return x


def liquids(rows: pd.DataFrame, count: int) -> Array:
    """(rows, 2, components), NaN for a liquid that a row does not have."""
    return np.stack([fractions(rows, liquid, count) for liquid in LIQUIDS], axis=1)


def gaps(found: pd.DataFrame) -> pd.DataFrame:
    """Of a binary's predictions at one T or P, a row for each gap, in order of x1."""
    if "x1_I" not in found or found.x1_I.isna().all():
        return found[:0]
    split = found.dropna(subset=["x1_I", "x1_II"]).sort_values("x1")
    return split[~(split.x1_I < split.x1_II.shift())]


class Gap(NamedTuple):
    """A binary's two liquids along rising T, and whether they merge at its lower and its upper end."""

    T: Array
    lean: Array
    rich: Array
    closed: tuple[bool, bool]

    def outline(self) -> tuple[Array, Array]:
        """x1 and T of both branches as one line, broken at an open end."""
        left, right = np.array([self.lean, self.T]), np.array([self.rich, self.T])[:, ::-1]
        broken = np.full((2, 1), np.nan)
        top, bottom = broken[:, : not self.closed[1]], left[:, :1] if self.closed[0] else broken
        x, T = np.hstack([left, top, right, bottom])
        return x, T


def of_binary(flash: Flash, low: float, high: float) -> list[Gap]:
    """Between two temperatures. Where a gap ends or divides, the steps get finer."""
    known: dict[float, Array] = {}
    T, x = (own.ravel() for own in np.meshgrid(np.linspace(low, high, 41), FEEDS))
    for _ in range(6):
        found = flash(T=T, x1=x)
        if "x1_I" not in found:
            return []
        known |= {at: gaps(own)[["x1_I", "x1_II"]].to_numpy() for at, own in found.groupby("T")}
        finer = []
        for below, above in pairwise(sorted(known)):
            if len(known[below]) != len(known[above]):
                ends = logit(np.vstack([known[below], known[above]]).clip(1e-15, 1 - 1e-15))
                if np.ptp(ends, axis=1).min() < CLOSED / 3:
                    continue
                feeds = expit(np.linspace(ends[:, 0], ends[:, 1], 13)[1:-1])
                # The far temperature is tried again, since a narrow gap may have slipped between the feeds.
                finer.append(np.reshape(np.meshgrid(np.linspace(below, above, 9), feeds), (2, -1)))
        if not finer:
            break
        T, x = np.hstack(finer)
    return list(_runs(known, low, high))


def _runs(known: dict[float, Array], low: float, high: float) -> Iterator[Gap]:
    for _, run in groupby(sorted(known), lambda T: len(known[T])):
        T = np.array(list(run))
        for lean, rich in np.transpose([known[at] for at in T], (1, 2, 0)):
            narrow = logit(rich) - logit(lean) < CLOSED
            yield Gap(T, lean, rich, (bool(narrow[0] and T[0] > low), bool(narrow[-1] and T[-1] < high)))


class Binodal(NamedTuple):
    parts: list[Array]
    """Unbroken curves, each (points, components)."""
    three: Array
    """The feeds that were found to give three liquids."""


def _neighbours(lines: Array) -> tuple[Array, Array, Array, Array]:
    """The shortest links that join all tie lines: those at either end, turned alike; their distance; their places."""
    from scipy.sparse.csgraph import minimum_spanning_tree

    straight, turned = (np.abs(lines[:, None] - other).max(axis=(2, 3)) for other in (lines, lines[:, ::-1]))
    tree = minimum_spanning_tree(1 + np.minimum(straight, turned)).tocoo()
    i, j = tree.row, tree.col
    others = np.where((turned < straight)[i, j, None, None], lines[j, ::-1], lines[j])
    return lines[i], others, tree.data - 1, np.array([i, j])


def _beside(lines: Array) -> Array:
    """Feeds on either side of each tie line's middle, from very near to a step away."""
    across = np.cross(lines[:, 1] - lines[:, 0], np.ones(3))
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    steps = np.outer([-1, 1], np.geomspace(2e-5, STEP, 10)).reshape(-1, 1, 1)
    return (lines.mean(axis=1) + steps * across).reshape(-1, 3)


def _joined(pieces: Array) -> Iterator[Array]:
    """Straight pieces (pieces, 2, components), laid end to end."""
    left = [(tuple(a), tuple(b)) for a, b in pieces]
    while left:
        curve = list(left.pop())
        for _ in range(2):
            while piece := next((own for own in left if curve[-1] in own), None):
                left.remove(piece)
                curve.append(piece[piece[0] == curve[-1]])
            curve.reverse()
        yield np.array(curve)


def _outline(flash: Flash, lines: Array) -> list[Array]:
    """Through the ends of neighbours that have no three liquids between them, and across a plait point."""
    first, second, distance, places = _neighbours(lines)
    near = distance <= STEP
    if len(k := np.flatnonzero(near & (distance > STEP / 10))):
        x1, x2, _ = (first[k] + second[k]).mean(axis=1).T / 2
        near[k] = flash(x1=x1, x2=x2).phases != 3
    last = np.bincount(places[:, near].ravel(), minlength=len(lines)) < 2
    plait = lines[last & (np.ptp(lines, axis=1).max(axis=1) <= STEP)]
    sides = np.stack([first[near], second[near]], axis=2).reshape(-1, 2, 3)
    return list(_joined(np.vstack([sides, plait])))


def of_ternary(flash: Flash, hints: Array) -> Binodal:
    """At one T or P, from a grid of feeds and from `hints`, which are feeds that probably split.

    Tie lines are added between distant ones and beyond the last ones. Only close neighbours are joined, so the curve
    stops at three liquids, and separate regions stay separate.
    """
    grid = np.array([(i, j, 14 - i - j) for i in range(1, 13) for j in range(1, 14 - i)]) / 14
    edge = np.array([FEEDS, 1 - FEEDS, 0 * FEEDS]).T[3:-3]
    feeds = np.vstack([grid, hints, *(np.roll(edge, k, axis=1) for k in range(3))])
    lines, three, tried = np.zeros((0, 2, 3)), np.zeros((0, 3)), set[bytes]()
    for _ in range(7):
        feeds = np.array([x for x in feeds if x.min() >= 0 and x.tobytes() not in tried])
        if not len(feeds) or "phases" not in (found := flash(x1=feeds[:, 0], x2=feeds[:, 1])):
            break
        tried |= {x.tobytes() for x in feeds}
        three = np.vstack([three, feeds[found.phases == 3]])
        lines = np.vstack([lines, liquids(found.dropna(subset="x1_I"), 3)])
        lines = lines[np.sort(np.unique(lines.round(5), axis=0, return_index=True)[1])]
        if not len(lines):
            break
        first, second, distance, places = _neighbours(lines)
        far = distance > STEP
        between = [
            np.linspace(a.mean(axis=0), b.mean(axis=0), min(int(2 * d / STEP), 8) + 2)[1:-1]
            for a, b, d in zip(first[far], second[far], distance[far], strict=True)
        ]
        last = np.bincount(places[:, ~far].ravel(), minlength=len(lines)) < 2
        if last.sum() > 12:  # most of them are about to get neighbours
            last = np.bincount(places.ravel(), minlength=len(lines)) < 2
        open_ended = last & (lines.max(axis=1).min(axis=1) > 0) & (np.ptp(lines, axis=1).max(axis=1) > STEP)
        feeds = np.vstack([*between, _beside(lines[open_ended])])
    return Binodal(_outline(flash, lines) if len(lines) else [], three)
