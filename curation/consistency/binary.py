"""Thermodynamic consistency of one binary data set, after Kang et al. 2010."""

from bisect import bisect_left, insort
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from regress.common import TROUTON, Array, figures
from regress.core import Key
from regress.models.activity.nrtl import NRTL
from regress.observations.bubble_points import BubblePoints
from regress.optimize.problem import Problem
from regress.optimize.search import minima

PASS, FAIL, NOT_RUN = "pass", "fail", "not run"
NEARLY_IDEAL = 0.05  # in ln gamma: a gap this small says nothing when it is divided by something as small
FLAT_Y, FLAT_P = 0.015, 0.015  # the range of y1, and of ln P or what T implies for it, over two liquids
LEAST_GAP = 0.15  # in x1
MOST_FITTED = 1000  # points that NRTL is fitted to, evenly chosen; all are judged


class Outcome(NamedTuple):
    verdict: str
    factor: float
    """Its part of the quality."""
    statistics: dict[str, float]
    text: str
    """The numbers against their limit, or why the test did not run."""
    miss: float = 0.0
    """The worst statistic over its limit."""


def declined(why: str, factor: float = 0.125) -> Outcome:
    return Outcome(NOT_RUN, factor, {}, why)


def _graded(
    statistics: dict[str, float], judged: list[float], limit: float, text: str, best: float = 0.25
) -> Outcome:
    """Each statistic counts as between one and ten times its limit."""
    factor = best * limit / float(np.mean(np.clip(judged, limit, 10 * limit)))
    verdict = PASS if max(judged) < limit else FAIL
    return Outcome(verdict, factor, statistics, f"{text} (limit {limit:g})", max(judged) / limit)


class Measured:
    """Activity coefficients as the measurements imply them."""

    def __init__(self, points: BubblePoints) -> None:
        usable = np.isfinite(points.K).all(axis=0)
        self.points, self.x, self.T = points, points.x[0, usable], points.T[usable]
        x, y, P = points.x[:, usable], points.y[:, usable], points.P[usable]
        ln_gamma = points.mixture.implied_ln_gamma(x, y, self.T, P)
        self.ratio = ln_gamma[0] - ln_gamma[1]
        self.excess = self.x * ln_gamma[0] + (1 - self.x) * ln_gamma[1]
        self.isothermal = points.data["series"][0] == "isotherm"
        self.count = len(np.unique(self.x))
        self.degree = min(max(self.count // 3, 2), 4)

    def lack(self, whole_range: bool) -> str:
        if not self.count:
            return "no vapour compositions"
        if self.count < 6:
            return f"only {self.count} compositions, and it needs 6"
        if whole_range and (self.x.min() > 0.2 or self.x.max() < 0.8 or np.diff(np.sort(self.x)).max() > 0.4):
            return f"x1 runs from {self.x.min():.3g} to {self.x.max():.3g}, and it needs 0.2 to 0.8 without a wide gap"
        return ""

    def ratio_curve(self) -> Polynomial:
        # Near a pure end the errors of x and y weigh most on the ratio.
        return Polynomial.fit(self.x, self.ratio, self.degree, w=np.sqrt(self.x * (1 - self.x))).convert()

    def reduced_excess(self) -> Polynomial:
        """G^E/(x1 x2 RT)."""
        both = self.x * (1 - self.x)
        return Polynomial.fit(self.x, self.excess / both, self.degree - 1, w=both).convert()


def _run_ends(values: list[float], limit: float) -> list[int]:
    """For each start, where the run ends whose values lie within `limit` of one another."""
    ends, end = [], 0
    run: list[float] = []  # sorted
    for first in values:
        while end < len(values) and (not run or max(run[-1] - values[end], values[end] - run[0]) <= limit):
            insort(run, values[end])
            end += 1
        ends.append(end)
        del run[bisect_left(run, first)]
    return ends


def plateau(x: Array, y: Array, T: Array, P: Array) -> Array:
    """The longest run in x1 over which the vapour stays the same, as it does over two liquids."""
    ln_P = np.log(P) - TROUTON * np.log(T)
    order = np.flatnonzero(np.isfinite(y) & np.isfinite(ln_P) & (x > 0) & (x < 1))
    order = order[np.argsort(x[order], kind="stable")]
    ends = map(min, _run_ends(y[order].tolist(), FLAT_Y), _run_ends(ln_P[order].tolist(), FLAT_P))
    runs = [order[first:end] for first, end in enumerate(ends) if end - first >= 3]
    gaps = [x[run[-1]] - x[run[0]] for run in runs]
    found = np.zeros(len(x), bool)
    if gaps and max(gaps) > LEAST_GAP:
        found[runs[np.argmax(gaps)]] = True
    return found


def area(data: Measured) -> Outcome:
    if why := data.lack(whole_range=True):
        return declined(why)
    curve: Array = data.ratio_curve()((np.arange(500) + 0.5) / 500)
    D = float(100 * abs(curve.sum()) / max(np.abs(curve).sum(), 1e-300))
    J = 0.0 if data.isothermal else float(150 * np.ptp(data.points.T) / data.points.T.min())
    # J is what the heat of mixing may add to D, so a D below J is no fault.
    statistic, limit = D - J, 5 if data.isothermal else 10
    text = f"D = {D:.3g}" if data.isothermal else f"D - J = {D - J:.3g}"
    if statistic >= limit and abs(curve.mean()) < NEARLY_IDEAL / 2:
        return declined("the mixture is too nearly ideal")
    return _graded({"area": D, "area_J": J}, [statistic], limit, text)


def van_ness(data: Measured) -> Outcome:
    """The misfit that is left after NRTL with all its freedom: five parameters, or three on an isotherm."""
    if why := data.lack(whole_range=False):
        return declined(why)
    points, T = data.points, float(data.T.mean())
    fitted = points
    if len(points.T) > MOST_FITTED:
        spread = np.linspace(0, len(points.T) - 1, MOST_FITTED).astype(int)
        fitted = BubblePoints(
            points.mixture, points.data.where(np.argsort(points.x[0], kind="stable")[spread]), "pressure"
        )
    values: dict[str, float] = {}
    for free in ([Key("c")], [Key("c"), Key("a")])[: 1 if data.isothermal else 2]:
        declared = NRTL.parameters(points.mixture.system, {}, free, {})
        parameters, starts, _ = NRTL.search_space(declared, T, NRTL.bounds)
        problem = Problem(parameters, fitted.residuals, values or starts, fitted.rows, 1 if values else 4)
        values = problem.values(minima(problem, rough=True)[0][0].tolist())
    bubble = points.mixture.bubble_pressure(points.x, points.T, values)
    dP = float(100 * np.mean(np.abs(1 - bubble.P / points.P)[points.mixed]))
    dy = float(100 * np.mean(np.abs(points.y[0] - points.x[0] * bubble.K[0])[points.has_y[0]]))
    return _graded(
        {"van_ness_dP": dP, "van_ness_dy": dy}, [dP, dy], 1, f"dP = {figures(dP, 3)} %, 100 dy = {dy:.3g}"
    )


def point(data: Measured) -> Outcome:
    if not data.isothermal:
        return declined("it holds for isotherms only")
    if why := data.lack(whole_range=False):
        return declined(why)
    slope = (Polynomial([0, 1, -1]) * data.reduced_excess()).deriv()
    gap = float(100 * np.mean(np.abs(slope(data.x) - data.ratio)))
    return _graded({"point_test": gap}, [gap], 5, f"mean gap {gap:.3g}")


def infinite_dilution(data: Measured) -> Outcome:
    if why := data.lack(whole_range=True):
        return declined(why)
    ends = np.array([0.0, 1.0])
    ln_gamma = data.ratio_curve()(ends) * [1, -1]
    gaps = np.abs(data.reduced_excess()(ends) - ln_gamma)
    first, second = (100 * gaps / np.maximum(np.abs(ln_gamma), 1e-12)).tolist()
    harmless = (gaps < 2 * NEARLY_IDEAL) | [first < 30, second < 30]
    if max(first, second) >= 30 and harmless.all():
        return declined("the mixture is too nearly ideal")
    statistics = {"infinite_dilution_1": first, "infinite_dilution_2": second}
    return _graded(statistics, [first, second], 30, f"gaps of {figures(first, 3)} and {figures(second, 3)} %")


def pure_component(points: BubblePoints) -> Outcome:
    gaps = {i + 1: 100 * abs(gap) for i, gap in points.end_point_gaps().items()}
    if not gaps:
        return declined("no pure end points", 1.0)
    text = ", ".join(f"{points.mixture.system[i - 1].name} {figures(gap, 2)} %" for i, gap in gaps.items())
    judged = [gaps.get(i + 1, 0.0) for i in range(len(points.x))]
    text = f"end points off the vapour pressure: {text}"
    return _graded({"pure_component": max(judged)}, judged, 1, text, best=1.0)


TESTS = {"area": area, "van_ness": van_ness, "point_test": point, "infinite_dilution": infinite_dilution}
