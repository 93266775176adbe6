"""Whether the points that `suggest` picks from a dense real set teach a fit more than evenly spread ones."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import sources
from common import show

import stillroom

DENSE, SPAN = 30, 20.0  # points, and the K that they span at one composition
KNOWN, ADDED = 3, 3


def dense_sets():
    """One source's mixtures over all compositions, on several isotherms or isobars."""
    for key, rows in sources.binaries().items():
        rows = sources.mixtures(rows[rows.P_kPa <= 300])
        for _, own in rows.groupby(["source", "component_1"]) if not sources.tunes(key) else ():
            middle = own.T_K[own.x1.between(0.4, 0.6)]
            if len(own) >= DENSE and np.ptp(own.x1) > 0.8 and len(middle) and np.ptp(middle) >= SPAN:
                yield own.reset_index(drop=True)
                break


def nearest(rows, taken, places):
    """For each (T, x1) in turn, the row that is nearest and not yet taken."""
    scale, taken = np.array([np.ptp(rows.T_K), 1.0]), list(taken)
    for place in places:
        gaps = np.linalg.norm((rows[["T_K", "x1"]].to_numpy() - place) / scale, axis=1)
        gaps[taken] = np.inf
        taken.append(int(gaps.argmin()))
    return taken


def farthest(rows, taken):
    """Each next row as far as possible from those before it, in T and x."""
    places, taken = rows[["T_K", "x1"]].to_numpy() / [np.ptp(rows.T_K), 1.0], list(taken)
    for _ in range(ADDED):
        taken.append(int(np.linalg.norm(places[:, None] - places[taken], axis=2).min(axis=1).argmax()))
    return taken


def error(rows, taken):
    """The AAE in P of a fit to those rows, at all the rows."""
    results = stillroom.fit("auto", rows.iloc[taken])
    return 100 * np.mean(
        np.abs(results.predict(T=rows.T_K, x1=rows.x1).P.to_numpy() / (1e3 * rows.P_kPa) - 1)
    )


def of_set(rows):
    """From three points at the cold end. The suggestions are moved to the nearest points that were measured."""
    x = np.arange(1, ADDED + 1) / (ADDED + 1)
    near = [rows.T_K[(rows.x1 - own).abs() < 0.1] for own in x]
    known = nearest(rows, [], [(T.min(), own) for T, own in zip(near, x, strict=True) if len(T)])
    first = stillroom.fit("auto", rows.iloc[known])
    if (
        len(known) < KNOWN
        or first.fits.status[0] == "failed"
        or first.findings.code.str.contains("vapor-pr").any()
    ):
        return None
    held = (
        {"T": rows.T_K}
        if rows.T_K.round().nunique() < rows.P_kPa.round().nunique() / 2
        else {"P": 1e3 * rows.P_kPa}
    )
    picks = first.suggest(**held, x1=rows.x1, count=ADDED, kinds="vle" if rows.y1.notna().all() else "tpx")
    chosen = {
        "none": known,
        "suggested": nearest(rows, known, picks[["T", "x1"]].to_numpy()),
        "even in x, at the hot end": nearest(
            rows, known, [(T.max(), own) for T, own in zip(near, x, strict=True)]
        ),
        "even in T and x": farthest(rows, known),
        "every nth row of the table": [
            *known,
            *rows.index.drop(known)[(x * (len(rows) - KNOWN)).astype(int)],
        ],
        "all": list(rows.index),
    }
    return {name: error(rows, taken) for name, taken in chosen.items()}


def main():
    with ProcessPoolExecutor(2) as pool:
        table = pd.DataFrame(filter(None, pool.map(of_set, dense_sets())))
    rows = [
        [name, own.median(), own.mean(), 100 * (table.suggested < own).mean()] for name, own in table.items()
    ]
    header = ["Points added", "AAE in P, %: median", "mean", "Sets where the suggested ones do better, %"]
    show(f"{len(table)} dense sets", header, rows)


if __name__ == "__main__":
    main()
