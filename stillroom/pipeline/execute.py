"""Read, curate, fit, store: the one path that every job takes."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from curation.judge import Judge, identify
from curation.overrides import Override
from curation.points import Points
from regress.common import InputError
from regress.fits import MODELS
from regress.inference import ranking
from stillroom.pipeline import cache, fitting, inputs, rows, unchanged
from stillroom.pipeline.planning import plan
from stillroom.pipeline.planning.jobs import measured_equation
from stillroom.pipeline.rows import Rows
from stillroom.store import folder, provenance, schema
from stillroom.store.tables import label
from stillroom.study.file import Study
from stillroom.workers import Workers, memory

MODULES = (__name__, "lmfit")  # that a worker needs: for curating, and for fitting
# In small steps, since work that comes meanwhile has to wait.
LIKELY = ("thermo", "scipy.linalg", "scipy.optimize", "scipy.stats", "lmfit")
SECONDS_A_FILE, SECONDS_A_FIT = 0.02, 0.1  # roughly, to decide whether further processes should start


class Outcome(NamedTuple):
    tables: dict[str, pa.Table]
    metadata: dict[str, Any]
    refitted: list[str]


def outcome_of(
    found: Rows, options: dict[str, Any], hashes: dict[str, str], made: list[str], bank: str = ""
) -> Outcome:
    """Rows as tables with their provenance. A table that is left out is empty."""
    versions = provenance.versions() | ({"bank": bank} if bank else {})
    metadata = {"format": schema.FORMAT, "versions": versions, "options": options, "inputs": hashes}
    return Outcome({name: schema.table(name, found.get(name, [])) for name in schema.TABLES}, metadata, made)


def _without_temperature_terms(fit: Rows) -> str:
    model = MODELS[fit["fits"][0]["model"]].activity
    terms = {label(row) for row in fit["parameters"] if model and row["parameter"] == model.energy_terms[1]}
    return " ".join(name for name in fit["ranking"][0]["free"].split() if name not in terms)


def _make(
    study: Study,
    given: Sequence[inputs.Input],
    overrides: Sequence[Override],
    base: Path,
    place: str,
    known: cache.Cache,
    workers: Workers,
) -> Outcome:
    previous = folder.previous(known.folder)
    seconds_a_system = 0 if previous.entries else SECONDS_A_FIT * len(study.fit)
    remembering = memory.current.get()
    if not (remembering and remembering.warm):
        workers.expect((SECONDS_A_FILE + seconds_a_system) * len(inputs.files_of(given, base)))
    settings = study.settings()
    readings = inputs.read(given, base, settings.compounds, workers)
    points = Points.join([reading.points for reading in readings])
    try:
        identify(points, settings, previous.orders, plan.declared_orders(study.fit, settings.compounds))
        workers.expect(seconds_a_system * len(set(points["system"])))
        judge = Judge(points, settings, overrides, partial(measured_equation, settings), workers.map)
        planner = plan.Planner(points, judge, previous, base)
        jobs = planner.jobs(study.fit, place)
        owners = (*{id(own): own for own in points["written"]}.values(), *(job.components for job in jobs))
        settings.compounds.check_used({component for owner in owners for component in owner})
    except InputError as error:
        unread = "".join(f"\nThis may be why: {r.message}" for r in readings if r.status == "failed")
        raise InputError(f"{error}{unread}") from None
    files = {name: own.conformers for name, own in study.compounds.items() if own.conformers}
    if jobs:
        from stillroom.pipeline.ideal_gas import (
            with_gases,  # it loads scipy, which a run without fits may not need
        )

        jobs = with_gases(jobs, {name: base / path for name, path in files.items()}, settings.compounds)
    try:
        fitted, made = fitting.fit_all(jobs, known, workers)
    except InputError:
        known.discard_journal()
        raise
    workers.close()
    if remembering:
        remembering.fits = {own["fits"][0]["key"]: own for own in fitted}
    found: Rows = {name: [] for name in schema.TABLES}
    for part in (rows.of_verdicts(points, judge), rows.of_readings(readings), *fitted):
        for name, own in part.items():
            found[name] += own
    found["compounds"] += rows.of_compounds(jobs, found["compounds"])
    plainer = {fit["fits"][0]["fit"]: _without_temperature_terms(fit) for fit in fitted if fit.get("ranking")}
    ranking.rank(found["ranking"], plainer)
    hashes = {r.file: r.sha256 for r in readings if r.sha256}
    hashes |= {path: folder.digest(base / path) for path in files.values()}
    bank = planner.borrower.bank.version if planner.borrower else ""
    outcome = outcome_of(found, study.model_dump(mode="json", exclude=unchanged.WHERE), hashes, made, bank)
    outcome.tables["points"] = rows.table_of(points)
    return outcome


def execute(
    study: Study,
    given: Sequence[inputs.Input],
    overrides: Sequence[Override],
    base: Path = Path(),
    place: str = "",
    out: Path | None = None,
) -> Outcome:
    """Paths count from `base`; `place` is the study's name in messages; `out` is a claimed folder for the results."""
    origin, known = unchanged.digest(study, given, overrides, base) if out else "", cache.Cache(out)
    same, remembering = out and origin and origin == folder.made_from(out), memory.current.get()
    # A process that remembers makes even an unchanged run once, so that the next is quick.
    if out and same and (not remembering or remembering.warm):
        return Outcome(*folder.read(out), [])
    with Workers(study.jobs, study.scheduler, MODULES if study.fit else MODULES[:1], LIKELY) as workers:
        outcome = _make(study, given, overrides, base, place, known, workers)
    if remembering:
        remembering.on_made(outcome)
    if out and not same:
        # A file may have been saved while the run went on.
        lasting = origin == unchanged.digest(study, given, overrides, base) and not unchanged.may_pass(
            outcome.tables
        )
        try:
            folder.write(out, outcome.tables, outcome.metadata, origin=origin if lasting else "")
        except InputError as error:
            if known.journal and known.journal.exists():
                raise InputError(f"{error}\nThe new fits are kept, and the next run reuses them.") from None
            raise
    if len(outcome.tables["fits"]):
        known.discard_journal()
    return outcome
