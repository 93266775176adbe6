"""Phase equilibria of both equations of state, against FeOs's own solvers and against identities."""

import feos
import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from si_units import KELVIN, METER, MOL, PASCAL

from regress.equilibrium import fluid
from regress.equilibrium.fluid import Binary
from regress.models.eos import pcsaft, saft
from regress.optimize.problem import STEP


def pc(*numbers):
    sites = {"na": 1, "nb": 1} if len(numbers) > 3 else {}
    return dict(zip(("m", "sigma", "epsilon_k", "kappa_ab", "epsilon_k_ab"), numbers, strict=False)) | sites


def row(*numbers):
    return np.array(numbers, float)


METHANE, ETHANE, DECANE = pc(1, 3.7039, 150.03), pc(1.6069, 3.5206, 191.42), pc(4.6627, 3.8384, 243.87)
CO2, NITROGEN = pc(2.0729, 2.7852, 169.21), pc(1.2053, 3.313, 90.96)
METHANOL, OCTANOL = pc(1.5255, 3.23, 188.9, 0.035176, 2899.5), pc(4.3555, 3.7145, 262.74, 0.002197, 2754.8)
WATER, BUTANOL = pc(1.0656, 3.0007, 366.51, 0.034868, 2500.7), pc(2.7515, 3.6139, 259.59, 0.006692, 2544.6)
SAFT_METHANE = {"m": 1, "v00": 21.576, "u0_k": 190.29, "e_k": 1}
SAFT_ETHANE = {"m": 1.941, "v00": 14.46, "u0_k": 191.44, "e_k": 10}
GAS = Binary(pcsaft, (METHANE, ETHANE), 0.002)
SAFT_GAS = Binary(saft, (SAFT_METHANE, SAFT_ETHANE), 0.0)
both = pytest.mark.parametrize("binary", [GAS, SAFT_GAS], ids=["pc-saft", "saft"])


def isotherm(binary, x1, T):
    return fluid.bubble_pressure(binary, x1, np.full(len(x1), T))


def test_methane_and_ethane_near_their_critical_point():
    assert isotherm(GAS._replace(k_ij=0.011), row(0.3109), 280)[0] == pytest.approx(63.5e5, abs=5e3)
    assert isotherm(GAS, row(0.25, 0.32), 280)[0] == pytest.approx([57.6e5, 63.4e5], abs=5e3)


def test_k_ij_of_methane_and_ethane():
    x1 = row(81, 231, 335, 693, 996, 1292, 1528, 1798, 2044, 2333, 2668, 2774, 2913, 3109) / 1e4
    P = 1e3 * row(2888, 3075, 3204, 3656, 4038, 4416, 4712, 5041, 5330, 5646, 5984, 6087, 6191, 6292)

    def squares(k_ij):
        found = fluid.bubble_pressure_for_fit(GAS._replace(k_ij=k_ij), x1, np.full(14, 280.0))
        return (np.log(found / P) ** 2).sum()

    assert minimize_scalar(squares, bounds=(-0.02, 0.03)).x == pytest.approx(0.0053, abs=5e-5)


@pytest.mark.parametrize(
    ("pure", "k_ij", "T", "guess"),
    [
        ((METHANE, ETHANE), 0.005, 280, 0.36),
        ((METHANE, DECANE), 0.03, 344, 0.88),  # the vapour holds more moles per volume than the liquid
        ((CO2, DECANE), 0.13, 344, 0.9),
        ((NITROGEN, ETHANE), 0.04, 200, 0.67),
        ((METHANOL, OCTANOL), 0.02, 560, 0.89),
    ],
)
def test_bubble_points_end_at_the_critical_composition(pure, k_ij, T, guess):
    equation = pcsaft._equation(*pure, k_ij=k_ij)
    critical = feos.State.critical_point_binary(equation, T * KELVIN, initial_molefracs=row(guess, 1 - guess))
    x1 = critical.molefracs[0] + row(-0.1, -0.002, 0.002, 0.02)
    P, y1 = isotherm(Binary(pcsaft, pure, k_ij), x1, T)
    assert np.isnan(P[2:]).all()
    assert P[1] == pytest.approx(critical.pressure() / PASCAL, rel=1e-3)
    phases = feos.PhaseEquilibrium.bubble_point(
        equation, T * KELVIN, x1[0], P[0] * PASCAL, row(y1[0], 1 - y1[0])
    )
    assert (P[0], y1[0]) == pytest.approx((phases.vapor.pressure() / PASCAL, phases.vapor.molefracs[0]))
    exchanged = isotherm(Binary(pcsaft, pure[::-1], k_ij), 1 - x1, T)
    np.testing.assert_allclose([exchanged[0], 1 - exchanged[1]], [P, y1], rtol=1e-7)


def test_an_azeotropic_isotherm_in_two_pieces():
    P, y1 = isotherm(Binary(pcsaft, (CO2, ETHANE), 0.1), row(0, 0.2, 0.5, 0.9, 1), 298)
    assert np.isnan(P).tolist() == [False, False, True, False, False]
    assert P[[0, -1]] == pytest.approx(
        [pcsaft.vapor_pressure(row(298), p)[0] for p in (ETHANE, CO2)], rel=1e-9
    )
    assert y1[[0, -1]].tolist() == [0, 1]
    assert y1[1] > 0.2 and y1[3] < 0.9


@both
def test_a_point_does_not_depend_on_its_neighbours(binary):
    x1, T = row(0, 0.1, 0.35, 0.7), np.full(4, 280.0)
    alone = [fluid.bubble_pressure(binary, x1[[k]], T[:1])[0][0] for k in range(4)]
    np.testing.assert_allclose(alone, fluid.bubble_pressure(binary, x1, T)[0], rtol=1e-10)
    assert alone[0] == pytest.approx(binary.equation.vapor_pressure(T[:1], binary.pure[1])[0], rel=1e-9)


@both
def test_slopes_in_k_ij_equal_differences(binary):
    x1, T, P, trials = row(0, 0.1, 0.33), row(200, 200, 280), np.full(3, 1e7), row(0, 0.02)[None, :, None]
    for function, state in ((fluid.bubble_pressure_for_fit, (x1, T)), (fluid.liquid_density, (x1, T, P))):
        found, above, below = (
            function(binary._replace(k_ij=trials + shift), *state) for shift in (1j * STEP, 1e-5, -1e-5)
        )
        assert found.shape == above.shape == (1, 2, 3)
        np.testing.assert_allclose(found.real, (above + below) / 2, rtol=1e-7, equal_nan=False)
        np.testing.assert_allclose(found.imag / STEP, (above - below) / 2e-5, rtol=1e-4, atol=1)


def test_boiling_points_of_methanol_and_octanol():
    binary = Binary(pcsaft, (METHANOL, OCTANOL), 0.02)
    T, y1 = fluid.bubble_temperature(binary, row(0.1, 0.5, 0.9), np.full(3, 101300.0))
    np.testing.assert_allclose(T, [398.393, 353.470, 341.082], atol=1e-3)
    assert y1 == pytest.approx([0.92020, 0.99543, 0.99935], abs=1e-5)


@both
def test_bubble_temperature_inverts_bubble_pressure(binary):
    x1, T = row(0, 0.3, 1), row(290, 260, 150)
    P = fluid.bubble_pressure(binary, x1, T)[0]
    assert fluid.bubble_temperature(binary, x1, P)[0] == pytest.approx(T, rel=1e-9)


def test_a_bubble_temperature_near_the_highest_pressure():
    binary = Binary(pcsaft, (NITROGEN, ETHANE), 0.04)
    P = isotherm(binary, row(0.6), 200)[0]
    T = fluid.bubble_temperature(binary, row(0.6), P)[0]
    assert fluid.bubble_pressure(binary, row(0.6), T)[0] == pytest.approx(P, rel=1e-9)


@pytest.mark.parametrize(
    ("binary", "x1", "T"),
    [(GAS, 0.3, 280), (SAFT_GAS, 0.48, 280), (Binary(pcsaft, (NITROGEN, DECANE), 0.11), 0.6, 344)],
)
def test_the_tangent_plane_agrees_with_the_bubble_point(binary, x1, T):
    x1, T = np.full(3, x1), np.full(3, T)
    P = fluid.bubble_pressure(binary, x1, T)[0] * row(0.9999, 1.0001, 2)
    rho, split = fluid.stable_density(binary, x1, T, P), fluid.two_phases(binary, x1, T, P)
    assert split.tolist() == [True, False, False]
    assert rho[1:] == pytest.approx(fluid.liquid_density(binary, x1, T, P)[1:])
    assert not fluid.liquid_splits(binary, x1, T, P).any()


def test_water_and_butanol_form_two_liquids():
    binary, equation = Binary(pcsaft, (WATER, BUTANOL), 0.02), pcsaft._equation(WATER, BUTANOL, k_ij=0.02)
    x1, T, P = row(0.2, 0.55, 0.9, 0.9999, 0.9), np.full(5, 360.0), row(2e5, 2e5, 2e5, 2e5, 1e4)
    states = [feos.State(equation, 360 * KELVIN, pressure=P[k] * PASCAL, composition=x1[k]) for k in range(5)]
    rho, split = fluid.stable_density(binary, x1, T, P), fluid.two_phases(binary, x1, T, P)
    assert split.tolist() == [not state.is_stable() for state in states] == [False, True, True, False, False]
    assert rho[~split] == pytest.approx([states[k].density / (MOL / METER**3) for k in (0, 3, 4)], rel=1e-9)
    assert fluid.liquid_splits(binary, x1, T, P).tolist() == [False, True, True, False, True]


def test_ethane_at_one_bar_is_a_gas():
    rho = fluid.pure_stable_density(pcsaft, row(280), row(1e5), ETHANE)
    assert 0.03007 * rho == pytest.approx(1.30, abs=0.005)


@both
def test_a_pure_fluid_around_its_critical_point(binary):
    equation, p = binary.equation, binary.pure[1]
    Tc, Pc, rho_c = equation.critical_point(p)
    T, hot = Tc * row(0.5, 0.9, 0.998), Tc * (1 + np.logspace(-6, 0, 30))
    with np.errstate(all="ignore"):
        P = equation.vapor_pressure(T, p)
        assert np.isnan([equation.vapor_pressure(hot, p), equation.saturated_density(hot, p)]).all()
    assert (fluid.pure_stable_density(equation, T, 0.9999 * P, p) < rho_c).all()
    assert (fluid.pure_stable_density(equation, T, 1.0001 * P, p) > rho_c).all()
    assert (np.diff(fluid.pure_stable_density(equation, hot, np.full(30, 2 * Pc), p)) < 0).all()
    boiling = fluid.boiling_temperature(equation, row(*P, 1.001 * Pc), p)
    np.testing.assert_allclose(boiling, [*T, np.nan], rtol=1e-9)


@both
def test_no_points_and_missing_values(binary):
    for x1, T, P in ([row()] * 3, (row(np.nan, 0.1), row(200, np.nan), row(1e6, np.nan))):
        assert np.isnan(fluid.bubble_pressure_for_fit(binary, x1, T)).all()
        assert np.isnan(fluid.bubble_temperature(binary, x1, P)).all()
        assert np.isnan(fluid.stable_density(binary, x1, T, P)).all()
        assert not fluid.liquid_splits(binary, x1, T, P).any()


def test_huang_radosz_potentials_give_its_pressure():
    T, rho, x = row(250), row(15e3), np.array([[0.3, 0.7]])
    Z, _, slopes = saft.residual(T, rho, x, SAFT_GAS.pure, row(0.07))
    mixture = saft.Fluid(T, *SAFT_GAS.pure, x=x[0], k_ij=0.07)
    assert mixture.compressibility(rho * mixture.volume) == pytest.approx(Z, rel=1e-10)
    stiffness = mixture.stiffness(rho * mixture.volume) * mixture.volume / mixture.RT
    assert 1 + x[0] @ slopes[0] @ x[0] == pytest.approx(stiffness, rel=1e-7)
