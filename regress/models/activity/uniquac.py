"""The universal quasi-chemical model, with a coordination number of 10. Abrams and Prausnitz 1975."""

from collections.abc import Sequence

import numpy as np

from regress.common import Array
from regress.core import Key, Matrices, Parameter, System
from regress.core.analytic import exp, log, total
from regress.models.activity.base import A, ActivityModel, B, E, F, energy

FORM = "ln tau_ij = a_ij + b_ij/T, with volumes r_i, areas q_i and z = 10"
SIZES = tuple(Parameter(name, np.nan, "", 0.1, 100, fixed=True, arity=1) for name in ("r", "q"))


def ln_gamma(x: Sequence[Array], T: Array, p: Matrices) -> list[Array]:
    n, q = range(len(x)), p.q
    tau = [[exp(energy(p, i, j, T)) if i != j else 1.0 for j in n] for i in n]
    V, S = ([size[i] / total(x[j] * size[j] for j in n) for i in n] for size in (p.r, q))
    area = [x[k] * S[k] for k in n]
    around = [total(area[k] * tau[k][j] for k in n) for j in n]
    share = [area[j] / around[j] for j in n]
    combinatorial = [1 - V[i] + log(V[i]) - 5 * q[i] * (1 - V[i] / S[i] + log(V[i] / S[i])) for i in n]
    residual = [q[i] * (1 - log(around[i]) - total(share[j] * tau[i][j] for j in n)) for i in n]
    return [combinatorial[i] + residual[i] for i in n]


def sizes(system: System) -> dict[Key, float]:
    known = {c.name: c.uniquac for c in system if c.uniquac}
    return {Key(size, (name,)): own[k] for name, own in known.items() for k, size in enumerate("rq")}


UNIQUAC = ActivityModel(
    ln_gamma, (A, B, E, F, *SIZES), FORM, bounds=(-6.0, 3.0), presets=sizes, split_bounds=(-10.0, 3.0)
)
