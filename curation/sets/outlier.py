"""The outlier rule: a point against the smooth curve through the rest of its own source's run."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from curation import datasets
from curation.points import Points, last_digit, positions, show
from curation.series import COVERAGE
from curation.sets.barker import HIGHEST, LOW_PRESSURE, leading
from curation.sets.smooth import WINDOW, Run, expected, plain, slips
from regress.common import TROUTON, Array
from regress.core import ERROR, Compound
from regress.equilibrium.saturation import evaluated

NAME = "outlier"
KINDS = ("vle", "vapor_pressure")
FEWEST = 6  # distinct compositions, or temperatures
LEAST = 0.035  # in ln P, or in what T implies for it: less is left to the fit
LEAST_Y, LEAST_K = 0.008, 0.04  # likewise in y, and relatively in the smaller y
DOUBT_X = 0.001  # that any mole fraction may be off
PURE = 0.025  # in ln P: a pure liquid that boils this near its vapour pressure is no slip
DILUTE = 0.05  # within this of a pure end a curve may be as steep as it likes
# How much likelier than usual these are to be off the curve: a vapour pressure where the set has a pure end, and
# where it has none; a point that a steep end would explain; and one of an isopleth at high pressure, which may turn.
MET, UNMET, STEEP, DENSE = 0.2, 10.0, 0.02, 0.05
OF_P = ((1.0, 0.0), (1.0, 0.7), (0.0, 0.0))  # see `Run.scales`
Reasons = Iterator[tuple[str, str]]
"""Each point's id, and what is wrong with it."""


def suspect(points: Points, compounds: Sequence[Compound]) -> None:
    """Flag the outliers among a binary's bubble points or a compound's vapour pressures. See `confirm`."""
    reasons: dict[str, str] = {}
    for source in points.by("source"):
        for point, reason in _of_source(source, compounds):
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


def _of_source(points: Points, compounds: Sequence[Compound]) -> Reasons:
    if len(points.components) == 1:
        yield from _isopleth(points, "its source's other vapour pressures")
        return
    first = leading(points)
    sets = [own.where(np.argsort(own[f"x{first}"], kind="stable")) for own in points.by("dataset")]
    strays = [own for own in sets if len(own) == 1]
    for line in sets:
        if (count := len(set(line["x1"]))) < FEWEST - bool(strays):
            continue
        bubble = _BubbleLine(line, first, compounds[:: 1 if first == 1 else -1])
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


def _least(points: Points, name: str) -> Array:
    """The smallest slip in ln P, given the stated uncertainties and the last digit to which T or P is printed."""
    u_P, u_T = (np.nan_to_num(points[f"u_{own}"] / points[own]) for own in "PT")
    scale = 10.0 ** np.ceil(np.log10(points[name].max()))
    digit = last_digit(points[name] / scale).min() * scale / points[name] * (TROUTON if name == "T" else 1)
    return np.maximum(np.maximum(LEAST, digit), COVERAGE * np.hypot(u_P, TROUTON * u_T))


def _slope(x: Array, values: Array) -> Array:
    """At each point the gentler of the slopes to its neighbours; at an end, that between the next two."""
    distinct, first, which = np.unique(x, return_index=True, return_inverse=True)
    slopes = np.abs(np.diff(values[first]) / np.diff(distinct))
    return np.asarray(np.minimum(np.append(slopes[1], slopes), np.append(slopes, slopes[-2]))[which])


def _doubt_x(line: Points, x: Array) -> Array:
    usual = np.maximum(np.minimum(DOUBT_X, 0.1 * np.minimum(x, 1 - x)), last_digit(x).min() / 2)
    return np.where((x > 0) & (x < 1), np.fmax(usual, COVERAGE * line["u_x"]), 0)


def _steep_ends(run: Run) -> list[int]:
    """The most dilute point on either side, if it lies on the way from its neighbour to the pure liquid."""
    found, mixed = [], np.flatnonzero((run.x > 0) & (run.x < 1))
    for end, (k, inner, further) in ((0, mixed[:3]), (-1, mixed[::-1][:3])):
        step = run.values[k] - run.values[inner]
        onward = run.values[end] - run.values[k] if run.x[end] == -end else run.values[inner] - run.values[further]
        if abs(run.x[k] + end) < DILUTE and step * onward >= 0:
            found.append(k)
    return found


def _off(points: Points, k: int, name: str, axis: str, label: str, wanted: float, spread: float) -> tuple[str, str]:
    value, doubt = (show(name, float(f"{v:.{digits}g}")) for v, digits in ((wanted, 5), (spread, 2)))
    head = f"{points.show(k, name)} at {points.show(k, axis)} is off the curve through {label}"
    return points.at(k, "point"), f"{head}: they give {value} there, with a standard deviation of {doubt}."


def _others(line: Points) -> str:
    series = line.at(0, "series")
    return f"the other points of its {datasets.conditions(line, series)} {series}"


class _BubbleLine:
    """An isobar or isotherm as one quantity, its level: ln P, less what Trouton's rule says that T adds to it."""

    def __init__(self, line: Points, first: int, compounds: Sequence[Compound]) -> None:
        self.line, self.first, self.compounds = line, first, compounds
        self.name, self.held = ("T", "P") if line.at(0, "series") == "isobar" else ("P", "T")
        self.T, self.P = (float(np.sort(line[name])[len(line) // 2]) for name in "TP")
        self.x, self.values = line[f"x{first}"], self.level(line["T"], line["P"])
        self.good = np.ones(len(line), bool)

    def level(self, T: Array | float, P: Array | float) -> Array:
        return np.asarray(np.log(P / self.P) + TROUTON * (self.T / T - 1))

    def _pure(self, end: int) -> tuple[float, float] | None:
        """The level at x = 0 or 1 by an evaluated vapour pressure, and its uncertainty."""
        T = self.line["T"][-end]
        if abs(end - self.x[-end]) > 0.3 or not (equation := evaluated(self.compounds[1 - end], T, T)):
            return None
        if self.name == "P":
            P = float(np.exp(equation.ln_p(np.array([self.T]))[0]))
            T = self.T
        else:
            grid = np.linspace(max(equation.T_min, T / 1.4), min(equation.T_max, 1.4 * T), 30)
            T, P = 1 / np.interp(np.log(self.P), equation.ln_p(grid), 1 / grid, np.nan, np.nan), self.P
        doubt = max(equation.error / 2, 0.005) if P > LOW_PRESSURE else 0.05
        return (float(self.level(T, P)), doubt) if T > 0 else None

    @cached_property
    def ends(self) -> dict[int, tuple[float, float]]:
        return {end: found for end in (0, 1) if (found := self._pure(end))}

    def _run(self, x: Array, values: Array) -> tuple[Run, Array]:
        """With the vapour pressures as further points; and where each of its points came from."""
        levels, doubts = np.array(list(self.ends.values())).reshape(-1, 2).T
        doubts, x = np.append(0 * x, doubts), np.append(x, list(self.ends))
        order = np.argsort(x, kind="stable")
        return Run(x, np.append(values, levels), np.ones(len(x)), doubts, OF_P).where(order), order

    def slips(self) -> Reasons:
        line, x, values = self.line, self.x, self.values
        if plain(x, values, LEAST):
            return
        least = _least(line, self.name) + (np.abs(np.log(line["P"] / self.P)) / 2 if self.name == "T" else 0)
        least = np.hypot(least, _slope(x, values) * _doubt_x(line, x))
        for end, beside in ((0, values[x > 0][0]), (1, values[x < 1][-1])):
            if end in self.ends:
                level, doubt = self.ends[end]
                least[(x == end) & (np.abs(values - level) < max(PURE, 3 * doubt))] = np.inf
            else:  # no curve says how far the pressure falls to a heavy liquid's own
                least[(x == end) & (values < beside - 0.5)] = np.inf
        run, order = self._run(x, values)
        odds = np.append(np.ones(len(x)), [MET if end in x else UNMET for end in self.ends])[order]
        odds[_steep_ends(run)] = STEEP
        for place, value, spread in slips(run, np.append(least, [0.0] * len(self.ends))[order], odds):
            if (k := order[place]) >= len(x):
                continue
            self.good[k] = False
            if self.name == "T":
                wanted = 1 / (1 / line.at(k, "T") - (values[k] - value) / TROUTON / self.T)
                spread *= wanted**2 / TROUTON / self.T
            else:
                wanted = line.at(k, "P") * np.exp(value - values[k])
                spread *= wanted
            yield _off(line, k, self.name, "x1", _others(line), wanted, spread)

    def stray(self, point: Points) -> Reasons:
        """A wrong digit in what the line holds constant has made the point a data set of its own."""
        T, P, x = (point.at(0, name) for name in ("T", "P", f"x{self.first}"))
        there = float(self.level(T, self.P) if self.held == "P" else self.level(self.T, P))
        move, values = float(self.level(T, P)) - there, self.values[self.good]
        # The pressure over a dissolved gas need not rise with T at all.
        gas = any((compound.Tc or np.inf) < self.T for compound in self.compounds)
        if (gas and (self.held == "T" or self.P > HIGHEST)) or not values.min() - 3 < there < values.max() + 3:
            return
        u_P, u_T = (np.nan_to_num(point.at(0, f"u_{name}") / point.at(0, name)) for name in "PT")
        near = np.sort(np.argsort(np.abs(self.x[self.good] - x), kind="stable")[:WINDOW])
        run, order = self._run(np.append(self.x[self.good][near], x), np.append(values[near], there))
        value, spread, _ = np.array(expected(run))[:, order == len(near)].ravel()
        miss, least = there - value, max(LEAST, 3 * spread, COVERAGE * np.hypot(u_P, TROUTON * u_T))
        if abs(miss) < min(abs(move) / 2, LEAST) and abs(miss + move) > least and spread < LEAST:
            held = show(self.held, self.T if self.held == "T" else self.P)
            own = f"{point.show(0, self.name)} at {point.show(0, 'x1')}"
            fits = f"{own} lies on the curve through its source's points at {held}"
            due = f"the difference should move it by about {100 * abs(np.expm1(move)):.2g} % in P"
            yield point.at(0, "point"), f"{point.show(0, self.held)} looks like a slip: {fits}, though {due}."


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
    least = np.hypot(np.log1p(least_y / both_y), _doubt_x(line, x) / both_x)
    run = Run(x, values, np.sqrt(0.5 / both_x + 0.5 / both_y), 0 * x)
    for k, value, spread in slips(run, least, np.ones(len(x))):
        own = line.at(k, "y1")
        wanted = own / (own + (1 - own) * np.exp((values[k] - value) * (1 if first == 1 else -1)))
        if abs(wanted - own) > least_y[k]:
            yield _off(line, k, "y1", "x1", _others(line), wanted, spread * wanted * (1 - wanted))


def _isopleth(points: Points, label: str) -> Reasons:
    """At one composition ln P is nearly straight in 1/T."""
    points = points.where(np.argsort(points["T"], kind="stable"))
    T, P = points["T"], points["P"]
    if len(set(T)) < FEWEST or plain(x := (1 / T[0] - 1 / T) / (1 / T[0] - 1 / T[-1]), np.log(P), LEAST):
        return
    run = Run(x, np.log(P), np.ones(len(T)), 0 * x, ((0.0, 0.0), (0.0, 0.7)), (1.0,))
    odds = np.where((P > HIGHEST) & (len(points.components) > 1), DENSE, 1)
    for k, value, spread in slips(run, _least(points, "P"), odds):
        yield _off(points, k, "P", "T", label, np.exp(value), spread * np.exp(value))
