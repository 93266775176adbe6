"""Values that can be, but that more likely are a slip: flagged, so that the user looks."""

import numpy as np

from curation.datasets import column, grouped
from curation.point import Point, show
from curation.settings import Settings
from regress.core.common import ATMOSPHERE, CELSIUS, Array
from regress.core.compound import Compound
from regress.equilibrium.mixture import TROUTON
from regress.observations.bubble_points import TRACE

NAME = "implausible"
FACTOR = 3.0  # how far a pressure may be from what the compounds' vapour pressures allow


def apply(points: list[Point], settings: Settings) -> None:
    kind = points[0].kind
    if kind == "dilute":
        return
    compounds = [settings.compounds.properties(component) for component in points[0].components]
    if kind in ("vle", "ternary_vle"):
        _empty_vapor(points)
    if kind in ("vle", "ternary_vle", "vapor_pressure"):
        _boiling(points, compounds)
    else:
        _magnitudes(points, compounds)


def _magnitudes(points: list[Point], compounds: list[Compound]) -> None:
    """Bounds that every liquid keeps."""
    coldest = 0.2 * min(compound.Tc or 1.45 * (compound.Tb or 350) for compound in compounds)
    mass = compounds[0].molar_mass or 0.1
    ranges = {"rho": (100, 25000), "cp": (max(50 * mass, 12), 4e4 * mass), "hvap": (500, 1e6)}
    for point in points:
        if point.values["T"] < coldest and point.phase != "ideal gas":
            point.flag(
                NAME,
                f"T = {show('T', point.values['T'])} is far below where {point.system} can be a liquid; it may be in degC.",
            )
        for name in ranges.keys() & point.values.keys():
            if not ranges[name][0] < point.values[name] < ranges[name][1]:
                point.flag(
                    NAME, f"{name} = {show(name, point.values[name])} is beyond any liquid's; check the unit."
                )


def _empty_vapor(points: list[Point]) -> None:
    for point in points:
        for i in "123":
            if point.values.get(f"y{i}") == 0 and point.values[f"x{i}"] > TRACE:
                x = point.values[f"x{i}"]
                point.flag(NAME, f"y{i} = 0 over x{i} = {x:.4g}, so the vapour is taken as not measured.")


def _ln_p(compound: Compound, T: Array) -> tuple[Array, Array]:
    """A rough vapour pressure at any T, and how far off in ln p it may be."""
    if not compound.vapor_pressures:
        ln_p = np.log(ATMOSPHERE) + TROUTON * (1 - (compound.Tb or np.nan) / T)
        return ln_p, 0.5 + 0.8 * np.abs(ln_p - np.log(ATMOSPHERE))
    equation = compound.for_range(float(np.median(T)), float(np.median(T))).vapor_pressure
    inside = np.clip(T, equation.T_min, equation.T_max)
    with np.errstate(all="ignore"):
        there = equation.ln_p(inside + 1e-20j)
    beyond = 1e20 * there.imag * inside * (1 - inside / T)
    return there.real + beyond, 0.4 * np.abs(beyond) + 2 * (equation.origin == "estimated")


def _boiling(points: list[Point], compounds: list[Compound]) -> None:
    """P must lie between the lowest vapour pressure of those present and the sum of them all."""
    T, ln_P = column(points, "T"), np.log(column(points, "P"))
    x = np.nan_to_num([column(points, f"x{i + 1}") for i in range(len(compounds))], nan=1.0)
    ln_p, doubt = np.array([_ln_p(compound, T) for compound in compounds]).transpose(1, 0, 2)
    gas = np.array([[compound.Tc or np.inf] for compound in compounds]) < T
    highest = np.logaddexp.reduce(
        np.where(x > 0, np.where(gas | np.isnan(ln_p), np.inf, ln_p + doubt), -np.inf)
    )
    # Strong attraction, as of a salt or an acid for water, lowers the pressure far more than repulsion raises it.
    lowest = np.where(x > 0, np.nan_to_num(ln_p - doubt, nan=-np.inf), np.inf).min(axis=0) - 2 * (
        x.max(axis=0) < 1
    )
    for k in np.flatnonzero((ln_P > highest + np.log(FACTOR)) | (ln_P < lowest - np.log(FACTOR))):
        known = [
            (c, p) for c, p, share in zip(compounds, ln_p[:, k], x[:, k], strict=True) if share > 0 and p == p
        ]
        theirs = " and ".join(f"{show('P', float(f'{np.exp(p):.2g}'))} for {c.name}" for c, p in known)
        celsius = abs(np.mean([_ln_p(c, T[k : k + 1] + CELSIUS)[0] for c, _ in known]) - ln_P[k]) < 2
        hint = "The temperature would make sense in degC." if celsius else "Check the units and the names."
        points[k].flag(
            NAME,
            f"P = {show('P', points[k].values['P'])} at T = {show('T', T[k])}, where the vapour "
            f"pressure is about {theirs}. {hint}",
        )
    if len(compounds) == 2:
        _swapped(points, compounds, x[0], ln_p[0] - ln_p[1])


def _swapped(points: list[Point], compounds: list[Compound], x1: Array, ln_ratio: Array) -> None:
    """Over the middle of a data set the more volatile compound must be the one that enriches the vapour."""
    index = {point: k for k, point in enumerate(points)}
    for members in grouped(points, lambda point: point.dataset).values():
        rows = np.array([index[point] for point in members])
        x, expected = x1[rows], float(np.median(ln_ratio[rows]))
        if len(rows) < 4 or np.ptp(x) < 0.5 or not abs(expected) > 0.4:
            continue
        y, T, P = (column(members, name) for name in ("y1", "T", "P"))
        rise = np.polyfit(x, np.log(P) - TROUTON * np.log(T), 1)[0]
        both = (x > 0) & (x < 1) & (y > 0) & (y < 1)
        enrichment = (
            np.mean(np.log(y[both] * (1 - x[both]) / x[both] / (1 - y[both]))) if both.sum() > 3 else rise
        )
        if rise * expected < 0 and enrichment * expected < 0 and abs(enrichment) > abs(expected) / 2:
            light, heavy = (c.name for c in (compounds if expected > 0 else compounds[::-1]))
            for point in members:
                point.flag(
                    NAME,
                    f"The components look swapped: the vapour pressure of {light} is {np.exp(abs(expected)):.2g} times "
                    f"that of {heavy}, but in this data set {heavy} is the more volatile.",
                )
