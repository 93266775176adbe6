"""The corpus's rows, and the fit that belongs to them, with its components in their order."""

from itertools import permutations

import judge
import numpy as np

LIQUIDS = ("x{}_I", "x{}_II")
INCHIS = ["inchi_1", "inchi_2", "inchi_3"]


def groups(data, *keys):
    return [rows for _, rows in data.groupby(list(keys))]


def fractions(rows, column, size=3):
    """The columns such as `x{}_I` of one phase, the last component by difference."""
    given = rows[[column.format(i) for i in range(1, size)]].to_numpy(float)
    return np.column_stack([given, np.maximum(1 - given.sum(axis=1), 0)])


def points_of(points, rows, data=None):
    """The points read from `rows`, which are some of the `data` fitted, or all."""
    positions = (rows if data is None else data).index.get_indexer(rows.index)
    return points.set_index("row").reindex(positions + 2)


def fit_of(results, rows, points, columns, size):
    """The fit to these points, its model with the components ordered as in `rows`, and that order.

    The order comes from the compositions, since names change on reading. A fit that failed has no model.
    """
    fits = results.fits[results.fits.system.isin(points.system.mode())]
    if fits.empty:
        return None, None, None
    fit = next(fits.itertuples())
    parameters = results.parameters[results.parameters.fit == fit.fit]
    if fit.status == "failed" or parameters.i.max() != size:
        return fit, None, None
    same = (points.system == fit.system).to_numpy()
    given, read = (np.array([fractions(own[same], c, size) for c in columns]) for own in (rows, points))
    order = min(map(list, permutations(range(size))), key=lambda at: np.nansum(np.abs(read[..., at] - given)))
    return fit, judge.Nrtl.from_rows(parameters).of(order), order


def pressures_of(compounds):
    return lambda T: np.exp([own.vapor_pressure.ln_p(np.array([T]))[0] for own in compounds])


def about(rows, fit=None, results=None):
    """What names a set and its verdict in the CSV."""
    found = results.findings.query("fit == @fit.fit and severity != 'note'").code if fit else []
    return {
        "system": " + ".join(rows.filter(regex="^component_").iloc[0]),
        "source": rows.source.iloc[0],
        "T": rows.T_K.median(),
        "n": len(rows),
        "status": fit.status if fit else "failed",
        "codes": " ".join(sorted(set(found))),
    }
