"""The tables of one run in memory, and stored fits as the models take them."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from regress.common import Row
from regress.core import Compound, Finding, System, parameters
from regress.fits.stored import Range, Stored
from regress.inference.unseen import Trust

if TYPE_CHECKING:
    import pandas as pd


class Tables:
    """Each of `schema.TABLES` as an attribute: a DataFrame in SI units."""

    def __init__(
        self, tables: Mapping[str, pa.Table], metadata: Mapping[str, Any], folder: Path | None = None
    ) -> None:
        self._tables = dict(tables)
        self.metadata = dict(metadata)
        self.folder = folder

    def __getattr__(self, name: str) -> "pd.DataFrame":
        if name not in self.__dict__.get("_tables", ()):
            raise AttributeError(f"results have no table {name!r}")
        return self.__dict__.setdefault(name, self._tables[name].to_pandas())

    def __getstate__(self) -> dict[str, Any]:
        """A copy, as another thread may be sending it to a worker while this one reads a further table."""
        return dict(vars(self))

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._tables]


def about(tables: Tables, system: str) -> Tables:
    """One system's fits, its points, and the other points that those fits use."""
    import pyarrow.compute as pc

    def among(name: str, column: str, values: Any) -> Any:
        return pc.is_in(tables._tables[name][column], pa.array(values, pa.string()))

    every = tables._tables
    fits = every["fits"]["fit"].filter(among("fits", "system", [system])).to_pylist()
    kept = {name: among(name, "fit", fits) for name, table in every.items() if "fit" in table.column_names}
    used = every["residuals"]["point"].filter(kept["residuals"]).unique()
    kept["points"] = pc.or_(among("points", "system", [system]), among("points", "point", used))
    kept["findings"] = pc.or_(kept["findings"], among("findings", "system", [system]))
    kept["datasets"] = among("datasets", "system", [system])
    return Tables(every | {name: every[name].filter(mask) for name, mask in kept.items()}, tables.metadata)


def rows_of(tables: Tables, name: str, *columns: str) -> list[Row]:
    """One table's rows as they were computed, whatever was done to its DataFrame since. A null is None."""
    table = tables._tables[name]
    return list((table.select(columns) if columns else table).to_pylist())


def rows_by_fit(tables: Tables, name: str) -> dict[str, list[Row]]:
    found = defaultdict(list)
    for row in rows_of(tables, name):
        found[row["fit"]].append(row)
    return found


def _given(cell: Any) -> bool:
    """A null is None in a table's row, and NaN in a DataFrame's."""
    return cell is not None and cell == cell


def place(row: Row) -> str:
    """Of a row of the `points` table."""
    sheet = f", sheet {row['sheet']}" if row["sheet"] else ""
    return f"{row['file']}{sheet}, row {row['row']}"


def entry_name(fit: str, system: str) -> str:
    """What a fit's name has of the study's entry that made it."""
    return fit.rpartition(f": {system}")[0]


def label(row: Row) -> str:
    """Of a row of the `parameters` table."""
    return parameters.label(row["parameter"], [int(row[k]) - 1 for k in "ij" if _given(row[k])])


def stored(record: Row, values: list[Row], codes: Iterable[str] = ()) -> Stored:
    """From a row of `fits`, its rows of `parameters`, and the codes of its findings."""
    ends = [key for key in record if key.endswith(("_min", "_max"))]
    validity = {key: record[key] for key in ends if _given(record[key])}
    ranges = json.loads(record["ranges"]) if _given(record.get("ranges")) else []
    system = System(tuple(map(Compound.from_record, json.loads(record["compounds"]))))
    by_label = {label(row): row["value"] for row in values}
    return Stored(
        record["model"],
        system,
        json.loads(record["options"]),
        by_label,
        validity,
        record["fit"],
        tuple(sorted(set(codes))),
        tuple(Range(**own | {"pair": tuple(own["pair"])}) for own in ranges),
        Trust(**json.loads(record["trust"])) if _given(record.get("trust")) else None,
    )


def as_stored(rows: Mapping[str, list[Row]]) -> Stored:
    """From one fit's rows, by table."""
    return stored(rows["fits"][0], rows["parameters"], [row["code"] for row in rows.get("findings", ())])


def as_findings(rows: Iterable[Row]) -> list[Finding]:
    return [Finding(row["code"], row["severity"], row["message"]) for row in rows]
