"""k_ij of SAFT and PC-SAFT, from bubble pressures or else from densities. A pure compound goes to `eos`."""

from dataclasses import replace

import numpy as np

from regress.common import ATMOSPHERE, Array, InputError, Values, plural
from regress.core import Data, FitError, Parameter, System, label, note, span, warning
from regress.equilibrium import fluid
from regress.fits import eos
from regress.fits.activity.soundness import split_inside
from regress.fits.base import ONLY_ENDS, Fit, Task
from regress.fits.recipe import Marks, Prediction, Recipe, Scope
from regress.fits.stored import State, Stored
from regress.observations.base import Comparison, Observations, compare
from regress.optimize.search import minima
from regress.optimize.solver import solve

SPLIT = warning("liquid-split", "two liquids predicted")
K_IJ = Parameter("k_ij", 0, "", -0.5, 0.5, arity=2, symmetric=True, resolution=0.01)


def _binary(model: str, values: Values) -> fluid.Binary:
    names = [parameter.name for parameter in eos.parameters_of(model, (1, 1))]
    first, second = ({n: values[label(n, [i])] for n in names if label(n, [i]) in values} for i in (0, 1))
    return fluid.Binary(eos.EQUATIONS[model], (first, second), values[label(K_IJ.name, [0, 1])])


def _molar_mass(system: System, x1: Array) -> Array:
    return x1 * system[0].required_molar_mass() + (1 - x1) * system[1].required_molar_mass()


def _observe(task: Task, data: Data) -> Observations:
    vle, densities = data.of_kind("vle"), data.of_kind("density")

    def pressure(values: Values) -> Array:
        return fluid.bubble_pressure_for_fit(_binary(task.model, values), vle["x1"], vle["T"])

    def density(values: Values) -> Array:
        x1, P = densities["x1"], np.nan_to_num(densities["P"], nan=ATMOSPHERE)
        molar = fluid.liquid_density(_binary(task.model, values), x1, densities["T"], P)
        return molar * _molar_mass(task.system, x1)

    return Observations(eos.measurements(vle, "P", pressure), eos.measurements(densities, "rho", density))


def _compare(task: Task, data: Data, values: Values) -> list[Comparison]:
    """y is compared, though it is not fitted."""
    vle = data.of_kind("vle")
    P, y1 = fluid.bubble_pressure(_binary(task.model, values), vle["x1"], vle["T"])
    measured = np.where((vle["x1"] > 0) & (vle["x1"] < 1), vle["y1"], np.nan)
    densities = _observe(task, data.of_kind("density")).compare(values)
    return compare(vle, {"P": (vle["P"], P), "y1": (measured, y1)}) + densities


def fit(task: Task) -> Fit:
    if len(task.system) == 1:
        return eos.fit(task)
    system, data = task.system, task.data
    pure = [
        system.parameter(replace(parameter, value=values[parameter.name], fixed=True, locked=True), i)
        for i, values in enumerate(task.pure)
        for parameter in eos.parameters_of(task.model, (int(values.get("na", 0)), int(values.get("nb", 0))))
    ]
    *_, k_ij = parameters = task.options.adjusted([*pure, *system.parameters([K_IJ])])
    mixed = data.where((data["x1"] > 0) & (data["x1"] < 1))
    vle = mixed.of_kind("vle")
    fitted = vle or mixed.of_kind("density")
    if not len(fitted):
        raise FitError(*ONLY_ENDS)
    starts = {k_ij.label: np.linspace(-0.2, 0.3, 11)}
    if not k_ij.fixed:
        rough = _observe(task, eos.thinned(fitted, 12)).problem(parameters, starts)
        starts = {k_ij.label: minima(rough)[0][:, 0]}
    solution = solve(replace(_observe(task, fitted).problem(parameters, starts), refining=True))
    comparisons = _compare(task, data, solution.values)
    findings = eos.findings_of(data, comparisons)
    if not len(vle) and solution.free:
        text = "k_ij comes from densities, which hardly depend on it: do not use it for phase equilibria"
        findings.append(warning("narrow-data", text))
    if bare := int(np.isnan(data["P"]).sum()):
        text = f"{plural(bare, 'point')} without a pressure: taken at one atmosphere"
        findings.append(note("missing-data", text))
    binary, probed = _binary(task.model, solution.values), eos.thinned(vle, 40)
    split = fluid.liquid_splits(binary, probed["x1"], probed["T"], probed["P"])
    findings += split_inside(
        split, probed["x1"], probed["T"], "bubble points there are those of one unstable liquid"
    )
    others = task.checks | ({"without the pure ends": mixed} if len(mixed) < len(data) else {})
    checks = {name: _compare(task, other, solution.values) for name, other in others.items()}
    objective, validity = "ln P" if len(vle) else "ln rho", span(T=data["T"], P=data["P"], x1=data["x1"])
    return Fit(solution, system.without_vapor_pressures(), objective, validity, comparisons, findings, checks)


def survey(stored: Stored) -> list[State]:
    fractions = {"x1": 11} if len(stored.system) > 1 else {}
    states = [stored.mesh(T=5, **fractions)]
    if "P_min" in stored.validity:  # at the highest pressure, so as to compare liquids
        states.append(states[0] | {"P": np.full_like(states[0]["T"], 1.05 * stored.validity["P_max"])})
    return states


def predict(stored: Stored, given: State) -> Prediction:
    """At x1 and T or P, the bubble point; at all three, the density of the stable phase."""
    if len(stored.system) == 1:
        return eos.predict(stored, given)
    if "x2" in given:
        raise InputError("a binary takes x1 alone, the mole fraction of its first component")
    at_P = "P" in given and "T" not in given
    state = stored.conditions(given, "x1", "P" if at_P else "T", optional=["P"])
    x1, single_phase = state["x1"], len(state) == 3
    split = np.zeros(len(x1), bool)
    if single_phase:
        split = fluid.two_phases(_binary(stored.model, stored.values), x1, state["T"], state["P"])

    def evaluate(values: Values) -> dict[str, Array]:
        binary = _binary(stored.model, values)
        if single_phase:
            molar = fluid.stable_density(binary, x1, state["T"], state["P"])
            return {"rho": np.where(split, np.nan, molar * _molar_mass(stored.system, x1))}
        if at_P:
            return dict(zip(("T", "y1"), fluid.bubble_temperature(binary, x1, state["P"]), strict=True))
        return dict(zip(("P", "y1"), fluid.bubble_pressure(binary, x1, state["T"]), strict=True))

    def marks(row: dict[str, Array]) -> Marks:
        binary = _binary(stored.model, stored.values)
        if not single_phase:
            return [(SPLIT, fluid.liquid_splits(binary, x1, row["T"], row["P"]))]
        below = row["P"] < fluid.bubble_pressure(binary, x1, row["T"])[0]
        vapor = (note("phase", "a vapour: below the bubble pressure"), below & ~split)
        return [(warning("phase", "two phases, which have no one density"), split), vapor]

    return Prediction(state, evaluate, marks)


SAFT = Recipe(Scope.EQUATION_OF_STATE, eos.KINDS, fit, predict, survey, terms=(K_IJ,))
PC_SAFT = replace(SAFT, options=eos.OPTIONS)
