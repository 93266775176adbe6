"""Many small equations solved side by side, one a state. The states run along the last axis."""

from collections.abc import Callable

import numpy as np

from regress.common import TROUTON, Array
from regress.optimize.problem import STEP

Gap = Callable[[Array, Array], Array]
"""From the unknowns (components, ..., states) and the numbers of those states: what should vanish."""
LONGEST_STEP = 2.5


def secant(excess: Callable[[Array], Array], start: Array, slope: Array, reach: float) -> Array:
    """The root of a falling function of a positive number, within a factor `reach` of the start; or NaN."""
    u, f = start, excess(start)
    longest, low, high, least = 0.1 * reach * start, start / reach, reach * start, 1e-14 * start
    for _ in range(30):
        following = np.minimum(
            np.maximum(u - np.minimum(np.maximum(f / slope, -longest), longest), low), high
        )
        step = following - u
        moved = np.abs(step) > least
        # A step from this close leaves an error of rounding, so it need not be checked.
        if not (moved & (np.abs(f) > 1e-10)).any():
            break
        g = excess(following)
        chord = (g - f) / np.where(moved, step, 1.0)
        slope = np.where(moved & (chord < 0), chord, slope)
        u, f = following, g
    return np.where(np.abs(f) < 1e-8, following, np.nan)


def boiling(excess: Callable[[Array], Array], near: Array | float) -> Array:
    """The T within a factor of two of `near` where an excess in ln P vanishes. That is nearly straight in 1/T."""
    start = np.asarray(1 / near)
    return 1 / secant(lambda u: excess(1 / u), start, -TROUTON / start, 2)


def linearised(gap: Gap, u: Array, states: Array) -> tuple[Array, Array]:
    """The gaps (states, components) and their Jacobians."""
    found = gap(u[:, None] + 1j * STEP * np.eye(len(u))[:, :, None], states)
    return found[:, 0].real.T, found.imag.transpose(2, 0, 1) / STEP


def settle(gap: Gap, start: Array, hopeless: Callable[[Array, Array], Array] | None = None) -> Array:
    """Newton's method where `u - gap` is a step of successive substitution; NaN where it finds no root.

    Such a step lowers the Gibbs energy, and so must Newton's: a Jacobian with a negative eigenvalue is shifted until
    it has none. So the roots found are minima, never saddles.
    """
    u, last, solved = start.T.copy(), np.zeros(start.T.shape), np.zeros(start.shape[1], bool)
    states, identity = np.flatnonzero(np.isfinite(u).all(axis=1)), np.eye(len(start))
    for _ in range(20):
        if not len(states):
            break
        f, J = linearised(gap, u[states].T, states)
        lost = ~(np.abs(J).max(axis=(1, 2)) < 1e12) | ~np.isfinite(f).all(axis=1)
        f[lost], J[lost] = 0.0, identity
        shift = 0.1 * np.minimum(np.abs(f).max(axis=1), 1.0) ** 2 + 1e-10
        if (bent := np.linalg.det(J) <= 0).any():
            shift[bent] += 2 * np.abs(np.linalg.eigvals(J[bent]).real.min(axis=1))
        step = np.linalg.solve(J + shift[:, None, None] * identity, f[..., None])[..., 0]
        step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / LONGEST_STEP, 1.0)
        # A step to where the equations have no value is taken back by half.
        last[states] = np.where(lost[:, None], last[states] / 2, step)
        u[states] += np.where(lost[:, None], last[states], -step)
        size = np.abs(last[states]).max(axis=1)
        futile = lost & (size < 1e-3)
        if hopeless:
            futile |= hopeless(u[states].T, states)
        solved[states] = (size < 3e-6) & ~futile
        states = states[~solved[states] & ~futile]
    return np.where(solved, u.T, np.nan)
