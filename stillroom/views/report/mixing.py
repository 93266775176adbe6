"""A binary's excess enthalpies, activity coefficients and Henry constants, beside what its fits calculate."""

import numpy as np

from stillroom.views.report.canvas import MOST, Canvas, Plots, X, condition, levels, line, log_axis
from stillroom.views.report.layout import finish, panels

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


def gammas(canvas: Canvas) -> Plots:
    """The fullest isotherms, and sources whose T varies: for those the fits are drawn at each point's own T."""
    rows = canvas.of_kind("gamma")
    if len(canvas.names) != 2 or rows.empty:
        return
    level = levels(rows, "T")
    isothermal = rows.groupby("source")["T"].transform(lambda T: len(T) >= 2 * T.round(1).nunique())
    groups = rows.groupby(level.astype(str).where(isothermal.astype(bool), rows.source))
    sets = sorted((own for _, own in groups), key=len, reverse=True)[:MOST]
    across = f"x1: {canvas.brief(0)}"
    figure, axes = panels(*[(across, "gamma1 (filled), gamma2 (open)")] * len(sets))
    for panel, own in zip(axes, sets, strict=True):
        own, isothermal = own.sort_values("x1"), levels(own, "T").nunique() == 1
        ends = f"{own['T'].min():.0f} to {own['T'].max():.0f} K"
        panel.set_title(condition(own, "T") if isothermal else ends, fontsize=9)
        canvas.scatter(panel, own, own.x1, own.gamma2, hollow=True)
        canvas.scatter(panel, own, own.x1, own.gamma1)
        state = {"T": own["T"].median(), "x1": X} if isothermal else {"T": own["T"], "x1": own.x1}
        for found, look in canvas.curves(canvas.of_liquids(), **state):
            for name in ("gamma1", "gamma2"):
                line(panel, found.x1, found, name, look)
        log_axis(panel, "y")
    yield finish(figure, "Activity coefficients")


def henry_constants(canvas: Canvas) -> Plots:
    """A panel for each solute. A fit's line joins what it calculates at the measured temperatures."""
    rows = canvas.of_kind("henry")
    if rows.empty:
        return
    solutes = {0 if x1 == 0 else 1: own for x1, own in rows.groupby("x1")}
    figure, axes = panels(*(("T / K", f"p/x of {canvas.brief(i)} / kPa") for i in solutes))
    for panel, own in zip(axes, solutes.values(), strict=True):
        canvas.scatter(panel, own, own["T"], own.henry / 1e3)
        fitted = canvas.residuals[canvas.residuals.point.isin(own.point)].sort_values("T")
        for fit, look in canvas.styled(canvas.of_liquids()):
            if len(found := fitted[fitted.fit == fit["fit"]]):
                panel.plot(found["T"], found.calculated / 1e3, marker="_", ms=14, **look)
        log_axis(panel, "y")
    yield finish(figure, "Henry constant")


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
