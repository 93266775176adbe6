"""Activity coefficients at any composition, with each pure liquid as the standard state."""

from collections.abc import Iterator

import numpy as np

from curation import datasets
from curation.kinds.base import Fault, Kind, Variable
from curation.kinds.plausible import IMPLAUSIBLE, compounds_of, supercritical, too_cold, under_pressure
from curation.points import Points, positions
from curation.series import COVERAGE, PEAK, VALLEY, Compared, Series, Tolerance, curve
from curation.settings import Settings

NAMES = ("gamma1", "gamma2", "gamma3")
TOLERANCE = Tolerance("gamma", 0.10, 0.10)
NEARLY_PURE = 0.99
SLACK = 1.15  # the factor by which errors in T, P and y may move a coefficient
CAUSES = "The columns may be swapped, or be ln gamma, or have another standard state than the pure liquid."


def _faults(points: Points) -> Iterator[Fault]:
    given, count = np.isfinite([points[name] for name in NAMES]), len(points.components)
    yield from ((k, "no activity coefficient is given") for k in np.flatnonzero(~given.any(axis=0)))
    for k in np.flatnonzero(given[count:].any(axis=0)):
        yield k, f"gamma3 is given, but only {count} components are named"


def _standard_state(points: Points, settings: Settings) -> None:
    """No stable liquid has an activity above 1, and a nearly pure one has a coefficient near 1; but not beside a polymer."""
    x, gamma = points.fractions("x"), points.fractions("gamma")
    alike = not any(compound.involatile for compound in compounds_of(points, settings))
    for i, k in np.argwhere((x * gamma > SLACK) | ((x >= NEARLY_PURE) & (gamma < 1 / SLACK) & alike)):
        value = f"{points.show(k, NAMES[i])} at {points.show(k, f'x{i + 1}')}"
        why = "which no stable liquid has" if gamma[i, k] > 1 else "though it is nearly pure"
        activity = f"gives {points.components[i].name} the activity {x[i, k] * gamma[i, k]:.3g}"
        points.flag(k, IMPLAUSIBLE, f"{value} {activity}, {why}. {CAUSES}")


def _lines(points: Points) -> Iterator[tuple[str, Points]]:
    """Isotherms, of all sources together. What is left of each source lies along a bubble line."""
    level, on_isotherm = datasets.levels(points["T"], datasets.SAME_T), np.zeros(len(points), bool)
    isothermal = np.zeros(len(points), bool)
    for own in positions(points["source"]).values():  # near an azeotrope an isobar has a few at one T too
        isothermal[own] = len(own) >= 2 * len(set(level[own]))
    for rows in level == np.unique(level)[:, None]:
        if isothermal[rows].any() or len(set(points["x1"][rows])) < rows.sum():
            on_isotherm |= rows
            yield f"the {datasets.conditions(points.where(rows), 'isotherm')} isotherm", points.where(rows)
    for rest in points.where(~on_isotherm).by("source"):
        for line in rest.split(datasets.levels(np.log(rest["P"]), datasets.SAME_P)).values():
            # Without P, two isobars cannot be told apart, and their temperatures would zigzag.
            steps = np.diff(line["T"][np.argsort(line["x1"])])
            if (np.diff(np.sign(steps[np.abs(steps) > 1])) != 0).sum() < 2:
                yield "its source's bubble line", line


def _series(points: Points, settings: Settings) -> Iterator[Series]:
    count = len(points.components)
    axes = tuple(f"x{i}" for i in range(1, count))
    for label, line in _lines(points):
        margin = COVERAGE * np.nan_to_num(line["u_x"])
        for name, x in zip(NAMES, line.fractions("x"), strict=False):
            limit = np.fmax(settings.pair_limit, COVERAGE * line[f"u_{name}"] / line[name])
            series = Series(line, label, axes, [], [Compared(name, line[name], limit=limit)], margin=margin)
            if count == 2:
                series.curves = [curve(line, name, TOLERANCE, settings, (PEAK, VALLEY))]
                series.straightened = (1 - x[:, None]) ** 2  # as in a regular solution
            yield series


KIND = Kind(
    "gamma",
    components=(2, 3),
    reads=("T", "P", "x"),
    needs=("T",),
    variables=tuple(Variable(name, "number", rf"(?:gamma|γ) ?{name[-1]}") for name in NAMES),
    faults=_faults,
    checks=(too_cold, supercritical, under_pressure, _standard_state),
    series=_series,
    tolerances=(TOLERANCE,),
)
