"""Doubtful vapour pressures, as `auto` adjusts them. Simulated data come from `thermo`."""

import json

import numpy as np
import pandas as pd
import pytest
from chemicals.dippr import EQ101
from helpers import (
    RAW,
    findings,
    isotherm,
    off,
    run_study,
    said,
    vapor_pressure,
)

import stillroom


@pytest.mark.parametrize("x", [np.linspace(0, 1, 12), np.linspace(0.04, 0.98, 12)])
def test_an_estimated_vapour_pressure_is_adjusted_and_exported(x, tmp_path):
    """Ethanol is given a boiling point that is 5 K too high, which makes its pressure 18 % too low."""
    rows = isotherm(T=350.0, x=x)
    study = "[compounds.ethanol]\nTb_K = 356.5\nTc_K = 514\nPc_kPa = 6200\nestimate_vapor_pressure = true\n"
    study += '[[fit]]\nmodel = "auto"\n[[fit]]\nmodel = "auto"\nname = "left"\noptions = {adjust_vapor_pressures = false}'
    results, true = run_study(tmp_path, study, rows), isotherm(T=350.0, x=[1.0]).P_Pa.item()
    adjusted, left = results.predict(T=350, x1=1).P / true
    assert left < 0.85
    assert adjusted == pytest.approx(1, abs=0.015)
    assert "is moved by +2" in said(results, "auto: ethanol + water")
    assert "adjusted to the data in 1 fit" in results.summary()
    results.export("json", tmp_path / "out.json", fit="auto:")
    exported = json.loads((tmp_path / "out.json").read_text())[0]["compounds"][0]["vapor_pressures"][0]
    assert EQ101(350.0, **exported["coefficients"]) == pytest.approx(adjusted * true)


def test_a_large_move_of_a_vapour_pressure_warns_and_a_held_fit_keeps_its_own(tmp_path):
    study = "[compounds.methanol]\nTb_K = 343\nTc_K = 513\nPc_kPa = 8100\nestimate_vapor_pressure = true\n"
    study += '[[fit]]\nmodel = "nrtl"\nsystems = ["methanol + water"]\n[[fit]]\nmodel = "auto"\n'
    study += 'systems = ["methanol + ethanol", "methanol + ethanol + water"]\nhold = ["nrtl"]'
    names = ("methanol_water", "methanol_ethanol", "ternary_methanol_ethanol_water")
    results = run_study(tmp_path, study, *(RAW / f"{name}_kurihara1993.csv" for name in names))
    assert findings(results, "auto: methanol + ethanol")["vapor-pressure-adjusted"] == "warning"
    edge = results.predict(fit="auto: methanol + ethanol + water", T=345, x1=0.5, x2=0).P.item()
    assert edge == pytest.approx(results.predict(fit="nrtl:", T=345, x1=0.5).P.item())


def test_an_acids_vapour_pressure_is_adjusted_through_its_dimers(tmp_path):
    """The data are calculated with the acid's evaluated equation, and fitted with one that boils 7 K too high."""
    true = stillroom.fit("nrtl", RAW / "acetic-acid_water_sebastiani1967.csv").predict(
        P=101325, x1=np.linspace(0, 1, 15)
    )
    rows = true[["T", "P", "x1", "y1"]].rename(columns={"T": "T_K", "P": "P_Pa"}).round(6)
    rows = rows.assign(component_1="acetic acid", component_2="water", source="simulated")
    study = (
        '[compounds."acetic acid"]\nTb_K = 398\nTc_K = 592\nPc_kPa = 5790\nestimate_vapor_pressure = true\n'
    )
    results = run_study(tmp_path, f'{study}[[fit]]\nmodel = "auto"', rows)
    assert results.predict(P=101325, x1=1)["T"].item() == pytest.approx(rows.T_K.iloc[-1], abs=0.3)


def test_a_tilt_of_a_vapour_pressure_warns_as_a_shift_does(tmp_path):
    """The boiling point is right, and the critical point so wrong that the estimate is far too flat."""
    rows = pd.concat([isotherm(T, np.linspace(0, 1, 8)) for T in (300.0, 350.0, 352.0)])
    study = "[compounds.ethanol]\nTb_K = 351.4\nTc_K = 530\nPc_kPa = 5500\nestimate_vapor_pressure = true\n"
    results = run_study(tmp_path, f'{study}[[fit]]\nmodel = "auto"', rows)
    assert "So large a move" in said(results, "auto: ethanol + water")
    assert results.predict(T=300, x1=1).P.item() == pytest.approx(rows.P_Pa.iloc[7], rel=0.05)


def test_cold_data_do_not_move_a_known_boiling_point(tmp_path):
    """Too low a critical pressure makes ethanol's estimate far too high in the cold, and leaves it right at Tb."""
    study = "[compounds.ethanol]\nTb_K = 351.4\nTc_K = 514\nPc_kPa = 3500\nestimate_vapor_pressure = true\n"
    rows = isotherm(T=290.0, x=np.linspace(0, 1, 12))
    results = run_study(tmp_path, f'{study}[[fit]]\nmodel = "auto"', rows)
    assert off(results, rows) < 1
    assert results.predict(P=101325, x1=1)["T"].item() == pytest.approx(351.4, abs=1)


def test_data_that_leave_the_known_boiling_point_warn_and_the_range_holds_both(tmp_path):
    study = "[compounds.ethanol]\nTb_K = 353.4\nTc_K = 514\nPc_kPa = 6200\nestimate_vapor_pressure = true\n"
    results = run_study(
        tmp_path, f'{study}[[fit]]\nmodel = "auto"', isotherm(T=350.0, x=np.linspace(0, 1, 12))
    )
    assert findings(results)["vapor-pressure-adjusted"] == "warning"
    assert "where 353.4 K is known" in said(results)
    found = results.predict(P=101325, x1=1).iloc[0]
    assert found.T_lab_low < 351.4 < 353.3 < found.T_lab_high


def test_a_slope_that_is_only_assumed_warns_and_widens_the_range():
    """Nothing is known of the compound but its pure point."""
    rows = isotherm(T=310.0, x=np.linspace(0, 1, 12)).assign(component_1="product Q")
    for adjust in (True, False):
        results = stillroom.fit("auto", rows, options={"adjust_vapor_pressures": adjust})
        assert results.fits.status.item() == "warning"
        found = results.predict(T=[310, 330, 350], x1=1)
        assert found["T"].map(vapor_pressure("ethanol")).between(found.P_lab_low, found.P_lab_high).all()
        assert found.P_lab_high[0] < 1.06 * found.P[0]


def test_mixtures_at_other_temperatures_correct_an_assumed_slope():
    x = np.linspace(0.05, 0.7, 8)
    rows = pd.concat([isotherm(T=310.0, x=[1.0]), *(isotherm(T=T, x=x) for T in (310.0, 340.0, 370.0))])
    found = stillroom.fit("auto", rows.assign(component_1="product Q")).predict(T=370, x1=1)
    assert found.P.item() == pytest.approx(vapor_pressure("ethanol")(370), rel=0.05)


def test_an_estimate_that_the_mixtures_cannot_test_stays_an_estimate():
    x = np.linspace(0.05, 0.6, 10)
    rows = pd.DataFrame({"x1": x, "P_Pa": (1 - x) * np.exp(-0.6 * x**2) * vapor_pressure("water")(350)})
    rows = rows.assign(component_1="triethylene glycol", component_2="water", T_K=350.0, source="simulated")
    said_of_it = findings(stillroom.fit("auto", rows))
    assert "vapor-pressure-estimated" in said_of_it
    assert "vapor-pressure-adjusted" not in said_of_it


def test_a_wrong_gauge_does_not_vanish_into_two_doubtful_vapour_pressures():
    pair = {"component_1": "alpha-pinene", "component_2": "limonene", "source": "simulated"}
    x = np.linspace(0.05, 0.95, 12)
    seed = pd.DataFrame(pair | {"T_K": 365.0, "P_Pa": 1e4, "x1": x})
    true = stillroom.fit("unifac", seed, curate=False).predict(P=1e4, x1=x)
    rows = seed.assign(T_K=true["T"], y1=true.y1)
    assert "the same way" not in said(stillroom.fit("auto", rows))
    results = stillroom.fit("auto", [rows.assign(P_Pa=1.1e4), rows[5:6].assign(source="a single point")])
    assert findings(results)["vapor-pressure-adjusted"] == "warning"
    assert "wrong gauge" in said(results)
    found = results.predict(P=1e4, x1=x)
    assert true["T"].between(found.T_lab_low, found.T_lab_high).all()
