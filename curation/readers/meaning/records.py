"""From a block's rows to records in SI units."""

import math
from dataclasses import replace

from curation.chemistry import composition, dissolved
from curation.chemistry.identity import Identity
from curation.chemistry.units import PERCENT, Unit, plain, tidy
from curation.kinds import KINDS, UNCERTAINTIES, VARIABLES
from curation.readers import numbers
from curation.readers.headers import measures, words
from curation.readers.headers.scales import Scale
from curation.readers.layout.context import IGNORE, text_of
from curation.readers.layout.unfolding import slot
from curation.readers.meaning import by_columns
from curation.readers.meaning.case import Field
from curation.readers.meaning.columns import OWNED, UNNAMED, Columns
from curation.readers.meaning.liquids import rows
from curation.readers.meaning.naming import OF_A_SOLUTE
from curation.readers.sheet import Cell, Record
from regress.common import InputError
from regress.core import COMPOSITIONS, LIQUIDS, numbered

Units = dict[str, Unit]  # by quantity, as its first column has it
Parts = dict[str, dict[int, float]]  # by quantity and component
PHASES = dict.fromkeys(("liquid", "l", "liq", "saturated liquid"), "liquid")
PHASES |= dict.fromkeys(("ideal gas", "ideal-gas", "ideal_gas", "ig", "gas"), "ideal gas")
LOGARITHMS = {"ln": math.e, "lg": 10.0}


class Records(Columns):
    def all(self) -> list[Record]:
        taken = {field.position for field in (*self.numeric, *self.labels.values())}
        self.extra = [k for k in range(len(self.block.headers)) if k not in taken]
        self.labelled: dict[tuple[Cell, ...], tuple[tuple[Identity, ...], str, str, bool]] = {}
        labels = [field.cells for field in self.labels.values()] or [[""] * len(self.block.rows)]
        rows = zip(zip(*labels, strict=True), by_columns.values_of(self), strict=True)
        return [self._record(k, *row) for k, row in enumerate(rows)]

    def _labels(self, k: int) -> tuple[tuple[Identity, ...], str, str, bool]:
        """A row's components, source and phase, and whether it vouches for that."""
        text = plain(self.text("phase", k)).lower() if "phase" in KINDS[self.kind].reads else ""
        phase = text and (PHASES.get(text) or PHASES.get(words.english(text), text))
        return self.components(k), plain(self.text("source", k)), phase, text not in ("", "gas")

    def _record(self, k: int, labels: tuple[Cell, ...], values: dict[str, float] | None) -> Record:
        """`values` are the row's, if they are known already."""
        row, names = self.block.rows[k], self.block.headers
        if labels not in self.labelled:
            self.labelled[labels] = self._labels(k)
        components, source, phase, stated = self.labelled[labels]
        point = Record(row.number, self.kind, components, {}, source, phase, stated)
        beyond = row.cells[len(names) :]
        for c in (*self.extra, *range(len(names), len(row.cells))) if beyond else self.extra:
            if c < len(row.cells) and row.cells[c] != "":
                name = names[c] if c < len(names) and names[c] else f"column {c + row.offset + 1}"
                point.extra[name] = text_of(row.cells[c])
        if (
            beyond
            and beyond[0] != ""
            and any(isinstance(cell, str) and numbers.is_number(cell) for cell in beyond)
        ):
            point.faults.append(
                f"the row has more cells than the header's {len(names)}, so its columns are unsure"
            )
        elif self.case.sheet.spaced and len(row.cells) != len(names) and not self._is_pure_end(k):
            cause = f"the row has {len(row.cells)} cells between blanks and the header {len(names)}"
            advice = "write - for a missing value, and quote a name that has a space"
            point.faults.append(f"{cause}, so its columns are unsure; {advice}")
        if UNNAMED.key in [own.key for own in point.components]:
            point.faults.append("a component's name is missing")
        if values and not point.faults:
            point.values = values
            return point
        try:
            self._read_values(point, k)
        except dissolved.NotConvertible as error:
            point.faults.append(str(error))
        except InputError as error:
            raise InputError(f"row {row.number}: {error}") from None
        skipped = bool(point.faults) or (self.kind == "henry" and not point.values.get("T", 0) > 0)
        point.raw = skipped and any(
            own.unit.basis not in ("mole", "gauge", *LOGARITHMS) for own in self.numeric
        )
        return point

    def _is_pure_end(self, k: int) -> bool:
        """Whether a short row shows by x = y = 0 or 1 that it lacks only cells after those that are read."""
        ends = {
            self.number(field, k)
            for field in self.numeric
            if field.quantity in ("x", "y") and not field.column.coverage
        }
        last = max(self.numeric, key=lambda field: field.position or 0)
        return self.kind == "vle" and last.quantity == "y" and (ends == {0} or ends == {1 / last.unit.factor})

    def _read_values(self, point: Record, k: int) -> None:
        values = point.values
        parts: Parts = {symbol: {} for symbol in OWNED}
        units: Units = {}
        stated: list[tuple[Field, float]] = []
        for field in self.numeric:
            column, cell = field.column, field.cells[k]
            if numbers.is_blank(cell):
                continue
            number = self.number(field, k)
            if number is None:
                point.faults.append(f'"{field.header}" holds {text_of(cell)[:40]!r}, which is not a number')
            elif column.coverage:
                stated.append((field, number))
            # The same quantity on a second basis adds nothing.
            elif (unit := field.unit).basis == units.setdefault(column.quantity, unit).basis:
                value = unit.to_si(number)
                value = LOGARITHMS[unit.basis] ** min(value, 100) if unit.basis in LOGARITHMS else value
                if column.quantity not in parts:
                    self._agree(values.setdefault(column.quantity, value), value, field)
                elif (index := self.index(field, point.components)) is not None:
                    self._agree(parts[column.quantity].setdefault(index, value), value, field)
        barometer = values.pop("barometer", None)
        if "P" in values and units["P"].basis == "gauge":
            point.faults += ["the barometer's reading is missing"] * (barometer is None)
            values["P"] = tidy(values["P"] + (barometer or 0))
        if parts["x"] and any(parts[liquid] for liquid in LIQUIDS):
            feed = [field for field in self.numeric if field.quantity == "x" and not field.column.coverage]
            point.extra |= {field.header: text_of(field.cells[k]) for field in feed if field.cells[k] != ""}
            parts["x"] = {}
            del units["x"]
        slopes = self._compose(point, parts, units)
        if self.kind == "vlle":
            rows.sort_out(point, any(f.quantity == "x" and not f.column.coverage for f in self.numeric))
        elif self.kind == "azeotrope":
            rows.fill_azeotrope(point)
        for name in values.keys() & VARIABLES.keys() & units.keys():
            written, values[name] = values[name], self._stored(point, name, units[name].basis)
            slopes[name] = abs(values[name] / written) if written else self._molar(point, units[name].basis)
        for liquid in (liquid for liquid in LIQUIDS if liquid in units):
            units.setdefault("x", units[liquid])
        for field, number in stated:
            self._uncertainty(point, field, number, units, slopes, numbers.is_percent(field.cells[k]))

    def _agree(self, first: float, second: float, field: Field) -> None:
        if abs(first - second) > 2e-3 * abs(first):
            cause = f'"{field.header}" disagrees with an earlier column for the same quantity'
            slots = [slot(own.column) for own in self.numeric]
            again = [own for k, own in enumerate(self.numeric) if slots[k] and slots[k] in slots[:k]] or [
                field
            ]
            options = " ".join(own.option(IGNORE) for own in again)
            raise InputError(f"{cause}. If the earlier one is the measurement, pass {options}")

    def _molar(self, point: Record, basis: str) -> float:
        """The molar mass where that basis needs it, and else 1."""
        if basis not in ("mass", "amount", "molar volume") or point.faults:
            return 1.0
        masses = [composition.molar_mass(component, self.compounds) for component in point.components]
        return sum(mass * point.values.get(f"x{i + 1}", 1.0) for i, mass in enumerate(masses))

    def _stored(self, point: Record, name: str, basis: str) -> float:
        """A value per mole, a density by mass, or a Henry constant as p/x."""
        value = point.values[name]
        if name == "henry" and not point.faults and point.values.get("T", 0) > 0:
            solvent = point.components[int(point.values["x2"])]
            return tidy(dissolved.henry_in_pa(value, basis, solvent, point.values["T"], self.compounds))
        return tidy((1 / value if basis.endswith(" volume") and value else value) * self._molar(point, basis))

    def _compose(self, point: Record, parts: Parts, units: Units) -> dict[str, float]:
        """Sets the mole fractions. Returns how fast each phase's changes with the fraction that was written."""
        values, partial = point.values, parts.pop("partial")
        slopes: dict[str, float] = {}
        values |= {numbered("gamma", i): gamma for i, gamma in parts.pop("gamma").items()}
        if len(partial) == self.count and (total := sum(partial.values())) > 0 and not parts["y"]:
            values.setdefault("P", tidy(total))
            parts["y"] = {i: pressure / total for i, pressure in partial.items()}
        if self.kind in OF_A_SOLUTE:
            second = any(
                field.quantity == self.kind and field.column.component == 2 for field in self.numeric
            )
            values |= {"x1": float(second), "x2": float(not second)}
        for symbol, given in parts.items():
            if not given:
                continue
            if symbol in LIQUIDS and len(given) < self.count - 1:
                cause = f"liquid {symbol.removeprefix('x_')} has {len(given)} of its {self.count} fractions"
                point.faults.append(f"{cause}; write 0 for a component that was not found in it")
            basis = units[symbol].basis if symbol in units and not point.faults else "mole"
            if self.kind == "dilute":
                x = self._fractions(point, {0: given[1]}, basis, 1)
                values |= {"x_ethanol": x[0], "x1": 0.0, "x2": x[0], "x3": x[1]}
                continue
            x = self._fractions(point, given, basis, 0)
            values |= {numbered(symbol, i): value for i, value in x.items()}
            i, written = next(iter(given.items()))
            if basis != "mole" and written > 0 and written != 1 and i in x:
                slope = abs(x[i] * (1 - x[i]) / written / (1 if "/" in basis else 1 - written))
                slopes[symbol[0]] = max(slope, slopes.get(symbol[0], 0))
        return slopes

    def _fractions(
        self, point: Record, given: dict[int, float], basis: str, skipped: int
    ) -> dict[int, float]:
        components = point.components[skipped:]
        if basis in dissolved.BASES:
            if len(components) > 2 or len(given) > 1:
                raise InputError(
                    "a concentration is converted for one solute in one solvent only; give fractions"
                )
            ((i, amount),) = given.items()
            T = point.values.get("T", math.nan)
            if not T > 0:
                return {}
            given = {
                i: dissolved.mole_fraction(amount, basis, components[i], components[1 - i], T, self.compounds)
            }
        basis = "mass" if basis == measures.EITHER_MASS else "mole" if "/" in basis else basis
        return composition.mole_fractions(given, basis, components, self.compounds)

    def _uncertainty(
        self,
        point: Record,
        field: Field,
        number: float,
        units: Units,
        slopes: dict[str, float],
        percent: bool,
    ) -> None:
        column, values, quantity = field.column, point.values, field.quantity
        index = self.index(field, point.components) or 0 if quantity in OWNED else 0
        measured = numbered(quantity, index) if quantity == "gamma" else quantity
        name = f"u_{measured}"
        if name not in UNCERTAINTIES or quantity not in units or number == 0:
            return
        own, slope = units[quantity], slopes.get(quantity, 1.0)
        unit = column.unit or own
        if (
            column.scale.power and not column.unit
        ):  # 10^4 u(rho), in the unit of rho without any scale of its own
            scales = (
                f.column.scale for f in self.numeric if f.quantity == quantity and not f.column.coverage
            )
            unit = replace(
                own, factor=own.factor / next(scales, Scale()).factor(False) * column.scale.factor(False)
            )
        if percent:
            column, unit = replace(column, relative=True), Unit(field.unit.factor)
        if quantity in COMPOSITIONS:
            # Beside compositions in percent, "%" means points of that percentage.
            relative = column.relative and not unit.factor == own.factor == PERCENT
            phases = ("x", *LIQUIDS) if quantity == "x" else ("y",)
            size = max(values.get(numbered(phase, index), 0.0) for phase in phases)
            scale = unit.factor * size if relative else min(unit.factor, units[quantity].factor) * slope
        elif column.relative or units[quantity].basis == "ln":
            scale = unit.factor * abs(values.get(measured, 0.0))
        elif quantity in VARIABLES and unit.basis != units[quantity].basis:
            scale = unit.factor * self._molar(point, unit.basis) * (unit.basis in ("mole", "mass", "amount"))
        else:
            scale = unit.factor * slope * (unit.basis != "lg")
        if scale:
            error = tidy(number * scale / column.coverage)
            first = values.setdefault(name, error)
            if name == "u_x" and point.kind in ("lle", "vlle"):
                values[name] = max(first, error)  # it must hold for both liquids
