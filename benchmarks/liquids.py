"""NRTL for the corpus's two-liquid data, judged by the flash in judge.py."""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import judge
import numpy as np
import pandas as pd
from common import compounds_of, corpus, show
from matching import INCHIS, LIQUIDS, about, fit_of, fractions, groups, points_of, pressures_of
from rival import PATIENCE, phasepy_fit
from solubilities import binaries, butanol
from verdicts import matched, possible, reported, rmsd, tie_lines, verdict

import stillroom


def ours(rows):
    start = time.perf_counter()
    try:
        results = stillroom.fit("nrtl", rows)
    except stillroom.InputError as error:
        refused = {"codes": str(error), "kept": 0, "seconds": time.perf_counter() - start}
        return about(rows) | refused | verdict(None, rows)
    seconds = time.perf_counter() - start
    points, use = points_of(results.points, rows), possible(rows)
    fit, model, order = fit_of(results, rows, points, LIQUIDS, 3)
    claimed = reported(results, fit, points, order)[use] if model else None
    kept = (points.status != "rejected").to_numpy()[use]
    judged = verdict(model, rows[use], kept, claimed)
    return about(rows, fit, results) | {"kept": kept.sum(), "seconds": seconds} | judged


def warm_up():
    ours(ternary_sets()[0])


@cache
def ternary_sets():
    data = corpus("lle_ternary")
    return [rows for rows in groups(data, *INCHIS, "source", data.T_K.round()) if possible(rows).sum() >= 6]


def closeness(table):
    return {
        "Sets": len(table),
        "Share, %": np.nan,
        "Median RMSD, mol %": table.rmsd.median(),
        "Median RMSD on kept rows, mol %": table.rmsd_kept.median(),
        "Stable and within 2 mol %, %": 100 * (~table.unstable & (table.rmsd <= 2)).mean(),
        "Unstable": table.unstable.sum(),
        "Unstable or beyond 3 mol %": (table.unstable | (table.rmsd > 3)).sum(),
        "Unstable or beyond 3 mol % on kept rows": (table.unstable | (table.rmsd_kept > 3)).sum(),
        "A miscible edge splits": f"{table.edge.sum():.0f} of {table.edge.count()}",
        "Median error of fractions below 0.01, %": table.dilute.median(),
        "Median seconds a fit": table.seconds.median(),
        "Mean seconds a fit": table.seconds.mean(),
    }


def compare(title, tables, total):
    columns = [closeness(own) | {"Share, %": 100 * len(own) / total} for own in tables.values()]
    show(title, ["Measure", *tables], [[name, *(own[name] for own in columns)] for name in columns[0]])


def fit_each(title, sets):
    with ProcessPoolExecutor(2, initializer=warm_up) as pool:
        table = pd.DataFrame(pool.map(ours, sets))
    compare(title, {"All": table, **dict(list(table.groupby("status")))}, len(table))
    return table


def sets(options):
    return fit_each("Ternary tie lines: one source and temperature a fit", ternary_sets()[:: options.every])


def systems(options):
    whole = [rows for rows in groups(corpus("lle_ternary"), *INCHIS) if possible(rows).sum() >= 6]
    return fit_each("Ternary tie lines: one system a fit", whole[:: options.every])


def theirs(rows):
    rows, start = rows[possible(rows)], time.perf_counter()
    model = phasepy_fit(rows)
    return {"seconds": time.perf_counter() - start} | verdict(model, rows)


def phasepy(options):
    import phasepy.fit  # noqa: F401  (not to be timed)

    warm_up()
    chosen = np.random.default_rng(0).choice(len(ternary_sets()), 30, replace=False)[:: options.every]
    both = [(ours(ternary_sets()[k]), theirs(ternary_sets()[k])) for k in chosen]
    own, other = map(pd.DataFrame, zip(*both, strict=True))
    compare("Against phasepy, in one process", {"Stillroom": own, "phasepy": other}, len(own))
    lead = other.rmsd - own.rmsd
    print(
        f"\nCloser by over 0.05 mol %: Stillroom in {(lead > 0.05).sum()}, phasepy in {(lead < -0.05).sum()}."
    )
    print(f"phasepy was stopped at {PATIENCE} s in {(other.seconds >= PATIENCE).sum()}.")
    return own.join(other.add_prefix("phasepy_"))


def vlle(_):
    rows = corpus("vlle_ternary")
    results = stillroom.fit("nrtl", rows)
    fit, model, order = fit_of(results, rows, points_of(results.points, rows), LIQUIDS, 3)
    lines = [["Status", fit.status if fit else "failed"]]
    if model:
        pressures, measured = pressures_of([compounds_of(fit)[k] for k in order]), tie_lines(rows)
        states = zip(measured.mean(axis=1), 1000 * rows.P_kPa, rows.T_K, strict=True)
        T, y, liquids = zip(*(judge.bubble(model, pressures, *own) for own in states), strict=True)
        lines += [
            [f"Of {len(rows)} midpoints, boiling as two liquids", sum(len(own) == 2 for own in liquids)],
            ["RMSD of the liquids, mol %", rmsd(np.array(list(map(matched, liquids, measured))) - measured)],
            ["Mean error in T, K", np.abs(T - rows.T_K.to_numpy()).mean()],
            ["Mean error in y", np.abs(y - fractions(rows, "y{}")).mean()],
        ]
    show("Two liquids and a vapour", ["Measure", "Value"], lines)


def main():
    parts = {part.__name__: part for part in (sets, systems, phasepy, binaries, butanol, vlle)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth set")
    parser.add_argument("--dump", metavar="FILE", help="write a CSV with a row for each set")
    options, tables = parser.parse_args(), {}
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    for name in options.parts or parts:
        table = parts[name](options)
        if options.dump and table is not None:
            tables[name] = table
            pd.concat(tables, names=["part", "set"]).to_csv(options.dump)


if __name__ == "__main__":
    main()
