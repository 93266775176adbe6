"""Each quick way gives what the plain one does."""

import base64
import re
from xml.etree.ElementTree import fromstring

import numpy as np
import pandas as pd
import pytest
from helpers import KAMIHAMA, RAW, SHARED, assert_same, compound, needs_shared

import stillroom
from curation.points import Points, objects
from curation.readers.meaning import by_columns
from curation.sets import smooth
from regress.core import System, analytic
from regress.core.vapor_pressure import log_polynomial
from regress.equilibrium import stability
from regress.equilibrium.mixture import Mixture
from regress.equilibrium.stable import StableMixture
from regress.models.activity.nrtl import NRTL
from regress.models.eos import pcsaft
from regress.models.vapor.base import VaporModel
from regress.models.vapor.virial import VirialVapor
from stillroom.views.report.svg import image
from stillroom.workers.memory import Memory

STEP = 1e-30j


@pytest.mark.parametrize("name", ["exp", "log"])
def test_a_slope_carries_the_complex_step(name):
    z = np.geomspace(1e-3, 300, 400) + STEP * np.linspace(-2, 2, 400)
    ours, theirs = getattr(analytic, name)(z), getattr(np, name)(z)
    np.testing.assert_allclose([ours.real, ours.imag], [theirs.real, theirs.imag], rtol=1e-13)


@pytest.mark.parametrize("count", [1, 2, 3, 8, 25])
def test_the_polynomial_of_a_vapor_pressure(count):
    a, T = np.random.default_rng(count).normal(size=count), np.linspace(201, 599, 30).reshape(5, 6)
    p = {"offset": -2.0, "scale": 0.005} | {f"a{k}": own for k, own in enumerate(a)}
    ours, theirs = log_polynomial(T + STEP, p), np.polyval(a[::-1], 0.005 * (T + STEP) - 2)
    np.testing.assert_allclose([ours.real, ours.imag * 1e30], [theirs.real, theirs.imag * 1e30], atol=1e-12)


def nrtl(b12, b21, c=0.3):
    mixture = Mixture(NRTL, VaporModel(System((compound("ethanol"), compound("water")))))
    return mixture, {"a12": 0.0, "a21": 0.0, "b12": b12, "b21": b21, "c12": c}


def test_a_binary_that_surely_mixes_passes_the_whole_test_of_stability():
    rng, sure = np.random.default_rng(0), 0
    x, T = 1 / (1 + np.exp(np.outer([-1, 1], np.linspace(-9, 9, 60)))), np.linspace(300, 380, 60)
    for b in rng.uniform([-900, -900, 0.1], [1500, 1500, 0.6], (150, 3)).tolist():
        mixture, values = nrtl(*b)
        states = stability.States.of(mixture.one_liquid, x, T, values)
        if stability.surely_mixes(states, 2):
            sure += 1
            with np.errstate(all="ignore"):
                assert stability.trial_liquids(states, states.ln_activity(x))[1].min() > -stability.TOLERANCE
    assert 30 < sure < 120


@pytest.mark.parametrize("b", [(-29.0, 625.0), (250.0, 1100.0)])
def test_the_slopes_of_a_bubble_temperature_are_those_of_differences(b):
    mixture, values = nrtl(*b)
    x1, P = np.array([0.01, 0.2, 0.5, 0.95]), np.full(4, 1e5)

    def boil(change):
        shifted = values | {"b21": b[1] + np.full((1, 1, 1), change)}
        bubble = StableMixture.of(mixture).bubble_temperature(np.array([x1, 1 - x1]), P, shifted, 355.0)
        return np.array([bubble.T, *bubble.K])

    np.testing.assert_allclose(
        boil(STEP).imag * 1e30, (boil(0.01) - boil(-0.01)) / 0.02, rtol=1e-5, atol=1e-9
    )


def test_a_repeated_state_is_solved_once_and_every_point_gets_its_own(monkeypatch):
    """Simulated densities of hexane, in no order; some share T, some P, and some both."""
    hexane = {"m": 3.0576, "sigma": 3.7983, "epsilon_k": 236.77}
    T, P = np.array([[320, 298.15, 320, 298.15, 280, 320], [1e7, 1e5, 1e5, 1e5, 1e7, 1e7]])
    plain, asked = pcsaft.liquid_density, []
    rho = 0.086175 * plain(T, P, hexane)
    monkeypatch.setattr(pcsaft, "liquid_density", lambda T, *rest: asked.append(len(T)) or plain(T, *rest))
    table = pd.DataFrame({"compound": "hexane", "T_K": T, "P_Pa": P, "rho_kg_m3": rho + np.arange(6) / 100})
    found = stillroom.fit("pc-saft", table, fix=hexane, curate=False).residuals.sort_values("measured")
    assert set(asked) == {4}
    assert found.calculated.to_numpy() == pytest.approx(np.sort(rho), rel=1e-5)


def test_a_kept_answer_of_feos_serves_only_the_same_question():
    T, p = np.array([300.0, 350.0]), {"m": 3.0576, "sigma": 3.7983, "epsilon_k": 236.77}
    plain = pcsaft.vapor_pressure(T, p)
    for name in ("sigma", "m"):
        moved = pcsaft.vapor_pressure(T, p | {name: p[name] + 1e-6})
        pcsaft.vapor_pressure(T, p | {"epsilon_k": np.full((1, 1, 1), p["epsilon_k"] + STEP)})
        stepped = pcsaft.vapor_pressure(T, p | {name: np.full((1, 1, 1), p[name] + STEP)})[0, 0]
        assert stepped.imag * 1e30 == pytest.approx((moved - plain) / 1e-6, rel=1e-4)
        assert pcsaft.vapor_pressure(T, p) == pytest.approx(plain, rel=1e-12)


@pytest.mark.parametrize(
    "header", ["T/K,P/kPa,x1,y1", "t/degC,P/mmHg,x2,y1", "T/K,P/bar,x1,x2", "T/degF,P/psi,100 x1,100 y1"]
)
def test_a_table_reads_by_columns_as_it_does_by_rows(tmp_path, monkeypatch, header):
    rng = np.random.default_rng(0)
    values = rng.uniform([250, 0.01, 0, 0], [400, 900, 1, 1], (150, 4))
    values[:, 2:] *= 100 if "100" in header else 1
    if "x1,x2" in header:
        values[:, 3] = 1 - values[:, 2] + rng.normal(0, 0.005, 150)
    cells = [[f"{own:.{rng.integers(1, 15)}f}" for own in row] for row in values]
    for odd in ("", "-", "1e-3", "0", "1", "-0.0", "120", "0.5 a", "n.d.", "0.1x"):
        cells[rng.integers(1, 150)][rng.integers(4)] = odd
    (tmp_path / "data.csv").write_text("\n".join([header, *map(",".join, cells)]))
    quick = stillroom.curate(tmp_path / "data.csv", components=["ethanol", "water"]).points
    monkeypatch.setattr(by_columns, "FEWEST", 10**9)
    plain = stillroom.curate(tmp_path / "data.csv", components=["ethanol", "water"]).points
    pd.testing.assert_frame_equal(quick, plain, check_exact=True)


def test_groups_come_whole_and_in_order():
    rng = np.random.default_rng(0)
    points = Points({"kind": objects(rng.choice(["a", "b"], 200).tolist()), "row": np.arange(200)})
    points["T"] = np.repeat(rng.integers(0, 3, 40), 5)
    expected = points.split(points.tuples("kind", "T")).values()
    assert [own["row"].tolist() for own in points.by("kind", "T")] == [
        own["row"].tolist() for own in expected
    ]
    assert points.where([]).by("kind") == []


def scattered(copies):
    data, rng = pd.read_csv(RAW / "ethanol_water_isothermal_kurihara1995.csv"), np.random.default_rng(0)
    many = pd.concat([data] * copies, ignore_index=True).assign(source="simulated")
    return many.assign(
        **{name: (many[name] * rng.normal(1, 3e-4, len(many))).round(5) for name in ("P_kPa", "x1", "y1")}
    )


def test_passing_over_the_straight_stretches_of_a_long_run_hides_no_slip(monkeypatch):
    many = scattered(8)
    many.loc[[50, 400], "P_kPa"] *= [1.12, 0.88]
    quick = stillroom.curate(many).points
    monkeypatch.setattr(smooth, "LONG", 10**9)
    pd.testing.assert_frame_equal(quick, stillroom.curate(many).points)
    assert (quick.status[[50, 400]] != "accepted").all()


def test_a_copy_is_found_among_crowded_points():
    many = scattered(60)
    points = stillroom.curate([many, many[1000:1030].assign(source="a copy")]).points
    assert points.source[points.weight == 0].tolist() == ["a copy"] * 30


def test_the_numbers_of_a_plot_stand_at_their_values():
    figure = stillroom.fit("nrtl", KAMIHAMA).figures("ethanol + water")["T-x-y and y-x at 101.3 kPa"]
    keys = [text.get_text() for text in figure.legends[0].texts]
    figure.axes[0].get_xlim()  # which settles the scales
    x, y = figure.axes[0].transData.transform((0.4, 360)) * 72 / figure.dpi
    height, places = 72 * figure.get_figheight(), {}
    for text in fromstring(base64.b64decode(image(figure))).iterfind(".//{*}text"):
        places.setdefault(text.text, list(map(float, re.findall(r"[\d.]+", text.get("transform", "")))))
    assert places["0.4"][0] == pytest.approx(x, abs=0.1)
    assert places["360"][1] == pytest.approx(height - y, abs=4)
    assert {*keys, "T / K", "y1"} <= places.keys()


def test_a_pure_liquid_under_a_virial_vapor_boils_at_its_vapor_pressure():
    vapor, T = VirialVapor(nrtl(0.0, 0.0)[0].system), np.array([300.0, 450.0, 510.0, 600.0, 640.0])
    P = vapor.over([1.0, 0.0], T, [0 * T, 0 * T])[0]
    assert pytest.approx(np.exp(vapor.ln_pure(T)[0]), rel=1e-10) == P


@needs_shared
def test_the_likelihood_keeps_a_minimum_that_fixed_weights_would_hide():
    data = pd.read_parquet(SHARED / "corpus" / "binary_tpxy.parquet")
    rows = data[(data.component_1 + data.component_2).str.contains("2,6-dimethyl-7-octen-2-ol")]
    results = stillroom.fit("nrtl", rows, objective="likelihood")
    (fit,) = results.fits[results.fits.sum_of_squares.between(17000, 17700)].itertuples()
    assert fit.sum_of_squares == pytest.approx(17312.9, abs=0.1)  # the other is at 17363.1
    assert "rival-minimum" in set(results.findings.code[results.findings.fit == fit.fit])


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    "table", ["binary_tpx", "binary_tpxy", "excess_enthalpy", "vapor_pressure", "lle_binary"]
)
def test_a_run_that_remembers_judges_as_one_that_does_not(table, tmp_path):
    """Uncurated data, which take the rules down their rarer paths; then with one point in fifty rejected."""
    rows = pd.read_parquet(SHARED / "corpus" / f"{table}.parquet")
    system = rows.groupby([name for name in rows if name.startswith("inchi")]).ngroup()
    rows[system.isin(np.random.default_rng(0).choice(system.unique(), 80))].to_parquet(
        data := tmp_path / "a.parquet"
    )
    memory, overrides = Memory(), tmp_path / "overrides.toml"
    with memory.used():
        ids = stillroom.curate(data).points.point[::50]
    overrides.write_text("".join(f'[[reject]]\npoint = "{point}"\nreason = "r"\n' for point in ids))
    with memory.used():
        remembered = stillroom.curate(data, overrides=overrides)
    assert_same(remembered, stillroom.curate(data, overrides=overrides))
