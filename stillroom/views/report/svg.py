"""A finished figure as an image for the page."""

import base64
import io

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation, blended_transform_factory

from regress.common import Row
from stillroom.views.report.canvas import STYLE
from stillroom.views.report.layout import ticks

CLEAR = 0.06  # inches between a frame and its numbers


def _flatten(figure: Figure, axes: Axes, axis: Axis) -> None:
    """Put one line and some texts in the axis's place. Its ticks are five artists each, and most of the drawing."""
    places, numbers = ticks(axis)
    along, across = np.repeat(places, 3), np.tile([0, 1, np.nan], len(places))
    if level := axis is axes.xaxis:
        frame, aside = blended_transform_factory(axes.transData, axes.transAxes), (0.0, -CLEAR)
    else:
        frame, aside = blended_transform_factory(axes.transAxes, axes.transData), (-CLEAR, 0.0)
    order = 1 if level else -1
    axes.add_artist(
        Line2D(*(along, across)[::order], transform=frame, color=STYLE["grid.color"], lw=0.8, zorder=1.5)
    )
    look: Row = {"ha": "center", "va": "top"} if level else {"ha": "right", "va": "center_baseline"}
    look["transform"] = frame + ScaledTranslation(*aside, figure.dpi_scale_trans)
    for place, number in zip(places, numbers, strict=True):
        figure.text(place if level else 0, 0 if level else place, number, **look)
    if factor := axis.get_major_formatter().get_offset():
        axis.label.set_text(f"{axis.label.get_text()}, in units of {factor}")
    figure.add_artist(axis.label)
    axis.set_visible(False)


def image(figure: Figure) -> str:
    """In base 64. The figure is spent."""
    buffer = io.BytesIO()
    with rc_context(STYLE):
        for axes in figure.axes:
            for axis in (axes.xaxis, axes.yaxis) if axes.axison and not axes.get_box_aspect() else ():
                _flatten(figure, axes, axis)
        figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return base64.b64encode(buffer.getvalue()).decode()
