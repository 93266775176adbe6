"""NRTL-0, NRTL-B and NRTL-T: one compound (1) in ethanol (2) + water (3). Puentes et al. 2018."""

from typing import Any

import numpy as np

from regress.core.common import ATMOSPHERE, Array, FitError, Values
from regress.core.compound import Compound
from regress.core.data import Data
from regress.equilibrium.mixture import Bubble
from regress.fits import activity, vle
from regress.fits.base import Fit, Residuals, Task, compare, misfit_warning, span
from regress.fits.mixture import SOLVENT_RANGE, assemble, prepare, pressure_warning
from regress.inference.resampling import held_out, settle_uncertainty
from regress.models.activity import nrtl


def solvent_bubble(
    ethanol: Compound, water: Compound, pair: Values, x_ethanol: Array, P: Array, own: Values | None = None
) -> Bubble:
    """Bubble points of the solvent alone; `pair` holds its parameters as those of components 2 and 3."""
    solvent = assemble(
        "nrtl", [compound.for_range(*SOLVENT_RANGE) for compound in (ethanol, water)], own or {}
    )
    values = {key.replace("2", "1").replace("3", "2"): pair[key] for key in nrtl.SOLVENT}
    with np.errstate(all="ignore"):
        return solvent.bubble_temperature([x_ethanol, 1 - x_ethanol], P, values, 360.0)


class DilutePoints:
    """Volatilities at high dilution, where the solvent alone sets T and is solved once."""

    def __init__(
        self, compounds: tuple[Compound, ...], pair: Values, x_ethanol: Array, P: Array, own: Values
    ) -> None:
        self.x = np.array([0 * x_ethanol, x_ethanol, 1 - x_ethanol])
        self.solvent = solvent_bubble(compounds[1], compounds[2], pair, x_ethanol, P, own)
        if not np.isfinite(self.solvent.T).all():
            worst = P[~np.isfinite(self.solvent.T)][0]
            raise FitError(f"ethanol + water has no bubble point at {worst / 1e3:g} kPa; check the unit of P")
        self.mixture, self.warnings = prepare("nrtl", compounds, np.ones_like(self.x), self.solvent.T, own)

    def volatilities(self, values: Values) -> dict[str, Array]:
        K = self.mixture.bubble_pressure(self.x, self.solvent.T, values).K
        return {"K1": K[0], "alpha_ethanol": K[0] / K[1], "alpha_water": K[0] / K[2]}

    def measured(self, data: Data) -> dict[str, Array]:
        """Where a row gives only K or only alpha, the solvent's K_ethanol supplies the other."""
        K_ethanol, K_water = self.solvent.K
        K = np.where(np.isfinite(data["K1"]), data["K1"], data["alpha_ethanol"] * K_ethanol)
        alpha = np.where(np.isfinite(data["alpha_ethanol"]), data["alpha_ethanol"], K / K_ethanol)
        return {"K1": data["K1"], "alpha_ethanol": alpha, "alpha_water": K / K_water}

    def compare(self, data: Data, values: Values) -> list[Residuals]:
        calculated = self.volatilities(values)
        return compare(
            data, {name: (column, calculated[name]) for name, column in self.measured(data).items()}
        )


def fit_dilute(task: Task) -> Fit:
    """NRTL-0: least squares in the volatility relative to ethanol. Eq. 26."""
    points = DilutePoints(
        task.compounds, task.options.solvent, task.data["x_ethanol"], task.data["P"], task.options.own
    )
    alpha = points.measured(task.data)["alpha_ethanol"]

    def misfit(values: Values) -> Array:
        return alpha - points.volatilities(values)["alpha_ethanol"]

    T = float(np.mean(points.solvent.T))
    solution = activity.regress("nrtl", task.compounds, T, task.options, misfit, points=np.arange(len(alpha)))
    # Errors in a volatility are relative, and the objective is never near quadratic in these parameters.
    choice = task.options.own["uncertainty"].replace("auto", "bootstrap")
    settle_uncertainty(solution, choice, noise=points.volatilities(solution.values)["alpha_ethanol"])
    residuals = points.compare(task.data, solution.values)
    warnings = points.warnings + pressure_warning(task.data["P"], points.mixture)
    warnings += misfit_warning(residuals, {"alpha_ethanol": 20.0})
    validity = span(T=points.solvent.T, P=task.data["P"], x1=points.x[0], x2=points.x[1])
    if validity["x2_min"] > 0.1 or validity["x2_max"] < 0.9:
        warnings.append(
            f"the data span x_ethanol = {validity['x2_min']:.3g} to {validity['x2_max']:.3g}, "
            "so the volatility ranges and the class, which cover 0 to 1, are extrapolated"
        )
    fit = Fit(solution, points.mixture.compounds, "alpha_ethanol", validity, residuals, warnings)
    fit.held_out = held_out(solution, task.data["source"])
    return finish(task, fit)


def fit_binaries(task: Task) -> Fit:
    """NRTL-B: the compound's binaries with ethanol and with water."""
    x = task.data.fractions("x", 3)
    for solvent, fraction in zip(task.compounds[1:], x[1:], strict=True):
        if not (((x[0] > 0) | (task.data["solute"] == 1)) & (fraction > 0)).any():
            raise FitError(
                f"no data for {task.compounds[0].name} + {solvent.name}; "
                "NRTL-B needs the binaries with both ethanol and water"
            )
    fit = vle.fit(task)
    fit.validity |= {"x2_min": 0.0, "x2_max": 1.0}
    return finish(task, fit)


def fit_ternary(task: Task) -> Fit:
    """NRTL-T: ternary data at finite concentration."""
    return finish(task, vle.fit(task))


def finish(task: Task, fit: Fit) -> Fit:
    """Add the volatility class, and judge the set on each kind of the compound's data, as Table 11 does."""
    values = fit.solution.values
    x_ethanol = np.linspace(0, 1, 201)
    grid = DilutePoints(
        fit.compounds, values, x_ethanol, np.full_like(x_ethanol, ATMOSPHERE), task.options.own
    )
    fit.volatility = volatility_class(grid.volatilities(values))
    if not any("used outside that range" in warning for warning in fit.warnings):
        fit.warnings += [
            w + " for the volatility class" for w in fit.compounds[0].range_warning(*SOLVENT_RANGE)
        ]
    for label, data in task.checks.items():
        if label in fit.checks:
            continue
        if data["kind"][0] != "dilute":
            fit.checks[label] = vle.judge(grid.mixture, data, values)
            continue
        try:
            fit.checks[label] = DilutePoints(
                fit.compounds, values, data["x_ethanol"], data["P"], task.options.own
            ).compare(data, values)
        except FitError as error:
            fit.warnings.append(f"not compared with the {label} data: {error}")
    return fit


def volatility_class(volatilities: dict[str, Array]) -> dict[str, Any]:
    ranges = span(alpha_ethanol=volatilities["alpha_ethanol"], alpha_water=volatilities["alpha_water"])
    if ranges["alpha_ethanol_min"] > 1:
        return {**ranges, "class": "light"}
    return {**ranges, "class": "heavy" if ranges["alpha_water_max"] < 1 else "intermediary"}
