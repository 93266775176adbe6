"""A trace in ethanol + water: its volatility against the mole fraction of ethanol, and against % ABV."""

from functools import partial

import numpy as np
import pandas as pd

from regress.common import ATMOSPHERE, Row
from regress.models.pure import alcoholometry
from stillroom.views import aroma
from stillroom.views.diagrams.canvas import ACCENT, DASHES, Canvas, X, line
from stillroom.views.diagrams.drawing import WHITE, Axis, Diagram, Diagrams, Look, Panel

STRENGTHS = np.linspace(0, 100, 51)  # % ABV


def _pressure(rows: pd.DataFrame) -> float:
    return rows.P.median() if len(rows) else ATMOSPHERE


def _against_fraction(canvas: Canvas, rows: pd.DataFrame, fits: list[Row]) -> list[Panel]:
    across = Axis("x_ethanol, mole fraction")
    panels = {
        "K1": Panel(across, Axis("K = y/x", log=True)),
        "alpha_ethanol": Panel(across, Axis("volatility relative to ethanol")),
    }
    curves = list(canvas.curves(fits, x2=X, P=_pressure(rows)))
    for name, panel in panels.items():
        canvas.scatter(panel, rows, rows.x_ethanol, rows[name])
        for found, look in curves:
            line(panel, X, found, name, look)
    return list(panels.values())


def _against_strength(canvas: Canvas, rows: pd.DataFrame, fits: list[Row]) -> list[Panel]:
    across = Axis("alcoholic strength of the liquid / % ABV")
    panels = {
        name: Panel(across, Axis(f"volatility relative to {name}", log=True), level=1)
        for name in ("ethanol", "water")
    }
    canvas.scatter(panels["ethanol"], rows, alcoholometry.strength(rows.x_ethanol), rows.alpha_ethanol)
    for found, look in canvas.curves(fits, abv=STRENGTHS, P=_pressure(rows)):
        for name, panel in panels.items():
            line(panel, STRENGTHS, found, f"alpha_{name}", look)
    first = canvas.results.volatility[canvas.results.volatility.fit.isin([fit["fit"] for fit in fits[:1]])]
    for row in first.dropna(subset="crossing_abv").to_dict("records"):
        label = f"crosses ethanol's at {aroma.crossing(row)} % ABV"
        look = Look(label, ACCENT, marker="o", size=7, fill=WHITE, edge=1.5)
        panels["ethanol"].plot(row["crossing_abv"], 1, look)
    return list(panels.values())


def diagrams(canvas: Canvas) -> Diagrams:
    if len(canvas.names) < 3:
        return
    rows, dilute = canvas.of_kind("dilute"), set(canvas.results.volatility.fit.tolist())
    fits = canvas.boiling([fit for fit in canvas.records if fit["fit"] in dilute])[: len(DASHES)]
    if rows.empty and not fits:
        return
    # A row that gives K alone has the volatility that its fit made of that.
    implied = canvas.residuals[canvas.residuals.variable == "alpha_ethanol"].groupby("point").measured.first()
    rows = rows.assign(alpha_ethanol=rows.alpha_ethanol.fillna(rows.point.map(implied)))
    yield Diagram("Volatility at high dilution", partial(_against_fraction, canvas, rows, fits))
    yield Diagram("Volatility against alcoholic strength", partial(_against_strength, canvas, rows, fits))
