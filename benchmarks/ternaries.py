"""NRTL for the corpus's ternary VLE below 300 kPa: fitted alone, fitted with its binaries, and predicted from them."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import chain, combinations

import judge
import numpy as np
import pandas as pd
from common import compounds_of, corpus, show
from matching import INCHIS, LIQUIDS, fit_of, fractions, groups, points_of, pressures_of

import stillroom

HIGHEST_KPA = 300
WAYS = {
    "alone": "Fitted alone",
    "together": "Fitted with its binaries",
    "predicted": "From the binaries alone",
}


@cache
def binaries():
    """Bubble points and solubilities, by pair of InChIs. A row that two tables have is taken with its vapour."""
    data = pd.concat([corpus("binary_tpxy"), corpus("binary_tpx")], ignore_index=True)
    data = data[data.P_kPa < HIGHEST_KPA].drop_duplicates([*INCHIS[:2], "source", "T_K", "P_kPa", "x1"])
    return [dict(list(own.groupby(INCHIS[:2]))) for own in (data, corpus("lle_binary"))]


def turned(rows):
    other = {f"{name}_{i}": rows[f"{name}_{3 - i}"] for name in ("component", "inchi") for i in (1, 2)}
    return rows.assign(**other, **(1 - rows.filter(regex="^[xy]1")))


def binary(first, second):
    """A table for each kind of data that the pair has, in this order of components."""
    tables = []
    for pairs in binaries():
        parts = [pairs[first, second]] if (first, second) in pairs else []
        parts += [turned(pairs[second, first])] if (second, first) in pairs else []
        tables += [pd.concat(parts, ignore_index=True)] if parts else []
    return tables


def fitted(rows, *others):
    """The status, and the model and compounds in the order of `rows`, of a fit to them and the other tables."""
    size = len(rows.filter(regex="^inchi_").columns)
    try:
        results = stillroom.fit("nrtl", [rows, *others])
    except stillroom.InputError:
        return "failed", None, []
    points = results.points[results.points.file == results.points.file[0]]
    fit, model, order = fit_of(
        results, rows, points_of(points, rows), ["x{}"] if "x1" in rows else LIQUIDS, size
    )
    return fit.status if fit else "failed", model, [compounds_of(fit)[k] for k in order] if model else []


def joined(pairs):
    """Three binary fits as one. A compound has the vapour pressure of its first pair."""
    statuses, models, compounds = zip(*(fitted(*tables) for tables in pairs.values()), strict=True)
    if not all(models):
        return "failed", None, []
    model = judge.Nrtl.from_pairs(dict(zip(pairs, models, strict=True)))
    return "warning" if "warning" in statuses else "ok", model, [*compounds[0], compounds[1][1]]


def error_in_y(model, compounds, rows):
    """The mean over all rows and components. A bubble point that cannot be found counts as y = 0."""
    if model is None:
        return np.inf
    states = zip(judge.normalised(fractions(rows, "x{}")), 1000 * rows.P_kPa, rows.T_K, strict=True)
    y = [judge.bubble(model, pressures_of(compounds), *own)[1] for own in states]
    return np.abs(np.nan_to_num(y) - fractions(rows, "y{}")).mean()


def judged(rows):
    inchis = rows[INCHIS].to_numpy()[0]
    pairs = {(i, j): binary(inchis[i], inchis[j]) for i, j in combinations(range(3), 2)}
    pairs = {pair: own for pair, own in pairs.items() if own}
    fits = {"alone": fitted(rows)}
    if pairs:
        fits["together"] = fitted(rows, *chain(*pairs.values()))
    if len(pairs) == 3:
        fits["predicted"] = joined(pairs)
    if any(compound.dimer for _, _, compounds in fits.values() for compound in compounds):
        return None
    record = {"system": " + ".join(rows.filter(regex="^component_").iloc[0]), "binaries": len(pairs)}
    for way, (status, model, compounds) in fits.items():
        record |= {way: error_in_y(model, compounds, rows), f"{way}_status": status}
    return record


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth system")
    parser.add_argument("--dump", metavar="FILE", help="write a CSV with a row for each system")
    options = parser.parse_args()
    systems = [rows for rows in groups(corpus("ternary_vle"), *INCHIS) if rows.P_kPa.max() < HIGHEST_KPA]
    with ProcessPoolExecutor(2) as pool:
        records = list(pool.map(judged, systems[:: options.every]))
    table = pd.DataFrame(filter(None, records))
    lines = []
    table = table.reindex(columns=dict.fromkeys([*table, *WAYS]))
    for label, own in {
        "All": table,
        "With data for one binary or more": table[table.binaries > 0],
        "Where all three binaries are fitted": table[table.predicted < np.inf],
    }.items():
        for way, title in WAYS.items():
            if len(errors := own[way].dropna()):
                lines.append([label, title, len(errors), np.isinf(errors).sum(), errors.median()])
    show("Ternary VLE", ["Systems", "Parameters", "Number", "Failed", "Median of the mean error in y"], lines)
    print(f"\nLeft out, because the judge's vapour has no acid dimers: {records.count(None)}.")
    if options.dump:
        table.to_csv(options.dump, index=False)


if __name__ == "__main__":
    main()
