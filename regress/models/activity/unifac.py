"""Modified UNIFAC (Dortmund), on `thermo`'s tables. Gmehling, Li and Schiller 1993; Hayer, Hasse and Jirasek for 2.0."""

from collections.abc import Sequence
from itertools import permutations
from typing import Any

import numpy as np

from regress.common import Array
from regress.core import FitError, Matrices
from regress.models.activity.base import ActivityModel

TABLES = {"2016": "DOUFIP2016", "2006": "DOUFIP2006", "2.0": "DOUF2IP"}
EDITIONS = tuple(TABLES)


def model(groups: Sequence[dict[int, int]], edition: str) -> ActivityModel:
    """For components with these subgroup counts. A pair of groups that the table lacks is refused, not taken as 0."""
    from thermo import unifac

    subgroups, table = unifac.DOUFSG, getattr(unifac, TABLES[edition])
    present = sorted({k for counts in groups for k in counts})
    for k in set(present) - set(subgroups):
        raise FitError("missing-constant", f"modified UNIFAC has no subgroup {k}")
    main, Q = ({k: getattr(subgroups[k], name) for k in present} for name in ("main_group_id", "Q"))
    for m, k in permutations(present, 2):
        if main[m] != main[k] and main[k] not in table.get(main[m], ()):
            names = " and ".join(subgroups[i].main_group for i in (m, k))
            text = f"the {edition} table of modified UNIFAC has no parameters for the groups {names}"
            raise FitError("missing-constant", text)
    terms = {(m, k): table[main[m]][main[k]] if main[m] != main[k] else (0, 0, 0) for m in Q for k in Q}
    r = [sum(n * subgroups[k].R for k, n in counts.items()) for counts in groups]
    q = [sum(n * Q[k] for k, n in counts.items()) for counts in groups]
    n = range(len(groups))

    def ln_Gamma(x: Sequence[Any], psi: dict[tuple[int, int], Array]) -> dict[int, Array]:
        area = {k: Q[k] * sum(x[i] * groups[i].get(k, 0) for i in n) for k in present}
        total = sum(area.values())
        theta = {k: area[k] / total for k in present}
        S = {k: sum(theta[m] * psi[m, k] for m in present) for k in present}
        return {k: Q[k] * (1 - np.log(S[k]) - sum(theta[m] * psi[k, m] / S[m] for m in S)) for k in present}

    def ln_gamma(x: Sequence[Array], T: Array, p: Matrices) -> list[Array]:
        psi = {pair: np.exp(-(a / T + b + c * T)) for pair, (a, b, c) in terms.items()}
        mixed, found = ln_Gamma(x, psi), []
        for i in n:
            W, V, F = (s[i] / sum(x[j] * s[j] for j in n) for s in (np.power(r, 0.75), r, q))
            pure = ln_Gamma([float(i == j) for j in n], psi)
            residual = sum(count * (mixed[k] - pure[k]) for k, count in groups[i].items())
            found.append(1 - W + np.log(W) - 5 * q[i] * (1 - V / F + np.log(V / F)) + residual)
        return found

    return ActivityModel(ln_gamma)
