"""The table of activity models, with their parameters and starting values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from regress.core.common import Array, FitError, InputError, Values
from regress.core.compound import Compound
from regress.equilibrium.mixture import LnGamma
from regress.fits.base import Options
from regress.models.activity import nrtl, uniquac, wilson
from regress.models.pure import volumes
from regress.optimize.problem import Parameter, Problem, adjust
from regress.optimize.search import halton
from regress.optimize.solver import Solution, solve

A_LIMIT = 30.0
ALPHA_BOUNDS = (0.05, 0.8)
Bounds = tuple[float, float]


def _energies(i: int, j: int, T: float, a: float = 0.0) -> list[Parameter]:
    return [
        parameter
        for first, second, value in ((i, j, a), (j, i, -a + 0.0))
        for parameter in (
            Parameter("a", value, "", -A_LIMIT, A_LIMIT, fixed=True, i=first, j=second, resolution=3.0),
            Parameter("b", 0.0, "K", i=first, j=second, resolution=T),
        )
    ]


def _nrtl_pair(i: int, j: int, T: float) -> list[Parameter]:
    return [
        *_energies(i, j, T),
        Parameter("c", nrtl.ALPHA, "", *ALPHA_BOUNDS, fixed=True, i=i, j=j, symmetric=True),
    ]


def _nrtl(compounds: Sequence[Compound], T: float, options: Options) -> list[Parameter]:
    """Those of component 1 with each other one; for three components, the fixed solvent pair too."""
    own = [parameter for j in range(2, len(compounds) + 1) for parameter in _nrtl_pair(1, j, T)]
    solvent = _nrtl_pair(2, 3, T) if len(compounds) == 3 else []
    return own + [replace(p, value=options.solvent[p.label], fixed=True, locked=True) for p in solvent]


def _wilson(compounds: Sequence[Compound], T: float, options: Options) -> list[Parameter]:
    """a_ij is ln(V_j/V_i) at 298.15 K; where a volume is unknown it is 0, and b makes up for it."""
    try:
        first, second = (float(volumes.liquid_volume(compound, np.array(298.15))) for compound in compounds)
    except FitError:
        first = second = 1.0
    return _energies(1, 2, T, round(float(np.log(second / first)), 4))


def _uniquac(compounds: Sequence[Compound], T: float, options: Options) -> list[Parameter]:
    sizes = []
    for i, compound in enumerate(compounds, 1):
        if not compound.uniquac and not {f"r{i}", f"q{i}"} <= options.fix.keys():
            raise FitError(f"no r and q for {compound.name}; give them with --fix r{i}=... --fix q{i}=...")
        for name, value in zip("rq", compound.uniquac or (1.0, 1.0), strict=True):
            sizes.append(Parameter(name, value, "", 0.1, 100, fixed=True, i=i))
    return [*_energies(1, 2, T), *sizes]


@dataclass(frozen=True)
class Activity:
    ln_gamma: LnGamma
    parameters: Callable[[Sequence[Compound], float, Options], list[Parameter]]
    bounds: Bounds
    """Of a + b/T at the data's mean temperature."""
    wide_bounds: Bounds | None = None
    solute_first: bool = False
    """Whether a solute i's limiting activity coefficient in j depends mainly on b_ij, and not on b_ji."""


# NRTL: tau = -6 is a stronger attraction than molecular pairs show. Above 8, G is so small that the term becomes
# a spike at one end of the composition range: it fits errors in the data, and predicts two liquids where there is
# one. Only mixtures such as a terpene in water, with limiting activity coefficients above 1e4, need more.
ACTIVITY = {
    "nrtl": Activity(nrtl.ln_gamma, _nrtl, (-6.0, 8.0), (-6.0, 16.0)),
    "wilson": Activity(wilson.ln_gamma, _wilson, (-14.0, 4.0), solute_first=True),
    "uniquac": Activity(uniquac.ln_gamma, _uniquac, (-6.0, 3.0)),
}


def of(model: str) -> Activity:
    return ACTIVITY[model.split("-")[0]]


def problem_for(
    model: str,
    compounds: Sequence[Compound],
    T: float,
    options: Options,
    bare: Problem,
    bounds: Bounds | None = None,
) -> Problem:
    """`bare` with the model's parameters, their bounds, and starts that are denser where real mixtures lie."""
    fix = {key.replace("alpha", "c"): value for key, value in options.fix.items()}
    if len(fix) < len(options.fix):
        raise InputError("alpha and c are one parameter; fix only one of the two")
    free = [key.replace("alpha", "c") for key in options.free]
    parameters = {p.label: p for p in adjust(of(model).parameters(compounds, T, options), fix, free)}
    bounds = bounds or of(model).bounds
    directions = sorted({p.label[1:] for p in parameters.values() if p.name in "ab" and not p.fixed})
    alphas = [p for p in parameters.values() if p.name == "c" and not p.fixed]
    size = len(directions) + len(alphas)
    spread = iter(halton(32 * max(size, 1) ** 2, size))
    starts: dict[str, Array] = {}
    for ij in (label[1:] for label in list(parameters) if label[0] == "b"):
        a, b = parameters[f"a{ij}"], parameters[f"b{ij}"]
        least, most = (a.value, a.value) if a.fixed else (a.lower, a.upper)
        parameters[b.label] = replace(b, lower=(bounds[0] - most) * T, upper=(bounds[1] - least) * T)
        if ij in directions:
            low, high = np.arcsinh(np.array(bounds) / 2)
            total = 2 * np.sinh(low + (high - low) * next(spread))
            starts |= {a.label: total - b.value / T} if b.fixed else {b.label: (total - a.value) * T}
    starts |= {c.label: c.lower + (c.upper - c.lower) * next(spread) for c in alphas}
    pursued = min(2 * sum(not p.fixed for p in parameters.values()) ** 2, 64) * (2 if size > 3 else 1)
    return replace(bare, parameters=list(parameters.values()), starts=starts, pursued=min(pursued, 64))


def regress(
    model: str,
    compounds: Sequence[Compound],
    T: float,
    options: Options,
    residuals: Callable[[Values], Array],
    points: Array,
    errors: str = "uneven",
) -> Solution:
    """The best parameters within the usual bounds; within the wide ones if that halves the objective."""
    bare = Problem((), residuals, {}, points, errors=errors, loss=options.own["loss"])
    usual, wider = solve(problem_for(model, compounds, T, options, bare)), of(model).wide_bounds
    if not wider or not any(p.name == "b" and p.value > 0.999 * p.upper for p in usual.free):
        return usual
    wide = solve(problem_for(model, compounds, T, options, bare, wider))
    return wide if wide.sum_of_squares < usual.sum_of_squares / 2 else usual
