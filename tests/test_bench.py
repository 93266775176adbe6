"""What the workbench does to a study's files, without a server. Its results must be those of a plain run."""

import base64
import io
import zipfile

import pandas as pd
import pytest
from helpers import DILUTE, KAMIHAMA, RAW, assert_as_run
from workbench import STUDY, SYSTEM

import stillroom
from regress.common import InputError
from stillroom.app.changes.files import Conflict
from stillroom.app.pages.overview import overview


def test_verdicts_refit_as_a_run_does_and_undo_restores_every_byte(opened):
    page = opened(KAMIHAMA, "ethanol_water_liu2012.csv", "ethanol_water_lai2014.csv")
    (page.folder / "overrides.toml").write_bytes(b"# Checked in May\r\n")
    page("run")
    before, points, moved = page.files(), page.points(), []
    first, liu = (
        page("system", system=SYSTEM)["fits"][0],
        points.source[points.source.str.contains("Liu")].iloc[0],
    )
    for verdict in (
        {"action": "reject", "points": list(points.index[3:6])},
        {"action": "accept", "points": [points.index[4]]},
        {"action": "reject", "source": liu},
        {"action": "accept", "source": liu},
        {"action": "withdraw", "source": liu},
    ):
        shown = page("judge", system=SYSTEM, reason='A "reason" # α', view={"system": SYSTEM}, **verdict)[
            "page"
        ]
        assert_as_run(page.folder)
        moved.append(
            "before the last change" in {trace["meta"]["label"] for trace in shown["figure"]["data"]}
        )
    assert [len(page.toml("overrides")[name]) for name in ("accept", "reject")] == [1, 2]
    assert page.files()["overrides.toml"].startswith(b"# Checked in May\r\n")
    assert all(moved[:4])
    for _ in moved:
        page("undo")
    assert page.files() == before
    values = [own["value"] for own in page("system", system=SYSTEM)["fits"][0]["parameters"]]
    assert values == [own["value"] for own in first["parameters"]]


def test_a_point_names_the_one_that_it_lost_to_and_comes_back_when_that_goes(opened):
    page, system = (
        opened("dilute_alcohols_puentes2018.csv", study=STUDY.format("nrtl-0")),
        "propan-1-ol + ethanol + water",
    )
    points = page.points(system)
    lost = points[(points.rule == "point-to-point") & (points.status == "rejected")]
    assert len(lost) and all(f"({points.place[row.rival]})" in row.reason for row in lost.itertuples())
    said = page("judge", action="reject", system=system, points=[lost.rival.iloc[-1]], reason="A slip.")
    assert said["remarks"] == ["As a result, 1 other point came back."]
    assert page.points(system).status[lost.index[-1]] != "rejected"


def test_a_verdict_on_a_source_overrules_a_wider_one_and_yields_to_those_on_points(opened):
    page = opened(KAMIHAMA, "ethanol_water_lai2014.csv")
    text = '[[reject]]\nsource = "lai"  # my note\nsystem = "H2O + EtOH"\nreason = "Scatter."\n'
    (page.folder / "overrides.toml").write_text(text)
    page("run")
    lai = page.points().query("rule == 'override'")
    verdict = {"system": SYSTEM, "source": lai.source.iloc[0], "reason": "No."}
    page("judge", action="reject", system=SYSTEM, points=[lai.index[4]], reason="A slip.")
    said = page("judge", action="accept", **verdict)["remarks"]
    assert said == ["Another verdict of yours still holds for 1 point."]
    assert page.files()["overrides.toml"].decode().startswith(text)
    for rejected in (1, len(lai), 1):
        assert (page.points().status == "rejected").sum() == rejected
        page("judge", action="withdraw", **verdict)
    assert page.files()["overrides.toml"].strip() == b"# my note"


def test_a_verdict_that_cannot_hold_changes_nothing(opened, tmp_path):
    pd.read_csv(KAMIHAMA).replace({"x1": {0.079: 7.9}}).to_csv(tmp_path / "slip.csv", index=False)
    page = opened(tmp_path / "slip.csv")
    before, points = page.files(), page.points()
    for cause, verdict in {
        "give a reason": {"action": "reject", "points": [points.index[0]], "reason": " "},
        "pick points": {"action": "reject", "points": ["p0"], "reason": "r"},
        "cannot be accepted": {"action": "accept", "points": list(points.index), "reason": "r"},
        "given no verdict": {"action": "withdraw", "points": [points.index[0]]},
    }.items():
        with pytest.raises(InputError, match=cause):
            page("judge", system=SYSTEM, **verdict)
    assert page.files() == before


def test_an_edit_from_elsewhere_is_noticed_and_never_overwritten(opened):
    page = opened(KAMIHAMA)
    verdict = {"action": "reject", "system": SYSTEM, "reason": "r", "points": [page.points().index[2]]}
    page("judge", **verdict)
    seen = page.bench.state()["revision"]
    with (page.folder / "overrides.toml").open("a") as file:
        file.write("# typed meanwhile\n")
    edited = page.files()
    assert page.bench.state()["changed"] and not page.bench.state()["current"]
    for question, given in (
        ("judge", verdict | {"revision": seen}),
        ("undo", {}),
        ("export", {"format": "csv"}),
    ):
        with pytest.raises(Conflict):
            page(question, **given)
    assert page.files() == edited
    page("run")
    page("judge", **verdict | {"action": "accept"})
    assert b"# typed meanwhile" in page.files()["overrides.toml"]


def test_an_edited_raw_file_is_read_again(opened):
    page = opened(KAMIHAMA)
    pd.read_csv(KAMIHAMA).replace({"T_K": {360.5: 360.7}}).to_csv(
        page.folder / "data" / KAMIHAMA.name, index=False
    )
    assert page.bench.state()["changed"]
    page("run")
    assert 360.7 in set(page.bench.current().points["T"])
    assert_as_run(page.folder)


def test_a_broken_study_is_told_and_its_old_results_are_not_exported(opened):
    page = opened(KAMIHAMA)
    (page.folder / "study.toml").write_text("data = [")
    page("run")
    assert "not valid TOML" in page.bench.state()["error"] and not page.bench.state()["current"]
    with pytest.raises(Conflict, match="Run the study first"):
        page("export", format="aspen")


def test_a_freed_parameter_keeps_the_entry_and_the_order_of_its_labels(opened):
    entry = 'systems = ["water + ethanol"]\nfix = { c = 0.4, b12 = 700 }\n'
    page = opened(KAMIHAMA, study=STUDY.format("nrtl") + entry)
    page("try", system=SYSTEM, like=f"nrtl: {SYSTEM}", free=["c"])
    values = page.bench.current().parameters.set_index(["fit", "parameter", "i"]).value
    assert values[f"nrtl, free c: {SYSTEM}", "b", 2] == values[f"nrtl: {SYSTEM}", "b", 2] == 700
    assert values[f"nrtl, free c: {SYSTEM}", "c", 1] != values[f"nrtl: {SYSTEM}", "c", 1] == 0.4
    page("try", system=SYSTEM, model="nrtl")
    with pytest.raises(InputError, match='just that fit, as "nrtl 2"'):
        page("try", system=SYSTEM, model="nrtl")
    page("remove", system=SYSTEM, fit=f"nrtl, free c: {SYSTEM}")
    assert [own["label"] for own in page("system", system=SYSTEM)["fits"]] == ["nrtl", "nrtl 2"]
    assert page.files()["study.toml"].decode().startswith(STUDY.format("nrtl") + entry)
    assert_as_run(page.folder)


def test_a_trial_that_the_study_refuses_is_taken_back(opened):
    page = opened(KAMIHAMA)
    before = page.files()
    with pytest.raises(InputError, match=r"(?s)no data for tait.*Nothing was changed"):
        page("try", system=SYSTEM, model="tait")
    assert page.files() == before and page.bench.state()["current"] and not page.bench.state()["undo"]


@pytest.mark.parametrize("system", ["propan-1-ol", "propan-1-ol + ethanol + water"])
def test_a_verdict_on_a_source_reaches_no_other_system(opened, tmp_path, system):
    dilute = pd.read_csv(DILUTE).query("compound == 'propan-1-ol'").assign(source="simulated")
    T = [330.0, 340.0, 350.0]
    pure = pd.DataFrame(
        {"compound": "propan-1-ol", "T_K": T, "P_kPa": [17.3, 28.3, 44.9], "source": "simulated"}
    )
    dilute.to_csv(tmp_path / "a.csv", index=False), pure.to_csv(tmp_path / "b.csv", index=False)
    page = opened(tmp_path / "a.csv", tmp_path / "b.csv", study='data = ["data"]\n')
    page("judge", action="reject", system=system, source="simulated", reason="r")
    assert len(page.toml("overrides")["reject"]) == 1
    points = page.bench.current().points
    assert ((points.rule == "override") == (points.system == system)).all()


def test_a_copy_that_takes_a_rejected_points_place_is_told(opened, tmp_path):
    pd.read_csv(KAMIHAMA).assign(source="Z").to_csv(tmp_path / "z.csv", index=False)
    page = opened(KAMIHAMA, tmp_path / "z.csv")
    original = page.points().query("rule == ''").index[3]
    said = page("judge", action="reject", system=SYSTEM, points=[original], reason="r")["remarks"]
    assert said == ["Mind that a copy of these data now counts in their place."]


def test_a_suggestion_that_cannot_be_made_does_not_keep_the_page_from_showing(opened):
    page = opened(KAMIHAMA)
    view, source = {"system": SYSTEM, "suggest": {}}, page.points().source.iloc[0]
    shown = page("judge", action="reject", system=SYSTEM, source=source, reason="r", view=view)["page"]
    assert shown["fits"][0]["status"] == "failed" and {row["status"] for row in shown["points"]["rows"]} == {
        "rejected"
    }


def test_an_old_curve_is_not_drawn_against_another_baseline(opened):
    page = opened(
        next(RAW.glob("vapor_pressure_*vilas*.csv")), study=STUDY.format("antoine") + 'systems = "eugenol"\n'
    )
    points = page.bench.current().points.query("system == 'eugenol' and kind == 'vapor_pressure'")
    page("judge", action="reject", system="eugenol", points=[points.point[points["T"].idxmax()]], reason="r")
    for title, wanted in (("Vapour pressure: arc and deviations", False), ("Vapour pressure", True)):
        traces = page("system", system="eugenol", diagram=title)["figure"]["data"]
        assert any(own["meta"]["label"] == "before the last change" for own in traces) == wanted


def test_an_export_holds_just_what_was_chosen(opened):
    page = opened(KAMIHAMA, study=STUDY.format("nrtl") + '[[fit]]\nmodel = "auto"\n')
    assert page("export", format="csv", model="nrtl")["fits"] == [f"nrtl: {SYSTEM}"]
    with pytest.raises(InputError, match="no fit to export"):
        page("export", format="csv", system="ethanol")
    assert any(
        text.startswith(f"Left out, auto: {SYSTEM}: ") for text in page("export", format="aspen")["warnings"]
    )


def test_an_export_is_the_commands_own_with_its_warnings(opened, tmp_path):
    page = opened("ethanol_water_liu2012.csv")
    found = page("export", format="aspen", system=SYSTEM)
    stillroom.load(page.folder / "results").export("aspen", tmp_path / "a.inp")
    assert base64.b64decode(found["content"]) == (tmp_path / "a.inp").read_bytes()
    assert any("consistency" in text for text in found["warnings"])
    found = page("export", format="dwsim")
    assert len(zipfile.ZipFile(io.BytesIO(base64.b64decode(found["content"]))).namelist()) > 1
    assert any(text.startswith("To do in DWSIM") for text in found["warnings"])
    assert b"<img" in base64.b64decode(page("export", format="report")["content"])


def test_suggestions_take_their_range_in_the_units_that_are_shown(opened):
    page = opened(KAMIHAMA, study=STUDY.format("auto"))
    view = {
        "units": {"temperature": "degC"},
        "suggest": {"T": [20, 120]},
        "diagram": "Suggested measurements",
    }
    traces = page("system", system=SYSTEM, **view)["figure"]["data"]
    stars = next(own for own in traces if own["meta"]["label"] == "suggested measurement")
    expected = page.bench.current().suggest(T=[293.15, 393.15])
    assert stars["x"] == expected.x1.tolist() and stars["y"] == pytest.approx(
        (expected["T"] - 273.15).tolist()
    )


def test_the_overview_has_the_gravest_first(bundled):
    found = overview(bundled)
    severities = [own["severity"] for own in found["attention"]]
    assert (
        severities == sorted(severities, key=["error", "warning", "note"].index) and len({*severities}) == 3
    )
    leading = next(own for own in found["systems"] if own["name"] == SYSTEM)["fits"][0]
    assert (
        leading["expected_error_percent"]
        == bundled.fits.set_index("fit").expected_error_percent[leading["fit"]]
    )
