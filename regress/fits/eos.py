"""Pure-compound parameters of SAFT and PC-SAFT, from vapour pressures and liquid densities."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from types import ModuleType

import numpy as np

from regress.common import Array, Values, plural, some
from regress.core import Compound, Data, Finding, FitError, Parameter, System, note, span, warning
from regress.equilibrium import fluid
from regress.equilibrium.saturation import choose
from regress.fits.base import Fit, Task, derive, poor_fit
from regress.fits.recipe import Marks, Prediction
from regress.fits.stored import State, Stored
from regress.models.eos import pcsaft, saft
from regress.observations.base import Comparison, Measurements, Observations, among
from regress.optimize.problem import side_by_side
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
HOPELESS = 100  # times the objective of the best on a few points, from which a set is not tried on all
POOR = {"P": 5.0, "rho": 2.0}
METHANE = "74-82-8"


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


def measurements(data: Data, variable: str, calculate: Callable[[Values], Array]) -> Measurements:
    """Pressures or densities in logarithms, with the model's own error added to theirs."""

    def logarithm(values: Values) -> Array:
        found = calculate(values)
        if variable == "rho":  # a solver that finds no liquid may return the vapour
            found = np.where(np.real(found) > data["rho"] / 3, found, np.nan)
        return np.log(found)

    error = np.hypot(data.relative_uncertainty(variable, 0.0), MODEL_ERROR[variable])
    return Measurements(data, variable, logarithm, error, logarithmic=True, unsolved=FAILED)


def _each_state_once(solver: Callable[..., Array], *state: Array) -> Callable[[Values], Array]:
    """The solver at these states. Sources repeat each other's: many have a point at 298.15 K and 1 atm."""
    order = np.lexsort(state)  # `np.unique` along an axis is several times slower, enough to show in a fit
    ordered = np.array(state)[:, order]
    new = np.diff(ordered, prepend=np.nan).any(axis=0)
    distinct, which = ordered[:, new], (new.cumsum() - 1)[order.argsort()]
    return lambda values: solver(*distinct, values).take(which, axis=-1)


def _observe(equation: ModuleType, mass: float, data: Data) -> Observations:
    """Vapour pressures, and densities at a stated pressure or else at saturation."""
    pressures, densities = data.of_kind("vapor_pressure"), data.of_kind("density")
    stated = np.isfinite(densities["P"])
    compressed, saturated = densities.where(stated), densities.where(~stated)
    solvers = [_each_state_once(equation.liquid_density, compressed["T"], compressed["P"])]
    if len(saturated):
        solvers.append(_each_state_once(equation.saturated_density, saturated["T"]))

    def density(values: Values) -> Array:
        return mass * side_by_side([solver(values) for solver in solvers])

    boiling = measurements(pressures, "P", _each_state_once(equation.vapor_pressure, pressures["T"]))
    return Observations(boiling, measurements(Data.join([compressed, saturated]), "rho", density))


def findings_of(data: Data, comparisons: list[Comparison], Tc: float = np.inf) -> list[Finding]:
    if len(data) and not comparisons:
        text = "the model has no liquid at any of the points; check the parameters, names and units"
        raise FitError("no-solution", text)
    lost = ~among(data["point"], (c.points for c in comparisons))
    hot, found = lost & (data["T"] >= Tc), []
    other = "the model has no such state there, or did not converge"
    for rows, cause in ((hot, f"above the model's critical temperature, {Tc:.1f} K"), (lost & ~hot, other)):
        if rows.any():
            count = plural(int(rows.sum()), "point")
            text = f"{count} without a calculated value, and not in the statistics ({cause}): {some(data['point'][rows])}"
            found.append(warning("no-solution", text))
    return found + poor_fit(comparisons, POOR)


def thinned(data: Data, count: int) -> Data:
    """A few points, evenly spread over the ranks of T."""
    ranks = np.unique(np.linspace(0, len(data) - 1, min(count, len(data))).round().astype(int))
    return data.where(np.argsort(data["T"], kind="stable")[ranks])


def _starts(mass: float, densities: Array, parameters: list[Parameter]) -> Values:
    """Chain lengths and energies on a grid; the segment's size then follows from a liquid's packing."""
    fixed = {p.name: [p.value] for p in parameters if p.fixed}
    associating = any(p.name == "kappa_ab" for p in parameters)
    lengths = fixed.get("m", np.maximum(mass * np.array([12, 20, 30, 42, 58]), 1.05))
    bonds = [(0.003, 2800), (0.03, 2500), (0.01, 1500)] if associating else [(0, 0)]
    m, energy, bond = zip(*product(lengths, [90, 140, 180, 220, 260, 310, 370, 450], bonds), strict=True)
    segment = 0.42 * mass / (np.median(densities) if len(densities) else 850.0) / np.array(m)  # m3/mol
    kappa, strength = np.array(bond).T
    diameter = (6 * segment / np.pi / pcsaft.AVOGADRO) ** (1 / 3)
    sizes = {"sigma": 1e10 * diameter, "v00": 1e6 * segment / saft.TAU}
    energies = {"epsilon_k": np.array(energy), "u0_k": np.array(energy), "mu": 2.0}
    return {"m": np.array(m), **sizes, **energies, "kappa_ab": kappa, "epsilon_k_ab": strength}


def _calculated_pressures(compound: Compound, T: Array) -> tuple[Compound, Data, list[Finding]]:
    """Points on the compound's vapour-pressure equation: at the data's temperatures and on to its boiling point."""
    low, high = float(T.min()), float(max(T.max(), T.min() + 50, compound.Tb or 0))
    compound, findings = choose(compound, low, high)
    equation = compound.vapor_pressure
    if min(high, equation.T_max) - max(low, equation.T_min) < 30:
        low, high = equation.T_min, equation.T_max
    high = min(high, equation.T_max, 0.95 * (compound.Tc or np.inf))
    grid = np.linspace(max(low, equation.T_min), high, 20)
    labels = {"point": np.full(20, "calculated"), "kind": np.full(20, "vapor_pressure")}
    text = f"the vapour pressures are calculated, not measured ({equation.source})"
    findings = [f for f in findings if f.code != "vapor-pressure-range"]  # the grid stays inside that
    calculated = Data(labels | {"T": grid, "P": np.exp(equation.ln_p(grid))})
    return compound, calculated, [warning("vapor-pressure-calculated", text), *findings]


def _sites(task: Task) -> tuple[int, int]:
    scheme, donors = task.options.own.get("association", "none"), task.system[0].donors
    if scheme != "auto":
        return SCHEMES[scheme]
    fixed = {key.name for key in task.options.fix}
    if {"kappa_ab", "epsilon_k_ab"} & {*fixed, *(key.name for key in task.options.free)}:
        return max(donors, 1), max(donors, 1)
    # A published set of three parameters has no association, whatever the compound is.
    return (0, 0) if {"m", "sigma", "epsilon_k"} <= fixed else (donors, donors)


def fit(task: Task) -> Fit:
    equation, compound, sites = EQUATIONS[task.model], task.system[0], _sites(task)
    mass, data = compound.required_molar_mass(), task.data
    parameters = task.options.adjusted(parameters_of(task.model, sites, compound.cas))
    observe, densities = partial(_observe, equation, mass), data.of_kind("density")
    system, fitted, checks = task.system.without_vapor_pressures(), data, dict(task.checks)
    findings, starts = [], {}
    if compound.donors and not any(sites):
        remedy = "; pc-saft can model it" if task.model == "saft" else ""
        text = f"{compound.name} forms hydrogen bonds, and this fit has no association term{remedy}"
        findings.append(warning("association", text))
    if free := [parameter.name for parameter in parameters if not parameter.fixed]:
        if not len(densities) and (not len(data) or {"sigma", "v00"} & set(free)):
            text = f"no liquid densities of {compound.name}: add some, or fix its published parameters"
            raise FitError("missing-data", text)
        if not len(data.of_kind("vapor_pressure")):
            used, calculated, doubts = _calculated_pressures(compound, data["T"])
            shared = Data({name: data[name] for name in ("point", "kind", "T", "P", "rho", "u_rho")})
            system, fitted = System((used,)), Data.join([shared, calculated])
            checks["calculated vapour pressures"] = calculated
            findings += doubts
        # The global search needs only a sketch of the data.
        sketch = [thinned(fitted.of_kind("vapor_pressure"), 9), thinned(fitted.of_kind("density"), 6)]
        grid = _starts(mass, densities["rho"], parameters)
        rough = observe(Data.join(sketch)).problem(parameters, grid, 6 if any(sites) else 3)
        if any(sites):  # a descent that lags far behind may then still win
            ends = minima(rough)[0]
        else:
            ends, costs = minima(replace(rough, costly=True), rough=True)
            ends = ends[costs <= HOPELESS * (costs[0] + 1)]
        starts = dict(zip(free, ends.T, strict=True))
    observed = observe(fitted)
    problem = observed.problem(parameters, starts, 2 if any(sites) else 1)
    solution = solve(replace(problem, refining=True))
    comparisons = (observed if fitted is data else observe(data)).compare(solution.values)
    units = {"Tc": "K", "Pc": "Pa", "rho_c": "kg/m3"}

    def critical(values: Values) -> dict[str, Array]:
        try:
            found = np.array(equation.critical_point(values)) * [1, 1, mass]
        except (RuntimeError, ValueError):
            found = np.full(3, np.nan)
        return dict(zip(units, found, strict=True))

    derived = derive(solution, critical, units)
    findings += findings_of(data, comparisons, derived[0].value)
    judged = {label: observe(other).compare(solution.values) for label, other in checks.items()}
    validity = span(T=fitted["T"], P=fitted["P"])
    return Fit(solution, system, "ln P + ln rho", validity, comparisons, findings, judged, derived=derived)


def predict(stored: Stored, given: State) -> Prediction:
    """At T or at P, the saturated liquid; at both, the stable phase."""
    equation, mass = EQUATIONS[stored.model], stored.system[0].required_molar_mass()
    state = stored.conditions(given, "P" if given.keys() == {"P"} else "T", optional=["P"])

    def evaluate(values: Values) -> dict[str, Array]:
        if len(state) == 2:
            return {"rho": mass * fluid.pure_stable_density(equation, state["T"], state["P"], values)}
        T = state["T"] if "T" in state else fluid.boiling_temperature(equation, state["P"], values)
        found = {"P": equation.vapor_pressure(T, values)} if "T" in state else {"T": T}
        return found | {"rho": mass * equation.saturated_density(T, values)}

    def marks(row: dict[str, Array]) -> Marks:
        boiling = equation.vapor_pressure(row["T"], stored.values)
        vapor = (note("phase", "a vapour: below the vapour pressure"), row["P"] < (1 - 1e-6) * boiling)
        return [(note("supercritical", "above the model's critical point"), np.isnan(boiling)), vapor]

    return Prediction(state, evaluate, marks)
