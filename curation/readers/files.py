"""Any file, as points. A new format is a file beside this and a line in `FORMATS`."""

import codecs
import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from curation.chemistry.compounds import Compounds
from curation.readers import frames, limits, texts, thermoml, workbooks
from curation.readers.layout.context import IGNORE, Context, meant_as
from curation.readers.meaning import constants
from curation.readers.sheet import HEAD, Hints, Reading, Sheet
from curation.readers.table import NoTable, read_sheet
from regress.common import InputError

DOCUMENT_SUFFIXES = (".tex", ".html", ".htm")
PROSE_SUFFIXES = (".txt", *DOCUMENT_SUFFIXES)
TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".dat", ".prn", *PROSE_SUFFIXES)
SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".xml", ".json")
"""Of the files that are read when a folder is given."""
# By how a file begins, since suffixes lie. Anything else is XML, JSON or text.
FORMATS: dict[bytes, Callable[[str, bytes, Hints], list[Sheet]]] = {
    b"PK\x03\x04": workbooks.read,
    b"\xd0\xcf\x11\xe0": workbooks.read,
    b"PAR1": frames.read,
}


def check(hints: Hints) -> None:
    """Refuse options that no file could make sense of."""
    try:
        if hints.encoding:
            codecs.lookup(hints.encoding)
            b"a".decode(hints.encoding, "ignore")
    except (LookupError, ValueError):
        cause = f'"{hints.encoding}" is not a text encoding'
        raise InputError(f"--encoding: {cause}; try cp1252 or utf-8") from None
    for name, value in hints.constants.items():
        if value in ("NAME", "PHASE"):
            raise InputError(f"--set '{name}={value}': put the {value.lower()} itself in place of {value}")
        constants.split_constant(name, value)
    for header, meaning in hints.columns.items():
        column = meant_as(meaning)
        if meaning != IGNORE and (not column or column.aside or not (column.unit or column.coverage)):
            cause = f'"{meaning}" is not a known quantity with its unit'
            advice = f"write it like T/degC, P/mmHg, x1, y1/wt% or {IGNORE}"
            raise InputError(f"--column '{header}={meaning}': {cause}; {advice}")


def _readings(sheets: list[Sheet], digest: str, context: Context, required: bool = True) -> list[Reading]:
    readings = []
    for sheet in sheets:
        reading = Reading(sheet.file, digest, sheet.name, head=sheet.rows[:HEAD], unsettled=sheet.unsettled)
        try:
            read_sheet(sheet, context, reading)
            reading.warnings = list(dict.fromkeys([*sheet.doubts, *sheet.warnings]))
            reading.notes = list(dict.fromkeys(sheet.notes))
            reading.message = "; ".join([*(f"warning: {text}" for text in reading.warnings), *reading.notes])
        except InputError as error:
            reading.status = "skipped" if isinstance(error, NoTable) else "failed"
            reading.message = str(error)
        readings.append(reading)
    if required and all(reading.status == "skipped" for reading in readings):
        readings[0].status = "failed"
    return readings


def _of_a_document(sheet: Sheet, content: bytes, digest: str, context: Context) -> list[Reading]:
    """Tables of other things are no fault in a paper or a web page. Nor is it then an input, which no export may replace."""
    if b"<title>Stillroom report</title>" in content[:1000]:
        return [
            Reading(sheet.file, "", status="skipped", message=f"{sheet.file}: it is Stillroom's own report")
        ]
    (reading,) = _readings([sheet], digest, context, required=False)
    if not reading.accounts:
        reading.status, reading.sha256 = "skipped", ""
    return [reading]


def read_frame(name: str, frame: pd.DataFrame, hints: Hints, compounds: Compounds) -> list[Reading]:
    sheet = frames.from_frame(name, frame)
    return _readings(
        [sheet], hashlib.sha256(repr(sheet.rows).encode()).hexdigest(), Context(hints, compounds)
    )


def _failed(name: str, digest: str, error: OSError | InputError) -> list[Reading]:
    cause = f"{name}: {error.strerror}" if isinstance(error, OSError) else str(error)
    return [Reading(name, digest, status="failed", message=cause)]


def read_file(name: str, path: Path, hints: Hints, compounds: Compounds) -> list[Reading]:
    """Never raises for what the file holds: a fault is a reading with the status `failed`."""
    try:
        if not path.is_file():
            raise InputError(f"{name}: not an ordinary file")
        limits.check(name, "bytes", path.stat().st_size, limits.FILE_BYTES)
        content = path.read_bytes()
    except (OSError, InputError) as error:
        return _failed(name, "", error)
    return read_content(name, content, path.suffix, hints, compounds)


def read_content(name: str, content: bytes, suffix: str, hints: Hints, compounds: Compounds) -> list[Reading]:
    """Likewise, for a file's bytes."""
    reading, context = Reading(name, hashlib.sha256(content).hexdigest()), Context(hints, compounds)
    try:
        if thermoml.is_markup(content, suffix) and not texts.is_web_page(content):
            thermoml.read(reading, content, compounds)
            return [reading]
        binary = FORMATS.get(content[:4])
        sheets = binary(name, content, hints) if binary else texts.read(name, content, context)
    except (OSError, InputError) as error:
        return _failed(name, reading.sha256, error)
    if suffix.lower() in DOCUMENT_SUFFIXES:
        return _of_a_document(sheets[0], content, reading.sha256, context)
    # Plain text without a table is somebody's notes; an empty table or workbook is a fault.
    return _readings(sheets, reading.sha256, context, required=suffix.lower() not in PROSE_SUFFIXES)


def files_in(folder: Path, is_output: Callable[[Path], bool]) -> Iterator[Path]:
    """Every file below a folder, apart from hidden ones, editors' lock files and Stillroom's own output."""
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$")):
            continue
        if not path.is_dir():
            yield path
        elif not path.is_symlink() and not is_output(path):
            yield from files_in(path, is_output)
