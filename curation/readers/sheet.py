"""What every reader of tables hands on, and what the user can tell a reader."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, groupby, islice
from operator import attrgetter
from pathlib import PurePath
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from curation.chemistry.identity import Identity
from curation.points import Points, objects

SHOWN, HEAD = 5, 12  # rows of each system, and of a sheet
CONDITIONS = ("T", "P")
Cell: TypeAlias = str | float
"""Text as it was written (empty for a blank), or a number that the file itself marks as one."""
Rows: TypeAlias = list[tuple[int, list[Cell]]]
"""Each with its number as the user's editor shows it."""


@dataclass
class Sheet:
    file: str
    rows: Rows
    name: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """Of numbers that may be measurements, and were not read."""
    doubts: list[str] = field(default_factory=list)
    """Of points that may have been read as something that they are not. Their fits repeat these."""
    spaced: bool = False
    """Whether blanks separate its cells, so that a missing one would shift the rest."""
    unsettled: dict[str, list[str]] = field(default_factory=dict)
    """Names that keep it from being read, each with what it may mean."""

    @property
    def place(self) -> str:
        return f"{self.file}, sheet {self.name}" if self.name else self.file


@dataclass(frozen=True)
class Hints:
    components: tuple[str, ...] = ()
    constants: dict[str, str] = field(default_factory=dict)
    """Values that the file leaves out, such as `P` = `760 mmHg`."""
    columns: dict[str, str] = field(default_factory=dict)
    """What a header means, such as `T` = `T/degC`."""
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None


@dataclass(slots=True)
class Record:
    """One row while a reader works on it."""

    row: int
    kind: str
    components: tuple[Identity, ...]
    values: dict[str, float]
    """In SI units, named as in the `points` table; one that the row does not give is absent."""
    source: str = ""
    phase: str = ""
    phase_stated: bool = False
    faults: list[str] = field(default_factory=list)
    """What the reader could not make sense of."""
    raw: bool = False
    """Whether its faults kept values from being converted. They make its id; but for T and P none may be shown."""
    doubt: str = ""
    """Why it may not be what it is read as."""
    extra: dict[str, str] = field(default_factory=dict)
    properties: list[str] = field(default_factory=list)
    """For ThermoML: the property values that went into it."""

    @property
    def shown(self) -> dict[str, float]:
        return {name: value for name, value in self.values.items() if not self.raw or name in CONDITIONS}


def as_points(records: Sequence[Record], file: str, sheet: str = "") -> Points:
    """A row without a source has its file's name for one."""
    name = PurePath(file).name + (f" [{sheet}]" if sheet else "")
    columns = {
        "row": np.array([record.row for record in records], int),
        "kind": objects(record.kind for record in records),
        "written": objects(record.components for record in records),
        "written_source": objects(record.source or name for record in records),
        "anonymous": np.array([not record.source for record in records], bool),
        "phase": objects(record.phase for record in records),
        "phase_stated": np.array([record.phase_stated for record in records], bool),
        "fault": objects("; ".join(record.faults) for record in records),
        "raw": np.array([record.raw for record in records], bool),
        "doubt": objects(record.doubt for record in records),
        "extra": objects(json.dumps(r.extra, ensure_ascii=False) if r.extra else None for r in records),
    }
    for value in set().union(*(record.values for record in records)):
        columns[value] = np.array([record.values.get(value, np.nan) for record in records], float)
    points = Points(columns)
    points.add(file=file, sheet=sheet)
    return points


class Fate(NamedTuple):
    """What became of a column, or of whatever else gives a value."""

    header: str
    meaning: str
    key: str = ""
    """What --column knows it by, if it is a column."""


class Account(NamedTuple):
    """How one block of a sheet was understood."""

    rows: tuple[int, int]
    """The first and the last."""
    columns: list[Fate]
    records: Sequence[Record] = ()
    """As `first_of_each` picks them."""


def first_of_each(records: Sequence[Record]) -> list[Record]:
    """A few of each kind, and of its first few systems."""
    found: dict[object, list[Record]] = {}
    for key, run in groupby(records, attrgetter("kind", "components")):
        if key in found or len(found) < SHOWN:
            found[key] = list(islice(chain(found.get(key, []), run), SHOWN))
    return [record for own in found.values() for record in own]


@dataclass
class Reading:
    """What one file, or one sheet of it, gave."""

    file: str
    sha256: str
    sheet: str = ""
    points: Points = field(default_factory=lambda: Points({}))
    status: str = "read"
    """`read`, `skipped` (it holds no measurements) or `failed`."""
    message: str = ""
    """All that is said of it: why it was not read, or else its warnings and notes."""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    accounts: list[Account] = field(default_factory=list)
    head: Rows = field(default_factory=list)
    """The sheet's first rows."""
    unsettled: dict[str, list[str]] = field(default_factory=dict)
    """As its `Sheet` has them."""
    unsupported: Counter[str] = field(default_factory=Counter)
    """For ThermoML: how many values of each property were not read."""
    values_read: int = 0
