"""From a task to the solution for an activity model: its data, its terms, and the search that suits them."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from regress.common import Values, plural
from regress.core import NOTE, Data, Finding, FitError, warning, worst
from regress.equilibrium.mixture import Mixture, prepare
from regress.equilibrium.solvent import Pair
from regress.equilibrium.stability import splits
from regress.equilibrium.stable import StableMixture
from regress.fits.activity import pressures, soundness, terms
from regress.fits.activity.pairs import pairs_of
from regress.fits.activity.search import Stages, regress
from regress.fits.base import ONLY_ENDS, Options, Task
from regress.models.activity.base import ActivityModel
from regress.models.vapor.base import VaporModel
from regress.observations import gammas, henry, observe
from regress.observations.base import Observation, Observations
from regress.observations.bubble_points import EVERY_Y, BubblePoints, drop_absurd_pressures, subcritical
from regress.observations.liquids.partners import with_partners
from regress.observations.liquids.soundness import Miscible
from regress.observations.liquids.tie_lines import TieLines
from regress.optimize.problem import Problem
from regress.optimize.search import minima
from regress.optimize.solver import Solution, solve

Part = TypeVar("Part", bound=Observation)
AS_ONE_LIQUID = 4.0  # data that one unstable liquid fits this much better than two are of one liquid
NO_FALSE_SPLIT = 2.0  # times the objective of a false split, up to which a set without one wins


@dataclass
class Solved:
    mixture: Mixture
    """Stable, if the data or the parameters have two liquids."""
    data: Data
    observed: Observations
    solution: Solution
    edges: list[soundness.Edge]
    findings: list[Finding]
    with_prior: bool = False

    def part(self, kind: type[Part]) -> Part | None:
        return next((part for part in self.observed.fitted if isinstance(part, kind)), None)


def _without_lle(data: Data) -> tuple[Data, list[Finding]]:
    split, cause = (
        np.isin(data["kind"], TieLines.KINDS),
        "this model cannot describe two liquids: use nrtl or uniquac",
    )
    if not split.any():
        return data, []
    if not len(data.where(~split).of_kind(*BubblePoints.KINDS, "gamma")):
        raise FitError("not-applicable", cause)
    return data.where(~split), [
        warning("liquid-split", f"{plural(int(split.sum()), 'point')} of LLE left out, as {cause}")
    ]


def _for_liquids(
    model: ActivityModel, task: Task, data: Data, any_pressure: bool
) -> tuple[Mixture, list[Finding]]:
    """The fit needs no vapour pressure. Sound ones are kept all the same, for whoever asks it to boil."""
    with suppress(FitError):
        mixture, doubts = prepare(
            model, task.system, np.ones((len(task.system), 1)), data["T"].max(keepdims=True), task.options.own
        )
        if any_pressure or worst(doubts) == NOTE:
            return mixture, [doubt for doubt in doubts if doubt.severity != NOTE]
    return Mixture(model, VaporModel(task.system.without_vapor_pressures())), []


def usable(
    model: ActivityModel, task: Task, any_pressure: bool = False
) -> tuple[Mixture, Data, list[Finding]]:
    """The mixture with its vapour pressures, and the data that it can be fitted to.

    With `any_pressure`, a fit to LLE alone keeps doubtful vapour pressures too.
    """
    system, data = task.system, with_partners(task.data, task.system)
    data, findings = (data, []) if model.split_bounds else _without_lle(data)
    data, hot = subcritical(system, data)
    data, gases = henry.of_liquid_solutes(system, data)
    met = Data.join([data.of_kind(*BubblePoints.KINDS), henry.as_evaporating(data, len(system))])
    if not len(met) and len(data.of_kind("lle")):
        mixture, doubts = _for_liquids(model, task, data, any_pressure)
        return mixture, data, findings + gases + doubts + gammas.of_acids(mixture.system, data)
    met = met or data
    system = pressures.completed(task, data, met)
    mixture, chosen = prepare(model, system, met.fractions("x", len(system)), met["T"], task.options.own)
    data, absurd = drop_absurd_pressures(mixture, data)
    data, resting = henry.with_vapor_pressures(mixture, data)
    return (
        mixture,
        data,
        findings + hot + gases + chosen + absurd + resting + gammas.of_acids(mixture.system, data),
    )


def _with_errors(problem: Problem, observed: Observations, options: Options) -> Problem:
    errors = "uneven"
    if options.objective == "likelihood":
        stated = [part.all_stated for part in observed.fitted if isinstance(part, BubblePoints)]
        errors = (
            "known"
            if all(stated) and not any(isinstance(part, TieLines) for part in observed.fitted)
            else "alike"
        )
    return replace(problem, errors=errors, loss=options.own["loss"])


def _stable_minima(problem: Problem, unstable: Solution, bubbles: BubblePoints) -> tuple[list[Values], float]:
    """The minima near those of one liquid, and the objective of the first: the best that has no false split."""
    ends, costs = minima(problem.starting_from([problem.values(end.tolist()) for end in unstable.minima[:4]]))
    sets: list[Values] = [problem.values(end.tolist()) for end in ends]
    near = np.flatnonzero(costs <= NO_FALSE_SPLIT * costs[0])
    first = next((k for k in near if not soundness.contradicts(bubbles, sets[k])), 0)
    return sets[first:], costs[first]


def _with_stable_liquids(solved: Solved, objective: str | None) -> Solved:
    """A fit that took every liquid for one, made again with the stable ones if it splits any."""
    bubbles, solution = solved.part(BubblePoints), solved.solution
    if not bubbles or not splits(solved.mixture.one_liquid, bubbles.x, bubbles.T, solution.values).any():
        return solved
    mixture, limits = StableMixture.of(solved.mixture, thorough=False), solved.part(Miscible)
    observed = Observations(*observe(mixture, solved.data, objective).parts, *filter(None, [limits]))
    # A costly problem needs a point for each parameter, but one azeotrope does fix two.
    enough = len(np.unique(solution.problem.points)) >= len(solution.problem.free)
    problem = replace(solution.problem, residuals=observed.residuals, sketch=None, costly=enough)
    if problem.free:
        sets, cost = _stable_minima(problem, solution, bubbles)
        as_one = np.sum(solved.observed.residuals(solution.values) ** 2)
        # An azeotrope's row does not say how many liquids it has.
        inside = splits(mixture.one_liquid, bubbles.x, bubbles.T, sets[0]) & (
            bubbles.data["kind"] != "azeotrope"
        )
        if cost > AS_ONE_LIQUID * as_one and inside.any():
            return solved
        problem = problem.starting_from(sets)
    return replace(solved, mixture=mixture, observed=observed, solution=solve(problem))


def solved_for(model: ActivityModel, task: Task, locked: Pair, at_once: bool) -> Solved:
    """`at_once` spares a mixture of more than two components its stages."""
    mixture, data, findings = usable(model, task)
    two_liquids = bool(len(data.of_kind(*TieLines.KINDS)))
    # `relative` lets the smallest fractions of a larger mixture decide, and T may then be off by many kelvins.
    objective, large = task.options.objective, len(task.system) > 2 and not at_once
    if (two_liquids or large) and objective in (None, "pressure"):
        objective = EVERY_Y
    mixture = StableMixture.of(mixture, thorough=False) if two_liquids else mixture
    observed = observe(mixture, data, objective)
    if not observed.fitted:
        raise FitError(*ONLY_ENDS)
    held = {frozenset(key.compounds) for key in locked}
    edges = [soundness.edge_of(pair) for pair in pairs_of(mixture.system, data)]
    own = [edge for edge in edges if edge.pair.names not in held]
    planned = terms.plan(model, [edge.pair for edge in own], task.options)
    options = planned.options
    free = any(not p.fixed for p in model.parameters(mixture.system, options.fix, options.free, locked))
    if free and (two_liquids or large):
        observed, problem, notes = Stages(mixture, data, planned, own, locked, objective).posed(observed)
        solution, findings = solve(_with_errors(problem, observed, options)), findings + notes
    else:
        bare = _with_errors(observed.problem(()), observed, options)
        solution = regress(model, mixture.system, float(data["T"].mean()), options, locked, bare)
    solved = Solved(mixture, data, observed, solution, edges, findings + planned.findings)
    return solved if two_liquids else _with_stable_liquids(solved, objective)
