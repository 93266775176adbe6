"""A figure as an image for the page. The browser sets the text, so that of the axes and the legend need not be measured."""

import base64
import io
from collections.abc import Iterator
from html import escape

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import Affine2D

from stillroom.views.report.layout import KEY_SIZE, LINE, STYLE, key_columns, ticks

POINTS = 72  # in an inch: the unit of the image
SIZE, CLEAR = STYLE["font.size"], 4.3  # of the letters; and between a frame and its numbers
FONT = "'DejaVu Sans', Verdana, Arial, sans-serif"
SAMPLE, LETTER = 2.0, 0.56  # widths in a legend, in its letters' size


def _text(words: str, x: float, y: float, anchor: str, turn: int = 0, size: float = SIZE) -> str:
    place = f"translate({x:.1f} {y:.1f}) rotate({turn})"
    return f'<text transform="{place}" text-anchor="{anchor}" font-size="{size}">{escape(words)}</text>'


def _flattened(figure: Figure, axes: Axes) -> Iterator[str]:
    """Hide both axes, draw their grid as one line, and give their texts. Matplotlib's ticks are five artists each."""
    (xs, x_numbers), (ys, y_numbers) = ticks(axes.xaxis), ticks(axes.yaxis)
    (x_low, x_high), (y_low, y_high), lift = axes.get_xlim(), axes.get_ylim(), (np.nan, np.nan)
    grid = [end for x in xs for end in ((x, y_low), (x, y_high), lift)]
    grid += [end for y in ys for end in ((x_low, y), (x_high, y), lift)]
    axes.add_artist(Line2D(*np.reshape(grid, (-1, 2)).T, color=STYLE["grid.color"], lw=0.8, zorder=1.5))

    def on_page(pixels: np.ndarray) -> np.ndarray:
        return np.asarray(POINTS * (pixels * [1, -1] / figure.dpi + [0, figure.get_figheight()]))

    ends = on_page(axes.transData.transform(np.reshape(grid[::3], (-1, 2))))
    for (x, y), number in zip(ends, x_numbers, strict=False):
        yield _text(number, x, y + CLEAR + 0.76 * SIZE, "middle")
    for (x, y), number in zip(ends[len(xs) :], y_numbers, strict=True):
        yield _text(number, x - CLEAR, y + 0.36 * SIZE, "end")
    for axis, shift, turn in ((axes.xaxis, [0, 0.76 * SIZE], 0), (axes.yaxis, [-0.24 * SIZE, 0], -90)):
        label, factor = axis.label, axis.get_major_formatter().get_offset()
        x, y = on_page(label.get_transform().transform(label.get_position())) + shift
        lines = (label.get_text() + (f", in units of {factor}" if factor else "")).split("\n")
        for k, line in enumerate(lines[::-1] if turn else lines):  # the nearest to the frame first
            away = k * POINTS * LINE
            yield _text(line, x - away * bool(turn), y + away * (not turn), "middle", turn)
        axis.set_visible(False)


def _keys(figure: Figure, legend: Legend) -> Iterator[str]:
    """Likewise for a legend: draw its samples, and give its texts. Its own layout measures each of them four times."""
    legend.set_visible(False)
    size, (width, height) = KEY_SIZE, POINTS * figure.get_size_inches()
    labels = [text.get_text().split("\n") for text in legend.texts]
    columns = [own for own in np.array_split(range(len(labels)), key_columns(figure)) if len(own)]
    widths = [
        size * (SAMPLE + 1.6 + LETTER * max(len(line) for k in own for line in labels[k])) for own in columns
    ]
    top = POINTS * LINE * max(sum(len(labels[k]) for k in own) for own in columns)
    place = Affine2D().scale(1 / POINTS) + figure.dpi_scale_trans
    for own, x in zip(columns, (width - sum(widths)) / 2 + size + np.cumsum([0, *widths]), strict=False):
        y = top
        for k in own:
            sample = Line2D(x + size * SAMPLE * np.array([0, 0.5, 1]), [y] * 3, markevery=[1])
            if isinstance(handle := legend.legend_handles[k], Line2D):
                sample.update_from(handle)
            elif isinstance(handle, Patch):
                sample.set(color=handle.get_facecolor(), linewidth=0.7 * size, solid_capstyle="butt")
            figure.add_artist(sample).set(transform=place, clip_on=False)
            for line in labels[k]:
                yield _text(line, x + size * (SAMPLE + 0.8), height - y + 0.36 * size, "start", size=size)
                y -= POINTS * LINE


def image(figure: Figure) -> str:
    """In base 64. The figure is spent."""
    buffer = io.StringIO()
    with rc_context(STYLE):
        plain = (axes for axes in figure.axes if axes.axison and not axes.get_box_aspect())
        texts = "".join(text for axes in plain for text in _flattened(figure, axes))
        texts += "".join(text for legend in figure.legends for text in _keys(figure, legend))
        figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    drawing = buffer.getvalue().replace("</svg>", f'<g font-family="{FONT}">{texts}</g></svg>')
    return base64.b64encode(drawing.encode()).decode()
