"""The modified Tait equation. Langa et al. 2011, eqs 1 to 5."""

import numpy as np

from regress.core.common import CELSIUS, Array, Values

P0 = 0.1  # MPa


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
