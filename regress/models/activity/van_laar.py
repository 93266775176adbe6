"""The van Laar equation: G^E/RT = x1 x2 A12 A21 / (A12 x1 + A21 x2)."""

from dataclasses import replace
from functools import partial

import numpy as np

from regress.common import Array
from regress.models.activity.margules import MARGULES, from_binaries


def _binary(A12: Array, A21: Array, x1: Array) -> tuple[Array, Array]:
    """NaN for opposite signs, which put a pole between the pure ends."""
    mean = A12 * x1 + A21 * (1 - x1)
    mean = np.where(np.real(mean) == 0, 1.0, mean)
    f = np.where(np.real(A12) * np.real(A21) < 0, np.nan, A12 * A21 / mean)
    return f, f * (A21 - A12) / mean


FORM = f"{MARGULES.form}, and has the sign of A_ji"
VAN_LAAR = replace(MARGULES, ln_gamma=partial(from_binaries, _binary), form=FORM, same_sign=True)
