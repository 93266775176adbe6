"""How a file would be understood in a study, before it is added."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from curation.chemistry.compounds import Compounds
from curation.chemistry.identity import Identity
from curation.chemistry.units import plain
from curation.kinds import MEASURED, UNCERTAINTIES
from curation.kinds.plausible import COMPRESSED
from curation.readers import files as readers
from curation.readers.layout.context import IGNORE, text_of
from curation.readers.sheet import Account, Reading
from regress.common import ETHANOL, WATER, InputError, Row
from regress.fits import MODELS
from regress.fits.recipe import Scope
from stillroom.app.changes.trials import models_for
from stillroom.study import file as study_file
from stillroom.study.file import Study
from stillroom.study.strict import Strict
from stillroom.views.diagrams.units import CHOICES, Units

MOST_BLOCKS, MOST_COLUMNS, MOST_COMPOUNDS = 12, 40, 200
_BASES = (" (mole fraction)", "/mol%", " (mass fraction)", "/wt%")
MEANINGS = {
    "Not data": [IGNORE],
    "Temperature": [f"T/{unit}" for unit in CHOICES["temperature"]],
    "Pressure": [f"P/{unit}" for unit in CHOICES["pressure"]],
    "Liquid": [*(f"x{i}{basis}" for i in (1, 2, 3) for basis in _BASES), "x_ethanol/vol%"],
    "Vapour": [*(f"y{i}{basis}" for i in (1, 2, 3) for basis in _BASES), "y_ethanol/vol%"],
    "Two liquids": [f"x{i}_{own}{basis}" for own in ("I", "II") for i in (1, 2, 3) for basis in _BASES],
    "At high dilution": ["x_ethanol (mole fraction)", "K", "alpha_ethanol", "gamma_inf"],
    "Activity coefficient": ["gamma1", "gamma2", "gamma3"],
    "Density": [f"rho/({unit})" for unit in (*CHOICES["density"], "mol/L")],
    "Energy": [
        *(f"{name}/({unit})" for name in ("hE", "hvap") for unit in CHOICES["energy"]),
        *("cp/(J/(mol K))", "cp/(J/(g K))"),
    ],
    "Standard uncertainty": ["u_T/K", "u_P/kPa", "u_P/Pa", "u_x1", "u_y1", "u_rho/(kg/m3)"],
    "Text": ["compound", "component_1", "component_2", "component_3", "solute", "solvent", "source", "phase"],
}
"""What a column can be said to be, from a list."""


class Upload(Strict):
    name: str
    options: study_file.Reading | None = None
    """By default those that the study reads the file with, if it has it."""
    replace: bool = False
    compounds: dict[str, str] = {}
    """For a name in the file, the name or CAS number of what it means."""
    models: list[str] = []
    """To fit its systems with."""


class Understood(NamedTuple):
    shown: Row
    """For the page."""
    cas: dict[str, str]
    """For each corrected name."""
    systems: dict[str, list[str]]
    """By each model that can use the file, its systems that the study does not yet fit with it."""


def _numbers(meant: dict[str, str]) -> dict[str, str]:
    found = {name: Compounds().identify(text).cas or "" for name, text in meant.items()}
    for name in (name for name, cas in found.items() if not cas):
        raise InputError(f'"{meant[name]}", given for "{name}", is no known compound; try its CAS number')
    return found


def defined_as(study: Study, name: str) -> str:
    """The study's own spelling, if it has an entry for the name."""
    return next((own for own in study.compounds if plain(own).lower() == plain(name).lower()), name)


def _first_rows(account: Account, units: Units) -> Iterator[Row]:
    for (kind, components), group in groupby(account.records, lambda own: (own.kind, own.components)):
        records = list(group)
        names = [name for name in (*MEASURED, *UNCERTAINTIES) if any(name in own.values for own in records)]
        axes = {n: units.axis(n.removeprefix("u_"), n, difference=n.startswith("u_")) for n in names}
        rows = []
        for own in records:
            cells = (f"{axis.shown(own.values[n]):.6g}" if n in own.shown else "" for n, axis in axes.items())
            rows.append([own.row, *cells, "; ".join(own.faults)])
        title = f"{kind}: {' + '.join(f'{own.name} ({k})' for k, own in enumerate(components, 1))}"
        yield {"title": title, "header": ["row", *(axis.label for axis in axes.values()), ""], "rows": rows}


def _sheet(reading: Reading, units: Units) -> Row:
    blocks = [
        {
            "rows": own.rows,
            "columns": [fate._asdict() for fate in own.columns],
            "first": list(_first_rows(own, units)),
        }
        for own in reading.accounts[:MOST_BLOCKS]
    ]
    return {
        "sheet": reading.sheet,
        "status": reading.status,
        "points": len(reading.points),
        "faulty": sum(map(bool, reading.points["fault"])) if reading.points else 0,
        "message": reading.message if reading.status != "read" else "",
        "warnings": reading.warnings,
        "notes": reading.notes,
        "head": [
            [number, *(text_of(cell)[:200] for cell in cells[:MOST_COLUMNS])]
            for number, cells in reading.head
        ],
        "blocks": blocks,
        "more": len(reading.accounts) - len(blocks),
    }


def _unfitted(study: Study, model: str, systems: list[tuple[Identity, ...]], known: Compounds) -> list[str]:
    """Each once, as a study would name it, unless an entry of the model without a name of its own covers it."""
    entries = [own for own in study.fit if own.model == model and not own.name]
    if not all(own.systems for own in entries):
        return []
    beside = {ETHANOL, WATER} if model in MODELS and MODELS[model].scope is Scope.SOLVENT else set()

    def family(name: str) -> str:
        try:
            return known.named(name).family
        except InputError:  # only another file says what it means
            return name

    def members(text: str) -> frozenset[str]:
        return frozenset(map(family, text.split(" + "))) - beside

    found = {members(text): "" for own in entries for text in own.systems}
    for components in systems:
        text = " + ".join(own.given for own in components if own.key not in beside)
        found.setdefault(members(text), text)
    return list(filter(None, found.values()))


def _compressed(readings: list[Reading]) -> bool:
    """Whether there are densities under pressure, without which Tait's equation cannot be fitted."""
    return any((own.points.of_kind("density")["P"] > COMPRESSED).any() for own in readings if own.points)


def understand(study: Study, path: str, data: bytes, upload: Upload, units: Units) -> Understood:
    """As a run would, with the study's own compounds."""
    readers.check(hints := (upload.options or study_file.Reading()).hints())
    cas = _numbers(upload.compounds)
    definitions = {name: own.fields() for name, own in study.compounds.items()}
    for name, number in cas.items():
        definitions.setdefault(defined_as(study, name), {})["cas"] = number
    readings = readers.read_content(path, data, Path(path).suffix, hints, known := Compounds(definitions))
    kinds: dict[tuple[Identity, ...], set[str]] = defaultdict(set)
    for reading in (own for own in readings if own.points):
        for components, kind, fault in dict.fromkeys(reading.points.tuples("written", "kind", "fault")):
            kinds[components] |= set() if fault else {kind}
    models = {own: models_for(kinds[own], [component.name for component in own]) for own in kinds}
    systems = {
        model: _unfitted(study, model, [own for own in models if model in models[own]], known)
        for model in dict.fromkeys(model for own in models.values() for model in own)
    }
    named = {own.given: own for components in kinds for own in components if own.given}
    compounds: list[Row] = [
        {"given": name, "candidates": candidates}
        for reading in readings
        for name, candidates in reading.unsettled.items()
    ]
    compounds += [
        {"given": name, "taken_for": own.taken_for or own.name, "cas": own.cas, "formula": own.formula}
        for name, own in sorted(named.items(), key=lambda entry: bool(entry[1].cas))
    ]
    # A correction stays at hand while the file cannot be read, and is dropped once the file lacks that name.
    listed = {own["given"] for own in compounds}
    compounds += [
        {"given": name, "cas": number} for name, number in cas.items() if not named and name not in listed
    ]
    cas = {name: number for name, number in cas.items() if name in named}
    shown = {
        "path": path,
        "points": sum(len(own.points) for own in readings),
        "sheets": [_sheet(own, units) for own in readings],
        "compounds": compounds[:MOST_COMPOUNDS],
        "more_compounds": len(compounds[MOST_COMPOUNDS:]),
        "usual": sorted(
            {own[0] for own in models.values() if own} - (set() if _compressed(readings) else {"tait"})
        ),
    }
    return Understood(shown, cas, systems)
