"""The object that every job returns."""

import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd
import pyarrow as pa

from regress.core.common import InputError
from stillroom.store import folder as store
from stillroom.views import filters

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from stillroom.views.diff import Changes

Numbers = float | Sequence[float] | None


class Exported(NamedTuple):
    files: list[Path]
    fits: list[str]
    refused: dict[str, str]
    """The fits that the format cannot hold, and why."""


class Results:
    """The tables of one run as DataFrames, in SI units. docs/results.md describes their columns."""

    points: pd.DataFrame
    files: pd.DataFrame
    unsupported: pd.DataFrame
    compounds: pd.DataFrame
    pairs: pd.DataFrame
    datasets: pd.DataFrame
    fits: pd.DataFrame
    parameters: pd.DataFrame
    statistics: pd.DataFrame
    residuals: pd.DataFrame
    covariance: pd.DataFrame
    volatility: pd.DataFrame
    samples: pd.DataFrame
    distances: pd.DataFrame
    ranking: pd.DataFrame
    estimates: pd.DataFrame
    choices: pd.DataFrame
    derived: pd.DataFrame
    comparison: pd.DataFrame

    def __init__(
        self, tables: Mapping[str, pa.Table], metadata: Mapping[str, Any], folder: Path | None = None
    ) -> None:
        self._tables = dict(tables)
        self.metadata = dict(metadata)
        self.folder = folder
        self.refitted: list[str] = []
        """The fits that this run had to make; it took the others from the previous results."""

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in self.__dict__.get("_tables", ()):
            raise AttributeError(f"results have no table {name!r}")
        return self.__dict__.setdefault(name, self._tables[name].to_pandas())

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._tables]

    def __repr__(self) -> str:
        return f"<Results: {len(self._tables['points'])} points, {len(self._tables['fits'])} fits>"

    def save(self, folder: str | PathLike[str]) -> None:
        """Write a result folder, of the tables as they were computed."""
        store.write(Path(folder), self._tables, self.metadata)
        self.folder = Path(folder)

    def summary(self) -> str:
        """What the command line prints after a run."""
        from stillroom.views.summary import summarise

        return summarise(self)

    def audit(
        self,
        *,
        system: str | None = None,
        source: str | None = None,
        rule: str | None = None,
        status: str | None = None,
    ) -> pd.DataFrame:
        """The points that a rule or an override spoke on; with `status`, all points of that status."""
        from stillroom.views import audit

        return audit.decisions(audit.select(self, system, source), rule, status)

    def predict(
        self,
        *,
        fit: str | None = None,
        model: str | None = None,
        system: str | None = None,
        T: Numbers = None,
        P: Numbers = None,
        x1: Numbers = None,
        x2: Numbers = None,
    ) -> pd.DataFrame:
        """Evaluate fits at T in K, P in Pa and mole fractions: one row a fit and state, with 95 % intervals."""
        from stillroom.views.predict import predict

        return predict(self, fit, model, system, {"T": T, "P": P, "x1": x1, "x2": x2})

    def export(
        self,
        format: str,
        out: str | PathLike[str],
        *,
        fit: str | None = None,
        model: str | None = None,
        system: str | None = None,
    ) -> Exported:
        """Write parameters for people, simulators or libraries. docs/exports.md lists the formats."""
        from stillroom.views.exporters import export

        exported = export(self, format, Path(out), fit, model, system)
        if exported.refused:
            warnings.warn(f"not exported: {'; '.join(exported.refused)}", stacklevel=2)
        return exported

    def figures(self, system: str) -> dict[str, "Figure"]:
        """The report's plots of one system, by title."""
        from stillroom.views.report.plots import figures

        systems = pd.concat([self.points[["system"]], self.fits[["system"]]]).drop_duplicates()
        names = filters.by_system(systems, system, self.compounds).system.tolist()
        names = [
            name for name in names if name.lower() == filters.names_in(system, self.compounds)[0]
        ] or names
        if len(names) > 1:
            raise InputError(f'"{system}" is in several systems; choose one of: {"; ".join(names)}')
        return figures(self, names[0])

    def report(self, out: str | PathLike[str] | None = None, *, systems: Sequence[str] = ()) -> Path:
        """Write the HTML report, by default into the result folder. `systems` are those to plot, if not all."""
        from stillroom.views.report import page

        if len(self.estimates):
            raise InputError("estimates have no report; read the `estimates` table, or `summary()` in Python")
        if out is None and self.folder is None:
            raise InputError("these results are not in a folder, so the report needs a path")
        path = Path(out) if out else (self.folder or Path()) / store.REPORT
        if path.name != store.REPORT:
            store.check_file(path, self.metadata["inputs"].values())
        path.write_text(page(self, [systems] if isinstance(systems, str) else systems), encoding="utf-8")
        return path


def diff(old: Results | str | PathLike[str], new: Results | str | PathLike[str]) -> "Changes":
    """What changed between two results, or two result folders."""
    from stillroom.views.diff import compare

    return compare(*(results if isinstance(results, Results) else load(results) for results in (old, new)))


def load(folder: str | PathLike[str]) -> Results:
    """Open a result folder."""
    return Results(*store.read(Path(folder)), Path(folder))
