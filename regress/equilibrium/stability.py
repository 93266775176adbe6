"""Whether a liquid would split: the tangent-plane test. Michelsen 1982."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from regress.common import Array, Values
from regress.core.analytic import exp
from regress.equilibrium.roots import settle
from regress.optimize.search import halton

LnGamma = Callable[[Any, Array, Values], list[Array]]
ABSENT = 1e-200  # stands for a mole fraction of zero under a logarithm
TOLERANCE = 1e-8  # in G/RT: a trial liquid this far below the tangent plane makes a split
BETWEEN = np.linspace(0.1, 0.9, 5)
BLOCK = 100_000  # trial liquids in one call
LOGITS = np.linspace(-26, 26, 131)[:, None]  # ln(x1/x2) across a binary
STIFF = 0.1  # the least slope of ln(a1/a2) against that, at which no gap can hide between them; 1 if ideal
APART = 10.0  # K


def real(number: Any) -> Array:
    """Without the complex step, and without the axis that a `Problem` has for its directions."""
    number = np.asarray(number)
    return number[:1].real if np.iscomplexobj(number) and number.ndim == 3 else number.real


@dataclass(frozen=True)
class States:
    """An activity model at many states, laid out in one row so that a solver can drop those that are done."""

    model: LnGamma
    T: Array
    values: Values
    shape: tuple[int, ...] = ()
    """That of the arrays which they came from."""

    @staticmethod
    def of(model: LnGamma, x: Any, T: Array, values: Values) -> "States":
        T, values = real(T), {label: real(value) for label, value in values.items()}
        shape = np.broadcast_shapes(T.shape, *(np.shape(own) for own in (*map(real, x), *values.values())))
        flat = {
            k: np.broadcast_to(own, shape).ravel() if own.ndim else float(own) for k, own in values.items()
        }
        return States(model, np.broadcast_to(T, shape).ravel(), flat, shape)

    def flat(self, rows: Any) -> Array:
        """Something with one row a component, laid out likewise."""
        return np.array([np.broadcast_to(real(row), self.shape).ravel() for row in rows], float)

    def take(self, states: Array) -> "States":
        values = {k: own if isinstance(own, float) else own[states] for k, own in self.values.items()}
        return States(self.model, self.T[states], values)

    def ln_gamma(self, x: Array) -> Array:
        return np.array(self.model(x, self.T, self.values))

    def ln_activity(self, x: Array) -> Array:
        return np.log(np.maximum(x, ABSENT)) + self.ln_gamma(x)


@cache
def grid(components: int, count: int) -> Array:
    """Liquids spread over all compositions, more densely toward the edges."""
    amounts = np.log(halton(count, components)) ** 2
    return amounts / amounts.sum(axis=0)


def _normalised(ln_amounts: Array) -> Array:
    amounts = exp(ln_amounts - ln_amounts.real.max(axis=0))
    return amounts / amounts.sum(axis=0)


def _distance(states: States, trials: Array, plane: Array) -> Array:
    distance = (trials * (states.ln_activity(trials) - plane[:, None])).sum(axis=0)
    return np.where(np.isnan(distance), np.inf, distance)


@cache
def _mesh(components: int) -> tuple[Array, Array]:
    """A grid, and the places of the liquids nearest to each of its own."""
    liquids = grid(components, min(60 * (components - 1) ** 2, 1000))
    if components == 2:
        liquids = liquids[:, np.argsort(liquids[0])]
        return liquids, np.clip(np.arange(liquids.shape[1])[:, None] + [-1, 1], 0, liquids.shape[1] - 1)
    return liquids, np.argsort(-np.sqrt(liquids).T @ np.sqrt(liquids), axis=1)[:, 1 : 2 * components]


def _from_grid(states: States, plane: Array) -> Array:
    """The grid's lowest hollows. The very lowest liquids would all lie beside those that the plane touches."""
    (liquids, neighbours), found = _mesh(len(plane)), []
    for part in np.array_split(np.arange(plane.shape[1]), 1 + plane.shape[1] * liquids.shape[1] // BLOCK):
        trials = liquids[..., None] * np.where(plane[:, None, part] > np.log(ABSENT) / 2, 1.0, ABSENT)
        trials /= trials.sum(axis=0)
        distance = _distance(states.take(part), trials, plane[:, part])
        hollow = distance <= distance[neighbours].min(axis=1)
        lowest = np.lexsort((distance, ~hollow), axis=0)[: 3 * (len(plane) - 1)]
        found.append(np.take_along_axis(trials, lowest[None], axis=1))
    return np.concatenate(found, axis=-1)


def _stationary(states: States, trials: Array, plane: Array) -> Array:
    owner = np.tile(np.arange(plane.shape[1]), trials.shape[1])

    def gap(ln_amounts: Array, rows: Array) -> Array:
        ln_gamma = states.take(owner[rows]).ln_gamma(_normalised(ln_amounts))
        return ln_amounts + ln_gamma - plane[:, None, owner[rows]]

    start = plane[:, None] - states.ln_gamma(trials)
    return _normalised(settle(gap, start.reshape(len(plane), -1))).reshape(trials.shape)


def trial_liquids(
    states: States, plane: Array, thorough: bool = True, ends: Array | None = None
) -> tuple[Array, Array]:
    """Liquids (components, trials, states) that lie low over a plane of ln activities, and their heights in G/RT.

    The trials descend from each pure liquid; if `thorough`, from a grid too, and all the way to their minima.
    A third liquid often lies between the `ends` of a tie line, in a hollow too shallow for a grid.
    """
    trials = np.eye(len(plane))[..., None] + np.zeros(plane.shape[1])
    for _ in range(3 if thorough else 7):
        trials = _normalised(plane[:, None] - states.ln_gamma(trials))
    if not thorough:
        return trials, _distance(states, trials, plane)
    between = [] if ends is None else [ends[0][:, None] + BETWEEN[:, None] * (ends[1] - ends[0])[:, None]]
    trials = np.concatenate([trials, _from_grid(states, plane), *between], axis=1)
    minima = _stationary(states, trials, plane)
    before, after = _distance(states, trials, plane), _distance(states, minima, plane)
    return np.where(after <= before + 1e-12, minima, trials), np.minimum(before, after)


def surely_mixes(states: States, components: int) -> bool:
    """Whether it is one binary whose Gibbs energy is clearly convex at all its temperatures. That spares the test."""
    one_set = all(isinstance(value, float) for value in states.values.values())
    if components != 2 or not one_set or not len(states.T) or not np.ptp(states.T) < 100 * APART:
        return False
    T = np.linspace(states.T.min(), states.T.max(), 1 + int(np.ceil(np.ptp(states.T) / APART)))
    first, second = states.model(1 / (1 + np.exp([-LOGITS, LOGITS])), T, states.values)
    return bool((1 + np.diff(first - second, axis=0) / np.diff(LOGITS, axis=0) > STIFF).all())


def splits(model: LnGamma, x: Array, T: Array, values: Values) -> Array:
    """Whether each liquid is unstable."""
    with np.errstate(all="ignore"):
        states = States.of(model, x, T, values)
        if surely_mixes(states, len(x)):
            return np.zeros(states.shape, bool)
        heights = trial_liquids(states, states.ln_activity(states.flat(x)))[1]
    return (heights.min(axis=0) < -TOLERANCE).reshape(states.shape)
