"""PC-SAFT with association and dipoles, through FeOs. Gross and Sadowski 2001 and 2002; Gross and Vrabec 2006.

Parameters of a compound: see `ORDER`; sigma is in angstrom, mu in debye and energies in K. In a binary, k_ij
corrects the unlike dispersion energy. T is in K, P in Pa and densities in mol/m3. A state that does not exist is NaN.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from regress.common import Array, Values

ORDER = ("m", "sigma", "epsilon_k", "mu", "kappa_ab", "epsilon_k_ab", "na", "nb")
AVOGADRO = 6.02214076e23


class _Answer(NamedTuple):
    question: bytes
    varied: list[str]
    values: Array
    gradients: Array


_recent: dict[str, _Answer] = {}


def _solved(name: str, rows: Array, states: Array, varied: list[str]) -> _Answer:
    """A property and its gradient. The last are kept: a descent, lmfit and the statistics each ask at the minimum."""
    import feos

    key = repr(rows.shape).encode() + rows.tobytes() + states.tobytes()
    if (last := _recent.get(name)) and last.question == key and (not varied or varied == last.varied):
        return last
    full = rows.shape[1] == len(ORDER)
    model = feos.EquationOfStateAD.PcSaftFull if full else feos.EquationOfStateAD.PcSaftNonAssoc
    names = varied or ["m"]  # FeOs insists on at least one derivative
    values, gradients, converged = getattr(feos.Property, f"{name}_derivatives")(model, names, rows, states)
    _recent[name] = found = _Answer(
        key, varied, np.where(converged & (values > 0), values, np.nan), gradients
    )
    return found


def _call(name: str, inputs: Sequence[Array], p: Values) -> Array:
    """One of FeOs's properties for every trial and point, with its exact gradient as the imaginary part."""
    labels = ORDER if p.get("na") or p.get("nb") else ORDER[:4]
    varied = [label for label in labels if label in p and np.iscomplexobj(p[label])]
    parts = [p[k][:1].real if k in varied else p.get(k, 0.0) for k in labels], inputs
    shape = np.broadcast(*parts[0], *inputs).shape
    if 0 in shape:
        return np.empty(shape)
    rows, states = tables = [np.empty((*shape, len(columns))) for columns in parts]
    for table, columns in zip(tables, parts, strict=True):
        for k, column in enumerate(columns):
            table[..., k] = column
    *_, values, gradients = _solved(
        name, rows.reshape(-1, len(labels)), states.reshape(-1, len(inputs)), varied
    )
    steps = (1j * p[label].imag * gradients[:, k].reshape(shape) for k, label in enumerate(varied))
    return values.reshape(shape) + sum(steps)


def vapor_pressure(T: Array, p: Values) -> Array:
    return _call("vapor_pressure", [T], p)


def saturated_density(T: Array, p: Values) -> Array:
    return 1e3 * _call("equilibrium_liquid_density", [T], p)


def liquid_density(T: Array, P: Array, p: Values) -> Array:
    return 1e3 * _call("liquid_density", [T, P], p)


def record(p: Values) -> dict[str, Any]:
    """One compound's parameters, laid out as FeOs has them."""
    found: dict[str, Any] = {key: float(p.get(key, 0.0)) for key in ORDER[:4]}
    if p.get("na") or p.get("nb"):
        found["association_sites"] = [{key: float(p[key]) for key in ORDER[4:]}]
    return found


def _equation(*pure: Values, k_ij: float = 0.0) -> Any:
    import feos

    records = [feos.PureRecord(feos.Identifier(name=str(i)), 1.0, **record(p)) for i, p in enumerate(pure)]
    if len(records) == 1:
        return feos.EquationOfState.pcsaft(feos.Parameters.new_pure(records[0]))
    return feos.EquationOfState.pcsaft(feos.Parameters.new_binary(records, k_ij=k_ij))


@lru_cache(maxsize=32)
def _remembered(pure: tuple[tuple[tuple[str, float], ...], ...], k_ij: float) -> Any:
    return _equation(*map(dict, pure), k_ij=k_ij)


def critical_point(p: Values) -> tuple[float, float, float]:
    import feos
    from si_units import KELVIN, METER, MOL, PASCAL

    state = feos.State.critical_point(_equation(p))
    return state.temperature / KELVIN, state.pressure() / PASCAL, state.density / (MOL / METER**3)


def core_volume(T: Array, p: Values) -> Array:
    """Of the segments, in m3/mol. Times the density it is the packing fraction."""
    d = 1e-10 * p["sigma"] * (1 - 0.12 * np.exp(-3 * p["epsilon_k"] / T))
    return np.pi / 6 * AVOGADRO * p["m"] * d**3


def residual(T: Array, rho: Array, x: Array, pure: Sequence[Values], k_ij: Array) -> tuple[Array, ...]:
    """Z, the residual chemical potentials mu_i over RT, and rho d(mu_i)/d(rho_j). The last axis of x is i."""
    import feos
    from si_units import KELVIN, METER, MOL, RGAS

    described = tuple(tuple((key, float(p.get(key, 0.0))) for key in ORDER) for p in pure)
    equations = {k: _remembered(described, k) for k in set(k_ij.tolist())}
    Z, mu, slopes = np.full(len(T), np.nan), np.full(x.shape, np.nan), np.full((len(T), 2, 2), np.nan)
    part, unit = feos.Contributions.Residual, MOL / METER**3
    for row in np.flatnonzero(np.isfinite(T * rho * x[:, 0])).tolist():
        t, density = T.item(row) * KELVIN, rho.item(row) * unit
        with suppress(RuntimeError):
            state = feos.State(equations[k_ij[row]], t, density=density, composition=x.item(row, 0))
            RT = RGAS * t
            slopes[row], mu[row] = state.n_dmu_dni(part) / RT, state.chemical_potential(part) / RT
            Z[row] = state.compressibility()
    return Z, mu, slopes
