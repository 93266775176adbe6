"""The excess Gibbs energy and enthalpy of one pair of a mixture, and what modified UNIFAC says of them."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from regress.common import Array
from regress.core import Matrices, System
from regress.estimates.unifac import predicted
from regress.models.activity.base import ActivityModel

X = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
STEP = 5.0  # K
LnGamma = Callable[[Any, Array], list[Array]]


class Excess(NamedTuple):
    """G^E and H^E over x1 x2 RT, at the compositions X. For a symmetric mixture g is ln gamma at infinite dilution."""

    g: Array
    h: Array


def of_pair(ln_gamma: LnGamma, count: int, i: int, j: int, T: float) -> Excess:
    share, x = np.tile(X, 2), np.zeros((count, 2 * len(X)))
    x[i], x[j] = share, 1 - share
    found = ln_gamma(x, T + np.repeat([-STEP, STEP], len(X)))
    below, above = np.split(found[i] / x[j] + found[j] / x[i], 2, axis=-1)
    return Excess((above + below) / 2, -T * (above - below) / (2 * STEP))


def _without_parameters(model: ActivityModel, x: Array, T: Array) -> list[Array]:
    return model.ln_gamma(x, T, Matrices())


def of_unifac(system: System, i: int, j: int, T: float) -> tuple[str, Excess] | None:
    """With its edition: the first that covers the pair."""
    for edition, model in predicted(System((system[i], system[j]))).items():
        with np.errstate(all="ignore"):
            found = of_pair(partial(_without_parameters, model), 2, 0, 1, T)
        if np.isfinite(found).all():
            return edition, found
    return None
