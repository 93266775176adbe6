"""Whether a liquid would split in two."""

from itertools import product

import numpy as np

from regress.common import Array, Values
from regress.core import Finding, warning
from regress.equilibrium.mixture import Mixture


def splits(mixture: Mixture, x: Array, T: Array, values: Values) -> Array:
    """The tangent-plane test of each liquid against a grid of trial liquids."""
    ratios = np.exp(np.linspace(-10, 10, 81 if len(x) == 2 else 27))
    trial = np.array([(*others, 1.0) for others in product(ratios, repeat=len(x) - 1)]).T
    trial /= trial.sum(axis=0)
    with np.errstate(all="ignore"):
        own = np.log(np.maximum(x, 1e-300)) + mixture.ln_gamma(x, T, values)
        there = mixture.ln_gamma(trial, T[:, None], values)
    # A component that the liquid lacks is all but absent from its trials as well.
    plane = np.where(x > 0, own, -12.0)[..., None]
    distance = sum(w * (np.log(w) + there[i] - plane[i]) for i, w in enumerate(trial))
    return np.min(distance, axis=1) < -1e-4


def probes(x: Array, T: Array) -> tuple[Array, Array]:
    """Liquids to test: some of the measured mixtures and, along each binary, the stretches between them."""
    mixed = x.max(axis=0) < 1
    x, T = x[:, mixed], T[mixed]
    some = np.lexsort((T, *x))[:: max(len(T) // 40, 1)]
    liquids, temperatures = [x[:, some]], [T[some]]
    present = x > 0
    for pattern in np.unique(present[:, present.sum(axis=0) == 2], axis=1).T:
        i, j = np.flatnonzero(pattern)
        on = np.flatnonzero((pattern == present.T).all(axis=1))
        line = np.zeros((len(x), 25))
        line[i] = np.linspace(x[i, on].min(), x[i, on].max(), 25)
        line[j] = 1 - line[i]
        liquids.append(line)
        temperatures.append(T[on][np.abs(x[i, on] - line[i][:, None]).argmin(axis=1)])
    return np.concatenate(liquids, axis=1), np.concatenate(temperatures)


def split_inside(split: Array, x1: Array, T: Array) -> list[Finding]:
    """The warning of a fit whose parameters split some of these liquids."""
    if not split.any():
        return []
    x1, T = x1[split], T[split]
    where = f"x1 = {x1.min():.3g} to {x1.max():.3g}, {T.min():.1f} to {T.max():.1f} K"
    text = f"the parameters predict a liquid split inside the data's range ({where})"
    return [warning("liquid-split", f"{text}; bubble points there are those of one unstable liquid")]
