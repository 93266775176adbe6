"""The field's own plots, for one system."""

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from regress.common import ATMOSPHERE, Row
from regress.fits import MODELS
from regress.models.activity import ACTIVITY
from regress.models.pure import alcoholometry
from stillroom.store.tables import Tables
from stillroom.views import aroma, filters
from stillroom.views.report import boiling, liquids, mixing, triangles
from stillroom.views.report.canvas import MOST, STYLE, Canvas, Plots, X, line, log_axis, records
from stillroom.views.report.layout import finish, panels

STRENGTHS = np.linspace(0, 100, 51)  # % ABV
SATURATION = [name for name, recipe in MODELS.items() if recipe.gives_vapor_pressure] + ["saft", "pc-saft"]


def _across(values: pd.Series, count: int) -> np.ndarray:
    return np.linspace(values.min(), values.max(), count)


def _volatility(canvas: Canvas) -> Plots:
    rows = canvas.of_kind("dilute")
    dilute = set(canvas.results.volatility.fit.tolist())
    fits = canvas.boiling([fit for fit in canvas.records if fit["fit"] in dilute])[:4]
    if rows.empty and not fits:
        return
    # A row that gives K alone has the volatility that its fit made of that.
    implied = canvas.residuals[canvas.residuals.variable == "alpha_ethanol"].groupby("point").measured.first()
    rows = rows.assign(alpha_ethanol=rows.alpha_ethanol.fillna(rows.point.map(implied)))
    across = "x_ethanol, mole fraction"
    figure, axes = panels((across, "K = y/x"), (across, "volatility relative to ethanol"))
    curves = list(canvas.curves(fits, x2=X, P=rows.P.median() if len(rows) else ATMOSPHERE))
    for own, name in zip(axes, ("K1", "alpha_ethanol"), strict=True):
        canvas.scatter(own, rows, rows.x_ethanol, rows[name])
        for found, look in curves:
            line(own, X, found, name, look)
    axes[0].set_yscale("log")
    axes[0].yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes[0].yaxis.set_major_formatter("{x:g}")
    axes[0].yaxis.set_minor_formatter(NullFormatter())
    yield finish(figure, "Volatility at high dilution")
    yield _against_strength(canvas, rows, fits)


def _against_strength(canvas: Canvas, rows: pd.DataFrame, fits: list[Row]) -> tuple[str, Figure]:
    across = "alcoholic strength of the liquid / % ABV"
    figure, axes = panels(
        (across, "volatility relative to ethanol"), (across, "volatility relative to water")
    )
    canvas.scatter(axes[0], rows, alcoholometry.strength(rows.x_ethanol), rows.alpha_ethanol)
    for found, look in canvas.curves(fits, abv=STRENGTHS, P=rows.P.median() if len(rows) else ATMOSPHERE):
        for own, name in zip(axes, ("alpha_ethanol", "alpha_water"), strict=True):
            line(own, STRENGTHS, found, name, look)
    for own in axes:
        own.axhline(1, color="black", lw=0.5)
        log_axis(own, "y")
    first = canvas.results.volatility[canvas.results.volatility.fit.isin([fit["fit"] for fit in fits[:1]])]
    for row in first.dropna(subset="crossing_abv").to_dict("records"):
        label = f"crosses ethanol's at {aroma.crossing(row)} % ABV"
        axes[0].plot(row["crossing_abv"], 1, "o", color="#D55E00", mfc="white", ms=7, mew=1.5, label=label)
    return finish(figure, "Volatility against alcoholic strength")


def _parity(canvas: Canvas) -> Plots:
    kinds = ["ternary_vle", "multicomponent_vle", *(["vlle", "azeotrope"] if len(canvas.names) > 2 else [])]
    rows = canvas.residuals[canvas.residuals.kind.isin(kinds)].dropna(subset="calculated")
    scale = np.where(rows.variable == "P", 1e-3, 1.0)
    rows = rows.assign(measured=rows.measured * scale, calculated=rows.calculated * scale)
    for fit, own in list(rows.groupby("fit"))[:MOST]:
        isothermal = (own.series == "isotherm").mean() > 0.5 or "T" not in set(own.variable)
        labels = {"P": "P / kPa"} if isothermal else {"T": "T / K"}
        labels |= {f"y{i + 1}": f"y{i + 1}: {canvas.brief(i)}" for i in range(len(canvas.names))}
        if not (names := {name: label for name, label in labels.items() if name in set(own.variable)}):
            continue
        figure, axes = panels(*((f"measured {label}", f"calculated {label}") for label in names.values()))
        for panel, name in zip(axes, names, strict=True):
            chosen = own[own.variable == name]
            panel.axline((chosen.measured.min(),) * 2, slope=1, color="black", lw=0.7)
            canvas.scatter(panel, chosen, chosen.measured, chosen.calculated)
        yield finish(figure, f"Parity, {fit.split(':')[0]}")


def _density(canvas: Canvas) -> Plots:
    groups = list(canvas.of_kind("density").groupby("x1", dropna=False))
    for x1, rows in [groups[k] for k in sorted({0, len(groups) // 2, len(groups) - 1})] if groups else ():
        elsewhere = (canvas.fits.x1_min - x1).abs() > 1e-4
        tait = records(canvas.fits[(canvas.fits.model == "tait") & ~elsewhere])
        fits = tait + canvas.of_models("pc-saft") + canvas.of_models("saft")
        isotherms = rows.P.max() - rows.P.min() > 1e6
        figure, (axes,) = panels(("P / MPa" if isotherms else "T / K", "density / (kg/m3)"))
        canvas.scatter(axes, rows, rows.P / 1e6 if isotherms else rows["T"], rows.rho)
        lines = list(rows.groupby(rows["T"].round())) if isotherms else [(None, rows)]
        for T, own in lines[:: 1 + len(lines) // 9]:
            state = {"T": _across(own["T"], 12), "P": np.nan_to_num(own.P.median(), nan=ATMOSPHERE)}
            if isotherms:
                state = {"T": own["T"].median(), "P": _across(own.P, 12)}
                end = own.P.max() / 1e6, own.rho.max()
                axes.annotate(f"{T:.0f} K", end, (-26, 5), textcoords="offset points", fontsize=7)
            for fit, look in canvas.styled(fits[:2]):
                mixed = {"x1": x1} if fit["model"] != "tait" and not np.isnan(x1) else {}
                if len(found := canvas.predicted(fit, fit is fits[0], **state, **mixed)):
                    across = found.P / 1e6 if isotherms else found["T"]
                    line(axes, across, found, "rho", look)
        title = "Density isotherms" if isotherms else "Density"
        yield finish(figure, title if np.isnan(x1) else f"{title} at x1 = {x1:g}")


def _vapor_pressure(canvas: Canvas) -> Plots:
    rows, fits = canvas.of_kind("vapor_pressure"), canvas.of_models(*SATURATION)
    if rows["T"].nunique() < 2:
        return
    kept = rows[rows.status != "rejected"] if (rows.status != "rejected").sum() > 1 else rows
    ends = kept.loc[[kept["T"].idxmin(), kept["T"].idxmax()]]
    slope = np.diff(np.log(ends.P))[0] / (np.diff(1 / ends["T"])[0] or 1.0)
    left = "1000 K / T", "ln P minus the line through the ends"
    right = "T / K", "100 (measured / calculated - 1)"
    figure, axes = panels(left, right) if fits else panels(left)

    def arc(T: np.ndarray, P: np.ndarray) -> np.ndarray:
        return np.log(P / ends.P.iloc[0]) - slope * (1 / T - 1 / ends["T"].iloc[0])

    canvas.scatter(axes[0], rows, 1e3 / rows["T"], arc(rows["T"], rows.P))
    for found, look in canvas.curves(fits, T=_across(rows["T"], 60)):
        bent = found.assign(
            **{name: arc(found["T"], found[name]) for name in found.filter(["P", "P_low", "P_high"])}
        )
        line(axes[0], 1e3 / found["T"], bent, "P", look)
    rows = rows.sort_values("T")
    for found, look in canvas.curves(fits[:1], T=rows["T"]):
        relative = 100 * (found[["P", "P_low", "P_high"]].div(found.P, axis=0) - 1)
        line(axes[1], found["T"], relative, "P", look)
        canvas.scatter(axes[1], rows, rows["T"], 100 * (rows.P / found.P.to_numpy() - 1))
    yield finish(figure, "Vapour pressure: arc and deviations")


def _against_T(canvas: Canvas) -> Plots:
    gaps = canvas.residuals[canvas.residuals.variable == "dCp"].drop_duplicates("point")
    gap_label = "Cp(gas) - Cp(liquid) / (J/(mol K))"
    cp = canvas.of_kind("heat_capacity")
    liquid = cp[cp.phase == "liquid"]
    for title, rows, y, name, label, models in (
        ("Heat-capacity difference", gaps, gaps.measured, "dCp", gap_label, ["simcor"]),
        ("Heat capacity of the liquid", liquid, liquid.cp, "cp", "Cp / (J/(mol K))", ["cp"]),
    ):
        if len(rows):
            figure, (axes,) = panels(("T / K", label))
            canvas.scatter(axes, rows, rows["T"], y)
            for found, look in canvas.curves(canvas.of_models(*models), T=_across(rows["T"], 40)):
                line(axes, found["T"], found, name, look)
            yield finish(figure, title)


def _residuals(canvas: Canvas) -> Plots:
    """Of the first fit of each model; Tait's fits, one a composition, go together."""
    fits = canvas.fits.assign(model=filters.as_asked(canvas.fits))
    rows = canvas.residuals.merge(fits[["fit", "model"]])
    rows = rows[(rows.model == "tait") | rows.fit.isin(fits.drop_duplicates("model").fit)]
    for model, own in list(rows.groupby("model", sort=False))[:MOST]:
        # A mixture's fit also holds rows of its binaries, whose x1 is another component's.
        own = (
            own[own.system == canvas.system]
            if model in (*ACTIVITY, "auto") and len(canvas.names) > 2
            else own
        )
        wanted: tuple[str, ...] = (
            "T",
            "P",
            "y1",
            "alpha_ethanol",
            "rho",
            "cp",
            "dCp",
            "gamma_inf",
            "hE",
            "hvap",
        )
        wanted += ("gamma1", "gamma2", "gamma3", "henry")
        if not (names := [name for name in wanted if name in set(own.variable)][:3]):
            continue
        own = own[own.variable.isin(names)]
        own = own.assign(x1=own.x1.fillna((own.x1_I + own.x1_II) / 2))
        axis = next((name for name in ("x_ethanol", "x1") if own[name].nunique() > 2), "T")
        units = {"T": " / K", "y1": "", "hE": " / (J/mol)"}
        across = {"T": "T / K", "x1": "x1 of each binary" if model == "nrtl-b" else "x1"}.get(axis, axis)
        labels = [
            (
                "T / K" if name == "henry" else across,
                f"{name}, measured - calculated{units.get(name, ' / %')}",
            )
            for name in names
        ]
        figure, axes = panels(*labels)
        for panel, name in zip(axes, names, strict=True):
            chosen = own[own.variable == name]
            gap = chosen.measured - chosen.calculated
            shown = gap if name in units else 100 * gap / chosen.measured.abs()
            panel.axhline(0, color="black", lw=0.7)
            canvas.scatter(panel, chosen, chosen["T" if name == "henry" else axis], shown)
        yield finish(figure, f"Residuals, {model}")


def figures(results: Tables, system: str) -> dict[str, Figure]:
    canvas = Canvas(results, system)
    with rc_context(STYLE):
        phases = (boiling.diagrams, boiling.single_points, liquids.solubilities, triangles.tie_lines)
        others = (
            _volatility,
            _parity,
            mixing.enthalpies,
            mixing.gammas,
            mixing.limits,
            mixing.henry_constants,
            _density,
            _vapor_pressure,
            _against_T,
        )
        return dict(
            plot for draw in (*phases, *others, _residuals, liquids.residuals) for plot in draw(canvas)
        )
