"""Limiting activity coefficients. The solute is the component whose mole fraction is 0."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from curation.datasets import SAME_T
from curation.kinds.base import Kind, Variable
from curation.kinds.plausible import IMPLAUSIBLE, supercritical, too_cold
from curation.points import Points
from curation.series import PEAK, VALLEY, Series, Tolerance, against_T, curve
from curation.settings import Settings

TOLERANCE = Tolerance("gamma_inf", 0.10, 0.10)
APART = 2.0  # the factor by which one source's values at one temperature may differ


def two_values(name: str, points: Points, settings: Settings) -> None:
    """No trend orders points at one temperature, and the point-to-point rule compares only different sources."""
    for own in points.by("source", "x1"):
        T, values = own["T"], own[name]
        ratios = np.abs(np.log(values / values[:, None])) * (np.abs(T - T[:, None]) <= SAME_T)
        for k in np.flatnonzero(ratios.max(axis=1) > np.log(APART)):
            j = int(ratios[k].argmax())
            other = f"{own.show(j, name)} at {own.show(j, 'T')} ({own.place(j)})"
            reason = f"is over a factor {APART:g} from its own source's {other}, so one of them is wrong."
            own.flag(k, IMPLAUSIBLE, f"{own.show(k, name)} {reason}")


def _series(points: Points, settings: Settings) -> Iterator[Series]:
    for members in points.split(points["x1"]).values():
        line = curve(members, "gamma_inf", TOLERANCE, settings, (PEAK, VALLEY))
        yield against_T(members, line, "the limiting activity coefficient", settings.pair_limit)


SPELLINGS = r"(?:gamma|γ) ?\^?(?:inf|∞)"
KIND = Kind(
    "gamma_inf",
    components=(2,),
    reads=("T",),
    needs=("T", "gamma_inf"),
    variables=(Variable("gamma_inf", "number", SPELLINGS, ("Activity coefficient", 1.0)),),
    checks=(too_cold, supercritical, partial(two_values, "gamma_inf")),
    series=_series,
    tolerances=(TOLERANCE,),
)
