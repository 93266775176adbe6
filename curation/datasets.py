"""Sorting points into isobars, isotherms and columns."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from statistics import median
from typing import TypeVar

import numpy as np

from curation.chemistry.identity import Identity
from curation.point import Point, show
from regress.core.common import Array
from regress.core.data import Data

SAME_T = 0.1  # K, either side of an isotherm's commonest value
SAME_P = 0.03  # relative, either side of an isobar's commonest value: a barometer moves that much

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def column(points: Sequence[Point], name: str) -> Array:
    return np.array([point.values.get(name, np.nan) for point in points])


def levels(values: Array, width: float) -> Array:
    """Number the clusters of values: the commonest takes all within `width` of it, then the next, and so on."""
    distinct, which, counts = np.unique(
        np.nan_to_num(values, nan=-1e300), return_inverse=True, return_counts=True
    )
    first = np.searchsorted(distinct, distinct - width * (1 + 1e-9))
    last = np.searchsorted(distinct, distinct + width * (1 + 1e-9), side="right")
    level = np.full(len(distinct), -1)
    for seed in np.lexsort((first - last, -counts)).tolist():
        if level[seed] < 0:
            near = level[first[seed] : last[seed]]
            near[near < 0] = seed
    return level[which]


def conditions(points: Sequence[Point], series: str) -> str:
    name = "T" if series == "isotherm" else "P"
    return show(name, median(point.values[name] for point in points))


def isolines(points: Sequence[Point]) -> dict[tuple[str, int], list[Point]]:
    """One system's points by isobar or isotherm, all sources together.

    A point goes to whichever of its two lines its own source measured more compositions on.
    """
    lines = {
        "isobar": levels(np.log(column(points, "P")), SAME_P).tolist(),
        "isotherm": levels(column(points, "T"), SAME_T).tolist(),
    }
    if points[0].kind == "dilute":
        del lines["isotherm"]
    seen = {
        (series, level, point.source, point.values["x1"], point.values["x2"])
        for series, numbers in lines.items()
        for point, level in zip(points, numbers, strict=True)
    }
    own, pooled = Counter(entry[:3] for entry in seen), Counter(entry[:2] for entry in seen)
    found = defaultdict(list)
    for k, point in enumerate(points):
        options = [(series, numbers[k]) for series, numbers in lines.items()]
        count = {line: own[line[0], line[1], point.source] for line in options}
        # In a tie an isotherm, being the narrower band, is the likelier.
        best = max(
            options, key=lambda line: (count[line], count[line] > 1 and line[0] == "isotherm", pooled[line])
        )
        found[best].append(point)
    return dict(found)


def assign(points: Sequence[Point]) -> None:
    """Name the data set of each point of one system and kind: its source, and for VLE its isobar or isotherm."""
    if points[0].kind not in ("vle", "ternary_vle", "dilute"):
        for point in points:
            point.dataset = point.source
        return
    for (series, _), line in isolines(points).items():
        for source, members in grouped(line, lambda point: point.source).items():
            label = f"{conditions(members, series)}: {source}"
            for point in members:
                point.series, point.dataset = series, label


def to_data(points: Sequence[Point], system: Sequence[Identity]) -> Data:
    """The kept points as columns, with their components numbered as in `system`; one that is absent gets x = 0."""
    points = sorted((point for point in points if point.kept), key=lambda point: point.order)
    names = sorted({name for point in points for name in point.values if not re.fullmatch(r"[xy]\d", name)})
    columns = {name: column(points, name) for name in names}
    for name in ("kind", "source", "dataset", "series", "phase"):
        columns[name] = np.array([getattr(point, name) for point in points], dtype=str)
    columns["point"] = np.array([point.id for point in points], dtype=str)
    for k, component in enumerate(system if len(system) > 1 else (), 1):
        places = [p.components.index(component) + 1 if component in p.components else 0 for p in points]
        for symbol in "xy":
            columns[f"{symbol}{k}"] = np.array(
                [
                    p.values.get(f"{symbol}{i}", np.nan) if i else 0.0
                    for p, i in zip(points, places, strict=True)
                ]
            )
    columns["weight"] = np.array([point.weight for point in points])
    solutes = [p.components[p.values["x1"] == 1] if p.kind == "gamma_inf" else None for p in points]
    columns["solute"] = np.array([system.index(solute) + 1 if solute else 0 for solute in solutes])
    return Data(columns)
