"""Measured bubble points as residuals, under each objective."""

from collections.abc import Callable
from functools import partial

import numpy as np

from regress.common import Array, Values, plural, some
from regress.core import Data, Finding, FitError, System, warning
from regress.core.vapor_pressure import ZERO
from regress.equilibrium.mixture import Mixture
from regress.observations.base import Comparison, Observation, compare
from regress.observations.likelihood import Likelihood
from regress.observations.xy import Vapors, roughly_completed
from regress.optimize.problem import side_by_side

TRACE = 0.01
END_POINT_LIMIT = 0.03
EVERY_Y = (
    "pressure, every y"  # with the last y of a larger mixture too, so that the order of components has no say
)
FOR_THEIR_T = ("azeotrope", "vlle")  # kinds whose temperature must count, as it hardly does under `relative`


def unmeasured(x: Array, y: Array) -> Array:
    """Zeros in the vapour over a real share of the liquid. Beside two fractions that were measured, they are real."""
    return (y == 0) & (x > TRACE) & ((y > 0).sum(axis=0) < 2)


def within_rounding(fractions: Array, datasets: Array) -> Array:
    """Fractions no larger than what the rounding of the others can leave over, as 0.001 beside 0.612 and 0.387.

    A row has the decimals that it shows, or those of most rows of its data set if they are more.
    """
    decimals = 2 + sum((np.abs(fractions - fractions.round(k)) > 1e-11).any(axis=0) for k in range(2, 10))
    sets = np.unique(datasets, return_inverse=True)[1]
    usual = np.array([np.median(np.asarray(decimals)[sets == k]) for k in np.unique(sets)])
    others = (fractions > 0).sum(axis=0) - 1
    return np.asarray(fractions <= 0.5001 * others * 10.0 ** -np.maximum(decimals, np.ceil(usual[sets])))


def without_pressure(system: System) -> Array:
    """A column: which components have a vapour pressure of exactly 0."""
    return np.array([[any(e.equation == ZERO for e in compound.vapor_pressures)] for compound in system])


class BubblePoints(Observation):
    """Each compared at its own P (`relative`), at its own T (`pressure`), or at neither (`likelihood`).

    A row of x-y data is compared at the one of the two that it has, and in y alone.
    """

    WHOLE = ("vle", "ternary_vle", "multicomponent_vle", "azeotrope", "vlle")
    """Those with both T and P."""
    KINDS = (*WHOLE, "xy")

    def __init__(self, mixture: Mixture, data: Data, objective: str | None = None) -> None:
        count, data = len(mixture.system), roughly_completed(mixture.system, data)
        self.mixture, self.data, self.whole = mixture, data, data["kind"] != "xy"
        self.T, self.P = data["T"], data["P"]
        self.x, self.y = data.fractions("x", count), data.fractions("y", count)
        # A pure liquid boils where its vapour pressure says, whatever the parameters are.
        self.mixed = self.x.max(axis=0) < 1
        blank = (unmeasured(self.x, self.y) & ~without_pressure(mixture.system)).any(axis=0)
        self.has_y = np.isfinite(self.y) & (self.x > 0) & self.mixed & ~blank
        # An involatile component has no y to measure, and nor has the only volatile one beside it.
        in_vapor = (self.x > 0) & ~without_pressure(mixture.system)
        self.has_y &= in_vapor & (in_vapor.sum(axis=0) > 1)
        self.K = np.where(self.has_y & (self.y > 0), self.y / np.where(self.x > 0, self.x, 1), np.nan)
        if objective is None:
            with_y = np.isin(data["dataset"], data["dataset"][self.has_y.any(axis=0)])
            self.relative = with_y & (data["series"] != "isotherm") & ~np.isin(data["kind"], FOR_THEIR_T)
        else:
            self.relative = np.full(len(data), objective == "relative")
        self.relative = np.where(self.whole, self.relative, data["series"] == "isobar")
        counted = self.mixed & self.whole
        self.at_P, self.at_T = (
            np.flatnonzero(self.relative & counted),
            np.flatnonzero(~self.relative & counted),
        )
        self.K_used = [np.flatnonzero(np.isfinite(K[self.at_P])) for K in self.K]
        # The last y of each point follows from the others.
        independent = self.has_y & (np.cumsum(in_vapor, axis=0) < in_vapor.sum(axis=0))
        of_many = self.has_y & (in_vapor.sum(axis=0) > 2) & (objective == EVERY_Y)
        self.y_used = [np.flatnonzero(row[self.at_T]) for row in independent | of_many]
        self.likelihood = None
        of_K, of_y = [self.at_P[k] for k in self.K_used], [self.at_T[k] for k in self.y_used]
        self.rows = np.concatenate([self.at_P, *of_K, self.at_T, *of_y])
        if objective == "likelihood" and counted.any():
            self.likelihood = Likelihood(mixture, data.where(counted), independent[:, counted])
            self.rows = self.at_T[self.likelihood.points]
        self.vapors = Vapors(mixture, data, independent & ~self.whole, objective)
        self.rows = np.concatenate([self.rows, self.vapors.rows])

    @property
    def objective(self) -> str:
        used = (("relative", self.at_P), ("pressure", self.at_T))
        names = ["likelihood"] if self.likelihood else [name for name, rows in used if len(rows)]
        return " + ".join([*names, "y"] if len(self.vapors.rows) else names)

    @property
    def owners(self) -> Array:
        """A point that is measured again tells the fit nothing more."""
        states = np.vstack([self.x, self.T, self.P])
        return np.unique(states, axis=1, return_inverse=True)[1].ravel()[self.rows]

    @property
    def all_stated(self) -> bool:
        """Whether every uncertainty that the likelihood needs comes from the data."""
        vapor = (self.data["u_y"] > 0) | ~self.has_y.any(axis=0)
        conditions = ((self.data["u_T"] > 0) & (self.data["u_P"] > 0)) | ~self.whole
        return bool(np.all([vapor, conditions, self.data["u_x"] > 0]))

    @property
    def sketch(self) -> Callable[[Values], Array] | None:
        """The likelihood has none: its weights move with the parameters, and so make minima of their own."""
        return partial(self.residuals, rough=True) if len(self.at_P) else None

    def residuals(self, values: Values, rough: bool = False) -> Array:
        alone = [self.vapors.residuals(values)] if len(self.vapors.rows) else []
        if self.likelihood:
            return side_by_side([self.likelihood.residuals(values), *alone])
        blocks = []
        if len(at := self.at_P):
            boil = self.mixture.nearly_boiling if rough else self.mixture.bubble_temperature
            bubble = boil(self.x[:, at], self.P[at], values, self.T[at])
            blocks.append(1 - bubble.T * (1 / self.T[at]))
            blocks += [1 - bubble.K[i][..., k] * (1 / self.K[i, at[k]]) for i, k in enumerate(self.K_used)]
        if len(at := self.at_T):
            x = self.x[:, at]
            bubble = self.mixture.bubble_pressure(x, self.T[at], values)
            blocks.append(1 - bubble.P * (1 / self.P[at]))
            blocks += [
                self.y[i, at[k]] - x[i, k] * bubble.K[i][..., k] for i, k in enumerate(self.y_used) if len(k)
            ]
        return side_by_side([*blocks, *alone])

    def compare(self, values: Values) -> list[Comparison]:
        """T at the measured P, P at the measured T, and y and K as each point's objective calculates them."""
        at_P = self.mixture.bubble_temperature(self.x, self.P, values, self.T)
        at_T = self.mixture.bubble_pressure(self.x, self.T, values)
        K = np.where(self.relative, at_P.K, at_T.K)
        y = np.where(self.has_y, self.y, np.nan)
        T, P = np.where(self.whole, [self.T, self.P], np.nan)
        pairs = {"T": (T, at_P.T), "P": (P, at_T.P)}
        pairs |= {f"y{i + 1}": (y[i], self.x[i] * K[i]) for i in range(len(K) if len(K) > 2 else 1)}
        rounded = within_rounding(self.x, self.data["dataset"]) | within_rounding(
            self.y, self.data["dataset"]
        )
        pairs |= {f"K{i + 1}": (np.where(rounded[i], np.nan, self.K[i]), K[i]) for i in range(len(K))}
        return compare(self.data, pairs)

    def end_point_gaps(self, rows: Array | bool = True) -> dict[int, float]:
        """By component: how far its vapour pressure is off the pressure of its pure end points, relatively."""
        gaps = [np.exp(compound.vapor_pressure.ln_p(self.T)) / self.P - 1 for compound in self.mixture.system]
        return {
            i: float(np.median(gaps[i][pure])) for i, pure in enumerate((self.x == 1) & rows) if pure.any()
        }

    def _of_end_points(self) -> list[Finding]:
        """Each source is judged alone: a median would lie between a sound one and a faulty one."""
        source, found = self.data["source"], []
        gaps = {name: self.end_point_gaps(source == name) for name in np.unique(source[~self.mixed])}
        for i, compound in enumerate(self.mixture.system):
            own = {name: each[i] for name, each in gaps.items() if i in each}
            worst_first = sorted(own, key=lambda name: -abs(own[name]))
            if not (far := [name for name in worst_first if abs(own[name]) > END_POINT_LIMIT]):
                continue
            listed = some([f"{100 * own[name]:+.3g} % off the pure end points of {name}" for name in far], 3)
            text = f"the vapour pressure used for {compound.name} is {listed}"
            if met := worst_first[len(far) :]:
                text += f", but within {100 * END_POINT_LIMIT:g} % of those of {some(met, 3)}"
            remedy = "check the compound, the order of the components and the units"
            found.append(warning("end-points", f"{text}: {remedy}"))
        return found

    def findings(self, comparisons: list[Comparison]) -> list[Finding]:
        found = []
        if lost := int(self.whole.sum()) - sum(len(c.points) for c in comparisons if c.variable == "T"):
            text = f"no bubble temperature for {plural(lost, 'point')}, which the statistics of T leave out"
            found.append(warning("no-solution", text))
        found += self._of_end_points()
        for compound, y in zip(self.mixture.system, self.y, strict=True):
            if compound.involatile and (y > TRACE).any():
                text = f"{compound.name} is taken as involatile, but makes up {np.nanmax(y):.3g} of a measured vapour"
                remedy = "check the order of the components, or add its vapour pressures"
                found.append(warning("involatile", f"{text}: {remedy}"))
        return found


def subcritical(system: System, data: Data) -> tuple[Data, list[Finding]]:
    """Without the bubble points where a component that is present cannot be a liquid."""
    x, boiling = data.fractions("x", len(system)), np.isin(data["kind"], BubblePoints.KINDS)
    above = boiling & (x > 0) & (data["T"] > np.array([[compound.Tc or np.inf] for compound in system]))
    if not above.any():
        return data, []
    keep = np.asarray(~above.any(axis=0))
    names = [f"{c.name} (Tc = {c.Tc:.1f} K)" for c, rows in zip(system, above, strict=True) if rows.any()]
    cause = f"above the critical temperature of {' and '.join(names)}, where it has no vapour pressure"
    if not (keep & boiling & (x.max(axis=0) < 1)).any():
        text = f"supercritical component: every mixture point lies {cause}; use an equation of state"
        raise FitError("supercritical", text)
    text = f"{plural(int((~keep).sum()), 'point')} left out: {cause}"
    return data.where(keep), [warning("supercritical", text)]


def _with_a_vapor(system: System, data: Data) -> tuple[Data, list[Finding]]:
    """Without the bubble points of liquids that hold nothing volatile."""
    x, boiling = data.fractions("x", len(system)), np.isin(data["kind"], BubblePoints.KINDS)
    dry = boiling & ~((x > 0) & ~without_pressure(system)).any(axis=0)
    if not dry.any():
        return data, []
    names = " and ".join(c.name for c, share in zip(system, x[:, dry], strict=True) if share.any())
    cause = f"the liquid is only {names}, taken as involatile, and cannot boil; check the order of the components, "
    cause += "or say involatile = false in a study file"
    if dry[boiling].all():
        raise FitError("no-vapor-pressure", f"at every point {cause}")
    text = f"{plural(int(dry.sum()), 'point')} left out ({some(data['point'][dry])}): {cause}"
    return data.where(~dry), [warning("left-out", text)]


def drop_absurd_pressures(mixture: Mixture, data: Data) -> tuple[Data, list[Finding]]:
    """Without the bubble points that no activity coefficients could explain."""
    data, found = _with_a_vapor(mixture.system, data)
    x, boiling = data.fractions("x", len(mixture.system)), np.isin(data["kind"], BubblePoints.KINDS)
    with np.errstate(all="ignore"):
        ideal = (x * np.exp([c.vapor_pressure.ln_p(data["T"]) for c in mixture.system])).sum(axis=0)
        absurd = boiling & ~(np.abs(np.log10(ideal / data["P"])) < 4)
    if not absurd.any():
        return data, found
    cause = "P is more than 10000 times off the pressure of an ideal mixture at that T; check the units and the names"
    if absurd[boiling].all():
        raise FitError("no-solution", f"at every point {cause}")
    text = f"{plural(int(absurd.sum()), 'point')} left out ({some(data['point'][absurd])}): {cause}"
    return data.where(~absurd), [*found, warning("left-out", text)]
