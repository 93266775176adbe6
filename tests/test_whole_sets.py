"""Data sets that are misread as a whole, and smooth sources that disagree."""

import numpy as np
import pandas as pd
import pytest
from helpers import KAMIHAMA, findings, simulated_binary

import stillroom

TXY = pd.read_csv(KAMIHAMA)
TX = TXY.drop(columns="y1")
WHOLE = {"turned", "by-mass", "offset"}


def by_mass(x):
    return 46.07 * x / (46.07 * x + 18.015 * (1 - x))


FAULTS = [
    ("turned", TX.assign(x1=1 - TX.x1), "look swapped"),
    ("turned", TXY.assign(x1=1 - TXY.x1, y1=1 - TXY.y1), "y1 for y2"),
    ("by-mass", TX.assign(x1=by_mass(TX.x1)), "mass fractions"),
    ("by-mass", TXY.assign(x1=by_mass(TXY.x1), y1=by_mass(TXY.y1)), "mass fractions"),
    ("offset", TX.assign(T_K=TX.T_K + 10), "K too high"),
    ("offset", TX.assign(P_kPa=TX.P_kPa * 1.47), "% too high"),
]


def codes(results):
    return set(results.findings.code[results.findings.severity != "note"])


def mixtures(data):
    return data[(data.x1 > 0) & (data.x1 < 1)]


@pytest.mark.parametrize(("code", "data", "words"), FAULTS)
def test_a_lone_set_is_flagged_with_its_cause_and_no_other(code, data, words):
    results = stillroom.curate(mixtures(data))
    assert codes(results) - {"consistency"} == {code}
    assert (results.points.status == "flagged").all()
    assert results.points.reason.str.contains(words).all()
    assert results.findings.dataset[results.findings.code == code].count() == 1
    assert not codes(stillroom.curate(mixtures(data), skip_rules=[code])) & WHOLE


def test_the_true_set_is_left_alone():
    assert not codes(stillroom.curate(TX)) | codes(stillroom.curate(TXY))


def test_an_offset_is_measured_lowers_the_quality_and_reaches_the_fit():
    results = stillroom.fit("nrtl", mixtures(TX).assign(T_K=lambda d: d.T_K + 10))
    assert float(results.points.reason[0].split("T is ")[1].split()[0]) == pytest.approx(10, abs=1)
    assert results.datasets.quality.item() < stillroom.curate(mixtures(TX)).datasets.quality.item() / 5
    assert findings(results)["offset"] == "warning"


def test_an_estimated_vapor_pressure_accuses_nobody():
    pytest.importorskip("rdkit")
    names = {"component_1": "SMILES=CCC(C)(CC)OCC(F)F", "component_2": "SMILES=CCC(C)(CCC)OCC(F)F"}
    for shift in (0, 20, 40):
        assert not codes(stillroom.curate(TX.assign(**names, T_K=TX.T_K + 40 + shift))) & WHOLE


def test_a_gas_that_lowers_the_pressure_is_turned():
    x = np.linspace(0.1, 0.8, 8)
    data = pd.DataFrame(
        {"component_1": "carbon dioxide", "component_2": "toluene", "T_K": 330, "P_MPa": 9 * x}
    )
    assert not codes(stillroom.curate(data.assign(x1=x)))
    assert codes(stillroom.curate(data.assign(x1=1 - x))) == {"turned"}


def isobar(source, shift=0.0, bend=0.0, count=15):
    data = simulated_binary(x=np.linspace(0, 1, count) ** 1.5).drop(columns="y1")
    return data.assign(source=source, T_K=data.T_K + shift + 4 * bend * data.x1 * (1 - data.x1))


def verdicts(*tables, **options):
    points = stillroom.curate(list(tables), **options).points
    return {source: set(own.status) for source, own in points.groupby("source")}


GOOD, BENT, SHIFTED = isobar("good"), isobar("bent", bend=2.5, count=17), isobar("shifted", shift=3, count=17)
UNKNOWN = {"component_1": "first unknown", "component_2": "second unknown"}


def test_end_points_decide_against_a_whole_source():
    assert verdicts(GOOD, SHIFTED) == {"good": {"accepted"}, "shifted": {"rejected"}}
    reason = stillroom.curate([GOOD, SHIFTED]).audit(rule="source").reason.iloc[0]
    assert "by up to 3" in reason
    assert "pure end points" in reason


def test_without_evidence_both_are_flagged_and_kept_whole():
    pair = GOOD.assign(**UNKNOWN), SHIFTED.assign(**UNKNOWN)
    assert verdicts(*pair) == {"good": {"flagged"}, "shifted": {"flagged"}}
    assert "rejected" in set().union(*verdicts(*pair, skip_rules=["source"]).values())


def test_a_third_source_decides_whatever_the_order():
    tables = [own.assign(**UNKNOWN) for own in (GOOD, BENT, isobar("third", shift=0.2, count=12))]
    turned = [
        own.rename(columns={"component_1": "component_2", "component_2": "component_1"}) for own in tables
    ]
    turned = [own.assign(x1=1 - own.x1)[::-1] for own in turned[::-1]]
    expected = {"good": {"accepted"}, "third": {"accepted"}, "bent": {"rejected"}}
    assert verdicts(*tables) == verdicts(*turned) == expected


def test_a_slip_inside_a_disputed_source_is_still_caught():
    good = GOOD.assign(**UNKNOWN)
    good.loc[8, "T_K"] += 3
    lost = stillroom.curate([good, SHIFTED.assign(**UNKNOWN)]).audit(status="rejected")
    assert lost[["source", "row"]].to_numpy().tolist() == [["good", 10]]


def test_sources_within_the_tolerance_are_not_in_dispute():
    assert "source" not in codes(stillroom.curate([GOOD, isobar("near", shift=0.7, count=17)]))


def test_the_fit_hears_of_a_dispute():
    results = stillroom.fit("nrtl", [GOOD, isobar("bent", bend=2, count=17)])
    assert findings(results)["source"] == "warning"


def test_rejecting_the_winner_brings_back_the_loser(tmp_path):
    (tmp_path / "o.toml").write_text('[[reject]]\nsource = "good"\nreason = "Retracted."')
    assert verdicts(GOOD, SHIFTED, overrides=tmp_path / "o.toml")["shifted"] == {"flagged"}
