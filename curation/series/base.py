"""Points that belong on one curve, with what the trend and point-to-point rules should look at."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from curation.datasets import column
from curation.point import Point
from curation.settings import Settings
from regress.core.common import Array

SAME_X = 0.001
COVERAGE = 3  # a point may be this many of its stated standard uncertainties off the trend
# How far two points of one source may go against the trend, where no uncertainty is stated, and how much further
# two laboratories may be apart. Relative, except for the variables in `ABSOLUTE`.
TOLERANCES = {
    "K1": (0.20, 0.10),
    "alpha_ethanol": (0.20, 0.10),
    "y1": (0.02, 0.02),
    "T": (0.5, 0.5),
    "P": (0.02, 0.02),
    "vapor_pressure": (0.05, 0.05),
    "rho": (0.002, 0.003),
    "cp": (0.02, 0.02),
    "hvap": (0.03, 0.03),
    "gamma_inf": (0.10, 0.10),
}
ABSOLUTE = ("y1", "T")
RISING, FALLING, PEAK, VALLEY = (1,), (-1,), (1, -1), (-1, 1)


@dataclass
class Curve:
    """A variable that should follow one of `shapes`. Values are logarithms unless `absolute`."""

    name: str
    values: Array
    slack: Array
    """Each point's share of the tolerance."""
    offset: float
    absolute: bool
    shapes: tuple[tuple[int, ...], ...] = (RISING, FALLING)
    decisive: Array | None = None
    """Where breaking the trend rejects the point; elsewhere it flags it. None is everywhere."""
    smooth: Array | None = None
    """What to take the robust trend of, if not the values."""


@dataclass
class Quantity:
    """Something that two laboratories should agree on."""

    name: str
    values: Array
    size: Array | None = None
    """Positive numbers to take the relative difference of, if not the values themselves."""
    smooth: Array | None = None
    """What to take the robust trend of, if not the logarithm of the size."""
    on_trend: Callable[[int, float], float] | None = None
    """The value that a point would have on the trend, from its distance in `smooth`."""
    resolved: Callable[[int, int], bool] = lambda a, b: True
    """Whether the difference between two points is more than rounding could make."""
    limit: Array | None = None
    """Each point's own limit, where 20 % would mean nothing."""
    remark: str = ""


@dataclass
class Series:
    points: list[Point]
    label: str
    axes: tuple[str, ...]
    curves: list[Curve]
    quantities: list[Quantity]
    window: float = SAME_X
    """Points this close on every axis are at the same place."""
    straightened: Array | None = None
    """Coordinates (points, axes) in which the curves are nearly straight, if the axes themselves are not."""
    margin: Array = field(default_factory=lambda: np.zeros(1))
    """How far each point's place on the first axis is in doubt."""

    @cached_property
    def positions(self) -> Array:
        return np.array([column(self.points, axis) for axis in self.axes]).T

    @property
    def coordinates(self) -> Array:
        return self.positions if self.straightened is None else self.straightened


def curve(points: list[Point], name: str, settings: Settings, tolerance: str = "") -> Curve:
    default, offset = TOLERANCES[tolerance or name]
    allowed = settings.tolerances.get(tolerance or name, default)
    values, stated = column(points, name), COVERAGE * column(points, f"u_{name.replace('y1', 'y')}")
    if name in ABSOLUTE:
        return Curve(
            name, values, np.where(stated > 0, stated, allowed / 2), offset * allowed / default, True
        )
    slack = np.where(stated > 0, np.log1p(stated / values), np.log1p(allowed) / 2)
    return Curve(name, np.log(values), slack, float(np.log1p(offset * allowed / default)), False)
