"""The curation rules, against the paper's verdicts and planted faults."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from helpers import DILUTE, EXPECTED, KAMIHAMA, RAW, rejected_rows, simulated_binary

import stillroom
from curation.rules.monotone import Path
from curation.series import FALLING, PEAK, RISING, VALLEY

EXACT = simulated_binary(x=np.linspace(0.02, 0.98, 25))


@pytest.mark.parametrize(("reference", "exceptions"), [("max", 1), ("min", 7)])
def test_pair_verdicts_of_table_s1(reference, exceptions):
    table = pd.read_csv(EXPECTED / "puentes2018_tableS1.csv")
    results = stillroom.curate(DILUTE, pair_reference=reference)
    of_pairs = results.points.point[results.points.source.str.contains("Table S1")]
    pairs = results.pairs[results.pairs.point_1.isin(of_pairs) & results.pairs.point_2.isin(of_pairs)]
    agree = pairs.groupby([pairs.system.str.split(" + ", regex=False).str[0], "at"]).agree.all()
    assert len(agree) == 38
    wrong = [
        (row.compound, row.x_ethanol)
        for row in table.itertuples()
        if agree.get((row.compound, f"x_ethanol = {row.x_ethanol:g}"), row.verdict == "accepted")
        != (row.verdict == "accepted")
    ]
    assert len(wrong) == exceptions
    assert ("3-methylbutan-1-ol", 1.0) in wrong
    kept = set(results.points.point[results.points.status != "rejected"])
    assert not any({p.point_1, p.point_2} <= kept for p in results.pairs.itertuples() if not p.agree)


@pytest.mark.parametrize(("reference", "found", "others"), [("max", 11, 4), ("min", 10, 11)])
def test_the_documented_agreement_with_the_papers_rejections(reference, found, others):
    paper = pd.read_csv(EXPECTED / "puentes2018_verdicts.csv").paper_rejected_by.notna()
    ours = stillroom.curate(DILUTE, pair_reference=reference).points.status == "rejected"
    assert (paper.sum(), (ours & paper).sum(), (ours & ~paper).sum()) == (15, found, others)


def test_k_over_alpha_catches_williams_and_the_misprint():
    points = stillroom.curate(DILUTE).audit(rule="k-alpha")
    assert points.source.str.contains("Williams").sum() == 7
    assert points.status[points.x_ethanol == 0.2].tolist() == ["flagged", "flagged"]


def test_good_isobars_lose_no_point_among_all_the_others(bundled):
    good = bundled.points[bundled.points.source.str.contains("Kamihama|Lai, Lin")]
    assert len(good) == 37
    assert (good.status == "accepted").all()


def noisy(rng, source, shift=0.0, offset=0.0):
    data = simulated_binary(x=np.linspace(0.02, 0.95, 22) + shift)
    y = data.y1 + offset + rng.normal(0, 0.003, len(data))
    return data.assign(y1=y.clip(0, 1), T_K=data.T_K + rng.normal(0, 0.08, len(data)), source=source)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("variable", ["y1", "T_K"])
def test_planted_faults_in_binaries_are_found_and_only_they(seed, variable):
    rng = np.random.default_rng(seed)
    data = pd.concat([noisy(rng, "A"), noisy(rng, "B", 0.02, 0.01)], ignore_index=True)
    data = data if variable == "y1" else data.drop(columns="y1")
    assert rejected_rows(stillroom.curate(data)) == []
    planted = sorted([rng.integers(5, 9), 22 + rng.integers(11, 14)])
    data.loc[planted, variable] += rng.choice([-1, 1], 2) * (0.2 if variable == "y1" else 6)
    results = stillroom.curate(data)
    assert rejected_rows(results) == planted
    assert set(results.points.rule[planted]) == {"trend"}


@pytest.mark.parametrize("seed", range(12))
def test_planted_faults_at_high_dilution_are_found_and_only_they(seed):
    rng = np.random.default_rng(seed)
    x = np.tile(np.linspace(0, 1, 21), 2)
    alpha = np.exp([-1.0, 0.0, 0.7][seed % 3] * x + rng.normal(0, 0.02, 42)) * np.repeat([1, 1.06], 21)
    data = pd.DataFrame({"compound": "hexanal", "P_kPa": 101.3, "x_ethanol": x, "alpha_ethanol": alpha})
    data["source"] = np.repeat(["A", "B"], 21)
    assert rejected_rows(stillroom.curate(data)) == []
    planted = sorted([rng.integers(3, 8), 21 + rng.integers(11, 18)])
    data.loc[planted, "alpha_ethanol"] *= rng.choice([0.5, 2.0], 2)
    assert rejected_rows(stillroom.curate(data)) == planted


@pytest.mark.parametrize("seed", range(4))
def test_verdicts_and_ids_do_not_depend_on_row_order_or_on_other_rows(seed):
    data = pd.read_csv(DILUTE)
    shuffled = pd.concat([data, data[:5].assign(compound="hexanal")]).sample(frac=1, random_state=seed)
    before, after = (
        stillroom.curate(d).points.set_index("point")[["status", "rule"]] for d in (data, shuffled)
    )
    pd.testing.assert_frame_equal(after.loc[before.index], before)


@pytest.mark.parametrize("seed", range(40))
def test_the_trend_rule_drops_no_more_than_brute_force(seed):
    rng = np.random.default_rng(seed)
    x, n = np.sort(rng.integers(0, 12, 9)), 9
    path = Path(x - 0.1, x + 0.1, rng.normal(size=n), rng.uniform(0, 0.3, n), rng.integers(0, 2, n), 0.2)
    shapes = (RISING, FALLING) if seed % 2 else (PEAK, VALLEY)

    def monotonic(members, sign):
        members = np.array(members, int)
        return not (path.excess(members[:, None], members[None], sign) > 0).any()

    def follows(kept):
        turns = [len(kept)] if seed % 2 else range(len(kept) + 1)
        return any(monotonic(kept[:k], s) and monotonic(kept[k:], -s) for k in turns for s in (1, -1))

    most = max(k for k in range(n + 1) if any(map(follows, combinations(range(n), k))))
    dropped = {k for k, _, _ in path.cheapest(shapes, np.ones(n, int)).dropped}
    assert len(dropped) == n - most
    assert follows([k for k in range(n) if k not in dropped])


def test_a_stated_uncertainty_replaces_the_default_tolerance():
    def lost(data):
        return rejected_rows(stillroom.curate(data, skip_rules=["outlier"]))

    data = EXACT.copy()
    data.loc[8, "y1"] += 0.032
    assert lost(data) == []
    assert lost(data.assign(u_y1=0.001)) == [8]
    data.loc[8, "y1"] += 0.1
    assert lost(data) == [8]
    assert rejected_rows(stillroom.curate(data.assign(u_y1=0.05))) == []


def test_isobars_at_different_pressures_are_judged_apart():
    assert (
        rejected_rows(
            stillroom.curate([EXACT.drop(columns="y1"), simulated_binary(P=2e4).drop(columns="y1")])
        )
        == []
    )


def rival(row, source, factor, data=EXACT, **changes):
    return data.loc[[row]].assign(source=source, y1=lambda d: d.y1 * factor, **changes)


def test_the_pair_rule_needs_other_sources_the_same_place_and_20_percent():
    def lost(extra):
        return stillroom.curate([EXACT, extra], skip_rules=["outlier"]).audit(status="rejected")

    found = lost(rival(0, "B", 0.7))
    assert (found.source.item(), found.rule.item()) == ("B", "point-to-point")
    assert "42.86 % (limit 20 %)" in found.reason.item()
    assert "DataFrame 1, row 2" in found.reason.item()
    assert lost(rival(0, "B", 0.85)).empty
    assert lost(rival(0, "simulated", 0.7)).empty
    assert lost(rival(0, "B", 0.7, x1=0.018)).empty
    assert lost(rival(0, "B", 0.7, P_Pa=9e4)).empty
    assert len(lost(rival(0, "B", 0.7, x1=0.019))) == 1


def test_a_cluster_keeps_those_that_agree():
    results = stillroom.curate([EXACT, rival(0, "B", 1.03), rival(0, "C", 0.6), rival(0, "D", 1.45)])
    assert sorted(results.audit(status="rejected").source) == ["C", "D"]


def test_two_lone_points_that_disagree_are_flagged_not_guessed():
    assert stillroom.curate([rival(0, "A", 1), rival(0, "B", 0.7)]).points.status.tolist() == ["flagged"] * 2


def test_the_pair_rule_covers_ternaries():
    data = pd.read_csv(RAW / "ternary_methanol_ethanol_water_kurihara1993.csv")
    for row in (5, 12, 20):
        lost = stillroom.curate([data, rival(row, "B", 0.7, data)]).audit(status="rejected")
        assert (lost.source.item(), lost.rule.item()) == ("B", "point-to-point")


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("x1", 1.2, "x1 = 1.2 is outside 0 to 1"),
        ("y1", -0.1, "y1 = -0.1 is outside 0 to 1"),
        ("x1", None, "x1 is missing"),
        ("T_K", None, "T is missing"),
        ("P_kPa", -3, "P = -3 kPa is not above zero"),
        ("T_K", "35x.2", "not a number"),
        ("T_K", np.inf, "not a number"),
        ("x1", 0, "over a liquid with x1 = 0"),
        ("component_1", None, "name is missing"),
        ("component_1", "H2O", "named twice"),
    ],
)
def test_an_impossible_value_costs_only_its_row(column, value, words):
    data = pd.read_csv(KAMIHAMA).astype(object)
    data.loc[4, column] = value
    results = stillroom.fit("nrtl", data, curate=False)
    assert len(results.points) == len(data)
    assert rejected_rows(results) == [4]
    assert words in results.points.reason[4]
    assert results.fits.set_index("system").n["ethanol + water"] == len(data) - 1


def test_a_repeated_row_is_flagged_and_fitted():
    results = stillroom.fit("nrtl", pd.concat([EXACT, EXACT[3:4]]))
    assert results.audit()[["row", "status", "rule"]].to_numpy().tolist() == [[27, "flagged", "repeated"]]
    assert results.points.point.is_unique
    assert results.fits.n.item() == 26


def test_barometric_drift_is_one_isobar():
    data = EXACT.assign(P_Pa=np.linspace(99e3, 102.5e3, 25))
    data.loc[12, "y1"] = 0.2
    results = stillroom.curate(data)
    assert (len(results.datasets), rejected_rows(results)) == (1, [12])


def test_a_spike_does_not_pass_for_the_azeotrope():
    data = EXACT.copy()
    data.loc[22, "T_K"] = 78.3
    results = stillroom.fit("nrtl", data)
    assert rejected_rows(results) == [22]
    assert results.fits.status.item() == "ok"
    assert results.points.point[22] in stillroom.fit("nrtl", data, curate=False).fits.message.item()


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("column", ["T_K", "P_Pa"])
def test_a_slip_beside_a_steep_end_does_not_pass_for_a_turn_at_the_cost_of_that_end(column, mirrored):
    x = [0.008, 0.023, 0.03, 0.054, 0.09, 0.18, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7]
    data = simulated_binary(x=x, T=330.0 if column == "P_Pa" else None).drop(columns="y1")
    data.loc[2, column] = data[column][1] * (1.0025 if column == "T_K" else 0.97)
    if mirrored:
        data = data.assign(component_1="water", component_2="ethanol", x1=1 - data.x1)
    assert rejected_rows(stillroom.curate(data, skip_rules=["outlier"])) == [2]


def test_y_typed_as_zero_is_flagged_and_does_not_bend_the_fit():
    data = EXACT.copy()
    data.loc[0, "y1"] = 0
    results = stillroom.fit("nrtl", data)
    assert results.audit()[["row", "rule"]].to_numpy().tolist() == [[2, "implausible"]]
    assert results.parameters.query("parameter == 'b'").value.tolist() == pytest.approx([-29, 625])
