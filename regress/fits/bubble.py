"""Bubble points and volatilities from a stored activity-model fit."""

import numpy as np

from regress.common import ATMOSPHERE, Array, InputError, R, Values
from regress.core import warning
from regress.equilibrium.mixture import Mixture
from regress.equilibrium.saturation import RANGE_SLACK
from regress.equilibrium.stability import splits
from regress.fits.recipe import Marks, Prediction, State, Stored, aligned
from regress.models.activity.base import ActivityModel
from regress.models.vapor import vapor_for

SPLIT = warning("liquid-split", "two liquids predicted")


def _conditions(count: int, given: State) -> State:
    """Defaults: one atmosphere, eleven compositions, and a compound at infinite dilution in the solvent."""
    state = dict(given)
    if "T" in state and "P" in state:
        raise InputError("a bubble point takes T or P, not both")
    if count == 2 and "x2" in state:
        raise InputError("a binary takes x1 alone, the mole fraction of its first component")
    if "T" not in state:
        state.setdefault("P", np.array([ATMOSPHERE]))
    for i in range(1, count - 1):
        state.setdefault(f"x{i}", np.zeros(1))
    state.setdefault(f"x{count - 1}", np.linspace(0, 1, 11) * (1 - np.max(state.get("x1", 0.0))))
    return aligned(state)


def survey(stored: Stored) -> list[State]:
    """The data's compositions at all their temperatures; for one isobar, along that."""
    count, ranges = len(stored.system), stored.validity
    if "x1_min" not in ranges:  # a prediction without data
        return [{}]
    isobar = "P_min" in ranges and ranges["P_max"] < 1.1 * ranges["P_min"] and np.ptp(stored.ends("T")) > 0.2
    fractions = {f"x{i + 1}": 6 if i < count - 2 else 21 for i in range(count - 1)}
    state = stored.mesh(**({"P": 2} if isobar else {"T": 5}), **fractions)
    possible = sum(state[name] for name in fractions) <= 1 + 1e-12
    return [{name: column[possible] for name, column in state.items()}]


def predict(model: ActivityModel, stored: Stored, given: State) -> Prediction:
    count = len(stored.system)
    mixture = Mixture(model, vapor_for(stored.system, stored.options))
    state = _conditions(count, given)
    x = np.array([state[f"x{i + 1}"] for i in range(count - 1)])
    if (x.sum(axis=0) > 1 + 1e-12).any():
        raise InputError("x1 and x2 add up to more than 1")
    x = np.vstack([x, np.maximum(1 - x.sum(axis=0), 0)])

    def evaluate(values: Values) -> dict[str, Array]:
        if "T" in state:
            bubble = mixture.bubble_pressure(x, state["T"], values)
            results = {"P": bubble.P}
        else:
            bubble = mixture.bubble_temperature(x, state["P"], values, float(np.mean(stored.ends("T"))))
            results = {"T": bubble.T}
        K = bubble.K
        results |= {f"y{i + 1}": x[i] * K[i] for i in range(count - 1)}
        results |= {f"K{i + 1}": K[i] for i in range(count)}
        results |= {f"gamma{i + 1}": np.exp(g) for i, g in enumerate(mixture.ln_gamma(x, bubble.T, values))}
        results["gE"] = R * bubble.T * mixture.excess_gibbs(x, bubble.T, values)
        if count == 2:
            results |= {"alpha12": K[0] / K[1], "hE": mixture.excess_enthalpy(x, bubble.T, values)}
        if stored.system.in_solvent:
            results |= {"alpha_ethanol": K[0] / K[1], "alpha_water": K[0] / K[2]}
        return results

    def marks(row: dict[str, Array]) -> Marks:
        dense = warning("high-pressure", "pressure too high for the vapour's model")
        found = [(SPLIT, splits(mixture, x, row["T"], stored.values))]
        found.append((dense, row["P"] > mixture.vapor.limit[0]))
        for compound in stored.system:
            equation, text = compound.vapor_pressure, f"vapour pressure of {compound.name} outside its range"
            outside = (row["T"] < equation.T_min - RANGE_SLACK) | (row["T"] > equation.T_max + RANGE_SLACK)
            found.append((warning("vapor-pressure-range", text), outside))
        return found

    return Prediction(state, evaluate, marks)
