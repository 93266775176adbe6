"""Bubble points and liquid stability from an activity model, for all points and trials at once."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from regress.core.common import Array, R, Values
from regress.core.compound import Compound
from regress.models.pure import volumes
from regress.models.vapor import dimers
from regress.optimize.problem import STEP, unperturbed

LnGamma = Callable[[Any, Array, Values], list[Array]]
TROUTON = 10.6  # d ln p / d ln T of an ordinary liquid near its boiling point


class Bubble(NamedTuple):
    T: Array
    P: Array
    K: list[Array]
    """y_i / x_i, which stays finite where x_i = 0."""


@dataclass(frozen=True)
class Mixture:
    """Liquids that follow `activity`, under a vapour that is ideal but for acid dimers or second virial coefficients.

    `x` has one row a component, T is in K and P in Pa.
    """

    compounds: tuple[Compound, ...]
    activity: LnGamma
    virial: bool = False
    poynting: bool = False

    def _pure(self, T: Array) -> tuple[list[Array], dict[int, Array]]:
        """ln of the monomer's pressure over each pure liquid, and the root of each acid's dimerisation constant."""
        ln_p, roots = [compound.vapor_pressure.ln_p(T) for compound in self.compounds], {}
        for i, compound in enumerate(self.compounds):
            if compound.dimer:
                K = dimers.constant(T, *compound.dimer)
                ln_p[i], roots[i] = ln_p[i] + np.log(dimers.monomer_fraction(K, np.exp(ln_p[i]))), np.sqrt(K)
        return ln_p, roots

    def _corrections(self, T: Array, ln_p: list[Array]) -> Callable[[Any, Array], list[Array]]:
        """For y and P: ln of the factor by which the virial and Poynting terms raise each K."""
        n, RT = range(len(ln_p)), R * T
        B = [
            [volumes.second_virial(i, T, other=j) if self.virial else 0.0 for j in self.compounds]
            for i in self.compounds
        ]
        V = [volumes.liquid_volume(compound, T) if self.poynting else 0.0 for compound in self.compounds]

        def at(y: Any, P: Array) -> list[Array]:
            partial = [sum(y[j] * B[i][j] for j in n) for i in n]
            mixed = sum(y[i] * partial[i] for i in n)
            return [
                ((B[i][i] - V[i]) * np.exp(ln_p[i]) + (V[i] - 2 * partial[i] + mixed) * P) / RT for i in n
            ]

        return at

    def implied_ln_gamma(self, x: Array, y: Array, T: Array, P: Array) -> list[Array]:
        """The activity coefficients that measured points imply."""
        (ln_p, roots), partial = self._pure(T), list(y * P)
        low, high = 0 * P, np.sqrt(P)
        for _ in range(60 if roots else 0):
            s = (low + high) / 2
            partial = [share * (P + s**2) / (1 + 2 * s * roots.get(i, 0)) for i, share in enumerate(y)]
            above = sum(root * partial[i] for i, root in roots.items()) > s
            low, high = np.where(above, s, low), np.where(above, high, s)
        return [
            np.log(partial[i] / x[i]) - ln_p[i] - c for i, c in enumerate(self._corrections(T, ln_p)(y, P))
        ]

    def bubble_pressure(self, x: Any, T: Array, p: Values) -> Bubble:
        ln_p, roots = self._pure(T)
        henry = ideal = [
            np.exp(ln_gamma + own) for ln_gamma, own in zip(self.activity(x, T, p), ln_p, strict=True)
        ]
        P: Any = 0.0
        if self.virial or self.poynting:
            corrections = self._corrections(T, ln_p)
            for _ in range(40):
                before, P = P, sum(x[i] * h for i, h in enumerate(henry))
                if not (np.abs(1 - before / P) > 1e-13).any():
                    break
                y = [x[i] * h / P for i, h in enumerate(henry)]
                henry = [h * np.exp(c) for h, c in zip(ideal, corrections(y, P), strict=True)]
        P = sum(x[i] * h for i, h in enumerate(henry))
        if not roots:
            return Bubble(T, P, [h / P for h in henry])
        # Unlike acids pair with K_ij = 2 sqrt(K_i K_j), so that all dimers together exert s^2.
        s = sum(root * x[i] * henry[i] for i, root in roots.items())
        K_values = [h * (1 + 2 * s * roots.get(i, 0)) / (P + 2 * s**2) for i, h in enumerate(henry)]
        return Bubble(T, P + s**2, K_values)

    def bubble_temperature(self, x: Any, P: Array, p: Values, near: Array | float) -> Bubble:
        """The bubble point within a factor of two of the temperatures `near`; NaN where there is none."""
        real = unperturbed(p)
        start = np.asarray(1 / near)

        def excess(T: Array, values: Values) -> Array:
            return np.log(self.bubble_pressure(x, T, values).P / P)

        # ln P is nearly straight in 1/T, so secant steps there converge in a few passes.
        u, f = start, excess(1 / start, real)
        slope = np.broadcast_to(-TROUTON / start, f.shape)
        for _ in range(30):
            if not (np.abs(f) > 1e-12).any():
                break
            following = np.clip(u - np.clip(f / slope, -0.2 * start, 0.2 * start), start / 2, 2 * start)
            moved = np.abs(following - u) > 1e-14 * start
            if not moved.any():
                break
            g = excess(1 / following, real)
            secant = (g - f) / np.where(moved, following - u, 1.0)
            slope = np.where(moved & (secant < 0), secant, slope)
            u, f = following, g
        T = np.where(np.abs(f) < 1e-8, 1 / u, np.nan)
        if real is not p:
            # One Newton step carries the parameters' imaginary parts into T: implicit differentiation.
            T = T - 1j * excess(T, p).imag / (excess(T + 1j * STEP, real).imag / STEP)
        return self.bubble_pressure(x, T, p)

    def splits(self, x: Array, T: Array, p: Values) -> Array:
        """Whether each liquid would split in two: the tangent-plane test against a grid of trial liquids."""
        ratios = np.exp(np.linspace(-10, 10, 81 if len(x) == 2 else 27))
        trial = np.array([(*others, 1.0) for others in product(ratios, repeat=len(x) - 1)]).T
        trial /= trial.sum(axis=0)
        own = np.log(np.maximum(x, 1e-300)) + self.activity(x, T, p)
        there = self.activity(trial, T[:, None], p)
        # A component that the liquid lacks is all but absent from its trials as well.
        distance = sum(
            w * (np.log(w) + there[i] - np.where(x[i] > 0, own[i], -12.0)[:, None])
            for i, w in enumerate(trial)
        )
        return np.min(distance, axis=1) < -1e-4
