"""The cache, `diff`, and runs that are passed over."""

import shutil

import pandas as pd
import pytest
from helpers import KAMIHAMA, RAW, assert_same

import stillroom
from stillroom.pipeline import fitting, inputs

FILES = [KAMIHAMA, RAW / "methanol_water_kurihara1993.csv", RAW / "propan-1-ol_water_cumplido2017.csv"]
NEW = pd.DataFrame(
    {
        "component_1": ["ethanol"],
        "component_2": "water",
        "T_K": 364.5,
        "P_kPa": 101.3,
        "x1": 0.04,
        "y1": 0.3,
        "source": "simulated",
    }
)


def test_a_second_run_refits_nothing_and_gives_the_same_tables(bundled, tmp_path):
    shutil.copytree(bundled.folder.parent, tmp_path / "copy")
    again = stillroom.run(tmp_path / "copy" / "study.toml")
    assert again.refitted == []
    assert_same(again, bundled)


def test_one_new_point_refits_one_system_and_diff_tells_it(tmp_path):
    old = stillroom.fit("nrtl", FILES, out=tmp_path / "out")
    new = stillroom.fit("nrtl", [*FILES, NEW], out=tmp_path / "out")
    assert new.refitted == ["nrtl: ethanol + water"]
    assert_same(new, stillroom.fit("nrtl", [*FILES, NEW]))
    changes = stillroom.diff(old, tmp_path / "out")
    assert (changes.points.change.tolist(), changes.fits.fit.tolist(), changes.unchanged_fits) == (
        ["added"],
        new.refitted,
        2,
    )
    b = [
        r.parameters.query("system == 'ethanol + water' and parameter == 'b' and i == 2").iloc[0]
        for r in (old, new)
    ]
    assert changes.parameters.query("i == 2")["shift"].item() == pytest.approx(
        (b[1].value - b[0].value) / b[0].stderr
    )
    move = changes.predictions.set_index("variable").loc["T"]
    x1 = float(move["at"].split("x1 = ")[1])
    T = [r.predict(system="ethanol + water", P=101300, x1=x1)["T"].item() for r in (old, new)]
    assert move.largest == pytest.approx(abs(T[1] - T[0]), rel=1e-3)
    assert "21 -> 22 points" in changes.summary()
    assert stillroom.diff(new, new).summary() == "No differences."
    assert len(stillroom.fit("nrtl", FILES, fix={"c": 0.4}, out=tmp_path / "out").refitted) == 3


@pytest.mark.slow
def test_diff_of_verdicts_and_of_every_kind_of_fit(bundled, tmp_path, command):
    shutil.copytree(bundled.folder.parent, "copy")
    reject = '[[reject]]\nsource = "{}"\nreason = "r"\n'
    points = (
        bundled.points.query("kind == 'density' and x1 == 0").point.iloc[0],
        bundled.points.query("kind == 'dilute'").point.iloc[-1],
    )
    text = reject.format("Batiu 1999") + "".join(
        reject.replace("source", "point").format(point) for point in points
    )
    (tmp_path / "copy" / "overrides.toml").write_text(text)
    moved = stillroom.diff(bundled, stillroom.run("copy/study.toml")).predictions.fit.str.split(":").str[0]
    assert set(moved) == {"nrtl-0", "tait", "saft", "pc-saft", "simcor"}
    assert command("diff", bundled.folder, "copy/results")[1].count("accepted -> rejected") == 4


def test_a_damaged_cache_is_rebuilt(tmp_path):
    first = stillroom.fit("nrtl", FILES, out=tmp_path / "out")
    first.parameters.assign(value=1.0).to_parquet(tmp_path / "out" / "parameters.parquet")
    (tmp_path / ".out.journal").write_bytes(b"\xff nonsense {")
    assert len(stillroom.fit("nrtl", FILES, out=tmp_path / "out").refitted) == 3
    assert stillroom.load(tmp_path / "out").parameters.value.max() > 100


def test_an_interrupted_run_resumes(tmp_path, monkeypatch):
    work, begun = fitting.work, []

    def interrupted(job):
        begun.append(job.fit)
        if len(begun) == 3:
            raise KeyboardInterrupt
        return work(job)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(fitting, "work", interrupted)
        stillroom.fit("nrtl", FILES, out=tmp_path / "out")
    resumed = stillroom.fit("nrtl", FILES, out=tmp_path / "out")
    assert resumed.refitted == begun[2:]
    assert_same(resumed, stillroom.fit("nrtl", FILES))
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def changed(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


CHANGES = {
    "a value": lambda here: changed(here / "raw" / KAMIHAMA.name, "368.18", "368.28"),
    "a new file": lambda here: shutil.copy(FILES[1], here / "raw"),
    "a file's name": lambda here: (here / "raw" / KAMIHAMA.name).rename(here / "raw" / "other.csv"),
    "an option": lambda here: changed(here / "study.toml", '"nrtl"', '"nrtl"\nobjective = "pressure"'),
    "an override": lambda here: (here / "overrides.toml").write_text(
        f'[[reject]]\npoint = "{stillroom.load(here / "results").points.point[5]}"\nreason = "r"\n'
    ),
    "a table": lambda here: (here / "results" / "parameters.parquet").write_bytes(b""),
}


@pytest.mark.filterwarnings("ignore:.*it is empty")
@pytest.mark.parametrize("change", CHANGES)
def test_a_run_is_passed_over_only_while_nothing_has_changed(tmp_path, monkeypatch, change):
    (tmp_path / "raw").mkdir()
    shutil.copyfile(KAMIHAMA, tmp_path / "raw" / KAMIHAMA.name)
    (tmp_path / "study.toml").write_text('data = ["raw"]\nout = "results"\n[[fit]]\nmodel = "nrtl"\n')
    (tmp_path / "raw" / "empty.csv").touch()
    first = stillroom.run(tmp_path)
    (tmp_path / "results" / "report.html").write_text("as it was")
    with monkeypatch.context() as patch:
        patch.setattr(inputs, "read", None)
        assert_same(stillroom.run(tmp_path), first)
    assert (tmp_path / "results" / "report.html").exists()
    CHANGES[change](tmp_path)
    assert_same(stillroom.run(tmp_path), stillroom.run(tmp_path, out=tmp_path / "fresh"))
    assert_same(stillroom.load(tmp_path / "results"), stillroom.load(tmp_path / "fresh"))
    assert not (tmp_path / "results" / "report.html").exists()
