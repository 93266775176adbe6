"""Stored fits evaluated at new conditions, with the uncertainty that their parameters carry."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from regress.core.common import Array, InputError, Row
from regress.core.compound import Compound
from regress.fits import MODELS
from regress.fits.base import Stored
from regress.inference.uncertainty import intervals
from stillroom.results import Results
from stillroom.store.schema import UNITS
from stillroom.views import filters
from stillroom.views.exporters.entry import label
from stillroom.views.text import number, table, with_error, wrapped

# How far past the data a condition may lie before the row is marked: absolute, and relative.
REACH = {"T": (2.0, 0.0), "P": (0.0, 0.05), "x1": (0.02, 0.0), "x2": (0.02, 0.0)}


def stored(record: Row, parameters: list[Row]) -> Stored:
    ranges = {
        key: value for key, value in record.items() if key.endswith(("_min", "_max")) and pd.notna(value)
    }
    compounds = tuple(map(Compound.from_record, json.loads(record["compounds"])))
    return Stored(
        record["model"],
        compounds,
        json.loads(record["options"]),
        {label(row): row["value"] for row in parameters},
        ranges,
    )


def _conditions(given: Mapping[str, Any]) -> dict[str, Array]:
    state = {}
    for name, value in given.items():
        if value is None:
            continue
        try:
            state[name] = values = np.asarray(value, dtype=float).ravel()
        except (TypeError, ValueError):
            raise InputError(f"{name} must be a number or a list of numbers, in SI units") from None
        good = (values >= 0) & (values <= 1) if name[0] == "x" else (values > 0) & np.isfinite(values)
        if not len(values) or not good.all():
            raise InputError(
                f"{name} must be {'between 0 and 1' if name[0] == 'x' else 'above zero'}, not {values[~good].tolist()}"
            )
    return state


def evaluate(results: Results, record: Row, state: dict[str, Array]) -> pd.DataFrame:
    name = record["fit"]
    fit = stored(record, results.parameters[results.parameters.fit == name].to_dict("records"))
    pairs = results.covariance[results.covariance.fit == name]
    free = list(dict.fromkeys(pairs.parameter_1))
    try:
        prediction = MODELS[fit.model].predict(fit, state)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    with np.errstate(all="ignore"):
        covariance = pairs.covariance.to_numpy().reshape(len(free), len(free))
        samples = results.samples.value[results.samples.fit == name].to_numpy().reshape(-1, len(free) or 1)
        values, errors = intervals(
            prediction.evaluate, fit.values, free, covariance, record["degrees_of_freedom"], samples
        )
        row = prediction.state | values
        notes = {"no solution": ~np.isfinite(next(iter(values.values())))} | prediction.notes(row)
    for variable, (absolute, relative) in REACH.items():
        if variable in row and f"{variable}_min" in fit.validity:
            low, high = fit.validity[f"{variable}_min"], fit.validity[f"{variable}_max"]
            outside = (row[variable] < low * (1 - relative) - absolute) | (
                row[variable] > high * (1 + relative) + absolute
            )
            notes[f"{variable} outside the data"] = outside
    frame = pd.DataFrame(row | errors)
    frame["note"] = ["; ".join(note for note, rows in notes.items() if rows[k]) for k in range(len(frame))]
    for place, key in enumerate(("fit", "model", "system")):
        frame.insert(place, key, record[key])
    return frame


def predict(
    results: Results, fit: str | None, model: str | None, system: str | None, given: Mapping[str, Any]
) -> pd.DataFrame:
    chosen = filters.fits(results.fits, results.compounds, fit, model, system)
    usable = chosen[chosen.status != "failed"]
    if usable.empty:
        raise InputError(
            f"{chosen.fit.iloc[0]} failed, so there is nothing to evaluate: {chosen.message.iloc[0]}"
        )
    state = _conditions(given)
    written = filters.names_in(system or "", results.compounds)
    frames, refusals = [], []
    for record in usable.to_dict("records"):
        order = record["system"].lower().split(" + ")
        if {"x1", "x2"} & set(state) and len(written) > 1 and written != order[: len(written)]:
            raise InputError(
                f'the system is stored as "{record["system"]}", and x1 counts in that order; write it so'
            )
        try:
            frames.append(evaluate(results, record, state))
        except InputError as error:
            refusals.append(str(error))
    if refusals:
        raise InputError(
            refusals[0] + "; choose the fits with --fit, --model or --system" * (len(usable) > 1)
        )
    frame = pd.concat(frames, ignore_index=True)
    return frame[[*frame.columns.drop("note"), "note"]]


def text(results: Results, frame: pd.DataFrame) -> Iterator[str]:
    messages = dict(zip(results.fits.fit, results.fits.message, strict=True))
    methods = dict(zip(results.fits.fit, results.fits.uncertainty, strict=True))
    for fit, rows in frame.groupby("fit", sort=False):
        names = [
            n
            for n in rows.columns[3:-1]
            if not n.endswith(("_stderr", "_low", "_high")) and rows[n].notna().any()
        ]
        names = [n for n in names if n not in ("K2", "K3", "y2", "gamma2", "gamma3") or "x2" not in names]
        names = [n for n in names if n not in ("hE", "gE") or "unifac" in rows.model.iloc[0]]
        units = {name: "kPa" if name == "P" else UNITS.get(name) for name in names}
        cells = []
        for row in rows.to_dict("records"):
            scaled = {
                n: (row[n] / s, (row.get(f"{n}_high", np.nan) - row.get(f"{n}_low", np.nan)) / 2 / s)
                for n in names
                for s in [1e3 if n == "P" else 1]
            }
            cells.append(
                [with_error(v, e) if e > 0 else number(v, 6) for v, e in scaled.values()] + [row["note"]]
            )
        yield f"{fit}  (+- is half the 95 % interval; {methods[fit] or 'nothing was fitted'})"
        yield table(
            [f"{n} [{unit}]" if unit else n for n, unit in units.items()] + ["note"],
            cells,
            left=(len(names),),
        )
        yield from (wrapped(f"warning: {line}") for line in messages[fit].splitlines())
        yield ""


def write(frame: pd.DataFrame, path: Path) -> None:
    if path.exists():
        with path.open("rb") as file:
            if not re.match(rb"fit,model,system,.*,note\s", file.readline()):
                raise InputError(f"{path}: it exists and is not an earlier prediction; choose another --out")
    frame.to_csv(path, index=False)
