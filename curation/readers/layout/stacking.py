"""One header for each column, from the rows of text above the numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from curation.kinds import VARIABLES
from curation.readers import headers
from curation.readers.headers import marks, measures, scales, words
from curation.readers.headers.column import BOOKKEEPING, DERIVED, UNSUPPORTED, VALUES, Column
from curation.readers.headers.leftovers import bare
from curation.readers.layout import captions, conditions
from curation.readers.layout.context import Context, Line
from curation.readers.layout.facts import Fact, Facts
from curation.readers.numbers import is_blank, is_number

DEEPEST = 7  # rows of text above the numbers in which a header is looked for
_LOOKS_LIKE_A_UNIT = re.compile(
    r"[%‰]|\bpp[mb]\b|\b[mμk]?(?:g|mol) ?/|^[a-z]{1,4}/[a-z]{1,4}$", re.IGNORECASE
)


@dataclass
class Header:
    names: list[str]
    columns: list[Column | None]
    facts: list[Facts]
    """What each column's header says beside its quantity, such as the temperature in a matrix."""
    lines: list[Line] = field(default_factory=list)

    @property
    def score(self) -> int:
        """How well it serves as a header; 0 if it is none."""
        known = [column for column in self.columns if column and column.aside != BOOKKEEPING]
        if len(known) < 2 or not any(column.numeric for column in known):
            return 0
        return sum(2 if column.unit else 1 for column in known)


class _Part(NamedTuple):
    """A cell of a header, as it bears on one column."""

    text: str
    facts: Facts
    start: int
    """The column that it stands in."""


def is_unit(text: str) -> bool:
    """A short cell that only looks like a unit counts too, so that its column is not read without it."""
    if headers.is_unit(text):
        return True
    alike = len(text) <= 12 and (_LOOKS_LIKE_A_UNIT.search(text) or scales.split(words.tidy(text))[1].power)
    return (
        bool(alike)
        and not re.search("[=#]", text)
        and not headers.parse(text)
        and not is_number(text)
        and not is_blank(text)
    )


def _taken_apart(text: str, context: Context) -> tuple[str, Facts]:
    """A cell without the conditions or the system that it states, and those."""
    if not re.search(r"\d|.[-+/].", text) or context.untold(text) or is_unit(text) or context.is_name(text):
        return text, {}
    facts, rest = conditions.split(words.english(text), context)
    rest = re.sub(r"(?i)\b(?:at|à|bei|a)\b|[;@]", " ", rest).strip()
    if facts and all(fact.value for fact in facts.values()) and (not bare(rest) or context.meaning(rest)):
        return " ".join(rest.split()) if bare(rest) else "", facts
    said = captions.read(text, context)
    return ("", said.facts) if said.understood and "name 2" in said.facts else (text, {})


def _only_states(text: str, context: Context) -> bool:
    """Whether a cell is nothing but a name, a system or conditions."""
    return context.is_name(text) or not _taken_apart(text, context)[0]


def _is_heading(text: str, context: Context) -> bool:
    """Whether a cell has only what headers are made of."""
    if is_unit(text) or context.meaning(text) or context.is_name(text) or _taken_apart(text, context)[1]:
        return True
    return any(context.meaning(f"{symbol} {text}") for symbol in ("x1", "T/K"))


def _is_no_heading(line: Line, context: Context) -> bool:
    """A title, a sentence that a separator has cut, or a setting such as `Pressure: | 1012 | mbar`."""
    texts = [text for text in line.texts if text]
    cut_open = any(text.count("(") != text.count(")") or len(text) > 80 for text in texts) and len(texts) < 4
    setting = len(texts) < 5 and (texts[0].endswith((":", "=")) or any(map(is_number, texts[1:2])))
    state = context.meaning(texts[0]) if len(texts) == 2 else None
    if state and state.quantity in ("T", "P") and not state.unit:
        setting = setting or bool(headers.with_unit(texts[1], state.dimension))
    role = (
        len(texts) == 2
        and words.english(texts[0]).lower() in ("solute", "solvent")
        and context.is_name(texts[1])
    )
    return bool(captions.TITLE.match(line.text)) or cut_open or setting or role


def _is_cut_sentence(line: Line, below: Line, context: Context) -> bool:
    """As is "# Run 3, mass fractions", whose second half would head only some of the columns."""
    first, count = line.texts[0], len(line.filled)
    if line.filled != list(range(count)) or not 1 < count < len(below.filled) or is_unit(first):
        return False
    short = len(line.cells) < len(below.cells)
    return short or first.startswith("#") or "name 2" in _taken_apart(first, context)[1]


def _is_caption(line: Line, below: Line, context: Context) -> bool:
    """Whether a row is a sentence or has only names and conditions, over a header that is whole without it."""
    states = (_only_states(text, context) for text in line.texts if text)
    if not all(states) and not _is_cut_sentence(line, below, context):
        return False
    known = [
        (own.quantity, own.component, own.mark, own.phase)
        for own in map(context.meaning, below.texts)
        if own and own.numeric
    ]
    return 1 < len(known) == len(set(known)) and len(below.filled) > max(line.filled) - min(below.filled)


def _is_lone_heading(line: Line, context: Context) -> bool:
    """For a row with one cell, above a header. In the first column, most such cells are captions."""
    said = captions.read(line.text, context)
    if (
        said.unknown
        or len(line.text.split()) > 6
        or said.settles
        or "P" in said.facts
        or line.text.startswith("#")
    ):
        return False
    own = context.meaning(line.text)
    sets_aside = said.facts.keys() & {"role", "what"} or (own and own.aside)
    return _is_heading(line.text, context) and not (line.filled == [0] and sets_aside)


def _is_section(line: Line, context: Context) -> bool:
    """Whether a row under a header opens with a name or a condition, and has only a remark beside that."""
    if len(line.filled) != 2 or line.filled[0]:
        return False
    first, remark = (line.texts[k] for k in line.filled)
    if not _only_states(first, context) or _only_states(remark, context):
        return False
    column = context.meaning(remark)
    return not is_unit(remark) and not (column and column.numeric)


def _belongs(line: Line, below: bool, context: Context) -> bool:
    """Whether a row beside a header's best row is part of that header, and not a caption."""
    texts = [text for text in line.texts if text]
    if _is_no_heading(line, context) or any(
        is_number(text) and text != "1" and not is_unit(text) for text in texts
    ):
        return False
    if len(texts) == 1:
        return is_unit(texts[0]) or (not below and _is_lone_heading(line, context))
    if below and _is_section(line, context):
        return False
    stated = [frozenset(facts) for text in texts if (facts := _taken_apart(text, context)[1])]
    if stated and len(stated) == len(set(stated)) and (below or len(stated) > 1 or len(texts) == 2):
        return False  # each cell says another thing
    headings = sum(_is_heading(text, context) for text in texts)
    return (below and any(map(is_unit, texts))) or 2 * headings >= len(texts) + below


def periods(texts: list[str], count: int) -> list[range] | None:
    """So many runs of the same cells, if a row has them after its first few."""
    filled = [k for k, text in enumerate(texts) if text]
    for start in range(min(len(filled), 6)):
        again = (n - start for n in range(start + 2, len(filled)) if texts[filled[n]] == texts[filled[start]])
        for size in sorted((size for size in again if start + count * size <= len(filled)), reverse=True):
            runs = [filled[start + n * size : start + (n + 1) * size] for n in range(count)]
            if len({tuple(texts[k] for k in run) for run in runs}) == 1:
                return [range(run[0], run[-1] + 1) for run in runs]
    return None


def _cover(texts: list[str], lower: list[str]) -> list[int | None]:
    """For each column, which cell of this row stands over it. `lower` is the text under the row."""
    spanning = [k for k, text in enumerate(texts) if text and (lower[k] or not any(lower[k + 1 : k + 2]))]
    cover: list[int | None] = [k if text else None for k, text in enumerate(texts)]
    for start, end in pairwise([*(k for k, text in enumerate(texts) if text), len(texts)]):
        for k in range(start + 1, end) if start in spanning else ():
            if not lower[k]:
                break
            cover[k] = start
    # Headings that are centred over their groups
    headings = [k for k, text in enumerate(texts) if text and lower[k]]
    if (
        len(headings) == 1 == sum(map(bool, texts))
        and is_unit(texts[headings[0]])
        and _is_basis(texts[headings[0]])
    ):
        cover = [
            headings[0] if _letter(under) or cover[k] is not None else None for k, under in enumerate(lower)
        ]
    for count in range(min(len(headings), 12), 1, -1):
        runs = periods(lower, count)
        inside = [[k for k in headings if k in run] for run in runs or ()]
        if runs and all(len(own) == 1 for own in inside):
            for run, (k,) in zip(runs, inside, strict=True):
                cover[run.start : run.stop] = [k] * len(run)
            break
    return cover


def _is_basis(text: str) -> bool:
    return bool(measures.split("fraction", words.english(text))[1])


def _letter(text: str) -> str:
    found = re.match(r"\W*(?:10\S* ?)?([xyw])(?![a-z])", text.lower())
    return found[1] if found else ""


def _joined(parts: list[_Part], k: int, lowest: list[str], context: Context) -> tuple[str, Column | None]:
    """The most that the cells over a column mean together. Those at the top yield first."""
    texts = [part for part in parts if part.text]
    # A phase's name does not reach on from x to y, nor from y to x.
    texts = [
        part
        for part in texts
        if part.start == k
        or not marks.split(words.english(part.text))[1]
        or {_letter(lowest[k]), _letter(lowest[part.start])} not in ({"x", "y"}, {"w", "y"})
    ]
    own = [part.text for part in texts if part.start == k]
    for text in (*own, " ".join(own)):
        if context.told(text):
            return text, context.meaning(text)
    alone = context.meaning(own[-1]) if own else None
    if alone and alone.aside in (DERIVED, UNSUPPORTED) and len(own) == 1:
        return own[-1], alone
    for top in range(len(texts)):
        kept = [part.text for part in texts[top:]]
        label = context.meaning(kept[0])
        if (
            label
            and label.dimension == "text"
            and texts[top].start == k
            and not context.meaning(kept[-1])
            and not context.is_name(kept[-1])
        ):
            return kept[0], label
        for name in (" ".join(kept), f"{kept[-1]} ({' '.join(kept[:-1])})")[: len(kept)]:
            column = context.meaning(name)
            if (
                column
                and (len(kept) > 1 or len(texts) == 1 or not is_unit(name))
                and _is_sound(column, kept, context)
            ):
                return name, column
        # A unit is never dropped, unless it is one of fractions and stands over something else.
        astray = alone and alone.unit and alone.dimension != "fraction" and _is_basis(kept[0])
        if is_unit(kept[0]) and texts[top].start == k and not astray:
            break
    return (f"{': '.join(own)}?" if len(own) > 1 else "".join(own)), None


def _is_sound(column: Column, texts: list[str], context: Context) -> bool:
    """Any words can pass for a component's name, so joining two cells must not make one up."""
    written = {name for text in texts if (own := context.meaning(text)) for name in own.names}
    return all(name in written or context.is_name(name) for name in column.names) or bool(column.worded)


def _names_the_axis(name: str, column: Column | None, facts: Facts) -> bool:
    """As does `Temperature` over `20 °C`, or `Solvent` over `ethanol`."""
    if column:
        return (column.quantity in facts and not column.unit) or (
            column.quantity == "name" and "column" in facts
        )
    return any(
        key in facts and word in words.english(name).lower()
        for key, word in (("T", "temperature"), ("P", "pressure"))
    )


def _whose(header: str, context: Context) -> Facts:
    """The compound that a header names stays, whatever --column says of its quantity."""
    column = context.untold(header)
    if column is None:
        return {}
    of_one = column.quantity != "partial" and (
        column.dimension != "fraction" or column.mark == marks.SOLUBILITY
    )
    names = {"column": column.component if of_one else "", "solvent": column.solvent}
    return {key: Fact(name) for key, name in names.items() if name and isinstance(name, str)}


def _from_zero(texts: list[str], context: Context) -> list[str]:
    """Where the components are counted from zero."""
    if not any("[0]" in text for text in texts):
        return texts
    return [t if context.told(t) else re.sub(r"\[(\d)\]", lambda k: str(int(k[1]) + 1), t) for t in texts]


def _units_in_order(units: list[str], above: list[str], context: Context) -> list[str]:
    """Between blanks, a row of units does not show which columns have none."""
    waiting, placed = [unit for unit in units if unit], []
    for text in above:
        column = context.meaning(text)
        fits = (
            waiting
            and column
            and not column.unit
            and measures.split(column.dimension, words.english(waiting[0]))[1]
        )
        placed.append(waiting.pop(0) if fits else "")
    return units if waiting else placed


def stack(lines: Sequence[Line], context: Context, spaced: bool = False) -> Header:
    width = max(max(line.filled, default=0) for line in lines) + 1
    rows = [(line.texts + [""] * width)[:width] for line in lines]
    for n in range(1, len(rows) if spaced else 0):
        if all(is_unit(text) for text in rows[n] if text):
            rows[n] = _units_in_order(rows[n], rows[n - 1], context)
    shown, rows = rows, [_from_zero(row, context) for row in rows]
    parts: list[list[_Part]] = [[] for _ in range(width)]
    lower = [""] * width
    for row in reversed(rows):
        cover = _cover(row, lower)
        for k, start in enumerate(cover):
            if start is not None:
                parts[k].insert(0, _Part(*_taken_apart(row[start], context), start))
        lower = [under or text for under, text in zip(lower, row, strict=True)]
    header = Header([], [], [], list(lines))
    for k, own in enumerate(parts):
        name, column, facts = _column(own, k, lower, context)
        written = " ".join(row[k] for row in shown if row[k])
        name = written if facts or shown != rows else name
        for key in filter(context.told, (name, written, f"#{lines[0].offset + k + 1}")):
            column, facts = context.meaning(key), facts | _whose(name, context)
        header.names.append(name)
        header.columns.append(column)
        header.facts.append(facts)
    return _with_uncertainties(_with_matrix_settled(header))


def _column(
    parts: list[_Part], k: int, lowest: list[str], context: Context
) -> tuple[str, Column | None, Facts]:
    name, column = _joined(parts, k, lowest, context)
    facts = {key: fact for part in parts for key, fact in part.facts.items()}
    last = next((part.text for part in reversed(parts) if part.text), "")
    if column is None and last and context.is_name(last):
        facts["column"] = Fact(last)
        name, column = _joined([part for part in parts if part.text != last], k, lowest, context)
    if facts and (not name or _names_the_axis(name, column, facts)):
        column = Column(VALUES, None)
    return name, column, facts


def _with_matrix_settled(header: Header) -> Header:
    blank = Column(VALUES, None)
    stated = zip(header.columns, header.facts, strict=True)
    spanning = {column for column, facts in stated if facts.keys() & {"T", "P"}} - {blank}
    other = any(own and own.quantity in ("y", *VARIABLES) and not own.aside for own in header.columns)
    for k in (k for k, column in enumerate(header.columns) if column == blank):
        if (
            len(spanning) == 1 and None not in spanning
        ):  # the property's name stands over the middle of its matrix
            (header.columns[k],) = spanning
        elif other:  # it is no matrix, so a name or a temperature says nothing of the numbers under it
            header.columns[k], header.facts[k] = None, {}
    return header


def _with_uncertainties(header: Header) -> Header:
    """A bare `uncertainty` or `±` is of the column before it."""
    for k, (before, column) in enumerate(pairwise(header.columns), 1):
        if column and column.coverage and not column.quantity:
            owner = before if before and before.numeric and not before.coverage else None
            unit = column.unit or (measures.split(owner.dimension, column.error)[1] if owner else None)
            if owner and (unit or not bare(column.error)):
                owner = replace(
                    owner, unit=unit, coverage=column.coverage, relative=column.relative, error=""
                )
            header.columns[k] = owner if owner and owner.coverage else None
            header.facts[k] = header.facts[k - 1]
    return header


def find(lines: Sequence[Line], context: Context, spaced: bool) -> Header | None:
    """The header among the rows of text that stand above a row of numbers."""
    lines, best = lines[-DEEPEST:], None
    captioned = [line for line, below in pairwise(lines) if _is_caption(line, below, context)]
    lines = lines[lines.index(captioned[-1]) + 1 :] if captioned else lines
    for anchor, line in enumerate(lines):
        if len(line.filled) < 2 or _is_no_heading(line, context) or (anchor and _is_section(line, context)):
            continue
        top, bottom = anchor, anchor + 1
        while top > 0 and anchor - top < 3 and _belongs(lines[top - 1], False, context):
            top -= 1
        while bottom < len(lines) and bottom - anchor < 4 and _belongs(lines[bottom], True, context):
            bottom += 1
        header = stack(lines[top:bottom], context, spaced)
        matrix = any(column and column.quantity == VALUES for column in header.columns)
        if header.score or (matrix and sum(map(bool, header.columns)) > 2):
            rank = (header.score, bottom - top)
            if best is None or rank >= best[0] or (top >= best[2] and header.score > 2):
                best = (rank, header, bottom)
    return best[1] if best else None
