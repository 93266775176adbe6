"""What a model that the user can ask for consists of, and how a stored fit of it predicts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from regress.common import Array, Evaluate, InputError
from regress.core import Finding, Parameter, System
from regress.fits.base import Fit, Task
from regress.models.activity.base import ActivityModel

State = dict[str, Array]
"""Conditions by name (`T`, `P`, `x1`, ...), read side by side."""
Marks = list[tuple[Finding, Array]]
"""Each finding with a mask of the rows that it is about."""


def aligned(state: State) -> State:
    """Repeat single values to the length of the lists."""
    lengths = {name: len(column) for name, column in state.items() if len(column) > 1}
    if len(set(lengths.values())) > 1:
        counts = ", ".join(f"{name} has {count}" for name, count in lengths.items())
        raise InputError(f"lists of conditions are read side by side and must be equally long: {counts}")
    return dict(zip(state, np.broadcast_arrays(*state.values()), strict=True))


@dataclass(frozen=True)
class Stored:
    """A fit as it is read back from a result folder."""

    model: str
    system: System
    options: dict[str, Any]
    values: dict[str, float]
    validity: dict[str, float]

    def ends(self, name: str) -> tuple[float, float]:
        if f"{name}_min" not in self.validity:
            raise InputError(f"this model needs {name}")
        return self.validity[f"{name}_min"], self.validity[f"{name}_max"]

    def conditions(self, given: State, *takes: str, optional: Sequence[str] = ()) -> State:
        """The given conditions side by side. One that is missing runs across the data's range."""
        known = dict.fromkeys([*takes, *optional])
        if others := sorted(given.keys() - known):
            raise InputError(f"this model takes {' and '.join(known)}, not {others[0]}")
        state = dict(given)
        for name in (name for name in takes if name not in given):
            listed = any(len(column) > 1 for column in state.values())
            ends = self.ends(name)
            state[name] = np.array([np.mean(ends)]) if listed else np.unique(np.linspace(*ends, 5))
        return aligned(state)

    def mesh(self, **counts: int) -> State:
        """Every combination of evenly spaced conditions across the data's range, its ends included."""
        axes = [np.unique(np.linspace(*self.ends(name), count)) for name, count in counts.items()]
        return dict(zip(counts, np.array(list(product(*axes))).T, strict=True))


class Prediction(NamedTuple):
    state: State
    """The conditions, completed with defaults."""
    evaluate: Evaluate
    marks: Callable[[dict[str, Array]], Marks] = lambda row: []
    """From the state and the results together."""


class Scope(Enum):
    """What one fit covers."""

    PURE = auto()
    COMPOSITION = auto()
    BINARY = auto()
    SOLVENT = auto()
    MIXTURE = auto()
    EQUATION_OF_STATE = auto()


@dataclass(frozen=True)
class Recipe:
    scope: Scope
    kinds: tuple[str, ...]
    """The kinds of measurement that it uses. A pure compound must have the first."""
    fit: Callable[[Task], Fit]
    predict: Callable[[Stored, State], Prediction]
    survey: Callable[[Stored], list[State]] = lambda stored: [stored.mesh(T=21)]
    """Conditions that cover a fit's whole range, for comparing two fits."""
    objectives: tuple[str, ...] = ()
    options: Mapping[str, bool | float | tuple[str, ...]] = field(default_factory=dict)
    """Its own options: a default, or the choices with the default first."""
    terms: tuple[Parameter, ...] = ()
    """The parameters whose labels end in the numbers of components. Any other label is only a name."""
    activity: ActivityModel | None = None

    @property
    def gives_vapor_pressure(self) -> bool:
        return self.scope is Scope.PURE and self.kinds[0] == "vapor_pressure"

    @property
    def uses_vapor_pressures(self) -> bool:
        return self.scope in (Scope.BINARY, Scope.SOLVENT, Scope.MIXTURE)
