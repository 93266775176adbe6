"""Liquid densities."""

from collections.abc import Callable
from functools import partial

from regress.common import Array, Values
from regress.core import Data
from regress.observations.base import Measurements

DEFAULT_UNCERTAINTY = 0.5  # kg/m3, where other points state theirs


def densities(calculate: Callable[[Array, Array, Values], Array], data: Data) -> Measurements:
    """`calculate` takes T in K and P in MPa."""
    at = partial(calculate, data["T"], data["P"] / 1e6)
    return Measurements(data, "rho", at, data.stated("rho", DEFAULT_UNCERTAINTY))
