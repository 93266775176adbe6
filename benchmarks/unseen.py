"""How well each method predicts a source that it has not seen, and whether the fits know it."""

import zlib

import calibrate
import numpy as np
import pandas as pd
import sources
from common import show
from left_out import NO_VLE, UNIFAC, WITH_ALL, errors, outcomes

from regress.fits import MODELS
from stillroom.views.predict import for_laboratories

FOLDS = 5
WIDER = (1.0, 1.15, 1.3, 1.5, 2.0)


def accuracy(title, table, methods):
    """On the cases that all of these methods cover."""
    wide = table[table.method.isin(methods)].pivot(
        index=["key", "source"], columns="method", values=["P", "T", "y1"]
    )
    wide = wide[wide["P"].notna().all(axis=1)]
    rows = [
        [m, wide["P", m].median(), wide["P", m].quantile(0.9), wide["T", m].median(), wide["y1", m].median()]
        for m in methods
    ]
    header = ["Method", "AAE in P, %: median", "90th percentile", "T, K: median", "y: median"]
    show(f"{title}: {len(wide)} cases, {wide['y1', methods[0]].count()} with y", header, rows)


def _with_ranges(frame, fit):
    """Its `_lab_` columns anew, as `predict` would give them for that fit."""
    x = {"x1": frame.x.to_numpy()}
    for held, names in (("T", ("P", "y1")), ("P", ("T",))):
        with np.errstate(all="ignore"):
            found = MODELS[fit.model].predict(fit, x | {held: frame[f"{held} measured"].to_numpy()}).unseen()
        frame = frame.assign(**for_laboratories(found, {name: frame[name] for name in names}, frame))
    return frame


def cross_validated(table):
    """Each system's ranges and expected error from a calibration on the other folds of systems."""
    table = table[(table.method != "ChemSep") & table.expected.notna()]
    lessons, parts = calibrate.lessons(table), []
    fold = table.key.map(lambda key: zlib.crc32(key.encode()) // 2 % FOLDS)
    for k, own in table.groupby(fold):
        found = calibrate.calibration(lessons[fold[lessons.index] != k])
        fits = [calibrate.with_factors(fit, found) for fit in own.stored]
        frames = pd.Series(list(map(_with_ranges, own.frame, fits)), own.index)
        ends = [
            _with_ranges(rows, fit) if len(rows) else rows for rows, fit in zip(own.ends, fits, strict=True)
        ]
        parts.append(
            own.assign(
                frame=frames,
                ends=pd.Series(ends, own.index),
                expected=[fit.trust.expected_percent for fit in fits],
            )
        )
    return pd.concat(parts).sort_index()


def inside(points, name, kind="_lab"):
    """The share of the measurements, in percent. One that gets no interval is outside."""
    own = points.dropna(subset=f"{name} measured")
    return 100 * own[f"{name} measured"].between(own[f"{name}{kind}_low"], own[f"{name}{kind}_high"]).mean()


def half_width(points):
    return (100 * (points.P_lab_high - points.P_lab_low) / (2 * points.P)).median()


def honesty(title, table):
    rows = []
    for method, own in table.groupby("method", sort=False):
        points = pd.concat(own.frame.tolist())
        covered = [inside(points, "P", ""), *(inside(points, name) for name in ("P", "T", "y1"))]
        ranked = own.expected.corr(own.P, method="spearman"), (own.P / own.expected).median()
        by_source = np.mean([inside(frame, "P") for frame in own.frame]), own.frame.map(half_width).median()
        rows.append([method, len(own), *covered, half_width(points), *by_source, *ranked])
    header = [
        "Method",
        "Cases",
        "P in _low to _high, %",
        "P in _lab_, %",
        "T",
        "y",
        "Median half-width in P, %",
    ]
    show(title, [*header, "By source: P in _lab_", "half-width", "Spearman", "Real over expected"], rows)


def steadiness(table):
    """How much the choice of systems matters, whether narrow ranges hold as well as wide ones, and what wider ones buy."""
    systems, rng = (
        [pd.concat(own.tolist()) for _, own in table.groupby("key").frame],
        np.random.default_rng(0),
    )
    draws = (
        pd.concat([systems[k] for k in rng.integers(len(systems), size=len(systems))]) for _ in range(400)
    )
    ends = np.percentile([(inside(own, "P"), half_width(own)) for own in draws], [5, 95], axis=0)
    header = ["P in _lab_, %", "Median half-width in P, %"]
    rows = [[name, *own] for name, own in zip(("5th", "95th"), ends, strict=True)]
    show(f"auto: {len(systems)} systems, drawn again", ["Percentile", *header], rows)
    points = pd.concat(systems, ignore_index=True)
    low, high, error = (np.log(points[name] / points.P) for name in ("P_lab_low", "P_lab_high", "P measured"))
    quarters = points.groupby(pd.qcut(high - low, 4, labels=False) + 1)
    show(
        "auto, by width",
        ["Quarter", *header],
        [[k, inside(own, "P"), half_width(own)] for k, own in quarters],
    )
    rows = [[times, 100 * error.between(times * low, times * high).mean()] for times in WIDER]
    show("auto, widened", ["Times", header[0]], rows)


def pure_ends(table):
    rows = []
    for (method, doubtful), own in table.groupby(["method", table.stored.map(_doubtful)]):
        if method in ("auto", "nrtl"):
            points = pd.concat(own.ends.tolist())
            rows.append(
                [method, "yes" if doubtful else "no", len(points), inside(points, "P"), half_width(points)]
            )
    header = ["Method", "A doubtful vapour pressure", "Points", "P in _lab_, %", "Median half-width in P, %"]
    show("Intervals, at the pure ends", header, rows)


def _doubtful(fit):
    return any(own.vapor_pressure.caution or own.vapor_pressure.origin == "adjusted" for own in fit.system)


def _well_known(fit):
    return fit.trust.apart_g is not None and not _doubtful(fit)


def _groups(table):
    """Up to 500 kPa and up to 3 MPa without salts; and salts."""
    salt, low = np.array([fit.system.has_involatile for fit in table.stored]), table.limit == sources.LOW
    return table[low & ~salt], table[~low & ~salt], table[low & salt]


def report(table):
    table = table.join(pd.DataFrame(map(errors, table.frame), table.index))
    low, high, salts = _groups(table[~table.key.map(sources.tunes)])
    accuracy("Up to 500 kPa", low, ["auto", "nrtl"])
    accuracy("Of those, with UNIFAC", low, ["auto", "nrtl", *UNIFAC])
    accuracy("In the ChemSep bank", low, ["auto", "nrtl", "ChemSep"])
    accuracy("With other kinds of data", low, [WITH_ALL, "auto", "nrtl"])
    accuracy("With other kinds of data alone", low, [NO_VLE, *UNIFAC])
    accuracy("Up to 3 MPa", high, ["auto", "nrtl"])
    accuracy("Salts and ionic liquids", salts, ["auto", "nrtl"])
    by_status = low[low.method.isin(["auto", "nrtl"])].groupby(["method", "status"]).P
    rows = [[*key, len(own), own.median(), 100 * (own > 3).mean()] for key, own in by_status]
    show("By status", ["Method", "Status", "Cases", "Median AAE in P, %", "Beyond 3 %, %"], rows)
    low, high, salts = _groups(cross_validated(table))
    honesty("Intervals, up to 500 kPa", low)
    steadiness(auto := low[low.method == "auto"])
    pure_ends(low)
    plain = low[(low.method == "nrtl") & low.stored.map(_well_known)]
    known = auto.merge(plain[["key", "source"]])
    honesty("Intervals, with UNIFAC and evaluated vapour pressures", known)
    honesty("Intervals, on the half that set the priors", auto[auto.key.map(sources.tunes)])
    honesty("Intervals, on the other half", auto[~auto.key.map(sources.tunes)])
    honesty("Intervals, up to 3 MPa", high)
    honesty("Intervals, salts and ionic liquids", salts)
    honesty("Intervals, up to 500 kPa, salts included", pd.concat([auto, salts[salts.method == "auto"]]))


if __name__ == "__main__":
    report(outcomes())
