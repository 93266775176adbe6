"""Maximum likelihood for bubble points, with errors in T, P, x and y. Britt and Luecke 1973.

Each point is moved to the nearest state that the model allows, distance being counted in standard uncertainties.
"""

from typing import Any

import numpy as np

from regress.common import Array, Values
from regress.core import Data, Finding, warning
from regress.equilibrium.mixture import Mixture
from regress.optimize.problem import STEP, unperturbed

# Batiu and Panaitescu's standard uncertainties: K, Pa and mole fractions.
DEFAULTS = {"T": 0.1, "P": 60.0, "x": 0.003, "y": 0.003}


def uncertainties(data: Data) -> dict[str, Array]:
    """The stated ones, or the defaults; that of P is at most 2 % of it."""
    defaults: dict[str, Any] = DEFAULTS | {"P": np.minimum(DEFAULTS["P"], 0.02 * data["P"])}
    return {name: data.stated(name, default) for name, default in defaults.items()}


class Likelihood:
    """`y_used` marks the vapour fractions that were measured and are independent."""

    def __init__(self, mixture: Mixture, data: Data, y_used: Array) -> None:
        count = len(mixture.system)
        self.mixture, self.ids, self.T, self.P = mixture, data["point"], data["T"], data["P"]
        self.x, self.y = data.fractions("x", count), np.nan_to_num(data.fractions("y", count))
        self.u = uncertainties(data)
        self.used = np.vstack([np.ones(len(data), bool), y_used[:-1]])
        # A fraction moves against that of the last component present; an absent one does not move.
        present = self.x > 0
        last = present & (np.cumsum(present, axis=0) == present.sum(axis=0))
        steps = (present & ~last) * self.u["x"]
        self.moves = [(np.eye(count)[k][:, None] - last) * steps[k] for k in range(count - 1)]

    def _gaps(self, shift: Array, values: Values) -> Array:
        """Measured minus calculated P and y at the shifted T and x, all in uncertainties: (..., points, gaps)."""
        moves = list(enumerate(self.moves, 1))
        x = [row + sum(move[i] * shift[..., k] for k, move in moves) for i, row in enumerate(self.x)]
        bubble = self.mixture.bubble_pressure(x, self.T + self.u["T"] * shift[..., 0], values)
        gaps = [(self.P - bubble.P) / self.u["P"]]
        gaps += [(self.y[i] - x[i] * bubble.K[i]) / self.u["y"] for i in range(len(x) - 1)]
        return np.stack(gaps, axis=-1) * self.used.T

    def gaps(self, values: Values) -> Array:
        """Whitened so that each point's squares add up to its squared distance."""
        real, size = unperturbed(values), len(self.x)
        shift, identity = np.zeros((len(self.T), size)), np.eye(size)
        for remaining in reversed(range(25)):
            probes = self._gaps(shift + 1j * STEP * identity[:, None, None], real)
            slopes = np.moveaxis(-probes.imag / STEP, 0, -1)
            slopes = np.nan_to_num(slopes).clip(-1e6, 1e6)
            spread = identity + slopes @ slopes.mT
            carried = slopes @ shift[..., None]
            total = probes[0].real[..., None] + carried
            if not remaining:
                break
            step = np.nan_to_num((slopes.mT @ np.linalg.solve(spread, total))[..., 0] - shift)
            # The distance is least there, so its error is of the order of the step squared.
            if np.abs(step).max(initial=0) < 1e-6:
                break
            shift = shift + step.clip(-20, 20)
        if real is not values:
            total = self._gaps(shift, values)[..., None] + carried
        whitened = (np.linalg.inv(np.linalg.cholesky(spread)) @ total)[..., 0]
        return whitened if any(map(np.ndim, values.values())) else whitened[0]

    @property
    def points(self) -> Array:
        return np.nonzero(self.used.T)[0]

    def residuals(self, values: Values) -> Array:
        return self.gaps(values)[..., self.used.T]

    def distances(self, values: Values) -> tuple[tuple[Array, Array, Array], list[Finding]]:
        """The points, their distances from the model, and the limits that 95 % of sound points stay within."""
        from scipy.special import chdtri

        with np.errstate(all="ignore"):
            distance = np.linalg.norm(self.gaps(values), axis=-1)
        limit = np.sqrt(chdtri(self.used.sum(axis=0), 0.05)).round(2)  # by chi-square: 1.96, 2.45, 2.80, ...
        beyond, expected = int((~(distance <= limit)).sum()), 0.05 * len(limit)
        text = f"{beyond} of {len(limit)} points lie beyond the 95 % limit of distance ({limit.max():.2f}): "
        text += "the uncertainties are too small, or the model does not fit"
        findings = [warning("beyond-limit", text)] if beyond > expected + 3 * expected**0.5 else []
        return (self.ids, distance, limit), findings
