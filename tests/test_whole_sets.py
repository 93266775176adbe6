"""Data sets that are misread as a whole, and smooth sources that disagree."""

import numpy as np
import pandas as pd
import pytest
from helpers import KAMIHAMA, SHARED, findings, needs_shared, simulated_binary, vapor_pressure
from thermo import PRMIX, CEOSGas, CEOSLiquid, ChemicalConstantsPackage, FlashVL

import stillroom

TXY = pd.read_csv(KAMIHAMA)
TX = TXY.drop(columns="y1")
WHOLE = {"turned", "by-mass", "offset"}


def by_mass(x, first=46.07, second=18.015):
    return first * x / (first * x + second * (1 - x))


FAULTS = [
    ("turned", TX.assign(x1=1 - TX.x1), "look swapped"),
    ("turned", TXY.assign(x1=1 - TXY.x1, y1=1 - TXY.y1), "y1 for y2"),
    ("by-mass", TX.assign(x1=by_mass(TX.x1)), "mass fractions"),
    ("by-mass", TXY.assign(x1=by_mass(TXY.x1), y1=by_mass(TXY.y1)), "mass fractions"),
    ("offset", TX.assign(T_K=TX.T_K + 10), "K too high"),
    ("offset", TX.assign(P_kPa=TX.P_kPa * 1.47), "% too high"),
]


def codes(results):
    return set(results.findings.code[results.findings.severity != "note"])


def mixtures(data):
    return data[(data.x1 > 0) & (data.x1 < 1)]


@pytest.mark.parametrize(("code", "data", "words"), FAULTS)
def test_a_lone_set_is_flagged_with_its_cause_and_no_other(code, data, words):
    results = stillroom.curate(mixtures(data))
    assert codes(results) - {"consistency"} == {code}
    assert (results.points.status == "flagged").all()
    assert results.points.reason.str.contains(words).all()
    assert results.findings.dataset[results.findings.code == code].count() == 1
    assert not codes(stillroom.curate(mixtures(data), skip_rules=[code])) & WHOLE


def test_the_true_set_is_left_alone():
    assert not codes(stillroom.curate(TX)) | codes(stillroom.curate(TXY))


def test_an_offset_is_measured_lowers_the_quality_and_reaches_the_fit():
    results = stillroom.fit("nrtl", mixtures(TX).assign(T_K=lambda d: d.T_K + 10))
    assert float(results.points.reason[0].split("T is ")[1].split()[0]) == pytest.approx(10, abs=1)
    assert results.datasets.quality.item() < stillroom.curate(mixtures(TX)).datasets.quality.item() / 5
    assert findings(results)["offset"] == "warning"


def test_an_estimated_vapor_pressure_accuses_nobody():
    pytest.importorskip("rdkit")
    names = {"component_1": "SMILES=CCC(C)(CC)OCC(F)F", "component_2": "SMILES=CCC(C)(CCC)OCC(F)F"}
    for shift in (0, 20, 40):
        assert not codes(stillroom.curate(TX.assign(**names, T_K=TX.T_K + 40 + shift))) & WHOLE


def test_a_gas_that_lowers_the_pressure_is_turned():
    x = np.linspace(0.1, 0.8, 8)
    data = pd.DataFrame(
        {"component_1": "carbon dioxide", "component_2": "toluene", "T_K": 330, "P_MPa": 9 * x}
    )
    assert not codes(stillroom.curate(data.assign(x1=x)))
    assert codes(stillroom.curate(data.assign(x1=1 - x))) == {"turned"}


@pytest.mark.parametrize("names", [("propane", "pentane"), ("1,1,1,2-tetrafluoroethane", "pentane")])
def test_a_real_vapor_neither_mimics_mass_fractions_nor_hides_them(names):
    pure, correlations = ChemicalConstantsPackage.from_IDs(list(names))
    eos = {"Tcs": pure.Tcs, "Pcs": pure.Pcs, "omegas": pure.omegas}
    flash = FlashVL(pure, correlations, gas=CEOSGas(PRMIX, eos), liquid=CEOSLiquid(PRMIX, eos)).flash
    x = np.linspace(0.05, 0.95, 10)
    data = pd.DataFrame(
        {"component_1": names[0], "component_2": names[1], "T_K": 340, "source": "simulated"}, index=x
    )
    data["P_Pa"] = [flash(T=340, VF=0, zs=[z, 1 - z]).P for z in x]
    assert not codes(stillroom.curate(data.assign(x1=x)))
    assert codes(stillroom.curate(data.assign(x1=by_mass(x, *pure.MWs)))) == {"by-mass"}


@pytest.mark.parametrize(("first", "b12", "b21"), [("methanol", 300, -100), ("acetone", -100, -100)])
def test_a_poor_unifac_is_not_taken_for_a_slight_conversion(first, b12, b21):
    data = simulated_binary(b12, b21, np.linspace(0, 1, 13), T=323.15, names=(first, "ethanol"))
    assert not codes(stillroom.curate(data.drop(columns="y1")))


NITRATE = {"component_1": "sodium nitrate", "component_2": "water", "T_K": 333.15, "source": "simulated"}
IMIDE = NITRATE | {
    "component_1": "1-ethyl-3-methylimidazolium bis(trifluoromethylsulfonyl)imide",
    "inchi_1": "InChI=1S/C6H11N2.C2F6NO4S2/c1-3-8-5-4-7(2)6-8;3-1(4,5)14(10,11)9-15(12,13)2(6,7)8/h4-6H,3H2,1-2H3;/q+1;-1",
}
P_WATER, SALTED = vapor_pressure("water")(333.15), np.linspace(0.02, 0.16, 8)
BRINE = pd.DataFrame(NITRATE | {"x1": SALTED, "P_Pa": P_WATER * (1 - SALTED) ** 1.7})


def number_after(words, results):
    return float(results.points.reason[0].split(words)[1].split()[0].rstrip("."))


def test_mass_fractions_of_a_salt_are_told_by_its_osmotic_coefficient():
    assert not codes(stillroom.curate(BRINE))
    data = BRINE.assign(x1=by_mass(SALTED, 84.99))
    other_way = data.assign(component_1="water", component_2="sodium nitrate", x1=1 - data.x1)[::-1]
    for results in map(stillroom.curate, (data, other_way)):
        assert codes(results) == {"by-mass"}
        assert number_after("mole fractions it is ", results) == pytest.approx(1.7, abs=0.2)


@pytest.mark.parametrize(("factor", "words"), [(1.3, "P is too high"), (0.8, "P is too low")])
def test_an_offset_beside_a_salt_is_bounded_from_below(factor, words):
    results = stillroom.curate(BRINE.assign(P_Pa=factor * BRINE.P_Pa))
    assert codes(results) == {"offset"}
    assert words in results.points.reason[0]
    assert 0 < 100 * abs(factor - 1) - number_after("at least ", results) < 10


def test_one_low_point_and_a_strong_salt_are_no_offset():
    assert "offset" not in codes(stillroom.curate(BRINE[:4].assign(P_Pa=BRINE.P_Pa[:4] * [0.8, 1, 1, 1])))
    assert not codes(stillroom.curate(BRINE[3:].assign(P_Pa=P_WATER * (1 - SALTED[3:]) ** 7)))


def test_a_salt_that_shuns_water_is_sound_until_it_is_turned():
    x = np.array([0.05, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98])
    data = pd.DataFrame(IMIDE | {"x1": x, "P_Pa": P_WATER * (1 - x**4)})
    assert not codes(stillroom.curate(data))
    assert "turned" in codes(stillroom.curate(data.assign(x1=1 - x)))


def test_a_hydrophobic_salt_close_to_splitting_from_an_alcohol_is_sound():
    x = np.linspace(0.1, 0.5, 8)
    P = vapor_pressure("ethanol")(333.15) * (1 - x**4)
    results = stillroom.curate(pd.DataFrame(IMIDE | {"component_2": "ethanol", "x1": x, "P_Pa": P}))
    assert not codes(results)
    assert "by-mass: not run" in results.datasets.notes.item()


def short_isotherms(x=(0.02, 0.06, 0.1), salt="sodium nitrate", phi=1.7):
    p = vapor_pressure("water")
    rows = [(T, own, p(T) * (1 - own) ** phi) for T in np.arange(300.0, 350, 10) for own in x]
    return pd.DataFrame(rows, columns=["T_K", "x1", "P_Pa"]).assign(
        component_1=salt, component_2="water", source="simulated"
    )


def test_a_source_s_short_sets_beside_a_salt_are_judged_together():
    data, two = short_isotherms(), short_isotherms((0.03, 0.07))
    for sound in map(stillroom.curate, (data, two)):
        assert not codes(sound)
        assert not sound.datasets.notes.str.contains("offset: not run").any()
    for code, faulty in (
        ("turned", data.assign(x1=1 - data.x1)),
        ("by-mass", data.assign(x1=by_mass(data.x1, 84.99))),
        ("offset", data.assign(P_Pa=1.3 * data.P_Pa)),
        ("offset", two.assign(P_Pa=0.77 * two.P_Pa)),
    ):
        results = stillroom.curate(faulty)
        assert codes(results) == {code}
        assert (results.points.status == "flagged").all()
        assert code not in codes(stillroom.curate(faulty, skip_rules=[code]))


def test_mass_fractions_must_show_in_most_of_a_source_s_sets():
    x, p = np.linspace(0.1, 0.4, 6), vapor_pressure("water")
    cold, warm = (
        pd.DataFrame(NITRATE | {"T_K": T, "x1": x, "P_Pa": p(T) * (1 - x) ** phi})
        for T, phi in ((300.0, 0.55), (340.0, 0.8))
    )
    assert not codes(stillroom.curate(pd.concat([cold, warm])))
    assert codes(stillroom.curate(pd.concat([cold, warm.assign(source="other")]))) == {"by-mass"}
    colder = cold.assign(T_K=290.0, P_Pa=p(290.0) * (1 - x) ** 0.55)
    points = stillroom.curate(pd.concat([colder, cold, warm])).points
    assert set(points["T"][points.rule == "by-mass"]) == {290, 300}
    short = pd.concat([cold[::2], colder[::2]])
    assert codes(stillroom.curate(short)) == {"by-mass"}
    warmer = warm.assign(T_K=350.0, P_Pa=p(350.0) * (1 - x) ** 0.8)
    assert not codes(stillroom.curate(pd.concat([short, warm, warmer])))


def test_one_source_s_short_sets_do_not_accuse_another_s():
    data = short_isotherms()
    high = data.assign(P_Pa=1.3 * data.P_Pa, T_K=data.T_K + 1, source="high")
    points = stillroom.curate([data, high]).points
    assert set(points.source[points.rule == "offset"]) == {"high"}


def test_a_set_too_short_to_be_judged_says_so():
    for data in (mixtures(TX)[:3], short_isotherms((0.05,))):
        notes = stillroom.curate(data).datasets.notes
        for rule in ("by-mass", "offset"):
            assert notes.str.contains(f"{rule}: not run, it needs 4 compositions").all()


@pytest.mark.parametrize(
    ("salt", "grams", "phi"), [("sodium chloride", 58.44, 2.3), ("calcium chloride", 110.98, 5)]
)
def test_a_halide_is_held_to_its_number_of_ions(salt, grams, phi):
    x = np.linspace(0.02, 0.11, 8)
    data = BRINE.assign(component_1=salt, x1=x, P_Pa=P_WATER * (1 - x) ** phi)
    assert not codes(stillroom.curate(data))
    assert codes(stillroom.curate(data.assign(x1=by_mass(x, grams)))) == {"by-mass"}


def test_a_nitrate_may_associate():
    x = np.linspace(0.1, 0.3, 8)
    assert not codes(stillroom.curate(BRINE.assign(x1=x, P_Pa=P_WATER * (1 - x) ** 0.9)))


def isobar(source, shift=0.0, bend=0.0, count=15):
    data = simulated_binary(x=np.linspace(0, 1, count) ** 1.5).drop(columns="y1")
    return data.assign(source=source, T_K=data.T_K + shift + 4 * bend * data.x1 * (1 - data.x1))


def verdicts(*tables, **options):
    points = stillroom.curate(list(tables), **options).points
    return {source: set(own.status) for source, own in points.groupby("source")}


GOOD, BENT, SHIFTED = isobar("good"), isobar("bent", bend=2.5, count=17), isobar("shifted", shift=3, count=17)
UNKNOWN = {"component_1": "first unknown", "component_2": "second unknown"}


def test_end_points_decide_against_a_whole_source():
    assert verdicts(GOOD, SHIFTED) == {"good": {"accepted"}, "shifted": {"rejected"}}
    reason = stillroom.curate([GOOD, SHIFTED]).audit(rule="source").reason.iloc[0]
    assert "by up to 3" in reason
    assert "pure end points" in reason


def test_without_evidence_both_are_flagged_and_kept_whole():
    pair = GOOD.assign(**UNKNOWN), SHIFTED.assign(**UNKNOWN)
    assert verdicts(*pair) == {"good": {"flagged"}, "shifted": {"flagged"}}
    assert "rejected" in set().union(*verdicts(*pair, skip_rules=["source"]).values())


def test_a_third_source_decides_whatever_the_order():
    tables = [own.assign(**UNKNOWN) for own in (GOOD, BENT, isobar("third", shift=0.2, count=12))]
    turned = [
        own.rename(columns={"component_1": "component_2", "component_2": "component_1"}) for own in tables
    ]
    turned = [own.assign(x1=1 - own.x1)[::-1] for own in turned[::-1]]
    expected = {"good": {"accepted"}, "third": {"accepted"}, "bent": {"rejected"}}
    assert verdicts(*tables) == verdicts(*turned) == expected


def test_a_slip_inside_a_disputed_source_is_still_caught():
    good = GOOD.assign(**UNKNOWN)
    good.loc[8, "T_K"] += 3
    lost = stillroom.curate([good, SHIFTED.assign(**UNKNOWN)]).audit(status="rejected")
    assert lost[["source", "row"]].to_numpy().tolist() == [["good", 10]]


@needs_shared
def test_a_dispute_does_not_depend_on_the_order_of_the_components():
    rows = pd.read_parquet(SHARED / "corpus" / "binary_tpx.parquet")
    rows = rows.query("component_1 == 'triethanolamine' and component_2 == 'water'").filter(
        regex="^(?!inchi)"
    )
    swapped = rows.assign(component_1="water", component_2="triethanolamine", x1=(1 - rows.x1).round(6))
    first, second = (stillroom.curate(own).points.sort_values("row").rule.tolist() for own in (rows, swapped))
    assert first == second
    assert "trend" in first


def test_sources_within_the_tolerance_are_not_in_dispute():
    assert "source" not in codes(stillroom.curate([GOOD, isobar("near", shift=0.7, count=17)]))


def test_the_fit_hears_of_a_dispute():
    results = stillroom.fit("nrtl", [GOOD, isobar("bent", bend=2, count=17)])
    assert findings(results)["source"] == "warning"


def test_rejecting_the_winner_brings_back_the_loser(tmp_path):
    (tmp_path / "o.toml").write_text('[[reject]]\nsource = "good"\nreason = "Retracted."')
    assert verdicts(GOOD, SHIFTED, overrides=tmp_path / "o.toml")["shifted"] == {"flagged"}


def test_a_vapour_that_changes_at_one_T_and_P_breaks_the_phase_rule():
    swept = simulated_binary(T=323.15).assign(P_Pa=101325.0)
    points = stillroom.curate(swept).points
    assert points.reason.str.contains("phase rule").all()
    assert set(points.rule) == {"implausible"}


def test_two_liquids_and_close_boilers_may_keep_one_T_and_P():
    x, pair = (
        np.linspace(0.1, 0.5, 6),
        {"component_1": "butan-1-ol", "component_2": "water", "source": "simulated"},
    )
    plateau = pd.DataFrame(pair | {"T_K": 365.7, "P_kPa": 101.3, "x1": x, "y1": 0.25 + x / 100})
    isomers = plateau.assign(component_1="p-xylene", component_2="m-xylene", T_K=412.0, y1=x + 0.004)
    for data in (plateau, isomers):
        assert not stillroom.curate(data).points.reason.str.contains("phase rule").any()


def test_a_set_that_could_not_be_checked_for_mass_fractions_says_so():
    unknown = mixtures(TX).assign(component_1="2-methyl-4-propyl-1,3-oxathiane")
    for data, skipped, said in ((unknown, [], True), (unknown, ["by-mass"], False), (TX, [], False)):
        assert (
            "by-mass: not run" in stillroom.curate(data, skip_rules=skipped).datasets.notes.item()
        ) == said


@pytest.mark.parametrize(
    ("solvent", "grams", "judged"),
    [("acetone", 58.08, True), ("propanenitrile", 55.08, True), ("benzene", 78.11, False)],
)
def test_a_hydrophobic_salt_is_judged_in_a_polar_solvent(solvent, grams, judged):
    x = np.linspace(0.05, 0.5, 8)
    P = ChemicalConstantsPackage.correlations_from_IDs([solvent]).VaporPressures[0](333.15) * (1 - x) ** 1.5
    data = pd.DataFrame(IMIDE | {"component_2": solvent, "x1": x, "P_Pa": P})
    assert not codes(stillroom.curate(data))
    assert ("by-mass" in codes(stillroom.curate(data.assign(x1=by_mass(x, 419.4, grams))))) == judged


@pytest.mark.parametrize("limiting", [1.2, 4.0])
def test_a_hydrophobic_salt_in_an_alcohol_is_judged_where_it_is_most_of_the_liquid(limiting):
    """Margules's equation, with the limiting coefficients between which ethanol lies in such salts."""
    x = np.linspace(0.04, 0.6, 10)
    P = vapor_pressure("ethanol")(333.15) * (1 - x) * limiting ** (x**2)
    data = pd.DataFrame(IMIDE | {"component_2": "ethanol", "x1": x, "P_Pa": P})
    assert not codes(stillroom.curate(data))
    assert codes(stillroom.curate(data.assign(x1=by_mass(x, 419.4, 46.07)))) == {"by-mass"}


def test_a_source_gives_all_its_sets_on_one_basis():
    sets = [simulated_binary(T=T).drop(columns="y1") for T in (345.0, 352.0, 359.0)]
    weighed = [own.assign(x1=by_mass(own.x1)) for own in sets]
    assert codes(stillroom.curate(weighed[0])) == {"by-mass"}
    assert (stillroom.curate(weighed).points.rule == "by-mass").all()
    assert "by-mass" not in codes(stillroom.curate([weighed[0], *sets[1:]]))


def test_a_wrong_pressure_is_not_blamed_on_the_temperature():
    data = TX[3:6].assign(component_2="glycerol")
    for wrong, in_celsius in (
        (data.assign(P_kPa=10264.2), False),
        (data.assign(T_K=data.T_K - 273.15), True),
    ):
        reasons = stillroom.curate(wrong).points.reason
        assert reasons.str.contains("P may be in another unit").all()
        assert (reasons.str.contains("degC") == in_celsius).all()


def test_a_large_gap_is_written_out():
    notes = stillroom.curate(TXY.assign(P_kPa=TXY.P_kPa / 3)).datasets.notes.item()
    assert "and 1850 % (limit 30)" in notes


def test_excess_enthalpies_in_the_wrong_unit_are_implausible_down_to_the_smallest():
    x = np.array([1e-5, 0.1, 0.3, 0.5, 0.9])
    data = pd.DataFrame({"component_1": "ethanol", "component_2": "water", "T_K": 298.15, "x1": x})
    hE = -1600 * x * (1 - x)
    assert not codes(stillroom.curate(data.assign(hE_J_mol=50 * hE)))
    points = stillroom.curate(data.assign(hE_kJ_mol=hE)).points
    assert (points.rule == "implausible").all()
    assert points.reason.str.contains("typically 1600 kJ/mol").all()


def test_one_source_s_limiting_coefficients_must_agree_at_one_temperature():
    data = pd.DataFrame({"T_K": [293.15, 293.15, 303.15, 303.15], "gamma_inf": [3.6, 3.9, 4.36, 26.0]})
    points = stillroom.curate(data.assign(solute="ethanal", solvent="water")).points
    assert sorted(points.gamma_inf[points.rule == "implausible"]) == [4.36, 26.0]


def test_a_conversion_that_comes_no_nearer_to_another_source_explains_nothing():
    """From doi:10.1016/j.fluid.2009.03.011 and doi:10.1016/j.jct.2012.09.032."""
    pair = {"component_1": "ethanol", "component_2": "glycerol"}
    x = [0.0107, 0.0244, 0.0759, 0.1114, 0.1646, 0.1974, 0.2479, 0.3149, 0.3546, 0.4493]
    T = [453.99, 427.23, 406.82, 392.95, 385.67, 379.88, 376.19, 369.9, 368.1, 364.21]
    odd = pd.DataFrame(pair | {"x1": x, "T_K": T, "P_kPa": 101.0, "source": "odd"})
    x = [0.0952, 0.1395, 0.1818, 0.3332, 0.4614, 0.5713, 0.6666, 0.7499, 0.8235, 0.8888, 0.9473, 1]
    T = [397.85, 385.95, 375.85, 359.25, 351.35, 348.35, 346.55, 345.35, 344.15, 343.05, 342.05, 341.15]
    other = pd.DataFrame(pair | {"x1": x, "T_K": T, "P_kPa": 66.7, "source": "other"})
    assert "by-mass" in codes(stillroom.curate(odd))
    assert "by-mass" not in codes(stillroom.curate([odd, other]))


def test_boiling_points_tell_the_order_of_terpenes_with_doubtful_vapor_pressures():
    x = np.linspace(0.05, 0.95, 8)
    data = pd.DataFrame({"component_1": "beta-pinene", "x1": x, "T_K": 450.4 - 11.5 * x, "P_kPa": 100.7})
    sound = stillroom.curate(data.assign(component_2="limonene"))
    assert not codes(sound)
    assert "turned" not in sound.datasets.notes.item()
    swapped = stillroom.curate(data.assign(component_2="limonene", x1=1 - x))
    assert codes(swapped) == {"turned"}
    assert "K for beta-pinene" in swapped.points.reason[0]
    unknown = stillroom.curate(data.assign(component_2="2-methyl-4-propyl-1,3-oxathiane"))
    assert "turned: not run" in unknown.datasets.notes.item()


def test_a_vapor_pressure_that_misses_the_pure_point_hides_no_slip():
    x = [
        0.0,
        0.0798,
        0.1596,
        0.21,
        0.2702,
        0.3881,
        0.4702,
        0.5697,
        0.7063,
        0.7987,
        0.8417,
        0.9196,
        0.9726,
        1.0,
    ]
    P = [8.45, 8.99, 9.41, 9.71, 9.98, 10.4, 10.57, 10.825, 10.13, 10.755, 10.695, 10.525, 10.355, 10.17]
    data = pd.DataFrame({"component_1": "1,4-dioxane", "component_2": "1-chloropentane", "x1": x, "P_kPa": P})
    points = stillroom.curate(data.assign(T_K=313.15)).points
    assert points.reason[points.status == "rejected"].str.contains("they give 10.8").tolist() == [True]
