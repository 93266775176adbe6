"""The non-random two-liquid model. Renon and Prausnitz 1968; Puentes et al. 2018, eqs 22 to 25."""

from collections.abc import Sequence

from regress.common import CALORIE, CELSIUS, Array, R
from regress.core import Matrices, Parameter
from regress.core.analytic import exp, total
from regress.models.activity.base import A, ActivityModel, B, E, F, energy

FORM = "tau_ij = a_ij + b_ij/T and G_ij = exp(-c_ij tau_ij)"
ALPHA = 0.3
R_CAL = R / CALORIE
C = Parameter("c", ALPHA, "", 0.05, 0.8, fixed=True, arity=2, symmetric=True, aliases=("alpha",))


def ln_gamma(x: Sequence[Array], T: Array, p: Matrices) -> list[Array]:
    n = range(len(x))
    others = [[j for j in n if j != i] for i in n]
    tau = {(i, j): energy(p, i, j, T) for i in n for j in others[i]}
    G = {(i, j): exp(-p.c[i, j] * tau[i, j]) for i, j in tau}
    near = {(k, j): x[k] * G[k, j] for k, j in tau}
    per = [1 / (x[j] + total(near[k, j] for k in others[j])) for j in n]
    mean = [total(near[k, j] * tau[k, j] for k in others[j]) * per[j] for j in n]
    share = [x[j] * per[j] for j in n]
    unlike = [total(share[j] * G[i, j] * (tau[i, j] - mean[j]) for j in others[i]) for i in n]
    return [mean[i] * (1 - share[i]) + unlike[i] for i in n]


def from_simulis(A0: float, AT: float) -> tuple[float, float]:
    """a and b of one direction from tau = (A0 + AT (T - 273.15)) / (R T), A0 in cal/mol."""
    return AT / R_CAL, (A0 - CELSIUS * AT) / R_CAL


# tau = -6 is a stronger attraction than molecular pairs show. Above 8, G is so small that the term becomes a spike
# at one end of the composition range: it fits errors in the data, and predicts two liquids where there is one.
# Only mixtures such as a terpene in water, with limiting activity coefficients above 1e4, need more.
NRTL = ActivityModel(
    ln_gamma, (A, B, C, E, F), FORM, bounds=(-6.0, 8.0), wide_bounds=(-6.0, 16.0), split_bounds=(-6.0, 25.0)
)
