"""The index of compounds that comes with `chemicals`, searched without loading it.

The package's own search builds an object for each of 76,000 records at the first miss, which takes longer than most
runs. Here the files stay text, with a sorted array of their cells' hashes.
"""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from regress.common import Array

COLUMNS = {"cas": 1, "formula": 2, "smiles": 4, "inchi": 5, "inchi_key": 6}
NAMES = 7  # the column from which all the rest are names
BLOCK = 2**18  # bytes that are hashed at once: few enough to stay in the processor's cache
FOLD = bytes(range(128)).lower() + b"?" * 128
MIX = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio, as in Knuth's multiplicative hash
PLACE = np.uint64(2**28 - 1)  # the bits of a key that say where its cell is; the rest are its hash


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


def _cells(text: bytes) -> tuple[Array, Array]:
    """Where each cell starts, and a hash of its length and its first, middle and last eight bytes, in any case."""
    folded = text.translate(FOLD) + bytes(8)
    ends = np.flatnonzero(np.frombuffer(folded, np.uint8, len(text) + 1) <= ord("\r"))
    starts, words = np.append(0, ends[:-1] + 1), np.ndarray(len(text) + 1, "<u8", folded, strides=1)
    excess, hashes = ends - starts - 8, (ends - starts).astype(np.uint64)
    room, unused = np.maximum(excess, 0), (8 * np.maximum(-excess, 0)).astype(np.uint64)
    for offset in (0, room // 2, room):
        hashes = (hashes ^ (words[starts + offset] << unused >> unused)) * MIX
    return starts.astype(np.uint64), hashes & ~PLACE


class _Lines:
    """Where several lines have a key, the last one holds."""

    def __init__(self, *texts: bytes) -> None:
        self.text = b"\n".join(texts)
        keys, first = [], 0
        while first < len(self.text):
            last = self.text.find(b"\n", first + BLOCK) + 1 or len(self.text)
            starts, hashes = _cells(self.text[first:last])
            keys.append(hashes | (starts + first))
            first = last
        self._keys = np.sort(np.concatenate(keys))

    def holding(self, cell: str) -> Iterator[str]:
        """From the last: the lines with such a cell, and by chance a few more."""
        wanted = _cells(cell.encode(errors="replace"))[1][0]
        for key in self._keys[slice(*self._keys.searchsorted([wanted, wanted | PLACE]))][::-1]:
            at = int(key & PLACE)
            end = self.text.find(b"\n", at)
            yield (
                self.text[self.text.rfind(b"\n", 0, at) + 1 : end if end >= 0 else None].decode().rstrip("\r")
            )

    def find(self, by: str, text: str) -> str | None:
        for line in self.holding(text) if text else ():
            cells = line.split("\t")
            if by != "name" and cells[COLUMNS[by]] == text:
                return line
            if by == "name" and any(text in (own, own.lower()) for own in cells[NAMES:]):
                return line
        return None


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
    return _Lines(*(Path(path).read_bytes() for path in _paths()[0]), *map(str.encode, _elements().values()))


@cache
def _rare() -> _Lines:
    return _Lines(Path(_paths()[1]).read_bytes())


def search(by: str, text: str) -> Record | None:
    """`by` is "name", or one of the `COLUMNS`."""
    if not (line := _common().find(by, text) or _rare().find(by, text)):
        return None
    record = Record.of(line)
    return Record.of(_elements()[record.cas]) if by == "name" and record.cas in _elements() else record


def with_formula(formula: str) -> list[Record]:
    """One for each structure, in the order of their CAS numbers."""
    lines = [*_common().holding(formula), *_rare().holding(formula)][::-1]
    by_cas = {record.cas: search("cas", record.cas) or record for record in map(Record.of, lines)}
    by_structure = {record.inchi: record for record in by_cas.values() if record.formula == formula}
    return sorted(by_structure.values(), key=lambda record: int(record.cas.replace("-", "")))
