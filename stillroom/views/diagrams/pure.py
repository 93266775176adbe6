"""Densities, vapour pressures and heat capacities."""

from functools import partial

import numpy as np
import pandas as pd

from regress.common import ATMOSPHERE
from regress.fits import MODELS
from stillroom.views.diagrams.canvas import Canvas, line, records
from stillroom.views.diagrams.drawing import Axis, Diagram, Diagrams, Panel, Text

SATURATION = [name for name, recipe in MODELS.items() if recipe.gives_vapor_pressure] + ["saft", "pc-saft"]


def _across(values: pd.Series, count: int) -> np.ndarray:
    return np.linspace(values.min(), values.max(), count)


def _density(canvas: Canvas, x1: float, rows: pd.DataFrame, isotherms: bool) -> list[Panel]:
    elsewhere = (canvas.fits.x1_min - x1).abs() > 1e-4
    tait = records(canvas.fits[(canvas.fits.model == "tait") & ~elsewhere])
    fits, across = tait + canvas.of_models("pc-saft") + canvas.of_models("saft"), "P" if isotherms else "T"
    panel = Panel(
        canvas.axis("P", usual="MPa") if isotherms else canvas.axis("T"), canvas.axis("rho", "density")
    )
    canvas.scatter(panel, rows, rows[across], rows.rho)
    lines = list(rows.groupby(rows["T"].round())) if isotherms else [(np.nan, rows)]
    for T, own in lines[:: 1 + len(lines) // 9]:
        state = {"T": _across(own["T"], 12), "P": np.nan_to_num(own.P.median(), nan=ATMOSPHERE)}
        if isotherms:
            state = {"T": own["T"].median(), "P": _across(own.P, 12)}
            panel.texts.append(
                Text(canvas.units.text("T", T, form=".0f"), own.P.max(), own.rho.max(), (-26, 3))
            )
        for fit, look in canvas.styled(fits if canvas.whole else fits[:2]):
            mixed = {"x1": x1} if fit["model"] != "tait" and not np.isnan(x1) else {}
            if len(found := canvas.predicted(fit, fit is fits[0], **state, **mixed)):
                line(panel, found[across], found, "rho", look)
    return [panel]


def densities(canvas: Canvas) -> Diagrams:
    """For the report: at the first, the middle and the last composition."""
    groups = list(canvas.of_kind("density").groupby("x1", dropna=False)) if canvas.has("density") else []
    for k, (x1, rows) in enumerate(groups):
        if canvas.whole or k in (0, len(groups) // 2, len(groups) - 1):
            isotherms = rows.P.max() - rows.P.min() > 1e6
            title = "Density isotherms" if isotherms else "Density"
            title = title if np.isnan(x1) else f"{title} at x1 = {x1:g}"
            yield Diagram(title, partial(_density, canvas, x1, rows, isotherms))


def _arc(canvas: Canvas, rows: pd.DataFrame) -> list[Panel]:
    fits = canvas.of_models(*SATURATION)
    kept = rows[rows.status != "rejected"] if (rows.status != "rejected").sum() > 1 else rows
    ends = kept.loc[[kept["T"].idxmin(), kept["T"].idxmax()]]
    slope = np.diff(np.log(ends.P))[0] / (np.diff(1 / ends["T"])[0] or 1.0)
    left = Panel(
        Axis("1000 K / T"), Axis("ln P minus the line through the ends", baseline=(*ends["T"], *ends.P))
    )
    right = Panel(canvas.axis("T"), Axis("100 (measured / calculated - 1)"))

    def arc(T: np.ndarray, P: np.ndarray) -> np.ndarray:
        return np.log(P / ends.P.iloc[0]) - slope * (1 / T - 1 / ends["T"].iloc[0])

    canvas.scatter(left, rows, 1e3 / rows["T"], arc(rows["T"], rows.P))
    for found, look in canvas.curves(fits, T=_across(rows["T"], 60)):
        bent = found.assign(
            **{name: arc(found["T"], found[name]) for name in found.filter(["P", "P_low", "P_high"])}
        )
        line(left, 1e3 / found["T"], bent, "P", look)
    rows = rows.sort_values("T")
    for found, look in canvas.curves(fits[:1], T=rows["T"]):
        relative = 100 * (found[["P", "P_low", "P_high"]].div(found.P, axis=0) - 1)
        line(right, found["T"], relative, "P", look._replace(fitted=False))  # it is zero whatever the fit
        canvas.scatter(right, rows, rows["T"], 100 * (rows.P / found.P.to_numpy() - 1))
    return [left, right] if fits else [left]


def _against_T(canvas: Canvas, rows: pd.DataFrame, name: str, up: Axis, models: list[str]) -> list[Panel]:
    panel = Panel(canvas.axis("T"), up)
    canvas.scatter(panel, rows, rows["T"], rows[name])
    for found, look in canvas.curves(canvas.of_models(*models), T=_across(rows["T"], 40)):
        if name in found:
            line(panel, found["T"], found, name, look)
    return [panel]


def saturation(canvas: Canvas) -> Diagrams:
    if len(canvas.names) > 1:
        return
    rows, cp = canvas.of_kind("vapor_pressure"), canvas.of_kind("heat_capacity")
    if rows["T"].nunique() > 1:
        yield Diagram("Vapour pressure: arc and deviations", partial(_arc, canvas, rows))
    gaps = canvas.residuals[canvas.residuals.variable == "dCp"].drop_duplicates("point")
    gap = canvas.axis("dCp", "Cp(gas) - Cp(liquid)")
    plain = [
        ("Heat-capacity difference", gaps.assign(dCp=gaps.measured), "dCp", gap, ["simcor"]),
        ("Heat capacity of the liquid", cp[cp.phase == "liquid"], "cp", canvas.axis("cp", "Cp"), ["cp"]),
    ]
    if canvas.whole:
        plain.insert(0, ("Vapour pressure", rows, "P", canvas.axis("P")._replace(log=True), SATURATION))
        heats = canvas.of_kind("vaporization_enthalpy")
        plain.append(
            ("Enthalpy of vaporisation", heats, "hvap", canvas.axis("hvap", usual="kJ/mol"), SATURATION)
        )
    for title, own, name, up, models in plain:
        if len(own):
            yield Diagram(title, partial(_against_T, canvas, own, name, up, models))
