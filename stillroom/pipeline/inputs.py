"""Finding and reading everything that a run was given."""

import glob
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from curation.chemistry.compounds import Compounds
from curation.chemistry.identity import Identity
from curation.readers import files as readers
from curation.readers.limits import FILE_BYTES
from curation.readers.sheet import Hints, Reading
from regress.common import InputError, Spread, in_turn
from stillroom.store import curated
from stillroom.store import folder as store
from stillroom.workers import Workers, memory

Input = tuple[str | pd.DataFrame, Hints]


class File(NamedTuple):
    name: str
    path: Path
    hints: Hints
    tried: bool
    """Whether it was asked for by name or pattern, or has the suffix of a data file."""
    stamp: str = ""
    """Where readings are remembered, the digest of its content, if it can be read."""


def _is_output(folder: Path) -> bool:
    return store.is_result_folder(folder) or curated.is_curated_folder(folder)


def _may_be_data(path: Path, pattern: Path) -> bool:
    """Not Excel's lock file, nor output of ours that the pattern only strayed into."""
    strayed = path.parent != pattern.parent and _is_output(path.parent)
    return not (path.name.startswith("~$") or _is_output(path) or strayed)


def _matches(item: str, base: Path) -> list[str]:
    """The path itself, or else the matches of its `*`, `?` and `**`, which Windows' shells leave to us."""
    if (base / item).exists():
        return [item]
    # Brackets are letters like any other. Unlike `Path.glob`, this takes absolute patterns and skips hidden files.
    found = glob.glob(item.replace("[", "[[]"), root_dir=base, recursive=True)  # noqa: PTH207
    found = [name for name in found if _may_be_data(base / name, base / item)]
    if not found:
        raise InputError(f"{base / item}: no such file or folder")
    return sorted(found)


def files_of(inputs: Sequence[Input], base: Path) -> list[File]:
    """Each file once; an entry that names a file overrules a pattern, and that overrules one for its folder.

    Raises `InputError` if a path does not exist.
    """
    in_folders, matched, named = (dict[Path, File]() for _ in range(3))
    for item, hints in inputs:
        readers.check(hints)
        for given in _matches(item, base) if isinstance(item, str) else ():
            if not (base / given).is_dir():
                real = (base / given).resolve()
                (named if given == item else matched)[real] = File(Path(given).as_posix(), real, hints, True)
            elif _is_output(base / given):
                raise InputError(f"{given}: this folder holds Stillroom's output; give the raw data instead")
            else:
                for path in readers.files_in(base / given, _is_output):
                    name, real = (Path(given) / path.relative_to(base / given)).as_posix(), path.resolve()
                    in_folders.setdefault(
                        real, File(name, real, hints, real.suffix.lower() in readers.SUFFIXES)
                    )
    return sorted((in_folders | matched | named).values(), key=lambda file: file.name)


def _stamp(path: Path) -> str:
    with suppress(OSError):
        return store.digest(path) if path.stat().st_size <= FILE_BYTES else ""
    return ""


def _read(compounds: Compounds, file: File) -> tuple[list[Reading], dict[tuple[str, str], Identity]]:
    """With the names that were met, of which the run must know if a worker reads the file."""
    compounds = compounds.afresh()
    if file.tried:
        readings = readers.read_file(file.name, file.path, file.hints, compounds)
        if file.stamp and any(
            own.sha256 != file.stamp for own in readings if own.sha256 or own.status == "failed"
        ):
            raise InputError(f"{file.name}: it changed while it was read; run again")
        return readings, compounds.identities
    message = f"{file.name}: not a kind of file that holds data"
    return [Reading(file.name, "", status="skipped", message=message)], {}


def readings_of(
    inputs: Sequence[Input], base: Path, compounds: Compounds, spread: Spread = in_turn
) -> list[Reading]:
    files, readings = files_of(inputs, base), []
    if memory.current.get():
        files = [file._replace(stamp=_stamp(file.path)) if file.tried else file for file in files]
    for k, (item, hints) in enumerate(inputs, 1):
        if isinstance(item, pd.DataFrame):
            readings += readers.read_frame(f"DataFrame {k}", item, hints, compounds)
    found = dict(spread(partial(_read, compounds), files, "Reading"))
    for own, identities in map(found.__getitem__, range(len(files))):
        readings += own
        compounds.identities |= identities
    return readings


def read(inputs: Sequence[Input], base: Path, compounds: Compounds, workers: Workers) -> list[Reading]:
    """Likewise, and raises `InputError` if nothing at all can be read."""
    readings = readings_of(inputs, base, compounds, partial(workers.map, local=True))
    if inputs and not any(reading.points for reading in readings):
        failures = [reading.message for reading in readings if reading.status == "failed"]
        opened = (own for own in readings if own.sha256 or Path(own.file).suffix.lower() in readers.SUFFIXES)
        failures = failures or [reading.message for reading in opened][:20]
        given = ", ".join(item for item, _ in inputs if isinstance(item, str))
        raise InputError("\n".join(failures) or f"{given or 'data'}: no data files found")
    return readings
