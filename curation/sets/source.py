"""The source rule: where two smooth data sets disagree, the sets are judged, and not their points one by one."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from curation.consistency.binary import NOT_RUN, Outcome
from curation.consistency.quality import tests
from curation.kinds.vle import BINARY
from curation.points import Points, positions
from curation.rules import trend
from curation.series import Series
from curation.sets.barker import unifac
from curation.sets.gaps import FEWEST, MANY, Gap, Profile, between
from curation.sets.misread import Examined
from curation.sets.trial import BARKER
from curation.settings import Settings
from regress.common import Array, figures
from regress.core import ERROR, WARNING, Finding, System

NAME = "source"
SMOOTH = 0.8  # the share of its points with which a set must keep its own trend
THROUGHOUT = 0.5  # the share of compared points that must be beyond the tolerance for a set to be rejected
HINT, STRONG = 1, 2  # what a piece of evidence weighs; a strong one decides, and so do two hints
THIS, THAT = "this set", "the other"
UNDECIDED = "Both are fitted unless an override rejects one."


@dataclass(eq=False)
class Side:
    """A smooth data set on an isobar or isotherm that it shares. A figure that cannot be had is NaN."""

    name: str
    examined: Examined
    rows: Array
    """Of the series, without those that break the set's own trend."""
    profiles: list[Profile]

    @property
    def source(self) -> str:
        return f'"{self.examined.points.at(0, "source")}"'

    @property
    def end_gap(self) -> float:
        return self.examined.barker.end_gap() if self.examined.barker else np.nan

    @cached_property
    def van_ness(self) -> Outcome:
        return tests(self.examined.points, System(tuple(self.examined.compounds)))["van_ness"]

    @property
    def misfit(self) -> float:
        barker, alone = self.examined.barker, self.examined.alone
        return float(alone.misfit[0]) if barker and barker.anchored and alone else np.nan

    @cached_property
    def off_unifac(self) -> float:
        barker = self.examined.barker
        if barker and barker.anchored and (opinion := unifac(barker.system)):
            return barker.deviation(opinion)
        return np.nan


class Evidence(NamedTuple):
    weight: int
    """Positive if it is against the set that is judged, negative if against its rival."""
    text: str


class Verdict(NamedTuple):
    finding: Finding
    apart: bool
    """Whether the rules for single points must now take the set on its own."""


Gaps = dict[tuple[Side, Side], Gap]


def verdicts(points: Points, examined: dict[str, Examined], settings: Settings) -> dict[str, Verdict]:
    """By data set, for the points of one binary without their outliers."""
    found: dict[str, Verdict] = {}
    if len({own.points.at(0, "source") for own in examined.values()}) > 1:
        for series in BINARY.series(points, settings):
            if len(set(series.points["dataset"]) & examined.keys()) > 1:
                found |= _settle(series, list(_sides(series, examined)))
    return found


def _sides(series: Series, examined: dict[str, Examined]) -> Iterator[Side]:
    for name, own in sorted(positions(series.points["dataset"]).items()):
        if name in examined and len(set(series.positions[own, 0])) >= FEWEST:
            rows = np.setdiff1d(own, trend.breakers(series, np.array(own)))
            if len(rows) >= SMOOTH * len(own):
                profiles = [Profile(series, curve, rows) for curve in series.curves[::-1]]
                yield Side(name, examined[name], rows, profiles)


def _disputes(series: Series, sides: list[Side], gaps: Gaps) -> Iterator[tuple[Side, Side]]:
    """Both ways round, the pairs that are wide apart or would lose points to each other under the trend rule."""
    for a, b in combinations(sides, 2):
        gap, both = gaps[a, b], np.concatenate([a.rows, b.rows])
        if gap.rough:
            continue
        if gap.wide or ((gap.beyond or gap.compared < MANY) and len(trend.breakers(series, both)) > 1):
            yield from ((a, b), (b, a))


def _settle(series: Series, sides: list[Side]) -> dict[str, Verdict]:
    gaps = {(a, b): between(a.profiles, b.profiles) for a, b in combinations(sides, 2)}
    gaps |= {(b, a): gap for (a, b), gap in gaps.items()}
    refuted: dict[Side, dict[Side, str]] = defaultdict(dict)
    doubted: dict[Side, dict[Side, str]] = defaultdict(dict)
    outnumbered = set()
    for own, other in _disputes(series, sides, gaps):
        gap, backers = gaps[own, other], list(_backers(own, other, sides, gaps))
        evidence = [e for e in (*backers, *_tests(own, other, gap), *_opinions(own, other)) if e.text]
        against, in_favour = (sum(max(sign * e.weight, 0) for e in evidence) for sign in (1, -1))
        how = gap.text or "each keeps its trend, and the two together do not"
        head = f"Its data set disagrees with {other.source} on {series.label}: {how}."
        weighed = "; ".join(e.text for e in evidence) or "no test tells them apart"
        if against >= STRONG + 2 * in_favour:
            verdict = refuted if gap.wide and gap.share >= THROUGHOUT else doubted
            verdict[own][other] = f"{head} The evidence is against this set: {weighed}."
            if any(e.weight > 0 for e in backers):
                outnumbered.add(own)
        elif in_favour < STRONG + 2 * against:
            doubted[own][other] = f"{head} The evidence does not decide: {weighed}. {UNDECIDED}"
    # A set that is itself refuted is no evidence against a third.
    found = {}
    for own in sides:
        losses = [reason for other, reason in refuted.get(own, {}).items() if other not in refuted]
        doubts = [reason for other, reason in doubted.get(own, {}).items() if other not in refuted]
        if losses:
            found[own.name] = Verdict(Finding(NAME, ERROR, losses[0]), True)
        elif doubts := [*doubts, *refuted.get(own, {}).values()]:
            # Where several sources agree against a stretch of it, that stretch may go.
            found[own.name] = Verdict(Finding(NAME, WARNING, doubts[0]), own not in outnumbered)
    return found


def _backers(a: Side, b: Side, sides: list[Side], gaps: Gaps) -> Iterator[Evidence]:
    """Third sources that agree with one of the two, and not with the other."""
    thirds = [own for own in sides if own not in (a, b)]
    for sign, own, other, backed in ((-1, a, b, THIS), (1, b, a, THAT)):
        near = [c for c in thirds if gaps[c, own].compared >= 2 * MANY and gaps[c, own].share <= 0.1]
        backers = [
            c for c in near if gaps[c, other].beyond >= 2 and gaps[c, other].share >= gaps[a, b].share / 2
        ]
        if backers:
            weight = sum(STRONG if gaps[c, other].wide else HINT for c in backers)
            yield Evidence(
                sign * weight, f"only {backed} agrees with {' and '.join(c.source for c in backers)}"
            )


def _worse(first: float, second: float, least: float, factor: float) -> int:
    """1 if the first is at least `least`, and that factor above the second; -1 for the reverse; else 0."""
    return int(first >= least and first >= factor * second) - int(
        second >= least and second >= factor * first
    )


def _contrast(weight: int, words: str, first: float, second: float) -> Evidence:
    text = f"{words} {figures(first, 3)} % for {THIS} and {figures(second, 3)} % for {THAT}"
    return Evidence(weight, "" if np.isnan(first + second) else text)


def _tests(a: Side, b: Side, gap: Gap) -> list[Evidence]:
    """What thermodynamics says of each set on its own."""
    first, second = a.end_gap, b.end_gap
    # An end point decides only if its error is as large as half of the disagreement.
    weight = _worse(first, second, 2.5, 3) * (STRONG if max(first, second) >= gap.size / 2 else HINT)
    found = [_contrast(weight, "the pure end points are off the vapour pressures by", first, second)]
    if ran := [own for own in (a, b) if own.van_ness.verdict != NOT_RUN]:
        first, second = (own.van_ness.miss if own in ran else 1.0 for own in (a, b))
        weight = _worse(first, second, 1, 2) if min(first, second) <= 1 else 0
        weight *= STRONG if len(ran) == 2 and max(first, second) >= 2 else HINT
        text = " and ".join(f"{own.van_ness.text} for {THIS if own is a else THAT}" for own in ran)
        found.append(Evidence(weight, f"the Van Ness test gives {text}"))
    if not any(own.weight for own in found):  # Barker's method rests on the same facts
        weight = _worse(a.misfit, b.misfit, 2, 2) + _worse(a.misfit, b.misfit, 5, 4)
        found.append(_contrast(weight, f"the misfit by {BARKER} is", a.misfit, b.misfit))
    return found


def _opinions(a: Side, b: Side) -> Iterator[Evidence]:
    """A likely misreading; or else UNIFAC, which has had its say in that."""
    for sign, own in ((1, a), (-1, b)):
        if cause := own.examined.cause:
            text = f"{THIS if own is a else THAT} is flagged as {cause.finding.code}"
            yield Evidence(sign * (STRONG if cause.strong else HINT), text)
    if not a.examined.cause and not b.examined.cause:
        weight = HINT * _worse(a.off_unifac, b.off_unifac, 5, 2.5)
        yield _contrast(weight, "P is off modified UNIFAC by", a.off_unifac, b.off_unifac)
