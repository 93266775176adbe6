"""Both equations of state, against Langa et al. 2011, teqp and identities."""

import feos
import numpy as np
import pandas as pd
import pytest
import teqp
from helpers import EXPECTED, RAW, SHARED, message, needs_shared, run_study, statistic, values

import stillroom
from regress.equilibrium import fluid
from regress.fits import eos
from regress.models.eos import pcsaft, saft

DENSITIES = RAW / "density_limonene_alpha-pinene_langa2011.csv"
MIXTURE = "limonene + alpha-pinene"
PUBLISHED = {
    "saft": (
        {"m": 5.898, "v00": 13.278, "u0_k": 238.48},
        {"m": 5.163, "v00": 14.896, "u0_k": 242.99},
        -0.0208,
    ),
    "pc-saft": (
        {"m": 3.704, "sigma": 3.8988, "epsilon_k": 281.49},
        {"m": 3.254, "sigma": 4.0359, "epsilon_k": 286.42},
        -0.0195,
    ),
}
ETHANOL = {"m": 2.3827, "sigma": 3.1771, "epsilon_k": 198.24, "kappa_ab": 0.032384, "epsilon_k_ab": 2653.4}


def entries(model, *fixed):
    return "".join(
        f'[[fit]]\nmodel = "{model}"\nsystems = "{system}"\nfix = {{{", ".join(f"{k} = {v}" for k, v in fix.items())}}}\n'
        for system, fix in fixed
    )


def published(folder, model, data=DENSITIES, fit_k=False):
    first, second, k = PUBLISHED[model]
    text = entries(
        model, ("limonene", first), ("alpha-pinene", second), (MIXTURE, {} if fit_k else {"k_ij": k})
    )
    return run_study(folder, text, data)


def binary(model, k_ij=None):
    first, second, k = PUBLISHED[model]
    return fluid.Binary(eos.EQUATIONS[model], (first | {"e_k": 10}, second | {"e_k": 10}), k_ij or k)


@pytest.mark.parametrize(
    ("model", "printed", "densities"),
    [
        ("saft", (7.73, 7.80, 8.12), (920.99, 939.42, 934.33)),
        ("pc-saft", (2.06, 2.31, 2.39), (867.73, 886.62, 879.91)),
    ],
)
def test_the_papers_parameters_give_its_deviations(model, printed, densities, tmp_path):
    results = published(tmp_path, model)
    found = [
        statistic(results, "rho", fit=f"{model}: {system}")
        for system in ("limonene", "alpha-pinene", MIXTURE)
    ]
    if model == "saft":  # the paper leaves the pure ends out of this one average
        found[2] = results.comparison.aae_percent.item()
    assert found == pytest.approx(printed, abs=0.03)
    assert results.parameters.fixed.all()
    # The check values take M = 136.24, which is 4e-5 above ours.
    predicted = results.predict(system=MIXTURE, T=298.15, P=20e6, x1=[1, 0, 0.5036])
    assert predicted.rho.tolist() == pytest.approx(densities, rel=6e-5)


@pytest.mark.parametrize(
    "row", pd.read_csv(EXPECTED / "huang_radosz_pure.csv").to_numpy(), ids=lambda row: row[0]
)
def test_huang_radosz_check_values(row):
    p, T = dict(zip(("m", "v00", "u0_k", "e_k"), row[1:5], strict=True)), np.array([float(row[5])])
    assert saft.vapor_pressure(T, p) == pytest.approx(row[6], rel=1e-5)
    assert 1e6 / saft.saturated_density(T, p) == pytest.approx(row[7], rel=1e-5)


@pytest.mark.parametrize("m", [1.0, 3.5, 12.0, 25.0])
def test_huang_radosz_saturation_from_freezing_to_the_critical_point(m):
    p = {"m": m, "v00": 12.5, "u0_k": 205.0, "e_k": 10.0}
    Tc, Pc, _ = saft.critical_point(p)
    T = Tc * np.array([*np.linspace(0.4, 0.99, 30), 0.999, 1.001, 1.5])
    with np.errstate(all="ignore"):
        P = saft.vapor_pressure(T, p)
    assert (np.diff(P[:-2]) > 0).all()
    assert P[-3] == pytest.approx(Pc, rel=0.02)
    assert np.isnan(P[-2:]).all()


def test_huang_radosz_pressure_and_fugacities_follow_from_its_helmholtz_energy():
    first, second = binary("saft").pure
    pure, T, x1, eta = (first, second | {"m": 2.0}), np.array([350.0]), 0.3, 0.38
    mixed = saft.Fluid(T, *pure, x=(x1, 1 - x1), k_ij=0.07)
    slope = (mixed.helmholtz(eta + 1e-6) - mixed.helmholtz(eta - 1e-6)) / 2e-6
    assert mixed.compressibility(eta) == pytest.approx(1 + eta * slope, rel=1e-7)

    def total(n):
        other = saft.Fluid(T, *pure, x=n / n.sum(), k_ij=0.07)
        return n.sum() * other.helmholtz(eta * n.sum() * other.volume / mixed.volume)

    n = np.array([x1, 1 - x1])
    potentials = [(total(n + step) - total(n - step)).item() / 2e-6 for step in 1e-6 * np.eye(2)]
    found = saft.residual(T, eta / mixed.volume, n[None], pure, np.array([0.07]))[1][0]
    np.testing.assert_allclose(found, potentials, rtol=1e-7)


def test_pc_saft_agrees_with_teqp():
    first, second, k = PUBLISHED["pc-saft"]

    def model(*records):
        coefficients = [
            {
                "name": "",
                "m": r["m"],
                "sigma_Angstrom": r["sigma"],
                "epsilon_over_k": r["epsilon_k"],
                "BibTeXKey": "",
            }
            for r in records
        ]
        kmat = (k * (1 - np.eye(len(records)))).tolist()
        return teqp.make_model({"kind": "PCSAFT", "model": {"coeffs": coefficients, "kmat": kmat}})

    def pressure(model, T, rho, x):
        return rho * model.get_R(x) * T * (1 + model.get_Ar01(T, rho, x))

    T, one, x = np.array([400.0]), np.array([1.0]), np.array([0.3, 0.7])
    P, rho = pcsaft.vapor_pressure(T, first).item(), pcsaft.saturated_density(T, first).item()
    liquid, vapor = model(first).pure_VLE_T(400.0, 1.01 * rho, 1.1 * P / 8.314 / 400, 50)
    assert (rho, P) == pytest.approx((liquid, pressure(model(first), 400.0, vapor, one)), rel=1e-8)
    Tc, _, rho_c = pcsaft.critical_point(first)
    assert (Tc, rho_c) == pytest.approx(model(first).solve_pure_critical(1.02 * Tc, 1.05 * rho_c), rel=1e-6)
    rho = fluid.liquid_density(binary("pc-saft"), x[:1], T, np.array([2e7])).item()
    assert pressure(model(first, second), 400.0, rho, x) == pytest.approx(2e7, rel=1e-8)


def simulated(name, equation, p, mass):
    T = np.linspace(290, 480, 14)
    common = {"compound": name, "T_K": T, "source": "simulated"}
    return [
        pd.DataFrame(common | {"P_Pa": equation.vapor_pressure(T, p)}),
        pd.DataFrame(common | {"rho_kg_m3": mass * equation.saturated_density(T, p)}),
        pd.DataFrame(
            common | {"P_MPa": 30.0, "rho_kg_m3": mass * equation.liquid_density(T, 0 * T + 3e7, p)}
        ),
    ]


@pytest.mark.parametrize(
    ("model", "name", "mass", "truth", "options"),
    [
        ("saft", "toluene", 92.13842, {"m": 4.373, "v00": 11.789, "u0_k": 245.27, "e_k": 10}, {}),
        ("pc-saft", "decane", 142.28168, {"m": 4.6627, "sigma": 3.8384, "epsilon_k": 243.87}, {}),
        ("pc-saft", "ethanol", 46.06844, ETHANOL | {"na": 1, "nb": 1}, {}),
        (
            "pc-saft",
            "acetone",
            58.07914,
            {"m": 2.7447, "sigma": 3.2742, "epsilon_k": 232.99, "mu": 2.88},
            {"free": "mu"},
        ),
    ],
)
def test_pure_parameters_are_recovered_without_a_start(model, name, mass, truth, options):
    found = values(stillroom.fit(model, simulated(name, eos.EQUATIONS[model], truth, mass / 1e3), **options))
    assert {key: found[key] for key in truth} == pytest.approx(truth, rel=1e-4)


def test_association_is_what_feos_means_by_it():
    # Gross and Sadowski's ethanol boils at the right place only with its 2B sites.
    p = ETHANOL | {"na": 1, "nb": 1}
    assert pcsaft.vapor_pressure(np.array([351.44]), p) == pytest.approx(101325, rel=0.02)
    assert pcsaft.critical_point(p)[0] == pytest.approx(534, abs=3)
    assert isinstance(pcsaft._equation(p), feos.EquationOfState)


@pytest.mark.parametrize("model", ["saft", "pc-saft"])
def test_jacobians_equal_finite_differences(model, monkeypatch):
    problems = []
    monkeypatch.setattr(eos, "solve", lambda problem: problems.append(problem) or 1 / 0)
    truth = PUBLISHED[model][0] | {"e_k": 10}
    stillroom.fit(model, simulated("limonene", eos.EQUATIONS[model], truth, 0.136))
    trial = 1.01 * np.array(list(PUBLISHED[model][0].values()))
    steps = np.diag(1e-5 * trial)
    differences = (problems[0].evaluate(trial + steps) - problems[0].evaluate(trial - steps)).T / (
        2e-5 * trial
    )
    np.testing.assert_allclose(problems[0].linearise(trial[None])[1][0], differences, rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize("model", ["saft", "pc-saft"])
def test_k_ij_is_recovered_from_vle_with_pure_ends(model, tmp_path):
    x1, T = np.linspace(0, 1, 9), np.full(9, 380.0)
    P, y1 = fluid.bubble_pressure(binary(model, 0.02), x1, T)
    data = pd.DataFrame(
        {"component_1": "limonene", "component_2": "alpha-pinene", "T_K": T, "P_Pa": P, "x1": x1, "y1": y1}
    )
    pure = eos.EQUATIONS[model].vapor_pressure(T[:1], PUBLISHED[model][0] | {"e_k": 10})
    assert P[-1] == pytest.approx(pure.item(), rel=1e-7)
    results = published(tmp_path, model, data, fit_k=True)
    assert values(results, f"{model}: {MIXTURE}")["k_ij12"] == pytest.approx(0.02, abs=1e-7)
    assert results.predict(system=MIXTURE, T=380, x1=x1).y1.tolist() == pytest.approx(y1, abs=1e-6)


@pytest.mark.parametrize("model", ["saft", "pc-saft"])
def test_points_above_the_critical_point_are_counted(model):
    data = simulated("limonene", eos.EQUATIONS[model], PUBLISHED[model][0] | {"e_k": 10}, 0.136234)
    data[0].loc[99] = ["limonene", 900.0, "simulated", 9e6]
    results = stillroom.fit(model, data, skip_rules=["outlier"])
    assert "1 point without a calculated value" in message(results)
    assert "above the model's critical temperature" in message(results)
    assert values(results)["m"] == pytest.approx(PUBLISHED[model][0]["m"], rel=1e-3)


def test_saft_warns_of_association_and_missing_data_are_named():
    data = simulated("ethanol", pcsaft, ETHANOL | {"na": 1, "nb": 1}, 0.046)
    assert "forms hydrogen bonds" in message(stillroom.fit("saft", data))
    assert "no liquid densities" in message(stillroom.fit("pc-saft", data[0]))
    assert "no pc-saft parameters for" in message(stillroom.fit("pc-saft", RAW / "ethanol_water_lai2014.csv"))


def test_the_bundled_fits_mark_their_calculated_vapour_pressures(bundled):
    fits = bundled.fits.set_index("fit")
    for model in PUBLISHED:
        assert "calculated, not measured" in fits.message[f"{model}: limonene"]
        assert fits.n[f"{model}: {MIXTURE}"] == 330


@needs_shared
def test_pc_saft_refitted_to_measured_vapour_pressures():
    corpus = pd.read_parquet(SHARED / "corpus" / "vapor_pressure.parquet")
    skeletons = ("C10H16/c1-8(2)10-6-4-9(3)5-7-10/h4,10H", "C10H16/c1-7-4-5-8-6-9(7)10(8,2)3/h4,8-9H")
    pressures = corpus[corpus.inchi.str.startswith(tuple(f"InChI=1S/{s}" for s in skeletons))]
    densities = pd.read_csv(DENSITIES).query("x1 == 0 or x1 == 1")
    table = stillroom.fit("pc-saft", [pressures, densities]).statistics
    assert len(table) == 4
    assert (table.aae_percent < table.variable.map({"P": 2.0, "rho": 0.3})).all()
