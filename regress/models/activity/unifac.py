"""Modified UNIFAC (Dortmund), on `thermo`'s tables. Gmehling, Li and Schiller 1993."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from regress.core.common import Array
from regress.core.findings import FitError
from regress.core.system import Matrices
from regress.models.activity.base import ActivityModel

EDITIONS = ("2016", "2006")


def model(groups: Sequence[dict[int, int]], edition: str) -> ActivityModel:
    """For components with these subgroup counts. A pair of groups that the table lacks is refused, not taken as 0."""
    from thermo import unifac

    subgroups, table = unifac.DOUFSG, getattr(unifac, f"DOUFIP{edition}")
    present = sorted({k for counts in groups for k in counts})
    for k in set(present) - set(subgroups):
        raise FitError("missing-constant", f"modified UNIFAC has no subgroup {k}")
    main, Q = ({k: getattr(subgroups[k], name) for k in present} for name in ("main_group_id", "Q"))
    for m, k in permutations(present, 2):
        if main[m] != main[k] and main[k] not in table.get(main[m], ()):
            names = " and ".join(subgroups[i].main_group for i in (m, k))
            raise FitError(
                "missing-constant",
                f"the {edition} table of modified UNIFAC has no parameters for the groups {names}",
            )
    r, q = (
        [sum(n * getattr(subgroups[k], size) for k, n in counts.items()) for counts in groups]
        for size in "RQ"
    )

    def ln_gamma(x: Sequence[Array], T: Array, p: Matrices) -> list[Array]:
        terms = {
            (m, k): table[main[m]][main[k]] if main[m] != main[k] else (0, 0, 0)
            for m in present
            for k in present
        }
        psi = {pair: np.exp(-(a / T + b + c * T)) for pair, (a, b, c) in terms.items()}

        def ln_Gamma(shares: Sequence[Array | float]) -> dict[int, Array]:
            area = {
                k: Q[k] * sum(s * counts.get(k, 0) for s, counts in zip(shares, groups, strict=True))
                for k in present
            }
            total = sum(area.values())
            S = {k: sum(area[m] * psi[m, k] for m in present) / total for k in present}
            return {
                k: Q[k] * (1 - np.log(S[k]) - sum(area[m] * psi[k, m] / S[m] for m in present) / total)
                for k in present
            }

        def over_mean(sizes: Sequence[float]) -> list[Array]:
            return [
                np.divide(size, sum(s * other for s, other in zip(x, sizes, strict=True))) for size in sizes
            ]

        mixed, found = ln_Gamma(x), []
        for i, (W, V, F) in enumerate(
            zip(over_mean([size**0.75 for size in r]), over_mean(r), over_mean(q), strict=True)
        ):
            pure = ln_Gamma([float(i == j) for j in range(len(groups))])
            residual = sum(n * (mixed[k] - pure[k]) for k, n in groups[i].items())
            found.append(1 - W + np.log(W) - 5 * q[i] * (1 - V / F + np.log(V / F)) + residual)
        return found

    return ActivityModel(ln_gamma)
