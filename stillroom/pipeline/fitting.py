"""Making the planned fits, stage by stage, each from what the earlier ones found."""

from collections import defaultdict
from dataclasses import replace

from regress.core.common import FitError, InputError
from regress.fits import MODELS
from stillroom.pipeline import cache, rows
from stillroom.pipeline.plan import Job
from stillroom.pipeline.rows import Tables
from stillroom.pipeline.workers import Workers
from stillroom.views.predict import stored


def work(job: Job) -> Tables:
    """One fit. Whatever goes wrong in it, short of a wrong option, becomes its verdict."""
    if job.refusal:
        return rows.of_failure(job, job.refusal)
    try:
        return rows.of_fit(job, MODELS[job.task.model].fit(job.task))
    except InputError as error:
        raise InputError(f"{job.fit}: {error}") from None
    except FitError as error:
        return rows.of_failure(job, str(error))
    except Exception as error:
        return rows.of_failure(
            job, f"a fault in Stillroom, please report it: {type(error).__name__}: {error}"
        )


def _fed(job: Job, finished: list[tuple[Job, Tables]]) -> Job:
    """The job with what earlier fits of its components found."""
    task = job.task
    if job.stage == 1 and MODELS[task.model].scope not in ("pure", "composition"):
        compounds = []
        for component, compound in zip(job.system, task.compounds, strict=True):
            own = [tables for other, tables in finished if other.system[0].family == component.family]
            fitted = [
                stored(t["fits"][0], []).compounds[0].vapor_pressure for t in own if t.get("parameters")
            ]
            compounds.append(replace(compound, vapor_pressures=(*fitted, *compound.vapor_pressures)))
        task = replace(task, compounds=tuple(compounds))
    for component in job.system if job.stage == 2 else ():
        wanted = (job.label, task.model, component.family)
        own = [
            t for other, t in finished if (other.label, other.task.model, other.system[0].family) == wanted
        ]
        if not own or not own[0].get("parameters"):
            cause = (
                own[0]["fits"][0]["message"]
                if own
                else "add its vapour pressures and densities, or fix published ones"
            )
            return replace(job, refusal=f"no {task.model} parameters for {component.name}: {cause}")
        task = replace(task, pure=(*task.pure, stored(own[0]["fits"][0], own[0]["parameters"]).values))
        if (record := own[0]["fits"][0])["message"]:
            job = replace(
                job, inherited=(*job.inherited, f'it rests on "{record["fit"]}", which has warnings')
            )
    return replace(job, task=task)


def fit_all(jobs: list[Job], known: cache.Cache, workers: Workers) -> tuple[list[Tables], list[str]]:
    """Each job's rows, and the names of the fits that were not in the cache."""
    done: dict[str, Tables] = {}
    made: list[str] = []
    pure: dict[str, list[tuple[Job, Tables]]] = defaultdict(list)
    for stage in range(3):
        ready = [
            _fed(job, [entry for family in {c.family for c in job.system} for entry in pure[family]])
            for job in jobs
            if job.stage == stage
        ]
        keys = {job.fit: cache.key(job) for job in ready}
        done |= {fit: known.found[key] for fit, key in keys.items() if key in known.found}
        missing = [job for job in ready if job.fit not in done]
        for k, tables in workers.map(work, missing):
            tables["fits"][0]["key"] = keys[missing[k].fit]
            known.add(tables)
            done[missing[k].fit] = tables
        made += [job.fit for job in missing]
        for job in (job for job in ready if len(job.system) == 1):
            pure[job.system[0].family].append((job, done[job.fit]))
    return [done[job.fit] for job in jobs], made
