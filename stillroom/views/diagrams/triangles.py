"""Tie lines of three or more components: triangles, and how each component divides between the liquids."""

import textwrap
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from regress.common import Array, Row
from regress.core import numbered
from stillroom.views.diagrams import binodal
from stillroom.views.diagrams.binodal import fractions, liquids
from stillroom.views.diagrams.canvas import ACCENT, Canvas, cross_out, levels
from stillroom.views.diagrams.drawing import HOLLOW, Axis, Diagram, Diagrams, Look, Panel, Text, grey
from stillroom.views.text import short

MOST = 3  # temperatures in the report, and as many pressures
CORNERS = np.array([[0.0, 0.0], [0.5, np.sqrt(0.75)], [1.0, 0.0]])
SHAPES = "osD^v<>ph"


def _lines(panel: Panel, ends: Array, look: Look) -> None:
    """Straight lines (lines, 2, 2 coordinates), as one trace."""
    if len(ends):
        x, y = np.concatenate([ends, np.nan * ends[:, :1]], axis=1).reshape(-1, 2).T
        panel.plot(x, y, look)


def _marks(panel: Panel, x: Array, look: Look) -> None:
    if np.isfinite(x).any():
        across, up = (x @ CORNERS).T
        panel.plot(across, up, look)


def _frame(names: list[str]) -> Panel:
    """Each side has the scale of the component at whose corner it ends, going clockwise."""
    panel = Panel(Axis(limits=(-0.07, 1.07)), Axis(limits=(-0.17, 0.97)), shape="bare")
    shares = np.arange(10) / 10
    for k, shift in enumerate([(0, -8), (-11, 3), (11, 3)]):
        ends = np.roll([[[s, 0, 1 - s], [s, 1 - s, 0]] for s in shares], k, axis=2) @ CORNERS
        _lines(panel, ends[1:], Look(colour=grey(0.9), dashes="-", width=0.6, layer=0))
        _lines(panel, ends[:1], Look(colour=grey(0.3), dashes="-", width=0.6, layer=1))
        for tenth in (2, 4, 5, 6, 8):
            words, (x, y) = f"x{k + 1}" if tenth == 5 else f"0.{tenth}", ends[tenth, 0]
            panel.texts.append(Text(words, x, y, shift, ("center", "center"), colour=grey(0.4)))
    places = [(-0.06, -0.06, "left", "top"), (0.5, 0.89, "center", "bottom"), (1.06, -0.06, "right", "top")]
    for k, (name, (x, y, across, up)) in enumerate(zip(names, places, strict=True)):
        words = textwrap.fill(f"{short(name, 84)} ({k + 1})", 72 if k == 1 else 38)
        panel.texts.append(Text(words, x, y, anchor=(across, up), size=8))
    return panel


def _measured(canvas: Canvas, panel: Panel, rows: pd.DataFrame) -> None:
    ends, rejected = liquids(rows, 3) @ CORNERS, (rows.status == "rejected").to_numpy()
    whole = np.isfinite(ends).all(axis=(1, 2))
    for source in rows.source.unique():
        own = (rows.source == source).to_numpy() & whole
        _lines(panel, ends[own & ~rejected], Look(colour=canvas.looks[source][0], dashes="-", width=1.1))
    _lines(panel, ends[whole & rejected], Look("rejected tie line", grey(0.5), ":"))
    vlle, azeotropes = rows[rows.kind == "vlle"], rows[rows.kind == "azeotrope"]
    across, up = (fractions(vlle, "y", 3) @ CORNERS).T
    canvas.scatter(panel, vlle, across, up, hollow=True)
    for liquid in (ends[:, 0], ends[:, 1]):
        canvas.scatter(panel, rows, *liquid.T)
    canvas.scatter(panel, azeotropes, *(fractions(azeotropes, "x", 3) @ CORNERS).T)
    _marks(panel, fractions(azeotropes, "x", 3), Look("measured azeotrope", marker="o", size=10, fill=HOLLOW))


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


def _calculated(panel: Panel, found: pd.DataFrame, vapours: Array, name: str) -> None:
    """Tie lines, and each vapour joined to the measured one."""
    look = Look(f"{name}: tie line", dashes="--", width=0.6, marker=".", size=4)
    _lines(panel, liquids(found.dropna(subset="x1_I"), 3) @ CORNERS, look)
    unsplit = Look(f"{name}: not two liquids at this tie line's middle", marker="s", fill=HOLLOW)
    _marks(panel, fractions(found[found.phases != 2], "x", 3), unsplit)
    if (given := np.isfinite(vapours[:, 0])).any():
        y = fractions(found, "y", 3)[given]
        _lines(panel, np.stack([y, vapours[given]], axis=1) @ CORNERS, Look("", grey(0.5), "-", 0.5))
        _marks(panel, y, Look(f"{name}: vapour", marker="^", size=3))


def _triangle(canvas: Canvas, rows: pd.DataFrame, fits: list[Row], held: str) -> Panel:
    panel = _frame(canvas.names)
    _measured(canvas, panel, rows)
    hints = liquids(rows, 3).mean(axis=1)
    hints = hints[np.isfinite(hints[:, 0])]
    for fit, look in canvas.styled(fits):
        flash = partial(canvas.predicted, fit, **{held: rows[held].median()})
        curve, name = binodal.of_ternary(flash, hints / hints.sum(axis=1, keepdims=True)), look.label
        if curve.parts:
            path = np.vstack([np.vstack([own, np.nan * own[:1]]) for own in curve.parts])
            _marks(panel, path, look._replace(label=f"{name}: binodal"))
        elif not len(curve.three) and (rows.kind != "azeotrope").any():
            panel.say(f"{name} gives one liquid here")
        if fit is fits[0]:
            _marks(panel, curve.three, Look(f"{name}: three liquids", ACCENT, marker=".", size=5, layer=1))
    return panel


def _distribution(canvas: Canvas, rows: pd.DataFrame, found: pd.DataFrame, name: str) -> Panel:
    """The liquids are told apart by the component in which they always differ most."""
    count = len(canvas.names)
    measured, calculated = liquids(rows, count), liquids(found.reindex(rows.index), count)
    line = measured[:, 1] - measured[:, 0]
    key = int(np.abs(line).min(axis=0).argmax())
    line = line * np.sign(line[:, [key]])
    x, y = (
        Axis(f"mole fraction in the liquid {side} in component {key + 1}", log=True)
        for side in ("poorer", "richer")
    )
    caption = "fractions measured as zero are off the scale" if (measured == 0).any() else ""
    panel = Panel(x, y, caption=caption, shape="square")
    for ends in (measured, calculated):
        turned = ((ends[:, 1] - ends[:, 0]) * line).sum(axis=1) < 0
        ends[turned] = ends[turned, ::-1]
        ends[ends <= 0] = np.nan
    for i, shape in zip(range(count), SHAPES, strict=False):
        look = Look(f"{canvas.brief(i)} ({i + 1})", grey(0.25), marker=shape, size=5.5, fill=HOLLOW, edge=0.7)
        panel.plot(measured[:, 0, i], measured[:, 1, i], look, rows.point.tolist())
        cross_out(panel, rows, *measured[..., i].T)
        if len(found):
            _lines(
                panel, np.stack([measured[..., i], calculated[..., i]], axis=1), Look("", grey(0.6), "-", 0.6)
            )
            panel.plot(
                calculated[:, 0, i], calculated[:, 1, i], Look(f"{name}: calculated", marker=".", size=4)
            )
    return panel


def _sets(canvas: Canvas) -> Iterator[tuple[str, pd.DataFrame, str, bool]]:
    """Sets of rows from the lowest T or P to the highest: what is held, a remark, and whether they boil."""
    cold, boiling = canvas.of_kind("lle"), canvas.of_kind("vlle", "azeotrope")
    isothermal = 0 < levels(boiling, "T").nunique() < levels(boiling, "P").nunique()
    for rows, held in ((cold, "T"), (boiling, "T" if isothermal else "P")):
        chosen = every = [own for _, own in rows.groupby(levels(rows, held))]
        if not canvas.whole and len(every) > MOST:
            large = [own for own in every if len(own) > 2] or every
            chosen = [
                large[k] for k in np.linspace(0, len(large) - 1, min(MOST, len(large))).round().astype(int)
            ]
        what = "temperatures" if held == "T" else "pressures"
        remark = f"{len(chosen)} of {len(every)} {what} are drawn" if len(chosen) < len(every) else ""
        yield from ((held, own, remark, rows is boiling) for own in chosen)


def _panels(
    canvas: Canvas, fits: list[Row], held: str, rows: pd.DataFrame, whole: pd.DataFrame, remark: str
) -> list[Panel]:
    """`whole` are the rows that give both liquids."""
    found = _through_middles(canvas, fits[0], rows, held) if fits else pd.DataFrame()
    name, panels = canvas.label(fits[0]) if fits else "", []
    if len(canvas.names) == 3:
        panels.append(_triangle(canvas, rows, fits, held))
        if len(found):
            _calculated(panels[0], found, fractions(rows.loc[found.index], "y", 3), name)
    if len(whole):
        panels.append(_distribution(canvas, whole, found, name))
    scale = "mole fractions" + ("; vapours are open" if (rows.kind == "vlle").any() else "")
    panels[0].caption = "; ".join(filter(None, [scale, remark, panels[0].caption]))
    return panels


def tie_lines(canvas: Canvas) -> Diagrams:
    count = len(canvas.names)
    for held, rows, remark, boils in _sets(canvas) if count > 2 else ():
        ends, fits = liquids(rows, count), canvas.of_liquids()
        whole = rows[np.isfinite(ends).all(axis=(1, 2)) & (ends.min(axis=1) > 0).any(axis=1)]
        if count == 3 or len(whole):
            title = "Liquids and vapour" if boils else "Tie lines" if len(whole) else "Binodal"
            draw = partial(
                _panels, canvas, canvas.boiling(fits) if boils else fits, held, rows, whole, remark
            )
            yield Diagram(f"{title} at {canvas.condition(rows, held)}", draw)
