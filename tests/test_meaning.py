"""An index, a source and a doubt keep their meaning from the file to the export."""

import json
import shutil
import sys
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from chemicals import iapws
from helpers import (
    DILUTE,
    KAMIHAMA,
    RAW,
    SHARED,
    compound,
    findings,
    needs_shared,
    run_study,
    said,
    simulated_binary,
    values,
)
from thermo import Chemical

import stillroom
from stillroom.pipeline import cache
from stillroom.store import provenance

LIU = RAW / "ethanol_water_liu2012.csv"
VLE = "nrtl: ethanol + water"
UNIQUAC = '[[fit]]\nmodel = "uniquac"\nfix = {r1 = 2.1055, q1 = 1.972}\n'
NRTL = '[[fit]]\nmodel = "nrtl"\n'


def water_first(*names):
    data = pd.concat([pd.read_csv(RAW / f"ethanol_water_{name}.csv") for name in names])
    return data.assign(component_1="water", component_2="ethanol", x1=1 - data.x1, y1=1 - data.y1)


def water(T, errors=0.0):
    P = np.array([iapws.iapws95_Psat(t) for t in T]) * (1 + np.array(errors))
    return pd.DataFrame({"compound": "water", "T/K": T, "P/Pa": P, "source": "simulated"})


def test_a_refit_keeps_its_folders_order(tmp_path):
    before = run_study(tmp_path, UNIQUAC, KAMIHAMA)
    after = run_study(tmp_path, UNIQUAC, KAMIHAMA, water_first("kurihara1993", "lai2014"))
    assert after.fits.fit.tolist() == before.fits.fit.tolist()
    assert (values(after)["r1"], values(after)["r2"]) == (2.1055, 0.92)
    assert after.predict(x1=0.1).y1.item() == pytest.approx(0.455, abs=0.01)
    assert findings(after)["component-order"] == "note"


@pytest.mark.parametrize(
    ("model", "options"),
    [("uniquac", {"fix": {"r1": 2.1}}), ("nrtl", {"free": ["a12"]}), ("margules", {"fix": {"A12": 1.6}})],
)
def test_a_label_needs_a_disputed_order_declared(model, options):
    data = [KAMIHAMA, water_first("kurihara1993", "lai2014")]
    with pytest.raises(stillroom.InputError, match="could count in either order"):
        stillroom.fit(model, data, **options)
    declared, alone = (
        stillroom.fit(model, data, systems=["ethanol + water"], **options),
        stillroom.fit(model, KAMIHAMA, **options),
    )
    assert declared.parameters.fixed.tolist() == alone.parameters.fixed.tolist()
    assert declared.predict(x1=0.1).y1.item() == pytest.approx(alone.predict(x1=0.1).y1.item(), abs=0.01)


def test_a_prediction_without_data_keeps_its_order_when_data_come(tmp_path):
    entry = '[[fit]]\nmodel = "nrtl-unifac"\nsystems = ["water + ethanol"]'
    before = run_study(tmp_path, entry, RAW / "methanol_water_yang2019.csv").predict(x1=0.1).y1.item()
    assert run_study(tmp_path, entry, KAMIHAMA).predict(x1=0.1).y1.item() == pytest.approx(before, abs=1e-3)


def test_a_note_says_that_labels_were_written_in_another_order():
    results = stillroom.fit("margules", KAMIHAMA, systems=["water + ethanol"], fix={"A12": 0.9})
    assert (values(results)["a21"], findings(results)["component-order"]) == (0.9, "note")


def test_a_folder_without_findings_vouches_for_no_order_that_was_disputed_in_it(tmp_path):
    def forget_findings():
        manifest = json.loads((path := tmp_path / "results" / "stillroom.json").read_text())
        manifest["tables"].remove("findings")
        path.write_text(json.dumps(manifest))
        path.with_name("findings.parquet").unlink()

    data = KAMIHAMA, water_first("kurihara1993", "lai2014")
    run_study(tmp_path, UNIQUAC, KAMIHAMA)
    forget_findings()
    assert values(run_study(tmp_path, UNIQUAC, *data))["r2"] == 0.92
    forget_findings()
    with pytest.raises(stillroom.InputError, match="either order"):
        run_study(tmp_path, UNIQUAC, *data)


def test_diff_pairs_a_system_with_its_reverse():
    old, new = stillroom.fit("nrtl", KAMIHAMA), stillroom.fit("nrtl", water_first("kamihama2012"))
    changes = stillroom.diff(old, new)
    assert changes.fits.system_new.tolist() == ["water + ethanol"]
    assert changes.parameters.empty
    assert changes.predictions.empty or changes.predictions.percent.max() < 1e-3


@pytest.mark.parametrize("system", ["limonene + alpha-pinene", "alpha-pinene + limonene"])
def test_the_digits_of_a_tait_coefficient_are_no_components(system):
    data = pd.read_csv(RAW / "density_limonene_alpha-pinene_langa2011.csv")
    data = data[data.x1 == sorted(set(data.x1))[3]]
    results = stillroom.fit("tait", data, systems=[system], fix={"b1": 0}, free=["a2"])
    assert values(results)["b1"] == 0
    assert set(results.parameters.parameter[results.parameters.fixed]) == {"b1", "b2"}


@pytest.mark.parametrize(
    "entry",
    [
        'model = "antoine"\nfix = {A = 10.21, B = 1730.63, C = -39.724}',
        'model = "simcor"\nfix = {dG = 8500, dH = 44000, dCp = -42, dCp_dT = 0}',
    ],
)
def test_an_equation_that_is_only_judged_feeds_no_other_fit(entry, tmp_path):
    results = run_study(tmp_path, f"{NRTL}[[fit]]\n{entry}", KAMIHAMA, water(np.linspace(345, 375, 3)))
    assert values(results, VLE)["b12"] == pytest.approx(-56.8, abs=0.05)
    assert "fitted to this study" not in results.fits.vapor_pressures[0]


def test_rough_vapour_pressures_do_not_displace_a_reference_equation():
    rough = water([345, 355, 365, 375], [-0.01, -0.03, -0.012, -0.022])
    results = stillroom.fit("nrtl", [KAMIHAMA, rough])
    assert results.predict(model="nrtl", P=101325, x1=0)["T"].item() == pytest.approx(373.124, abs=0.01)
    assert "water is the packaged one (fit to a reference equation of state), since" in said(results, VLE)


@pytest.mark.parametrize(
    ("errors", "warned"), [(0.02, True), (np.linspace(0.03, -0.03, 13), True), (0.001, False)]
)
def test_precise_vapour_pressures_displace_a_reference_equation_only_if_they_agree(errors, warned):
    results = stillroom.fit("nrtl", [KAMIHAMA, water(np.linspace(315, 375, 13), errors)])
    assert results.predict(model="nrtl", P=101325, x1=0)["T"].item() == pytest.approx(373.124, abs=0.05)
    assert ("vapor-pressure-conflict" in findings(results, "antoine: water")) == warned
    assert ("water: antoine fitted" in results.fits.vapor_pressures[0]) != warned


def test_an_excluded_sources_vapour_pressures_reach_neither_fit_nor_tests(tmp_path):
    text = '[curation]\nweight_by_quality = true\n[[fit]]\nmodel = "nrtl"\n'
    data = [RAW / "butan-1-ol_water_lladosa2008_Tx.csv", simulated_binary(names=("methanol", "water"))]
    T = np.linspace(360, 395, 12)
    P = 1.04 * np.exp(compound("butan-1-ol").vapor_pressure.ln_p(T))
    bad = pd.DataFrame({"compound": "butan-1-ol", "T/K": T, "P/Pa": P, "source": "Bad lab"})
    columns = ["fit", "message", "sum_of_squares"]
    alone = run_study(tmp_path, text, *data).fits[columns]
    assert run_study(tmp_path, text, *data, bad).fits.sum_of_squares[0] != alone.sum_of_squares[0]
    excluded = run_study(tmp_path, text + 'exclude_sources = ["Bad lab"]', *data, bad)
    pd.testing.assert_frame_equal(excluded.fits[columns], alone)


def test_enthalpies_do_not_outvote_a_doubt_about_the_only_vle():
    x = np.linspace(0.01, 0.99, 80)
    names = {"component_1": "ethanol", "component_2": "water", "source": "simulated"}
    heats = pd.DataFrame({**names, "T/K": 360, "x1": x, "hE/(J/mol)": 1500 * x * (1 - x)})
    assert findings(stillroom.fit("nrtl", [LIU, heats], free=["a"]))["consistency"] == "warning"


def test_the_pure_fits_of_a_binary_get_its_association_scheme():
    T, tables = np.linspace(300, 350, 6), [RAW / "methanol_ethanol_kurihara1993.csv"]
    for name in ("methanol", "ethanol"):
        table, liquid = pd.DataFrame({"compound": name, "T/K": T}), Chemical(name)
        tables.append(
            table.assign(**{"rho/(kg/m3)": [liquid.MW / liquid.VolumeLiquid(t, 1e5) / 1e3 for t in T]})
        )
    results = stillroom.fit("pc-saft", tables, systems=["methanol + ethanol"], options={"association": "3B"})
    assert values(results, "pc-saft: methanol + ethanol")["nb1"] == 2


def test_a_doubt_about_data_reaches_the_fit_the_prediction_and_every_export(tmp_path):
    results = stillroom.fit("nrtl", LIU)
    assert (results.fits.status.item(), findings(results)["consistency"]) == ("warning", "warning")
    assert results.predict(x1=0.1).note.item() == "the fit warns: data fail a consistency test"
    for target in (
        "csv",
        "json",
        "markdown",
        "latex",
        "simulis",
        "aspen",
        "dwsim",
        "chemsep",
        "clapeyron",
        "thermo",
    ):
        assert "consistency" in results.export(target, tmp_path / target).files[0].read_text(), target
    sheets = pd.read_excel(results.export("xlsx", tmp_path / "a.xlsx").files[0], None, engine="openpyxl")
    assert "consistency" in set(sheets["findings"].code)


def test_a_doubt_about_a_pure_equation_reaches_what_rests_on_it(tmp_path):
    T = np.linspace(340, 400, 8)
    scattered = water(T, [0.15, -0.15] * 4).assign(compound="oil 7")
    mixture = pd.read_csv(KAMIHAMA).assign(component_2="oil 7")
    results, fit = stillroom.fit("nrtl", [mixture, scattered], curate=False), "nrtl: ethanol + oil 7"
    assert findings(results, fit)["doubtful-basis"] == "warning"
    assert "rests on a doubtful fit" in results.predict(fit=fit, x1=0.5).note.item()
    assert "rests on a doubtful fit" in results.export("aspen", tmp_path / "a", fit=fit).files[0].read_text()


def test_files_of_one_name_in_two_folders_are_two_sources(tmp_path):
    for lab, error in (("labA", 0.0), ("labB", 0.01)):
        (tmp_path / lab).mkdir()
        water([320, 340, 360], error).drop(columns="source").to_csv(tmp_path / lab / "data.csv", index=False)
    results = stillroom.curate(tmp_path)
    assert set(results.points.source) == {"labA/data.csv", "labB/data.csv"}
    assert len(results.pairs) == 3


def test_an_excluded_source_rejects_nobody(tmp_path):
    data = pd.read_csv(DILUTE).query("compound == '3-methylbutan-1-ol'")
    entry = '[[fit]]\nmodel = "nrtl-0"\nexclude_sources = ["lower value"]'
    excluded, absent = (
        run_study(tmp_path, entry, data),
        stillroom.fit("nrtl-0", data[~data.source.str.contains("lower value")]),
    )
    assert values(excluded) == pytest.approx(values(absent))
    together = excluded.points.query("status != 'rejected' and not source.str.contains('lower value')")
    assert (excluded.fits.n.item(), absent.fits.n.item(), len(together)) == (15, 15, 13)
    assert findings(excluded)["judged-apart"] == "note"


def test_an_accepted_point_has_the_weight_of_its_set(tmp_path):
    point = stillroom.curate(LIU).points.point[3]
    (tmp_path / "overrides.toml").write_text(f'[[accept]]\npoint = "{point}"\nreason = "Checked"')
    points = run_study(tmp_path, "[curation]\nweight_by_quality = true", LIU).points
    assert points.status[3] == "accepted"
    assert points.weight.tolist() == pytest.approx([0.61] * len(points), abs=0.005)


def test_nothing_is_held_out_of_a_binary_with_one_source():
    data = [RAW / "methanol_ethanol_kurihara1993.csv", RAW / "methanol_water_yang2019.csv"]
    assert stillroom.fit("nrtl-b", data).ranking.held_out_rms.isna().all()


def test_temperature_terms_without_a_second_source_are_unconfirmed():
    ranking = stillroom.fit("compare", RAW / "ethanol_water_isothermal_kurihara1995.csv").ranking
    assert ranking.held_out_rms.isna().all()
    assert "unconfirmed" in set(ranking.temperature_terms)
    assert "earned" not in set(ranking.temperature_terms)


def test_a_fit_that_lacked_rdkit_is_made_again(tmp_path, monkeypatch):
    study = """
        [[fit]]
        model = "unifac"
        systems = ["my ester + ethanol"]
        [compounds."my ester"]
        smiles = "CCCCC(C)C(=O)OCC(C)CC"
        Tb_K = 500
        Tc_K = 670
        Pc_kPa = 1900
        estimate_vapor_pressure = true
    """
    with monkeypatch.context() as without:
        without.setitem(sys.modules, "rdkit", None)
        assert findings(run_study(tmp_path, study)) == {"missing-package": "error"}
    again = run_study(tmp_path, study)
    assert (again.fits.status.item(), len(again.refitted)) == ("warning", 1)
    assert run_study(tmp_path, study).refitted == []
    monkeypatch.setattr(cache, "_rdkit_version", lambda: "another")
    (tmp_path / "site" / "rdkit-1.0.dist-info").mkdir(parents=True)
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path / "site")])
    assert len(run_study(tmp_path, study).refitted) == 1


def test_an_edited_group_table_changes_the_key(tmp_path, monkeypatch):
    for package in ("regress", "curation", "stillroom"):
        shutil.copytree(files(package), tmp_path / package)
    monkeypatch.setattr(provenance, "ROOT", tmp_path)
    assert cache.code_digest.__wrapped__() == cache.code_digest()
    with (tmp_path / "regress" / "estimates" / "constantinou_gani.csv").open("a") as table:
        table.write("\n")
    assert cache.code_digest.__wrapped__() != cache.code_digest()


@needs_shared
def test_tau_stays_within_its_bounds_when_a_is_free():
    data = pd.read_parquet(SHARED / "corpus" / "binary_tpx.parquet")
    names = ["3-methylthiophene", "3-heptanone", "methyl tetradecanoate", "2-propoxyethanol"]
    results = stillroom.fit("nrtl", data[data.component_1.isin(names)], free=["a"])
    fits = results.fits.query("status != 'failed'")
    assert len(fits) >= 4
    for fit in fits.fit:
        used = results.points[
            results.points.point.isin(results.residuals.point[results.residuals.fit == fit])
        ]
        p = values(results, fit)
        assert all(-6.001 < p[f"a{ij}"] + p[f"b{ij}"] / used["T"].mean() < 16.001 for ij in ("12", "21"))
