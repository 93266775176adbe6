"""What became of each column and row of a sheet. Numbers that may be measurements are never left in silence."""

from collections import defaultdict
from dataclasses import dataclass, field

from curation.readers import numbers
from curation.readers.headers.column import CALCULATED, DERIVED, UNSUPPORTED
from curation.readers.layout.context import IGNORE, column_option
from curation.readers.layout.facts import Form
from curation.readers.layout.tables import Layout, is_comment, is_summary
from curation.readers.meaning.advice import as_phase
from curation.readers.meaning.case import CAPTIONS, Case, Field
from curation.readers.sheet import Account, Fate, Record, Sheet, first_of_each
from regress.common import plural, some

UNKNOWN, FOREIGN = "not understood", "no part of this kind of data"
STRANGER = "of a compound that is not among the components"
BY_PRODUCTS = ("gamma", "K1", "alpha_ethanol", "partial")  # of VLE


@dataclass
class Outcome:
    """Of reading one block."""

    case: Case
    found: list[Field] = field(default_factory=list)
    used: list[Field] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)
    aside: str = ""
    """Why the whole block is left out, though others are read."""

    @property
    def rows(self) -> tuple[int, int]:
        return self.case.block.rows[0].number, self.case.block.rows[-1].number


def _is_of_a_stranger(outcome: Outcome, owner: int | str) -> bool:
    context = outcome.case.context
    if not outcome.records or not isinstance(owner, str):
        return False
    keys = set(map(context.key, [owner] if context.is_name(owner) else context.isomers(owner)))
    return bool(keys) and not any(own.key in keys for record in outcome.records for own in record.components)


def _why_unused(outcome: Outcome, k: int) -> str:
    case, column = outcome.case, outcome.case.block.columns[k]
    if outcome.aside == CALCULATED:
        return CALCULATED
    if column is None:
        return UNKNOWN if k in case.unknown else "text"
    if column.worded and column.aside and _is_of_a_stranger(outcome, column.component):
        return STRANGER
    if column.aside:
        return f"{column.quantity} is {UNSUPPORTED}" if column.aside == UNSUPPORTED else column.aside
    if column.quantity in BY_PRODUCTS or column.coverage or column.mark:
        return DERIVED
    if column.quantity == "x" and any(record.kind == "lle" for record in outcome.records):
        return "the feed"
    constant = column.quantity in ("T", "P") and len(set(case.cells(k))) == 1
    return "not needed" if constant or column.quantity == "barometer" or not column.numeric else FOREIGN


def _unused(outcome: Outcome) -> dict[int, str]:
    """Why each column that holds anything was not used."""
    case, taken = outcome.case, {own.position for own in outcome.used or outcome.found}
    left = (k for k in range(len(case.block.columns)) if k not in taken)
    return {k: _why_unused(outcome, k) for k in left if not all(map(numbers.is_blank, case.cells(k)))}


def _described(own: Field) -> str:
    column = own.column
    if not column.numeric:
        return f"component {column.component}" if column.component else column.quantity
    if column.coverage:
        words = [
            f"expanded (k = {column.coverage:g})" if column.coverage > 1 else "standard",
            *["relative"] * column.relative,
        ]
        return f"{' '.join(words)} uncertainty of {own.symbol()}"
    if column.dimension == "fraction" and own.meaning() == own.symbol():
        return f"{own.symbol()} (mole fraction)"
    return own.meaning()


def _key(case: Case, k: int) -> str:
    """An option that goes by a column's number overrules one for its header."""
    number = f"#{case.block.places[k]}"
    return number if case.context.told(number) else case.key(k)


def of(outcome: Outcome) -> Account:
    case, used = outcome.case, list(dict.fromkeys(outcome.used or outcome.found))
    fates = {k: f"not used: {why}" for k, why in _unused(outcome).items()}
    fates |= {own.position: _described(own) for own in used if own.position is not None and not own.origin}
    columns = [
        Fate(case.block.headers[k] or case.key(k), fate, _key(case, k)) for k, fate in sorted(fates.items())
    ]
    for own in sorted((own for own in used if own.origin), key=lambda own: (own.column.numeric, own.header)):
        values = some(list(dict.fromkeys(str(cell) for cell in own.cells if cell != "")))
        columns.append(Fate(f"({own.origin})", f"{_described(own)} = {values}"))
    return Account(outcome.rows, columns, first_of_each(outcome.records))


def _tell_of_block(outcome: Outcome, sheet: Sheet) -> None:
    case, (first, last) = outcome.case, outcome.rows
    if outcome.aside:
        said = f"the numbers in {f'row {first}' if first == last else f'rows {first} to {last}'} are not used"
        sure = outcome.aside == CALCULATED and Form.BARE in case.block.facts[0]["role"].form
        (sheet.notes if sure else sheet.warnings).append(f"{said}: {outcome.aside}")
        return
    unused = _unused(outcome)
    names = {k: case.block.headers[k] or case.key(k) for k in unused}
    if unused:
        sheet.notes.append(f"kept but not used: {', '.join(map(repr, names.values()))}")
    for k, why in unused.items():
        if why in (UNKNOWN, FOREIGN, STRANGER) or why.endswith(UNSUPPORTED):
            remedy = f"{column_option(case.key(k), IGNORE)} confirms that"
            if why == UNKNOWN:
                other = f"Otherwise say what they are with {column_option(case.key(k), 'QUANTITY/UNIT')}"
                remedy += f". {as_phase(case, k) or other}"
            sheet.warnings.append(f'the numbers under "{names[k]}" are not used ({why}); {remedy}')
    width = len(case.block.headers)
    if beyond := [row.number for row in case.block.rows if any(map(numbers.is_number, row.cells[width:]))]:
        sheet.warnings.append(f"numbers beyond the last header are not used, in rows {some(beyond, 10)}")


def _tell_of_captions(outcomes: list[Outcome], sheet: Sheet) -> None:
    stated: dict[tuple[str, str], list[str]] = defaultdict(list)
    for own in (own for outcome in outcomes for own in outcome.used):
        if own.origin == CAPTIONS and own.column.numeric:
            stated[own.header, own.unit.name] += map(str, own.cells)
    for (name, unit), cells in stated.items():
        sheet.notes.append(
            f"{name} = {some(list(dict.fromkeys(cells)), 12)} {unit}".strip() + " taken from the captions"
        )


def _tell_of_rows(layout: Layout, outcomes: list[Outcome], sheet: Sheet) -> None:
    scopes = {id(facts): facts for outcome in outcomes for facts in outcome.case.block.facts}
    heeded = {fact.row for facts in scopes.values() for fact in facts.values()}
    passed = [line for line in layout.remarks if line.number not in heeded]
    unread = {line.number for line in layout.orphans}
    for line in passed:
        # Between blanks, any sentence may have a cell that is a number.
        if line.number > outcomes[0].rows[0] and not (sheet.spaced or is_summary(line) or is_comment(line)):
            unread |= {line.number} if any(map(numbers.is_number, line.cells)) else set()
    if unread:
        said = f"numbers under no header that is understood are not used, in {plural(len(unread), 'row')}"
        sheet.warnings.append(f"{said}: {some(sorted(unread), 10)}")
    if others := sorted({line.number for line in passed} - unread):
        sheet.notes.append(f"{plural(len(others), 'row')} of text passed over: {some(others, 10)}")


def tell(sheet: Sheet, layout: Layout, outcomes: list[Outcome]) -> None:
    """Add to the sheet's notes and warnings."""
    for outcome in outcomes:
        _tell_of_block(outcome, sheet)
    _tell_of_captions(outcomes, sheet)
    _tell_of_rows(layout, outcomes, sheet)
