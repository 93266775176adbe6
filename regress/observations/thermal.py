"""Heat capacities and enthalpies of vaporisation of one compound."""

from collections.abc import Callable
from functools import partial

import numpy as np

from regress.common import Array, Values
from regress.core import Data
from regress.observations.base import Measurements

DEFAULT_UNCERTAINTY = 0.01


def thermal_data(
    variable: str, calculate: Callable[[Array, Values], Array], data: Data, weight: float = 1.0
) -> Measurements:
    with np.errstate(divide="ignore"):
        error = data.stated(variable, DEFAULT_UNCERTAINTY * np.abs(data[variable])) / np.float64(weight)
    return Measurements(data, variable, partial(calculate, data["T"]), error)


def with_differences(data: Data, gas: Data) -> Data:
    """The liquid's points, each with dCp from the ideal gas's heat capacity; NaN beyond the range of that."""
    from scipy.interpolate import PchipInterpolator

    liquid = data.of_kind("heat_capacity")
    liquid = liquid.where(liquid["phase"] == "liquid")
    at, which = np.unique(gas["T"], return_inverse=True)
    if len(at) < 2:
        return liquid
    mean = np.bincount(which, gas["cp"]) / np.bincount(which)
    cp_gas = PchipInterpolator(at, mean, extrapolate=False)(liquid["T"])
    gas_error = cp_gas * np.median(gas.relative_uncertainty("cp", DEFAULT_UNCERTAINTY))
    error = np.hypot(liquid.stated("cp", DEFAULT_UNCERTAINTY * liquid["cp"]), gas_error)
    return Data(liquid.columns | {"dCp": cp_gas - liquid["cp"], "u_dCp": error})
