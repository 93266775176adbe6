"""Which points make one fit, for each scope that a model can have."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from curation.chemistry.identity import Identity
from curation.datasets import column, grouped, levels
from curation.point import Point
from curation.settings import Settings
from regress.core.common import ETHANOL, WATER
from regress.fits.base import Recipe

System = tuple[Identity, ...]
COMPARED = {"dilute": "dilute", "vle": "binary", "ternary_vle": "ternary"}


@dataclass
class Selection:
    """The points of one fit, kept or not, and further points to judge it on."""

    system: System
    points: list[Point]
    checks: dict[str, list[Point]] = field(default_factory=dict)
    refusal: str = ""
    suffix: str = ""
    """What tells its name from that of other fits of the system."""


def _binaries(points: list[Point], recipe: Recipe, settings: Settings) -> Iterator[Selection]:
    usable = (point for point in points if point.kind in recipe.kinds and len(point.components) == 2)
    for system, members in grouped(usable, lambda point: point.components).items():
        yield Selection(system, members)


def _mixtures(points: list[Point], recipe: Recipe, settings: Settings) -> Iterator[Selection]:
    for system, members in grouped(
        (p for p in points if p.kind in recipe.kinds), lambda p: p.components
    ).items():
        yield Selection(system, members)


def _in_solvent(points: list[Point], recipe: Recipe, settings: Settings) -> Iterator[Selection]:
    solvent = tuple(settings.compounds.identify(name) for name in ("ethanol", "water"))
    usable = (point for point in points if point.kind in (*COMPARED, *recipe.kinds))
    by_solutes = grouped(usable, lambda p: tuple(c for c in p.components if c.key not in (ETHANOL, WATER)))
    for solutes, members in by_solutes.items():
        fitted = [point for point in members if point.kind in recipe.kinds]
        if len(solutes) == 1 and fitted:
            kinds = grouped((point for point in members if point.kept), lambda point: point.kind)
            checks = {label: kinds[kind] for kind, label in COMPARED.items() if kind in kinds}
            yield Selection((*solutes, *solvent), fitted, checks)
        elif len(solutes) > 1:
            for system, others in grouped(fitted, lambda point: point.components).items():
                if len(system) == 3:
                    yield Selection(
                        system, others, refusal="this model is for one compound with ethanol and water"
                    )


def _pure(points: list[Point], recipe: Recipe, settings: Settings) -> Iterator[Selection]:
    """Each compound's own points. The pure ends of a mixture's densities count as well."""
    owners: dict[Point, Identity] = {}
    for point in (point for point in points if point.kind in recipe.kinds):
        if len(point.components) == 1:
            owners[point] = point.components[0]
        elif point.kind == "density" and point.values.get("x1") in (0, 1):
            owners[point] = point.components[point.values["x1"] == 0]
    for members in grouped(owners, lambda point: owners[point].family).values():
        if recipe.scope != "pure" or any(point.kind == recipe.kinds[0] for point in members):
            first = min(members, key=lambda point: (len(point.components), owners[point].name))
            yield Selection((owners[first],), members)


def _compositions(points: list[Point], recipe: Recipe, settings: Settings) -> Iterator[Selection]:
    for system, members in grouped(
        (p for p in points if p.kind in recipe.kinds), lambda p: p.components
    ).items():
        if len(system) == 1:
            yield Selection(system, members)
            continue
        members = [point for point in members if 0 <= point.values.get("x1", -1) <= 1]
        x1 = column(members, "x1")
        level = levels(x1, 1e-4)
        for number in np.unique(level):
            same = np.flatnonzero(level == number)
            yield Selection(system, [members[k] for k in same], suffix=f", x1 = {np.median(x1[same]):.6g}")


def _pure_and_binary(points: list[Point], recipe: Recipe, settings: Settings) -> Iterator[Selection]:
    yield from _pure(points, recipe, settings)
    for selection in _binaries(points, recipe, settings):
        if any(point.values.get("x1") not in (0, 1) for point in selection.points):
            yield selection


SCOPES = {
    "binary": _binaries,
    "solvent": _in_solvent,
    "mixture": _mixtures,
    "pure": _pure,
    "composition": _compositions,
    "equation of state": _pure_and_binary,
}
