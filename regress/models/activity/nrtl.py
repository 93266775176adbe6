"""The non-random two-liquid model. Renon and Prausnitz 1968; Puentes et al. 2018, eqs 22 to 25."""

from collections.abc import Sequence

import numpy as np

from regress.core.common import CALORIE, CELSIUS, Array, R, Values

ALPHA = 0.3


def ln_gamma(x: Sequence[Array], T: Array, p: Values) -> list[Array]:
    """Logarithms of the activity coefficients; T in K.

    tau_ij = a_ij + b_ij/T and G_ij = exp(-c_ij tau_ij), with c_ij = c_ji.
    """
    n = range(len(x))
    others = [[j for j in n if j != i] for i in n]
    tau = {(i, j): p[f"a{i + 1}{j + 1}"] + p[f"b{i + 1}{j + 1}"] / T for i in n for j in others[i]}
    G = {(i, j): np.exp(-p[f"c{min(i, j) + 1}{max(i, j) + 1}"] * tau[i, j]) for i, j in tau}
    S = [x[j] + sum(x[k] * G[k, j] for k in others[j]) for j in n]
    mean = [sum(x[k] * G[k, j] * tau[k, j] for k in others[j]) / S[j] for j in n]
    share = [x[j] / S[j] for j in n]
    return [
        mean[i] * (1 - share[i]) + sum(share[j] * G[i, j] * (tau[i, j] - mean[j]) for j in others[i])
        for i in n
    ]


def from_simulis(A0: float, AT: float) -> tuple[float, float]:
    """a and b of one direction from tau = (A0 + AT (T - 273.15)) / (R T), A0 in cal/mol."""
    gas_constant = R / CALORIE
    return AT / gas_constant, (A0 - CELSIUS * AT) / gas_constant


_A23, _B23 = from_simulis(34.02, -1.8)
_A32, _B32 = from_simulis(850.12, 5.65)
SOLVENT = {"a23": _A23, "b23": _B23, "a32": _A32, "b32": _B32, "c23": ALPHA}
"""Ethanol (2) + water (3). Puentes et al. 2018, Table 4."""
