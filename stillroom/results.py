"""The object that every job returns. Views are imported when they are used, so that light commands start quickly."""

import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from regress.common import InputError
from stillroom.store import folder as store
from stillroom.store.tables import Tables
from stillroom.workers import Jobs, Workers

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from stillroom.views.diff import Changes
    from stillroom.views.exporters import Exported

Numbers = float | Sequence[float] | None
SECONDS_A_SYSTEM = 0.4  # to draw, roughly


class Results(Tables):
    """The tables of one run as DataFrames, in SI units. docs/results.md describes their columns."""

    def __init__(
        self, tables: Mapping[str, pa.Table], metadata: Mapping[str, Any], folder: Path | None = None
    ) -> None:
        super().__init__(tables, metadata, folder)
        self.refitted: list[str] = []
        """The fits that this run had to make; it took the others from the previous results."""

    def __repr__(self) -> str:
        return f"<Results: {len(self._tables['points'])} points, {len(self._tables['fits'])} fits>"

    def save(self, folder: str | PathLike[str]) -> None:
        """Write a result folder, of the tables as they were computed."""
        with store.claimed(Path(folder), "bank" in self.metadata):
            store.write(Path(folder), self._tables, self.metadata)
        self.folder = Path(folder)

    def summary(self, verbose: bool = False) -> str:
        """What the command line prints after a run: one screen, or with `verbose` every fit and finding."""
        from stillroom.views import summary

        return summary.summarise(self, verbose)

    def audit(
        self,
        *,
        system: str | None = None,
        source: str | None = None,
        rule: str | None = None,
        status: str | None = None,
    ) -> "pd.DataFrame":
        """The points that a rule or an override spoke on; with `status`, all points of that status."""
        from stillroom.views import audit

        return audit.decisions(self, audit.select(self, system, source), rule, status)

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
        abv: Numbers = None,
        **fractions: Numbers,
    ) -> "pd.DataFrame":
        """Evaluate fits at T in K, P in Pa and mole fractions: one row per fit and state, with 95 % intervals.

        Further `fractions` are x3, x4, ...; or y1, y2, ... for dew points. `abv` shares what those leave between
        ethanol and water, as an alcoholic strength in percent.
        """
        from stillroom.views.predict import as_frame, predict

        given = {"T": T, "P": P, "x1": x1, "x2": x2, "abv": abv} | fractions
        return as_frame(predict(self, fit, model, system, given))

    def suggest(
        self,
        *,
        fit: str | None = None,
        model: str | None = None,
        system: str | None = None,
        T: Numbers = None,
        P: Numbers = None,
        x1: Numbers = None,
        kinds: Sequence[str] = (),
        count: int = 4,
    ) -> "pd.DataFrame":
        """The measurements that would most narrow each fit's predictions, between the ends of T or P, and of x1."""
        from stillroom.views.suggest import suggest

        wanted = [kinds] if isinstance(kinds, str) else kinds
        found, refused = suggest(self, (fit, model, system), {"T": T, "P": P, "x1": x1}, wanted, count)
        if refused:
            warnings.warn(f"no suggestions for {'; '.join(refused)}", stacklevel=2)
        return found

    def export(
        self,
        format: str,
        out: str | PathLike[str],
        *,
        fit: str | None = None,
        model: str | None = None,
        system: str | None = None,
    ) -> "Exported":
        """Write parameters for people, simulators or libraries. docs/exports.md lists the formats."""
        from stillroom.views.exporters import export

        exported, conflicts, to_do = export(self, format, Path(out), fit, model, system)
        if exported.refused:
            warnings.warn(f"not exported: {'; '.join(exported.refused)}", stacklevel=2)
        for text in conflicts:
            warnings.warn(text, stacklevel=2)
        if to_do:
            warnings.warn("\n  ".join([f"to do in {format}:", *to_do]), stacklevel=2)
        return exported

    def figures(self, system: str) -> dict[str, "Figure"]:
        """The report's plots of one system, by title."""
        from stillroom.views.filters import one_system
        from stillroom.views.report.figures import figures

        return figures(self, one_system(self, system))

    def report(
        self, out: str | PathLike[str] | None = None, *, systems: Sequence[str] = (), jobs: Jobs = 1
    ) -> Path:
        """Write the HTML report, by default into the result folder. `systems` are those to plot, if not all."""
        if len(self.estimates):
            raise InputError("estimates have no report; read the `estimates` table, or `summary()` in Python")
        if out is None and self.folder is None:
            raise InputError("these results are not in a folder, so the report needs a path")
        path = Path(out) if out else (self.folder or Path()) / store.REPORT
        if path.name != store.REPORT:
            store.check_file(path, self.metadata["inputs"].values())
        wanted = [systems] if isinstance(systems, str) else systems
        with Workers(jobs, modules=["stillroom.views.report"]) as workers:
            workers.expect(SECONDS_A_SYSTEM * (len(wanted) or len(self._tables["points"]["system"].unique())))
            from stillroom.views.report import page

            text = page(self, wanted, workers)
        if out:
            path.write_text(text, encoding="utf-8")
        else:
            store.write_report(path.parent, text, self._tables)
        return path


def diff(old: Results | str | PathLike[str], new: Results | str | PathLike[str]) -> "Changes":
    """What changed between two results, or two result folders."""
    from stillroom.views.diff import compare

    return compare(*(results if isinstance(results, Results) else load(results) for results in (old, new)))


def load(folder: str | PathLike[str]) -> Results:
    """Open a result folder."""
    return Results(*store.read(Path(folder)), Path(folder))
