"""Read, curate, fit: the one path that every job takes."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from curation.judge import judge
from curation.overrides import Override
from regress.core.common import InputError
from regress.inference import ranking
from stillroom.pipeline import cache, fitting, inputs, plan, rows
from stillroom.pipeline.rows import Tables
from stillroom.pipeline.workers import Workers
from stillroom.results import Results
from stillroom.store import folder as store
from stillroom.store import schema
from stillroom.study.file import Study


def results_of(tables: Tables, options: dict[str, Any], hashes: dict[str, str]) -> Results:
    """Rows as results, with their provenance. A table that is left out is empty."""
    metadata = {"format": schema.FORMAT, "versions": cache.versions(), "options": options, "inputs": hashes}
    return Results({name: schema.table(name, tables.get(name, [])) for name in schema.TABLES}, metadata)


def execute(
    study: Study,
    given: Sequence[inputs.Input],
    overrides: Sequence[Override],
    base: Path = Path(),
    place: str = "",
    out: Path | None = None,
) -> Results:
    """Paths count from `base`; `place` is the study's name in messages; `out` is where the results are written."""
    if out:
        store.check_target(out)
    settings = study.settings()
    readings = inputs.read(given, base, settings.compounds)
    points = [point for reading in readings for point in reading.points]
    try:
        judged = judge(points, settings, overrides)
        jobs = plan.jobs(study.fit, points, settings, place)
        settings.compounds.check_used(
            {c for owner in (*(p.written for p in points), *(job.system for job in jobs)) for c in owner}
        )
    except InputError as error:
        unread = [
            f"\nThis may be why: {reading.message}" for reading in readings if reading.status == "failed"
        ]
        raise InputError(f"{error}{''.join(unread)}") from None
    known = cache.Cache(out if jobs else None)
    try:
        with Workers(study.jobs, study.scheduler if jobs else None) as workers:
            fitted, made = fitting.fit_all(jobs, known, workers)
    except InputError:
        known.discard_journal()
        raise
    tables: Tables = {name: [] for name in schema.TABLES}
    for part in (rows.of_points(points, judged), rows.of_readings(readings), *fitted):
        for name, found in part.items():
            tables[name] += found
    ranking.rank(tables["ranking"])
    results = results_of(
        tables,
        study.model_dump(mode="json", exclude={"out", "jobs", "scheduler"}),
        {reading.file: reading.sha256 for reading in readings if reading.sha256},
    )
    results.refitted = made
    if out:
        results.save(out)
        known.discard_journal()
    return results
