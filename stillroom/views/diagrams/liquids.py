"""Diagrams of two liquids: a binary's binodal, and the residuals of any mixture."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from regress.common import Row
from regress.observations.liquids.branches import upper_branch
from stillroom.views.diagrams import binodal
from stillroom.views.diagrams.canvas import Canvas
from stillroom.views.diagrams.drawing import WHITE, Axis, Diagram, Diagrams, Look, Panel


class Branch(NamedTuple):
    """One side of a binary's gap: its measured liquids, whether it is the richer in 1, and its minor component."""

    rows: pd.DataFrame
    rich: bool
    component: int

    @property
    def label(self) -> str:
        return f"x{self.component} in the liquid {'richer' if self.rich else 'poorer'} in component 1"

    def minor(self, x1: Any) -> Any:
        return x1 if self.component == 1 else 1 - x1


def each_liquid(rows: pd.DataFrame) -> pd.DataFrame:
    """A binary's rows, once for each liquid that they give: its `x`, and the `other`'s."""
    both = rows.assign(x=rows.x1_I, other=rows.x1_II), rows.assign(x=rows.x1_II, other=rows.x1_I)
    return pd.concat(both, ignore_index=True).dropna(subset=["x", "T"])


def _near(canvas: Canvas, fit: Row, T: pd.Series) -> list[binodal.Gap]:
    """The fit's gaps at the temperatures of the data, and a little further if they close there."""
    reach = 2 + 0.3 * (T.max() - T.min())
    flash, found = partial(canvas.predicted, fit), []
    for gap in binodal.of_binary(flash, max(T.min() - reach, 1.0), T.max() + reach):
        kept = (gap.closed[0] | (T.min() - reach / 6 <= gap.T)) & (
            gap.closed[1] | (T.max() + reach / 6 >= gap.T)
        )
        if kept.any():
            found.append(binodal.Gap(gap.T[kept], gap.lean[kept], gap.rich[kept], gap.closed))
    return found


def _branches(canvas: Canvas, rows: pd.DataFrame) -> Iterator[Branch]:
    """Those on which some of `each_liquid`'s rows lie."""
    upper = upper_branch(rows.x.to_numpy(), rows.other.to_numpy(), rows["T"].to_numpy(), canvas.masses())
    for rich in (False, True):
        if len(own := rows[(upper == rich) & rows.x.between(0, 1, inclusive="neither")]):
            outermost = own.x.max() if rich else own.x.min()
            yield Branch(own, rich, 1 if outermost <= 0.5 else 2)


def _draw(gap: binodal.Gap, panel: Panel, look: Look) -> None:
    panel.plot(*gap.outline(), look)
    for end in np.array([0, -1])[list(gap.closed)]:
        star = Look("calculated critical point", marker="*", size=9, fill=WHITE)
        panel.plot((gap.lean[end] + gap.rich[end]) / 2, gap.T[end], star)


def _solubilities(canvas: Canvas, rows: pd.DataFrame) -> list[Panel]:
    branches, up = list(_branches(canvas, rows)), canvas.axis("T")
    across = canvas.fraction(f"x1: mole fraction of {canvas.brief(0)}")
    whole = Panel(across if across.curve else across._replace(limits=(-0.02, 1.02)), up)
    beside = [Panel(Axis(branch.label, log=True), up) for branch in branches]
    canvas.scatter(whole, rows, rows.x, rows["T"])
    for panel, branch in zip(beside, branches, strict=True):
        canvas.scatter(panel, branch.rows, branch.minor(branch.rows.x), branch.rows["T"])
    kept = rows[rows.status != "rejected"] if (rows.status != "rejected").any() else rows
    for fit, look in canvas.styled(canvas.of_liquids()):
        gaps = _near(canvas, fit, kept["T"])
        for gap in gaps:
            _draw(gap, whole, look)
            for panel, branch in zip(beside, branches, strict=True):
                panel.plot(branch.minor(gap.rich if branch.rich else gap.lean), gap.T, look)
        if not gaps:
            whole.say(f"{look.label} gives one liquid here")
    low, high = whole.heights()
    margin = 0.05 * (high - low) or 1.0
    for panel in (whole, *beside):
        panel.y = up._replace(limits=(low - margin, high + margin))
    return [whole, *beside]


def solubilities(canvas: Canvas) -> Diagrams:
    if len(canvas.names) != 2 or not canvas.has("lle", "vlle"):
        return
    if len(rows := each_liquid(canvas.of_kind("lle", "vlle"))):
        yield Diagram("T-x of the two liquids", partial(_solubilities, canvas, rows))


def residuals(canvas: Canvas, rows: pd.DataFrame) -> list[Panel]:
    """Of one fit: a binary's minor components in percent, or else every mole fraction."""
    panels = []
    if len(canvas.names) > 2:
        for i, own in rows.groupby(rows.variable.str[1].astype(int)):
            axes = Axis(f"measured x{i}: {canvas.brief(i - 1)}"), Axis(f"x{i}, measured - calculated")
            panels.append(Panel(*axes, level=0))
            canvas.scatter(panels[-1], own, own.measured, own.measured - own.calculated)
        return panels
    rows = rows[rows.variable.isin(["x1_I", "x1_II"])]
    rows = rows.assign(x=rows.measured, other=rows.x1_II.where(rows.variable == "x1_I", rows.x1_I))
    for branch in _branches(canvas, rows):
        own = branch.rows
        error = 100 * (1 - branch.minor(own.calculated) / branch.minor(own.measured))
        panels.append(Panel(canvas.axis("T"), Axis(f"{branch.label},\nmeasured - calculated / %"), level=0))
        canvas.scatter(panels[-1], own, own["T"], error)
    return panels
