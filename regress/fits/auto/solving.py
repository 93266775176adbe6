"""From a task to the recommended set: its starts and its steps, and what is said of them."""

from collections.abc import Sequence
from dataclasses import replace

from regress.common import Values, some
from regress.core import Data, FitError, note, warning
from regress.equilibrium.mixture import Mixture
from regress.equilibrium.solvent import Pair
from regress.equilibrium.stable import StableMixture
from regress.fits.activity import soundness
from regress.fits.activity.pairs import pairs_of
from regress.fits.activity.solving import Solved, solved_for, usable
from regress.fits.activity.soundness import Edge
from regress.fits.activity.terms import Terms
from regress.fits.auto import adjusting, miscibility, remarks, weights
from regress.fits.auto.posterior import Posterior
from regress.fits.auto.prior import Prior
from regress.fits.base import ONLY_ENDS, Options, Task
from regress.models.activity.base import ActivityModel
from regress.observations.liquids.tie_lines import TieLines
from regress.optimize.solver import solve

HELD_BY_PRIOR = ("undetermined", "rival-minimum", "too-few-points")


def _freed(model: ActivityModel, edges: Sequence[Edge], options: Options, staged: Solved | None) -> Options:
    """With a and c of each measured pair, and any e that the stages earned; but none that the user has fixed."""
    terms = Terms(model, options, {*options.fix, *options.free})
    for pair in (edge.pair for edge in edges if len(edge.pair.own) or len(edge.pair.mixed)):
        terms.free([*(pair.key("a", way) for way in pair.ways), pair.key("c")])
    terms.free(p.key for p in (staged.solution.free if staged else ()) if p.name == "e")
    return terms.options


def _posed(
    mixture: Mixture, data: Data, edges: Sequence[Edge], options: Options, locked: Pair, staged: Solved | None
) -> tuple[Posterior, list[Values]]:
    """The problem of the pairs that are not held, and the sets to start from."""
    model, own = mixture.activity, options.own
    declared = model.parameters(mixture.system, options.fix, options.free, locked)
    split = [{edge.pair.i, edge.pair.j} for edge in edges if edge.splits]
    bounds = model.wide_bounds or model.bounds
    parameters, starts, _ = model.search_space(declared, float(data["T"].mean()), bounds, split)
    measured = [edge for edge in edges if len(edge.pair.own) or len(edge.pair.mixed)]
    priors = [Prior.of(edge.pair, own["prior"] == "unifac", edge.splits) for edge in measured]
    if staged:
        mixture = replace(staged.mixture, vapor=mixture.vapor)
        miscible = miscibility.kept_whole(staged, edges, own["miscible"])
        posterior = Posterior(mixture, data, parameters, priors, miscible, isinstance(mixture, StableMixture))
        return posterior, [staged.solution.values]
    posterior = Posterior(mixture, data, parameters, priors, starts=starts)
    if not posterior.observed.fitted:
        raise FitError(*ONLY_ENDS)
    return posterior, posterior.screened()


def recommended(model: ActivityModel, task: Task, locked: Pair, at_once: bool) -> Solved:
    """A mixture of two liquids or of three compounds starts from its plain fit, whose stages find a sound set."""
    own, count = task.options.own, len(task.system)
    mixture, data, findings = usable(model, task, any_pressure=True)
    # Rows that cannot be fitted must not outvote others, so the usable ones are weighed alone.
    data, every_row = (
        weights.by_source(rows, count, own["weights"] == "sources") for rows in (data, task.data)
    )
    task = replace(task, data=every_row)
    every = [soundness.edge_of(pair) for pair in pairs_of(mixture.system, data)]
    edges = [edge for edge in every if edge.pair.names not in {frozenset(key.compounds) for key in locked}]
    in_stages = count > 2 or len(data.of_kind(*TieLines.KINDS))
    staged = solved_for(model, task, locked, at_once) if in_stages else None
    options = _freed(model, edges, task.options, staged)
    if all(p.fixed for p in model.parameters(mixture.system, options.fix, options.free, locked)):
        return staged or solved_for(model, task, locked, at_once)
    posterior, sets = _posed(mixture, data, edges, options, locked, staged)
    if own["adjust_vapor_pressures"] and (adjusted := adjusting.adjusted(posterior, sets[0], task)):
        mixture, _, findings = usable(model, replace(task, system=adjusted.system))
        posterior = replace(posterior, mixture=replace(posterior.mixture, vapor=mixture.vapor))
        sets, findings = [adjusted.values], findings + adjusted.findings
    posterior, found = posterior.settled(sets)
    if not staged:
        posterior, found, told = miscibility.without_false_split(posterior, found, edges[0], own["miscible"])
    elif miscibility.is_sound(posterior, found.values) or not miscibility.is_sound(
        posterior, staged.solution.values
    ):
        told = [finding for finding in staged.findings if finding.code == "one-branch"]
    else:
        text = "with a prior the set would not be sound, so it is the plain fit to the weighed sources"
        return replace(staged, findings=[*staged.findings, note("choice", text)])
    solution = solve(posterior.problem.starting_from([found.values]))
    solution.findings = [finding for finding in solution.findings if finding.code not in HELD_BY_PRIOR]
    solution.regular = True
    if own["miscible"] is True and (parted := [edge.pair.name for edge in edges if edge.splits]):
        text = f"miscible=true does not hold for {some(parted)}, whose two liquids were measured"
        told.append(warning("liquid-split", f"{text}: leave those data out to fit one liquid"))
    findings += (
        told + remarks.of_priors(posterior.priors, own["prior"] == "unifac") + remarks.of_weights(data)
    )
    return Solved(posterior.mixture, data, posterior.observed, solution, every, findings, with_prior=True)
