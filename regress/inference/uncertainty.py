"""From the uncertainty of parameters to that of what they predict."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from regress.common import Array, Evaluate, Values, percent
from regress.core import note, quantity
from regress.optimize.solver import Solution

PARTS = ("stderr", "low", "high")


def _in_one_call(evaluate: Evaluate, values: Values, free: Sequence[str], steps: Array) -> dict[str, Array]:
    found = evaluate(
        {**values, **{k: values[k] + own[:, None] for k, own in zip(free, steps.T, strict=True)}}
    )
    return {name: np.broadcast_to(own, (len(steps), own.shape[-1])) for name, own in found.items()}


def _one_by_one(evaluate: Evaluate, values: Values, free: Sequence[str], steps: Array) -> dict[str, Array]:
    moved = (
        {**values, **{k: values[k] + own for k, own in zip(free, step, strict=True)}} for step in steps[1:]
    )
    each = [evaluate(own) for own in (values, *moved)]
    return {name: np.array([own[name] for own in each]) for name in each[0]}


def slopes(
    evaluate: Evaluate, values: Values, free: Sequence[str], covariance: Array, together: bool = False
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Results, and how far one standard deviation along each principal axis (the last dimension) moves them.

    With `together`, the results are rows, and `evaluate` takes many sets at once: each free value as a column.
    """
    error = np.sqrt(np.diag(covariance))
    # Differences along the principal axes do not cancel, however strongly the parameters are correlated.
    scale = np.where(error > 0, error, 1.0)
    variances, axes = np.linalg.eigh(covariance / np.outer(scale, scale))
    steps = (1e-3 * scale[:, None] * axes * np.sqrt(np.maximum(variances, 0))).T
    steps, count = np.vstack([np.zeros(len(free)), steps, -steps]), len(free)
    found = (_in_one_call if together else _one_by_one)(evaluate, values, free, steps)
    moved = {
        name: np.moveaxis(own[1 : count + 1] - own[count + 1 :], 0, -1) / 2e-3 for name, own in found.items()
    }
    return {name: own[0] for name, own in found.items()}, moved


def propagate(
    evaluate: Evaluate, values: Values, free: Sequence[str], covariance: Array, together: bool = False
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Results and their standard errors, to first order. An error is NaN unless every parameter has one."""
    if not len(free) or not np.isfinite(covariance).all():
        results = evaluate(values)
        return results, {name: np.full(result.shape, np.nan) for name, result in results.items()}
    results, moved = slopes(evaluate, values, free, covariance, together)
    return results, {name: np.linalg.norm(own, axis=-1) for name, own in moved.items()}


def _interval(name: str, value: Array, reach: Array) -> tuple[Array, Array]:
    """Symmetric in the logarithm of a positive quantity and in the logit of a fraction, so that it stays in range."""
    from scipy.special import expit, logit

    if quantity(name).range == "positive":
        return value * np.exp(-reach / value), value * np.exp(reach / value)
    if quantity(name).range == "fraction":
        inside = np.clip(value, 0, 1)
        step = reach / np.maximum(inside * (1 - inside), 1e-9)
        ends = expit(logit(inside) - step), expit(logit(inside) + step)
        return np.minimum(ends[0], value), np.maximum(ends[1], value)
    return value - reach, value + reach


def intervals(
    evaluate: Evaluate,
    values: Values,
    free: Sequence[str],
    covariance: Array,
    freedom: float,
    samples: Any,
    together: bool = False,
    centre: dict[str, Array] | None = None,
) -> dict[str, Array]:
    """The standard error and 95 % interval of each result, from bootstrap `samples` if there are any.

    `centre` holds the results themselves, where `evaluate` takes more care over those than over many sets `together`.
    """
    from scipy.special import stdtrit

    if samples is not None and len(samples):
        drawn = evaluate({**values, **dict(zip(free, samples.T[:, :, None], strict=True))})
        ends = {name: np.percentile(d, [2.5, 97.5], axis=0, method="weibull") for name, d in drawn.items()}
        spreads = {name: (np.std(d, axis=0, ddof=1), *ends[name]) for name, d in drawn.items()}
    else:
        results, errors = propagate(evaluate, values, free, covariance, together)
        results = centre or results
        t = stdtrit(freedom, 0.975)
        spreads = {name: (e, *_interval(name, results[name], t * e)) for name, e in errors.items()}
    return {f"{name}_{part}": own[k] for name, own in spreads.items() for k, part in enumerate(PARTS)}


def looseness(solution: Solution, evaluate: Callable[[Values], Array]) -> float:
    """The most that any of these results may be off: by its 95 % interval, or at a rival minimum."""
    values, spread = solution.values, (solution.covariance, solution.freedom, solution.samples)
    with np.errstate(all="ignore"):
        best = evaluate(values)
        found = intervals(lambda p: {"z": evaluate(p)}, values, list(solution.stderr), *spread)
        others = [found["z_low"], found["z_high"], *map(evaluate, solution.rivals)]
        reaches = [np.abs(other - best) for other in others]
    return float(np.nan_to_num(np.max(reaches), nan=np.inf, posinf=np.inf))


def excuse(solution: Solution, evaluate: Callable[[Values], Array], limit: float, what: str) -> None:
    """Loose parameters are only worth a note if what they are for, the logarithm of `what`, is still firm."""
    if solution.regular or not (reach := looseness(solution, evaluate)) <= limit:
        return
    excused = f"the set as a whole gives {what} to {percent(np.expm1(reach))}"
    for k, finding in enumerate(solution.findings):
        if finding.code in ("undetermined", "rival-minimum"):
            solution.findings[k] = note(finding.code, f"{finding.message}; {excused}")
