"""Wilson's model. Wilson 1964."""

from collections.abc import Sequence

import numpy as np

from regress.core.common import Array, Values


def ln_gamma(x: Sequence[Array], T: Array, p: Values) -> list[Array]:
    """Logarithms of the activity coefficients, with ln Lambda_ij = a_ij + b_ij/T; T in K."""
    n = range(len(x))
    L = [[np.exp(p[f"a{i + 1}{j + 1}"] + p[f"b{i + 1}{j + 1}"] / T) if i != j else 1.0 for j in n] for i in n]
    S = [sum(x[j] * L[i][j] for j in n) for i in n]
    return [1 - np.log(S[i]) - sum(x[k] * L[k][i] / S[k] for k in n) for i in n]
