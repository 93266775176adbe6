"""SAFT without association. Huang and Radosz 1990 and 1991.

Parameters of a compound: m, v00 (mL/mol), u0_k and e_k (K). In a mixture their labels end in 1 or 2, and
k_ij12 corrects the unlike energy. T is in K, P in Pa and densities in mol/m3. A state that does not exist is NaN.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from regress.core.common import Array, R, Values
from regress.optimize.problem import STEP, by_differences, unperturbed

TAU = 0.74048
# Chen and Kreglewski 1977: row j multiplies (eta/tau)^j, column i multiplies (u/kT)^i.
D = (
    (-8.8043, 2.9396, -2.8225, 0.34),
    (4.164627, -6.0865383, 4.7600148, -3.1875014),
    (-48.203555, 40.137956, 11.257177, 12.231796),
    (140.4362, -76.230797, -66.382743, -12.110681),
    (-195.23339, -133.70055, 69.248785, 0.0),
    (113.515, 860.25349, 0.0, 0.0),
    (0.0, -1535.3224, 0.0, 0.0),
    (0.0, 1221.4261, 0.0, 0.0),
    (0.0, -409.10539, 0.0, 0.0),
)
GRID = np.linspace(0.005, 0.64, 48) ** 2  # packing fractions that span every van der Waals loop


class Fluid:
    """At one temperature and composition, as a function of the packing fraction eta."""

    def __init__(self, T: Array, p: Values, x: Sequence[Any] = (1.0,)) -> None:
        n = range(len(x))
        m, v00, u0, e = (
            [p[name + (f"{i + 1}" if len(x) > 1 else "")] for i in n] for name in ("m", "v00", "u0_k", "e_k")
        )
        d = [(1e-6 * v00[i]) ** (1 / 3) * (1 - 0.12 * np.exp(-3 * u0[i] / T)) for i in n]
        u = [u0[i] * (1 + e[i] / T) for i in n]
        z0, z1, z2, z3 = (sum(x[i] * m[i] * d[i] ** power for i in n) for power in range(4))
        w = {(i, j): x[i] * x[j] * m[i] * m[j] * (d[i] + d[j]) ** 3 for i in n for j in n}
        energy = sum(w[i, j] * np.sqrt(u[i] * u[j]) * (1 if i == j else 1 - p["k_ij12"]) for i, j in w)
        reduced = energy / sum(w.values()) / T
        self.RT, self.m, self.volume = R * T, z0, TAU * z3
        self.A, self.B = z1 * z2 / (z0 * z3), z2**3 / (z0 * z3**2)
        self.chains = [(x[i] * (1 - m[i]), d[i] * z2 / z3) for i in n]
        self.dispersion = [reduced * (a + reduced * (b + reduced * (c + reduced * e))) for a, b, c, e in D]

    def _series(self, eta: Array, differentiated: bool) -> Array:
        total: Any = 0.0
        for j in range(len(D), 0, -1):
            total = (total + self.dispersion[j - 1] * (j if differentiated else 1)) * eta / TAU
        return total

    def helmholtz(self, eta: Array) -> Array:
        """Residual Helmholtz energy over RT."""
        s = eta / (1 - eta)
        spheres = 3 * self.A * s + self.B * s * (1 + s) + (self.B - 1) * np.log(1 - eta)
        chains = sum(
            bonds * np.log((1 + s) * (1 + 1.5 * q * s + 0.5 * (q * s) ** 2)) for bonds, q in self.chains
        )
        return self.m * (spheres + self._series(eta, False)) + chains

    def compressibility(self, eta: Array) -> Array:
        s = eta / (1 - eta)
        spheres = s * ((1 + s) * (3 * self.A + self.B * (1 + 2 * s)) - (self.B - 1))
        chains = sum(
            bonds * s * (1 + (1 + s) * q * (1.5 + q * s) / (1 + 1.5 * q * s + 0.5 * (q * s) ** 2))
            for bonds, q in self.chains
        )
        return 1 + self.m * (spheres + self._series(eta, True)) + chains

    def pressure(self, eta: Array) -> Array:
        return eta / self.volume * self.RT * self.compressibility(eta)

    def ln_fugacity(self, eta: Array) -> Array:
        """Of a pure fluid."""
        return self.helmholtz(eta) + self.compressibility(eta) - 1 + np.log(eta / self.volume * self.RT)

    def stiffness(self, eta: Array) -> Array:
        return self.pressure(eta + 1j * STEP).imag / STEP

    def packing(self, P: Any, eta: Any) -> Array:
        """The root on the branch where `eta` lies. Newton's steps approach it from that side."""
        for _ in range(60):
            there = self.pressure(eta + 1j * STEP)
            step = np.where(there.imag > 0, (P - there.real) / (there.imag / STEP), np.nan)
            eta = np.clip(eta + np.clip(step, -0.1, 0.05), eta / 10, 0.72)
            if not (np.abs(step) > 1e-11 * eta).any():
                break
        return np.where(np.abs(step) <= 1e-9 * eta, eta, np.nan)

    def liquid(self, P: Any) -> Array:
        return self.packing(P, 0.46 + 0 * P)

    def vapor(self, P: Any) -> Array:
        return self.packing(P, np.minimum(P * self.volume / self.RT, 0.05))


def _polished(fluid: Fluid, real: Fluid, eta: Array, P: Array) -> Array:
    """A real root with the imaginary part that the parameters and the pressure give it."""
    return eta + (P - fluid.pressure(eta)) / real.stiffness(eta)


def _coexistence(T: Array, p: Values) -> tuple[Array, Array]:
    """Vapour pressure and the density of the saturated liquid."""
    fluid, real = Fluid(T, p), Fluid(T, unperturbed(p))
    grid = GRID.reshape(-1, *[1] * np.ndim(real.volume))
    isotherm = real.pressure(grid)
    falling = np.diff(isotherm, axis=0) < 0
    # The loop's top and bottom bracket the vapour pressure. Without a loop the fluid is supercritical.
    top = np.where(falling, isotherm[:-1], -np.inf).max(axis=0)
    top = np.where(top > 0, top, np.nan)
    bottom = np.maximum(np.where(falling, isotherm[1:], np.inf).min(axis=0), 0)
    liquid = real.liquid(bottom + 1e-3 * (top - bottom))
    P = np.where(bottom > 0, (top + bottom) / 2, np.minimum(np.exp(real.ln_fugacity(liquid)), top / 2))
    for _ in range(40):
        liquid, vapor = real.packing(P, liquid), real.vapor(P)
        gap = real.compressibility(vapor) - real.compressibility(liquid)
        step = (real.ln_fugacity(liquid) - real.ln_fugacity(vapor)) / gap
        if not (np.abs(step) > 1e-10).any():
            break
        P = np.clip(P * np.exp(step), (P + bottom) / 2 * (bottom > 0), (P + top) / 2)
    P = np.where((np.abs(step) < 1e-8) & (gap > 1e-6), P, np.nan)
    liquid, vapor = (_polished(fluid, real, eta, P) for eta in (liquid, vapor))
    P = P * np.exp((fluid.ln_fugacity(liquid) - fluid.ln_fugacity(vapor)) / gap)
    return P, _polished(fluid, real, liquid.real[:1] if np.iscomplexobj(P) else liquid, P) / fluid.volume


def vapor_pressure(T: Array, p: Values) -> Array:
    return _coexistence(T, p)[0]


def saturated_density(T: Array, p: Values) -> Array:
    return _coexistence(T, p)[1]


def liquid_density(T: Array, P: Array, p: Values, x: Sequence[Any] = (1.0,)) -> Array:
    fluid, real = Fluid(T, p, x), Fluid(T, unperturbed(p), x)
    return _polished(fluid, real, real.liquid(P), P) / fluid.volume


def mixture_density(x1: Array, T: Array, P: Array, p: Values) -> Array:
    return liquid_density(T, P, p, (x1, 1 - x1))


def critical_point(p: Values) -> tuple[float, float, float]:
    """T, P and density where the isotherm's least slope is zero."""
    from scipy.optimize import brentq

    eta = np.linspace(0.005, 0.3, 3000)

    def flattest(T: float) -> tuple[float, float]:
        slope = Fluid(np.array(T), p).stiffness(eta)
        k = int(np.clip(slope.argmin(), 1, len(eta) - 2))
        shift = (slope[k - 1] - slope[k + 1]) / (2 * (slope[k - 1] - 2 * slope[k] + slope[k + 1]))
        return slope[k] - (slope[k - 1] - slope[k + 1]) * shift / 4, eta[k] + shift * (eta[1] - eta[0])

    T = brentq(lambda T: flattest(T)[0], 0.8 * p["u0_k"], 8 * p["u0_k"], xtol=1e-10)
    fluid, there = Fluid(np.array(T), p), np.array(flattest(T)[1])
    return T, float(fluid.pressure(there)), float(there / fluid.volume)


def _ln_fugacities(x1: Array, T: Array, eta: Array, p: Values) -> list[Array]:
    """ln(f_i / x_i) of both components, from the slope of the Helmholtz energy in x1 at constant density."""
    fluid, shifted = (Fluid(T, p, (x, 1 - x)) for x in (x1, x1 + 1j * STEP))
    slope = shifted.helmholtz(eta * shifted.volume / fluid.volume).imag / STEP
    return [fluid.ln_fugacity(eta) + (1 - x1) * slope, fluid.ln_fugacity(eta) - x1 * slope]


def bubble_point(x1: Array, T: Array, P: Array, p: Values) -> tuple[Array, Array]:
    """Pressure and y1, by successive substitution from the pressures P."""
    fluid = Fluid(T, p, (x1, 1 - x1))
    liquid, vapor, y1 = fluid.liquid(P), 0 * P, x1
    for count in range(300):
        liquid = fluid.packing(P, liquid)
        own = _ln_fugacities(x1, T, liquid, p)
        if count:
            vapor = Fluid(T, p, (y1, 1 - y1)).vapor(P)
        other = _ln_fugacities(y1, T, vapor, p) if count else [np.log(P)] * 2
        first, second = x1 * np.exp(own[0] - other[0]), (1 - x1) * np.exp(own[1] - other[1])
        change = np.abs(first + second - 1) + np.abs(first - y1)
        y1, P = first / (first + second), P * (first + second) ** (count > 0)
        if count and not (change > 1e-12).any():
            break
    solved = (change < 1e-8) & (liquid - vapor > 1e-3)
    return np.where(solved, P, np.nan), np.where(solved, y1, np.nan)


def bubble_pressure(x1: Array, T: Array, P: Array, p: Values) -> Array:
    return by_differences(lambda values: bubble_point(x1, T, P, values)[0], p)
