"""Pure-compound parameters of SAFT and PC-SAFT, from vapour pressures and liquid densities."""

from dataclasses import replace
from itertools import product
from types import ModuleType

import numpy as np

from regress.core.common import Array, FitError, Values, plural
from regress.core.compound import Compound
from regress.core.data import Data
from regress.fits.base import (
    Fit,
    Prediction,
    Residuals,
    Stored,
    Task,
    compare,
    derive,
    misfit_warning,
    relative_uncertainty,
    span,
)
from regress.models.eos import pcsaft, saft
from regress.optimize.problem import Parameter, Problem, adjust, side_by_side
from regress.optimize.search import minima
from regress.optimize.solver import solve

EQUATIONS: dict[str, ModuleType] = {"saft": saft, "pc-saft": pcsaft}
KINDS = ("vapor_pressure", "density", "vle")
SCHEMES = {"none": (0, 0), "2B": (1, 1), "3B": (1, 2), "4C": (2, 2)}
OPTIONS = {"association": ("auto", *SCHEMES)}
# An equation of state misses by more than good measurements do. These shares are added to stated uncertainties,
# so that a precise densimeter cannot outvote every vapour pressure.
MODEL_ERROR = {"P": 0.01, "rho": 0.005}
FAILED = 1.0  # the logarithmic residual of a point where the model has no such state
POOR = {"P": 5.0, "rho": 2.0}
METHANE, AVOGADRO = "74-82-8", 6.02214076e23


def parameters_of(model: str, sites: tuple[int, int] = (0, 0), cas: str | None = None) -> list[Parameter]:
    m = Parameter("m", 2, "", 1 if model == "pc-saft" else 0.9, 40, share=0.2)
    if model == "saft":
        return [
            m,
            Parameter("v00", 13, "mL/mol", 3, 60, share=0.2),
            Parameter("u0_k", 220, "K", 20, 800, share=0.2),
            Parameter("e_k", 1 if cas == METHANE else 10, "K", 0, 100, fixed=True),
        ]
    found = [
        m,
        Parameter("sigma", 3.7, "angstrom", 2, 6, share=0.1),
        Parameter("epsilon_k", 250, "K", 20, 700, share=0.2),
        Parameter("mu", 0, "debye", 0, 8, fixed=True),
    ]
    if any(sites):
        found += [
            Parameter("kappa_ab", 0.01, "", 1e-5, 0.5, share=1),
            Parameter("epsilon_k_ab", 2500, "K", 200, 5000, share=0.3),
            *(Parameter(name, count, fixed=True) for name, count in zip(("na", "nb"), sites, strict=True)),
        ]
    return found


def molar_mass(compound: Compound) -> float:
    if not compound.molar_mass:
        raise FitError(
            f'no molar mass for {compound.name}; give [compounds."{compound.name}"] a molar_mass_g_mol'
        )
    return compound.molar_mass


def weighted(measured: Array, calculated: Array, error: Array) -> Array:
    ratio = np.log(measured / calculated)
    return np.where(np.isfinite(ratio), ratio, FAILED) / error


def error_of(data: Data, name: str) -> Array:
    return np.hypot(relative_uncertainty(data, name, 0.0), MODEL_ERROR[name])


def liquid_only(calculated: Array, measured: Array) -> Array:
    """A solver that finds no liquid may return the vapour; that is a failure, not a density."""
    return np.where(np.real(calculated) > measured / 3, calculated, np.nan)


def unsolved_warning(data: Data, residuals: list[Residuals], Tc: float = np.inf) -> list[str]:
    solved = [r.points for r in residuals if r.variable in ("P", "rho")]
    lost = ~np.isin(data["point"], np.concatenate([*solved, np.array([], str)]))
    hot = lost & (data["T"] >= Tc)
    causes = (
        (hot, f"above the model's critical temperature, {Tc:.1f} K"),
        (lost & ~hot, "the model has no such state there, or did not converge"),
    )
    return [
        f"{plural(int(rows.sum()), 'point')} without a calculated value, and not in the statistics ({cause}): "
        + ", ".join(data["point"][rows][:5])
        + ", ..." * bool(rows.sum() > 5)
        for rows, cause in causes
        if rows.any()
    ]


class PurePoints:
    """Vapour pressures, and densities at a stated pressure or else at saturation."""

    def __init__(self, equation: ModuleType, mass: float, data: Data) -> None:
        self.equation, self.mass = equation, mass
        self.pressures, densities = data.of_kind("vapor_pressure"), data.of_kind("density")
        self.compressed = densities.where(np.isfinite(densities["P"]))
        self.saturated = densities.where(np.isnan(densities["P"]))
        self.densities = Data.join([self.compressed, self.saturated])
        self.errors = error_of(self.pressures, "P"), error_of(self.densities, "rho")

    def calculate(self, values: Values) -> tuple[Array, Array]:
        P = self.equation.vapor_pressure(self.pressures["T"], values)
        rho = [self.equation.liquid_density(self.compressed["T"], self.compressed["P"], values)]
        if len(self.saturated):
            rho.append(self.equation.saturated_density(self.saturated["T"], values))
        return P, liquid_only(self.mass * side_by_side(rho), self.densities["rho"])

    def residuals(self, values: Values) -> Array:
        measured = self.pressures["P"], self.densities["rho"]
        return side_by_side(list(map(weighted, measured, self.calculate(values), self.errors)))

    def compare(self, values: Values) -> list[Residuals]:
        with np.errstate(all="ignore"):
            P, rho = self.calculate(values)
        pressures = compare(self.pressures, {"P": (self.pressures["P"], P)})
        return pressures + compare(self.densities, {"rho": (self.densities["rho"], rho)})

    def problem(self, parameters: list[Parameter], starts: Values, pursued: int) -> Problem:
        return Problem(
            parameters, self.residuals, starts, np.arange(len(self.pressures) + len(self.densities)), pursued
        )


def thinned(data: Data, count: int) -> Data:
    """A few points, evenly spread over the ranks of T."""
    ranks = np.unique(np.linspace(0, len(data) - 1, min(count, len(data))).round().astype(int))
    return data.where(np.argsort(data["T"], kind="stable")[ranks])


def _starts(points: PurePoints, parameters: list[Parameter]) -> Values:
    """Chain lengths and energies on a grid; the segment's size then follows from a liquid's packing."""
    fixed = {p.name: [p.value] for p in parameters if p.fixed}
    associating = any(p.name == "kappa_ab" for p in parameters)
    lengths = fixed.get("m", np.maximum(points.mass * np.array([12, 20, 30, 42, 58]), 1.05))
    bonds = [(0.003, 2800), (0.03, 2500), (0.01, 1500)] if associating else [(0, 0)]
    m, energy, bond = zip(*product(lengths, [90, 140, 180, 220, 260, 310, 370, 450], bonds), strict=True)
    rho = np.median(points.densities["rho"]) if len(points.densities) else 850.0
    segment = 0.42 * points.mass / rho / np.array(m)  # m3/mol
    kappa, strength = np.array(bond).T
    return {
        "m": np.array(m),
        "sigma": 1e10 * (6 * segment / np.pi / AVOGADRO) ** (1 / 3),
        "v00": 1e6 * segment / saft.TAU,
        "epsilon_k": np.array(energy),
        "u0_k": np.array(energy),
        "kappa_ab": kappa,
        "epsilon_k_ab": strength,
        "mu": 2.0,
    }


def _calculated_pressures(compound: Compound, T: Array) -> tuple[Compound, Data]:
    """Points on the compound's vapour-pressure equation: at the data's temperatures and on to its boiling point."""
    low, high = float(T.min()), float(max(T.max(), T.min() + 50, compound.Tb or 0))
    compound = compound.for_range(low, high)
    equation = compound.vapor_pressure
    if min(high, equation.T_max) - max(low, equation.T_min) < 30:
        low, high = equation.T_min, equation.T_max
    grid = np.linspace(
        max(low, equation.T_min), min(high, equation.T_max, 0.95 * (compound.Tc or np.inf)), 20
    )
    labels = {"point": np.full(20, "calculated"), "kind": np.full(20, "vapor_pressure")}
    return compound, Data(labels | {"T": grid, "P": np.exp(equation.ln_p(grid))})


def _sites(task: Task) -> tuple[int, int]:
    scheme = task.options.own.get("association", "none")
    if scheme != "auto":
        return SCHEMES[scheme]
    fix = task.options.fix
    if {"kappa_ab", "epsilon_k_ab"} & {*fix, *task.options.free}:
        return (max(task.compounds[0].donors, 1),) * 2
    # A published set of three parameters has no association, whatever the compound is.
    return (0, 0) if {"m", "sigma", "epsilon_k"} <= fix.keys() else (task.compounds[0].donors,) * 2


def fit(task: Task) -> Fit:
    equation, compound, sites = EQUATIONS[task.model], task.compounds[0], _sites(task)
    mass, data = molar_mass(compound), task.data
    parameters = adjust(parameters_of(task.model, sites, compound.cas), task.options.fix, task.options.free)
    measured = points = PurePoints(equation, mass, data)
    warnings, checks, used, starts = [], dict(task.checks), replace(compound, vapor_pressures=()), {}
    if compound.donors and not any(sites):
        remedy = "; pc-saft can model it" * (task.model == "saft")
        warnings.append(f"{compound.name} forms hydrogen bonds, and this fit has no association term{remedy}")
    if free := [parameter.name for parameter in parameters if not parameter.fixed]:
        if not len(measured.densities) and {"sigma", "v00"} & set(free):
            raise FitError(
                f"no liquid densities of {compound.name}: add some, or fix its published parameters"
            )
        if not len(measured.pressures):
            used, checks["calculated vapour pressures"] = _calculated_pressures(compound, data["T"])
            shared = Data({name: data[name] for name in ("point", "kind", "T", "P", "rho", "u_rho")})
            points = PurePoints(equation, mass, Data.join([shared, checks["calculated vapour pressures"]]))
            warnings.append(
                f"the vapour pressures are calculated, not measured ({used.vapor_pressure.source})"
            )
            warnings += used.doubts(*np.sort(points.pressures["T"])[[0, -1]])
        # The global search needs only a sketch of the data.
        sketch = PurePoints(
            equation, mass, Data.join([thinned(points.pressures, 9), thinned(points.densities, 6)])
        )
        ends = minima(sketch.problem(parameters, _starts(points, parameters), 6 if any(sites) else 3))[0]
        starts = dict(zip(free, ends.T, strict=True))
    solution = solve(points.problem(parameters, starts, 2 if any(sites) else 1))
    residuals = measured.compare(solution.values)
    if len(data) and not residuals:
        raise FitError("the model has no liquid at any of the points; check the parameters, names and units")
    units = {"Tc": "K", "Pc": "Pa", "rho_c": "kg/m3"}

    def critical(values: Values) -> dict[str, Array]:
        try:
            found = np.array(equation.critical_point(values)) * [1, 1, mass]
        except (RuntimeError, ValueError):
            found = np.full(3, np.nan)
        return dict(zip(units, found, strict=True))

    derived = derive(solution, critical, units)
    warnings += unsolved_warning(data, residuals, derived[0].value) + misfit_warning(residuals, POOR)
    validity = span(**{name: np.append(points.pressures[name], points.densities[name]) for name in "TP"})
    judged = {
        label: PurePoints(equation, mass, other).compare(solution.values) for label, other in checks.items()
    }
    return Fit(solution, (used,), "ln P + ln rho", validity, residuals, warnings, judged, derived=derived)


def predict(stored: Stored, given: dict[str, Array]) -> Prediction:
    """At T alone, the saturated liquid; at T and P, the compressed one."""
    equation, mass = EQUATIONS[stored.model], molar_mass(stored.compounds[0])
    state = stored.conditions(given, "T", optional=["P"])
    T = state["T"]

    def evaluate(values: Values) -> dict[str, Array]:
        if "P" in state:
            return {"rho": mass * equation.liquid_density(T, state["P"], values)}
        return {"P": equation.vapor_pressure(T, values), "rho": mass * equation.saturated_density(T, values)}

    def notes(row: dict[str, Array]) -> dict[str, Array]:
        boiling = equation.vapor_pressure(T, stored.values)
        return {
            "above the model's critical point": np.isnan(boiling),
            "below the vapour pressure": row["P"] < 0.999 * boiling,
        }

    return Prediction(state, evaluate, notes)
