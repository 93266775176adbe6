"""Fits that need not be made again: those of the previous results, and those of a run that was killed.

The previous tables are themselves the cache. A run in progress adds each fit to a journal beside the folder.
"""

import json
from collections import defaultdict
from contextlib import suppress
from functools import cache, cached_property
from hashlib import sha256
from importlib.metadata import distributions
from pathlib import Path

from regress.common import InputError
from stillroom.pipeline.planning.jobs import Job
from stillroom.pipeline.rows import Rows
from stillroom.store import folder as store
from stillroom.store.provenance import code_digest
from stillroom.store.schema import TABLES
from stillroom.workers import memory

OF_FITS = [name for name, schema in TABLES.items() if "fit" in schema.names]
PASSING = ("missing-package", "fault")  # causes of failure that may be gone by the next run


@cache
def _rdkit_version() -> str:
    """The one optional package that a fit can depend on."""
    return next((found.version for found in distributions(name="rdkit")), "")


def key(job: Job) -> str:
    task = job.task
    described = (
        job.fit,
        job.refusal,
        task.model,
        task.system,
        task.options,
        task.pure,
        task.basis,
        task.doubts,
    )
    digest = sha256(repr((code_digest(), _rdkit_version(), described)).encode())
    pure = [(f"pure {k}", points) for k, points in enumerate(task.pure_points) if len(points)]
    gas = [("calculated gas", task.gas)] if task.gas else []
    for label, data in [("", task.data), *sorted(task.checks.items()), *pure, *gas]:
        digest.update(label.encode() + data.digest())
    return digest.hexdigest()[:32]


def _of_results(folder: Path) -> dict[str, Rows]:
    if not store.is_intact(folder, OF_FITS):
        return {}
    by_fit: dict[str, Rows] = defaultdict(lambda: defaultdict(list))
    for name, table in store.read(folder, OF_FITS)[0].items():
        for row in table.to_pylist():
            by_fit[row["fit"]][name].append(row)
    return {tables["fits"][0]["key"]: tables for tables in by_fit.values() if tables["fits"]}


class Cache:
    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self.journal = store.beside(folder.resolve(), "journal") if folder else None

    @cached_property
    def found(self) -> dict[str, Rows]:
        if (known := memory.current.get()) and known.fits:
            return known.fits
        found = {}
        if self.folder and self.journal:
            with suppress(InputError):
                found = _of_results(self.folder)
            with suppress(OSError), self.journal.open(encoding="utf-8", errors="replace") as lines:
                for line in lines:
                    checksum, _, text = line.rstrip("\n").partition(" ")
                    if checksum == sha256(text.encode()).hexdigest():
                        tables = json.loads(text)
                        found[tables["fits"][0]["key"]] = tables
        return found

    def get(self, key: str) -> Rows | None:
        found = self.found.get(key, {})
        return None if any(row["code"] in PASSING for row in found.get("findings", ())) else found

    def add(self, tables: Rows) -> None:
        if self.journal and self.journal.parent.is_dir():
            text = json.dumps(tables)
            with suppress(OSError), self.journal.open("a", encoding="utf-8") as file:
                file.write(f"\n{sha256(text.encode()).hexdigest()} {text}\n")

    def discard_journal(self) -> None:
        if self.journal:
            self.journal.unlink(missing_ok=True)
