"""Vapour-pressure equations. Each returns ln(p/Pa) from T in K."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any, Literal, NamedTuple

import numpy as np

from regress.common import ATMOSPHERE, Array, R, Values

THETA = 298.15  # K, reference temperature of the Clarke-Glew equation
STANDARD_PRESSURE = 1e5  # Pa
# The relative errors that are allowed to a reference equation of state, and to any other evaluated equation
REFERENCE_ERROR, EVALUATED_ERROR = 0.005, 0.02


def antoine(T: Array, p: Values) -> Array:
    """log10(p/Pa) = A - B/(T + C)."""
    return np.log(10) * (p["A"] - p["B"] / (T + p["C"]))


def riedel(T: Array, p: Values) -> Array:
    """ln(p/Pa) = A + B/T + C ln T + D T^E (DIPPR 101). Puentes et al. 2018, eq. 19."""
    return p["A"] + p["B"] / T + p["C"] * np.log(T) + p["D"] * T ** p["E"]


def wagner(T: Array, p: Values, third: float = 2.5, fourth: float = 5) -> Array:
    """ln(p/Pc) = (A t + B t^1.5 + C t^2.5 + D t^5) Tc/T, with t = 1 - T/Tc and Pc in Pa; or with other powers."""
    t = 1 - T / p["Tc"]
    # A solver may step above Tc, where fractional powers are undefined: only the linear term goes on.
    s = np.where(np.real(t) > 1e-12, t, 1e-12)
    return np.log(p["Pc"]) + (p["A"] * t + p["B"] * s**1.5 + p["C"] * s**third + p["D"] * s**fourth) / (1 - t)


def cox(T: Array, p: Values) -> Array:
    """ln(p/P0) = (1 - T0/T) exp(A0 + A1 T + A2 T^2), with P0 in Pa."""
    return np.log(p["P0"]) + (1 - p["T0"] / T) * np.exp(p["A0"] + p["A1"] * T + p["A2"] * T**2)


def clarke_glew(T: Array, p: Values) -> Array:
    """R ln(p/p0) from dG, dH (J/mol), dCp (J/(mol K)) and dCp_dT of vaporisation at 298.15 K.

    p0 = 100 kPa. Vilas-Boas et al. 2019, eq. 2.
    """
    r = T / THETA
    total = (
        -p["dG"] / THETA
        + p["dH"] * (1 / THETA - 1 / T)
        + p["dCp"] * (1 / r - 1 + np.log(r))
        + p["dCp_dT"] * THETA / 2 * (r - 1 / r - 2 * np.log(r))
    )
    return np.log(STANDARD_PRESSURE) + total / R


@lru_cache(maxsize=256)
def _with_slope(coefficients: tuple[float, ...]) -> Array:
    """Those of a polynomial and of its derivative, a row each."""
    a = np.array(coefficients)
    return np.array([a, np.append(a[1:] * np.arange(1, len(a)), 0.0)])


def _powers(z: Array, count: int) -> Array:
    """(count, values). Each step doubles the powers that are known."""
    found, known = np.empty((count, len(z))), 1
    found[0] = 1.0
    while known < count:
        np.multiply(found[: min(known, count - known)], found[known - 1] * z, out=found[known : 2 * known])
        known *= 2
    return found


def log_polynomial(T: Array, p: Values) -> Array:
    """ln(p/Pa) = sum of a_k (offset + scale T)^k: the form of `thermo`'s fits to reference equations.

    It is of high order and holds for -1 <= z <= 1; beyond, it goes on straight in 1/T. It is summed in real
    numbers, and its slope carries any complex step.
    """
    a = _with_slope(tuple([p[f"a{k}"] for k in range(len(p) - 2)]))
    scaled = p["scale"] * np.asarray(T)
    z = (p["offset"] + scaled.real).ravel()
    inside = np.minimum(np.maximum(z, -1.0), 1.0)
    value, slope = (a @ _powers(inside, a.shape[1])).reshape(2, *scaled.shape)
    if scaled.dtype != complex and (z == inside).all():
        return value
    edge = (inside - p["offset"]).reshape(scaled.shape)
    return value + slope * edge * (1 - edge / scaled)


def zero(T: Array, p: Values) -> Array:
    """Of an involatile compound. Its exponential is exactly 0, and unlike -inf it survives arithmetic."""
    return 0 * T - 1000.0


ZERO = "zero"
EQUATIONS: dict[str, Callable[[Array, Values], Array]] = {
    "antoine": antoine,
    "riedel": riedel,
    "wagner": wagner,
    "wagner-3-6": partial(wagner, third=3, fourth=6),
    "cox": cox,
    "clarke-glew": clarke_glew,
    "log-polynomial": log_polynomial,
    ZERO: zero,
}
FORMS = {
    "antoine": "log10 p = A - B/(T + C)",
    "riedel": "ln p = A + B/T + C ln T + D T^E",
    "wagner": "ln(p/Pc) = (A t + B t^1.5 + C t^2.5 + D t^5) Tc/T, with t = 1 - T/Tc",
    "wagner-3-6": "ln(p/Pc) = (A t + B t^1.5 + C t^3 + D t^6) Tc/T, with t = 1 - T/Tc",
    "cox": "ln(p/P0) = (1 - T0/T) exp(A0 + A1 T + A2 T^2)",
    "clarke-glew": (
        "R ln(p/100000) = -dG/T0 + dH (1/T0 - 1/T) + dCp (T0/T - 1 + ln(T/T0)) "
        "+ dCp_dT T0/2 (T/T0 - T0/T - 2 ln(T/T0)), with T0 = 298.15 and R = 8.314462618"
    ),
    "log-polynomial": "ln p = a0 + a1 z + a2 z^2 + ..., with z = offset + scale T; beyond |z| = 1, straight in 1/T",
}
"""Each equation as an export writes it out, in Pa and K."""

Origin = Literal["user", "fitted", "packaged", "estimated", "supplied", "involatile", "adjusted"]


class Pivot(NamedTuple):
    """Where an equation that was drawn through data is surest, and the standard deviations there."""

    T: float
    level: float
    """Of ln p."""
    slope: float
    """Of its slope against 1/T, in K. It is independent of the level's."""
    shared: float = 0.0
    """Of ln p, that all the equations of a fit have in common. It moves P at any composition, and leaves y alone."""

    @staticmethod
    def of(T0: float, covariance: Array) -> "Pivot":
        """From the covariance of a and b in ln p = a + b (T0/T - 1)."""
        (aa, ab), (_, bb) = covariance.tolist()
        return Pivot(T0 / (1 - ab / bb), math.sqrt(max(aa - ab**2 / bb, 0)), T0 * math.sqrt(bb))

    def by_slope(self, T: Array) -> Array:
        return np.asarray(self.slope * np.abs(1 / T - 1 / self.T))


@dataclass(frozen=True)
class VaporPressure:
    """One equation with its coefficients, the range where it holds, and where it came from."""

    equation: str
    coefficients: dict[str, float]
    T_min: float
    T_max: float
    origin: Origin
    source: str
    caution: str = ""
    """Why a fit that rests on this equation should be checked, if it should."""
    error: float = EVALUATED_ERROR
    """How far off ln p may be within its range. For a fitted equation, its widest 95 % interval."""
    pivot: Pivot | None = None
    """Only a supplied or adjusted equation has one, and one that a bank has extended."""

    @staticmethod
    def from_record(record: dict[str, Any]) -> "VaporPressure":
        pivot = Pivot(*record["pivot"]) if record.get("pivot") else None
        return replace(VaporPressure(**record), pivot=pivot)

    def __str__(self) -> str:
        if self.equation == ZERO:
            return f"{self.source}; p = 0"
        terms = ", ".join(f"{name} = {value:.10g}" for name, value in self.coefficients.items())
        return f"{self.source}; {self.equation} (Pa, K) with {terms}; {self.T_min:g} to {self.T_max:g} K"

    def ln_p(self, T: Array) -> Array:
        return EQUATIONS[self.equation](T, self.coefficients)

    def shortfall(self, low: float, high: float) -> float:
        """Kelvins by which the range from `low` to `high` leaves this equation's range."""
        return max(self.T_min - low, 0) + max(high - self.T_max, 0)


def riedel_coefficients(Tb: Any, Tc: Any, Pc: Any) -> Values:
    """Riedel's estimate from the normal boiling point and the critical point (K, Pa), as numbers or arrays.

    ln(p/Pc) = a ln t + K (3.758 - a) g(t), with t = T/Tc, g = -35 + 36/t + 42 ln t - t^6 and K = 0.0838;
    a puts the curve through the boiling point.
    """
    K, b = 0.0838, Tb / Tc
    g = -35 + 36 / b + 42 * np.log(b) - b**6
    a = (3.758 * K * g + np.log(Pc / ATMOSPHERE)) / (K * g - np.log(b))
    Q = K * (3.758 - a)
    C = a + 42 * Q
    return {"A": np.log(Pc) - 35 * Q - C * np.log(Tc), "B": 36 * Q * Tc, "C": C, "D": -Q / Tc**6, "E": 6.0}


def corresponding_states(Tb: float, Tc: float, Pc: float, source: str) -> VaporPressure:
    coefficients = {name: float(value) for name, value in riedel_coefficients(Tb, Tc, Pc).items()}
    caution = f"is an estimate ({source}), not a measurement"
    return VaporPressure("riedel", coefficients, round(0.4 * Tc, 1), Tc, "estimated", source, caution)
