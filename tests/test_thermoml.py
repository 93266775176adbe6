import random
import re
from xml.etree import ElementTree

import pytest
from helpers import SHARED, needs_shared

import stillroom
from curation.chemistry.compounds import Compounds
from curation.readers.files import read_file
from curation.readers.sheet import Hints

RECORDS = SHARED / "external" / "thermoml"
T, P, X = "Boiling temperature at pressure P, K", "Pressure, kPa", "Mole fraction"


def compound(number):
    return f"<RegNum><nOrgNum>{number}</nOrgNum></RegNum>" if number else ""


def block(members, measured, variables, rows, phases=("Liquid", "Gas")):
    """Each quantity is a name, a phase and the number of its compound."""
    text = "".join(f"<Component>{compound(k)}</Component>" for k in members)
    text += (
        f"<Property><nPropNumber>1</nPropNumber><Property-MethodID><PropertyGroup><G><ePropName>{measured[0]}"
        f"</ePropName></G></PropertyGroup>{compound(measured[2])}</Property-MethodID><PropPhaseID><ePropPhase>"
        f"{measured[1]}</ePropPhase></PropPhaseID><ePresentation>Direct value, X</ePresentation></Property>"
    )
    text += "".join(f"<PhaseID><ePhase>{phase}</ePhase></PhaseID>" for phase in phases)
    for k, (name, phase, owner) in enumerate(variables):
        text += (
            f"<Variable><nVarNumber>{k}</nVarNumber><VariableID><VariableType><e>{name}</e></VariableType>"
            f"{compound(owner)}</VariableID><VarPhaseID><eVarPhase>{phase}</eVarPhase></VarPhaseID></Variable>"
        )
    for value, *conditions in rows:
        text += "\n<NumValues>" + "".join(
            f"<VariableValue><nVarNumber>{k}</nVarNumber><nVarValue>{v}</nVarValue></VariableValue>"
            for k, v in enumerate(conditions)
        )
        text += (
            f"<PropertyValue><nPropNumber>1</nPropNumber><nPropValue>{value}</nPropValue><CombinedUncertainty>"
            "<nCombExpandUncertValue>0.02</nCombExpandUncertValue></CombinedUncertainty></PropertyValue></NumValues>"
        )
    return f"<PureOrMixtureData>{text}</PureOrMixtureData>"


def record(*blocks):
    names = "".join(
        f"<Compound>{compound(k)}<sCommonName>{name}</sCommonName></Compound>"
        for k, name in enumerate(("ethanol", "water", "xylene"), 1)
    )
    citation = (
        "<Citation><sAuthor>Simulated, A.</sAuthor><yrPubYr>2000</yrPubYr><sDOI>10.0/test</sDOI></Citation>"
    )
    return f'<DataReport xmlns="http://www.iupac.org/namespaces/ThermoML">{citation}{names}{"".join(blocks)}</DataReport>'


SIMULATED = record(
    block(
        [1, 2],
        (T, "Liquid", 0),
        [(X, "Liquid", 1), (P, "", 0)],
        [(356, 0.2, 101), (353, 0.5, 101), ("oops", 0.7, 101)],
    ),
    block([2, 1], (X, "Gas", 2), [(X, "Liquid", 2), (P, "", 0)], [(0.35, 0.5, 101), (0.47, 0.8, 101)]),
    block(
        [1, 2],
        ("Mass density, kg/m3", "Liquid", 0),
        [("Molality, mol/kg", "Liquid", 1), ("Temperature, K", "", 0)],
        [(990, 1, 298)],
    ),
    block(
        [2, 1],
        ("Activity coefficient", "Liquid", 1),
        [(X, "Liquid", 1), ("Temperature, K", "", 0)],
        [(3.9, 0, 298), (1.2, 0.5, 298)],
        ["Liquid"],
    ),
    block([3], ("Normal boiling temperature, K", "Liquid", 0), [], [(411,)]),
    block([9], ("Normal boiling temperature, K", "Liquid", 0), [], [(411,)]),
    block([1], ("Viscosity, Pa*s", "Liquid", 0), [], [(1,), (2,)]),
)


def read(tmp_path, text):
    (tmp_path / "a.xml").write_text(text)
    return stillroom.curate(tmp_path / "a.xml")


def test_blocks_are_joined_and_the_rest_is_counted(tmp_path):
    results = read(tmp_path, SIMULATED)
    points = results.points
    assert points.kind.tolist() == ["vle", "vle", "vle", "density", "gamma_inf", "vapor_pressure"]
    assert points[["row", "T", "P", "x1", "y1", "u_T", "u_y"]][:2].to_numpy().tolist() == [
        [2, 356, 101e3, 0.2, 0.53, 0.01, 0.01],
        [3, 353, 101e3, 0.5, 0.65, 0.01, 0.01],
    ]
    assert points.status.tolist() == ["accepted", "accepted", "rejected", "accepted", "accepted", "accepted"]
    assert points.x1[3] == pytest.approx(1 / (1 + 1000 / 18.01528))
    assert (points.system[4], points.x1[4]) == ("ethanol + water", 0)
    assert set(points.source) == {"Simulated 2000, doi:10.0/test"}
    assert sorted(results.unsupported.n) == [1, 1, 2]
    assert '"xylene" is ambiguous' in results.files.message.item()
    assert points.cas[5] == "unknown"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('<!DOCTYPE a [<!ENTITY e "x">]><DataReport>&e;</DataReport>', "declares a DTD"),
        ('<!DOCTYPE a SYSTEM "other.dtd"><DataReport/>', "declares a DTD"),
        ("<DataReport>" + "<a>" * 100, "levels of XML, which is the limit"),
        (SIMULATED[:900], "not well-formed XML"),
        (record(block([1], ("Viscosity, Pa*s", "Liquid", 0), [], [(1,)])), "not supported: 1 of Viscosity"),
    ],
    ids=range(5),
)
def test_refusals(tmp_path, text, words):
    with pytest.raises(stillroom.InputError, match=words):
        read(tmp_path, text)


def test_mutated_records_never_give_a_traceback(tmp_path):
    rng, spans = random.Random(0), [found.span(1) for found in re.finditer(r">([^<>\n]+)<", SIMULATED)]
    counts = []
    for _ in range(150):
        first, last = rng.choice(spans)
        word = rng.choice(["", "-1", "1", "2", "1e999", "Gas", "Mass fraction", "Solvent: Mole fraction", P])
        counts.append(len(read(tmp_path, SIMULATED[:first] + word + SIMULATED[last:]).points))
    assert min(counts) > 0


@needs_shared
def test_every_value_of_every_record_is_read_or_counted():
    paths, compounds = sorted(RECORDS.glob("*.xml")), Compounds()
    assert len(paths) == 67
    for path in paths:
        (reading,) = read_file(path.name, path, Hints(), compounds)
        root = ElementTree.parse(path).getroot()
        assert reading.status != "failed"
        assert reading.values_read + reading.unsupported.total() == len(root.findall(".//{*}PropertyValue"))
        pure_densities = sum(
            len(data.findall("{*}NumValues"))
            for data in root.findall("{*}PureOrMixtureData")
            if len(data.findall("{*}Component")) == 1
            and (data.findtext(".//{*}ePropName"), data.findtext(".//{*}ePropPhase"))
            == ("Mass density, kg/m3", "Liquid")
        )
        assert (
            sum(len(written) == 1 for written in reading.points.of_kind("density")["written"])
            == pure_densities
        )
    assert "impossible" not in set(stillroom.curate(RECORDS).points.rule)


@needs_shared
def test_nrtl_straight_from_a_record():
    results = stillroom.fit("nrtl", RECORDS / "s10765-013-1483-2.xml")
    assert sorted(results.fits.n) == [22, 23, 31]
    assert results.points.query("kind == 'vle'")[["T", "y1", "u_T"]].notna().all(axis=None)
    assert results.fits.sources.str.contains("Susial.*doi:10.1007/s10765-013-1483-2").all()
