"""Numbers as people write them: decimal commas, grouped thousands, powers of ten, footnote marks."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import cast

from curation.chemistry.units import plain
from curation.readers.sheet import Cell

BLANKS = {
    "",
    "-",
    "--",
    "---",
    "...",
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "nan",
    "none",
    "null",
    "nd",
    "n.d.",
    "n.m.",
    "n.b.",
    "n. b.",
    "\\n",
}
DITTO = {'"', "''", "〃", "”", "„", "do."}
_FOOTNOTES = re.compile(
    r"(?:[*†‡ᵃᵇᶜᵈᵉᶠ]|[\s^,]*[(\[]?(?<![a-z])[a-f][)\]]?(?![a-z+\d-])|\s*\[\d+\]|\^(?=[*†‡]))+$"
)
_SUPERSCRIPT = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+$")
_NUMBER = re.compile(r"([+-]?)(\d+[.,]?\d*|[.,]\d+|\d{1,3}(?:[.,]\d{3})+[.,]\d+)(?:e([+-]?\d{1,3}))?")
_INLINE_ERROR = re.compile(r"(?<=\d)(?:\s*\(?(?:±|\+/?-)\s*([\d.,]+)\)?|\(\d{1,3}\))(?=\s*$)")
_GROUPED = re.compile(r"[+-]?(?:\d{1,3}(?:[ '’]\d{3})+|\d+)(?:[.,](?:(?:\d{3} )+\d{1,4}|\d+))?")
_DIGIT = re.compile(r"\d")
_PLAIN = re.compile(r"-?\d+\.?\d*")
_ALL_PLAIN = re.compile(r"(?:-?[0-9]++\.?+[0-9]*+;)++")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


@lru_cache(maxsize=1024)
def _parts(text: str) -> tuple[str, str, str] | None:
    """Sign, digits with their separators, and exponent."""
    found = _NUMBER.fullmatch(text) or (
        len(text) < 60 and _DIGIT.search(text) and _NUMBER.fullmatch(_tidied(text))
    )
    return (found[1], found[2], found[3] or "") if found else None


@lru_cache(maxsize=4096)
def _tidied(text: str) -> str:
    # A raised digit is a power after "10" and a footnote mark elsewhere; it must never join the digits.
    text = _INLINE_ERROR.sub("", _unmarked(text)).strip().lstrip("*†‡").removesuffix("%").strip()
    if raised := _SUPERSCRIPT.search(text):
        stem = text[: raised.start()]
        text = f"{stem}^{raised[0]}" if re.search(r"(?:^|[x×·⋅*]\s*)10$", stem) else stem
    text = re.sub(r"^([+-]) ", r"\1", plain(text).lower().lstrip("'"))
    text = re.sub(r"^10\^", "1×10^", text)
    text = re.sub(r" ?(?:[x×·⋅*] ?10(?:\^|\*\*| ?(?=-))|[x×] ?10 ?)\(?([+-]?) ?(\d+)\)?$", r"e\1\2", text)
    digits, e, exponent = text.partition("e")
    return re.sub("[ '’]", "", digits) + e + exponent if _GROUPED.fullmatch(digits) else text


def _unmarked(text: str) -> str:
    """Without footnote marks, and without the brackets of `(333.15 ± 0.02)`."""
    return re.sub(r"^\((.*(?:±|\+/?-).*)\)$", r"\1", _FOOTNOTES.sub("", text.strip()))


def is_blank(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return False
    return not cell or (len(cell) < 6 and not cell[-1].isdigit() and plain(cell).lower() in BLANKS)


def is_percent(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.endswith("%")


def inline_error(cell: Cell) -> str | None:
    """What follows its ± sign. It is empty for `0.153(5)`, whose bracket may as well be a reference."""
    if not isinstance(cell, str) or not 4 < len(cell) < 60 or _PLAIN.fullmatch(cell):
        return None
    found = _INLINE_ERROR.search(_unmarked(cell))
    return found[1] or "" if found else None


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or cell.replace(".", "", 1).isdecimal() or _parts(cell) is not None


def are_plain(cells: Sequence[Cell]) -> bool:
    """Whether all are texts such as `-12.5`, which one look at a whole column can tell."""
    if set(map(type, cells)) != {str} or max(map(len, cast(Sequence[str], cells))) >= 30:
        return False
    text = ";".join(cast(Sequence[str], cells)) + ";"
    return text.count(";") == len(cells) and bool(_ALL_PLAIN.fullmatch(text))


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that some cell shows to be decimal ones. `1,234` alone shows nothing."""
    marks = set()
    for cell in set(cells):
        if isinstance(cell, str) and "." in marks and "," not in cell and cell.isascii():
            continue
        if isinstance(cell, str) and (parts := _parts(cell)) and (found := re.findall("[.,]", parts[1])):
            if len(found) > 1 and len(set(found)) == 1:
                continue
            if parts[2] or not _EITHER.fullmatch(parts[1]):
                marks.add(found[-1])
    return marks


def could_be_grouped(cell: Cell, decimal: str) -> bool:
    """Whether this is a `1,234` whose mark is not the decimal one: either thousands, or a slip."""
    parts = _parts(cell) if isinstance(cell, str) and decimal not in cell else None
    return bool(parts and not parts[2] and decimal not in parts[1] and _EITHER.fullmatch(parts[1]))


def to_float(cell: Cell, decimal: str = ".") -> float | None:
    """The finite number in a cell, or None."""
    if not isinstance(cell, str):
        return cell if math.isfinite(cell) else None
    if decimal == "." and len(cell) < 30 and _PLAIN.fullmatch(cell):
        return float(cell)
    parts = _parts(cell)
    if parts is None:
        return None
    sign, digits, exponent = parts
    group = "," if decimal == "." else "."
    if re.fullmatch(rf"[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?:[{decimal}]\d*)?", digits) and not exponent:
        digits = digits.replace(group, "")
    try:
        value = float(f"{sign}{digits.replace(',', '.')}e{exponent or 0}")
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def roughly(cell: Cell) -> float | None:
    """With any comma as the decimal mark: for a look at the values, before the table has settled that."""
    return to_float(cell, "," if "," in str(cell) else ".")
