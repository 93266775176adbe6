"""Enthalpies of vaporisation of a liquid."""

from collections.abc import Iterator

from curation.kinds import plausible
from curation.kinds.base import Kind, Variable
from curation.points import Points
from curation.series import PEAK, Series, Tolerance, against_T, curve
from curation.settings import Settings

TOLERANCE = Tolerance("hvap", 0.03, 0.03)
LIMIT = 0.05  # by which two sources may differ


def _check(points: Points, settings: Settings) -> None:
    compound = plausible.compounds_of(points, settings)[0]
    plausible.beyond_any_liquid(points, "hvap", 500, 1e6)
    plausible.maybe_solid(points, compound, plausible.frozen(points, compound, 1.0))


def _series(points: Points, settings: Settings) -> Iterator[Series]:
    # An acid's rises at first, while the dimers of its vapour come apart.
    line = curve(points, "hvap", TOLERANCE, settings, (PEAK,))
    yield against_T(points, line, "the enthalpy of vaporisation", LIMIT)


SPELLINGS = r"(?:[dδ] ?|delta ?)?(?:h ?m? ?(?:e?vap(?:our)?|v)|(?:vap(?:our)?|v|l ?\^?g|\^?g ?l) ?h(?: ?m)?)"
THERMOML = ("Molar enthalpy of vaporization or sublimation, kJ/mol", 1e3)
KIND = Kind(
    "vaporization_enthalpy",
    components=(1,),
    reads=("T", "phase"),
    needs=("T", "hvap"),
    variables=(Variable("hvap", "energy", SPELLINGS, THERMOML),),
    checks=(plausible.too_cold, plausible.supercritical, _check),
    series=_series,
    tolerances=(TOLERANCE,),
)
