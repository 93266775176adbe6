"""What goes into a fit and what comes out of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from regress.core.common import Array, InputError, Values
from regress.core.compound import Compound
from regress.core.data import Data
from regress.inference.uncertainty import propagate
from regress.models.activity.nrtl import SOLVENT
from regress.optimize.solver import Solution


@dataclass(frozen=True)
class Options:
    objective: str | None = None
    fix: dict[str, float] = field(default_factory=dict)
    free: tuple[str, ...] = ()
    solvent: dict[str, float] = field(default_factory=lambda: dict(SOLVENT))
    own: dict[str, Any] = field(default_factory=dict)
    """The model's own options, with their defaults filled in."""


@dataclass(frozen=True)
class Task:
    """Everything that one fit depends on. Component k of the data is `compounds[k - 1]`."""

    model: str
    compounds: tuple[Compound, ...]
    data: Data
    options: Options = field(default_factory=Options)
    checks: dict[str, Data] = field(default_factory=dict)
    """Data by label that the finished fit is judged on, whether or not it was fitted to them."""
    pure: tuple[dict[str, float], ...] = ()
    """For a mixture under an equation of state: each component's parameters."""


class Residuals(NamedTuple):
    variable: str
    points: Array
    measured: Array
    calculated: Array

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean((self.measured - self.calculated) ** 2)))

    @property
    def aae_percent(self) -> float:
        """Over the points whose measured value is not zero."""
        known = self.measured != 0
        return (
            float(100 * np.mean(np.abs(1 - self.calculated[known] / self.measured[known])))
            if known.any()
            else np.nan
        )


def compare(data: Data, pairs: Mapping[str, tuple[Array, Array]]) -> list[Residuals]:
    """Residuals from measured and calculated values by variable, wherever both exist."""
    found = []
    for variable, (measured, calculated) in pairs.items():
        both = np.isfinite(measured) & np.isfinite(calculated)
        if both.any():
            found.append(Residuals(variable, data["point"][both], measured[both], calculated[both]))
    return found


def span(**columns: Array) -> dict[str, float]:
    """`T_min`, `T_max` and so on, from the values that exist."""
    known = {name: column[np.isfinite(column)] for name, column in columns.items()}
    return {
        f"{name}_{end}": float(pick(column))
        for name, column in known.items()
        if len(column)
        for end, pick in (("min", np.min), ("max", np.max))
    }


class Derived(NamedTuple):
    property: str
    value: float
    stderr: float
    unit: str


def derive(
    solution: Solution, evaluate: Callable[[Values], dict[str, Array]], units: Mapping[str, str]
) -> list[Derived]:
    """Single values that follow from the parameters, with their standard errors."""
    with np.errstate(all="ignore"):
        values, errors = propagate(evaluate, solution.values, list(solution.stderr), solution.covariance)
    return [Derived(name, values[name].item(), errors[name].item(), unit) for name, unit in units.items()]


def relative_uncertainty(data: Data, name: str, default: float) -> Array:
    """The stated one, or else `default`."""
    return np.where(data[f"u_{name}"] > 0, data[f"u_{name}"] / np.abs(data[name]), default)


def misfit_warning(residuals: Sequence[Residuals], limits: dict[str, float]) -> list[str]:
    """Name the variables whose AAE exceeds its limit in percent."""
    poor = [r for r in residuals if r.aae_percent > limits.get(r.variable, np.inf)]
    if not poor:
        return []
    return ["poor fit: AAE is " + ", ".join(f"{r.aae_percent:.3g} % in {r.variable}" for r in poor)]


@dataclass
class Fit:
    solution: Solution
    compounds: tuple[Compound, ...]
    """As used: each with the one vapour-pressure equation that the parameters depend on, or none."""
    objective: str
    validity: dict[str, float]
    residuals: list[Residuals]
    warnings: list[str] = field(default_factory=list)
    checks: dict[str, list[Residuals]] = field(default_factory=dict)
    volatility: dict[str, Any] | None = None
    derived: list[Derived] = field(default_factory=list)
    held_out: float | None = None
    """For a fit that can be ranked against others: see `regress.resampling.held_out`."""
    distances: tuple[Array, Array, Array] | None = None
    """Of a likelihood fit: the points, their distances and their limits."""


@dataclass(frozen=True)
class Stored:
    """A fit as it is read back from a result folder."""

    model: str
    compounds: tuple[Compound, ...]
    options: dict[str, Any]
    values: dict[str, float]
    validity: dict[str, float]

    def conditions(
        self, given: dict[str, Array], *takes: str, optional: Sequence[str] = ()
    ) -> dict[str, Array]:
        """The given conditions side by side. One that is missing runs across the data's range."""
        for name in given.keys() - {*takes, *optional}:
            raise InputError(f"this model takes {' and '.join([*takes, *optional])}, not {name}")
        state = dict(given)
        for name in (name for name in takes if name not in given):
            if f"{name}_min" not in self.validity:
                raise InputError(f"this model needs {name}")
            ends = self.validity[f"{name}_min"], self.validity[f"{name}_max"]
            listed = any(len(column) > 1 for column in state.values())
            state[name] = np.array([sum(ends) / 2]) if listed else np.unique(np.linspace(*ends, 5))
        return Prediction.aligned(state)


class Prediction(NamedTuple):
    state: dict[str, Array]
    """The conditions, completed with defaults."""
    evaluate: Callable[[Values], dict[str, Array]]
    notes: Callable[[dict[str, Array]], dict[str, Array]] = lambda row: {}
    """From the state and the results together: each caution, with a mask of the rows that it applies to."""

    @staticmethod
    def aligned(state: dict[str, Array]) -> dict[str, Array]:
        """Repeat single values to the length of the lists, which are read side by side."""
        lengths = {name: len(column) for name, column in state.items() if len(column) > 1}
        if len(set(lengths.values())) > 1:
            counts = ", ".join(f"{name} has {count}" for name, count in lengths.items())
            raise InputError(f"lists of conditions are read side by side and must be equally long: {counts}")
        return dict(zip(state, np.broadcast_arrays(*state.values()), strict=True))


@dataclass(frozen=True)
class Recipe:
    """One model that the user can ask for."""

    scope: Literal["binary", "solvent", "pure", "composition", "equation of state", "mixture"]
    """What one fit covers: see `stillroom.selection`."""
    kinds: tuple[str, ...]
    """The kinds of measurement that it uses. A pure compound must have the first."""
    fit: Callable[[Task], Fit]
    predict: Callable[[Stored, dict[str, Array]], Prediction]
    objectives: tuple[str, ...] = ()
    options: Mapping[str, bool | float | tuple[str, ...]] = field(default_factory=dict)
    """Its own options: a default, or the choices with the default first."""

    @property
    def gives_vapor_pressure(self) -> bool:
        return self.scope == "pure" and self.kinds[0] == "vapor_pressure"
