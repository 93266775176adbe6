"""What goes into a fit and what comes out of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from regress.common import Array, Evaluate, Values
from regress.core import Data, Finding, Key, Parameter, System, adjust, quantity, symbol, warning
from regress.equilibrium.solvent import Pair
from regress.fits.stored import Range, Stored
from regress.inference.uncertainty import propagate
from regress.inference.unseen import Trust
from regress.observations.base import Comparison, Observations
from regress.optimize.solver import Solution

ONLY_ENDS = "too-few-points", "too few points: the data hold only pure end points"


@dataclass(frozen=True)
class Options:
    objective: str | None = None
    fix: dict[Key, float] = field(default_factory=dict)
    free: tuple[Key, ...] = ()
    solvent: Pair = field(default_factory=dict)
    own: dict[str, Any] = field(default_factory=dict)
    """The model's own options, with their defaults filled in."""

    def adjusted(self, parameters: Sequence[Parameter]) -> list[Parameter]:
        return adjust(parameters, self.fix, self.free)


@dataclass(frozen=True)
class Task:
    """Everything that one fit depends on. Component k of the data is `system[k - 1]`."""

    model: str
    system: System
    data: Data
    options: Options = field(default_factory=Options)
    checks: dict[str, Data] = field(default_factory=dict)
    """Data by label that the finished fit is judged on, whether or not it was fitted to them."""
    pure: tuple[dict[str, float], ...] = ()
    """For a mixture under an equation of state: each component's parameters."""
    basis: tuple[Stored, ...] = ()
    """For a mixture under an activity model: the fits whose pairs it holds."""
    doubts: tuple[Finding, ...] = ()
    """About the data and the fits that this one rests on."""
    pure_points: tuple[Data, ...] = ()
    """For a mixture under an activity model: each component's points as a pure liquid, from elsewhere in the input.

    The columns are T, P, kind, source and point. There are no rows if an evaluated or the user's equation covers the fit.
    """
    gas: Data | None = None
    """For SimCor: calculated ideal-gas heat capacities, as T, cp and u_cp. One error runs through them all."""

    def judge(self, observe: Callable[[Data], Observations], values: Values) -> dict[str, list[Comparison]]:
        return {label: observe(data).compare(values) for label, data in self.checks.items()}


class Derived(NamedTuple):
    property: str
    value: float
    stderr: float
    unit: str


def derive(
    solution: Solution, evaluate: Evaluate, units: Mapping[str, str] | None = None, together: bool = False
) -> list[Derived]:
    """Single values that follow from the parameters, with their standard errors. See `slopes` for `together`."""
    with np.errstate(all="ignore"):
        values, errors = propagate(
            evaluate, solution.values, list(solution.stderr), solution.covariance, together
        )
    units = units or {name: quantity(name).unit for name in values}
    return [Derived(name, values[name].item(), errors[name].item(), unit) for name, unit in units.items()]


def sigma_r(comparison: Comparison, solution: Solution) -> Derived:
    """The standard deviation of the logarithms, with N - P degrees of freedom."""
    freedom = len(comparison.points) - len(solution.free)
    with np.errstate(invalid="ignore", divide="ignore"):
        total = np.sum(np.log(comparison.measured / comparison.calculated) ** 2)
    return Derived("sigma_r", float(np.sqrt(total / freedom)) if freedom > 0 else np.nan, np.nan, "")


def poor_fit(comparisons: Sequence[Comparison], limits: Mapping[str, float]) -> list[Finding]:
    """Name the variables whose AAE exceeds its limit in percent."""
    poor = [c for c in comparisons if c.aae_percent > limits.get(symbol(c.variable), np.inf)]
    errors = ", ".join(f"{c.aae_percent:.3g} % in {c.variable}" for c in poor)
    return [warning("poor-fit", f"poor fit: AAE is {errors}")] if poor else []


@dataclass
class Fit:
    solution: Solution
    system: System
    """As used: each compound with the one vapour-pressure equation that the parameters depend on, or none."""
    objective: str
    validity: dict[str, float]
    comparisons: list[Comparison]
    findings: list[Finding] = field(default_factory=list)
    checks: dict[str, list[Comparison]] = field(default_factory=dict)
    volatility: dict[str, Any] | None = None
    derived: list[Derived] = field(default_factory=list)
    ranges: list[Range] = field(default_factory=list)
    held_out: float | None = None
    """For a fit that can be ranked against others: see `regress.inference.resampling.held_out`."""
    distances: tuple[Array, Array, Array] | None = None
    """Of a likelihood fit: the points, their distances and their limits."""
    trust: Trust | None = None
    options: dict[str, Any] | None = None
    """As they were used, if the fit chose any itself."""
