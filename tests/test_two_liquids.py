"""Stability, the flash, and the stable bubble and dew points, against identities and other people's code."""

import numpy as np
import pytest
import thermo
from helpers import KAMIHAMA, RAW, findings, nrtl_gammas, said, values, vapor_pressure
from scipy.optimize import brentq
from simulated_liquids import NAMES, TYPE_I, binary, split, table, tie_lines

import stillroom
from regress.core import Compound, System
from regress.equilibrium.flash import flash
from regress.equilibrium.mixture import Mixture
from regress.models.activity.nrtl import NRTL
from regress.models.vapor.base import VaporModel

BUTANOL = RAW / "butan-1-ol_water_lladosa2008_Tx.csv"


def model(n):
    return Mixture(NRTL, VaporModel(System(tuple(Compound(str(i)) for i in range(n))))).one_liquid


def labelled(b, c):
    ways = [(i, j) for i in range(len(b)) for j in range(len(b)) if i != j]
    return {
        f"{name}{i + 1}{j + 1}": own for i, j in ways for name, own in (("a", 0.0), ("b", b[i][j]), ("c", c))
    }


@pytest.mark.parametrize("n", [2, 3, 4])
def test_no_liquid_lies_below_the_plane_of_a_flash(n):
    rng, count = np.random.default_rng(n), 200
    v = labelled(
        300 * rng.uniform(-1.5, 7, (n, n, count)) * rng.random((n, n, count)), rng.uniform(0.15, 0.45, count)
    )
    z, T = rng.dirichlet([0.6] * n, count).T, np.full(count, 300.0)
    found = flash(model(n), z, T, v)
    assert (found.phases > 0).all()
    assert 0.1 < np.mean(found.phases == 2) < 0.6
    assert (1 - found.share) * found.first + found.share * found.second == pytest.approx(z, abs=1e-12)
    first, second = (np.log(x) + model(n)(x, T, v) for x in found[:2])
    assert first == pytest.approx(second, abs=1e-8)
    w = rng.dirichlet([0.4] * n, 2000).T[..., None] + 1e-300
    heights = (w * (np.log(w) + model(n)(w, T, v) - first[:, None])).sum(axis=0).min(axis=0)
    assert heights[found.phases < 3].min() > -1e-7


@pytest.mark.parametrize("A", [2.01, 2.5, 8.0, 20.0])
def test_a_symmetric_split_follows_its_closed_form(A):
    """With c = 0 the model is Margules's: ln((1 - x)/x) = A (1 - 2x)."""
    found = flash(
        model(2), np.array([[0.5], [0.5]]), np.array([300.0]), labelled([[0, 300 * A], [0, 0]], 0.0)
    )
    exact = brentq(lambda u: u - A * np.tanh(u / 2), 1e-3, 50)
    assert abs(np.log(found.first[0] / found.first[1])) == pytest.approx(exact, rel=1e-6)


def test_a_ternary_flash_equals_one_made_with_thermo():
    for T, first, second in tie_lines():
        z = (0.7 * first + 0.3 * second)[:, None]
        found = flash(model(3), z, np.array([T]), labelled(TYPE_I, 0.2)).along((second - first)[:, None])
        assert np.ravel([found.first, found.second]) == pytest.approx([*first, *second], abs=1e-8)
        assert found.share == pytest.approx(0.3)


def test_a_shallow_third_liquid_between_the_ends_is_found():
    b, T = np.array([[0, -23.61, 95.97], [545.2, 0, -685.28], [1322.76, 1798.86, 0]]), 323.2
    z, between = np.array([0.185, 0.1045, 0.7105]), np.array([0.1902, 0.171, 0.6388])
    found = flash(model(3), z[:, None], np.array([T]), labelled(b, 0.2))
    ln_a = [np.log(x * nrtl_gammas(x, T, b, c=0.2)) for x in (between, found.first[:, 0])]
    assert -1e-3 < between @ (ln_a[0] - ln_a[1]) < 0
    assert found.phases.item() == 3


def test_three_liquids_are_named_and_get_no_numbers():
    fix = {f"b{i}{j}": 700.0 for i in "123" for j in "123" if i != j} | {"c": 0.2}
    results = stillroom.fit("nrtl", table(NAMES, tie_lines()), fix=fix)
    found = results.predict(T=300, x1=[0.33, 0.5, 0.999], x2=[0.33, 0.5, 0.0005])
    assert found.phases.tolist() == [3, 2, 1]
    assert found.note.str.contains("three liquids predicted").tolist() == [True, False, False]
    assert found.x1_I.isna().tolist() == [True, False, True]
    assert found.gamma1.isna().tolist() == [True, False, False]
    assert findings(results)["three-liquids"] == "warning"


@pytest.fixture(scope="module")
def butanol():
    return stillroom.fit("nrtl", BUTANOL)


def test_butanol_and_water_boil_flat_at_the_measured_temperature(butanol):
    found = butanol.predict(x1=[0.005, 0.05, 0.2, 0.5, 0.8])
    assert found.phases.tolist() == [1, 2, 2, 2, 1]
    assert found["T"][1:4].tolist() == pytest.approx([365.65] * 3, abs=0.2)
    assert np.ptp(found["T"][1:4]) < 1e-7 > np.ptp(found.y1[1:4])
    assert (found.T_high - found.T_low)[1:4].between(0.01, 2).all()
    derived = butanol.derived.set_index("property").value
    at = derived[[f"heteroazeotrope_{name}" for name in ("T", "y1", "x1_I", "x1_II")]]
    assert at.tolist() == pytest.approx(found.loc[2, ["T", "y1", "x1_I", "x1_II"]].tolist(), rel=1e-6)
    b = values(butanol)
    ends = split(binary(b=(b["b12"], b["b21"]), c=0.3), [0.2, 0.8], at.iloc[0])
    assert at.iloc[2:].tolist() == pytest.approx([x[0] for x in ends], rel=1e-6)
    assert findings(butanol)["liquid-split"] == "warning"


@pytest.mark.parametrize("held", [{"P": 101325.0}, {"T": 340.0}])
def test_a_dew_point_undoes_a_stable_bubble_point(butanol, held):
    bubbles = butanol.predict(x1=[0, 0.004, 0.7, 0.95, 1], **held)
    dews = butanol.predict(y1=bubbles.y1.clip(0, 1), **held)
    assert dews[["T", "P", "x1"]].to_numpy() == pytest.approx(bubbles[["T", "P", "x1"]].to_numpy(), rel=1e-6)
    gap = butanol.predict(x1=0.2, **held).iloc[0]
    drops = butanol.predict(y1=np.linspace(0.01, 0.99, 40), **held).x1
    assert not drops.between(gap.x1_I + 1e-4, gap.x1_II - 1e-4).any()


def test_a_dew_point_holds_with_dimers():
    results = stillroom.fit("nrtl", RAW / "acetic-acid_water_sebastiani1967.csv")
    for held in ({"P": 5e4}, {"T": 380.0}):
        bubbles = results.predict(x1=[0.1, 0.9], **held)
        dews = results.predict(y1=bubbles.y1, **held)
        assert dews[["T", "P", "x1"]].to_numpy() == pytest.approx(
            bubbles[["T", "P", "x1"]].to_numpy(), rel=1e-6
        )


def test_the_azeotrope_of_ethanol_and_water():
    results = stillroom.fit("nrtl", KAMIHAMA)
    derived, b = results.derived.set_index("property"), values(results)
    T, x = derived.value[["azeotrope_T", "azeotrope_x1"]]
    assert (T, x) == (pytest.approx(351.3, abs=0.2), pytest.approx(0.89, abs=0.02))
    gammas = nrtl_gammas([x, 1 - x], T, [[0, b["b12"]], [b["b21"], 0]])
    assert gammas * [vapor_pressure(name)(T) for name in ("ethanol", "water")] == pytest.approx(
        101325, rel=1e-6
    )
    assert 0 < derived.stderr["azeotrope_x1"] < 0.02
    assert stillroom.fit("nrtl", RAW / "methanol_water_kurihara1993.csv").derived.empty


def test_wilson_warns_of_a_split_in_vle_and_of_no_other():
    assert "splits from x1" in stillroom.fit("wilson", BUTANOL).fits.message.item()
    assert "split" not in said(stillroom.fit("wilson", KAMIHAMA))


def test_the_excess_enthalpy_of_two_liquids_follows_the_lever_rule(butanol):
    gap = butanol.predict(T=330, x1=0.2).iloc[0]
    b, x = values(butanol), [gap.x1_I, gap.x1_II]
    terms = {"tau_bs": [[0, b["b12"]], [b["b21"], 0]], "alpha_cs": [[0, 0.3], [0.3, 0]]}
    ends = [thermo.NRTL(T=330, xs=[own, 1 - own], **terms).HE() for own in x]
    assert gap.hE == pytest.approx(np.interp(0.2, x, ends), rel=1e-4)


def test_gamma_stays_the_models_own_inside_a_gap(butanol):
    gap, b = butanol.predict(T=330, x1=0.2).iloc[0], values(butanol)
    assert gap.phases == 2
    assert [gap.gamma1, gap.gamma2] == pytest.approx(binary(b=(b["b12"], b["b21"]), c=0.3)([0.2, 0.8], 330))


def test_the_command_line_takes_any_fraction(command, butanol, tmp_path):
    butanol.save(tmp_path / "out")
    status, text, _ = command("predict", "out", "--y1", "0.8", "--P", "1 atm")
    assert (status, f"{butanol.predict(y1=0.8)['T'].item():.1f}"[:4] in text) == (0, True)
    status, _, error = command("predict", "out", "--x3=0.1")
    assert (status, "not x3" in error) == (2, True)


@pytest.mark.parametrize(("held", "name"), [({"P": 101325.0}, "T"), ({"T": 340.0}, "P")])
def test_one_three_phase_state_has_one_range_for_another_laboratory(butanol, held, name):
    found = butanol.predict(x1=[0.05, 0.2, 0.5], **held)
    assert (found.phases == 2).all()
    for own in (name, "y1"):
        assert found[own].between(found[f"{own}_lab_low"], found[f"{own}_lab_high"], "neither").all()
        for end in (f"{own}_lab_low", f"{own}_lab_high"):
            assert found[end].tolist() == pytest.approx([found[end][0]] * 3, rel=1e-6)
