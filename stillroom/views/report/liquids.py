"""Plots of two liquids: a binary's binodal, and the residuals of any mixture."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from regress.common import Row
from regress.observations.liquids.branches import upper_branch
from stillroom.views import filters
from stillroom.views.report import binodal
from stillroom.views.report.canvas import MOST, Canvas, Plots, log_axis
from stillroom.views.report.layout import finish, panels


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


def _draw(gap: binodal.Gap, axes: Axes, look: Row) -> None:
    axes.plot(*gap.outline(), **look)
    for end in np.array([0, -1])[list(gap.closed)]:
        x, label = (gap.lean[end] + gap.rich[end]) / 2, "calculated critical point"
        axes.plot(x, gap.T[end], "*", color="black", mfc="white", ms=9, label=label)


def solubilities(canvas: Canvas) -> Plots:
    if len(canvas.names) != 2 or (rows := each_liquid(canvas.of_kind("lle", "vlle"))).empty:
        return
    branches = list(_branches(canvas, rows))
    labels = [f"x1: mole fraction of {canvas.brief(0)}", *(branch.label for branch in branches)]
    figure, (whole, *beside) = panels(*((label, "T / K") for label in labels))
    canvas.scatter(whole, rows, rows.x, rows["T"])
    for axes, branch in zip(beside, branches, strict=True):
        canvas.scatter(axes, branch.rows, branch.minor(branch.rows.x), branch.rows["T"])
    kept = rows[rows.status != "rejected"] if (rows.status != "rejected").any() else rows
    for fit, look in canvas.styled(canvas.of_liquids()):
        gaps = _near(canvas, fit, kept["T"])
        for gap in gaps:
            _draw(gap, whole, look)
            for axes, branch in zip(beside, branches, strict=True):
                axes.plot(branch.minor(gap.rich if branch.rich else gap.lean), gap.T, **look)
        if not gaps:
            whole.plot([], [], " ", label=f"{look['label']} gives one liquid here")
    whole.set_xlim(-0.02, 1.02)
    for axes in beside:
        axes.set_ylim(whole.get_ylim())
        log_axis(axes, "x")
    yield finish(figure, "T-x of the two liquids")


def _errors(canvas: Canvas, rows: pd.DataFrame) -> Iterator[tuple[tuple[str, str], pd.DataFrame]]:
    """Each panel's labels, and its rows with `across` and `error`."""
    if len(canvas.names) > 2:
        for i, own in rows.groupby(rows.variable.str[1].astype(int)):
            labels = f"measured x{i}: {canvas.brief(i - 1)}", f"x{i}, measured - calculated"
            yield labels, own.assign(across=own.measured, error=own.measured - own.calculated)
        return
    rows = rows[rows.variable.isin(["x1_I", "x1_II"])]
    rows = rows.assign(x=rows.measured, other=rows.x1_II.where(rows.variable == "x1_I", rows.x1_I))
    for branch in _branches(canvas, rows):
        own = branch.rows
        error = 100 * (1 - branch.minor(own.calculated) / branch.minor(own.measured))
        yield (
            ("T / K", f"{branch.label},\nmeasured - calculated / %"),
            own.assign(across=own["T"], error=error),
        )


def residuals(canvas: Canvas) -> Plots:
    """Of each model's first fit: a binary's minor components in percent, or else every mole fraction."""
    rows = canvas.residuals[canvas.residuals.variable.str.fullmatch(r"x\d_II?")].dropna(subset="calculated")
    fits = canvas.fits.assign(model=filters.as_asked(canvas.fits))
    fits = fits[fits.fit.isin(rows.fit)].drop_duplicates("model")[:MOST]
    for fit, model in zip(fits.fit, fits.model, strict=True):
        if errors := dict(_errors(canvas, rows[rows.fit == fit])):
            figure, axes = panels(*errors)
            for panel, own in zip(axes, errors.values(), strict=True):
                panel.axhline(0, color="black", lw=0.7)
                panel.locator_params(axis="x", nbins=6)
                canvas.scatter(panel, own, own.across, own.error)
            yield finish(figure, f"Residuals of the liquids, {model}")
