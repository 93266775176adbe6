"""Moves and intervals that do not flatter."""

import numpy as np
import pandas as pd
import pytest
from helpers import INPUTS, KAMIHAMA, RAW

import stillroom


def test_diff_looks_at_every_temperature():
    data = [KAMIHAMA, RAW / "ethanol_water_isothermal_kurihara1995.csv"]
    moves = stillroom.diff(stillroom.fit("nrtl", data), stillroom.fit("nrtl", data, free=["a"])).predictions
    moves = moves.set_index("variable")
    assert moves.percent["P"] == pytest.approx(4.9, abs=0.15)
    assert moves.largest["y1"] == pytest.approx(0.029, abs=0.001)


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
