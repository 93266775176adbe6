"""The search and the covariance against the certified answers to NIST's non-linear regression problems."""

import tomllib

import numpy as np
import pytest
from helpers import EXPECTED

from regress.optimize.problem import Parameter, Problem
from regress.optimize.search import halton
from regress.optimize.solver import solve

NIST = tomllib.loads((EXPECTED / "nist_strd.toml").read_text(encoding="utf-8"))
MODELS = {
    "Misra1a": lambda x, b1, b2: b1 * (1 - np.exp(-b2 * x)),
    "Chwirut2": lambda x, b1, b2, b3: np.exp(-b1 * x) / (b2 + b3 * x),
    "DanWood": lambda x, b1, b2: b1 * x**b2,
    "Misra1c": lambda x, b1, b2: b1 * (1 - (1 + 2 * b2 * x) ** -0.5),
    "MGH17": lambda x, b1, b2, b3, b4, b5: b1 + b2 * np.exp(-x * b4) + b3 * np.exp(-x * b5),
    "Roszman1": lambda x, b1, b2, b3, b4: b1 - b2 * x - np.arctan(b3 / (x - b4)) / np.pi,
    "MGH09": lambda x, b1, b2, b3, b4: b1 * (x**2 + x * b2) / (x**2 + x * b3 + b4),
    "MGH10": lambda x, b1, b2, b3: b1 * np.exp(b2 / (x + b3)),
    "BoxBOD": lambda x, b1, b2: b1 * (1 - np.exp(-b2 * x)),
    "Rat43": lambda x, b1, b2, b3, b4: b1 / (1 + np.exp(b2 - b3 * x)) ** (1 / b4),
    "Eckerle4": lambda x, b1, b2, b3: b1 / b2 * np.exp(-0.5 * ((x - b3) / b2) ** 2),
    "Thurber": lambda x, b1, b2, b3, b4, b5, b6, b7: (
        (b1 + b2 * x + b3 * x**2 + b4 * x**3) / (1 + b5 * x + b6 * x**2 + b7 * x**3)
    ),
}
# What the solver misses from the far start, alone and without bounds. An entry must go once it is reached.
MISSED = {
    ("MGH17", 1): "the descent finds no step downhill, and the polish runs out of evaluations",
    ("MGH10", 1): "the descent enters the valley where b1 tends to 0, and the polish runs out of evaluations",
    ("BoxBOD", 1): "the descent leaps to b2 = 96, where the model is flat, and the polish stalls there",
}


def solved(name, starts, lower, upper, pursued):
    """Solve from `starts` (parameters, trials)."""
    x, y = np.array(NIST[name]["x"], float), np.array(NIST[name]["y"], float)
    labels = [f"b{k + 1}" for k in range(len(starts))]
    parameters = [Parameter(label, starts[k, 0], "", lower[k], upper[k]) for k, label in enumerate(labels)]

    def residuals(b):
        return y - MODELS[name](x, **b)

    columns = dict(zip(labels, starts, strict=True))
    return solve(Problem(parameters, residuals, columns, np.arange(len(x)), pursued))


def solved_from(name, start):
    starts = np.array(NIST[name]["parameters"])[:, [start - 1]]
    unbounded = np.full(len(starts), np.inf)
    return solved(name, starts, -unbounded, unbounded, 1)


def assert_certified(name, solution):
    _, _, values, deviations = np.array(NIST[name]["parameters"]).T
    assert solution.sum_of_squares == pytest.approx(NIST[name]["sum_of_squares"], rel=1e-9, abs=0)
    assert list(solution.values.values()) == pytest.approx(values, rel=1e-5, abs=0)
    assert list(solution.stderr.values()) == pytest.approx(deviations, rel=1e-5, abs=0)


@pytest.mark.parametrize("start", [1, 2])
@pytest.mark.parametrize("name", NIST)
def test_from_each_of_nists_starts_without_bounds(name, start, request):
    if reason := MISSED.get((name, start)):
        request.applymarker(pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True))
    assert_certified(name, solved_from(name, start))


def test_a_miss_is_never_silent():
    assert [miss for miss in MISSED if not solved_from(*miss).findings] == []


@pytest.mark.parametrize("name", NIST)
def test_from_a_spread_over_a_wide_box(name):
    """The box reaches from a tenth to ten times NIST's nearer start; the answer plays no part in it."""
    near = np.array(NIST[name]["parameters"])[:, 1]
    lower, upper = np.sort([near / 10, near * 10], axis=0)
    starts = lower[:, None] + (upper - lower)[:, None] * halton(256, len(near))
    assert_certified(name, solved(name, starts, lower, upper, 8))
