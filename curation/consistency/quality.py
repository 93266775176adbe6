"""Judging one data set of VLE: its tests, its quality factor, and what they mean for its points."""

from typing import NamedTuple

import numpy as np

from curation.consistency.binary import (
    FAIL,
    NOT_RUN,
    TESTS,
    Measured,
    Outcome,
    declined,
    plateau,
    pure_component,
)
from curation.consistency.ternary import mcdermott_ellis
from curation.kinds import KINDS
from curation.points import Points
from curation.recall import recalled
from curation.rules import trend
from curation.settings import Settings
from regress.common import Row, figures
from regress.core import ERROR, NOTE, WARNING, Compound, Data, Finding, FitError, System
from regress.equilibrium.mixture import Mixture, prepare
from regress.models.activity.nrtl import NRTL
from regress.models.vapor.virial import VirialVapor
from regress.observations.bubble_points import BubblePoints, drop_absurd_pressures, subcritical

NAME = "consistency"
TITLES = {
    "area": "area",
    "van_ness": "Van Ness",
    "point_test": "point",
    "infinite_dilution": "infinite dilution",
    "mcdermott_ellis": "McDermott-Ellis",
    "pure_component": "pure component",
}


class Assessment(NamedTuple):
    columns: Row
    """Of the `datasets` table."""
    findings: list[Finding]


def _on_its_own(members: Points, settings: Settings) -> Points:
    """The set without its own slips, but with the points that only other sources contradict."""
    slips = members.rejected_by("outlier")
    if members.kept.all() or slips.all():
        return members
    alone = Points.join([members.where(~slips)])
    alone.clear()
    trend.apply(alone, KINDS[alone.kind], settings)
    return alone.where(alone.kept)


def _bubble_points(data: Data, system: System) -> BubblePoints:
    data = subcritical(system, data)[0]
    T, highest = data["T"], data["P"].max()
    mixture = prepare(NRTL, system, data.fractions("x", len(system)), T, {})[0]
    for compound in mixture.system:
        if compound.vapor_pressure.caution or compound.vapor_pressure.shortfall(T.min(), T.max()) > 10:
            cause = f"no trustworthy vapour pressure of {compound.name} at these temperatures"
            raise FitError("no-vapor-pressure", cause)
    if highest > mixture.vapor.limit[0] and not any(compound.dimer for compound in system):
        mixture = Mixture(NRTL, VirialVapor(mixture.system))
    if highest > mixture.vapor.limit[0]:
        raise FitError("high-pressure", "the pressure is too high for these tests")
    return BubblePoints(mixture, drop_absurd_pressures(mixture, data)[0], "pressure")


def _tests(members: Points, system: System) -> tuple[dict[str, Outcome], dict[str, str]]:
    """The outcomes, and reasons by id for points that fail on their own."""
    return _on_data(members.to_data(members.components), system)


@recalled
def _on_data(data: Data, system: System) -> tuple[dict[str, Outcome], dict[str, str]]:
    try:
        with np.errstate(all="ignore"):
            points, reasons = _bubble_points(data, system), dict[str, str]()
            if len(system) == 2:
                measured = Measured(points)
                outcomes = {name: test(measured) for name, test in TESTS.items()}
            else:
                outcome, reasons = mcdermott_ellis(points)
                outcomes = {"mcdermott_ellis": outcome}
            return outcomes | {"pure_component": pure_component(points)}, reasons
    except (FitError, np.linalg.LinAlgError) as error:
        why, names = str(error).split(":")[0], list(TESTS) if len(system) == 2 else ["mcdermott_ellis"]
        outcomes = {name: declined(why, 0.5 / len(names)) for name in names}
        return outcomes | {"pure_component": declined(why, 1.0)}, {}


def _beside_a_gap(members: Points, system: System, outcomes: dict[str, Outcome]) -> dict[str, Outcome]:
    """The tests assume one liquid. A binary that fails them is tried again without any stretch that looks like two."""
    failed = any(outcomes[name].verdict == FAIL for name in TESTS)
    if not failed or not (flat := plateau(members["x1"], members["y1"], members["T"], members["P"])).any():
        return outcomes
    x = members["x1"][flat]
    stretch = f"the {len(x)} points from x1 = {x.min():.3g} to {x.max():.3g}"
    why = f"{stretch} have one vapour, as over two liquids"
    outcomes = outcomes | dict.fromkeys(TESTS, declined(why))
    if not flat.all():  # the other tests draw one curve across the gap
        again = _tests(members.where(~flat), system)[0]["van_ness"]
        outcomes["van_ness"] = again._replace(text=f"{again.text}, without {stretch}")
    return outcomes


def tests(members: Points, system: System) -> dict[str, Outcome]:
    """Of a binary's data set."""
    return _beside_a_gap(members, system, _tests(members, system)[0])


def _quality(outcomes: dict[str, Outcome]) -> float:
    others = sum(outcome.factor for name, outcome in outcomes.items() if name != "pure_component")
    return outcomes["pure_component"].factor * others


def assess(
    members: Points, compounds: tuple[Compound, ...], settings: Settings, deviation: float | None
) -> Assessment:
    """`deviation` is how far off, in %, the bubble pressures of a set are that looks misread."""
    tested, system = _on_its_own(members, settings), System(compounds)
    outcomes, reasons = _tests(tested, system)
    if len(system) == 2:
        outcomes = _beside_a_gap(tested, system, outcomes)
    if deviation and (ends := outcomes["pure_component"]).verdict == NOT_RUN:
        why = f"{ends.text}; the bubble pressures, {figures(deviation, 3)} % off, stand in for them"
        outcomes["pure_component"] = declined(why, 1 / float(np.clip(deviation, 1, 10)))
    quality = lenient = _quality(outcomes)
    failed = [name for name, outcome in outcomes.items() if outcome.verdict == FAIL]
    failures = "; ".join(f"the {TITLES[name]} test, with {outcomes[name].text}" for name in failed)
    severity, reason = WARNING, f"Its data set (quality {quality:.2f}) fails {failures}."
    if failed in ([], ["area"]):
        severity = NOTE
    if failed == ["area"]:  # too weak to speak alone: it neither flags a set nor tips one below the threshold
        lenient = _quality(outcomes | {"area": outcomes["area"]._replace(factor=0.25)})
    if lenient < settings.min_quality:
        cause = f"It fails {failures}" if failed else "Tests that cannot run count half"
        severity = ERROR
        reason = f"Its data set has the quality {quality:.2f} (limit {settings.min_quality:g}). {cause}."
    # The Van Ness and McDermott-Ellis tests speak for the whole set; any other alone must miss by twice its limit.
    misses = [outcomes[name].miss for name in failed if name != "area"]
    grave = bool({"van_ness", "mcdermott_ellis"} & set(failed)) or sum(misses) >= 2
    members["inconsistent"] = grave
    if settings.weight_by_quality:
        members["weight"] = quality
    for k in np.flatnonzero(members.kept):
        if severity != ERROR and members.at(k, "point") in reasons:
            members.flag(k, NAME, reasons[members.at(k, "point")])
        elif severity != NOTE:
            members.flag(k, NAME, reason, severity)
    columns: Row = {f"{name}_verdict": outcome.verdict for name, outcome in outcomes.items()}
    columns |= {name: value for outcome in outcomes.values() for name, value in outcome.statistics.items()}
    notes = [f"{TITLES[name]}: {outcome.verdict}, {outcome.text}" for name, outcome in outcomes.items()]
    text = f"quality {quality:.2f}; " + (f"fails {failures}" if failed else "below the limit")
    finding = Finding(NAME, severity if grave or severity == ERROR else NOTE, text)
    findings = [finding] if failed or severity == ERROR else []
    return Assessment(columns | {"quality": quality, "notes": "\n".join(notes)}, findings)
