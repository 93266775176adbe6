"""Tait, SimCor, heat capacity and the vapour-pressure equations."""

import numpy as np
import pandas as pd
import pytest
from chemicals import iapws
from helpers import EXPECTED, KAMIHAMA, RAW, message, rejected_rows, run_study, said, statistic, values
from thermo import EnthalpyVaporization, VaporPressure

import stillroom
from regress.core.compound import Compound
from regress.core.vapor_pressure import clarke_glew, corresponding_states
from regress.models.pure.clarke_glew import thermal

DENSITIES = pd.read_csv(RAW / "density_limonene_alpha-pinene_langa2011.csv")
PRESSURES = RAW / "vapor_pressure_carvone_eugenol_vilasboas2019.csv"
THERMAL = [PRESSURES, RAW / "heat_capacity_carvone_eugenol_vilasboas2019.csv"]
NAMES = ("dG", "dH", "dCp", "dCp_dT")
PRINTED = {
    "eugenol": dict(zip(NAMES, (26887.6, 69819.3, -121.504, 0.2230), strict=True)),
    "(+)-carvone": dict(zip(NAMES, (22631.9, 61621.8, -83.375, 0.0949), strict=True)),
}


def test_tait_reaches_the_least_squares_sigmas_and_notes_the_correlation(bundled):
    fits = bundled.fits[bundled.fits.model == "tait"].merge(bundled.statistics).sort_values("x1_min")
    limits = [0.122, 0.116, 0.099, 0.122, 0.108, 0.138, 0.139, 0.184, 0.197, 0.177, 0.165]
    sigmas = bundled.statistics.set_index("fit").sigma[fits.fit]
    assert (sigmas.round(3).to_numpy() <= limits).all()
    assert set(fits.status) == {"ok"}
    assert all("b0 and c0 are not separately determined" in said(bundled, fit) for fit in fits.fit)


def test_tait_options():
    data = DENSITIES[DENSITIES.x1 == 0]
    held = stillroom.fit("tait", data, fix={"c0": 0.0894})
    assert (held.fits.status.item(), values(held)["c0"]) == ("ok", 0.0894)
    assert statistic(stillroom.fit("tait", data, free=["a2", "b2"]), "rho", "rmse") < 0.11
    printed = stillroom.fit(
        "tait", data, fix={"a0": 874.74, "a1": -0.79, "b0": 204, "b1": -0.83, "c0": 0.155}
    )
    assert 0.12 < statistic(printed, "rho", "rmse") < 0.8
    assert "at one pressure" in message(stillroom.fit("tait", data[data.P_MPa == 20]))
    assert "at one temperature" in message(stillroom.fit("tait", data[data.T_K == 298.15], fix={"c0": 0.09}))


def test_tait_derivatives_are_those_of_water():
    T, P = (grid.ravel() for grid in np.meshgrid(np.linspace(320, 360, 5), np.linspace(1e5, 6e7, 7)))
    data = pd.DataFrame(
        {"compound": "water", "T_K": T, "P_Pa": P, "rho_kg_m3": list(map(iapws.iapws95_rho, T, P))}
    )
    row = stillroom.fit("tait", data, free=["a2", "b2"]).predict(T=340, P=3e7).iloc[0]
    rho = iapws.iapws95_rho
    assert row.expansivity == pytest.approx(np.log(rho(339.9, 3e7) / rho(340.1, 3e7)) / 0.2, rel=5e-3)
    assert row.compressibility == pytest.approx(np.log(rho(340, 3.01e7) / rho(340, 2.99e7)) / 2e5, rel=2e-3)
    assert 0 < row.compressibility_stderr < 0.01 * row.compressibility


def test_simcor_gives_the_printed_parameters(bundled):
    found = values(bundled, "simcor: eugenol")
    for name, uncertainty in zip(NAMES, (6.3, 235.7, 0.249, 0.0116), strict=True):
        assert found[name] == pytest.approx(PRINTED["eugenol"][name], abs=uncertainty), name
    assert values(bundled, "simcor: carvone")["dH"] == pytest.approx(61621.8, rel=0.003)
    derived = bundled.derived.set_index(["fit", "property"]).value
    assert derived["simcor: eugenol", "sigma_r"] == pytest.approx(0.021, abs=5e-4)
    assert bundled.predict(fit="simcor: carvone", T=290).svap.item() == pytest.approx(133.09, abs=0.41)


@pytest.mark.parametrize("compound", PRINTED)
def test_the_printed_parameters_give_the_printed_residuals(compound):
    table = pd.read_csv(EXPECTED / "vilasboas2019_table6_residuals.csv").query("compound == @compound")
    results = stillroom.fit("simcor", table.drop(columns="P_minus_fit_Pa"), fix=PRINTED[compound])
    rows = results.residuals.merge(results.points).sort_values("row")
    gap = np.abs((rows.measured - rows.calculated).to_numpy() - table.P_minus_fit_Pa.to_numpy())
    assert (gap < 0.0011 + 0.0012 * table.P_Pa.to_numpy()).all()


def test_simcor_uses_heat_capacities_only_below_100_pa():
    results = stillroom.fit("simcor", THERMAL)
    used = results.residuals.query("variable == 'dCp' and fit == 'simcor: eugenol'").merge(results.points)
    edge = results.predict(system="eugenol", T=[used["T"].max(), used["T"].max() + 5]).P
    assert edge[0] < 100 < edge[1]
    assert "beyond the cut" in set(results.comparison.data)
    assert "no heat capacity is used" in stillroom.fit("simcor", PRESSURES).fits.message[0]


def test_sources_left_out_are_still_compared(tmp_path):
    text = '[[fit]]\nmodel = "simcor"\nsystems = "carvone"\nexclude_sources = ["Batiu 1999"]'
    results = run_study(tmp_path, text, *THERMAL, RAW / "vapor_pressure_carvone_batiu.csv")
    assert statistic(results, "P", "n") == 37
    assert results.comparison[results.comparison.data.str.startswith("Batiu 1999")].n.item() == 2


def test_the_virial_correction_and_enthalpies_on_decane():
    T = np.linspace(310, 400, 10)
    P = [VaporPressure(CASRN="124-18-5").calculate(t, "HEOS_FIT") for t in T]
    H = [EnthalpyVaporization(CASRN="124-18-5").calculate(t, "HEOS_FIT") for t in T]
    data = [
        pd.DataFrame({"compound": "decane", "T_K": T, name: v})
        for name, v in (("P_Pa", P), ("hvap J/mol", H))
    ]
    ideal, real = (stillroom.fit("simcor", data, options={"virial": virial}) for virial in (False, True))
    assert statistic(real, "hvap") < statistic(ideal, "hvap") / 3
    decane = Compound("decane", Tc=617.7, Pc=2.103e6, omega=0.4884)
    (H0, C0), (H1, C1) = (thermal(np.array([350.0]), values(real), vapor) for vapor in (None, decane))
    assert (H1 / H0).item() == pytest.approx(0.99395, abs=1e-4)
    assert abs(C1 - C0).item() == pytest.approx(6.6, abs=0.15)


def test_clarke_glew_obeys_clapeyron_and_kirchhoff():
    T, p = np.array([339.99, 340.0, 340.01]), PRINTED["eugenol"]
    H, C = thermal(T, p)
    assert H[1] == pytest.approx(8.314462618 * 340**2 * np.ptp(clarke_glew(T, p)) / 0.02, rel=1e-7)
    assert C[1] == pytest.approx((H[2] - H[0]) / 0.02, rel=1e-7)


def test_the_heat_capacity_polynomial_of_eugenol(bundled):
    found = values(bundled, "cp: eugenol")
    assert list(found.values()) == pytest.approx([109.8312, -79.2825, 27.7269, -3.0628], rel=0.01)
    assert round(100 * bundled.derived.query("fit == 'cp: eugenol'").value.item(), 2) == 0.04


def water(T=None):
    T = np.linspace(280, 460, 19) if T is None else T
    return pd.DataFrame(
        {"compound": "water", "T_K": T, "P_Pa": list(map(iapws.iapws95_Psat, T)), "source": "IAPWS-95"}
    )


@pytest.mark.parametrize(
    ("model", "limit"), [("antoine", 0.2), ("riedel", 0.02), ("wagner", 0.02), ("cox", 0.02)]
)
def test_vapour_pressure_equations_on_water(model, limit):
    results = stillroom.fit(model, water())
    assert results.fits.status.item() == "ok"
    assert statistic(results, "P") < limit
    assert results.predict(P=101325)["T"].item() == pytest.approx(373.124, abs=0.05)
    assert results.predict(T=298.15).hvap.item() == pytest.approx(43990, rel=0.01)


def test_stated_uncertainties_become_weights():
    data = water().assign(U_P_percent=0.1)
    data.loc[9, "P_Pa"] *= 1.04
    wrong = stillroom.fit("wagner", data, skip_rules=["outlier"]).predict(T=370).P.item()
    data.loc[9, "U_P_percent"] = 10
    results = stillroom.fit("wagner", data)
    assert results.points.u_P[9] == pytest.approx(0.05 * data.P_Pa[9])
    assert (
        abs(results.predict(T=370).P.item() / iapws.iapws95_Psat(370) - 1)
        < 1e-3
        < abs(wrong / iapws.iapws95_Psat(370) - 1)
    )


def test_measured_vapour_pressures_feed_the_vle_fit(tmp_path):
    data = water().assign(P_Pa=lambda d: 1.004 * d.P_Pa)
    asked = run_study(tmp_path, '[[fit]]\nmodel = "nrtl"\n[[fit]]\nmodel = "wagner"', KAMIHAMA, data)
    for results, model in ((asked, "wagner"), (stillroom.fit("nrtl", [KAMIHAMA, data]), "antoine")):
        assert f"water: {model} fitted" in results.fits.vapor_pressures[0]
        P = results.predict(model="nrtl", T=360, x1=0).P.item()
        assert pytest.approx(1.004 * iapws.iapws95_Psat(360), rel=1.5e-3) == P
    cold = stillroom.fit("nrtl", [KAMIHAMA, water(np.linspace(275, 300, 6))])
    assert "your measurements do not reach" in said(cold, "nrtl: ethanol + water")


def test_riedels_estimate_passes_through_the_boiling_and_critical_points():
    ln_p = corresponding_states(450.65, 655, 2.8e6, "").ln_p(np.array([450.65, 655]))
    assert np.exp(ln_p) == pytest.approx([101325, 2.8e6], rel=1e-10)


def test_enantiomers_pool_and_other_isomers_do_not():
    names = [
        "(+)-carvone",
        "(-)-carvone",
        "(R)-limonene",
        "(S)-(-)-limonene",
        "limonene",
        "geraniol",
        "nerol",
    ]
    names += ["alpha-pinene", "(-)-alpha-pinene", "beta-pinene", "cis-2-butene", "trans-2-butene"]
    names += ["menthone", "isomenthone", "borneol", "isoborneol", "(+)-menthol", "(-)-menthol"]
    systems = stillroom.curate(pd.DataFrame({"compound": names, "T_K": 300, "P_Pa": 50})).points.system
    assert pd.factorize(systems)[0].tolist() == [0, 0, 1, 1, 1, 2, 3, 4, 4, 5, 6, 7, 8, 9, 10, 11, 12, 12]
    assert systems[0] == "carvone"


def test_waters_density_maximum_is_no_outlier():
    T = np.arange(273.2, 300)
    data = pd.DataFrame({"compound": "water", "T_K": T, "rho_kg_m3": [iapws.iapws95_rho(t, 1e5) for t in T]})
    assert rejected_rows(stillroom.curate(data.assign(u_rho=0.002))) == []


@pytest.mark.parametrize("seed", range(5))
def test_planted_faults_in_properties_are_found_and_only_they(seed):
    rng = np.random.default_rng(seed)
    cp = pd.read_csv(THERMAL[1]).query("compound == 'eugenol' and phase == 'liquid'").reset_index(drop=True)
    for data, column, size in (
        (DENSITIES, "rho_kg_m3", 0.02),
        (water(), "P_Pa", 1.5),
        (cp, "cp_J_mol_K", 0.1),
    ):
        data, row = data.copy(), rng.integers(4, 14)
        data.loc[row, column] *= (1 + size) ** rng.choice([-1, 1])
        assert rejected_rows(stillroom.curate(data)) == [row], column


def test_two_laboratories_densities_must_agree_far_closer_than_20_percent():
    data = DENSITIES[DENSITIES.x1 == 0].drop(columns="U_rho_kg_m3")
    for factor, lost in ((1.002, []), (1.008, ["B"])):
        other = data.iloc[[10]].assign(source="B", rho_kg_m3=lambda d, factor=factor: d.rho_kg_m3 * factor)
        assert stillroom.curate([data, other]).audit(status="rejected").source.tolist() == lost
