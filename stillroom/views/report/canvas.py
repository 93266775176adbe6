"""What every plot shares: colours, markers, and the data and fits of one system."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regress.common import InputError, Row
from stillroom.store.tables import Tables
from stillroom.views import predict
from stillroom.views.text import short

# Okabe and Ito's palette. Sources differ in marker too, and fits in dashes, so colour never carries meaning alone.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#777777")
MARKERS = "os^Dv<>ph"
DASHES = ("-", "--", ":", "-.")
REJECTIONS = {"trend": "x", "point-to-point": "+", "override": "1", "consistency": "2", "phase": "3"}
STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "font.size": 9,
    "svg.fonttype": "none",
    "svg.hashsalt": "stillroom",
    "axes.formatter.useoffset": False,
}
Plots = Iterator[tuple[str, Figure]]


class Canvas:
    def __init__(self, results: Tables, system: str) -> None:
        self.results, self.system = results, system
        self.fits = results.fits[(results.fits.system == system) & (results.fits.status != "failed")]
        possible = results.points[results.points.rule != "impossible"]
        self.points = possible[possible.system == system]
        self.residuals = results.residuals[results.residuals.fit.isin(self.fits.fit)].merge(results.points)
        sources = sorted({*self.points.source, *self.residuals.source})
        self.looks = dict(zip(sources, zip(cycle(COLOURS), cycle(MARKERS)), strict=False))

    def of_kind(self, kind: str) -> pd.DataFrame:
        return self.points[self.points.kind == kind]

    def of_models(self, *models: str) -> list[Row]:
        return self.fits[self.fits.model.isin(models)][: len(DASHES)].to_dict("records")

    def scatter(self, axes: Axes, rows: pd.DataFrame, x: Any, y: Any, hollow: bool = False) -> None:
        rows = rows.assign(across=x, up=y).dropna(subset=["across", "up"])
        for source, own in rows.groupby("source"):
            colour, marker = self.looks[source]
            label = short(source, 38) if len(self.looks) <= 12 else None
            face = "none" if hollow else colour
            axes.plot(own.across, own.up, marker, color=colour, mfc=face, ms=4, ls="", label=label)
        for rule, own in rows[rows.status == "rejected"].groupby("rule"):
            marker, label = REJECTIONS.get(rule, "x"), f"rejected: {rule}"
            axes.plot(own.across, own.up, marker, color="black", ms=11, mew=1.2, ls="", label=label)

    def curves(self, fits: list[Row], **state: Any) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
        """Each fit's predictions, with how to draw them. Where the liquid would split they are left out."""
        state = {name: np.atleast_1d(value) for name, value in state.items()}
        for fit, dashes in zip(fits, cycle(DASHES)):
            try:
                predicted = predict.evaluate(self.results, fit, state)
            except InputError:
                continue
            label = fit["fit"].rpartition(f": {self.system}")[0]
            found = predicted.frame.mask(pd.Series(predicted.rows("liquid-split")), axis=0)
            yield found, {"ls": dashes, "color": "black", "lw": 1, "label": label}


def line(axes: Axes, x: Any, found: pd.DataFrame, name: str, look: Row, scale: float = 1.0) -> None:
    """A fitted curve; the first fit's has its 95 % band."""
    axes.plot(x, found[name] * scale, **look)
    if look["ls"] == "-" and found[f"{name}_low"].notna().any():
        low, high = found[f"{name}_low"] * scale, found[f"{name}_high"] * scale
        axes.fill_between(x, low, high, color="0.6", alpha=0.35, lw=0, label="95 % band")


def panels(*labels: tuple[str, str]) -> tuple[Figure, list[Axes]]:
    """Axes side by side, each with its x and y label."""
    figure = Figure((max(6.5, 3.9 * len(labels)), 4.2), layout="constrained")
    every = list(figure.subplots(1, len(labels), squeeze=False)[0])
    for axes, (x, y) in zip(every, labels, strict=True):
        axes.set(xlabel=x, ylabel=y)
        axes.grid(color="0.92")
    return figure, every


def finish(figure: Figure, title: str) -> tuple[str, Figure]:
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        look: Row = {"ncols": 3 if len(figure.axes) > 1 else 2, "frameon": False, "fontsize": 7.5}
        figure.legend(entries.values(), entries, loc="outside lower center", **look)
    figure.suptitle(title, fontsize=10)
    return title, figure
