"""Curves of the other properties, mostly against temperature."""

from collections.abc import Iterator, Sequence

import numpy as np

from curation.datasets import SAME_T, column, grouped, levels
from curation.point import Point, show
from curation.series.base import COVERAGE, FALLING, PEAK, RISING, SAME_X, VALLEY, Quantity, Series, curve
from curation.settings import Settings
from regress.core.common import ATMOSPHERE, WATER, Array

# Relative differences that two sources may show. Below 1 kPa a vapour pressure has the general limit.
LIMITS = {"P": 0.05, "rho": 0.005, "cp": 0.05, "hvap": 0.05}
LOW_PRESSURE = 1e3  # Pa
WINDOWS = {"T": SAME_T, "P": 1e5, "x1": SAME_X}
HEAVY_WATER = "7789-20-0"


def _quantity(points: list[Point], name: str, settings: Settings) -> Quantity:
    values = column(points, name)
    limit: Array = np.full(len(points), LIMITS.get(name, settings.pair_limit))
    if name == "P":
        limit[values < LOW_PRESSURE] = settings.pair_limit
    return Quantity(name, values, limit=np.fmax(limit, COVERAGE * column(points, f"u_{name}") / values))


def _against_T(
    points: list[Point], name: str, label: str, shapes: Sequence[tuple[int, ...]], settings: Settings
) -> Series:
    line = curve(points, name, settings, "vapor_pressure" if name == "P" else name)
    line.shapes = tuple(shapes)
    T, margin = column(points, "T"), COVERAGE * np.nan_to_num(column(points, "u_T"))
    straight = 1 / T[:, None] if name == "P" else None
    return Series(
        points, label, ("T",), [line], [_quantity(points, name, settings)], SAME_T, straight, margin
    )


def vapor_pressure(points: list[Point], settings: Settings) -> Iterator[Series]:
    yield _against_T(points, "P", "the vapour pressure", (RISING,), settings)


def heat_capacity(points: list[Point], settings: Settings) -> Iterator[Series]:
    for phase, members in grouped(points, lambda point: point.phase).items():
        # The heat capacity of water, and of many liquids near freezing, passes through a minimum.
        shapes = (VALLEY,) if phase == "liquid" else (RISING,)
        yield _against_T(members, "cp", f"the {phase}'s heat capacity", shapes, settings)


def vaporization_enthalpy(points: list[Point], settings: Settings) -> Iterator[Series]:
    # An acid's rises at first, while the dimers of its vapour come apart.
    yield _against_T(points, "hvap", "the enthalpy of vaporisation", (PEAK,), settings)


def gamma_inf(points: list[Point], settings: Settings) -> Iterator[Series]:
    for members in grouped(points, lambda point: point.values["x1"]).values():
        yield _against_T(members, "gamma_inf", "the limiting activity coefficient", (PEAK, VALLEY), settings)


def density(points: list[Point], settings: Settings) -> Iterator[Series]:
    """Along each of T, P and x1, with the other two held."""
    state = {name: column(points, name) for name in WINDOWS}
    state["P"] = np.nan_to_num(state["P"], nan=ATMOSPHERE)
    level = {name: levels(state[name], width).tolist() for name, width in WINDOWS.items()}
    watery = any(component.cas in (WATER, HEAVY_WATER) for component in points[0].components)
    for axis in ("T", "P", "x1")[: 1 + len(points[0].components)]:
        held = [name for name in WINDOWS if name != axis]
        keys = dict(zip(points, zip(*(level[name] for name in held), strict=True), strict=True))
        for members in grouped(
            (point for point in points if axis in point.values), keys.__getitem__
        ).values():
            if len(members) < (2 if axis == "T" else 3):
                continue
            first = members[0].values
            label = "the density at " + ", ".join(f"{n} = {show(n, first[n])}" for n in held if n in first)
            label = label.removesuffix(" at ")
            if axis == "T":
                yield _against_T(members, "rho", label, (PEAK,) if watery else (FALLING,), settings)
            else:
                line = curve(members, "rho", settings)
                line.shapes = (RISING,) if axis == "P" else (PEAK, VALLEY)
                yield Series(members, label, (axis,), [line], [], WINDOWS[axis])
