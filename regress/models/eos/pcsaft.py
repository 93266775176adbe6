"""PC-SAFT with association and dipoles, through FeOs. Gross and Sadowski 2001 and 2002; Gross and Vrabec 2006.

Parameters of a compound: see `ORDER`; sigma is in angstrom, mu in debye and energies in K. In a mixture their
labels end in 1 or 2, and k_ij12 corrects the unlike dispersion energy. T is in K, P in Pa and densities in mol/m3.
A state that does not exist is NaN.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from regress.core.common import Array, Values
from regress.optimize.problem import by_differences

ORDER = ("m", "sigma", "epsilon_k", "mu", "kappa_ab", "epsilon_k_ab", "na", "nb")


def _associates(p: Values, suffix: str = "") -> bool:
    return bool(p.get(f"na{suffix}", 0) or p.get(f"nb{suffix}", 0))


def _call(name: str, inputs: Sequence[Array], p: Values, suffixes: Sequence[str] = ("",)) -> Array:
    """One of FeOs's properties for every trial and point, with its exact gradient as the imaginary part."""
    import feos

    full = any(_associates(p, suffix) for suffix in suffixes)
    labels = [key + suffix for suffix in suffixes for key in ORDER[: 8 if full else 4]]
    labels += ["k_ij12"] * (len(suffixes) > 1)
    varied = [label for label in labels if np.iscomplexobj(p.get(label, 0.0))]
    columns = np.broadcast_arrays(*inputs, *(p[k][:1].real if k in varied else p.get(k, 0.0) for k in labels))
    shape = columns[0].shape
    if not columns[0].size:
        return np.empty(shape)
    table = np.stack([column.ravel() for column in columns], axis=1, dtype=float)
    # FeOs insists on at least one derivative.
    names = [label.removesuffix("12") for label in varied or labels[-1:] * (len(suffixes) > 1)] or ["m"]
    model = feos.EquationOfStateAD.PcSaftFull if full else feos.EquationOfStateAD.PcSaftNonAssoc
    rows, states = (np.ascontiguousarray(part) for part in (table[:, len(inputs) :], table[:, : len(inputs)]))
    values, gradients, converged = getattr(feos.Property, f"{name}_derivatives")(model, names, rows, states)
    result = np.where(converged & (values > 0), values, np.nan).reshape(shape)
    for k, label in enumerate(varied):
        result = result + 1j * p[label].imag * gradients[:, k].reshape(shape)
    return result


def vapor_pressure(T: Array, p: Values) -> Array:
    return _call("vapor_pressure", [T], p)


def saturated_density(T: Array, p: Values) -> Array:
    return 1e3 * _call("equilibrium_liquid_density", [T], p)


def liquid_density(T: Array, P: Array, p: Values) -> Array:
    return 1e3 * _call("liquid_density", [T, P], p)


def bubble_pressure(x1: Array, T: Array, P: Array, p: Values) -> Array:
    """From the starting pressures P. FeOs has no bubble point at a pure end, so those move in by 1e-12."""
    return _call("bubble_point_pressure", [T, np.clip(x1, 1e-12, 1 - 1e-12), P], p, "12")


def record(p: Values, suffix: str = "") -> dict[str, Any]:
    """One compound's parameters, laid out as FeOs has them."""
    found: dict[str, Any] = {key: float(p.get(key + suffix, 0.0)) for key in ORDER[:4]}
    if _associates(p, suffix):
        found["association_sites"] = [{key: float(p[key + suffix]) for key in ORDER[4:]}]
    return found


def _equation(p: Values, suffixes: Sequence[str] = ("",)) -> Any:
    import feos

    records = [feos.PureRecord(feos.Identifier(name=f"c{s}"), 1.0, **record(p, s)) for s in suffixes]
    if len(records) == 1:
        return feos.EquationOfState.pcsaft(feos.Parameters.new_pure(records[0]))
    return feos.EquationOfState.pcsaft(feos.Parameters.new_binary(records, k_ij=float(p["k_ij12"])))


def critical_point(p: Values) -> tuple[float, float, float]:
    import feos
    from si_units import KELVIN, METER, MOL, PASCAL

    state = feos.State.critical_point(_equation(p))
    return state.temperature / KELVIN, state.pressure() / PASCAL, state.density / (MOL / METER**3)


def mixture_density(x1: Array, T: Array, P: Array, p: Values) -> Array:
    import feos
    from si_units import KELVIN, METER, MOL, PASCAL

    def densities(values: Values) -> Array:
        equation, found = _equation(values, "12"), np.full(len(T), np.nan)
        for k, (x, t, pressure) in enumerate(zip(x1.tolist(), T.tolist(), P.tolist(), strict=True)):
            conditions = {"temperature": t * KELVIN, "pressure": pressure * PASCAL, "composition": [x, 1 - x]}
            with suppress(RuntimeError):
                found[k] = feos.State(equation, density_initialization="liquid", **conditions).density / (
                    MOL / METER**3
                )
        return found

    return by_differences(densities, p)


def bubble_point(x1: Array, T: Array, P: Array, p: Values) -> tuple[Array, Array]:
    """Pressure and y1, from the starting pressures P."""
    import feos
    from si_units import KELVIN, PASCAL

    equation, P, y1 = _equation(p, "12"), bubble_pressure(x1, T, P, p), np.full(len(T), np.nan)
    for k in np.flatnonzero(np.isfinite(P)):
        x = float(np.clip(x1[k], 1e-12, 1 - 1e-12))
        with suppress(RuntimeError):
            phases = feos.PhaseEquilibrium.bubble_point(
                equation, T[k] * KELVIN, np.array([x, 1 - x]), P[k] * PASCAL
            )
            y1[k] = phases.vapor.molefracs[0]
    return P, y1
