"""Modified UNIFAC judged on data, and NRTL parameters fitted to it where there are none."""

from dataclasses import replace

import numpy as np

from regress.core.common import ATMOSPHERE, ETHANOL, WATER, Array, FitError, InputError, Values
from regress.core.compound import Compound
from regress.equilibrium.mixture import Mixture
from regress.estimates.groups import unifac_groups
from regress.fits import activity, solvent, vle
from regress.fits.base import Derived, Fit, Residuals, Task, compare, misfit_warning, span
from regress.fits.mixture import assemble, prepare
from regress.models.activity import nrtl
from regress.models.activity.unifac import EDITIONS
from regress.optimize.problem import Problem, side_by_side
from regress.optimize.solver import solve

KINDS = ("vle", "ternary_vle", "dilute", "gamma_inf", "excess_enthalpy")
OPTIONS = {"edition": EDITIONS}
X = np.linspace(0, 1, 21)


def _with_groups(compound: Compound) -> Compound:
    """The user's assignment, or else the published one, or else one found from the structure."""
    from thermo.unifac import DOUFSG, UNIFAC_group_assignment_DDBST

    if compound.unifac:
        return compound
    try:
        published = UNIFAC_group_assignment_DDBST(compound.cas, "MODIFIED_UNIFAC") if compound.cas else {}
    except (ValueError, KeyError):
        published = {}
    try:
        return replace(
            compound, unifac=tuple(sorted((published or unifac_groups(compound.smiles, DOUFSG)).items()))
        )
    except FitError as error:
        raise FitError(
            f'no UNIFAC groups for {compound.name}: {error}. Set them as [compounds."{compound.name}"] unifac'
        ) from None


def _setup(task: Task) -> tuple[Mixture, Array, list[str]]:
    """The mixture; and the data's temperatures, or else the components' boiling points."""
    compounds, T = tuple(map(_with_groups, task.compounds)), task.data["T"][np.isfinite(task.data["T"])]
    if not len(T):
        T = np.array([compound.Tb for compound in compounds[_in_solvent(task) :] if compound.Tb] or [373.15])
    mixture, warnings = prepare("unifac", compounds, np.ones((len(compounds), len(T))), T, task.options.own)
    return mixture, T, warnings


def _in_solvent(task: Task) -> bool:
    return [compound.cas for compound in task.compounds[1:]] == [ETHANOL, WATER]


def _judged(task: Task, mixture: Mixture, values: Values) -> tuple[list[Residuals], list[Derived]]:
    """With the mean absolute deviations that Batiu and Panaitescu report."""
    residuals = vle.judge(mixture, task.data, values) if len(task.data) else []
    if len(task.data) and len(dilute := task.data.of_kind("dilute")):
        K = mixture.bubble_temperature(dilute.fractions("x", 3), dilute["P"], values, 360.0).K
        residuals += compare(dilute, {"alpha_ethanol": (dilute["alpha_ethanol"], K[0] / K[1])})
    gaps = {
        name: [np.abs(r.measured - r.calculated) for r in residuals if r.variable[0] == name] for name in "Ty"
    }
    return residuals, [
        Derived(f"mean_deviation_{name}", float(np.concatenate(found).mean()), np.nan, "K" * (name == "T"))
        for name, found in gaps.items()
        if found
    ]


def _marked(task: Task) -> str:
    return f"predicted by modified UNIFAC (Dortmund, {task.options.own['edition']} table), not fitted to measurements"


def judge(task: Task) -> Fit:
    if task.options.fix or task.options.free:
        raise InputError("unifac has no parameters to fix or free")
    mixture, T, warnings = _setup(task)
    residuals, derived = _judged(task, mixture, {})
    solution = solve(Problem((), lambda values: np.zeros(0), {}, np.zeros(0)))
    warnings = [_marked(task), *warnings, *misfit_warning(residuals, vle.POOR)]
    return Fit(solution, mixture.compounds, "", span(T=T), residuals, warnings, derived=derived)


def fit_nrtl(task: Task) -> Fit:
    """To ln gamma at one atmosphere: of a compound at high dilution in the solvent, or of both parts of a binary."""
    if len(task.compounds) == 3 and not _in_solvent(task):
        raise FitError("this model is for a binary, or for one compound with ethanol and water")
    source, T, warnings = _setup(task)
    P = np.full(
        len(X),
        ATMOSPHERE if _in_solvent(task) else np.nan_to_num(span(P=task.data["P"]).get("P_max", ATMOSPHERE)),
    )
    if _in_solvent(task):
        x, own = np.array([0 * X, X, 1 - X]), 1
        T = solvent.solvent_bubble(source.compounds[1], source.compounds[2], task.options.solvent, X, P).T
    else:
        x, own = np.array([X, 1 - X]), 2
        with np.errstate(all="ignore"):
            T = source.bubble_temperature(x, P, {}, float(T.mean())).T
    if not np.isfinite(T).all():
        raise FitError(f"UNIFAC gives no bubble point at {P[0] / 1e3:g} kPa for some compositions")
    target = source.activity(x, T, {})[:own]

    def misfit(values: Values) -> Array:
        return side_by_side(
            [theirs - ours for theirs, ours in zip(target, nrtl.ln_gamma(list(x), T, values), strict=False)]
        )

    options = replace(task.options, own={"loss": "linear"})
    solution = activity.regress(
        "nrtl", source.compounds, float(T.mean()), options, misfit, np.arange(own * len(X))
    )
    # The scatter about a smooth model says nothing about the error of a prediction.
    solution = replace(solution, covariance=solution.covariance * np.nan, warnings=[])
    if (worst := np.abs(misfit(solution.values)).max()) > 0.1:
        warnings.append(
            f"NRTL follows UNIFAC only to {100 * np.expm1(worst):.0f} % in the activity coefficient"
        )
    residuals, derived = _judged(task, assemble("nrtl", source.compounds, {}), solution.values)
    validity = span(T=T, P=P, **{f"x{i + 1}": row for i, row in enumerate(x[:-1])})
    fit = Fit(
        solution,
        source.compounds,
        "ln gamma of UNIFAC",
        validity,
        residuals,
        [_marked(task), *warnings],
        derived=derived,
    )
    return solvent.finish(task, fit) if _in_solvent(task) else fit
