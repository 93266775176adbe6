"""Search, polish with lmfit, covariance, and the findings that every kind of fit shares."""

import warnings
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import compress

import numpy as np

from regress.common import Array, Values, plural
from regress.core import Finding, FitError, Parameter, warning
from regress.optimize.problem import Problem, offset
from regress.optimize.search import minima, starts_of


@dataclass
class Solution:
    problem: Problem
    minima: Array
    """The coordinates of the local minima, best first."""
    sum_of_squares: float
    covariance: Array
    """Of the free parameters, in order; NaN for one that is at a bound or that the data do not determine."""
    findings: list[Finding] = field(default_factory=list)
    freedom: int = 0
    """Degrees of freedom of the standard errors."""
    identified: bool = False
    """Whether the data bear on every combination of the parameters."""
    regular: bool = True
    """Whether the minimum is inside the bounds, well determined and alone, as the linear estimate assumes."""
    rivals: list[Values] = field(default_factory=list)
    """The other minima that the data cannot tell from the best."""
    samples: Array | None = None
    """Bootstrap values of the free parameters, if the covariance comes from those."""

    @property
    def values(self) -> dict[str, float]:
        return self.problem.values(self.minima[0].tolist())

    @property
    def parameters(self) -> list[Parameter]:
        values = self.values
        return [replace(parameter, value=values[parameter.label]) for parameter in self.problem.parameters]

    @property
    def free(self) -> list[Parameter]:
        return [parameter for parameter in self.parameters if not parameter.fixed]

    @property
    def stderr(self) -> dict[str, float]:
        errors = np.sqrt(np.diag(self.covariance)).tolist()
        return {p.label: error for p, error in zip(self.problem.free, errors, strict=True)}


def solve(problem: Problem) -> Solution:
    """The global least-squares solution. With no free parameter it only judges the fixed ones."""
    findings = _oddly_fixed(problem)
    if not problem.free:
        r = problem.evaluate(np.empty((1, 0)))[0]
        return Solution(problem, np.empty((1, 0)), float(np.nansum(r**2)), np.empty((0, 0)), findings)
    count, points = len(problem.free), len(np.unique(problem.points))
    sizes = f"{points} for {plural(count, 'free parameter')}"
    if (points if problem.costly else len(problem.points)) < count:
        raise FitError("too-few-points", f"too few points: {sizes}; add data or fix parameters")
    if problem.costly:
        costs = np.sum(problem.evaluate(ends := starts_of(problem)) ** 2, axis=1)
    else:
        ends, costs = minima(problem)
    if problem.loss != "linear":
        problem, ends, costs = _robust(problem, ends)
    ends[0], r, J, converged = _polish(problem, ends[0])
    lower, upper = problem.bounds
    margin = np.where(np.isfinite(upper - lower), 1e-6 * (upper - lower), 0.0)
    bound = (ends[0] <= lower + margin) | (ends[0] >= upper - margin)
    covariance = _covariance(problem, r, J, bound) if points > count else np.full((count, count), np.nan)
    freedom = (points if problem.errors == "uneven" else len(r)) - count
    solution = Solution(problem, ends, float(r @ r), covariance, findings, freedom)
    if points < 2 * count + 1:
        findings.append(warning("too-few-points", f"too few points to trust: {sizes}"))
    if not converged:
        findings.append(warning("not-converged", "the solver stopped before it converged"))
    held = (f"{p.label} is at its bound, {p.value:.5g} {p.unit}" for p in compress(solution.free, bound))
    doubts = [warning("at-bound", text.rstrip()) for text in held]
    doubts += [warning("undetermined", text) for text in _undetermined(solution, bound)]
    doubts += _rivals(solution, costs)
    findings += doubts
    solution.regular = not doubts
    solution.identified = freedom > 0 and bool((np.isfinite(np.diag(covariance)) | bound).all())
    return solution


def _oddly_fixed(problem: Problem) -> list[Finding]:
    values, found = {p.label: p.value for p in problem.parameters}, []
    for p in problem.parameters:
        shift = offset(p, values)
        if p.fixed and not p.locked and not p.lower <= p.value + shift <= p.upper:
            limits = f"{p.lower - shift:.4g} to {p.upper - shift:.4g} {p.unit}".rstrip()
            text = f"{p.label} is fixed at {p.value:g}, outside its sensible range of {limits}"
            found.append(warning("fixed-out-of-range", text))
    return found


def _robust(problem: Problem, ends: Array) -> tuple[Problem, Array, Array]:
    """The problem with large residuals damped, and its minima. The scale follows the median point's misfit."""
    plain, owners = problem, np.unique(problem.points, return_inverse=True)[1]

    def damped(scale: float, values: Values) -> Array:
        r = plain.residuals(values)
        z = (r / scale) ** 2 + 1e-8
        return r * np.sqrt(2 / (1 + np.sqrt(1 + z)) if plain.loss == "soft_l1" else np.log(1 + z) / z)

    for _ in range(4):
        typical = np.median(np.sqrt(np.bincount(owners, plain.evaluate(ends[:1])[0] ** 2)))
        problem = replace(plain, residuals=partial(damped, max(2 * float(typical), 1e-12)), sketch=None)
        starts = {p.label: ends[:, k] for k, p in enumerate(plain.free)}
        ends, costs = minima(replace(problem, starts=starts, pursued=len(ends)))
    return problem, ends, costs


def _polish(problem: Problem, start: Array) -> tuple[Array, Array, Array, bool]:
    """The minimum by lmfit, its residuals and Jacobian, and whether it converged."""
    import lmfit

    parameters = lmfit.Parameters()
    for k, (parameter, value) in enumerate(zip(problem.free, start, strict=True)):
        parameters.add(f"p{k}", value=value, min=parameter.lower, max=parameter.upper)

    known: list[tuple[Array, Array, Array]] = []

    def nearest(trial: Array) -> tuple[Array, Array, Array]:
        """A trial with its residuals and Jacobian: this one, or an earlier one that is the same to eight digits."""
        for found in known:
            if (np.abs(trial - found[0]) <= 1e-8 * np.abs(trial)).all():
                return found
        (r,), (J,) = problem.linearise(trial[None])
        known[:] = (trial, r, J), *known[:7]
        return known[0]

    def trial_of(current: lmfit.Parameters) -> Array:
        return np.array([*current.valuesdict().values()])

    def residuals(current: lmfit.Parameters) -> Array:
        at, r, J = nearest(trial := trial_of(current))
        # A step to where the model has no solution must look very bad, not shorten the vector.
        return np.where(np.isfinite(r), r + _finite(J) @ (trial - at), 1e10)

    def jacobian(current: lmfit.Parameters, **_: object) -> Array:
        return _finite(nearest(trial_of(current))[2])

    first = nearest(start.copy())
    tolerance = 1e-5 if problem.costly else 1e-12
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about lmfit's own error bars, which are not used
        minimizer = lmfit.Minimizer(residuals, parameters, max_nfev=400)
        result = minimizer.least_squares(jac=jacobian, x_scale="jac", ftol=tolerance, xtol=1e-12, gtol=1e-14)
    # Out of evaluations, lmfit returns its last trial and not its best.
    last = nearest(trial_of(result.params))
    return *(last if last[1] @ last[1] <= first[1] @ first[1] else first), not result.aborted


def _finite(J: Array) -> Array:
    return np.where(np.isfinite(J), J, 0.0)


def _covariance(problem: Problem, r: Array, J: Array, bound: Array) -> Array:
    covariance = np.zeros((len(bound), len(bound)))
    norm = np.linalg.norm(J, axis=0)
    active = np.flatnonzero(~bound & (norm > 0))
    if not len(active) or len(r) <= len(bound):
        return np.full_like(covariance, np.nan)
    basis, singular, directions = np.linalg.svd(J[:, active] / norm[active], full_matrices=False)
    seen = singular > 1e-9 * singular[0]
    root = directions[seen].T / singular[seen] / norm[active, None]
    variance = (r @ r) / (len(r) - len(bound))
    middle = np.eye(seen.sum()) * (max(variance, 1.0) if problem.errors == "known" else variance)
    if problem.errors == "uneven":
        middle = _jackknife(problem.points, r, basis[:, seen], variance)
    covariance[np.ix_(active, active)] = root @ middle @ root.T
    blind = ~bound & (norm == 0)
    blind[active[(np.abs(directions[~seen]) > 1e-4).any(axis=0)]] = True
    conversion = problem.unshift
    covariance = conversion @ covariance @ conversion.T
    unknown = bound | (conversion[:, blind] != 0).any(axis=1)
    covariance[unknown, :] = covariance[:, unknown] = np.nan
    return covariance


def _jackknife(points: Array, r: Array, basis: Array, variance: float) -> Array:
    """The scatter of the solution when each point is left out in turn, along the Jacobian's singular vectors.

    It holds whatever the sizes of the errors are. In a direction that one point decides alone there is no scatter
    to see, so it is never taken below the pooled `variance`.
    """
    owners, size = np.unique(points, return_inverse=True)[1], basis.shape[1]
    leverage, pull = np.zeros((owners.max() + 1, size, size)), np.zeros((owners.max() + 1, size))
    np.add.at(leverage, owners, basis[:, :, None] * basis[:, None, :])
    np.add.at(pull, owners, basis * r[:, None])
    moves = np.linalg.solve(1.01 * np.eye(size) - leverage, pull[..., None])[..., 0]
    spreads, axes = np.linalg.eigh(moves.T @ moves)
    return axes * np.maximum(spreads, variance) @ axes.T


def _undetermined(solution: Solution, bound: Array) -> list[str]:
    free, error = solution.free, np.sqrt(np.diag(solution.covariance))
    blind = [p.label for p, s, held in zip(free, error, bound, strict=True) if np.isnan(s) and not held]
    found = [f"undetermined by these data, with no standard error: {', '.join(blind)}"] if blind else []
    loose = [k for k, p in enumerate(free) if error[k] > max(p.resolution, p.share * abs(p.value))]
    with np.errstate(all="ignore"):
        correlation = np.nan_to_num(solution.covariance / np.outer(error, error)) - np.eye(len(free))
    told: set[int] = set()
    for k in loose:
        if k in told:
            continue
        partner = int(np.argmax(np.abs(correlation[k]) * np.isfinite(error)))
        size = f"{free[k].label} = {free[k].value:.4g} +- {error[k]:.2g} {free[k].unit}".rstrip()
        size += " to first order"
        if abs(correlation[k, partner]) > 0.99:
            told.add(partner)
            both = f"{free[k].label} and {free[partner].label} are not separately determined"
            how = f"{size}, correlation {correlation[k, partner]:.4f}"
            found.append(f"{both} ({how}): use them only together, or fix one")
        else:
            found.append(f"{free[k].label} is undetermined ({size})")
    return found


def _rivals(solution: Solution, costs: Array) -> list[Finding]:
    """Separate minima within 5 %, or within the 95 % F limit, of the best. Keeps all, and names the first."""
    problem, best, least = solution.problem, solution.minima[0], solution.sum_of_squares
    limit = least * max(1.05, 1 + 4 / max(len(problem.points) - len(best), 1)) + 1e-20
    found, near = [], 1 + np.flatnonzero(costs[1:] <= limit)
    if not len(near):
        return []
    between = best + np.array([0.25, 0.5, 0.75])[:, None, None] * (solution.minima[near] - best)
    ridges = np.sum(problem.evaluate(between.reshape(-1, len(best))) ** 2, axis=1).reshape(3, -1).max(axis=0)
    for k, ridge in zip(near, ridges, strict=True):
        if not ridge <= 1.01 * costs[k] + 1e-20:
            solution.rivals.append(values := problem.values(solution.minima[k].tolist()))
            there = ", ".join(f"{p.label} = {values[p.label]:.4g}" for p in problem.free)
            excess = max(100 * (costs[k] / max(least, 1e-20) - 1), 0)
            found.append(f"another minimum is nearly as good ({there}; objective {excess:.2g} % higher)")
    return [warning("rival-minimum", text) for text in found[:1]]
