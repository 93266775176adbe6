"""Bubble and dew points of the stable state, in which the liquid may have split in two."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from regress.common import ATMOSPHERE, Array, Values
from regress.equilibrium.flash import Liquids, flash
from regress.equilibrium.mixture import Bubble, Mixture
from regress.equilibrium.roots import boiling
from regress.equilibrium.stability import ABSENT, States, trial_liquids
from regress.optimize.problem import unperturbed


class Dew(NamedTuple):
    T: Array
    P: Array
    x: Array
    """The first liquid to condense."""


@dataclass(frozen=True)
class StableMixture(Mixture):
    """`x` is the composition of all the liquid together, and gamma is an activity over that.

    So bubble points, G^E and H^E follow as for one liquid. Where there would be three, they are those of the best two.
    """

    thorough: bool = True

    @staticmethod
    def of(mixture: Mixture, thorough: bool = True) -> "StableMixture":
        return StableMixture(mixture.activity, mixture.vapor, thorough)

    def liquids(self, x: Any, T: Array, values: Values) -> Liquids:
        return flash(self.one_liquid, x, T, values, self.thorough)

    def ln_gamma(self, x: Any, T: Array, values: Values) -> list[Array]:
        return list(self.liquids(x, T, values).ln_gamma)

    def bubble_temperature(self, x: Any, P: Array, values: Values, near: Array | float) -> Bubble:
        """The quick flash finds it, and the thorough one then has mostly just to agree."""
        if self.thorough:
            T = replace(self, thorough=False).bubble_temperature(x, P, unperturbed(values), near).T
            near = np.where(np.isnan(T), near, T)
        return super().bubble_temperature(x, P, values, near)

    def _first_drop(self, y: Array, T: Array, P: Array, values: Values) -> tuple[Array, Array]:
        """The liquid that lies lowest over the vapour's tangent plane, and its height: zero at the dew point."""
        plane = np.broadcast_arrays(*self.vapor.ln_activities(np.maximum(y, ABSENT), T, P))
        states = States.of(self.one_liquid, plane, T, values)
        trials, heights = trial_liquids(states, states.flat(plane))
        lowest = np.take_along_axis(trials, heights.argmin(axis=0)[None, None], axis=1)
        drop = np.where(lowest > ABSENT**0.5, lowest, 0.0).reshape(len(y), *states.shape)
        return drop, heights.min(axis=0).reshape(states.shape)

    def dew_pressure(self, y: Array, T: Array, values: Values) -> Dew:
        # For an ideal vapour the height is ln(P_dew / P). Any other takes a few steps, and from below.
        P = np.full(np.shape(T), 1e-3 * ATMOSPHERE)
        for _ in range(60):
            x, height = self._first_drop(y, T, P, values)
            if not (np.abs(height) > 1e-11).any():
                break
            P = P * np.exp(height)
        found = np.abs(height) < 1e-8
        return Dew(T, np.where(found, P, np.nan), np.where(found, x, np.nan))

    def dew_temperature(self, y: Array, P: Array, values: Values, near: float) -> Dew:
        T = boiling(lambda T: self._first_drop(y, T, P, values)[1], near)
        return Dew(T, P, np.where(np.isnan(T), np.nan, self._first_drop(y, T, P, values)[0]))
