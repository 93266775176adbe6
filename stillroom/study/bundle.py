"""The bundled study, and the packaged bank."""

import shutil
from pathlib import Path

from regress.common import InputError

PARTS = ("study.toml", "overrides.toml", "data/raw")


def home() -> Path:
    """A wheel carries the study inside the package; a checkout has it at the top."""
    packaged = Path(__file__).parents[1] / "bundled"
    return packaged if packaged.is_dir() else Path(__file__).parents[2]


def bank() -> Path:
    return home() / "data" / "bank"


def copy_to(folder: Path, study: str = PARTS[0]) -> None:
    """`study` is the name that the study file gets."""
    for path in (folder / part for part in (study, *PARTS[1:])):
        if path.exists():
            raise InputError(f"{path}: it exists already, and is never overwritten; choose another folder")
    shutil.copytree(home() / PARTS[-1], folder / PARTS[-1])
    shutil.copyfile(home() / PARTS[1], folder / PARTS[1])
    shutil.copyfile(home() / PARTS[0], folder / study)
