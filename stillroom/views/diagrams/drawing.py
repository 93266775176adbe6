"""What a diagram consists of, for any plotting library to render. Values are in SI units; an axis converts them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from curation.chemistry.units import Unit
from regress.common import Array

BLACK, WHITE, HOLLOW = "#000000", "#ffffff", "none"


def grey(lightness: float) -> str:
    return "#" + f"{round(255 * lightness):02x}" * 3


class Look(NamedTuple):
    """Markers and dashes are spelt as in matplotlib, and sizes are in points."""

    label: str = ""
    colour: str = BLACK
    dashes: str = ""
    width: float = 1.0
    marker: str = ""
    size: float = 6.0
    fill: str = ""
    """Of a marker, if not its colour."""
    edge: float = 1.0
    layer: float = 2
    fitted: bool = False
    """Whether it shows what a fit calculates."""
    source: str = ""
    """Whose measurements it stands for."""


class Trace(NamedTuple):
    x: Array
    y: Array
    look: Look
    points: Sequence[str] = ()
    """For measurements, the id of each."""


class Band(NamedTuple):
    x: Array
    low: Array
    high: Array
    label: str
    colour: str
    opacity: float


class Text(NamedTuple):
    words: str
    x: float
    y: float
    shift: tuple[float, float] = (0, 0)
    """In points."""
    anchor: tuple[str, str] = ("left", "bottom")
    size: float = 7
    colour: str = BLACK


class Axis(NamedTuple):
    label: str = ""
    unit: Unit = Unit()
    log: bool = False
    limits: tuple[float, float] | None = None
    baseline: tuple[float, ...] = ()
    """What its values are reckoned from, if the data set that."""
    curve: Callable[[Array], Array] | None = None
    """In place of a unit: from a mole fraction to another measure of composition."""

    def shown(self, values: Any) -> Array:
        values = np.asarray(values, float)
        if self.curve:
            return self.curve(np.where((values >= 0) & (values <= 1 + 1e-9), values, np.nan))
        return (values - self.unit.offset) / self.unit.factor


@dataclass
class Panel:
    x: Axis
    y: Axis
    title: str = ""
    caption: str = ""
    """In place of a title, and less prominent."""
    shape: str = ""
    """`square`; or `bare`, which has no axes and one scale for both."""
    traces: list[Trace] = field(default_factory=list)
    bands: list[Band] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    level: float | None = None
    """The y of a line across the whole panel."""

    def plot(self, x: Any, y: Any, look: Look, points: Sequence[str] = ()) -> None:
        x, y = (np.atleast_1d(np.asarray(own, float)) for own in (x, y))
        self.traces.append(Trace(x, y, look, points))

    def say(self, words: str) -> None:
        """A line in the key that stands for nothing drawn."""
        self.plot([], [], Look(words))

    def heights(self) -> tuple[float, float]:
        """The least and the greatest y so far."""
        parts = [own.y[np.isfinite(own.x)] for own in self.traces]
        y = np.concatenate([[], *parts, *(end for own in self.bands for end in (own.low, own.high))])
        y = y[np.isfinite(y)]
        return (float(y.min()), float(y.max())) if len(y) else (np.nan, np.nan)


class Diagram(NamedTuple):
    """Listing diagrams is quick, since only `draw` evaluates a fit."""

    title: str
    draw: Callable[[], list[Panel]]
    remark: str = ""


Diagrams = Iterator[Diagram]
