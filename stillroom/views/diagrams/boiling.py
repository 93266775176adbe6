"""A binary with its vapour: T-x-y and P-x-y, with the three-phase line where the liquid splits."""

import json
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from regress.common import ATMOSPHERE, Row
from regress.fits.activity.predict import implied_gammas
from stillroom.views.diagrams import binodal
from stillroom.views.diagrams.canvas import MOST, Canvas, X, levels, line, records
from stillroom.views.diagrams.drawing import HOLLOW, WHITE, Axis, Diagram, Diagrams, Look, Panel, grey
from stillroom.views.diagrams.liquids import each_liquid

RINGS = {"azeotrope": ("o", "measured azeotrope"), "vlle": ("s", "measured with three phases")}
DIAGONAL = [0, 1], [0, 1], Look(colour=grey(0.7), dashes="-", width=0.6)
OTHER = {"T": "P", "P": "T"}
Curves = list[tuple[Row, Look, pd.DataFrame]]


def _single_points(canvas: Canvas) -> pd.DataFrame:
    """Azeotropes, and three-phase points once for each liquid, with `x1` and `y1`."""
    if (single := canvas.of_kind("azeotrope", "vlle")).empty:
        return single
    azeotropes, liquids = canvas.of_kind("azeotrope"), each_liquid(canvas.of_kind("vlle"))
    return pd.concat([azeotropes.assign(y1=azeotropes.x1), liquids.assign(x1=liquids.x)], ignore_index=True)


def _unfitted(canvas: Canvas, rows: pd.DataFrame) -> bool:
    """Whether there are fits to points, and none is to these."""
    return bool(
        len(canvas.residuals) and set(rows.point.tolist()).isdisjoint(canvas.residuals.point.tolist())
    )


def _sets(canvas: Canvas, fits: list[Row]) -> Iterator[tuple[str, float, pd.DataFrame]]:
    """What is held, its value and the rows. Without any VLE, the single points nearest to one atmosphere.

    Without any point, as from a bank, the isobar of the fit's range that is nearest to it.
    """
    points, single = canvas.of_kind("vle", "xy"), _single_points(canvas)
    if fits and canvas.points.empty:
        yield "P", float(np.fmin(np.fmax(ATMOSPHERE, fits[0]["P_min"]), fits[0]["P_max"])), points
    isobar = points.series.to_numpy() == "isobar"
    level = np.where(isobar, levels(points, "P"), levels(points, "T"))
    sets = [
        (held, points[own & (level == at)])
        for held, own in (("P", isobar), ("T", ~isobar))
        for at in np.unique(level[own & ~np.isnan(level)])
    ]
    for held, rows in sorted(sets, key=lambda entry: (_unfitted(canvas, entry[1]), -len(entry[1]))):
        at = rows[held].median()
        near = np.abs(single[held].to_numpy() - at) <= (0.01 * at if held == "P" else 0.2)
        yield held, at, pd.concat([rows, single[near]], ignore_index=True) if near.any() else rows
    if not sets and len(single := single.dropna(subset=["T", "P"])):
        at = single.P[(single.P - ATMOSPHERE).abs().idxmin()]
        yield "P", at, single[(single.P - at).abs() <= 0.01 * at]


def _rings(panel: Panel, rows: pd.DataFrame, x: str, y: str) -> None:
    kinds, across, up = rows.kind.to_numpy(), rows[x].to_numpy(float), rows[y].to_numpy(float)
    for kind, (marker, label) in RINGS.items():
        if (own := (kinds == kind) & ~np.isnan(across + up)).any():
            panel.plot(
                across[own], up[own], Look(label, grey(0.3), marker=marker, size=9, fill=HOLLOW, edge=0.7)
            )


def _with_corners(canvas: Canvas, fit: Row, state: Row, band: bool) -> pd.DataFrame:
    """Bubble points, also at the two liquids of a gap and outside them, where a trace may move the vapour far."""
    found = canvas.predicted(fit, band, x1=X, **state)
    if (gaps := binodal.gaps(found)).empty:
        return found
    lean, rich, shares = gaps.x1_I.to_numpy(), gaps.x1_II.to_numpy(), X[4:-1:4]
    inside = [lean * (1 + 1e-5), rich - 1e-5 * (1 - rich)]
    more = np.concatenate([*inside, lean[0] * shares, 1 - (1 - rich[-1]) * shares])
    both = [found, canvas.predicted(fit, band, x1=more, **state)]
    return pd.concat(both, ignore_index=True).sort_values("x1")


def _curves(canvas: Canvas, fits: list[Row], state: Row) -> Curves:
    every = (
        (fit, look, _with_corners(canvas, fit, state, fit is fits[0])) for fit, look in canvas.styled(fits)
    )
    return [curve for curve in every if "y1" in curve[2]]


def _three_phases(panel: Panel, gaps: pd.DataFrame, name: str, look: Look) -> None:
    for gap in records(gaps):
        ends = [gap["x1_I"], gap["x1_II"], gap["y1"]]
        panel.plot([min(ends), max(ends)], [gap[name]] * 2, look._replace(marker="|"))
        what = "heteroazeotrope" if ends[0] < ends[2] < ends[1] else "vapour over two liquids"
        panel.plot(ends[2], gap[name], Look(f"calculated {what}", marker="*", size=10, fill=WHITE, layer=3))


def _liquids_below(canvas: Canvas, panel: Panel, curves: Curves) -> None:
    """Under an isobar, as far down as leaves the boiling curves most of the height."""
    if not canvas.has("lle", "vlle"):
        return
    rows, (bottom, top) = each_liquid(canvas.of_kind("lle")), panel.heights()
    low, boils = bottom - max(0.6 * (top - bottom), 10), []
    for fit, look, found in curves:
        gaps = binodal.gaps(found)
        boils.append((gaps if len(gaps) else found)["T"].min())
        if canvas.saw_liquids(fit) and boils[-1] > low:
            for gap in binodal.of_binary(partial(canvas.predicted, fit), low, boils[-1]):
                panel.plot(*gap.outline(), look)
    rows = rows[rows["T"].between(low, boils[0] if boils else bottom)]
    canvas.scatter(panel, rows, rows.x, rows["T"])


def _liquids_above(canvas: Canvas, panel: Panel, curves: Curves) -> None:
    """Over an isotherm. In an activity model the liquids do not depend on pressure."""
    bottom, top = panel.heights()
    for fit, look, found in curves:
        for gap in records(binodal.gaps(found)) if canvas.saw_liquids(fit) else ():
            for x in (gap["x1_I"], gap["x1_II"]):
                panel.plot([x, x], [gap["P"], top + 0.15 * (top - bottom)], look)


def _involatile(fits: list[Row]) -> int | None:
    """The component that every fit takes as involatile."""
    flags = [[bool(own.get("involatile")) for own in json.loads(fit["compounds"])] for fit in fits]
    return next((k for k in range(2) if flags and all(own[k] for own in flags)), None)


def _of_solution(
    canvas: Canvas, fits: list[Row], held: str, at: float, rows: pd.DataFrame, k: int
) -> list[Panel]:
    """The vapour is pure solvent. The curve ends soon after the data, since it runs away towards the pure solute."""
    name, solute = OTHER[held], rows.x1 if k == 0 else 1 - rows.x1
    panel = Panel(Axis(f"x{k + 1}: mole fraction of {canvas.brief(k)}"), canvas.axis(name))
    canvas.scatter(panel, rows, solute, rows[name])
    x = X * min(1.1 * solute.max(), (1 + 3 * solute.max()) / 4)
    for found, look in canvas.curves(fits, x1=x if k == 0 else 1 - x, **{held: at}):
        line(panel, x, found, name, look)
    return [panel]


def _of_vapors(canvas: Canvas, fits: list[Row], held: str, at: float, rows: pd.DataFrame) -> list[Panel]:
    """For x-y data alone."""
    panel = Panel(canvas.fraction(f"x1: mole fraction of {canvas.brief(0)}"), canvas.fraction("y1", "vapour"))
    canvas.scatter(panel, rows, rows.x1, rows.y1)
    panel.plot(*DIAGONAL)
    for _, look, found in _curves(canvas, fits, {held: at}):
        line(panel, found.x1, found, "y1", look)
    return [panel]


def _of_both(canvas: Canvas, fits: list[Row], held: str, at: float, rows: pd.DataFrame) -> list[Panel]:
    name, which = OTHER[held], "x1 (filled), y1 (open)" if len(rows) else "x1, y1"
    across = canvas.fraction(f"{which}: mole fraction of {canvas.brief(0)}", "liquid (filled), vapour (open)")
    left = Panel(across, canvas.axis(name))
    right = Panel(canvas.fraction("x1"), canvas.fraction("y1", "vapour"))
    canvas.scatter(left, rows, rows.y1, rows[name], hollow=True)
    canvas.scatter(left, rows, rows.x1, rows[name])
    canvas.scatter(right, rows, rows.x1, rows.y1)
    _rings(left, rows, "x1", name)
    _rings(right, rows, "x1", "y1")
    right.plot(*DIAGONAL)
    curves = _curves(canvas, fits, {held: at})
    for _, look, found in curves:
        line(left, found.x1, found, name, look)
        line(left, found.y1, found, name, look)
        line(right, found.x1, found, "y1", look)
        _three_phases(left, binodal.gaps(found), name, look)
    (_liquids_below if held == "P" else _liquids_above)(canvas, left, curves)
    return [left, right]


def _implied(canvas: Canvas, fits: list[Row], held: str, at: float, rows: pd.DataFrame) -> list[Panel]:
    """Activity coefficients need vapour pressures and a model of the vapour, which are the first fit's."""
    rows, across = rows[_mixed(rows)], canvas.fraction(f"x1: mole fraction of {canvas.brief(0)}")
    x, y = (np.array([rows[name], 1 - rows[name]]) for name in ("x1", "y1"))
    gammas = Panel(across, Axis("gamma1 (filled), gamma2 (open)", log=True))
    volatility = Panel(across, Axis(f"volatility relative to {canvas.brief(1)}", log=True), level=1)
    canvas.scatter(volatility, rows, rows.x1, y[0] * x[1] / (x[0] * y[1]))
    models = [fit for fit in fits if fit["model"] not in ("saft", "pc-saft")]
    if models:
        implied = implied_gammas(canvas.loaded(models[0]).fit, x, y, rows["T"].to_numpy(), rows.P.to_numpy())
        canvas.scatter(gammas, rows, rows.x1, implied[1], hollow=True)
        canvas.scatter(gammas, rows, rows.x1, implied[0])
        gammas.caption = f"the points rest on the vapour pressures of {canvas.label(models[0])}"
    for _, look, found in _curves(canvas, fits, {held: at}):
        for panel, name in ((gammas, "gamma1"), (gammas, "gamma2"), (volatility, "alpha12")):
            if name in found:
                # Inside a gap no one liquid exists, so its gamma would mean nothing.
                split = panel is gammas and "phases" in found
                line(panel, found.x1, found.where(found.phases == 1) if split else found, name, look)
    return [gammas, volatility] if models else [volatility]


def _mixed(rows: pd.DataFrame) -> np.ndarray:
    """Which rows have both components in both phases."""
    x, y = rows.x1.to_numpy(), rows.y1.to_numpy()
    return (x > 0) & (x < 1) & (y > 0) & (y < 1)


def diagrams(canvas: Canvas) -> Diagrams:
    if len(canvas.names) != 2:
        return
    fits = canvas.boiling(canvas.of_liquids("saft", "pc-saft"))
    sets, solute, implied = list(_sets(canvas, fits)), _involatile(fits), []
    for held, at, rows in canvas.first(sets):
        name, given = OTHER[held], (canvas, fits, held, at, rows)
        where = f"at {canvas.condition(rows if len(rows) else pd.DataFrame({held: [at]}), held)}"
        remarks = ["these points are not fitted"] if _unfitted(canvas, rows) else []
        if len(canvas.first(sets)) < len(sets):
            remarks.append(f"{MOST} of {len(sets)} conditions are drawn")
        remark = "; ".join(remarks)
        if solute is not None and len(rows):
            yield Diagram(f"{name}-x {where}", partial(_of_solution, *given, solute), remark)
            continue
        if len(rows) and rows[name].isna().all():
            yield Diagram(f"y-x {where}", partial(_of_vapors, *given), remark)
        else:
            yield Diagram(f"{name}-x-y and y-x {where}", partial(_of_both, *given), remark)
        if canvas.whole and _mixed(rows).any():
            title = f"Activity coefficients and volatility {where}"
            implied.append(Diagram(title, partial(_implied, *given), remark))
    yield from implied


def _locus(found: pd.DataFrame, kind: str) -> pd.DataFrame:
    """From bubble points along x1 at several T: the azeotrope or the three-phase point, where there is just one."""
    points = []
    for T, own in found.groupby("T"):
        if kind == "vlle":
            at = binodal.gaps(own)[["P", "y1"]].to_numpy()
        else:
            excess, values = (own.y1 - own.x1).to_numpy(), own[["P", "y1"]].to_numpy()
            k = np.flatnonzero(excess[:-1] * excess[1:] < 0)
            at = values[k] + (values[k + 1] - values[k]) * (excess[k] / (excess[k] - excess[k + 1]))[:, None]
        points.append([T, *(at[0] if len(at) == 1 else [np.nan] * 2)])
    return pd.DataFrame(points, columns=["T", "P", "y1"])


def _along_T(canvas: Canvas, rows: pd.DataFrame) -> list[Panel]:
    ups = {"P": canvas.axis("P"), "y1": canvas.fraction(f"y1: mole fraction of {canvas.brief(0)}", "vapour")}
    T, x = np.reshape(np.meshgrid(np.linspace(rows["T"].min(), rows["T"].max(), 15), X[1:-1]), (2, -1))
    fits = canvas.styled(canvas.boiling(canvas.of_liquids()))
    curves = [(canvas.predicted(fit, T=T, x1=x), look) for fit, look in fits]
    loci = [
        (_locus(found, kind), look) for found, look in curves if "y1" in found for kind in rows.kind.unique()
    ]
    panels = {name: Panel(canvas.axis("T"), up) for name, up in ups.items()}
    for name, panel in panels.items():
        canvas.scatter(panel, rows, rows["T"], rows[name])
        _rings(panel, rows, "T", name)
        for locus, look in loci:
            panel.plot(locus["T"], locus[name], look)
    return list(panels.values())


def single_points(canvas: Canvas) -> Diagrams:
    """Azeotropes and three-phase points along T, since few of them lie on an isobar that is drawn."""
    if len(canvas.names) == 2 and canvas.has("azeotrope", "vlle"):
        rows = _single_points(canvas).drop_duplicates("point")
        if levels(rows, "T").nunique() > 1:
            yield Diagram("Azeotropes and three-phase points", partial(_along_T, canvas, rows))
