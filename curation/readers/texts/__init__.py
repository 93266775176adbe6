"""Tables in text: delimited, between blanks, LaTeX or HTML. The way of splitting that makes most sense is taken."""

import csv
import re
from collections.abc import Callable, Iterator
from functools import partial

from curation.readers import limits
from curation.readers.layout import stacking, tables
from curation.readers.layout.context import Context, Line
from curation.readers.numbers import is_number
from curation.readers.sheet import Cell, Rows, Sheet
from curation.readers.texts import blanks, decoding, latex, web
from regress.common import InputError

DELIMITERS = "\t;,|"
_RULE = re.compile(r"[\s|:+]*(?:```\w*\s*|[-=_─═]{3}[-=_─═\s|:+]*|(?::?-+:?\s*\|\s*)+:?-+:?[\s|]*)")
_POWER = re.compile(r"10[\^⁻¹²³⁴-⁹]")  # rather the start of a unit than a value
Splitter = Callable[[list[str]], Sheet]


def _delimited(name: str, lines: list[str], separator: str) -> Iterator[tuple[int, list[Cell]]]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # A cell may span lines, but one that swallows rows of numbers began with a stray quotation mark.
            if reader.line_num > number or "\n" in "".join(cells[-1:]):
                swallowed = "\n".join(cell.partition("\n")[2] for cell in cells if "\n" in cell)
                if any(sum(map(is_number, line.split(separator))) > 1 for line in swallowed.splitlines()):
                    raise csv.Error("a quotation mark opens a cell and is not closed on its line")
            yield number, [*map(str.strip, cells)]
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, row {number}: {error}") from None


def _by_delimiter(name: str, separator: str, lines: list[str]) -> Sheet:
    rows: Rows = list(_delimited(name, lines, separator))
    for number, cells in rows:
        line = lines[number - 1]
        if separator == "|":  # Markdown, whose cells may hold mathematics and tags
            cells[:] = [
                web.text_of(latex.text_of(str(cell))).replace("**", "")
                for cell in cells[line.startswith("|") :]
            ]
        elif separator == "," and " + " in line and '"' not in line and not any(map(is_number, cells[1:])):
            # The commas of "1,8-cineole (1) + water (2)" separate nothing.
            cells[:] = [part.strip() for part in re.split(r"(?<!\d),|,(?!\d)", line)]
    return Sheet(name, rows)


def _between_blanks(
    name: str, split: Callable[[list[str], Context], Rows], context: Context, lines: list[str]
) -> Sheet:
    return Sheet(name, split(lines, context), spaced=True)


def _fitness(split: Splitter, lines: list[str], context: Context) -> tuple[int, int]:
    """Numbers that land under a header that wants one; and, for want of those, how much looks like a table."""
    try:
        sheet = split(lines)
    except InputError:
        sheet = split([line.replace('"', "") for line in lines])
    layout, placed = tables.find(sheet, context), 0
    for table in layout.tables:
        wanted = [k for k, column in enumerate(table.header.columns) if column and column.dimension != "text"]
        rows = (
            row.cells for row in table.rows if not sheet.spaced or len(row.cells) == len(table.header.names)
        )
        under = (cells[k] for cells in rows for k in wanted if k < len(cells))
        placed += sum(is_number(cell) and not _POWER.match(str(cell)) for cell in under)
    if placed:
        return placed, 0
    cells = [cell for _, row in sheet.rows if len(row) > 1 for cell in row if cell]
    headed = layout.tables or stacking.find(
        [Line(*row) for row in sheet.rows if any(row[1])], context, sheet.spaced
    )
    return 0, sum(2 if is_number(cell) else -1 for cell in cells) + 1000 * bool(headed)


def _splitter(name: str, lines: list[str], context: Context) -> Splitter:
    start = next((k for k, line in enumerate(lines) if re.search(r"\d[.,]\d", line)), 0)
    sample = lines[max(start - 50, 0) : start + 40]
    delimiters = [
        partial(_by_delimiter, name, mark) for mark in DELIMITERS if any(mark in line for line in sample)
    ]
    spaced = [partial(_between_blanks, name, split, context) for split in blanks.SPLITTERS]
    enough = len(re.findall(r"\d[.,]\d+", re.sub(r'InChI=[^"\s;]*', "", "\n".join(sample)))) / 2
    scores: dict[Splitter, tuple[int, int]] = {}
    for options in (delimiters, spaced):
        if not scores or max(scores.values())[0] <= enough:
            scores |= {split: _fitness(split, sample, context) for split in options}
    return max(scores, key=scores.__getitem__)


def is_web_page(content: bytes) -> bool:
    """Whether it is HTML, or text that only starts with a tag, and no other XML."""
    start = content[:4000].replace(b"\0", b"")
    return bool(
        re.search(
            rb"(?i)<(?:!doctype html|html|body|table|tr)[\s>]|^\W*<(?:p|div|h\d|b|meta|head)[\s>]", start
        )
    )


def read(name: str, content: bytes, context: Context) -> list[Sheet]:
    notes: list[str] = []
    if b"\0" not in content[:100]:
        limits.check(name, "rows", max(content.count(b"\n"), content.count(b"\r")), limits.ROWS)
    text = decoding.decode(name, content, context.hints, notes)
    limits.check(name, "rows", max(text.count("\n"), text.count("\r")), limits.ROWS)
    if markup := next((own for own in (web, latex) if own.has_table(text)), None):
        limits.check(name, "characters of LaTeX or HTML", len(text), limits.MARKUP)
        sheet = Sheet(name, markup.rows(name, re.sub(r"\r*\n|\r", "\n", text)))
    else:
        lines = (re.sub(r"\r*\n|\r", "\n", text) if "\r" in text else text).split("\n")
        limits.check(name, "characters in a line", max(map(len, lines)), 100 * limits.COLUMNS)
        split: Splitter
        if declared := re.fullmatch(r'"?sep=([^"\s]|\t)"?', lines[0], re.IGNORECASE):
            split, lines[0] = partial(_by_delimiter, name, declared[1]), ""
        else:
            _check_size(name, lines)
            lines = ["" if len(line) < 500 and _RULE.fullmatch(line) else line for line in lines]
            split = _splitter(name, lines, context)
        sheet = split(lines)
    limits.check_size(name, len(sheet.rows), max((len(row) for _, row in sheet.rows), default=0))
    sheet.notes = notes
    return [sheet]


def _check_size(name: str, lines: list[str]) -> None:
    """Before any work, by the longest line and the separator that it has most of."""
    longest = re.sub(r'"[^"]*"', "x", max(lines, key=len))
    words = sum(map(is_number, longest.split()[: 2 * limits.COLUMNS]))
    marks = [longest.count(mark) for mark in DELIMITERS]
    # Commas may be decimal ones, where there is another separator.
    columns = max(marks[0], marks[1], marks[3]) or (marks[2] if marks[2] > words else words - 1)
    limits.check_size(name, len(lines) - lines.count(""), columns + 1)
