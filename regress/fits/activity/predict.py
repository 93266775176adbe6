"""From a stored activity-model fit: the stable liquids, and their bubble or dew points."""

import numpy as np

from regress.common import ATMOSPHERE, Array, InputError, R, Values
from regress.core import LIQUIDS, System, note, numbered, symbol, warning
from regress.equilibrium.flash import UNSOLVED, Liquids
from regress.equilibrium.mixture import Mixture
from regress.equilibrium.saturation import RANGE_SLACK
from regress.equilibrium.stability import grid, splits
from regress.equilibrium.stable import StableMixture
from regress.fits.activity import ranges, trust
from regress.fits.recipe import Marks, Prediction
from regress.fits.stored import State, Stored, aligned
from regress.models.activity.base import ActivityModel
from regress.models.vapor import vapor_for

TWO = note("phase", "two liquids predicted")
THREE = warning("three-liquids", "three liquids predicted, which are not calculated")
GUESSED = warning("one-branch", "one liquid was not measured, and is a guess")
UNDETERMINED = warning("lle-only", "fitted to LLE, which does not determine VLE or the activities")


def _composition(count: int, state: State, letter: str) -> tuple[State, Array]:
    """Defaults: none of a component that is not given, and eleven values of the last but one."""
    *names, last = (numbered(letter, i) for i in range(count))
    if count == 2 and last in state:
        raise InputError(f"a binary takes {names[0]} alone, the mole fraction of its first component")
    if others := sorted(state.keys() - {"T", "P", *names, last}):
        raise InputError(
            f"this mixture takes T or P with {', '.join(names)}, and not {others[0]} beside them"
        )
    if last in state and not state.keys() >= set(names):
        raise InputError(f"give {', '.join(names)}: {last} is the rest")
    state = state | {name: np.zeros(1) for name in names[:-1] if name not in state}
    if names[-1] not in state:
        state[names[-1]] = np.linspace(0, 1, 11) * max(1 - sum(state[name].max() for name in names[:-1]), 0)
    state = aligned(state)
    rest = 1 - np.sum([state[name] for name in names], axis=0)
    if (rest < -1e-12).any():
        raise InputError(f"{' and '.join(names)} add up to more than 1")
    if (np.abs(state.pop(last, rest) - rest) > 1e-6).any():
        raise InputError(f"{', '.join(names)} and {last} do not add up to 1; leave out {last}")
    return state, np.array([*(state[name] for name in names), np.maximum(rest, 0)])


def _conditions(stored: Stored, given: State, boils: bool) -> State:
    """By default one atmosphere; for a fit to LLE, the middle of its temperatures."""
    dew = any(symbol(name) == "y" for name in given)
    if not boils and (dew or given.keys() & {"T", "P"} == {"P"}):
        raise InputError(
            "it is fitted to LLE alone and has no vapour pressures, so it cannot boil: give T and x"
        )
    if "T" in given and "P" in given and (dew or "lle-only" not in stored.codes):
        raise InputError("a bubble point takes T or P, not both; at T it also gives any two liquids")
    if given.keys() & {"T", "P"}:
        return given
    if (
        "lle-only" in stored.codes
        and "P_min" not in stored.validity
        and not dew
        and not (boils and "bank" in stored.codes)
    ):
        return given | {"T": np.array([np.mean(stored.ends("T"))])}
    return given | {"P": np.array([ATMOSPHERE])}


def survey(stored: Stored) -> list[State]:
    """The data's compositions at all their temperatures; for one isobar, along that."""
    count, validity = len(stored.system), stored.validity
    if count > 3 or (count == 3 and stored.values and "x1_min" not in validity):
        x = {numbered("x", i): row for i, row in enumerate(grid(count, 40)[:-1])}
        return [x | {"T": np.full(40, T)} for T in set(stored.ends("T"))]
    if "x1_min" not in validity:  # a prediction without data
        return [{}]
    isobar = stored.at_one_pressure and np.ptp(stored.ends("T")) > 0.2
    fractions = {f"x{i + 1}": 6 if i < count - 2 else 21 for i in range(count - 1)}
    state = stored.mesh(**({"P": 2} if isobar else {"T": 5}), **fractions)
    possible = sum(state[name] for name in fractions) <= 1 + 1e-12
    return [{name: column[possible] for name, column in state.items()}]


def _each(name: str, rows: Array | list[Array]) -> dict[str, Array]:
    """A binary's fractions are given by the first."""
    shown = 1 if len(rows) == 2 and name in ("x", "y", *LIQUIDS) else len(rows)
    return {numbered(name, i): rows[i] for i in range(shown)}


def _of_vapor(stored: Stored, K: list[Array]) -> dict[str, Array]:
    found = _each("K", K)
    if len(K) == 2 and not stored.system.has_involatile:
        found["alpha12"] = K[0] / K[1]
    if stored.system.in_solvent:
        found |= {"alpha_ethanol": K[0] / K[1], "alpha_water": K[0] / K[2]}
    return found


def _of_liquid(mixture: Mixture, x: Array, T: Array, values: Values) -> dict[str, Array]:
    """gamma and gE are the model's own, for one liquid; hE is what a calorimeter would find."""
    ln_gamma = mixture.one_liquid(x, T, values)
    found = _each("gamma", list(np.exp(ln_gamma)))
    found["gE"] = R * T * sum(share * g for share, g in zip(x, ln_gamma, strict=True))
    return found | ({"hE": mixture.excess_enthalpy(x, T, values)} if len(x) == 2 else {})


def _vapor_marks(mixture: Mixture, row: dict[str, Array]) -> Marks:
    dense = warning("high-pressure", "pressure too high for the vapour's model")
    found = [(dense, row["P"] > mixture.vapor.limit[0])]
    for compound in mixture.system:
        equation, text = compound.vapor_pressure, f"vapour pressure of {compound.name} outside its range"
        outside = (row["T"] < equation.T_min - RANGE_SLACK) | (row["T"] > equation.T_max + RANGE_SLACK)
        found.append((warning("vapor-pressure-range", text), outside))
    return found


def _dew(stored: Stored, mixture: Mixture, given: State) -> Prediction:
    if names := [compound.name for compound in stored.system if compound.involatile]:
        raise InputError(
            f"{names[0]} is involatile, so no vapour fixes the liquid and there is no dew point: give x"
        )
    (state, y), stable = _composition(len(stored.system), given, "y"), StableMixture.of(mixture)

    def evaluate(values: Values) -> dict[str, Array]:
        if "T" in state:
            dew = stable.dew_pressure(y, state["T"], values)
        else:
            dew = stable.dew_temperature(y, state["P"], values, float(np.mean(stored.ends("T"))))
        found = {"P": dew.P} if "T" in state else {"T": dew.T}
        found |= _each("x", dew.x) | _of_vapor(stored, mixture.bubble_pressure(dew.x, dew.T, values).K)
        return found | _of_liquid(mixture, dew.x, dew.T, values)

    def marks(row: dict[str, Array]) -> Marks:
        return _vapor_marks(mixture, row) + ranges.marks(stored, y, row["T"])

    return Prediction(state, evaluate, marks, {"phases": np.ones(y.shape[1], int)})


def _cannot_boil(system: System, x: Array, T: Array) -> Array:
    """Beside an involatile component: liquids that hold nothing else, or are above the solvent's critical point."""
    volatile = (x > 0) & np.array([[not compound.involatile] for compound in system])
    critical = np.array([[compound.Tc or compound.vapor_pressure.T_max + 100] for compound in system])
    above = (volatile & (critical < T)).any(axis=0)
    return np.asarray(~volatile.any(axis=0) | (above & system.has_involatile))


def _bubble(stored: Stored, mixture: Mixture, given: State, boils: bool) -> Prediction:
    (state, x), near = _composition(len(stored.system), given, "x"), float(np.mean(stored.ends("T")))
    stable, liquids_only = StableMixture.of(mixture), not boils or state.keys() >= {"T", "P"}

    def temperature(own: Mixture, values: Values) -> Array:
        return state["T"] if "T" in state else own.bubble_temperature(x, state["P"], values, near).T

    with np.errstate(all="ignore"):
        T = temperature(mixture, stored.values)
        if any_split := (np.isnan(T) | splits(mixture.one_liquid, x, T, stored.values)).any():
            T = temperature(stable, stored.values)
        dry = np.zeros(len(x[0]), bool) if liquids_only else _cannot_boil(stored.system, x, T)
        # Liquid I is the poorer in component 1, or in the first that is present.
        best = stable.liquids(x, T, stored.values).along(np.eye(len(x))[(x > 0).argmax(axis=0)].T)

    def columns(own: Mixture, T: Array, liquids: Liquids, values: Values) -> dict[str, Array]:
        found = {}
        if not liquids_only:
            bubble = own.bubble_pressure(x, T, values)
            found = {"P": bubble.P} if "T" in state else {"T": T}
            found |= _each("y", [share * K for share, K in zip(x, bubble.K, strict=True)])
            found |= _of_vapor(stored, bubble.K)
            found = {name: np.where(dry, np.nan, column) for name, column in found.items()}
        found |= _of_liquid(own, x, T if "T" in state else np.where(dry, np.nan, T), values)
        for name, liquid in zip(LIQUIDS, liquids[:2], strict=True):
            found |= _each(name, np.where(liquids.phases == 2, liquid, np.nan))
        three = np.broadcast_to(best.phases == 3, found["gE"].shape)  # which gives every column that shape
        return {name: np.where(three, np.nan, column) for name, column in found.items()}

    def evaluate(values: Values) -> dict[str, Array]:
        if values is stored.values:
            return columns(stable if any_split else mixture, T, best, values)
        if not any_split:
            return columns(mixture, temperature(mixture, values), best, values)
        # The many sets behind an interval lie close to the fitted one, so a quicker flash serves them.
        quick = StableMixture.of(mixture, thorough=False)
        at = temperature(quick, values)
        return columns(quick, at, quick.liquids(x, at, values).along(best.second - best.first), values)

    def marks(row: dict[str, Array]) -> Marks:
        found = [(TWO, best.phases == 2), (THREE, best.phases == 3), *ranges.marks(stored, x, T)]
        if not liquids_only:
            return found + _vapor_marks(mixture, row)
        if boils:
            boiling = row["P"] < stable.bubble_pressure(x, T, stored.values).P
            found.append((warning("phase", "it may boil at this pressure"), boiling))
        return found

    def unseen() -> dict[str, Array]:
        if liquids_only or not stored.trust:
            return {}
        # All feeds of one tie line are one state, and so share the range at its middle.
        middle = np.where(best.phases == 2, (best[0] + best[1]) / 2, x)
        return trust.intervals(stored.trust, stable if any_split else mixture, stored.values, middle, T)

    phases = np.where(np.isnan(T) | dry | (best.phases == UNSOLVED), np.nan, best.phases)
    labels = {"phases": phases if np.isnan(phases).any() else best.phases}
    return Prediction(state, evaluate, marks, labels, unseen=unseen)


def _with_a_guess(stored: Stored, found: Prediction) -> Prediction:
    """Of a binary with one measured liquid, only the calculated one that lies nearer to the data gets an interval."""
    split, measured = found.labels["phases"] == 2, tuple[str, ...]()
    if len(stored.system) == 2 and split.any():
        with np.errstate(all="ignore"):
            row = found.evaluate(stored.values)
        off = {own: np.nanmean(np.abs(row[numbered(own, 0)] - np.mean(stored.ends("x1")))) for own in LIQUIDS}
        measured = (min(off, key=off.__getitem__),)
    return found._replace(marks=lambda row: [*found.marks(row), (GUESSED, split)], determined=measured)


def implied_gammas(stored: Stored, x: Array, y: Array, T: Array, P: Array) -> Array:
    """The activity coefficients of measured points, by this fit's vapour pressures and model of the vapour."""
    with np.errstate(all="ignore"):
        return np.exp(vapor_for(stored.system, stored.options).ln_activities(y, T, P)) / x


def predict(model: ActivityModel, stored: Stored, given: State) -> Prediction:
    boils = all(compound.vapor_pressures for compound in stored.system)
    mixture, state = (
        Mixture(model, vapor_for(stored.system, stored.options if boils else {})),
        _conditions(stored, given, boils),
    )
    dew = any(symbol(name) == "y" for name in state)
    found = _dew(stored, mixture, state) if dew else _bubble(stored, mixture, state, boils)
    if "one-branch" in stored.codes:
        found = _with_a_guess(stored, found)
    if "lle-only" not in stored.codes:
        return found
    every = np.ones(len(found.labels["phases"]), bool)
    liquids = LIQUIDS if found.determined is None else found.determined
    return found._replace(marks=lambda row: [*found.marks(row), (UNDETERMINED, every)], determined=liquids)
