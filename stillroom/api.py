"""The Python interface. The command line is a thin shell over it."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from regress.common import InputError, Row
from stillroom.pipeline.execute import Outcome, execute
from stillroom.pipeline.inputs import Input
from stillroom.results import Results
from stillroom.store import curated
from stillroom.store.folder import claimed
from stillroom.study.file import BANK, Reading, Study, read_overrides
from stillroom.study.strict import read_toml, validate
from stillroom.workers import Jobs

if TYPE_CHECKING:
    from stillroom.pipeline.estimating import Groups

Location: TypeAlias = str | os.PathLike[str]
Measurements: TypeAlias = Location | pd.DataFrame | Sequence[Location | pd.DataFrame]


def run(
    study: Location = "study.toml",
    *,
    out: Location | None = None,
    jobs: Jobs | None = None,
    scheduler: str | None = None,
) -> Results:
    """Curate and fit everything in a study file, and write the results to `out` or to the study's own folder."""
    return run_study(study, out, jobs, scheduler, unstated=1)


def run_study(
    study: Location, out: Location | None, jobs: Jobs | None, scheduler: str | None, unstated: Jobs
) -> Results:
    """`unstated` holds if neither `jobs` nor the study says how many processes to use."""
    path = Path(study) / "study.toml" if Path(study).is_dir() else Path(study)
    if not path.exists():
        raise InputError(f"{path}: no such study file; `stillroom init DIR` makes one to start from")
    plan, base = read_toml(Study, path), path.parent
    own = plan.jobs if "jobs" in plan.model_fields_set else unstated
    options = {"jobs": own if jobs is None else jobs, "scheduler": scheduler or plan.scheduler}
    where = validate(Study, options, "options")
    plan = plan.model_copy(update={"jobs": where.jobs, "scheduler": where.scheduler})
    if not plan.data and not plan.fit:
        raise InputError(f'{path}: it names no data; add a line such as data = ["data/raw"]')
    folder = base / plan.out if out is None else Path(out)
    if plan.curated:
        curated.check_target(base / plan.curated)
    decisions = base / plan.overrides_file
    overrides = read_overrides(decisions) if plan.overrides or decisions.exists() else []
    given = [(source.path, source.hints()) for source in plan.data]
    with claimed(folder):
        results = _results(execute(plan, given, overrides, base, str(path), folder), folder)
        if plan.curated:
            curated.write(base / plan.curated, results.points)
    return results


def curate(
    data: Measurements,
    *,
    out: Location | None = None,
    components: Sequence[str] = (),
    set: Mapping[str, str | float] | None = None,
    column: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    pair_reference: str = "min",
    skip_rules: Sequence[str] = (),
    overrides: Location | None = None,
    jobs: Jobs = 1,
    scheduler: str | None = None,
) -> Results:
    """Judge every row of files, folders or DataFrames. Nothing is written unless `out` is given."""
    reading = _reading(components=components, set=set, column=column, decimal=decimal, encoding=encoding)
    curation = {"pair_reference": pair_reference, "skip_rules": skip_rules}
    return _without_study(
        data, {"jobs": jobs, "scheduler": scheduler, "curation": curation}, reading, overrides, out
    )


def fit(
    model: str,
    data: Measurements,
    *,
    systems: Sequence[str] = (),
    objective: str | None = None,
    curate: bool = True,
    fix: Mapping[str, float] | None = None,
    free: Sequence[str] = (),
    options: Mapping[str, bool | float | str] | None = None,
    convention: str | None = None,
    hold: Sequence[str] = (),
    join: bool = False,
    bank: bool | Location | None = None,
    jobs: Jobs = 1,
    scheduler: str | None = None,
    out: Location | None = None,
    components: Sequence[str] = (),
    set: Mapping[str, str | float] | None = None,
    column: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    pair_reference: str = "min",
    skip_rules: Sequence[str] = (),
    overrides: Location | None = None,
) -> Results:
    """Curate, then fit the model to `systems` or to each system found. Nothing is written unless `out` is given."""
    reading = _reading(components=components, set=set, column=column, decimal=decimal, encoding=encoding)
    wanted = {"model": model, "systems": systems, "objective": objective, "options": options or {}}
    parameters: Row = {"fix": fix or {}, "free": free, "convention": convention, "hold": hold, "join": join}
    parameters["bank"] = os.fspath(bank) if isinstance(bank, os.PathLike) else bank
    curation = {"curate": curate, "pair_reference": pair_reference, "skip_rules": skip_rules}
    study = {"jobs": jobs, "scheduler": scheduler, "curation": curation, "fit": wanted | parameters}
    return _without_study(data, study, reading, overrides, out)


def bank(compounds: Sequence[str], *, source: Location | None = None, out: Location | None = None) -> Results:
    """Every pair among the compounds, and the whole mixture, from the packaged bank or the one in `source`."""
    names = [] if isinstance(compounds, str) else [str(name).strip() for name in compounds]
    if len(names) < 2 or not all(names) or any(" + " in name for name in names):
        raise InputError("name two compounds or more, each on its own: ethanol water 'ethyl acetate'")
    if not isinstance(source, str | os.PathLike | None):
        raise InputError(f"source must be the path of a bank's folder, not {type(source).__name__}")
    entry = {
        "model": "auto",
        "name": BANK,
        "systems": " + ".join(names),
        BANK: os.fspath(source or "") or True,
    }
    return _without_study([], {"fit": entry}, {}, None, out)


def build_bank(data: Measurements, *, out: Location, jobs: Jobs = 1) -> Results:
    """Curate, fit every pair with `auto`, and write those that are fit to use as a bank."""
    from stillroom.pipeline.banking.build import build

    plan, given = _given(data, {"jobs": jobs}, {})
    with claimed(Path(out), bank=True):
        return _results(build(plan, given, Path(out)), Path(out))


def estimate(
    compounds: str | Sequence[str],
    *,
    tb: float | None = None,
    tc: float | None = None,
    pc: float | None = None,
    T: float | Sequence[float] = (298.15,),
    groups: "Groups | None" = None,
    formula: str | None = None,
    reference: Measurements | None = None,
    ideal_gas: bool = False,
    conformers: Location | None = None,
    out: Location | None = None,
) -> Results:
    """Estimate Tc, Pc, vapour pressure and enthalpy of vaporisation from names or SMILES. Values are in K and Pa.

    `ideal_gas` adds the ideal gas's Cp, S and H(T) - H(0); `conformers` takes them from a file of your own.
    """
    from stillroom.pipeline import estimating

    names = [compounds] if isinstance(compounds, str) else list(compounds)
    try:
        at = np.array(T, float).ravel().tolist()
    except (TypeError, ValueError):
        raise InputError(f"T must be a number or a list of numbers, in K, not {T!r}") from None
    folder = Path(out) if out else None
    with claimed(folder):
        measured = None if reference is None else curate(reference)
        gas = Path(conformers) if conformers else bool(ideal_gas)
        outcome = estimating.estimate(names, (tb, tc, pc), at, groups or {}, formula, measured, gas, folder)
    return _results(outcome, folder)


def _reading(**options: Any) -> Row:
    """The options on how to read the data, checked. An empty one takes its default."""
    return validate(Reading, {key: value for key, value in options.items() if value}, "options").model_dump()


def _given(data: Measurements, study: Row, reading: Row) -> tuple[Study, list[Input]]:
    items: list[Any] = list(data) if isinstance(data, list | tuple) else [data]
    for item in items:
        if not isinstance(item, str | os.PathLike | pd.DataFrame):
            raise InputError(f"data must be a path, a DataFrame or a list of them, not {type(item).__name__}")
    items = [item if isinstance(item, pd.DataFrame) else os.fspath(item) for item in items]
    paths = ["DataFrame" if isinstance(item, pd.DataFrame) else item for item in items]
    plan = validate(Study, study | {"data": [{"path": path, **reading} for path in paths]}, "options")
    return plan, [(item, source.hints()) for item, source in zip(items, plan.data, strict=True)]


def _without_study(
    data: Measurements, study: Row, reading: Row, overrides: Location | None, out: Location | None
) -> Results:
    plan, given = _given(data, study, reading)
    decisions = read_overrides(Path(overrides)) if overrides else []
    folder = None if out is None else Path(out)
    with claimed(folder):
        return _results(execute(plan, given, decisions, out=folder), folder)


class UnreadFile(UserWarning):
    """One of several files could not be read, and the results are those of the others."""


def _results(outcome: Outcome, folder: Path | None) -> Results:
    results = Results(outcome.tables, outcome.metadata, folder)
    results.refitted = outcome.refitted
    for status, message in zip(results.files["status"], results.files["message"], strict=True):
        if status == "failed":
            warnings.warn(message, UnreadFile, stacklevel=3)
    return results
