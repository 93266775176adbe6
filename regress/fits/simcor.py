"""SimCor: one Clarke-Glew equation for vapour pressures and thermal data together.

Ruzicka and Majer 1994; Vilas-Boas et al. 2019, section 2.6.
"""

import numpy as np

from regress.core.common import Array, FitError, R, Values, plural
from regress.core.compound import Compound
from regress.core.data import Data
from regress.core.vapor_pressure import STANDARD_PRESSURE, THETA, clarke_glew
from regress.fits import vapor_pressure
from regress.fits.base import (
    Fit,
    Prediction,
    Residuals,
    Stored,
    Task,
    compare,
    derive,
    relative_uncertainty,
    span,
)
from regress.models.pure import volumes
from regress.optimize.problem import Parameter, Problem, adjust, side_by_side
from regress.optimize.solver import Solution, solve

KINDS = ("vapor_pressure", "heat_capacity", "vaporization_enthalpy")
OPTIONS = {"virial": False, "cp_below_Pa": 0.0, "cp_below_K": 0.0, "KH": 1.0, "KC": 1.0}
CUT = {False: 100.0, True: 1e4}  # Pa, without and with the virial correction
DEFAULT_UNCERTAINTY = 0.01
PARAMETERS = (
    Parameter("dG", 0, "J/mol", resolution=500),
    Parameter("dH", 0, "J/mol", share=0.1),
    Parameter("dCp", 0, "J/(mol K)", resolution=20),
    Parameter("dCp_dT", 0, "J/(mol K2)", resolution=0.3),
)


def thermal(T: Array, p: Values, real_vapor: Compound | None = None) -> tuple[Array, Array]:
    """The enthalpy of vaporisation, and Cp of the ideal gas minus Cp of the liquid, that the equation implies."""
    t = T - THETA
    H, C = p["dH"] + p["dCp"] * t + p["dCp_dT"] * t**2 / 2, p["dCp"] + p["dCp_dT"] * t
    if real_vapor is None:
        return H, C
    B, dB, d2B = (volumes.second_virial(real_vapor, T, order) for order in range(3))
    V = volumes.liquid_volume(real_vapor, T + 1e-20j)
    P, slope = np.exp(clarke_glew(T, p)), H / (R * T**2)
    curvature = slope**2 + C / (R * T**2) - 2 * slope / T
    correction = T * P * (d2B + 2 * slope * (dB - 1e20 * V.imag) + curvature * (B - V.real))
    return H * (1 + P * (B - V.real) / (R * T)), C + correction


def _differences(data: Data, gas: Data) -> Data:
    """The liquid's points, each with dCp from the ideal gas's heat capacity; NaN beyond the range of that."""
    from scipy.interpolate import PchipInterpolator

    liquid = data.where(data["phase"] == "liquid")
    at, which = np.unique(gas["T"], return_inverse=True)
    if len(at) < 2:
        return liquid
    mean = np.bincount(which, gas["cp"]) / np.bincount(which)
    cp_gas = PchipInterpolator(at, mean, extrapolate=False)(liquid["T"])
    gas_error = cp_gas * np.median(relative_uncertainty(gas, "cp", DEFAULT_UNCERTAINTY))
    error = np.hypot(liquid["cp"] * relative_uncertainty(liquid, "cp", DEFAULT_UNCERTAINTY), gas_error)
    return Data(liquid.columns | {"dCp": cp_gas - liquid["cp"], "u_dCp": error})


def _solve(task: Task, pressures: Data, enthalpies: Data, differences: Data, start: Values) -> Solution:
    own = task.options.own
    real = task.compounds[0] if own["virial"] and start else None
    ln_p, p_error = np.log(pressures["P"]), vapor_pressure.uncertainty(pressures)
    h_error = enthalpies["hvap"] * relative_uncertainty(enthalpies, "hvap", DEFAULT_UNCERTAINTY)

    def misfit(values: Values) -> Array:
        return side_by_side(
            [
                (ln_p - clarke_glew(pressures["T"], values)) / p_error,
                own["KH"] * (enthalpies["hvap"] - thermal(enthalpies["T"], values, real)[0]) / h_error,
                own["KC"]
                * (differences["dCp"] - thermal(differences["T"], values, real)[1])
                / differences["u_dCp"],
            ]
        )

    parameters = adjust(PARAMETERS, task.options.fix, task.options.free)
    return solve(
        Problem(parameters, misfit, start, np.arange(len(ln_p) + len(enthalpies) + len(differences)))
    )


def fit(task: Task) -> Fit:
    own, data = task.options.own, task.data
    pressures, enthalpies = data.of_kind(KINDS[0]), data.of_kind(KINDS[2])
    if not len(pressures):
        raise FitError("too few points: no vapour pressure is left")
    gas = data.where(data["phase"] == "ideal gas")
    liquid = _differences(data, gas)
    known = liquid.where(np.isfinite(liquid["dCp"]))
    cut, real = own["cp_below_Pa"] or CUT[own["virial"]], task.compounds[0] if own["virial"] else None
    # The cut needs a vapour pressure, so a first fit takes all thermal data and an ideal vapour.
    first = _solve(task, pressures, enthalpies, known, {}).values

    def low(points: Data) -> Array:
        return clarke_glew(points["T"], first) < np.log(cut)

    usable = low(known) & (known["T"] <= (own["cp_below_K"] or np.inf))
    # An enthalpy is far less sensitive to the vapour's volume: 1 % at about 20 kPa.
    warm = clarke_glew(enthalpies["T"], first) > np.log(2e4 if real is None else 5e5)
    used = (pressures, enthalpies.where(~warm), known.where(usable))
    solution = _solve(task, *used, first)

    def judge(pressures: Data, enthalpies: Data, differences: Data) -> list[Residuals]:
        H, C = (
            thermal(enthalpies["T"], solution.values, real)[0],
            thermal(differences["T"], solution.values, real)[1],
        )
        return [
            *vapor_pressure.pressures("clarke-glew", pressures, solution.values),
            *compare(enthalpies, {"hvap": (enthalpies["hvap"], H)}),
            *compare(differences, {"dCp": (differences["dCp"], C)}),
        ]

    residuals = judge(*used)
    checks = {"beyond the cut": judge(data.of_kind(), enthalpies.where(warm), known.where(~usable))}
    for label, other in task.checks.items():
        checks[label] = judge(other.of_kind(KINDS[0]), other.of_kind(KINDS[2]), _differences(other, gas))
    T = np.concatenate([points["T"] for points in used])
    compound, warnings = vapor_pressure.offer(task, "clarke-glew", solution, T, residuals[0])
    if not usable.any():
        cause = (
            f"none lies below {cut:g} Pa"
            if len(known)
            else "it needs those of both the liquid and the ideal gas"
        )
        warnings.append(f"no heat capacity is used ({cause}), so nothing checks the curvature")
    elif len(known) < len(liquid):
        count = plural(len(liquid) - len(known), "liquid heat capacity value")
        warnings.append(f"{count} left out: outside the temperatures of the ideal-gas ones")
    if warm.any():
        warnings.append(
            f"{plural(int(warm.sum()), 'enthalpy value')} left out: the vapour is too dense there"
        )
    reference = np.array([THETA])
    derived = derive(
        solution,
        lambda values: _vaporisation(reference, values, real),
        {"hvap": "J/mol", "svap": "J/(mol K)"},
    )
    return Fit(
        solution,
        (compound,),
        "simcor",
        span(T=T) | span(P=np.exp(clarke_glew(T, solution.values))),
        residuals,
        warnings,
        checks,
        derived=[vapor_pressure.sigma_r(residuals[0], solution), *derived],
    )


def _vaporisation(T: Array, values: Values, real: Compound | None) -> dict[str, Array]:
    """`svap` is the standard entropy of vaporisation, to the ideal gas at 100 kPa."""
    H, C = thermal(T, values, real)
    svap = H / T + R * (clarke_glew(T, values) - np.log(STANDARD_PRESSURE))
    if real:
        svap = svap + np.exp(clarke_glew(T, values)) * volumes.second_virial(real, T, 1)
    return {"hvap": H, "svap": svap, "dCp": C}


def predict(stored: Stored, given: dict[str, Array]) -> Prediction:
    plain = vapor_pressure.predict(stored, given)
    temperature = vapor_pressure.saturation_state(stored, given)[1]
    real = stored.compounds[0] if stored.options["virial"] else None

    def evaluate(values: Values) -> dict[str, Array]:
        return plain.evaluate(values) | _vaporisation(temperature(values), values, real)

    return Prediction(plain.state, evaluate) if real else plain._replace(evaluate=evaluate)
