import pandas as pd
import pytest
from helpers import EXPECTED, KAMIHAMA, run_study, values

import stillroom
from curation.chemistry.identity import identify

AROMA = pd.read_csv(EXPECTED / "puentes2018_table6.csv")
NAMES = {
    "64-17-5": "EtOH; ETHANOL; ethanol.; ethyl alcohol; C2H5OH; CCO; OCC; InChI=1S/C2H6O/c1-2-3/h3H,2H2,1H3; 64-17-5",
    "7732-18-5": "H2O; H₂O; Water; WATER",
    "67-56-1": "MeOH; CH3OH",
    "123-51-3": "isoamyl alcohol; 3-methyl-1-butanol; Isopentanol",
    "80-56-8": "α-pinene; alpha-Pinene; alpha pinene; α – pinene; a-pinene; (±)-α-pinene",
    "7785-26-4": "(−)-α-pinene; (1S,5S)-(-)-alpha-pinene",
    "127-91-3": "β-pinene",
    "138-86-3": "limonene; Limonene; LIMONENE",
    "5989-27-5": "(R)-(+)-limonene; R-(+)-Limonene; D-limonene",
    "470-82-6": "1,8-cineole; 1.8-Cineole; eucalyptol",
    "2244-16-8": "(+)-carvone",
    "106-24-1": "geraniol; Geraniol; 106-24-1",
    "106-25-2": "nerol; 106-25-2",
    "1195-79-5": "fenchone; (1R,4S)-(+)-fenchone",
    "140-67-0": "methyl chavicol",
    "4180-23-8": "trans-anethole",
    "97-53-0": "eugenol",
    "14371-10-9": "cinnamaldehyde",
    "106-23-0": "citronellal",
    "106-22-9": "citronellol",
    "79-92-5": "camphene",
    "624-41-9": "2-methylbutyl ethanoate",
}


@pytest.mark.parametrize("cas", NAMES)
def test_spellings(cas):
    assert {name: identify(name).cas for name in NAMES[cas].split("; ")} == dict.fromkeys(
        NAMES[cas].split("; "), cas
    )


@pytest.mark.parametrize("column", ["compound", "cas", "smiles"])
def test_all_44_aroma_compounds_resolve(column):
    assert [identify("SMILES=" * (text == "CO") + text).cas for text in AROMA[column]] == AROMA.cas.tolist()


@pytest.mark.parametrize(
    ("name", "candidate"),
    [
        ("xylene", "p-xylene"),
        ("DEA", "diethylamine"),
        ("C2H6O", "dimethyl ether"),
        ("petroleum ether", "hexane"),
        ("butanol", "2-butanol"),
        ("pinene", "beta-pinene"),
        ("CO", "carbon monoxide"),
    ],
)
def test_an_ambiguous_name_is_refused_with_candidates(name, candidate):
    with pytest.raises(stillroom.InputError, match=f'row 2: "{name}" is ambiguous.*{candidate}'):
        stillroom.curate(pd.read_csv(KAMIHAMA).assign(component_1=name))


def test_the_study_can_settle_a_name_or_define_a_compound(tmp_path):
    data, wanted = pd.read_csv(KAMIHAMA), values(stillroom.fit("nrtl", KAMIHAMA))
    text = 'fit.model = "nrtl"\ncompounds.C2H6O.cas = "64-17-5"'
    assert values(run_study(tmp_path, text, data.assign(component_1="C2H6O"))) == pytest.approx(wanted)
    unknown = data.assign(component_1="Heart cut 7")
    assert "Heart cut 7 (not recognised)" in stillroom.curate(unknown).summary()
    text = (
        'fit.model = "nrtl"\n[compounds."heart cut 7".vapor_pressure]\nequation = "riedel"\nP_unit = "Pa"\n'
        "coefficients = {A = 73.304, B = -7122.3, C = -7.1424, D = 2.8853e-6, E = 2}\nT_min_K = 159\nT_max_K = 514"
    )
    assert values(run_study(tmp_path, text, unknown)) == pytest.approx(wanted, abs=15)
