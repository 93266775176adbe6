"""A binary's excess enthalpies and limiting activity coefficients, beside what its fits calculate."""

import numpy as np

from stillroom.views.report.canvas import (
    MOST,
    Canvas,
    Plots,
    X,
    condition,
    finish,
    levels,
    line,
    log_axis,
    panels,
)

AROUND = 5.0  # K past the limiting coefficients that a fit is drawn, so that a lone point has a curve


def enthalpies(canvas: Canvas) -> Plots:
    """The isotherms that have the most points."""
    rows = canvas.of_kind("excess_enthalpy")
    if len(canvas.names) != 2 or rows.empty:
        return
    level = levels(rows, "T")
    isotherms = [rows[level == T] for T in sorted(level.value_counts().index[:MOST])]
    figure, axes = panels(*[(f"x1: {canvas.brief(0)}", "hE / (J/mol)")] * len(isotherms))
    for panel, own in zip(axes, isotherms, strict=True):
        panel.set_title(condition(own, "T"), fontsize=9)
        canvas.scatter(panel, own, own.x1, own.hE)
        for found, look in canvas.curves(canvas.of_liquids(), T=own["T"].median(), x1=X):
            if "hE" in found and found.hE.notna().any():
                line(panel, X, found, "hE", look)
    yield finish(figure, "Excess enthalpy")


def limits(canvas: Canvas) -> Plots:
    """A panel for each solute."""
    rows = canvas.of_kind("gamma_inf")
    if rows.empty:
        return
    solutes = {0 if x1 == 0 else 1: own for x1, own in rows.groupby("x1")}
    figure, axes = panels(*(("T / K", f"gamma of {canvas.brief(i)}") for i in solutes))
    for panel, (i, own) in zip(axes, solutes.items(), strict=True):
        canvas.scatter(panel, own, own["T"], own.gamma_inf)
        T = np.linspace(own["T"].min() - AROUND, own["T"].max() + AROUND, 30)
        for found, look in canvas.curves(canvas.of_liquids(), T=T, x1=float(i)):
            line(panel, T, found, f"gamma{i + 1}", look)
        log_axis(panel, "y")
    yield finish(figure, "Limiting activity coefficient")
