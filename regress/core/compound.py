"""What the models need to know about a pure compound."""

from dataclasses import dataclass
from typing import Any, Literal

from regress.core.findings import FitError
from regress.core.vapor_pressure import VaporPressure

Nature = Literal[
    "", "salt", "protic salt", "oxide", "polymer", "sugar or polyol", "amino acid", "heavy molecule"
]


@dataclass(frozen=True)
class Compound:
    name: str
    cas: str | None = None
    molar_mass: float | None = None  # kg/mol
    Tb: float | None = None  # K
    Tc: float | None = None  # K
    Pc: float | None = None  # Pa
    omega: float | None = None
    smiles: str | None = None
    dimer: tuple[float, float] | None = None
    """L and M of the vapour's dimerisation constant; see `regress.models.vapor.dimers`."""
    acid: bool = False
    donors: int = 0
    """Groups that can give a hydrogen bond: OH, NH and COOH."""
    uniquac: tuple[float, float] | None = None
    """r and q, summed from UNIFAC groups."""
    unifac: tuple[tuple[int, int], ...] = ()
    """Subgroups of modified UNIFAC, with their counts."""
    atoms: int = 0
    vapor_pressures: tuple[VaporPressure, ...] = ()
    """All that there are to choose from. A finished fit keeps only the one it used."""
    Tm: float | None = None  # K
    hfus: float | None = None  # J/mol
    nature: Nature = ""
    """Its class, if that is one whose members do not evaporate."""
    involatile: bool = False
    """Whether it is expected to stay in the liquid. Once its equation is chosen: whether it does."""
    declared: bool = False
    """Whether the study says that it is involatile."""

    @property
    def vapor_pressure(self) -> VaporPressure:
        return self.vapor_pressures[0]

    def required_molar_mass(self) -> float:
        if not self.molar_mass:
            text = f'no molar mass for {self.name}; give [compounds."{self.name}"] a molar_mass_g_mol'
            raise FitError("missing-constant", text)
        return self.molar_mass

    @staticmethod
    def from_record(record: dict[str, Any]) -> "Compound":
        equations = tuple(map(VaporPressure.from_record, record["vapor_pressures"]))
        pairs = {name: tuple(record[name]) for name in ("dimer", "uniquac") if record.get(name)}
        fields: dict[str, Any] = {**record, "vapor_pressures": equations, **pairs}
        return Compound(**fields)
