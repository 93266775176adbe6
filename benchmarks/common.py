"""Where the benchmarks' data are, and how they print."""

import json
import os
import sys
from pathlib import Path

from regress.core.compound import Compound

ROOT = Path(__file__).parent.parent
RAW = ROOT / "data" / "raw"
CORPUS = Path(os.environ.get("STILLROOM_CORPUS", ROOT.parent / "shared" / "corpus"))
COMMAND = Path(sys.executable).with_name("stillroom")


def compounds_of(fit):
    return [Compound.from_record(record) for record in json.loads(fit.compounds)]


def show(title, header, rows):
    print(f"\n## {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print(
            "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row) + " |"
        )
