"""Whole commands, in floors: the time that Python takes to import the packages that any such tool needs."""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
from common import COMMAND, CORPUS, RAW, corpus, show, timed

import stillroom

FLOOR = sys.executable, "-c", "import lmfit, pandas, pyarrow.parquet, thermo"
ROUNDS, POINTS, ROWS = 5, 37_000, 100_000
T, P, X = (("T_K", "Temperature, K"), ("P_kPa", "Pressure, kPa"), ("x1", "Mole fraction"))
BOILS = "P_kPa", "Vapor or sublimation pressure, kPa"
# By table of the corpus: the column and ThermoML name of its property, and of each variable.
PROPERTIES = {
    "density": (("rho_kg_m3", "Mass density, kg/m3"), T, P),
    "vapor_pressure": (BOILS, T),
    "binary_tpx": (BOILS, T, X),
    "excess_enthalpy": (("hE_kJ_mol", "Excess molar enthalpy (molar enthalpy of mixing), kJ/mol"), T, X),
}


def compound(number):
    return f"<RegNum><nOrgNum>{number}</nOrgNum></RegNum>"


def block(rows, members, measured, *variables):
    text = "".join(f"<Component>{compound(k)}</Component>" for k in members)
    text += (
        f"<Property><nPropNumber>1</nPropNumber><Property-MethodID><ePropName>{measured[1]}</ePropName>"
        "</Property-MethodID><PropPhaseID><ePropPhase>Liquid</ePropPhase></PropPhaseID><ePresentation>Direct value, X"
        "</ePresentation></Property>"
    )
    text += "".join(
        f"<PhaseID><ePhase>{own}</ePhase></PhaseID>" for own in ("Liquid", "Gas")[: 1 + (measured == BOILS)]
    )
    for k, (column, name) in enumerate(variables):
        text += (
            f"<Variable><nVarNumber>{k}</nVarNumber><VariableID><VariableType><e>{name}</e></VariableType>"
            f"{compound(members[0]) * (column == 'x1')}</VariableID><VarPhaseID><eVarPhase>Liquid</eVarPhase>"
            "</VarPhaseID></Variable>"
        )
    for value, *state in rows[[column for column, _ in (measured, *variables)]].itertuples(index=False):
        text += "\n<NumValues>"
        for k, own in enumerate(state):
            text += f"<VariableValue><nVarNumber>{k}</nVarNumber><nVarValue>{own}</nVarValue>"
            text += "<nVarDigits>5</nVarDigits></VariableValue>"
        text += (
            f"<PropertyValue><nPropNumber>1</nPropNumber><nPropValue>{value}</nPropValue><nPropDigits>5</nPropDigits>"
            "</PropertyValue></NumValues>"
        )
    return f"<PureOrMixtureData>{text}</PureOrMixtureData>"


def record(source, tables):
    """One paper's rows of the corpus, written as ThermoML again."""
    numbers, blocks = {}, ""
    for table, rows in tables:
        names = [name for name in rows if name.startswith(("compound", "component"))]
        for key, own in rows.groupby([*names, *(name for name in rows if name.startswith("inchi"))]):
            members = zip(key[: len(names)], key[len(names) :], strict=True)
            blocks += block(
                own, [numbers.setdefault(m, len(numbers) + 1) for m in members], *PROPERTIES[table]
            )
    compounds = "".join(
        f"<Compound>{compound(k)}<sStandardInChI>{inchi}</sStandardInChI><sCommonName>{escape(name)}</sCommonName>"
        "</Compound>"
        for (name, inchi), k in numbers.items()
    )
    citation = f"<Citation><sDOI>{escape(source.removeprefix('doi:'))}</sDOI></Citation>"
    return f'<DataReport xmlns="http://www.iupac.org/namespaces/ThermoML">{citation}{compounds}{blocks}</DataReport>'


def write_records(folder):
    """NIST's own records, and papers drawn from the corpus until there are enough points."""
    shutil.copytree(CORPUS.parent / "external" / "thermoml", folder)
    count, papers = len(stillroom.curate(folder).points), {}
    for table in PROPERTIES:
        for source, rows in corpus(table).dropna().groupby("source"):
            papers.setdefault(source, []).append((table, rows))
    for k, source in enumerate(np.random.default_rng(0).permutation(sorted(papers)).tolist()):
        if count >= POINTS:
            break
        (folder / f"{k}.xml").write_text(record(source, papers[source]), encoding="utf-8")
        count += sum(len(rows) for _, rows in papers[source])
    return len(list(folder.iterdir())), count


def write_rows(path):
    """Simulated scatter of 0.1 % about Kurihara's points."""
    data, rng = pd.read_csv(RAW / "ethanol_water_isothermal_kurihara1995.csv"), np.random.default_rng(0)
    many = data.iloc[np.arange(ROWS) % len(data)].assign(source="simulated")
    noisy = {name: (many[name] * rng.normal(1, 1e-3, ROWS)).round(5) for name in ("P_kPa", "x1", "y1")}
    many.assign(**noisy).to_csv(path, index=False)


def in_floors(*words, fresh=None):
    """The median of the rounds, each against the floors just before and after it; its range; and the most MB."""
    ratios, floors, megabytes = [], [timed(*FLOOR)[0]], 0
    for _ in range(ROUNDS):
        if fresh:
            shutil.rmtree(fresh, ignore_errors=True)
        seconds, peak = timed(COMMAND, *words)
        floors.append(timed(*FLOOR)[0])
        ratios.append(seconds / statistics.mean(floors[-2:]))
        megabytes = max(megabytes, peak)
    return (
        statistics.median(ratios),
        f"{min(ratios):.2g} to {max(ratios):.2g}",
        statistics.median(floors),
        megabytes,
    )


def main():
    with tempfile.TemporaryDirectory() as temporary:
        here = Path(temporary)
        out, study = here / "results", here / "study"
        timed(COMMAND, "init", study)
        files, points = write_records(here / "records")
        write_rows(here / "rows.csv")
        rows = [
            ["`run` on the bundled study", *in_floors("run", study, "--out", out, fresh=out)],
            ["The same with nothing changed", *in_floors("run", study, "--out", out)],
            ["Its `report`", *in_floors("report", out)],
            [
                f"`curate` on {files} ThermoML records, {points} points",
                *in_floors("curate", here / "records", "--out", out, fresh=out),
            ],
            [f"`curate` on {ROWS} rows", *in_floors("curate", here / "rows.csv", "--out", out, fresh=out)],
        ]
    show("Commands", ["Work", "Floors", "Range", "Floor, s", "Largest process, MB"], rows)


if __name__ == "__main__":
    main()
