"""A run that would only make its previous results again is not made.

The manifest holds a digest of everything that the results follow from: the study, the overrides, every file that
is read, this code, and what is installed beside it.
"""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

import pyarrow as pa

from curation.overrides import Override
from curation.readers.limits import FILE_BYTES
from regress.common import InputError
from stillroom.pipeline import inputs
from stillroom.pipeline.cache import PASSING
from stillroom.store import folder
from stillroom.store.provenance import code_digest
from stillroom.study import bundle
from stillroom.study.file import Study

WHERE = {"out", "jobs", "scheduler"}  # of a study's keys, those that have no say in the results


def _installed() -> Iterator[str]:
    """The folders' names hold each package's name and version."""
    for place in sys.path:
        with suppress(OSError):
            yield from (
                own.name for own in os.scandir(place) if own.name.endswith((".dist-info", ".egg-info"))
            )


def other_files(study: Study, base: Path) -> list[Path]:
    """What a run reads beside the study, its overrides and its data. A bank's manifest stands for all its tables."""
    banks = [bundle.bank(), *(base / spec.bank for spec in study.fit if isinstance(spec.bank, str))]
    conformers = [base / own.conformers for own in study.compounds.values() if own.conformers]
    return [*(bank / folder.MANIFEST for bank in banks), *conformers]


def digest(study: Study, given: Sequence[inputs.Input], overrides: Sequence[Override], base: Path) -> str:
    """Empty if the inputs are not all files that can be read."""
    if not all(isinstance(item, str) for item, _ in given):
        return ""
    paths = other_files(study, base)
    try:
        files = inputs.files_of(given, base)
        paths += [file.path for file in files if file.tried]
        if any(path.stat().st_size > FILE_BYTES for path in paths):
            return ""
        contents = [file.name for file in files], list(map(folder.digest, paths))
    except (OSError, InputError):
        return ""
    # Stating a key may mean something even at its default.
    keys = [study.model_dump_json(exclude=WHERE, exclude_unset=stated) for stated in (False, True)]
    described = code_digest(), sys.version, sorted(set(_installed())), keys, list(overrides), contents
    return sha256(repr(described).encode()).hexdigest()


def may_pass(tables: dict[str, pa.Table]) -> bool:
    """Whether something failed for a cause that the digest would not show to be gone."""
    unopened = any(row["status"] == "failed" and not row["sha256"] for row in tables["files"].to_pylist())
    return unopened or not set(tables["findings"]["code"].unique().to_pylist()).isdisjoint(PASSING)
