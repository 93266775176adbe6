"""Blocks that stand side by side or lie on their side, rewritten as blocks that stand below each other."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, zip_longest

from curation.readers.headers.column import BOOKKEEPING, VALUES, Column
from curation.readers.layout import captions, stacking
from curation.readers.layout.context import Context, Line, text_of
from curation.readers.numbers import is_blank, is_number
from curation.readers.sheet import Cell

Slot = tuple[object, ...]
LOOKED_AT = 2000  # rows, for columns that are blank throughout


def slot(column: Column | None) -> Slot | None:
    """Two columns with the same one cannot both belong to a point."""
    if column is None or column.aside or column.coverage:
        return None
    return column.quantity, column.component, column.mark, column.solvent


def _label(line: Line, context: Context) -> tuple[str, int] | None:
    """The header that opens a row of numbers, and where the numbers start."""
    first = line.cells[0] if line.cells[0] != "" else next((cell for cell in line.cells if cell != ""), 0.0)
    if is_number(first) or len(line.cells) < 3:
        return None
    column = context.meaning(text_of(first))
    if not column and "\\" not in str(first):
        return None
    start = next((k for k, cell in enumerate(line.cells[:6]) if cell != "" and is_number(cell)), 0)
    rest = [cell for cell in line.cells[start:] if not is_blank(cell)]
    if not start or len(rest) < 2 or not all(map(is_number, rest)):
        return None
    label = " ".join(filter(None, line.texts[:start]))
    # "Liquid" alone is rather a phase.
    headers = [own for own in (column, context.meaning(label)) if own and (own.unit or not own.worded)]
    return (label, start) if any(own.quantity != "phase" for own in headers) or "\\" in label else None


def _is_like(line: Line, first: Line, start: int) -> bool:
    """Whether a row has a label and numbers where the first row of a turned table has them."""
    numbers = [k for k in line.filled if is_number(line.cells[k])]
    return (
        line.filled[0] < start
        and len(numbers) > 1
        and set(numbers) <= set(first.filled)
        and numbers[0] >= start
    )


def _is_axis(text: str, context: Context) -> bool:
    column = context.meaning(text)
    return bool(column and column.quantity in ("T", "P", "x") and column.unit and not column.aside)


def _axis_row(line: Line, start: int, axis: str, first: Sequence[Cell]) -> Line:
    cells = [f"{axis} = {text}" if text else "" for text in line.texts[start:]]
    return line._replace(cells=[*first, *[""] * (start - len(first)), *cells])


def _is_text(line: Line) -> bool:
    return not any(map(is_number, line.cells))


def _under_its_axis(before: Line, line: Line, label: str, start: int, context: Context) -> list[Line] | None:
    over = [k for k in before.filled if k >= start] or (before.filled if label else [])
    if len(over) != 1 or not _is_text(before) or not _is_axis(axis := before.texts[over[0]], context):
        return None
    if slot(context.meaning(label)) == slot(context.meaning(axis)):
        return None
    # A cell that spans both rows stands in each.
    gone = [*over, *(k for k in before.filled if k < start and before.cells[k] == line.cells[k])]
    rest = before._replace(cells=["" if k in gone else cell for k, cell in enumerate(before.cells)])
    if not label:
        return [_axis_row(line, start, axis, rest.cells[:start])]
    return [own for own in (rest, _axis_row(line, start, axis, line.cells[:start])) if own.filled]


def _with_its_axis(line: Line, after: Line | None, label: str, start: int, context: Context) -> Line | None:
    """The corner names the axis: after a backslash, over the rows' quantity, or over a column of compounds."""
    if len(corner := re.split(r" ?\\+ ?", label)) == 2 and _is_axis(corner[1], context):
        return _axis_row(line, start, corner[1], corner[:1])
    if not after or not _is_axis(label, context) or after.filled[0] >= start:
        return None
    first = after.texts[after.filled[0]]
    if _is_text(after) and context.meaning(first):
        return _axis_row(line, start, label, [])
    return _axis_row(line, start, label, ["compound"]) if context.is_name(first) else None


def _matrix_head(before: list[Line], line: Line, after: Line | None, context: Context) -> list[Line]:
    """The line before, if there is one, and this one; with its axis spelt out if its numbers head a matrix."""
    label, start = _label(line, context) or ("", line.filled[0])
    numbers = [line.cells[k] for k in line.filled if k >= start]
    if not start or len(numbers) < 2 or not all(map(is_number, numbers)):
        return [*before, line]
    under = _under_its_axis(before[0], line, label, start, context) if before and "\\" not in label else None
    return under or [*before, _with_its_axis(line, after, label, start, context) or line]


def _turned(run: list[tuple[Line, str, int]], spaced: bool) -> Iterator[Line]:
    """Rows as columns. A table that is too long for the page starts again with its first row."""
    starts = [k for k, (_, label, _) in enumerate(run) if label == run[0][1]]
    for first, last in pairwise([*starts, len(run)]):
        lines, labels, firsts = zip(*run[first:last], strict=True)
        rows = [
            line.cells[start if spaced else min(firsts) :] for line, start in zip(lines, firsts, strict=True)
        ]
        if spaced and len(set(map(len, rows))) > 1:  # nothing shows where a value is missing
            yield from lines
            continue
        yield Line(lines[0].number, list(labels))
        for cells in zip_longest(*rows, fillvalue=""):
            if any(cell != "" for cell in cells):
                yield Line(lines[0].number, list(cells))


def _is_headed(above: list[Line], line: Line, context: Context) -> bool:
    """Whether a header of its width stands above a row, whose label then is only a sample's, such as P1."""
    head = next((own for own in reversed(above[-200:]) if _is_text(own)), None)
    known = [own for own in map(context.meaning, head.texts) if own and own.numeric] if head else []
    return bool(head) and len(known) > 1 and len(head.filled if head else ()) >= len(line.filled)


def upright(lines: list[Line], context: Context, spaced: bool) -> list[Line]:
    """With tables that lie on their side turned, and numbers that head a matrix made into text."""
    found: list[Line] = []
    k = 0
    while k < len(lines):
        line = lines[k]
        run: list[tuple[Line, str, int]] = []
        while k + len(run) < len(lines) and (label := _label(lines[k + len(run)], context)):
            run.append((lines[k + len(run)], *label))
        while (
            run and k + len(run) < len(lines) and _is_like(last := lines[k + len(run)], run[0][0], run[0][2])
        ):
            run.append((last, " ".join(filter(None, last.texts[: run[0][2]])), run[0][2]))
        if not run and line.cells[0] != "":
            found.append(line)
            k += 1
            continue
        columns = [context.meaning(label) for _, label, _ in run]
        if len({slot(column) for column in columns if column and column.numeric}) > 1 and not _is_headed(
            found, line, context
        ):
            found += _turned(run, spaced)
            k += len(run)
            continue
        found[-1:] = _matrix_head(found[-1:], line, next(iter(lines[k + 1 : k + 2]), None), context)
        k += 1
    return found


def _slots(columns: Sequence[Column | None]) -> list[Slot | None]:
    """A second structure of a compound, as a CAS number beside an InChI, has none unless measurements repeat after it."""
    slots = [slot(column) if column and column.quantity != VALUES else None for column in columns]
    measured = [
        own if column and column.numeric else None for own, column in zip(slots, columns, strict=True)
    ]
    for k, column in enumerate(columns):
        if column and column.quantity == "structure" and slots[k] in slots[:k]:
            last = max(n for n in range(k) if slots[n] == slots[k])
            if not any(own and own in measured[k:] for own in measured[last:k]):
                slots[k] = None
    return slots


def cuts(header: stacking.Header) -> list[int]:
    """Where the same columns start again, the first start included. Nothing if none repeats."""
    slots = _slots(header.columns)
    full = [(own, column.unit) for own, column in zip(slots, header.columns, strict=True) if own and column]
    if len(set(full)) == len(full):
        return []
    found = [next(k for k, own in enumerate(slots) if own and slots.count(own) > 1)]
    for k in range(found[0] + 1, len(slots)):
        earlier = [n for n in range(found[-1], k) if slots[k] and slots[n] == slots[k]]
        in_other_unit = earlier == [k - 1] and header.columns[k] != header.columns[k - 1]
        if earlier and not in_other_unit:
            found.append(k)
    # A running number or another unused column may open each block.
    while found[0] and len({header.names[k - 1] for k in found}) == 1 and header.names[found[0] - 1]:
        found = [k - 1 for k in found]
    return found if len(found) > 1 else []


def are_whole(header: stacking.Header, starts: list[int]) -> bool:
    """Whether each block has all its own columns, and is not one liquid of two."""
    shared = [column for column in header.columns[: starts[0]] if column and column.aside != BOOKKEEPING]
    first = [column for column in header.columns[starts[0] : starts[1]] if slot(column) and column]
    kinds = {(column.quantity, column.mark) for column in first}
    return not shared and len(kinds) > 1


def strips(
    lines: Sequence[Line], starts: Sequence[int], above: int, header: int, context: Context
) -> list[Line]:
    """The blocks that start at these columns, one below the other. The first `above` lines are captions,
    and the next `header` lines are not.

    A line with one text speaks for all blocks, unless it is a caption over a later block and another has its own.
    """
    bounds = list(pairwise([0, *starts[1:], max(len(line.cells) for line in lines)]))

    def owners(line: Line) -> list[int]:
        return [n for n, (a, b) in enumerate(bounds) if any(cell != "" for cell in line.cells[a:b])]

    def is_text(line: Line) -> bool:
        return len(line.filled) < 3 and not any(is_number(line.cells[k]) for k in line.filled[:1])

    def is_row(line: Line) -> bool:
        return len(line.cells) == len(lines[above].cells) and all(
            sum(map(is_number, line.cells[a:b])) > 1 for a, b in bounds
        )

    def is_prose(line: Line, k: int) -> bool:
        """Between blanks, a sentence falls into cells that belong to no column."""
        words = sum(not is_number(cell) for cell in line.cells)
        return (
            "" not in line.cells
            and words > max(2 * len(bounds), len(line.cells) / 2)
            and not above <= k < above + header
            and not is_row(line)
        )

    def subjects(line: Line) -> set[str]:
        return set(captions.read(line.text, context).facts) & {"T", "P", "name", "name 1"}

    whose = list(map(owners, lines))
    separate = len({own[0] for own in whose[:above] if len(own) == 1}) > 1
    # What each block has its own caption for, a later line changes for its own block alone.
    spread = (
        line
        for k, line in enumerate(lines[:LOOKED_AT])
        if len(whose[k]) > 1 and not is_prose(line, k) and not is_number(line.cells[line.filled[0]])
    )
    own_subjects = {key for line in spread for key in subjects(Line(0, line.cells[: bounds[0][1]]))}

    def is_shared(line: Line, k: int) -> bool:
        if len(whose[k]) > 1 or not is_text(line):
            return is_prose(line, k)
        return not (separate and whose[k] != [0]) if k < above else not subjects(line) & own_subjects

    common = [is_shared(line, k) for k, line in enumerate(lines)]
    found = []
    for n, (a, b) in enumerate(bounds):
        waiting: list[Line] = []
        for k, line in enumerate(lines):
            if common[k]:
                waiting.append(Line(line.number, [line.text]))
            elif n in whose[k]:
                found += [*waiting, Line(line.number, line.cells[a:b], line.offset + a)]
                waiting = []
            elif k < above and whose[k][0] < n and len(whose[k]) > 1:  # a caption that spans several blocks
                left = bounds[max(m for m in whose[k] if m < n)]
                waiting.append(Line(line.number, [Line(0, line.cells[slice(*left)]).text]))
    return found + waiting


def apart(lines: list[Line], context: Context) -> list[Line]:
    """With tables that only share a sheet, and have a blank column between them, below each other."""
    filled = {k for line in lines[:LOOKED_AT] for k in line.filled}
    for gap in (k for k in sorted(filled) if k - 1 not in filled and k > min(filled)):
        sides = [_heads(lines[:LOOKED_AT], span, context) for span in (slice(0, gap), slice(gap, None))]
        if not all(sides) or sides[0] == sides[1]:
            continue
        left, right = (next(iter(side.values())) for side in sides)
        if sides[0].keys() != sides[1].keys() or (left & right and right - left):
            above = next(k for k, line in enumerate(lines) if line.number in sides[0] | sides[1])
            both = strips(lines, [0, gap], above, len(lines), context)
            turn = next(k for k, line in enumerate(both) if line.offset > lines[0].offset)
            return both[:turn] + apart(both[turn:], context)
    return lines


def _heads(lines: list[Line], span: slice, context: Context) -> dict[int, frozenset[Slot]]:
    """The quantities in each row that heads numbers in these columns, if T or P is among them."""
    found = {}
    own = [
        line._replace(cells=line.cells[span])
        for line in lines
        if any(cell != "" for cell in line.cells[span])
    ]
    for line, below in pairwise(own):
        texts = [text_of(line.cells[k]) for k in line.filled if not is_number(line.cells[k])]
        if len(texts) == len(line.filled) > 1 and len(below.filled) > 1:
            slots = frozenset(filter(None, map(slot, map(context.meaning, texts))))
            if len(slots) > 1 and {own[0] for own in slots} & {"T", "P", "y"}:
                found[line.number] = slots
    return found
