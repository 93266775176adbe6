"""Which code makes the results."""

from collections.abc import Iterator
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

from stillroom.version import VERSION

PACKAGES = ("chemicals", "feos", "lmfit", "numpy", "scipy", "thermo")
ROOT = Path(__file__).parents[2]


@cache
def versions() -> dict[str, str]:
    return {"stillroom": VERSION} | {name: version(name) for name in PACKAGES}


def _sources() -> Iterator[Path]:
    for package in ("regress", "curation", "stillroom"):
        yield from (
            path for path in (ROOT / package).rglob("*") if path.suffix in (".py", ".csv", ".toml", ".txt")
        )


@cache
def code_digest() -> str:
    """Changes with any edit to the code or its tables, released or not."""
    digest = sha256(repr(versions()).encode())
    for path in sorted(_sources()):
        digest.update(path.read_bytes())
    return digest.hexdigest()
