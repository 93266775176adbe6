"""The index of compounds that comes with `chemicals`, searched without loading it.

The package's own search builds an object for each of 76,000 records at the first miss, which takes longer than most
runs. Here the files stay lines of text, and give the same answers.
"""

from collections.abc import Iterator
from functools import cache, cached_property
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from regress.common import Array

COLUMNS = {"cas": 1, "formula": 2, "smiles": 4, "inchi": 5, "inchi_key": 6}
NAMES = 7  # the column from which all the rest are names


class Record(NamedTuple):
    cas: str
    formula: str
    smiles: str
    inchi: str
    iupac_name: str
    common_name: str

    @staticmethod
    def of(line: str) -> "Record":
        _, cas, formula, _, smiles, inchi, _, iupac_name, common_name, *_ = line.split("\t", NAMES + 2)
        return Record(cas, formula, smiles, inchi, iupac_name, common_name)


class _Lines:
    """Where several lines have a key, the last one holds."""

    def __init__(self, lines: list[str]) -> None:
        self.lines = lines
        self._columns: dict[int, dict[str, str]] = {}

    @cached_property
    def _names(self) -> tuple[Array, Array]:
        """The sorted hashes of every cell in lower case, and the line of each."""
        cells = chain.from_iterable(line.lower().split("\t") for line in self.lines)
        hashes = np.fromiter(map(hash, cells), np.int64)
        owners = np.repeat(np.arange(len(self.lines)), [line.count("\t") + 1 for line in self.lines])
        order = np.argsort(hashes)
        return hashes[order], owners[order]

    def _named(self, name: str) -> Iterator[str]:
        (hashes, owners), wanted = self._names, hash(name.lower())
        for k in sorted(owners[hashes.searchsorted(wanted) : hashes.searchsorted(wanted, "right")])[::-1]:
            if any(name in (own, own.lower()) for own in self.lines[k].split("\t")[NAMES:]):
                yield self.lines[k]

    def find(self, by: str, text: str) -> str | None:
        if by == "name":
            return next(self._named(text), None)
        if (k := COLUMNS[by]) not in self._columns:
            self._columns[k] = {line.split("\t", k + 1)[k]: line for line in self.lines}
        return self._columns[k].get(text)


def _read(*paths: str) -> list[str]:
    lines = []
    for path in paths:
        with Path(path).open(encoding="utf-8") as file:
            lines += [line.rstrip("\n") for line in file]
    return lines


@cache
def _paths() -> tuple[list[str], str]:
    """Of the small files, and of the large one that they overrule."""
    from inspect import signature

    from chemicals.identifiers import ChemicalMetadataDB

    defaults = signature(ChemicalMetadataDB).parameters
    return defaults["user_dbs"].default, defaults["main_db"].default


@cache
def _elements() -> dict[str, str]:
    """Lines by CAS number, for those that are not molecules."""
    from chemicals.elements import periodic_table
    from chemicals.identifiers import homonuclear_elements_CASs_set as molecules

    return {
        e.CAS: "\t".join(
            ["", e.CAS, e.symbol, "", e.smiles, e.InChI, e.InChI_key or "", *[e.name.lower()] * 2]
        )
        for e in periodic_table
        if e.CAS not in molecules
    }


@cache
def _common() -> _Lines:
    return _Lines([*_read(*_paths()[0]), *_elements().values()])


@cache
def _rare() -> _Lines:
    return _Lines(_read(_paths()[1]))


def search(by: str, text: str) -> Record | None:
    """`by` is "name", or one of the `COLUMNS`."""
    if not (line := _common().find(by, text) or _rare().find(by, text)):
        return None
    record = Record.of(line)
    return Record.of(_elements()[record.cas]) if by == "name" and record.cas in _elements() else record


def with_formula(formula: str) -> list[Record]:
    """One for each structure, in the order of their CAS numbers."""
    lines = (line for line in (*_rare().lines, *_common().lines) if f"\t{formula}\t" in line)
    by_cas = {record.cas: search("cas", record.cas) or record for record in map(Record.of, lines)}
    by_structure = {record.inchi: record for record in by_cas.values() if record.formula == formula}
    return sorted(by_structure.values(), key=lambda record: int(record.cas.replace("-", "")))
