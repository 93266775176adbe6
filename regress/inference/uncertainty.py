"""From the uncertainty of parameters to that of what they predict."""

from collections.abc import Callable, Sequence

import numpy as np

from regress.core.common import Array, Values


def propagate(
    evaluate: Callable[[Values], dict[str, Array]], values: Values, free: Sequence[str], covariance: Array
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Results and their standard errors, to first order. An error is NaN unless every parameter has one."""
    results = evaluate(values)
    error = np.sqrt(np.diag(covariance))
    if not len(free) or not np.isfinite(covariance).all():
        return results, {name: np.full(result.shape, np.nan) for name, result in results.items()}
    # Differences along the principal axes do not cancel, however strongly the parameters are correlated.
    scale = np.where(error > 0, error, 1.0)
    variances, axes = np.linalg.eigh(covariance / np.outer(scale, scale))
    variance = {name: np.zeros(result.shape) for name, result in results.items()}
    for step in (1e-3 * scale[:, None] * axes * np.sqrt(np.maximum(variances, 0))).T:
        above, below = (
            evaluate({**values, **{key: values[key] + sign * s for key, s in zip(free, step, strict=True)}})
            for sign in (1, -1)
        )
        for name in results:
            variance[name] += ((above[name] - below[name]) / 2e-3) ** 2
    return results, {name: np.sqrt(total) for name, total in variance.items()}


def intervals(
    evaluate: Callable[[Values], dict[str, Array]],
    values: Values,
    free: Sequence[str],
    covariance: Array,
    freedom: float,
    samples: Array,
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Results; and the standard error and 95 % interval of each, from bootstrap `samples` if there are any."""
    from scipy.special import stdtrit

    if len(samples):
        results = evaluate(values)
        drawn = evaluate({**values, **dict(zip(free, samples.T[:, :, None], strict=True))})
        spreads = {
            name: (np.std(d, axis=0, ddof=1), *np.percentile(d, [2.5, 97.5], axis=0, method="weibull"))
            for name, d in drawn.items()
        }
    else:
        results, errors = propagate(evaluate, values, free, covariance)
        t = stdtrit(freedom, 0.975)
        spreads = {name: (e, results[name] - t * e, results[name] + t * e) for name, e in errors.items()}
    return results, {
        f"{name}_{part}": column
        for name, three in spreads.items()
        for part, column in zip(("stderr", "low", "high"), three, strict=True)
    }
