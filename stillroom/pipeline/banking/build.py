"""From measurements to a bank: every pair by `auto`, and the aroma compounds in ethanol + water."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from curation.judge import Judge, identify
from curation.points import Points
from curation.systems import Order
from regress.common import InputError, some
from regress.core import Finding
from regress.fits.aroma.prior import ETHANOL, WATER
from regress.fits.base import Options
from stillroom.pipeline import cache, fitting, inputs, rows
from stillroom.pipeline.banking import aroma_pairs, pairs, pressures, sifting, stripping
from stillroom.pipeline.execute import MODULES, Outcome
from stillroom.pipeline.planning import aroma
from stillroom.pipeline.planning.jobs import Job, measured_equation, with_bases
from stillroom.pipeline.planning.selection import Selection, solvent
from stillroom.pipeline.rows import Rows
from stillroom.store import bank, folder, provenance, schema
from stillroom.study.file import AROMA, FitSpec, Study
from stillroom.workers import Workers

Made = list[tuple[Job, Rows]]


def _fitted(jobs: list[Job], known: cache.Cache, workers: Workers) -> Made:
    done = fitting.fit_each(jobs, known, workers)[0]
    return [(job, done[job.fit]) for job in jobs]


def _ready(jobs: list[Job], points: Points, judge: Judge, known: cache.Cache, workers: Workers) -> list[Job]:
    """With their vapour pressures."""
    linked = with_bases([job for job in jobs if not job.refusal], points, judge)
    equations = fitting.fit_each([job for job in linked if not job.stage], known, workers)[0]
    fed = pressures.shared(fitting.fed(job, equations) for job in linked if job.stage)
    return fed + [job for job in jobs if job.refusal]


def _families(components: Order) -> frozenset[str]:
    return frozenset(component.family for component in components)


def _entry(job: Job, found: Rows, cause: Finding | None) -> tuple[Job, Rows]:
    return job, stripping.left_out(found, cause) if cause else stripping.kept(found)


def _aroma_jobs(points: Points, judge: Judge) -> dict[str, tuple[Job, Selection]]:
    """Of the compounds that have any data, though all may be rejected."""
    solutes = map(judge.settings.compounds.identify, aroma.listed())
    found = {}
    for selection in (aroma.selection_of(solute, points, judge) for solute in solutes):
        if selection.points:
            job = pairs.job_of(
                FitSpec(model=AROMA), selection, Options(solvent=judge.settings.solvent), judge
            )
            found[job.fit] = replace(job, refusal=None), selection
    return found


def _in_own_solvent(sets: list[Job], made: Made, judge: Judge) -> list[Job]:
    """With the bank's own ethanol + water, if it has that."""
    spirit = {*solvent(judge.settings.compounds)}
    sound = [found for job, found in made if {*job.components} == spirit and not sifting.unfit(found)]
    if not sound:
        return sets
    options = Options(solvent=aroma.solvent_pair(sound[0]))
    return [replace(job, task=replace(job.task, options=options)) for job in sets]


def fitted(points: Points, judge: Judge, known: cache.Cache, workers: Workers) -> Made:
    """The bank's entries, those that are left out too."""
    wanted = _aroma_jobs(points, judge)
    jobs = _ready(
        [*pairs.jobs(points, judge), *(job for job, _ in wanted.values())], points, judge, known, workers
    )
    made = _fitted([job for job in jobs if job.fit not in wanted], known, workers)
    sets = _fitted(_in_own_solvent([job for job in jobs if job.fit in wanted], made, judge), known, workers)
    entries, replaced = [], set()
    for job, whole in sets:
        failed = whole["fits"][0]["status"] == "failed"
        places = () if failed else (ETHANOL, WATER)
        parts = [aroma_pairs.of_set(whole, wanted[job.fit][1], place, judge) for place in places]
        cause = (
            sifting.unfit(whole)
            if failed
            else next(filter(None, (sifting.misread(own) for _, own in parts)), None)
        )
        entries.append(_entry(job, whole, cause))
        for binary, found in () if cause else parts:
            entries.append(_entry(binary, found, None))
            replaced.add(_families(binary.components))
    entries += [
        _entry(job, own, sifting.unfit(own)) for job, own in made if _families(job.components) not in replaced
    ]
    return sorted(entries, key=lambda entry: entry[0].fit)


def write(entries: Made, files: Rows, out: Path) -> Outcome:
    if all(own["fits"][0]["status"] == "failed" for _, own in entries):
        causes = some(
            [f"{own['fits'][0]['system']}: {own['fits'][0]['message']}" for _, own in entries], 5, "; "
        )
        raise InputError(f"no pair is fit for a bank ({causes or 'the data have no binary mixture'})")
    found: Rows = {name: list(files.get(name, ())) for name in ("files", *bank.TABLES)}
    for job, own in entries:
        own["fits"][0]["key"] = bank.key_of(job.components)
        for name, part in own.items():
            found[name] += part
    tables = {name: schema.table(name, found.get(name, [])) for name in schema.TABLES}
    metadata = {
        "versions": provenance.versions(),
        "options": {},
        "inputs": {},
        "bank": {"version": bank.version_of(tables)},
    }
    folder.write(out, {name: tables[name] for name in found}, metadata, "zstd")
    return Outcome(tables, metadata, [job.fit for job, _ in entries])


def build(study: Study, given: Sequence[inputs.Input], out: Path) -> Outcome:
    """`out` is a claimed folder. A run that is killed takes up its fits again."""
    settings, known = study.settings(), cache.Cache(out)
    with Workers(study.jobs, modules=MODULES) as workers:
        readings = inputs.read(given, Path(), settings.compounds, workers)
        points = Points.join([reading.points for reading in readings])
        identify(points, settings, (), ())
        judge = Judge(points, settings, (), partial(measured_equation, settings), workers.map)
        outcome = write(
            fitted(points, judge, known, workers), {"files": rows.of_readings(readings)["files"]}, out
        )
    known.discard_journal()
    return outcome
