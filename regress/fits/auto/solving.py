"""From a task to the recommended set: its starts, its vapour pressures, and whether it may split."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.common import Array, Values, plural, some
from regress.core import Data, Finding, FitError, note, warning
from regress.equilibrium.mixture import Mixture
from regress.equilibrium.solvent import Pair
from regress.equilibrium.stability import splits
from regress.equilibrium.stable import StableMixture
from regress.estimates.unifac import predicted
from regress.fits.activity import soundness
from regress.fits.activity.pairs import pairs_of
from regress.fits.activity.solving import Solved, solved_for, usable
from regress.fits.activity.soundness import Edge
from regress.fits.activity.terms import Terms
from regress.fits.auto import adjusting, weights
from regress.fits.auto.posterior import Minimum, Posterior
from regress.fits.auto.prior import Prior
from regress.fits.base import Options, Task
from regress.models.activity.base import ActivityModel
from regress.observations.bubble_points import BubblePoints
from regress.observations.liquids.soundness import Miscible, Stretch
from regress.observations.liquids.tie_lines import TieLines
from regress.optimize.solver import solve

BEYOND = 30.0  # K past its data that a pair stays one liquid, unless UNIFAC splits it there
SPLIT_MARGIN = 4.0  # by which a split that neither solubilities nor UNIFAC show must lower the objective
DENIED_SPLIT = 3.0  # and by which factor, if the measurements go on changing inside its gap
FEW = 5  # points
HELD_BY_PRIOR = ("undetermined", "rival-minimum", "too-few-points")


def _freed(model: ActivityModel, edges: Sequence[Edge], options: Options, staged: Solved | None) -> Options:
    """With a and c of each measured pair, and any e that the stages earned; but none that the user has fixed."""
    terms = Terms(model, options, {*options.fix, *options.free})
    for pair in (edge.pair for edge in edges if len(edge.pair.own) or len(edge.pair.mixed)):
        terms.free([*(pair.key("a", way) for way in pair.ways), pair.key("c")])
    terms.free(p.key for p in (staged.solution.free if staged else ()) if p.name == "e")
    return terms.options


def _split_by_unifac(mixture: Mixture, stretches: Sequence[Stretch]) -> list[Stretch] | None:
    unifac = next(iter(predicted(mixture.system).values()), None)
    return soundness.broken(Mixture(unifac, mixture.vapor), stretches, {}) if unifac else None


def _one_liquid(mixture: Mixture, T: Array) -> list[Stretch]:
    """Where a binary without solubilities is taken as miscible."""
    inside = [Stretch(0, 1, own) for own in np.unique(np.linspace(T.min(), T.max(), 3)).tolist()]
    beyond = [Stretch(0, 1, T.min() - BEYOND), Stretch(0, 1, T.max() + BEYOND)]
    split = _split_by_unifac(mixture, beyond)
    return inside if split is None else inside + [own for own in beyond if own not in split]


def _as_two_liquids(
    posterior: Posterior, found: Minimum, bubbles: BubblePoints | None
) -> tuple[Posterior, Minimum]:
    if not bubbles or not splits(posterior.mixture.one_liquid, bubbles.x, bubbles.T, found.values).any():
        return posterior, found
    stable = replace(posterior, mixture=StableMixture.of(posterior.mixture, thorough=False), costly=True)
    try:
        return stable, stable.descend([found.values])
    except FitError:
        return posterior, found._replace(cost=np.inf)


def _without_false_split(
    posterior: Posterior, found: Minimum, edge: Edge, choice: str | bool
) -> tuple[Posterior, Minimum, list[Finding]]:
    """Of a binary without solubilities. It splits only if no miscible set comes near."""
    stretches, bubbles = _one_liquid(posterior.mixture, posterior.data["T"]), edge.boiling(posterior.mixture)
    if not (split := soundness.broken(posterior.mixture, stretches, found.values)):
        return posterior, found, []
    two, parted = _as_two_liquids(posterior, found, bubbles)
    # The penalty is too steep to descend on from far inside the split, so the set is also led in from outside.
    one = replace(posterior, miscible=stretches)
    weaker = [
        {k: v * (s if k[0] in "ab" else 1) for k, v in found.values.items()} for s in (1, 0.85, 0.6, 0.3)
    ]
    whole = one.descend(weaker)
    denied = bubbles and soundness.contradicts(bubbles, parted.values)
    costs = f"the objective is {whole.cost:.3g} as one liquid and {parted.cost:.3g} as two"
    if denied:
        needed = whole.cost > DENIED_SPLIT * parted.cost + SPLIT_MARGIN
    else:
        margin = 0 if _split_by_unifac(posterior.mixture, split) else SPLIT_MARGIN
        needed = whole.cost > parted.cost + margin
    if choice is True and needed:
        text = f"miscible=true holds it to one liquid, but the data call for two ({costs})"
        return one, whole, [warning("liquid-split", text)]
    if choice is not False and not needed:
        text = f"it is held to one liquid, since no solubility shows a split ({costs}); miscible=false lets it split"
        if two.costly and not denied and whole.cost > parted.cost + SPLIT_MARGIN / 4:
            return one, whole, [warning("liquid-split", f"the data would suit a split, but {text}")]
        return one, whole, [note("choice", text)]
    text = f"it splits at {split[0].T:.1f} K, which no measured solubility shows ({costs})"
    text += ": add solubilities, or forbid it with miscible=true"
    # A split inside the data gets its warning as in any fit.
    inside = bubbles and soundness.liquid_split(bubbles, parted.values)
    return two, parted, [note("choice", text) if inside else warning("liquid-split", text)]


def _kept_whole(staged: Solved, edges: Sequence[Edge], choice: str | bool) -> list[Stretch]:
    """What the stages held miscible, and the pairs that they left so."""
    limits, values = staged.part(Miscible), staged.solution.values
    whole = [e for e in edges if not e.splits and choice is not False]
    whole = [e for e in whole if choice is True or not soundness.broken(staged.mixture, e.whole, values)]
    return list(dict.fromkeys([*(limits.stretches if limits else ()), *(s for e in whole for s in e.whole)]))


def _is_sound(posterior: Posterior, values: Values) -> bool:
    lines = [part for part in posterior.observed.fitted if isinstance(part, TieLines)]
    unstable = any(soundness.unstable(own, values).any() for own in lines)
    return not unstable and not soundness.broken(posterior.mixture, posterior.miscible, values)


def _of_priors(priors: Sequence[Prior], asked: bool) -> list[Finding]:
    found = []
    for prior in priors:
        pair, held = (
            prior.pair,
            f"modified UNIFAC ({prior.edition})" if prior.unifac else "what mixtures usually do",
        )
        text = f"where the data leave {pair.name} open, G^E and H^E at {prior.T:.0f} K are held near {held}"
        if asked and not prior.unifac:
            text += ", since UNIFAC has no groups or parameters for it: it is less sure at other temperatures"
        found.append(note("prior" if prior.unifac or not asked else "no-unifac", text))
        mixed = pair.mixed.of_kind(*BubblePoints.KINDS, *TieLines.KINDS)
        if len(mixed) < FEW:
            text = f"{pair.name} has {plural(len(mixed), 'point')} of VLE or LLE"
            found.append(warning("narrow-data", f"{text}, so most of its range rests on {held}"))
    return found


def _of_weights(data: Data, count: int) -> list[Finding]:
    if not (rows := weights.outvoted(data, count)).any():
        return []
    text = f"the {rows.sum()} suspect points of {some(np.unique(data['source'][rows]), 5, '; ')} count a hundredth"
    return [
        note(
            "choice",
            f"{text}, since other sources stand in for them; an override that accepts them restores it",
        )
    ]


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
        miscible, costly = (
            _kept_whole(staged, edges, own["miscible"]),
            isinstance(staged.mixture, StableMixture),
        )
        return Posterior(
            replace(staged.mixture, vapor=mixture.vapor), data, parameters, priors, miscible, costly
        ), [staged.solution.values]
    posterior = Posterior(mixture, data, parameters, priors, starts=starts)
    if not posterior.observed.fitted:
        raise FitError("too-few-points", "too few points: the data hold only pure end points")
    return posterior, posterior.screened()


def recommended(model: ActivityModel, task: Task, locked: Pair, at_once: bool) -> Solved:
    """A mixture of two liquids or of three compounds starts from its plain fit, whose stages find a sound set."""
    own, count = task.options.own, len(task.system)
    task = replace(task, data=weights.by_source(task.data, count, own["weights"] == "sources"))
    mixture, data, findings = usable(model, task, any_pressure=True)
    every = [soundness.edge_of(pair) for pair in pairs_of(mixture.system, data)]
    edges = [edge for edge in every if edge.pair.names not in {frozenset(key.compounds) for key in locked}]
    staged = (
        solved_for(model, task, locked, at_once) if count > 2 or len(data.of_kind(*TieLines.KINDS)) else None
    )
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
        posterior, found, told = _without_false_split(posterior, found, edges[0], own["miscible"])
    elif _is_sound(posterior, found.values) or not _is_sound(posterior, staged.solution.values):
        told = [finding for finding in staged.findings if finding.code == "one-branch"]
    else:
        text = "with a prior the set would not be sound, so it is the plain fit to the weighed sources"
        return replace(staged, findings=[*staged.findings, note("choice", text)])
    solution = solve(posterior.problem.starting_from([found.values]))
    solution.findings = [finding for finding in solution.findings if finding.code not in HELD_BY_PRIOR]
    solution.regular = True
    findings += told + _of_priors(posterior.priors, own["prior"] == "unifac") + _of_weights(data, count)
    return Solved(
        posterior.mixture, data, posterior.observed, solution, every, findings, bool(staged), with_prior=True
    )
