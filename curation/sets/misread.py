"""The rules `turned`, `by-mass` and `offset`: another reading of a whole data set explains it much better."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from curation.kinds.plausible import rough_ln_p
from curation.points import Points
from curation.sets.barker import RAOULT_LIMIT, Barker, Fit, prepare
from curation.sets.solution import FEWEST_TURNED, Solution, has_activity
from curation.sets.trial import BY_MASS, NAMES, OFFSET, SWAPPED, TURNED, Cause, Trial
from regress.common import TROUTON, figures
from regress.core import Compound, warning

FEWEST = 4  # compositions


class Examined(NamedTuple):
    """A data set without its slips."""

    points: Points
    compounds: Sequence[Compound]
    barker: Barker | None
    alone: Fit | None
    cause: Cause | None
    unchecked: dict[str, str]
    """Why each rule that could not run did not."""

    def without(self, skipped: Sequence[str]) -> "Examined":
        """Without what the rules that are switched off would say."""
        cause = self.cause if self.cause and self.cause.finding.code not in skipped else None
        unchecked = {rule: why for rule, why in self.unchecked.items() if rule not in skipped}
        return self._replace(cause=cause, unchecked=unchecked)


def _unchecked(judge: Barker | Solution | None, compounds: Sequence[Compound]) -> dict[str, str]:
    if judge is None:
        return dict.fromkeys(
            (BY_MASS, OFFSET), f"it needs two liquids' vapour pressures, below {RAOULT_LIMIT / 1e6:g} MPa"
        )
    found = {} if judge.anchored else {OFFSET: "it needs evaluated vapour pressures"}
    if isinstance(judge, Solution) and len(judge.x) < FEWEST_TURNED:
        found[TURNED] = f"it needs {FEWEST_TURNED} compositions"
    if not all(compound.molar_mass for compound in compounds):
        found[BY_MASS] = "it needs both molar masses"
    elif isinstance(judge, Barker) and not judge.pinned:
        found[BY_MASS] = "it needs a pure point or an evaluated vapour pressure at each end"
    elif isinstance(judge, Solution) and not judge.limits:
        found[BY_MASS] = "too little is known of how far this solute should lower the pressure"
    elif isinstance(judge, Solution) and judge.limits and judge.too_low is None:
        found[BY_MASS] = (
            f"it needs two compositions with a share of {judge.limits.start:g} or more of the solute"
        )
    return found


def is_long(points: Points) -> bool:
    """Whether a data set can be judged alone."""
    return len(set(points["x1"])) >= FEWEST


def _of_liquids(sets: dict[str, Points], compounds: Sequence[Compound]) -> dict[str, Examined]:
    """Long data sets, each by Barker's method if that can run."""
    barkers = {name: prepare(own, compounds) for name, own in sets.items()}
    trials = {name: Trial(own, sets[name].at(0, "source")) for name, own in barkers.items() if own}
    cleared = [own for own in trials.values() if not own.cause(trials.values())]
    for trial in trials.values():
        # Of two sets that differ, only the more believable may speak against the other.
        others = [own for own in cleared if own.can_witness(trial)] if trial.open() else []
        if others and (best := min(others, key=Trial.misfit)).misfit() < trial.misfit():
            trial.ask(best)
    found = {}
    for name, own in sets.items():
        if name in trials:
            trial = trials[name]
            cause = trial.cause(trials.values())
            unchecked = _unchecked(trial.barker, compounds)
            if not cause and trial.order_unknown():
                unchecked[TURNED] = "the vapour pressures and boiling points cannot tell the compounds apart"
            found[name] = Examined(own, compounds, trial.barker, trial.alone, cause, unchecked)
        else:
            cause, unchecked = None, _unchecked(None, compounds)
            if expected := _volatility(own, compounds):
                cause = _wrong_way(own, compounds, expected)
            else:
                unchecked[TURNED] = (
                    f"{unchecked[OFFSET]}, or half the range of x1 and one far more volatile compound"
                )
            found[name] = Examined(own, compounds, None, None, cause, unchecked)
    return found


def _beside_a_salt(points: Points, compounds: Sequence[Compound]) -> dict[str, Examined]:
    """One source's long data sets each alone, and its short ones together."""
    sets = points.split(points["dataset"])
    solutions = {name: Solution(own, compounds) for name, own in sets.items() if is_long(own)}
    short = [name for name, own in sets.items() if not is_long(own) and has_activity(own, compounds)]
    pool = points.where(np.isin(points["dataset"], short))
    if len(pool) >= FEWEST and len(set(pool["x1"])) > 1:
        solutions |= dict.fromkeys(short, Solution(pool, compounds, pooled=True))
    causes = {own: _of_solution(own) for own in set(solutions.values())}
    # A source gives all its sets of a system on one basis, so most of those that can tell must look by mass.
    too_low = [own.too_low for own in solutions.values() if own.too_low is not None]
    by_moles = 2 * sum(too_low) <= len(too_low)
    found = {}
    for name, solution in solutions.items():
        cause = causes[solution]
        if cause and cause.finding.code == BY_MASS and by_moles:
            cause = None
        if cause and name in short:
            reason = f"{cause.finding.message} Its source's short data sets were judged together."
            cause = cause._replace(finding=warning(cause.finding.code, reason))
        found[name] = Examined(sets[name], compounds, None, None, cause, _unchecked(solution, compounds))
    return found


def _of_sources(examined: Iterable[Examined]) -> dict[str, Cause]:
    """By source, the misreading that all its judged sets share. Else its short sets would outvote them.

    One set may be offset alone, by a slip in its T or P, so it takes two to show that of the source.
    """
    causes = defaultdict(list)
    for own in examined:
        causes[own.points.at(0, "source")].append(own.cause)
    found = {}
    for source, (first, *others) in causes.items():
        alike = first and all(own and own.finding.code == first.finding.code for own in others)
        if first and alike and (others or first.finding.code != OFFSET):
            head = "Its data set is too short to judge, but every longer one of its source is flagged so."
            found[source] = first._replace(
                finding=warning(first.finding.code, f"{head} Of the first: {first.finding.message}")
            )
    return found


def examine(points: Points, compounds: Sequence[Compound], skipped: Sequence[str]) -> dict[str, Examined]:
    """Each data set of one binary, by its name."""
    sets = dict(sorted(points.split(points["dataset"]).items()))
    why = f"it needs {FEWEST} compositions"
    if sum(compound.involatile for compound in compounds) == 1:
        why += f", or {FEWEST} points at two in its source's short sets, with an evaluated vapour pressure below 1 MPa"
        found: dict[str, Examined] = {}
        for source in points.by("source"):
            found |= _beside_a_salt(source, compounds)
    else:
        found = _of_liquids({name: own for name, own in sets.items() if is_long(own)}, compounds)
    shared = _of_sources(found.values())
    for name in sets.keys() - found.keys():
        cause = shared.get(sets[name].at(0, "source"))
        found[name] = Examined(
            sets[name], compounds, None, None, cause, {} if cause else dict.fromkeys(NAMES, why)
        )
    return {name: found[name].without(skipped) for name in sets}


def _of_solution(solution: Solution) -> Cause | None:
    for code, rule in ((TURNED, solution.turned), (OFFSET, solution.offset), (BY_MASS, solution.by_mass)):
        if reason := rule():
            return Cause(warning(code, reason), 100.0, strong=code != BY_MASS)
    return None


def _volatility(points: Points, compounds: Sequence[Compound]) -> float | None:
    """ln(p1 / p2), if its sign is beyond doubt and the set should show it."""
    if np.ptp(points["x1"]) < 0.5 or (
        points.at(0, "series") == "isobar" and points["P"].max() > RAOULT_LIMIT
    ):
        return None
    (first, doubt_1), (second, doubt_2) = (rough_ln_p(compound, points["T"]) for compound in compounds)
    expected = float(np.median(first - second))
    return expected if abs(expected) > 0.4 + np.median(np.hypot(doubt_1, doubt_2)) else None


def _wrong_way(points: Points, compounds: Sequence[Compound], expected: float) -> Cause | None:
    """Where Barker's method cannot go, as with a gas, the lighter compound must still raise the pressure."""
    x, y = points["x1"], points["y1"]
    enrichment = rise = np.polyfit(x, np.log(points["P"]) - TROUTON * np.log(points["T"]), 1)[0]
    if (both := (x > 0) & (x < 1) & (y > 0) & (y < 1)).sum() > 3:
        enrichment = np.mean(np.log(y[both] * (1 - x[both]) / x[both] / (1 - y[both])))
    if rise * expected >= 0 or enrichment * expected >= 0 or abs(enrichment) <= min(abs(expected) / 2, 1):
        return None
    light, heavy = (c.name for c in (compounds if expected > 0 else compounds[::-1]))
    known = f"the vapour pressure of {light} is {figures(np.exp(abs(expected)), 2)} times that of {heavy}"
    reason = f"{SWAPPED}: {known}, but from x1 = {x.min():.3g} to {x.max():.3g}"
    return Cause(warning(TURNED, f"{reason} {heavy} is the more volatile."), 100.0)
