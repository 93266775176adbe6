"""Curation from end to end: every point gets its id, system, data set and verdict."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from curation import overrides, systems, verdicts
from curation.chemistry.identity import Identity
from curation.consistency.quality import Assessment
from curation.kinds import KINDS
from curation.overrides import Override
from curation.points import Points
from curation.rules import impossible
from curation.settings import Settings
from curation.verdicts import Case, Verdicts
from regress.common import Array, Finished, Row, Spread, in_turn
from regress.core import Compound, FitError
from regress.core.vapor_pressure import VaporPressure

LEAST_TEMPERATURES = 4  # for an equation through a study's own vapour pressures
FitEquation = Callable[[Points], VaporPressure]


def can_give_an_equation(T: Array) -> bool:
    return len(set(T)) >= LEAST_TEMPERATURES


def identify(
    points: Points, settings: Settings, kept: Sequence[tuple[str, ...]], declared: Sequence[systems.Order]
) -> None:
    """Give fresh rows their ids, sources and systems, and reject the impossible ones."""
    points.add(point="", source="", system="", dataset="", series="", components=(), turned=False, rank=0)
    points.add(findings=(), severity=0, weight=1.0, overruled=None, override=None, inconsistent=False)
    points.add(blank_y=0, vouched=False)
    systems.assign_ids(points)
    systems.tell_sources_apart(points)
    systems.unify(points, settings.compounds, kept, declared)
    systems.rank(points)
    impossible.apply(points)
    points.add(possible=True)
    points["possible"] = points.kept


def _with_equation(fit_equation: FitEquation, case: tuple[Compound, Points]) -> Compound:
    compound, measured = case
    with suppress(FitError):
        return replace(compound, vapor_pressures=(fit_equation(measured), *compound.vapor_pressures))
    return compound


def _groups(points: Points) -> list[Points]:
    return [group.ordered() for group in points.where(points["possible"]).by("kind", "components")]


def _spared(points: Points) -> Array:
    return np.array([override is None or override.accept for override in points["override"]])


def _decided(finished: Finished[Verdicts], cases: list[Case]) -> dict[int, Verdicts]:
    """Each case's columns go into its points."""
    found = {}
    for j, own in finished:
        found[j] = own._replace(columns={})
        for name, column in own.columns.items():
            cases[j].points[name] = column
    return found


class Judge:
    """Judges identified points in place. `fit_equation` makes an equation of a compound's vapour pressures."""

    def __init__(
        self,
        points: Points,
        settings: Settings,
        decisions: Sequence[Override],
        fit_equation: FitEquation,
        spread: Spread = in_turn,
    ) -> None:
        self.settings, self._fit_equation = settings, fit_equation
        self.pairs: list[Row] = []
        self.datasets: dict[tuple[str, str, str], Assessment] = {}
        """By system, kind and name."""
        overrides.match(decisions, points, settings.compounds)
        groups = sorted(_groups(points), key=lambda group: len(group.components))
        self._pressures = {own.components[0].family: own for own in groups if own.kind == "vapor_pressure"}
        for group, found in zip(groups, self._judge(groups, self._pressures, spread), strict=True):
            self.pairs += found.pairs
            self.datasets |= {
                (group.system, group.kind, name): own for name, own in found.assessments.items()
            }
        verdicts.overrule(points.where(~points["possible"]))

    def apart(self, points: Points, left_out: set[str]) -> Points:
        """A copy of these points with the verdicts that they would have without those sources, in any system."""
        alone = Points.join([points])
        families = {component.family for components in set(points["components"]) for component in components}
        measured = {family: self._pressures[family] for family in families & self._pressures.keys()}
        pressures = {f: own.where(~np.isin(own["source"], [*left_out])) for f, own in measured.items()}
        self._judge(_groups(alone), pressures, in_turn)
        return alone

    def _judge(self, groups: list[Points], pressures: dict[str, Points], spread: Spread) -> list[Verdicts]:
        """Pure compounds come first: the tests of VLE need their vapour pressures."""
        curate, compounds, found = self.settings.curate, self.settings.compounds, dict[int, Verdicts]()
        members = [group.components if curate else () for group in groups]
        compounds.look_up(chain.from_iterable(members), spread)
        for title, pure in (("Curating pure compounds", True), ("Curating mixtures", False)):
            chosen = [k for k, group in enumerate(groups) if (len(group.components) == 1) == pure]
            chosen.sort(key=lambda k: -len(groups[k]))  # so that no large one is left for last
            tested = {k: members[k] if KINDS[groups[k].kind].tested else () for k in chosen}
            boiling = self._with_pressures(chain.from_iterable(tested.values()), pressures, spread)
            cases = [
                Case(
                    groups[k].lacking("override"),  # so that a rejection leaves this work as it was
                    tuple(map(compounds.properties, members[k])),
                    tuple(boiling[c] for c in tested[k]),
                )
                for k in chosen
            ]
            first = _decided(spread(partial(verdicts.judge, self.settings), cases, title), cases)
            found |= {chosen[j]: own for j, own in first.items()}
            self._overrule([groups[k] for k in chosen], cases, [found[k] for k in chosen], spread)
        return [found[k] for k in range(len(groups))]

    def _overrule(
        self, groups: list[Points], cases: list[Case], found: list[Verdicts], spread: Spread
    ) -> None:
        """A point that the user rejects must not cost another its place, so the rest are judged again without it."""
        rests = {k: case.points.where(_spared(groups[k])) for k, case in enumerate(cases)}
        changed = [k for k, rest in rests.items() if 0 < len(rest) < len(groups[k])]
        again = [cases[k]._replace(points=rests[k]) for k in changed]
        finished = spread(
            partial(verdicts.judge_again, self.settings), again, "Curating without your rejections"
        )
        for j, own in _decided(finished, again).items():
            found[changed[j]].assessments.update(own.assessments)
        for group in groups:
            verdicts.overrule(group)

    def _with_pressures(
        self, components: Iterable[Identity], pressures: dict[str, Points], spread: Spread
    ) -> dict[Identity, Compound]:
        found = {component: self.settings.compounds.properties(component) for component in components}
        measured = {component: own for component in found if (own := pressures.get(component.family))}
        enough = [c for c, own in measured.items() if can_give_an_equation(own["T"][own.fitted])]
        cases = [(found[component], measured[component]) for component in enough]
        fitted = spread(partial(_with_equation, self._fit_equation), cases, "Fitting vapour pressures")
        return found | {enough[k]: compound for k, compound in fitted}
