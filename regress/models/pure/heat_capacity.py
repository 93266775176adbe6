"""A polynomial for heat capacities. Vilas-Boas et al. 2019, eq. 1."""

import numpy as np

from regress.common import Array, R, Values
from regress.core import Parameter

PARAMETERS = tuple(Parameter(name, resolution=np.inf) for name in ("A1", "A2", "A3", "A4"))


def heat_capacity(T: Array, p: Values) -> Array:
    """Cp/R = A1 + A2 t + A3 t^2 + A4 t^3, with t = T/(100 K); Cp in J/(mol K)."""
    t = T / 100
    return R * (p["A1"] + p["A2"] * t + p["A3"] * t**2 + p["A4"] * t**3)
