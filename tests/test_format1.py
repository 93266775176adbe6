"""What format 1 stored must open, whole, in every later version."""

import json
import shutil

import pandas as pd
import pytest
from helpers import ROOT

import stillroom

OLD = ROOT / "tests" / "format1"


@pytest.fixture
def old(tmp_path):
    return stillroom.load(shutil.copytree(OLD / "stored", tmp_path / "stored"))


def test_every_stored_value_comes_back(old):
    for name in json.loads((OLD / "stored" / "stillroom.json").read_text())["tables"]:
        stored = pd.read_parquet(OLD / "stored" / f"{name}.parquet")
        assert getattr(old, name)[list(stored)].to_csv() == stored.to_csv()


def test_the_stored_fits_still_predict_export_and_report(old, tmp_path):
    stored = old.residuals.query("variable == 'P' and fit.str.startswith('antoine')").merge(
        old.points, on="point"
    )
    assert old.predict(model="antoine", T=stored["T"].tolist()).P.tolist() == pytest.approx(
        stored.calculated.tolist()
    )
    assert old.predict(model="nrtl", P=101325, x1=0.89)["T"].item() == pytest.approx(351.3, abs=0.2)
    assert "propan-1-ol" in old.export("simulis", tmp_path / "a.csv", model="nrtl-0").files[0].read_text()
    assert "An example of an override" in old.report().read_text()


def test_the_study_and_its_override_still_run(old, tmp_path):
    new = stillroom.run(OLD / "study.toml", out=tmp_path / "new")
    assert new.points.point.tolist() == old.points.point.tolist()
    assert new.points.overruled_status.tolist().count("rejected") == 1
    assert new.fits.fit.tolist() == old.fits.fit.tolist()


def test_an_old_folder_gets_the_findings_that_a_new_run_has(old, tmp_path):
    assert not (old.folder / "findings.parquet").exists()
    new = stillroom.run(OLD / "study.toml", out=tmp_path / "new")
    theirs, ours = (
        set(r.findings.dropna(subset="point")[["point", "code", "severity"]].itertuples(False))
        for r in (old, new)
    )
    assert theirs == ours != set()
    for fit in old.fits.itertuples():
        assert "\n".join(old.findings.query("fit == @fit.fit and severity != 'note'").message) == fit.message
    assert "other" not in set(old.findings.code)


def test_an_old_folder_can_be_compared_saved_and_refitted(old, tmp_path):
    old.save(tmp_path / "saved")
    assert stillroom.diff(old, tmp_path / "saved").summary() == "No differences."
    assert stillroom.diff(old, stillroom.run(OLD / "study.toml", out=old.folder)).predictions.empty


def test_a_doubt_about_an_old_folders_data_reaches_its_exports(tmp_path):
    stillroom.fit("nrtl", ROOT / "data" / "raw" / "ethanol_water_liu2012.csv", out=tmp_path / "old")
    manifest = json.loads((path := tmp_path / "old" / "stillroom.json").read_text())
    path.write_text(
        json.dumps(manifest | {"tables": [name for name in manifest["tables"] if name != "findings"]})
    )
    assert (
        "Van Ness: fail"
        in stillroom.load(tmp_path / "old").export("csv", tmp_path / "a.csv").files[0].read_text()
    )
