"""How far apart two data sets of one isobar or isotherm are, against the trend rule's tolerance between sources."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from curation.datasets import median
from curation.points import show
from curation.series import SAME_X, Curve, Series
from curation.sets.smooth import WINDOW, Run, expected
from regress.common import TROUTON, Array, figures

FEWEST = 5  # compositions that make a curve
MANY = 3  # points beyond the tolerance make a wide gap,
WIDE = 1 / 3  # if they are this share of those compared
CLEAR = 3.0  # times each set's scatter, for a gap to be one between curves and not between points


class Profile:
    """One variable of one set: its mean, and its mean share of the tolerance, at each composition."""

    def __init__(self, series: Series, curve: Curve, rows: Array) -> None:
        from scipy.interpolate import PchipInterpolator

        self.curve, rows = curve, rows[np.isfinite(curve.values[rows])]
        self.x, which, counts = np.unique(series.positions[rows, 0], return_inverse=True, return_counts=True)
        self.values, self.slack = (
            np.bincount(which, own[rows]) / counts for own in (curve.values, curve.slack)
        )
        self.line = PchipInterpolator(self.x, self.values) if len(self.x) >= FEWEST else None

    @property
    def unit(self) -> float:
        """What one of its units amounts to in ln P; one in y counts the same."""
        return TROUTON / median(self.values) if self.curve.name == "T" else 1.0

    @cached_property
    def scatter(self) -> float:
        """The standard deviation of its points about a smooth curve."""
        some = np.unique(np.linspace(0, len(self.x) - 1, WINDOW).round().astype(int))
        x, values = self.x[some], self.values[some] * self.unit
        scales = {"P": ((1.0, 0.0), (0.0, 0.0)), "T": ((0.0, 0.0),), "y1": ((0.0, 0.0),)}[self.curve.name]
        return median(expected(Run(x, values, np.ones(len(x)), 0 * x, scales)).scatter) / self.unit

    def against(self, other: "Profile") -> Array:
        """For each of its compositions within the other's range: x1, the gap, and what that may be."""
        if other.line is None:
            return np.zeros((3, 0))
        x, theirs = self.x, other.line(self.x)
        # Between sparse points on a bend the curve is unsure, and on a steep stretch so is x.
        unsure = 1.5 * np.abs(theirs - np.interp(x, other.x, other.values)) + SAME_X * np.abs(
            other.line(x, 1)
        )
        allowed = self.slack + np.interp(x, other.x, other.slack) + self.curve.offset + unsure
        return np.array([x, np.abs(self.values - theirs), allowed])[:, (x >= other.x[0]) & (x <= other.x[-1])]


class Gap(NamedTuple):
    compared: int
    beyond: int = 0
    text: str = ""
    size: float = np.inf
    """The usual gap of the points beyond the tolerance, in % of P; infinite if it is in y."""
    rough: bool = False
    """Whether the scatter of either set could account for that."""

    @property
    def share(self) -> float:
        return self.beyond / max(self.compared, 1)

    @property
    def wide(self) -> bool:
        return self.beyond >= MANY and self.share >= WIDE


def _gap(first: Profile, second: Profile) -> Gap:
    x, gap, allowed = np.hstack([first.against(second), second.against(first)])
    if not (beyond := gap > allowed).any():
        return Gap(len(x))
    curve, k, count = first.curve, int(np.argmax(gap * beyond)), int(beyond.sum())
    most, limit = (
        show(curve.name, float(f"{v:.2g}")) if curve.absolute else f"{figures(100 * np.expm1(v), 3)} %"
        for v in (gap[k], allowed[k])
    )
    where = f"at {count} of {len(x)} points, by up to {most} at x1 = {x[k]:.4g} (tolerance {limit})"
    usual = median(gap[beyond])
    size = np.inf if curve.name == "y1" else 100 * usual * first.unit
    rough = count > 1 and any(own.line and usual < CLEAR * own.scatter for own in (first, second))
    return Gap(len(x), count, f"they differ in {curve.name} {where}", size, rough)


def between(first: list[Profile], second: list[Profile]) -> Gap:
    """In whichever variable has more of its points beyond the tolerance; the first, among equals."""
    return max(map(_gap, first, second), key=lambda gap: (not gap.rough and gap.wide, gap.share))
