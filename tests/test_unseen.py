"""Expected errors, the ranges for another laboratory, and suggestions."""

import numpy as np
import pandas as pd
import pytest
from helpers import KAMIHAMA, RAW, ROOT, run_study, simulated_binary, vapor_pressure

import stillroom
from regress.inference import design
from regress.inference.unseen import Boiling
from stillroom.store.tables import stored

X = np.linspace(0.1, 0.9, 5)


@pytest.fixture(scope="module", params=["auto", "nrtl", "wilson"])
def fitted(request):
    return stillroom.fit(request.param, KAMIHAMA)


@pytest.fixture(scope="module")
def others():
    files = [path for path in RAW.glob("ethanol_water_*.csv") if path != KAMIHAMA]
    return stillroom.curate(files).points.query("kind == 'vle' and 0 < x1 < 1")


def width(frame, name="P"):
    return ((frame[f"{name}_lab_high"] - frame[f"{name}_lab_low"]) / (2 * frame[name])).to_numpy()


def test_other_laboratories_fall_in_the_ranges_which_are_not_wide(fitted, others):
    at_T, at_P = fitted.predict(T=others["T"], x1=others.x1), fitted.predict(P=others.P, x1=others.x1)
    for name, found in (("P", at_T), ("y1", at_T), ("T", at_P)):
        measured = others[name].reset_index(drop=True).dropna()
        inside = measured.between(*(found[f"{name}_lab_{end}"][measured.index] for end in ("low", "high")))
        assert inside.mean() > 0.9
        assert (found[f"{name}_lab_low"] <= found[f"{name}_low"]).all()
    assert np.median(width(at_T)) < 0.08
    real = 100 * np.mean(np.abs(at_T.P / others.P.to_numpy() - 1))
    assert real / 3 < fitted.fits.expected_error_percent.item() < 3 * real


def test_the_ranges_of_T_and_of_P_are_one_and_the_same(fitted):
    """A laboratory that finds pressures too high by some factor finds boiling points too low, and the reverse."""
    at_P = fitted.predict(P=5e4, x1=X)
    at_T = fitted.predict(T=at_P["T"], x1=X)
    for P, T in ((at_T.P_lab_high, at_P.T_lab_low), (at_T.P_lab_low, at_P.T_lab_high)):
        assert fitted.predict(P=5e4 / (P / 5e4), x1=X)["T"].to_numpy() == pytest.approx(T, abs=0.1)


def test_they_widen_away_from_the_data(fitted):
    near, far = (width(fitted.predict(T=T, x1=0.3)).item() for T in (355, 290))
    assert far > 1.2 * near
    rich = stillroom.fit("nrtl", simulated_binary(T=340.0, x=np.linspace(0.7, 0.95, 8)))
    whole = stillroom.fit("nrtl", simulated_binary(T=340.0))
    assert width(rich.predict(T=340, x1=0.1)) > 1.2 * width(whole.predict(T=340, x1=0.1))


def test_they_do_not_jump_where_another_measured_point_becomes_the_nearest():
    cold, hot = simulated_binary(T=330.0, x=0.5 + X / 2), simulated_binary(T=380.0, x=X / 5)
    found = stillroom.fit("auto", [cold, hot], curate=False).predict(T=330, x1=np.linspace(0.1, 0.5, 201))
    assert np.abs(np.diff(np.log(width(found)))).max() < 0.03


def test_they_widen_with_a_doubtful_vapour_pressure(tmp_path):
    study = "[compounds.ethanol]\nTb_K = 351.5\nTc_K = 514\nPc_kPa = 6200\nestimate_vapor_pressure = true\n"
    doubtful, sound = (
        run_study(tmp_path, f'{study}[[fit]]\nmodel = "nrtl"', KAMIHAMA),
        stillroom.fit("nrtl", KAMIHAMA),
    )
    ratio = width(doubtful.predict(T=340, x1=[0, 0.9])) / width(sound.predict(T=340, x1=[0, 0.9]))
    assert ratio[0] < 1.2 < 1.5 < ratio[1]
    assert doubtful.fits.expected_error_percent.item() > sound.fits.expected_error_percent.item()


def test_every_activity_fit_of_the_bundled_study_has_an_expected_error(bundled):
    fits = bundled.fits[bundled.fits.model.isin(["nrtl", "wilson", "uniquac", "nrtl-b", "nrtl-t"])]
    assert fits[fits.P_min.notna()].expected_error_percent.between(0.3, 30).all()
    assert bundled.fits[bundled.fits.model == "tait"].expected_error_percent.isna().all()


def test_an_older_folder_predicts_without_them():
    results = stillroom.load(ROOT / "tests" / "format1" / "stored")
    assert results.fits.expected_error_percent.isna().all()
    assert "P_lab_low" not in results.predict(model="nrtl", T=350)


def test_the_commands_lead_with_the_expected_error(command, tmp_path):
    assert (
        "Expected error in P against another laboratory" in command("fit", "auto", KAMIHAMA, "--out", "r")[1]
    )
    assert "against another laboratory" in command("predict", "r", "--P", "1 atm")[1].splitlines()[0]
    command("export", "r", "--format", "aspen", "--out", "n.inp")
    assert "; auto: ethanol + water\n; expect about" in (tmp_path / "n.inp").read_text()
    status, said, _ = command("suggest", "r", "--T", "20,60 degC", "--count", "2")
    assert (status, said.count("excess enthalpy") + said.count("T, P, x and y")) == (0, 2)
    for words in (["--kind", "density"], ["--count", "0"], ["--x1", "0.3"], ["--T", "300 K", "--P", "1 bar"]):
        assert command("suggest", "r", *words)[0] == 2


def test_a_straight_line_is_best_measured_at_its_ends():
    x = np.linspace(-1, 1, 21)
    slopes = np.array([np.ones(21), x]).T
    picks, left = zip(*design.choose(slopes, 100 * slopes[:, None], np.eye(21, dtype=bool), 2), strict=True)
    assert sorted(picks) == [0, 20]
    assert left[-1] == pytest.approx(np.eye(2) / 20001, abs=1e-9)


def test_suggested_points_lie_where_data_lack_and_narrow_the_fit_as_promised():
    known = simulated_binary(T=340.0, x=np.linspace(0.6, 0.95, 8))
    before = stillroom.fit("auto", known)
    picks = before.suggest(T=340, kinds="vle", count=3)
    assert (picks.x1 < 0.4).all()
    assert picks.gain_percent.is_monotonic_increasing
    after = stillroom.fit(
        "auto", pd.concat([known, simulated_binary(T=340.0, x=picks.x1).assign(source="new")])
    )
    assert after.suggest(T=340).P_before_percent[0] == pytest.approx(picks.P_after_percent.iloc[-1], rel=0.25)
    assert picks.P_after_percent.iloc[-1] < picks.P_before_percent[0] / 2


def test_suggestions_say_what_their_figures_leave_out(fitted):
    assert not fitted.suggest(T=[330, 360]).note[0]
    assert "of the range is left out" in fitted.suggest(P=[1e5, 3e6]).note[0]


def test_suggestions_go_beyond_an_equation_that_is_drawn_through_the_data():
    rows = simulated_binary(T=310.0, x=np.linspace(0, 1, 12)).assign(component_1="product Q")
    results = stillroom.fit("auto", rows)
    with pytest.raises(stillroom.InputError, match="check the unit"):
        results.suggest(T=[60, 100])
    picks = results.suggest(P=101325)
    assert picks["T"].min() > 340
    assert "the vapour pressure of product Q may be" in picks.note[0]
    assert "the fit warns" in picks.note[0]


def test_a_second_source_narrows_them_as_a_mean_of_two_does():
    first = simulated_binary(T=340.0, x=np.linspace(0.04, 0.96, 16))
    second = simulated_binary(T=340.0, x=np.linspace(0.07, 0.93, 15))
    ranges = [
        stillroom.fit("nrtl", pd.concat([first, second.assign(source=name)])).predict(T=340, x1=X)
        for name in ("simulated", "simulated again")
    ]
    one, two = (np.log(own.P_lab_high / own.P).to_numpy() for own in ranges)
    assert two / one == pytest.approx(np.sqrt(1.5 / 2), rel=0.01)


@pytest.mark.parametrize(("b21", "side"), [(450.0, 1), (800.0, -1)])
def test_they_lean_toward_unifac(b21, side):
    """Ethanol + water has b21 of about 625, and UNIFAC knows it."""
    found = stillroom.fit("nrtl", simulated_binary(b21=b21, T=340.0), curate=False).predict(T=340, x1=0.3)
    down, up = np.log([found.P / found.P_lab_low, found.P_lab_high / found.P]).ravel()
    assert side * (up - down) > 0.02


def test_they_are_widest_where_the_data_scatter():
    rows = simulated_binary(T=340.0, x=np.linspace(0.04, 0.96, 24)).drop(columns="y1")
    scatter = 0.05 * (-1) ** np.arange(24)
    left, right = (
        width(
            stillroom.fit(
                "nrtl", rows.assign(P_Pa=rows.P_Pa * np.exp(scatter * noisy)), curate=False
            ).predict(T=340, x1=[0.2, 0.8])
        )
        for noisy in (rows.x1 < 0.4, rows.x1 > 0.6)
    )
    assert min(left[0], right[1]) > 0.05
    assert left[0] > 1.3 * right[0]
    assert right[1] > 1.3 * left[1]


def test_files_that_name_no_source_count_as_one(tmp_path):
    files = [tmp_path / f"{T}.csv" for T in (330, 340)]
    parts = [simulated_binary(T=float(file.stem)) for file in files]
    for file, rows in zip(files, parts, strict=True):
        rows.drop(columns="source").to_csv(file, index=False)
    unnamed, one = (stillroom.fit("nrtl", own).fits.expected_error_percent.item() for own in (files, parts))
    assert unnamed == pytest.approx(one, rel=0.01)


def test_only_pure_points_that_agree_narrow_them():
    rows = simulated_binary(T=340.0, x=np.linspace(0, 1, 12))
    pure = rows.x1.isin([0, 1])
    inputs = rows, rows[~pure], rows.assign(P_Pa=rows.P_Pa * np.where(pure, 1.045, 1))
    right, none, wrong = (
        width(stillroom.fit("nrtl", own, curate=False).predict(T=340, x1=X)) for own in inputs
    )
    assert (right < 0.9 * none).all()
    assert wrong == pytest.approx(none, rel=0.01)


def test_a_lone_point_that_is_met_does_not_hide_the_misfit():
    poor = stillroom.fit("nrtl", RAW / "ethanol_water_liu2012.csv", curate=False)
    met = poor.predict(P=101300, x1=0.55)
    point = simulated_binary(x=[0.55], P=101300.0).assign(T_K=met["T"], y1=met.y1)
    both = stillroom.fit("nrtl", [RAW / "ethanol_water_liu2012.csv", point], curate=False)
    assert both.fits.expected_error_percent.item() > 0.95 * poor.fits.expected_error_percent.item()


def test_far_from_the_measured_compositions_they_are_those_of_no_data():
    dilute = stillroom.fit("auto", simulated_binary(T=340.0, x=np.linspace(0.8, 0.98, 8)))
    unifac = stillroom.fit("unifac", simulated_binary(T=340.0))
    assert width(dilute.predict(T=340, x1=0.2)) > 0.9 * width(unifac.predict(T=340, x1=0.2))
    assert width(dilute.predict(T=340, x1=0.9)) < 0.6 * width(unifac.predict(T=340, x1=0.9))


def test_at_a_pure_end_they_hold_the_true_pressure_of_an_estimate(tmp_path):
    """Ethanol is given a boiling point that is 5 K too high, which makes its pressure 18 % too low."""
    study = "[compounds.ethanol]\nTb_K = 356.5\nTc_K = 514\nPc_kPa = 6200\nestimate_vapor_pressure = true\n"
    rows = simulated_binary(T=350.0, x=np.linspace(0.05, 0.5, 8)).drop(columns="y1")
    found = run_study(tmp_path, f'{study}[[fit]]\nmodel = "nrtl"', rows).predict(T=350, x1=1)
    assert found.P_lab_low.item() < vapor_pressure("ethanol")(350) < found.P_lab_high.item()


def test_beside_a_salt_they_stay_near_or_below_the_solvents_pressure():
    x, water = np.linspace(0.01, 0.09, 8), vapor_pressure("water")(350)
    pair = {"component_1": "sodium chloride", "component_2": "water", "source": "simulated", "T_K": 350.0}
    results = stillroom.fit("auto", pd.DataFrame(pair | {"x1": x, "P_Pa": water * (1 - x) ** 2}))
    found = results.predict(T=350, x1=x)
    assert found.P_lab_high.between(found.P, 1.05 * water).all()
    assert (results.predict(P=water, x1=x).T_lab_low > 349).all()


def test_a_join_with_a_pair_that_has_no_vle_is_no_surer_than_its_binary():
    limit = pd.DataFrame({"solute": ["methanol"], "solvent": "ethanol", "T_K": 340, "gamma_inf": 1.0})
    data = [KAMIHAMA, RAW / "methanol_water_kurihara1993.csv", limit.assign(source="simulated")]
    results = stillroom.fit("nrtl", data, systems=["ethanol + methanol + water"], join=True)
    whole = results.predict(fit="nrtl: ethanol + methanol + water", T=280, x1=X, x2=0)
    pair = results.predict(fit="nrtl: ethanol + water", T=280, x1=X)
    assert all((width(whole, name) >= width(pair, name)).all() for name in ("P", "y1"))


def test_a_pair_without_unifac_leaves_the_others_their_ranges():
    """UNIFAC does not cover glycerol + water, and ethanol + glycerol has no VLE."""
    x, wrong = np.linspace(0.1, 0.9, 6), simulated_binary(b21=450.0, T=340.0)
    pair = {"component_1": "water", "component_2": "glycerol", "T_K": 340.0, "source": "simulated"}
    limit = {
        "solute": ["ethanol"],
        "solvent": "glycerol",
        "T_K": 340,
        "gamma_inf": 2.3,
        "source": "simulated",
    }
    data = [
        wrong,
        pd.DataFrame(pair | {"x1": x, "P_Pa": x * vapor_pressure("water")(340)}),
        pd.DataFrame(limit),
    ]
    results = stillroom.fit("nrtl", data, systems=["ethanol + water + glycerol"], join=True, curate=False)
    whole = results.predict(fit="nrtl: ethanol + water + glycerol", T=340, x1=X, x2=1 - X)
    binary = results.predict(fit="nrtl: ethanol + water", T=340, x1=X)
    assert (whole.P_lab_high >= binary.P_lab_high).all()


def test_the_lean_is_the_gap_to_unifacs_pressure():
    rows = simulated_binary(b12=60.0, b21=450.0, T=340.0)
    ours, theirs = (stillroom.fit(model, rows, curate=False) for model in ("nrtl", "unifac"))
    fit, found = stored(ours.fits.iloc[0].to_dict(), [], []), ours.predict(T=340, x1=X)
    at = Boiling(
        found["T"].to_numpy(), found.P.to_numpy(), np.array([X, 1 - X]), np.array([found.y1, 1 - found.y1])
    )
    down, up = fit.trust.terms(fit.system, at, "P")["toward unifac"] / np.sqrt(2)
    assert up - down == pytest.approx(np.log(theirs.predict(T=340, x1=X).P / found.P), abs=0.003)


def test_they_hold_a_source_that_is_missed_where_no_other_measured():
    cold, hot = simulated_binary(T=300.0), simulated_binary(b21=800.0, T=390.0, x=X).assign(source="hot")
    found = stillroom.fit("nrtl", [cold, hot], curate=False).predict(T=390, x1=X)
    assert np.abs(hot.P_Pa / found.P - 1).mean() > 0.04
    assert hot.P_Pa.between(found.P_lab_low, found.P_lab_high).all()


def test_they_hold_a_fits_own_vapours_even_if_it_meets_only_the_pressures():
    rows = simulated_binary(T=340.0).assign(y1=lambda own: 1 - own.y1)
    found = stillroom.fit("auto", rows, curate=False).predict(T=340, x1=rows.x1)
    assert rows.y1.between(found.y1_lab_low, found.y1_lab_high).mean() > 0.8
