"""Intervals must hold the truth as often as they claim. benchmarks/coverage.py does this at scale."""

import runpy
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import DILUTE, KAMIHAMA, ROOT

import stillroom

# An error over its interval's half-width has a root mean square of 0.51 if the intervals are right, and of 0.68 if
# they are a quarter too narrow. The limit lies between. Chance moves the figure by about 0.28 / sqrt(repeats), so
# if a case fails after its noise has changed, run the benchmark before blaming the intervals.
LIMIT = 0.59
REPEATS = {
    "isobar, relative": 40,
    "isotherm, pressure": 50,
    "isobar, likelihood": 20,
    "NRTL-0": 25,
    "Antoine": 80,
    "Tait": 80,
    "PC-SAFT": 40,
    "SimCor": 60,
}


@pytest.mark.slow
@pytest.mark.parametrize("case", REPEATS)
def test_coverage(case, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(ROOT / "benchmarks"), *sys.path])
    benchmark = runpy.run_path(ROOT / "benchmarks" / "coverage.py")
    ratios = np.array([benchmark["errors"](case, seed) for seed in range(REPEATS[case])])
    assert benchmark["rms"](ratios) < LIMIT, "the intervals are too narrow"
    assert benchmark["rms"](ratios / 0.75) > LIMIT, "intervals a quarter narrower would pass too"


def test_the_fit_says_which_method_it_used_and_the_bootstrap_repeats():
    data = pd.read_csv(DILUTE).query("compound == 'propan-1-ol'")
    first, second = (stillroom.fit("nrtl-0", data) for _ in range(2))
    assert first.fits.uncertainty.item() == "bootstrap"
    pd.testing.assert_frame_equal(first.samples, second.samples)
    assert stillroom.fit("nrtl-0", data, options={"uncertainty": "linear"}).samples.empty


def test_bootstrap_and_linear_intervals_agree_where_both_hold():
    linear, drawn = (
        stillroom.fit("nrtl", KAMIHAMA, options={"uncertainty": way}) for way in ("auto", "bootstrap")
    )
    assert (linear.fits.uncertainty.item(), drawn.fits.uncertainty.item()) == ("linear", "bootstrap")
    rows = [results.predict(x1=0.1).iloc[0] for results in (linear, drawn)]
    assert rows[1].y1_high - rows[1].y1_low == pytest.approx(rows[0].y1_high - rows[0].y1_low, rel=0.35)
    assert all(row.y1_low < row.y1 < row.y1_high for row in rows)
