"""A table's columns as named series of values, and the kind of measurement that they make."""

from dataclasses import dataclass, replace
from itertools import pairwise

from curation.chemistry import units
from curation.kinds import KINDS
from curation.readers import captions, headers, numbers
from curation.readers.headers import Column
from curation.readers.layout import Table, text_of
from curation.readers.sheet import Cell, Hints
from regress.core.common import InputError

# The column that marks each kind of measurement other than VLE and vapour pressure.
MARKERS = {kind.variables[0].name: kind.name for kind in KINDS.values() if len(kind.variables) == 1}


@dataclass
class Field:
    header: str
    column: Column
    cells: list[Cell]
    position: int | None = None
    """In the table; None for a value that an option or a caption gives."""


def split_constant(name: str, text: str) -> tuple[Column, str]:
    """The meaning and the value of `--set NAME=TEXT`."""
    column = headers.parse(name)
    if column and not column.numeric:
        return column, text.strip()
    cuts = [cut for cut in range(len(text), 0, -1) if numbers.is_number(text[:cut])]
    if column and cuts:
        column = headers.parse(f"{name} {text[cuts[0] :]}")
        if column and column.unit:
            return column, text[: cuts[0]].strip()
    raise InputError(
        f"--set '{name}={text}': not a known quantity with a number and a unit; write it like 'P=760 mmHg', "
        "'T=25 degC' or 'phase=liquid'"
    )


def _fill_down(field: Field, table: Table, place: str, notes: list[str]) -> None:
    """Carry down a name, a pressure or a temperature that only the first row of each block gives."""
    given = [not numbers.is_blank(cell) for cell in field.cells]
    if not given[0] or given.count(False) < 2:
        return
    if field.column.numeric:
        sparse = field.column.quantity in ("T", "P") and not any(a and b for a, b in pairwise(given))
    else:
        sparse = 2 * sum(given) <= len(given)
    if sparse:
        for k in range(1, len(given)):
            number, text = table.rows[k].captions[-1] if table.rows[k].captions else (0, "")
            if not given[k] and number > table.rows[k - 1].number and not text.startswith("#"):
                raise InputError(
                    f"{place}, row {number}: {text[:60]!r} may start a new block, and the row below it leaves "
                    f'"{field.header}" blank; fill that cell'
                )
            field.cells[k] = field.cells[k] if given[k] else field.cells[k - 1]
        notes.append(f'"{field.header}" carried down into {given.count(False)} blank cells')


def _between(table: Table) -> list[tuple[int, str]]:
    """The rows of text between rows of data."""
    return sorted(
        {
            caption
            for above in {row.captions for row in table.rows}
            for caption in above
            if caption[0] > table.rows[0].number
        }
    )


def _from_captions(table: Table, quantity: str, place: str) -> Field | None:
    """T or P as the nearest caption above each row states it."""
    stated = {
        above: next(
            (found for _, text in reversed(above) if (found := captions.constant(text, quantity))), None
        )
        for above in {row.captions for row in table.rows}
    }
    for number, text in _between(table):
        if captions.mentions(text, quantity) and not captions.constant(text, quantity):
            example = "T = 300 K" if quantity == "T" else "P = 50 kPa"
            raise InputError(
                f"{place}, row {number}: {text[:60]!r} seems to change {quantity}; "
                f"write it like '{example}', or put {quantity} in a column"
            )
    named = {units.squeeze(found[1]): found[1] for found in stated.values() if found}
    if not named:
        return None
    if len(named) > 1 or not all(stated.values()):
        raise InputError(f"{place}: the captions give {quantity} unevenly; put it in a column of its own")
    header = f"{quantity} {next(iter(named.values()))}"
    cells: list[Cell] = [found[0] for row in table.rows if (found := stated[row.captions])]
    return Field(header, headers.parse(header) or Column(quantity), cells)


def _names_from_captions(table: Table, place: str) -> list[tuple[str, ...]]:
    stated = {
        above: next((found for _, text in reversed(above) if (found := captions.components(text))), ())
        for above in {row.captions for row in table.rows}
    }
    titled = len({len(names) for names in stated.values()}) == 1 and all(stated.values())
    for number, text in _between(table):
        if " + " in text and not (titled and captions.components(text)):
            raise InputError(
                f"{place}, row {number}: {text[:60]!r} seems to start another system; "
                "name the components in columns component_1 and component_2, or split the file"
            )
    return [stated[row.captions] for row in table.rows] if titled else []


def collect(table: Table, place: str, hints: Hints, notes: list[str]) -> list[Field]:
    """The table's known columns, and what options and captions add to them."""
    fields = [
        Field(header, column, [row.cells[k] if k < len(row.cells) else "" for row in table.rows], k)
        for k, (header, column) in enumerate(zip(table.headers, table.columns, strict=True))
        if column
    ]
    fields = [field for field in fields if not all(map(numbers.is_blank, field.cells))]
    for field in fields:
        _fill_down(field, table, place, notes)

    def has(column: Column) -> bool:
        key = (column.quantity, column.component, bool(column.coverage))
        return any((f.column.quantity, f.column.component, bool(f.column.coverage)) == key for f in fields)

    stated = {q: None if has(Column(q)) else _from_captions(table, q, place) for q in ("T", "P")}
    for name, text in hints.constants.items():
        column, value = split_constant(name, text)
        caption = None if column.coverage else stated.pop(column.quantity, None)
        if caption and len(set(caption.cells)) > 1:
            raise InputError(
                f"{place}: its sections are at different {name}, so --set '{name}=...' cannot apply"
            )
        if has(column):
            notes.append(f"{name} is taken from the file, not from --set")
        else:
            fields.append(Field(name, column, [value] * len(table.rows)))
    for caption in filter(None, stated.values()):
        shown = ", ".join(dict.fromkeys(map(text_of, caption.cells)))
        notes.append(f"{caption.header.replace(' ', f' = {shown} ', 1)} taken from the captions")
        fields.append(caption)
    in_columns = any(field.column.quantity in ("name", "structure") for field in fields)
    names = [] if in_columns else _names_from_captions(table, place)
    if hints.components and (in_columns or names):
        notes.append("the components are taken from the file, not from --components")
    for k, cells in enumerate(zip(*(names or [hints.components] * len(table.rows)), strict=True), 1):
        if not in_columns:
            fields.append(Field(f"component {k}", Column("name", component=k), list(cells)))
    return fields


def kind_of(fields: list[Field], count: int, place: str) -> str:
    """The kind of measurement, from the columns and the number of components named."""
    present = {field.column.quantity for field in fields if not field.column.coverage}
    by_name = all(isinstance(field.column.component, str) for field in fields if field.column.quantity == "x")
    if present & {"K1", "alpha_ethanol"} and "x" in present and count != 2 and (by_name or count == 1):
        return "dilute"
    marked = [field for field in fields if field.column.quantity in MARKERS and not field.column.coverage]
    if marked and "y" not in present:
        if len({field.column.quantity for field in marked}) > 1:
            raise InputError(
                f'{place}: "{marked[0].header}" and "{marked[-1].header}" are different properties; '
                f"read one at a time, with --column '{marked[-1].header}=ignore'"
            )
        return MARKERS[marked[0].column.quantity]
    if count > 1 or present & {"x", "y"}:
        return "ternary_vle" if count == 3 else "vle"
    return "vapor_pressure"


def require_units(fields: list[Field], place: str) -> None:
    bare = [field for field in fields if field.column.unit is None and not field.column.coverage]
    if not bare:
        return
    field, others = bare[0], " and ".join(f'"{other.header}"' for other in bare[1:])
    values = [value for cell in field.cells if (value := numbers.to_float(cell)) is not None] or [0.0]
    options = units.EXAMPLES[field.column.dimension]
    likely = options[1] if field.column.quantity == "T" and max(values) < 200 else options[0]
    symbol = f"p{field.column.component}" if field.column.quantity == "partial" else field.column.quantity
    raise InputError(
        f'{place}, column "{field.header}": no unit, and values {min(values):g} to {max(values):g} could be '
        f'{" or ".join(options)}. Name it with its unit, such as "{symbol}/{likely}", '
        f"or pass --column '{field.header}={symbol}/{likely}'."
        + (f" The same goes for {others}." if others else "")
    )


def with_basis(field: Field, fields: list[Field], place: str) -> Field:
    """Apply a column that says whether the compositions are by mole or by mass."""
    for other in fields:
        if other.column.quantity == "basis" and field.column.quantity in ("x", "y") and field.column.unit:
            named = {units.find("fraction", text_of(cell)) for cell in other.cells}
            if len(named) > 1 or not (unit := named.pop()):
                raise InputError(
                    f'{place}, column "{other.header}": every row must say "molar", or every row "mass"'
                )
            unit = replace(field.column.unit, basis=unit.basis)
            return replace(field, column=replace(field.column, unit=unit))
    return field
