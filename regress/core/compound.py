"""What the models need to know about a pure compound."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from regress.core.common import FitError
from regress.core.vapor_pressure import VaporPressure

RANGE_SLACK = 1.0  # K that an equation may be carried past its stated range without a warning
FITTED_REACH = 10.0  # K that the user's measurements are extrapolated before a correlation is preferred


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
    """L and M of the vapour's dimerisation constant; see `regress.models.dimers`."""
    acid: bool = False
    donors: int = 0
    """Groups that can give a hydrogen bond: OH, NH and COOH."""
    uniquac: tuple[float, float] | None = None
    """r and q, summed from UNIFAC groups."""
    unifac: tuple[tuple[int, int], ...] = ()
    """Subgroups of modified UNIFAC, with their counts."""
    atoms: int = 0
    vapor_pressures: tuple[VaporPressure, ...] = ()
    """In order of preference. A finished fit keeps only the one it used."""

    def for_range(self, low: float, high: float) -> "Compound":
        """This compound with the one vapour-pressure equation to use from `low` to `high` K.

        The user's coefficients always win. Next is an equation fitted to the user's measurements, unless it
        would be carried far where an evaluated correlation holds; then the first correlation that covers the
        range, or nearly; then an estimate; then whatever comes nearest.
        """
        if not self.vapor_pressures:
            raise FitError(
                f"no vapour pressure for {self.name}, and no estimate: add measurements, or give its coefficients under "
                f'[compounds."{self.name}".vapor_pressure] in a study file'
            )

        def rank(equation: VaporPressure) -> tuple[int, float]:
            gap = max(equation.shortfall(low, high), RANGE_SLACK)
            if equation.origin == "user":
                return 0, gap
            if equation.origin == "fitted":
                return (1 if gap <= FITTED_REACH else 3 if gap <= 5 * FITTED_REACH else 6), gap
            if equation.origin == "estimated":
                return (5 if gap <= RANGE_SLACK else 6), gap
            return (6 if gap > FITTED_REACH else 4 if equation.caution or gap > RANGE_SLACK else 2), gap

        best = min(self.vapor_pressures, key=rank)
        if best.origin in ("packaged", "estimated") and any(
            e.origin == "fitted" for e in self.vapor_pressures
        ):
            passed_over = f"is not yours, since your measurements do not reach {low:.0f} to {high:.0f} K"
            best = replace(best, caution=" and ".join(filter(None, [passed_over, best.caution])))
        return replace(self, vapor_pressures=(best,))

    @property
    def vapor_pressure(self) -> VaporPressure:
        return self.vapor_pressures[0]

    def range_warning(self, low: float, high: float) -> list[str]:
        equation = self.vapor_pressure
        if equation.shortfall(low, high) <= RANGE_SLACK:
            return []
        return [
            f"the vapour pressure of {self.name} ({equation.source}) holds from {equation.T_min:.1f} to "
            f"{equation.T_max:.1f} K and is used outside that range, from {low:.1f} to {high:.1f} K"
        ]

    def doubts(self, low: float, high: float) -> list[str]:
        """What a fit that uses the chosen vapour pressure over this range should warn of."""
        caution = self.vapor_pressure.caution
        return self.range_warning(low, high) + [f"the vapour pressure of {self.name} {caution}"] * bool(
            caution
        )

    def to_record(self) -> dict[str, Any]:
        return asdict(self)

    @staticmethod
    def from_record(record: dict[str, Any]) -> "Compound":
        equations = tuple(VaporPressure(**equation) for equation in record["vapor_pressures"])
        pairs = {name: tuple(record[name]) for name in ("dimer", "uniquac") if record.get(name)}
        fields: dict[str, Any] = {**record, "vapor_pressures": equations, **pairs}
        return Compound(**fields)
