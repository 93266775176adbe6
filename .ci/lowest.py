"""Print constraints.txt with each direct dependency at the lower bound that pyproject.toml declares."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
EXTRAS = ("app", "cluster", "estimate")
TIED = ("dask", "pydantic-core")  # distributed and pydantic each demand one version of these


def name(requirement: str) -> str:
    return re.split(r"[<>=!~;\[ ]", requirement)[0].lower().replace("_", "-")


project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
direct = project["dependencies"] + [
    own for extra in EXTRAS for own in project["optional-dependencies"][extra]
]
for requirement in direct:
    bound = re.search(r">=\s*([\w.]+)", requirement)
    if not bound:
        raise SystemExit(f'pyproject.toml: "{requirement}" has no lower bound; give it one with >=')
    print(f"{name(requirement)}=={bound[1]}")
for line in (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines():
    if not line.startswith("#") and name(line) not in (*map(name, direct), *TIED):
        print(line)
