"""What changed between two results."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from regress.core.common import InputError, Row, plural
from stillroom.results import Results
from stillroom.store.schema import UNITS
from stillroom.views import predict
from stillroom.views.exporters.entry import label
from stillroom.views.text import number, table, wrapped

ENDS = ("_old", "_new")
MOST = 40


@dataclass
class Changes:
    """Each table has only what differs. `shift` is a move in the old fit's standard errors."""

    points: pd.DataFrame
    fits: pd.DataFrame
    parameters: pd.DataFrame
    statistics: pd.DataFrame
    predictions: pd.DataFrame
    unchanged_fits: int

    def summary(self) -> str:
        return "\n".join(_text(self))


def _differing(old: pd.DataFrame, new: pd.DataFrame, keys: list[str], watched: list[str]) -> pd.DataFrame:
    both = old.merge(new, "outer", keys, suffixes=ENDS, indicator="change")
    differs = both.change != "both"
    for first, second in ((both[name + ENDS[0]], both[name + ENDS[1]]) for name in watched):
        numeric = pd.api.types.is_float_dtype(first)
        differs |= ~np.isclose(first, second, 1e-7, 0, equal_nan=True) if numeric else first != second
    both["change"] = both.change.astype(str).map(
        {"left_only": "removed", "right_only": "added", "both": "changed"}
    )
    return both[differs].reset_index(drop=True)


def _moves(old: Results, new: Results, first: Row, second: Row) -> Iterator[Row]:
    """The largest move of each prediction, across the old data's range."""
    state = {}
    if first["model"] not in ("tait", "saft", "pc-saft") and pd.notna(first["x1_min"]):
        axis = "x2" if first["model"].startswith("nrtl-") else "x1"
        state = {axis: np.linspace(first[f"{axis}_min"], first[f"{axis}_max"], 21)}
        if axis == "x1":
            at = "P" if first["P_max"] < 1.1 * first["P_min"] else "T"
            state[at] = np.array([(first[f"{at}_min"] + first[f"{at}_max"]) / 2])
    try:
        before = predict.evaluate(old, first, state)
        given = [n for n in ("T", "P", "x1", "x2") if n in before and f"{n}_stderr" not in before]
        after = predict.evaluate(new, second, {name: before[name].to_numpy() for name in given})
    except InputError:
        return
    for name in (
        n
        for n in before
        if f"{n}_stderr" in before and n in after and not n.startswith(("gamma", "hE", "gE"))
    ):
        move = (after[name] - before[name]).abs()
        if move.max() > 1e-9 * before[name].abs().max():
            k = move.idxmax()
            error = before[f"{name}_stderr"]
            yield {
                "fit": first["fit"],
                "variable": name,
                "largest": move[k],
                "percent": 100 * move[k] / abs(before[name][k]),
                "shift": (move / error.where(error > 1e-9 * before[name].abs())).max(),
                "at": ", ".join(f"{n} = {before[n][k]:.6g}" for n in given),
            }


def compare(old: Results, new: Results) -> Changes:
    def of(name: str, columns: str, keys: str, watched: str) -> pd.DataFrame:
        first, second = (getattr(results, name)[columns.split()] for results in (old, new))
        return _differing(first, second, keys.split(), watched.split())

    points = of("points", "point system file row status rule reason", "point", "status")
    parameters = of("parameters", "fit parameter i j value stderr unit", "fit parameter i j unit", "value")
    parameters["shift"] = (parameters.value_new - parameters.value_old) / parameters.stderr_old
    statistics = of("statistics", "fit variable n rmse aae_percent", "fit variable", "n rmse")
    columns = ["fit", "status", "message", "vapor_pressures", "n"]
    fits = old.fits[columns].merge(new.fits[columns], "outer", "fit", suffixes=ENDS)
    moved = fits.fit.isin({*parameters.fit, *statistics.fit}) | (fits.status_old != fits.status_new)
    fits, same = fits[moved].reset_index(drop=True), int((~moved).sum())
    records = [r.fits[r.fits.status != "failed"].set_index("fit", drop=False) for r in (old, new)]
    common = [fit for fit in fits.fit if all(fit in table.index for table in records)]
    moves = [
        row for fit in common for row in _moves(old, new, *(table.loc[fit].to_dict() for table in records))
    ]
    predictions = pd.DataFrame(moves, columns=["fit", "variable", "largest", "percent", "shift", "at"])
    parameters, statistics = (rows[rows.fit.isin(common)] for rows in (parameters, statistics))
    return Changes(points, fits, parameters, statistics, predictions, same)


def _fit_text(changes: Changes, fit: Row) -> Iterator[str]:
    if pd.isna(fit["status_old"]) or pd.isna(fit["status_new"]):
        yield f"\n{fit['fit']}: {'added' if pd.isna(fit['status_old']) else 'removed'}"
        return
    yield f"\n{fit['fit']}: {fit['n_old']:.0f} -> {fit['n_new']:.0f} points, {fit['status_old']} -> {fit['status_new']}"
    if fit["vapor_pressures_old"] != fit["vapor_pressures_new"] and "failed" not in (
        fit["status_old"],
        fit["status_new"],
    ):
        yield "  The vapour pressures differ."
    if fit["status_new"] != fit["status_old"]:
        yield from (wrapped(f"- {line}") for line in fit["message_new"].splitlines())
    parameters, statistics, moves = (
        rows[rows.fit == fit["fit"]].to_dict("records")
        for rows in (changes.parameters, changes.statistics, changes.predictions)
    )
    blocks = [
        (
            ["parameter", "old", "new", "moved, in standard errors"],
            [
                [
                    label(p),
                    number(p["value_old"], 6),
                    number(p["value_new"], 6),
                    number(p["shift"], 2),
                ]
                for p in parameters
            ],
        ),
        (
            ["variable", "old RMSE", "new RMSE", "old AAE %", "new AAE %"],
            [
                [s["variable"], *(number(s[n + end]) for n in ("rmse", "aae_percent") for end in ENDS)]
                for s in statistics
            ],
        ),
        (
            ["prediction", "largest move", "in %", "in standard errors", "at (SI)"],
            [
                [
                    m["variable"],
                    f"{number(m['largest'], 2)} {UNITS.get(m['variable'], '')}",
                    number(m["percent"], 2),
                    number(m["shift"], 2),
                    m["at"],
                ]
                for m in moves
            ],
        ),
    ]
    yield from (table(header, rows) for header, rows in blocks if rows)


def _text(changes: Changes) -> Iterator[str]:
    count = changes.points.change.value_counts()
    if changes.points.empty and changes.fits.empty:
        yield "No differences."
        return
    added, removed, changed = (count.get(change, 0) for change in ("added", "removed", "changed"))
    yield f"Points: {added} added, {removed} removed, {changed} changed status."
    for p in changes.points.sort_values("change", key=lambda c: c != "changed", kind="stable")[:MOST].to_dict(
        "records"
    ):
        end = ENDS[p["change"] != "removed"]
        story = (
            f"{p['status_old']} -> {p['status_new']}"
            if p["change"] == "changed"
            else f"{p['change']}, {p['status' + end]}"
        )
        yield f"  {p['point']}  {story}  {p['system' + end]}  {p['file' + end]}, row {p['row' + end]:.0f}"
        if p["reason" + end]:
            yield wrapped(p["reason" + end], 6)
    if len(changes.points) > MOST:
        yield f"  ... and {len(changes.points) - MOST} more"
    yield f"\nFits: {len(changes.fits)} differ; {plural(changes.unchanged_fits, 'fit')} unchanged."
    for fit in changes.fits.to_dict("records"):
        yield from _fit_text(changes, fit)
