"""Liquid densities of a compound or a binary."""

from collections.abc import Iterator

import numpy as np

from curation.datasets import SAME_T, levels
from curation.kinds.base import Kind, Variable
from curation.kinds.plausible import beyond_any_liquid, compounds_of, frozen, maybe_solid, too_cold
from curation.points import Points
from curation.series import FALLING, PEAK, RISING, SAME_X, VALLEY, Series, Tolerance, against_T, curve
from curation.settings import Settings
from regress.common import ATMOSPHERE, WATER

TOLERANCE = Tolerance("rho", 0.002, 0.003)
LIMIT = 0.005  # by which two sources may differ
WINDOWS = {"T": SAME_T, "P": 1e5, "x1": SAME_X}
HEAVY_WATER = "7789-20-0"
SUPERCOOLING = 10.0  # K; a densimeter often holds a liquid a little below its melting point


def _check(points: Points, settings: Settings) -> None:
    beyond_any_liquid(points, "rho", 100, 25000)
    compounds = compounds_of(points, settings)
    if len(compounds) == 1:
        maybe_solid(points, compounds[0], frozen(points, compounds[0], SUPERCOOLING))


def _series(points: Points, settings: Settings) -> Iterator[Series]:
    """Along each of T, P and x1, with the other two held."""
    state = {name: points[name] for name in WINDOWS}
    state["P"] = np.nan_to_num(state["P"], nan=ATMOSPHERE)
    level = {name: levels(state[name], width) for name, width in WINDOWS.items()}
    watery = any(component.cas in (WATER, HEAVY_WATER) for component in points.components)
    shapes = {"T": (PEAK,) if watery else (FALLING,), "P": (RISING,), "x1": (PEAK, VALLEY)}
    for axis in list(WINDOWS)[: 1 + len(points.components)]:
        held, given = [name for name in WINDOWS if name != axis], np.isfinite(points[axis])
        held_levels = zip(*(level[name][given] for name in held), strict=True)
        for members in points.where(given).split(held_levels).values():
            if len(members) < (2 if axis == "T" else 3):
                continue
            at = ", ".join(members.show(0, name) for name in held if np.isfinite(members.at(0, name)))
            label = f"the density at {at}" if at else "the density"
            line = curve(members, "rho", TOLERANCE, settings, shapes[axis])
            if axis == "T":
                yield against_T(members, line, label, LIMIT)
            else:
                yield Series(members, label, (axis,), [line], [], WINDOWS[axis])


RHO = Variable("rho", "density", r"density|dens|rho|ρ", ("Mass density, kg/m3", 1.0))
KIND = Kind(
    "density",
    components=(1, 2),
    reads=("T", "P", "x", "phase"),
    needs=("T", "rho"),
    variables=(RHO,),
    checks=(too_cold, _check),
    series=_series,
    tolerances=(TOLERANCE,),
    rounding=1e-5,
)
