"""From an aroma compound's task to its set: both of its pairs at once, with ethanol + water held."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.common import Values
from regress.core import NOTE, Compound, Data, Finding, System, worst
from regress.equilibrium.mixture import Mixture, prepare
from regress.equilibrium.saturation import choose
from regress.equilibrium.solvent import BOILING_RANGE, Pair, solvent_bubble
from regress.equilibrium.stable import StableMixture
from regress.fits.activity import soundness
from regress.fits.activity.pairs import pairs_of
from regress.fits.activity.solving import Solved, usable
from regress.fits.activity.soundness import Edge
from regress.fits.aroma.prior import ROOM, STILL, WATER, Guide
from regress.fits.auto import adjusting, miscibility, remarks, weights
from regress.fits.auto.posterior import Minimum, Posterior
from regress.fits.auto.solving import HELD_BY_PRIOR
from regress.fits.base import Task
from regress.models.activity.base import ActivityModel
from regress.observations import OF_MIXTURES, observe
from regress.observations.base import Observations
from regress.observations.bubble_points import EVERY_Y, BubblePoints
from regress.observations.dilute import RelativeDilutePoints
from regress.observations.liquids.partition import Partition
from regress.observations.liquids.soundness import Stretch
from regress.observations.liquids.tie_lines import EqualActivities, TieLines
from regress.optimize.solver import solve

STARTS = 300
SLACK = 4.0  # times the guide's errors
PARTITION = "partition"  # a kind for ternary tie lines
OF_PARTITION = 0.25  # their error in ln of an activity
# ln gamma in water, up to which a pair is expected to mix, and from which to split
MISCIBLE, IMMISCIBLE = 2.7, 4.5


def _with_boiling_points(task: Task) -> Task:
    """A volatility at high dilution is at the solvent's boiling point, which its row need not give."""
    data, own = task.data, task.data["kind"] == "dilute"
    if not own.any():
        return task
    T = data["T"].copy()
    T[own] = solvent_bubble(task.system, task.options.solvent, data["x_ethanol"][own], data["P"][own], {}).T
    return replace(task, data=Data(data.columns | {"T": T}))


def _for_a_still(compound: Compound, data: Data) -> tuple[Compound, list[Finding]]:
    """With a vapour pressure that is sound in a still, and if possible at the data's temperatures too."""
    if not compound.vapor_pressures:
        return compound, []
    every, boiling = (data.of_kind(*BubblePoints.KINDS, *more)["T"] for more in (["henry"], []))
    spans = (np.append(T, BOILING_RANGE) for T in (every, boiling, every[:0]))
    choices = [choose(compound, T.min(), T.max()) for T in spans]
    return next((own for own in choices if worst(own[1]) == NOTE), choices[-1])


def _prepared(model: ActivityModel, task: Task) -> tuple[Mixture, Data, list[Finding]]:
    if len(task.data.where(task.data["kind"] != "lle")):
        return usable(model, task, any_pressure=True)
    mixture, findings = prepare(model, task.system, np.ones((3, 2)), np.array(BOILING_RANGE), {})
    return mixture, usable(model, task, any_pressure=True)[1] if len(task.data) else task.data, findings


def _weighed(data: Data) -> Data:
    """NRTL cannot meet a whole gap and the limit beside it, so all solubilities together count as one source."""
    if not len(data):
        return data
    data = weights.by_source(data, 3, True)
    gap = (data["kind"] == "lle") & ~data.fractions("member", 3).all(axis=0)
    share = weights.WORTH / max(data["weight"][gap].sum(), weights.WORTH)
    return Data(data.columns | {"weight": data["weight"] * np.where(gap, share, 1.0)})


def _as_fitted(data: Data) -> Data:
    lines = (data["kind"] == "lle") & data.fractions("member", 3).all(axis=0)
    changed = {
        "kind": np.where(lines, PARTITION, data["kind"]),
        "between": np.where(lines, OF_PARTITION, data["between"]),
    }
    return Data(data.columns | changed)


def _splits(edge: Edge, guide: Guide) -> bool:
    """As measured. Water splits too from a compound that shuns it, unless their VLE can speak."""
    expected = (
        edge.pair.j == WATER
        and guide.size > IMMISCIBLE
        and not len(edge.pair.own.of_kind(*BubblePoints.KINDS))
    )
    return edge.splits or expected


def _posed(mixture: Mixture, data: Data, edges: Sequence[Edge], guide: Guide, locked: Pair) -> Posterior:
    model = mixture.activity
    free = [edge.pair.key(name, way) for edge in edges for name, way in _terms(edge)]
    declared = model.parameters(mixture.system, {}, free, locked)
    split = [{0, WATER} for edge in edges if edge.pair.j == WATER and _splits(edge, guide)]
    parameters, starts, _ = model.search_space(declared, STILL, model.wide_bounds or model.bounds, split)
    held = defaultdict(float, {p.label: p.value for p in declared})
    builds = OF_MIXTURES | {lambda own, rows, _: RelativeDilutePoints(own, rows, held): ("dilute",)}
    return Posterior(
        mixture,
        _as_fitted(data),
        parameters,
        [guide.of_pair(edge.pair, _splits(edge, guide)) for edge in edges],
        [stretch for edge in edges for stretch in edge.miscible],
        starts={label: column[:STARTS] for label, column in starts.items()},
        beliefs=guide.residuals,
        builds=builds | {Partition: (PARTITION,)},
    )


def _terms(edge: Edge) -> list[tuple[str, tuple[int, int] | None]]:
    """Besides b. With e, the limiting coefficient in water can pass through its maximum."""
    forth, back = edge.pair.ways
    return [("a", forth), ("a", back), ("c", None), *([("e", back)] if edge.pair.j == WATER else [])]


def _starts(posterior: Posterior) -> list[Values]:
    """Sets that suit the data, with no flash to solve."""
    builds = {EqualActivities if own is TieLines else own: kinds for own, kinds in posterior.builds.items()}
    return replace(posterior, builds=builds).screened()


def _descended(posterior: Posterior, guide: Guide, sets: Sequence[Values]) -> tuple[Posterior, Minimum]:
    """With each source weighed by how well it can be met.

    That is found under a slack prior, or a source that only contradicts the guide would be taken for a poor one.
    """
    priors = [replace(prior, looser=SLACK * prior.looser) for prior in posterior.priors]
    first = replace(posterior, priors=priors, beliefs=replace(guide, looser=SLACK).residuals).descend(sets)
    posterior = replace(posterior, scaled_at=first.values)
    return posterior, posterior.descend([first.values, *sets])


def _as_one_liquid(
    posterior: Posterior, found: Minimum, edge: Edge, guide: Guide
) -> tuple[Posterior, Minimum]:
    """A pair that should mix is held to that, if its VLE says so or if the data can do without a split."""
    whole, bubbles = (
        [Stretch(0, edge.pair.j, T) for T in (ROOM, *BOILING_RANGE)],
        edge.boiling(posterior.mixture),
    )
    mixes = not edge.splits and (edge.pair.j != WATER or bubbles or guide.size < MISCIBLE)
    if not mixes or not soundness.broken(posterior.mixture, whole, found.values):
        return posterior, found
    strict = replace(posterior, miscible=[*posterior.miscible, *whole])
    rival = strict.descend([found.values, *_starts(strict)])
    denied = bubbles and soundness.contradicts(bubbles, found.values)
    return (
        (strict, rival)
        if denied or rival.cost < found.cost + miscibility.SPLIT_MARGIN
        else (posterior, found)
    )


def solved(guide: Guide, model: ActivityModel, task: Task, locked: Pair, at_once: bool = True) -> Solved:
    task = _with_boiling_points(task)
    compound, chosen = _for_a_still(task.system[0], task.data)
    task = replace(task, system=System((compound, *task.system.compounds[1:])))
    mixture, data, findings = _prepared(model, task)
    data, task = _weighed(data), replace(task, data=_weighed(task.data))
    every = [soundness.edge_of(pair) for pair in pairs_of(mixture.system, data)]
    edges = [edge for edge in every if edge.pair.names not in {frozenset(key.compounds) for key in locked}]
    if not edges:
        held = solve(Observations().problem(model.parameters(mixture.system, {}, (), locked)))
        return Solved(mixture, data, observe(mixture, data), held, every, findings + chosen, with_prior=True)
    posterior = _posed(mixture, data, edges, guide, locked)
    sets = _starts(posterior)
    if len(posterior.data.of_kind(*TieLines.KINDS)):
        posterior = replace(posterior, mixture=StableMixture.of(mixture, thorough=False), costly=True)
    if adjusted := adjusting.adjusted(replace(posterior, starts={}), sets[0], task):
        mixture, _, findings = _prepared(model, replace(task, system=adjusted.system))
        posterior = replace(posterior, mixture=replace(posterior.mixture, vapor=mixture.vapor))
        sets, chosen = [adjusted.values], adjusted.findings
    posterior, found = _descended(posterior, guide, sets)
    for edge in edges:
        posterior, found = _as_one_liquid(posterior, found, edge, guide)
    solution = solve(posterior.problem.starting_from([found.values]))
    solution.findings = [finding for finding in solution.findings if finding.code not in HELD_BY_PRIOR]
    solution.regular = True
    findings = [*findings, *chosen, *remarks.of_weights(data)]
    if len(data.of_kind(*TieLines.KINDS)):
        mixture = StableMixture.of(mixture, thorough=False)
    observed = observe(mixture, data, EVERY_Y, posterior.builds)
    return Solved(mixture, data, observed, solution, every, findings, with_prior=True)
