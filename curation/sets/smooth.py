"""What the other points of a run say about each one, if all that is known is that the run is smooth.

No one curve suits both a straight isotherm and an isobar that falls by 40 K in its first hundredth. So many are
tried, each a Gaussian process with its own stretching of the axes and its own scatter, and each has a say in
proportion to how well it explains the other points.
"""

from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from curation.datasets import median
from curation.recall import recalled
from regress.common import Array

SCATTERS = np.array([0.0015, 0.003, 0.006, 0.012, 0.024, 0.05, 0.1, 0.25])
USUAL = -1.2 * np.array([0, 0, 0, 1, 2, 3, 4, 5])  # ln of how common each is
STEEP = (0.01, 0.3)  # within this distance of x = 0 or 1 a curve may bend sharply
BENDS = ((0.5, 1.5), (0.15, 0.4))  # how far it leaves a straight line, over its range; and over which length
SLIP = 0.05  # the prior odds of a slip, per unit of the value
END = 0.3  # of those odds, for a first or last point
SURE = 0.75  # the probability from which a point is called one
WINDOW, OVERLAP = 30, 8  # points of a long run that are judged at a time, and those that help on either side
LONG = 200  # points, from which a run's straight stretches are passed over


@dataclass(frozen=True)
class Run:
    """Logarithms along an axis from 0 to 1, in its order."""

    x: Array
    values: Array
    scatter: Array
    """In proportion to each point's."""
    doubt: Array
    """Each value's standard uncertainty, where one is known beforehand."""
    scales: tuple[tuple[float, float], ...] = ((0.0, 0.0),)
    """The powers of the quantity in which it may be nearly straight, 0 for the logarithm; each with the power by
    which its relative scatter then falls."""
    steep: tuple[float, ...] = STEEP
    bends: tuple[tuple[float, float], ...] = BENDS

    def where(self, which: Array) -> "Run":
        return replace(self, **{n: getattr(self, n)[which] for n in ("x", "values", "scatter", "doubt")})


class Expected(NamedTuple):
    """For each point, from all the others."""

    value: Array
    spread: Array
    """The standard deviation of a sound point about it."""
    surprise: Array
    """Minus the logarithm of the probability density of the point's own value."""
    scatter: Array
    """The part of the spread that is the points' own scatter, and not doubt about the curve."""


def _shapes(run: Run) -> Array:
    """Covariances (curves, points, points) of a straight line plus a Matern 5/2 bend on a stretched axis."""
    low, high = np.array(list(product(run.steep, run.steep))).T[..., None]
    u = np.vstack([run.x, np.log((run.x + low) / (1 - run.x + high))])
    u = (u - u[:, :1]) / (u[:, -1:] - u[:, :1] + 1e-12) - 0.5
    straight = 4 + 2 * np.outer(u[0], u[0]) + u[1:, :, None] * u[1:, None]
    apart = np.abs(u[1:, :, None] - u[1:, None]) * np.sqrt(5)
    bends = [(size, apart / length) for size, length in run.bends]
    return np.concatenate([straight + size**2 * (1 + r + r**2 / 3) * np.exp(-r) for size, r in bends])


def _log_sum(logs: Array) -> Array:
    top = logs.max(axis=0)
    return np.asarray(top + np.log(np.exp(logs - top).sum(axis=0)))


@recalled
def expected(run: Run) -> Expected:
    """Leave-one-out predictions in closed form: with A the inverse covariance, point k misses by (A w)_k / A_kk."""
    count, middle = len(run.x), median(run.values)
    power, falls = np.array(run.scales).T[..., None]
    z = run.values - middle
    raised = np.exp(np.clip(power * z, -30, 30))
    w = np.where(power > 0, (raised - 1) / np.maximum(power, 1e-9), z)
    scatter = run.scatter * np.exp(-falls * np.clip(z, -4, 4))
    noise = scatter * raised
    size = (np.ptp(w, axis=1, keepdims=True) + 0.03) / noise
    # With every point's noise scaled to one, one decomposition serves all the sizes of scatter.
    covariance = _shapes(run)[:, None] * size[:, :, None] * size[:, None]
    covariance += np.eye(count) * ((run.doubt / scatter) ** 2)[:, None]
    spectrum, basis = np.linalg.eigh(covariance)
    inverse = 1 / (np.maximum(spectrum, 0)[:, :, None] + SCATTERS[:, None] ** 2)
    parts = (w / noise)[:, None] @ basis
    back = basis.swapaxes(-1, -2)
    precision = inverse @ back**2
    miss = (parts * inverse) @ back / precision
    scatter, power = scatter[:, None], power[:, None]
    whole = (np.log(inverse) / 2 - parts**2 * inverse / 2 - np.log(scatter)).sum(axis=-1, keepdims=True)
    whole += USUAL[:, None]
    others = (whole - np.log(precision) / 2 + miss**2 * precision / 2 + np.log(scatter)).reshape(-1, count)
    gap = miss * scatter
    gap = np.where(power > 0, -np.log(np.maximum(1 - power * gap, 0.01)) / np.maximum(power, 1e-9), gap)
    gap, variance = gap.reshape(-1, count), (scatter**2 / precision).reshape(-1, count)
    total = _log_sum(others)
    say = np.exp(others - total)
    mean = (say * gap).sum(axis=0)
    spread = np.sqrt((say * (variance + (gap - mean) ** 2)).sum(axis=0))
    surprise = total - _log_sum(whole.ravel()) + np.log(2 * np.pi) / 2
    sizes = np.broadcast_to(SCATTERS[:, None], precision.shape).reshape(-1, count)
    return Expected(run.values - mean, spread, surprise, (say * sizes).sum(axis=0))


def _parabola_gaps(x: Array, values: Array) -> Array:
    """How far each point is above the parabola through three next to it; not finite where those share an x."""
    own = np.arange(len(x))[:, None]
    four = np.clip(own - 2, 0, len(x) - 4) + np.arange(4)
    near = four[four != own].reshape(-1, 3).T
    a, b, c = x[near]
    with np.errstate(all="ignore"):
        first, second = (x - b) * (x - c) / (a - b) / (a - c), (x - a) * (x - c) / (b - a) / (b - c)
        steps = values[..., None, :] - values[..., near]
        return np.asarray((steps * [first, second, 1 - first - second]).sum(axis=-2))


def plain(x: Array, values: Array, least: Array | float) -> bool:
    """Whether these logarithms are so plainly smooth that no slip of that size can hide among them."""
    P = np.exp(np.clip(values - values[0], -20, 20))
    gaps = _parabola_gaps(x, np.array([values, P])) / [np.ones(len(P)), P]
    return bool((np.abs(gaps) < 0.7 * least).all(axis=1).any())


class Slip(NamedTuple):
    k: int
    expected: float
    spread: float


def _slips(run: Run, least: Array, odds: Array) -> list[Slip]:
    """Set the most surprising points aside in turn, since one slip can hide another; then try each on its own."""
    left, aside = np.arange(len(run.x)), list[int]()
    found: dict[int, Slip] = {}
    while (
        len(left) >= 5
        and len(aside) <= len(run.x) // 5
        and not plain(run.x[left], run.values[left], least[left])
    ):
        value, spread, surprise, _ = expected(run.where(left))
        score = surprise + np.log(SLIP * odds[left])
        far = np.abs(run.values[left] - value) > least[left]
        k = int(score.argmax())
        if not far[k] or score[k] < -3 or any(abs(left[k] - j) == 1 and not run.doubt[j] for j in aside):
            break
        if score[k] - _log_sum(np.append(score, 0)) > np.log(SURE):
            clean = np.delete(left, k)
            found = {j: slip for j in aside if (slip := _alone(run, clean, j, least[j], odds[j]))} | found
            found[left[k]] = Slip(int(left[k]), value[k], spread[k])
        aside.append(int(left[k]))
        left = np.delete(left, k)
    return list(found.values())


def _alone(run: Run, clean: Array, k: int, least: float, odds: float) -> Slip | None:
    members = np.sort(np.append(clean, k))
    value, spread, surprise, _ = np.array(expected(run.where(members)))[:, np.searchsorted(members, k)]
    sure = surprise + np.log(SLIP * odds) > np.log(SURE / (1 - SURE))
    return Slip(k, value, spread) if sure and abs(run.values[k] - value) > least else None


def _straight(run: Run, least: Array, starts: Array) -> Array:
    """Whether, around each start, every point lies close to the straight line through the others.

    Where points crowd, their scatter hides that from `plain`.
    """
    size = WINDOW + 2 * OVERLAP
    windows = np.clip(starts - OVERLAP, 0, len(run.x) - size)[:, None] + np.arange(size)
    x, values = (own[windows] - own[windows].mean(axis=1, keepdims=True) for own in (run.x, run.values))
    x /= np.linalg.norm(x, axis=1, keepdims=True) + 1e-12
    gaps = values - x * (x * values).sum(axis=1, keepdims=True)
    return np.asarray(
        (np.abs(gaps) / np.maximum(1 - 1 / size - x**2, 1e-9) < 0.7 * least[windows]).all(axis=1)
    )


def slips(run: Run, least: Array, odds: Array) -> list[Slip]:
    """The points that are more than `least` off the others' curve, and too far for its scatter and its doubt.

    `odds` says how much likelier than usual each is to be off.
    """
    count, found = len(run.x), list[Slip]()
    odds = odds * np.where(((run.x == run.x[0]) | (run.x == run.x[-1])) & (run.doubt == 0), END, 1)
    step = count if count <= WINDOW + OVERLAP else WINDOW
    starts = np.arange(0, count, step)
    for start in starts[~_straight(run, least, starts)] if count > LONG else starts:
        window = np.arange(max(min(start, count - step) - OVERLAP, 0), min(start + step + OVERLAP, count))
        own = _slips(run.where(window), least[window], odds[window])
        found += [s._replace(k=int(window[s.k])) for s in own if start <= window[s.k] < start + step]
    return found
