"""The bundled study, and the shape of the code."""

import ast
import subprocess
import sys

import pytest
from helpers import RAW, ROOT

from curation.point import MEASURED, UNCERTAINTIES
from curation.rules import RULES
from stillroom.store import schema
from stillroom.views import audit


def test_committed_curated_data_are_what_the_pipeline_yields(bundled):
    committed, fresh = ROOT / "data" / "curated", bundled.folder.parent / "data" / "curated"
    assert {path.name: path.read_text() for path in committed.iterdir()} == {
        path.name: path.read_text() for path in fresh.iterdir()
    }


def test_no_raw_row_vanishes_and_every_verdict_has_a_reason(bundled):
    counts = bundled.points.groupby("file").size()
    for path in RAW.glob("*.csv"):
        assert counts[f"data/raw/{path.name}"] == len(path.read_text().splitlines()) - 1
    judged = bundled.points[bundled.points.status != "accepted"]
    assert (judged.rule != "").all()
    assert judged.reason.str.contains(r"\d").all()


def test_the_bundled_study_makes_its_fits(bundled):
    counts = bundled.fits.fit.str.split(":").str[0].value_counts()
    assert counts[["nrtl-0", "nrtl-t", "nrtl"]].tolist() == [3, 1, 9]
    assert counts["nrtl-b"] >= 2
    assert "failed" not in set(bundled.fits.status)
    rejected = set(bundled.points.point[bundled.points.status == "rejected"])
    assert not rejected & set(bundled.residuals.point)


def imports(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name.split(".")[0]) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield path.name, node.module.split(".")[0]


def test_imports_run_one_way_and_only_the_solver_has_lmfit():
    assert not {name for _, name in imports("regress")} & {"curation", "stillroom"}
    assert "stillroom" not in {name for _, name in imports("curation")}
    users = {
        file
        for package in ("regress", "curation", "stillroom")
        for file, name in imports(package)
        if name == "lmfit"
    }
    assert users == {"solver.py"}


@pytest.mark.parametrize(
    ("words", "heavy"),
    [("--help", "numpy"), ("audit {}", "lmfit"), ("export {0} --format csv --out {0}.csv", "lmfit")],
)
def test_light_commands_stay_light(words, heavy, bundled):
    command = [sys.executable, "-X", "importtime", "-m", "stillroom", *words.format(bundled.folder).split()]
    loaded = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    assert "typer" in loaded
    assert heavy not in loaded


def test_lists_kept_apart_for_a_quick_start_agree():
    assert set(audit.RULES) == {*RULES, "impossible", "consistency", "override"}
    assert {*MEASURED, *UNCERTAINTIES} <= set(schema.TABLES["points"].names)
