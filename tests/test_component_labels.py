"""Letters, formulas and short names that say which component a fraction is of."""

import pytest
from reading import PAIR, about, read, rows

EW = "ethanol + water"


@pytest.mark.parametrize(
    ("components", "wanted"),
    [
        (("water", "butan-2-ol"), 0.9),
        (("1-butanol", "water"), 0.1),
        (("1-butanol", "2-butanol"), None),
        (("71-36-3", "2-butanol"), None),
        (PAIR, None),
    ],
)
def test_a_name_without_its_locant_must_fit_one_component(components, wanted):
    reading = read("T/K,P/kPa,mol% butanol in liquid\n366,101,10\n", components)
    assert (rows(reading, "x1")[0][0] if reading.status == "read" else None) == pytest.approx(wanted)


@pytest.mark.parametrize(
    "formula", [r"\mathrm{CO_2}", r"\mathrm{CO}_2", r"\mathrm{CO_{2}}", "CO_2", r"\text{CO}_{2}"]
)
def test_a_formula_in_a_subscript(formula):
    text = f"$T$/K & $P$/MPa & $x_{{{formula}}}$ & $y_{{{formula}}}$ \\\\\n313 & 1 & 0.06 & 0.98 \\\\\n"
    assert rows(read(text, ("ethanol", "carbon dioxide")), "x2 y2") == [about((0.06, 0.98))]


@pytest.mark.parametrize(
    ("caption", "wanted"),
    [
        ("Water (A) - ethanol (B) at 101 kPa", "water + ethanol"),
        ("Ethanol + water at 101 kPa\nOthmer still (A) / Gillespie still (B)", EW),
        ("Ethanol + water at 101 kPa\nSample (A) / sample (B)", EW),
        ("Ethanol + water\nPressure\t101 kPa\n", EW),
        ("(A) ethanol + water at 101 kPa", EW),
        ("Ethanol + water at 101 kPa.a", EW),
        ("Ethanol + water at 1.01 bar.a,b", EW),
    ],
)
def test_letters_in_a_caption(caption, wanted):
    assert rows(read(f"{caption}\nT/K\tx1\n356\t0.2\n"), "system P") == [about((wanted, 101e3))]


def test_the_order_of_a_caption_is_no_matter_to_columns_that_name_their_component():
    text = "Water (A) - ethanol (B) at 101 kPa\nT/K,x_ethanol,y_ethanol\n356,0.2,0.53\n"
    assert rows(read(text, PAIR), "system x1 y1") == [(EW, 0.2, 0.53)]


def test_every_lettered_component_counts():
    text = "Acetone (A) - water (B) - toluene (S) at 101 kPa\nT/K,x1,x2\n340,0.2,0.3\n"
    assert rows(read(text), "system x3") == [about(("acetone + water + toluene", 0.5))]


@pytest.mark.parametrize(
    "caption",
    [
        "Water (A) - ethanol (B) at 101 kPa; x and y are mole fractions of B",
        "Water (1) + ethanol (2) at 101 kPa; x and y are mole fractions of component 2",
        "Water (1) + ethanol (2) at 101 kPa\nCompositions refer to component 2",
    ],
)
def test_a_caption_may_say_by_its_label_whose_fraction_x_is(caption):
    assert rows(read(f"{caption}\nT/K,x,y\n356,0.2,0.53\n"), "x1 y1") == [about((0.8, 0.47))]
    assert rows(read(f"{caption}\nT/K,x1,y1\n356,0.8,0.47\n"), "x1 y1") == [about((0.8, 0.47))]


BARE = "T/K,x,y\n356,0.2,0.53"


@pytest.mark.parametrize(
    "text",
    [
        f"Ethanol (1) + water (2) at 101 kPa\n{BARE}\nStandard uncertainty in mole fraction of 2 × 10-3",
        f"Ethanol (1) + water (2) at 101 kPa\n{BARE}\nUncertainty in the mole fraction of component 2, 0.002",
        f"Ethanol (1) + water (2) at 101 kPa\nMean mole fractions of 2 samples\n{BARE}",
        f"Ethanol (1) + water (2) at 101 kPa\nThe mole fraction of component 2 follows by difference\n{BARE}",
        f"Ethanol (1) + water (2) at 101 kPa; the mole fraction of water is 1 - x\n{BARE}",
        f"Ethanol (B) and water (A) at 101 kPa; x and y are mole fractions of B\n{BARE}",
        f"Water + ethanol at 101 kPa; x and y are mole fractions of component 2\n{BARE}",
    ],
)
def test_x_is_not_turned_by_a_remark_or_by_the_order_of_the_option(text):
    assert rows(read(text, PAIR), "system x1") == [about((EW, 0.2))]


def test_a_section_may_give_x_back_to_component_1():
    title = "at 101 kPa; mole fractions of component"
    text = f"Water (1) + ethanol (2) {title} 2\n{BARE}\nMethanol (1) + water (2) {title} 1\n355,0.2,0.58"
    assert rows(read(text), "x1") == [about((0.8,)), about((0.2,))]


@pytest.mark.parametrize(
    ("caption", "known"),
    [
        ("Water (A) - methanol (B) at 101 kPa; liquid (L) and vapour (V) mole fractions", True),
        ("Water (A) - methanol (B) - isobaric data at 101 kPa", True),
        ("Table 3. Data obtained for the system water (A) - methanol (C) at 101 kPa", True),
        ("Methanol (B) - water (A) at 101 kPa", False),
        ("Water (A) + methanol (B) + benzene at 101 kPa", False),
    ],
)
def test_a_lettered_system_ends_the_last_one(caption, known):
    reading = read(f"Water (A) - ethanol (B) at 101 kPa\n{BARE}\n\n{caption}\n{BARE}\n")
    if known:
        assert rows(reading, "system") == [("water + ethanol",), ("water + methanol",)]
    else:
        assert reading.status == "failed" and "none is named" in reading.message


@pytest.mark.parametrize(
    "header",
    [
        "inchi_1,component_1,cas_1,inchi_2,component_2,cas_2,T/K,P/kPa,x1,y1",
        "component_1,inchi_1,component_2,inchi_2,cas_1,cas_2,T/K,P/kPa,x1,y1",
        "inchi_1,inchi_2,T/K,cas_1,cas_2,P/kPa,x1,y1",
        "inchi_1,cas_1,inchi_2,cas_2,T/K,P/kPa,x1,y1,inchi_1,cas_1,inchi_2,cas_2,T/K,P/kPa,x1,y1",
        "inchi_1,inchi_2,T/K,P/kPa,x1,y1,cas_1,cas_2,T/K,P/kPa,x1,y1",
    ],
)
def test_a_second_identifier_of_a_compound_starts_no_block(header):
    cells = {"component_1": "ethanol", "cas_1": "64-17-5", "inchi_1": '"InChI=1S/C2H6O/c1-2-3/h3H,2H2,1H3"'}
    cells |= {"component_2": "water", "cas_2": "7732-18-5", "inchi_2": "InChI=1S/H2O/h1H2"}
    cells |= {"T/K": "360.5", "P/kPa": "101.3", "x1": "0.079", "y1": "0.418"}
    row = ",".join(cells[name] for name in header.split(","))
    found = rows(read(f"{header}\n{row}\n{row}"), "system T x1")
    assert found == [("ethanol + water", 360.5, 0.079)] * 2 * header.count("T/K")


@pytest.mark.parametrize(("name", "cell"), [("smiles", "CCO"), ("source", "Smith")])
def test_blocks_side_by_side_may_have_more_labels_than_numbers(name, cell):
    header, row = f"compound,cas,{name},T/K,P/kPa", f"ethanol,64-17-5,{cell},351.4,101.3"
    assert rows(read(f"{header},{header}\n{row},{row}"), "system T") == [("ethanol", 351.4)] * 2
