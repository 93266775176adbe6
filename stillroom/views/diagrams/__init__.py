"""The field's own diagrams of one system, described once for the report and the workbench."""

from stillroom.views.diagrams import boiling, liquids, mixing, pure, residuals, triangles, volatility
from stillroom.views.diagrams.canvas import Canvas
from stillroom.views.diagrams.drawing import Diagram

KINDS = (
    boiling.diagrams,
    boiling.single_points,
    liquids.solubilities,
    triangles.tie_lines,
    volatility.diagrams,
    residuals.parity,
    mixing.enthalpies,
    mixing.gammas,
    mixing.limits,
    pure.densities,
    pure.saturation,
    residuals.deviations,
)


def diagrams(canvas: Canvas) -> dict[str, Diagram]:
    """By title. Two conditions may round to one, and then the second gets a number."""
    found: dict[str, Diagram] = {}
    for diagram in (own for kind in KINDS for own in kind(canvas)):
        titles = (f"{diagram.title} ({k})" if k > 1 else diagram.title for k in range(1, len(found) + 2))
        title = next(own for own in titles if own not in found)
        found[title] = diagram._replace(title=title)
    return found
