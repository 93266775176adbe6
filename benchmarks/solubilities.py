"""The parts of liquids.py on binary solubilities."""

import time
from functools import cache

import judge
import numpy as np
import pandas as pd
from common import RAW, corpus, show
from matching import LIQUIDS, about, fit_of, fractions, groups, points_of
from scipy.optimize import least_squares

import stillroom


def minor_errors(model, rows):
    """Of each measured liquid's minor component, in %, against the nearest end of a gap."""
    gaps, errors = cache(lambda T: model.at(T).gaps() if model else []), []
    for column in LIQUIDS:
        for T, x in zip(rows.T_K, fractions(rows, column, 2), strict=True):
            if x.min() > 0:
                k = x.argmin()
                ends = np.array(gaps(T)).reshape(-1, 2)[:, k]
                errors.append(100 * np.abs(ends / x[k] - 1).min() if ends.size else 100.0)
    return errors


def binaries(options):
    tables, lines = [], []
    for name in ("lle_binary", "lle_binary_aqueous"):
        data = corpus(name)
        chosen = groups(data, *data.filter(regex="^(inchi|cas)_"))[:: options.every]
        data, start = pd.concat(chosen), time.perf_counter()
        results = stillroom.fit("nrtl", data, jobs=2)
        seconds, records = time.perf_counter() - start, []
        for rows in chosen:
            fit, model, _ = fit_of(results, rows, points_of(results.points, rows, data), LIQUIDS, 2)
            if errors := minor_errors(model, rows):
                summary = {"median": np.median(errors), "mean": np.mean(errors), "errors": errors}
                records.append(about(rows, fit, results) | {"table": name} | summary)
        table = pd.DataFrame(records)
        parts = {f"all, in {seconds:.0f} s": table, "5 points or more": table[table.n >= 5]}
        for label, own in (parts | dict(list(table.groupby("status")))).items():
            pooled = own.errors.explode().astype(float).median()
            lines.append([name, label, len(own), own["median"].median(), own["mean"].median(), pooled])
        tables.append(table.drop(columns="errors"))
    header = ["Table", "Systems", "Number", "Median of medians", "Median of means", "Pooled median"]
    show("Binary solubilities: error of the minor component, %", header, lines)
    return pd.concat(tables)


def smooth(T, x, at):
    """A robust cubic in T through ln x, from the measurements within 10 K of the range `at`."""
    near = np.isfinite(x) & (np.abs(T - at.mean()) <= np.ptp(at) / 2 + 10)
    powers, wanted = (np.vander((own - at.mean()) / 50, 4) for own in (T[near], at))
    best = least_squares(lambda p: powers @ p - np.log(x[near]), np.zeros(4), loss="soft_l1", f_scale=0.02)
    return np.exp(wanted @ best.x)


def butanol(_):
    cas = ("71-36-3", "7732-18-5")
    data = corpus("lle_binary_aqueous")
    rows = data[(data.cas_1 == cas[0]) & (data.cas_2 == cas[1])]
    results = stillroom.fit("nrtl", [rows, RAW / "butan-1-ol_water_lladosa2008_Tx.csv"])
    (fit,) = results.fits.itertuples()
    lines = [["Status", fit.status]]
    if fit.status != "failed":
        model = judge.Nrtl.from_rows(results.parameters).of([fit.cas.split(" + ").index(own) for own in cas])
        point = judge.three_phase(model, judge.packaged_pressures(*cas), 101300.0, 360.0)
        lines.append(
            ["Three-phase T at 101.3 kPa (measured: 365.65), K", f"{point[0]:.2f}" if point else "none"]
        )
        T = np.arange(290.0, 366.0)
        gaps = [model.at(own).gaps() for own in T]
        calculated = np.array([[own[0][0, 0], own[0][1, 1]] if len(own) == 1 else [0, 0] for own in gaps])
        measured = {"butan-1-ol in water": rows.x1_I, "water in butan-1-ol": 1 - rows.x1_II}
        for (name, x), own in zip(measured.items(), calculated.T, strict=True):
            error = 100 * np.abs(own / smooth(rows.T_K.to_numpy(), x.to_numpy(), T) - 1)
            lines.append([f"Largest error of {name}, 290 to 365 K, %", error.max()])
    show("Butan-1-ol + water, one set of parameters", ["Measure", "Value"], lines)
