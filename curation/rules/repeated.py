"""Copies, which add no weight, and replicates, which do.

A block of rows that stands twice is a copy, under whatever source. A few identical rows among different ones are
what repeated readings look like.
"""

import math
from collections import Counter, defaultdict
from itertools import product
from statistics import median_high

import numpy as np

from curation.chemistry.units import UNITS, Unit
from curation.datasets import SAME_P
from curation.kinds import MEASURED, VARIABLES
from curation.kinds.base import Kind
from curation.points import Points, codes, last_digit, positions
from regress.common import ATMOSPHERE, Array
from regress.core import LIQUIDS, Finding, note, quantity, symbol

NAME = "repeated"
LEAST, SHARE = 5, 0.25  # of a table's rows, that make a part of it a copy
DIMENSIONS = {"T": "temperature", "P": "pressure"} | {name: own.dimension for name, own in VARIABLES.items()}
CONVERTED = 1e-3  # relative, between a mole fraction and its copy by way of a mass fraction
FAR = 3  # steps by which the other rows of a copy may have moved
PAIRS = 400_000  # of rows that are compared; a crowded system keeps each row's nearest


def _columns(points: Points) -> dict[str, Array]:
    """The values that the rows give."""
    columns = points.given(MEASURED)
    if points.two_liquids.any():
        columns |= points.unlabelled() | {"P": np.nan_to_num(points["P"], nan=ATMOSPHERE)}
    return {name: column for name, column in columns.items() if np.isfinite(column).any()}


def _values(points: Points) -> Array:
    """A number that rows share if they give the same values."""
    phases = codes(points["phase"])
    rows = np.column_stack([phases, *_columns(points).values()]).astype(float)
    return np.unique(
        np.where(np.isnan(rows), np.inf, rows).view(f"V{8 * rows.shape[1]}").ravel(), return_inverse=True
    )[1]


def _nominal_P(points: Points) -> Array:
    """Where a copy may restate the pressure: on an isobar, and over two liquids without a vapour."""
    return (points["series"] == "isobar") | (points["kind"] == "lle")


def _reading_order(points: Points, rows: list[int]) -> list[int]:
    return sorted(rows, key=lambda k: (points.at(k, "file"), points.at(k, "sheet"), points.at(k, "row")))


def _doubled(points: Points, rows: list[int], values: Array) -> dict[int, int]:
    """Within one table: where most rows stand m times, all but one in m."""
    if len(np.unique(values[rows])) == len(rows):
        return {}
    alike = positions(values[rows].tolist()).values()
    times, found = median_high(map(len, alike)), dict[int, int]()
    for same in alike if times > 1 else ():
        same = _reading_order(points, [rows[k] for k in same])
        found |= dict.fromkeys(same[math.ceil(len(same) / times) :], same[0])
    return found


def _steps(points: Points, kind: Kind, name: str, values: Array) -> Array:
    """A column in steps of what rounding it for another table may change. Traces keep their relative size."""
    if quantity(name).range == "fraction":
        return values / 6e-4 + np.log((values + 1e-12) / (1 + 1e-12 - values)) / 0.1
    if name == "P":
        return np.log(values) / np.where(_nominal_P(points), SAME_P, 5e-4)
    return values / 0.051 if name == "T" else np.arcsinh(1e9 * values) / kind.rounding


def _last_digit(values: Array, dimension: str) -> Array:
    """The size of each value's last digit, in whichever unit it was printed."""
    found = 1e-6 * np.abs(values)
    for unit, digit in product({Unit(), *UNITS[dimension].values()}, 10.0 ** np.arange(-6, 3)):
        count = (values - unit.offset) / unit.factor / digit
        found = np.fmax(found, unit.factor * digit * (np.abs(count - count.round()) < 1e-5))
    return found


def _across(places: Array, tables: list[list[int]]) -> Array:
    """Pairs of rows of different tables that are near each other, as two rows of positions.

    Two tables differ in some bit of their numbers, so each bit makes two sides that are searched in each other.
    """
    from scipy.spatial import KDTree

    rows, numbers = np.concatenate(tables), np.repeat(np.arange(len(tables)), list(map(len, tables)))
    found, most = [], max(PAIRS // len(rows), 4)
    for bit, side in product(range((len(tables) - 1).bit_length()), (0, 1)):
        own, others = (rows[(numbers >> bit) & 1 == k] for k in (side, 1 - side))
        ranks = 1 + np.arange(min(most, len(others), 100))
        distances, near = KDTree(places[others]).query(places[own], ranks, 0, np.inf, FAR + 1e-9)
        close = distances <= FAR
        found.append(np.sort([own[close.nonzero()[0]], others[near[close]]], axis=0))
    first, second = np.hstack(found)
    return np.array(np.divmod(np.unique(first * len(places) + second), len(places)))


def _alike(points: Points, kind: Kind, tables: list[list[int]]) -> dict[int, list[tuple[float, int, int]]]:
    """For each point, its distance in steps to those of other tables near it, with both positions.

    A copy may leave out y.
    """
    columns, found = _columns(points), defaultdict[int, list[tuple[float, int, int]]](list)
    steps = {name: _steps(points, kind, name, values) for name, values in columns.items()}
    steps["phase"] = 1e3 * codes(points["phase"])
    needed = np.nan_to_num([column for name, column in steps.items() if symbol(name) != "y"], nan=-1e9)
    first, second = _across(needed.T, tables)
    if not len(first):
        return found
    distances = np.nanmax([np.abs(column[first] - column[second]) for column in steps.values()], axis=0)
    for name in steps.keys() & DIMENSIONS:  # good laboratories agree closely, but not to the last digit
        digit = _last_digit(values := columns[name], DIMENSIONS[name])
        gap = np.abs(values[first] - values[second]) * ((name != "P") | ~_nominal_P(points)[first])
        distances += gap > 0.51 * np.maximum(digit[first], digit[second])
    # Two laboratories' solubilities may well be within a step. A copy's differ by rounding, or by the molar masses.
    liquids = np.array([values for name, values in columns.items() if symbol(name) in LIQUIDS])
    if len(liquids):
        slack = np.fmax(0.51 * last_digit(liquids), CONVERTED * liquids * (1 - liquids))
        gaps = np.abs(liquids[:, first] - liquids[:, second])
        distances += (gaps > np.maximum(slack[:, first], slack[:, second])).any(axis=0)
    for distance, j, k in zip(distances.tolist(), first.tolist(), second.tolist(), strict=True):
        found[j].append((distance, j, k))
        found[k].append((distance, k, j))
    return found


def _between(points: Points, kind: Kind, tables: list[list[int]]) -> dict[int, int]:
    """Each table against the fuller ones, and the more finely printed ones, row by row."""
    alike, found, originals = _alike(points, kind, tables), dict[int, int](), set[int]()
    if not alike:
        return found
    detail = np.sum([np.isfinite(points[name]) for name in points.measured], axis=0)
    digits, no_y = np.array([len(str(row)) for row in points.tuples("T", "x1", "y1")]), np.isnan(points["y1"])
    if points.two_liquids.any():
        digits += [len(str(row)) for row in np.transpose([*points.unlabelled().values()]).round(10).tolist()]
    for rows in sorted(tables, key=lambda r: (all(no_y[r]), -len(r), -detail[r].sum(), -digits[r].sum())):
        same, taken, close = dict[int, int](), set[int](), 0
        for distance, copy, original in sorted(entry for k in rows for entry in alike[k]):
            if distance <= FAR and copy not in same and original in originals and original not in taken:
                same[copy], close = original, close + (distance < 1)
                taken.add(original)
        own_source = all(points.at(k, "source") == points.at(j, "source") for k, j in same.items())
        whole = 4 / 3 * close >= len(same) == len(rows) and (len(rows) > 1 or own_source)
        if whole or close >= max(LEAST, SHARE * len(rows)):
            found |= same
        originals |= set(rows) - found.keys()
    # A table that is mostly made of several other sources' smaller tables compiles them, and is itself the copy.
    size = {k: len(rows) for rows in tables for k in rows}
    for table in map(set, tables):
        compiled = {own: other for other, own in found.items() if own in table and size[other] < len(table)}
        if 2 * len(compiled) >= len(table) and len(set(points["source"][list(compiled.values())])) > 1:
            found = {k: original for k, original in found.items() if k not in compiled.values()} | compiled
    return found


def copies(points: Points, kind: Kind) -> dict[int, int]:
    """The position of each copy, with that of its original."""
    tables = [rows for _, rows in sorted(positions(points.tuples("dataset", "file", "sheet")).items())]
    values = _values(points)
    found = {k: original for rows in tables for k, original in _doubled(points, rows, values).items()}
    if len(tables) > 1:
        found |= _between(points, kind, [[k for k in rows if k not in found] for rows in tables])
    # The user may vouch for a point as a measurement of its own.
    vouched = points["vouched"]
    return {k: found.get(original, original) for k, original in found.items() if not vouched[k]}


def set_aside(points: Points, found: dict[int, int], severity: str) -> dict[str, tuple[str, Finding]]:
    """Take the copies' weight away. Returns, by data set, the source that shares its points."""
    shared: Counter[tuple[str, str]] = Counter()
    for k, original in found.items():
        own, source = points.at(k, "source"), points.at(original, "source")
        reason = f'It copies {points.place(original)} ("{source}"), and adds no weight.'
        points.flag(k, NAME, reason, severity, points.at(original, "point"))
        if source != own:
            shared.update([(points.at(k, "dataset"), source), (points.at(original, "dataset"), own)])
    points.where(list(found))["weight"] = 0.0
    text = '{} of its points are also in "{}", and count once.'
    return {name: (other, note(NAME, text.format(n, other))) for (name, other), n in sorted(shared.items())}


def flag_replicates(points: Points) -> None:
    values = _values(points)
    again = np.bincount(values)[values] > 1
    points = points.where(again)
    for rows in positions(zip(points["source"], values[again].tolist(), strict=True)).values():
        if len(rows) > 1:
            first, *others = _reading_order(points, rows)
            for k in others:
                reason = f"Every value repeats {points.place(first)}, of the same source, so the point counts twice."
                points.flag(k, NAME, reason)
