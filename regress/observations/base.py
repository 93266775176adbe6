"""The protocol between a kind of data and a fit, and the list of observations that a fit is."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from regress.common import Array, Values
from regress.core import Data, Parameter
from regress.optimize.problem import Problem, side_by_side


class Comparison(NamedTuple):
    variable: str
    points: Array
    measured: Array
    calculated: Array

    def at(self, points: Array) -> "Comparison":
        own = among(self.points, [points])
        return Comparison(self.variable, self.points[own], self.measured[own], self.calculated[own])

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean((self.measured - self.calculated) ** 2)))

    @property
    def aae_percent(self) -> float:
        """Over the points whose measured value is not zero."""
        known = self.measured != 0
        if not known.any():
            return np.nan
        return float(100 * np.mean(np.abs(1 - self.calculated[known] / self.measured[known])))


def compare(data: Data, pairs: Mapping[str, tuple[Array, Array]]) -> list[Comparison]:
    """From measured and calculated values by variable, wherever both exist."""
    found = []
    for variable, (measured, calculated) in pairs.items():
        both = np.isfinite(measured) & np.isfinite(calculated)
        if both.any():
            found.append(Comparison(variable, data["point"][both], measured[both], calculated[both]))
    return found


def among(points: Array, others: Iterable[Array]) -> Array:
    """Which of these ids are in any of those arrays. For texts a set is much faster than `np.isin`."""
    known = {point for own in others for point in own.tolist()}
    return np.array([point in known for point in points.tolist()], bool)


class Observation(ABC):
    """The points of one kind of data, tied to the model that should explain them."""

    data: Data

    @cached_property
    def rows(self) -> Array:
        """For each residual, the row of its point."""
        return np.arange(len(self.data))

    @property
    def owners(self) -> Array:
        """For each residual, a number that it shares with those of the same measurement."""
        return self.rows

    @property
    @abstractmethod
    def objective(self) -> str:
        """What its residuals are, for the `fits` table."""

    @abstractmethod
    def residuals(self, values: Values) -> Array:
        """For values that follow the protocol of `regress.optimize.problem`."""

    @property
    def sketch(self) -> Callable[[Values], Array] | None:
        """If the residuals solve an equation: nearly the same without that."""
        return None

    @abstractmethod
    def compare(self, values: Values) -> list[Comparison]:
        """Measured beside calculated, for plain values."""


@dataclass
class Measurements(Observation):
    """One value a point, in the column `variable`."""

    data: Data
    variable: str
    calculate: Callable[[Values], Array]
    error: Array
    """Of each value, or of its logarithm."""
    logarithmic: bool = False
    """Whether `calculate` gives, and the residuals are in, the logarithm."""
    unsolved: float = np.nan
    """The gap that counts where the model has no value. NaN rules such parameters out."""

    @property
    def objective(self) -> str:
        return self.variable

    def residuals(self, values: Values) -> Array:
        measured = self.data[self.variable]
        gap = (np.log(measured) if self.logarithmic else measured) - self.calculate(values)
        return np.where(np.isfinite(gap), gap, self.unsolved) / self.error

    def compare(self, values: Values) -> list[Comparison]:
        calculated = np.exp(self.calculate(values)) if self.logarithmic else self.calculate(values)
        return compare(self.data, {self.variable: (self.data[self.variable], calculated)})


class Observations:
    """Everything that one fit is fitted to, or judged on."""

    def __init__(self, *parts: Observation) -> None:
        self.parts = [part for part in parts if len(part.data)]
        self.fitted = [part for part in self.parts if len(part.rows)]

    @property
    def objective(self) -> str:
        return " + ".join(part.objective for part in self.fitted if part.objective)

    def of_residuals(self, name: str) -> Array:
        """A column of the data, with an entry for each residual. A mask over it leaves points out of a refit."""
        return np.concatenate([part.data[name][part.rows] for part in self.fitted] or [np.zeros(0)])

    @cached_property
    def _weights(self) -> Array:
        return np.sqrt(np.nan_to_num(self.of_residuals("weight"), nan=1.0))

    def residuals(self, values: Values) -> Array:
        return self._weights * side_by_side([part.residuals(values) for part in self.fitted] or [np.zeros(0)])

    def _sketch(self, values: Values) -> Array:
        return self._weights * side_by_side([(part.sketch or part.residuals)(values) for part in self.fitted])

    def compare(self, values: Values) -> list[Comparison]:
        with np.errstate(all="ignore"):
            return [comparison for part in self.parts for comparison in part.compare(values)]

    def problem(
        self, parameters: Sequence[Parameter], starts: Values | None = None, pursued: int = 1
    ) -> Problem:
        owners = np.zeros(0, int)
        for part in self.fitted:
            last = owners.max(initial=-1)
            owners = np.append(owners, last + 1 + part.owners)
        sketch = self._sketch if any(part.sketch for part in self.fitted) else None
        return Problem(parameters, self.residuals, starts or {}, owners, pursued, sketch=sketch)
