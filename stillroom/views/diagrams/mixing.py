"""A binary's excess enthalpies, activity coefficients and Henry constants, beside what its fits calculate."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from stillroom.views.diagrams.canvas import Canvas, X, levels, line
from stillroom.views.diagrams.drawing import Axis, Diagram, Diagrams, Panel

AROUND = 5.0  # K past the limiting coefficients that a fit is drawn, so that a lone point has a curve


def _each(
    canvas: Canvas, draw: Callable[[Canvas, pd.DataFrame], Panel], sets: Sequence[pd.DataFrame]
) -> list[Panel]:
    return [draw(canvas, rows) for rows in sets]


def _enthalpy(canvas: Canvas, rows: pd.DataFrame) -> Panel:
    panel = Panel(canvas.fraction(f"x1: {canvas.brief(0)}"), canvas.axis("hE"), canvas.condition(rows, "T"))
    canvas.scatter(panel, rows, rows.x1, rows.hE)
    for found, look in canvas.curves(canvas.of_liquids(), T=rows["T"].median(), x1=X):
        if "hE" in found and found.hE.notna().any():
            line(panel, X, found, "hE", look)
    return panel


def enthalpies(canvas: Canvas) -> Diagrams:
    """The isotherms that have the most points come first."""
    if len(canvas.names) == 2 and canvas.has("excess_enthalpy"):
        rows = canvas.of_kind("excess_enthalpy")
        level = levels(rows, "T")
        for title, batch in canvas.batches("Excess enthalpy", list(level.value_counts().index)):
            yield Diagram(title, partial(_each, canvas, _enthalpy, [rows[level == T] for T in sorted(batch)]))


def _gamma(canvas: Canvas, rows: pd.DataFrame) -> Panel:
    rows, isothermal = rows.sort_values("x1"), levels(rows, "T").nunique() == 1
    ends = canvas.units.text("T", rows["T"].min(), rows["T"].max(), form=".0f")
    axes = canvas.fraction(f"x1: {canvas.brief(0)}"), Axis("gamma1 (filled), gamma2 (open)", log=True)
    panel = Panel(*axes, canvas.condition(rows, "T") if isothermal else ends)
    canvas.scatter(panel, rows, rows.x1, rows.gamma2, hollow=True)
    canvas.scatter(panel, rows, rows.x1, rows.gamma1)
    state = {"T": rows["T"].median(), "x1": X} if isothermal else {"T": rows["T"], "x1": rows.x1}
    for found, look in canvas.curves(canvas.of_liquids(), **state):
        for name in ("gamma1", "gamma2"):
            line(panel, found.x1, found, name, look)
    return panel


def gammas(canvas: Canvas) -> Diagrams:
    """The fullest isotherms, and sources whose T varies: for those the fits are drawn at each point's own T."""
    if len(canvas.names) == 2 and canvas.has("gamma"):
        rows = canvas.of_kind("gamma")
        isothermal = rows.groupby("source")["T"].transform(lambda T: len(T) >= 2 * T.round(1).nunique())
        groups = rows.groupby(levels(rows, "T").astype(str).where(isothermal.astype(bool), rows.source))
        sets = sorted((own for _, own in groups), key=len, reverse=True)
        for title, batch in canvas.batches("Activity coefficients", sets):
            yield Diagram(title, partial(_each, canvas, _gamma, batch))


def _solute(rows: pd.DataFrame) -> int:
    return 0 if rows.x1.iloc[0] == 0 else 1


def _henry(canvas: Canvas, rows: pd.DataFrame) -> Panel:
    """A fit's line joins what it calculates at the measured temperatures."""
    up = canvas.axis("henry", f"p/x of {canvas.brief(_solute(rows))}")
    panel = Panel(canvas.axis("T"), up._replace(log=True))
    canvas.scatter(panel, rows, rows["T"], rows.henry)
    fitted = canvas.residuals[canvas.residuals.point.isin(rows.point)].sort_values("T")
    for fit, look in canvas.styled(canvas.of_liquids()):
        if len(found := fitted[fitted.fit == fit["fit"]]):
            panel.plot(found["T"], found.calculated, look._replace(marker="_", size=14))
    return panel


def _limit(canvas: Canvas, rows: pd.DataFrame) -> Panel:
    i = _solute(rows)
    panel = Panel(canvas.axis("T"), Axis(f"gamma of {canvas.brief(i)}", log=True))
    canvas.scatter(panel, rows, rows["T"], rows.gamma_inf)
    T = np.linspace(rows["T"].min() - AROUND, rows["T"].max() + AROUND, 30)
    for found, look in canvas.curves(canvas.of_liquids(), T=T, x1=float(i)):
        line(panel, T, found, f"gamma{i + 1}", look)
    return panel


def limits(canvas: Canvas) -> Diagrams:
    """A panel for each solute."""
    for title, kind, draw in (
        ("Limiting activity coefficient", "gamma_inf", _limit),
        ("Henry constant", "henry", _henry),
    ):
        if canvas.has(kind):
            yield Diagram(
                title, partial(_each, canvas, draw, [own for _, own in canvas.of_kind(kind).groupby("x1")])
            )
