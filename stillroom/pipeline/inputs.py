"""Finding and reading everything that a run was given."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from curation.chemistry.compounds import Compounds
from curation.readers import files as readers
from curation.readers.sheet import Hints, Reading
from regress.common import InputError
from stillroom.store import curated
from stillroom.store import folder as store

Input = tuple[str | pd.DataFrame, Hints]


def _is_output(folder: Path) -> bool:
    return store.is_result_folder(folder) or curated.is_curated_folder(folder)


def read(inputs: Sequence[Input], base: Path, compounds: Compounds) -> list[Reading]:
    """Read each file once; an entry that names a file overrules one for its folder.

    Raises `InputError` if a path does not exist or nothing at all can be read.
    """
    readings: list[Reading] = []
    files: dict[Path, tuple[str, Hints, bool]] = {}
    for k, (item, hints) in enumerate(inputs, 1):
        readers.check(hints)
        if isinstance(item, pd.DataFrame):
            readings += readers.read_frame(f"DataFrame {k}", item, hints, compounds)
        elif (base / item).is_dir():
            if _is_output(base / item):
                raise InputError(f"{item}: this folder holds Stillroom's output; give the raw data instead")
            for path in readers.files_in(base / item, _is_output):
                name = (Path(item) / path.relative_to(base / item)).as_posix()
                files.setdefault(path.resolve(), (name, hints, False))
        elif (base / item).exists():
            files[(base / item).resolve()] = (Path(item).as_posix(), hints, True)
        else:
            raise InputError(f"{base / item}: no such file or folder")
    for path, (name, hints, named) in sorted(files.items(), key=lambda entry: entry[1][0]):
        if named or path.suffix.lower() in readers.SUFFIXES:
            readings += readers.read_file(name, path, hints, compounds)
        else:
            message = f"{name}: not a kind of file that holds data"
            readings.append(Reading(name, "", status="skipped", message=message))
    if inputs and not any(reading.points for reading in readings):
        failures = [reading.message for reading in readings if reading.status == "failed"]
        failures = failures or [reading.message for reading in readings if reading.sha256][:20]
        given = ", ".join(item for item, _ in inputs if isinstance(item, str))
        raise InputError("\n".join(failures) or f"{given or 'data'}: no data files found")
    return readings
