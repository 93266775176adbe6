"""The values of the commonest table, T, P and mole fractions, for all rows at once.

It gives to the last bit what `Records` makes of a row, and leaves to that every row that is in any way special.
"""

from itertools import repeat

import numpy as np

from curation.chemistry.composition import SUM_TOLERANCE
from curation.readers.meaning.columns import Columns
from regress.common import Array
from regress.core import numbered

KINDS = ("vle", "xy", "ternary_vle", "multicomponent_vle", "vapor_pressure")
FEWEST = 50  # rows, for which it pays


def _rounded(values: Array, decimals: Array | int) -> Array:
    """As Python rounds; NaN where a product in floating point cannot tell."""
    scaled = values * 10.0**decimals
    sure = (np.abs(np.abs(scaled - scaled.round()) - 0.5) > 0.01) & (decimals >= 0) & (decimals <= 22)
    return np.where(sure, scaled.round() / 10.0**decimals, np.nan)


def _tidy(values: Array) -> Array:
    """As `units.tidy`."""
    return _rounded(values, 11 - np.floor(np.log10(np.abs(values) + (values == 0)))) + 0.0


def _whole(given: dict[int, Array], count: int) -> dict[int, Array]:
    """As `composition.mole_fractions`."""
    if len(given) < count:
        rest = _rounded(1 - np.sum([*given.values()], axis=0), 12)
        given = {k: given.get(k, rest) for k in range(count)}
    every = np.array([*given.values()])
    total = every.sum(axis=0)
    sound = ((every >= 0) & (every <= 1)).all(axis=0) & (np.abs(total - 1) < SUM_TOLERANCE)
    return {k: _rounded(np.where(sound, own / total, np.nan), 12) for k, own in given.items()}


@np.errstate(all="ignore")
def values_of(reader: Columns) -> list[dict[str, float] | None]:
    """For each row, None unless it is plain."""
    nothing: list[dict[str, float] | None] = [None] * len(reader.block.rows)
    if reader.kind not in KINDS or len(nothing) < FEWEST:
        return nothing
    found: dict[str, dict[int, Array]] = {"T": {}, "P": {}, "x": {}, "y": {}}
    for field in reader.numeric:
        column, unit, owner = field.column, field.unit, field.column.component
        if column.coverage or column.solvent or unit.basis != "mole" or not isinstance(owner, int):
            return nothing
        index = max(owner - 1, 0) if column.quantity in ("x", "y") else 0
        if column.quantity not in found or index in found[column.quantity] or index >= reader.count:
            return nothing
        found[column.quantity][index] = _tidy(reader.all_numbers(field) * unit.factor + unit.offset)
    columns = {name: found[name][0] for name in "TP" if found[name]}
    for phase in filter(found.get, "xy"):
        if len(found[phase]) < reader.count - 1:
            return nothing
        columns |= {numbered(phase, i): own for i, own in _whole(found[phase], reader.count).items()}
    table = np.array([*columns.values()])
    rows = zip(*table.tolist(), strict=True)
    values: list[dict[str, float] | None] = list(map(dict, map(zip, repeat(tuple(columns)), rows)))
    for k in np.flatnonzero(~np.isfinite(table).all(axis=0)):
        values[k] = None
    return values
