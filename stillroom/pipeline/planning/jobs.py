"""One fit to make, and the fits that it rests on."""

from collections import defaultdict
from collections.abc import Set
from dataclasses import dataclass, replace

import numpy as np

from curation.judge import Judge, can_give_an_equation
from curation.points import Points
from curation.settings import Settings
from curation.systems import Order, name_of
from regress.common import Row
from regress.core import ERROR, Finding, System
from regress.core.vapor_pressure import VaporPressure
from regress.fits import MODELS, vapor_pressure
from regress.fits.base import Options, Task
from regress.fits.recipe import Scope
from stillroom.pipeline import doubts
from stillroom.pipeline.planning.pure import PurePoints
from stillroom.pipeline.planning.selection import Selection, select
from stillroom.study.file import FitSpec

EMPTIED = Finding("too-few-points", ERROR, "too few points: all were rejected or left out")
IMPLIED = "antoine"  # the equation for vapour pressures that the study fits with none


@dataclass(frozen=True)
class Job:
    fit: str
    label: str
    components: Order
    task: Task
    refusal: Finding | None = None
    excluded: frozenset[str] = frozenset()
    """Sources that must not reach it, not even through another fit."""
    bases: tuple[tuple[str, ...], ...] = ()
    """For each component, the fits that give its vapour pressure or its parameters."""
    holds: tuple[str, ...] = ()
    """The fits that give whole pairs of its parameters."""
    copied: dict[str, list[Row]] | None = None
    """Its rows by table, if a bank has them."""
    borrowed: bool = False
    """Whether it stands in for a fit to the study's data: from a bank, or else from UNIFAC."""

    @property
    def stage(self) -> int:
        """Vapour-pressure equations come first, and a mixture comes after the fits that it takes parameters from."""
        if MODELS[self.task.model].gives_vapor_pressure:
            return 0
        return len(self.components) if self.holds or self.mixes_pure_fits else 1

    @property
    def needs(self) -> set[str]:
        return {*self.holds, *(name for names in self.bases for name in names)}

    @property
    def mixes_pure_fits(self) -> bool:
        return MODELS[self.task.model].scope is Scope.EQUATION_OF_STATE and len(self.components) > 1


def _task(model: str, components: Order, points: Points, options: Options, settings: Settings) -> Task:
    system = System(tuple(map(settings.compounds.properties, components)))
    data = points.where(points.fitted).to_data(components)
    return Task(model, system, data, options, doubts=tuple(doubts.of_points(points)))


def measured_equation(settings: Settings, pressures: Points) -> VaporPressure:
    """For the consistency tests, which run before any fit."""
    task = _task(IMPLIED, pressures.components, pressures, Options(), settings)
    return MODELS[IMPLIED].fit(task).system[0].vapor_pressure


def job_for(spec: FitSpec, selection: Selection, options: Options, left_out: set[str], judge: Judge) -> Job:
    """Sources that are left out have no say in the verdicts on the others, and the fit is judged on them."""
    components, label, points = selection.components, spec.name or spec.model, selection.points
    outside, found = np.isin(points["source"], list(left_out)), []
    others = points.where(outside & points.kept)
    checks = {name: own.where(own.fitted) for name, own in selection.checks.items()}
    checks |= others.split(others["source"])
    if left_out:
        together = points.where(~outside)
        points = judge.apart(together, left_out)
        found = doubts.of_judging_apart(together, points)
    task = _task(spec.model, components, points, options, judge.settings)
    data = {name: own.to_data(components) for name, own in checks.items()}
    task = replace(task, checks=data, doubts=(*task.doubts, *found))
    refusal = selection.refusal or (EMPTIED if len(selection.points) and not len(task.data) else None)
    return Job(f"{label}: {name_of(components)}{selection.suffix}", label, components, task, refusal)


class _Bases:
    """Finds what each job rests on among those asked for, and adds what the study lacks."""

    def __init__(self, asked: list[Job], points: Points, judge: Judge) -> None:
        self.points, self.judge, self.names = points, judge, {job.fit for job in asked}
        self.added: dict[str, Job] = {}
        self.selections: dict[str, dict[str, Selection]] = {}
        self.pure: dict[str, list[Job]] = defaultdict(list)
        for job in (job for job in asked if len(job.components) == 1):
            self.pure[job.components[0].family].append(job)

    def of(self, job: Job, k: int) -> tuple[str, ...]:
        family, recipe = job.components[k].family, MODELS[job.task.model]
        if job.mixes_pure_fits:
            own = [o.fit for o in self.pure[family] if (o.label, o.task.model) == (job.label, job.task.model)]
            options = job.task.options.own if job.task.system[k].donors else {}  # those of association
            return tuple(own[:1]) or self._add(job.task.model, job.label, family, job.excluded, options)
        if not recipe.uses_vapor_pressures and recipe.scope is not Scope.EQUATION_OF_STATE:
            return ()
        free = [o for o in self.pure[family] if o.stage == 0 and not vapor_pressure.only_judges(o.task)]
        own = [other.fit for other in free if not job.excluded & {*other.task.data["source"]}]
        given = any(equation.origin == "user" for equation in job.task.system[k].vapor_pressures)
        if own or given or not recipe.uses_vapor_pressures:
            return tuple(own)
        return self._add(IMPLIED, IMPLIED, family, job.excluded, {})

    def _add(self, model: str, label: str, family: str, excluded: Set[str], options: Row) -> tuple[str, ...]:
        if model not in self.selections:
            found = select(self.points, MODELS[model], self.judge.settings.compounds)
            self.selections[model] = {s.components[0].family: s for s in found if len(s.components) == 1}
        if not (selection := self.selections[model].get(family)):
            return ()
        left_out = {*selection.points["source"]} & excluded
        if left_out:
            label += f" without {'; '.join(sorted(left_out))}"
        elif f"{label}: {selection.components[0].name}" in self.names:
            label += ", fitted"
        name = f"{label}: {selection.components[0].name}"
        if name not in self.added:
            spec = FitSpec(model=model, name=label, options=options)
            job = job_for(spec, selection, Options(own=spec.own_options()), left_out, self.judge)
            if model == IMPLIED and not can_give_an_equation(job.task.data["T"]):
                return ()
            self.added[name] = job
        return (name,)


def with_bases(asked: list[Job], points: Points, judge: Judge) -> list[Job]:
    """The jobs, and those that they rest on: pure parameters for a mixture, and measured vapour pressures for VLE."""
    bases, pure = _Bases(asked, points, judge), PurePoints(points, judge)

    def linked(job: Job) -> Job:
        if job.copied:
            return replace(job, bases=((),) * len(job.components))
        if MODELS[job.task.model].uses_vapor_pressures:
            own = tuple(
                pure.of(job.task, job.components, k, job.excluded) for k in range(len(job.components))
            )
            job = replace(job, task=replace(job.task, pure_points=own))
        return replace(job, bases=tuple(bases.of(job, k) for k in range(len(job.components))))

    return [*map(linked, asked), *map(linked, list(bases.added.values()))]
