"""Isobars and isotherms of vapour-liquid equilibrium."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from curation import datasets
from curation.kinds.base import Fault, Kind
from curation.kinds.plausible import IMPLAUSIBLE, boiling, compounds_of, supercritical, too_cold
from curation.points import MOST_COMPONENTS, Points, positions
from curation.series import COVERAGE, PEAK, VALLEY, Compared, Curve, Series, Tolerance, curve
from curation.settings import Settings
from regress.common import TROUTON
from regress.core import System
from regress.equilibrium.saturation import rough_ln_p
from regress.observations.bubble_points import unmeasured
from regress.observations.xy import roughly_completed

LINES = ("isobar", "isotherm")
RETROGRADE = 1e6  # Pa, above which y may turn back on the way to a critical point
Y = Tolerance("y1", 0.02, 0.02, absolute=True)
T = Tolerance("T", 0.5, 0.5, absolute=True)
P = Tolerance("P", 0.02, 0.02)
AZEOTROPIC = 0.02  # by which an azeotrope's x and y may differ
ENDS, ONE_SIDED = 0.2, 0.1  # in x, how near both ends x-y data must come; in ln(gamma1/gamma2), what is not 0
LEVEL_POINTS, LEVEL_RANGE = 4, 0.2  # vapours at one T and P, and their range in y, that cannot all be right


def _empty_vapor(points: Points, settings: Settings) -> None:
    x, volatile = points.fractions("x"), [[not c.involatile] for c in compounds_of(points, settings)]
    blank = unmeasured(x, points.fractions("y")) & volatile
    points["blank_y"] = blank.sum(axis=0)
    for i, k in np.argwhere(blank):
        reason = f"y{i + 1} = 0 over x{i + 1} = {x[i, k]:.4g}, so the vapour is taken as not measured."
        points.flag(k, IMPLAUSIBLE, reason)


def _phase_rule(points: Points, settings: Settings) -> None:
    """T and P fix a binary's vapour, but for a second one across an azeotrope. Only where y = x can they stay level."""
    points = points.where((points["y1"] > 0) & (points["y1"] < 1))
    _, same, counts = np.unique(points["P"], return_inverse=True, return_counts=True)
    points = points.where(counts[same] >= LEVEL_POINTS)
    for rows in positions(points.tuples("source", "T", "P")).values():
        if len(rows) < LEVEL_POINTS:
            continue
        x, y = points["x1"][rows], points["y1"][rows]
        if np.ptp(y) > LEVEL_RANGE and np.median(np.abs(y - x)) > 2 * AZEOTROPIC:
            state = f"{points.show(rows[0], 'T')} and {points.show(rows[0], 'P')}"
            runs = f"In its source y1 runs from {y.min():.3g} to {y.max():.3g} at {state}"
            cause = "P may be that of a carrier gas or of the room, or T or P a placeholder"
            for k in rows:
                points.flag(k, IMPLAUSIBLE, f"{runs}, which the phase rule forbids. {cause}.")


def _volatility(line: Points, i: int) -> Compared:
    x, y = line[f"x{i}"], line[f"y{i}"]
    with np.errstate(divide="ignore", invalid="ignore"):
        K = np.where((x > 0) & (y > 0), y / x, np.nan)
        # K bends sharply near the ends, where the volatility relative to the rest of the mixture does not.
        smooth = np.log(np.where((x < 1) & (y < 1), K * (1 - x) / (1 - y), np.nan))
    return Compared(
        f"K{i}",
        K,
        smooth=smooth,
        on_trend=lambda k, off: K[k] / (y[k] + (1 - y[k]) * np.exp(off)),
        # Near a pure end the last printed digit of x or y moves K by more than any limit.
        resolved=lambda a, b: bool(abs(y[a] - y[b]) > 0.005),
    )


def _vapor(line: Points, volatility: Compared, settings: Settings) -> Curve:
    vapor = curve(line, "y1", Y, settings)
    vapor.smooth = volatility.smooth
    if (line["P"] > RETROGRADE).any():
        vapor.shapes = (PEAK, VALLEY)
    return vapor


def _series(points: Points, settings: Settings) -> Iterator[Series]:
    count = len(points.components)
    for series, line in datasets.isolines(points, LINES):
        kelvins, pascals = line["T"], line["P"]
        compared = [_volatility(line, i + 1) for i in range(count)]
        # The conditions along a line are the same only within a band, which moves the bubble point a little.
        if series == "isobar":
            bubble = curve(line, "T", T, settings, (PEAK, VALLEY))
            bubble.slack = (
                bubble.slack + np.abs(np.log(pascals / datasets.median(pascals))) * kelvins / TROUTON
            )
            implied = (kelvins / datasets.median(kelvins)) ** TROUTON
            compared.append(Compared("T", kelvins, implied, remark=" in the pressure that it implies"))
        else:
            bubble = curve(line, "P", P, settings, (PEAK, VALLEY))
            bubble.slack = bubble.slack + np.abs(np.log(kelvins / datasets.median(kelvins))) * TROUTON
            compared.append(Compared("P", pascals))
        vapor, bubble.decisive = _vapor(line, compared[0], settings), np.isnan(line["y1"])
        label = f"the {datasets.conditions(line, series)} {series}"
        axes = tuple(f"x{i + 1}" for i in range(count - 1))
        curves = [vapor, bubble] if count == 2 else []
        yield Series(line, label, axes, curves, compared, margin=COVERAGE * np.nan_to_num(line["u_x"]))


def _no_azeotrope(points: Points) -> Iterator[Fault]:
    x = points.fractions("x")
    for k in np.flatnonzero(x.max(axis=0) == 1):
        yield k, f"it is pure {points.components[x[:, k].argmax()].name}, and an azeotrope is a mixture"
    gaps = np.nan_to_num(np.abs(x - points.fractions("y")))
    for k in np.flatnonzero(gaps.max(axis=0) > AZEOTROPIC + 1e-9):
        liquid, vapor = (points.show(k, f"{letter}{gaps[:, k].argmax() + 1}") for letter in "xy")
        yield k, f"{liquid} and {vapor} differ by more than {AZEOTROPIC}, and in an azeotrope they are equal"


def _vapor_series(points: Points, settings: Settings) -> Iterator[Series]:
    for series, line in datasets.isolines(points, LINES):
        compared, label = (
            [_volatility(line, i) for i in (1, 2)],
            f"the {datasets.conditions(line, series)} {series}",
        )
        curves = [_vapor(line, compared[0], settings)]
        yield Series(line, label, ("x1",), curves, compared, margin=COVERAGE * np.nan_to_num(line["u_x"]))


def _one_sided(points: Points, settings: Settings) -> None:
    """By Gibbs and Duhem, ln(gamma1/gamma2) averages 0 over x. An acid's dimers would hide that."""
    system = System(tuple(compounds_of(points, settings)))
    if any(compound.acid for compound in system):
        return
    inside = np.all([(points[name] > 0) & (points[name] < 1) for name in ("x1", "y1")], axis=0)
    for own in (own.ordered() for own in points.where(inside).by("dataset")):
        x, y = own["x1"], own["y1"]
        if len(x) < LEVEL_POINTS or x.min() > ENDS or x.max() < 1 - ENDS:
            continue
        T = roughly_completed(system, own.to_data(own.components))["T"]
        (first, doubt_1), (second, doubt_2) = (rough_ln_p(compound, T) for compound in system)
        ratio = np.log(y / x * (1 - x) / (1 - y)) - first + second
        if max((sign * ratio - doubt_1 - doubt_2).min() for sign in (1, -1)) > ONE_SIDED:
            found = f"In its data set ln(gamma1/gamma2) stays between {ratio.min():.2g} and {ratio.max():.2g}"
            causes = (
                "The components, or x and y, may be swapped, or a name, a unit or a vapour pressure wrong."
            )
            for k in range(len(own)):
                own.flag(k, IMPLAUSIBLE, f"{found}, though it must pass through 0. {causes}")


def _one_condition(points: Points) -> Iterator[Fault]:
    has_T, has_P = np.isfinite(points["T"]), np.isfinite(points["P"])
    yield from ((k, "y1 is missing") for k in np.flatnonzero(np.isnan(points["y1"])))
    yield from ((k, "T and P are both missing") for k in np.flatnonzero(~has_T & ~has_P))
    yield from ((k, "it has both T and P, unlike x-y data") for k in np.flatnonzero(has_T & has_P))


TERNARY = Kind(
    "ternary_vle",
    components=(3,),
    reads=("T", "P", "x", "y", "partial"),
    needs=("T", "P"),
    lines=LINES,
    checks=(_empty_vapor, boiling),
    series=_series,
    tolerances=(Y, T, P),
    tested=True,
)
BINARY = replace(TERNARY, name="vle", components=(2,), checks=(*TERNARY.checks, _phase_rule))
MULTICOMPONENT = replace(TERNARY, name="multicomponent_vle", components=tuple(range(4, MOST_COMPONENTS + 1)))
# Its vapour has the composition of its liquid, or of its two liquids together.
AZEOTROPE = Kind(
    "azeotrope", (2, 3), ("T", "P", "x", "y"), ("T", "P"), faults=_no_azeotrope, checks=(boiling,)
)
XY = Kind(
    "xy",
    (2,),
    ("T", "P", "x", "y"),
    (),
    lines=LINES,
    faults=_one_condition,
    checks=(_empty_vapor, too_cold, supercritical, _one_sided),
    series=_vapor_series,
    tolerances=(Y,),
)
"""Isobars without T, and isotherms without P."""
