"""No state or phase is taken for granted."""

import numpy as np
import pandas as pd
import pytest
from helpers import DILUTE, INPUTS, RAW, compound, findings, run_study, values

import stillroom

GASES = (INPUTS / "methane_ethane.toml").read_text().partition("\n")[2]
MIXTURE = "pc-saft: methane + ethane"


def gases(folder, more=""):
    return run_study(folder, GASES + more, INPUTS / "methane_ethane.csv")


def test_k_ij_near_a_critical_point(tmp_path):
    """The reference values are FeOs's, each point started from the one before."""
    assert values(gases(tmp_path), MIXTURE)["k_ij12"] == pytest.approx(0.0053, abs=5e-5)
    last = gases(tmp_path, "fix = {k_ij = 0.011}").residuals.query("variable == 'P'").calculated.max()
    assert last == pytest.approx(63.5e5, abs=5e3)


def test_bubble_pressures_near_a_critical_point(tmp_path):
    found = gases(tmp_path, "fix = {k_ij = 0.002}").predict(fit=MIXTURE, T=280, x1=np.linspace(0.25, 0.32, 8))
    assert found.P.iloc[[0, -1]].tolist() == pytest.approx([57.6e5, 63.4e5], abs=6e3)
    assert found.P.is_monotonic_increasing
    assert (found.y1 > found.x1).all()


def test_a_pressure_alone_asks_for_boiling_points(tmp_path):
    results = stillroom.run(INPUTS / "methanol_octanol.toml", out=tmp_path / "out")
    found = results.predict(system="methanol + 1-octanol", P=101300, x1=[0.1, 0.5, 0.9])
    assert found["T"].tolist() == pytest.approx([398.39, 353.47, 341.08], abs=0.006)
    assert results.predict(fit="pc-saft: methanol", P=101325)["T"].item() == pytest.approx(337.7, abs=1)


def test_a_density_is_that_of_the_stable_phase(tmp_path):
    results = gases(tmp_path)
    found = results.predict(fit="pc-saft: ethane", T=280, P=[1e5, 5e6])
    assert found.rho[0] == pytest.approx(1.30, abs=0.005)
    assert found.rho[1] > 380
    assert "a vapour" in found.note[0]
    mixed = results.predict(fit=MIXTURE, T=280, x1=0.2, P=[1e5, 4.5e6, 8e6])
    assert mixed.rho[0] < 1.3 < 300 < mixed.rho[2]
    assert np.isnan(mixed.rho[1])
    assert "two phases" in mixed.note[1]


@pytest.mark.parametrize("model", ["antoine", "riedel", "cox", "wagner"])
def test_points_of_the_solid_are_rejected(model):
    results = stillroom.fit(model, INPUTS / "benzene_psat.csv")
    assert results.points.rule.tolist() == ["phase"] * 4 + [""] * 6
    assert findings(results)["left-out"] == "note"
    assert results.predict(T=298.15).hvap.item() == pytest.approx(33.9e3, abs=60)
    if model == "antoine":
        assert results.predict(T=400).P.item() == pytest.approx(352e3, rel=0.01)


def test_supercooled_liquids_stay(tmp_path):
    """Some lists put the melting point of eugenol above the coldest of these points."""
    data = RAW / "vapor_pressure_carvone_eugenol_vilasboas2019.csv"
    for text in ("", "[compounds.eugenol]\nTm_K = 290"):
        assert "phase" not in set(run_study(tmp_path, text, data).points.rule)


@pytest.mark.parametrize(("name", "T", "hvap"), [("water", 373.12, 40.65e3), ("benzene", 353.24, 30.72e3)])
def test_the_enthalpy_of_vaporisation_is_to_the_real_vapour(name, T, hvap):
    """The values are the handbooks' at the normal boiling point. An ideal vapour is 1.6 and 4 % too high."""
    grid = np.linspace(T - 30, T + 30, 9)
    P = np.exp(compound(name, T - 30, T + 30).vapor_pressure.ln_p(grid))
    results = stillroom.fit("antoine", pd.DataFrame({"compound": name, "T/K": grid, "P/Pa": P}))
    assert results.predict(T=T).hvap.item() == pytest.approx(hvap, rel=0.007)


def test_an_acids_enthalpy_of_vaporisation_counts_its_dimers():
    T = np.linspace(293, 390, 12)
    P = np.exp(compound("acetic acid", 293, 390).vapor_pressure.ln_p(T))
    results = stillroom.fit("antoine", pd.DataFrame({"compound": "acetic acid", "T/K": T, "P/Pa": P}))
    found = results.predict(T=298.15)
    assert found.hvap.item() == pytest.approx(23.4e3, rel=0.05)
    assert "dimers" in found.note.item()


def test_a_dilute_table_at_another_temperature_is_flagged():
    data = pd.read_csv(DILUTE).query("compound == 'propan-1-ol'").assign(T_K=298.15)
    assert findings(stillroom.fit("nrtl-0", data))["phase"] == "warning"


@pytest.mark.parametrize(("phase", "T", "P"), [("liquid", 300, 6e7), ("gas", 600, 1e7)])
def test_heat_capacities_under_pressure_are_flagged(phase, T, P):
    T = T + np.linspace(0, 50, 10)
    data = pd.DataFrame(
        {"compound": "water", "phase": phase, "T/K": T, "P/Pa": P, "cp/(J/(mol K))": 60 + T / 100}
    )
    options = {"phase": phase.replace("gas", "ideal gas")}
    assert findings(stillroom.fit("cp", data, options=options))["phase"] == "warning"
    assert "phase" not in findings(stillroom.fit("cp", data.assign(**{"P/Pa": 1e5}), options=options))


def test_a_prediction_marks_a_vapour_and_a_frozen_liquid(bundled):
    notes = bundled.predict(
        fit="tait: limonene + alpha-pinene, x1 = 0", T=[350, 350, 450], P=[1e5, 1e3, 1e5]
    ).note
    assert ["below the vapour pressure" in note for note in notes] == [False, True, True]
    assert "melting point" in bundled.predict(fit="pc-saft: alpha-pinene", T=180).note.item()


def test_enthalpies_of_mixing_vapours_are_flagged():
    data = pd.DataFrame(
        {"component_1": "ethanol", "component_2": "water", "T/K": [330, 400], "P/atm": 1, "x1": 0.5}
    )
    assert stillroom.curate(data.assign(**{"hE/(J/mol)": 50})).points.rule.tolist() == ["", "phase"]


def test_mdea_is_the_amine_and_the_summary_shows_its_formula():
    results = stillroom.fit("nrtl", [INPUTS / "mdea_water.csv", INPUTS / "mdea_psat.csv"])
    assert results.points.query("kind == 'vle'").x1.iloc[4] == pytest.approx(0.1313, abs=5e-5)
    assert "105-59-9" in results.summary()
    assert "C5H13NO2" in results.summary()


@pytest.mark.parametrize("name", ["PC", "natural gas", "fusel oil", "formalin"])
def test_shorthand_and_mixtures_are_refused(name):
    with pytest.raises(stillroom.InputError, match=r"ambiguous|names a mixture"):
        stillroom.curate(pd.read_csv(RAW / "ethanol_water_lai2014.csv").assign(component_1=name))
