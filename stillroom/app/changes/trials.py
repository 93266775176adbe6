"""Trying a model or freeing a parameter, as changes of the study file. Each adds a fit beside the others."""

import re
from collections.abc import Collection, Iterator
from itertools import count

from regress.common import InputError, Row
from regress.fits import MODELS
from regress.fits.recipe import Scope
from stillroom.app.changes.files import Change, StudyFiles
from stillroom.store.tables import Tables, entry_name, rows_of
from stillroom.study.file import AROMA, COMPARE, FitSpec
from stillroom.study.strict import Strict, validate
from stillroom.views import filters

USUAL = ("auto", "nrtl-0", "antoine", "tait", "cp")
"""The first of these that can use some data is the one to offer for them."""


class Trial(Strict):
    system: str
    model: str | None = None
    like: str | None = None
    """In place of a model, a fit whose settings it takes."""
    free: list[str] = []


class Removal(Strict):
    system: str
    fit: str


def models_for(kinds: Collection[str], names: list[str]) -> list[str]:
    """Those that can use these kinds of data of a system, the usual one first."""
    in_solvent = [name for name in names if name not in ("ethanol", "water")]
    sizes = {
        Scope.PURE: len(names) == 1,
        Scope.COMPOSITION: len(names) <= 2,
        Scope.EQUATION_OF_STATE: len(names) <= 2,
        Scope.SOLVENT: len(in_solvent) == 1 < len(names),
        Scope.ACTIVITY: len(names) > 1,
        Scope.MIXTURE: len(names) > 1,
    }
    found = []
    for model, recipe in MODELS.items():
        needed = recipe.kinds[:1] if recipe.scope is Scope.PURE else recipe.kinds
        if sizes[recipe.scope] and set(needed) & set(kinds) and model != AROMA:
            found.append(model)
    found += [COMPARE] if "nrtl" in found else []
    return sorted(found, key=lambda model: USUAL.index(model) if model in USUAL else len(USUAL))


def _written(spec: FitSpec, system: str, results: Tables) -> str | None:
    """How the entry names the system, which is the order that its labels count in. None if it names others only."""
    texts = (text for text in spec.systems if filters.means(text, system, results.compounds))
    return next(texts, None if spec.systems else system)


def origins(specs: list[FitSpec], fit: str, system: str, results: Tables) -> Iterator[tuple[int, FitSpec]]:
    """The place of the entry that makes a fit, and an entry that would make that fit alone."""
    for k, spec in enumerate(specs):
        for own in spec.expanded():
            if (own.name or own.model) == entry_name(fit, system) and (
                text := _written(own, system, results)
            ):
                yield k, own.model_copy(update={"systems": [text]})


def can_be_freed(spec: FitSpec) -> bool:
    """Published values and pairs that come from elsewhere are for an editor."""
    return spec.model != AROMA and not (spec.convention or spec.hold or spec.join or spec.bank)


def _entry(specs: list[FitSpec], results: Tables, trial: Trial) -> Row:
    if not trial.like:
        return {"model": trial.model, "systems": [trial.system], "free": trial.free}
    spec = next((own for _, own in origins(specs, trial.like, trial.system, results)), None)
    if not spec or not can_be_freed(spec):
        raise InputError(f'"{trial.like}" has no entry in the study file that the workbench can vary')
    terms = {term.name for term in MODELS[spec.model].terms} & set(trial.free)
    fix = {
        key: own
        for key, own in spec.fix.items()
        if key not in trial.free and re.sub(r"[\d_]+$", "", key) not in terms
    }
    free = list(dict.fromkeys([*spec.free, *trial.free]))
    return spec.model_dump(exclude_defaults=True) | {"fix": fix, "free": free}


def add(files: StudyFiles, results: Tables, trial: Trial) -> Change:
    old, document = files.document(files.path)
    entry = _entry(specs := files.study().fit, results, trial)
    stem = ", ".join([entry.get("name") or str(entry["model"]), *(f"free {name}" for name in trial.free)])
    rows = rows_of(results, "fits", "fit", "system")
    taken = {entry_name(row["fit"], trial.system) for row in rows if row["system"] == trial.system}

    wanted = validate(FitSpec, entry, "the fit").model_dump(exclude={"name", "systems"})
    for spec in specs:
        made = (spec.expanded()[0].name or spec.model) in taken and _written(spec, trial.system, results)
        if made and spec.model_dump(exclude={"name", "systems"}) == wanted:
            raise InputError(f'the study has just that fit, as "{spec.name or spec.model}"')

    def is_free(name: str) -> bool:
        specs = validate(FitSpec, entry | {"name": name}, "the fit").expanded()
        return taken.isdisjoint(own.name for own in specs)

    name = next(filter(is_free, (f"{stem} {k}" if k > 1 else stem for k in count(1))))
    named = {"name": name} if name != entry["model"] or name == COMPARE else {}
    rest = {key: own for key, own in entry.items() if own and key != "name"}
    document.append("fit", {"model": entry["model"]} | named | rest)
    return Change(f'try "{name}"', {files.path: (old, document.content())}, tentative=True)


def remove(files: StudyFiles, results: Tables, removal: Removal) -> Change:
    old, document = files.document(files.path)
    specs = files.study().fit
    k = next((k for k, _ in origins(specs, removal.fit, removal.system, results)), None)
    if k is None or len(specs[k].systems) != 1:
        raise InputError(
            f'the entry of "{removal.fit}" makes fits of other systems too; edit {files.path.name}'
        )
    document.remove("fit", [k])
    words = f'remove "{specs[k].name or specs[k].model}"'
    return Change(words, {files.path: (old, document.content())}, tentative=True)
