"""Fits that need not be made again: those of the previous results, and those of a run that was killed.

The previous tables are themselves the cache. A run in progress adds each fit to a journal beside the folder.
"""

import hashlib
import json
from collections import defaultdict
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import stillroom
from regress.core.common import InputError
from stillroom.pipeline.plan import Job
from stillroom.pipeline.rows import Tables
from stillroom.store import folder as store
from stillroom.store.schema import TABLES

PACKAGES = ("chemicals", "feos", "lmfit", "numpy", "scipy", "thermo")
OF_FITS = [name for name, schema in TABLES.items() if "fit" in schema.names]


@cache
def versions() -> dict[str, str]:
    return {"stillroom": stillroom.__version__} | {name: version(name) for name in PACKAGES}


@cache
def code_digest() -> str:
    """Changes with any edit to the code that makes a fit, released or not."""
    root, digest = Path(__file__).parents[2], hashlib.sha256(repr(versions()).encode())
    for path in [*sorted((root / "regress").rglob("*.py")), root / "stillroom" / "pipeline" / "rows.py"]:
        digest.update(path.read_bytes())
    return digest.hexdigest()


def key(job: Job) -> str:
    task = job.task
    described = (
        code_digest(),
        job.fit,
        job.refusal,
        job.inherited,
        task.model,
        task.compounds,
        task.options,
        task.pure,
    )
    digest = hashlib.sha256(repr(described).encode())
    for label, data in [("", task.data), *sorted(task.checks.items())]:
        for name, column in sorted(data.columns.items()):
            digest.update(f"{label}|{name}|{column.dtype}".encode() + column.tobytes())
    return digest.hexdigest()[:32]


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


class Cache:
    def __init__(self, folder: Path | None) -> None:
        self.found: dict[str, Tables] = {}
        self.journal = store.beside(folder.resolve(), "journal") if folder else None
        if folder and self.journal:
            with suppress(InputError):
                self._read_results(folder)
            with suppress(OSError), self.journal.open(encoding="utf-8", errors="replace") as lines:
                for line in lines:
                    checksum, _, text = line.rstrip("\n").partition(" ")
                    if checksum == _checksum(text):
                        tables = json.loads(text)
                        self.found[tables["fits"][0]["key"]] = tables

    def _read_results(self, folder: Path) -> None:
        if not store.is_intact(folder, OF_FITS):
            return
        by_fit: dict[str, Tables] = defaultdict(lambda: defaultdict(list))
        for name, table in store.read(folder, OF_FITS)[0].items():
            for row in table.to_pylist():
                by_fit[row["fit"]][name].append(row)
        self.found = {tables["fits"][0]["key"]: tables for tables in by_fit.values()}

    def add(self, tables: Tables) -> None:
        if self.journal and self.journal.parent.is_dir():
            text = json.dumps(tables)
            with suppress(OSError), self.journal.open("a", encoding="utf-8") as file:
                file.write(f"\n{_checksum(text)} {text}\n")

    def discard_journal(self) -> None:
        if self.journal:
            self.journal.unlink(missing_ok=True)
