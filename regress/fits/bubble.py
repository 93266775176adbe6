"""Bubble points and volatilities from a stored activity-model fit."""

import numpy as np

from regress.core.common import ATMOSPHERE, ETHANOL, WATER, Array, InputError, R, Values
from regress.core.compound import RANGE_SLACK
from regress.fits.base import Prediction, Stored
from regress.fits.evidence import excess_enthalpy
from regress.fits.mixture import assemble, pressure_limit


def _conditions(count: int, given: dict[str, Array]) -> dict[str, Array]:
    """Defaults: one atmosphere, eleven compositions, and a compound at infinite dilution in the solvent."""
    state = dict(given)
    if "T" in state and "P" in state:
        raise InputError("a bubble point takes T or P, not both")
    if count == 2 and "x2" in state:
        raise InputError("a binary takes x1 alone, the mole fraction of its first component")
    if "T" not in state:
        state.setdefault("P", np.array([ATMOSPHERE]))
    if count == 3:
        state.setdefault("x1", np.zeros(1))
    state.setdefault(f"x{count - 1}", np.linspace(0, 1, 11) * (1 - np.max(state.get("x1", 0.0))))
    return state


def predict(stored: Stored, given: dict[str, Array]) -> Prediction:
    count = len(stored.compounds)
    mixture = assemble(stored.model, stored.compounds, stored.options)
    state = Prediction.aligned(_conditions(count, given))
    x = np.array([state[f"x{i + 1}"] for i in range(count - 1)])
    if (x.sum(axis=0) > 1 + 1e-12).any():
        raise InputError("x1 and x2 add up to more than 1")
    x = np.vstack([x, np.maximum(1 - x.sum(axis=0), 0)])
    near = (stored.validity["T_min"] + stored.validity["T_max"]) / 2

    def evaluate(values: Values) -> dict[str, Array]:
        if "T" in state:
            bubble = mixture.bubble_pressure(x, state["T"], values)
            results = {"P": bubble.P}
        else:
            bubble = mixture.bubble_temperature(x, state["P"], values, near)
            results = {"T": bubble.T}
        K = bubble.K
        results |= {f"y{i + 1}": x[i] * K[i] for i in range(count - 1)}
        results |= {f"K{i + 1}": K[i] for i in range(count)}
        results |= {f"gamma{i + 1}": np.exp(g) for i, g in enumerate(mixture.activity(x, bubble.T, values))}
        results["gE"] = R * bubble.T * sum(x[i] * np.log(results[f"gamma{i + 1}"]) for i in range(count))
        if count == 2:
            return results | {
                "alpha12": K[0] / K[1],
                "hE": excess_enthalpy(mixture.activity, x, bubble.T, values),
            }
        if [compound.cas for compound in stored.compounds[1:]] != [ETHANOL, WATER]:
            return results
        return results | {"alpha_ethanol": K[0] / K[1], "alpha_water": K[0] / K[2]}

    def notes(row: dict[str, Array]) -> dict[str, Array]:
        found = {
            "two liquids predicted": mixture.splits(x, row["T"], stored.values),
            "pressure too high for the vapour's model": row["P"] > pressure_limit(mixture),
        }
        for compound in stored.compounds:
            equation = compound.vapor_pressure
            outside = (row["T"] < equation.T_min - RANGE_SLACK) | (row["T"] > equation.T_max + RANGE_SLACK)
            found[f"vapour pressure of {compound.name} outside its range"] = outside
        return found

    return Prediction(state, evaluate, notes)
