"""Stored fits evaluated at new conditions, with the uncertainty and the doubts that they carry."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from regress.common import ETHANOL, WATER, Array, InputError, Row
from regress.core import NOTE, Finding, note, quantity, symbol, warning
from regress.core.findings import CODES
from regress.fits import MODELS
from regress.fits.activity.trust import LAB
from regress.fits.recipe import Marks, Scope
from regress.fits.stored import State, Stored
from regress.inference import uncertainty
from stillroom.store.access import check_free
from stillroom.store.curated import with_text
from stillroom.store.tables import Tables, stored
from stillroom.views import aroma, filters
from stillroom.views.text import expected, number, table, with_error, with_range, wrapped

# How far past the data a condition may lie before the row is marked: absolute, and relative.
REACH = {"T": (2.0, 0.0), "P": (0.0, 0.05), "x1": (0.02, 0.0), "x2": (0.02, 0.0)}
# Beyond its data, an activity model with these warnings has other solutions than any interval has seen.
LOOSE = ("undetermined", "rival-minimum", "at-bound")


class Predicted(NamedTuple):
    record: Row
    frame: pd.DataFrame
    marks: Marks
    findings: list[Finding]
    """Of the fit, and so of every row."""
    headline: tuple[str, ...] = ()

    def rows(self, code: str) -> Array:
        marked = [rows for found, rows in self.marks if found.code == code]
        return np.any([np.zeros(len(self.frame), bool), *marked], axis=0)

    def notes(self) -> list[list[str]]:
        return [[found.message for found, rows in self.marks if rows[k]] for k in range(len(self.frame))]


def conditions(given: Mapping[str, Any]) -> State:
    state = {}
    for name, value in ((name, value) for name, value in given.items() if value is not None):
        if not re.fullmatch(r"[TP]|[xy][1-9]\d*|abv", name):
            raise InputError(
                f'"{name}" is no condition; they are T, P, abv, and mole fractions such as x1 or y1'
            )
        try:
            state[name] = values = np.asarray(value, dtype=float).ravel()
        except (TypeError, ValueError):
            raise InputError(f"{name} must be a number or a list of numbers, in SI units") from None
        most = 100 if name == "abv" else 1 if quantity(name).range == "fraction" else None
        good = (values >= 0) & (values <= most) if most else (values > 0) & np.isfinite(values)
        if not len(values) or not good.all():
            allowed = f"between 0 and {most}" if most else "above zero"
            raise InputError(f"{name} must be {allowed}, not {values[~good].tolist()}")
    return state


def _outside(fit: Stored, row: dict[str, Array]) -> Marks:
    found = []
    for name, (absolute, relative) in REACH.items():
        if name in row and f"{name}_min" in fit.validity:
            low, high = fit.ends(name)
            below = row[name] < low * (1 - relative) - absolute
            above = row[name] > high * (1 + relative) + absolute
            found.append((warning("outside-data", f"{name} outside the data"), below | above))
    return found


def for_laboratories(unseen: State, values: State, errors: State) -> State:
    """The `_lab_` intervals of what was calculated. None is narrower than that of the parameters alone."""
    found = {}
    for name, column in values.items():
        for end, outer in (("low", np.fmin), ("high", np.fmax)):
            if (own := unseen.get(f"{name}_lab_{end}")) is not None:
                known = np.isfinite(column + own)
                found[f"{name}_lab_{end}"] = np.where(known, outer(own, errors[f"{name}_{end}"]), np.nan)
    return found


class Loaded(NamedTuple):
    """All that the tables hold of one fit and that its predictions need."""

    record: Row
    fit: Stored
    free: list[str]
    covariance: Array
    samples: Array
    findings: list[Finding]
    fitted: set[str]
    """The names of the free parameters, without their indices."""
    compared: set[str]
    """The variables that it has statistics of."""


def load(results: Tables, record: Row) -> Loaded:
    def own(table: pd.DataFrame, *columns: str) -> list[Array]:
        rows = (table.fit == record["fit"]).to_numpy()
        return [table[name].array[rows].to_numpy() for name in columns]

    columns = "parameter", "i", "j", "value", "fixed"
    rows = zip(*(column.tolist() for column in own(results.parameters, *columns)), strict=True)
    parameters = [dict(zip(columns, row, strict=True)) for row in rows]
    labels, covariance = own(results.covariance, "parameter_1", "covariance")
    free = list(dict.fromkeys(labels))
    findings = list(map(Finding, *own(results.findings, "code", "severity", "message")))
    return Loaded(
        record,
        stored(record, parameters, [finding.code for finding in findings]),
        free,
        covariance.reshape(len(free), len(free)),
        own(results.samples, "value")[0].reshape(-1, len(free) or 1),
        findings,
        {row["parameter"] for row in parameters if not row["fixed"]},
        set(own(results.statistics, "variable")[0]),
    )


def evaluate(results: Tables, record: Row, state: State, intervals: bool = True) -> Predicted:
    return evaluate_loaded(results, load(results, record), state, intervals)


def evaluate_loaded(results: Tables, loaded: Loaded, state: State, intervals: bool) -> Predicted:
    record, fit, found, recipe = loaded.record, loaded.fit, loaded.findings, MODELS[loaded.fit.model]
    try:
        prediction = recipe.predict(fit, aroma.in_fractions(fit.system, state) if "abv" in state else state)
    except InputError as error:
        raise InputError(f"{record['fit']}: {error}") from None
    with np.errstate(all="ignore"):
        values, errors = prediction.evaluate(fit.values), {}
        for name, column in values.items():
            if quantity(name).range == "positive":
                values[name] = np.where(column >= 0, column, np.nan)
        row = prediction.state | values
        unknown = ~np.isfinite(next(iter(values.values())))
        outside = _outside(fit, row)
        unsolved = unknown & (prediction.labels.get("phases", 1) != 3)
        marks = [(warning("no-solution", "no solution"), unsolved), *prediction.marks(row), *outside]
        if len(fit.system) == 1 and "cp" not in row:
            frozen = row["T"] < (fit.system[0].Tm or 0)
            marks.append((note("phase", "below the melting point: the supercooled liquid"), frozen))
        if intervals:
            spread = loaded.free, loaded.covariance, record["degrees_of_freedom"], loaded.samples
            errors = uncertainty.intervals(
                prediction.evaluate, fit.values, *spread, bool(recipe.activity), values
            )
    if (
        recipe.activity
        and outside
        and not fit.with_prior
        and any(f.code in LOOSE and f.severity != NOTE for f in found)
    ):
        beyond = np.any([rows for _, rows in outside], axis=0)
        marks.append((note("undetermined", "no interval: the data do not determine the model here"), beyond))
        unknown = unknown | beyond
    errors = {name: np.where(unknown | np.isinf(column), np.nan, column) for name, column in errors.items()}
    # Without calorimetry, hE is the model's form alone; or, where its slope in T follows solubilities, far off.
    if guessed := "hE" in row and "terms" in fit.codes and "hE" not in loaded.compared:
        row["hE"] = np.nan * row["hE"]
    if recipe.activity and (guessed or recipe.activity.energy_terms[1] not in loaded.fitted):
        errors |= {name: np.nan * column for name, column in errors.items() if name.startswith("hE_")}
    if prediction.determined is not None:
        loose = [name for name in errors if symbol(name.rpartition("_")[0]) not in prediction.determined]
        errors |= {name: np.nan * errors[name] for name in loose}
    if intervals:
        errors |= for_laboratories(prediction.unseen(), values, errors)
    frame = pd.DataFrame(row | dict(prediction.labels) | errors)
    if "abv" not in state:
        return Predicted(record, frame, marks, found)
    frame = aroma.with_strengths(fit.system, frame, state["abv"])
    return Predicted(record, frame, marks, found, tuple(aroma.headline(results, fit.name)))


def check_order(results: Tables, record: Row, system: str | None, state: State) -> None:
    order, written = record["system"].lower().split(" + "), filters.names_in(system or "", results.compounds)
    if state.keys() - {"T", "P", "abv"} and len(written) > 1 and written != order[: len(written)]:
        cause = f'the system is stored as "{record["system"]}", and x1 counts in that order'
        raise InputError(f"{cause}; write it so")


def predict(
    results: Tables, fit: str | None, model: str | None, system: str | None, given: Mapping[str, Any]
) -> list[Predicted]:
    chosen = filters.fits(results.fits, results.compounds, fit, model, system)
    usable = chosen[chosen.status != "failed"]
    if usable.empty:
        first = chosen.iloc[0]
        raise InputError(f"{first.fit} failed, so there is nothing to evaluate: {first.message}")
    state, found = conditions(given), []
    if (
        "abv" in state
        and (spirits := usable.cas.str.split(" + ", regex=False).map({ETHANOL, WATER}.issubset)).any()
    ):
        usable = usable[spirits]
    for record in usable.to_dict("records"):
        check_order(results, record, system, state)
        try:
            found.append(evaluate(results, record, state))
        except InputError as error:
            advice = "; choose the fits with --fit, --model or --system" if len(usable) > 1 else ""
            raise InputError(f"{error}{advice}") from None
    return found


def warned(codes: Iterable[str]) -> list[str]:
    """One note that names a fit's warnings, if it has any."""
    names = ", ".join(CODES[code] for code in dict.fromkeys(codes))
    return [f"the fit warns: {names}"] if names else []


def as_frame(predictions: list[Predicted]) -> pd.DataFrame:
    frames = []
    for predicted in predictions:
        doubts = warned(f.code for f in predicted.findings if f.severity != NOTE)
        names = {key: predicted.record[key] for key in ("fit", "model", "system")}
        notes = ["; ".join(own + doubts) for own in predicted.notes()]
        frames.append(pd.DataFrame(names, predicted.frame.index).join(predicted.frame).assign(note=notes))
    frame = pd.concat(frames, ignore_index=True)
    return frame[[*frame.columns.drop("note"), "note"]]


def _cell(row: Row, name: str, for_laboratories: bool) -> str:
    scale = 1e3 if name == "P" else 1  # Pa to kPa
    if for_laboratories:
        return with_range(*(row[name + end] / scale for end in ("", "_lab_low", "_lab_high")))
    value, low, high = (row.get(name + end, np.nan) / scale for end in ("", "_low", "_high"))
    if not high > low:
        return number(value, 6)
    if abs(high + low - 2 * value) > 0.3 * (high - low):
        return f"{number(value)} ({number(low)} to {number(high)})"
    return with_error(value, (high - low) / 2)


def text(predicted: Predicted) -> Iterator[str]:
    record, frame = predicted.record, predicted.frame
    hidden = {f"{name}_{part}" for name in frame for part in (*uncertainty.PARTS, *LAB)}
    if "abv" in frame:
        hidden |= {name for name in frame if symbol(name) in ("y", "gamma")}
        if "alpha_ethanol" in frame:
            hidden |= {"K2", "K3"}
        hidden |= {name for name in frame if symbol(name) == "x" and not frame[name].any()} | {"hE", "gE"}
    elif "gamma3" in frame and MODELS[record["model"]].scope is Scope.ACTIVITY:
        hidden |= {name for name in frame if symbol(name) in ("K", "gamma", "alpha_ethanol", "alpha_water")}
    elif "gamma3" in frame:
        hidden |= {"K2", "K3", "y2", "y3", "gamma2", "gamma3"}
    if "phases" in frame and not (frame.phases > 1).any() and "P" in frame:
        hidden.add("phases")
    elif "phases" in frame:
        hidden |= {name for name in frame if symbol(name) in ("K", "alpha")}
    if not any(found.code == "predicted" for found in predicted.findings):
        hidden |= {"hE", "gE"}
    names = [name for name in frame if name not in hidden and frame[name].notna().any()]
    units = {name: "kPa" if name == "P" else quantity(name).unit for name in names}
    # A result that has a range for another laboratory is shown with that. Its narrower interval is in the CSV.
    ranged = [name for name in names if f"{name}_lab_low" in frame and frame[f"{name}_lab_low"].notna().any()]
    header = [f"{name} [{unit}]" if unit else name for name, unit in units.items()]
    rows = zip(frame.to_dict("records"), predicted.notes(), strict=True)
    cells = [[*(_cell(row, name, name in ranged) for name in names), "; ".join(notes)] for row, notes in rows]
    if ranged and not {"T", "P"} & {*ranged}:
        yield f"{record['fit']}  ([ ] should hold 90 to 95 % of measurements; +- is half the parameters' own interval)"
    elif ranged:
        yield f"{record['fit']}: {expected(record['expected_error_percent'])}"
        yield "  ([ ] holds 90 to 95 % of such a laboratory's values; +- is half the parameters' own 95 % interval)"
    else:
        yield f"{record['fit']}  (+- is half the 95 % interval; {record['uncertainty'] or 'nothing was fitted'})"
    yield from predicted.headline
    yield table([*header, "note"], cells, left=(len(names),))
    yield from (wrapped(f"{found.severity}: {found.message}") for found in predicted.findings)
    yield ""


def write(frame: pd.DataFrame, path: Path) -> None:
    check_free(path)
    if path.exists():
        with path.open("rb") as file:
            if not re.match(rb"fit,model,system,.*,note\s", file.readline()):
                raise InputError(f"{path}: it exists and is not an earlier prediction; choose another --out")
    with_text(frame).to_csv(path, index=False)
