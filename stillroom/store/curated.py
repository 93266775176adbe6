"""The curated points as CSV, one file a kind of measurement: for reading, and for version control."""

import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from curation.kinds import KINDS
from regress.common import InputError
from regress.core import quantity
from stillroom.store import access
from stillroom.store.folder import beside, check_writable

TITLE = "# Curated points"
README = f"""{TITLE}

`stillroom run` writes these files from the raw data; edits here are lost. There is one file for each kind of
measurement and one row for each raw row, in SI units, with its status and the reason for it.
"""
HEADER = b"point,file,row,"  # how the file of every kind begins
WAIT = 60.0  # s, for a run that writes the same points, and its results elsewhere


def is_curated_folder(folder: Path) -> bool:
    readme = folder / "README.md"
    return readme.is_file() and readme.read_bytes().startswith(TITLE.encode())


def check_target(folder: Path) -> None:
    check_writable(folder)
    others = folder.is_dir() and any(path.name != ".README.md" for path in folder.iterdir())
    if (others or folder.is_file()) and not is_curated_folder(folder):
        cause = "it holds something other than curated points"
        raise InputError(f'{folder}: {cause}; choose another folder for "curated"')


def as_text(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+@-]", cell) else cell


def with_text(frame: pd.DataFrame) -> pd.DataFrame:
    """Each cell `as_text`."""
    texts = frame.select_dtypes(exclude="number")
    risky = (name for name in texts if any(as_text(cell) is not cell for cell in set(texts[name].tolist())))
    return frame.assign(**{name: frame[name].map(as_text) for name in risky})


def _files(points: pd.DataFrame) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file; empty for a kind without points."""
    yield "README.md", README.encode()
    kinds, points = points["kind"].to_numpy(), points.drop(columns=["kind", "dataset"])
    filled, points = (points.notna() & points.ne("")).to_numpy(bool), with_text(points)
    for kind in KINDS:
        if not (own := kinds == kind).any():
            yield f"{kind}.csv", b""
            continue
        rows = points.loc[own, filled[own].any(axis=0)]
        units = {name: quantity(name.removeprefix("u_")).unit for name in rows.columns}
        rows = rows.rename(columns={name: f"{name} [{unit}]" for name, unit in units.items() if unit})
        yield f"{kind}.csv", rows.to_csv(index=False, float_format="%.10g", lineterminator="\n").encode()


def write(folder: Path, points: pd.DataFrame) -> None:
    """Only the files that change are touched, so the others may be open in a spreadsheet."""
    real, files = folder.resolve(), list(_files(points))
    with access.locked(beside(real, "csv-lock"), folder, WAIT):
        real.mkdir(exist_ok=True)
        for name, content in files:
            path, partial = folder / name, folder / f".{name}"
            try:
                if not content:
                    if path.is_file() and path.read_bytes().startswith(HEADER):  # any other is the user's
                        access.patiently(path.unlink, True)
                elif not path.exists() or path.read_bytes() != content:
                    partial.write_bytes(content)
                    access.patiently(partial.replace, path)
            except OSError as error:
                state = "the results are written, but the curated points are out of date"
                raise InputError(
                    f"{path}: cannot write it ({error.strerror}); {state}: {access.CLOSE_IT}"
                ) from None
            finally:
                partial.unlink(missing_ok=True)
