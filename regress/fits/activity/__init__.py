"""An activity model fitted to bubble points and liquid splits, with any limiting coefficients and enthalpies."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from regress.common import Array, Values
from regress.core import Finding, FitError, System, note, numbered, span, warning
from regress.equilibrium.mixture import Mixture, prepare
from regress.equilibrium.solvent import Pair
from regress.equilibrium.stable import StableMixture
from regress.fits.activity import derived, held, predict, ranges, soundness, trust
from regress.fits.activity.solving import Solved, solved_for
from regress.fits.base import ONLY_ENDS, Fit, Task, poor_fit
from regress.fits.recipe import Recipe, Scope
from regress.inference import resampling
from regress.inference.uncertainty import excuse
from regress.models import vapor
from regress.models.activity.base import ActivityModel
from regress.models.vapor.base import VaporModel
from regress.observations import KINDS, observe, xy
from regress.observations.base import Comparison, Observations
from regress.observations.bubble_points import BubblePoints
from regress.observations.gammas import Gammas
from regress.observations.liquids.partners import measured_liquids
from regress.observations.liquids.tie_lines import TieLines
from regress.optimize.solver import solve

OBJECTIVES = ("relative", "pressure", "likelihood")
OPTIONS: Values = {"loss": ("linear", "soft_l1", "cauchy"), **vapor.OPTIONS, **resampling.OPTIONS}
POOR = {"P": 5.0, "K": 10.0, "gamma": 10.0, "gamma_inf": 15.0, "henry": 15.0}  # AAE in percent
POOR_HEAT = 0.3  # the mean error in hE over its mean size
FIRM = 0.2  # in ln gamma, or in ln of a solubility: what loose parameters may leave open without a warning
FIRM_LIQUIDS = 0.05  # likewise in the mole fractions of tie lines
Solver = Callable[[ActivityModel, Task, Pair, bool], Solved]


def _along_edges(mixture: Mixture, T: Array, values: Values) -> Array:
    """ln gamma along every binary of the system, at the lowest and the highest temperature."""
    share, corners = np.linspace(0, 1, 11), np.eye(len(mixture.system))[:, :, None]
    x = np.hstack([first * share + second * (1 - share) for first, second in combinations(corners, 2)])
    return np.array(mixture.one_liquid(x, np.array([[T.min()], [T.max()]]), values))


def high_pressure(mixture: Mixture, P: Array) -> list[Finding]:
    limit, name = mixture.vapor.limit
    text = f"pressures reach {P.max() / 1e3:.0f} kPa, too high for {name} (limit {limit / 1e3:.0f} kPa)"
    return [warning("high-pressure", f"{text}: the parameters absorb its error")] if P.max() > limit else []


def _held_at_zero(mixture: Mixture, T: Array, values: Values) -> list[Finding]:
    ends = np.abs(mixture.one_liquid(1 - np.eye(len(mixture.system)), T.mean(), values)).diagonal()
    if ends.min() < min(0.1, ends.max() / 10) and ends.max() > 0.05:
        return [warning("at-bound", "one constant is near 0 and cannot change sign: use margules")]
    return []


def _settle_uncertainty(solved: Solved, choice: str) -> None:
    """Loose parameters are judged by what they are for. Two hundred refits with a flash are made on request only."""
    solution, lines = solved.solution, solved.part(TieLines)
    if lines and not solved.part(BubblePoints):
        excuse(solution, lines.figures, FIRM if lines.binary.all() else FIRM_LIQUIDS, "the measured liquids")
    else:
        excuse(
            solution,
            partial(_along_edges, solved.mixture, solved.data["T"]),
            FIRM,
            "the activity coefficients",
        )
    resampling.settle_uncertainty(
        solution, "linear" if choice == "auto" and solution.problem.costly else choice
    )


def _validity(solved: Solved) -> dict[str, float]:
    data, count = ranges.vouching(solved.mixture.system, solved.data), len(solved.mixture.system)
    counted = np.isin(solved.observed.of_residuals("point"), data["point"])
    fitted = [solved.observed.of_residuals(numbered("x", i))[counted] for i in range(count)]
    x = np.hstack([fitted, *measured_liquids(data, count)])
    return span(
        T=data["T"], P=data.of_kind(*BubblePoints.KINDS)["P"], **dict(zip(("x1", "x2"), x[:-1], strict=False))
    )


def poorly_met(comparisons: Sequence[Comparison]) -> list[Finding]:
    """Where hE crosses zero any error is a large share of it, so its errors are held against its mean size."""
    findings = poor_fit(comparisons, POOR)
    for own in (own for own in comparisons if own.variable == "hE"):
        error, size = np.abs(own.measured - own.calculated).mean(), np.abs(own.measured).mean()
        if error > POOR_HEAT * size > 0:
            text = f"poor fit: hE is off by {error:.0f} J/mol on average, where its mean size is {size:.0f} J/mol"
            findings.append(warning("poor-fit", text))
    return findings


def _poor_as_a_whole(solved: Solved, comparisons: Sequence[Comparison]) -> list[Finding]:
    """Large binaries that fit well must not hide a mixture that does not."""
    data, count = solved.data, len(solved.mixture.system)
    whole = data["point"][(data.fractions("member", count) == 1).all(axis=0)]
    return [
        replace(own, message=f"{own.message}, at the points of all {count} components")
        for own in poor_fit([comparison.at(whole) for comparison in comparisons], POOR)
    ]


def _judge_bubbles(result: Fit, solved: Solved, bubbles: BubblePoints) -> None:
    values, mixture = solved.solution.values, solved.mixture
    result.findings += bubbles.findings(result.comparisons) + high_pressure(mixture, bubbles.P)
    if not mixture.activity.split_bounds:
        result.findings += soundness.unfit_for_one_liquid(bubbles)
    elif not solved.part(TieLines):
        result.findings += soundness.liquid_split(bubbles, values)
    if bubbles.likelihood:
        result.distances, distant = bubbles.likelihood.distances(values)
        result.findings += distant


def _solved(model: ActivityModel, task: Task, locked: Pair, at_once: bool, solver: Solver) -> Solved:
    """Only a fit tells where x-y data boil, and that chooses its vapour pressures. So with those it is made twice."""
    if not len(task.data.of_kind("xy")):
        return solver(model, task, locked, at_once)
    data = xy.roughly_completed(task.system, task.data)
    if not len(data):
        raise FitError(*ONLY_ENDS)
    first = solver(model, replace(task, data=data), locked, at_once)
    data = xy.as_calculated(first.mixture, data, first.solution.values)
    solved = solver(model, replace(task, data=data), locked, at_once)
    data = xy.as_calculated(solved.mixture, solved.data, solved.solution.values)
    return replace(solved, data=data, findings=[*solved.findings, *xy.findings(data)])


def fitted(
    model: ActivityModel, task: Task, locked: Pair, at_once: bool = True, solver: Solver = solved_for
) -> tuple[Fit, Solved]:
    solved = _solved(model, task, locked, at_once, solver)
    mixture, observed, solution = solved.mixture, solved.observed, solved.solution
    _settle_uncertainty(solved, task.options.own["uncertainty"])
    values = solution.values
    if not (comparisons := observed.compare(values)):
        raise FitError("no-solution", f"the parameters give no value at any point; {model.form}")
    findings = solved.findings + (poorly_met(comparisons) or _poor_as_a_whole(solved, comparisons))
    if model.same_sign:
        findings += _held_at_zero(mixture, solved.data["T"], values)
    result = Fit(solution, mixture.system, observed.objective, _validity(solved), comparisons, findings)
    result.checks = task.judge(partial(observe, StableMixture.of(mixture)), values)
    if not solved.with_prior:
        result.held_out = resampling.held_out(solution, observed.of_residuals("source"))
    kind = "auto" if solved.with_prior else "plain"
    result.trust = trust.assess(kind, mixture, values, solved.data, comparisons, task.basis, solved.data["T"])
    if bubbles := solved.part(BubblePoints):
        _judge_bubbles(result, solved, bubbles)
    told = solved.part(TieLines) or any(own.code == "liquid-split" for own in result.findings)
    if (gammas := solved.part(Gammas)) and model.split_bounds and not told:
        result.findings += soundness.split_among(gammas, values)
    if lines := solved.part(TieLines):
        result.derived, doubts = derived.of_liquids(lines, values)
        result.findings += doubts + soundness.unstable_tie_lines(lines, values)
    return result, solved


def _lle_only(pairs: Sequence[str], everything: bool) -> list[Finding]:
    rests = (
        "it is fitted to LLE alone" if everything else f"no VLE stands behind {'; '.join(pairs)}, only LLE"
    )
    text = f"{rests}, which does not determine VLE: sets that fit equally well boil very differently"
    return [note("lle-only", f"{text}. Add VLE before you design a distillation with it")] if pairs else []


def _joined(model: ActivityModel, task: Task, locked: Pair) -> Fit:
    """Every pair is held, and there are no data to judge the whole on."""
    T = held.temperatures(task)
    try:
        mixture, findings = prepare(
            model, task.system, np.ones((len(task.system), len(T))), T, task.options.own
        )
        system = mixture.system
    except FitError as error:
        if error.finding.code != "no-vapor-pressure":
            raise
        system, findings = task.system.without_vapor_pressures(), [warning(error.finding.code, str(error))]
    parameters = model.parameters(system, task.options.fix, task.options.free, locked)
    result = Fit(solve(Observations().problem(parameters)), system, "", span(T=T), [], findings)
    if all(compound.vapor_pressures for compound in system):
        kind = "auto" if all(stored.with_prior for stored in task.basis) else "plain"
        result.trust = trust.assess(kind, mixture, result.solution.values, task.data, [], task.basis, T)
    return result


def _names(system: System) -> dict[frozenset[str], str]:
    return {frozenset((a.name, b.name)): f"{a.name} + {b.name}" for a, b in combinations(system, 2)}


def as_a_whole(result: Fit, solved: Solved, held_pairs: set[frozenset[str]]) -> set[frozenset[str]]:
    """Add what only a fit of its own gets: azeotropes, ranges and false splits. Returns the pairs with LLE and no VLE."""
    own, values = [edge for edge in solved.edges if edge.pair.names not in held_pairs], solved.solution.values
    if len(solved.edges) > 1 or solved.part(TieLines):
        result.findings += soundness.false_splits(solved.mixture, own, values)
    if lines := solved.part(TieLines):
        result.findings += soundness.open_domes(solved.mixture, own, values) + derived.of_traces(
            lines, values
        )
    if bubbles := solved.part(BubblePoints):
        found, notes = derived.of_azeotropes(solved.mixture, bubbles.data, solved.solution)
        result.derived, result.findings = result.derived + found, result.findings + notes
        if lines:
            result.findings += derived.missed_liquids(lines, found)
    result.ranges = ranges.of_pairs(edge.pair for edge in own)
    return {edge.pair.names for edge in own if len(edge.pair.mixed.of_kind("lle")) and not edge.pair.boils}


def fit(model: ActivityModel, task: Task, solver: Solver = solved_for) -> Fit:
    """Of any compounds, with any pairs held at other fits' values."""
    (task, findings), locked = held.adopt(task), held.values_of(model, task.basis)
    pairs = _names(task.system)
    held_pairs = pairs.keys() & {frozenset(key.compounds) for key in locked}
    unboiled = held_pairs - held.boiled_pairs(task.basis)
    task = held.without_settled(task, locked, joined := held_pairs == pairs.keys())
    if joined:
        findings.append(
            note("predicted", "it is joined from other fits, and nothing is fitted to the whole mixture")
        )
    if joined and not len(task.data):
        result, edges = _joined(model, task, locked), []
    else:
        result, solved = fitted(model, task, locked, False, solver)
        unboiled, edges = unboiled | as_a_whole(result, solved, held_pairs), solved.edges
    result.ranges += ranges.of_held(task.basis)
    T = np.array([result.validity["T_min"], result.validity["T_max"]])
    if joined:
        result.validity = span(T=np.append(T, held.temperatures(task)))
    mixture = Mixture(model, VaporModel(result.system))
    findings += held.false_splits(mixture, task.basis, edges, T, result.solution.values)
    findings += ranges.extrapolated(result.ranges, T)
    result.findings += findings + _lle_only(
        [pairs[p] for p in pairs if p in unboiled], unboiled == pairs.keys()
    )
    return result


def recipe(model: ActivityModel) -> Recipe:
    steps = partial(fit, model), partial(predict.predict, model), predict.survey
    return Recipe(Scope.ACTIVITY, KINDS, *steps, OBJECTIVES, OPTIONS, model.terms, model)
