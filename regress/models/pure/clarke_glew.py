"""The thermal properties that the Clarke-Glew equation implies. Ruzicka and Majer 1994."""

import numpy as np

from regress.common import Array, R, Values
from regress.core import Compound, Parameter
from regress.core.vapor_pressure import STANDARD_PRESSURE, THETA, clarke_glew
from regress.models.pure.volumes import liquid_volume, second_virial

PARAMETERS = (
    Parameter("dG", 0, "J/mol", resolution=500),
    Parameter("dH", 0, "J/mol", share=0.1),
    Parameter("dCp", 0, "J/(mol K)", resolution=20),
    Parameter("dCp_dT", 0, "J/(mol K2)", resolution=0.3),
)


def thermal(T: Array, p: Values, real_vapor: Compound | None = None) -> tuple[Array, Array]:
    """The enthalpy of vaporisation, and Cp of the ideal gas minus Cp of the liquid."""
    t = T - THETA
    H, C = p["dH"] + p["dCp"] * t + p["dCp_dT"] * t**2 / 2, p["dCp"] + p["dCp_dT"] * t
    if real_vapor is None:
        return H, C
    B, dB, d2B = (second_virial(real_vapor, T, order) for order in range(3))
    V = liquid_volume(real_vapor, T + 1e-20j)
    P, slope = np.exp(clarke_glew(T, p)), H / (R * T**2)
    curvature = slope**2 + C / (R * T**2) - 2 * slope / T
    correction = T * P * (d2B + 2 * slope * (dB - 1e20 * V.imag) + curvature * (B - V.real))
    return H * (1 + P * (B - V.real) / (R * T)), C + correction


def vaporisation(T: Array, p: Values, real_vapor: Compound | None) -> dict[str, Array]:
    """`svap` is the standard entropy of vaporisation, to the ideal gas at 100 kPa."""
    H, C = thermal(T, p, real_vapor)
    svap = H / T + R * (clarke_glew(T, p) - np.log(STANDARD_PRESSURE))
    if real_vapor:
        svap = svap + np.exp(clarke_glew(T, p)) * second_virial(real_vapor, T, 1)
    return {"hvap": H, "svap": svap, "dCp": C}
