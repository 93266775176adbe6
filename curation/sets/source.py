"""The source rule: where two smooth data sets disagree, the sets are judged, and not their points one by one."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from curation.consistency.binary import NOT_RUN, Outcome
from curation.consistency.quality import tests
from curation.kinds.vle import BINARY
from curation.points import Points, show
from curation.rules import trend
from curation.series import SAME_X, Curve, Series
from curation.sets.misread import BARKER, Examined
from curation.sets.barker import unifac
from curation.sets.smooth import parabola_gaps
from curation.settings import Settings
from regress.common import TROUTON, Array
from regress.core import ERROR, WARNING, Finding, System

NAME = "source"
FEWEST = 5  # compositions of a smooth set
MANY = 3  # points beyond the tolerance that make a disagreement, if they are this share of those compared:
WIDE, THROUGHOUT = 1 / 3, 0.5  # the second for a set to be rejected
HINT, STRONG = 1, 2  # what a piece of evidence weighs; a strong one, or two hints, decide


@dataclass(eq=False)
class Side:
    """A smooth data set on an isobar or isotherm that it shares."""

    name: str
    examined: Examined
    rows: Array
    """Of the series, in the order of x1 and without those that break the set's own trend."""

    @property
    def source(self) -> str:
        return f'"{self.examined.points.at(0, "source")}"'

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
        return (
            barker.deviation(opinion)
            if barker and barker.anchored and (opinion := unifac(barker.system))
            else np.nan
        )


class Gap(NamedTuple):
    """Between two sets, at the points of each that lie within the other's range."""

    compared: int
    beyond: int
    text: str = ""
    size: float = np.inf
    """The usual gap of those beyond, in % of P; infinite if they differ in y."""

    @property
    def wide(self) -> bool:
        return self.beyond >= max(MANY, WIDE * self.compared)


class Evidence(NamedTuple):
    weight: int
    """Positive if it is against the first set."""
    text: str


def verdicts(points: Points, examined: dict[str, Examined], settings: Settings) -> dict[str, Finding]:
    """By data set, for the points of one binary without their outliers."""
    found: dict[str, Finding] = {}
    if len({own.points.at(0, "source") for own in examined.values()}) > 1:
        for series in BINARY.series(points, settings):
            if len(set(series.points["dataset"]) & examined.keys()) > 1:
                found |= _settle(series, list(_sides(series, examined, settings)), settings)
    return found


def _broken(points: Points, settings: Settings) -> Array:
    """Which of these points the trend rule would doubt, if there were no others."""
    alone = Points.join([points])
    alone.clear()
    trend.apply(alone, BINARY, settings)
    return alone.found_by(trend.NAME)


def _profile(series: Series, curve: Curve, rows: Array) -> tuple[Array, Array, Array]:
    """Each composition, with the mean value and the mean share of the tolerance there."""
    rows = rows[np.isfinite(curve.values[rows])]
    x, which, counts = np.unique(series.positions[rows, 0], return_inverse=True, return_counts=True)
    values, slack = (np.bincount(which, own[rows]) / counts for own in (curve.values, curve.slack))
    return x, values, slack


def _sides(series: Series, examined: dict[str, Examined], settings: Settings) -> Iterator[Side]:
    for name in sorted(set(series.points["dataset"]) & examined.keys()):
        rows = np.flatnonzero(series.points["dataset"] == name)
        kept = rows[~_broken(series.points.where(rows), settings)]
        x, values, slack = _profile(series, series.curves[-1], kept)
        if len(x) < FEWEST or len(kept) < 0.8 * len(rows):
            continue
        # A third of the points may lie on bends that are too sharp for a parabola.
        if np.quantile(np.abs(parabola_gaps(x, values)) / slack, 0.33) < 2:
            yield Side(name, examined[name], kept)


def _gaps(series: Series, curve: Curve, own: Side, other: Side) -> Array:
    """For each composition of `own` within the range of `other`: x1, the gap, and what it may be."""
    from scipy.interpolate import PchipInterpolator

    (x, values, slack), (at, theirs, their_slack) = (_profile(series, curve, s.rows) for s in (own, other))
    if len(at) < FEWEST or not len(x):
        return np.zeros((3, 0))
    line = PchipInterpolator(at, theirs)
    unsure = 1.5 * np.abs(line(x) - np.interp(x, at, theirs)) + SAME_X * np.abs(line(x, 1))
    allowed = slack + np.interp(x, at, their_slack) + curve.offset + unsure
    return np.array([x, np.abs(values - line(x)), allowed])[:, (x >= at[0]) & (x <= at[-1])]


def _gap(series: Series, first: Side, second: Side) -> Gap:
    """In y or in the bubble point, whichever has more of its points beyond the tolerance."""
    found = []
    for curve in series.curves[::-1]:
        x, gap, allowed = np.hstack(
            [_gaps(series, curve, first, second), _gaps(series, curve, second, first)]
        )
        if not (beyond := gap > allowed).any():
            found.append(Gap(len(x), 0))
            continue
        k, usual = int(np.argmax(gap * beyond)), float(np.median(gap[beyond]))
        most, limit = (
            show(curve.name, float(f"{v:.2g}")) if curve.absolute else f"{100 * np.expm1(v):.3g} %"
            for v in (gap[k], allowed[k])
        )
        where = (
            f"at {beyond.sum()} of {len(x)} points, by up to {most} at x1 = {x[k]:.4g} (tolerance {limit})"
        )
        per_cent = {"P": 100, "T": 100 * TROUTON / np.median(series.points["T"]), "y1": np.inf}[curve.name]
        found.append(Gap(len(x), int(beyond.sum()), f"they differ in {curve.name} {where}", usual * per_cent))
    return max(found, key=lambda own: (own.wide, own.beyond / max(own.compared, 1)))


def _settle(series: Series, sides: list[Side], settings: Settings) -> dict[str, Finding]:
    gaps = {(a.name, b.name): _gap(series, a, b) for a, b in combinations(sides, 2)}
    gaps |= {(b, a): gap for (a, b), gap in gaps.items()}

    def lost(*some: Side) -> int:
        return int(_broken(series.points.where(np.concatenate([own.rows for own in some])), settings).sum())

    clash = len(sides) > 1 and lost(*sides) > 1
    rejected: dict[str, list[tuple[str, str]]] = {}
    flagged: dict[str, list[tuple[str, str]]] = {}
    for a, b in combinations(sides, 2):
        gap = gaps[a.name, b.name]
        if not gap.wide and not (clash and (gap.beyond or gap.compared < MANY) and lost(a, b) > 1):
            continue
        evidence = [e for e in (*_third(a, b, sides, gaps), *_evidence(a, b, gap)) if e.text]
        against = [sum(max(sign * e.weight, 0) for e in evidence) for sign in (1, -1)]
        how = gap.text or "each keeps its trend, and the two together do not"
        weighed = "; ".join(e.text for e in evidence) or "no test tells them apart"
        for own, other, mine, theirs in ((a, b, *against), (b, a, *against[::-1])):
            head = f"Its data set disagrees with {other.source} on {series.label}: {how}."
            if mine >= STRONG + 2 * theirs:
                reason = f"{head} The evidence is against {own.source}: {weighed}."
                (rejected if gap.wide and gap.beyond >= THROUGHOUT * gap.compared else flagged).setdefault(own.name, []).append((other.name, reason))
            elif theirs < STRONG + 2 * mine:
                reason = f"{head} The evidence does not decide: {weighed}. Both are fitted unless an override rejects one."
                flagged.setdefault(own.name, []).append((other.name, reason))
    # A set that is itself refuted is no evidence against a third.
    found = {}
    for name in sorted({*rejected, *flagged}):
        losses = [reason for other, reason in rejected.get(name, ()) if other not in rejected]
        doubts = [reason for other, reason in flagged.get(name, ()) if other not in rejected]
        if losses:
            found[name] = Finding(NAME, ERROR, losses[0])
        elif doubts := doubts or [reason for _, reason in rejected.get(name, ())]:
            found[name] = Finding(NAME, WARNING, doubts[0])
    return found


def _third(a: Side, b: Side, sides: list[Side], gaps: dict[tuple[str, str], Gap]) -> Iterator[Evidence]:
    def backs(third: Side, own: Side, other: Side) -> bool:
        near = gaps[third.name, own.name]
        return (
            near.compared >= 2 * MANY
            and near.beyond <= 0.1 * near.compared
            and gaps[third.name, other.name].wide
        )

    for sign, own, other in ((-1, a, b), (1, b, a)):
        if backers := [c.source for c in sides if c is not a and c is not b and backs(c, own, other)]:
            weight = STRONG * len(backers)
            yield Evidence(
                sign * weight,
                f"{own.source} agrees with {' and '.join(backers)}, and {other.source} does not",
            )


def _contrast(first: float, second: float, least: float, factor: float) -> int:
    """1 if the first is at least `least` and that factor above the second; -1 for the reverse; else 0."""
    return (
        int(first >= max(least, factor * second)) - int(second >= max(least, factor * first))
        if first + second >= 0
        else 0
    )


def _evidence(a: Side, b: Side, gap: Gap) -> Iterator[Evidence]:
    """Tests that rest on the same facts count once."""

    def both(first: float, second: float) -> str:
        return (
            f"{first:.3g} % for {a.source} and {second:.3g} % for {b.source}" if first + second >= 0 else ""
        )

    found = []
    ends = [own.examined.barker.end_gap() if own.examined.barker else np.nan for own in (a, b)]
    if text := both(*ends):
        # An end point decides only if its error is as large as half of the disagreement.
        weight = _contrast(ends[0], ends[1], 2.5, 3) * (STRONG if max(ends) >= gap.size / 2 else HINT)
        found.append(Evidence(weight, f"the pure end points are off the vapour pressures by {text}"))
    if ran := [own for own in (a, b) if own.van_ness.verdict != NOT_RUN]:
        misses = [own.van_ness.miss if own in ran else 1.0 for own in (a, b)]
        weight = _contrast(misses[0], misses[1], 1, 2) * (min(misses) <= 1)
        weight *= STRONG if len(ran) == 2 and max(misses) >= 2 else HINT
        text = " and ".join(f"{own.van_ness.text} for {own.source}" for own in ran)
        found.append(Evidence(weight, f"the Van Ness test gives {text}"))
    if not any(e.weight for e in found) and (text := both(a.misfit, b.misfit)):
        weight = _contrast(a.misfit, b.misfit, 2, 2) + _contrast(a.misfit, b.misfit, 3, 3)
        found.append(Evidence(weight, f"the misfit by {BARKER} is {text}"))
    yield from found
    causes = [(sign, own, cause) for sign, own in ((1, a), (-1, b)) if (cause := own.examined.cause)]
    for sign, own, cause in causes:
        yield Evidence(
            sign * (STRONG if cause.strong else HINT), f"{own.source} is flagged as {cause.finding.code}"
        )
    if not causes and (text := both(a.off_unifac, b.off_unifac)):
        yield Evidence(
            HINT * _contrast(a.off_unifac, b.off_unifac, 5, 2.5), f"P is off modified UNIFAC by {text}"
        )
