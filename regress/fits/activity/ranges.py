"""The temperatures at which each pair, and each branch of a gap, was measured: a fit's own range may be far wider."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from regress.common import Array
from regress.core import Data, Finding, System, warning
from regress.fits.activity.pairs import PairData
from regress.fits.recipe import Marks
from regress.fits.stored import Range, Stored
from regress.observations.limiting_gamma import LIMITING

NEAR, FAR = 15.0, 30.0  # K beyond a range, from which a predicted row is marked; and from which a fit warns


def vouching(system: System, data: Data) -> Data:
    """The rows that set a range of validity. Those that `auto` has outvoted do not.

    Enthalpies give only the slope of G^E in T, so they count only where no mixture's equilibrium was measured.
    Neither they nor activity coefficients count above a component's critical temperature, unless all lie there.
    """
    heat, limit = data["kind"] == "excess_enthalpy", np.isin(data["kind"], (*LIMITING, "gamma"))
    critical = np.array([[compound.Tc or np.inf] for compound in system])
    above = ((data.fractions("member", len(system)) == 1) & (data["T"] > critical)).any(axis=0)
    counted = ~((heat | limit) & above) & (data["outvoted"] != 1)
    mixed = limit | (data.fractions("x", len(system)).max(axis=0) < 1)
    if (counted & mixed & ~heat).any():
        counted &= ~heat
    return data.where(counted) if counted.any() else data


def _vouched(pair: PairData) -> PairData:
    points = vouching(pair.system, Data.join([pair.own, pair.mixed]))["point"]
    own, mixed = (rows.where(np.isin(rows["point"], points)) for rows in (pair.own, pair.mixed))
    return replace(pair, own=own, mixed=mixed)


def of_pairs(pairs: Iterable[PairData]) -> list[Range]:
    found = []
    for pair in map(_vouched, pairs):
        names = (pair.system[pair.i].name, pair.system[pair.j].name)
        spans = {"": np.append(pair.own["T"], pair.mixed["T"])}
        if len(pair.solubilities):
            spans |= {pair.system[solvent].name: pair.temperatures(solute) for solute, solvent in pair.ways}
        found += [Range(names, rich, float(T.min()), float(T.max())) for rich, T in spans.items() if len(T)]
    return found


def of_held(basis: Sequence[Stored]) -> list[Range]:
    return list(dict.fromkeys(own for stored in basis for own in stored.ranges))


def _beyond(own: Range, T: Array) -> Array:
    return np.maximum(own.T_min - T, T - own.T_max)


def _distinct(ranges: Sequence[Range]) -> list[Range]:
    """Without the branches that reach as far as their pair."""
    return [own for own in ranges if not own.rich_in or own._replace(rich_in="") not in ranges]


def _temperatures(own: Range) -> str:
    low, high = f"{own.T_min:.0f}", f"{own.T_max:.0f}"
    return f"at {low} K" if low == high else f"from {low} to {high} K"


def extrapolated(ranges: Sequence[Range], T: Array) -> list[Finding]:
    """Of those that fall far short of the temperatures that they are used at."""
    used = f"and is extrapolated over the rest of {T.min():.0f} to {T.max():.0f} K"
    return [
        warning("outside-data", f"{own.name} was measured {_temperatures(own)} only, {used}")
        for own in _distinct(ranges)
        if _beyond(own, T).max() > FAR
    ]


def marks(stored: Stored, x: Array, T: Array) -> Marks:
    """For the liquids x. A range as wide as the fit's own is left to the usual mark."""
    place = {compound.name: i for i, compound in enumerate(stored.system)}
    return [
        (
            warning("outside-data", f"T outside the data of {own.name}"),
            (x[[place[name] for name in own.pair]] > 0).all(axis=0) & (_beyond(own, T) > NEAR),
        )
        for own in _distinct(stored.ranges)
        if (own.T_min, own.T_max) != stored.ends("T")
    ]
