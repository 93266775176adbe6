"""Which of a block's fields one kind of data uses, whose they are, and whether they are enough."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from curation.chemistry.identity import Identity, UnsettledName
from curation.kinds import KINDS
from curation.points import MOST_COMPONENTS
from curation.readers import numbers
from curation.readers.layout.context import text_of
from curation.readers.meaning import advice, fractions, naming
from curation.readers.meaning.case import Case, Field
from curation.readers.meaning.naming import OF_A_SOLUTE
from curation.readers.sheet import Cell
from regress.common import ETHANOL, WATER, Array, InputError, plural
from regress.core import COMPOSITIONS, LIQUIDS, numbered

UNNAMED = Identity("?", "?")
OWNED = (*COMPOSITIONS, "partial", "gamma")
"""The quantities that are of one component."""
ENDINGS = {
    "alcohol|alcool|alkohol|álcool": "ol|alcohol",
    "ester": "ate",
}  # of the names that such a word stands for


class Columns:
    """Building one adds to the case's problems whatever keeps the block from being read as this kind."""

    def __init__(self, case: Case, found: list[Field], kind: str) -> None:
        self.case, self.block, self.kind, self.compounds = case, case.block, kind, case.context.compounds
        self.labels = {(f.quantity, f.column.component): f for f in reversed(found) if not f.column.numeric}
        self.naming = [field for field in self.labels.values() if field.column.identifies]
        self.count = naming.count(found)
        self.known: dict[tuple[Cell, ...], tuple[Identity, ...]] = {}
        taken_in = {*KINDS[kind].reads, *(variable.name for variable in KINDS[kind].variables), kind}
        taken_in |= {"x"} if "x_I" in taken_in else set()
        used = [field for field in found if field.column.numeric and field.quantity in taken_in]
        # A bare "t" beside "T/K" is something else, such as a time.
        with_unit = {f.quantity for f in used if f.column.unit and not f.column.coverage}
        used = [f for f in used if f.column.unit or f.column.coverage or f.quantity not in with_unit]
        if gauge := next(
            (field for field in used if field.unit.basis == "gauge" and not field.column.coverage), None
        ):
            used += (barometers := [field for field in found if field.quantity == "barometer"][:1])
            if not barometers:
                remedy = "give the atmospheric pressure in a column \"barometer/kPa\", or with --set 'barometer=VALUE kPa'"
                case.about(gauge.header, f"a gauge pressure needs the barometer's reading; {remedy}")
        named = self._check_components(used)
        self.numeric = [field for field in used if not named or self._owner_is_known(field)]
        members = (
            list(map(self.compounds.properties, self.components(0))) if named and self._lacks_units() else []
        )
        advice.on_units(case, self.numeric, members, kind in ("vle", "vapor_pressure") or "_vle" in kind)
        self._check_columns(self.count if named else self._least(used))
        self.decimal = self._decimal()
        fractions.check(case, self._fractions_read(), self.count)

    def _fractions_read(self) -> dict[Field, list[float]]:
        """The numbers in each column of compositions. A row with too many cells may be shifted, and is left out."""
        width = len(self.block.headers)
        regular = [k for k, row in enumerate(self.block.rows) if not any(row.cells[width:])]
        own = (
            f for f in self.numeric if f.quantity in COMPOSITIONS and f.column.unit and not f.column.coverage
        )
        read = {f: self.all_numbers(f)[regular] for f in own if f.position is not None}
        return {f: values[~np.isnan(values)].tolist() for f, values in read.items()}

    def _lacks_units(self) -> bool:
        return any(
            (not f.column.unit and not f.column.coverage) or f.column.scale.power for f in self.numeric
        )

    def _least(self, used: list[Field]) -> int:
        """A table that numbers two components may be of three, with the last by difference."""
        owners = [f.column.component for f in used if f.quantity in COMPOSITIONS and not f.column.coverage]
        fewest = (
            2
            if owners and self.kind == "density"
            else 1
            if self.kind == "dilute"
            else min(KINDS[self.kind].components)
        )
        return max([fewest, *(owner for owner in owners if isinstance(owner, int) and self.kind != "dilute")])

    def _check_components(self, used: list[Field]) -> bool:
        allowed = (1, 3) if self.kind == "dilute" else KINDS[self.kind].components
        named, least = {field.column.component for field in self.naming}, self._least(used)
        kind = re.sub(r"v?l?le$", lambda word: word[0].upper(), self.kind.replace("_", " "))
        tenth = any(re.fullmatch(r"component[ _]?10", header.lower()) for header in self.block.headers)
        varied = any(f.quantity == "x" and len(set(f.cells)) > 1 for f in used if not f.column.coverage)
        if tenth or self.count > max(allowed):
            most = MOST_COMPONENTS if tenth else max(allowed)
            problem = f"{kind} data can have at most {plural(most, 'component')}, and more are named; leave these out"
        elif len(named) < self.count:
            lacking = next(k for k in range(1, self.count) if k not in named)
            in_columns = any(field.position is not None for field in self.naming)
            option = (
                f"--set 'component_{lacking}=NAME'"
                if in_columns
                else f"--components {' '.join('ABCDEFGHI'[: self.count])}"
            )
            problem = f"component {lacking} has no name; add a column component_{lacking}, or pass {option}"
        elif self.count not in allowed or (self.kind == "density" and self.count == 1 and varied):
            need = f"these look like {kind} data, which need {plural(least, 'component')}"
            need += (
                " or more"
                if least == 2
                and any(f.column.component == 2 for f in used)
                and 3 in allowed + (3,) * (self.kind == "vle")
                else ""
            )
            given = f"{len(named) or 'none'} {'are' if len(named) > 1 else 'is'} named"
            wanted = " ".join("ABCDEFGHI"[:least]) if least > 1 else "NAME"
            columns = (
                f"columns component_1 {'and' if least == 2 else 'to'} component_{least}"
                if least > 1
                else 'a column "compound"'
            )
            remedy = f"Add {columns}, or pass --components {wanted}" + " (the solute first)" * (
                self.kind in OF_A_SOLUTE
            )
            if any(field.position is not None for field in self.naming):
                other = "solvent" if self.kind in OF_A_SOLUTE else f"component_{self.count + 1}"
                remedy = f"Add a column {other}, or pass --set '{other}=NAME'"
            problem = f"{need}, and {given}. {remedy}"
        else:
            try:
                return bool(self.components(0))
            except InputError as error:
                problem = str(error)
        self.case.problems.append(problem)
        return False

    def components(self, k: int) -> tuple[Identity, ...]:
        cells = tuple([field.cells[k] for field in self.naming])
        if cells not in self.known:
            try:
                found = [self._identify(k, component) for component in range(1, self.count + 1)]
            except InputError as error:
                if isinstance(error, UnsettledName):
                    self.case.sheet.unsettled[error.name] = error.candidates
                raise InputError(f"row {self.block.rows[k].number}: {error}") from None
            if self.kind == "dilute":
                if [component.cas for component in found[1:]] not in ([], [ETHANOL, WATER]):
                    raise InputError("volatilities at high dilution must be in ethanol (2) + water (3)")
                found[1:] = [self.compounds.identify("ethanol"), self.compounds.identify("water")]
            self.known[cells] = tuple(found)
        return self.known[cells]

    def _identify(self, k: int, component: int) -> Identity:
        name, structure = self.text("name", k, component), self.text("structure", k, component)
        return self.compounds.identify(name, structure) if name or structure else UNNAMED

    def text(self, quantity: str, k: int, component: int = 0) -> str:
        field = self.labels.get((quantity, component))
        if field is None or numbers.is_blank(field.cells[k]):
            return ""
        prefix = "SMILES=" if field.header.lower().startswith("smiles") else ""
        return prefix + text_of(field.cells[k])

    def index(self, field: Field, components: tuple[Identity, ...]) -> int | None:
        """Which component a column belongs to, counted from 0."""
        owner = field.column.component
        if not owner and field.column.solvent:
            return int(len(components) == 2 and self._position(field.column.solvent, components) == 0)
        if isinstance(owner, str):
            return self._position(owner, components)
        if self.kind == "dilute":
            return 1 if field.header.lower().strip() == "x" else owner - 1
        return max(owner - 1, 0) if owner <= len(components) else None

    def _position(self, name: str, components: tuple[Identity, ...]) -> int | None:
        written = [component.given.lower() for component in components]
        if name.lower() in written:
            return written.index(name.lower())
        for word, ending in ENDINGS.items():
            if re.fullmatch(word, name.lower()):
                fitting = [k for k, own in enumerate(components) if re.search(f"(?:{ending})o?$", own.name)]
                return fitting[0] if len(fitting) == 1 else None
        with suppress(InputError):
            identity = self.compounds.identify("ethanol" if name.lower() == "et" else name)
            return components.index(identity) if identity in components else None
        return self._isomer(name, components)

    def _isomer(self, name: str, components: tuple[Identity, ...]) -> int | None:
        """The component that a name without its locant means, if no other can be an isomer of it."""
        context, formulas = self.case.context, [component.formula for component in components]
        keys = set(map(context.key, context.isomers(name)))
        fitting = (
            k for k, own in enumerate(components) if own.key in keys and formulas.count(own.formula) == 1
        )
        return next(fitting, None) if all(formulas) else None

    def _owner_is_known(self, field: Field) -> bool:
        if field.quantity not in OWNED or field.column.coverage:
            return True
        if self.kind == "dilute":
            return self.index(field, self.components(0)) == 1
        known = any(self.index(field, self.components(k)) is not None for k in range(len(self.block.rows)))
        if not field.column.component and field.column.solvent:  # for advice
            field.column = replace(field.column, component=1 + (self.index(field, self.components(0)) or 0))
        owner, named = field.column.component, field.column.named
        if not known and isinstance(owner, int) and owner > 1:
            cause = f"only {plural(self.count, 'component')} named"
            self.case.about(field.header, f"{cause}; name them all, in columns or with --components")
        elif named and self._position(named, self.components(0)) != self.index(field, self.components(0)):
            self.case.about(
                field.header,
                f"component {owner} is not {named}; name the components as the table numbers them",
            )
        return known and self.count > 1

    def _check_columns(self, count: int) -> None:
        present = [field.quantity for field in self.numeric if not field.column.coverage]
        if present.count("partial") == count:
            present.append("P")
        needed = list(KINDS[self.kind].needs)
        for liquid in LIQUIDS:
            needed += [liquid] * (count - 1) if liquid in present else []
        if self.kind in ("lle", "vlle") and not {*LIQUIDS} & {*present}:
            needed.append("x_I")
        if self.kind == "azeotrope" and "x" not in present:
            needed += ["y"] * (count - 1)
        elif "x" in KINDS[self.kind].reads:
            needed += ["x"] * (1 if self.kind == "dilute" else count - 1)
        lacking = [
            quantity for quantity in dict.fromkeys(needed) if present.count(quantity) < needed.count(quantity)
        ]
        if 0 < present.count("partial") < count and not any(
            f.quantity == "P" and f.position is not None for f in self.numeric
        ):
            self.case.problems.append(
                "partial pressures are read only if each component has one, or beside a column P"
            )
            lacking = [quantity for quantity in lacking if quantity != "P"]
        if lacking == ["T", "P"] and "y" in present and count == 2 and not self.case.unknown:
            options = "--set 'P=VALUE kPa' for an isobar, or --set 'T=VALUE K' for an isotherm"
            self.case.problems.append(f"x and y are given with neither T nor P; pass {options}")
            lacking = []
        for quantity in lacking:
            self._missing(quantity, count)
        if "" not in KINDS[self.kind].phases and ("phase", 0) not in self.labels:
            cause = "nothing says whether the heat capacities are of the liquid or the ideal gas"
            self.case.problems.append(
                f"{cause}; add a column \"phase\", or pass --set 'phase=PHASE' with one of those"
            )

    def _missing(self, quantity: str, count: int) -> None:
        own = [field for field in self.numeric if field.quantity == quantity and not field.column.coverage]
        if quantity not in COMPOSITIONS or (quantity == "x" and not own):
            symbol = quantity if quantity != "x" else "x_ethanol" if self.kind == "dilute" else "x1"
            advice.on_missing(self.case, quantity, symbol)
            return
        given = {
            self.index(field, self.components(0)) if self.known else field.column.component for field in own
        }
        lacking = numbered(quantity, min(set(range(count)) - given))
        cause = f"a phase of {count} components needs {plural(count - 1, 'fraction')}. Add a column {lacking}"
        self.case.problems.append(f'column "{own[0].header}": {cause}' if own else cause)

    def _decimal(self) -> str:
        if hint := self.case.context.hints.decimal:
            return "." if hint == "point" else ","
        own = [field for field in self.numeric if field.position is not None]
        shown = (
            numbers.decimal_marks(cell for field in own for cell in field.cells) or self.case.decimal_marks
        )
        decimal = "," if shown == {","} else "."
        for field in (field for field in own if not (decimal == "." and field.plain)):
            grouped = any(isinstance(cell, str) and "." in cell and "," in cell for cell in field.cells)
            for row, cell in zip(self.block.rows, field.cells, strict=True):
                if not grouped and numbers.could_be_grouped(cell, decimal):
                    self.case.problems.append(
                        f'row {row.number}, column "{field.header}": in {cell} the mark could be '
                        "a decimal one or group thousands; pass --decimal point or --decimal comma"
                    )
                    return decimal
        return decimal

    def all_numbers(self, field: Field) -> Array:
        """The `number` of each row; NaN where there is none."""
        if self.decimal == "." and field.plain:
            return np.array(field.cells, float)
        return np.array([self.number(field, k) for k in range(len(field.cells))], float)

    def number(self, field: Field, k: int) -> float | None:
        cell = field.cells[k]
        if field.position is None and isinstance(cell, str):
            if numbers.could_be_grouped(cell, ".") and self.decimal == ".":
                raise InputError(f"write {field.header} = {cell} without a comma, which is ambiguous")
            return numbers.to_float(cell, "." if "." in cell else ",")
        value = numbers.to_float(cell, self.decimal)
        if value is None or not numbers.is_percent(cell):
            return value
        # A percent sign in the cell speaks for itself, whatever the header says.
        if field.column.coverage or field.column.dimension == "fraction":
            return value / 100 / field.unit.factor
        return None
