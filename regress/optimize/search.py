"""Deterministic global search: screen many starts, then descend from the best of them side by side."""

import itertools
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from regress.common import Array
from regress.core import FitError
from regress.optimize.problem import Problem

# Residuals evaluated in one call: enough to fill the vector units, few enough to stay in cache
BLOCK = 30_000


@cache
def halton(count: int, dimensions: int) -> Array:
    """Evenly spread points in the unit cube, (dimensions, count)."""
    primes = (n for n in itertools.count(2) if all(n % divisor for divisor in range(2, n)))
    spread = np.zeros((dimensions, count))
    for row, base in zip(spread, primes, strict=False):
        index, scale = np.arange(1, count + 1), 1.0
        while index.any():
            scale /= base
            row += scale * (index % base)
            index //= base
    return spread


def _cost(r: Array) -> Array:
    """Infinite where it is no number."""
    return np.asarray(np.fmin(np.einsum("sn,sn->s", r, r), np.inf))


def _rows(rows: Array | slice, *arrays: Array | None) -> list[Any]:
    return [None if array is None else array[rows] for array in arrays]


def _normal_equations(
    problem: Problem, trials: Array, shifts: Array | None, weights: Array | None
) -> tuple[Array, Array, Array]:
    """Cost, gradient and Gauss-Newton curvature of each trial."""
    size = max(1, BLOCK // (len(problem.points) * trials.shape[1]))
    if len(trials) > size:
        blocks = (slice(first, first + size) for first in range(0, len(trials), size))
        parts = [_normal_equations(problem, *_rows(block, trials, shifts, weights)) for block in blocks]
        cost, gradient, curvature = (np.concatenate(column) for column in zip(*parts, strict=True))
        return cost, gradient, curvature
    r, J = problem.linearise(trials)
    if shifts is not None:
        r = r + shifts
    if weights is not None:
        r, J = r * weights, J * weights[:, :, None]
    cost, curvature = _cost(r), J.mT @ J
    cost[~np.isfinite(curvature).all(axis=(1, 2))] = np.inf
    return cost, (r[:, None] @ J)[:, 0], curvature


def _promising(problem: Problem, starts: Array, spread: Array) -> Array:
    """The best starts, each at some distance from every better one."""
    if len(starts) == 1:
        return starts
    size = max(1, BLOCK // len(problem.points))
    cost = np.concatenate(
        [_cost(problem.evaluate(starts[k : k + size])) for k in range(0, len(starts), size)]
    )
    order = np.argsort(cost, kind="stable")[: np.isfinite(cost).sum()]
    place = starts / spread
    chosen: list[int] = []
    while len(order) and len(chosen) < problem.pursued:
        chosen.append(order[0])
        order = order[np.abs(place[order] - place[order[0]]).max(axis=1) > 0.3]
    return starts[chosen]


@np.errstate(all="ignore")
def descend(
    problem: Problem,
    trials: Array,
    spread: Array | None = None,
    shifts: Array | None = None,
    weights: Array | None = None,
    rough: bool = False,
) -> tuple[Array, Array]:
    """Levenberg-Marquardt within the bounds from every trial at once. Returns the ends and their costs.

    With `spread`, a trial that comes close to a better one on that scale is abandoned: its cost is infinite.
    `shifts` and `weights` (trials, residuals) give each trial its own data. `rough` stops at four digits of the cost.
    """
    lower, upper = problem.bounds
    trials = trials.copy()
    cost, gradient, curvature = _normal_equations(problem, trials, shifts, weights)
    damping, idle = np.full(len(trials), 1e-7 if problem.refining else 1e-3), np.zeros(len(trials), int)
    moving = np.isfinite(cost)
    identity = np.eye(trials.shape[1])
    # Damping the values holds a descent back along a valley of temperature terms, where a costly one would stop.
    forth, back = (identity, identity) if problem.costly else (identity + problem.shifts, problem.unshift)
    tolerance = (1e-4 if rough else 1e-6) * (20 if problem.costly else 1)
    for passes in range((40 + 20 * len(identity)) // (4 if rough else 1)):
        k = moving.nonzero()[0]
        if not len(k):
            break
        at, slope, bend, damped, old = trials[k], gradient[k], curvature[k], damping[k], cost[k]
        held = np.where(slope > 0, at <= lower, (at >= upper) & (slope < 0))
        held |= bend.diagonal(0, 1, 2) < 1e-300
        # Each parameter is damped by its own curvature, so that a coordinate which hardly counts takes no leap.
        metric = back.T @ ((forth.T @ bend @ forth).diagonal(0, 1, 2)[:, :, None] * back)
        scale = ~held / np.sqrt(np.maximum(metric.diagonal(0, 1, 2), 1e-300))
        system = (bend + damped[:, None, None] * metric) * scale[:, :, None] * scale[:, None, :]
        system += held[:, :, None] * identity
        step = scale * np.linalg.solve(system, (slope * scale)[..., None])[..., 0]
        proposed = np.minimum(np.maximum(at - step, lower), upper)
        new, new_gradient, new_curvature = _normal_equations(problem, proposed, *_rows(k, shifts, weights))
        better, settled = new < old, np.abs(new - old) <= tolerance * old + 1e-28
        took = k[better]
        trials[took], cost[took] = proposed[better], new[better]
        gradient[took], curvature[took] = new_gradient[better], new_curvature[better]
        # At a minimum where the Jacobian is singular the damping never falls, and the steps only wander.
        idle[k] = (idle[k] + settled) * (settled | ~better)
        moving[k] = ~(settled & (damped < 1e-3)) & (damped < 1e5) & (idle[k] < 10)
        damping[k] = np.maximum(damped * np.where(better | settled, 0.1, 8.0), 1e-12)
        if spread is not None and len(trials) > 1:
            near = (np.abs(trials[:, None] - trials) < 0.02 * spread).all(axis=2)
            rank = cost.argsort(kind="stable").argsort()
            joined = (near & (rank < rank[:, None])).any(axis=1)
            moving[joined], cost[joined] = False, np.inf
            if problem.costly and passes >= 6:  # a trial that still lags this far will not win
                moving &= cost < (1 + 60 / passes**1.5) * cost.min()
    return trials, cost


def starts_of(problem: Problem) -> Array:
    given = [np.atleast_1d(problem.starts.get(p.label, p.value)) for p in problem.free]
    return np.clip(np.array(np.broadcast_arrays(*given), dtype=float).T, *problem.bounds)


def _ends(problem: Problem, trials: Array, spread: Array, rough: bool) -> tuple[Array, Array]:
    """The distinct minima that these trials reach, best first."""
    if not len(trials):
        return trials, np.zeros(0)
    ends, cost = descend(problem, trials, spread, rough=rough)
    order = np.argsort(cost, kind="stable")[: np.isfinite(cost).sum()]
    return ends[order], cost[order]


@np.errstate(all="ignore")
def minima(problem: Problem, rough: bool = False) -> tuple[Array, Array]:
    """Distinct local minima and their sums of squares, best first."""
    starts = starts_of(problem)
    spread, ends = np.where(starts.std(axis=0) > 0, starts.std(axis=0), 1.0), starts[:0]
    if problem.sketch and not problem.costly and len(starts) > problem.pursued:
        sketch = replace(problem, residuals=problem.sketch)
        nearly = _ends(sketch, _promising(sketch, starts, spread), spread, rough)[0]
        ends, cost = _ends(replace(problem, refining=True), nearly, spread, rough)
    if not len(ends):
        ends, cost = _ends(problem, _promising(problem, starts, spread), spread, rough)
    if not len(ends):
        text = "no parameters within the bounds let the model be solved at every point"
        raise FitError("no-solution", f"{text}; check the units and the compounds' names")
    return ends, cost
