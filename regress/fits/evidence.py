"""Limiting activity coefficients and excess enthalpies, as residuals beside those of VLE."""

import numpy as np

from regress.core.common import Array, R, Values
from regress.core.data import Data
from regress.equilibrium.mixture import LnGamma
from regress.fits.base import Residuals, compare, relative_uncertainty
from regress.optimize.problem import side_by_side

KINDS = ("gamma_inf", "excess_enthalpy")
REACH = 50.0  # K. An error in hE counts as the error in ln gamma that it causes over this range.
DEFAULTS = {"gamma_inf": 0.05, "hE": 0.02}  # relative standard uncertainties, for the likelihood
LEAST_HE_ERROR = 10.0  # J/mol


def excess_enthalpy(ln_gamma: LnGamma, x: Array, T: Array, p: Values) -> Array:
    """In J/mol, by Gibbs-Helmholtz. The complex step is taken by the parameters, so T takes a central difference."""
    above, below = (
        sum(share * g for share, g in zip(x, ln_gamma(x, T + step, p), strict=True)) for step in (0.01, -0.01)
    )
    return -R * T**2 * (above - below) / 0.02


class Evidence:
    def __init__(self, ln_gamma: LnGamma, count: int, data: Data, likelihood: bool = False) -> None:
        self.ln_gamma, self.count = ln_gamma, count
        self.limits, self.heats = (data.of_kind(kind) for kind in KINDS)
        self.data = Data.join([self.limits, self.heats])
        self.errors = np.ones(len(self.limits)), R * self.heats["T"] ** 2 / REACH
        if likelihood:
            default = np.maximum(DEFAULTS["hE"] * np.abs(self.heats["hE"]), LEAST_HE_ERROR)
            heat = np.where(self.heats["u_hE"] > 0, self.heats["u_hE"], default)
            self.errors = relative_uncertainty(self.limits, "gamma_inf", DEFAULTS["gamma_inf"]), heat

    def _calculate(self, values: Values) -> tuple[Array, Array]:
        ln_gamma = self.ln_gamma(self.limits.fractions("x", self.count), self.limits["T"], values)
        own = sum(g * (self.limits["solute"] == i) for i, g in enumerate(ln_gamma, 1))
        return np.asarray(own), excess_enthalpy(
            self.ln_gamma, self.heats.fractions("x", self.count), self.heats["T"], values
        )

    def residuals(self, values: Values) -> Array:
        ln_gamma, hE = self._calculate(values)
        gaps = np.log(self.limits["gamma_inf"]) - ln_gamma, self.heats["hE"] - hE
        return side_by_side([gap / error for gap, error in zip(gaps, self.errors, strict=True)])

    def compare(self, values: Values) -> list[Residuals]:
        if not len(self.data):
            return []
        with np.errstate(all="ignore"):
            ln_gamma, hE = self._calculate(values)
            limits = compare(self.limits, {"gamma_inf": (self.limits["gamma_inf"], np.exp(ln_gamma))})
        return limits + compare(self.heats, {"hE": (self.heats["hE"], hE)})
