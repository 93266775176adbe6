"""Functions for numbers that may carry a complex step, several times faster than numpy's own complex ones.

The imaginary part is so small that the slope at the real part carries it exactly.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from regress.common import Array

FEW = 150  # numbers, below which the extra calls cost more than they save


def _is_worth(z: Any) -> bool:
    return type(z) is np.ndarray and z.size > FEW and z.dtype.kind == "c"


def exp(z: Any) -> Array:
    if not _is_worth(z):
        return np.exp(z)
    found = np.empty(z.shape, complex)
    np.multiply(np.exp(z.real, out=found.real), z.imag, out=found.imag)
    return found


def log(z: Any) -> Array:
    if not _is_worth(z):
        return np.log(z)
    found = np.empty(z.shape, complex)
    np.log(z.real, out=found.real)
    np.divide(z.imag, z.real, out=found.imag)
    return found


def total(terms: Iterable[Any]) -> Any:
    """Like `sum`, without a pass over the arrays to add its starting zero."""
    rest = iter(terms)
    return sum(rest, next(rest, 0.0))
