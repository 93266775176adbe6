"""The recommended set. Simulated data come from `thermo`'s NRTL and vapour pressures."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import (
    KAMIHAMA,
    RAW,
    SHARED,
    findings,
    isotherm,
    needs_shared,
    nrtl_gammas,
    off,
    run_study,
    said,
    simulated_binary,
    values,
    vapor_pressure,
)
from thermo.unifac import DOUFIP2016, DOUFSG, UNIFAC

import stillroom

X = np.linspace(0.05, 0.95, 10)


@pytest.fixture(scope="module")
def kamihama():
    return stillroom.fit("auto", KAMIHAMA)


def test_it_is_nrtl_with_its_choices_recorded_and_they_repeat_it(kamihama):
    fit = kamihama.fits.iloc[0]
    assert (fit.fit, fit.model, fit.status) == ("auto: ethanol + water", "nrtl", "ok")
    assert not kamihama.parameters.fixed.any()
    options = json.loads(fit.options)
    assert options["virial"] is False
    assert values(stillroom.fit("auto", KAMIHAMA, options=options)) == values(kamihama)
    assert len(kamihama.predict(model="auto")) == len(kamihama.predict(model="nrtl")) == 11


def test_from_one_isobar_it_predicts_another_laboratorys_isotherms(kamihama):
    other = stillroom.curate(RAW / "ethanol_water_isothermal_kurihara1995.csv").points
    rows = pd.DataFrame({"T_K": other["T"], "x1": other.x1, "P_Pa": other.P})
    assert off(kamihama, rows) < min(1.5, 0.8 * off(stillroom.fit("nrtl", KAMIHAMA), rows))


def test_one_isotherm_takes_its_enthalpy_from_unifac_and_measured_ones_overrule_that():
    groups = [{1: 1, 2: 1, 14: 1}, {16: 1}]
    model = UNIFAC.from_subgroups(330.0, [0.5, 0.5], groups, DOUFSG, DOUFIP2016, version=1)
    rows = isotherm(gammas=lambda x, T: np.array(model.to_T_xs(T, list(x)).gammas()))
    assert stillroom.fit("auto", rows).predict(T=330, x1=0.5).hE.item() == pytest.approx(model.HE(), abs=120)
    heats = pd.DataFrame({"component_1": "ethanol", "component_2": "water", "T_K": 330.0, "x1": X})
    heats = heats.assign(hE_kJ_mol=4 * X * (1 - X), source="simulated heats")
    assert stillroom.fit("auto", [rows, heats]).predict(T=330, x1=0.5).hE.item() == pytest.approx(
        1000, abs=150
    )


def test_a_source_does_not_outvote_others_by_its_rows():
    many = isotherm(x=np.linspace(0.02, 0.98, 300), source="many")
    few = [isotherm(x=X + 0.01 * k, source=f"few {k}") for k in range(1, 4)]
    data = pd.concat([many.assign(P_Pa=1.02 * many.P_Pa), *few])
    by = {
        how: off(stillroom.fit("auto", data, curate=False, options={"weights": how}), few[0])
        for how in ("sources", "rows")
    }
    assert by["sources"] < 0.9 < 1.5 < by["rows"]


def test_the_order_of_the_components_has_no_say():
    rows = isotherm()
    turned = rows.assign(component_1="water", component_2="ethanol", x1=1 - rows.x1)
    first, second = (stillroom.fit("auto", own) for own in (rows, turned))
    assert first.predict(T=360, x1=X).P.to_numpy() == pytest.approx(
        second.predict(T=360, x1=1 - X).P, rel=1e-4
    )
    assert first.fits.expected_error_percent.item() == pytest.approx(
        second.fits.expected_error_percent.item(), rel=0.02
    )


def test_what_the_user_fixes_stays():
    found = values(stillroom.fit("auto", KAMIHAMA, fix={"c": 0.3, "a": 0}))
    assert (found["c12"], found["a12"], found["a21"]) == (0.3, 0, 0)
    assert (
        stillroom.fit("auto", KAMIHAMA, fix={"b": 0}).statistics.query("variable == 'P'").aae_percent.item()
        < 1
    )


def test_a_set_that_misses_its_own_data_expects_no_less_of_others():
    ideal = stillroom.fit("auto", KAMIHAMA, fix={"a": 0, "b": 0, "c": 0.3})
    assert ideal.fits.expected_error_percent.item() > 15
    assert ideal.predict(P=101325, x1=0.1).T_lab_low.item() < 359.6


def test_a_further_term_is_held_by_the_prior_too(kamihama):
    curved, usual = (
        own.predict(T=293, x1=0.1).gamma1.item()
        for own in (stillroom.fit("auto", KAMIHAMA, free="e"), kamihama)
    )
    assert curved == pytest.approx(usual, rel=0.1)


def test_a_compound_given_by_its_structure_boils_as_its_estimate_says(tmp_path):
    study = '[compounds."my ester"]\nsmiles = "CCCCCC(=O)OCC"\nTb_K = 440\n[[fit]]\nmodel = "unifac"\n'
    ours = (
        run_study(tmp_path, f'{study}systems = ["my ester + ethanol"]', KAMIHAMA)
        .predict(T=353, x1=1)
        .P.item()
    )
    estimates = stillroom.estimate("CCCCCC(=O)OCC", tb=440, T=[353]).estimates.query("property == 'P'").value
    assert np.isclose(estimates, ours).any()


def test_without_unifac_it_still_fits_and_says_so(tmp_path):
    rows = isotherm().assign(component_1="substance q")
    equation = 'equation = "antoine", coefficients = {A = 10.33675, B = 1648.22, C = -42.232}, P_unit = "Pa"'
    rest = 'T_unit = "K", log = "log10", T_min_K = 277, T_max_K = 369'  # ethanol's, Poling et al. 2000
    study = f'[compounds."substance q"]\nvapor_pressure = {{{equation}, {rest}}}\n[[fit]]\nmodel = "auto"'
    results = run_study(tmp_path, study, rows)
    assert findings(results)["no-unifac"] == "note"
    assert off(results, rows) < 0.3
    assert (
        results.fits.expected_error_percent.item()
        > stillroom.fit("auto", isotherm()).fits.expected_error_percent.item()
    )


def splits(results, T):
    return (results.predict(T=T, x1=np.linspace(0.01, 0.99, 50)).phases == 2).any()


def test_no_false_split_where_plain_nrtl_has_one():
    file = next(RAW.glob("*propan*water*.csv"))
    assert "liquid-split" in findings(stillroom.fit("nrtl", file))
    results = stillroom.fit("auto", file)
    assert not any(splits(results, T) for T in (335, 361, 373))


def test_a_real_split_stays_and_can_be_forbidden():
    def gammas(x, T):
        return nrtl_gammas(x, T, [[0, 100], [1900, 0]])

    rows = isotherm(x=np.geomspace(2e-4, 2e-3, 8), gammas=gammas, names=("acetone", "water"))
    results = stillroom.fit("auto", rows, options={"prior": "generic"})
    assert splits(results, 330)
    assert findings(results)["liquid-split"] == "warning"
    assert not splits(stillroom.fit("auto", rows, options={"prior": "generic", "miscible": True}), 330)


def test_the_vapour_is_real_where_the_pressure_calls_for_it():
    rows = isotherm(T=420.0)
    results = stillroom.fit("auto", rows)
    assert json.loads(results.fits.options.item())["virial"] is True
    assert "high-pressure" not in findings(results)
    assert "high-pressure" in findings(stillroom.fit("auto", rows, options={"virial": False}))


@needs_shared
def test_solubilities_and_boiling_points_make_one_set():
    """Butan-1-ol + water boils as two liquids at 365.65 K."""
    rows = pd.read_parquet(SHARED / "corpus" / "lle_binary_aqueous.parquet")
    rows = rows.query("component_1 == 'butan-1-ol' and 290 < T_K < 365")
    results = stillroom.fit("auto", [rows, RAW / "butan-1-ol_water_lladosa2008_Tx.csv"])
    assert results.derived.set_index("property").value["heteroazeotrope_T"] == pytest.approx(365.65, abs=0.5)
    for T in (298, 350):
        found, near = results.predict(T=T, x1=0.2).iloc[0], rows[(rows.T_K - T).abs() < 4]
        assert [found.x1_I, 1 - found.x1_II] == pytest.approx(
            [near.x1_I.median(), 1 - near.x1_II.median()], rel=0.15
        )


def test_vapours_near_a_pure_end_overrule_the_prior():
    rows = simulated_binary(b12=-100.0, b21=560.0, x=np.geomspace(1e-5, 3e-4, 10))
    found = stillroom.fit("auto", rows).predict(P=101325, x1=rows.x1[0])
    assert found.K1.item() == pytest.approx(rows.y1[0] / rows.x1[0], rel=0.05)
    assert found.K1.item() < 9  # UNIFAC has 12


def test_a_unifac_that_the_data_contradict_is_dropped_and_leaves_no_spike():
    """UNIFAC has ln gamma of 1 and 1.6 at the ends. These data have negative deviations."""
    b = [[0, -100.0], [-100.0, 0]]
    rows = simulated_binary(b[0][1], b[1][0], np.linspace(0.1, 0.8, 10), T=390.0)
    results = stillroom.fit("auto", rows.drop(columns="y1"))
    assert results.findings.message.str.contains("they contradict modified UNIFAC").any()
    assert "no-unifac" not in findings(results)
    assert results.predict(T=390, x1=1).gamma2.item() == pytest.approx(
        nrtl_gammas([1, 0], 390, b)[1], rel=0.1
    )
    assert not splits(results, 390)


def test_a_polyol_in_water_does_not_follow_unifac():
    """Simulated as an ideal solution, which the real one is near. UNIFAC gives twice that pressure at x = 0.5."""
    T, water = np.linspace(310, 360, 8), vapor_pressure("water")
    pair = {"component_1": "glycerol", "component_2": "water", "source": "simulated"}
    rows = pd.DataFrame(pair | {"T_K": T, "x1": 0.1, "P_Pa": [0.9 * water(own) for own in T]})
    results = stillroom.fit("auto", rows)
    assert "no-unifac" in findings(results)
    assert results.predict(T=333, x1=0.5).P.item() == pytest.approx(water(333) / 2, rel=0.15)
    alone = stillroom.fit("unifac", rows)
    assert findings(alone)["wrong-model"] == "warning"
    assert alone.fits.expected_error_percent.isna().all()
    glycol = stillroom.fit("unifac", rows.assign(component_1="ethylene glycol"))
    assert "wrong-model" not in findings(glycol)


def test_many_points_at_one_composition_are_narrow_data():
    rows = pd.concat([isotherm(T, [0.1]) for T in np.linspace(320, 360, 10)])
    assert findings(stillroom.fit("auto", rows))["narrow-data"] == "warning"


@needs_shared
def test_tie_lines_alone_do_not_take_unifac_from_a_miscible_pair():
    """Water in ethanol has a limiting coefficient of about 3 at room temperature. The tie lines would suit 11."""
    rows = pd.read_parquet(SHARED / "corpus" / "lle_ternary.parquet")
    rows = rows.query("component_1 == '3,7-dimethyl-1,6-octadien-3-ol' and component_2 == 'ethanol'")
    results = stillroom.fit("auto", rows[rows.component_3 == "water"])
    assert 2 < results.predict(T=298, x1=0, x2=1).gamma3.item() < 4


def test_outvoted_data_do_not_vouch_for_a_range():
    sound = isotherm(T=350.0, x=np.linspace(0.5, 0.95, 10))
    results = stillroom.fit("auto", [sound, isotherm(T=310.0, source="turned").assign(x1=1 - X)])
    assert results.fits[["T_min", "x1_min"]].iloc[0].tolist() == [350, 0.5]
    assert "T outside the data" in results.predict(T=310, x1=0.6).note.item()


def test_a_misread_sources_short_sets_do_not_outvote_its_long_one():
    rows = pd.concat([isotherm(), *(isotherm(T=T, x=[0.1, 0.3, 0.6]) for T in (320.0, 340.0, 350.0))])
    results = stillroom.fit("auto", rows.assign(x1=1 - rows.x1))
    assert (results.points.rule == "turned").all()
    assert "the expected error and the ranges do not hold" in said(results)


def test_a_slip_in_one_isotherms_temperature_does_not_accuse_its_sources_short_sets():
    short = [isotherm(T=T, x=[0.1, 0.3, 0.6]) for T in (320.0, 340.0, 350.0)]
    points = stillroom.curate([isotherm().assign(T_K=333.0), *short]).points
    assert ((points.rule == "offset") == (points["T"] == 333)).all()


def test_rows_that_cannot_be_fitted_outvote_nothing():
    hot = isotherm(x=X[:6], source="supercritical").assign(T_K=523.0, P_Pa=np.linspace(4.8e6, 7e6, 6))
    results = stillroom.fit("auto", [isotherm().assign(x1=1 - X), hot])
    assert "the expected error and the ranges do not hold" in said(results)


def test_zeros_for_unmeasured_vapours_do_not_hide_an_implausible_pressure():
    wrong = isotherm(T=360.0, x=[0.2, 0.5, 0.8], source="wrong unit")
    results = stillroom.fit("auto", [isotherm(), wrong.assign(P_Pa=7.5 * wrong.P_Pa, y1=0.0)])
    assert results.fits.T_max.item() == 330


def test_zeros_for_unmeasured_vapours_do_not_raise_the_expected_error():
    blank, zero = (stillroom.fit("auto", isotherm().assign(y1=y)) for y in (np.nan, 0.0))
    assert zero.fits.expected_error_percent.item() == pytest.approx(blank.fits.expected_error_percent.item())


def test_enthalpies_with_the_wrong_sign_warn():
    """Acetone + chloroform gives off about 1.9 kJ/mol at x1 = 0.5."""
    pair = {"component_1": "acetone", "component_2": "chloroform", "T_K": 298.15, "source": "simulated"}
    for sign, warns in ((-1, False), (1, True)):
        results = stillroom.fit("auto", pd.DataFrame(pair | {"x1": X, "hE_kJ_mol": sign * 7.6 * X * (1 - X)}))
        assert ("with the other sign" in said(results)) == warns


def test_an_option_that_brings_another_or_cannot_hold_says_so():
    assert "poynting=false drops it" in said(stillroom.fit("auto", isotherm(), options={"virial": True}))
    pair = {"component_1": "butan-1-ol", "component_2": "water", "source": "simulated"}
    liquids = pd.DataFrame(pair | {"T_K": [290, 330], "x1_I": [0.019, 0.017], "x1_II": [0.5, 0.43]})
    assert "miscible=true does not hold" in said(stillroom.fit("auto", liquids, options={"miscible": True}))


def test_only_a_lone_source_against_unifac_warns():
    rows = isotherm(b12=-100.0, b21=-100.0, T=350.0)
    second = isotherm(b12=-100.0, b21=-100.0, T=345.0, source="simulated again")
    assert findings(stillroom.fit("auto", rows, curate=False))["against-unifac"] == "warning"
    assert "against-unifac" not in findings(stillroom.fit("auto", [rows, second], curate=False))


def test_a_fit_to_misread_data_alone_disowns_its_expected_error():
    results = stillroom.fit("auto", isotherm().assign(x1=1 - X))
    assert "turned" in set(results.findings.code)
    assert "the expected error and the ranges do not hold" in said(results)
