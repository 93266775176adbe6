"""The fits, against published results and simulated data."""

import numpy as np
import pandas as pd
import pytest
from helpers import (
    DILUTE,
    EXPECTED,
    KAMIHAMA,
    RAW,
    bubble,
    findings,
    message,
    nrtl_gammas,
    run_study,
    simulated_binary,
    statistic,
    values,
)

import stillroom
from regress.core import Compound, FitError
from regress.equilibrium.saturation import choose
from regress.equilibrium.solvent import PUBLISHED as SOLVENT
from regress.fits.activity import search

METHANOL = [RAW / f"methanol_{name}_kurihara1993.csv" for name in ("ethanol", "water")]
TERNARY = RAW / "ternary_methanol_ethanol_water_kurihara1993.csv"
ACETIC = RAW / "acetic-acid_water_sebastiani1967.csv"


def as_good(found, printed, digits):
    return round(found, digits) <= printed


@pytest.mark.parametrize(
    ("model", "data", "rmse", "aae"),
    [
        ("nrtl", METHANOL[0], 0.04, (0.3, 0.3)),
        ("nrtl", METHANOL[1], 0.11, (0.7, 1.7)),
        ("nrtl-t", TERNARY, 0.32, (1.3, 1.7, 3.2)),
    ],
)
def test_reference_fits(model, data, rmse, aae):
    results = stillroom.fit(model, data, curate=False)
    assert as_good(statistic(results, "T", "rmse"), rmse, 2)
    assert all(as_good(statistic(results, f"K{i}"), limit, 1) for i, limit in enumerate(aae, 1))


def test_binaries_predict_the_ternary():
    table = stillroom.fit("nrtl-b", [*METHANOL, TERNARY]).comparison
    assert set(table.data) == {"binary", "ternary"}
    table = table[table.data == "ternary"].set_index("variable")
    assert as_good(table.rmse["T"], 0.19, 2)
    assert all(as_good(table.aae_percent[f"K{i}"], limit, 1) for i, limit in enumerate((1.6, 2.6, 2.8), 1))


def test_acetic_acid_needs_its_dimers(tmp_path):
    assert as_good(statistic(stillroom.fit("nrtl", ACETIC, curate=False), "T", "rmse"), 1.0, 1)
    text = 'curation.curate = false\ncompounds."acetic acid".dimer = false\nfit.model = "nrtl"'
    assert statistic(run_study(tmp_path, text, ACETIC), "T", "rmse") == pytest.approx(2.5, abs=0.1)


def test_nrtl_0_on_the_papers_rows_gives_table_6():
    kept = pd.read_csv(EXPECTED / "puentes2018_verdicts.csv").paper_rejected_by.isna()
    results = stillroom.fit("nrtl-0", pd.read_csv(DILUTE)[kept], curate=False)
    table = pd.read_csv(EXPECTED / "puentes2018_table6.csv").set_index("cas")
    limits = {"71-23-8": 2.4, "78-83-1": 9.9, "123-51-3": 9.2}
    found = results.volatility.merge(results.fits[["fit", "cas"]]).to_dict("records")
    assert len(found) == 3
    for row in found:
        cas = row["cas"].split(" + ")[0]
        assert row["class"] == table["class"][cas]
        for name in ("alpha_ethanol_max", "alpha_water_max"):
            assert row[name] == pytest.approx(table[name][cas], rel=0.15)
        assert as_good(statistic(results, "alpha_ethanol", fit=row["fit"]), limits[cas], 1)


def test_classes_of_the_bundled_study(bundled):
    classes = bundled.volatility.set_index("fit")["class"]
    assert classes["nrtl-b: acetic acid + ethanol + water"] == "heavy"
    assert classes["nrtl-b: methanol + ethanol + water"] == "intermediary"


@pytest.mark.parametrize("seed", range(8))
def test_parameters_are_recovered_from_simulated_binaries(seed):
    rng = np.random.default_rng(seed)
    b12, b21 = rng.uniform(-350, 700, 2)
    data = simulated_binary(b12, b21, T=330.0 if seed % 2 else None, names=("acetone", "water"))
    data = data.drop(columns="y1") if seed % 4 > 1 else data
    found = values(stillroom.fit("nrtl", data, curate=False))
    assert (found["b12"], found["b21"]) == pytest.approx((b12, b21), abs=1e-3)


def test_a_very_insoluble_pair_gets_the_wider_bounds():
    x = [*np.geomspace(1e-7, 1e-5, 5), *(1 - np.geomspace(1e-4, 5e-3, 5))]
    found = values(stillroom.fit("nrtl", simulated_binary(1300, 3400, x, T=330.0), curate=False))
    assert (found["b12"], found["b21"]) == pytest.approx((1300, 3400), rel=1e-5)


def test_alpha_and_temperature_terms_can_be_freed():
    truth = {"a": [[0, 0.6], [-0.9, 0]], "c": 0.45}
    data = pd.concat(simulated_binary(-100, 900, T=T, **truth) for T in (300.0, 330.0, 360.0))
    found = values(stillroom.fit("nrtl", data, free=["a", "alpha"]))
    wanted = {"a12": 0.6, "a21": -0.9, "b12": -100, "b21": 900, "c12": 0.45, "c21": 0.45}
    assert found == pytest.approx(wanted, rel=1e-5)


def in_solvent(x):
    a = [[0, 0, 0], [0, 0, SOLVENT["a23"]], [0, SOLVENT["a32"], 0]]
    b = [[0, 90, 310], [140, 0, SOLVENT["b23"]], [480, SOLVENT["b32"], 0]]
    return bubble(("acetone", "ethanol", "water"), x, lambda x, T: nrtl_gammas(x, T, b, a), P=101325.0)


def test_nrtl_0_and_nrtl_t_recover_a_simulated_light_compound():
    x_ethanol = np.linspace(0, 1, 15)
    K = np.array([in_solvent(np.array([0, x, 1 - x]))[2] for x in x_ethanol])
    dilute = pd.DataFrame({"compound": "acetone", "P_Pa": 101325, "x_ethanol": x_ethanol, "K": K[:, 0]})
    rows = []
    for x in np.random.default_rng(0).dirichlet([1, 1, 1], 15):
        T, P, k = in_solvent(x)
        rows.append(("water", "acetone", "ethanol", T, P, x[2], x[0], x[2] * k[2], x[0] * k[0]))
    names = ["component_1", "component_2", "component_3", "T_K", "P_Pa", "x1", "x2", "y1", "y2"]
    for model, data in (("nrtl-0", dilute), ("nrtl-t", pd.DataFrame(rows, columns=names))):
        results = stillroom.fit(model, data)
        found = [values(results)[key] for key in ("b12", "b21", "b13", "b31")]
        assert found == pytest.approx([90, 140, 310, 480], abs=0.05)
        assert results.fits.system.item() == "acetone + ethanol + water"
        assert results.volatility["class"].item() == "light"


@pytest.mark.parametrize(
    ("model", "data", "objective"),
    [
        ("nrtl", ACETIC, "relative"),
        ("nrtl", ACETIC, "pressure"),
        ("wilson", ACETIC, "relative"),
        ("uniquac", KAMIHAMA, "pressure"),
        ("nrtl-t", TERNARY, "relative"),
        ("nrtl-b", METHANOL, "pressure"),
        ("nrtl-0", DILUTE, None),
    ],
)
def test_jacobians_equal_finite_differences(model, data, objective, monkeypatch):
    problems = []
    monkeypatch.setattr(search, "solve", lambda problem: problems.append(problem) or 1 / 0)
    stillroom.fit(model, data, objective=objective, free=["a", "c"] if "nrtl" in model else ["a"])
    problem = problems[0]
    trial = np.array([{"a": 0.2, "b": 50.0, "c": 0.35}[p.name] + 0.01 * p.indices[0] for p in problem.free])
    steps = np.diag(1e-5 * trial)
    differences = (problem.evaluate(trial + steps) - problem.evaluate(trial - steps)).T / (2e-5 * trial)
    exact = problem.linearise(trial[None])[1][0]
    assert (np.abs(exact - differences) <= 1e-5 * np.abs(exact).max(axis=0)).all()


def test_either_order_of_components_is_one_system():
    data = pd.read_csv(KAMIHAMA)
    turned = data.assign(component_1="H2O", component_2="EtOH", x1=1 - data.x1, y1=1 - data.y1)
    mixed = stillroom.fit("nrtl", [data[:14], turned[14:]])
    assert mixed.fits.system.item() == "ethanol + water"
    assert values(mixed) == pytest.approx(values(stillroom.fit("nrtl", data)))
    assert values(stillroom.fit("nrtl", turned))["b21"] == pytest.approx(values(mixed)["b12"])


def test_fixed_labels_count_in_the_order_that_the_study_writes(tmp_path):
    text = '[[fit]]\nmodel = "nrtl"\nsystems = "water + ethanol"\nfix = {b12 = 624.867622, b21 = -29.166654, c = 0.2937}'
    row = run_study(tmp_path, text, KAMIHAMA).predict(T=343.15, x1=0.252).iloc[0]
    assert (row.gamma1, row.gamma2) == pytest.approx((1.985383, 1.146381), abs=1e-6)


def test_the_solvent_pair_can_be_replaced(tmp_path):
    text = '[solvent]\nb23 = -29.2\nb32 = 624.9\nc23 = 0.2937\n[[fit]]\nmodel = "nrtl-t"'
    results = run_study(tmp_path, text, TERNARY)
    assert {key: values(results)[key] for key in ("a23", "b32", "c32")} == {
        "a23": 0,
        "b32": 624.9,
        "c32": 0.2937,
    }
    assert values(results)["b13"] != pytest.approx(values(stillroom.fit("nrtl-t", TERNARY))["b13"], abs=1)


ANTOINE = """
[[fit]]
model = "nrtl"
[compounds.water.vapor_pressure]
equation = "antoine"
coefficients = {A = 8.07131, B = 1730.63, C = 233.426}
P_unit = "mmHg"
T_unit = "degC"
log = "log10"
T_min_K = 274
T_max_K = 360
"""


def test_the_users_vapour_pressure_comes_first_and_its_range_is_watched(tmp_path):
    results = run_study(tmp_path, ANTOINE, KAMIHAMA)
    assert "water: the study file; antoine" in results.fits.vapor_pressures.item()
    assert "vapour pressure of water (the study file) holds from 274.0 to 360.0 K" in message(results)
    wanted = 10 ** (8.07131 - 1730.63 / (60 + 233.426)) * 101325 / 760
    assert results.predict(T=333.15, x1=0).P.item() == pytest.approx(wanted, rel=1e-10)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (lambda: simulated_binary()[:3], {}, "too few points to trust"),
        (lambda: pd.concat([simulated_binary()[:1]] * 6), {}, "with no standard error"),
        (lambda: simulated_binary(), {"fix": {"c": -0.1}}, "outside its sensible range"),
        (lambda: simulated_binary(T=450.0), {}, "too high for an ideal vapour"),
        (lambda: RAW / "butan-1-ol_water_lladosa2008_Tx.csv", {}, "liquid split inside the data's range"),
        (lambda: simulated_binary(T=330.0), {"free": ["a"]}, "undetermined by these data"),
        (lambda: simulated_binary(300, 500, c=0.95), {"free": ["c"]}, "c12 is at its bound"),
        (
            lambda: simulated_binary(x=np.linspace(0, 1, 9)).assign(component_1="methanol"),
            {},
            "off the pure end",
        ),
        (lambda: RAW / "ethanol_acetic-acid_zhu2013.csv", {}, "poor fit"),
    ],
)
def test_a_doubtful_fit_says_so(data, options, words):
    results = stillroom.fit("nrtl", data(), **options)
    assert results.fits.status.item() == "warning"
    assert words in message(results)


def test_a_rival_minimum_is_a_warning_only_if_it_predicts_otherwise():
    assert findings(stillroom.fit("nrtl", METHANOL[0]))["rival-minimum"] == "note"
    dilute = stillroom.fit("nrtl-0", DILUTE, systems=["3-methylbutan-1-ol"], pair_reference="max")
    assert findings(dilute)["rival-minimum"] == "warning"


def test_a_sound_fit_has_no_warning():
    results = stillroom.fit("nrtl", RAW / "ethanol_water_lai2014.csv")
    assert (results.fits.status.item(), message(results)) == ("ok", "")
    assert np.isfinite(results.residuals.calculated).all()


def test_a_failed_fit_says_why_and_stops_no_other():
    good = pd.read_csv(KAMIHAMA)
    others = [good.assign(component_1=name) for name in ("unheard-of oil", "methane")]
    fits = stillroom.fit(
        "nrtl", [good, *others, good[:1].assign(component_1="acetone").drop(columns="y1")]
    ).fits
    fits = fits.set_index("system")
    assert fits.status["ethanol + water"] == "ok"
    for name, words in (
        ("unheard-of oil", "no vapour pressure"),
        ("methane", "supercritical"),
        ("acetone", "too few"),
    ):
        assert fits.status[f"{name} + water"] == "failed"
        assert words in fits.message[f"{name} + water"]


def test_nrtl_b_names_the_missing_binary():
    assert "no data for methanol + ethanol" in message(stillroom.fit("nrtl-b", METHANOL[1]))


def test_predictions_repeat_the_fit_and_mark_extrapolation():
    results = stillroom.fit("nrtl", KAMIHAMA)
    fitted = results.residuals[results.residuals.variable == "T"].merge(results.points)
    predicted = results.predict(P=101300, x1=fitted.x1)
    np.testing.assert_allclose(predicted["T"], fitted.calculated, rtol=1e-10)
    assert (predicted.note == "").all()
    assert (predicted.T_stderr > 0).all()
    assert "T outside the data" in results.predict(T=300, x1=0.5).note.item()


def test_a_fit_warns_of_a_mistyped_temperature():
    data = pd.read_csv(RAW / "ethanol_water_kurihara1993.csv")
    data.loc[5, "T_K"] += 6
    results = stillroom.fit("nrtl", data, skip_rules=["outlier"])
    assert "1 point flagged as breaking a trend" in results.fits.message.item()
    assert stillroom.curate(data).audit(status="rejected").row.tolist() == [7]


def test_end_points_are_judged_source_by_source():
    sound = simulated_binary(x=[0.3, 0.6, 1.0], T=330.0)
    high = sound.assign(P_Pa=sound.P_Pa / 0.95, source="high")
    results = stillroom.fit("nrtl", [sound, high], fix={"b12": -29.0, "b21": 625.0}, curate=False)
    told = "ethanol is -5 % off the pure end points of high, but within 3 % of those of simulated"
    assert told in results.fits.message.item()


def test_an_unknown_compound_can_be_named_by_its_cas_number():
    with pytest.raises(FitError, match="give it cas = "):
        choose(Compound("oil 7"), 350, 390)
