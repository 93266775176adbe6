"""What the engine runs."""

import io
import tempfile
import warnings
import zipfile
from pathlib import Path
from typing import NamedTuple

from regress.common import InputError
from regress.core import NOTE
from stillroom.api import run_study
from stillroom.app.engine import hand_over
from stillroom.pipeline.execute import Outcome
from stillroom.results import Results
from stillroom.views import exporters, filters
from stillroom.workers.memory import Memory

REPORT = "report"
FORMATS = {
    "aspen": (".inp", "Aspen Plus"),
    "dwsim": (".xml", "DWSIM"),
    "chemsep": (".ipd", "ChemSep"),
    "simulis": (".csv", "Simulis (ProSim)"),
    "clapeyron": (".csv", "Clapeyron.jl"),
    "thermo": (".json", "thermo"),
    "feos": (".json", "FeOs"),
    "teqp": (".json", "teqp"),
    "xlsx": (".xlsx", "Workbook"),
    "csv": (".csv", "CSV"),
    "json": (".json", "JSON"),
    "markdown": (".md", "Markdown table"),
    "latex": (".tex", "LaTeX table"),
    REPORT: (".html", "Report with plots (HTML)"),
}
"""Each with its file's suffix, and its name on the page."""
_memory = Memory()


def run(study: Path) -> Results | None:
    """New results are handed over, so that they are drawn while they are written. Only stored ones are returned."""
    made = []

    def on_made(outcome: Outcome) -> None:
        made.append(outcome)
        hand_over(Results(outcome.tables, outcome.metadata))

    _memory.on_made = on_made
    with _memory.used(), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the tables say the same
        results = run_study(study, None, None, None, unstated="auto")
    return None if made else results


class Download(NamedTuple):
    name: str
    content: bytes
    fits: list[str]
    warnings: list[str]


def _packed(files: list[Path]) -> tuple[str, bytes]:
    if len(files) == 1:
        return files[0].name, files[0].read_bytes()
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, file.name)
    return f"{files[0].stem}.zip", buffer.getvalue()


def _narrow(results: Results, system: str | None, model: str | None, fit: str | None) -> None:
    """To exactly these fits. An export's own options would also take a compound's mixtures, and `auto` for NRTL."""
    fits = results.fits.assign(asked=filters.as_asked(results.fits))
    for column, wanted in (("system", system), ("asked", model), ("fit", fit)):
        fits = fits[fits[column] == wanted] if wanted else fits
    if fits.empty:
        raise InputError("there is no fit to export; try a model on the system's page")
    vars(results)["fits"] = fits


def export(results: Results, target: str, system: str | None, model: str | None, fit: str | None) -> Download:
    told = [f"Not read: {text}" for text in results.files.message[results.files.status == "failed"]]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"stillroom_{target}{FORMATS[target][0]}")
        if target == REPORT:
            results.report(path, systems=[system] if system else (), jobs="auto")
            return Download(*_packed([path]), [], told)
        _narrow(results, system, model, fit)
        exported, conflicts, to_do = exporters.export(results, target, path, None, None, None)
        found = results.findings[
            results.findings.fit.isin(exported.fits) & (results.findings.severity != NOTE)
        ]
        told += [*conflicts, *(f"To do in {FORMATS[target][1]}: {text}" for text in to_do)]
        told += [f"{name}: {text}" for name, text in zip(found.fit, found.message, strict=True)]
        told += [f"Left out, {name}: {cause}" for name, cause in exported.refused.items()]
        return Download(*_packed(exported.files), exported.fits, told)
