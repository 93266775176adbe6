"""A binary with its vapour: T-x-y and P-x-y, with the three-phase line where the liquid splits."""

import json
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regress.common import ATMOSPHERE, Row
from stillroom.views.report import binodal
from stillroom.views.report.canvas import MOST, Canvas, Plots, X, condition, levels, line, records
from stillroom.views.report.layout import finish, panels
from stillroom.views.report.liquids import each_liquid

SCALE = {"T": 1.0, "P": 1e-3}
AXIS = {"T": "T / K", "P": "P / kPa"}
RINGS = {"azeotrope": ("o", "measured azeotrope"), "vlle": ("s", "measured with three phases")}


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
    isobar = points.series == "isobar"
    groups = points.groupby([points.series, levels(points, "P").where(isobar, levels(points, "T"))])
    sets = [("P" if series == "isobar" else "T", rows) for (series, _), rows in groups]
    for held, rows in sorted(sets, key=lambda entry: (_unfitted(canvas, entry[1]), -len(entry[1])))[:MOST]:
        at = rows[held].median()
        near = (single[held] - at).abs() <= (0.01 * at if held == "P" else 0.2)
        yield held, at, pd.concat([rows, single[near]], ignore_index=True)
    if not sets and len(single := single.dropna(subset=["T", "P"])):
        at = single.P[(single.P - ATMOSPHERE).abs().idxmin()]
        yield "P", at, single[(single.P - at).abs() <= 0.01 * at]


def _rings(axes: Axes, rows: pd.DataFrame, x: str, y: str, scale: float = 1.0) -> None:
    kinds, across, up = rows.kind.to_numpy(), rows[x].to_numpy(float), rows[y].to_numpy(float) * scale
    for kind, (marker, label) in RINGS.items():
        if (own := (kinds == kind) & ~np.isnan(across + up)).any():
            axes.plot(across[own], up[own], marker, color="0.3", mfc="none", mew=0.7, ms=9, label=label)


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


def _three_phases(axes: Axes, gaps: pd.DataFrame, name: str, look: Row) -> None:
    for gap in records(gaps):
        ends, level = [gap["x1_I"], gap["x1_II"], gap["y1"]], gap[name] * SCALE[name]
        axes.plot([min(ends), max(ends)], [level] * 2, marker="|", **look)
        what = "heteroazeotrope" if ends[0] < ends[2] < ends[1] else "vapour over two liquids"
        axes.plot(
            ends[2], level, "*", color="black", mfc="white", ms=10, zorder=3, label=f"calculated {what}"
        )


def _liquids_below(canvas: Canvas, axes: Axes, curves: list[tuple[Row, Row, pd.DataFrame]]) -> None:
    """Under an isobar, as far down as leaves the boiling curves most of the height."""
    rows, (bottom, top) = each_liquid(canvas.of_kind("lle")), axes.dataLim.intervaly
    low, boils = bottom - max(0.6 * (top - bottom), 10), []
    for fit, look, found in curves:
        gaps = binodal.gaps(found)
        boils.append((gaps if len(gaps) else found)["T"].min())
        if canvas.saw_liquids(fit) and boils[-1] > low:
            for gap in binodal.of_binary(partial(canvas.predicted, fit), low, boils[-1]):
                axes.plot(*gap.outline(), **look)
    rows = rows[rows["T"].between(low, boils[0] if boils else bottom)]
    canvas.scatter(axes, rows, rows.x, rows["T"])


def _liquids_above(canvas: Canvas, axes: Axes, curves: list[tuple[Row, Row, pd.DataFrame]]) -> None:
    """Over an isotherm. In an activity model the liquids do not depend on pressure."""
    top = axes.dataLim.y1 + 0.15 * axes.dataLim.height
    for fit, look, found in curves:
        for gap in records(binodal.gaps(found)) if canvas.saw_liquids(fit) else ():
            for x in (gap["x1_I"], gap["x1_II"]):
                axes.plot([x, x], [gap["P"] * SCALE["P"], top], **look)


def _involatile(fits: list[Row]) -> int | None:
    """The component that every fit takes as involatile."""
    flags = [[bool(own.get("involatile")) for own in json.loads(fit["compounds"])] for fit in fits]
    return next((k for k in range(2) if flags and all(own[k] for own in flags)), None)


def _of_solution(canvas: Canvas, fits: list[Row], k: int, held: str, at: float, rows: pd.DataFrame) -> Figure:
    """The vapour is pure solvent. The curve ends soon after the data, since it runs away towards the pure solute."""
    name, solute = "T" if held == "P" else "P", rows.x1 if k == 0 else 1 - rows.x1
    figure, (axes,) = panels((f"x{k + 1}: mole fraction of {canvas.brief(k)}", AXIS[name]))
    canvas.scatter(axes, rows, solute, rows[name] * SCALE[name])
    x = X * min(1.1 * solute.max(), (1 + 3 * solute.max()) / 4)
    for found, look in canvas.curves(fits, x1=x if k == 0 else 1 - x, **{held: at}):
        line(axes, x, found, name, look, SCALE[name])
    return figure


def _of_vapors(canvas: Canvas, fits: list[Row], state: Row, rows: pd.DataFrame) -> Figure:
    """For x-y data alone."""
    figure, (axes,) = panels((f"x1: mole fraction of {canvas.brief(0)}", "y1"))
    canvas.scatter(axes, rows, rows.x1, rows.y1)
    axes.plot([0, 1], [0, 1], color="0.7", lw=0.6)
    for fit, look in canvas.styled(fits):
        if "y1" in (found := _with_corners(canvas, fit, state, fit is fits[0])):
            line(axes, found.x1, found, "y1", look)
    return figure


def diagrams(canvas: Canvas) -> Plots:
    fits = canvas.boiling(canvas.of_liquids("saft", "pc-saft"))
    for held, at, rows in _sets(canvas, fits) if len(canvas.names) == 2 else ():
        name = "T" if held == "P" else "P"
        where, remark = (
            f"at {condition(rows if len(rows) else pd.DataFrame({held: [at]}), held)}",
            "these points are not fitted" if _unfitted(canvas, rows) else "",
        )
        if (k := _involatile(fits)) is not None and len(rows):
            yield finish(_of_solution(canvas, fits, k, held, at, rows), f"{name}-x {where}", remark)
            continue
        across, scale = (
            f"{'x1 (filled), y1 (open)' if len(rows) else 'x1, y1'}: mole fraction of {canvas.brief(0)}",
            SCALE[name],
        )
        if len(rows) and rows[name].isna().all():
            yield finish(_of_vapors(canvas, fits, {held: at}, rows), f"y-x {where}", remark)
            continue
        figure, (left, right) = panels((across, AXIS[name]), ("x1", "y1"))
        canvas.scatter(left, rows, rows.y1, rows[name] * scale, hollow=True)
        canvas.scatter(left, rows, rows.x1, rows[name] * scale)
        canvas.scatter(right, rows, rows.x1, rows.y1)
        _rings(left, rows, "x1", name, scale)
        _rings(right, rows, "x1", "y1")
        right.plot([0, 1], [0, 1], color="0.7", lw=0.6)
        curves = [
            (fit, look, _with_corners(canvas, fit, {held: at}, fit is fits[0]))
            for fit, look in canvas.styled(fits)
        ]
        curves = [curve for curve in curves if "y1" in curve[2]]
        for _, look, found in curves:
            line(left, found.x1, found, name, look, scale)
            line(left, found.y1, found, name, look, scale)
            line(right, found.x1, found, "y1", look)
            _three_phases(left, binodal.gaps(found), name, look)
        (_liquids_below if held == "P" else _liquids_above)(canvas, left, curves)
        yield finish(figure, f"{name}-x-y and y-x {where}", remark)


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


def single_points(canvas: Canvas) -> Plots:
    """Azeotropes and three-phase points along T, since few of them lie on an isobar that is drawn."""
    rows = _single_points(canvas).drop_duplicates("point")
    if len(canvas.names) != 2 or levels(rows, "T").nunique() < 2:
        return
    figure, axes = panels((AXIS["T"], AXIS["P"]), (AXIS["T"], f"y1: mole fraction of {canvas.brief(0)}"))
    T, x = np.reshape(np.meshgrid(np.linspace(rows["T"].min(), rows["T"].max(), 15), X[1:-1]), (2, -1))
    fits = canvas.styled(canvas.boiling(canvas.of_liquids()))
    curves = [(canvas.predicted(fit, T=T, x1=x), look) for fit, look in fits]
    loci = [
        (_locus(found, kind), look) for found, look in curves if "y1" in found for kind in rows.kind.unique()
    ]
    for panel, name, scale in zip(axes, ("P", "y1"), (SCALE["P"], 1.0), strict=True):
        canvas.scatter(panel, rows, rows["T"], rows[name] * scale)
        _rings(panel, rows, "T", name, scale)
        for locus, look in loci:
            panel.plot(locus["T"], locus[name] * scale, **look)
    yield finish(figure, "Azeotropes and three-phase points")
