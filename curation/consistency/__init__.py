"""Judging whole data sets: thermodynamic consistency, a quality factor, and copies."""

from copy import copy
from dataclasses import replace

import numpy as np

from curation.consistency import binary, copies, ternary
from curation.consistency.binary import FAIL, Outcome, declined
from curation.datasets import grouped, to_data
from curation.point import Point, Verdict
from curation.rules import repeated, trend
from curation.settings import Settings
from regress.core.common import FitError, Row
from regress.core.compound import Compound
from regress.fits.mixture import IDEAL_VAPOR_LIMIT, boiling, prepare, subcritical
from regress.observations.bubble_points import BubblePoints

NAME = "consistency"
TITLES = {
    "area": "area",
    "van_ness": "Van Ness",
    "point_test": "point",
    "infinite_dilution": "infinite dilution",
    "mcdermott_ellis": "McDermott-Ellis",
    "pure_component": "pure component",
}


def _on_its_own(members: list[Point], settings: Settings) -> list[Point]:
    """The set without its own slips, but with the points that only other sources contradict."""
    if all(point.kept for point in members):
        return members
    alone = [copy(point) for point in members]
    for point in alone:
        point.verdict = Verdict()
    trend.apply(alone, settings)
    return alone


def _bubble_points(members: list[Point], compounds: tuple[Compound, ...]) -> BubblePoints:
    data = subcritical(compounds, to_data(members, members[0].components))[0]
    mixture = prepare("nrtl", compounds, data.fractions("x", len(compounds)), data["T"])[0]
    for compound in mixture.compounds:
        if (
            compound.vapor_pressure.caution
            or compound.vapor_pressure.shortfall(data["T"].min(), data["T"].max()) > 10
        ):
            raise FitError(f"no trustworthy vapour pressure of {compound.name} at these temperatures")
    if data["P"].max() > IDEAL_VAPOR_LIMIT:
        if any(compound.dimer for compound in compounds) or data["P"].max() > 3 * IDEAL_VAPOR_LIMIT:
            raise FitError("the pressure is too high for these tests")
        mixture = replace(mixture, virial=True, poynting=True)
    return BubblePoints(mixture, boiling(mixture, data)[0], "pressure")


def _tests(
    members: list[Point], compounds: tuple[Compound, ...]
) -> tuple[dict[str, Outcome], dict[str, str]]:
    try:
        with np.errstate(all="ignore"):
            points, reasons = _bubble_points(members, compounds), dict[str, str]()
            if len(compounds) == 2:
                measured = binary.Measured(points)
                outcomes = {name: test(measured) for name, test in binary.TESTS.items()}
            else:
                outcome, reasons = ternary.mcdermott_ellis(points)
                outcomes = {"mcdermott_ellis": outcome}
            return outcomes | {"pure_component": binary.pure_component(points)}, reasons
    except (FitError, np.linalg.LinAlgError) as error:
        why = str(error).split(":")[0]
        names = list(binary.TESTS) if len(compounds) == 2 else ["mcdermott_ellis"]
        return {name: declined(why, 0.5 / len(names)) for name in names} | {
            "pure_component": declined(why, 1.0)
        }, {}


def _quality(outcomes: dict[str, Outcome]) -> float:
    return outcomes["pure_component"].factor * sum(
        o.factor for name, o in outcomes.items() if name != "pure_component"
    )


def _judge(members: list[Point], compounds: tuple[Compound, ...], settings: Settings) -> Row:
    outcomes, reasons = _tests(_on_its_own(members, settings), compounds)
    quality = _quality(outcomes)
    failures = "; ".join(
        f"the {TITLES[name]} test, with {o.text}" for name, o in outcomes.items() if o.verdict == FAIL
    )
    # The area test is too weak to speak alone: it neither flags a set nor tips one below the threshold.
    doubtful = any(outcome.verdict == FAIL for name, outcome in outcomes.items() if name != "area")
    lenient = quality
    if "area" in outcomes and outcomes["area"].verdict == FAIL and not doubtful:
        lenient = _quality(outcomes | {"area": outcomes["area"]._replace(factor=0.25)})
    for point in (point for point in members if point.kept):
        point.weight = quality if settings.weight_by_quality else 1.0
        if lenient < settings.min_quality:
            cause = f"It fails {failures}" if failures else "Tests that cannot run count half"
            point.reject(
                NAME, f"Its data set has the quality {quality:.2f} (limit {settings.min_quality:g}). {cause}."
            )
        elif point.id in reasons or doubtful:
            point.flag(
                NAME, reasons.get(point.id) or f"Its data set (quality {quality:.2f}) fails {failures}."
            )
    row: Row = {f"{name}_verdict": outcome.verdict for name, outcome in outcomes.items()}
    row |= {name: value for outcome in outcomes.values() for name, value in outcome.statistics.items()}
    notes = "\n".join(
        f"{TITLES[name]}: {outcome.verdict}, {outcome.text}" for name, outcome in outcomes.items()
    )
    return row | {"quality": quality, "notes": notes}


def apply(points: list[Point], compounds: tuple[Compound, ...], settings: Settings) -> dict[str, Row]:
    """Judge the data sets of one system and kind. Returns their columns of the `datasets` table, by name."""
    sets, rows = grouped(points, lambda point: point.dataset), dict[str, Row]()
    if points[0].kind in ("vle", "ternary_vle"):
        rows = {name: _judge(members, compounds, settings) for name, members in sets.items()}
    for name, (source, count) in copies.find(points).items():
        rows.setdefault(name, {})["repeats"] = source
        for point in (point for point in sets[name] if point.kept):
            reason = f'{count} of its data set\'s {len(sets[name])} points are also in "{source}": one may be a copy.'
            point.flag(repeated.NAME, reason)
    return rows
