"""Heat capacities of a compound as a saturated liquid or an ideal gas."""

from collections.abc import Iterator

import numpy as np

from curation.kinds import plausible
from curation.kinds.base import Kind, Variable
from curation.points import Points
from curation.series import RISING, VALLEY, Series, Tolerance, against_T, curve
from curation.settings import Settings
from regress.common import Array

TOLERANCE = Tolerance("cp", 0.02, 0.02)
LIMIT = 0.05  # by which two sources may differ
DILUTE_GAS = 2e5, 0.1  # Pa; and, where a table says only "gas", the share of the vapour pressure


def _dense_gas(points: Points, settings: Settings) -> Array:
    ln_p = plausible.rough_ln_p(plausible.compounds_of(points, settings)[0], points["T"])[0]
    near_saturation = ~points["phase_stated"] & (points["P"] > DILUTE_GAS[1] * np.exp(np.minimum(ln_p, 20)))
    return (points["phase"] == "ideal gas") & ((points["P"] > DILUTE_GAS[0]) | near_saturation)


def _check(points: Points, settings: Settings) -> None:
    mass = plausible.compounds_of(points, settings)[0].molar_mass or 0.1
    plausible.beyond_any_liquid(points, "cp", max(50 * mass, 12), 4e4 * mass)
    for k in np.flatnonzero(_dense_gas(points, settings)):
        reason = f"At {points.show(k, 'P')} and {points.show(k, 'T')} the gas is not ideal, and the fits take it as ideal."
        points.flag(k, plausible.PHASE, reason)


def _series(points: Points, settings: Settings) -> Iterator[Series]:
    """Points under pressure are on curves of their own, and are no evidence against the others."""
    usual = points.where(~plausible.compressed(points, settings) & ~_dense_gas(points, settings))
    for phase, members in usual.split(usual["phase"]).items():
        # The heat capacity of water, and of many liquids near freezing, passes through a minimum.
        line = curve(members, "cp", TOLERANCE, settings, (VALLEY,) if phase == "liquid" else (RISING,))
        yield against_T(members, line, f"the {phase}'s heat capacity", LIMIT)


THERMOML = ("Molar heat capacity at constant pressure, J/K/mol", 1.0)
CP = Variable("cp", "heat capacity", r"c ?p(?:,? ?m\b)?", THERMOML)
KIND = Kind(
    "heat_capacity",
    components=(1,),
    reads=("T", "P", "phase"),
    needs=("T", "cp"),
    variables=(CP,),
    phases=("liquid", "ideal gas"),
    checks=(plausible.too_cold, plausible.supercritical, plausible.off_saturation, _check),
    series=_series,
    tolerances=(TOLERANCE,),
)
