"""SAFT without association. Huang and Radosz 1990 and 1991.

Parameters of a compound: m, v00 (mL/mol), u0_k and e_k (K). In a binary, k_ij corrects the unlike energy.
T is in K, P in Pa and densities in mol/m3. A state that does not exist is NaN.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from regress.common import Array, R, Values
from regress.optimize.problem import STEP, unperturbed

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

    def __init__(self, T: Array, *pure: Values, x: Sequence[Any] = (1.0,), k_ij: Any = 0.0) -> None:
        n = range(len(pure))
        m, v00, u0, e = ([p[name] for p in pure] for name in ("m", "v00", "u0_k", "e_k"))
        d = [(1e-6 * v00[i]) ** (1 / 3) * (1 - 0.12 * np.exp(-3 * u0[i] / T)) for i in n]
        u = [u0[i] * (1 + e[i] / T) for i in n]
        z0, z1, z2, z3 = (sum(x[i] * m[i] * d[i] ** power for i in n) for power in range(4))
        w = {(i, j): x[i] * x[j] * m[i] * m[j] * (d[i] + d[j]) ** 3 for i in n for j in n}
        energy = sum(w[i, j] * np.sqrt(u[i] * u[j]) * (1 if i == j else 1 - k_ij) for i, j in w)
        reduced = energy / sum(w.values()) / T
        self.RT, self.m, self.volume = R * T, z0, TAU * z3
        self.A, self.B = z1 * z2 / (z0 * z3), z2**3 / (z0 * z3**2)
        self.chains = [(x[i] * (1 - m[i]), d[i] * z2 / z3) for i in n]
        rows = [reduced * (a + reduced * (b + reduced * (c + reduced * e))) for a, b, c, e in D]
        self.dispersion, self.differentiated = rows, [j * row for j, row in enumerate(rows, 1)]

    @staticmethod
    def _series(eta: Array, rows: Sequence[Array]) -> Array:
        found = rows[-1] * (z := eta / TAU)
        for row in rows[-2::-1]:
            found += row
            found *= z
        return found

    def helmholtz(self, eta: Array) -> Array:
        """Residual Helmholtz energy over RT."""
        s = eta / (1 - eta)
        spheres = 3 * self.A * s + self.B * s * (1 + s) + (self.B - 1) * np.log(1 - eta)
        chains = sum(n * np.log((1 + s) * (1 + 1.5 * q * s + 0.5 * (q * s) ** 2)) for n, q in self.chains)
        return self.m * (spheres + self._series(eta, self.dispersion)) + chains

    def compressibility(self, eta: Array) -> Array:
        s = eta / (1 - eta)
        spheres = s * ((1 + s) * (3 * self.A + self.B * (1 + 2 * s)) - (self.B - 1))
        chains = sum(
            bonds * s * (1 + (1 + s) * q * (1.5 + q * s) / (1 + 1.5 * q * s + 0.5 * (q * s) ** 2))
            for bonds, q in self.chains
        )
        return 1 + self.m * (spheres + self._series(eta, self.differentiated)) + chains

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
            eta = np.minimum(np.maximum(eta + np.minimum(np.maximum(step, -0.1), 0.05), eta / 10), 0.72)
            if not (np.abs(step) > 1e-11 * eta).any():
                break
        return np.where(np.abs(step) <= 1e-9 * eta, eta, np.nan)

    def liquid(self, P: Any) -> Array:
        return self.packing(P, 0.46 + 0 * P)

    def thin(self, P: Any) -> Array:
        """A start for the vapour's root."""
        return np.asarray(np.minimum(P * self.volume / self.RT, 0.05))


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
    for _ in range(15):
        liquid, vapor = both = real.packing(P, np.array([liquid, real.thin(P)]))
        gap = np.diff(real.compressibility(both), axis=0)[0]
        step = -np.diff(real.ln_fugacity(both), axis=0)[0] / gap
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


def liquid_density(T: Array, P: Array, p: Values) -> Array:
    fluid, real = Fluid(T, p), Fluid(T, unperturbed(p))
    return _polished(fluid, real, real.liquid(P), P) / fluid.volume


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


def core_volume(T: Array, p: Values) -> Array:
    """Of the segments, in m3/mol. Times the density it is the packing fraction."""
    return np.asarray(Fluid(T, p).volume)


def residual(T: Array, rho: Array, x: Array, pure: Sequence[Values], k_ij: Array) -> tuple[Array, ...]:
    """Z, the residual chemical potentials mu_i over RT, and rho d(mu_i)/d(rho_j). The last axis of x is i.

    The potentials come from a complex step in each amount; their slopes only steer solvers, so differences do.
    """
    h, each = 1e-5, np.eye(len(pure))
    shifts = np.concatenate([0 * each[:1], h * each, -h * each])
    amounts = x.T[:, None, None] + shifts.T[:, :, None, None] + 1j * STEP * each[:, None, :, None]
    total = amounts.sum(axis=0)
    fluid = Fluid(T, *pure, x=amounts / total, k_ij=k_ij)
    energy = total * fluid.helmholtz(total * rho * fluid.volume)  # (shift, i, point)
    mu = energy.imag.T / STEP
    above, below = np.split(mu[..., 1:], 2, axis=-1)
    return 1 + (x * mu[..., 0]).sum(axis=1) - energy[0, 0].real, mu[..., 0], (above - below) / (2 * h)
