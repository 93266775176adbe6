"""Vapour pressures of one compound."""

from collections.abc import Callable
from functools import partial

import numpy as np

from regress.common import Array, Values
from regress.core import Data
from regress.models.pure.vapor_pressure import straight_line
from regress.observations.base import Measurements

DEFAULT_UNCERTAINTY = 0.01


def vapor_pressures(ln_p: Callable[[Array, Values], Array], data: Data) -> Measurements:
    """Weighed by the stated uncertainties of P and T together, or else by 1 %."""
    T = data["T"]
    slope = straight_line(1 / T, np.log(data["P"]))[1] / T**2 if len(data) else T
    error = np.hypot(data.relative_uncertainty("P", DEFAULT_UNCERTAINTY), slope * data.stated("T", 0.0))
    return Measurements(data, "P", partial(ln_p, T), error, logarithmic=True)
