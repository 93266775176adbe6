"""The rules and tests on the points of one kind and system. It needs nothing else, so any worker can do it."""

from typing import NamedTuple

from curation import datasets, overrides, sets
from curation.consistency.quality import Assessment, assess
from curation.consistency.tie_lines import correlations
from curation.kinds import KINDS
from curation.points import Points, objects
from curation.rules import point_to_point, repeated, trend
from curation.sets import outlier
from curation.settings import Settings
from regress.common import Array, Row
from regress.core import ERROR, NOTE, WARNING, Compound, Finding

DECIDED = ("dataset", "series", "findings", "severity", "weight", "inconsistent", "blank_y")


class Case(NamedTuple):
    points: Points
    listed: tuple[Compound, ...]
    """Its compounds as they were looked up; none if no rule will ask."""
    tested: tuple[Compound, ...]
    """For a kind that is tested: the same with any vapour pressures that the study has measured."""


class Verdicts(NamedTuple):
    columns: dict[str, Array]
    """Those of `DECIDED`."""
    pairs: list[Row]
    assessments: dict[str, Assessment]


def judge(settings: Settings, case: Case) -> Verdicts:
    group = case.points
    settings.compounds.remember(zip(group.components, case.listed, strict=False))
    datasets.assign(group, KINDS[group.kind].lines)
    pairs, assessments = _pass(group, case.tested, settings)
    return Verdicts({name: group[name] for name in DECIDED}, pairs, assessments)


def judge_again(settings: Settings, case: Case) -> Verdicts:
    """Points that have been through `judge`, and so have their data sets, without some that they then had beside them."""
    settings.compounds.remember(zip(case.points.components, case.listed, strict=False))
    assessments = _pass(case.points, case.tested, settings, with_pairs=False)[1]
    return Verdicts({name: case.points[name] for name in DECIDED}, [], assessments)


def _pass(
    points: Points, compounds: tuple[Compound, ...], settings: Settings, with_pairs: bool = True
) -> tuple[list[Row], dict[str, Assessment]]:
    kind = KINDS[points.kind]
    points.clear()
    copies = repeated.copies(points, kind)
    originals = points.without(copies)
    pairs, assessments = [], dict[str, Assessment]()
    if settings.curate:
        pairs = list(point_to_point.pairs(originals, kind, settings)) if with_pairs else []
        whole = _apply_rules(originals, compounds, settings)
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
                columns, findings = assess(members, compounds, settings, whole.deviations.get(name))
                for rule, why in whole.unchecked.get(name, {}).items():
                    columns["notes"] += f"\n{rule}: not run, {why}"
                assessments[name] = Assessment(columns, [*sets.findings(members), *findings])
    severity = WARNING if settings.curate else NOTE
    for name, (source, finding) in repeated.set_aside(points, copies, severity).items():
        known = assessments.get(name, Assessment({}, []))
        assessments[name] = Assessment(known.columns | {"repeats": source}, [*known.findings, finding])
    return pairs, assessments


def _apply_rules(points: Points, compounds: tuple[Compound, ...], settings: Settings) -> sets.Judged:
    """Returns what the rules for whole data sets found."""
    kind, whole = KINDS[points.kind], sets.Judged()
    while True:
        points.clear()
        repeated.flag_replicates(points)
        for check in kind.checks:
            if kept := points.where(points.kept):
                check(kept, settings)
        if kind.name in outlier.KINDS and (kept := points.where(points.kept)):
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


def overrule(points: Points) -> None:
    for k, override in enumerate(points["override"]):
        if override:
            points.where([k])["overruled"] = objects([points.at(k, "findings")])
            severity = NOTE if override.accept else ERROR
            points.set_findings(k, (Finding(overrides.NAME, severity, override.reason),))
