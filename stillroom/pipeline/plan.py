"""From a study's fit entries and the curated points to one job a fit."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.resources import files

from curation.datasets import grouped, to_data
from curation.overrides import names_source
from curation.point import Point, also
from curation.rules import implausible, trend
from curation.settings import Settings
from regress.core.common import InputError, plural
from regress.fits import MODELS
from regress.fits.base import Options, Recipe, Task
from stillroom.pipeline.selection import SCOPES, Selection, System
from stillroom.study.file import AROMA, FitSpec


@dataclass
class Job:
    fit: str
    system: System
    task: Task
    refusal: str = ""
    label: str = ""
    inherited: tuple[str, ...] = ()
    """Warnings about the data or the fits that this one rests on."""

    @property
    def stage(self) -> int:
        """Vapour-pressure equations come first and mixtures under an equation of state last: each feeds the next."""
        recipe = MODELS[self.task.model]
        if recipe.gives_vapor_pressure:
            return 0
        return 2 if recipe.scope == "equation of state" and len(self.system) > 1 else 1


def cas_of(system: System) -> str:
    return " + ".join(component.cas or "unknown" for component in system)


def _renumbered(key: str, written: System, system: System) -> str:
    """A label such as `b12`, counted in the order that the study wrote, in the system's own order."""
    indexed = re.fullmatch(r"([A-Za-z]+)([1-3]{1,2})", key)
    if not indexed or len(system) == 1 or int(max(indexed[2])) > len(written):
        return key
    families = [component.family for component in system]
    meant = [written[int(digit) - 1] for digit in indexed[2]]
    return indexed[1] + "".join(
        str((system.index(c) if c in system else families.index(c.family)) + 1) for c in meant
    )


def _named(
    text: str, selections: list[Selection], recipe: Recipe, settings: Settings
) -> list[tuple[Selection, System]]:
    """The selections that a study's `systems` entry means, each with the components in the order written."""
    written = tuple(settings.compounds.identify(name) for name in re.split(r"\s\+\s", text))
    if recipe.scope in ("solvent", "mixture") and len(written) == 1:
        written += tuple(settings.compounds.identify(name) for name in ("ethanol", "water"))
    found = [s for s in selections if set(s.system) == set(written)]
    found = found or [s for s in selections if {c.family for c in s.system} == {c.family for c in written}]
    if not found and recipe.scope == "equation of state" and len(written) == 1:
        # Its published parameters may be entered for the sake of a mixture.
        parts = {c for selection in selections for c in selection.system if c.family == written[0].family}
        found = [Selection((component,), []) for component in sorted(parts, key=lambda c: c.name)[:1]]
    if not found and recipe.scope == "mixture" and len(set(written)) == len(written) <= 3:
        found = [Selection(written, [])]  # a prediction needs no data
    if not found:
        there = "; ".join(dict.fromkeys(" + ".join(c.name for c in s.system) for s in selections[:12]))
        raise InputError(f'no data for the system "{text}"; there are data for {there or "none"}')
    return [(selection, written) for selection in found]


def _options(spec: FitSpec, written: System, system: System, settings: Settings, shared: bool) -> Options:
    """With `shared`, one entry serves both compounds and mixtures, and each takes the parameters that are its own."""

    def own(key: str) -> bool:
        return not shared or key.startswith("k_ij") == (len(system) > 1)

    fix = {_renumbered(key, written, system): value for key, value in spec.fixed().items() if own(key)}
    free = tuple(_renumbered(key, written, system) for key in spec.free if own(key))
    return Options(spec.objective, fix, free, settings.solvent, spec.own_options())


def _job(
    spec: FitSpec, selection: Selection, options: Options, sources: set[str] | None, settings: Settings
) -> Job:
    system, label = selection.system, spec.name or spec.model
    used = grouped(selection.points, lambda point: sources is None or point.source in sources)
    left_out = grouped((point for point in used.get(False, ()) if point.kept), lambda point: point.source)
    checks = {name: to_data(members, system) for name, members in (selection.checks | left_out).items()}
    compounds = tuple(map(settings.compounds.properties, system))
    task = Task(spec.model, compounds, to_data(used.get(True, []), system), options, checks)
    emptied = "too few points: all were rejected or left out" * bool(selection.points and not len(task.data))
    name = f"{label}: {' + '.join(c.name for c in system)}{selection.suffix}"
    doubts = tuple(_doubts(used.get(True, [])))
    return Job(name, system, task, selection.refusal or emptied, label, doubts)


def _doubts(points: list[Point]) -> Iterator[str]:
    """Flags that point to a slip in a fitted row, which the fit's reader must hear of."""
    for rule, words in ((implausible.NAME, "implausible"), (trend.NAME, "breaking a trend")):
        odd = [p for p in points if p.flagged and (p.verdict.rule == rule or also(rule) in p.verdict.reason)]
        if first := min(odd, key=lambda point: point.order, default=None):
            yield f"{plural(len(odd), 'point')} flagged as {words}, such as {first.id}: {first.verdict.reason}"


def _selections(model: str, points: list[Point], settings: Settings) -> list[Selection]:
    found = SCOPES[MODELS[model].scope](points, MODELS[model], settings)
    return sorted(found, key=lambda selection: (len(selection.system), [c.name for c in selection.system]))


def _entry(spec: FitSpec, points: list[Point], settings: Settings) -> Iterator[Job]:
    recipe, selections = MODELS[spec.model], _selections(spec.model, points, settings)
    if not selections and not (spec.systems and recipe.scope == "mixture"):
        there = ", ".join(sorted({point.kind for point in points}))
        needs = " or ".join(recipe.kinds[: 1 if recipe.scope == "pure" else None])
        raise InputError(f"no data for {spec.model}, which fits {needs} data; the input holds {there}")
    chosen = [entry for text in spec.systems for entry in _named(text, selections, recipe, settings)]
    # Limiting activity coefficients or enthalpies alone make a fit only on request, or for want of anything else.
    usual = [
        s
        for s in selections
        if recipe.kinds[:2] != ("vle", "gamma_inf") or any(p.kind == "vle" for p in s.points)
    ]
    chosen = chosen or [(selection, selection.system) for selection in usual or selections]
    sources = sorted({point.source for selection, _ in chosen for point in selection.points})
    only = {names_source(text, sources, "sources") for text in spec.sources} or set(sources)
    only -= {names_source(text, sources, "exclude_sources") for text in spec.exclude_sources}
    if sources and not only:
        raise InputError("sources and exclude_sources leave no source to fit")
    shared = (
        recipe.scope == "equation of state" and len({len(selection.system) for selection, _ in chosen}) > 1
    )
    for selection, written in chosen:
        if spec.systems or any(point.source in only for point in selection.points):
            yield _job(
                spec, selection, _options(spec, written, selection.system, settings, shared), only, settings
            )


def _implied(asked: list[Job], points: list[Point], settings: Settings) -> Iterator[Job]:
    """The fits that those asked for rest on: pure parameters for a mixture, and measured vapour pressures for VLE."""
    made = {(job.label if job.stage else "", job.system[0].family) for job in asked if len(job.system) == 1}
    pure: dict[str, dict[str, Selection]] = {}
    for job in asked:
        if job.stage == 2:
            spec, label = FitSpec(model=job.task.model, name=job.label), job.label
        elif MODELS[job.task.model].scope in ("binary", "solvent", "mixture"):
            spec, label = FitSpec(model="antoine"), ""
        else:
            continue
        if spec.model not in pure:
            found = _selections(spec.model, points, settings)
            pure[spec.model] = {s.system[0].family: s for s in found if len(s.system) == 1}
        for component, compound in zip(job.system, job.task.compounds, strict=True):
            selection = pure[spec.model].get(component.family)
            given = any(equation.origin == "user" for equation in compound.vapor_pressures)
            if selection and (label, component.family) not in made:
                temperatures = {point.values["T"] for point in selection.points if point.kept}
                if label or (len(temperatures) >= 4 and not given):
                    made.add((label, component.family))
                    yield _job(spec, selection, Options(own=spec.own_options()), None, settings)


def _by_evidence(spec: FitSpec, points: list[Point], settings: Settings) -> list[FitSpec]:
    """For each aroma compound, the model that its best evidence allows."""
    best: dict[str, str] = {}
    for model in ("nrtl-0", "nrtl-b", "nrtl-t"):
        for selection in _selections(model, points, settings):
            kept = [point for point in selection.points if point.kept]
            both = {c for point in kept if point.kind != "excess_enthalpy" for c in point.components} == set(
                selection.system
            )
            if both and len(kept) >= 5 and not selection.refusal:
                best.setdefault(selection.system[0].family, model)
    names = (
        spec.systems
        or files("stillroom.pipeline").joinpath("aroma.txt").read_text(encoding="utf-8").splitlines()
    )
    models = grouped(names, lambda name: best.get(settings.compounds.identify(name).family, "nrtl-unifac"))
    return [
        FitSpec(model=model, name=spec.name or AROMA, systems=systems) for model, systems in models.items()
    ]


def jobs(specs: Sequence[FitSpec], points: list[Point], settings: Settings, place: str) -> list[Job]:
    """`place` is the study's name in messages, or empty if there is no study file."""
    asked: list[Job] = []
    for k, spec in enumerate(specs, 1):
        try:
            each = _by_evidence(spec, points, settings) if spec.model == AROMA else spec.expanded()
            asked += [job for one in each for job in _entry(one, points, settings)]
        except InputError as error:
            raise InputError(f"{place}, fit {k}: {error}" if place else str(error)) from None
    found = [*asked, *_implied(asked, points, settings)]
    for fit, count in Counter(job.fit for job in found).items():
        if count > 1:
            raise InputError(f'{place}: two entries both make the fit "{fit}"; give one of them a name')
    return found
