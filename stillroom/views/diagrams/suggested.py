"""Where to measure next, among what has been measured."""

from functools import partial

import pandas as pd

from stillroom.views.diagrams.canvas import ACCENT, Canvas
from stillroom.views.diagrams.drawing import Axis, Diagram, Look, Panel, Text

STAR = Look("suggested measurement", ACCENT, marker="*", size=15, layer=3)


def _draw(canvas: Canvas, found: pd.DataFrame) -> list[Panel]:
    across, rows, panels = canvas.fraction(f"x1: mole fraction of {canvas.brief(0)}"), canvas.points, []
    ups = {"T": canvas.axis("T"), "P": canvas.axis("P")._replace(log=True)}
    if len(canvas.names) > 2:
        ups = {"x2": Axis(f"x2: mole fraction of {canvas.brief(1)}")} | ups
    for name, up in ups.items():
        panels.append(panel := Panel(across, up))
        canvas.scatter(panel, rows, rows.x1, rows[name])
        panel.plot(found.x1, found[name], STAR)
        for k, (x, y) in enumerate(zip(found.x1, found[name], strict=True), 1):
            panel.texts += [Text(str(k), x, y, (6, 4), size=10)] if pd.notna(y) else []
    return panels


def diagram(canvas: Canvas, found: pd.DataFrame) -> Diagram:
    """`found` is one fit's part of `Results.suggest`. The stars are numbered as its rows."""
    return Diagram("Suggested measurements", partial(_draw, canvas, found))
