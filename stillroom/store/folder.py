"""Result folders on disk.

A new folder is built beside the old one and renamed into its place, so tables of two runs never mix. If the
process dies between the two renames, the next read or write puts the old folder back. Only the holder of a
folder's lock moves anything; a reader needs no lock, and starts again if the folder is replaced under it.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from curation.systems import token
from regress.common import InputError, Row
from stillroom.store import access, migration, schema
from stillroom.store.schema import FORMAT, TABLES

MANIFEST = "stillroom.json"
REPORT = "report.html"
OURS = (MANIFEST, REPORT, *(f"{name}.parquet" for name in TABLES))
READINGS = 100  # attempts at a folder that is being replaced


def is_result_folder(folder: Path) -> bool:
    return (folder / MANIFEST).is_file()


def beside(folder: Path, role: str) -> Path:
    return folder.with_name(f".{folder.name}.{role}")


def _is_set_aside(real: Path) -> bool:
    """Whether a swap has made its first rename and not its second."""
    return bool(real.name) and not is_result_folder(real) and is_result_folder(beside(real, "previous"))


def _recover(real: Path) -> None:
    """If this fails, the old results stay whole where they are, and are read from there."""
    with suppress(OSError):
        if _is_set_aside(real):
            if real.is_dir():
                real.rmdir()
            access.patiently(beside(real, "previous").rename, real)


@contextmanager
def _locked(folder: Path, seconds: float) -> Iterator[None]:
    real = folder.resolve()
    with access.locked(beside(real, "lock"), folder, seconds):
        _recover(real)
        yield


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


@contextmanager
def claimed(folder: Path | None, bank: bool = False) -> Iterator[None]:
    """Keep other runs from the folder. Refuses, before any work is done, a place where results must not or cannot go."""
    if folder is None:
        yield
        return
    real = folder.resolve()
    if real.is_file():
        raise InputError(f"{folder}: a file, not a folder; choose another --out")
    if Path.cwd().is_relative_to(real) or not real.name:
        _check_contents(folder)
        raise InputError(f"{folder}: the working directory is in it, and a run replaces it; run from outside")
    check_writable(folder)
    with _locked(folder, access.PATIENCE):
        _check_contents(folder)
        if is_result_folder(folder) and ("bank" in _manifest(folder)) != bank:
            there, ours = ("results", "a bank") if bank else ("a bank", "results")
            raise InputError(f"{folder}: it holds {there}, which {ours} would replace; choose another --out")
        yield


def _check_contents(folder: Path) -> None:
    if is_result_folder(folder):
        _manifest(folder)
    elif folder.exists() and any(folder.iterdir()):
        raise InputError(f"{folder}: not empty and not a Stillroom result folder; choose another --out")


def check_writable(folder: Path) -> None:
    parent = next(parent for parent in folder.resolve().parents if parent.exists())
    if not parent.is_dir() or not os.access(parent, os.W_OK):
        raise InputError(f"{folder}: cannot create a folder in {parent}; choose another place")


def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else ""


def is_intact(folder: Path, names: Iterable[str]) -> bool:
    """Whether these tables are as they were written."""
    sums = _manifest(folder).get("sha256", {})
    return all(digest(folder / f"{name}.parquet") == sums.get(name) for name in names)


def made_from(folder: Path) -> str:
    """The digest that `write` was given, if the results are still as it left them."""
    with suppress(InputError, OSError):
        manifest = _manifest(folder)
        if "made_from" in manifest and manifest["tables"] == list(TABLES) and is_intact(folder, TABLES):
            return str(manifest["made_from"])
    return ""


def check_file(path: Path, inputs: Iterable[str]) -> None:
    """Refuse to write over an input (known by its hash), a study file or a result table, or a file that is in use."""
    access.check_free(path)
    ours = is_result_folder(path.parent) and path.name in OURS
    if path.is_dir() or ours or (path.exists() and (path.suffix == ".toml" or digest(path) in set(inputs))):
        cause = "it is a folder, an input or a result table"
        raise InputError(f"{path}: {cause}; give --out the name of a new file")


def _link(source: str, target: str) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)


def _keep_own_files(old: Path, new: Path) -> None:
    shutil.copytree(old, new, True, lambda at, _: OURS if Path(at) == old else (), _link, dirs_exist_ok=True)


def write(
    folder: Path,
    tables: Mapping[str, pa.Table],
    metadata: Mapping[str, Any],
    compression: str = "snappy",
    origin: str = "",
) -> None:
    """Replace the tables of a `claimed` folder. Its report goes with them; whatever else the user keeps in it stays.

    `origin` is a digest of all that the tables were made from.
    """
    _check_contents(folder)
    real = folder.resolve()
    new, previous = beside(real, "new"), beside(real, "previous")
    try:
        for leftover in (new, previous):
            if leftover.exists() and not (leftover == previous and _is_set_aside(real)):
                access.patiently(shutil.rmtree, leftover)
        _build(new, tables, metadata, compression, origin)
        if real.exists():
            access.patiently(real.rename, previous)
        if previous.exists():  # only now, so that a file saved in the folder a moment ago comes too
            _keep_own_files(previous, new)
        access.patiently(new.rename, real)
    except OSError as error:
        _recover(real)
        cause = f"{error.filename}: {error.strerror}" if error.filename else error.strerror or error
        state = f"the previous results are in {previous}" if _is_set_aside(real) else "nothing was changed"
        if isinstance(error, PermissionError):
            state += (
                ". Close any program that has the folder or a file in it open, such as Excel, and try again."
            )
        raise InputError(f"{folder}: cannot write the results ({cause}); {state}") from None
    finally:
        _recover(real)
        shutil.rmtree(new, ignore_errors=True)
    shutil.rmtree(previous, ignore_errors=True)


def _build(
    new: Path, tables: Mapping[str, pa.Table], metadata: Mapping[str, Any], compression: str, origin: str
) -> None:
    manifest = json.dumps({**metadata, "format": FORMAT, "tables": list(tables)}, indent=1, sort_keys=True)
    new.mkdir(exist_ok=True)
    for name, table in tables.items():
        with (new / f"{name}.parquet").open("wb") as file:
            pq.write_table(
                table.replace_schema_metadata({"stillroom": manifest}), file, compression=compression
            )
            file.flush()
            os.fsync(file.fileno())
    sums = {"sha256": {name: digest(new / f"{name}.parquet") for name in tables}} | (
        {"made_from": origin} if origin else {}
    )
    (new / MANIFEST).write_bytes(json.dumps(json.loads(manifest) | sums, indent=1).encode() + b"\n")


def write_report(folder: Path, page: str, tables: Mapping[str, pa.Table]) -> None:
    """Put the report of these tables into the folder, if it still holds them."""
    with ExitStack() as stack:
        if os.access(folder.resolve().parent, os.W_OK):  # otherwise no run can replace the folder
            stack.enter_context(_locked(folder, access.PATIENCE))
        if read(folder)[0] != tables:
            cause = "another run has replaced these results"
            raise InputError(f"{folder}: {cause}; load them again, or give the report a path of its own")
        access.check_free(folder / REPORT)
        (folder / REPORT).write_text(page, encoding="utf-8")


def _current(folder: Path) -> tuple[Path, tuple[int, int] | None]:
    """Where the folder's results are at this moment, and a stamp that each swap changes."""
    real = folder.resolve()
    source = beside(real, "previous") if _is_set_aside(real) else folder
    try:
        status = (source / MANIFEST).stat()
    except OSError:
        return source, None
    return source, (status.st_ino, status.st_mtime_ns)


def read(
    folder: Path, names: Iterable[str] = TABLES, columns: list[str] | None = None
) -> tuple[dict[str, pa.Table], dict[str, Any]]:
    """The tables and the metadata, all of one run; of each table only the `columns`, if any are named."""
    if _is_set_aside(folder.resolve()):
        with suppress(InputError), _locked(folder, 0):
            pass  # the lock was free, so the writer had died, and taking it has put the folder back
    for _ in range(READINGS):
        state = _current(folder)
        try:
            found = _read(state[0], names, columns)
        except InputError:
            if _current(folder) == state:
                raise
        else:
            if _current(folder) == state:
                return found
    raise InputError(f"{folder}: other runs keep replacing it; try again when they have finished")


def _read(
    folder: Path, names: Iterable[str], columns: list[str] | None
) -> tuple[dict[str, pa.Table], dict[str, Any]]:
    """A folder without `findings` gets them; anything else that it lacks is empty."""
    manifest, tables = _manifest(folder), {}
    for name in names:
        path, fields = folder / f"{name}.parquet", TABLES[name]
        fields = pa.schema(map(fields.field, columns)) if columns else fields
        try:
            table = pq.ParquetFile(path).read(columns) if name in manifest["tables"] else fields.empty_table()
        except (OSError, pa.ArrowException):
            raise InputError(f"{path}: missing or damaged; run the study again") from None
        for field in fields:
            if field.name not in table.column_names:
                table = table.append_column(field, pa.nulls(len(table), field.type))
        tables[name] = table.replace_schema_metadata()
    if "findings" in tables and "findings" not in manifest["tables"]:
        owners = (tables[name].to_pylist() for name in ("points", "datasets", "fits"))
        tables["findings"] = schema.table("findings", migration.findings(*owners))
    return tables, {key: value for key, value in manifest.items() if key not in ("sha256", "made_from")}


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
            tables, metadata = read(folder, ["points", "fits"], ["system", "cas"])
            systems = [table.group_by(["system", "cas"]).aggregate([]) for table in tables.values()]
            orders = sorted({tokens(**row) for table in systems for row in table.to_pylist()})
            unchecked = [] if "findings" in metadata["tables"] else list(metadata["inputs"])
            return Previous(orders, metadata["options"].get("fit", []), unchecked)
    return Previous([], [], [])
