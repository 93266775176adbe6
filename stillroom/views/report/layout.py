"""Figures of panels side by side, with their legend below.

The margins are reckoned here, in inches. Matplotlib's own layouts draw a figure three times to find them.
"""

from itertools import compress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from regress.common import Row

STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "font.size": 9,
    "axes.grid": True,
    "grid.color": "0.92",
    "axes.titley": 1.0,
    "svg.fonttype": "none",
    "svg.hashsalt": "stillroom",
    "axes.formatter.useoffset": False,
}
KEY_SIZE = 7.5  # points, of a legend's letters
KEY_LINES = 4  # of a legend, that a plot has room for
LINE = 0.155  # that it grows by for each further one
HEADING, TITLE = 0.34, 0.22  # the figure's title, and a panel's
BELOW, EDGE = 0.48, 0.16  # a panel's x axis, and its right side
BESIDE, DIGIT = 0.34, 0.08  # a y axis without its numbers, and each letter of those


def _grid(count: int) -> tuple[int, int]:
    rows = -(-count // 3)
    return rows, -(-count // rows)


def panels(*labels: tuple[str, str], size: tuple[float, float] = (3.9, 4.2)) -> tuple[Figure, list[Axes]]:
    """At most three in a row, each with its x and y label. `finish` puts them in their places."""
    rows, columns = _grid(len(labels))
    figure = Figure((max(6.5, size[0] * columns), size[1] * (0.2 + 0.8 * rows)))
    grid = figure.add_gridspec(rows, columns)
    every = [figure.add_subplot(grid[k]) for k in range(len(labels))]
    for axes, (x, y) in zip(every, labels, strict=True):
        axes.set_xlabel(x)
        axes.set_ylabel(y)
    return figure, every


def key_columns(figure: Figure) -> int:
    return 3 if len(figure.axes) > 1 else 2


def _legend(figure: Figure) -> float:
    """Returns its height."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if not entries:
        return 0.0
    columns = key_columns(figure)
    lines = max(sum(label.count("\n") + 1 for label in own) for own in np.array_split([*entries], columns))
    figure.set_figheight(figure.get_figheight() + LINE * max(lines - KEY_LINES, 0))
    look: Row = {"ncols": columns, "frameon": False, "fontsize": KEY_SIZE}
    figure.legend(entries.values(), entries, loc="lower center", **look)
    return LINE * (lines + 0.6)


def ticks(axis: Axis) -> tuple[list[float], list[str]]:
    """The places of those that show, and their numbers."""
    places = axis.get_majorticklocs().tolist()
    low, high = np.sort(axis.get_transform().transform(axis.get_view_interval()))
    shown = np.abs(axis.get_transform().transform(np.array(places)) - (low + high) / 2) <= 0.500001 * (
        high - low
    )
    return list(compress(places, shown)), list(
        compress(axis.get_major_formatter().format_ticks(places), shown)
    )


def finish(figure: Figure, title: str) -> Figure:
    legend, (rows, columns) = _legend(figure), _grid(len(figure.axes))
    whole = figure.get_size_inches()
    cell = (whole - [0, legend + HEADING]) / [columns, rows]
    scaled = [axes for axes in figure.axes if axes.axison]
    further = LINE * max((axes.get_ylabel().count("\n") for axes in scaled), default=0)
    left = (
        BESIDE
        + further
        + DIGIT * max((len(number) for axes in scaled for number in ticks(axes.yaxis)[1]), default=0)
    )
    top = TITLE * any(axes.get_title() for axes in figure.axes)
    for k, axes in enumerate(figure.axes):
        corner = np.array([left, BELOW] if axes.axison else [EDGE, 0])
        width, height = size = cell - corner - [EDGE, top]
        place = cell * [k % columns, rows - 1 - k // columns] + [0, legend] + corner
        axes.set_position((*(place / whole), *(size / whole)))
        if not axes.get_box_aspect():
            axes.xaxis.set_label_coords(0.5, -0.25 / height)
            axes.yaxis.set_label_coords((0.2 + further - left) / width, 0.5)
    figure.suptitle(title, fontsize=10, y=1 - 0.06 / whole[1])
    return figure
