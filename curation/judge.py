"""Curation from end to end: every point gets its id, system, data set and verdict."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace

import numpy as np

from curation import datasets, overrides, sets, systems
from curation.chemistry.identity import Identity
from curation.consistency.quality import Assessment, assess
from curation.consistency.tie_lines import correlations
from curation.kinds import KINDS
from curation.overrides import Override
from curation.points import Points, objects
from curation.rules import impossible, point_to_point, repeated, trend
from curation.sets import outlier
from curation.settings import Settings
from regress.common import Array, Row
from regress.core import ERROR, NOTE, WARNING, Compound, Finding, FitError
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
    points.add(blank_y=0)
    systems.assign_ids(points)
    systems.tell_sources_apart(points)
    systems.unify(points, settings.compounds, kept, declared)
    systems.rank(points)
    impossible.apply(points)
    points.add(possible=True)
    points["possible"] = points.kept


class Judge:
    """Judges identified points in place. `fit_equation` makes an equation of a compound's vapour pressures."""

    def __init__(
        self, points: Points, settings: Settings, decisions: Sequence[Override], fit_equation: FitEquation
    ) -> None:
        self.settings, self._fit_equation = settings, fit_equation
        self._compounds: dict[Identity, Compound] = {}
        self._pressures: dict[str, Points] = {}
        self.pairs: list[Row] = []
        self.datasets: dict[tuple[str, str, str], Assessment] = {}
        """By system, kind and name."""
        overrides.match(decisions, points, settings.compounds)
        for group in self._groups(points):
            pairs, assessments = self._judge(group)
            self.pairs += pairs
            self.datasets |= {(group.system, group.kind, name): found for name, found in assessments.items()}
            if group.kind == "vapor_pressure":
                self._pressures[group.components[0].family] = group
        _overrule(points.where(~points["possible"]))

    def apart(self, points: Points, left_out: set[str]) -> Points:
        """A copy of these points with the verdicts that they would have without those sources, in any system."""
        alone, judge = Points.join([points]), copy(self)
        families = {component.family for components in set(points["components"]) for component in components}
        measured = {family: self._pressures[family] for family in families & self._pressures.keys()}
        judge._pressures = {f: own.where(~np.isin(own["source"], [*left_out])) for f, own in measured.items()}
        judge._compounds = {}
        for group in self._groups(alone):
            judge._judge(group)
        return alone

    def _groups(self, points: Points) -> list[Points]:
        """By kind and system. Pure compounds come first: the tests of VLE need their vapour pressures."""
        groups = points.where(points["possible"]).by("kind", "components")
        return sorted((group.ordered() for group in groups), key=lambda group: len(group.components))

    def _compound(self, component: Identity) -> Compound:
        if component not in self._compounds:
            compound = self.settings.compounds.properties(component)
            measured = self._pressures.get(component.family)
            if measured and can_give_an_equation(measured["T"][measured.fitted]):
                with suppress(FitError):
                    equations = (self._fit_equation(measured), *compound.vapor_pressures)
                    compound = replace(compound, vapor_pressures=equations)
            self._compounds[component] = compound
        return self._compounds[component]

    def _judge(self, group: Points) -> tuple[list[Row], dict[str, Assessment]]:
        datasets.assign(group, KINDS[group.kind].lines)
        pairs, assessments = self._pass(group)
        # A point that the user rejects must not cost another its place, so the rest are judged again without it.
        rest = group.where(np.array([override is None or override.accept for override in group["override"]]))
        if 0 < len(rest) < len(group):
            assessments |= self._pass(rest)[1]
        _overrule(group)
        return pairs, assessments

    def _pass(self, points: Points) -> tuple[list[Row], dict[str, Assessment]]:
        settings, kind = self.settings, KINDS[points.kind]
        points.clear()
        copies = repeated.copies(points, kind)
        originals = points.without(copies)
        pairs, assessments = [], dict[str, Assessment]()
        if settings.curate:
            pairs = list(point_to_point.pairs(originals, kind, settings))
            whole = self._apply_rules(originals)
            for k, original in copies.items():
                points.set_findings(k, points.at(original, "findings"))
        ternary_lle = len(points.components) == 3 and points.two_liquids.any()
        if settings.curate and (kind.tested or ternary_lle):
            dataset = points["dataset"]
            published = points.without(k for k, original in copies.items() if dataset[k] == dataset[original])
            for name, members in published.split(published["dataset"]).items():
                if ternary_lle:
                    assessments[name] = correlations(members, settings)
                else:
                    compounds = tuple(map(self._compound, points.components))
                    columns, findings = assess(members, compounds, settings, whole.deviations.get(name))
                    for rule, why in whole.unchecked.get(name, {}).items():
                        columns["notes"] += f"\n{rule}: not run, {why}"
                    assessments[name] = Assessment(columns, [*sets.findings(members), *findings])
        severity = WARNING if settings.curate else NOTE
        for name, (source, finding) in repeated.set_aside(points, copies, severity).items():
            known = assessments.get(name, Assessment({}, []))
            assessments[name] = Assessment(known.columns | {"repeats": source}, [*known.findings, finding])
        return pairs, assessments

    def _apply_rules(self, points: Points) -> sets.Judged:
        """Returns what the rules for whole data sets found."""
        kind, settings, whole = KINDS[points.kind], self.settings, sets.Judged()
        while True:
            points.clear()
            repeated.flag_replicates(points)
            for check in kind.checks:
                if kept := points.where(points.kept):
                    check(kept, settings)
            if kind.name in outlier.KINDS and (kept := points.where(points.kept)):
                compounds = tuple(map(self._compound, points.components)) if kind.tested else ()
                if outlier.NAME not in settings.skip_rules:
                    outlier.suspect(kept, compounds)
                if kind.tested:
                    whole = sets.judge(kept, compounds, settings)
            for pool in whole.pools(points.where(points.kept)):
                trend.apply(pool, kind, settings)
            outlier.confirm(points)
            for pool in whole.pools(points.where(points.kept)):
                point_to_point.apply(pool, kind, settings)
            # A point that lost to another source is no evidence against a third, so the trend is judged again.
            lost = points.rejected_by(point_to_point.NAME)
            if not lost.any() or not points.rejected_by(trend.NAME).any():
                return whole
            points = points.where(~lost)


def _overrule(points: Points) -> None:
    for k, override in enumerate(points["override"]):
        if override:
            points.where([k])["overruled"] = objects([points.at(k, "findings")])
            severity = NOTE if override.accept else ERROR
            points.set_findings(k, (Finding(overrides.NAME, severity, override.reason),))
