"""The values of one PureOrMixtureData block, in SI units and mole fractions."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from curation.chemistry.compounds import Compounds
from curation.chemistry.identity import Identity
from curation.chemistry.units import tidy
from curation.kinds import KINDS
from curation.readers.sheet import Record
from curation.readers.thermoml import uncertainty
from curation.readers.thermoml.compositions import COMPOSITIONS, SOLVENT, Quantity, Unsupported, phase_values
from curation.readers.thermoml.document import Catalogue, number, references, text
from curation.readers.thermoml.properties import AZEOTROPIC, CLOUD_POINT, SCALARS, convert, our_name
from curation.readers.thermoml.states import PHASES, PRESSURE, TEMPERATURE, State
from curation.readers.thermoml.vle import Part
from regress.common import ATMOSPHERE

VLE = {2: "vle", 3: "ternary_vle"} | dict.fromkeys(
    KINDS["multicomponent_vle"].components, "multicomponent_vle"
)
KIND_OF = {variable.name: kind for kind in KINDS.values() for variable in kind.variables}
SUPERCOOLED = 10.0  # K below its melting point, to which a "pure compound" is taken as the liquid
UNMIXED = "Pure components in the same proportion at the same temperature and pressure"
TWO_LIQUIDS = {"Liquid mixture 1", "Liquid mixture 2"}
# Where each element that defines a quantity has its compound, its name and its phase
PATHS = {
    "Variable": ("VariableID", "VariableType/*", "VarPhaseID/eVarPhase"),
    "Constraint": ("ConstraintID", "ConstraintType/*", "ConstraintPhaseID/eConstraintPhase"),
    "Property": ("Property-MethodID", ".//ePropName", "PropPhaseID/ePropPhase"),
}


Stated = tuple[Quantity, float | None, float]
"""With its value and its standard uncertainty, or 0."""


class Block:
    def __init__(self, element: Element, known: Catalogue, compounds: Compounds, notes: list[str]) -> None:
        self.element, self.known, self.compounds, self.notes = element, known, compounds, notes
        self.members = [self._compound(entry) for entry in element.findall("Component")]
        self.components = tuple(member for member in self.members if member)
        self.phases = {text(phase) for phase in element.findall("PhaseID/ePhase")}
        self.auxiliaries = element.findall("AuxiliarySubstance")
        self.properties = self._definitions("Property", "nPropNumber")
        self.variables = self._definitions("Variable", "nVarNumber")
        self.constraints = [
            (
                self._quantity(entry),
                number(entry, "nConstraintValue"),
                uncertainty.standard(entry, entry, notes),
            )
            for entry in element.findall("Constraint")
        ]

    def _definitions(self, tag: str, key: str) -> dict[str, tuple[Quantity, Element]]:
        """By their numbers. A number that two of them have defines nothing."""
        entries = self.element.findall(tag)
        counts = Counter(text(entry, key) for entry in entries)
        return {text(e, key): (self._quantity(e), e) for e in entries if counts[text(e, key)] == 1}

    def _stated(self, value: Element, path: str, quantity: Quantity, entry: Element) -> Stated:
        return quantity, number(value, path), uncertainty.standard(value, entry, self.notes)

    def _compound(self, element: Element | None) -> Identity | None:
        return next((self.known[key] for key in references(element) if key in self.known), None)

    def _quantity(self, entry: Element) -> Quantity:
        head, name, phase = PATHS[entry.tag]
        compound = self._compound(entry.find(head))
        keys = [("nCompIndex", text(key)) for key in entry.iterfind("Solvent/nCompIndex")]
        keys += [(f"RegNum/{key.tag}", text(key)) for key in entry.iterfind("Solvent/RegNum/*")]
        solvent = frozenset(self.known[key] for key in keys if key in self.known)
        owner = compound if compound in self.components else None
        return Quantity(text(entry.find(head), name), text(entry, phase), owner, solvent)

    def values(self) -> Iterator[Record | Part | State | str]:
        """For each property value: its record, its part of an equilibrium, or what it is and why it is not read."""
        undefined, kinds = (Quantity("", "", None), Element("Property")), dict[Element, str]()
        for row in self.element.findall("NumValues"):
            conditions = list(self.constraints)
            for value in row.findall("VariableValue"):
                variable = self.variables.get(text(value, "nVarNumber"), undefined)
                conditions.append(self._stated(value, "nVarValue", *variable))
            for value in row.findall("PropertyValue"):
                quantity, entry = self.properties.get(text(value, "nPropNumber"), undefined)
                try:
                    kind = kinds[entry] = kinds.get(entry) or self._kind(quantity, entry)
                    if value.find("nPropValue") is None:
                        raise Unsupported("a limit, not a value")
                    if not all(condition.name for condition, _, _ in conditions):
                        raise Unsupported("given against an undefined variable")
                    stated = [self._stated(value, "nPropValue", quantity, entry), *conditions]
                    if kind in ("lle", "vlle", "azeotrope"):
                        yield self._state(row, kind, stated)
                    else:
                        part = self._part(row, kind, stated)
                        yield part if kind in VLE.values() else self._record(part, quantity, entry)
                except (Unsupported, ValueError, ArithmeticError) as cause:
                    yield (quantity.name or "an undefined property") + (f" ({cause})" if str(cause) else "")

    def _check_measured(self, quantity: Quantity, entry: Element) -> None:
        """Refuse what is not the measured property itself, of these components alone."""
        if len(set(self.components)) < len(self.members) or not self.members:
            raise Unsupported("of a compound that the record does not define, or defines twice")
        reference = text(entry, "eRefStateType")
        shifted = quantity.name.startswith("Excess") and reference not in ("", UNMIXED)
        if shifted or not text(entry, "ePresentation").startswith("Direct value"):
            raise Unsupported("relative to a reference")
        if entry.find("Property-MethodID//Prediction") is not None:
            raise Unsupported("predicted, not measured")
        if any(text(other, "eFunction") != "Inert" for other in self.auxiliaries):
            raise Unsupported("in the presence of another substance")
        if entry.find("Property-MethodID//CriticalEvaluation") is not None:
            self.notes.append(
                f'its values of "{quantity.name}" are critically evaluated, and not measurements'
            )

    def _kind(self, quantity: Quantity, entry: Element) -> str:
        ordinary, count = AZEOTROPIC.get(quantity.name, quantity.name), len(self.members)
        if not (name := our_name(ordinary)):
            raise Unsupported
        self._check_measured(quantity, entry)
        phases = self.phases | {quantity.phase}
        if name in ("T", "P", "x") and self.phases - {"Gas"} == TWO_LIQUIDS:
            return self._with_two_liquids(quantity)
        if name in ("T", "P", "x", "hvap"):
            fits = self.phases == {"Liquid", "Gas"} and quantity.name != CLOUD_POINT
        elif name == "henry":
            fits = bool(phases - {""}) and phases <= {"Liquid", "Gas", ""}
        else:
            liquid = quantity.phase == "Liquid" and phases <= {"Liquid", "Gas", "Air at 1 atmosphere"}
            fits = liquid or (name == "cp" and phases == {"Ideal gas"} and "saturation" not in quantity.name)
        if not fits:
            raise Unsupported(f"phases: {', '.join(sorted(phases - {''})).lower()}")
        kinds = {1: "vapor_pressure"} | VLE
        if quantity.name in AZEOTROPIC:
            kinds = dict.fromkeys(KINDS["azeotrope"].components, "azeotrope")
        if name in KIND_OF:
            kinds = dict.fromkeys(KIND_OF[name].components, KIND_OF[name].name)
        if name == "gamma_inf":
            kinds = dict.fromkeys(KINDS["gamma"].components, "gamma") | kinds
        if count not in kinds:
            raise Unsupported(f"{count} components")
        standard = entry.find("eStandardState")
        if name == "gamma_inf" and standard is not None and not text(standard).startswith("Pure"):
            raise Unsupported("another standard state")
        return kinds[count]

    def _with_two_liquids(self, quantity: Quantity) -> str:
        if (
            len(self.components)
            not in KINDS["azeotrope" if quantity.name in AZEOTROPIC else "lle"].components
        ):
            raise Unsupported(f"{len(self.components)} components")
        if "Gas" in self.phases:
            return "vlle"
        if quantity.name not in (CLOUD_POINT, *COMPOSITIONS):
            raise Unsupported("two liquids without a gas")
        return "lle"

    def _state(self, row: Element, kind: str, stated: list[Stated]) -> State | Record:
        own, line = stated[0][0], int(row.get("line", 0))
        state = State(row, kind, self.components, azeotropic=own.name in AZEOTROPIC)
        for quantity, value, error in stated:
            if value is None:
                fault = f'"{quantity.name}" is not a number'
                return Record(line, kind, self.components, {}, faults=[fault], properties=[own.name])
            key, factor = self._key(quantity, kind)
            if key in state.values:
                raise Unsupported(f"{quantity.name} is given twice")
            state.values[key] = tidy(value * factor), tidy((error or 0) * factor)
            if quantity is own:
                state.properties.append((own.name, key))
            else:
                state.conditions.add(key)
        if own.name.startswith("Normal boiling"):
            state.values[PRESSURE] = ATMOSPHERE, 0.0
        return state

    def _key(self, quantity: Quantity, kind: str) -> tuple[Quantity, float]:
        """The quantity as every block of a state has it, and its factor to SI."""
        ordinary = AZEOTROPIC.get(quantity.name, quantity.name)
        name, factor = SCALARS.get(ordinary, ("", 1.0))
        if name in ("T", "P"):
            return TEMPERATURE if name == "T" else PRESSURE, factor
        if ordinary.removeprefix(SOLVENT) not in COMPOSITIONS:
            raise Unsupported(f"given against {quantity.name}")
        if quantity.name in AZEOTROPIC and quantity.phase in TWO_LIQUIDS:
            raise Unsupported("of one of two liquids")
        if kind == "azeotrope" or quantity.name in AZEOTROPIC:
            return replace(quantity, name=ordinary, phase="Gas"), 1.0
        if quantity.phase not in self.phases & PHASES.keys():
            raise Unsupported("a composition of neither liquid")
        return quantity, 1.0

    def _part(self, row: Element, kind: str, stated: list[Stated]) -> Part:
        own = stated[0][0]
        phase = "" if "" in KINDS[kind].phases else own.phase.lower()
        record = Record(int(row.get("line", 0)), kind, self.components, {}, phase=phase, phase_stated=True)
        part = Part(row, record, {"x": {}, "y": {}}, [])
        for k, (quantity, value, error) in enumerate(stated):
            if quantity.name in SCALARS:
                name, factor = SCALARS[quantity.name]
            elif quantity.name.removeprefix(SOLVENT) in COMPOSITIONS:
                name, factor = "y" if quantity.phase == "Gas" else "x", 1.0
            elif k == 0:
                name, factor = our_name(own.name), 1.0
            else:
                raise Unsupported(f"given against {quantity.name}")
            if k == 0:
                part.measured.append((own.name, name))
            if value is None:
                record.faults.append(f'"{quantity.name}" is not a number')
                continue
            value, error = tidy(value * factor), error and tidy(error * factor)
            if name in part.shares:
                kept = part.shares[name].setdefault(quantity, (value, error))[0]
            else:
                kept = record.values.setdefault(name, value)
                record.values |= {f"u_{name}": error} if error else {}
            if kept != value:
                raise Unsupported(f"{quantity.name} is given twice")
        if own.name.startswith("Normal boiling"):
            record.values["P"] = ATMOSPHERE
        return part

    def _record(self, part: Part, own: Quantity, entry: Element) -> Record:
        """The point of a property that needs no other."""
        record = part.record
        record.properties.append(own.name)
        for symbol, given in part.shares.items() if len(self.components) > 1 else ():
            record.values |= phase_values(symbol, given, self.components, self.compounds)
        convert(record, own, self.compounds, self.notes)
        solute = self.components.index(own.component) if own.component else 0
        if record.kind == "gamma" or (
            record.kind == "gamma_inf" and record.values.get(f"x{solute + 1}") != 0
        ):
            self._as_gamma(record, own, entry)
        return record

    def _as_gamma(self, record: Record, own: Quantity, entry: Element) -> None:
        """An activity coefficient that is no binary's limiting one must say that it refers to the pure liquid."""
        values, standard = record.values, text(entry, "eStandardState")
        if own.component is None or any(f"x{k + 1}" not in values for k in range(len(self.components))):
            raise Unsupported("without its compound or the liquid's composition")
        if not standard:
            raise Unsupported("at finite concentration, with no standard state")
        if "Gibbs-Duhem" in text(entry, "Property-MethodID//eMethodName"):
            raise Unsupported("calculated from another component's")
        Tm = self.compounds.properties(own.component).Tm
        if standard == "Pure compound" and Tm and values.get("T", Tm) < Tm - SUPERCOOLED:
            raise Unsupported("its standard state may be the solid")
        name = f"gamma{self.components.index(own.component) + 1}"
        record.kind, record.values = "gamma", {key.replace("gamma_inf", name): v for key, v in values.items()}
