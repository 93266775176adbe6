"""Where the benchmarks' data are, and how they print."""

import compileall
import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import pandas as pd

from regress.core.compound import Compound

ROOT = Path(__file__).parent.parent
RAW = ROOT / "data" / "raw"
CORPUS = Path(os.environ.get("STILLROOM_CORPUS", ROOT.parent / "shared" / "corpus"))
COMMAND = Path(sys.executable).with_name("stillroom")
# A process counts its parent's memory as its own, so a small one starts the command.
TIMER = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
print([time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, abs(status)])
"""


def corpus(name):
    return pd.read_parquet(CORPUS / f"{name}.parquet")


def compounds_of(fit):
    return [Compound.from_record(record) for record in json.loads(fit.compounds)]


def timed(*words):
    """The seconds that a command takes, and the MB of its largest process."""
    _compile()
    done = subprocess.run([sys.executable, "-c", TIMER, *words], capture_output=True, text=True, check=True)
    seconds, kilobytes, status = json.loads(done.stdout)
    assert status < 2 and "Traceback" not in done.stderr, done.stderr
    return seconds, kilobytes // 1024


@cache
def _compile():
    """As an installed copy is."""
    for package in ("regress", "curation", "stillroom"):
        compileall.compile_dir(ROOT / package, quiet=1)


def show(title, header, rows):
    print(f"\n## {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print(
            "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row) + " |"
        )
