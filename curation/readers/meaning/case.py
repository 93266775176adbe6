"""A block while it is worked out, and the series of values that it gives."""

import math
import re
from dataclasses import dataclass, field, replace
from functools import cached_property

from curation.chemistry.units import PERCENT, Unit
from curation.readers import numbers
from curation.readers.headers import marks, measures
from curation.readers.headers.column import Column
from curation.readers.layout.block import Block
from curation.readers.layout.context import IGNORE, Context, column_option
from curation.readers.sheet import Cell, Sheet
from regress.core import COMPOSITIONS, LIQUIDS, numbered

Remarks = tuple[tuple[int, str], ...]  # lines of text with their numbers
CAPTIONS = "captions"
_SUFFIXES = {marks.BINODAL: "_cloud", marks.AZEOTROPE: "_az", marks.SOLUBILITY: " solubility"}


@dataclass(eq=False)
class Field:
    header: str
    column: Column
    cells: list[Cell]
    position: int | None = None
    """In the block; None for a value that an option or a caption gives."""
    origin: str = ""
    """Where such a value comes from."""
    key: str = ""
    """What --column knows it by: its header, or its number where several have that header."""

    @property
    def quantity(self) -> str:
        return self.column.quantity

    @property
    def unit(self) -> Unit:
        """SI where the header gives none."""
        return self.column.unit or Unit()

    @cached_property
    def plain(self) -> bool:
        return numbers.are_plain(self.cells)

    def rough_values(self, most: int | None = None) -> list[float]:
        """Its first numbers as they are written, before the decimal mark is settled; NaN for any other cell."""
        return [math.nan if value is None else value for value in map(numbers.roughly, self.cells[:most])]

    def symbol(self, quantity: str = "") -> str:
        """Its plain header without a unit, such as `x2_II` or `T_az`; as another quantity if one is given."""
        owner, quantity = self.column.component, quantity or self.quantity
        suffix = _SUFFIXES.get(self.column.mark, "") if quantity not in LIQUIDS else ""
        if isinstance(owner, str):
            return (
                f"{quantity[0]}_{owner}{quantity[1:]}{suffix}"
                if quantity in COMPOSITIONS
                else f"{quantity} {owner}"
            )
        if quantity == "gamma_inf":
            return "gamma2_inf" if owner == 2 else quantity
        owner = owner or int(quantity in COMPOSITIONS)
        return (
            numbered("p" if quantity == "partial" else quantity, owner - 1) if owner else quantity
        ) + suffix

    def meaning(self, quantity: str = "") -> str:
        """A header that reads as this column, or as the same numbers of another quantity."""
        return (
            "-" * (self.unit.factor < 0)
            + self.symbol(quantity)
            + (spelt(self.column.dimension, self.column.unit) if self.column.unit else "/UNIT")
        )

    def option(self, quantity: str) -> str:
        """What to type to have this column read as another quantity, or ignored."""
        return column_option(
            self.key or self.header, IGNORE if quantity == IGNORE else self.meaning(quantity)
        )


def spelt(dimension: str, unit: Unit) -> str:
    """What follows a symbol in a header with this unit, its scale and its basis."""
    if dimension == "fraction" and unit.basis in ("mole", "mass", "volume"):
        name = measures.fraction(unit.factor, unit.basis).name
        return f"/{name}" if unit.factor == PERCENT else f" ({name})" * (unit != Unit())
    base = measures.split(dimension, unit.name)[1] or Unit()
    unit = replace(unit, factor=abs(unit.factor))
    scale = "" if abs(unit.factor / base.factor - 1) < 1e-9 else f"{unit.factor / base.factor:.0e} "
    name = f"{scale}{unit.name or (unit.basis if unit.basis != 'mole' else '')}".strip()
    return f"/({name})" if re.search("[ /]", name) else f"/{name}" * bool(name)


@dataclass
class Case:
    """One block while it is worked out."""

    sheet: Sheet
    block: Block
    context: Context
    remarks: Remarks
    """Every line of text on the sheet."""
    decimal_marks: set[str]
    """Those that the sheet's numbers show."""
    problems: list[str] = field(default_factory=list)
    """What keeps it from being read. Each is collected, so that one message can name them all."""

    def cells(self, k: int) -> list[Cell]:
        return [row.cells[k] if k < len(row.cells) else "" for row in self.block.rows]

    def key(self, k: int) -> str:
        header = self.block.headers[k]
        return header if header and self.block.headers.count(header) == 1 else f"#{self.block.places[k]}"

    def told(self, k: int) -> str | None:
        return self.context.told(f"#{self.block.places[k]}") or self.context.told(self.block.headers[k])

    @cached_property
    def unknown(self) -> list[int]:
        """The columns of numbers whose headers are not understood. A count of the rows is none."""
        found = []
        for k, column in enumerate(self.block.columns):
            cells = (
                [cell for cell in self.cells(k)[:200] if not numbers.is_blank(cell)] if column is None else []
            )
            values = [numbers.roughly(cell) for cell in cells]
            counts = (
                len(values) > 1
                and values == [(values[0] or 0) + n for n in range(len(values))]
                and values[0] in (0, 1)
            )
            if 2 * sum(value is not None for value in values) > len(values) and not counts:
                found.append(k)
        return found

    def said_of(self, header: str) -> str:
        return next((said for said in self.problems if f'column "{header}"' in said), "")

    def about(self, header: str, problem: str) -> None:
        self.problems.append(f'column "{header}": {problem}')
