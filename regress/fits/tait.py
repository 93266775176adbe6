"""Tait coefficients for one composition."""

from dataclasses import replace

import numpy as np

from regress.core.common import CELSIUS, Array, FitError, Values, plural
from regress.core.data import Data
from regress.fits.base import Fit, Prediction, Residuals, Stored, Task, compare, derive, misfit_warning, span
from regress.models.pure import tait
from regress.optimize.problem import Parameter, Problem, adjust
from regress.optimize.solver import solve

# b0 and c0 trade off against each other, so 10 % on either already means that the data do not separate them.
PARAMETERS = (
    Parameter("a0", 0, "kg/m3"),
    Parameter("a1", 0, "kg/(m3 K)", resolution=0.1),
    Parameter("a2", 0, "kg/(m3 K2)", fixed=True),
    Parameter("b0", 0, "MPa", -100, 2e4, share=0.1),
    Parameter("b1", 0, "MPa/K", resolution=np.inf),
    Parameter("b2", 0, "MPa/K2", fixed=True),
    Parameter("c0", 0, "", 0.005, 20, share=0.1),
)
DEFAULT_UNCERTAINTY = 0.5  # kg/m3, where other points state theirs


def _starts(T: Array, P: Array, rho: Array) -> Values:
    """For a given B the equation is nearly linear in the rest."""
    t, starts = T - CELSIUS, []
    for B in np.geomspace(5, 3000, 12):
        design = np.column_stack([np.ones_like(t), t - t.mean(), np.log((B + P) / (B + tait.P0))])
        middle, slope, rise = np.linalg.lstsq(design, rho)[0]
        starts.append((middle - slope * t.mean(), slope, B, rise / middle))
    return dict(zip(("a0", "a1", "b0", "c0"), np.array(starts).T, strict=True))


def _compare(data: Data, values: Values) -> list[Residuals]:
    with np.errstate(invalid="ignore"):
        return compare(data, {"rho": (data["rho"], tait.density(data["T"], data["P"] / 1e6, values))})


def fit(task: Task) -> Fit:
    data = task.data.where(np.isfinite(task.data["P"]))
    T, P, rho = data["T"], data["P"] / 1e6, data["rho"]
    warnings, parameters = [], list(PARAMETERS)
    if not len(data):
        raise FitError(
            "the densities have no pressure; for one atmosphere pass --set 'P=0.1 MPa' and fix b0, b1 and c0"
        )
    if len(data) < len(task.data):
        warnings.append(f"{plural(len(task.data) - len(data), 'point')} left out: no pressure is given")
    if np.ptp(T) < 0.5:
        parameters = [replace(p, fixed=True) if p.name in ("a1", "b1") else p for p in parameters]
        warnings.append(f"the data are at one temperature, so the coefficients hold only at {T.mean():.2f} K")
    parameters = adjust(parameters, task.options.fix, task.options.free)
    if np.ptp(P) < 1 and any(p.name[0] in "bc" and not p.fixed for p in parameters):
        raise FitError(
            "the densities are at one pressure (they span less than 1 MPa), which says nothing about "
            "compressibility; Tait needs at least three pressures, or b0, b1 and c0 fixed"
        )
    error = np.where(data["u_rho"] > 0, data["u_rho"], DEFAULT_UNCERTAINTY)

    def misfit(values: Values) -> Array:
        return (rho - tait.density(T, P, values)) / error

    solution = solve(Problem(parameters, misfit, _starts(T, P, rho), np.arange(len(data)), 3))
    residuals = _compare(data, solution.values)
    if (unsolved := len(data) - sum(len(r.points) for r in residuals)) > 0:
        warnings.append(f"the equation has no value at {plural(unsolved, 'point')}, where B is negative")
    middle = np.array([(T.min() + T.max()) / 2]), np.array([(P.min() + P.max()) / 2])
    units = (
        {"expansivity": "1/K", "compressibility": "1/Pa"} if np.ptp(T) >= 0.5 else {"compressibility": "1/Pa"}
    )
    return Fit(
        solution,
        tuple(replace(compound, vapor_pressures=()) for compound in task.compounds),
        "rho",
        span(T=T, P=data["P"], x1=data["x1"]),
        residuals,
        warnings + misfit_warning(residuals, {"rho": 0.2}),
        {label: _compare(other, solution.values) for label, other in task.checks.items()},
        derived=derive(solution, lambda values: tait.properties(*middle, values), units),
    )


def predict(stored: Stored, given: dict[str, Array]) -> Prediction:
    state = stored.conditions(given, "T", "P")
    isothermal = stored.validity["T_max"] - stored.validity["T_min"] < 0.5 and not stored.values["a1"]

    def evaluate(values: Values) -> dict[str, Array]:
        found = tait.properties(state["T"], state["P"] / 1e6, values)
        return {name: column for name, column in found.items() if not (isothermal and name == "expansivity")}

    return Prediction(state, evaluate)
