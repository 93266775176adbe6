"""The coefficients of each vapour-pressure equation as parameters, with starts from the data."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from regress.common import ATMOSPHERE, Array, Values
from regress.core import Compound, FitError, Parameter


class Given(NamedTuple):
    compound: Compound
    T: Array
    ln_p: Array
    fix: Mapping[str, float]
    free: Sequence[str]


def straight_line(u: Array, ln_p: Array) -> tuple[float, float]:
    """Intercept and slope of ln p against u; a typical slope if the data are at one temperature."""
    slope = np.polyfit(u - u.mean(), ln_p, 1)[0] if np.ptp(u) > 0 else -5000.0
    return float(ln_p.mean() - slope * u.mean()), float(slope)


def _flexible(name: str, value: float = 0.0, unit: str = "", fixed: bool = False) -> Parameter:
    """A coefficient with no meaning of its own, whose large standard error is no fault."""
    return Parameter(name, value, unit, fixed=fixed, resolution=np.inf)


def _antoine(given: Given) -> tuple[list[Parameter], Values]:
    T = given.T
    C = np.array([given.fix["C"]]) if "C" in given.fix else np.linspace(-0.6, 0.1, 8) * T.min()
    intercept, slope = np.array([straight_line(1 / (T + c), given.ln_p) for c in C]).T / np.log(10)
    shift = Parameter("C", 0, "K", -0.9 * T.min(), 200, resolution=30)
    return [_flexible("A"), _flexible("B", 0, "K"), shift], {"A": intercept, "B": -slope, "C": C}


def _riedel(given: Given) -> tuple[list[Parameter], Values]:
    A, B = straight_line(1 / given.T, given.ln_p)
    few = (len(np.unique(given.T)) < 12 or np.ptp(given.T) < 100) and not {"D", "E"} & {*given.free}
    power = Parameter("E", 0 if few else 2, "", 0, 8, fixed=True, resolution=np.inf)
    return [_flexible("A", A), _flexible("B", B, "K"), _flexible("C"), _flexible("D", fixed=few), power], {}


def _wagner(given: Given) -> tuple[list[Parameter], Values]:
    compound, hottest = given.compound, given.T.max()
    Tc = given.fix.get("Tc", compound.Tc)
    if not Tc or hottest > Tc + 0.5:
        cause = "no critical temperature is known"
        if Tc:
            cause = f"the data reach {hottest:.1f} K, above Tc = {Tc:.1f} K"
        remedy = "give Wagner's equation one with --fix Tc=KELVIN, or fit another equation"
        raise FitError("missing-constant", f"{cause}; {remedy}")
    temperature = Parameter("Tc", Tc, "K", min(hottest, Tc), 2 * Tc, fixed=True)
    pressure = Parameter("Pc", compound.Pc or 3e6, "Pa", 1e5, 1e8, fixed=bool(compound.Pc))
    return [_flexible("A", -7.0), *map(_flexible, "BCD"), temperature, pressure], {}


def _cox(given: Given) -> tuple[list[Parameter], Values]:
    intercept, slope = straight_line(1 / given.T, given.ln_p)
    P0 = given.fix.get("P0", ATMOSPHERE)
    T0 = float(np.clip(slope / (np.log(P0) - intercept), 5, 5000))
    A0 = np.log(max(-slope, 1.0) / T0)
    exponent = [_flexible("A0", A0), _flexible("A1", 0, "1/K"), _flexible("A2", 0, "1/K2")]
    return [*exponent, Parameter("T0", T0, "K", 1, 1e4), Parameter("P0", P0, "Pa", fixed=True)], {}


FORMS = {"antoine": _antoine, "riedel": _riedel, "wagner": _wagner, "cox": _cox}
