"""The values of one PureOrMixtureData block, in SI units and mole fractions."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from curation.chemistry.composition import molar_mass, mole_fractions
from curation.chemistry.compounds import Compounds
from curation.chemistry.identity import Identity
from curation.chemistry.units import tidy
from curation.kinds import KINDS, VARIABLES
from curation.readers.fields import MARKERS
from curation.readers.sheet import Record
from curation.readers.thermoml.document import Catalogue, references, text
from regress.common import ATMOSPHERE

# ThermoML's name: our name, and the factor to SI
SCALARS = {
    "Temperature, K": ("T", 1.0),
    "Boiling temperature at pressure P, K": ("T", 1.0),
    "Normal boiling temperature, K": ("T", 1.0),
    "Pressure, kPa": ("P", 1e3),
    "Vapor or sublimation pressure, kPa": ("P", 1e3),
    **{v.thermoml[0]: (name, v.thermoml[1]) for name, v in VARIABLES.items() if v.thermoml},
}
# For each way to state a composition: whether it counts moles or mass, and whether it is a ratio to the solvent
COMPOSITIONS = {
    "Mole fraction": ("mole", False),
    "Mass fraction": ("mass", False),
    "Molality, mol/kg": ("molality", True),
    "Amount ratio of solute to solvent": ("mole", True),
    "Mass ratio of solute to solvent": ("mass", True),
}
SOLVENT = "Solvent: "
# Where each element that defines a quantity has its compound, its name and its phase
PATHS = {
    "Variable": ("VariableID", "VariableType/*", "VarPhaseID/eVarPhase"),
    "Constraint": ("ConstraintID", "ConstraintType/*", "ConstraintPhaseID/eConstraintPhase"),
    "Property": ("Property-MethodID", ".//ePropName", "PropPhaseID/ePropPhase"),
}


class Unsupported(Exception):
    """Why a value is not read."""


@dataclass(frozen=True)
class Quantity:
    name: str
    phase: str
    component: int | None


Stated = tuple[Quantity, float | None, float | None]
"""With its value and its uncertainty."""


def _number(element: Element | None, path: str) -> float | None:
    try:
        value = float(text(element, path))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def _uncertainty(element: Element) -> float | None:
    """A standard one; an expanded one is taken at k = 2, as ThermoML's 95 % level means."""
    for name in ("nCombStdUncertValue", "nCombExpandUncertValue", "nStdUncertValue", "nExpandUncertValue"):
        if value := _number(element, f"*/{name}"):
            return abs(value) / (2 if "Expand" in name else 1)
    return None


class Block:
    def __init__(self, element: Element, known: Catalogue, compounds: Compounds) -> None:
        self.element, self.known, self.compounds = element, known, compounds
        self.members = [self._compound(entry) for entry in element.findall("Component")]
        self.components = tuple(member for member in self.members if member)
        self.phases = {text(phase) for phase in element.findall("PhaseID/ePhase")}
        self.properties = {text(entry, "nPropNumber"): entry for entry in element.findall("Property")}
        self.variables = {text(v, "nVarNumber"): self._quantity(v) for v in element.findall("Variable")}
        self.constraints = [
            (self._quantity(entry), _number(entry, "nConstraintValue"), _uncertainty(entry))
            for entry in element.findall("Constraint")
        ]

    def _compound(self, element: Element | None) -> Identity | None:
        return next((self.known[key] for key in references(element) if key in self.known), None)

    def _quantity(self, entry: Element) -> Quantity:
        head, name, phase = PATHS[entry.tag]
        compound = self._compound(entry.find(head))
        index = self.members.index(compound) if compound and compound in self.members else None
        return Quantity(text(entry.find(head), name), text(entry, phase), index)

    def values(self) -> Iterator[Record | str]:
        """For each property value: its record, or what it is and why it is not read."""
        for row in self.element.findall("NumValues"):
            conditions = list(self.constraints)
            for value in row.findall("VariableValue"):
                quantity = self.variables.get(text(value, "nVarNumber"), Quantity("?", "", None))
                conditions.append((quantity, _number(value, "nVarValue"), _uncertainty(value)))
            for value in row.findall("PropertyValue"):
                entry = self.properties.get(text(value, "nPropNumber"), Element("Property"))
                quantity = self._quantity(entry)
                try:
                    kind = self._kind(quantity, entry)
                    if value.find("nPropValue") is None:
                        raise Unsupported("a limit, not a value")
                    stated = [(quantity, _number(value, "nPropValue"), _uncertainty(value)), *conditions]
                    yield self._record(int(row.get("line", 0)), kind, stated)
                except (Unsupported, ValueError, ArithmeticError) as cause:
                    yield (quantity.name or "an undefined property") + (f" ({cause})" if str(cause) else "")

    def _kind(self, quantity: Quantity, entry: Element) -> str:
        if quantity.name not in SCALARS and quantity.name not in COMPOSITIONS:
            raise Unsupported
        name, count = SCALARS[quantity.name][0] if quantity.name in SCALARS else "x", len(self.members)
        if len(set(self.components)) < count or not count:
            raise Unsupported("of a compound that the record does not define, or defines twice")
        if not text(entry, "ePresentation").startswith("Direct value"):
            raise Unsupported("relative to a reference")
        phases = self.phases | {quantity.phase}
        if name in ("T", "P", "x", "hvap"):
            fits = self.phases == {"Liquid", "Gas"}
        else:
            liquid = quantity.phase == "Liquid" and phases <= {"Liquid", "Gas"}
            fits = liquid or (name == "cp" and phases == {"Ideal gas"})
        if not fits:
            raise Unsupported(f"phases: {', '.join(sorted(phases - {''})).lower()}")
        kinds = {1: "vapor_pressure", 2: "vle", 3: "ternary_vle"}
        if name in MARKERS:
            kinds = dict.fromkeys(KINDS[MARKERS[name]].components, MARKERS[name])
        if count not in kinds:
            raise Unsupported(f"{count} components")
        standard = entry.find("eStandardState")
        if name == "gamma_inf" and standard is not None and not text(standard).startswith("Pure"):
            raise Unsupported("another standard state")
        return kinds[count]

    def _record(self, line: int, kind: str, stated: list[Stated]) -> Record:
        own = stated[0][0]
        phase = "" if "" in KINDS[kind].phases else own.phase.lower()
        record = Record(line, kind, self.components, {}, phase=phase, phase_stated=True)
        record.properties.append(own.name)
        shares: dict[str, list[tuple[Quantity, float]]] = {"x": [], "y": []}
        for quantity, value, error in stated:
            if quantity.name not in SCALARS and quantity.name.removeprefix(SOLVENT) not in COMPOSITIONS:
                raise Unsupported(f"given against {quantity.name}")
            if value is None:
                record.faults.append(f'"{quantity.name}" is not a number')
                continue
            name, factor = SCALARS.get(quantity.name, ("y" if quantity.phase == "Gas" else "x", 1.0))
            if name in shares:
                shares[name].append((quantity, value))
            else:
                record.values[name] = tidy(value * factor)
            if error and (name not in shares or quantity.name == "Mole fraction"):
                record.values[f"u_{name}"] = tidy(error * factor)
        if own.name.startswith("Normal boiling"):
            record.values["P"] = ATMOSPHERE
        for symbol, given in shares.items() if len(self.components) > 1 else ():
            record.values |= {f"{symbol}{k + 1}": value for k, value in self._fractions(given).items()}
        if kind == "gamma_inf" and record.values.get(f"x{(own.component or 0) + 1}") != 0:
            raise Unsupported("at finite concentration")
        return record

    def _fractions(self, given: list[tuple[Quantity, float]]) -> dict[int, float]:
        if not given:
            return {}
        if any(quantity.component is None for quantity, _ in given):
            raise Unsupported("a composition of no component")
        stated = {(quantity.name, quantity.component or 0): value for quantity, value in given}
        names = {name for name, _ in stated}
        if names in ({"Mole fraction"}, {"Mass fraction"}):
            fractions = {k: value for (_, k), value in stated.items()}
            found = mole_fractions(fractions, COMPOSITIONS[names.pop()][0], self.components, self.compounds)
            if not found:
                raise Unsupported("an incomplete composition by mass")
            return found
        solutes = [(name, k, value) for (name, k), value in stated.items() if not name.startswith(SOLVENT)]
        if len(solutes) != 1 or len(stated) != len(self.components) - 1:
            raise Unsupported(f"a composition as {' and '.join(sorted(names))}")
        mixed = {key: value for key, value in stated.items() if key[0].startswith(SOLVENT)}
        return self._in_solvent(*solutes[0], mixed)

    def _in_solvent(
        self, name: str, solute: int, value: float, mixed: dict[tuple[str, int], float]
    ) -> dict[int, float]:
        """One solute in a solvent that is the other component, or a stated mixture of the other two."""
        others = [k for k in range(len(self.components)) if k != solute]
        solvent = {others[0]: 1.0}
        for (how, k), share in mixed.items():
            basis, ratio = COMPOSITIONS[how.removeprefix(SOLVENT)]
            if ratio or k == solute:
                raise Unsupported(f"a composition as {how}")
            pair = [self.components[i] for i in others]
            found = mole_fractions({others.index(k): share}, basis, pair, self.compounds)
            solvent = {others[i]: fraction for i, fraction in found.items()}
        basis, ratio = COMPOSITIONS[name]
        amount, rest = value, 1.0 if ratio else 1 - value
        if basis != "mole":
            rest /= sum(x * molar_mass(self.components[k], self.compounds) for k, x in solvent.items())
        if basis == "mass":
            amount /= molar_mass(self.components[solute], self.compounds)
        moles = {solute: amount} | {k: rest * share for k, share in solvent.items()}
        return {k: round(n / (amount + rest), 12) for k, n in moles.items()}
