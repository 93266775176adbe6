"""Two liquids in equilibrium. The unknowns are ln K = ln(x_II / x_I) of each component.

Everything is solved in real numbers; one more Newton step then carries any complex step into the results.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from regress.common import Array, Values
from regress.core.analytic import exp
from regress.equilibrium.roots import linearised, settle
from regress.equilibrium.stability import ABSENT, TOLERANCE, LnGamma, States, surely_mixes, trial_liquids

ALIKE = 2e-3  # in ln K: liquids this close are one
REPLACEMENTS = 3
UNSOLVED = 0  # in place of a number of liquids


class Liquids(NamedTuple):
    """Where there is no split, both liquids are the feed."""

    first: Array
    second: Array
    share: Array
    """Of the second liquid in the feed, by mole."""
    phases: Array
    """1 or 2; 3 where a third liquid would form beside these; `UNSOLVED` for an unstable feed with no split found."""
    ln_gamma: Array
    """ln of each activity over the mole fraction in the feed."""

    def along(self, direction: Array) -> "Liquids":
        """With the two exchanged wherever the way from the first to the second runs against a direction."""
        against = (
            sum(d * (b - a).real for d, a, b in zip(direction, self.first, self.second, strict=True)) < 0
        )
        first, second = np.where(against, self.second, self.first), np.where(against, self.first, self.second)
        return self._replace(first=first, second=second, share=np.where(against, 1 - self.share, self.share))


def _share(z: Array, K: Array) -> Array:
    """The root of Rachford and Rice's equation, also outside 0 to 1; NaN if all K are on one side of 1.

    For two components it is linear. For more, Newton's method on the equation times the distances to its two poles.
    Leibovici and Neoschil 1992.
    """
    slope = np.where(z.real > 0, K - 1, 0.0)
    t, feed = slope.real, z.real
    if len(z) == 2:
        return -(z * slope).sum(axis=0) / np.where(
            t[0] * t[1] < 0, slope[0] * slope[1] * (z[0] + z[1]), np.nan
        )
    poles = -1 / np.where(t.max(axis=0) > 0, t.max(axis=0), np.nan), -1 / t.min(axis=0)
    share = np.where(np.isfinite(poles[0]) & (t.min(axis=0) < 0), 0.5, np.nan)
    low, high = poles
    for _ in range(60):
        terms = t / (1 + share * t)
        f = (feed * terms).sum(axis=0)
        low, high = np.where(f > 0, share, low), np.where(f > 0, high, share)
        step = f / ((feed * terms**2).sum(axis=0) - f / (share - poles[0]) - f / (share - poles[1]))
        moved = share + step
        share = np.where((moved < low) | (moved > high), (low + high) / 2, moved)
        if not (np.abs(step * terms).max(axis=0) > 1e-4).any():
            break
    terms = slope / (1 + share * slope)
    return share + (z * terms).sum(axis=0) / (z * terms**2).sum(axis=0)


def _ends(z: Array, ln_K: Array) -> tuple[Array, Array, Array]:
    """The first liquid over the feed, K, and the second liquid's share."""
    K = exp(ln_K)
    share = _share(z, K)
    return 1 / (1 - share + share * K), K, share


def _gap(ln_gamma: Any, z: Array, ln_K: Array) -> Array:
    ratio, K, _ = _ends(z, ln_K)
    both = np.array(ln_gamma(np.stack([z * ratio, z * ratio * K], axis=1)))
    return ln_K + both[:, 1] - both[:, 0]


def _gap_of(states: States, z: Array, ln_K: Array, rows: Array) -> Array:
    return _gap(states.take(rows).ln_gamma, z[:, None, rows], ln_K)


def _converge(states: States, z: Array, guess: Array) -> Array:
    """ln K of the tie line whose extension passes through each feed; NaN where the liquids merge."""

    def merged(ln_K: Array, rows: Array) -> Array:
        return np.abs(ln_K * (z[:, rows] > 0)).max(axis=0) < ALIKE

    return settle(partial(_gap_of, states, z), guess, merged)


def _liquids(states: States, z: Any, T: Array, values: Values, ln_K: Array, count: Array) -> Liquids:
    """In the shape of the arguments, and with their complex step."""
    size, found = len(z), np.flatnonzero(count >= 2)
    lead = np.broadcast_shapes(np.shape(T), *(np.shape(own) for own in (*z, *values.values())))
    feed, count = np.array([np.broadcast_to(row, lead) for row in z]), count.reshape(states.shape)
    alone = np.where(count == 1, states.model(feed, T, values), np.nan)
    if not len(found):
        return Liquids(feed, feed, np.zeros(lead), count, alone)
    ratios = ln_K.reshape(size, *states.shape)
    if np.iscomplexobj(alone):
        inverse = np.zeros((ln_K.shape[1], size, size))
        J = linearised(partial(_gap_of, states, states.flat(z)), ln_K[:, found], found)[1]
        inverse[found] = np.linalg.inv(J + 1e-12 * np.eye(size))
        gap = _gap(lambda x: states.model(x, T, values), feed, ratios).imag
        ratios = ratios - 1j * np.einsum("...ij,j...->i...", inverse.reshape(*states.shape, size, size), gap)
    ratio, K, share = _ends(feed, ratios)
    first, second = (np.where(count >= 2, feed * own, feed) for own in (ratio, ratio * K))
    ln_gamma = np.where(count >= 2, np.array(states.model(first, T, values)) + np.log(ratio), alone)
    return Liquids(first, second, np.where(count >= 2, share, 0.0), count, ln_gamma)


def tie_lines(model: LnGamma, z: Array, T: Array, values: Values, guess: Array) -> Liquids:
    """From a guess of ln K, the tie line that passes through each feed or, extended, would. It may be unstable."""
    with np.errstate(all="ignore"):
        states = States.of(model, z, T, values)
        ln_K = _converge(states, states.flat(z), states.flat(guess))
        return _liquids(states, z, T, values, ln_K, np.where(np.isnan(ln_K[0]), 1, 2))


def _split(states: States, z: Array, first: Array, second: Array) -> tuple[Array, Array]:
    """From two trial liquids: ln K, and the Gibbs energy of the split, infinite if it does not hold the feed."""
    ln_K = _converge(states, z, states.ln_gamma(first) - states.ln_gamma(second))
    ratio, _, share = _ends(z, ln_K)
    gibbs = (z * states.ln_activity(z * ratio)).sum(axis=0)
    return ln_K, np.where((share > 0) & (share < 1), gibbs, np.inf)


def _pick(trials: Array, scores: Array) -> Array:
    return np.take_along_axis(trials, scores.argmin(axis=0)[None, None], axis=1)[:, 0]


def _first_split(states: States, z: Array, trials: Array, heights: Array) -> tuple[Array, Array]:
    """From the lowest trial liquid, and the feed or else the unstable trial that lies farthest from it."""
    lowest = _pick(trials, heights)
    apart = np.where(heights < -TOLERANCE, np.abs(trials - lowest[:, None]).sum(axis=0), 0.0)
    other = np.where(apart.max(axis=0) > np.abs(z - lowest).sum(axis=0), _pick(trials, -apart), z)
    return _split(states, z, other, lowest)


def _tested(states: States, z: Array, ln_K: Array, gibbs: Array) -> tuple[Array, Array, Array]:
    """Whether each split is unstable or missing; its ends; and the trial liquid that lies lowest under its plane."""
    ratio, K, _ = _ends(z, ln_K)
    ends = np.where(np.isinf(gibbs), 1.0, [ratio, ratio * K]) * z
    trials, heights = trial_liquids(states, states.ln_activity(ends[0]), ends=ends)
    return (heights.min(axis=0) < -10 * TOLERANCE) | np.isinf(gibbs), ends, _pick(trials, heights)


def _stable_split(
    states: States, z: Array, trials: Array, heights: Array, thorough: bool
) -> tuple[Array, Array]:
    """ln K and the number of liquids, for feeds that are unstable.

    A split that is not the stable one has a trial liquid below its own plane, which then replaces either end.
    """
    ln_K, gibbs = _first_split(states, z, trials, heights)
    k = np.arange(len(gibbs)) if thorough else np.flatnonzero(np.isinf(gibbs))
    for attempt in range(REPLACEMENTS + 1):
        if len(k):
            unstable, ends, lowest = _tested(states.take(k), z[:, k], ln_K[:, k], gibbs[k])
            k = k[unstable]
        if not len(k) or attempt == REPLACEMENTS:
            break
        for end in ends:
            new, lower = _split(states.take(k), z[:, k], end[:, unstable], lowest[:, unstable])
            better = lower < gibbs[k]
            ln_K[:, k[better]], gibbs[k[better]] = new[:, better], lower[better]
    count = np.full(len(gibbs), 2)
    has_three = np.isfinite(gibbs[k]) & ((z[:, k] > ABSENT).sum(axis=0) > 2)
    count[k] = np.where(has_three, 3, UNSOLVED)
    return ln_K, count


def flash(model: LnGamma, z: Any, T: Array, values: Values, thorough: bool = True) -> Liquids:
    """The stable state of each feed. Unless `thorough`, a split that only a grid would show may be missed."""
    with np.errstate(all="ignore"):
        states = States.of(model, z, T, values)
        feed = states.flat(z)
        ln_K, count = np.full(feed.shape, np.nan), np.ones(feed.shape[1], int)
        if surely_mixes(states, len(feed)):
            return _liquids(states, z, T, values, ln_K, count)
        trials, heights = trial_liquids(states, states.ln_activity(feed), thorough)
        if len(k := np.flatnonzero(heights.min(axis=0) < -TOLERANCE)):
            unstable = states.take(k), feed[:, k], trials[..., k], heights[:, k]
            ln_K[:, k], count[k] = _stable_split(*unstable, thorough)
        return _liquids(states, z, T, values, ln_K, count)
