"""The index of compounds gives what the search of `chemicals` gives."""

import numpy as np
import pytest
from chemicals.elements import periodic_table
from chemicals.identifiers import ChemicalMetadataDB

from curation.chemistry import index


@pytest.fixture(scope="module")
def theirs():
    database = ChemicalMetadataDB()
    database.autoload_main_db()
    return database


def drawn(keys, count=1500):
    keys = sorted(key for key in keys if key)
    return [keys[k] for k in np.random.default_rng(0).choice(len(keys), count)]


def test_names(theirs):
    unusual = [name for name in theirs.name_index if not name.isascii() or len(name) < 3]
    for name in [*drawn(theirs.name_index), *filter(None, unusual)]:
        # The package gives an element every name that its record shares with an ion or a mineral.
        if (own := theirs.name_index[name]).CASs not in periodic_table:
            assert index.search("name", name).cas == own.CASs, name
    assert index.search("name", "argon").cas == "7440-37-1"


def test_structures_and_numbers(theirs):
    for smiles in drawn(theirs.smiles_index):
        assert index.search("smiles", smiles).cas == theirs.smiles_index[smiles].CASs
    for inchi in drawn(theirs.InChI_index):
        assert index.search("inchi", inchi).cas == theirs.InChI_index[inchi].CASs
    for own in map(theirs.CAS_index.get, drawn(theirs.CAS_index)):
        assert index.search("cas", own.CASs).common_name == own.common_name


@pytest.mark.parametrize("name", ["", "ethanol\twater", "ethanol\n", "etha", "C2H6O", "\ud800"])
def test_only_a_whole_name_is_found(name):
    assert index.search("name", name) is None


def test_a_formula_gives_each_isomer_once():
    found = index.with_formula("C4H10")
    assert {record.formula for record in found} == {"C4H10"}
    assert {"106-97-8", "75-28-5"} <= {record.cas for record in found}
    assert len({record.inchi for record in found}) == len(found)
