"""Named series of values, from a block's columns and captions and from the options."""

import re
from dataclasses import replace

from curation.chemistry.units import PERCENT, Unit
from curation.kinds import VARIABLES
from curation.readers import headers, numbers
from curation.readers.headers import marks, measures, words
from curation.readers.headers.column import CALCULATED, SATURATED, VALUES, Column
from curation.readers.headers.leftovers import bare
from curation.readers.layout.block import Block
from curation.readers.layout.context import column_option, ignoring, text_of
from curation.readers.layout.facts import STATES, Fact, Form, system_of
from curation.readers.meaning import constants
from curation.readers.meaning.case import CAPTIONS, Case, Field
from regress.core import COMPOSITIONS


def _of_matrix(case: Case, others: list[Column]) -> Column | None:
    """What the cells of a matrix hold, as the user or the nearest caption says."""
    if case.context.told(VALUES):
        return case.context.meaning(VALUES)
    facts = case.block.facts[0]
    taken = {column.quantity for column in others}
    taken |= {fact.columns[0].quantity for key, fact in facts.items() if key in STATES and fact.value}
    named = [
        c for c in (facts["what"].columns if "what" in facts else ()) if c.quantity not in taken or c.mark
    ]
    if not named and len(other := {"T", "P"} - taken) == 1 and (key := f"unit {other.pop()}") in facts:
        named = list(facts[key].columns)
    if len({column.quantity for column in named}) == 1:
        return named[0]
    advice = f"pass {column_option(VALUES, 'QUANTITY/UNIT')}, with a header such as rho/(kg/m3)"
    case.problems.append(f"nothing says which one property the cells of this matrix hold; {advice}")
    return Column(VALUES, aside="of an unknown property")


def _take_units_from_cells(own: Field) -> None:
    """Cells such as `78.3 °C`, if all that have a unit have the header's, or the header has none."""
    if own.plain:
        return
    texts = {cell for cell in set(own.cells) if isinstance(cell, str) and cell[-1:].isalpha()}
    known = {text: found for text in texts if (found := headers.with_unit(text, own.column.dimension))}
    if len(units := {unit for _, unit in known.values()}) == 1 and own.column.unit in (None, *units):
        own.column = replace(own.column, unit=units.pop())
        own.cells = [
            known[cell][0] if isinstance(cell, str) and cell in known else cell for cell in own.cells
        ]


def _owner(case: Case, column: Column) -> Column:
    """A bare x is of component 1, and so is x1, unless the text says whose fraction it is."""
    facts = case.block.facts[0]
    named = {key: facts[key].value for key in ("owner", "solute", "solvent") if key in facts}
    numbered = any(Form.NUMBERED in fact.form for fact in system_of(facts).values())
    owners = {own.component for own in case.block.columns if own and own.dimension == "fraction"}
    if named.get("owner", "").isdigit():
        member = system_of(facts).get(number := int(named["owner"]), Fact(""))
        return replace(column, component=column.component or member.value or number)
    if column.component:
        free = owners == {1} and not numbered and not column.named and named.get("owner")
        return replace(column, component=named["owner"]) if free else column
    if named.get("owner"):
        return replace(column, component=named["owner"])
    if column.mark == marks.SOLUBILITY and not named and "column" in facts and len(system_of(facts)) == 2:
        return replace(column, component=facts["column"].value)
    if column.mark == marks.SOLUBILITY and (named.get("solute") or named.get("solvent")):
        return replace(
            column,
            component=named.get("solute") or 0,
            solvent="" if named.get("solute") else named["solvent"],
        )
    return replace(column, component="ethanol" if column.unit and column.unit.basis == "volume" else 1)


def _complete(own: Field, case: Case) -> None:
    """Add what the captions say of a column: its unit, or whose fraction it is."""
    facts, column = case.block.facts[0], own.column
    stated = facts.get(f"unit {'x' if column.dimension == 'fraction' else column.quantity}")
    if (
        stated
        and not (column.unit or column.coverage or column.scale.power)
        and (unit := stated.columns[0].unit)
    ):
        column = replace(column, unit=unit)
        case.sheet.notes.append(f"the unit {unit.name} is taken from the captions")
    if column.coverage == 2 and "coverage" in facts and not re.search("k ?=", own.header):
        column = replace(column, coverage=float(facts["coverage"].value))
    if column.dimension == "fraction":
        column = _owner(case, column)
    if column.quantity == "gamma" and "what" in facts and facts["what"].columns[0].quantity == "gamma_inf":
        finite = any(other and other.quantity == "x" for other in case.block.columns)
        column = column if finite else replace(column, quantity="gamma_inf")
    own.column = column


def _by_its_unit(case: Case, k: int) -> Column | None:
    """For a header such as `Mean (g/cm3)`, under a caption that names one property and beside no column of it."""
    what = case.block.facts[0].get("what")
    if not what or len(what.columns) > 1 or not what.columns[0].numeric:
        return None
    column = what.columns[0]
    rest, unit = measures.split(column.dimension, words.english(case.block.headers[k]))
    given = any(own and own.quantity == column.quantity and not own.aside for own in case.block.columns)
    return replace(column, unit=unit) if unit and unit.name and not bare(rest) and not given else None


def _from_columns(case: Case) -> list[Field]:
    block, found = case.block, []
    for k, column in enumerate(block.columns):
        key = VALUES if column and column.quantity == VALUES else case.key(k)
        if key == VALUES:
            column = _of_matrix(case, [own for own in block.columns if own and own is not column])
        column = block.columns[k] = column or _by_its_unit(case, k)
        cells = case.cells(k) if column and not column.aside else []
        if column and not all(map(numbers.is_blank, cells)):
            found.append(own := Field(block.headers[k] or f"#{block.places[k]}", column, cells, k, key=key))
            if column.numeric:
                _take_units_from_cells(own)
                _complete(own, case)
    # Words yield to symbols: "Liquid (wt%)" beside "x1" is the same composition again, and so is a pot's temperature.
    plain = {(f.quantity, f.column.mark) for f in found if not _is_worded(f) and not f.column.coverage}
    for own in [f for f in found if _is_worded(f) and (f.quantity, f.column.mark) in plain]:
        block.columns[own.position or 0] = replace(own.column, aside="another column gives it")
        found.remove(own)
    return found


def _is_worded(own: Field) -> bool:
    return (
        own.column.worded
        or own.header.startswith(("Δ", "∆"))
        or (own.quantity in ("T", "P") and own.column.phase in ("liquid", "vapour"))
    )


def _set_other_states_aside(case: Case, found: list[Field]) -> None:
    """A column of boiling points is not the temperature of a property that is said to be at another."""
    facts = case.block.facts[0]
    property_ = any(own.quantity in VARIABLES for own in found) and all(own.quantity != "y" for own in found)
    for own in [own for own in found if own.quantity in ("T", "P") and not own.column.coverage]:
        fact = facts.get(own.quantity)
        if (
            fact
            and fact.value
            and property_
            and (Form.HEADED in fact.form or (own.quantity == "T" and own.column.phase == SATURATED))
        ):
            case.block.columns[own.position or 0] = replace(
                own.column, aside=f"{own.quantity} is stated apart"
            )
            found.remove(own)


def _add_phase(case: Case, found: list[Field]) -> None:
    """Only a heat capacity needs to be told that it is a liquid's. A section of another phase is rejected."""
    fact = case.block.facts[0].get("phase")
    capacity = next((own.column for own in found if own.quantity == "cp" and not own.column.coverage), None)
    phase = (capacity.phase or (fact.value if fact else "")) if capacity else ""
    if fact and not capacity and fact.value != "liquid" and Form.BARE in fact.form:
        phase = fact.value
    if phase and all(own.quantity != "phase" for own in found):
        found.append(Field("phase", Column("phase"), [phase] * len(case.block.rows), origin=CAPTIONS))


def _add_errors(case: Case, found: list[Field]) -> None:
    """What follows a ± sign, in a header or a cell. It comes last, so that any other uncertainty wins."""
    for own in [
        own for own in found if own.column.numeric and not own.column.coverage and own.position is not None
    ]:
        column, errors = (
            replace(own.column, coverage=1, unit=None),
            [] if own.plain else list(map(numbers.inline_error, own.cells)),
        )
        if any(errors):
            found.append(
                Field(f"± in {own.header}", column, [error or "" for error in errors], own.position, "±")
            )
        elif error := own.column.error.lstrip("±+/- "):
            if error.endswith("%") and own.unit.factor != PERCENT:
                column = replace(column, unit=Unit(PERCENT), relative=True)
            found.append(
                Field(f"± in {own.header}", column, [error.rstrip("% ")] * len(own.cells), None, "±")
            )
        elif "" in errors:
            case.sheet.notes.append(
                f'the digits in brackets in "{own.header}" are not used: give them a u_ column'
            )
    if any(own.origin == "±" for own in found):
        case.sheet.notes.append(
            "what follows ± is taken as a standard uncertainty, unless a u_ or U_ column gives one"
        )


def _apply_basis(case: Case, found: list[Field]) -> None:
    """A column may say whether the compositions are by mole or by mass."""
    for other in (own for own in found if own.quantity == "basis"):
        named = {
            measures.split("fraction", words.english(text))[1] for text in map(text_of, set(other.cells))
        }
        if len(named) > 1 or not (unit := named.pop()):
            case.about(other.header, 'every row must say "molar", or every row "mass"')
            continue
        for own in (own for own in found if own.quantity in COMPOSITIONS and not own.column.coverage):
            own.column = replace(own.column, unit=replace(own.unit, basis=unit.basis, name=unit.name))


def _doubt_the_values(case: Case, found: list[Field]) -> None:
    """A factor or a sign counts only in a header, where it is clear which column it is of."""
    fact = case.block.facts[0].get("transformed")
    given = sum(bool(own.column.scale.power) or own.unit.factor < 0 for own in found)
    if fact and given < max(len(re.findall(r"\b(?:by|par|mit|por|per) 10", fact.value)), 1):
        remedy = "give each such column's factor or sign with --column, as in 10^4 x1!, 10^1 P/kPa! or -hE/(J/mol)!"
        way_out = f"If it is of no column that is read, pass {ignoring(fact.row)}"
        case.problems.append(f'row {fact.row}: it says "{fact.value}"; {remedy}. {way_out}')
    for own in (
        own for own in found if own.quantity == "henry" and re.search(r"[(\[] ?[×x*] ?10", own.header)
    ):
        case.sheet.doubts.append(
            f'"{own.header}" is read as {own.meaning()}, though some authors mean the inverse factor'
        )


def collect(case: Case) -> list[Field]:
    """The block's known columns, and what options and captions add to them."""
    if unclear := case.block.facts[0].get("unclear"):
        case.problems.append(unclear.value)
    found = _from_columns(case)
    _set_other_states_aside(case, found)
    constants.add(case, found)
    _doubt_the_values(case, found)
    _add_phase(case, found)
    _apply_basis(case, found)
    _add_errors(case, found)
    return found


def is_calculated(block: Block) -> bool:
    return "role" in block.facts[0] and block.facts[0]["role"].value == CALCULATED
