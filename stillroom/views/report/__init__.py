"""One self-contained HTML page for auditing by eye."""

import json
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from importlib.resources import files

import jinja2
import pandas as pd

from regress.common import Row
from regress.core import NOTE
from regress.core.findings import CODES, MISREAD
from stillroom.store.tables import Tables, place, rows_by_fit
from stillroom.views import audit, exporters, filters
from stillroom.views.exporters.tables import printed
from stillroom.views.report.figures import figures
from stillroom.views.report.svg import image
from stillroom.views.text import aae, expected, number
from stillroom.workers import Workers

MOST_PLOTTED = 30  # systems with points, and as many without; with more, only those asked for get plots


def _images(results: Tables, system: str) -> dict[str, str]:
    return {title: image(figure) for title, figure in figures(results, system).items()}


def _plots(results: Tables, systems: set[str], workers: Workers) -> dict[str, dict[str, str]]:
    """The systems of most compounds and points are begun first, so that the processes finish together."""
    sizes = results.points.system.value_counts()
    order = sorted(systems, key=lambda name: (-name.count(" + "), -sizes.get(name, 0), name))
    return {order[k]: images for k, images in workers.map(partial(_images, results), order, "Drawing")}


def _by_system(rows: pd.DataFrame) -> dict[str, list[Row]]:
    found = defaultdict(list)
    for row in rows.to_dict("records"):
        found[row["system"]].append(row)
    return found


def _override(row: Row, whole_source: bool) -> tuple[str, str]:
    """Advice, and the lines that reverse a folded row's verdict. A copy counts only if it is accepted by its id."""
    if row["rule"] in ("impossible", "override"):
        return "", ""
    copy, advice = row["weight"] == 0, ""
    targets = [f'point = "{point}"' for point in row["alike"]]
    if copy:
        advice = "A copy has no weight. If it is a measurement of its own:"
    elif row["rule"] in MISREAD:
        advice = "Correct the file if the paper bears this out. Or, to leave it out:"
    if whole_source and len(targets) > 1 and not copy:
        source, system = (json.dumps(row[name], ensure_ascii=False) for name in ("source", "system"))
        targets = [f"source = {source}\nsystem = {system}"]
    verdict = "accept" if copy or row["status"] == "rejected" else "reject"
    return advice, "\n\n".join(f'[[{verdict}]]\n{target}\nreason = ""' for target in targets)


def _judged(points: pd.DataFrame) -> pd.DataFrame:
    """The rejected first. A data set that fails a test of consistency is shown among the sources instead."""
    rows = audit.folded(points[points.rule != ""])
    rows = rows[(rows.rule != "consistency") | (rows.status == "rejected") | (rows.alike.map(len) == 1)]
    # An override for a source takes all its points of the system, so it is offered only if they share the verdict.
    verdicts = (points.status + points.rule).groupby([points.system, points.source]).nunique().to_dict()
    overrides = [
        _override(row, verdicts[row["system"], row["source"]] == 1) for row in rows.to_dict("records")
    ]
    return rows.assign(override=overrides).sort_values("status", ascending=False, kind="stable")


def _diagnoses(results: Tables) -> dict[str, list[Row]]:
    """By system: each data set that looks misread, once. That is the cause of most other warnings."""
    found = results.findings
    found = found.loc[found.code.isin(MISREAD) & (found.severity != NOTE), ["point", "code", "message"]]
    rows = found.merge(results.points[["point", "system", "dataset"]])
    groups = rows.groupby(["system", "dataset", "code"], as_index=False)
    return _by_system(groups.agg(message=("message", "first"), n=("point", "nunique")))


def _warned(findings: Sequence[Row]) -> list[str]:
    """In a few words each, the warnings of a fit after its first."""
    codes = dict.fromkeys(row["code"] for row in findings if row["severity"] != NOTE)
    return [CODES.get(code, code) for code in codes][1:]


def page(results: Tables, wanted: Sequence[str], workers: Workers) -> str:
    systems = filters.all_systems(results)
    plotted = {name for text in wanted for name in filters.by_system(systems, text, results.compounds).system}
    if not wanted and len(systems) <= MOST_PLOTTED + min(
        len(set(systems.system) - {*results.points.system}), MOST_PLOTTED
    ):
        plotted = set(systems.system)
    points = _by_system(_judged(results.points))
    diagnoses = _diagnoses(results)
    fits = _by_system(results.fits.assign(model=filters.as_asked(results.fits)))
    sets = _by_system(results.datasets)
    entries = {entry.name: entry for entry in exporters.entries(results, set(results.fits.fit))}
    sections = []
    for k, name in enumerate(systems.system, 1):
        section = {"number": k, "name": name, "points": points[name], "fits": fits[name]}
        section["datasets"], section["diagnoses"] = sets[name], diagnoses[name]
        section["rejected"] = sum(len(row["alike"]) for row in points[name] if row["status"] == "rejected")
        section["statuses"] = sorted({fit["status"] for fit in fits[name]})
        section["doubtful"] = [s for s in sets[name] if "fail" in s.values()]
        sections.append(section)
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = environment.from_string(files(__name__).joinpath("report.html").read_text(encoding="utf-8"))
    plots = _plots(results, plotted, workers)  # last, since further processes take a while to start
    return template.render(
        sections=[section | {"plots": plots.get(section["name"], {})} for section in sections],
        entries=entries,
        findings=rows_by_fit(results, "findings"),
        warned=_warned,
        printed=printed,
        place=place,
        number=number,
        aae=aae,
        expected=expected,
        counts=results.points.status.value_counts().to_dict(),
        fits=results.fits.status.value_counts().to_dict(),
        files=results.files[results.files.message != ""].to_dict("records"),
        all_plotted=len(plotted) == len(systems),
        versions=results.metadata["versions"],
    )
