"""Slips in T, P or x on one source's isobar or isotherm of a binary."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from curation import datasets
from curation.consistency.binary import plateau
from curation.points import Points, show
from curation.series import COVERAGE
from curation.sets.barker import LOW_PRESSURE, RAOULT_LIMIT
from curation.sets.limits import LEAST, STEEP, Reasons, doubt_x, least_in_P, off_curve, others, slope
from curation.sets.smooth import WINDOW, Run, expected, plain, slips
from regress.common import TROUTON, Array, figures
from regress.core import Compound
from regress.equilibrium.saturation import evaluated

PURE = 0.025  # in ln P: a pure liquid that boils this near its vapour pressure is no slip
DILUTE = 0.05  # within this of a pure end a curve may be very steep
FAR = 0.15  # in x: from a neighbour so far off nothing can be said of such an end
# How much likelier than a point a vapour pressure is to be off the curve:
MET = 0.04  # where it stands against one pure end of the set
UNMET = 10.0  # where the set lacks that end, or is off at both
OF_P = ((1.0, 0.0), (1.0, 0.7), (0.0, 0.0))  # see `Run.scales`


def _steep_ends(run: Run) -> dict[int, float]:
    """Each end's most dilute point, if it lies on the way from its neighbour to the pure liquid; and their gap in x."""
    found, mixed = {}, np.flatnonzero((run.x > 0) & (run.x < 1))
    for end, (k, inner, further) in ((0, mixed[:3]), (-1, mixed[::-1][:3])):
        step = run.values[k] - run.values[inner]
        onward = (
            run.values[end] - run.values[k] if run.x[end] == -end else run.values[inner] - run.values[further]
        )
        if abs(run.x[k] + end) < DILUTE and step * onward >= 0:
            found[k] = abs(run.x[k] - run.x[inner])
    return found


class BubbleLine:
    """An isobar or isotherm as one quantity, its level: ln P, less what Trouton's rule says that T adds to it."""

    def __init__(self, line: Points, first: int, compounds: Sequence[Compound]) -> None:
        self.line, self.first, self.compounds = line, first, compounds
        self.name, self.held = ("T", "P") if line.at(0, "series") == "isobar" else ("P", "T")
        self.T, self.P = datasets.median(line["T"]), datasets.median(line["P"])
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
        least = least_in_P(line, self.name) + (
            np.abs(np.log(line["P"] / self.P)) / 2 if self.name == "T" else 0
        )
        least = np.hypot(least, slope(x, values) * doubt_x(line, x))
        for end, beside in ((0, values[x > 0][0]), (1, values[x < 1][-1])):
            if end in self.ends:
                level, doubt = self.ends[end]
                least[(np.abs(x - end) < DILUTE / 10) & (np.abs(values - level) < max(PURE, 3 * doubt))] = (
                    np.inf
                )
            else:  # no curve says how far the pressure falls to a heavy liquid's own
                least[(x == end) & (values < beside - 0.5)] = np.inf
        run, order = self._run(x, values)
        off = [end for end in self.ends if np.isfinite(least[x == end]).any()]
        odds = np.append(np.ones(len(x)), [MET if off == [end] else UNMET for end in self.ends])[order]
        for k, gap in _steep_ends(run).items():
            odds[k] = STEEP
            # Beside two liquids the curve has a kink, which no smooth one foresees.
            if gap > FAR or plateau(x, 0 * x, line["T"], line["P"]).any():
                least[order[k]] = np.inf
        least, own = np.append(least, [0.0] * len(self.ends))[order], order < len(x)
        found = [slip for slip in slips(run, least, odds) if own[slip.k]]
        # A vapour pressure that misses the set's own pure point passes for scatter, in which a slip can hide.
        disputed = ~own & np.isin(run.x, off)
        if disputed.any() and not found:
            rest = np.flatnonzero(~disputed)
            again = slips(run.where(rest), least[rest], odds[rest])
            found = [slip._replace(k=rest[slip.k]) for slip in again if own[rest[slip.k]]]
        for place, value, spread in found:
            k = order[place]
            self.good[k] = False
            if self.name == "T":
                wanted = 1 / (1 / line.at(k, "T") - (values[k] - value) / TROUTON / self.T)
                spread *= wanted**2 / TROUTON / self.T
            else:
                wanted = line.at(k, "P") * np.exp(value - values[k])
                spread *= wanted
            yield off_curve(line, k, self.name, "x1", others(line), wanted, spread)

    def stray(self, point: Points) -> Reasons:
        """A wrong digit in what the line holds constant has made the point a data set of its own."""
        T, P, x = (point.at(0, name) for name in ("T", "P", f"x{self.first}"))
        there = float(self.level(T, self.P) if self.held == "P" else self.level(self.T, P))
        move, values = float(self.level(T, P)) - there, self.values[self.good]
        # The pressure over a dissolved gas need not rise with T at all.
        gas = any((compound.Tc or np.inf) < self.T for compound in self.compounds)
        if (
            gas and (self.held == "T" or self.P > RAOULT_LIMIT)
        ) or not values.min() - 3 < there < values.max() + 3:
            return
        u_P, u_T = (np.nan_to_num(point.at(0, f"u_{name}") / point.at(0, name)) for name in "PT")
        near = np.sort(np.argsort(np.abs(self.x[self.good] - x), kind="stable")[:WINDOW])
        run, order = self._run(np.append(self.x[self.good][near], x), np.append(values[near], there))
        value, spread, _, _ = np.array(expected(run))[:, order == len(near)].ravel()
        miss, least = there - value, max(LEAST, 3 * spread, COVERAGE * np.hypot(u_P, TROUTON * u_T))
        if abs(miss) < min(abs(move) / 2, LEAST) and abs(miss + move) > least and spread < LEAST:
            held = show(self.held, self.T if self.held == "T" else self.P)
            own = f"{point.show(0, self.name)} at {point.show(0, 'x1')}"
            fits = f"{own} lies on the curve through its source's points at {held}"
            due = f"the difference should move it by about {figures(100 * abs(np.expm1(move)), 2)} % in P"
            yield point.at(0, "point"), f"{point.show(0, self.held)} looks like a slip: {fits}, though {due}."
