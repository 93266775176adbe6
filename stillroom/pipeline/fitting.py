"""Making the planned fits, stage by stage, each from what the earlier ones found."""

from dataclasses import replace

from regress.common import InputError, Row, fault
from regress.core import ERROR, Finding, FitError, System, warning
from regress.fits import MODELS
from stillroom.pipeline import cache, rows
from stillroom.pipeline.planning.jobs import Job
from stillroom.pipeline.rows import Rows
from stillroom.store.tables import as_stored, stored
from stillroom.workers import Workers


def work(job: Job) -> Rows:
    """One fit. Whatever goes wrong in it, short of a wrong option, becomes its verdict."""
    if job.copied:
        return rows.of_copy(job, job.copied)
    if job.refusal:
        return rows.of_failure(job, job.refusal)
    try:
        return rows.of_fit(job, MODELS[job.task.model].fit(job.task))
    except InputError as error:
        raise InputError(f"{job.fit}: {error}") from None
    except FitError as error:
        return rows.of_failure(job, error.finding)
    except Exception as error:
        return rows.of_failure(job, Finding("fault", ERROR, fault(error)))


def _with_vapor_pressures(job: Job, done: dict[str, Rows]) -> Job:
    compounds, doubts = [], list(job.task.doubts)
    for compound, names in zip(job.task.system, job.bases, strict=True):
        records = [done[name]["fits"][0] for name in names]
        fitted = [stored(own, []).system[0].vapor_pressure for own in records if own["status"] != "failed"]
        compounds.append(replace(compound, vapor_pressures=(*fitted, *compound.vapor_pressures)))
        if records and not fitted:
            text = f'your vapour pressures of {compound.name} are not used, since "{names[0]}" failed'
            doubts.append(warning("vapor-pressure-choice", text))
    return replace(job, task=replace(job.task, system=System(tuple(compounds)), doubts=tuple(doubts)))


def _resting_on(record: Row) -> list[Finding]:
    causes = "; ".join(record["message"].splitlines())
    text = f'it rests on "{record["fit"]}", which has warnings: {causes}'
    return [warning("doubtful-basis", text)] if record["status"] == "warning" else []


def _with_held_pairs(job: Job, done: dict[str, Rows]) -> Job:
    basis, doubts = list(job.task.basis), list(job.task.doubts)
    for base in (done[name] for name in job.holds):
        if (record := base["fits"][0])["status"] == "failed":
            text = f'it needs "{record["fit"]}", which failed: {record["message"].splitlines()[0]}'
            return replace(job, refusal=Finding("missing-data", ERROR, text))
        basis.append(as_stored(base))
        doubts += _resting_on(record)
    return replace(job, task=replace(job.task, basis=tuple(basis), doubts=tuple(doubts)))


def _with_pure_parameters(job: Job, done: dict[str, Rows]) -> Job:
    pure, doubts = [], list(job.task.doubts)
    for component, names in zip(job.components, job.bases, strict=True):
        base = done[names[0]] if names else {}
        if not base.get("parameters"):
            remedy = "add its vapour pressures and densities, or fix published ones"
            cause = base["fits"][0]["message"] if base else remedy
            text = f"no {job.task.model} parameters for {component.name}: {cause.splitlines()[0]}"
            return replace(job, refusal=Finding("missing-data", ERROR, text))
        record = base["fits"][0]
        pure.append(stored(record, base["parameters"]).values)
        doubts += _resting_on(record)
    return replace(job, task=replace(job.task, pure=tuple(pure), doubts=tuple(doubts)))


def fed(job: Job, done: dict[str, Rows]) -> Job:
    """With what the fits that it rests on have found."""
    if job.mixes_pure_fits:
        return _with_pure_parameters(job, done)
    return _with_held_pairs(_with_vapor_pressures(job, done), done)


def fit_each(ready: list[Job], known: cache.Cache, workers: Workers) -> tuple[dict[str, Rows], list[str]]:
    """The rows of jobs that need nothing more, by name; and the names of those that were not in the cache."""
    keys = {job.fit: cache.key(job) for job in ready}
    done = {fit: found for fit, key in keys.items() if (found := known.get(key))}
    missing = [job for job in ready if job.fit not in done]
    for k, found in workers.map(work, missing, "Fitting"):
        found["fits"][0]["key"] = keys[missing[k].fit]
        known.add(found)
        done[missing[k].fit] = found
    return done, [job.fit for job in missing]


def fit_all(jobs: list[Job], known: cache.Cache, workers: Workers) -> tuple[list[Rows], list[str]]:
    """Each job's rows, and the names of the fits that were not in the cache.

    A round starts with fits that others rest on, and fills up with half of the rest, so that no worker waits.
    """
    done: dict[str, Rows] = {}
    made: list[str] = []
    awaited, left = {name for job in jobs for name in job.needs}, sorted(jobs, key=_effort, reverse=True)
    while left:
        ready = [job for job in left if job.needs <= done.keys()]
        if bases := [job for job in ready if job.fit in awaited]:
            others = [job for job in ready if job.fit not in awaited]
            ready = bases + others[1::2]
        else:
            ready = left
        found, new = fit_each([fed(job, done) for job in ready], known, workers)
        done, made, left = done | found, made + new, [job for job in left if job.fit not in found]
    place = {job.fit: (job.stage, k) for k, job in enumerate(jobs)}
    return [done[job.fit] for job in jobs], sorted(made, key=place.__getitem__)


def _effort(job: Job) -> tuple[int, ...]:
    """A guess. With the quick fits last, the processes finish together."""
    task = job.task
    equilibria = job.mixes_pure_fits or MODELS[task.model].activity is not None
    return task.options.objective == "likelihood", equilibria, len(job.components), len(task.data)
