"""The outlier rule: a point against the smooth curve through the rest of its own source's run."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from curation import datasets
from curation.points import Points, last_digit, show
from curation.series import COVERAGE
from curation.sets.barker import leading
from curation.sets.smooth import WINDOW, Run, expected, plain, slips
from regress.common import TROUTON, Array
from regress.core import ERROR, Compound
from regress.equilibrium.roots import boiling
from regress.equilibrium.saturation import evaluated

NAME = "outlier"
KINDS = ("vle", "vapor_pressure")
FEWEST = 5  # distinct compositions, or temperatures
LEAST = 0.035  # in ln P, or in what T implies for it: less is left to the fit
LEAST_Y, LEAST_K = 0.008, 0.04  # likewise in y, and relatively in the smaller y
DOUBT_X = 0.001  # that any mole fraction may be off
PURE = 0.025  # in ln P: a pure liquid that boils this near its vapour pressure is no slip
MET, UNMET = 0.2, 10.0
OF_P = ((1.0, 0.0), (1.0, 0.7), (0.0, 0.0))
Reasons = Iterator[tuple[str, str]]
"""Each point's id, and what is wrong with it."""


def suspect(points: Points, compounds: Sequence[Compound]) -> None:
    """Flag the outliers among a binary's bubble points or a compound's vapour pressures. See `confirm`."""
    reasons: dict[str, str] = {}
    for source in points.by("source"):
        for point, reason in _of_source(source, compounds):
            reasons.setdefault(point, reason)
    for k in np.flatnonzero(np.isin(points["point"], list(reasons))) if reasons else ():
        points.flag(k, NAME, reasons[points.at(k, "point")])


def confirm(points: Points) -> None:
    """Reject the suspects. Until now they were only flagged, so that the trend rule could name those that break it."""
    for k in np.flatnonzero(points.found_by(NAME)):
        findings = points.at(k, "findings")
        own = [replace(finding, severity=ERROR) for finding in findings if finding.code == NAME]
        points.set_findings(k, (*(finding for finding in findings if finding.code != NAME), *own))


def _of_source(points: Points, compounds: Sequence[Compound]) -> Reasons:
    if len(points.components) == 1:
        yield from _isopleth(points, "its source's other vapour pressures")
        return
    first = leading(points)
    compounds = compounds if first == 1 else compounds[::-1]
    sets = [own.where(np.argsort(own[f"x{first}"], kind="stable")) for own in points.by("dataset")]
    strays = [own for own in sets if len(own) == 1]
    for line in (own for own in sets if len(set(own["x1"])) >= FEWEST):
        bubble = _BubbleLine(line, first, compounds)
        yield from bubble.slips()
        yield from _vapor(line, first)
        for stray in strays:
            yield from bubble.stray(stray)
    if len(sets) > 1:
        for own in points.by("x1"):
            yield from _isopleth(own, f"its source's other points at {own.show(0, 'x1')}")


def _stated(points: Points) -> Array:
    """The stated uncertainty of ln P, with what that of T implies for it."""
    u_P, u_T = (np.nan_to_num(points[f"u_{name}"] / points[name]) for name in "PT")
    return np.hypot(u_P, TROUTON * u_T)


def _rounding(values: Array) -> Array:
    """The last digit to which a column is printed, relative to each value."""
    scale = 10.0 ** np.ceil(np.log10(values.max()))
    return last_digit(values / scale).min() * scale / values


def _slope(x: Array, values: Array) -> Array:
    """At each point the gentler of the slopes to its neighbours; at an end, that between the next two."""
    distinct, first, which = np.unique(x, return_index=True, return_inverse=True)
    slopes = np.abs(np.diff(values[first]) / np.diff(distinct))
    return np.asarray(np.minimum(np.append(slopes[1], slopes), np.append(slopes, slopes[-2]))[which])


def _doubt_x(line: Points, x: Array) -> Array:
    usual = np.maximum(np.minimum(DOUBT_X, 0.1 * np.minimum(x, 1 - x)), last_digit(x).min() / 2)
    return np.where((x > 0) & (x < 1), np.fmax(usual, COVERAGE * line["u_x"]), 0)


def _off(name: str, value: float, wanted: float, spread: float) -> str:
    rounded = [show(name, float(f"{v:.{digits}g}")) for v, digits in ((wanted, 5), (spread, 2))]
    return f"they give {name} = {rounded[0]} there, with a standard deviation of {rounded[1]}"


class _BubbleLine:
    """An isobar or isotherm as one quantity: ln P, less what Trouton's rule says that T adds to it."""

    def __init__(self, line: Points, first: int, compounds: Sequence[Compound]) -> None:
        self.line, self.first, self.compounds = line, first, compounds
        self.name, self.held = ("T", "P") if line.at(0, "series") == "isobar" else ("P", "T")
        self.T, self.P = float(np.median(line["T"])), float(np.median(line["P"]))
        self.x, self.values = line[f"x{first}"], self.level(line["T"], line["P"])
        self.label = f"the other points of its {datasets.conditions(line, line.at(0, 'series'))} {line.at(0, 'series')}"
        self.good = np.ones(len(line), bool)

    def level(self, T: Array, P: Array) -> Array:
        return np.log(P / self.P) + TROUTON * (self.T / T - 1)

    def pure(self, x: float) -> tuple[float, float] | None:
        """The level of a pure end by an evaluated vapour pressure, and its uncertainty."""
        compound, T = self.compounds[1 - int(x)], self.line["T"][[-int(x)]]
        if not (equation := evaluated(compound, T[0], T[0])):
            return None
        if self.name == "T":
            with np.errstate(all="ignore"):
                T = boiling(lambda T: equation.ln_p(T) - np.log(self.P), T)
            if not equation.shortfall(T[0], T[0]) == 0:
                return None
        return float(self.level(T, np.exp(equation.ln_p(T)))[0]), max(equation.error / 2, 0.005)

    def run(self, x: Array, values: Array, ends: dict[float, tuple[float, float]]) -> tuple[Run, Array]:
        """With the vapour pressures as further points; and where each of its points came from."""
        levels, doubts = np.array(list(ends.values())).reshape(-1, 2).T
        run = Run(
            np.append(x, list(ends)),
            np.append(values, levels),
            np.ones(len(x) + len(ends)),
            np.append(0 * x, doubts),
            OF_P,
        )
        order = np.argsort(run.x, kind="stable")
        return run.where(order), order

    def ends(self) -> dict[float, tuple[float, float]]:
        near = [end for end, x in ((0.0, self.x[0]), (1.0, self.x[-1])) if abs(end - x) < 0.3]
        return {end: found for end in near if (found := self.pure(end))}

    def slips(self) -> Reasons:
        line, x, name = self.line, self.x, self.name
        drift = np.abs(np.log(line["P"] / self.P)) if name == "T" else 0
        least = np.maximum(LEAST + drift / 2, COVERAGE * _stated(line))
        least = np.maximum(least, _rounding(line[name]) * (TROUTON if name == "T" else 1))
        least = np.hypot(least, _slope(x, self.values) * _doubt_x(line, x))
        if len(x) <= WINDOW and plain(self.run(x, self.values, {})[0], least):
            return
        ends = self.ends()
        for end, (level, _) in ends.items():
            least[(x == end) & (np.abs(self.values - level) < PURE)] = np.inf
        run, order = self.run(x, self.values, ends)
        least, odds = (
            np.append(least, [0.0] * len(ends)),
            np.append(np.ones(len(x)), [MET if end in x else UNMET for end in ends]),
        )
        for slip in slips(run, least[order], odds[order]):
            if (k := order[slip.k]) < len(x):
                self.good[k] = False
                gap, own = self.values[k] - slip.expected, line.at(k, name)
                if name == "T":
                    wanted = 1 / (1 / own - gap / TROUTON / self.T)
                    off = _off(name, own, wanted, slip.spread * wanted**2 / TROUTON / self.T)
                else:
                    off = _off(name, own, own * np.exp(-gap), slip.spread * own * np.exp(-gap))
                yield (
                    line.at(k, "point"),
                    f"{line.show(k, name)} at {line.show(k, 'x1')} is off the curve through {self.label}: {off}.",
                )

    def stray(self, point: Points) -> Reasons:
        """A wrong digit in what the line holds constant has made the point a data set of its own."""
        T, P, x = point["T"], point["P"], point[f"x{self.first}"]
        there = self.level(T, np.array([self.P])) if self.held == "P" else self.level(np.array([self.T]), P)
        move = float((self.level(T, P) - there)[0])
        # The pressure over a dissolved gas need not rise with T at all.
        gas = any((compound.Tc or np.inf) < self.T for compound in self.compounds)
        if abs(move) < max(LEAST, COVERAGE * _stated(point)[0]) or (gas and self.held == "T"):
            return
        near = np.flatnonzero(self.good)
        near = np.sort(near[np.argsort(np.abs(self.x[near] - x), kind="stable")[:WINDOW]])
        if not self.values[near].min() - 1 < there[0] < self.values[near].max() + 1:
            return
        run, order = self.run(np.append(self.x[near], x), np.append(self.values[near], there), self.ends())
        value, spread, _ = np.array(expected(run))[:, order == len(near)].ravel()
        miss = there[0] - value
        if (
            abs(miss) < min(abs(move) / 2, LEAST)
            and abs(miss + move) > max(LEAST, 3 * spread)
            and spread < LEAST
        ):
            held = show(self.held, self.T if self.held == "T" else self.P)
            fits = f"{point.show(0, self.name)} at {point.show(0, 'x1')} lies on the curve through its source's points at {held}"
            yield (
                point.at(0, "point"),
                f"{point.show(0, self.held)} looks like a slip for {held}: {fits}, and should be about {100 * abs(np.expm1(move)):.2g} % in P off it.",
            )


def _vapor(line: Points, first: int) -> Reasons:
    """The logarithm of the relative volatility is smooth right up to the pure ends."""
    x, y = line[f"x{first}"], line[f"y{first}"]
    usable = (x > 0) & (x < 1) & (y > 0) & (y < 1)
    line, x, y = line.where(usable), x[usable], y[usable]
    if len(set(x)) < FEWEST:
        return
    both_x, both_y = x * (1 - x), y * (1 - y)
    values = np.log(y * (1 - x) / x / (1 - y))
    least_y = np.fmax(np.maximum(LEAST_Y, LEAST_K * np.minimum(y, 1 - y)), COVERAGE * line["u_y"])
    least = np.hypot(np.log1p(np.maximum(least_y, last_digit(y).min()) / both_y), _doubt_x(line, x) / both_x)
    scatter = np.sqrt(0.5 / both_x + 0.5 / both_y)
    for k, value, spread in slips(Run(x, values, scatter, 0 * x), least, np.ones(len(x))):
        own = line.at(k, "y1")
        wanted = own / (own + (1 - own) * np.exp((values[k] - value) * (1 if first == 1 else -1)))
        if abs(wanted - own) > least_y[k]:
            off = _off("y1", own, wanted, spread * wanted * (1 - wanted))
            label = f"the other points of its {datasets.conditions(line, line.at(0, 'series'))} {line.at(0, 'series')}"
            yield (
                line.at(k, "point"),
                f"{line.show(k, 'y1')} at {line.show(k, 'x1')} is off the curve through {label}: {off}.",
            )


def _isopleth(points: Points, label: str) -> Reasons:
    """At one composition ln P is nearly straight in 1/T."""
    if len(set(points["T"])) <= FEWEST:
        return
    points = points.where(np.argsort(points["T"], kind="stable"))
    T, P = points["T"], points["P"]
    x = (1 / T[0] - 1 / T) / (1 / T[0] - 1 / T[-1])
    least = np.maximum(np.maximum(LEAST, COVERAGE * _stated(points)), _rounding(P))
    run = Run(x, np.log(P), np.ones(len(T)), 0 * x, ((0.0, 0.0), (0.0, 0.7)), (1.0,))
    for k, value, spread in slips(run, least, np.ones(len(T))):
        off = _off("P", P[k], np.exp(value), spread * np.exp(value))
        yield (
            points.at(k, "point"),
            f"{points.show(k, 'P')} at {points.show(k, 'T')} is off the curve through {label}: {off}.",
        )
