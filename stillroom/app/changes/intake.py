"""Adding a file to a study."""

import re
from collections import defaultdict
from collections.abc import Iterator
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from curation.readers import files as readers
from curation.readers.sheet import Hints
from regress.common import InputError, Row, plural, some
from stillroom.app.changes.files import Change, StudyFiles, content
from stillroom.app.changes.understanding import Understood, Upload, defined_as
from stillroom.pipeline.inputs import File
from stillroom.store.tables import Tables, rows_of
from stillroom.study.file import Reading, Study

FOLDER, REPLACED = "data/raw", ".replaced"


class Place(NamedTuple):
    path: str
    """From the study's folder."""
    listed: bool = False
    """Whether the study reads a file there as it is, without an entry of its own."""
    known: File | None = None
    """The file that the study reads there now."""
    differs: bool = False
    """Whether a file is there, and has another content."""


def _has(path: Path, data: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data


def _folder(files: StudyFiles, study: Study) -> tuple[str, bool]:
    """Where new files go, and whether the study names that folder."""
    inside = files.base.resolve()
    for entry in (own for own in study.data if own.hints() == Hints()):
        if (folder := (files.base / entry.path).resolve()).is_dir() and folder.is_relative_to(inside):
            return entry.path, True
    if not (files.base / FOLDER).resolve().is_relative_to(inside):
        raise InputError(f"{FOLDER} leads out of the study's folder, where the workbench writes nothing")
    return FOLDER, False


def place(files: StudyFiles, study: Study, name: str, data: bytes) -> Place:
    """That of the study's file with this content, or else with this name, if it has one."""
    if re.search(r'[<>:"/\\|?*\x00-\x1f]|^[.~]|[. ]$|^$', name) or len(name.encode()) > 200:
        raise InputError(f'"{name}" cannot be the name of a data file; use letters, digits, blanks, - and _')
    every, inside = [own for own in files.data(study) if own.tried], files.base.resolve()
    namesakes = [own for own in every if Path(own.name).name == name and own.path.is_relative_to(inside)]
    if same := next((own for own in (*namesakes, *every) if _has(own.path, data)), None):
        return Place(same.name, known=same)
    if len(namesakes) == 1:
        return Place(namesakes[0].name, known=namesakes[0], differs=True)
    folder, named = _folder(files, study)
    path = files.base / folder / name
    # The options of a pattern, or of another folder, might come to hold for it.
    plain = all(own.hints() == Hints() or (files.base / own.path).is_file() for own in study.data)
    listed = named and plain and path.suffix.lower() in readers.SUFFIXES
    differs = path.is_symlink() or (path.exists() and not _has(path, data))
    return Place((Path(folder) / name).as_posix(), listed, differs=differs)


def options_of(place: Place) -> Reading:
    """Those that the file there is read with now."""
    hints = place.known.hints if place.known else Hints()
    given = {"components": hints.components, "set": hints.constants, "column": hints.columns}
    return Reading.model_validate(given | {"decimal": hints.decimal, "encoding": hints.encoding})


def _fits(study: Study, upload: Upload, found: Understood) -> Iterator[Row]:
    """A study's first data get entries that will cover its later ones too."""
    for model in (own for own in upload.models if own in found.systems):
        if not study.data and not study.fit:
            yield {"model": model}
        elif found.systems[model]:
            yield {"model": model, "systems": found.systems[model]}


def _saved(
    files: StudyFiles, place: Place, data: bytes, replace: bool
) -> dict[Path, tuple[bytes | None, bytes]]:
    """A file that is replaced is kept in a hidden folder beside it, which no run reads."""
    target = files.base / place.path
    if not place.differs:
        return {} if target.exists() else {target: (None, data)}
    if not replace or not place.known:
        way = (
            "say that this one replaces it, or give it another name"
            if place.known
            else "give this one another"
        )
        raise InputError(f"{place.path}: another file has this name; {way}")
    old = target.read_bytes()
    kept = place.known.path.parent / REPLACED / f"{sha256(old).hexdigest()[:8]}-{target.name}"
    return {kept: (content(kept), old), target: (old, data)}


def change(files: StudyFiles, data: bytes, upload: Upload, found: Understood) -> Change:
    """A file of the study may come again, to be read with other options or to be replaced."""
    if not found.shown["points"]:
        raise InputError("\n".join(sheet["message"] for sheet in found.shown["sheets"]))
    (old, document), study = files.document(files.path), files.study()
    at = place(files, study, upload.name, data)
    options = upload.options or options_of(at)
    if options != options_of(at) or not (at.listed or at.known):
        target = (files.base / at.path).resolve()
        document.remove(
            "data", [k for k, own in enumerate(study.data) if (files.base / own.path).resolve() == target]
        )
        document.append("data", {"path": at.path} | options.model_dump(exclude_defaults=True))
    for name, cas in found.cas.items():
        document.set(("compounds", defined_as(study, name)), "cas", cas)
    for entry in _fits(study, upload, found):
        document.append("fit", entry)
    changed = _saved(files, at, data, upload.replace) | {files.path: (old, document.content())}
    verb = "replace" if at.differs else "read again" if at.known else "add"
    unread = sum(sheet["status"] == "failed" for sheet in found.shown["sheets"])
    remark = f"Mind that {plural(unread, 'sheet')} of it cannot be read." if unread else ""
    return Change(f"{verb} {at.path}", {**changed}, tentative=True, remark=remark)


def overlap(results: Tables, path: str) -> str:
    """A warning if a file shares points with others, as a corrected version under a new name does."""
    rows = rows_of(results, "points", "point", "file")
    homes = defaultdict(set)  # rows that are alike in all, the source too, have one id up to its hyphen
    for row in rows:
        homes[row["point"].partition("-")[0]].add(row["file"])
    files = {row["point"]: row["file"] for row in rows}
    copies = (
        row for row in rows_of(results, "findings", "code", "point", "rival") if row["code"] == "repeated"
    )
    groups = [
        *homes.values(),
        *({files[row["point"]], files[row["rival"]]} for row in copies if row["rival"]),
    ]
    if not (others := sorted({file for own in groups if path in own for file in own} - {path})):
        return ""
    advice = "If it corrects that file, undo this, and save it under that file's name to replace it"
    return f"Mind that it repeats points of {some(others, 3)}, so a value that you rejected may be fitted. {advice}."
