"""The states over which a fit's predictions are to be narrowed, and what the parameters alone do not say of them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from regress.common import Array, InputError, percent
from regress.core import Compound, numbered
from regress.equilibrium.saturation import RANGE_SLACK
from regress.equilibrium.stability import grid
from regress.fits import MODELS
from regress.fits.stored import State, Stored
from regress.inference import uncertainty
from regress.inference.unseen import vapor_doubt

FURTHER = 120.0  # K: about from a vacuum still to one atmosphere
DOUBTFUL = 0.05  # in ln p, at 95 %: from which a vapour pressure is worth measuring


class Region(NamedTuple):
    """States that cover the range, with what the fit calculates there."""

    values: State
    slopes: State
    """(states, parameters), each parameter scaled to a standard deviation of 1."""


def states(fit: Stored, given: State) -> State:
    """By default the data's own isobar or temperatures, and every composition."""
    if given.keys() >= {"T", "P"}:
        raise InputError("name the range by T or by P, not both")
    T = np.transpose(fit.trust.anchors)[0] if fit.trust and fit.trust.anchors else np.array(fit.ends("T"))
    isobar = fit.at_one_pressure and np.ptp(T) > 0.2
    held = next((name for name in "TP" if name in given), "P" if isobar else "T")
    ends = given.get(held, np.array(fit.ends("P")) if isobar else T)
    levels = np.unique(np.geomspace(ends.min(), ends.max(), 5).round(2))
    # A salt dissolves only so far, which the fit does not know.
    salt = fit.system.has_involatile
    shares = given.get("x1", np.array(fit.ends("x1") if salt else (0.0, 1.0)))
    if (low := shares.min()) == (high := shares.max()):
        raise InputError("x1 takes both ends of a range, such as 0,0.2")
    x = np.linspace(0.025, 0.975, 39)[None] if len(fit.system) == 2 else grid(len(fit.system), 80)
    first = low + (high - low) * x[0]
    x = np.vstack([first, x[1 : len(fit.system) - 1] * (1 - first) / (1 - x[0])])
    state = {numbered("x", i): np.tile(row, len(levels)) for i, row in enumerate(x)}
    return state | {held: np.repeat(levels, x.shape[1])}


def _limits(compound: Compound) -> tuple[float, float]:
    """The range of an equation that was drawn through data is only theirs, and new data would extend it."""
    equation = compound.vapor_pressure
    if not equation.pivot:
        return equation.T_min, equation.T_max
    return equation.T_min - FURTHER, min(equation.T_max + FURTHER, compound.Tc or np.inf)


def possible(fit: Stored, state: State) -> State:
    """At T, those of the states where the fit can boil: its vapour's model and its vapour pressures must hold."""
    prediction = MODELS[fit.model].predict(fit, state)
    with np.errstate(all="ignore"):
        row = prediction.state | prediction.evaluate(fit.values)
        beyond = [rows for found, rows in prediction.marks(row) if found.code == "high-pressure"]
    lows, highs = zip(*(_limits(compound) for compound in fit.system), strict=True)
    beyond.append((row["T"] < max(lows) - RANGE_SLACK) | (row["T"] > min(highs) + RANGE_SLACK))
    if not (known := np.isfinite(row["T"] + row["P"]) & ~np.any(beyond, axis=0)).any():
        held = f"{max(lows):.0f} to {min(highs):.0f} K"
        raise InputError(
            f"that range lies beyond its vapour's model, or its vapour pressures, which reach from {held}; "
            "check the unit, or add vapour pressures"
        )
    return {name: row[name][known] for name in dict.fromkeys([*state, "T"]) if name != "P"}


def at(fit: Stored, free: Sequence[str], covariance: Array, state: State) -> Region:
    prediction = MODELS[fit.model].predict(fit, state)
    with np.errstate(all="ignore"):
        values, slopes = uncertainty.slopes(prediction.evaluate, fit.values, free, covariance)
    return Region(prediction.state | values, slopes)


def remarks(fit: Stored, asked: State, covered: Region) -> Iterator[str]:
    T = covered.values["T"]
    if (lost := 1 - len(T) / len(asked["x1"])) > 0:
        yield f"{percent(lost)} of the range is left out: it lies beyond the vapour's model or a vapour pressure's range"
    if np.mean(np.isfinite(covered.values.get("x1_I", np.nan))) > 0.5:
        yield "most of the range has two liquids, whose P and y hardly depend on the parameters: name an x1 beside the gap"
    for compound in fit.system:
        doubt, equation = 2 * vapor_doubt(compound, T).max(), compound.vapor_pressure
        if doubt > DOUBTFUL and (equation.caution or equation.origin == "adjusted"):
            off = f"the vapour pressure of {compound.name} may be {percent(np.expm1(doubt))} off there"
            yield f"{off}, which these figures leave out: measure the pure liquid too"
