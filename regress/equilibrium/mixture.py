"""Bubble points of one liquid, from an activity model and a model of the vapour."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from regress.common import Array, R, Values
from regress.core import Finding, Parameter, System, matrices, warning
from regress.core.analytic import exp, log, total
from regress.equilibrium import involatile
from regress.equilibrium.roots import boiling
from regress.equilibrium.saturation import choose
from regress.models.activity.base import ActivityModel
from regress.models.vapor import vapor_for
from regress.models.vapor.base import VaporModel
from regress.optimize.problem import STEP, unperturbed


class Bubble(NamedTuple):
    T: Array
    P: Array
    K: list[Array]
    """y_i / x_i, which stays finite where x_i = 0."""


@dataclass(frozen=True)
class Mixture:
    """`x` has one row a component, T is in K and P in Pa."""

    activity: ActivityModel
    vapor: VaporModel

    @property
    def system(self) -> System:
        return self.vapor.system

    @cached_property
    def parameters(self) -> list[Parameter]:
        return self.system.parameters(self.activity.terms)

    def one_liquid(self, x: Any, T: Array, values: Values) -> list[Array]:
        """ln gamma of a liquid of this composition, whether or not it is stable."""
        return self.activity.ln_gamma(x, T, matrices(self.parameters, values))

    def ln_gamma(self, x: Any, T: Array, values: Values) -> list[Array]:
        return self.one_liquid(x, T, values)

    def excess_gibbs(self, x: Array, T: Array, values: Values) -> Array:
        """G^E/RT."""
        return np.asarray(sum(share * g for share, g in zip(x, self.ln_gamma(x, T, values), strict=True)))

    def excess_enthalpy(self, x: Array, T: Array, values: Values) -> Array:
        """In J/mol, by Gibbs-Helmholtz. The parameters take the complex step, so T takes a central difference."""
        above, below = (self.excess_gibbs(x, T + step, values) for step in (0.01, -0.01))
        return -R * T**2 * (above - below) / 0.02

    def implied_ln_gamma(self, x: Array, y: Array, T: Array, P: Array) -> Array:
        """The activity coefficients that measured points imply."""
        return np.array(self.vapor.ln_activities(y, T, P)) - np.log(x)

    def vapor_at(self, values: Values) -> VaporModel:
        """For a mixture whose vapour pressures are fitted too."""
        return self.vapor

    def bubble_pressure(self, x: Any, T: Array, values: Values) -> Bubble:
        return Bubble(T, *self.vapor_at(values).over(x, T, self.ln_gamma(x, T, values)))

    def bubble_temperature(self, x: Any, P: Array, values: Values, near: Array | float) -> Bubble:
        """The bubble point within a factor of two of the temperatures `near`; NaN where there is none."""
        real = unperturbed(values)
        T = boiling(lambda T: np.log(self.bubble_pressure(x, T, real).P / P), near)
        bubble = self.bubble_pressure(x, T, values)
        if real is values:
            return bubble
        # Implicit differentiation: T moves by so many steps that P stays, and takes K with it.
        warmer = self.bubble_pressure(x, T + 1j * STEP, real)
        steps = -1j * (bubble.P.imag / warmer.P.imag)
        K = [own + steps * other.imag for own, other in zip(bubble.K, warmer.K, strict=True)]
        return Bubble(T + STEP * steps, bubble.P.real, K)

    def nearly_boiling(self, x: Any, P: Array, values: Values, near: Array) -> Bubble:
        """The bubble point to first order about `near`, with gamma as it is there and each ln p straight in 1/T."""
        there, warmer = self.bubble_pressure(x, near, values), 1.01 * near
        rises = np.subtract(self.vapor.ln_pure(warmer), self.vapor.ln_pure(near))
        mean = total(share * rise * K for share, rise, K in zip(x, rises, there.K, strict=True))
        steps = log(P / there.P) / mean
        K = [K * exp(steps * (rise - mean)) for rise, K in zip(rises, there.K, strict=True)]
        scale = 1 / total(share * own for share, own in zip(x, K, strict=True))
        return Bubble(near / (1 - steps * (1 - 1 / 1.01)), P, [own * scale for own in K])


def prepare(
    activity: ActivityModel, system: System, x: Array, T: Array, options: Values
) -> tuple[Mixture, list[Finding]]:
    """The mixture with each component's vapour pressure chosen for the points where it is present."""
    chosen, findings = [], []
    for compound, fraction in zip(system, x, strict=True):
        met = T[fraction > 0] if (fraction > 0).any() else T
        compound, found = choose(compound, float(met.min()), float(met.max()))
        chosen.append(compound)
        findings += found + involatile.findings(compound)
        if compound.acid and not compound.dimer and not compound.involatile:
            cause = f"{compound.name} is a carboxylic acid with no dimerisation constant"
            remedy = f'give one as [compounds."{compound.name}"] dimer in a study file'
            findings.append(warning("association", f"{cause}, so its vapour is taken as ideal: {remedy}"))
    return Mixture(activity, vapor_for(System(tuple(chosen)), options)), findings
