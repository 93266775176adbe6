"""Excel and OpenDocument workbooks, every sheet."""

import io
import re
import zipfile

from curation.readers import limits
from curation.readers.frames import cell
from curation.readers.sheet import Cell, Hints, Sheet
from regress.common import InputError

FILLED_CELL = re.compile(rb"<(?:\w+:)?c [^<>]*?\br=[\"']([A-Z]{1,3})(\d+)[\"'][^<>]*(?<!/)>")


def _check_archive(name: str, content: bytes) -> None:
    """The library lays each sheet out as a full rectangle, so one far-off cell could exhaust the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        expanded = sum(member.file_size for member in archive.infolist())
        limits.check(name, "bytes when unpacked", expanded, limits.EXPANDED_BYTES)
        for member in archive.namelist():
            if re.search(r"worksheets/[^/]+\.xml$", member):
                filled = FILLED_CELL.findall(archive.read(member))
                letters = max((column for column, _ in filled), key=lambda c: (len(c), c), default=b"")
                columns = sum((letter - 64) * 26**k for k, letter in enumerate(reversed(letters)))
                limits.check_size(name, max((int(row) for _, row in filled), default=0), columns)
            elif member == "content.xml":
                for sheet in archive.read(member).split(b"</table:table>"):
                    limits.check_size(name, *_extent(sheet))


def _extent(sheet: bytes) -> tuple[int, int]:
    """The last filled row and column of an OpenDocument sheet, where one element may stand for many."""
    row = column = rows = columns = 0
    for tag, attributes in re.findall(rb"<table:(table-row|(?:covered-)?table-cell)\b([^<>]*)>", sheet):
        repeated = re.search(rb"-repeated=[\"'](\d+)", attributes)
        count = int(repeated[1]) if repeated else 1
        row, column = (row + count, 0) if tag == b"table-row" else (row, column + count)
        if b"value-type" in attributes:
            rows, columns = row, max(columns, column)
    return rows, columns


def _percent_cells(content: bytes) -> set[tuple[str, int, int]]:
    """Of an xlsx file: sheet, row and column of each cell that shows 0.1 as 10 %."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    if not re.search(rb'numFmtId="(?:9|10)"|formatCode="[^"]*%', styles):
        return set()
    import openpyxl

    return {
        (sheet.title, entry.row, entry.column)
        for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
        for row in sheet.iter_rows()
        for entry in row
        if entry.value is not None and "%" in re.sub(r'"[^"]*"|\\.', "", entry.number_format)
    }


def _shown(value: object, percent: bool) -> Cell:
    found = cell(value)
    return f"{100 * found:.12e}%" if percent and isinstance(found, float) else found


def read(name: str, content: bytes, hints: Hints) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    percent: set[tuple[str, int, int]] = set()
    try:
        if content.startswith(b"PK"):
            _check_archive(name, content)
            percent = _percent_cells(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        tabs = workbook.sheets_metadata
        grids = [workbook.get_sheet_by_name(tab.name).to_python(skip_empty_area=False) for tab in tabs]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the library is no `Exception`
        advice = "save it again as xlsx, without a password"
        raise InputError(f"{name}: not a readable workbook ({error}); {advice}") from None
    sheets = []
    for tab, grid in zip(tabs, grids, strict=True):
        rows = [
            (number, [_shown(value, (tab.name, number, k) in percent) for k, value in enumerate(row, 1)])
            for number, row in enumerate(grid, 1)
        ]
        notes = [] if tab.visible == SheetVisibleEnum.Visible else ["the sheet is hidden in the workbook"]
        sheets.append(Sheet(name, rows, tab.name, notes))
    return [sheet for sheet in sheets if sheet.rows] or [Sheet(name, [])]
