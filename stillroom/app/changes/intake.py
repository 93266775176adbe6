"""Adding a file to a study."""

import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from curation.readers import files as readers
from regress.common import InputError, Row
from stillroom.app.changes.files import Change, StudyFiles, content
from stillroom.app.changes.understanding import Understood, Upload, defined_as
from stillroom.study.file import Study

FOLDER = "data/raw"


def place(files: StudyFiles, study: Study, name: str) -> tuple[str, bool]:
    """Where a file of this name goes, from the study's folder; and whether the study reads it there as it is."""
    if re.search(r'[<>:"/\\|?*\x00-\x1f]|^[.~]|[. ]$|^$', name) or len(name.encode()) > 200:
        raise InputError(f'"{name}" cannot be the name of a data file; use letters, digits, blanks, - and _')
    inside = files.base.resolve()
    for entry in (own for own in study.data if not own.model_dump(exclude_defaults=True, exclude={"path"})):
        if (folder := (files.base / entry.path).resolve()).is_dir() and folder.is_relative_to(inside):
            return (PurePosixPath(entry.path) / name).as_posix(), Path(
                name
            ).suffix.lower() in readers.SUFFIXES
    if not (files.base / FOLDER).resolve().is_relative_to(inside):
        raise InputError(f"{FOLDER} leads out of the study's folder, where the workbench writes nothing")
    return f"{FOLDER}/{name}", False


def _fits(study: Study, upload: Upload, found: Understood) -> Iterator[Row]:
    """A study's first data get entries that will cover its later ones too."""
    for model in (own for own in upload.models if own in found.systems):
        if not study.data and not study.fit:
            yield {"model": model}
        elif found.systems[model]:
            yield {"model": model, "systems": found.systems[model]}


def change(files: StudyFiles, data: bytes, upload: Upload, found: Understood) -> Change:
    """The same file may come again, to be read with other options."""
    if not found.shown["points"]:
        raise InputError("\n".join(sheet["message"] for sheet in found.shown["sheets"]))
    (old, document), study = files.document(files.path), files.study()
    path, covered = place(files, study, upload.name)
    target = files.base / path
    if target.is_symlink() or target.is_dir() or (there := content(target)) not in (None, data):
        raise InputError(
            f"{path}: another file has this name, and is never overwritten; give this one another"
        )
    document.remove("data", [k for k, own in enumerate(study.data) if Path(own.path) == Path(path)])
    if (options := upload.options.model_dump(exclude_defaults=True)) or not covered:
        document.append("data", {"path": path} | options)
    for name, cas in found.cas.items():
        document.set(("compounds", defined_as(study, name)), "cas", cas)
    for entry in _fits(study, upload, found):
        document.append("fit", entry)
    return Change(
        f"add {path}", {target: (there, data), files.path: (old, document.content())}, tentative=True
    )
