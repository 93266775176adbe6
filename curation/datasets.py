"""Sorting points into isobars and isotherms."""

from collections.abc import Sequence

import numpy as np

from curation.points import Points, codes, show
from regress.common import Array

SAME_T = 0.1  # K, either side of an isotherm's commonest value
SAME_P = 0.03  # relative, either side of an isobar's commonest value: a barometer moves that much


def median(values: Array) -> float:
    """Of finite values. On a few of them numpy's takes ten times as long."""
    ordered = np.sort(values)
    return float(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2


def levels(values: Array, width: float) -> Array:
    """Number the clusters of values: the commonest takes all within `width` of it, then the next, and so on."""
    values = np.fmin(np.fmax(values, -1e300), 1e300)
    if len(values) and (values == values[0]).all():
        return np.zeros(len(values), int)
    distinct, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    first = np.searchsorted(distinct, distinct - width * (1 + 1e-9))
    last = np.searchsorted(distinct, distinct + width * (1 + 1e-9), side="right")
    level = np.full(len(distinct), -1)
    for seed in np.lexsort((first - last, -counts)).tolist():
        if level[seed] < 0:
            near = level[first[seed] : last[seed]]
            near[near < 0] = seed
    return level[which]


def conditions(points: Points, series: str) -> str:
    name = "T" if series == "isotherm" else "P"
    return show(name, median(points[name]))


def _numbered(keys: Array) -> Array:
    """A number for each distinct column."""
    order = np.lexsort(keys)
    found = np.zeros(len(order), int)
    found[order[1:]] = np.cumsum((np.diff(keys[:, order]) != 0).any(axis=0))
    return found


def isolines(points: Points, allowed: Sequence[str]) -> list[tuple[str, Points]]:
    """One system's points by isobar or isotherm, all sources together.

    A point goes to whichever of its lines its own source measured more compositions on.
    """
    numbers = {"isobar": levels(np.log(points["P"]), SAME_P), "isotherm": levels(points["T"], SAME_T)}
    x = points.liquids()[0] if points.two_liquids.any() else points.fractions("x")
    sources = codes(points["source"])
    liquids = _numbered(np.where(np.isnan(x), np.arange(len(points)) + 2.0, x))
    lines, merits = [], []
    for series in allowed:
        level = numbers[series]
        first = np.unique(_numbered(np.array([level, sources, liquids])), return_index=True)[1]
        of_source = _numbered(np.array([level, sources]))
        own, pooled = np.bincount(of_source[first])[of_source], np.bincount(level[first])[level]
        # In a tie an isotherm, being the narrower band, is the likelier.
        merit = (2 * own + ((own > 1) & (series == "isotherm"))) * (len(points) + 1) + pooled
        if points.kind == "xy":  # a row has either T or P
            merit[np.isnan(points["P" if series == "isobar" else "T"])] = -1
        lines.append(level)
        merits.append(merit)
    best = np.argmax(merits, axis=0)
    keys = np.choose(best, lines) * len(allowed) + best
    return [(allowed[key % len(allowed)], line) for key, line in points.split(keys.tolist()).items()]


def assign(points: Points, allowed: Sequence[str]) -> None:
    """Name the data set of each point of one system and kind: its source, and any isobar or isotherm."""
    points["dataset"] = points["source"]
    if len(points.components) == 2 and points.two_liquids.any():
        return  # each temperature has one tie line
    for series, line in isolines(points, allowed) if allowed else ():
        for source, members in line.split(line["source"]).items():
            members["series"], members["dataset"] = series, f"{conditions(members, series)}: {source}"
