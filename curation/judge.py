"""Curation from end to end: every point gets its id, system, data set and verdict."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from curation import consistency, datasets, overrides, systems
from curation.chemistry.identity import Identity
from curation.datasets import grouped
from curation.overrides import Override
from curation.point import ACCEPTED, REJECTED, Point, Verdict
from curation.rules import RULES, impossible, point_to_point, trend
from curation.settings import Settings
from regress.core.common import FitError, Row
from regress.core.compound import Compound
from regress.fits import MODELS
from regress.fits.base import Task


class Findings(NamedTuple):
    pairs: list[Row]
    datasets: dict[tuple[str, str, str], Row]
    """The tests of each data set, by system, kind and name."""


def judge(points: list[Point], settings: Settings, decisions: Sequence[Override] = ()) -> Findings:
    """Judge the points in place."""
    findings = Findings([], {})
    systems.assign_ids(points)
    systems.unify(points, settings.compounds)
    impossible.apply(points)
    overridden = overrides.match(decisions, points, settings.compounds)
    groups = grouped((point for point in points if point.kept), lambda point: (point.kind, point.components))
    pressures = {
        system[0].family: group for (kind, system), group in groups.items() if kind == "vapor_pressure"
    }

    @cache
    def compound(component: Identity) -> Compound:
        measured = [
            p for p in pressures.get(component.family, ()) if p not in overridden or overridden[p].accept
        ]
        return _with_measurements(settings.compounds.properties(component), measured)

    # Pure compounds come first: the tests of VLE need their vapour pressures.
    for (kind, system), group in sorted(groups.items(), key=lambda entry: len(entry[0][1])):
        group.sort(key=lambda point: point.order)
        datasets.assign(group)
        if not settings.curate:
            continue
        findings.pairs.extend(point_to_point.pairs(group, settings))
        compounds = tuple(map(compound, system)) if kind.endswith("vle") else ()
        # A point that the user rejects must not cost another its place, so the rest are judged again without it.
        rest = [point for point in group if point not in overridden or overridden[point].accept]
        for members in (group, rest) if 0 < len(rest) < len(group) else (group,):
            _apply_rules(members, settings)
            for name, row in consistency.apply(members, compounds, settings).items():
                findings.datasets[group[0].system, kind, name] = row
    for point, override in overridden.items():
        point.overruled = point.verdict
        point.verdict = Verdict(ACCEPTED if override.accept else REJECTED, overrides.NAME, override.reason)
    return findings


def _with_measurements(compound: Compound, measured: list[Point]) -> Compound:
    """With an Antoine equation through the study's own vapour pressures, where there are enough of them."""
    if len({point.values["T"] for point in measured if point.kept}) < 4:
        return compound
    try:
        fitted = MODELS["antoine"].fit(Task("antoine", (compound,), datasets.to_data(measured, ())))
    except FitError:
        return compound
    return replace(
        compound, vapor_pressures=(*fitted.compounds[0].vapor_pressures, *compound.vapor_pressures)
    )


def _apply_rules(group: list[Point], settings: Settings) -> None:
    while True:
        for point in group:
            point.verdict = Verdict()
        for rule in RULES.values():
            if kept := [point for point in group if point.kept]:
                rule(kept, settings)
        # A point that lost to another source is no evidence against a third, so the trend is judged again.
        lost = grouped((point for point in group if not point.kept), lambda point: point.verdict.rule)
        if trend.NAME not in lost or point_to_point.NAME not in lost:
            return
        group = [point for point in group if point.kept or point.verdict.rule != point_to_point.NAME]
