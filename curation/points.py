"""The input rows as one table of columns, on their way through curation."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from curation.chemistry.identity import Identity
from regress.common import Array
from regress.core import (
    COMPOSITIONS,
    ERROR,
    LIQUIDS,
    SEVERITIES,
    WARNING,
    Data,
    Finding,
    numbered,
    quantity,
    symbol,
    worst,
)
from regress.core.findings import MISREAD

MOST_COMPONENTS = 9  # that a table can be read with: a header counts them with one digit
Position = int | np.integer[Any]
LABELS = ("point", "kind", "source", "dataset", "series", "phase")
GAMMAS = ("gamma", "u_gamma")  # numbered by component, as the compositions are
SUSPECT = ("implausible", *MISREAD)  # the rules whose flag means "most likely wrong"


def objects(items: Iterable[Any]) -> Array:
    """A column whose entries stay whole, tuples too."""
    return np.fromiter(items, dtype=object)


def positions(keys: Iterable[Hashable]) -> dict[Any, list[int]]:
    """Where each key stands, in the order that they first appear."""
    found = defaultdict(list)
    for k, key in enumerate(keys):
        found[key].append(k)
    return dict(found)


def codes(labels: Array) -> Array:
    """Each label's place among the distinct ones, sorted."""
    listed = labels.tolist()
    places = {label: k for k, label in enumerate(sorted(set(listed)))}
    return np.fromiter(map(places.__getitem__, listed), int, len(listed))


def last_digit(fractions: Array) -> Array:
    """The size of each mole fraction's last decimal; at most 0.01, since zeros at the end are lost."""
    found = np.zeros(fractions.shape)
    for digit in 10.0 ** np.arange(-11, -1):
        count = fractions / digit
        found[(np.abs(count - count.round()) < 1e-4) & ((count > 0.5) | (count == 0))] = digit
    return found


class Points:
    """Some rows of the table. A selection shares its columns, so what is set on it holds for the whole.

    Measured values are float columns in SI units, named as in the `points` table; one that is absent reads as NaN.
    The others hold objects:

    - `file`, `sheet`, `row`, `extra`, `fault`, `raw`: where the row stands, and what the reader could not use or convert
    - `doubt`: why the reader may have taken its sheet for something that it is not
    - `written`, `written_source`: its components and source as it has them, which make its id
    - `components`, `system`, `source`: as the study has them; `turned` if the components' order differs
    - `anonymous` if the source is only the file's name, and `phase_stated` if the file vouches for the phase
    - `findings`, `overruled` and `override`: the rules' and the user's verdicts; `vouched` if that accepts it by its id
    - `possible` unless it cannot be at all; `inconsistent` if its data set fails a test by more than a little
    - `blank_y`: how many of its findings say only that a y of 0 is taken as not measured, and so cast no doubt on T and P
    """

    def __init__(self, columns: dict[str, Array], rows: Array | None = None) -> None:
        self._columns = columns
        self._size = len(columns.get("kind", ()))
        self._rows = np.arange(self._size) if rows is None else rows

    @staticmethod
    def join(parts: Sequence["Points"]) -> "Points":
        """A new table of these rows."""
        parts = [part for part in parts if len(part)] or parts[:1]
        names = {name for part in parts for name in part._columns}
        return Points({name: np.concatenate([part[name] for part in parts]) for name in sorted(names)})

    def __reduce__(self) -> tuple[type["Points"], tuple[dict[str, Array]]]:
        """Only its own rows travel to a worker, and only the columns that they use."""
        others = {name: self[name] for name, column in list(self._columns.items()) if column.dtype != float}
        return Points, (others | self.given(self.measured),)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, name: str) -> Array:
        return self._columns[name][self._rows] if name in self._columns else np.full(len(self), np.nan)

    def __setitem__(self, name: str, values: Any) -> None:
        if name not in self._columns:
            self._columns[name] = np.full(self._size, np.nan)
        self._columns[name][self._rows] = values

    def add(self, **defaults: Any) -> None:
        """New columns, each with one value throughout."""
        for name, value in defaults.items():
            plain = isinstance(value, bool | int | float)
            self._columns[name] = np.full(self._size, value) if plain else objects([value] * self._size)

    def at(self, k: Position, name: str) -> Any:
        return self._columns[name][self._rows[k]] if name in self._columns else np.nan

    def where(self, which: Array | list[int]) -> "Points":
        return Points(self._columns, self._rows[which])

    def without(self, rows: Iterable[int]) -> "Points":
        return Points(self._columns, np.delete(self._rows, list(rows)))

    def lacking(self, name: str) -> "Points":
        """Without one column, and sharing the others."""
        return Points({other: own for other, own in self._columns.items() if other != name}, self._rows)

    def of_kind(self, *kinds: str) -> "Points":
        return self.where(np.isin(self["kind"], kinds))

    def split(self, keys: Iterable[Hashable]) -> dict[Any, "Points"]:
        """By a key for each row."""
        return {key: self.where(rows) for key, rows in positions(keys).items()}

    def by(self, *names: str) -> list["Points"]:
        """The groups of rows that agree in these columns."""
        # Rows come in runs, and comparing neighbours is much faster than hashing each.
        new = np.ones(len(self), bool)
        new[1:] = np.any([own[1:] != own[:-1] for own in map(self.__getitem__, names)], axis=0)
        runs = np.split(self._rows, np.flatnonzero(new)[1:])
        groups = positions(self.where(new).tuples(*names)).values()
        return [Points(self._columns, np.concatenate([runs[k] for k in own])) for own in groups]

    def tuples(self, *names: str) -> list[tuple[Any, ...]]:
        """Each row's entries in these columns."""
        return list(zip(*(self[name].tolist() for name in names), strict=True))

    def ordered(self) -> "Points":
        """Sorted by what they say, so that no result depends on the order of rows or files."""
        return self.where(np.argsort(self["rank"]))

    @property
    def kind(self) -> str:
        """Of the first row, as are `components` and `system`."""
        return str(self.at(0, "kind"))

    @property
    def components(self) -> tuple[Identity, ...]:
        return tuple(self.at(0, "components"))

    @property
    def system(self) -> str:
        return str(self.at(0, "system"))

    @property
    def measured(self) -> list[str]:
        """The float columns that the table has."""
        return [name for name, column in list(self._columns.items()) if column.dtype == float]

    def given(self, names: Iterable[str]) -> dict[str, Array]:
        """Those of these float columns in which some row has a value."""
        names = [name for name in names if name in self._columns]
        block = np.array([self._columns[name][self._rows] for name in names]).reshape(len(names), len(self))
        return {names[k]: block[k] for k in np.flatnonzero(~np.isnan(block).all(axis=1))}

    def fractions(self, letter: str) -> Array:
        return np.array([self[numbered(letter, i)] for i in range(len(self.components))])

    def liquids(self) -> Array:
        """Both liquids, as (2, components, rows), in an order that neither their labels nor the components' order sets.

        A lone liquid comes first.
        """
        both = np.array([self.fractions(liquid) for liquid in LIQUIDS])
        # Uneven weights, so that hardly any two liquids come out level.
        weights = np.sqrt(np.argsort(np.argsort([component.key for component in self.components])))
        first, second = np.nan_to_num(weights @ both, nan=np.inf)
        return np.where(second < first, both[::-1], both)

    def unlabelled(self) -> dict[str, Array]:
        """The columns of `liquids`, with the components numbered by their keys: for comparing whole rows."""
        order = np.argsort([component.key for component in self.components])
        both = zip(LIQUIDS, self.liquids()[:, order], strict=True)
        return {numbered(liquid, i): column for liquid, x in both for i, column in enumerate(x)}

    @property
    def two_liquids(self) -> Array:
        """Which rows are of a liquid that splits, whether they give both parts or one."""
        return np.isfinite(self["x1_I"]) | np.isfinite(self["x1_II"])

    def place(self, k: Position) -> str:
        sheet = f", sheet {self.at(k, 'sheet')}" if self.at(k, "sheet") else ""
        return f"{self.at(k, 'file')}{sheet}, row {self.at(k, 'row')}"

    def show(self, k: Position, name: str) -> str:
        return f"{name} = {show(name, self.at(k, name))}"

    @property
    def kept(self) -> Array:
        return self["severity"] < SEVERITIES.index(ERROR)

    @property
    def flagged(self) -> Array:
        return self["severity"] == SEVERITIES.index(WARNING)

    @property
    def fitted(self) -> Array:
        """Kept, and no copy of another point."""
        return self.kept & (self["weight"] > 0)

    def set_findings(self, k: Position, findings: tuple[Finding, ...]) -> None:
        self._columns["findings"][self._rows[k]] = findings
        self._columns["severity"][self._rows[k]] = SEVERITIES.index(worst(findings))

    def clear(self) -> None:
        self["findings"], self["severity"], self["weight"] = objects([()] * len(self)), 0, 1.0

    def flag(
        self, k: Position, rule: str, reason: str, severity: str = WARNING, rival: str | None = None
    ) -> None:
        self.set_findings(k, (*self.at(k, "findings"), Finding(rule, severity, reason, rival)))

    def flag_values(self, which: Array, name: str, rule: str, remark: str) -> None:
        """Flag these points, each with its value of `name` and then the remark."""
        for k in np.flatnonzero(which):
            self.flag(k, rule, f"{self.show(k, name)} {remark}")

    def reject(self, k: Position, rule: str, reason: str) -> None:
        self.flag(k, rule, reason, ERROR)

    def found_by(self, rule: str) -> Array:
        """Which points the rule has flagged or rejected."""
        found = self["severity"] > 0
        for k in np.flatnonzero(found):
            found[k] = any(finding.code == rule for finding in self.at(k, "findings"))
        return found

    def rejected_by(self, rule: str) -> Array:
        found = ~self.kept
        for k in np.flatnonzero(found):
            found[k] = any(f.code == rule and f.severity == ERROR for f in self.at(k, "findings"))
        return found

    def to_data(self, system: Sequence[Identity]) -> Data:
        """As columns for a fit, with the components numbered as in `system`; one that is absent gets x = 0."""
        points = self.ordered()
        plain = (name for name in self.measured if symbol(name) not in (*COMPOSITIONS, *GAMMAS))
        # What other points of the study have must not show here: the cache would take it for a change.
        columns = points.given(plain)
        columns |= {name: points[name].astype(str) for name in LABELS}
        if len(system) > 1:
            doubts = np.array([sum(f.code in SUSPECT for f in own) for own in points["findings"]], int)
            columns["suspect"] = doubts > points["blank_y"]
            columns |= {name: points[name] for name in ("inconsistent", "anonymous")}
        alike = map(np.array, positions(map(id, points["components"])).values())
        groups = [(points.at(rows[0], "components"), rows) for rows in alike]
        liquids = LIQUIDS if any(np.isfinite(points[numbered(own, 0)]).any() for own in LIQUIDS) else ()
        gammas = GAMMAS if (points["kind"] == "gamma").any() else ()
        for k, component in enumerate(system if len(system) > 1 else ()):
            columns[numbered("member", k)] = member = np.zeros(len(points), bool)
            for components, rows in groups:
                member[rows] = component in components
            for phase in ("x", "y", *liquids, *gammas):
                # A liquid that a row does not give stays unknown in every component.
                column = np.zeros(len(points)) if phase not in LIQUIDS else 0 * points[numbered(phase, 0)]
                column += np.nan if phase in GAMMAS else 0.0
                for components, rows in groups:
                    if component in components:
                        column[rows] = points.where(rows)[numbered(phase, components.index(component))]
                columns[numbered(phase, k)] = column
        return Data(columns)


def show(name: str, value: float) -> str:
    """A value in the unit that a reader of reasons expects."""
    unit = quantity(name).unit
    if name == "hvap" or (name in ("P", "henry") and abs(value) >= 1e3):
        value, unit = value * 1e-3, f"k{unit}"
    return f"{value:.6g} {unit}" if unit else f"{value:.4g}"
