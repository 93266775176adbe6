"""From data to parameters: at once for one liquid of a binary, and in stages for anything larger."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from regress.common import Values
from regress.core import Data, Finding, FitError, Key, System, note
from regress.equilibrium.mixture import Mixture
from regress.equilibrium.solvent import Pair
from regress.fits.activity import soundness
from regress.fits.activity.soundness import Edge
from regress.fits.activity.terms import Terms
from regress.fits.base import Options
from regress.inference.ranking import aicc
from regress.models.activity.base import ActivityModel, Bounds
from regress.observations import OF_MIXTURES, observe
from regress.observations.base import Observations
from regress.observations.liquids.soundness import Miscible, Stretch
from regress.observations.liquids.tie_lines import DEFAULT_UNCERTAINTY, EqualActivities, TieLines
from regress.optimize.problem import Problem
from regress.optimize.search import minima
from regress.optimize.solver import Solution, solve

SCREENED, SEARCHED = 14, 60  # rows of each kind and system, in the first stage and in the second
OF_BINARY = 150  # in the second stage, if that binary is the whole system
PURSUED = 20, 10, 3  # starts that the stages follow, and each richer set of terms
# Few points leave many narrow valleys, and are cheap: up to so many starts are followed, or so many residuals in all.
FEW_POINTS = 32, 800
SOUND_WITHIN = 9.0  # times the objective of an unsound set, up to which a sound one is preferred
ONE_LIQUID_WITHIN = 3.0  # likewise, of a set that splits a pair which nothing shows to split
EARNED = 0.8, 6.0  # further terms must lower the objective by this factor, and AICc by this much
POOR_BRANCH = 0.05  # or do the same for a branch whose solubilities are off by this share
BRANCH_TERMS = 2  # that a branch has to itself
EXACT = 1e-6  # a misfit that no measurement could show
TRACES = 0.0, 0.05  # see `EqualActivities`; the two lead to different minima


def regress(
    model: ActivityModel, system: System, T: float, options: Options, locked: Pair, bare: Problem
) -> Solution:
    """`bare` solved within the model's usual bounds; within its wide ones if that halves the objective."""
    parameters = model.parameters(system, options.fix, options.free, locked)

    def within(bounds: Bounds) -> Solution:
        bounded, starts, pursued = model.search_space(parameters, T, bounds)
        pursued = max(pursued, min(FEW_POINTS[0], FEW_POINTS[1] // max(len(bare.points), 1)))
        return solve(replace(bare, parameters=bounded, starts=starts, pursued=pursued))

    usual = within(model.bounds)
    energies = zip(usual.free, usual.minima[0], strict=True)
    pressed = any(p.name == model.energy_terms[0] and z > 0.999 * p.upper for p, z in energies)
    if not model.wide_bounds or not pressed:
        return usual
    wide = within(model.wide_bounds)
    return wide if wide.sum_of_squares < usual.sum_of_squares / 2 else usual


def thinned(data: Data, count: int, most: int) -> Data:
    """Evenly chosen rows of each kind and system, which carry the weight of those left out."""
    groups, weight = data.groups(count, "kind"), np.nan_to_num(data["weight"], nan=1.0)
    # Which side of its gap a lone liquid is on. Rounded, so that noise in the last digits chooses nothing.
    branch = np.nan_to_num(np.sign((2 * data["x1"] - data["end1_I"] - data["end1_II"]).round(9)))
    order, share = np.lexsort((data["x1"].round(9), data["T"].round(), branch)), np.zeros(len(data))
    for rows in (order[groups[order] == group] for group in np.unique(groups)):
        chosen = rows[np.unique(np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(int))]
        share[chosen] = len(rows) / len(chosen)
    return Data(data.columns | {"weight": weight * share}).where(share > 0)


def _better(new: float, old: float, count: int, free: int, added: int) -> bool:
    """Whether further terms lower a sum of squares by enough to matter, and by more than chance would."""
    richer, plain = aicc(new, count, free + added), aicc(old, count, free)
    return richer is not None and plain is not None and richer < plain - EARNED[1] and new < EARNED[0] * old


class Found(NamedTuple):
    """Minima of one choice of terms, the sound ones first."""

    options: Options
    miscible: list[Stretch]
    sets: list[Values]
    cost: float
    free: int
    sound: bool


@dataclass
class Stages:
    """Screens starts on residuals that need no solving, descends on the true ones, and then tries further terms."""

    mixture: Mixture
    data: Data
    terms: Terms
    edges: Sequence[Edge]
    locked: Pair
    objective: str | None

    def _thinned(self, most: int) -> Data:
        return thinned(self.data, len(self.mixture.system), most)

    def _screened(self, options: Options, miscible: Sequence[Stretch]) -> tuple[Problem, list[Values]]:
        """Starts for the second stage, the best first."""
        mixture, data, sets = Mixture(self.mixture.activity, self.mixture.vapor), self._thinned(SCREENED), []
        for traces in TRACES if any(len(edge.pair.tie_lines) for edge in self.edges) else TRACES[:1]:
            rough = partial(EqualActivities, traces=traces)
            builds = {rough if build is TieLines else build: kinds for build, kinds in OF_MIXTURES.items()}
            observed = self.constrained(observe(mixture, data, "pressure", builds), miscible)
            problem = replace(self.problem(observed, options), pursued=PURSUED[0], costly=False)
            sets += [problem.values(end.tolist()) for end in minima(problem, rough=True)[0]]
        return problem, list(sets)

    @cached_property
    def _searched(self) -> Observations:
        most = OF_BINARY if len(self.mixture.system) == 2 else SEARCHED
        return observe(self.mixture, self._thinned(most), self.objective)

    def constrained(self, observed: Observations, miscible: Sequence[Stretch]) -> Observations:
        strictness = np.sqrt(len(self.data) / 10) / (
            DEFAULT_UNCERTAINTY if self.objective == "likelihood" else 1
        )
        first = Data({name: self.data[name][:1] for name in ("point", "source")})
        return Observations(*observed.parts, Miscible(self.mixture, first, miscible, strictness))

    def problem(self, observed: Observations, options: Options) -> Problem:
        model, split = self.mixture.activity, [{e.pair.i, e.pair.j} for e in self.edges if e.splits]
        parameters = model.parameters(self.mixture.system, options.fix, options.free, self.locked)
        space = model.search_space(parameters, float(self.data["T"].mean()), model.bounds, split)
        return replace(observed.problem(*space), costly=True)

    @cached_property
    def _lines(self) -> list[TieLines]:
        return [part for part in self._searched.fitted if isinstance(part, TieLines)]

    def _is_sound(self, miscible: Sequence[Stretch], values: Values) -> bool:
        if soundness.broken(self.mixture, miscible, values):
            return False
        return not any(soundness.unstable(own, values).any() for own in self._lines)

    def _descend(self, options: Options, miscible: list[Stretch], sets: Sequence[Values]) -> Found:
        problem = self.problem(self.constrained(self._searched, miscible), options).starting_from(sets)
        ends, costs = minima(replace(problem, pursued=PURSUED[1]), rough=True)
        found: list[Values] = [problem.values(end.tolist()) for end in ends]
        near = np.flatnonzero(costs <= SOUND_WITHIN * costs[0] + 1e-9)
        sound = next((int(k) for k in near if self._is_sound(miscible, found[k])), None)
        first = sound or 0
        return Found(options, miscible, found[first:], costs[first], len(problem.free), sound is not None)

    @cached_property
    def _measurements(self) -> int:
        return len(np.unique(self._searched.problem(()).points))

    def _earns(self, richer: Found, plain: Found) -> bool:
        """By the whole objective, or by one branch: a misfit that no term can mend must not hide what it needs."""
        if richer.sound != plain.sound:
            return richer.sound and richer.cost < SOUND_WITHIN * plain.cost
        added = richer.free - plain.free
        if _better(richer.cost, plain.cost, self._measurements, plain.free, added):
            return True
        for lines in self._lines if richer.cost < plain.cost else ():
            with np.errstate(all="ignore"):
                branches = zip(*(lines.branch_errors(own.sets[0]) for own in (richer, plain)), strict=True)
            for new, old in branches:
                poor = np.mean(old**2) > POOR_BRANCH**2
                if poor and _better(new @ new, old @ old, len(old), BRANCH_TERMS, added):
                    return True
        return False

    def _with_terms(self, found: Found, keys: Sequence[Key]) -> Found | None:
        """With these terms fitted too, if they earn it."""
        exact = found.sound and found.cost < EXACT**2 * len(self.data)
        if exact or self._measurements < 2 * (found.free + len(keys)) + 1:
            return None
        fix = {key: value for key, value in found.options.fix.items() if key not in keys}
        options = replace(found.options, fix=fix, free=(*found.options.free, *keys))
        starts = found.sets[: PURSUED[2]]
        # A binary's VLE and its gap often agree only at a large c, in a valley of its own.
        if len(self.mixture.system) == 2 and any(key.name == "c" for key in keys):
            starts = starts + self._screened(options, found.miscible)[1]
        richer = self._descend(options, found.miscible, starts)
        return richer if self._earns(richer, found) else None

    def _attempt(self, miscible: list[Stretch]) -> Found:
        options = self.terms.options
        problem, sets = self._screened(options, miscible)
        guessed = {
            p.key: float(f"{sets[0][p.label]:.3g}") for p in problem.free if p.key in self.terms.unmeasured
        }
        found, refused = self._descend(replace(options, fix=options.fix | guessed), miscible, sets), []
        for keys in self.terms.trials:
            # Often only one branch turns.
            choices = [keys, *([key] for key in keys if key.name == "e" and len(keys) == 2)]
            if earned := [richer for own in choices if (richer := self._with_terms(found, own))]:
                found = min(
                    earned, key=lambda own: (not own.sound, aicc(own.cost, self._measurements, own.free))
                )
            else:
                refused.append(keys)
        # Terms that fail one by one may still earn their place together.
        if len(refused) > 1:
            return self._with_terms(found, [key for keys in refused for key in keys]) or found
        return found

    def _cost_at(self, edges: Sequence[Edge], values: Values) -> float:
        """Of the rows that hold one of these pairs, since a misfit in other rows would hide theirs."""
        points = np.concatenate([edge.pair.mixed["point"] for edge in edges])
        with np.errstate(all="ignore"):
            residuals = self._searched.residuals(values)
        return float(np.sum(residuals[np.isin(self._searched.of_residuals("point"), points)] ** 2))

    def search(self) -> Found:
        """The best sound set. A pair that no data show to split may do so only if the data need it."""
        free = [edge for edge in self.edges if self.terms.fitted(edge.pair)]
        found = self._attempt([stretch for edge in free for stretch in edge.miscible])
        if not (doubtful := soundness.unsupported(self.mixture, free, found.sets[0])):
            return found
        doubtful += [edge for edge in free if not edge.splits and not edge.boiling(self.mixture)]
        added = dict.fromkeys(stretch for edge in doubtful for stretch in edge.whole)
        try:
            strict = self._attempt(list(dict.fromkeys([*found.miscible, *added])))
        except FitError:
            return found
        costs = [(own.cost, self._cost_at(doubtful, own.sets[0])) for own in (strict, found)]
        near = all(new <= ONE_LIQUID_WITHIN * old + 1e-9 for new, old in zip(*costs, strict=True))
        return strict if near and strict.sound >= found.sound else found

    def posed(self, observed: Observations) -> tuple[Observations, Problem, list[Finding]]:
        """All the data with what keeps the set sound; their problem, started from the search; and notes on its terms."""
        found = self.search()
        observed = self.constrained(observed, found.miscible)
        problem = self.problem(observed, found.options).starting_from(found.sets[:3])
        added = [p.label for p in problem.free if p.key in found.options.free and self.terms.open(p.key)]
        text = f"the data call for {', '.join(added)}, which are fitted as well"
        return observed, problem, [note("terms", text)] if added else []
