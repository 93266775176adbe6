"""NRTL for every binary of the corpus: the verdicts, the cost, and the minima against a dense grid."""

import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import judge
import numpy as np
from common import COMMAND, compounds_of, corpus, show, timed
from scipy.ndimage import minimum_filter
from scipy.optimize import least_squares

import stillroom

TAU = np.linspace(-6, 8, 141)


def run(data, model="nrtl", jobs=2):
    """The results; the seconds of the command, from its start to the tables on disk; and its largest process in MB."""
    with tempfile.TemporaryDirectory() as temporary:
        file, out = Path(temporary) / "data.parquet", Path(temporary) / "results"
        data.to_parquet(file)
        cost = timed(COMMAND, "fit", model, file, "--jobs", str(jobs), "--out", out)
        return stillroom.load(out), *cost


def grid_and_ours(T, x, P, p1, p2, b):
    """The least sum of squares from the grid's five lowest minima; that of our parameters; and both sets of b."""

    def misfit(tau):
        t12, t21 = (np.multiply.outer(t, T.mean() / T) for t in tau)
        G12, G21 = np.exp(-0.3 * t12), np.exp(-0.3 * t21)
        d1, d2 = x + (1 - x) * G21, 1 - x + x * G12
        gamma1 = np.exp((1 - x) ** 2 * (t21 * (G21 / d1) ** 2 + t12 * G12 / d2**2))
        gamma2 = np.exp(x**2 * (t12 * (G12 / d2) ** 2 + t21 * G21 / d1**2))
        return 1 - (x * gamma1 * p1 + (1 - x) * gamma2 * p2) / P

    with np.errstate(all="ignore"):
        cost = np.nan_to_num((misfit([TAU[:, None], TAU[None]]) ** 2).sum(axis=-1), nan=np.inf)
        lows = sorted(np.argwhere(cost == minimum_filter(cost, 3)), key=lambda at: cost[tuple(at)])[:5]
        best = min(
            (least_squares(misfit, TAU[at], bounds=TAU[[0, -1]]) for at in lows), key=lambda own: own.cost
        )
    return 2 * best.cost, (misfit(b / T.mean()) ** 2).sum(), (best.x * T.mean(), b)


def in_gap(b, T, x):
    """Whether these parameters split any measured liquid. The grid knows one liquid only, so it is no judge there."""
    model = judge.Nrtl(np.array([[0, b[0]], [b[1], 0]]), 0.3 * (1 - np.eye(2)))
    if not any(model.at(own).gaps() for own in (T.min(), T.max())):
        return False
    return any(
        low[0] < x1 < high[0] for own, x1 in zip(T, x, strict=True) for low, high in model.at(own).gaps()
    )


def grid_inputs(results):
    """Acids are left out: the grid has no dimers."""
    used = results.residuals.query("variable == 'P'").merge(
        results.points[["point", "T", "x1", "P"]], on="point"
    )
    used = dict(list(used.query("0 < x1 < 1").groupby("fit")))
    b = results.parameters.query("parameter == 'b'").sort_values("i").groupby("fit").value.agg(list)
    for fit in results.fits.query("status != 'failed'").itertuples():
        if not any(compound.dimer for compound in compounds_of(fit)):
            T, x, P = used[fit.fit][["T", "x1", "P"]].to_numpy().T
            yield (
                T,
                x,
                P,
                *(np.exp(c.vapor_pressure.ln_p(T)) for c in compounds_of(fit)),
                np.array(b[fit.fit]),
            )


def outcome(results):
    aae = results.statistics.query("variable == 'P'").set_index("fit").aae_percent
    fits = results.fits.assign(aae=results.fits.fit.map(aae))
    rows = [[status, len(own), own.aae.median()] for status, own in fits.groupby("status")]
    rows.append(["ok or warning", fits.aae.count(), fits.aae.median()])
    findings = results.findings.merge(fits[["fit", "aae"]]).drop_duplicates(["fit", "code", "severity"])
    for severity in ("error", "warning"):
        by_code = findings[findings.severity == severity].groupby("code").aae.agg(["size", "median"])
        rows += [
            [f"{severity}: {code}", *own] for code, *own in by_code.sort_values("size")[::-1].itertuples()
        ]
    rejected = (results.points.status == "rejected").sum()
    show(
        f"{len(results.points)} points, {rejected} rejected",
        ["Verdict", "Systems", "Median AAE in P, %"],
        rows,
    )


def main():
    data = corpus("binary_tpx")
    whole, seconds, megabytes = run(data)
    alone, one, alone_megabytes = run(data, jobs=1)
    verdicts = ["point", "status", "rule", "weight"]
    assert alone.parameters.equals(whole.parameters) and alone.points[verdicts].equals(whole.points[verdicts])
    outcome(whole)

    def rows_of(fits):
        return data.iloc[whole.points.row[whole.points.system.isin(fits.system)] - 2]

    tenth = run(rows_of(whole.fits[::10]))[1]
    at_low_pressure = rows_of(whole.fits.query("status != 'failed' and P_max <= 5e5"))
    auto = run(at_low_pressure, "auto")[1]
    low, ours, _ = run(at_low_pressure)
    inputs, start = list(grid_inputs(low)), time.perf_counter()
    with ProcessPoolExecutor(2) as pool:
        minima = list(pool.map(grid_and_ours, *zip(*inputs, strict=True), chunksize=10))
    theirs = time.perf_counter() - start
    start = time.perf_counter()
    list(map(grid_and_ours, *zip(*inputs, strict=True)))
    theirs_alone = time.perf_counter() - start
    one_liquid = [
        costs
        for (*costs, sets), (T, x, *_) in zip(minima, inputs, strict=True)
        if not any(in_gap(b, T, x) for b in sets)
    ]
    least, found = np.array(one_liquid).T
    rows = [
        [f"{len(inputs)} low-pressure systems: our time over the grid's", ours / theirs],
        [
            f"Of the {len(least)} with one liquid, within 0.1 % of the grid's optimum or lower, %",
            100 * np.mean(found <= 1.001 * least + 1e-12),
        ],
        ["`auto` on the same systems over `nrtl`, time", auto / ours],
        ["Whole corpus: one process over two, time", one / seconds],
        ["The grid likewise, which has no serial part", theirs_alone / theirs],
        ["All systems over every tenth, time", seconds / tenth],
        ["Whole corpus, seconds", seconds],
        ["Largest process, MB", max(megabytes, alone_megabytes)],
    ]
    show("Cost, on two cores", ["Measure", "Value"], rows)


if __name__ == "__main__":
    main()
