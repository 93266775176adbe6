"""Tait coefficients for one composition."""

from dataclasses import replace

import numpy as np

from regress.core.common import Array, Values, plural
from regress.core.data import Data, span
from regress.core.findings import FitError, warning
from regress.fits.base import Fit, Task, derive, poor_fit
from regress.fits.recipe import Prediction, State, Stored
from regress.inference.uncertainty import excuse
from regress.models.pure import tait
from regress.observations.base import Observations
from regress.observations.density import densities
from regress.optimize.solver import solve

ISOTHERMAL = 0.5  # K
FIRM = (
    0.25  # in the logarithm of the compressibility: what loose coefficients may leave open without a warning
)


def _observe(data: Data) -> Observations:
    return Observations(densities(tait.density, data))


def fit(task: Task) -> Fit:
    data = task.data.where(np.isfinite(task.data["P"]))
    if not len(data):
        raise FitError(
            "missing-data",
            "the densities have no pressure; for one atmosphere pass --set 'P=0.1 MPa' and fix b0, b1 and c0",
        )
    T, P = data["T"], data["P"] / 1e6
    findings, parameters, units = [], list(tait.PARAMETERS), {"expansivity": "1/K", "compressibility": "1/Pa"}
    if len(data) < len(task.data):
        findings.append(
            warning(
                "left-out", f"{plural(len(task.data) - len(data), 'point')} left out: no pressure is given"
            )
        )
    if np.ptp(T) < ISOTHERMAL:
        parameters = [replace(p, fixed=True) if p.name in tait.OF_TEMPERATURE else p for p in parameters]
        text = f"the data are at one temperature, so the coefficients hold only at {T.mean():.2f} K"
        findings.append(warning("narrow-data", text))
        del units["expansivity"]
    parameters = task.options.adjusted(parameters)
    if np.ptp(P) < 1 and any(p.name in tait.OF_PRESSURE and not p.fixed for p in parameters):
        raise FitError(
            "missing-data",
            "the densities are at one pressure (they span less than 1 MPa), which says nothing about "
            "compressibility; Tait needs at least three pressures, or b0, b1 and c0 fixed",
        )
    observed = _observe(data)
    solution = solve(observed.problem(parameters, tait.starts(T, P, data["rho"]), 3))
    excuse(
        solution,
        lambda values: np.log(tait.properties(T, P, values)["compressibility"]),
        FIRM,
        "the compressibility",
    )
    comparisons = observed.compare(solution.values)
    if unsolved := len(data) - sum(len(c.points) for c in comparisons):
        text = f"the equation has no value at {plural(unsolved, 'point')}, where B is negative"
        findings.append(warning("no-solution", text))
    middle = np.array([(T.min() + T.max()) / 2]), np.array([(P.min() + P.max()) / 2])
    return Fit(
        solution,
        task.system.without_vapor_pressures(),
        "rho",
        span(T=T, P=data["P"], x1=data["x1"]),
        comparisons,
        findings + poor_fit(comparisons, {"rho": 0.2}),
        task.judge(_observe, solution.values),
        derived=derive(solution, lambda values: tait.properties(*middle, values), units),
    )


def survey(stored: Stored) -> list[State]:
    return [stored.mesh(T=5, P=5)]


def predict(stored: Stored, given: State) -> Prediction:
    state = stored.conditions(given, "T", "P")
    isothermal = np.ptp(stored.ends("T")) < ISOTHERMAL and not stored.values["a1"]

    def evaluate(values: Values) -> dict[str, Array]:
        found = tait.properties(state["T"], state["P"] / 1e6, values)
        if isothermal:
            del found["expansivity"]
        return found

    return Prediction(state, evaluate)
