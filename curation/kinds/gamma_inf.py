"""Limiting activity coefficients. The solute is the component whose mole fraction is 0."""

from collections.abc import Iterator

from curation.kinds.base import Kind, Variable
from curation.kinds.plausible import supercritical, too_cold
from curation.points import Points
from curation.series import PEAK, VALLEY, Series, Tolerance, against_T, curve
from curation.settings import Settings

TOLERANCE = Tolerance("gamma_inf", 0.10, 0.10)


def _series(points: Points, settings: Settings) -> Iterator[Series]:
    for members in points.split(points["x1"]).values():
        line = curve(members, "gamma_inf", TOLERANCE, settings, (PEAK, VALLEY))
        yield against_T(members, line, "the limiting activity coefficient", settings.pair_limit)


SPELLINGS = r"(?:gamma|γ) ?1? ?\^?(?:infinity|inf|∞)"
KIND = Kind(
    "gamma_inf",
    components=(2,),
    reads=("T",),
    needs=("T", "gamma_inf"),
    variables=(Variable("gamma_inf", "number", SPELLINGS, "gamma_inf", ("Activity coefficient", 1.0)),),
    checks=(too_cold, supercritical),
    series=_series,
    tolerances=(TOLERANCE,),
)
