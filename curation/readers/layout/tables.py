"""Sorting a sheet's rows into headers, data, captions, and numbers that nothing heads."""

import re
from collections import deque
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import pairwise

from curation.readers import headers
from curation.readers.layout import captions, stacking, unfolding
from curation.readers.layout.context import Context, Line, text_of
from curation.readers.layout.stacking import Header
from curation.readers.numbers import is_blank, is_number
from curation.readers.sheet import Cell, Sheet

_TOTALS = (
    r"(?:grand )?totals?|sum(?:me|a)?|mean|average|avg|moyenne|mittel(?:wert)?|m[eé]dia|promedio"
    r"|std\.? ?dev\.?|aa[rd]d?|rms[de]?"
)
_TOTAL = re.compile(rf"(?:{_TOTALS}):?", re.IGNORECASE)
_SUMMARY = re.compile(rf"(?:{_TOTALS}|max|min|s\.?d|σ|ar?d|mad)\b(?![-,]\w).{{0,25}}", re.IGNORECASE)
FULL_LINE = 55  # characters, from which a line may have been broken for want of room
_COMMENT = re.compile(r"\s*(#(?!N/A|DIV|REF|VALUE|NUM|NAME)|//)")


@dataclass
class Table:
    header: Header
    rows: list[Line] = field(default_factory=list)
    captions: dict[int, list[Line]] = field(default_factory=dict)
    """The lines of text above a row, by that row's position in `rows`."""
    headed: dict[int, int] = field(default_factory=dict)
    """Likewise, the number of the header's last line, wherever it stands or stands again."""

    @property
    def names_its_rows(self) -> bool:
        return any(own and own.identifies for own in self.header.columns)

    @cached_property
    def numeric(self) -> list[int]:
        """The columns whose headers call for numbers."""
        return [
            k for k, own in enumerate(self.header.columns) if own and own.quantity and own.dimension != "text"
        ]


@dataclass
class Layout:
    tables: list[Table] = field(default_factory=list)
    remarks: list[Line] = field(default_factory=list)
    """Every line of text that is no header."""
    below: list[Line] = field(default_factory=list)
    """Those after the last table."""
    orphans: list[Line] = field(default_factory=list)
    """Rows of numbers without a header that is understood."""
    astray: list[Line] = field(default_factory=list)
    """Rows that may belong to any of several blocks."""


def is_comment(line: Line) -> bool:
    return isinstance(line.cells[0], str) and bool(_COMMENT.match(line.cells[0]))


def is_summary(line: Line, words: re.Pattern[str] = _SUMMARY) -> bool:
    first = line.cells[:2]
    return _has_word(words, *([cell for cell in line.cells[:4] if cell != ""][:2] if "" in first else first))


@lru_cache(maxsize=256)
def _has_word(words: re.Pattern[str], *cells: Cell) -> bool:
    return any(isinstance(cell, str) and words.fullmatch(cell) for cell in cells)


def _is_statement(line: Line, context: Context) -> bool:
    """As is `Pressure/kPa | 50`, which has a number and is no point."""
    if len(line.filled) > 6 or is_number(first := line.cells[line.filled[0]]):
        return False
    column = context.meaning(text_of(first).rstrip(":= "))
    return bool(column and column.numeric) and any(
        fact.value and fact.columns for fact in captions.read(line.text, context).facts.values()
    )


def _is_caption(line: Line, table: Table, context: Context) -> bool:
    """Whether a row with words where numbers belong states a condition or a name, which a faulty point would hide."""
    labels = {k for k, own in enumerate(table.header.columns) if own and own.dimension == "text"}
    text = " ".join(text for k, text in enumerate(line.texts) if k not in labels)
    facts = captions.read(text, context).facts
    named = not labels and "name" in facts and sum(map(is_number, line.cells)) < 2
    return named or any(key in ("T", "P", "name 2") or key.startswith("x ") for key in facts)


def _has_numbers(line: Line, context: Context) -> bool:
    """Whether it has any, and is no text that only has a number in it."""
    if not any(map(is_number, line.cells)) or is_comment(line) or is_summary(line):
        return False
    first = text_of(line.cells[line.filled[0]])
    return not (first[:1] in "TtCcQq" and captions.TITLE.match(line.text)) and not _is_statement(
        line, context
    )


def _repeats_a_name(line: Line, table: Table) -> bool:
    """A row that has lost all its numbers is still a point if it does."""
    above = table.rows[-1].cells if table.rows else []
    alike = zip(line.cells, above, table.header.columns, strict=False)
    return any(
        column and column.quantity == "name" and cell and cell == earlier for cell, earlier, column in alike
    )


def _is_data(line: Line, table: Table, context: Context, spaced: bool) -> bool:
    columns, cells = table.header.columns, line.cells
    # A complete row is a point, whatever its source or sample is called.
    complete = not spaced and len(table.numeric) > 1 and table.numeric[-1] < len(cells)
    if complete and all(map(is_number, map(cells.__getitem__, table.numeric))):
        return is_number(cells[0]) or not (is_comment(line) or is_summary(line, _TOTAL))
    under = [k for k in table.numeric if k < len(cells) and not is_blank(cells[k])]
    words = [k for k in under if not is_number(cells[k])]
    if len(words) == len(under):
        return len(line.filled) > 1 and _repeats_a_name(line, table)
    if not words and is_number(cells[0]):
        return True
    # One number after a word, in a column that has had none, is a result such as a slope.
    labelled = (
        table.rows and is_number(table.rows[-1].cells[0]) and cells[0] != "" and not is_number(cells[0])
    )
    if not _has_numbers(line, context) or (labelled and not words and len(under) == 1 < len(table.numeric)):
        return False
    words = [
        k for k in words if not ((own := columns[k]) and headers.with_unit(str(cells[k]), own.dimension))
    ]
    if not words and (len(cells) == len(columns) or not spaced):
        return True
    # It is a faulty point, unless it is a sentence with a number in it.
    whole = len(under) == len(table.numeric)
    return ((whole and not spaced) or 2 * len(words) < len(under) + whole) and not _is_caption(
        line, table, context
    )


def _heads_something_else(text: Line, below: Line, context: Context, spaced: bool) -> bool:
    """Whether a row of text has the shape of a header over these numbers, though not of one that is understood."""
    cells = [text.texts[k] for k in text.filled]
    remarks = [k for k in text.filled[1:] if k < len(below.cells) and not is_number(below.cells[k])]
    if not spaced and len(cells) == 1 + len(remarks):  # a section, with a remark in the column for those
        return False
    if (
        len(cells) < max(2, sum(map(is_number, below.cells)) - 1)
        or is_comment(text)
        or any(map(is_number, cells))
    ):
        return False
    symbols = sum(len(cell) < 4 or bool(re.search(r"[\d/]", cell)) for cell in cells)
    if spaced and (len(cells) > 11 or 2 * symbols <= len(cells)):
        return False
    return not (said := captions.read(text.text, context)).title and not said.footnote and not said.settles


def _band(lines: deque[Line], context: Context) -> list[Line]:
    """Takes the lines up to the next header, and leaves that its captions."""
    taken: list[Line] = []
    text: list[Line] = []
    while lines:
        if not _has_numbers(lines[0], context):
            text.append(lines.popleft())
        elif text and stacking.find(text, context, False):
            lines.extendleft(reversed(text))
            return taken
        else:
            taken += [*text, lines.popleft()]
            text = []
    return taken + text


def _unwrapped(lines: list[Line]) -> list[Line]:
    """With each sentence that runs on in the next line made whole, since the break may fall within a name."""
    found = lines[:1]
    for before, line in pairwise(lines):
        full = (
            len(before.text) > FULL_LINE and before.text[-1] not in ".:" and before.number + 1 == line.number
        )
        own = is_comment(line) or "=" in line.text[:8] or captions.TITLE.match(line.text)
        if full and not own and len(found[-1].text) < captions.LONGEST // 2:
            found[-1] = found[-1]._replace(cells=[f"{found[-1].text} {line.text}"])
        else:
            found.append(line)
    return found


def _told_by_position(line: Line, context: Context) -> Header | None:
    """For a table without a header, whose columns the user gives by number."""
    names = [f"#{line.offset + k + 1}" for k in range(len(line.cells))]
    header = Header(
        names, [context.meaning(name) if context.told(name) else None for name in names], [{} for _ in names]
    )
    return header if header.score else None


def _lift_titles(layout: Layout) -> None:
    """Where the last table has a title below it and the first has none above, each title is of the table above it."""
    places = [(table, position) for table in layout.tables for position in table.headed]
    spans = [*(table.captions.setdefault(position, []) for table, position in places), layout.below]
    titles = [[line for line in span if captions.TITLE.match(line.text)] for span in spans]
    if places and not titles[0] and all(len(own) == 1 for own in titles[1:]):
        for (table, position), above, below, (title,) in zip(
            places, spans, spans[1:], titles[1:], strict=False
        ):
            below.remove(title)
            above.insert(0, title._replace(number=min(table.headed[position], table.rows[position].number)))


class _Sorter:
    def __init__(self, sheet: Sheet, context: Context) -> None:
        self.context, self.spaced = context, sheet.spaced
        given = [Line(number, cells) for number, cells in sheet.rows if cells.count("") < len(cells)]
        self.lines = deque(unfolding.upright(unfolding.apart(given, context), context, sheet.spaced))
        self.layout = Layout()
        self.current: Table | None = None
        self.text: list[Line] = []
        """The lines of text since the last row of numbers."""
        self.earlier: list[Line] = []
        """The captions that stood above numbers without a header. They still hold for the next table."""

    def _header(self, line: Line) -> Header | None:
        """It is looked for where numbers first follow text."""
        found = stacking.find(self.text, self.context, self.spaced)
        if found or self.layout.tables:
            return found
        return _told_by_position(line, self.context) or self._barely_a_header(line)

    def _barely_a_header(self, line: Line) -> Header | None:
        """One known column will do, in a row that matches the numbers cell for cell. Captions may explain the rest."""
        if not self.text or self.text[-1].filled != line.filled or not 1 < len(line.filled) < 9:
            return None
        header = stacking.stack(self.text[-1:], self.context)
        known = any(
            own and own.numeric and own.unit and not own.aside and not own.worded for own in header.columns
        )
        return header if known and not any(map(is_number, self.text[-1].cells)) else None

    def _fills_the_header(self, line: Line) -> bool:
        """Whether it is as wide as the text above, with numbers in all but its label, which then may be anything."""
        wide = bool(self.text) and len(line.filled) == len(self.text[-1].filled) > 2 and not is_comment(line)
        return wide and not self.spaced and sum(map(is_number, line.cells)) >= len(line.filled) - 1

    def _unfolds(self, header: Header, line: Line) -> bool:
        """If it heads blocks side by side, put those below each other among the lines to come."""
        if not header.lines:
            return False
        # Names over the blocks can hide that their columns are the same.
        widest = stacking.stack([max(header.lines, key=lambda own: len(own.filled))], self.context)
        repeating = ((own, unfolding.cuts(own)) for own in (header, widest))
        starts = next(
            (starts for own, starts in repeating if starts and unfolding.are_whole(own, starts)), None
        )
        if not starts or any(map(unfolding.slot, header.columns[: starts[0]])):
            return False
        band, above = [*self.text, line, *_band(self.lines, self.context)], self.text.index(header.lines[0])
        if self.spaced:
            self._find_short_rows(band, header)
        self.lines.extendleft(
            reversed(unfolding.strips(band, starts, above, len(header.lines), self.context))
        )
        self.text = []
        return True

    def _find_short_rows(self, band: list[Line], header: Header) -> None:
        """Between blanks nothing shows which block has ended, and that matters where each has its own caption."""
        texts = ([text for text in line.texts if text] for line in band if not is_number(line.cells[0]))
        if any(header.facts) or any(
            len(own) > 1 and all(captions.read(text, self.context).settles for text in own) for own in texts
        ):
            width = len(header.names)
            self.layout.astray += [own for own in band if is_number(own.cells[0]) and len(own.cells) < width]

    def _open(self, header: Header) -> None:
        last = self.current.header if self.current else None
        if not self.current or not last or (last.names, last.facts) != (header.names, header.facts):
            self.current = Table(header)
            self.layout.tables.append(self.current)
        self.current.headed[len(self.current.rows)] = max(
            (line.number for line in header.lines), default=10**9
        )
        self.text = [line for line in self.text if not any(line is own for own in header.lines)]

    def _add_row(self, table: Table, line: Line) -> None:
        if self.text or self.earlier:
            table.captions[len(table.rows)] = self.earlier + (
                _unwrapped(self.text) if self.spaced else self.text
            )
            self.layout.remarks += self.text
            self.text, self.earlier = [], []
        table.rows.append(line)

    def _is_orphan(self, line: Line) -> bool:
        if self.current or sum(map(is_number, line.cells)) < 2 or not _has_numbers(line, self.context):
            return False
        return not (
            self.spaced and not is_number(line.cells[0]) and captions.read(line.text, self.context).settles
        )

    def _add_orphan(self, line: Line) -> None:
        self.layout.orphans.append(line)
        self.layout.remarks += self.text
        first = not self.layout.tables
        self.earlier += [
            own for own in self.text[-30:] if first or captions.read(own.text, self.context).settles
        ]
        self.text = []

    def sort(self) -> Layout:
        while self.lines:
            line = self.lines.popleft()
            if (self.text or not self.current) and (
                _has_numbers(line, self.context) or self._fills_the_header(line)
            ):
                header = self._header(line)
                if header and self._unfolds(header, line):
                    continue
                if header and _is_data(line, Table(header), self.context, self.spaced):
                    self._open(header)
                elif self.current and any(
                    _heads_something_else(own, line, self.context, self.spaced) for own in self.text[-9:]
                ):
                    self.current = None
            if self.current and _is_data(line, self.current, self.context, self.spaced):
                self._add_row(self.current, line)
            elif self._is_orphan(line):
                self._add_orphan(line)
            else:
                self.text.append(line)
        self.layout.remarks += self.text
        self.layout.below = self.text
        _lift_titles(self.layout)
        return self.layout


def find(sheet: Sheet, context: Context) -> Layout:
    return _Sorter(sheet, context).sort()
