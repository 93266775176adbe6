"""Wilson's model. Wilson 1964."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import permutations

import numpy as np

from regress.common import Array
from regress.core import FitError, Key, Matrices, System
from regress.core.analytic import exp, log, total
from regress.models.activity.base import A, ActivityModel, B
from regress.models.pure.volumes import liquid_volume

FORM = "ln Lambda_ij = a_ij + b_ij/T"


def ln_gamma(x: Sequence[Array], T: Array, p: Matrices) -> list[Array]:
    n = range(len(x))
    L = [[exp(p.a[i, j] + p.b[i, j] / T) if i != j else 1.0 for j in n] for i in n]
    S = [total(x[j] * L[i][j] for j in n) for i in n]
    share = [x[k] / S[k] for k in n]
    return [1 - log(S[i]) - total(share[k] * L[k][i] for k in n) for i in n]


def volume_ratios(system: System) -> dict[Key, float]:
    """a_ij is ln(V_j/V_i) at 298.15 K; where a volume is unknown it is 0, and b makes up for it."""
    V = {}
    for compound in system:
        with suppress(FitError):
            V[compound.name] = float(liquid_volume(compound, np.array(298.15)))
    return {Key("a", (i, j)): round(float(np.log(V[j] / V[i])), 4) for i, j in permutations(V, 2)}


WILSON = ActivityModel(ln_gamma, (A, B), FORM, bounds=(-14.0, 4.0), presets=volume_ratios, solute_first=True)
