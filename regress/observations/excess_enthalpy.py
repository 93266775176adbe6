"""Excess enthalpies."""

from functools import partial

import numpy as np

from regress.common import R
from regress.core import Data
from regress.equilibrium.mixture import Mixture
from regress.observations.base import Measurements

REACH = 50.0  # K. An error in hE counts as the error in ln gamma that it causes over this range.
DEFAULT_UNCERTAINTY, LEAST_UNCERTAINTY = 0.02, 10.0  # relative and in J/mol, for the likelihood


def excess_enthalpies(mixture: Mixture, data: Data, objective: str | None) -> Measurements:
    error = R * data["T"] ** 2 / REACH
    if objective == "likelihood":
        error = data.stated("hE", np.maximum(DEFAULT_UNCERTAINTY * np.abs(data["hE"]), LEAST_UNCERTAINTY))
    calculate = partial(mixture.excess_enthalpy, data.fractions("x", len(mixture.system)), data["T"])
    return Measurements(data, "hE", calculate, error)
