"""The one protocol between a kind of fit and the solver.

A problem's `residuals` gets parameter values by label. A fixed value is a number. A free one has the shape
(directions, trials, 1), so that it broadcasts against a row of points and one call serves every trial.

Jacobians come from the complex step: direction k carries a tiny imaginary part on free parameter k, and the
imaginary part of the residuals is then their derivative, exact to rounding. So a model needs no derivative
code, but it must stay analytic: compare and clip real parts only, and solve implicit equations on
`unperturbed` values before one Newton step with the complex ones.

The search moves in coordinates that are each bounded alone. They are the free values, but for a `Parameter.shift`.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from regress.common import Array, Values
from regress.core import Parameter

STEP = 1e-30


def unperturbed(values: Values) -> Values:
    """The values without their imaginary parts; the same object if they have none."""
    real = {key: z[:1].real for key, z in values.items() if type(z) is not float and np.iscomplexobj(z)}
    return {**values, **real} if real else values


def offset(parameter: Parameter, values: Values) -> float:
    """Its coordinate minus its value."""
    return float(sum(factor * values[other] for other, factor in parameter.shift))


@dataclass(frozen=True)
class Problem:
    parameters: Sequence[Parameter]
    residuals: Callable[[Values], Array]
    starts: Values
    """Candidate coordinates by label, a column each. A free parameter that is missing starts from its value."""
    points: Array
    """For each residual, a number for the point that it belongs to."""
    pursued: int = 1
    """How many of the starts are followed down to a minimum."""
    errors: str = "alike"
    """Of the residuals: `alike` in size, `known` to be 1, or `uneven` and related within a point."""
    loss: str = "linear"
    costly: bool = False
    """Whether each residual takes an equilibrium. Descents then stop sooner, and `solve` takes the starts for minima."""
    refining: bool = False
    """Whether the starts are minima of nearly the same problem, so that the first steps need no damping."""
    sketch: Callable[[Values], Array] | None = None
    """Nearly the residuals, with no equation to solve. A search among many starts descends on these first."""

    @cached_property
    def free(self) -> list[Parameter]:
        return [parameter for parameter in self.parameters if not parameter.fixed]

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        return np.array([p.lower for p in self.free]), np.array([p.upper for p in self.free])

    @cached_property
    def shifts(self) -> Array:
        """The matrix S for which the coordinates are (1 + S) times the free values, apart from a constant."""
        matrix, column = np.zeros((len(self.free),) * 2), {p.label: k for k, p in enumerate(self.free)}
        for row, parameter in enumerate(self.free):
            for other, factor in parameter.shift:
                if other in column:
                    matrix[row, column[other]] = factor
        return matrix

    @cached_property
    def unshift(self) -> Array:
        """The inverse of 1 + S. Shifts go two deep at most, so the series ends there."""
        return np.eye(len(self.free)) - self.shifts + self.shifts @ self.shifts

    @cached_property
    def _shifted(self) -> list[tuple[str, str, float]]:
        """A parameter is shifted only by others that have fewer shifts, and so are known before it."""
        return [(p.label, *own) for p in sorted(self.free, key=lambda p: len(p.shift)) for own in p.shift]

    @cached_property
    def _steps(self) -> Array:
        return 1j * STEP * np.eye(len(self.free))[:, :, None, None]

    @cached_property
    def _cancelling(self) -> list[list[int]]:
        return list(np.argwhere(self.shifts).tolist())

    def values(self, coordinates: Iterable[Any]) -> dict[str, Any]:
        values: dict[str, Any] = {parameter.label: parameter.value for parameter in self.parameters}
        values |= {parameter.label: z for parameter, z in zip(self.free, coordinates, strict=True)}
        for label, other, factor in self._shifted:
            values[label] = values[label] - factor * values[other]
        return values

    def starting_from(self, sets: Sequence[Values]) -> "Problem":
        """With each of these sets of values pursued. What a set lacks starts from its usual value."""
        full = [
            {p.label: p.value if p.fixed else own.get(p.label, p.value) for p in self.parameters}
            for own in sets
        ]
        starts = {
            p.label: np.array([own[p.label] + offset(p, own) for own in full], float) for p in self.free
        }
        return replace(self, starts=starts, pursued=len(sets))

    def evaluate(self, trials: Array) -> Array:
        """Residuals (trials, residuals) for coordinates (trials, parameters)."""
        with np.errstate(all="ignore"):
            r = self.residuals(self.values(trials.T[:, None, :, None]))
        return _as_shape(r, (1, len(trials), len(self.points)))[0]

    def linearise(self, trials: Array) -> tuple[Array, Array]:
        """Residuals and their Jacobian (trials, residuals, parameters)."""
        with np.errstate(all="ignore"):
            r = self.residuals(self.values(trials.T[:, None, :, None] + self._steps))
        r = _as_shape(r, (len(self.free), len(trials), len(self.points)))
        J = (r.imag / STEP).transpose(1, 2, 0)
        for shifted, other in self._cancelling:
            # Where a shift cancels a parameter's whole effect, rounding must not pass for information.
            noise = np.abs(J[..., other]) < 1e-11 * np.abs(self.shifts[shifted, other] * J[..., shifted])
            J[noise, other] = 0.0
        return r[0].real, J


def _as_shape(array: Array, shape: tuple[int, ...]) -> Array:
    return array if array.shape == shape else np.broadcast_to(array, shape)


def side_by_side(blocks: Sequence[Array]) -> Array:
    """Join blocks of residuals along the last axis, broadcasting the others."""
    if len(blocks) == 1:
        return blocks[0]
    if len(leads := {block.shape[:-1] for block in blocks}) > 1:
        lead = np.broadcast_shapes(*leads)
        blocks = [np.broadcast_to(block, (*lead, block.shape[-1])) for block in blocks]
    return np.concatenate(blocks, axis=-1)
