"""Refits to altered data, all side by side: the bootstrap, and leaving out each source."""

import numpy as np

from regress.common import Array
from regress.optimize.search import descend
from regress.optimize.solver import Solution

OPTIONS = {"uncertainty": ("auto", "linear", "bootstrap")}
SAMPLES = 200
SEED = 20180124
MOST_SOURCES = 40


def settle_uncertainty(solution: Solution, choice: str, noise: Array | None = None) -> None:
    """Replace the linear estimate by a seeded bootstrap, if that is chosen or the estimate cannot be trusted.

    `noise` gives the relative size of each residual's error, where that is known. The residuals are then drawn
    anew; otherwise each point keeps its own and only their sign is drawn (the wild bootstrap).
    """
    problem = solution.problem
    linear = choice == "linear" or (choice == "auto" and solution.regular)
    if linear or not solution.free or not solution.identified:
        return
    r, J = (array[0] for array in problem.linearise(solution.minima[:1]))
    basis = np.linalg.svd(J, full_matrices=False)[0]
    # A fit pulls each residual toward zero, the more so the more that point counts.
    pulled = np.maximum(1 - np.sum(basis**2, axis=1), 0.05)
    rng = np.random.default_rng(SEED)
    if noise is None:
        owners = np.unique(problem.points, return_inverse=True)[1]
        errors = rng.choice([-1.0, 1.0], (SAMPLES, owners.max() + 1))[:, owners] * r / pulled
    else:
        pool = r / np.sqrt(pulled) / noise
        errors = rng.choice(np.append(pool, -pool), (SAMPLES, len(r))) * noise
    # The size of the errors is itself an estimate.
    errors *= np.sqrt(solution.freedom / rng.chisquare(solution.freedom, (SAMPLES, 1)))
    shifts = errors - r
    candidates = solution.minima[:5]
    costs = np.sum((problem.evaluate(candidates)[None] + shifts[:, None]) ** 2, axis=2)
    starts = candidates[np.nan_to_num(costs, nan=np.inf).argmin(axis=1)]
    samples, cost = descend(problem, starts, shifts=shifts, rough=True)
    if np.isfinite(cost).mean() > 0.9:
        drawn = problem.values(samples[np.isfinite(cost)].T)
        solution.samples = np.array([drawn[parameter.label] for parameter in problem.free]).T
        covariance = np.atleast_2d(np.cov(solution.samples.T))
        covariance[np.isnan(solution.covariance)] = np.nan  # a parameter at its bound has no standard error
        solution.covariance = covariance


def held_out(solution: Solution, sources: Array) -> float:
    """The root mean square of the residuals when each source in turn is predicted by a fit to the others.

    NaN if some source alone determines a parameter: the refit would keep the value that it had from that source.
    """
    names, problem = np.unique(sources), solution.problem
    kept = sources != names[:, None]
    if not 2 <= len(names) <= MOST_SOURCES or not 0 < len(problem.free) < kept.sum(axis=1).min():
        return np.nan
    J = problem.linearise(solution.minima[:1])[1][0]
    J = J / np.maximum(np.linalg.norm(J, axis=0), 1e-300)
    if any(np.linalg.matrix_rank(J[rows], tol=1e-7) < len(problem.free) for rows in kept):
        return np.nan
    ends = descend(problem, np.tile(solution.minima[0], (len(names), 1)), weights=kept)[0]
    return float(np.sqrt(np.mean(problem.evaluate(ends)[~kept] ** 2)))
