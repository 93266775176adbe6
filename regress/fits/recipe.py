"""What a model that the user can ask for consists of, and how a stored fit of it predicts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from regress.common import Array, Evaluate
from regress.core import Finding, Parameter
from regress.fits.base import Fit, Task
from regress.fits.stored import State, Stored
from regress.models.activity.base import ActivityModel

Marks = list[tuple[Finding, Array]]
"""Each finding with a mask of the rows that it is about."""


class Prediction(NamedTuple):
    state: State
    """The conditions, completed with defaults."""
    evaluate: Evaluate
    marks: Callable[[dict[str, Array]], Marks] = lambda row: []
    """From the state and the results together."""
    labels: Mapping[str, Array] = {}
    """Further columns, which have no uncertainty."""
    determined: tuple[str, ...] | None = None
    """The symbols of the results that get an interval, if not all do."""
    unseen: Callable[[], dict[str, Array]] = dict
    """The `_lab_` intervals."""


class Scope(Enum):
    """What one fit covers."""

    PURE = auto()
    COMPOSITION = auto()
    ACTIVITY = auto()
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
    stored_as: str = ""
    """The model that its results are of, if not its own name."""

    @property
    def gives_vapor_pressure(self) -> bool:
        return self.scope is Scope.PURE and self.kinds[0] == "vapor_pressure"

    @property
    def uses_vapor_pressures(self) -> bool:
        return self.scope in (Scope.ACTIVITY, Scope.SOLVENT, Scope.MIXTURE)
