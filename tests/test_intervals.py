"""Moves and intervals that do not flatter."""

import numpy as np
import pandas as pd
import pytest
from chemicals.iapws import iapws95_rho
from helpers import INPUTS, KAMIHAMA, RAW

import stillroom


def test_diff_looks_at_every_temperature():
    data = [KAMIHAMA, RAW / "ethanol_water_isothermal_kurihara1995.csv"]
    moves = stillroom.diff(stillroom.fit("nrtl", data), stillroom.fit("nrtl", data, free=["a"])).predictions
    moves = moves.set_index("variable")
    assert moves.percent["P"] == pytest.approx(4.9, abs=0.15)
    assert moves.largest["y1"] == pytest.approx(0.029, abs=0.001)


def test_a_move_is_that_at_its_place():
    old, new = stillroom.fit("margules", KAMIHAMA), stillroom.fit("margules", KAMIHAMA, fix={"A12": 1.4})
    move = stillroom.diff(old, new).predictions.set_index("variable").loc["K1"]
    at = {name: float(value) for name, value in (part.split(" = ") for part in move["at"].split(", "))}
    assert abs(new.predict(**at).K1 - old.predict(**at).K1).item() == pytest.approx(move.largest, rel=1e-4)


def test_diff_shows_a_new_warning_of_a_fit_that_had_one():
    old, new = (
        stillroom.fit("nrtl", RAW / "ethanol_acetic-acid_zhu2013.csv", curate=c) for c in (False, True)
    )
    assert "thermodynamic consistency, of 24" in stillroom.diff(old, new).summary()


def test_an_excess_enthalpy_has_an_interval_only_with_temperature_terms():
    data = RAW / "ethanol_water_isothermal_kurihara1995.csv"
    plain, free = (stillroom.fit("nrtl", data, free=terms).predict(T=328, x1=0.5) for terms in ([], ["a"]))
    assert np.isnan(plain.hE_low.item())
    assert free.hE_low.item() < free.hE.item()


def test_tait_warns_where_the_expansivity_changes_with_temperature():
    T, P = (grid.ravel() for grid in np.meshgrid(np.linspace(278, 362, 8), np.linspace(1e5, 6e7, 5)))
    data = pd.DataFrame(
        {"compound": "water", "T/K": T, "P/Pa": P, "rho/(kg/m3)": list(map(iapws95_rho, T, P))}
    )
    assert "free a2 and b2" in stillroom.fit("tait", data, fix={"c0": 0.1368}).fits.message.item()


def test_diff_looks_at_every_pressure():
    data = pd.read_csv(RAW / "density_limonene_alpha-pinene_langa2011.csv").query("x1 == 0")
    old, new = stillroom.fit("tait", data), stillroom.fit("tait", data, fix={"c0": 0.0894})
    moves = stillroom.diff(old, new).predictions.set_index("variable")
    assert moves.percent["compressibility"] == pytest.approx(8.9, abs=0.05)


def test_diff_of_curated_points_and_of_estimates(command):
    command("curate", KAMIHAMA, "--out", "one")
    command("curate", KAMIHAMA, RAW / "ethanol_water_liu2012.csv", "--out", "two")
    command("estimate", "linalool", "--out", "three")
    command("estimate", "linalool", "--tb", "470", "--out", "four")
    assert "Points: 15 added, 0 removed" in command("diff", "one", "two")[1]
    assert "marrero-pardillo" in command("diff", "three", "four")[1]
    assert command("diff", "three", "three")[:2] == (0, "No differences.\n")
    assert command("diff", "one", "three")[0] == 0


@pytest.mark.parametrize("free", [["a", "c"], ["a"], []])
def test_an_interval_beyond_data_that_determine_nothing_holds_the_truth_or_is_withheld(free):
    row = stillroom.fit("nrtl", INPUTS / "undetermined.csv", free=free).predict(x1=0.02).iloc[0]
    assert row.y1_low <= 0.18 <= row.y1_high or (np.isnan(row.y1_low) and "no interval" in row.note)


def test_intervals_stay_in_range(bundled):
    for fit in bundled.fits.query("model.str.startswith('nrtl')").fit:
        found = bundled.predict(fit=fit)
        assert (found.filter(regex=r"^(K\d|y\d|gamma\d|alpha.*|T)_low").fillna(0) >= 0).all(axis=None), fit
        assert (found.filter(regex=r"^y\d_high").fillna(0) <= 1 + 1e-9).all(axis=None), fit
    acid = bundled.predict(fit="nrtl-b: acetic acid")
    assert ((acid.K1_low > 0) & (acid.K1_low < acid.K1)).all()
