"""A stored fit as the exporters see it."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from regress.common import Row
from regress.core import NOTE, Compound, Finding, Matrices, matrices
from regress.core.vapor_pressure import FORMS
from regress.fits import MODELS
from regress.models.activity import ACTIVITY
from regress.models.activity.base import FURTHER
from stillroom.store.tables import stored
from stillroom.views.exporters import checks
from stillroom.views.text import expected

CORRECTIONS = {
    "virial": "B by Tsonopoulos, without polar terms",
    "poynting": "liquid volumes by Yamada and Gunn",
}
DIMERS = (
    "an ideal gas of monomers and dimers, with K = p_dimer/p_monomer^2, and 2 sqrt(K_i K_j) for unlike acids"
)
FOR_POYNTING = "Switch on the Poynting factor, if the program has that as a choice of its own"
Files = dict[str, str | bytes]
"""Contents by what is added to the path's stem; the empty one is the path itself."""


class Refusal(Exception):
    """Why a target cannot hold a fit."""


class Part(NamedTuple):
    """A piece of a fit to write. A target has one value for each key."""

    key: object
    value: object
    content: Any
    about: str = ""


class Entry:
    refusal: str = ""

    def __init__(self, record: Row, *tables: list[Row]) -> None:
        self.record, self.name, self.model = record, record["fit"], record["model"]
        self.parameters, self.statistics, self.covariance, self.findings = tables
        self.stored = stored(record, self.parameters)
        self.compounds = self.stored.system
        self.told: dict[str, bool] = {}

    def tell(self, text: str, aloud: bool = True) -> None:
        """What the user must do or know in the target. It goes into the file and, if `aloud`, to the screen."""
        self.told[text] = aloud

    def add(self, finding: Finding) -> None:
        """A warning that is of this export, and not of the stored fit."""
        about = {"fit": self.name, "dataset": None, "point": None, "system": self.record["system"]}
        self.findings = [vars(finding) | about, *self.findings]
        self.record = self.record | {"message": f"{finding.message}\n{self.record['message']}".strip()}

    def refuse(self) -> Refusal:
        return Refusal(f"this format has no place for {self.model}")

    def activity(self, families: Collection[str]) -> tuple[str, Matrices]:
        """Which of these activity models it is a fit of, and its parameters."""
        for family in (name for name in families if ACTIVITY[name] is MODELS[self.model].activity):
            return family, matrices(self.compounds.parameters(ACTIVITY[family].terms), self.stored.values)
        raise self.refuse()

    @cached_property
    def check(self) -> checks.Check:
        return checks.check(self.stored)

    @property
    def has_dimers(self) -> bool:
        return MODELS[self.model].uses_vapor_pressures and any(c.dimer for c in self.compounds)

    def tell_of_vapor(self, for_dimers: str, for_virial: str, for_poynting: str = FOR_POYNTING) -> None:
        """No file sets a target's model of the vapour, so say what to choose there."""
        model = MODELS[self.model].activity
        corrections = [name for name in CORRECTIONS if self.stored.options.get(name)]
        if not (model and checks.boils(self.stored) and (self.has_dimers or corrections)):
            return
        advice = {"virial": for_virial, "poynting": for_poynting}
        has = f"the {' and '.join(corrections)} correction"
        remedy = f"{'. '.join(advice[name] for name in corrections)}. Or else fit again without it"
        if self.has_dimers:
            has, remedy = "acid dimers", f"{for_dimers}, or fit again with dimer = false for the acid"
        self.tell(f'"{self.name}" has {has}: {checks.off_if_ideal(model, self.stored)}. {remedy}')

    @property
    def validity(self) -> str:
        spans = []
        for name, unit in {"T": " K", "P": " Pa", "x1": "", "x2": ""}.items():
            low, high = self.record[f"{name}_min"], self.record[f"{name}_max"]
            if low is not None:
                spans.append(f"{name} = {low:.6g} to {high:.6g}{unit}")
        return ", ".join(spans)

    def temperatures(self, first: Compound, second: Compound) -> tuple[float, float]:
        """The range of one pair."""
        own = (r for r in self.stored.ranges if not r.rich_in and {*r.pair} == {first.name, second.name})
        return next(((r.T_min, r.T_max) for r in own), self.stored.ends("T"))

    @property
    def basis(self) -> list[str]:
        """What the parameters hold with, and where."""
        vapor = [
            f"the {name} correction ({by})"
            for name, by in CORRECTIONS.items()
            if self.stored.options.get(name)
        ]
        if vapor and MODELS[self.model].activity:
            vapor += [
                f"Tc = {c.Tc:.6g} K, Pc = {c.Pc:.6g} Pa and omega = {c.omega:.4g} of {c.name}"
                for c in self.compounds
                if c.Tc and c.Pc and c.omega is not None and not c.involatile
            ]
        for c in self.compounds if MODELS[self.model].uses_vapor_pressures else ():
            if c.dimer:
                vapor.append(f"dimers of {c.name} (K = 7.5 x 10^({c.dimer[0]} + {c.dimer[1]}/T) per kPa)")
        error = self.record["expected_error_percent"]
        return [
            *([expected(error)] if error else []),
            *(self.equation if MODELS[self.model].activity else ()),
            f"valid for {self.validity}",
            *(f"fitted with {term}" for term in vapor),
            *([f"the vapour is {DIMERS}"] if self.has_dimers else []),
        ]

    @property
    def equation(self) -> list[str]:
        """How its parameters are meant, for an activity model or a vapour pressure."""
        if not (model := MODELS[self.model].activity):
            return self.forms if MODELS[self.model].gives_vapor_pressure else []
        further = any(row["parameter"] in ("e", "f") for row in self.parameters)
        return [model.form, *([f"{FURTHER} is added to a_ij + b_ij/T"] if further else [])]

    @property
    def forms(self) -> list[str]:
        """Of the vapour-pressure equations that it names."""
        names = dict.fromkeys(c.vapor_pressure.equation for c in self.compounds if c.vapor_pressures)
        return [f"{name} (Pa, K) is {FORMS[name]}" for name in names if name in FORMS]

    @property
    def remarks(self) -> list[str]:
        return [row["message"] for row in self.findings if row["severity"] == NOTE]

    def notes(self, equations: bool = False, check: checks.Check | None = None) -> list[str]:
        """Everything that must travel with the numbers; with `equations`, the vapour pressures written out."""
        pressures = [f"{c.name}: {c.vapor_pressure.source}" for c in self.compounds if c.vapor_pressures]
        if equations:
            pressures = self.record["vapor_pressures"].splitlines()
        return [
            *self.basis,
            f"check value: {checks.written(check or self.check)}",
            *(f"TO DO: {text}" if aloud else text for text, aloud in self.told.items()),
            *(f"vapour pressure of {line}" for line in pressures),
            *(self.forms if equations else ()),
            *(f"WARNING: {line}" for line in self.record["message"].splitlines()),
            *(f"note: {line}" for line in self.remarks),
            *(f"source: {line}" for line in self.record["sources"].splitlines()),
        ]

    def pure(self) -> Iterator[tuple[Compound, dict[str, float]]]:
        """Each compound of an equation-of-state fit, with its own parameters."""
        for i, compound in enumerate(self.compounds, 1):
            own = [p for p in self.parameters if p["j"] is None and p["i"] in (None, i)]
            yield compound, {p["parameter"]: p["value"] for p in own}


def one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def exportable(
    entries: Sequence[Entry], parts: Callable[[Entry], Iterator[Part]]
) -> list[tuple[Entry, list[Any]]]:
    """The entries that a target can hold, each with the contents of its parts that no earlier entry gave.

    A target has one value for each key, so an entry that contradicts an earlier one is refused whole.
    """
    taken: dict[object, tuple[object, str]] = {}
    found = []
    for entry in entries:
        try:
            own = list(parts(entry))
            for key, value, _, about in own:
                if key in taken and taken[key][0] != value:
                    cause = f'it has other values than "{taken[key][1]}" for {about}'
                    raise Refusal(f"{cause}; choose it with --fit")
        except Refusal as refusal:
            entry.refusal = str(refusal)
            continue
        found.append((entry, [part.content for part in own if part.key not in taken]))
        for part in own:
            taken.setdefault(part.key, (part.value, entry.name))
    return found


def all_notes(entries: Sequence[Entry]) -> str:
    """A file of notes on the fits that were written."""
    held = [entry for entry in entries if not entry.refusal]
    return "".join("\n  ".join(map(one_line, [entry.name, *entry.notes()])) + "\n" for entry in held)
