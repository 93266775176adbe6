"""One self-contained HTML page for auditing by eye."""

import base64
import io
from collections import defaultdict
from collections.abc import Sequence
from importlib.resources import files

import jinja2
import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure

from regress.common import Row
from stillroom.store.tables import Tables, rows_by_fit
from stillroom.views import audit, exporters, filters
from stillroom.views.exporters.tables import printed
from stillroom.views.report.canvas import STYLE
from stillroom.views.report.plots import figures
from stillroom.views.text import aae, expected, number

MOST_PLOTTED = 30  # systems; with more, only those asked for get plots


def _image(figure: Figure) -> str:
    buffer = io.BytesIO()
    with rc_context(STYLE):
        figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return base64.b64encode(buffer.getvalue()).decode()


def _by_system(rows: pd.DataFrame) -> dict[str, list[Row]]:
    found = defaultdict(list)
    for row in rows.to_dict("records"):
        found[row["system"]].append(row)
    return found


def page(results: Tables, wanted: Sequence[str]) -> str:
    systems = filters.all_systems(results)
    plotted = {name for text in wanted for name in filters.by_system(systems, text, results.compounds).system}
    if not wanted and len(systems) <= MOST_PLOTTED:
        plotted = set(systems.system)
    judged = results.points[results.points.rule != ""]
    # A flag on a whole data set is shown once; that of a consistency test, with the set.
    topic = judged.reason.where((judged.status == "flagged") & judged.rule.isin(audit.OF_SETS), judged.point)
    alike = judged.groupby(["system", "dataset", topic])
    judged = judged.assign(others=alike.point.transform("size") - 1)[alike.cumcount() == 0]
    judged = judged[(judged.rule != "consistency") | (judged.others == 0)]
    points = _by_system(judged.sort_values("status", ascending=False, kind="stable"))
    fits, sets = _by_system(results.fits), _by_system(results.datasets)
    entries = {entry.name: entry for entry in exporters.entries(results, set(results.fits.fit))}
    sections = []
    for k, name in enumerate(systems.system, 1):
        plots = figures(results, name) if name in plotted else {}
        section = {"number": k, "name": name, "points": points[name], "fits": fits[name]}
        section["datasets"] = sets[name]
        section["rejected"] = sum(point["status"] == "rejected" for point in points[name])
        section["statuses"] = sorted({fit["status"] for fit in fits[name]})
        section["doubtful"] = [s for s in sets[name] if "fail" in s.values()]
        section["plots"] = {title: _image(figure) for title, figure in plots.items()}
        sections.append(section)
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = environment.from_string(files(__name__).joinpath("report.html").read_text(encoding="utf-8"))
    return template.render(
        sections=sections,
        entries=entries,
        findings=rows_by_fit(results, "findings"),
        printed=printed,
        number=number,
        aae=aae,
        expected=expected,
        counts=results.points.status.value_counts().to_dict(),
        fits=results.fits.status.value_counts().to_dict(),
        files=results.files[results.files.message != ""].to_dict("records"),
        all_plotted=len(plotted) == len(systems),
        versions=results.metadata["versions"],
    )
