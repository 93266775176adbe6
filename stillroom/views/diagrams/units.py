"""The units that values are shown in."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from curation.chemistry import units
from curation.chemistry.units import Unit
from regress.common import InputError
from regress.core import quantity
from regress.models.pure import alcoholometry
from stillroom.views.diagrams.drawing import Axis
from stillroom.views.text import short

CHOICES = {
    "temperature": ("K", "degC", "degF"),
    "pressure": ("kPa", "Pa", "mbar", "bar", "MPa", "atm", "mmHg", "psi"),
    "density": ("kg/m3", "g/cm3", "lb/ft3"),
    "energy": ("J/mol", "kJ/mol", "cal/mol"),
    "composition": ("mole fraction", "wt%", "% ABV"),
}
"""The first of each is the usual one."""
DIMENSIONS = {"K": "temperature", "Pa": "pressure", "kg/m3": "density", "J/mol": "energy"}


class Units:
    def __init__(self, chosen: Mapping[str, str] | None = None) -> None:
        self.chosen = dict(chosen or {})
        for dimension, name in self.chosen.items():
            if name not in CHOICES.get(dimension, ()):
                raise InputError(f'values cannot be shown in "{name}" as a unit of {dimension}')

    def of(self, variable: str, usual: str = "", difference: bool = False) -> Unit:
        """`usual` holds unless the user has chosen. A difference of temperatures has no offset."""
        stored = quantity(variable).unit
        if not (dimension := DIMENSIONS.get(stored)):
            return Unit(name=stored)
        name = self.chosen.get(dimension) or usual or CHOICES[dimension][0]
        unit = replace(units.require(dimension, name, variable), name=name)
        return replace(unit, offset=0.0) if difference else unit

    def axis(self, variable: str, words: str = "", usual: str = "", difference: bool = False) -> Axis:
        unit, words = self.of(variable, usual, difference), words or variable
        name = f"({unit.name})" if "/" in unit.name else unit.name
        return Axis(f"{words} / {name}" if name else words, unit)

    def share(self, names: Sequence[str], masses: tuple[float, float] | None, where: str) -> Axis | None:
        """For a binary's first component, if it is not to be shown as a mole fraction. Only spirits have a strength."""
        basis = self.chosen.get("composition")
        if basis == "% ABV" and sorted(names) == ["ethanol", "water"]:
            first = names[0] == "ethanol"
            return Axis(f"% ABV, {where}", curve=lambda x: alcoholometry.strength(x if first else 1 - x))
        if basis in ("wt%", "% ABV") and masses:
            ratio = masses[1] / masses[0]
            return Axis(
                f"wt% {short(names[0], 30)}, {where}", curve=lambda x: 100 * x / (x + (1 - x) * ratio)
            )
        return None

    def text(self, variable: str, *values: float, form: str = ".6g", difference: bool = False) -> str:
        """One value, or the two ends of a range, with the unit."""
        axis = self.axis(variable, difference=difference)
        numbers = " to ".join(format(value, form) for value in axis.shown(values).tolist())
        return f"{numbers} {axis.unit.name}".rstrip()
