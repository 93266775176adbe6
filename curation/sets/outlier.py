"""The outlier rule: a point against the smooth curve through the rest of its own source's run."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from curation import datasets
from curation.kinds.vle import RETROGRADE
from curation.points import Points, last_digit, positions
from curation.recall import recalled
from curation.series import COVERAGE
from curation.sets.barker import RAOULT_LIMIT, leading
from curation.sets.bubble_line import BubbleLine
from curation.sets.limits import LEAST, STEEP, Reasons, doubt_x, least_in_P, off_curve, others, slope
from curation.sets.smooth import Run, plain, slips
from regress.common import ATMOSPHERE
from regress.core import ERROR, Compound

NAME = "outlier"
KINDS = ("vle", "vapor_pressure", "excess_enthalpy")
FEWEST = 6  # distinct compositions, or temperatures
LEAST_Y, LEAST_K = 0.015, 0.04  # the smallest slip in y, and relatively in the smaller of y1 and y2
LEAST_H, LEAST_SHARE = 10.0, 0.02  # likewise in J/mol, and as a share of the largest excess enthalpy
DENSE = 0.05  # of the usual odds of a slip, on an isopleth at high pressure, which may turn
GENTLE = ((0.03, 2.0), (0.1, 1.5), (0.02, 0.4), (0.15, 0.5))  # `Run.bends` for ln P against 1/T


def suspect(points: Points, compounds: Sequence[Compound]) -> None:
    """Flag the outliers among one system's points of one of the `KINDS`. See `confirm`."""
    reasons: dict[str, str] = {}
    for source in points.by("source"):
        for point, reason in _listed(source, compounds):
            reasons.setdefault(point, reason)
    for k, point in enumerate(points["point"]):
        if point in reasons:
            points.flag(k, NAME, reasons[point])


def confirm(points: Points) -> None:
    """Reject the suspects. Until now they were only flagged, so that the trend rule could name those that break it."""
    for k in np.flatnonzero(points.found_by(NAME)):
        findings = points.at(k, "findings")
        own = [replace(finding, severity=ERROR) for finding in findings if finding.code == NAME]
        points.set_findings(k, (*(finding for finding in findings if finding.code != NAME), *own))


@recalled
def _listed(points: Points, compounds: Sequence[Compound]) -> list[tuple[str, str]]:
    return list(_of_source(points, compounds))


def _of_source(points: Points, compounds: Sequence[Compound]) -> Reasons:
    if len(points.components) == 1:
        yield from _isopleth(points, "its source's other vapour pressures")
        return
    first = leading(points)
    if points.kind == "excess_enthalpy":
        P = np.log(np.nan_to_num(points["P"], nan=ATMOSPHERE))
        states = zip(
            datasets.levels(points["T"], datasets.SAME_T), datasets.levels(P, datasets.SAME_P), strict=True
        )
        for line in points.split(states).values():
            yield from _enthalpy(line.where(np.argsort(line[f"x{first}"], kind="stable")), first)
        return
    sets = [own.where(np.argsort(own[f"x{first}"], kind="stable")) for own in points.by("dataset")]
    strays = [own for own in sets if len(own) == 1]
    for line in sets:
        if (count := len(set(line["x1"]))) < FEWEST - bool(strays):
            continue
        bubble = BubbleLine(line, first, compounds[:: 1 if first == 1 else -1])
        if count >= FEWEST:
            yield from bubble.slips()
            yield from _vapor(line, first)
        # Where many points stand alone the source did not hold anything constant.
        for stray in strays if len(strays) <= len(line) else ():
            yield from bubble.stray(stray)
    for rows in positions(points["x1"].tolist()).values() if len(sets) > 1 else ():
        if len(rows) >= FEWEST:
            label = f"its source's other points at {points.show(rows[0], 'x1')}"
            yield from _isopleth(points.where(rows), label)


def _vapor(line: Points, first: int) -> Reasons:
    """The logarithm of the relative volatility is smooth right up to the pure ends."""
    x, y = line[f"x{first}"], line[f"y{first}"]
    usable = (x > 0) & (x < 1) & (y > 0) & (y < 1)
    line, x, y = line.where(usable), x[usable], y[usable]
    if len(set(x)) < FEWEST - 1:
        return
    both_x, both_y = x * (1 - x), y * (1 - y)
    values = np.log(y * (1 - x) / x / (1 - y))
    least_y = np.fmax(np.maximum(LEAST_Y, LEAST_K * np.minimum(y, 1 - y)), COVERAGE * line["u_y"])
    least_y = np.maximum(least_y, last_digit(y).min())
    least = np.hypot(np.log1p(least_y / both_y), doubt_x(line, x) / both_x)
    if line["P"].max() > RETROGRADE:  # the run may end in a critical point, where y leaps to x
        least[[0, -1]] = np.inf
    run = Run(x, values, np.sqrt(0.5 / both_x + 0.5 / both_y), 0 * x)
    for k, value, spread in slips(run, least, np.ones(len(x))):
        own = line.at(k, "y1")
        wanted = own / (own + (1 - own) * np.exp((values[k] - value) * (1 if first == 1 else -1)))
        if abs(wanted - own) > least_y[k]:
            yield off_curve(line, k, "y1", "x1", others(line), wanted, spread * wanted * (1 - wanted))


def _isopleth(points: Points, label: str) -> Reasons:
    """At one composition ln P is nearly straight in 1/T."""
    points = points.where(np.argsort(points["T"], kind="stable"))
    T, P = points["T"], points["P"]
    if len(set(T)) < FEWEST or plain(x := (1 / T[0] - 1 / T) / (1 / T[0] - 1 / T[-1]), np.log(P), LEAST):
        return
    run = Run(x, np.log(P), np.ones(len(T)), 0 * x, ((0.0, 0.0), (0.0, 0.3)), (10.0,), GENTLE)
    odds = np.where((P > RAOULT_LIMIT) & (len(points.components) > 1), DENSE, 1)
    for k, value, spread in slips(run, least_in_P(points, "P"), odds):
        yield off_curve(points, k, "P", "T", label, np.exp(value), spread * np.exp(value))


def _enthalpy(line: Points, first: int) -> Reasons:
    """Over x1 x2 an excess enthalpy is smooth, and need not be told to vanish at the ends."""
    line = line.where((line["x1"] > 0) & (line["x1"] < 1))
    x, hE = line[f"x{first}"], line["hE"]
    if len(set(x)) < FEWEST or not (largest := np.abs(hE).max()):
        return
    unit = 4 * x * (1 - x) * largest
    least = np.maximum(LEAST * np.abs(hE), max(LEAST_H, LEAST_SHARE * largest))
    least = np.hypot(np.fmax(least, COVERAGE * line["u_hE"]), slope(x, hE) * doubt_x(line, x))
    run, odds = Run(x, hE / unit, np.sqrt(largest / unit), 0 * x), np.ones(len(x))
    odds[[0, -1]] = STEEP
    label = f"its source's other points at {line.show(0, 'T')}"
    for k, value, spread in slips(run, least / unit, odds):
        yield off_curve(line, k, "hE", "x1", label, value * unit[k], spread * unit[k])
