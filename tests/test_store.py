import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest
from helpers import KAMIHAMA, RAW, run_study

import stillroom
from stillroom.store.schema import TABLES

EXOTHERMIC = {
    "component_1": "ethanol",
    "component_2": "water",
    "T_K": 298.15,
    "x1": 0.2,
    "hE (J/mol)": [-700],
}


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def folder(tmp_path):
    stillroom.fit("nrtl", KAMIHAMA, out=tmp_path / "out")
    return tmp_path / "out"


def test_the_same_input_gives_the_same_bytes(folder, tmp_path):
    command = [sys.executable, "-m", "stillroom", "fit", "nrtl", KAMIHAMA, "--out", tmp_path / "again"]
    subprocess.run(command, check=True, capture_output=True)
    assert contents(tmp_path / "again") == contents(folder)


def test_what_is_loaded_is_what_was_computed(bundled):
    loaded = stillroom.load(bundled.folder)
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(loaded, name), getattr(bundled, name))
    metadata = json.loads(pq.read_schema(bundled.folder / "fits.parquet").metadata[b"stillroom"])
    assert metadata["format"] == 1
    assert len(metadata["inputs"]["data/raw/ethanol_water_lai2014.csv"]) == 64
    assert metadata["options"]["curation"]["pair_reference"] == "max"
    assert "lmfit" in metadata["versions"]


@pytest.mark.parametrize(
    ("owner", "step", "call"), [(pq, "write_table", 4), (Path, "rename", 1), (Path, "rename", 2)]
)
def test_ctrl_c_at_any_step_leaves_the_previous_results(folder, monkeypatch, owner, step, call):
    before, real, calls = contents(folder), getattr(owner, step), []
    results = stillroom.curate(RAW / "ethanol_water_lai2014.csv")

    def interrupted(*arguments, **options):
        calls.append(1)
        if len(calls) == call:
            raise KeyboardInterrupt
        return real(*arguments, **options)

    monkeypatch.setattr(owner, step, interrupted)
    with pytest.raises(KeyboardInterrupt):
        results.save(folder)
    assert contents(folder) == before
    assert [path.name for path in folder.parent.iterdir()] == ["out"]


def test_a_death_between_the_renames_is_undone_on_the_next_read(folder):
    folder.rename(folder.with_name(".out.previous"))
    assert len(stillroom.load(folder).fits) == 1


def test_the_curated_files_hold_no_formula(tmp_path):
    sources = ["=1+1", "@SUM(A1)", "-2+3", "+cmd", "plain"]
    table = pd.DataFrame({"compound": "benzene", "T_K": 298.15, "P_kPa": 12.7, "source": sources})
    run_study(tmp_path, 'curated = "curated"', table, pd.DataFrame(EXOTHERMIC))
    written = pd.read_csv(tmp_path / "curated" / "vapor_pressure.csv")
    assert written.source.tolist() == ["'=1+1", "'@SUM(A1)", "'-2+3", "'+cmd", "plain"]
    assert pd.read_csv(tmp_path / "curated" / "excess_enthalpy.csv")["hE [J/mol]"].tolist() == [-700]


def test_only_curated_files_are_removed_when_their_kind_has_no_points(tmp_path):
    run_study(tmp_path, 'curated = "curated"', pd.DataFrame(EXOTHERMIC))
    (own := tmp_path / "curated" / "density.csv").write_text("T/K,rho/(kg/m3)\n298.15,997\n")
    run_study(tmp_path, 'curated = "curated"', KAMIHAMA)
    assert {path.name for path in own.parent.iterdir()} == {"README.md", "density.csv", "vle.csv"}
    assert own.read_text() == "T/K,rho/(kg/m3)\n298.15,997\n"


def test_the_users_own_files_in_a_result_folder_survive(folder):
    (folder / "notes").mkdir()
    (folder / "notes" / "fits.parquet").write_text("mine")
    stillroom.curate(KAMIHAMA, out=folder)
    assert (folder / "notes" / "fits.parquet").read_text() == "mine"
    assert stillroom.load(folder).fits.empty


def test_another_folder_is_never_written_over(tmp_path):
    (tmp_path / "thesis.tex").write_text("precious")
    with pytest.raises(stillroom.InputError, match="not a Stillroom result folder"):
        stillroom.curate(KAMIHAMA, out=tmp_path)
    assert contents(tmp_path) == {Path("thesis.tex"): b"precious"}


def test_damaged_and_newer_folders_are_refused_by_name(folder):
    (folder / "fits.parquet").write_bytes(b"PAR1")
    with pytest.raises(stillroom.InputError, match=r"fits\.parquet: missing or damaged"):
        stillroom.load(folder)
    (folder / "stillroom.json").write_text('{"format": 99, "tables": []}')
    with pytest.raises(stillroom.InputError, match="newer Stillroom"):
        stillroom.curate(KAMIHAMA, out=folder)
