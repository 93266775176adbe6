"""The universal quasi-chemical model, with a coordination number of 10. Abrams and Prausnitz 1975."""

from collections.abc import Sequence

import numpy as np

from regress.core.common import Array, Values


def ln_gamma(x: Sequence[Array], T: Array, p: Values) -> list[Array]:
    """Logarithms of the activity coefficients, with ln tau_ij = a_ij + b_ij/T, volumes r_i and areas q_i; T in K."""
    n = range(len(x))
    r, q = ([p[f"{name}{i + 1}"] for i in n] for name in "rq")
    tau = [
        [np.exp(p[f"a{i + 1}{j + 1}"] + p[f"b{i + 1}{j + 1}"] / T) if i != j else 1.0 for j in n] for i in n
    ]
    V, F = ([size[i] / sum(x[j] * size[j] for j in n) for i in n] for size in (r, q))
    S = [sum(x[k] * F[k] * tau[k][j] for k in n) for j in n]
    combinatorial = [1 - V[i] + np.log(V[i]) - 5 * q[i] * (1 - V[i] / F[i] + np.log(V[i] / F[i])) for i in n]
    return [
        combinatorial[i] + q[i] * (1 - np.log(S[i]) - sum(x[j] * F[j] * tau[i][j] / S[j] for j in n))
        for i in n
    ]
