"""k_ij of SAFT and PC-SAFT, from bubble pressures or else from densities. A pure compound goes to `eos`."""

from dataclasses import replace
from types import ModuleType

import numpy as np

from regress.core.common import ATMOSPHERE, Array, FitError, Values
from regress.core.compound import Compound
from regress.core.data import Data
from regress.fits import eos
from regress.fits.base import Fit, Prediction, Residuals, Stored, Task, compare, misfit_warning, span
from regress.optimize.problem import Parameter, Problem, adjust
from regress.optimize.search import minima
from regress.optimize.solver import solve

K_IJ = Parameter("k_ij", 0, "", -0.5, 0.5, i=1, j=2, symmetric=True, resolution=0.01)


def _density(
    equation: ModuleType, compounds: tuple[Compound, ...], x1: Array, T: Array, P: Array, p: Values
) -> Array:
    mass = x1 * eos.molar_mass(compounds[0]) + (1 - x1) * eos.molar_mass(compounds[1])
    return mass * equation.mixture_density(x1, T, np.nan_to_num(P, nan=ATMOSPHERE), p)


def fit(task: Task) -> Fit:
    if len(task.compounds) == 1:
        return eos.fit(task)
    equation, data = eos.EQUATIONS[task.model], task.data
    parameters = [
        replace(parameter, value=values[parameter.name], fixed=True, locked=True, i=i)
        for i, values in enumerate(task.pure, 1)
        for parameter in eos.parameters_of(task.model, (int(values.get("na", 0)), int(values.get("nb", 0))))
    ]
    parameters = adjust([*parameters, K_IJ], task.options.fix, task.options.free)

    def density(points: Data, values: Values) -> Array:
        found = _density(equation, task.compounds, points["x1"], points["T"], points["P"], values)
        return eos.liquid_only(found, points["rho"])

    mixed = data.where((data["x1"] > 0) & (data["x1"] < 1))
    variable = "P" if len(mixed.of_kind("vle")) else "rho"
    fitted = mixed.of_kind("vle" if variable == "P" else "density")
    if not len(fitted):
        raise FitError("too few points: the data hold only pure end points")

    def problem(points: Data, starts: Array) -> Problem:
        def misfit(values: Values) -> Array:
            if variable == "P":
                calculated = equation.bubble_pressure(points["x1"], points["T"], points["P"], values)
            else:
                calculated = density(points, values)
            return eos.weighted(points[variable], calculated, eos.error_of(points, variable))

        return Problem(parameters, misfit, {K_IJ.label: starts}, np.arange(len(points)))

    starts = np.linspace(-0.2, 0.3, 11)
    if not parameters[-1].fixed:
        starts = minima(problem(eos.thinned(fitted, 12), starts))[0][:, 0]
    solution = solve(problem(fitted, starts))

    def judge(points: Data) -> list[Residuals]:
        vle, densities = points.of_kind("vle"), points.of_kind("density")
        with np.errstate(all="ignore"):
            P, y1 = equation.bubble_point(vle["x1"], vle["T"], vle["P"], solution.values)
            rho = density(densities, solution.values)
        y = np.where((vle["x1"] > 0) & (vle["x1"] < 1), vle["y1"], np.nan)
        return compare(vle, {"P": (vle["P"], P), "y1": (y, y1)}) + compare(
            densities, {"rho": (densities["rho"], rho)}
        )

    residuals = judge(data)
    if not residuals:
        raise FitError("the model has no liquid at any of the points; check the parameters, names and units")
    warnings = eos.unsolved_warning(data, residuals) + misfit_warning(residuals, eos.POOR)
    if variable == "rho" and solution.free:
        warnings.append(
            "k_ij comes from densities, which hardly depend on it: do not use it for phase equilibria"
        )
    checks = {label: judge(other) for label, other in task.checks.items()}
    if len(mixed) < len(data):
        checks["without the pure ends"] = judge(mixed)
    compounds = tuple(replace(compound, vapor_pressures=()) for compound in task.compounds)
    validity = span(T=data["T"], P=data["P"], x1=data["x1"])
    return Fit(solution, compounds, f"ln {variable}", validity, residuals, warnings, checks)


def predict(stored: Stored, given: dict[str, Array]) -> Prediction:
    """At T and x1, the bubble point; with P as well, the liquid's density."""
    if len(stored.compounds) == 1:
        return eos.predict(stored, given)
    equation, state = eos.EQUATIONS[stored.model], stored.conditions(given, "x1", "T", optional=["P"])
    x1, T = state["x1"], state["T"]
    pure = [{key[:-1]: value for key, value in stored.values.items() if key[-1] == i} for i in "12"]
    with np.errstate(all="ignore"):
        first, second = (np.nan_to_num(equation.vapor_pressure(T, values), nan=1e7) for values in pure)

    def bubble(values: Values) -> tuple[Array, Array]:
        return equation.bubble_point(x1, T, x1 * first + (1 - x1) * second, values)

    def evaluate(values: Values) -> dict[str, Array]:
        if "P" in state:
            return {"rho": _density(equation, stored.compounds, x1, T, state["P"], values)}
        return dict(zip(("P", "y1"), bubble(values), strict=True))

    return Prediction(
        state,
        evaluate,
        lambda row: {"below the bubble pressure": row["P"] < 0.999 * bubble(stored.values)[0]},
    )
