"""Values that a table gives once for several rows, and captions that it gives in a column."""

import re
from collections.abc import Iterator
from itertools import pairwise

from curation.readers import numbers
from curation.readers.headers.column import BOOKKEEPING, Column
from curation.readers.layout.context import text_of
from curation.readers.layout.facts import Facts, Form
from curation.readers.layout.sections import Sections, stamped
from curation.readers.layout.tables import Table, is_comment
from curation.readers.sheet import Sheet
from regress.common import InputError

LABELS = 500  # different texts in a column that may say what each row is of


def _may_be_labels(table: Table, column: Column | None, texts: set[str]) -> bool:
    if len(texts) > LABELS or any(map(numbers.is_number, texts)):
        return False
    if column and column.quantity == "name":
        return all(" + " in text for text in texts)
    # Beside a column of names, only a condition or a role is worth looking for.
    wanted = not table.names_its_rows or all(re.search(r"(?i)=|exp|calc|meas", text) for text in texts)
    return wanted and (column is None or column.aside == BOOKKEEPING)


def labels(table: Table, sections: Sections) -> Iterator[list[Facts]]:
    """For each column whose cells name a system, state a condition or call a row calculated: what each row's says."""
    for k, column in enumerate(table.header.columns):
        if column and column.numeric:
            continue
        cells = [text_of(row.cells[k]) if k < len(row.cells) else "" for row in table.rows]
        if not cells[0] or not _may_be_labels(table, column, texts := set(cells) - {""}):
            continue
        said = {text: sections.read(text) for text in texts}
        if all(
            own.understood and own.facts.keys() & {"name", "name 1", "T", "P", "role"}
            for own in said.values()
        ):
            table.header.columns[k] = Column("", aside="a caption for its row")
            row, varied = table.rows[0].number, len(texts) > 1
            stated = {
                text: stamped(own.facts, row, Form.BARE if own.bare else Form.PLAIN, varied)
                for text, own in said.items()
            }
            found: list[Facts] = []
            for cell in cells:
                found.append(stated[cell] if cell else found[-1])
            yield found


def _is_sparse(table: Table, k: int, given: list[bool]) -> bool:
    """Whether only the first row of each block has a value. A single gap is a missing value."""
    column = table.header.columns[k]
    if column is None or column.aside or not given[0] or given.count(False) < 2:
        return False
    if not column.numeric:
        return column.dimension == "text" and 2 * sum(given) <= len(given)
    condition = column.quantity in ("T", "P", "barometer") and not table.header.facts[k]
    # A composition is held only in a table of another property, and stands first there.
    others = {other.quantity for other in table.header.columns if other and other.numeric} - {
        "T",
        "P",
        "x",
        "y",
    }
    held = column.quantity == "x" and k == 0 and bool(others)
    return (condition or held) and not any(a and b for a, b in pairwise(given))


def _of_new_compounds(table: Table, k: int) -> set[int]:
    """The rows where another column names a new compound, to which this column's name or number must not pass."""
    column, found = table.header.columns[k], set()
    for c, other in enumerate(table.header.columns):
        if c == k or not (column and other and column.identifies and other.identifies):
            continue
        unnumbered = not (column.component and other.component) and column.quantity != other.quantity
        if unnumbered or (column.component and column.component == other.component):
            cells = [(n, row.cells[c]) for n, row in enumerate(table.rows) if c < len(row.cells)]
            named = [
                (n, cell) for n, cell in cells if not numbers.is_blank(cell) and cell not in numbers.DITTO
            ]
            found |= {n for (_, above), (n, cell) in pairwise([(0, ""), *named]) if cell != above}
    return found


def fill_down(table: Table, sheet: Sheet) -> None:
    """Carry down ditto marks, and a name, a pressure or a temperature that only the first row of each block gives."""
    for k, name in enumerate(table.header.names):
        cells = [row.cells[k] if k < len(row.cells) else "" for row in table.rows]
        if numbers.are_plain(cells) or (len(set(cells)) == 1 and cells[0] not in numbers.DITTO):
            continue
        given = [not numbers.is_blank(cell) for cell in cells]
        blanks = set[int]()
        if _is_sparse(table, k, given):
            blanks = {n for n, own in enumerate(given) if not own} - _of_new_compounds(table, k)
        gaps = [n for n in range(1, len(cells)) if n in blanks or cells[n] in numbers.DITTO]
        for n in gaps:
            for line in table.captions.get(n, ()):
                if not is_comment(line):
                    cause = f'may start a new block, and the row below it leaves "{name}" blank'
                    raise InputError(
                        f"{sheet.place}, row {line.number}: {line.text[:60]!r} {cause}; fill that cell"
                    )
            row = table.rows[n].cells
            # Between blanks, a short row may have lost any of its cells.
            if k < len(row) or not sheet.spaced:
                row += [""] * (k + 1 - len(row))
                row[k] = cells[n] = cells[n - 1]
        if filled := sum(not numbers.is_blank(cells[n]) for n in gaps):
            sheet.notes.append(f'"{name}" carried down into {filled} blank cells')
