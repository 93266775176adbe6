"""The one protocol between a kind of fit and the solver.

A problem's `residuals` gets parameter values by label. A fixed value is a number. A free one has the shape
(directions, trials, 1), so that it broadcasts against a row of points and one call serves every trial.

Jacobians come from the complex step: direction k carries a tiny imaginary part on free parameter k, and the
imaginary part of the residuals is then their derivative, exact to rounding. So a model needs no derivative
code, but it must stay analytic: compare and clip real parts only, and solve implicit equations on
`unperturbed` values before one Newton step with the complex ones.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from regress.core.common import Array, InputError, Values

STEP = 1e-30


@dataclass(frozen=True)
class Parameter:
    name: str
    value: float = 0.0
    unit: str = ""
    lower: float = -np.inf
    upper: float = np.inf
    fixed: bool = False
    i: int | None = None
    j: int | None = None
    symmetric: bool = False
    """Whether the value holds for j, i as well."""
    locked: bool = False
    """Whether it is part of the model's definition, which options cannot change."""
    resolution: float = 0.0
    """It counts as undetermined when its standard error exceeds both this and `share` of its value."""
    share: float = 0.5

    @property
    def label(self) -> str:
        return f"{self.name}{self.i or ''}{self.j or ''}"

    def answers_to(self, key: str) -> bool:
        mirrored = self.symmetric and key == f"{self.name}{self.j}{self.i}"
        return not self.locked and (key in (self.name, self.label) or mirrored)


def adjust(parameters: Sequence[Parameter], fix: Mapping[str, float], free: Iterable[str]) -> list[Parameter]:
    """Free and fix parameters by name (`b`) or label (`b12`). A label overrules a name."""
    requests: list[tuple[str, float | None]] = [*((key, None) for key in free), *fix.items()]
    adjusted = list(parameters)
    for parameter in parameters:
        keys = [key for key in fix if key != parameter.name and parameter.answers_to(key)]
        if len({fix[key] for key in keys}) > 1:
            raise InputError(f"{' and '.join(keys)} are one parameter, and are fixed at different values")
    for key, value in sorted(requests, key=lambda request: len(request[0])):
        if value is None and key in fix:
            raise InputError(f'the parameter "{key}" is both fixed and freed; keep one of the two')
        chosen = [k for k, parameter in enumerate(adjusted) if parameter.answers_to(key)]
        if not chosen:
            known = ", ".join(parameter.label for parameter in parameters if not parameter.locked)
            raise InputError(f'no parameter "{key}" to fix or free; this model has {known}')
        for k in chosen:
            kept = adjusted[k].value if value is None else value
            adjusted[k] = replace(adjusted[k], value=kept, fixed=value is not None)
    return adjusted


def unperturbed(values: Values) -> Values:
    """The values without their imaginary parts; the same object if they have none."""
    if not any(np.iscomplexobj(value) for value in values.values()):
        return values
    return {key: value[:1].real if np.iscomplexobj(value) else value for key, value in values.items()}


@dataclass(frozen=True)
class Problem:
    parameters: Sequence[Parameter]
    residuals: Callable[[Values], Array]
    starts: Values
    """Candidate values by label, a column each. A free parameter that is missing starts from its value."""
    points: Array
    """For each residual, a number for the point that it belongs to."""
    pursued: int = 1
    """How many of the starts are followed down to a minimum."""
    errors: str = "alike"
    """Of the residuals: `alike` in size, `known` to be 1, or `uneven` and related within a point."""
    loss: str = "linear"

    def starting(self, starts: Values, pursued: int) -> "Problem":
        return replace(self, starts=starts, pursued=pursued)

    @cached_property
    def free(self) -> list[Parameter]:
        return [parameter for parameter in self.parameters if not parameter.fixed]

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        return np.array([p.lower for p in self.free]), np.array([p.upper for p in self.free])

    def values(self, free: Iterable[Any]) -> dict[str, Any]:
        known = {parameter.label: parameter.value for parameter in self.parameters}
        return known | {parameter.label: value for parameter, value in zip(self.free, free, strict=True)}

    def evaluate(self, trials: Array) -> Array:
        """Residuals (trials, residuals) for free values (trials, parameters)."""
        with np.errstate(all="ignore"):
            r = self.residuals(self.values(trials.T[:, None, :, None]))
        return np.broadcast_to(r, (1, len(trials), len(self.points)))[0]

    def linearise(self, trials: Array) -> tuple[Array, Array]:
        """Residuals and their Jacobian (trials, residuals, parameters)."""
        count = len(self.free)
        perturbed = trials.T[:, None, :, None] + 1j * STEP * np.eye(count)[:, :, None, None]
        with np.errstate(all="ignore"):
            r = np.broadcast_to(
                self.residuals(self.values(perturbed)), (count, len(trials), len(self.points))
            )
        return r[0].real, np.moveaxis(r.imag, 0, -1) / STEP


def side_by_side(blocks: Sequence[Array]) -> Array:
    """Join blocks of residuals along the last axis, broadcasting the others."""
    lead = np.broadcast_shapes(*(block.shape[:-1] for block in blocks))
    return np.concatenate([np.broadcast_to(block, (*lead, block.shape[-1])) for block in blocks], axis=-1)


def by_differences(
    function: Callable[[dict[str, float]], Array], values: Values, step: float = 1e-5
) -> Array:
    """Serve the protocol with a function of plain numbers, by central differences.

    For the few calculations that cannot take complex numbers and have no derivatives of their own.
    """
    varied = [key for key, value in values.items() if np.ndim(value)]
    if not varied:
        return function(dict(values))
    trials = []
    for k in range(values[varied[0]].shape[1]):
        here = {**values, **{key: float(values[key][0, k, 0].real) for key in varied}}
        result = function(here)[None]
        for key in varied if np.iscomplexobj(values[varied[0]]) else ():
            above, below = (function(here | {key: here[key] + sign * step}) for sign in (1, -1))
            result = result + 1j * values[key][:, k].imag * np.nan_to_num(above - below) / (2 * step)
        trials.append(result)
    return np.stack(trials, axis=1)
