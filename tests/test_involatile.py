"""Involatile components, and vapour pressures supplied from a few points. All mixture data here are simulated."""

import numpy as np
import pandas as pd
import pytest
from helpers import findings, nrtl_gammas, run_study, said, simulated_binary, values, vapor_pressure

import stillroom
from curation.chemistry.compounds import Compounds
from regress.common import InputError
from regress.core import Compound, Data
from regress.estimates import supplied

IONIC, B = "[emim][BF4]", [[0, -300.0], [-150.0, 0]]
NRTL = '[[fit]]\nmodel = "nrtl"\n'


def solution(solute=IONIC, T=330.0):
    """Water (1) with a solute that stays in the liquid, by `thermo`'s NRTL."""
    x = np.linspace(0.4, 0.98, 12)
    P = [own * nrtl_gammas([own, 1 - own], T, B)[0] * vapor_pressure("water")(T) for own in x]
    columns = {"T_K": T, "P_Pa": P, "x1": x, "source": "simulated"}
    return pd.DataFrame({"component_1": "water", "component_2": solute, **columns})


def properties(name, structure=""):
    compounds = Compounds()
    return compounds.properties(compounds.identify(name, structure))


def equation(results, k=0):
    return results.fits.vapor_pressures[results.fits.model == "nrtl"].item().splitlines()[k]


@pytest.fixture(scope="module")
def ionic():
    return stillroom.fit("nrtl", solution().assign(y1=1.0))


@pytest.mark.parametrize(
    ("name", "structure", "expected"),
    [
        ("calcium chloride", "", "salt"),
        ("sodium hydroxide", "", "salt"),
        ("zinc sulfate", "", "salt"),
        ("1-butylpyridinium dicyanamide", "", "salt"),
        ("a", "InChI=1S/C4H12N.ClH/c1-5(2,3)4;/h1-4H3;1H/q+1;/p-1", "salt"),
        ("b", "InChI=1S/C2H7NO.C2H4O2/c3-1-2-4;1-2(3)4/h4H,1-3H2;1H3,(H,3,4)", "protic salt"),
        ("PEG 400", "", "polymer"),
        ("polystyrene", "9003-53-6", "polymer"),  # which the index takes for styrene
        ("sucrose", "", "sugar or polyol"),
        ("glycine", "", "amino acid"),
        *(
            (name, "", "")
            for name in [
                "titanium tetrachloride",
                "tin tetrachloride",
                "aluminum chloride",
                "diethylzinc",
                "ferrocene",
                "nitromethane",
                "nickel carbonyl",
                "hydrazine hydrate",
                "chloral hydrate",
                "ammonium bicarbonate",
                "glycerol",
                "polygodial",
            ]
        ),
        ("c", "InChI=1S/Ca.2ClH.6H2O/h;2*1H;6*1H2/q+2;;;;;;;;/p-2", ""),
        ("d", "InChI=1S/3C2H6N.Sb/c3*1-3-2;/h3*1-2H3;/q3*-1;+3", ""),
    ],
)
def test_classes(name, structure, expected):
    found = properties(name, structure)
    assert (found.nature, found.involatile) == (expected, bool(expected))


def test_the_molar_mass_of_a_salt_counts_its_protons():
    assert properties("sodium chloride").molar_mass == pytest.approx(22.990e-3 + 35.453e-3, rel=1e-4)


def test_the_parameters_come_back(ionic):
    assert [values(ionic)[name] for name in ("b12", "b21")] == pytest.approx([B[0][1], B[1][0]], rel=1e-3)
    assert findings(ionic) == {"involatile": "note", "wrong-model": "warning"}
    assert set(ionic.points.status) == {"accepted"}
    assert ionic.fits.degrees_of_freedom.item() == 12 - 2  # y1 = 1 is no measurement
    assert ionic.derived.empty


def test_predictions_have_no_solute_in_the_vapour_and_no_silly_number(ionic):
    found = ionic.predict(P=5e4, x1=[1, 0.7, 1e-4, 0])
    for x, T in zip(found.x1[:2], found["T"][:2], strict=True):
        assert x * nrtl_gammas([x, 1 - x], T, B)[0] * vapor_pressure("water")(T) == pytest.approx(
            5e4, rel=1e-4
        )
    assert list(found.y1[:2]) == pytest.approx([1, 1]) and list(found.K2[:2]) == [0, 0]
    assert found[["T", "y1"]][2:].isna().all(axis=None)
    assert np.isnan(ionic.predict(T=330, x1=0).P.item())
    with pytest.raises(InputError, match="no dew point"):
        ionic.predict(y1=1)


@pytest.mark.parametrize(
    "target", ["csv", "json", "latex", "simulis", "aspen", "dwsim", "clapeyron", "thermo"]
)
def test_exports_tell_the_simulator(ionic, target, tmp_path):
    ionic.export(target, tmp_path / "out.txt")
    text = (tmp_path / "out.txt").read_text(encoding="utf-8")
    assert "undissociated" in text and "1e-10" in text


def test_a_molten_salts_equation_is_not_used_beyond_its_pole():
    results = stillroom.fit("nrtl", solution("sodium chloride", 298.15))
    assert equation(results, 1) == "sodium chloride: involatile (salt); p = 0"
    assert values(results)["b12"] == pytest.approx(B[0][1], rel=1e-3)


def test_slips_are_named():
    data = solution()
    swapped = stillroom.curate(data.assign(x1=1 - data.x1)).points
    assert swapped.reason.str.contains("look swapped").all()
    assert stillroom.curate(data.assign(P_Pa=100 * data.P_Pa)).points.rule.eq("implausible").all()
    results = stillroom.fit("nrtl", pd.concat([data, data[:1].assign(x1=0.0, P_Pa=10.0)]))
    assert findings(results)["left-out"] == "warning" and "p = 0" in equation(results, 1)


def test_a_gas_in_an_ionic_liquid_is_supercritical():
    assert (
        findings(stillroom.fit("nrtl", solution().assign(component_1="carbon dioxide")))["supercritical"]
        == "error"
    )


def test_the_study_and_measurements_have_the_last_word(tmp_path):
    results = run_study(tmp_path, f"[compounds.glycerol]\ninvolatile = true\n{NRTL}", solution("glycerol"))
    assert values(results)["b12"] == pytest.approx(B[0][1], rel=1e-3)
    assert findings(results) == {"involatile": "note"}
    results = run_study(tmp_path, f'[compounds."{IONIC}"]\ninvolatile = false\n{NRTL}', solution())
    assert findings(results) == {"no-vapor-pressure": "error"}
    measured = pd.DataFrame({"compound": [IONIC], "T_K": 330.0, "P_Pa": 1.0, "source": "simulated too"})
    assert "drawn through 1 pure point" in equation(run_study(tmp_path, NRTL, solution(), measured), 1)


@pytest.mark.parametrize(("name", "donors"), [("acetone", 0), ("methanol", 1), ("water", 1)])
@pytest.mark.parametrize("T", [[330.0], [300.0, 350.0], [300.0, 330.0, 360.0]])
def test_a_supplied_equation_is_within_its_error(name, donors, T):
    true, labels = np.vectorize(vapor_pressure(name)), np.full(len(T), "simulated")
    points = Data({"T": np.array(T), "P": true(T), "point": labels, "source": labels})
    found = supplied.from_points(Compound("x", donors=donors), points, max(T))
    grid = np.linspace(found.T_min, found.T_max, 9)
    assert np.abs(found.ln_p(grid) - np.log(true(grid))).max() < found.error < 0.1
    assert ("slope is assumed" in found.caution) == (len(T) == 1)
    falling = Data(points.columns | {"P": points["P"][::-1]})
    assert len(T) == 1 or supplied.from_points(Compound("x"), falling, max(T)) is None


def test_pure_points_come_from_anywhere_but_excluded_sources(tmp_path):
    own = simulated_binary(T=330.0).assign(component_1="oil 7")
    other = simulated_binary(x=[0.3, 0.6, 1.0], T=330.0).assign(
        component_1="oil 7", component_2="sample 2", source="else"
    )
    study = f'{NRTL}systems = ["oil 7 + water"]\n'
    results = run_study(tmp_path, study, own, other)
    assert values(results)["b21"] == pytest.approx(625, rel=1e-3)
    assert findings(results)["vapor-pressure-supplied"] == "warning" and "else" in equation(results)
    assert "outside its range" in results.predict(T=350, x1=0.5).note.item()
    results = run_study(tmp_path, f'{study}exclude_sources = ["else"]', own, other)
    assert findings(results)["no-vapor-pressure"] == "error"
    results = run_study(tmp_path, f'[compounds."oil 7"]\nTb_K = 351.4\n{NRTL}', own)
    assert "boiling point alone" in said(results) and "vapor-pressure-range" in findings(results)


def test_a_change_to_a_pure_point_elsewhere_is_not_hidden_by_the_cache(tmp_path):
    own, study = simulated_binary(T=330.0).assign(component_1="oil 7"), f'out = "out"\n{NRTL}'
    pure = pd.DataFrame({"compound": ["oil 7"], "T_K": 330.0, "source": "simulated too"})
    first, second = (equation(run_study(tmp_path, study, own, pure.assign(P_Pa=P))) for P in (4.0e4, 4.1e4))
    assert first != second


def test_a_ternary_counts_only_the_vapour_that_is_there():
    b, rows = [[0, -29, 200], [625, 0, -300], [-100, -150, 0]], []
    for x in np.random.default_rng(1).dirichlet([2, 2, 1], 12):
        partial = (x * nrtl_gammas(x, 340.0, b))[:2] * [
            vapor_pressure(n)(340.0) for n in ("ethanol", "water")
        ]
        rows.append((partial.sum(), *x[:2], *(partial / partial.sum()), 0.0))
    data = pd.DataFrame(rows, columns=["P_Pa", "x1", "x2", "y1", "y2", "y3"]).assign(T_K=340.0)
    fix = {"b12": -29, "b21": 625, "b23": -300, "b32": -150}
    names = ["ethanol", "water", IONIC]
    results = stillroom.fit("nrtl", data, components=names, systems=[" + ".join(names)], fix=fix)
    assert [values(results)[name] for name in ("b21", "b12")] == pytest.approx(
        [200, -100], rel=1e-3
    )  # the salt is stored first
    found = results.predict(T=340, x1=1 - data.x1 - data.x2, x2=data.x1)
    assert list(found.y2) == pytest.approx(list(data.y1), abs=1e-5) and not found.y1.any()
