"""Result folders on disk.

A new folder is built beside the old one and renamed into its place, so tables of two runs never mix. If the
process dies between the two renames, the next read or write puts the old folder back.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from curation.systems import token
from regress.common import InputError, Row
from stillroom.store import migration, schema
from stillroom.store.schema import FORMAT, TABLES

MANIFEST = "stillroom.json"
REPORT = "report.html"
OURS = (MANIFEST, REPORT, *(f"{name}.parquet" for name in TABLES))


def is_result_folder(folder: Path) -> bool:
    return (folder / MANIFEST).is_file()


def beside(folder: Path, role: str) -> Path:
    return folder.with_name(f".{folder.name}.{role}")


def _recover(folder: Path) -> None:
    if folder.name and not folder.exists() and is_result_folder(beside(folder, "previous")):
        beside(folder, "previous").rename(folder)


def _manifest(folder: Path) -> dict[str, Any]:
    if not is_result_folder(folder):
        cause = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder}: not a Stillroom result folder ({cause})")
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_text(encoding="utf-8"))
        newer, _ = manifest["format"] > FORMAT, list(manifest["tables"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path}: damaged; move the folder aside and run the study again") from None
    if newer:
        cause = f"written in format {manifest['format']} by a newer Stillroom"
        raise InputError(f"{folder}: {cause}; upgrade to use it")
    return manifest


def check_target(folder: Path) -> None:
    """Refuse, before any work is done, a place where results must not or cannot go."""
    real = folder.resolve()
    _recover(real)
    if real.exists() and not real.is_dir():
        raise InputError(f"{folder}: a file, not a folder; choose another --out")
    if is_result_folder(real):
        _manifest(folder)
    elif real.exists() and any(real.iterdir()):
        raise InputError(f"{folder}: not empty and not a Stillroom result folder; choose another --out")
    if Path.cwd().is_relative_to(real):
        raise InputError(f"{folder}: the working directory is in it, and a run replaces it; run from outside")
    check_writable(folder)


def check_writable(folder: Path) -> None:
    parent = next(parent for parent in folder.resolve().parents if parent.exists())
    if not parent.is_dir() or not os.access(parent, os.W_OK):
        raise InputError(f"{folder}: cannot create a folder in {parent}; choose another place")


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else ""


def is_intact(folder: Path, names: Iterable[str]) -> bool:
    """Whether these tables are as they were written."""
    sums = _manifest(folder).get("sha256", {})
    return all(_digest(folder / f"{name}.parquet") == sums.get(name) for name in names)


def check_file(path: Path, inputs: Iterable[str]) -> None:
    """Refuse to write over an input (known by its hash), a study file or a result table."""
    ours = is_result_folder(path.parent) and path.name in OURS
    if path.is_dir() or ours or (path.exists() and (path.suffix == ".toml" or _digest(path) in set(inputs))):
        cause = "it is a folder, an input or a result table"
        raise InputError(f"{path}: {cause}; give --out the name of a new file")


def _link(source: str, target: str) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)


def write(folder: Path, tables: Mapping[str, pa.Table], metadata: Mapping[str, Any]) -> None:
    """Replace the folder's tables. Its report goes with them; whatever else the user keeps in it stays."""
    check_target(folder)
    real = folder.resolve()
    new, previous = beside(real, "new"), beside(real, "previous")
    manifest = json.dumps({**metadata, "format": FORMAT, "tables": list(tables)}, indent=1, sort_keys=True)
    try:
        for leftover in (new, previous):
            shutil.rmtree(leftover, ignore_errors=True)
        if real.exists():
            shutil.copytree(real, new, True, lambda at, _: OURS if Path(at) == real else (), _link)
        new.mkdir(parents=True, exist_ok=True)
        for name, table in tables.items():
            with (new / f"{name}.parquet").open("wb") as file:
                pq.write_table(table.replace_schema_metadata({"stillroom": manifest}), file)
                file.flush()
                os.fsync(file.fileno())
        sums = {"sha256": {name: _digest(new / f"{name}.parquet") for name in tables}}
        (new / MANIFEST).write_text(json.dumps(json.loads(manifest) | sums, indent=1) + "\n", "utf-8")
        if real.exists():
            real.rename(previous)
        new.rename(real)
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"{folder}: cannot write the results ({cause}); nothing was changed") from None
    finally:
        _recover(real)
        shutil.rmtree(new, ignore_errors=True)
    shutil.rmtree(previous, ignore_errors=True)


def read(folder: Path, names: Iterable[str] = TABLES) -> tuple[dict[str, pa.Table], dict[str, Any]]:
    """The tables and the metadata. A folder without `findings` gets them; anything else that it lacks is empty."""
    _recover(folder.resolve())
    manifest, tables = _manifest(folder), {}
    for name in names:
        path, fields = folder / f"{name}.parquet", TABLES[name]
        try:
            table = pq.ParquetFile(path).read() if name in manifest["tables"] else fields.empty_table()
        except (OSError, pa.ArrowException):
            raise InputError(f"{path}: missing or damaged; run the study again") from None
        for field in fields:
            if field.name not in table.column_names:
                table = table.append_column(field, pa.nulls(len(table), field.type))
        tables[name] = table.replace_schema_metadata()
    if "findings" in tables and "findings" not in manifest["tables"]:
        owners = (tables[name].to_pylist() for name in ("points", "datasets", "fits"))
        tables["findings"] = schema.table("findings", migration.findings(*owners))
    return tables, {key: value for key, value in manifest.items() if key != "sha256"}


def tokens(system: str, cas: str) -> tuple[str, ...]:
    """A stored system's compounds, whatever their spelling."""
    return tuple(map(token, cas.split(" + "), system.split(" + ")))


class Previous(NamedTuple):
    """What a new run must respect of the results that it replaces."""

    orders: list[tuple[str, ...]]
    entries: list[Row]
    """The study's fits, as it then had them."""
    unchecked: list[str]
    """Its input files, if it was written without looking at their order."""

    def settles(self, order: tuple[str, ...], fix: Row, free: list[str], disputing: set[str]) -> bool:
        """Whether the same labels counted in this order before those files disputed it."""
        same = any((own["fix"], own["free"], own["systems"]) == (fix, free, []) for own in self.entries)
        return same and order in self.orders and disputing.isdisjoint(self.unchecked)


def previous(folder: Path | None) -> Previous:
    """Nothing if there are no results, or if they are damaged."""
    with suppress(InputError):
        if folder:
            tables, metadata = read(folder, ["points", "fits"])
            systems = [table.group_by(["system", "cas"]).aggregate([]) for table in tables.values()]
            orders = sorted({tokens(**row) for table in systems for row in table.to_pylist()})
            unchecked = [] if "findings" in metadata["tables"] else list(metadata["inputs"])
            return Previous(orders, metadata["options"].get("fit", []), unchecked)
    return Previous([], [], [])
