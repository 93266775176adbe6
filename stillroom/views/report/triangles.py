"""Tie lines of three or more components: triangles, and how each component divides between the liquids."""

import textwrap
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from regress.common import Array, Row
from regress.core import numbered
from stillroom.views.report import binodal
from stillroom.views.report.binodal import fractions, liquids
from stillroom.views.report.canvas import Canvas, Plots, condition, cross_out, levels, log_axis
from stillroom.views.report.layout import finish, panels
from stillroom.views.text import short

MOST = 3  # temperatures, and as many pressures
CORNERS = np.array([[0.0, 0.0], [0.5, np.sqrt(0.75)], [1.0, 0.0]])
SHAPES = "osD^v<>ph"


def _lines(axes: Axes, ends: Array, **look: Any) -> None:
    """Straight lines (lines, 2, 2 coordinates), as one artist."""
    if len(ends):
        axes.plot(*np.concatenate([ends, np.nan * ends[:, :1]], axis=1).reshape(-1, 2).T, **look)


def _marks(axes: Axes, x: Array, marker: str, label: str, color: str = "black", **look: Any) -> None:
    if np.isfinite(x).any():
        axes.plot(*(x @ CORNERS).T, marker, color=color, label=label, **look)


def _frame(axes: Axes, names: list[str]) -> None:
    """Each side has the scale of the component at whose corner it ends, going clockwise."""
    axes.set(aspect="equal", xlim=(-0.07, 1.07), ylim=(-0.17, 0.97))
    axes.set_axis_off()
    for k, offset in enumerate([(0, -8), (-11, 3), (11, 3)]):
        for share in np.arange(10) / 10:
            ends = np.roll([[share, 0, 1 - share], [share, 1 - share, 0]], k, axis=1) @ CORNERS
            axes.plot(*ends.T, color="0.9" if share else "0.3", lw=0.6, zorder=0 if share else 1)
            if text := {0.2: "0.2", 0.4: "0.4", 0.5: f"x{k + 1}", 0.6: "0.6", 0.8: "0.8"}.get(share):
                look: Row = {"ha": "center", "va": "center", "fontsize": 7, "color": "0.4"}
                axes.annotate(text, ends[0], offset, textcoords="offset points", **look)
    places = [(-0.06, -0.06, "left", "top"), (0.5, 0.89, "center", "bottom"), (1.06, -0.06, "right", "top")]
    for k, (name, (x, y, ha, va)) in enumerate(zip(names, places, strict=True)):
        text = textwrap.fill(f"{short(name, 84)} ({k + 1})", 72 if k == 1 else 38)
        axes.text(x, y, text, ha=ha, va=va, fontsize=8)


def _measured(canvas: Canvas, axes: Axes, rows: pd.DataFrame) -> None:
    ends, rejected = liquids(rows, 3) @ CORNERS, (rows.status == "rejected").to_numpy()
    whole = np.isfinite(ends).all(axis=(1, 2))
    for source in rows.source.unique():
        own = (rows.source == source).to_numpy() & whole
        _lines(axes, ends[own & ~rejected], color=canvas.looks[source][0], lw=1.1)
    _lines(axes, ends[whole & rejected], color="0.5", lw=1, ls=":", label="rejected tie line")
    vlle, azeotropes = rows[rows.kind == "vlle"], rows[rows.kind == "azeotrope"]
    across, up = (fractions(vlle, "y", 3) @ CORNERS).T
    canvas.scatter(axes, vlle, across, up, hollow=True)
    for liquid in (ends[:, 0], ends[:, 1]):
        canvas.scatter(axes, rows, *liquid.T)
    canvas.scatter(axes, azeotropes, *(fractions(azeotropes, "x", 3) @ CORNERS).T)
    _marks(axes, fractions(azeotropes, "x", 3), "o", "measured azeotrope", mfc="none", ms=10)


def _through_middles(canvas: Canvas, fit: Row, rows: pd.DataFrame, held: str) -> pd.DataFrame:
    """The stable state at the middle of each tie line that is not rejected, indexed as the rows."""
    middles = liquids(rows, len(canvas.names)).mean(axis=1)
    used = np.isfinite(middles).all(axis=1) & (rows.status != "rejected").to_numpy()
    if not used.any():
        return pd.DataFrame()
    feeds = middles[used] / middles[used].sum(axis=1, keepdims=True)
    state = {numbered("x", i): x for i, x in enumerate(feeds.T[:-1])} | {held: rows[held][used]}
    found = canvas.predicted(fit, **state)
    return found.set_axis(rows.index[used]) if "phases" in found else pd.DataFrame()


def _calculated(axes: Axes, found: pd.DataFrame, vapours: Array, name: str) -> None:
    """Tie lines, and each vapour joined to the measured one."""
    look: Row = {"color": "black", "lw": 0.6, "ls": (0, (5, 3)), "marker": ".", "ms": 4}
    _lines(axes, liquids(found.dropna(subset="x1_I"), 3) @ CORNERS, label=f"{name}: tie line", **look)
    unsplit = fractions(found[found.phases != 2], "x", 3)
    _marks(axes, unsplit, "s", f"{name}: not two liquids at this tie line's middle", mfc="none", ms=6)
    if (given := np.isfinite(vapours[:, 0])).any():
        y = fractions(found, "y", 3)[given]
        _lines(axes, np.stack([y, vapours[given]], axis=1) @ CORNERS, color="0.5", lw=0.5)
        _marks(axes, y, "^", f"{name}: vapour", ms=3)


def _triangle(canvas: Canvas, axes: Axes, rows: pd.DataFrame, fits: list[Row], held: str) -> None:
    _frame(axes, canvas.names)
    _measured(canvas, axes, rows)
    hints = liquids(rows, 3).mean(axis=1)
    hints = hints[np.isfinite(hints[:, 0])]
    for fit, look in canvas.styled(fits):
        flash = partial(canvas.predicted, fit, **{held: rows[held].median()})
        curve, name = binodal.of_ternary(flash, hints / hints.sum(axis=1, keepdims=True)), look["label"]
        if curve.parts:
            path = np.vstack([np.vstack([own, np.nan * own[:1]]) for own in curve.parts])
            look["label"] = f"{name}: binodal"
            axes.plot(*(path @ CORNERS).T, **look)
        elif not len(curve.three) and (rows.kind != "azeotrope").any():
            axes.plot([], [], " ", label=f"{name} gives one liquid here")
        if fit is fits[0]:
            _marks(axes, curve.three, ".", f"{name}: three liquids", color="#D55E00", ms=5, zorder=1)


def _distribution(canvas: Canvas, axes: Axes, rows: pd.DataFrame, found: pd.DataFrame, name: str) -> None:
    """The liquids are told apart by the component in which they always differ most."""
    count = len(canvas.names)
    measured, calculated = liquids(rows, count), liquids(found.reindex(rows.index), count)
    line = measured[:, 1] - measured[:, 0]
    key = int(np.abs(line).min(axis=0).argmax())
    line = line * np.sign(line[:, [key]])
    if (measured == 0).any():
        axes.set_title("fractions measured as zero are off the scale", fontsize=8, color="0.4")
    for ends in (measured, calculated):
        turned = ((ends[:, 1] - ends[:, 0]) * line).sum(axis=1) < 0
        ends[turned] = ends[turned, ::-1]
        ends[ends <= 0] = np.nan
    for i, shape in zip(range(count), SHAPES, strict=False):
        label = f"{canvas.brief(i)} ({i + 1})"
        axes.plot(*measured[..., i].T, shape, color="0.25", mfc="none", mew=0.7, ms=5.5, label=label)
        cross_out(axes, rows, *measured[..., i].T)
        if len(found):
            _lines(axes, np.stack([measured[..., i], calculated[..., i]], axis=1), color="0.6", lw=0.6)
            axes.plot(*calculated[..., i].T, ".", color="black", ms=4, label=f"{name}: calculated")
    axes.set_xlabel(f"mole fraction in the liquid poorer in component {key + 1}")
    axes.set_ylabel(f"mole fraction in the liquid richer in component {key + 1}")
    axes.set_box_aspect(1)
    log_axis(axes, "x")
    log_axis(axes, "y")


def _sets(canvas: Canvas) -> Iterator[tuple[str, pd.DataFrame, str, bool]]:
    """A few sets of rows from the lowest T or P to the highest: what is held, a remark, and whether they boil."""
    cold, boiling = canvas.of_kind("lle"), canvas.of_kind("vlle", "azeotrope")
    isothermal = 0 < levels(boiling, "T").nunique() < levels(boiling, "P").nunique()
    for rows, held in ((cold, "T"), (boiling, "T" if isothermal else "P")):
        every = [own for _, own in rows.groupby(levels(rows, held))]
        large = [own for own in every if len(own) > 2 or len(every) <= MOST] or every
        chosen = np.linspace(0, len(large) - 1, min(MOST, len(large))).round().astype(int)
        what = "temperatures" if held == "T" else "pressures"
        remark = f"{len(chosen)} of {len(every)} {what} are drawn" if len(chosen) < len(every) else ""
        yield from ((held, large[k], remark, rows is boiling) for k in chosen)


def tie_lines(canvas: Canvas) -> Plots:
    count = len(canvas.names)
    for held, rows, remark, boils in _sets(canvas) if count > 2 else ():
        ends, fits = liquids(rows, count), canvas.of_liquids()
        whole = rows[np.isfinite(ends).all(axis=(1, 2)) & (ends.min(axis=1) > 0).any(axis=1)]
        if not (wanted := (count == 3) + (len(whole) > 0)):
            continue
        figure, axes = panels(*[("", "")] * wanted, size=(5.4, 6.2))
        if wanted == 2:
            figure.axes[0].get_gridspec().set_width_ratios([3, 2])  # type: ignore[union-attr]
        fits = canvas.boiling(fits) if boils else fits
        found = _through_middles(canvas, fits[0], rows, held) if fits else pd.DataFrame()
        name = canvas.label(fits[0]) if fits else ""
        if count == 3:
            _triangle(canvas, axes[0], rows, fits, held)
            if len(found):
                _calculated(axes[0], found, fractions(rows.loc[found.index], "y", 3), name)
        if len(whole):
            _distribution(canvas, axes[-1], whole, found, name)
        scale = "mole fractions" + ("; vapours are open" if (rows.kind == "vlle").any() else "")
        axes[0].set_title("; ".join(filter(None, [scale, remark])), fontsize=8, color="0.4")
        title = "Liquids and vapour" if boils else "Tie lines" if len(whole) else "Binodal"
        yield finish(figure, f"{title} at {condition(rows, held)}")
