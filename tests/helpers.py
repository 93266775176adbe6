"""Paths, look-ups, and simulated data made with other people's code."""

import json
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from thermo import NRTL, VaporPressure

import stillroom
from curation.chemistry.compounds import Compounds
from regress.equilibrium.saturation import choose
from stillroom.store.schema import TABLES

ROOT = Path(__file__).parent.parent
RAW = ROOT / "data" / "raw"
EXPECTED = ROOT / "tests" / "expected"
INPUTS = ROOT / "tests" / "inputs"
SHARED = ROOT.parent / "shared"
KAMIHAMA = RAW / "ethanol_water_kamihama2012.csv"
DILUTE = RAW / "dilute_alcohols_puentes2018.csv"
CAS = {"methanol": "67-56-1", "ethanol": "64-17-5", "water": "7732-18-5", "acetone": "67-64-1"}

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the third-party data in ../shared are absent")


def assert_same(first, second):
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(first, name), getattr(second, name), check_exact=True)


def assert_as_run(folder):
    """The study's stored results are those of a run that starts from nothing."""
    with tempfile.TemporaryDirectory() as temporary:
        assert_same(stillroom.load(folder / "results"), stillroom.run(folder, out=Path(temporary, "results")))


def statistic(results, variable, column="aae_percent", fit=None):
    rows = results.statistics[results.statistics.variable == variable]
    return rows[rows.fit == fit][column].item() if fit else rows[column].item()


def values(results, fit=None, column="value"):
    rows = results.parameters if fit is None else results.parameters[results.parameters.fit == fit]
    return {
        row["parameter"] + "".join(f"{row[k]:.0f}" for k in "ij" if pd.notna(row[k])): row[column]
        for row in rows.to_dict("records")
    }


def message(results):
    return results.fits.message.item()


def findings(results, fit=None):
    """The severity of each code among a fit's findings; the worst, where it has several."""
    rows = results.findings[results.findings.fit == (fit or results.fits.fit.item())]
    return dict(zip(rows.code[::-1], rows.severity[::-1], strict=True))


def said(results, fit=None):
    """The messages of a fit's findings, notes too."""
    return "\n".join(results.findings.message[results.findings.fit == (fit or results.fits.fit.item())])


def compound(name, low=350, high=390):
    compounds = Compounds()
    return choose(compounds.properties(compounds.identify(name)), low, high)[0]


def entries(matrix):
    """As the models index them."""
    return {(i, j): value for (i, j), value in np.ndenumerate(matrix) if i != j}


def run_study(folder, text, *data):
    """Run a study of `text` on files and DataFrames."""
    paths = []
    for k, item in enumerate(data):
        if isinstance(item, pd.DataFrame):
            frame, item = data[k], folder / f"table{k}.csv"
            frame.to_csv(item, index=False)
        paths.append(str(item))
    (folder / "study.toml").write_text(f"data = {json.dumps(paths)}\n{text}")
    return stillroom.run(folder / "study.toml")


@cache
def vapor_pressure(name):
    correlation = VaporPressure(CASRN=CAS[name])
    return lambda T: correlation.calculate(T, "HEOS_FIT")


def nrtl_gammas(x, T, b, a=None, c=0.3):
    n = len(x)
    alphas = (np.full((n, n), c) * (1 - np.eye(n))).tolist()
    a = np.zeros((n, n)) if a is None else np.array(a)
    model = NRTL(T=T, xs=list(x), tau_as=a.tolist(), tau_bs=np.array(b, float).tolist(), alpha_cs=alphas)
    return np.array(model.gammas())


def bubble(names, x, gammas, T=None, P=None):
    """T, P and K of one liquid; `gammas` is a function of x and T."""

    def henry(T):
        return gammas(x, T) * [vapor_pressure(name)(T) for name in names]

    T = T or brentq(lambda T: x @ henry(T) - P, 280, 460, xtol=1e-12)
    return T, x @ henry(T), henry(T) / (x @ henry(T))


def simulated_binary(b12=-29.0, b21=625.0, x=None, T=None, P=101325.0, names=("ethanol", "water"), **nrtl):
    """An exact isobar, or an isotherm if T is given."""
    gammas = nrtl.pop("gammas", None) or (lambda x, T: nrtl_gammas(x, T, [[0, b12], [b21, 0]], **nrtl))
    rows = []
    for x1 in np.linspace(0.04, 0.96, 16) if x is None else x:
        t, p, K = bubble(names, np.array([x1, 1 - x1]), gammas, T, P)
        rows.append((*names, t, p if T else P, x1, K[0] * x1, "simulated"))
    return pd.DataFrame(rows, columns=["component_1", "component_2", "T_K", "P_Pa", "x1", "y1", "source"])


def rejected_rows(results):
    """Positions in the DataFrame that was curated."""
    return sorted(results.points.row[results.points.status == "rejected"] - 2)


def off(results, rows):
    """The AAE in P, in percent."""
    return 100 * np.mean(np.abs(results.predict(T=rows.T_K, x1=rows.x1).P / rows.P_Pa.to_numpy() - 1))


def isotherm(T=330.0, x=None, source="simulated", **more):
    x = np.linspace(0.05, 0.95, 10) if x is None else x
    return simulated_binary(T=T, x=x, **more).drop(columns="y1").assign(source=source)
