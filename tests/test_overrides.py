import re

import pandas as pd
import pytest
from helpers import DILUTE

import stillroom


@pytest.fixture
def curate(tmp_path):
    def call(text, data=DILUTE):
        (tmp_path / "overrides.toml").write_text(text)
        return stillroom.curate(data, overrides=tmp_path / "overrides.toml").points.set_index("row")

    return call


def test_point_ids_never_change(curate):
    # Users' override files hold these.
    assert curate("").point[[2, 15]].tolist() == ["pfff5ed4539", "p44be15709c"]


def test_an_accepted_point_keeps_the_rules_verdict_on_record(curate):
    point = curate('[[accept]]\npoint = "p44be15709c"\nreason = "Checked."').loc[15]
    assert (point.status, point.rule, point.reason) == ("accepted", "override", "Checked.")
    assert (point.overruled_status, point.overruled_rule) == ("rejected", "trend")
    assert "breaks the falling trend" in point.overruled_reason


def test_rejecting_the_winner_of_a_pair_brings_back_the_loser(curate):
    before = curate("")
    assert before.status[[6, 7]].tolist() == ["accepted", "rejected"]
    after = curate(f'[[reject]]\npoint = "{before.point[6]}"\nreason = "As the paper."')
    assert after.status[[6, 7]].tolist() == ["rejected", "accepted"]


def test_a_source_in_one_system_with_one_point_excepted(curate):
    points = curate(
        f'[[accept]]\npoint = "{curate("").point[62]}"\nreason = "r"\n'
        '[[reject]]\nsource = "Williams"\nsystem = "1-propanol + ethanol + water"\nreason = "r"'
    )
    assert points.status[points.rule == "override"].to_dict() == {62: "accepted", 63: "rejected"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[[accept]]\npoint = "p44be15709c"', "accept 1, reason: this key is required"),
        ('[[accept]]\npoint = "p44be15709c"\nreason = " "', "the reason is empty"),
        ('[[accept]]\nreason = "r"', "either a point or a source"),
        ('[[reject]]\npoint = "p0"\nreason = "r"', 'reject 1: the point "p0" matches nothing'),
        ('[[reject]]\nsource = "Wiliams 1962"\nreason = "r"', "matches nothing"),
        ('[[reject]]\nsource = "Puentes"\nreason = "r"', "is part of 4 sources"),
        (
            '[[reject]]\nsource = "Athes"\nsystem = "methanol + water"\nreason = "r"',
            "matches nothing in the system",
        ),
        (
            '[[reject]]\nsource = "Athes"\nreason = "r"\n[[accept]]\nsource = "Athes"\nreason = "r"',
            "contradicts",
        ),
    ],
)
def test_a_bad_override_is_an_error(curate, text, words):
    with pytest.raises(stillroom.InputError, match=re.escape(words)):
        curate(text)


def test_an_impossible_row_cannot_be_accepted(curate, tmp_path):
    (tmp_path / "a.csv").write_text(DILUTE.read_text().replace("77.62", "-77.62"))
    point = curate("", tmp_path / "a.csv").point[2]
    with pytest.raises(stillroom.InputError, match="cannot be accepted"):
        curate(f'[[accept]]\npoint = "{point}"\nreason = "r"', tmp_path / "a.csv")
    assert curate('[[accept]]\nsource = "higher"\nreason = "r"', tmp_path / "a.csv").rule[2] == "impossible"


def test_a_row_that_cannot_be_read_shows_no_mass_fraction_as_a_mole_fraction():
    """Its id, which an override may hold, is still made of what was read."""
    table = pd.DataFrame(
        {"T/K": 353.0, "P/kPa": 101.3, "x1/wt%": [71.89, 71.89], "y1/wt%": ["82.1", "82,1O"]}
    )
    points = stillroom.curate(table, components=["ethanol", "water"]).points
    assert points.x1[0] == pytest.approx(0.5, abs=1e-3) and points[["x1", "x2"]].iloc[1].isna().all()
    assert points["T"][1] == 353.0 and points.point[1] == "p0dd0eb8998"


def test_a_henry_constant_that_cannot_be_converted_is_not_shown():
    table = pd.DataFrame({"T/K": [298.15, None, 700.0], "Hcp/(M/atm)": 27.0})
    henry = stillroom.curate(table.assign(solute="acetone", solvent="water")).points.henry
    assert henry[0] == pytest.approx(101325 * 55.34 / 27, rel=1e-3) and henry[1:].isna().all()
