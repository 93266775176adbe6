"""The curated points as CSV, one file a kind of measurement: for reading, and for version control."""

from pathlib import Path

import pandas as pd

from curation.kinds import KINDS
from regress.common import InputError
from regress.core import quantity
from stillroom.store.folder import check_writable

TITLE = "# Curated points"
README = f"""{TITLE}

`stillroom run` writes these files from the raw data; edits here are lost. There is one file for each kind of
measurement and one row for each raw row, in SI units, with its status and the reason for it.
"""


def is_curated_folder(folder: Path) -> bool:
    readme = folder / "README.md"
    return readme.is_file() and readme.read_bytes().startswith(TITLE.encode())


def check_target(folder: Path) -> None:
    check_writable(folder)
    if folder.exists() and not is_curated_folder(folder) and (folder.is_file() or any(folder.iterdir())):
        cause = "it holds something other than curated points"
        raise InputError(f'{folder}: {cause}; choose another folder for "curated"')


def write(folder: Path, points: pd.DataFrame) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "README.md").write_text(README, encoding="utf-8")
    for kind in KINDS:
        rows, path = points[points["kind"] == kind].drop(columns=["kind", "dataset"]), folder / f"{kind}.csv"
        if rows.empty:
            path.unlink(missing_ok=True)
            continue
        rows = rows.loc[:, [(column.notna() & column.ne("")).any() for _, column in rows.items()]]
        units = {name: quantity(name.removeprefix("u_")).unit for name in rows.columns}
        rows = rows.rename(columns={name: f"{name} [{unit}]" for name, unit in units.items() if unit})
        partial = path.with_name(f".{path.name}")
        rows.to_csv(partial, index=False, float_format="%.10g", lineterminator="\n")
        partial.replace(path)
