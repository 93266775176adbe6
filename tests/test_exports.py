"""Each export is read by its own package, or parsed by its documented convention, and must give our numbers."""

import csv
import json
import re
from xml.etree import ElementTree

import feos
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
import teqp
import thermo
from helpers import KAMIHAMA, nrtl_gammas, simulated_binary, values
from si_units import KELVIN, KILOGRAM, METER, PASCAL
from test_saft import ETHANOL, MIXTURE, simulated

import stillroom
from regress.common import percent
from regress.core.vapor_pressure import EQUATIONS, FORMS
from regress.models.eos import pcsaft
from stillroom.views.exporters import FORMATS, entries
from stillroom.views.exporters.tables import printed
from stillroom.views.text import expected

pytestmark = pytest.mark.filterwarnings("ignore:not exported", "ignore:this export has")
R = 1.98720425864  # cal/(mol K)
VECTOR = {"b12": -29.166654, "b21": 624.867622, "c": 0.2937}


def parse(target, path):
    """a12, b12, a21, b21 and c of the first pair."""
    text = path.read_text()
    if target == "aspen":
        assert max(map(len, text.splitlines())) <= 80
        one, two = ([float(v) for v in line.split()[3:6]] for line in re.findall("BPVAL.*", text))
        return *one[:2], *two
    if target == "simulis":
        row = pd.read_csv(path).iloc[0]
        terms = [
            (row[f"AT_{ij}"] / R, (row[f"A0_{ij}"] - 273.15 * row[f"AT_{ij}"]) / R) for ij in ("12", "21")
        ]
        return *terms[0], *terms[1], row.c0_12
    if target == "dwsim":
        p = {
            e.get("name"): float(e.text)
            for e in ElementTree.parse(path).iterfind("Interaction/Parameters/Parameter")
        }
        return p["B12"] / R, p["A12"] / R, p["B21"] / R, p["A21"] / R, p["alpha12"]
    if target == "chemsep":
        A12, A21, c = map(float, re.search(r"^64-17-5 +7732-18-5 (.*)", text, re.M)[1].split()[:3])
        return 0, A12 / R, 0, A21 / R, c
    rows = list(csv.reader(text.splitlines()))
    assert (rows[0][0], rows[3][:2], rows[4][:2]) == (
        "Clapeyron Database File",
        ["ethanol", "water"],
        ["water", "ethanol"],
    )
    return *map(float, rows[3][2:4]), *map(float, rows[4][2:5])


@pytest.mark.parametrize("target", ["simulis", "aspen", "dwsim", "chemsep", "clapeyron"])
@pytest.mark.parametrize("a", [{}, {"a12": 0.4, "a21": -0.7}])
def test_simulator_formats_give_both_activity_coefficients(target, a, tmp_path):
    results = stillroom.fit("nrtl", KAMIHAMA, fix=VECTOR | a, curate=False)
    if a and target == "chemsep":
        with pytest.raises(stillroom.InputError, match=r"nrtl: ethanol \+ water: ChemSep holds only b"):
            results.export(target, tmp_path / "out")
        return
    results.export(target, tmp_path / "out")
    a12, b12, a21, b21, c = parse(target, tmp_path / "out")
    row = results.predict(T=343.15, x1=0.252).iloc[0]
    wanted = (row.gamma1, row.gamma2) if a else (1.985383, 1.146381)
    assert nrtl_gammas(
        [0.252, 0.748], 343.15, [[0, b12], [b21, 0]], [[0, a12], [a21, 0]], c
    ) == pytest.approx(wanted, rel=1e-6)
    assert all(
        words in (tmp_path / "out").read_text() for words in ("valid for T", "vapour pressure of", "Kamihama")
    )


def test_thermo_gives_our_activity_coefficients(bundled, tmp_path):
    exported = bundled.export("thermo", tmp_path / "t.json")
    assert "tait" in exported.refused["tait: limonene + alpha-pinene, x1 = 0"]
    found = json.loads((tmp_path / "t.json").read_text())
    assert {entry["model"] for entry in found} == {"NRTL", "Wilson", "UNIQUAC"}
    for entry in found:
        xs = [0.1, 0.3, 0.6] if len(entry["names"]) == 3 else [0.3, 0.7]
        ours = bundled.predict(
            fit=entry["fit"], T=350, **dict(zip(("x1", "x2"), xs[:-1], strict=False))
        ).iloc[0]
        theirs = getattr(thermo, entry["model"])(T=350, xs=xs, **entry["parameters"]).gammas()
        assert theirs == pytest.approx([ours[f"gamma{i + 1}"] for i in range(len(xs))], rel=1e-8)


def test_feos_and_teqp_give_our_density(bundled, tmp_path):
    rho = bundled.predict(model="pc-saft", system=MIXTURE, T=320, P=3e7, x1=0.3).rho.item()
    files = bundled.export("feos", tmp_path / "p.json", model="pc-saft").files
    equation = feos.EquationOfState.pcsaft(
        feos.Parameters.from_json(["limonene", "alpha-pinene"], *map(str, files[:2]))
    )
    state = feos.State(equation, temperature=320 * KELVIN, pressure=3e7 * PASCAL, composition=[0.3, 0.7])
    assert state.mass_density() / (KILOGRAM / METER**3) == pytest.approx(rho, rel=1e-8)
    bundled.export("teqp", tmp_path / "q.json", fit=f"pc-saft: {MIXTURE}")
    model, x, molar = (
        teqp.make_model(json.loads((tmp_path / "q.json").read_text())),
        np.array([0.3, 0.7]),
        rho / 0.13623404,
    )
    assert molar * model.get_R(x) * 320 * (1 + model.get_Ar01(320, molar, x)) == pytest.approx(3e7, rel=1e-8)


def test_association_reaches_feos_and_is_refused_by_teqp(tmp_path):
    results = stillroom.fit(
        "pc-saft", simulated("ethanol", pcsaft, ETHANOL | {"na": 1, "nb": 1}, 0.046), fix=ETHANOL
    )
    results.export("feos", tmp_path / "p.json")
    equation = feos.EquationOfState.pcsaft(feos.Parameters.from_json(["ethanol"], str(tmp_path / "p.json")))
    P = feos.PhaseEquilibrium.pure(equation, 350 * KELVIN).vapor.pressure() / PASCAL
    assert results.predict(T=350).P.item() == pytest.approx(P, rel=1e-8)
    assert len(results.export("clapeyron", tmp_path / "c.csv").files) == 2
    with pytest.raises(stillroom.InputError, match="association of ethanol"):
        results.export("teqp", tmp_path / "q.json")


@pytest.mark.parametrize("target", FORMATS)
def test_every_fit_is_written_or_refused_by_name(target, bundled, command):
    status, out, _ = command("export", bundled.folder, "--format", target, "--out", "out.txt")
    assert int(re.match(r"Wrote (\d+)", out)[1]) + out.count("\n  refused ") == len(bundled.fits)
    assert status == (target not in ("csv", "xlsx", "json", "markdown", "latex"))


def test_a_second_set_for_one_pair_is_refused(bundled, tmp_path):
    refused = bundled.export("aspen", tmp_path / "a", system="ethanol + water").refused
    assert 'other values than "nrtl: ethanol + water"' in refused["trial nrtl with a: ethanol + water"]


@pytest.mark.parametrize(
    ("model", "data", "free"),
    [("nrtl", KAMIHAMA, ["a"]), ("cox", KAMIHAMA.with_name("vapor_pressure_geraniol_stull1947.csv"), [])],
)
def test_printed_digits_reproduce_the_fit(model, data, free):
    results = stillroom.fit(model, data, free=free)
    shown = {row[0]: float(row[1]) for row in printed(entries(results, set(results.fits.fit))[0])}
    again = stillroom.fit(model, data, fix=shown)
    assert again.fits.sum_of_squares.item() == pytest.approx(results.fits.sum_of_squares.item(), rel=0.01)
    assert shown != values(results)


def test_text_from_files_stays_text(tmp_path):
    awkward = "=SUM(A1) <b>&</b> 100% $x_1$ \\input{a}\nBPVAL X Y 1 2 3"
    results = stillroom.fit("nrtl", pd.read_csv(KAMIHAMA).assign(source=awkward))
    for target in ("csv", "xlsx", "latex", "markdown", "aspen", "dwsim"):
        results.export(target, tmp_path / f"a.{target}")
    assert pd.read_csv(tmp_path / "a.csv").sources[0].startswith("'=SUM")
    assert {
        cell.data_type
        for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx")
        for row in sheet
        for cell in row
    } <= set("snb") | {"inlineStr"}
    assert r"100\% \$x\_1\$ \textbackslash{}input\{a\}" in (tmp_path / "a.latex").read_text()
    assert r"\<b\>" in (tmp_path / "a.markdown").read_text()
    assert len(re.findall(r"^ *BPVAL", (tmp_path / "a.aspen").read_text(), re.M)) == 2
    assert "<b>&</b>" in ElementTree.parse(tmp_path / "a.dwsim").findtext(".//Description")
    page = results.report(tmp_path / "r.html").read_text()
    assert "&lt;b&gt;" in page
    assert "<b>" not in page


def test_an_export_never_replaces_an_input(tmp_path):
    (tmp_path / "raw.csv").write_bytes(KAMIHAMA.read_bytes())
    results = stillroom.fit("nrtl", tmp_path / "raw.csv", out=tmp_path / "out")
    for path in ("raw.csv", "out/fits.parquet"):
        with pytest.raises(stillroom.InputError, match="give --out the name of a new file"):
            results.export("csv", tmp_path / path)


@pytest.mark.parametrize(
    ("convention", "fix"),
    [
        ("simulis", {"A0_12": 34.02, "A0_21": 850.12, "AT_12": -1.8, "AT_21": 5.65}),
        ("dwsim", {"A12": 525.69, "A21": -693.1775, "B12": -1.8, "B21": 5.65, "alpha12": 0.3}),
        ("aspen", {"a12": -0.90580, "a21": 2.84319, "b12": 264.537, "b21": -348.820, "c12": 0.3, "d12": 0}),
    ],
)
def test_published_parameters_in_each_convention(convention, fix):
    results = stillroom.fit("nrtl", KAMIHAMA, fix=fix, convention=convention)
    assert results.parameters.fixed.all()
    assert results.predict(x1=0.1).K1.item() == pytest.approx(4.404, rel=0.003)
    with pytest.raises(stillroom.InputError, match="not a term that Stillroom can hold"):
        stillroom.fit("nrtl", KAMIHAMA, fix=fix | {"d12": 1}, convention=convention)


def test_a_fit_without_parameters_makes_no_empty_table(tmp_path):
    with pytest.raises(stillroom.InputError, match="no parameters to list"):
        stillroom.fit("unifac", KAMIHAMA).export("csv", tmp_path / "a.csv")


def test_two_vapour_pressures_of_one_compound_are_warned_of_in_every_format(command, tmp_path):
    data = [
        simulated_binary(x=[0.2, 0.5], T=330.0, names=(name, "water")) for name in ("ethanol", "methanol")
    ]
    results = stillroom.fit("nrtl", data, fix={"b": 300.0}, curate=False)
    (file,), _, _ = results.export("aspen", tmp_path / "same")
    assert "this export has" not in file.read_text()
    records = results._tables["fits"].to_pylist()
    compounds = json.loads(records[1]["compounds"])
    compounds[1]["vapor_pressures"][0]["coefficients"]["a0"] += np.log(1.25)
    records[1]["compounds"] = json.dumps(compounds)
    results._tables["fits"] = pa.Table.from_pylist(records, results._tables["fits"].schema)
    for target in FORMATS.keys() - {"feos", "teqp"}:
        path = tmp_path / f"out.{target}"
        with pytest.warns(UserWarning, match="2 vapour pressures of water.*up to 25 % off"):
            results.export(target, path)
        text = (
            pd.read_excel(path, "findings", engine="openpyxl").to_csv()
            if target == "xlsx"
            else path.read_text()
        )
        text = " ".join(re.sub(r"\n[;#]|\\", " ", text).split())
        assert "up to 25 % off" in text and "up to 20 % off" in text, target
    (file,) = results.export("aspen", tmp_path / "one", system="methanol + water").files
    assert "this export has" not in file.read_text()
    results.save(tmp_path / "saved")
    status, out, _ = command("export", "saved", "--format", "aspen", "--out", "out.inp")
    assert status == 0 and "warning: this export has 2 vapour pressures of water" in out


@pytest.mark.parametrize("name", sorted(EQUATIONS.keys() - {"zero"}))
def test_an_equation_as_it_is_written_out_gives_our_vapour_pressure(name):
    p = {"A": 2.0, "B": -3.0, "C": 0.5, "D": 1e-3, "E": 1.2, "Tc": 500.0, "Pc": 4e6, "P0": 1e5, "T0": 298.15}
    p |= {"A0": 2.0, "A1": 1e-3, "A2": 1e-6, "dG": 9e3, "dH": 4e4, "dCp": -50.0, "dCp_dT": 0.1}
    if name == "log-polynomial":
        p = {"offset": -3.0, "scale": 0.01, "a0": 9.0, "a1": 2.0, "a2": -0.3}
    text = (
        FORMS[name]
        .partition("; beyond")[0]
        .replace(" + ...", "")
        .replace("^", "**")
        .replace(", with ", " and ")
    )
    text = re.sub(r"(ln|log10) (\w)", r"\1(\2)", text)
    text = re.sub(r"(?<=[\w)]) (?=[\w(])", "*", text.replace(" and ", ";"))
    names = p | {"T": 350.0, "ln": np.log, "log10": np.log10, "exp": np.exp}
    (left, right), *defined = (part.split(" = ") for part in text.split(";"))
    names |= {key: eval(value, names) for key, value in defined}
    names["p"] = np.exp(EQUATIONS[name](np.array([350.0]), p)).item()
    assert eval(left, names) == pytest.approx(eval(right, names), rel=1e-9)


@pytest.mark.parametrize("target", ["aspen", "csv", "json"])
def test_an_export_writes_out_the_equations_that_it_names(target, tmp_path):
    stillroom.fit("nrtl", KAMIHAMA, fix=VECTOR, curate=False).export(target, tmp_path / "out")
    assert "log-polynomial (Pa, K) is ln p = a0 + a1 z" in (tmp_path / "out").read_text()


def test_below_its_range_the_reference_equation_follows_supercooled_water():
    """Murphy and Koop 2005, eq. 10, gives 286.5 and 125.5 Pa."""
    found = stillroom.fit("nrtl", KAMIHAMA, fix=VECTOR, curate=False).predict(T=[263.15, 253.15], x1=0)
    assert found.P.tolist() == pytest.approx([286.5, 125.5], rel=0.02)


def test_an_export_names_the_real_vapour_and_its_constants(tmp_path):
    options = {"virial": True, "poynting": True}
    stillroom.fit("nrtl", KAMIHAMA, fix=VECTOR, curate=False, options=options).export("csv", tmp_path / "out")
    text = (tmp_path / "out").read_text()
    assert all(words in text for words in ("Tsonopoulos", "Yamada", "Tc = 647.096 K"))


def test_a_large_percentage_has_no_exponent():
    assert [percent(share) for share in (0.00153, 0.997, 6.54)] == ["0.15 %", "100 %", "650 %"]
    assert "about 100 % in P" in expected(99.7)
