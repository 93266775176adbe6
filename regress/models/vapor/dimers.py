"""Dimerisation of carboxylic acids in the vapour. Puentes et al. 2018, eqs 7 to 12 and Table 3."""

from typing import Any

import numpy as np

from regress.common import Array
from regress.models.vapor.base import VaporModel

# L and M by CAS number. Acids of five, six and eight carbons are the paper's interpolated values.
CONSTANTS = {
    "64-18-6": (-10.743, 3083.0),  # methanoic
    "64-19-7": (-10.421, 3166.0),  # ethanoic
    "79-09-4": (-10.843, 3316.0),  # propanoic
    "107-92-6": (-10.100, 3040.0),  # butanoic
    "79-31-2": (-10.100, 3040.0),  # 2-methylpropanoic
    "116-53-0": (-10.005, 2993.0),  # 2-methylbutanoic
    "503-74-2": (-10.005, 2993.0),  # 3-methylbutanoic
    "109-52-4": (-10.005, 2993.0),  # pentanoic, by the paper's rule that the carbon number decides
    "142-62-1": (-9.891, 2943.0),  # hexanoic
    "111-14-8": (-9.807, 2900.0),  # heptanoic
    "124-07-2": (-9.703, 2851.3),  # octanoic
}


def constant(T: Array, L: float, M: float) -> Array:
    """K_D = p_dimer / p_monomer^2 in 1/Pa: 7.5 x 10^(L + M/T) per kPa."""
    return 7.5e-3 * np.exp(np.log(10) * (L + M / T))


def monomer_fraction(K: Array, P_sat: Array) -> Array:
    """Monomers' share of the molecules in the pure acid's saturated vapour."""
    return 2 / (1 + np.sqrt(1 + 4 * K * P_sat))


def molecules_per_monomer(T: Array, P_sat: Array, dimer: tuple[float, float]) -> Array:
    """The compressibility factor of the pure acid's saturated vapour: 1/2 if all were dimers."""
    return 1 / (2 - monomer_fraction(constant(T, *dimer), P_sat))


class DimerVapor(VaporModel):
    """An ideal mixture of monomers and dimers.

    Unlike acids pair with K_ij = 2 sqrt(K_i K_j), so that all dimers together exert s^2, with s the sum of
    sqrt(K_i) p_i over the monomers.
    """

    def _roots(self, T: Array) -> list[Any]:
        return [np.sqrt(constant(T, *c.dimer)) if c.dimer else 0.0 for c in self.system]

    def _ln_pure(self, T: Array) -> list[Array]:
        return [
            ln_p + np.log(monomer_fraction(constant(T, *c.dimer), np.exp(ln_p))) if c.dimer else ln_p
            for c, ln_p in zip(self.system, super()._ln_pure(T), strict=True)
        ]

    def over(self, x: Any, T: Array, ln_gamma: list[Array]) -> tuple[Array, list[Array]]:
        (monomers, K), roots = super().over(x, T, ln_gamma), self._roots(T)
        s = monomers * sum(root * x[i] * K[i] for i, root in enumerate(roots))
        share = monomers / (monomers + 2 * s**2)
        return monomers + s**2, [K[i] * share * (1 + 2 * s * root) for i, root in enumerate(roots)]

    def ln_activities(self, y: Array, T: Array, P: Array) -> list[Array]:
        roots, low, high = self._roots(T), np.zeros_like(P), np.sqrt(P)
        for _ in range(60):  # bisection for s
            s = (low + high) / 2
            partial = [share * (P + s**2) / (1 + 2 * s * root) for share, root in zip(y, roots, strict=True)]
            above = sum(root * p for root, p in zip(roots, partial, strict=True)) > s
            low, high = np.where(above, s, low), np.where(above, high, s)
        return [np.log(p) - ln_p for p, ln_p in zip(partial, self.ln_pure(T), strict=True)]
