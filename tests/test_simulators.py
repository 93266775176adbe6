"""Each simulator's file, evaluated by that simulator's rules, must give our bubble point and its own check value."""

import json
import re
import warnings
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import simulators
from chemicals.dippr import EQ101
from helpers import KAMIHAMA, compound, simulated_binary, values, vapor_pressure

import stillroom
from regress.core import System
from regress.fits.stored import Stored
from stillroom.views import exporters
from stillroom.views.exporters.pressures import dippr
from stillroom.views.predict import conditions, evaluate

pytestmark = pytest.mark.filterwarnings("ignore:not exported", "ignore:to do in")
TARGETS = ("aspen", "dwsim", "chemsep", "clapeyron")
VECTOR = {"b12": -29.166654, "b21": 624.867622, "c": 0.2937}


@cache
def joined(model):
    """Three simulated isobars and their ternary. DWSIM has them in this order, in the other, and in both."""
    data = [
        simulated_binary(b12, b21, np.linspace(0.1, 0.9, 6), names=names)
        for names, b12, b21 in (
            (("water", "acetone"), 500.0, 250.0),
            (("water", "ethanol"), 625.0, -29.0),
            (("acetone", "ethanol"), 40.0, 190.0),
        )
    ]
    return stillroom.fit(model, data, systems=["acetone + ethanol + water"], join=True, curate=False)


def exported(results, target, folder, **choice):
    """The files, and what the user is told."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = results.export(target, folder / "out.csv", **choice)
    return found, "\n".join(str(own.message) for own in caught)


def theirs(results, fit, target, paths, T, x, **more):
    """The gammas, the bubble pressure and all but the last y, with an ideal vapour."""
    record = results.fits.set_index("fit").loc[fit]
    numbers, names = record.cas.split(" + "), record.system.split(" + ")
    read = getattr(simulators, target)
    gamma, saturated = read(paths, record.model.split("-")[0], numbers, names, T, x, **more)
    partial = x * gamma * saturated
    return [*gamma, partial.sum(), *partial[:-1] / partial.sum()]


def ours(results, fit, T, x):
    state = conditions({"T": T} | {f"x{i}": share for i, share in enumerate(x[:-1], 1)})
    (record,) = results.fits[results.fits.fit == fit].to_dict("records")
    row = evaluate(results, record, state, intervals=False).frame.iloc[0]
    return [*row.filter(regex=r"^gamma\d$"), row.P, *row.filter(regex=r"^y\d$")[: len(x) - 1]]


def notes_of(paths, fit):
    """From the fit's name on, in one line."""
    text = " ".join(path.read_text() for path in sorted(paths, key=lambda path: "_notes" not in path.name))
    return re.split(rf"{re.escape(fit)} (?!\+)", " ".join(re.sub(r"\n[;#]", " ", text).split()), maxsplit=1)[
        1
    ]


def check_value(paths, fit):
    """T, x, and the rest in the order of `theirs`."""
    text = re.search(r"check value: (.*?y\d = [\d.e-]+) ", notes_of(paths, fit))[1]
    found = {name: float(value) for name, value in re.findall(r"(\w+) = ([\d.e+-]+)", text)}
    x = [found.pop(name) for name in list(found) if name[0] == "x"]
    return found.pop("T"), np.array([*x, 1 - sum(x)]), list(found.values())


@pytest.mark.parametrize(
    ("target", "model"),
    [
        ("simulis", "nrtl"),
        *((target, model) for target in TARGETS for model in ("nrtl", "wilson", "uniquac")),
    ],
)
def test_binaries_in_either_order_and_their_ternary(target, model, tmp_path):
    results = joined(model)
    found, said = exported(results, target, tmp_path)
    assert len(found.fits) == 4
    assert "a24" not in "".join(path.read_text() for path in found.files)
    more = {"said": said} if target == "dwsim" else {}
    for fit in found.fits:
        T, x, wanted = check_value(found.files, fit)
        assert ours(results, fit, T, x) == pytest.approx(wanted, rel=1e-6)
        for at, liquid in ((T, x), (T + 5, x[::-1])):
            calculated, wanted = (
                theirs(results, fit, target, found.files, at, liquid, **more),
                ours(results, fit, at, liquid),
            )
            converted = model == "wilson" and target in ("dwsim", "chemsep")
            assert calculated == pytest.approx(wanted, rel=6e-3 if converted else 4e-4)
            assert converted or calculated[: len(x)] == pytest.approx(wanted[: len(x)], rel=1e-5)


@pytest.mark.parametrize("target", ["simulis", *TARGETS])
def test_the_published_pair_of_ethanol_and_water(target, tmp_path):
    results = stillroom.fit("nrtl", KAMIHAMA, fix=VECTOR, curate=False)
    (paths, (fit,), _), said = exported(results, target, tmp_path)
    found = theirs(results, fit, target, paths, 343.15, np.array([0.252, 0.748]))
    assert found[:2] == pytest.approx([1.985383, 1.146381], rel=1e-5)
    assert all(words in paths[0].read_text() for words in ("valid for T", "vapour pressure of", "Kamihama"))
    if target == "dwsim":  # which has this very pair built in
        assert "[Ethanol / Water: A12 = -57.960099, A21 = 1241.7396, B12 = 0" in said
    if target == "aspen":
        assert not said


@pytest.mark.parametrize(
    ("model", "fix", "holders"),
    [
        ("nrtl", VECTOR | {"a12": 0.4, "a21": -0.7}, ["simulis", "aspen", "dwsim", "clapeyron"]),
        ("nrtl", VECTOR | {"f12": 1e-3, "f21": -2e-3}, ["aspen", "dwsim"]),
        ("uniquac", {"a12": 0.4, "a21": -0.7, "b12": -310, "b21": 220, "f12": 2e-4}, ["aspen", "dwsim"]),
        ("uniquac", {"b12": -170, "b21": -30, "e12": 0.01, "e21": -0.02}, ["aspen"]),
        ("wilson", {"a12": -3.5, "a21": 1.9, "b12": 700, "b21": -760}, ["aspen"]),
    ],
)
def test_a_temperature_term_arrives_or_is_refused_with_the_remedy(model, fix, holders, tmp_path):
    results = stillroom.fit(model, KAMIHAMA, fix=fix, curate=False)
    x = np.array([0.2, 0.8])
    for target in holders:
        (paths, (fit,), _), said = exported(results, target, tmp_path)
        more = {"said": said} if target == "dwsim" else {}
        assert theirs(results, fit, target, paths, 355, x, **more) == pytest.approx(
            ours(results, fit, 355, x), rel=2e-4
        )
    for target in set(TARGETS) - set(holders):
        with pytest.raises(stillroom.InputError, match=r"ethanol \+ water.*--fix [aef]"):
            results.export(target, tmp_path / "out")


@pytest.mark.parametrize("target", ["dwsim", "chemsep"])
def test_wilson_is_as_near_as_stated_and_exact_once_fitted_as_advised(target, tmp_path):
    results = stillroom.fit("wilson", KAMIHAMA, curate=False)
    (paths, (fit,), _), said = exported(results, target, tmp_path)
    more, x = {"said": said} if target == "dwsim" else {}, np.array([1e-9, 1 - 1e-9])
    worst = max(
        abs(theirs(results, fit, target, paths, T, dilute, **more)[i] / ours(results, fit, T, dilute)[i] - 1)
        for T in results.fits.loc[0, ["T_min", "T_max"]]
        for i, dilute in enumerate((x, x[::-1]))
    )
    assert 100 * worst == pytest.approx(float(re.search(r"to ([\d.]+) % in gamma", said)[1]), rel=0.05)
    fix = {name: float(value) for name, value in re.findall(r"--fix (\w+)=(\S+)", said)}
    again = stillroom.fit("wilson", KAMIHAMA, fix=fix, curate=False)
    (paths, _, _), said = exported(again, target, tmp_path)
    more = {"said": said} if target == "dwsim" else {}
    assert theirs(again, fit, target, paths, 300, x, **more)[0] == pytest.approx(
        ours(again, fit, 300, x)[0], rel=2e-5
    )


def test_chemseps_wilson_convention_is_the_one_that_thermo_reads_from_it():
    """Its wilson.ipd has 382.30 and 955.45 cal/mol for ethanol + water."""
    from thermo.interaction_parameters import IPDB

    pair = [simulators.ETHANOL, simulators.WATER]
    a, b = (IPDB.get_ip_specific("ChemSep Wilson", pair, key) for key in ("aij", "bij"))
    V = [simulators.library(cas, "WilsonVolume") for cas in pair]
    assert [a, b] == pytest.approx([np.log(V[1] / V[0]), -382.30 / simulators.CAL], rel=1e-6)


def test_uniquac_fitted_with_the_advised_sizes_needs_none_set(tmp_path):
    said = exported(stillroom.fit("uniquac", KAMIHAMA, curate=False), "chemsep", tmp_path)[1]
    assert "r = 2.5755, q = 2.588 for ethanol" in said
    fix = {name: float(value) for name, value in re.findall(r"--fix (\w+)=(\S+)", said)}
    again = stillroom.fit("uniquac", KAMIHAMA, fix=fix, curate=False)
    assert values(again)["r1"] == simulators.library(simulators.ETHANOL, "UniquacR")
    assert "set in the compounds" not in exported(again, "chemsep", tmp_path)[1]


def test_every_pair_of_the_study_takes_effect_in_dwsim_or_is_named(bundled, command, tmp_path):
    said = command("export", bundled.folder, "--format", "dwsim", "--out", "out.xml")[1]
    paths = sorted(tmp_path.glob("out*"))
    loaded = {model: simulators.dwsim_pairs(paths[0], model) for model in ("nrtl", "uniquac")}
    listed = {simulators.library(cas, "CompoundID") for cas in simulators.chemsep_library()}
    effective, named = set(), set()
    for element in ElementTree.parse(paths[0]).getroot():
        key, pairs = (
            (element.findtext("Comp1"), element.findtext("Comp2")),
            loaded[element.findtext("Model").lower()],
        )
        own = {term.get("name"): float(term.text) for term in element.find("Parameters")}
        if set(key) <= listed and pairs[key] == own and key[::-1] not in pairs:
            effective.add(key)
            assert f"[{key[0]} / {key[1]}" not in said
            continue
        named.add(key)
        words = f"[{key[0]} / {key[1]}: A12" if set(key) <= listed else f'named exactly "{key[0]}"'
        assert all(words in text for text in (said, element.findtext("Description"), paths[-1].read_text()))
    assert {("1-butanol", "Ethanol"), ("1-propanol", "Water"), ("Acetic acid", "Water")} <= effective
    assert {("Water", "1-butanol"), ("Ethanol", "Water"), ("3-methylbutan-1-ol", "Water")} <= named
    written = [fit for fit in bundled.fits.fit if f"refused {fit}:" not in said and "acid" not in fit]
    assert len(written) >= 9
    for fit in written:
        T, x, wanted = check_value(paths, fit)
        close = 3e-3 if "wilson" in fit else 7e-4
        assert theirs(bundled, fit, "dwsim", paths, T, x, said=said) == pytest.approx(wanted, rel=close), fit
        if fit != "nrtl: butan-1-ol + ethanol":  # the one fit that DWSIM has no pair of
            assert theirs(bundled, fit, "dwsim", paths, T, x) != pytest.approx(wanted, rel=close), fit
    assert 'other values than "nrtl-b: methanol + ethanol + water" for methanol + water' in said


@pytest.mark.parametrize("target", ["simulis", *TARGETS])
@pytest.mark.parametrize(
    ("fit", "cause"),
    [("nrtl: acetic acid + water", "acid dimers"), ("nrtl by likelihood: ethanol + water", "virial")],
)
def test_a_vapour_that_the_target_lacks_is_named_with_what_it_will_find(
    target, fit, cause, bundled, tmp_path
):
    (paths, _, _), said = exported(bundled, target, tmp_path, fit=fit)
    more = {"said": said} if target == "dwsim" else {}
    pattern = rf"{cause}.*?P is up to ([\d.]+) % off.*? y ([\d.]+),.*?becomes P = ([\d.]+) Pa, y1 = (0\.\d+)"
    in_P, in_y, *plain = map(float, (found := re.search(pattern, said)).groups())
    assert found.groups() == re.search(pattern, notes_of(paths, fit)).groups()
    T, x, wanted = check_value(paths, fit)
    assert theirs(bundled, fit, target, paths, T, x, **more) == pytest.approx([*wanted[:2], *plain], rel=4e-4)
    assert 0.02 * in_P < 100 * abs(plain[0] / wanted[2] - 1) < in_P
    assert 0.02 * in_y < abs(plain[1] - wanted[3]) < in_y


@pytest.mark.parametrize("name", ["water", "ethanol", "acetone"])
@pytest.mark.parametrize("ends", [(330, 330), (351, 373), (280, 480)])
def test_a_refitted_vapour_pressure_is_as_near_as_stated(name, ends):
    own = compound(name)
    stored = Stored("nrtl", System((own,)), {}, {}, dict(zip(("T_min", "T_max"), ends, strict=True)))
    found = dippr(own.vapor_pressure, [stored])
    assert found.T_min < min(ends[0], own.Tb) and found.T_max > max(ends[1], own.Tb)
    T = np.linspace(found.T_min + 1, found.T_max, 57)
    worst = max(abs(EQ101(t, **found.coefficients) / vapor_pressure(name)(t) - 1) for t in T)
    assert 0.5 * found.error < worst < 1.02 * found.error < 2e-3


def test_the_vapour_pressures_reach_the_pure_ends_of_an_isobar(tmp_path):
    data = simulated_binary(x=[0.4, 0.5, 0.6], P=1.2e6)
    paths = stillroom.fit("nrtl", data, fix=VECTOR, curate=False).export("simulis", tmp_path / "a.csv").files
    assert data.T_K.max() < 445 < 461.1 < pd.read_csv(paths[1]).T_max.min()  # where water boils at 12 bar


def test_clapeyron_gets_saft_compounds_but_not_their_mixture(bundled, tmp_path):
    found = bundled.export("clapeyron", tmp_path / "c.csv", model="saft")
    assert found.fits == ["saft: limonene", "saft: alpha-pinene"]
    assert "mixes by volume fraction" in found.refused["saft: limonene + alpha-pinene"]
    data = simulators.clapeyron_tables(found.files, "cksaft")
    assert data["vol", "limonene"] == values(bundled, "saft: limonene")["v00"]
    assert not any(key[0] == "k" for key in data)


def test_a_fit_without_vapour_pressures_has_a_check_value_of_one_liquid(tmp_path):
    rows = {"component_1": "solvent one", "component_2": "carrier three", "x1_I": 0.019, "x1_II": 0.488}
    results = stillroom.fit("nrtl", pd.DataFrame(rows | {"T_K": [298.15]}))
    (entry,) = json.loads(results.export("thermo", tmp_path / "t.json").files[0].read_text())
    assert list(entry["check"]) == ["T", "x1", "gamma1", "gamma2"] and entry["vapor_pressures"] == []
    assert not 0.019 < entry["check"]["x1"] < 0.488
    for target in ("simulis", "aspen", "clapeyron", "dwsim"):
        (paths, _, _), said = exported(results, target, tmp_path)
        assert "check value" in paths[0].read_text() and "vapour pressure" not in said
    assert 'named exactly "Solvent one"' in said and 'named exactly "Carrier three"' in said


def test_an_involatile_compound_gets_next_to_no_vapour_pressure(tmp_path):
    data = simulated_binary(T=330.0).drop(columns="y1").assign(component_1="sucrose")
    results = stillroom.fit("nrtl", data, fix=VECTOR, curate=False)
    (paths, (fit,), _), x = exported(results, "aspen", tmp_path)[0], np.array([0.1, 0.9])
    assert theirs(results, fit, "aspen", paths, 330, x) == pytest.approx(ours(results, fit, 330, x), rel=1e-4)
    sheet = pd.read_excel(
        results.export("xlsx", tmp_path / "a.xlsx").files[0], "compounds", engine="openpyxl"
    )
    assert list(sheet.equation) == ["zero", "log-polynomial"]


def test_exports_that_share_a_stem_keep_their_own_files(tmp_path):
    results = stillroom.fit("nrtl", KAMIHAMA, fix=VECTOR)
    outs = {"dwsim": "a.xml", "chemsep": "a.ipd", "simulis": "a.csv", "clapeyron": "a.dat"}
    paths = [path for target, out in outs.items() for path in results.export(target, tmp_path / out).files]
    assert len(set(paths)) == len(paths) > len(outs)


@pytest.mark.parametrize(("target", "stale"), [("clapeyron", "Wilson_unlike"), ("chemsep", "wilson")])
def test_a_file_that_is_left_from_an_earlier_export_is_named(target, stale, bundled, tmp_path):
    assert "no part of" not in exported(bundled, target, tmp_path)[1]
    (paths, _, _), said = exported(bundled, target, tmp_path, model="wilson")
    assert f"out_{stale}.csv is no part of this export" in said
    assert not any(f"{path} is no part" in said for path in paths)


def test_clapeyrons_saft_table_keeps_the_path_beside_wilson(bundled):
    found = exporters.entries(bundled, set(bundled.fits.fit[bundled.fits.model.isin(["wilson", "pc-saft"])]))
    files = exporters.FORMATS["clapeyron"](found)
    assert "PCSAFT Like" in files[""] and "_Wilson_unlike" in files


def test_dwsim_does_not_take_a_pair_without_energies_for_missing(tmp_path):
    data = simulated_binary(40.0, 190.0, T=330.0, names=("acetone", "ethanol"))
    results = stillroom.fit("uniquac", data, fix={"b": 0}, free=["a"])
    (paths, (fit,), _), said = exported(results, "dwsim", tmp_path)
    written = {own.get("name"): float(own.text) for own in ElementTree.parse(paths[0]).iter("Parameter")}
    assert written["A12"] and written["A21"] and not re.search(r"A12 = -?0,", said)
    T, x, wanted = check_value(paths, fit)
    assert theirs(results, fit, "dwsim", paths, T, x, said=said) == pytest.approx(wanted, rel=4e-4)


@pytest.mark.parametrize("correction", ["virial", "poynting"])
def test_the_advice_is_for_the_correction_that_the_fit_has(correction, tmp_path):
    results = stillroom.fit("nrtl", KAMIHAMA, fix=VECTOR, options={correction: True})
    real = {"aspen": "-RK", "dwsim": "Peng-Robinson", "thermo": "VirialGas", "clapeyron": "TsonopoulosVirial"}
    for target, vapor in real.items():
        said = exported(results, target, tmp_path)[1]
        assert (vapor in said) == (correction == "virial")
    assert "gas_fug = true" in said and ("poynting = true" in said) == (correction == "poynting")
