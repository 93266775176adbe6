"""Bringing data into a study through the workbench."""

import io
import shutil

import pandas as pd
import pytest
from helpers import KAMIHAMA, RAW, assert_as_run
from workbench import STUDY, SYSTEM

import stillroom
from curation.chemistry.identity import identify
from curation.readers.layout.context import IGNORE, meant_as
from regress.common import InputError
from stillroom.app import jobs
from stillroom.app.changes import understanding
from stillroom.app.requests import choices
from stillroom.views.exporters import FORMATS


def laboratory_workbook():
    data, buffer = pd.read_csv(KAMIHAMA), io.BytesIO()
    pd.DataFrame({"Temp": data.T_K - 273.15, "Pot": data.x1, "y1": data.y1}).to_excel(buffer, index=False)
    return buffer.getvalue()


def test_a_workbook_is_corrected_from_lists_saved_unchanged_and_fitted(opened):
    page, content = opened(), laboratory_workbook()
    (sheet,) = page("read", content, name="May.xlsx")["sheets"]
    assert sheet["status"] == "failed" and [own["key"] for own in sheet["blocks"][0]["columns"]] == [
        "Temp",
        "Pot",
        "y1",
    ]
    options = {"components": ["butanol", "water"], "set": {"P": "101.3 kPa"}}
    options["column"] = {"Temp": "T/degC", "Pot": "x1 (mole fraction)"}
    assert (
        "1-butanol" in page("read", content, name="May.xlsx", options=options)["compounds"][0]["candidates"]
    )
    options["components"][0], before = "spirit", page.files()
    corrected = {"spirit": "ethanol", "butanol": "1-butanol"}
    added = page("add", content, name="May.xlsx", options=options, compounds=corrected, models=["nrtl"])
    assert added["systems"] == [SYSTEM] and page.files()["data/raw/May.xlsx"] == content
    assert page.toml("study")["compounds"] == {"spirit": {"cas": "64-17-5"}}
    expected = stillroom.fit("nrtl", KAMIHAMA).parameters.value.tolist()
    assert page.bench.current().parameters.value.tolist() == pytest.approx(expected, rel=1e-5)
    assert_as_run(page.folder)
    page("add", content, name="May.xlsx", options=options | {"set": {"P": "1 atm"}}, models=["nrtl"])
    assert len(page.toml("study")["data"]) == len(page.toml("study")["fit"]) == 1
    page("undo"), page("undo")
    assert page.files() == before and page.bench.state()["empty"]


def test_a_file_of_the_study_comes_again_with_its_options_and_is_not_copied(opened):
    entry = f'data = [{{ path = "data/{KAMIHAMA.name}", set = {{ u_T = "0.1 K" }} }}]\n'
    page = opened(KAMIHAMA, study=entry)
    before = page.files()
    shown = page("read", KAMIHAMA.read_bytes(), name="download (1).csv")
    assert (shown["path"], shown["options"]["set"], shown["points_now"]) == (
        f"data/{KAMIHAMA.name}",
        {"u_T": "0.1 K"},
        21,
    )
    page("add", KAMIHAMA.read_bytes(), name="download (1).csv")
    assert page.files() == before


def test_a_replaced_file_is_kept_and_its_verdicts_hold(opened):
    page = opened(KAMIHAMA)
    points = page.points()
    page("judge", action="reject", system=SYSTEM, points=[points.index[5]], reason="r")
    before, corrected = page.files(), KAMIHAMA.read_bytes().replace(b"360.5", b"360.6")
    page("add", corrected, name=KAMIHAMA.name, replace=True)
    assert (
        KAMIHAMA.read_bytes() in page.files().values() and page.files()[f"data/{KAMIHAMA.name}"] == corrected
    )
    assert len(page.points()) == 21 and page.points().status[points.index[5]] == "rejected"
    page("undo")
    assert page.files() == before
    with pytest.raises(InputError, match=rf"\({points.place.iloc[5]}\) matches nothing"):
        page("add", KAMIHAMA.read_bytes().replace(b"Kamihama", b"K."), name=KAMIHAMA.name, replace=True)
    assert page.files() == before


def test_a_new_file_is_fitted_as_it_was_shown_whatever_a_pattern_says(opened, tmp_path):
    shutil.copy(KAMIHAMA, tmp_path / "lab_1.csv")
    study = 'data = ["data", { path = "data/lab_*.csv", column = { x1 = "x1 (mass fraction)" } }]\n'
    page, other = opened(tmp_path / "lab_1.csv", study=study), RAW / "ethanol_water_lai2014.csv"
    page("add", other.read_bytes(), name="lab_2.csv")
    assert (
        page.bench.current().points.query("file == 'data/lab_2.csv'").x1.tolist()
        == pd.read_csv(other).x1.tolist()
    )


def test_a_sheet_that_is_not_read_is_told_on_adding_and_on_exporting(opened):
    page, buffer = opened(), io.BytesIO()
    with pd.ExcelWriter(buffer) as book:
        pd.read_csv(KAMIHAMA).to_excel(book, sheet_name="Good", index=False)
        pd.read_csv(KAMIHAMA).drop(columns="component_2").to_excel(book, sheet_name="Vacuum", index=False)
    assert (
        "1 sheet of it cannot be read"
        in page("add", buffer.getvalue(), name="a.xlsx", models=["nrtl"])["remarks"][0]
    )
    assert "sheet Vacuum" in page("export", format="aspen")["warnings"][0]


def test_results_of_a_change_that_was_taken_back_do_not_stay(opened):
    page = opened(KAMIHAMA, study='curated = "curated"\n' + STUDY.format("nrtl"))
    (page.folder / "curated" / "vle.csv").unlink()
    (page.folder / "curated" / "vle.csv").mkdir()  # so the run fails only when its results are made
    with pytest.raises(InputError, match="Nothing was changed"):
        page("add", (RAW / "ethanol_water_lai2014.csv").read_bytes(), name="lai.csv")
    assert len(page.points()) == len(stillroom.load(page.folder / "results").points) == 21


def test_new_systems_get_an_entry_and_old_ones_keep_theirs(opened):
    page = opened(KAMIHAMA, study=STUDY.format("nrtl") + 'systems = ["H2O + EtOH"]\n')
    other = next(RAW.glob("methanol_ethanol_[!w]*.csv"))
    both = pd.concat([pd.read_csv(RAW / "ethanol_water_lai2014.csv"), pd.read_csv(other)])
    page("add", both.to_csv(index=False).encode(), name="both.csv", models=["nrtl"])
    assert page.toml("study")["fit"][1:] == [{"model": "nrtl", "systems": ["methanol + ethanol"]}]
    assert page.toml("study")["data"] == ["data"]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.xlsx", b"PK\x03\x04 cut short", "data/a.xlsx"),
        ("a.csv", b"", "empty"),
        (KAMIHAMA.name, (RAW / "ethanol_water_lai2014.csv").read_bytes(), "say that this one replaces it"),
        *(
            (name, KAMIHAMA.read_bytes(), "cannot be the name")
            for name in ("../a.csv", "..\\a.csv", "C:a", ".a", "")
        ),
    ],
    ids=lambda own: own if isinstance(own, str) else "",
)
def test_a_file_that_cannot_be_taken_changes_nothing(opened, name, content, cause):
    page = opened(KAMIHAMA)
    before = page.files()
    with pytest.raises(InputError, match=cause):
        page("add", content, name=name)
    assert page.files() == before


def test_no_file_is_saved_in_a_data_folder_outside_the_study(opened):
    page = opened(KAMIHAMA)
    (page.folder.parent / "archive").mkdir()
    (page.folder / "study.toml").write_text('data = ["../archive", "data"]\n')
    page("add", (RAW / "ethanol_water_lai2014.csv").read_bytes(), name="new.csv")
    assert "data/new.csv" in page.files() and not any((page.folder.parent / "archive").iterdir())


def test_whatever_the_lists_offer_is_understood():
    assert jobs.FORMATS.keys() == {*FORMATS, "report"}
    assert all(meant_as(own) for group in understanding.MEANINGS.values() for own in group if own != IGNORE)
    assert all(identify(name).cas for name in choices(None, None)["compounds"])


@pytest.mark.parametrize("sourced", [True, False])
def test_a_corrected_file_under_another_name_is_warned_of(opened, tmp_path, sourced):
    pd.read_csv(KAMIHAMA).drop(columns=[] if sourced else "source").to_csv(
        first := tmp_path / "m.csv", index=False
    )
    added = opened(first)("add", first.read_bytes().replace(b"360.5", b"360.6"), name="m (1).csv")
    assert "repeats points of data/m.csv" in added["remarks"][0]


def test_a_backup_that_the_study_skips_does_not_stand_for_the_file(opened):
    page, content = opened(KAMIHAMA), (RAW / "ethanol_water_lai2014.csv").read_bytes()
    (page.folder / "data" / "lai.csv.bak").write_bytes(content)
    assert page("add", content, name="lai.csv")["remarks"] == [] and len(page.points()) == 37
