"""A study's own files, and changes to them that can be taken back."""

import os
import shutil
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from regress.common import InputError
from stillroom.pipeline.inputs import File, files_of
from stillroom.pipeline.unchanged import other_files
from stillroom.store import access
from stillroom.study.editing import Document
from stillroom.study.file import Study, read_overrides
from stillroom.study.strict import read_toml

EMPTY_STUDY = b"# A Stillroom study. Paths count from this file.\nformat = 1\ndata = []\n"
EMPTY_OVERRIDES = b"# Your own verdicts, which replace those of the rules.\nformat = 1\n"


class Conflict(Exception):
    """The request rests on a state that has passed, or other work is under way."""


def content(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None


def _replace(path: Path, new: bytes | None) -> None:
    """Whole or not at all, and on the disk before it returns."""
    real = path.resolve()
    if new is None:
        access.patiently(real.unlink, True)
        return
    access.check_free(path)
    real.parent.mkdir(parents=True, exist_ok=True)
    partial = real.with_name(f".{real.name}.new")
    try:
        with partial.open("wb") as file:
            file.write(new)
            file.flush()
            os.fsync(file.fileno())
        if real.exists():
            shutil.copymode(real, partial)
        access.patiently(partial.replace, real)
    finally:
        partial.unlink(missing_ok=True)


class Change(NamedTuple):
    words: str
    """What it does, such as `reject 2 points`."""
    files: dict[Path, tuple[bytes | None, bytes | None]]
    """The content of each before and after; None if there is no such file."""
    tentative: bool = False
    """Whether it is taken back if the study then cannot run."""
    remark: str = ""

    def reversed(self) -> "Change":
        files = {path: (new, old) for path, (old, new) in reversed(self.files.items())}
        return Change(f"undo: {self.words}", files)

    def apply(self) -> None:
        for path, (old, _) in self.files.items():
            if content(path) != old:
                raise Conflict(f"{path.name} has been edited elsewhere since, so it is left as it is.")
        done: list[Path] = []
        try:
            for path, (old, new) in self.files.items():
                if new != old:
                    _replace(path, new)
                    done.append(path)
        except (OSError, InputError):
            for path in done:
                _replace(path, self.files[path][0])
            raise


class StudyFiles:
    """They are read anew for each question, since an editor may have them open too."""

    def __init__(self, study: Path) -> None:
        self.path, self.base = study, study.parent

    def study(self) -> Study:
        return read_toml(Study, self.path)

    def data(self, study: Study) -> list[File]:
        return files_of([(own.path, own.hints()) for own in study.data], self.base)

    def overrides(self) -> Path:
        return self.base / self.study().overrides_file

    def document(self, path: Path) -> tuple[bytes | None, Document]:
        """The study or its overrides as they are now, and ready to be edited. Raises if they have a fault."""
        old = content(path)
        if path == self.path:
            self.study()
        elif old is not None:
            read_overrides(path)
        return old, Document(EMPTY_OVERRIDES if old is None else old, str(path))

    def revision(self) -> str:
        """Changes with the study, its overrides, and any file that it names."""
        parts: list[object] = []
        with suppress(InputError, OSError):  # a run will say what is wrong
            parts.append(content(self.path))
            study = self.study()
            parts.append(content(self.base / study.overrides_file))
            for path in (*(file.path for file in self.data(study)), *other_files(study, self.base)):
                with suppress(OSError):
                    status = path.stat()
                    parts.append((str(path), status.st_size, status.st_mtime_ns))
        return sha256(repr(parts).encode()).hexdigest()[:16]
