"""What changed between two results."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from regress.core.common import InputError, Row, plural
from regress.core.quantities import quantity, symbol
from regress.fits import MODELS
from regress.fits.recipe import Scope
from stillroom.store.folder import tokens
from stillroom.store.tables import Tables, label, stored
from stillroom.views import predict
from stillroom.views.text import number, table, wrapped

ENDS = ("_old", "_new")
MOST = 40
UNWATCHED = ("gamma", "hE", "gE")


@dataclass
class Changes:
    """Each table has only what differs, in the old fit's names and order. `shift` is a move in its standard errors."""

    points: pd.DataFrame
    fits: pd.DataFrame
    parameters: pd.DataFrame
    statistics: pd.DataFrame
    predictions: pd.DataFrame
    unchanged_fits: int
    estimates: pd.DataFrame

    def summary(self) -> str:
        parts = ((self.points, _points_text), (self.fits, _fits_text), (self.estimates, _estimates_text))
        return (
            "\n".join(line for rows, text in parts if len(rows) for line in text(self)).strip()
            or "No differences."
        )


class Match(NamedTuple):
    old: Row
    new: Row
    places: list[int]
    """For each component of the new fit, its number in the old one."""

    def variable(self, name: str) -> str:
        """What the old fit calls one of the new fit's variables."""
        numbered = {
            f"{s}{k}": f"{s}{place}"
            for s in ("x", "y", "K", "gamma")
            for k, place in enumerate(self.places, 1)
        }
        return numbered.get(name, name)


def _identity(fit: Row) -> tuple[object, ...]:
    """What a fit is, whatever the order and the spelling of its components."""
    names, x1 = tokens(fit["system"], fit["cas"]), fit["x1_min"]
    shares = [None] * len(names)
    if MODELS[fit["model"]].scope is Scope.COMPOSITION and pd.notna(x1):
        shares = [round((x1 + fit["x1_max"]) / 2, 4), round(1 - (x1 + fit["x1_max"]) / 2, 4)]
    return fit["fit"].rpartition(f": {fit['system']}")[0], frozenset(zip(names, shares, strict=True))


def _matches(old: Tables, new: Tables) -> dict[str, Match]:
    """By the new fit's name."""
    before, after = ({fit["fit"]: fit for fit in side.fits.to_dict("records")} for side in (old, new))
    renamed, found = {_identity(fit): fit for name, fit in before.items() if name not in after}, {}
    for name, fit in after.items():
        own = tokens(fit["system"], fit["cas"])
        if name in before:
            found[name] = Match(before[name], fit, list(range(1, len(own) + 1)))
        elif other := renamed.pop(_identity(fit), None):
            found[name] = Match(other, fit, [tokens(other["system"], other["cas"]).index(c) + 1 for c in own])
    return found


def _as_old(rows: pd.DataFrame, matches: dict[str, Match]) -> pd.DataFrame:
    """A table of the new results, in the old fits' names and order."""
    rows = rows.copy()
    for name, match in ((name, match) for name, match in matches.items() if name != match.old["fit"]):
        own = rows.fit == name
        for column in {"i", "j"} & set(rows):
            rows.loc[own, column] = rows.loc[own, column].replace(dict(enumerate(match.places, 1)))
        if "variable" in rows:  # the y1 of a binary has the same errors as its y2
            rows.loc[own, "variable"] = [
                v if v == "y1" and len(match.places) == 2 else match.variable(v) for v in rows.variable[own]
            ]
        rows.loc[own, "fit"] = match.old["fit"]
    return rows


def _side_by_side(old: pd.DataFrame, new: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    # pandas cannot join on empty columns of Arrow text.
    old, new = (
        rows.astype({key: object for key in keys if rows[key].dtype.kind == "O"}) for rows in (old, new)
    )
    return old.merge(new, "outer", keys, suffixes=ENDS, indicator="change")


def _differing(
    old: pd.DataFrame, new: pd.DataFrame, keys: str, watched: str, shown: str = ""
) -> pd.DataFrame:
    columns = f"{keys} {watched} {shown}".split()
    both = _side_by_side(old[columns], new[columns], keys.split())
    differs = both.change != "both"
    for first, second in ((both[name + ENDS[0]], both[name + ENDS[1]]) for name in watched.split()):
        if pd.api.types.is_numeric_dtype(first):
            differs |= ~np.isclose(first, second, 1e-6, 0, equal_nan=True)
        else:
            differs |= first.fillna("") != second.fillna("")
    both["change"] = both.change.astype(str).map(
        {"left_only": "removed", "right_only": "added", "both": "changed"}
    )
    return both[differs].reset_index(drop=True)


def _completed(columns: dict[str, Any], count: int) -> dict[str, Any]:
    """With the last mole fraction of each phase."""
    names = [[f"{phase}{k}" for k in range(1, count + 1)] for phase in "xy"]
    return columns | {
        last: 1 - sum(columns[n] for n in others)
        for *others, last in names
        if others and others[0] in columns
    }


def _moves(old: Tables, new: Tables, match: Match) -> Iterator[Row]:
    """The largest move of each prediction, at each set of conditions that covers the old data's range."""
    count, theirs = len(match.places), {match.variable(f"x{k}"): f"x{k}" for k in range(1, len(match.places))}
    for state in MODELS[match.old["model"]].survey(stored(match.old, [])):
        try:
            before = predict.evaluate(old, match.old, state).frame
            given = [
                name for name in ("T", "P", "x1", "x2") if name in before and f"{name}_stderr" not in before
            ]
            at = _completed({name: before[name].to_numpy() for name in given}, count)
            moved = {
                theirs.get(n, n): np.maximum(v, 0) for n, v in at.items() if n in theirs or symbol(n) != "x"
            }
            frame = predict.evaluate(new, match.new, moved, intervals=False).frame
        except InputError:
            continue
        after = {
            match.variable(n): v
            for n, v in _completed({n: frame[n].to_numpy() for n in frame}, count).items()
        }
        if "alpha12" in after:
            after["alpha12"] = after["K1"] / after["K2"]
        for name in (
            n for n in before if f"{n}_stderr" in before and n in after and symbol(n) not in UNWATCHED
        ):
            move, size, error = (
                (after[name] - before[name]).abs(),
                before[name].abs(),
                before[f"{name}_stderr"],
            )
            if move.max() > 1e-7 * size.max():
                # That of a fraction is where it moves most; that of anything else, where it does so relatively.
                k = (move if quantity(name).range != "positive" else move / size).idxmax()
                yield {
                    "fit": match.old["fit"],
                    "variable": name,
                    "largest": move.max(),
                    "percent": 100 * move[k] / size[k] if size[k] else np.nan,
                    "shift": (move / error.where(error > 1e-9 * size)).max(),
                    "at": ", ".join(f"{n} = {before[n][k]:.6g}" for n in given),
                }


def compare(old: Tables, new: Tables) -> Changes:
    matches = _matches(old, new)
    points = _differing(old.points, new.points, "point", "status", "system file row rule reason")
    estimates = _differing(old.estimates, new.estimates, "compound property method basis T unit", "value")
    parameters = _differing(
        old.parameters, _as_old(new.parameters, matches), "fit parameter i j unit", "value", "stderr"
    )
    parameters["shift"] = (parameters.value_new - parameters.value_old) / parameters.stderr_old
    parameters = parameters[~(parameters["shift"].abs() < 1e-4)]  # what the solver's tolerance leaves open
    statistics = _differing(
        old.statistics, _as_old(new.statistics, matches), "fit variable", "n rmse", "aae_percent"
    )
    columns = ["fit", "system", "status", "message", "vapor_pressures", "n"]
    fits = _side_by_side(old.fits[columns], _as_old(new.fits[columns], matches), ["fit"]).drop(
        columns="change"
    )
    moved = fits.fit.isin({*parameters.fit, *statistics.fit})
    for name in ("system", "status", "vapor_pressures"):
        moved |= fits[name + ENDS[0]].fillna("") != fits[name + ENDS[1]].fillna("")
    fits = fits[moved].reset_index(drop=True)
    listed = set(fits.fit)
    common = {
        m.old["fit"]: m
        for m in matches.values()
        if m.old["fit"] in listed and "failed" not in (m.old["status"], m.new["status"])
    }
    moves = [row for match in common.values() for row in _moves(old, new, match)]
    predictions = pd.DataFrame(moves, columns=["fit", "variable", "largest", "percent", "shift", "at"])
    predictions = (
        predictions.sort_values("percent").drop_duplicates(["fit", "variable"], keep="last").sort_index()
    )
    parameters, statistics = (rows[rows.fit.isin(list(common))] for rows in (parameters, statistics))
    return Changes(points, fits, parameters, statistics, predictions, int((~moved).sum()), estimates)


def _fit_text(changes: Changes, fit: Row) -> Iterator[str]:
    if pd.isna(fit["status_old"]) or pd.isna(fit["status_new"]):
        yield f"\n{fit['fit']}: {'added' if pd.isna(fit['status_old']) else 'removed'}"
        return
    yield f"\n{fit['fit']}: {fit['n_old']:.0f} -> {fit['n_new']:.0f} points, {fit['status_old']} -> {fit['status_new']}"
    if fit["system_old"] != fit["system_new"]:
        yield f"  The system is now written {fit['system_new']}. Below, indices count as they did before."
    used = [set(text.splitlines()) for end in ENDS if isinstance(text := fit["vapor_pressures" + end], str)]
    if len(used) == 2 and used[0] != used[1]:
        yield "  The vapour pressures differ."
    if fit["status_new"] != fit["status_old"]:
        yield from (wrapped(f"- {line}") for line in fit["message_new"].splitlines())
    parameters, statistics, moves = (
        rows[rows.fit == fit["fit"]].to_dict("records")
        for rows in (changes.parameters, changes.statistics, changes.predictions)
    )
    if moves:
        yield table(
            ["prediction", "largest move", "in %", "in standard errors", "at (SI)"],
            [
                [
                    m["variable"],
                    f"{number(m['largest'], 2)} {quantity(m['variable']).unit}",
                    number(m["percent"], 2),
                    number(m["shift"], 2),
                    m["at"],
                ]
                for m in moves
            ],
        )
    if parameters:
        rows = [
            [label(p), number(p["value_old"], 6), number(p["value_new"], 6), number(p["shift"], 2)]
            for p in parameters
        ]
        yield table(["parameter", "old", "new", "moved, in standard errors"], rows)
    if statistics:
        rows = [
            [s["variable"], *(number(s[n + end]) for n in ("rmse", "aae_percent") for end in ENDS)]
            for s in statistics
        ]
        yield table(["variable", "old RMSE", "new RMSE", "old AAE %", "new AAE %"], rows)


def _fits_text(changes: Changes) -> Iterator[str]:
    yield f"\nFits: {len(changes.fits)} differ; {plural(changes.unchanged_fits, 'fit')} unchanged."
    for fit in changes.fits.to_dict("records"):
        yield from _fit_text(changes, fit)


def _counts(rows: pd.DataFrame) -> str:
    return ", ".join(
        f"{(rows.change == change).sum()} {change}" for change in ("added", "removed", "changed")
    )


def _first(rows: pd.DataFrame) -> list[Row]:
    return rows.sort_values("change", key=lambda change: change != "changed", kind="stable")[:MOST].to_dict(
        "records"
    )


def _points_text(changes: Changes) -> Iterator[str]:
    yield f"Points: {_counts(changes.points)} status."
    for p in _first(changes.points):
        end = ENDS[p["change"] != "removed"]
        story = f"{p['status_old']} -> " if p["change"] == "changed" else f"{p['change']}, "
        yield f"  {p['point']}  {story}{p['status' + end]}  {p['system' + end]}  {p['file' + end]}, row {p['row' + end]:.0f}"
        if p["reason" + end]:
            yield wrapped(p["reason" + end], 6)
    if len(changes.points) > MOST:
        yield f"  ... and {len(changes.points) - MOST} more"


def _estimates_text(changes: Changes) -> Iterator[str]:
    yield f"Estimates: {_counts(changes.estimates)}."
    names = ["compound", "property", "method", "basis"]
    rows = [
        [
            *(e[name] if pd.notna(e[name]) else "" for name in names),
            *(number(e[n], 5) for n in ("T", "value_old", "value_new")),
            e["unit"],
        ]
        for e in _first(changes.estimates)
    ]
    yield table([*names, "T / K", "old", "new", ""], rows, left=(0, 1, 2, 3, 7))
    if len(changes.estimates) > MOST:
        yield f"  ... and {len(changes.estimates) - MOST} more"
