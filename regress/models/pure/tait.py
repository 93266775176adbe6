"""The modified Tait equation. Langa et al. 2011, eqs 1 to 5."""

import numpy as np

from regress.common import CELSIUS, Array, Values
from regress.core import Parameter

P0 = 0.1  # MPa
# b0 and c0 trade off against each other, so 10 % on either already means that the data do not separate them.
PARAMETERS = (
    Parameter("a0", 0, "kg/m3"),
    Parameter("a1", 0, "kg/(m3 K)", resolution=0.1),
    Parameter("a2", 0, "kg/(m3 K2)", fixed=True),
    Parameter("b0", 0, "MPa", -100, 2e4, share=0.1),
    Parameter("b1", 0, "MPa/K", resolution=np.inf),
    Parameter("b2", 0, "MPa/K2", fixed=True),
    Parameter("c0", 0, "", 0.005, 20, share=0.1),
)
OF_TEMPERATURE, OF_PRESSURE = ("a1", "b1"), ("b0", "b1", "b2", "c0")


def density(T: Array, P: Array, p: Values) -> Array:
    """Compressed-liquid density in kg/m3; T in K, P in MPa.

    rho = rho0 / (1 - c0 ln((B + P) / (B + P0))), with rho0 and B polynomials in t = T - 273.15.
    """
    t = T - CELSIUS
    B = p["b0"] + p["b1"] * t + p["b2"] * t**2
    ratio = np.where(np.real(B) + P0 > 0, (B + P) / (B + P0), np.nan)
    return (p["a0"] + p["a1"] * t + p["a2"] * t**2) / (1 - p["c0"] * np.log(ratio))


def properties(T: Array, P: Array, p: Values) -> dict[str, Array]:
    """Density with the isobaric expansivity (1/K) and the isothermal compressibility (1/Pa); P in MPa."""
    rho, step = density(T, P, p), 1e-20
    return {
        "rho": rho,
        "expansivity": -density(T + 1j * step, P, p).imag / step / rho,
        "compressibility": density(T, P + 1j * step, p).imag / step / rho / 1e6,
    }


def starts(T: Array, P: Array, rho: Array) -> Values:
    """For a given B the equation is nearly linear in the rest."""
    t, found = T - CELSIUS, []
    for B in np.geomspace(5, 3000, 12):
        design = np.column_stack([np.ones_like(t), t - t.mean(), np.log((B + P) / (B + P0))])
        middle, slope, rise = np.linalg.lstsq(design, rho)[0]
        found.append((middle - slope * t.mean(), slope, B, rise / middle))
    return dict(zip(("a0", "a1", "b0", "c0"), np.array(found).T, strict=True))
