"""Second virial coefficients and liquid volumes from the critical constants, through `chemicals`."""

from collections.abc import Callable
from typing import cast

import numpy as np

from regress.common import Array
from regress.core import Compound, FitError

OnArrays = Callable[..., Array]  # its functions are typed for numbers, but are plain arithmetic in T


def _critical(compound: Compound) -> tuple[float, float, float]:
    if not (compound.Tc and compound.Pc) or compound.omega is None:
        remedy = f'give Tc_K, Pc_kPa and omega under [compounds."{compound.name}"] in a study file'
        text = f"a real vapour needs Tc, Pc and omega of {compound.name}; {remedy}"
        raise FitError("missing-constant", text)
    return compound.Tc, compound.Pc, compound.omega


def second_virial(compound: Compound, T: Array, order: int = 0, other: Compound | None = None) -> Array:
    """B in m3/mol, or its derivative of that order in T. Tsonopoulos 1974, without polar terms.

    With `other` it is the cross coefficient, from Tsonopoulos's combining rules.
    """
    from chemicals.virial import BVirial_Tsonopoulos

    (T1, P1, w1), (T2, P2, w2) = _critical(compound), _critical(other or compound)
    Tc, (V1, V2) = (T1 * T2) ** 0.5, ((0.291 - 0.08 * w) * t / p for t, p, w in ((T1, P1, w1), (T2, P2, w2)))
    Pc = 4 * Tc * (P1 * V1 / T1 + P2 * V2 / T2) / (V1 ** (1 / 3) + V2 ** (1 / 3)) ** 3
    return cast(OnArrays, BVirial_Tsonopoulos)(T, Tc, Pc, (w1 + w2) / 2, order=order)


def liquid_volume(compound: Compound, T: Array) -> Array:
    """Of the saturated liquid in m3/mol, by Yamada and Gunn's form of the Rackett equation."""
    from chemicals.volume import Yamada_Gunn

    Tc, Pc, omega = _critical(compound)
    return cast(OnArrays, Yamada_Gunn)(np.where(np.real(T) < 0.99 * Tc, T, 0.99 * Tc), Tc, Pc, omega)
