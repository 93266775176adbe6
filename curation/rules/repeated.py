"""Copies, which add no weight, and replicates, which do.

A block of rows that stands twice is a copy, under whatever source. A few identical rows among different ones are
what repeated readings look like.
"""

import math
from collections import Counter
from collections.abc import Hashable
from statistics import median_high

import numpy as np

from curation.kinds import MEASURED
from curation.kinds.base import Kind
from curation.points import Points, positions
from regress.core.findings import Finding, note

NAME = "repeated"
LEAST = 5  # rows that make a part of a table a copy


def _values(points: Points, digits: int = 12) -> list[Hashable]:
    given = [points[name].tolist() for name in MEASURED if np.isfinite(points[name]).any()]
    columns = [[f"{value:.{digits}g}" for value in column] for column in given]
    return list(zip(points["phase"], *columns, strict=True))


def _reading_order(points: Points, rows: list[int]) -> list[int]:
    return sorted(rows, key=lambda k: (points.at(k, "file"), points.at(k, "sheet"), points.at(k, "row")))


def _doubled(points: Points, rows: list[int], values: list[Hashable]) -> dict[int, int]:
    """Within one table: where most rows stand m times, all but one in m."""
    alike = positions(values[k] for k in rows).values()
    times, found = median_high(map(len, alike)), dict[int, int]()
    for same in alike if times > 1 else ():
        same = _reading_order(points, [rows[k] for k in same])
        found |= dict.fromkeys(same[math.ceil(len(same) / times) :], same[0])
    return found


def _reverse_compilations(points: Points, tables: list[list[int]], found: dict[int, int]) -> None:
    """A table that is mostly made of several other sources' tables is itself the copy."""
    size = {k: len(rows) for rows in tables for k in rows}
    for rows in map(set, tables):
        parts = {j: k for k, j in found.items() if j in rows and size.get(k, np.inf) < len(rows)}
        if 2 * len(parts) >= len(rows) and len({points.at(k, "source") for k in parts.values()}) > 1:
            for j, k in parts.items():
                found[j] = k
                del found[k]


def copies(points: Points, kind: Kind) -> dict[int, int]:
    """The position of each copy, with that of its original: the point in the fuller table."""
    tables = positions(points.tuples("dataset", "file", "sheet"))
    values, found = _values(points), dict[int, int]()
    for rows in tables.values():
        found |= _doubled(points, rows, values)
    if len(tables) > 1:
        signatures = kind.signatures(points) if kind.signatures else [[own] for own in _values(points, 5)]
        detail = np.sum([np.isfinite(points[name]) for name in points.measured], axis=0)
        tables = {key: [k for k in rows if k not in found] for key, rows in tables.items()}
        seen: dict[Hashable, int] = {}
        fullness = {key: (-len(signatures[r[0]]), -len(r), -detail[r].sum()) for key, r in tables.items()}
        for key in sorted(tables, key=lambda key: (fullness[key], key)):
            rows = tables[key]
            same = {k: seen[signatures[k][0]] for k in rows if signatures[k][0] in seen}
            own_source = all(points.at(k, "source") == points.at(j, "source") for k, j in same.items())
            whole = len(same) == len(rows) and (len(rows) > 1 or own_source)
            if whole or len(same) >= max(LEAST, len(rows) / 2):
                found |= same
            for k in (k for k in rows if k not in found):
                seen |= {signature: k for signature in signatures[k] if signature not in seen}
        _reverse_compilations(points, list(tables.values()), found)
    # The user may vouch for a point as a measurement of its own.
    accepted = [override and override.accept and override.point for override in points["override"]]
    return {k: found.get(original, original) for k, original in found.items() if not accepted[k]}


def set_aside(points: Points, found: dict[int, int], severity: str) -> dict[str, tuple[str, Finding]]:
    """Take the copies' weight away. Returns, by data set, the source that shares its points."""
    shared: Counter[tuple[str, str]] = Counter()
    for k, original in found.items():
        own, source = points.at(k, "source"), points.at(original, "source")
        reason = f'It copies {points.place(original)} ("{source}"), and adds no weight.'
        points.flag(k, NAME, reason, severity)
        if source != own:
            shared.update([(points.at(k, "dataset"), source), (points.at(original, "dataset"), own)])
    points.where(list(found))["weight"] = 0.0
    return {
        name: (source, note(NAME, f'{count} of its points are also in "{source}", and count once.'))
        for (name, source), count in sorted(shared.items())
    }


def flag_replicates(points: Points) -> None:
    for rows in positions(zip(points["source"], _values(points), strict=True)).values():
        if len(rows) > 1:
            first, *others = _reading_order(points, rows)
            for k in others:
                reason = f"Every value repeats {points.place(first)}, of the same source, so the point counts twice."
                points.flag(k, NAME, reason)
