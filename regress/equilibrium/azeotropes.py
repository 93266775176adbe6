"""Liquids that boil to a vapour of their own composition: one liquid, or two together."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from regress.common import Array, Values
from regress.equilibrium.mixture import Bubble
from regress.equilibrium.stability import grid

Boil = Callable[[Array, Values], Bubble]
"""The bubble points of liquids, at one T or one P."""
EDGE = 7.0  # in ln(x_i/x_j): nearer to a side than this, a root is no azeotrope that matters


def _fractions(ratios: Array) -> Array:
    """From ln of each over the last."""
    amounts = np.exp(np.concatenate([ratios, np.zeros_like(ratios[:1])]))
    return amounts / amounts.sum(axis=0)


def _ln_volatilities(boil: Boil, ratios: Array, values: Values) -> Array:
    ln_K = np.log(boil(_fractions(ratios), values).K)
    return ln_K[:-1] - ln_K[-1]


@dataclass(frozen=True)
class Azeotrope:
    boil: Boil
    ratios: Array
    slopes: Array

    def composition(self, values: Values) -> Array:
        """For the values that it was found with, or any close to them: one set, or many side by side."""
        gap = _ln_volatilities(self.boil, self.ratios[:, None], values)
        return _fractions((self.ratios - gap.T @ np.linalg.inv(self.slopes).T).T)


def _starts(boil: Boil, count: int, values: Values) -> Array:
    if count == 2:
        ratios = np.sinh(np.linspace(-1, 1, 41) * np.arcsinh(EDGE))
        gap = _ln_volatilities(boil, ratios[None], values)[0]
        k = np.flatnonzero(gap[:-1] * gap[1:] < 0)
        return (ratios[k] - gap[k] * np.diff(ratios)[k] / np.diff(gap)[k])[None]
    x = np.sqrt(grid(count, 80))
    ratios = np.log(x[:-1] / x[-1])
    return ratios[:, np.argsort(np.abs(_ln_volatilities(boil, ratios, values)).max(axis=0))[:4]]


def azeotropes(boil: Boil, count: int, values: Values) -> list[Azeotrope]:
    """Those that hold every component, by Newton's method on ln of the relative volatilities."""
    ratios, found = _starts(boil, count, values), list[Azeotrope]()
    moves = 1e-5 * np.vstack([np.zeros(count - 1), np.eye(count - 1)]).T
    for _ in range(15):
        if not ratios.size:
            break
        probes = (ratios[:, None] + moves[..., None]).reshape(count - 1, -1)
        gaps = _ln_volatilities(boil, probes, values).reshape(count - 1, count, -1)
        slopes = np.moveaxis(gaps[:, 1:] - gaps[:, :1], -1, 0) / 1e-5
        usable = np.abs(np.linalg.det(np.nan_to_num(slopes))) > 1e-10
        usable &= np.isfinite(slopes).all(axis=(1, 2))
        steps = np.linalg.solve(slopes[usable], gaps[:, 0].T[usable, :, None])[..., 0].T
        size = np.abs(steps).max(axis=0)
        ratios = ratios[:, usable] - steps / np.maximum(size, 1)
        for own, slope in zip(ratios.T[size < 1e-5], slopes[usable][size < 1e-5], strict=True):
            if all(np.abs(own - other.ratios).max() > 1e-2 for other in found):
                found.append(Azeotrope(boil, own, slope))
        ratios = ratios[:, (size >= 1e-5) & (_fractions(ratios).min(axis=0) > np.exp(-EDGE - 1))]
    return sorted(found, key=lambda own: own.ratios[0])
