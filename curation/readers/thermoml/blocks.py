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
from curation.readers.thermoml.document import references, text
from regress.core.common import ATMOSPHERE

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


class Unsupported(Exception):
    """Why a value is not read."""


@dataclass(frozen=True)
class Quantity:
    name: str
    phase: str
    component: int | None


def _number(element: Element | None, path: str) -> float | None:
    try:
        value = float(text(element, path))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def _uncertainty(element: Element) -> float | None:
    """A standard one; an expanded one is taken at k = 2, as ThermoML's 95 % level means."""
    paths = (
        ("nCombStdUncertValue", 1),
        ("nCombExpandUncertValue", 2),
        ("nStdUncertValue", 1),
        ("nExpandUncertValue", 2),
    )
    return next((abs(value) / k for path, k in paths if (value := _number(element, f"*/{path}"))), None)


class Block:
    def __init__(
        self, element: Element, known: dict[tuple[str, str], Identity], compounds: Compounds
    ) -> None:
        self.element, self.known, self.compounds = element, known, compounds
        self.members = [self._compound(entry) for entry in element.findall("Component")]
        self.components = tuple(member for member in self.members if member)
        self.phases = {text(phase) for phase in element.findall("PhaseID/ePhase")}
        self.properties = {text(entry, "nPropNumber"): entry for entry in element.findall("Property")}
        self.variables = {
            text(entry, "nVarNumber"): self._quantity(
                entry, "VariableID", "VariableType/*", "VarPhaseID/eVarPhase"
            )
            for entry in element.findall("Variable")
        }
        self.constraints = [
            (
                self._quantity(
                    entry, "ConstraintID", "ConstraintType/*", "ConstraintPhaseID/eConstraintPhase"
                ),
                _number(entry, "nConstraintValue"),
                _uncertainty(entry),
            )
            for entry in element.findall("Constraint")
        ]

    def _compound(self, element: Element | None) -> Identity | None:
        return next((self.known[key] for key in references(element) if key in self.known), None)

    def _quantity(self, entry: Element, head: str, name: str, phase: str) -> Quantity:
        compound = self._compound(entry.find(head))
        index = self.members.index(compound) if compound and compound in self.members else None
        return Quantity(text(entry.find(head), name), text(entry, phase), index)

    def values(self) -> Iterator[Record | str]:
        """For each property value: its record, or what it is and why it is not read."""
        for row in self.element.findall("NumValues"):
            conditions = self.constraints + [
                (
                    self.variables.get(text(v, "nVarNumber"), Quantity("?", "", None)),
                    _number(v, "nVarValue"),
                    _uncertainty(v),
                )
                for v in row.findall("VariableValue")
            ]
            for value in row.findall("PropertyValue"):
                entry = self.properties.get(text(value, "nPropNumber"), Element("Property"))
                quantity = self._quantity(
                    entry, "Property-MethodID", ".//ePropName", "PropPhaseID/ePropPhase"
                )
                try:
                    kind = self._kind(quantity, entry)
                    if value.find("nPropValue") is None:
                        raise Unsupported("a limit, not a value")
                    stated = [(quantity, _number(value, "nPropValue"), _uncertainty(value)), *conditions]
                    yield self._record(int(row.get("line", 0)), kind, stated)
                except (Unsupported, ValueError, ArithmeticError) as cause:
                    yield (quantity.name or "an undefined property") + (f" ({cause})" if str(cause) else "")

    def _kind(self, quantity: Quantity, entry: Element) -> str:
        name, count = (
            SCALARS.get(quantity.name, ("x" if quantity.name in COMPOSITIONS else "",))[0],
            len(self.members),
        )
        if not name:
            raise Unsupported
        if len(set(self.components)) < count or not count:
            raise Unsupported("of a compound that the record does not define, or defines twice")
        if not text(entry, "ePresentation").startswith("Direct value"):
            raise Unsupported("relative to a reference")
        boiling = self.phases == {"Liquid", "Gas"}
        phases = self.phases | {quantity.phase}
        if name in ("T", "P", "x", "hvap"):
            fits = boiling
        else:
            fits = (quantity.phase == "Liquid" and phases <= {"Liquid", "Gas"}) or (name, phases) == (
                "cp",
                {"Ideal gas"},
            )
        if not fits:
            raise Unsupported(f"phases: {', '.join(sorted(phases - {''})).lower()}")
        kinds = {1: "vapor_pressure", 2: "vle", 3: "ternary_vle"}
        if name in MARKERS:
            kinds = dict.fromkeys(KINDS[MARKERS[name]].components, MARKERS[name])
        if count not in kinds:
            raise Unsupported(f"{count} components")
        if (
            name == "gamma_inf"
            and not text(entry, "eStandardState").startswith("Pure")
            and entry.find("eStandardState") is not None
        ):
            raise Unsupported("another standard state")
        return kinds[count]

    def _record(
        self, line: int, kind: str, stated: list[tuple[Quantity, float | None, float | None]]
    ) -> Record:
        own = stated[0][0]
        phase = "" if "" in KINDS[kind].phases else own.phase.lower()
        record = Record(
            line, kind, self.components, {}, phase=phase, phase_stated=True, properties=[own.name]
        )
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
        return self._in_solvent(
            *solutes[0], {key: value for key, value in stated.items() if key[0].startswith(SOLVENT)}
        )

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
            found = mole_fractions(
                {others.index(k): share}, basis, [self.components[i] for i in others], self.compounds
            )
            solvent = {others[i]: fraction for i, fraction in found.items()}
        basis, ratio = COMPOSITIONS[name]
        amount, rest = value, 1.0 if ratio else 1 - value
        if basis != "mole":
            rest /= sum(
                share * molar_mass(self.components[k], self.compounds) for k, share in solvent.items()
            )
        if basis == "mass":
            amount /= molar_mass(self.components[solute], self.compounds)
        moles = {solute: amount} | {k: rest * share for k, share in solvent.items()}
        return {k: round(n / (amount + rest), 12) for k, n in moles.items()}
