"""Cp/R = A1 + A2 t + A3 t^2 + A4 t^3, with t = T/(100 K). Vilas-Boas et al. 2019, eq. 1."""

from dataclasses import replace

import numpy as np

from regress.core.common import Array, FitError, R, Values
from regress.core.data import Data
from regress.fits.base import (
    Fit,
    Prediction,
    Residuals,
    Stored,
    Task,
    compare,
    misfit_warning,
    relative_uncertainty,
    span,
)
from regress.fits.vapor_pressure import sigma_r
from regress.optimize.problem import Parameter, Problem, adjust
from regress.optimize.solver import solve

OPTIONS = {"phase": ("liquid", "ideal gas")}
DEFAULT_UNCERTAINTY = 0.01


def heat_capacity(T: Array, p: Values) -> Array:
    """In J/(mol K)."""
    t = T / 100
    return R * (p["A1"] + p["A2"] * t + p["A3"] * t**2 + p["A4"] * t**3)


def fit(task: Task) -> Fit:
    phase = task.options.own["phase"]
    data = task.data.where(task.data["phase"] == phase)
    if not len(data):
        raise FitError(f"no heat capacities of the {phase}; choose the phase with --option 'phase=ideal gas'")
    error = data["cp"] * relative_uncertainty(data, "cp", DEFAULT_UNCERTAINTY)
    parameters = [Parameter(f"A{k}", resolution=np.inf) for k in range(1, 5)]

    def misfit(values: Values) -> Array:
        return (data["cp"] - heat_capacity(data["T"], values)) / error

    def judge(points: Data) -> list[Residuals]:
        points = points.where(points["phase"] == phase)
        return compare(points, {"cp": (points["cp"], heat_capacity(points["T"], solution.values))})

    solution = solve(
        Problem(adjust(parameters, task.options.fix, task.options.free), misfit, {}, np.arange(len(data)))
    )
    residuals = judge(data)
    return Fit(
        solution,
        (replace(task.compounds[0], vapor_pressures=()),),
        f"cp of the {phase}",
        span(T=data["T"]),
        residuals,
        misfit_warning(residuals, {"cp": 2.0}),
        {label: judge(other) for label, other in task.checks.items()},
        derived=[sigma_r(residuals[0], solution)],
    )


def predict(stored: Stored, given: dict[str, Array]) -> Prediction:
    state = stored.conditions(given, "T")
    return Prediction(state, lambda values: {"cp": heat_capacity(state["T"], values)})
