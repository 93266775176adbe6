"""Three components and more: fitted together with their binaries, with pairs held, or joined."""

import json
from itertools import combinations

import numpy as np
import pytest
import thermo
from helpers import RAW, bubble, findings, nrtl_gammas, run_study, said, statistic, values
from simulated_liquids import boiling

import stillroom

NAMES = ("acetone", "methanol", "ethanol", "water")
B = np.array([[0, 90, 40, 330], [110, 0, 120, -130], [170, 230, 0, -40], [440, 430, 640, 0]], float)
TERNARY = "acetone + methanol + water"


def isobar(*places, count=12):
    names, b = [NAMES[k] for k in places], B[np.ix_(places, places)]
    liquids = np.random.default_rng(places).dirichlet([1.5] * len(places), count)
    return boiling(names, lambda x, T: nrtl_gammas(x, T, b), liquids)


def expected(*places):
    return {f"b{i + 1}{j + 1}": own for (i, j), own in np.ndenumerate(B[np.ix_(places, places)]) if i != j}


def b_of(results, fit):
    return {name: value for name, value in values(results, fit).items() if name[0] == "b"}


@pytest.mark.parametrize("places", [(0, 1, 3), (3, 0, 2, 1)])
def test_vle_of_any_compounds_gives_back_its_parameters(places):
    results = stillroom.fit("nrtl", isobar(*places, count=24))
    assert b_of(results, None) == pytest.approx(expected(*places), abs=0.1)
    x = np.arange(1, len(places) + 1) / sum(range(len(places) + 1))
    T, _, K = bubble(
        [NAMES[k] for k in places], x, lambda x, T: nrtl_gammas(x, T, B[np.ix_(places, places)]), P=9e4
    )
    found = results.predict(P=9e4, **{f"x{i + 1}": own for i, own in enumerate(x[:-1])}).iloc[0]
    assert [found["T"], *(found[f"y{i + 1}"] for i in range(len(x)))] == pytest.approx([T, *K * x], rel=1e-5)
    dew = results.predict(P=9e4, **{f"y{i + 1}": own for i, own in enumerate(K * x)}).iloc[0]
    assert [dew["T"], *(dew[f"x{i + 1}"] for i in range(len(x)))] == pytest.approx([T, *x], rel=1e-4)


def test_a_ternary_is_fitted_with_its_binaries_in_any_order():
    results = stillroom.fit("nrtl", [isobar(0, 1, 3, count=3), isobar(3, 0), isobar(1, 3), isobar(2, 3)])
    fits = results.fits.set_index("system")
    assert (len(fits), fits.n[TERNARY]) == (4, 27)
    assert b_of(results, fits.fit[TERNARY]) == pytest.approx(expected(0, 1, 3), abs=0.1)


def test_large_binaries_do_not_hide_a_poorly_fitted_ternary():
    ternary = isobar(0, 1, 3, count=4)
    binaries = [isobar(*pair, count=20) for pair in ((0, 1), (0, 3), (1, 3))]
    results = stillroom.fit("nrtl", [ternary.assign(P_Pa=1.12 * ternary.P_Pa), *binaries])
    assert statistic(results, "P", "aae_percent", f"nrtl: {TERNARY}") < 2
    assert "% in P, at the points of all 3 components" in said(results, f"nrtl: {TERNARY}")


def test_a_held_pair_keeps_its_own_fits_values(tmp_path):
    entries = f"""
    [[fit]]
    model = "nrtl"
    name = "mine"
    systems = ["water + acetone"]
    fix = {{ c = 0.47 }}
    [[fit]]
    model = "nrtl"
    systems = ["{TERNARY}"]
    hold = ["mine: water + acetone", "methanol + water"]
    """
    results = run_study(tmp_path, entries, isobar(0, 1, 3), isobar(3, 0), isobar(1, 3))
    whole, mine = values(results, f"nrtl: {TERNARY}"), values(results, "mine: water + acetone")
    assert [whole[name] for name in ("b31", "b13", "c13")] == [mine["b12"], mine["b21"], 0.47]
    assert whole["b23"] == values(results, "nrtl: methanol + water")["b12"]
    assert results.ranking.set_index("fit").free[f"nrtl: {TERNARY}"] == "b12 b21"
    assert stillroom.run(tmp_path).refitted == []
    (tmp_path / "study.toml").write_text((tmp_path / "study.toml").read_text().replace("0.47", "0.4"))
    assert stillroom.run(tmp_path).refitted == ["mine: water + acetone", f"nrtl: {TERNARY}"]


def test_binary_fits_join_into_a_mixture_for_predict_and_export(tmp_path):
    data = [isobar(*pair) for pair in combinations(range(4), 2)]
    results = stillroom.fit("nrtl", data, systems=[" + ".join(NAMES)], join=True)
    fit = f"nrtl: {' + '.join(NAMES)}"
    assert b_of(results, fit) == pytest.approx(expected(0, 1, 2, 3), abs=0.01)
    found = results.predict(fit=fit, T=340, x1=0.1, x2=0.2, x3=0.3)
    results.export("thermo", tmp_path / "t.json", fit=fit)
    (entry,) = json.loads((tmp_path / "t.json").read_text())
    theirs = thermo.NRTL(T=340, xs=[0.1, 0.2, 0.3, 0.4], **entry["parameters"]).gammas()
    assert theirs == pytest.approx(found[[f"gamma{i}" for i in "1234"]].to_numpy()[0])
    assert len(results.export("aspen", tmp_path / "a.inp").fits) == 7
    assert stillroom.diff(results, results).summary().startswith("No diff")


def test_a_join_gives_its_options_to_the_binaries():
    data = [isobar(*pair) for pair in combinations((0, 1, 3), 2)]
    results = stillroom.fit("nrtl", data, systems=[TERNARY], join=True, fix={"c": 0.47}, free=["a"])
    joined = values(results, f"nrtl: {TERNARY}")
    assert (joined["c13"], joined["a13"]) == (0.47, values(results, "nrtl: acetone + water")["a12"])
    results = stillroom.fit("uniquac", data, systems=[TERNARY], join=True, fix={"r3": 1.0})
    assert (
        values(results, f"uniquac: {TERNARY}")["r3"]
        == values(results, "uniquac: methanol + water")["r2"]
        == 1
    )


def test_each_joined_pair_keeps_its_own_temperatures(tmp_path):
    """The names only lend their vapour pressures."""
    liquids = [np.array([x, 1 - x]) for x in np.linspace(0.05, 0.95, 9)]
    hot = boiling(("acetone", "water"), lambda x, T: nrtl_gammas(x, T, [[0, 420], [420, 0]]), liquids, P=3e5)
    cold = [
        boiling(("methanol", own), lambda x, T: np.ones(2), liquids, P=2e4) for own in ("acetone", "water")
    ]
    results, fit = stillroom.fit("nrtl", [hot, *cold], systems=[TERNARY], join=True), f"nrtl: {TERNARY}"
    assert "splits acetone + water at 289" in said(results, fit)
    notes = results.predict(fit=fit, T=300, x1=[0.2, 0], x2=0.3).note
    assert notes.str.contains("T outside the data of acetone + water", regex=False).tolist() == [True, False]
    results.export("aspen", tmp_path / "a.inp", fit=fit)
    assert f"{hot.T_K.min():.2f} {hot.T_K.max():.2f}" in (tmp_path / "a.inp").read_text()


@pytest.mark.parametrize("join", [False, True])
def test_a_missing_pair_is_named(join):
    results = stillroom.fit("nrtl", [isobar(0, 3), isobar(1, 3)], systems=[TERNARY], join=join)
    fit = results.fits.set_index("system").loc[TERNARY]
    assert (fit.status, "acetone + methanol" in fit.message) == ("failed", True)


def test_a_joined_mixture_is_judged_on_measurements_of_the_whole():
    names = ("ternary_methanol_ethanol_water", "methanol_ethanol", "methanol_water", "ethanol_water")
    results = stillroom.fit("nrtl", [RAW / f"{name}_kurihara1993.csv" for name in names], join=True)
    fit = "nrtl: methanol + ethanol + water"
    assert results.parameters[results.parameters.fit == fit].fixed.all()
    assert statistic(results, "y1", "n", fit) <= 38
    assert statistic(results, "y1", "rmse", fit) < 0.015
    assert findings(results, fit)["predicted"] == "note"
    assert said(results, fit).count("is held") == 3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"hold": ["ethanol + water"]}, "is no part of"),
        ({"hold": ["acetone + methanol"]}, "no data for"),
        ({"hold": ["best"]}, "no fit has that name"),
        ({"join": True, "systems": ["acetone + water"]}, "three compounds or more"),
        ({"hold": ["acetone + water"], "fix": {"b13": 0}, "systems": [TERNARY]}, 'no parameter "b13"'),
    ],
)
def test_a_wrong_hold_is_refused(options, cause):
    with pytest.raises(stillroom.InputError, match=cause):
        stillroom.fit("nrtl", [isobar(0, 1, 3, count=4), isobar(0, 3, count=4)], **options)


def test_a_remainder_of_rounding_gives_no_k_to_judge():
    data = isobar(0, 1, 3).drop(columns=["x3", "y3"], errors="ignore").round(3)
    data.loc[0, "y2"] = round(0.999 - data.y1[0], 3)
    data.loc[1, "y2"] = round(0.998 - data.y1[1], 3)
    results = stillroom.fit("nrtl", data, fix=expected(0, 1, 3), curate=False)
    assert [statistic(results, name, "n") for name in ("K1", "K2", "K3", "y3")] == [12, 12, 11, 12]
