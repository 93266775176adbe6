"""Compositions on any basis, as mole fractions."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from curation.chemistry.compounds import Compounds
from curation.chemistry.identity import Identity
from regress.common import ETHANOL, WATER, Array, InputError

SUM_TOLERANCE = 0.01

# Density of ethanol + water at 20 degC in kg/m3, in powers of the mass fraction of ethanol.
# International Alcoholometric Tables, OIML R 22 (1975), coefficients A1 to A12.
OIML_DENSITY = (
    998.20123, -192.9769495, 389.1238958, -1668.103923, 13522.15441, -88292.78388,
    306287.4042, -613838.1234, 747017.2998, -547846.1354, 223446.0334, -39032.85426,
)  # fmt: skip


@cache
def _alcoholometric_table() -> tuple[Array, Array]:
    mass = np.linspace(0, 1, 20001)
    density = np.polynomial.polynomial.polyval(mass, OIML_DENSITY)
    return mass * density / density[-1], mass


def ethanol_mass_fraction(by_volume: float) -> float:
    """From the alcoholic strength by volume at 20 degC, as a fraction."""
    return float(np.interp(by_volume, *_alcoholometric_table()))


def mole_fractions(
    given: dict[int, float], basis: str, components: Sequence[Identity], compounds: Compounds
) -> dict[int, float]:
    """Complete and convert fractions by component index.

    Fractions that cannot be right come back as they are, for the rule on impossible values to report.
    """
    count, total = len(components), sum(given.values())
    if len(given) < count - 1:
        return given if basis == "mole" else {}
    if len(given) == count - 1:
        given = {k: given.get(k, round(1 - total, 12)) for k in range(count)}
    elif abs(total - 1) > SUM_TOLERANCE:
        return given
    if not all(0 <= value <= 1 for value in given.values()):
        return given
    if basis == "volume":
        order = [component.cas or "" for component in components]
        if sorted(order) != [ETHANOL, WATER]:
            advice = "give mole or mass fractions"
            raise InputError(f"% by volume can be converted for ethanol + water only; {advice}")
        mass = ethanol_mass_fraction(given[order.index(ETHANOL)])
        given = {order.index(ETHANOL): mass, order.index(WATER): 1 - mass}
    if basis != "mole":
        given = {k: value / molar_mass(components[k], compounds) for k, value in given.items()}
    total = sum(given.values())
    return {k: round(value / total, 12) for k, value in given.items()}


def molar_mass(component: Identity, compounds: Compounds) -> float:
    mass = compounds.molar_mass(component)
    if not mass:
        cause = f'a quantity by mass needs the molar mass of "{component.given}", which is unknown'
        advice = f'give [compounds."{component.given}"] a molar_mass_g_mol or a cas in the study file'
        raise InputError(f"{cause}; {advice}")
    return mass
