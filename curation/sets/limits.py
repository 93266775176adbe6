"""How small a slip the outlier rule looks for, and how it words one."""

from collections.abc import Iterator

import numpy as np

from curation import datasets
from curation.points import Points, last_digit, show
from curation.series import COVERAGE
from regress.common import TROUTON, Array

LEAST = 0.035  # in ln P, or in what T implies for it: less is left to the fit
DOUBT_X = 0.001  # that any mole fraction may be off
STEEP = 0.02  # of the usual odds of a slip, for a point that a steep end would explain
Reasons = Iterator[tuple[str, str]]
"""Each point's id, and what is wrong with it."""


def least_in_P(points: Points, name: str) -> Array:
    """The smallest slip in ln P, given the stated uncertainties and the last digit to which T or P is printed."""
    u_P, u_T = (np.nan_to_num(points[f"u_{own}"] / points[own]) for own in "PT")
    scale = 10.0 ** np.ceil(np.log10(points[name].max()))
    digit = last_digit(points[name] / scale).min() * scale / points[name] * (TROUTON if name == "T" else 1)
    return np.maximum(np.maximum(LEAST, digit), COVERAGE * np.hypot(u_P, TROUTON * u_T))


def slope(x: Array, values: Array) -> Array:
    """At each point the gentler of the slopes to its neighbours; at an end, that between the next two."""
    distinct, first, which = np.unique(x, return_index=True, return_inverse=True)
    slopes = np.abs(np.diff(values[first]) / np.diff(distinct))
    return np.asarray(np.minimum(np.append(slopes[1], slopes), np.append(slopes, slopes[-2]))[which])


def doubt_x(line: Points, x: Array) -> Array:
    usual = np.maximum(np.minimum(DOUBT_X, 0.1 * np.minimum(x, 1 - x)), last_digit(x).min() / 2)
    return np.where((x > 0) & (x < 1), np.fmax(usual, COVERAGE * line["u_x"]), 0)


def off_curve(
    points: Points, k: int, name: str, axis: str, label: str, wanted: float, spread: float
) -> tuple[str, str]:
    value, doubt = (show(name, float(f"{v:.{digits}g}")) for v, digits in ((wanted, 5), (spread, 2)))
    head = f"{points.show(k, name)} at {points.show(k, axis)} is off the curve through {label}"
    return points.at(k, "point"), f"{head}: they give {value} there, with a standard deviation of {doubt}."


def others(line: Points) -> str:
    series = line.at(0, "series")
    return f"the other points of its {datasets.conditions(line, series)} {series}"
