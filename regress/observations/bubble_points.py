"""Measured bubble points as residuals, under each objective."""

import numpy as np

from regress.core.common import Array, Values
from regress.core.data import Data
from regress.equilibrium.mixture import Mixture
from regress.fits.base import Residuals, compare
from regress.observations.likelihood import Likelihood
from regress.optimize.problem import side_by_side

TRACE = 0.01


class BubblePoints:
    """Measured bubble points, each compared at its own P (`relative`), at its own T (`pressure`), or neither."""

    def __init__(self, mixture: Mixture, data: Data, objective: str | None = None) -> None:
        count = len(mixture.compounds)
        self.mixture, self.data = mixture, data
        self.T, self.P = data["T"], data["P"]
        self.x, self.y = data.fractions("x", count), data.fractions("y", count)
        # A pure liquid boils where its vapour pressure says, whatever the parameters are.
        self.mixed = self.x.max(axis=0) < 1
        # Zero in the vapour over a real share of the liquid means "not measured" or "not detected".
        blank = ((self.y == 0) & (self.x > TRACE)).any(axis=0)
        self.has_y = np.isfinite(self.y) & (self.x > 0) & self.mixed & ~blank
        self.K = np.where(self.has_y & (self.y > 0), self.y / np.where(self.x > 0, self.x, 1), np.nan)
        if objective is None:
            with_y = np.isin(data["dataset"], data["dataset"][self.has_y.any(axis=0)])
            self.relative = with_y & (data["series"] != "isotherm")
        else:
            self.relative = np.full(len(data), objective == "relative")
        self.at_P = np.flatnonzero(self.relative & self.mixed)
        self.at_T = np.flatnonzero(~self.relative & self.mixed)
        self.K_used = [np.flatnonzero(np.isfinite(K[self.at_P])) for K in self.K]
        # The last y of each point follows from the others.
        independent = self.has_y & (np.cumsum(self.x > 0, axis=0) < (self.x > 0).sum(axis=0))
        self.y_used = [np.flatnonzero(row[self.at_T]) for row in independent]
        self.likelihood = None
        self.rows = np.concatenate(
            [self.at_P, *(self.at_P[k] for k in self.K_used), self.at_T, *(self.at_T[k] for k in self.y_used)]
        )
        """For each residual, the row of its point."""
        used = (("relative", self.at_P), ("pressure", self.at_T))
        self.objective = " + ".join(name for name, rows in used if len(rows))
        if objective == "likelihood" and self.mixed.any():
            self.likelihood = Likelihood(mixture, data.where(self.mixed), independent[:, self.mixed])
            self.rows, self.objective = self.at_T[self.likelihood.points], objective

    @property
    def states(self) -> Array:
        """For each point, a number that only its copies share."""
        return np.unique(np.vstack([self.x, self.T, self.P]), axis=1, return_inverse=True)[1]

    @property
    def all_stated(self) -> bool:
        """Whether every uncertainty that the likelihood needs comes from the data."""
        stated = [self.data[f"u_{name}"] > 0 for name in "TPx"] + [
            (self.data["u_y"] > 0) | ~self.has_y.any(axis=0)
        ]
        return bool(np.all(stated))

    def residuals(self, values: Values) -> Array:
        if self.likelihood:
            return self.likelihood.residuals(values)
        blocks = []
        if len(at := self.at_P):
            bubble = self.mixture.bubble_temperature(self.x[:, at], self.P[at], values, self.T[at])
            blocks.append(1 - bubble.T / self.T[at])
            blocks += [1 - bubble.K[i][..., k] / self.K[i, at[k]] for i, k in enumerate(self.K_used)]
        if len(at := self.at_T):
            bubble = self.mixture.bubble_pressure(self.x[:, at], self.T[at], values)
            blocks.append(1 - bubble.P / self.P[at])
            blocks += [
                self.y[i, at[k]] - self.x[i, at[k]] * bubble.K[i][..., k] for i, k in enumerate(self.y_used)
            ]
        return side_by_side(blocks)

    def compare(self, values: Values) -> list[Residuals]:
        """T at the measured P, P at the measured T, and y and K as each point's objective calculates them."""
        with np.errstate(all="ignore"):
            at_P = self.mixture.bubble_temperature(self.x, self.P, values, self.T)
            at_T = self.mixture.bubble_pressure(self.x, self.T, values)
        K = np.where(self.relative, at_P.K, at_T.K)
        y = np.where(self.has_y, self.y, np.nan)
        pairs = {"T": (self.T, at_P.T), "P": (self.P, at_T.P)}
        pairs |= {f"y{i + 1}": (y[i], self.x[i] * K[i]) for i in range(len(K) - 1)}
        pairs |= {f"K{i + 1}": (self.K[i], K[i]) for i in range(len(K))}
        return compare(self.data, pairs)

    def end_point_gaps(self) -> dict[int, float]:
        """By component: how far its vapour pressure is off the pressure of its pure end points, relatively."""
        return {
            i: float(np.median(np.exp(compound.vapor_pressure.ln_p(self.T[pure])) / self.P[pure] - 1))
            for i, compound in enumerate(self.mixture.compounds)
            if (pure := self.x[i] == 1).any()
        }

    def end_point_warnings(self) -> list[str]:
        return [
            f"the vapour pressure used for {self.mixture.compounds[i].name} is {100 * gap:+.3g} % off the pure end "
            "points of these data: check the compound, the order of the components and the units"
            for i, gap in self.end_point_gaps().items()
            if abs(gap) > 0.03
        ]
