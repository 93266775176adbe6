"""Making the planned fits, stage by stage, each from what the earlier ones found."""

from dataclasses import replace

from regress.common import InputError
from regress.core import ERROR, Finding, FitError, System, warning
from regress.fits import MODELS
from stillroom.pipeline import cache, rows
from stillroom.pipeline.jobs import Job
from stillroom.pipeline.rows import Rows
from stillroom.pipeline.workers import Workers
from stillroom.store.tables import stored


def work(job: Job) -> Rows:
    """One fit. Whatever goes wrong in it, short of a wrong option, becomes its verdict."""
    if job.refusal:
        return rows.of_failure(job, job.refusal)
    try:
        return rows.of_fit(job, MODELS[job.task.model].fit(job.task))
    except InputError as error:
        raise InputError(f"{job.fit}: {error}") from None
    except FitError as error:
        return rows.of_failure(job, error.finding)
    except Exception as error:
        text = f"a fault in Stillroom, please report it: {type(error).__name__}: {error}"
        return rows.of_failure(job, Finding("fault", ERROR, text))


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
        if record["status"] == "warning":
            causes = "; ".join(record["message"].splitlines())
            text = f'it rests on "{record["fit"]}", which has warnings: {causes}'
            doubts.append(warning("doubtful-basis", text))
    return replace(job, task=replace(job.task, pure=tuple(pure), doubts=tuple(doubts)))


def fit_all(jobs: list[Job], known: cache.Cache, workers: Workers) -> tuple[list[Rows], list[str]]:
    """Each job's rows, and the names of the fits that were not in the cache."""
    done: dict[str, Rows] = {}
    made: list[str] = []
    for stage, feed in enumerate((_with_vapor_pressures, _with_vapor_pressures, _with_pure_parameters)):
        ready = [feed(job, done) for job in jobs if job.stage == stage]
        keys = {job.fit: cache.key(job) for job in ready}
        done |= {fit: found for fit, key in keys.items() if (found := known.get(key))}
        missing = [job for job in ready if job.fit not in done]
        for k, found in workers.map(work, missing):
            found["fits"][0]["key"] = keys[missing[k].fit]
            known.add(found)
            done[missing[k].fit] = found
        made += [job.fit for job in missing]
    return [done[job.fit] for job in jobs], made
