"""Phase equilibria and densities from an equation of state: the module `saft` or `pcsaft`.

T is in K, P in Pa and densities in mol/m3. A state that does not exist is NaN. Each point is solved from its
own conditions alone, so neither its neighbours nor a measurement can decide which root it gets.
"""

from collections.abc import Callable
from itertools import product
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from regress.common import Array, R, Values

TOLERANCE = 1e-7  # of Newton's last step in ln(density); the error that it leaves is about its square
DENSE = 0.48  # the packing fraction from which a liquid is sought
SHIFT = 1e-6  # of k_ij, for derivatives


class Binary(NamedTuple):
    equation: ModuleType
    pure: tuple[Values, Values]
    k_ij: Any


class _Phase:
    """A binary at a row of points, each with its own k_ij, T and composition. The density is left open."""

    def __init__(self, binary: Binary, x1: Any, T: Array) -> None:
        columns = np.broadcast_arrays(binary.k_ij, x1, T)
        k_ij, self.x1, self.T = (column.astype(float).ravel() for column in columns)
        self.binary, self.x = binary._replace(k_ij=k_ij), np.stack([self.x1, 1 - self.x1], axis=1)

    def __getitem__(self, rows: Array) -> "_Phase":
        return _Phase(self.binary._replace(k_ij=self.binary.k_ij[rows]), self.x1[rows], self.T[rows])

    def at(self, x1: Any) -> "_Phase":
        return _Phase(self.binary, x1, self.T)

    def core(self) -> Array:
        first, second = (self.binary.equation.core_volume(self.T, p) for p in self.binary.pure)
        return self.x1 * first + (1 - self.x1) * second

    def state(self, rho: Array) -> tuple[Array, Array, Array]:
        """P/RT, ln(f_i / (x_i RT)), and d(ln f_i)/d(ln rho_j), for fugacities f and partial densities rho_j."""
        Z, mu, slopes = self.binary.equation.residual(self.T, rho, self.x, self.binary.pure, self.binary.k_ij)
        return Z * rho, mu + np.log(rho)[:, None], np.eye(2) + slopes * self.x[:, None]

    def root(self, P: Any, liquid: Any = True, packing: Any = DENSE) -> Array:
        """The liquid's density or the vapour's. Short steps leap no unstable range but a near-critical one."""
        target, rows, core = P / (R * self.T), np.arange(len(self.T)), self.core()
        rho = np.where(liquid, packing / core, np.minimum(target, 0.02 / core))
        for _ in range(100):
            pressure, _, slopes = self[rows].state(rho[rows])
            stiffness = np.einsum("ni,nij->n", self.x[rows], slopes)
            step = np.where(stiffness > 0, (target[rows] - pressure) / (stiffness * rho[rows]), np.nan)
            rho[rows] *= 1 + np.clip(step, -0.2, 0.15)
            if not len(rows := rows[np.abs(step) > TOLERANCE]):
                break
        rho[rows] = np.nan
        return rho

    def stable(self, P: Array) -> Array:
        """The root of least Gibbs energy."""
        liquid, vapor = self.root(P), self.root(P, liquid=False)
        excess = (self.x * (self.state(liquid)[1] - self.state(vapor)[1])).sum(axis=1)
        return np.where(np.isnan(liquid) | (excess > 0), vapor, liquid)

    def condensed(self, rho: Array) -> Array:
        """Whether a van der Waals loop lies below this density, which makes it a liquid's."""
        rows, found = np.flatnonzero(rho * self.core() > 0.1), np.zeros(len(rho), bool)
        lower = np.outer(rho[rows], np.linspace(0.1, 1, 10))
        isotherms = self[rows.repeat(10)].state(lower.ravel())[0].reshape(lower.shape)
        found[rows] = (np.diff(isotherms) < 0).any(axis=1)
        return found

    def splits(self, P: Array, rho: Array) -> Array:
        """The tangent-plane test: whether any of four vapours and five liquids descends below the plane."""
        plane = self.state(rho)[1] + np.log(np.maximum(self.x, 1e-100))
        ideal_gas, own = plane[:, 0] - plane[:, 1], np.log(self.x1 / (1 - self.x1))
        odds = np.concatenate(np.broadcast_arrays(ideal_gas, own, -7, 7, -7, -2, 0, 2, 7))  # ln(x1 / x2)
        rows, liquid = np.tile(np.arange(len(rho)), 9), np.repeat(np.arange(9) >= 4, len(rho))
        found, packing = np.zeros(len(rho), bool), np.full(len(rows), DENSE)
        for _ in range(40):
            odds = np.clip(odds, -23, 23)
            trial = self[rows].at(1 / (1 + np.exp(-odds)))
            density = trial.root(P[rows], liquid, packing)
            if (lost := np.isnan(density) & liquid & (packing != DENSE)).any():
                density[lost] = trial[lost].root(P[rows[lost]])
            _, ln_f, slopes = trial.state(density)
            # A dense liquid's packing hardly changes with its composition, so the next root is sought from it.
            packing = np.where(density * trial.core() > 0.3, density * trial.core(), DENSE)
            gap = ln_f + np.log(trial.x) - plane[rows]
            found[rows[(trial.x * gap).sum(axis=1) < -1e-10]] = True
            # Its absolute value keeps Newton's step downhill where the trial is itself unstable.
            curvature = np.linalg.det(slopes) / np.einsum("ni,nij->n", trial.x, slopes)
            limit = 0.5 + np.abs(odds) / 3
            step = np.clip((gap[:, 1] - gap[:, 0]) / np.abs(curvature), -limit, limit)
            going = (np.abs(np.clip(odds + step, -23, 23) - odds) > 1e-5) & ~found[rows]
            rows, liquid, odds, packing = rows[going], liquid[going], (odds + step)[going], packing[going]
            if not len(rows):
                break
        return found


def _newton(liquid: _Phase, root: Array) -> tuple[Array, Array, Array]:
    """A step towards equal fugacities and pressures; P after it; and whether this could be a bubble point.

    A root is ln(liquid density) and, for both components, ln(partial density in the vapour / x_i), which stays
    finite at the pure ends. Dew points and the trivial y = x solve the same equations, hence the conditions.
    """
    rho, partial = np.exp(root[:, 0]), liquid.x * np.exp(root[:, 1:])
    light = partial.sum(axis=1)
    vapor = liquid.at(partial[:, 0] / light)
    (own, ln_f, slopes), (other, ln_g, vapor_slopes) = liquid.state(rho), vapor.state(light)
    gap, rise = ln_f - ln_g + np.log(light)[:, None] - root[:, 1:], slopes.sum(axis=2)
    stiffness = rho * (liquid.x * rise).sum(axis=1)
    shrinkage = stiffness - (partial * rise).sum(axis=1)  # positive if compression dissolves the bubble
    first = (other - own + (partial * gap).sum(axis=1)) / shrinkage
    gap += rise * first[:, None]
    (a, c), (b, d) = vapor_slopes.T  # solved by hand: numpy would raise if one point were singular
    determinant = a * d - b * c
    others = np.array([d * gap[:, 0] - b * gap[:, 1], a * gap[:, 1] - c * gap[:, 0]]) / determinant
    # Packing fractions tell the phases apart: a compressed gas can hold more moles per volume than an oil.
    denser = rho * liquid.core() > 1.001 * light * vapor.core()
    sound = denser & (stiffness > 0) & (shrinkage > 0) & (determinant > 0) & (a + d > 0)
    return np.vstack([first, others]).T, R * liquid.T * (other + (partial * gap).sum(axis=1)), sound


def _converge(liquid: _Phase, start: Array) -> Array:
    """For each point the three numbers of the root, then P and y1; NaN unless it is a bubble point."""
    found, rows, root = np.full((len(start), 5), np.nan), np.arange(len(start)), start[:, :3]
    for _ in range(10):
        step, P, sound = _newton(liquid[rows], root)
        size = np.abs(step).max(axis=1)
        root = root + step / np.maximum(np.abs(step * [8, 1, 1]).max(axis=1), 1)[:, None]
        done = sound & (size < TOLERANCE)
        found[rows[done], :4] = np.column_stack([root, P])[done]
        rows, root = rows[sound & ~done], root[sound & ~done]
        if not len(rows):
            break
    partial = liquid.x * np.exp(found[:, 1:3])
    found[:, 4] = partial[:, 0] / partial.sum(axis=1)
    found[liquid.at(found[:, 4]).condensed(partial.sum(axis=1))] = np.nan  # a second liquid is no bubble
    return found


def _from_pure(liquid: _Phase, i: int) -> Array:
    """Follow each isotherm from the boiling point of component i, in steps that adapt."""
    equation, p, end = liquid.binary.equation, liquid.binary.pure[i], liquid.at(1 - i)
    rho = equation.saturated_density(end.T, p)
    light = end.root(equation.vapor_pressure(end.T, p), liquid=False)
    root = np.column_stack([np.log(rho), end.state(rho)[1] - end.state(light)[1] + np.log(light)[:, None]])
    found, trend = np.full((len(rho), 5), np.nan), np.zeros_like(root)
    left, stride = np.ones(len(rho)), np.where(np.isnan(root[:, 1]), 0, 0.5)  # as shares of the whole way
    for _ in range(40):
        # Strides that are tiny beside the way left mean that the curve ends, mostly at a critical point.
        if not len(rows := np.flatnonzero(stride > left / 50)):
            break
        step = np.minimum(stride, left)
        there = liquid.at(liquid.x1 + (left - step) * (end.x1 - liquid.x1))
        found[rows] = _converge(there[rows], (root + trend * step[:, None])[rows])
        good = rows[np.isfinite(found[rows, 3])]
        trend[good], root[good] = (found[good, :3] - root[good]) / step[good, None], found[good, :3]
        left[good] -= step[good]
        stride[rows] = step[rows] / 3
        stride[good] = np.where(left[good] > 0, 1.5 * step[good], 0)
    return np.where(left[:, None] == 0, found, np.nan)


@np.errstate(all="ignore")
def _bubble(liquid: _Phase) -> Array:
    """From the liquid at zero pressure under an ideal gas; failing that, from either pure end."""
    rho = liquid.root(0.0)
    found = _converge(liquid, np.column_stack([np.log(rho), liquid.state(rho)[1]]))
    for i in (1, 0):
        if len(rows := np.flatnonzero(np.isnan(found[:, 3]) & np.isfinite(liquid.T))):
            found[rows] = _from_pure(liquid[rows], i)
    return found


def bubble_pressure(binary: Binary, x1: Array, T: Array) -> tuple[Array, Array]:
    """P and y1 over one liquid, which may be metastable: see `liquid_splits`."""
    found = _bubble(_Phase(binary, x1, T))
    return found[:, 3], found[:, 4]


def _trials(binary: Binary, x1: Array, T: Array, shift: float = 0.0) -> _Phase:
    """Every trial at every point, if k_ij follows the protocol of `problem`."""
    k_ij = binary.k_ij[:1].real if np.ndim(binary.k_ij) else binary.k_ij
    return _Phase(binary._replace(k_ij=k_ij + shift), x1, T)


def _with_slope(k_ij: Any, values: Array, slopes: Callable[[], Array]) -> Array:
    """Values by trial and point, and for a complex k_ij their slopes as the imaginary part."""
    shape = (1, k_ij.shape[1], -1) if np.ndim(k_ij) else (-1,)
    if not np.iscomplexobj(k_ij):
        return values.reshape(shape)
    return values.reshape(shape) + 1j * k_ij.imag * np.nan_to_num(slopes()).reshape(shape)


@np.errstate(all="ignore")
def bubble_pressure_for_fit(binary: Binary, x1: Array, T: Array) -> Array:
    """The pressures of `bubble_pressure`. One Newton step at a k_ij nearby gives their slopes."""
    found, moved = _bubble(_trials(binary, x1, T)), _trials(binary, x1, T, SHIFT)
    P = found[:, 3]
    return _with_slope(binary.k_ij, P, lambda: (_newton(moved, found[:, :3])[1] - P) / SHIFT)


@np.errstate(all="ignore")
def liquid_density(binary: Binary, x1: Array, T: Array, P: Array) -> Array:
    """The liquid's root, stable or not; the only root where the isotherm has no loop."""
    liquid, moved = _trials(binary, x1, T), _trials(binary, x1, T, SHIFT)
    rho = liquid.root(np.resize(P, len(liquid.T)))

    def slopes() -> Array:
        pressure, _, curvature = liquid.state(rho)
        return (pressure - moved.state(rho)[0]) / np.einsum("ni,nij->n", liquid.x, curvature) / SHIFT

    return _with_slope(binary.k_ij, rho, slopes)


@np.errstate(all="ignore")
def stable_density(binary: Binary, x1: Array, T: Array, P: Array) -> Array:
    """Of the root of least Gibbs energy. A state that is `two_phases` has no one density."""
    return _Phase(binary, x1, T).stable(P)


@np.errstate(all="ignore")
def two_phases(binary: Binary, x1: Array, T: Array, P: Array) -> Array:
    found = (x1 > 0) & (x1 < 1)
    if found.any():
        phase, P = _Phase(binary, x1[found], T[found]), P[found]
        found[found] = phase.splits(P, phase.stable(P))
    return found


@np.errstate(all="ignore")
def liquid_splits(binary: Binary, x1: Array, T: Array, P: Array) -> Array:
    """Whether the liquid forms two liquids at P, or just above its bubble pressure if P is lower or NaN."""
    phase, boiling = _Phase(binary, x1, T), bubble_pressure(binary, x1, T)[0]
    P = np.fmax(P, boiling * (1 + 1e-6))
    rho = phase.root(P)
    return phase.splits(P, rho) & (np.isfinite(boiling) | phase.condensed(rho))


@np.errstate(all="ignore")
def pure_stable_density(equation: ModuleType, T: Array, P: Array, p: Values) -> Array:
    return _Phase(Binary(equation, (p, p), 0.0), 1.0, T).stable(P)


def _crossing(liquid: _Phase, P: Array, T: Array, ends: Array, sign: int) -> Array:
    """Where the bubble pressure is P between two rows of temperatures, by the Illinois method in 1/T."""
    (old, new), (before, now), found = 1 / T, ends, np.full(len(P), np.nan)
    for count in range(40):
        # An infinite end has no bubble point. If halving does not get rid of it, the curve stops short of P.
        unbounded = np.isinf(now - before)
        going = np.isnan(found) & ~(unbounded & (count >= 10))
        if not going.any():
            break
        guess = new + np.where(unbounded, 0.5, now / (now - before)) * (old - new)
        trial = _Phase(liquid.binary, liquid.x1, np.where(going, 1 / guess, np.nan))
        value = np.log(_bubble(trial)[:, 3] / P)
        value[np.isnan(value)] = sign * np.inf
        found = np.where(np.abs(value) < 1e-10, 1 / guess, found)
        old, before = np.where(value * now < 0, [new, now], [old, before / 2])
        new, now = guess, value
    return found


def _scan(binary: Binary, x1: Array, P: Array, grid: Array) -> tuple[Array, Array]:
    """The first T at which the bubble pressure rises, or else falls, through P; and ln of their ratio on the grid."""
    excess, T = np.full(grid.shape, np.nan), np.full(len(P), np.nan)
    for sign, k in product((1, -1), range(len(grid))):
        rows, liquid = np.flatnonzero(np.isnan(T) & (P > 0)), _Phase(binary, x1, grid[k])
        if sign > 0 and len(rows):
            excess[k, rows] = np.log(_bubble(liquid[rows])[:, 3] / P[rows])
        ends = np.where(np.isnan(excess), sign * np.inf, excess)[[k - 1, k]]
        if k and len(rows := rows[(sign * ends[0, rows] < 0) & (sign * ends[1, rows] >= 0)]):
            T[rows] = _crossing(liquid[rows], P[rows], grid[k - 1 : k + 1, rows], ends[:, rows], sign)
    return T, np.nan_to_num(excess, nan=-np.inf)


@np.errstate(all="ignore")
def bubble_temperature(binary: Binary, x1: Array, P: Array) -> tuple[Array, Array]:
    """T and y1. Of several, the lowest where heating makes the liquid boil; failing that, where cooling does."""
    first, second = (binary.equation.critical_point(p)[0] for p in binary.pure)
    grid = np.geomspace(0.25 * (x1 * first + (1 - x1) * second), 1.05 * max(first, second), 30)
    T, excess = _scan(binary, x1, P, grid)
    # The top of the curve can rise above P between two temperatures of the grid.
    rows = np.flatnonzero(np.isnan(T) & (excess.max(axis=0) > -0.1))
    top, spacing = grid[excess.argmax(axis=0)[rows], rows], grid[1, rows] / grid[0, rows]
    T[rows] = _scan(binary, x1[rows], P[rows], np.geomspace(top / spacing, top * spacing, 30))[0]
    return T, bubble_pressure(binary, x1, T)[1]


def boiling_temperature(equation: ModuleType, P: Array, p: Values) -> Array:
    subcritical = np.where(equation.critical_point(p)[1] > P, P, np.nan)
    return bubble_temperature(Binary(equation, (p, p), 0.0), np.ones(len(P)), subcritical)[0]
