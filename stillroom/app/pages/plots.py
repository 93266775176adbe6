"""Diagrams as Plotly figures. The page draws their key itself, from each trace's `meta`."""

import html
from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from regress.common import Array, Row
from stillroom.views.diagrams.canvas import ABREAST, ACCENT
from stillroom.views.diagrams.drawing import HOLLOW, Axis, Band, Look, Panel, Text, Trace, grey

PIXELS = 1.5  # for a point of the description
SYMBOLS = {
    "o": "circle",
    "s": "square",
    "D": "diamond",
    "P": "cross",
    "*": "star",
    "p": "pentagon",
    "h": "hexagon",
    "^": "triangle-up",
    "v": "triangle-down",
    "<": "triangle-left",
    ">": "triangle-right",
    ".": "circle",
    "x": "x-thin",
    "+": "cross-thin",
    "1": "y-down",
    "2": "y-up",
    "3": "y-left",
    "|": "line-ns",
    "_": "line-ew",
}
DASHES = {"-": "solid", "--": "dash", ":": "dot", "-.": "dashdot"}
BEFORE = Look("before the last change", ACCENT, "--", 1.8, layer=1.5)
GAP = 0.1, 0.14  # between two panels, as shares of the width and of the height


def _text(words: str) -> str:
    """Plotly reads some HTML in its texts."""
    return html.escape(words, quote=False).replace("\n", "<br>")


def _numbers(values: Array) -> list[float | None]:
    return [value if value - value == 0 else None for value in values.tolist()]


def _trace(trace: Trace, panel: Panel) -> Row:
    look = trace.look
    modes = [mode for mode, wanted in (("lines", look.dashes), ("markers", look.marker)) if wanted]
    found: Row = {
        "x": _numbers(panel.x.shown(trace.x)),
        "y": _numbers(panel.y.shown(trace.y)),
        "mode": "+".join(modes) or "none",
        "meta": {"label": look.source or look.label, "source": look.source},
        "hoverinfo": "none" if trace.points else "skip",
    }
    if look.dashes:
        found["line"] = {"color": look.colour, "width": PIXELS * look.width, "dash": DASHES[look.dashes]}
    if look.marker:
        outlined = look.fill or look.marker in "x+123|_"  # any other is quicker to draw without
        found["marker"] = {
            "symbol": SYMBOLS[look.marker],
            "size": PIXELS
            * look.size
            * (0.5 if look.marker == "." else 0.8 if look.size > 8 else 1.15 if outlined else 1.35),
            "color": "rgba(0,0,0,0)" if look.fill == HOLLOW else look.fill or look.colour,
            "line": {"color": look.colour, "width": 1.2 * look.edge if outlined else 0},
        }
    return found | ({"customdata": list(trace.points)} if trace.points else {})


def _band(band: Band, panel: Panel) -> Row:
    """An outline for each stretch that has one."""
    known = np.isfinite(band.x + band.low + band.high)
    runs = [
        own for own in np.split(np.arange(len(known)), np.flatnonzero(np.diff(known)) + 1) if known[own[0]]
    ]
    x = np.concatenate([[], *([*band.x[own], *band.x[own][::-1], np.nan] for own in runs)])
    y = np.concatenate([[], *([*band.low[own], *band.high[own][::-1], np.nan] for own in runs)])
    red, green, blue = bytes.fromhex(band.colour[1:])
    return {
        "x": _numbers(panel.x.shown(x)),
        "y": _numbers(panel.y.shown(y)),
        "mode": "lines",
        "line": {"width": 0},
        "fill": "toself",
        "fillcolor": f"rgba({red},{green},{blue},{band.opacity})",
        "meta": {"label": band.label},
        "hoverinfo": "skip",
    }


def _place(axis: Axis, values: Sequence[float]) -> list[float | None]:
    """As ranges and annotations take them."""
    with np.errstate(all="ignore"):
        return _numbers(np.log10(axis.shown(values)) if axis.log else axis.shown(values))


def _axis(axis: Axis, bare: bool) -> Row:
    found: Row = {
        "title": {"text": _text(axis.label), "standoff": 6},
        "type": "log" if axis.log else "linear",
        "visible": not bare,
        "ticklabeloverflow": "allow",
        "showline": True,
        "mirror": True,
        "zeroline": False,
        "linecolor": grey(0.3),
        "gridcolor": grey(0.92),
        "exponentformat": "power",
    }
    found |= {"tickformat": "~g", "nticks": 5} if axis.log else {"nticks": 8}
    return found | ({"range": _place(axis, axis.limits)} if axis.limits else {})


def _annotation(text: Text, panel: Panel) -> Row:
    return {
        "text": _text(text.words),
        "x": _place(panel.x, [text.x])[0],
        "y": _place(panel.y, [text.y])[0],
        "xshift": PIXELS * text.shift[0],
        "yshift": PIXELS * text.shift[1],
        "xanchor": text.anchor[0],
        "yanchor": text.anchor[1].replace("center", "middle"),
        "font": {"size": PIXELS * text.size, "color": text.colour},
        "showarrow": False,
    }


def _scales(panel: Panel) -> list[object]:
    return [(axis.label, axis.baseline) for axis in (panel.x, panel.y)]


def _traces(panel: Panel, earlier: Panel | None) -> Iterator[Row]:
    yield from (_band(band, panel) for band in panel.bands)
    comparable = earlier.traces if earlier and _scales(earlier) == _scales(panel) else []
    old = [own._replace(look=BEFORE) for own in comparable if own.look.fitted]
    yield from (_trace(own, panel) for own in sorted([*panel.traces, *old], key=lambda own: own.look.layer))


def _share(k: int, count: int, gap: float) -> list[float]:
    step = (1 + gap) / count
    return [k * step, min((k + 1) * step - gap, 1)]


def figure(panels: list[Panel], before: Sequence[Panel] = ()) -> Row:
    """The fitted curves of `before` are left in them for comparison."""
    data: list[Row] = []
    layout: Row = {"annotations": [], "shapes": []}
    rows = -(-len(panels) // ABREAST)
    columns = -(-len(panels) // rows)
    for k, (panel, earlier) in enumerate(zip_longest(panels, before[: len(panels)])):
        n, bare = str(k + 1) if k else "", panel.shape == "bare"
        x, y = f"x{n}", f"y{n}"
        across, up = _share(k % columns, columns, GAP[0]), _share(rows - 1 - k // columns, rows, GAP[1])
        layout[f"xaxis{n}"] = _axis(panel.x, bare) | {"anchor": y, "domain": across}
        layout[f"yaxis{n}"] = (
            _axis(panel.y, bare) | {"anchor": x, "domain": up} | ({"scaleanchor": x} if bare else {})
        )
        data += [own | {"xaxis": x, "yaxis": y} for own in _traces(panel, earlier)]
        layout["annotations"] += [_annotation(own, panel) | {"xref": x, "yref": y} for own in panel.texts]
        if words := panel.title or panel.caption:
            above = {"xref": f"{x} domain", "yref": f"{y} domain", "x": 0.5, "y": 1, "yanchor": "bottom"}
            layout["annotations"].append({"text": _text(words), "showarrow": False, **above})
        if panel.level is not None:
            (level,) = panel.y.shown([panel.level]).tolist()
            ends = {"xref": f"{x} domain", "x0": 0, "x1": 1, "yref": y, "y0": level, "y1": level}
            layout["shapes"].append({"type": "line", "line": {"width": 1}, "layer": "below", **ends})
    return {"data": data, "layout": layout}
