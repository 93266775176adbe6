"""Antoine, Riedel, Wagner and Cox equations fitted to vapour pressures."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from regress.core.common import ATMOSPHERE, Array, FitError, R, Values
from regress.core.compound import Compound
from regress.core.data import Data
from regress.core.vapor_pressure import EQUATIONS, VaporPressure
from regress.fits.base import (
    Derived,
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
from regress.optimize.problem import Parameter, Problem, adjust
from regress.optimize.solver import Solution, solve

DEFAULT_UNCERTAINTY = 0.01
POOR = {"P": 5.0}
Form = tuple[list[Parameter], Values]


def _line(u: Array, ln_p: Array) -> tuple[float, float]:
    """Intercept and slope of ln p against u; a typical slope if the data are at one temperature."""
    slope = np.polyfit(u - u.mean(), ln_p, 1)[0] if np.ptp(u) > 0 else -5000.0
    return float(ln_p.mean() - slope * u.mean()), float(slope)


def _flexible(name: str, value: float = 0.0, unit: str = "", fixed: bool = False) -> Parameter:
    """A coefficient with no meaning of its own, whose large standard error is no fault."""
    return Parameter(name, value, unit, fixed=fixed, resolution=np.inf)


def _antoine(task: Task, T: Array, ln_p: Array) -> Form:
    C = np.array([task.options.fix["C"]]) if "C" in task.options.fix else np.linspace(-0.6, 0.1, 8) * T.min()
    intercept, slope = np.array([_line(1 / (T + c), ln_p) for c in C]).T / np.log(10)
    shift = Parameter("C", 0, "K", -0.9 * T.min(), 200, resolution=30)
    return [_flexible("A"), _flexible("B", 0, "K"), shift], {"A": intercept, "B": -slope, "C": C}


def _riedel(task: Task, T: Array, ln_p: Array) -> Form:
    A, B = _line(1 / T, ln_p)
    few = (len(np.unique(T)) < 12 or np.ptp(T) < 100) and not {"D", "E"} & {*task.options.free}
    power = Parameter("E", 0 if few else 2, "", 0, 8, fixed=True, resolution=np.inf)
    return [_flexible("A", A), _flexible("B", B, "K"), _flexible("C"), _flexible("D", fixed=few), power], {}


def _wagner(task: Task, T: Array, ln_p: Array) -> Form:
    compound = task.compounds[0]
    Tc = task.options.fix.get("Tc", compound.Tc)
    if not Tc or T.max() > Tc + 0.5:
        cause = (
            f"the data reach {T.max():.1f} K, above Tc = {Tc:.1f} K"
            if Tc
            else "no critical temperature is known"
        )
        raise FitError(f"{cause}; give Wagner's equation one with --fix Tc=KELVIN, or fit another equation")
    critical = [
        Parameter("Tc", Tc, "K", min(T.max(), Tc), 2 * Tc, fixed=True),
        Parameter("Pc", compound.Pc or 3e6, "Pa", 1e5, 1e8, fixed=bool(compound.Pc)),
    ]
    return [_flexible("A", -7.0), *map(_flexible, "BCD"), *critical], {}


def _cox(task: Task, T: Array, ln_p: Array) -> Form:
    intercept, slope = _line(1 / T, ln_p)
    P0 = task.options.fix.get("P0", ATMOSPHERE)
    T0 = float(np.clip(slope / (np.log(P0) - intercept), 5, 5000))
    parameters = [
        _flexible("A0", np.log(max(-slope, 1.0) / T0)),
        _flexible("A1", 0, "1/K"),
        _flexible("A2", 0, "1/K2"),
        Parameter("T0", T0, "K", 1, 1e4),
        Parameter("P0", P0, "Pa", fixed=True),
    ]
    return parameters, {}


FORMS: dict[str, Callable[[Task, Array, Array], Form]] = {
    "antoine": _antoine,
    "riedel": _riedel,
    "wagner": _wagner,
    "cox": _cox,
}


def uncertainty(data: Data) -> Array:
    """Of ln p: the stated ones of P and T together, or else 1 %."""
    T = data["T"]
    slope = _line(1 / T, np.log(data["P"]))[1] / T**2
    return np.hypot(relative_uncertainty(data, "P", DEFAULT_UNCERTAINTY), slope * np.nan_to_num(data["u_T"]))


def pressures(equation: str, data: Data, values: Values) -> list[Residuals]:
    with np.errstate(all="ignore"):
        return compare(data, {"P": (data["P"], np.exp(EQUATIONS[equation](data["T"], values)))})


def sigma_r(residuals: Residuals, solution: Solution) -> Derived:
    """The standard deviation of the logarithms, with N - P degrees of freedom."""
    freedom = len(residuals.points) - len(solution.free)
    total = np.sum(np.log(residuals.measured / residuals.calculated) ** 2)
    return Derived("sigma_r", float(np.sqrt(total / freedom)) if freedom > 0 else np.nan, np.nan, "")


def offer(
    task: Task, equation: str, solution: Solution, T: Array, fitted: Residuals
) -> tuple[Compound, list[str]]:
    """The compound with the fitted equation, for other fits to use, and the warnings about that equation."""
    low, high = float(T.min()), float(T.max())
    warnings = misfit_warning([fitted], POOR)
    with np.errstate(all="ignore"):
        if not (np.diff(EQUATIONS[equation](np.linspace(low - 1, high + 1, 50), solution.values)) > 0).all():
            warnings.append("the equation does not rise with temperature over the whole range of the data")
    caution = f"rests on a doubtful fit ({warnings[0]})" if warnings else ""
    source = f"{task.model} fitted to this study's measurements"
    found = VaporPressure(equation, solution.values, low, high, "fitted", source, caution)
    return replace(task.compounds[0], vapor_pressures=(found,)), warnings


def fit(task: Task) -> Fit:
    data, equation = task.data, task.model
    T, ln_p, error = data["T"], np.log(data["P"]), uncertainty(data)
    parameters, starts = FORMS[equation](task, T, ln_p)

    def misfit(values: Values) -> Array:
        return (ln_p - EQUATIONS[equation](T, values)) / error

    parameters = adjust(parameters, task.options.fix, task.options.free)
    solution = solve(Problem(parameters, misfit, starts, np.arange(len(T)), 2))
    residuals = pressures(equation, data, solution.values)
    if not residuals or len(residuals[0].points) < len(T) or not residuals[0].calculated.all():
        raise FitError("the equation has no finite value at some of the points; check the fixed coefficients")
    compound, warnings = offer(task, equation, solution, T, residuals[0])
    checks = {label: pressures(equation, other, solution.values) for label, other in task.checks.items()}
    validity, derived = span(T=T, P=data["P"]), [sigma_r(residuals[0], solution)]
    return Fit(solution, (compound,), "ln P", validity, residuals, warnings, checks, derived=derived)


def saturation_state(
    stored: Stored, given: dict[str, Array]
) -> tuple[dict[str, Array], Callable[[Values], Array]]:
    """The conditions, and the temperature for given parameters: as given, or the boiling point at the given P."""
    state = stored.conditions(given, "P" if "P" in given and "T" not in given else "T")
    ln_p = EQUATIONS[stored.compounds[0].vapor_pressure.equation]

    def temperature(values: Values) -> Array:
        if "T" in state:
            return state["T"]
        T = np.full(len(state["P"]), stored.validity["T_max"])
        for _ in range(50):
            excess = ln_p(T + 1e-20j, values) - np.log(state["P"])
            T = T / (1 + np.clip(excess.real / (1e20 * excess.imag * T), -0.1, 0.1))
        return np.where(np.abs(excess.real) < 1e-9, T, np.nan)

    return state, temperature


def predict(stored: Stored, given: dict[str, Array]) -> Prediction:
    state, temperature = saturation_state(stored, given)
    equation = EQUATIONS[stored.compounds[0].vapor_pressure.equation]

    def evaluate(values: Values) -> dict[str, Array]:
        T = temperature(values)
        ln_p = equation(T + 1e-20j, values)
        found = {"P": np.exp(ln_p.real)} if "T" in state else {"T": T}
        return found | {"hvap": R * T**2 * 1e20 * ln_p.imag}

    def notes(row: dict[str, Array]) -> dict[str, Array]:
        return {
            "hvap takes the vapour as ideal, which is 1 % or more too high here": row["P"] > 2e4,
            "above the critical temperature": row["T"] > (stored.compounds[0].Tc or np.inf),
        }

    return Prediction(state, evaluate, notes)
