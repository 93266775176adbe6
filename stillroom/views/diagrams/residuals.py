"""Measured against calculated values."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from regress.models.activity import ACTIVITY
from stillroom.store.tables import entry_name
from stillroom.views import filters
from stillroom.views.diagrams import liquids
from stillroom.views.diagrams.canvas import ABREAST, Canvas
from stillroom.views.diagrams.drawing import Axis, Diagram, Diagrams, Look, Panel

VARIABLES = (
    *("T", "P", "y1", "alpha_ethanol", "rho", "cp", "dCp", "gamma_inf", "hE", "hvap"),
    *("gamma1", "gamma2", "gamma3", "henry"),
)
ABSOLUTE = ("T", "y1", "hE")  # the others are in percent


def _parity(canvas: Canvas, rows: pd.DataFrame, labels: dict[str, str]) -> list[Panel]:
    panels = []
    for name, words in labels.items():
        own = rows[rows.variable == name]
        panels.append(Panel(canvas.axis(name, f"measured {words}"), canvas.axis(name, f"calculated {words}")))
        ends = [own.measured.min(), own.measured.max()]
        panels[-1].plot(ends, ends, Look(dashes="-", width=0.7))
        canvas.scatter(panels[-1], own, own.measured, own.calculated)
    return panels


def parity(canvas: Canvas) -> Diagrams:
    if len(canvas.names) < 3:
        return
    kinds = ["ternary_vle", "multicomponent_vle", "vlle", "azeotrope"]
    rows = canvas.residuals[canvas.residuals.kind.isin(kinds)].dropna(subset="calculated")
    for fit, own in canvas.first(list(rows.groupby("fit"))):
        isothermal = (own.series == "isotherm").mean() > 0.5 or "T" not in set(own.variable)
        labels = {"P": "P"} if isothermal else {"T": "T"}
        labels |= {f"y{i + 1}": f"y{i + 1}: {canvas.brief(i)}" for i in range(len(canvas.names))}
        if labels := {name: words for name, words in labels.items() if name in set(own.variable)}:
            yield Diagram(f"Parity, {entry_name(fit, canvas.system)}", partial(_parity, canvas, own, labels))


def _deviations(canvas: Canvas, model: str, rows: pd.DataFrame, names: list[str]) -> list[Panel]:
    rows = rows[rows.variable.isin(names)]
    rows, panels = rows.assign(x1=rows.x1.fillna((rows.x1_I + rows.x1_II) / 2)), []
    usual = next((name for name in ("x_ethanol", "x1") if rows[name].nunique() > 2), "T")
    for name in names:
        own, across = rows[rows.variable == name], "T" if name in ("henry", "gamma_inf") else usual
        gap, words = own.measured - own.calculated, f"{name}, measured - calculated"
        up = canvas.axis(name, words, difference=True) if name in ABSOLUTE else Axis(f"{words} / %")
        along = canvas.fraction("x1 of each binary" if model == "nrtl-b" else "x1")
        panels.append(Panel(along if across == "x1" else canvas.axis(across), up, level=0))
        canvas.scatter(
            panels[-1], own, own[across], gap if name in ABSOLUTE else 100 * gap / own.measured.abs()
        )
    return panels


def _by_fit(canvas: Canvas, rows: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """A name, the model and the rows. Tait's fits, one a composition, go together; the report has a model's first."""
    owners, groups = rows.fit.to_numpy(), dict[tuple[str, str], list[str]]()
    present = set(owners.tolist())
    for fit, model in zip(canvas.records, filters.as_asked(canvas.fits), strict=True):
        key = canvas.label(fit) if canvas.whole else model, model
        if fit["fit"] in present and (key not in groups or model == "tait"):
            groups.setdefault(key, []).append(fit["fit"])
    for (name, model), fits in canvas.first(list(groups.items())):
        yield name, model, rows[rows.fit.isin(fits)]


def deviations(canvas: Canvas) -> Diagrams:
    for name, model, rows in _by_fit(canvas, canvas.residuals):
        # A mixture's fit also holds rows of its binaries, whose x1 is another component's.
        if model in (*ACTIVITY, "auto") and len(canvas.names) > 2:
            rows = rows[rows.system == canvas.system]
        names = [own for own in VARIABLES if own in set(rows.variable.tolist())]
        for title, batch in canvas.batches(f"Residuals, {name}", names if canvas.whole else names[:ABREAST]):
            yield Diagram(title, partial(_deviations, canvas, model, rows, batch))
    if canvas.related.kind.isin(["lle", "vlle"]).any():
        rows = canvas.residuals[canvas.residuals.variable.str.fullmatch(r"x\d_II?")].dropna(
            subset="calculated"
        )
        for name, _, own in _by_fit(canvas, rows):
            if panels := liquids.residuals(canvas, own):
                yield Diagram(f"Residuals of the liquids, {name}", panels.copy)
