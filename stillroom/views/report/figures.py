"""Diagrams as matplotlib figures."""

from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from stillroom.store.tables import Tables
from stillroom.views.diagrams import diagrams
from stillroom.views.diagrams.canvas import Canvas
from stillroom.views.diagrams.drawing import Diagram, Look, Panel
from stillroom.views.report.layout import STYLE, finish, panels

LARGE = 5.4, 6.2  # inches, of a triangle or a square


def _keywords(look: Look) -> dict[str, Any]:
    # Matplotlib leaves out a label that starts with an underscore.
    label = {"label": " " * look.label.startswith("_") + look.label} if look.label else {}
    line = {"color": look.colour, "ls": look.dashes, "lw": look.width, "zorder": look.layer}
    marker = {"marker": look.marker, "ms": look.size, "mfc": look.fill or look.colour, "mew": look.edge}
    return label | line | (marker if look.marker else {})


def _log_axis(axes: Axes, which: str) -> None:
    """With plain numbers, however few decades it spans."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    decades = np.ptp(np.log10(axis.get_view_interval()))
    wide = LogLocator(subs=(1, 2, 5) if decades < 2.5 else (1,), numticks=7)
    axis.set_major_locator(wide if decades > 0.8 else MaxNLocator(4))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def _draw(panel: Panel, axes: Axes) -> None:
    x, y = panel.x.shown, panel.y.shown
    if panel.level is not None:
        axes.axhline(float(y(panel.level)), color="black", lw=0.6)
    for trace in panel.traces:
        axes.plot(x(trace.x), y(trace.y), **_keywords(trace.look))
    for band in panel.bands:
        look: dict[str, Any] = {"color": band.colour, "alpha": band.opacity, "lw": 0, "label": band.label}
        axes.fill_between(x(band.x), y(band.low), y(band.high), **look)
    for text in panel.texts:
        look = {"ha": text.anchor[0], "va": text.anchor[1], "fontsize": text.size, "color": text.colour}
        place = float(x(text.x)), float(y(text.y))
        axes.annotate(text.words, place, text.shift, textcoords="offset points", **look)
    if panel.title:
        axes.set_title(panel.title, fontsize=9)
    elif panel.caption:
        axes.set_title(panel.caption, fontsize=8, color="0.4")
    for which, axis in (("x", panel.x), ("y", panel.y)):
        if axis.limits:
            axes.set(**{f"{which}lim": axis.shown(axis.limits)})
        if axis.log:
            _log_axis(axes, which)
    if panel.shape == "bare":
        axes.set_aspect("equal")
        axes.set_axis_off()
    elif panel.shape == "square":
        axes.set_box_aspect(1)


def _figure(diagram: Diagram) -> Figure:
    drawn = diagram.draw()
    labels = [(panel.x.label, panel.y.label) for panel in drawn]
    figure, every = panels(*labels, size=LARGE) if drawn[0].shape else panels(*labels)
    for panel, axes in zip(drawn, every, strict=True):
        _draw(panel, axes)
    return finish(figure, f"{diagram.title} ({diagram.remark})" if diagram.remark else diagram.title)


def figures(results: Tables, system: str) -> dict[str, Figure]:
    with rc_context(STYLE):
        return {title: _figure(diagram) for title, diagram in diagrams(Canvas(results, system)).items()}
