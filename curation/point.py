"""One input row on its way through curation, and the kinds of measurement that it can be."""

from dataclasses import dataclass, field
from typing import NamedTuple

from curation.chemistry.identity import Identity

ACCEPTED, FLAGGED, REJECTED = STATUSES = ("accepted", "flagged", "rejected")


class Kind(NamedTuple):
    components: tuple[int, ...]
    """How many components it can have."""
    needs: tuple[str, ...]
    """Values that every row must give, beside a mixture's composition."""


KINDS = {
    "vle": Kind((2,), ("T", "P")),
    "ternary_vle": Kind((3,), ("T", "P")),
    "dilute": Kind((3,), ("P",)),
    "gamma_inf": Kind((2,), ("T", "gamma_inf")),
    "excess_enthalpy": Kind((2,), ("T", "hE")),
    "density": Kind((1, 2), ("T", "rho")),
    "vapor_pressure": Kind((1,), ("T", "P")),
    "heat_capacity": Kind((1,), ("T", "cp")),
    "vaporization_enthalpy": Kind((1,), ("T", "hvap")),
}

FRACTIONS = ("x1", "x2", "x3", "y1", "y2", "y3")
MEASURED = ("T", "P", *FRACTIONS, "x_ethanol", "K1", "alpha_ethanol", "gamma_inf", "hE", "rho", "cp", "hvap")
UNCERTAINTIES = tuple(f"u_{name}" for name in ("T", "P", "x", "y", *MEASURED[9:]))
"""Standard uncertainties. Those of `x` and `y` hold for every mole fraction of that phase."""


def also(rule: str) -> str:
    """What opens a further rule's finding within a reason."""
    return f"Also ({rule}):"


class Verdict(NamedTuple):
    status: str = ACCEPTED
    rule: str = ""
    reason: str = ""


@dataclass(eq=False)
class Point:
    file: str
    row: int
    kind: str
    components: tuple[Identity, ...]
    source: str
    values: dict[str, float]
    """SI values named as in `MEASURED` and `UNCERTAINTIES`; one that the row does not give is absent."""
    phase: str = ""
    sheet: str = ""
    faults: list[str] = field(default_factory=list)
    """What the reader could not make sense of."""
    extra: dict[str, str] = field(default_factory=dict)
    id: str = ""
    series: str = ""
    """`isobar`, `isotherm`, or empty."""
    dataset: str = ""
    weight: float = 1.0
    verdict: Verdict = field(default_factory=Verdict)
    overruled: Verdict | None = None
    """The rules' verdict, where the user replaced it."""
    written: tuple[Identity, ...] = field(init=False)
    """The components as the row has them; `components` takes the system's names and order."""

    def __post_init__(self) -> None:
        self.written = self.components

    @property
    def place(self) -> str:
        return f"{self.file}{f', sheet {self.sheet}' if self.sheet else ''}, row {self.row}"

    @property
    def system(self) -> str:
        return " + ".join(component.name for component in self.components)

    @property
    def kept(self) -> bool:
        return self.verdict.status != REJECTED

    @property
    def flagged(self) -> bool:
        return self.verdict.status == FLAGGED

    @property
    def order(self) -> tuple[object, ...]:
        """Sorts points by what they say, so that no result depends on the order of rows or files."""
        return (self.kind, self.phase, sorted(self.values.items()), self.source, self.id)

    def flag(self, rule: str, reason: str) -> None:
        if self.verdict.status == ACCEPTED:
            self.verdict = Verdict(FLAGGED, rule, reason)
        else:
            self.verdict = self.verdict._replace(reason=f"{self.verdict.reason} {also(rule)} {reason}")

    def reject(self, rule: str, reason: str) -> None:
        earlier, self.verdict = self.verdict, Verdict(REJECTED, rule, reason)
        if earlier.status == FLAGGED:
            self.flag(earlier.rule, earlier.reason)


def show(name: str, value: float) -> str:
    """A value in the unit that a reader of reasons expects."""
    factor, unit = {
        "T": (1, " K"),
        "P": (1e-3, " kPa") if abs(value) >= 1e3 else (1, " Pa"),
        "rho": (1, " kg/m3"),
        "cp": (1, " J/(mol K)"),
        "hvap": (1e-3, " kJ/mol"),
        "hE": (1, " J/mol"),
    }.get(name, (1, ""))
    return f"{value * factor:.{6 if unit else 4}g}{unit}"
