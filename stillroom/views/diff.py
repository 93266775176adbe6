"""What changed between two results."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from regress.common import InputError, Row, plural
from regress.core import COMPOSITIONS, LIQUIDS, NOTE, numbered, quantity, symbol
from regress.fits import MODELS
from regress.fits.recipe import Scope
from stillroom.store.folder import tokens
from stillroom.store.tables import Tables, entry_name, label, stored
from stillroom.views import predict
from stillroom.views.text import aae, number, table, wrapped

ENDS = ("_old", "_new")
MOST = 40
UNWATCHED = ("gamma", "hE", "gE")
CHANGES = {"right_only": "added", "left_only": "removed", "both": "changed"}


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
        lines = [*_points_text(self.points), *_fits_text(self), *_estimates_text(self.estimates)]
        return "\n".join(lines).strip() or "No differences."


class Match(NamedTuple):
    old: Row
    new: Row
    places: list[int]
    """For each component of the new fit, its number in the old one."""

    def variable(self, name: str) -> str:
        """What the old fit calls one of the new fit's variables."""
        for k, place in enumerate(self.places, 1):
            if symbol(name) in (*COMPOSITIONS, "K", "gamma") and name == numbered(symbol(name), k - 1):
                return numbered(symbol(name), place - 1)
        return name


class Move(NamedTuple):
    """A row of `Changes.predictions`."""

    fit: str
    variable: str
    largest: float
    percent: float
    shift: float
    at: str


def _identity(fit: Row) -> tuple[object, ...]:
    """What a fit is, whatever the order and the spelling of its components."""
    names, x1 = tokens(fit["system"], fit["cas"]), (fit["x1_min"] + fit["x1_max"]) / 2
    shares = [None] * len(names)
    if MODELS[fit["model"]].scope is Scope.COMPOSITION and pd.notna(x1):
        shares = [round(x1, 4), round(1 - x1, 4)]
    return entry_name(fit["fit"], fit["system"]), frozenset(zip(names, shares, strict=True))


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
        if "variable" in rows:
            # The y1 of a binary has the same RMSE as its y2, but another AAE.
            kept = ["y1"] if match.places == [2, 1] else []
            rows.loc[own & rows.variable.isin(kept), "aae_percent"] = np.nan
            rows.loc[own, "variable"] = [v if v in kept else match.variable(v) for v in rows.variable[own]]
        rows.loc[own, "fit"] = match.old["fit"]
    return rows


def _side_by_side(old: pd.DataFrame, new: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    # pandas cannot join on empty columns of Arrow text.
    old = old.astype({key: object for key in keys if old[key].dtype.kind == "O"})
    new = new.astype({key: object for key in keys if new[key].dtype.kind == "O"})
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
    both["change"] = both.change.astype(str).map(CHANGES)
    return both[differs].reset_index(drop=True)


def _completed(columns: dict[str, Any], count: int) -> dict[str, Any]:
    """With the last mole fraction of each phase."""
    for phase in "xy":
        *others, last = (f"{phase}{k}" for k in range(1, count + 1))
        if others and others[0] in columns:
            columns = columns | {last: 1 - sum(columns[name] for name in others)}
    return columns


def _moves(old: Tables, new: Tables, match: Match) -> Iterator[Move]:
    """The largest move of each prediction, at each set of conditions that covers the old data's range."""
    count, theirs = len(match.places), {match.variable(f"x{k}"): f"x{k}" for k in range(1, len(match.places))}
    # Which liquid is I follows from the order of the components.
    unwatched = (*UNWATCHED, *(LIQUIDS if match.places != sorted(match.places) else ()))
    for state in MODELS[match.old["model"]].survey(stored(match.old, [])):
        try:
            before = predict.evaluate(old, match.old, state).frame
            given = [n for n in before if symbol(n) in ("T", "P", "x") and f"{n}_stderr" not in before]
            at = _completed({name: before[name].to_numpy() for name in given}, count)
            needed = [name for name in at if name in theirs or symbol(name) != "x"]
            moved = {theirs.get(name, name): np.maximum(at[name], 0) for name in needed}
            frame = predict.evaluate(new, match.new, moved, intervals=False).frame
        except InputError:
            continue
        columns = _completed({name: frame[name].to_numpy() for name in frame}, count)
        after = {match.variable(name): values for name, values in columns.items()}
        if "alpha12" in after:
            after["alpha12"] = after["K1"] / after["K2"]
        for name in before:
            if f"{name}_stderr" not in before or name not in after or symbol(name) in unwatched:
                continue
            move, size = (after[name] - before[name]).abs(), before[name].abs()
            if move.max() > 1e-7 * size.max():
                # That of a fraction is where it moves most; that of anything else, where it does so relatively.
                k = (move if quantity(name).range != "positive" else move / size).idxmax()
                percent = 100 * move[k] / size[k] if size[k] else np.nan
                error = before[f"{name}_stderr"]
                shift = (move / error.where(error > 1e-9 * size)).max()
                place = ", ".join(f"{n} = {before[n][k]:.6g}" for n in given)
                yield Move(match.old["fit"], name, move[k], percent, shift, place)


def _verdicts(results: Tables) -> pd.DataFrame:
    """Each fit with the codes of its warnings."""
    warned = results.findings[results.findings.severity != NOTE].groupby("fit").code
    joined = {fit: " ".join(sorted(set(own))) for fit, own in warned}
    codes = pd.Series([joined.get(fit, "") for fit in results.fits.fit], dtype=object)
    return results.fits[["fit", "system", "status", "message", "vapor_pressures", "n"]].assign(codes=codes)


def compare(old: Tables, new: Tables) -> Changes:
    matches = _matches(old, new)
    points = _differing(old.points, new.points, "point", "status", "system file row rule reason")
    estimates = _differing(old.estimates, new.estimates, "compound property method basis T unit", "value")
    parameters = _as_old(new.parameters, matches)
    parameters = _differing(old.parameters, parameters, "fit parameter i j unit", "value", "stderr")
    parameters["shift"] = (parameters.value_new - parameters.value_old) / parameters.stderr_old
    parameters = parameters[~(parameters["shift"].abs() < 1e-4)]  # what the solver's tolerance leaves open
    statistics = _as_old(new.statistics, matches)
    statistics = _differing(old.statistics, statistics, "fit variable", "n rmse", "aae_percent")
    fits = _side_by_side(_verdicts(old), _as_old(_verdicts(new), matches), ["fit"])
    moved = fits.fit.isin({*parameters.fit, *statistics.fit})
    for name in ("system", "status", "codes", "vapor_pressures"):
        moved |= fits[name + ENDS[0]].fillna("") != fits[name + ENDS[1]].fillna("")
    fits = fits[moved].drop(columns="change").reset_index(drop=True)
    listed = set(fits.fit)
    usable = [m for m in matches.values() if "failed" not in (m.old["status"], m.new["status"])]
    common = {m.old["fit"]: m for m in usable if m.old["fit"] in listed}
    moves = [move for match in common.values() for move in _moves(old, new, match)]
    predictions = pd.DataFrame(moves, columns=Move._fields).sort_values("percent")
    predictions = predictions.drop_duplicates(["fit", "variable"], keep="last").sort_index()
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
    if fit["codes_new"] != fit["codes_old"]:
        yield from (wrapped(f"- {line}") for line in fit["message_new"].splitlines())
    moves, parameters, statistics = [], [], []
    for m in changes.predictions[changes.predictions.fit == fit["fit"]].itertuples():
        largest = f"{number(m.largest, 2)} {quantity(m.variable).unit}"
        moves.append([m.variable, largest, number(m.percent, 2), number(m.shift, 2), m.at])
    for p in changes.parameters[changes.parameters.fit == fit["fit"]].to_dict("records"):
        values = number(p["value_old"], 6), number(p["value_new"], 6)
        parameters.append([label(p), *values, number(p["shift"], 2)])
    for s in changes.statistics[changes.statistics.fit == fit["fit"]].itertuples():
        shares = aae(s.variable, s.aae_percent_old), aae(s.variable, s.aae_percent_new)
        statistics.append([s.variable, number(s.rmse_old), number(s.rmse_new), *shares])
    if moves:
        yield table(["prediction", "largest move", "in %", "in standard errors", "at (SI)"], moves)
    if parameters:
        yield table(["parameter", "old", "new", "moved, in standard errors"], parameters)
    if statistics:
        yield table(["variable", "old RMSE", "new RMSE", "old AAE %", "new AAE %"], statistics)


def _fits_text(changes: Changes) -> Iterator[str]:
    if len(changes.fits):
        yield f"\nFits: {len(changes.fits)} differ; {plural(changes.unchanged_fits, 'fit')} unchanged."
    for fit in changes.fits.to_dict("records"):
        yield from _fit_text(changes, fit)


def _counts(rows: pd.DataFrame) -> str:
    return ", ".join(f"{(rows.change == change).sum()} {change}" for change in CHANGES.values())


def _first(rows: pd.DataFrame) -> tuple[list[Row], list[str]]:
    """The rows to list, changed ones first, and a line that counts the rest if there are more."""
    rows = rows.sort_values("change", key=lambda change: change != "changed", kind="stable")
    return rows[:MOST].to_dict("records"), [f"  ... and {len(rows) - MOST} more"] if len(rows) > MOST else []


def _points_text(points: pd.DataFrame) -> list[str]:
    if points.empty:
        return []
    listed, rest = _first(points)
    lines = [f"Points: {_counts(points)} status."]
    for p in listed:
        end = "_old" if p["change"] == "removed" else "_new"
        story = f"{p['status_old']} -> " if p["change"] == "changed" else f"{p['change']}, "
        place = f"{p['file' + end]}, row {p['row' + end]:.0f}"
        lines.append(f"  {p['point']}  {story}{p['status' + end]}  {p['system' + end]}  {place}")
        if p["reason" + end]:
            lines.append(wrapped(p["reason" + end], 6))
    return lines + rest


def _estimates_text(estimates: pd.DataFrame) -> list[str]:
    if estimates.empty:
        return []
    listed, rest = _first(estimates)
    names, rows = ["compound", "property", "method", "basis"], []
    for e in listed:
        words = [e[name] if pd.notna(e[name]) else "" for name in names]
        rows.append([*words, *(number(e[name], 5) for name in ("T", "value_old", "value_new")), e["unit"]])
    header = [*names, "T / K", "old", "new", ""]
    return [f"Estimates: {_counts(estimates)}.", table(header, rows, left=(0, 1, 2, 3, 7)), *rest]
