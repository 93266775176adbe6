"""One table in many forms must give the same points; a doubtful one, a message."""

import csv
import io
import random
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from helpers import DILUTE, KAMIHAMA, ROOT, SHARED, needs_shared, values

import stillroom
from curation.readers import limits
from regress.models.pure import alcoholometry

CLEAN = pd.read_csv(KAMIHAMA)
PAIR = ["ethanol", "water"]
TABLES = SHARED / "external" / "tables"


def mass(x):
    return x * 46.06844 / (x * 46.06844 + (1 - x) * 18.01528)


FORMS = {
    "T_K": [
        ("T", "K", lambda T: T),
        ("t", "°C", lambda T: T - 273.15),
        ("Temperature", "degF", lambda T: 1.8 * T - 459.67),
    ],
    "P_kPa": [
        ("p", unit, lambda P, size=size: P / size)
        for unit, size in {
            "kPa": 1,
            "mmHg": 101.325 / 760,
            "bar": 100,
            "atm": 101.325,
            "psi": 6.894757293,
            "MPa": 1e3,
            "mbar": 0.1,
        }.items()
    ],
    "x1": [
        ("x1", "", lambda x: x),
        ("x₂", "", lambda x: 1 - x),
        ("x1", "mol%", lambda x: 100 * x),
        ("w1", "", mass),
        ("x_EtOH", "", lambda x: x),
    ],
    "y1": [
        ("y1", "", lambda y: y),
        ("y₁", "wt%", lambda y: 100 * mass(y)),
        ("y_water", "mol/mol", lambda y: 1 - y),
    ],
}


def dressed(rng, spaced=False):
    """The clean table as rows of cells, in a random one of the forms that people use."""
    style, two_rows = (
        rng.choice(["{}/{}", "{} ({})", "{} [{}]", "{}_{}", "{} / {}"]),
        not spaced and rng.random() < 0.3,
    )
    columns = []
    for name, forms in FORMS.items():
        symbol, unit, convert = rng.choice(forms)
        symbol = rng.choice([str, str.upper])(symbol)
        cells = [float(f"{convert(value):.11g}") for value in CLEAN[name]]
        if name == "P_kPa" and not spaced and rng.random() < 0.3:
            cells[1:] = [""] * (len(cells) - 1)
        columns.append(
            [*([symbol, unit] if two_rows else [style.format(symbol, unit) if unit else symbol]), *cells]
        )
    for header, text in (("component_1", "Ethanol"), ("component_2", "H₂O"), ("Operator", "Zoë")):
        rest = "" if not spaced and rng.random() < 0.3 else text
        columns.append([header, *[""] * two_rows, text, *[rest] * (len(CLEAN) - 1)])
    rng.shuffle(columns)
    rows = [list(row) for row in zip(*columns, strict=True)]
    for place, row in (
        (9, []),
        (6, ["# the still was refilled, 2 h"]),
        (99, ["a Standard uncertainty u(T) = 0.1 K."]),
        (0, []),
        (0, ["Table 3. Still run of 12 May"]),
    ):
        if rng.random() < 0.5:
            rows.insert(place, row)
    return rows


def as_text(rng):
    separator = rng.choice([",", ";", "\t", " ", "   "])
    rows, comma = dressed(rng, separator[0] == " "), rng.random() < 0.4
    rows = [
        [str(c).replace(".", ",") if comma and isinstance(c, float) else str(c) for c in row] for row in rows
    ]
    if separator[0] == " ":
        text = "".join(separator.join(row) + "\n" for row in rows)
    else:
        buffer, trailing = io.StringIO(), [""] * rng.randrange(3)
        csv.writer(buffer, delimiter=separator, lineterminator=rng.choice(["\n", "\r\n", "\r"])).writerows(
            r + trailing for r in rows
        )
        text = buffer.getvalue()
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp850", "mac_roman"])
    return (text if "utf" in encoding else text.translate(str.maketrans("₁₂", "12"))).encode(encoding)


def write_workbook(path, sheets):
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for i, row in enumerate(rows):
                for j, cell in enumerate(row):
                    sheet.write(i, j, cell)
        book.save(path)
        return
    with pd.ExcelWriter(path) as writer:
        for name, rows in sheets.items():
            pd.DataFrame(map(pd.Series, rows)).to_excel(writer, sheet_name=name, header=False, index=False)


def assert_clean(results):
    points = results.points
    assert set(points.system) == {"ethanol + water"}
    assert set(points.status) == {"accepted"}
    wanted = CLEAN[["T_K", "P_kPa", "x1", "y1"]] * [1, 1e3, 1, 1]
    np.testing.assert_allclose(points[["T", "P", "x1", "y1"]], wanted, rtol=1e-8)


@pytest.mark.parametrize("seed", range(100))
def test_any_form_of_text_gives_the_same_points(seed, tmp_path):
    (tmp_path / "a.txt").write_bytes(as_text(random.Random(seed)))
    results = stillroom.curate(tmp_path / "a.txt")
    assert_clean(results)
    assert "Operator" in results.points.extra[0]


@pytest.mark.parametrize("seed", range(15))
def test_any_form_of_workbook_gives_the_same_points(seed, tmp_path):
    path, rows = tmp_path / f"a.{['xlsx', 'xls', 'ods'][seed % 3]}", dressed(random.Random(seed))
    write_workbook(path, {"About": [["Run log"], ["Done by", "the night shift"]], "Data": rows})
    results = stillroom.curate(path)
    assert_clean(results)
    assert results.files.status.tolist() == ["skipped", "read"]
    assert results.points.row.tolist() == [
        k for k, row in enumerate(rows, 1) if any(isinstance(c, float) for c in row)
    ]


@pytest.mark.parametrize("seed", [0, *(pytest.param(k, marks=pytest.mark.slow) for k in range(1, 12))])
def test_mutated_files_never_give_a_traceback(seed, tmp_path):
    rng, path = (
        random.Random(seed),
        tmp_path / ["a.csv", "a.csv", "a.csv", "a.xlsx", "a.xls", "a.parquet"][seed % 6],
    )
    if path.suffix == ".parquet":
        CLEAN.to_parquet(path)
    elif path.suffix == ".csv":
        path.write_bytes(DILUTE.read_bytes()[:1500] if seed % 6 == 2 else as_text(rng))
    else:
        write_workbook(path, {"Data": dressed(rng)})
    original, outcomes = path.read_bytes(), []
    for _ in range(25):
        content = bytearray(original)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(content))
            content[at : at + rng.choice([0, 1, 1, 30])] = rng.choice(
                [b"", b'"', b"\n", b",", b"-", b"e99", b"0", rng.randbytes(1)]
            )
        path.write_bytes(content)
        try:
            outcomes.append(len(stillroom.curate(path).points) > 0)
        except stillroom.InputError as error:
            outcomes.append(path.name in str(error))
    assert all(outcomes)


def read(tmp_path, text, **options):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    return stillroom.curate(tmp_path / "a.csv", **options)


@pytest.mark.parametrize(
    ("text", "options", "wanted"),
    [
        ("T/K;p/kPa;x1\n351,5;101,325;0,9\n", {}, {"P": [101325]}),
        ('T/K,p/Pa,x1\n351.5,"101,325",0.9\n', {"decimal": "point"}, {"P": [101325]}),
        ("T/K;p/Pa;x1\n351,5;101 325;9×10⁻¹\n", {}, {"P": [101325], "x1": [0.9]}),
        ("t/°C,p/mPa,x1\n−5.5²,2,0.9*\n", {}, {"T": [267.65], "P": [0.002], "x1": [0.9]}),
        ("T/K,x1\nP = 50 kPa\n340,0.2\n338,0.4\np/kPa = 101.3\n356,0.2\n", {}, {"P": [5e4, 5e4, 101300]}),
        (",,mass fraction,\nT/K,P/kPa,x1,y1\n356,101,0.5,0.5\n", {}, {"x1": [0.28112], "y1": [0.28112]}),
        (
            "T/K  P/kPa  x1    y1\n356  101.3  0.20  0.53\n354         0.40  0.61\n353         0.50\n",
            {},
            {"P": [101300] * 3, "x1": [0.2, 0.4, 0.5]},
        ),
        ("T/K,P/kPa,ABV liquid,ABV vapour\n357,101.3,40,78\n", {}, {"x1": [0.16335]}),
        ("t/degC,p1/kPa,p2/kPa,x1\n50,15,10,0.3\n", {}, {"P": [25000], "y1": [0.6]}),
        (
            "T/K,P/kPa,x1,U(T)/K,u_P_percent,u(x1)\n356,100,0.2,0.1,2,0.003\n",
            {},
            {"u_T": [0.05], "u_P": [2000], "u_x": [0.003]},
        ),
        ("note,T/K,P/kPa,x1\na,356,101,0.2\nb,354,101,0.4\nTotal,710,202,0.6\n", {}, {"x1": [0.2, 0.4]}),
        (
            "T/K,x1\nP = 101.3 kPa\n356,0.2\nP = (20.0 ± 0.1) kPa\n320 ± 0.1,30%\n",
            {},
            {"P": [101300, 2e4], "x1": [0.2, 0.3]},
        ),
        ("water (1) + ethanol (2)\nT/K,P/kPa,x1\n356,101,0.8\n", {}, {"system": ["water + ethanol"]}),
        (
            "P/MPa,rho/(kg/m3)\nT = 298 K\n10,794\nT = 323 K\n10,773\n",
            {"components": ["ethanol"]},
            {"T": [298, 323]},
        ),
        ("Temp (°C),Wash ABV,Distillate ABV\n84,40,78\n", {"set": {"P": "1 atm"}}, {"x1": [0.16335]}),
        (
            "phase,T/K,P/Pa\nsolid,290,2.5\nliquid,320,50\n",
            {"components": ["menthol"]},
            {"status": ["rejected", "accepted"]},
        ),
        ("T/K,rho/(g/cm3)\n20,0.7893\n", {"components": ["ethanol"]}, {"status": ["flagged"]}),
        ("phase,T/K,cp/(J/(mol K))\nliquid,298,2.44\n", {"components": ["ethanol"]}, {"status": ["flagged"]}),
        ("phase,T/K,Cp/R\nliquid,300,13.5\n", {"components": ["ethanol"]}, {"cp": [112.245]}),
        ("Mass fractions of ethanol\nT/K,p/kPa,x1\n351,101,0.5\n", {}, {"x1": [0.28112]}),
        (
            "T/K,p/kPa,x1\n351,101,0.9\nmethanol + water\n340,101,0.9\n",
            {},
            {"system": ["ethanol + water", "methanol + water"]},
        ),
        ("T/K,x1,hE/(cal/mol)\n298,0.2,-100\n", {}, {"hE": [-418.4]}),
        ("T/K,ρ/(g·cm⁻³)\n293.15,0.7893\n", {"components": ["ethanol"]}, {"rho": [789.3]}),
        (
            "T/K,Cp/(J·g⁻¹·K⁻¹)\n298,4.18\n",
            {"components": ["water"], "set": {"phase": "liquid"}},
            {"cp": [75.304]},
        ),
        (
            "water (1) + ethanol (2)\nT/K,P/kPa,x1\n356,101,0.8\n",
            {"components": []},
            {"system": ["water + ethanol"]},
        ),
    ],
)
def test_forms_with_one_right_reading(tmp_path, text, options, wanted):
    points = read(tmp_path, text, **{"components": PAIR, **options}).points
    for name, column in wanted.items():
        assert points[name].tolist() == (
            column if name in ("system", "status") else pytest.approx(column, rel=1e-4)
        )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('T/K,p/kPa,x1\n351.5,"101,325",0.9\n', "--decimal point or --decimal comma"),
        ("T/K;p/Pa;x1\n351,5;101.325;0,9\n", "--decimal point or --decimal comma"),
        ("T/K,p/kPa,x1\n351,101,90\n356,101,20\n", "If they are percent"),
        ("T/K,p/kPa,ABV\n357,101,0.4\n", "no value is above 1"),
        (
            "compound,T/K,P/kPa\nethanol,300,8.8\n,310,15\nmethanol,,\n,330,74\n",
            "row 4: 'methanol' may start a new block",
        ),
        ("T/K,x1\nP = 101 kPa\n356,0.2\nP about 20 kPa or 30 kPa\n320,0.3\n", "seems to change P"),
        ("compound,T/K,Cp/k\nethanol,300,13.5\n", 'column "Cp/k"'),
        ("T/K,p/barg,x1\n351,1,0.9\n", 'column "p/barg"'),
        ("T,p,x1\nK,furlong,\n351,1,0.9\n", 'column "p: furlong?"'),
        ("T/K,p/kPa,x1\n351,101,0.9\nAll are mass fractions.\n", 'speaks of "mass fraction"'),
        ("T/K,t/degC,p/kPa,x1\n351,70,101,0.9\n", "disagrees with an earlier column"),
        ("T/K,p/kPa,x1\n351,5,101,3,0,9\n", "more cells than the header"),
        ('T/K,p/kPa,x1,note\n351,101,0.9,"\n352,101,0.7,\n353,101,0.5,"\n', "row 2: a quotation mark"),
        ("T/K,p/kPa,x1\n351,101,0.9\noil B + water\n340,101,0.9\n", "seems to start another system"),
        ("T/K,p/kPa,x1,x2,x3\n351,101,0.2,0.3,0.5\n", "only 2 components named"),
        ("351,101,0.9\n352,101,0.7\n353,101,0.5\n", "no header names the measurements"),
        ("T/K,p/kPa,x1\n", "no row of numbers"),
        ("<report><value>351</value></report>", "not ThermoML"),
    ],
)
def test_doubtful_tables_are_refused_with_the_way_out(tmp_path, text, words):
    with pytest.raises(stillroom.InputError, match=re.escape(words)):
        read(tmp_path, text, components=PAIR)


def test_a_short_row_between_single_blanks_is_not_shifted(tmp_path):
    points = read(tmp_path, "x1 y1 T/K P/kPa\n0.2 0.53 356 101\n0.4 354 101\n", components=PAIR).points
    assert points.status.tolist() == ["accepted", "rejected"]


def test_strength_by_volume_follows_the_alcoholometric_tables(tmp_path):
    assert [alcoholometry.mass_fraction(v) for v in (0, 0.4, 0.96, 1)] == pytest.approx(
        [0, 0.3330, 0.9384, 1], abs=1e-4
    )
    with pytest.raises(stillroom.InputError, match=r"ethanol \+ water only"):
        read(tmp_path, "T/K,P/kPa,x1/vol%\n350,101,40\n", components=["methanol", "water"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"T_K": CLEAN.T_K - 273.15}, "would make sense in degC"),
        ({"P_kPa": 760}, "Check the units and the names"),
        ({"P_kPa": 1.013}, "Check the units and the names"),
        ({"component_1": "water", "component_2": "ethanol"}, "The components look swapped"),
    ],
)
def test_values_that_make_no_sense_are_called_out(change, words):
    results = stillroom.fit("nrtl", CLEAN.assign(**change))
    assert results.points.reason.str.contains(words).mean() > 0.9
    assert words in " ".join(results.summary().split())
    assert results.fits.status.item() != "ok"


def test_a_folder_is_read_whole_without_its_results(tmp_path):
    (tmp_path / "sub").mkdir()
    CLEAN[:10].to_parquet(tmp_path / "a.parquet")
    CLEAN[10:].to_csv(tmp_path / "sub" / "b.CSV", index=False)
    for name in ("notes.txt", "photo.jpg", "~$lock.xlsx"):
        (tmp_path / name).write_text("nothing to see")
    for _ in range(2):
        results = stillroom.curate(tmp_path, out=tmp_path / "out")
        assert_clean(results)
        assert results.files.status.tolist() == ["read", "skipped", "skipped", "read"]


def test_limits_refuse_before_the_work(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with zipfile.ZipFile(tmp_path / "swollen.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(3_000_000))
    (tmp_path / "wide.csv").write_text("T/K,x1" + ",a" * 2000)
    (tmp_path / "big.csv").write_bytes(bytes(200_000))
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 2_000_000)
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    for name, what in (
        ("far.xlsx", "rows"),
        ("swollen.xlsx", "bytes when unpacked"),
        ("wide.csv", "columns"),
        ("big.csv", "bytes"),
    ):
        with pytest.raises(stillroom.InputError, match=f"{what}, which is the limit"):
            stillroom.curate(tmp_path / name)


PARTIAL = {
    "temperature": "T/K",
    "composition": "x1",
    "first_component_pressure": "p1/kPa",
    "second_component_pressure": "p2/kPa",
}
OUTSIDE = {
    "Kamihama2012.tsv": {"components": PAIR},
    "Voutsas2011.tsv": {"components": PAIR},
    "P760.csv": {"components": PAIR, "set": {"P": "760 torr"}, "column": {"T": "T/degC"}},
    "H2O_EtOH.csv": {"column": PARTIAL},
    "MeOH_DMC.csv": {"column": PARTIAL},
    "VLE_data_propane_dodecane.csv": {},
    "binary_vle.csv": {"components": ["A", "B"], "column": {"p": "P/bar", "t": "T/K"}},
    "acetic acid-nmp.csv": {"components": ["acetic acid", "NMP"], "set": {"P": "1 atm"}},
}


@needs_shared
@pytest.mark.parametrize("name", OUTSIDE)
def test_other_peoples_tables(name):
    if OUTSIDE[name]:
        with pytest.raises(stillroom.InputError, match=r"--(components|column|set)"):
            stillroom.curate(TABLES / name)
    points = stillroom.curate(TABLES / name, **OUTSIDE[name]).points
    theirs = pd.read_csv(TABLES / name, sep=None, engine="python", encoding="utf-8-sig").dropna(how="all")
    assert points.x1.tolist() == theirs.filter(regex=r"^(x1|x\[0\].*|composition)$").iloc[:, 0].tolist()
    assert points[["T", "P", "y1"]].notna().all(axis=None)
    assert not set(points.rule) & {"impossible", "implausible"}


@needs_shared
def test_the_same_data_from_elsewhere_give_the_same_parameters():
    theirs = stillroom.fit("nrtl", TABLES / "Kamihama2012.tsv", components=PAIR)
    assert values(theirs) == pytest.approx(values(stillroom.fit("nrtl", KAMIHAMA)), rel=1e-9)


def test_the_manuals_examples_are_read_as_it_says(tmp_path):
    examples = (
        (ROOT / "docs" / "input.md")
        .read_text(encoding="utf-8")
        .split("```text")[1]
        .split("```")[0]
        .split("\n# ")[1:]
    )
    points = read(tmp_path, "".join(f"# {example}\n" for example in examples)).points
    assert (
        points.kind.tolist()
        == [re.match(r"\w+", example)[0] for example in examples]
        == list(points.kind.unique())
    )
    assert set(points.status) == {"accepted"}


def test_cells_formatted_as_percent(tmp_path):
    book = openpyxl.Workbook()
    for row in (["T/K", "P/kPa", "u_P", "ABV liquid", "y1"], [357, 100, 0.005, 0.4, 0.52]):
        book.active.append(row)
    for place in ("C2", "D2", "E2"):
        book.active[place].number_format = "0.0%"
    book.save(tmp_path / "a.xlsx")
    point = stillroom.curate(tmp_path / "a.xlsx", components=PAIR).points.iloc[0]
    assert (point.u_P, point.x1, point.y1) == pytest.approx((500, 0.16335, 0.52), rel=1e-4)


@pytest.mark.parametrize(
    "rows",
    [
        ["ethanol,water,64-17-5", "ethanol,water,64-17-5", "methanol,water,", "methanol,water,"],
        ["ethanol,water,64-17-5", ",,", "methanol,,", ",,"],
        ["ethanol,water,64-17-5", ",,", ",,67-56-1", ",,"],
    ],
)
def test_a_compounds_number_or_name_is_not_carried_down_to_another(tmp_path, rows):
    lines = [f"{row},{360 - k},101.3,0.{k + 1}" for k, row in enumerate(rows)]
    (tmp_path / "data.csv").write_text("\n".join(["component_1,component_2,cas_1,T/K,P/kPa,x1", *lines]))
    points = stillroom.curate(tmp_path / "data.csv").points.sort_values("row")
    assert points.cas.tolist() == ["64-17-5 + 7732-18-5"] * 2 + ["67-56-1 + 7732-18-5"] * 2
    assert points.system.nunique() == 2 and not points.system.iloc[2].startswith("ethanol")
