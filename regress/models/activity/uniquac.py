"""The universal quasi-chemical model, with a coordination number of 10. Abrams and Prausnitz 1975."""

from collections.abc import Sequence

import numpy as np

from regress.common import Array
from regress.core import Key, Matrices, Parameter, System
from regress.models.activity.base import A, ActivityModel, B

FORM = "ln tau_ij = a_ij + b_ij/T, with volumes r_i, areas q_i and z = 10"
SIZES = tuple(Parameter(name, np.nan, "", 0.1, 100, fixed=True, arity=1) for name in ("r", "q"))


def ln_gamma(x: Sequence[Array], T: Array, p: Matrices) -> list[Array]:
    n, q = range(len(x)), p.q
    tau = [[np.exp(p.a[i, j] + p.b[i, j] / T) if i != j else 1.0 for j in n] for i in n]
    V, F = ([size[i] / sum(x[j] * size[j] for j in n) for i in n] for size in (p.r, q))
    S = [sum(x[k] * F[k] * tau[k][j] for k in n) for j in n]
    combinatorial = [1 - V[i] + np.log(V[i]) - 5 * q[i] * (1 - V[i] / F[i] + np.log(V[i] / F[i])) for i in n]
    residual = [q[i] * (1 - np.log(S[i]) - sum(x[j] * F[j] * tau[i][j] / S[j] for j in n)) for i in n]
    return [combinatorial[i] + residual[i] for i in n]


def sizes(system: System) -> dict[Key, float]:
    known = {c.name: c.uniquac for c in system if c.uniquac}
    return {Key(size, (name,)): own[k] for name, own in known.items() for k, size in enumerate("rq")}


UNIQUAC = ActivityModel(ln_gamma, (A, B, *SIZES), FORM, bounds=(-6.0, 3.0), presets=sizes)
