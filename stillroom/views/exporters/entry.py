"""A stored fit as the exporters see it."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from regress.common import Row
from regress.core import NOTE, Compound, Finding, Matrices, matrices
from regress.core.vapor_pressure import FORMS
from regress.fits import MODELS
from regress.models.activity.base import FURTHER, ActivityModel
from regress.models.activity.nrtl import NRTL
from stillroom.store.tables import stored
from stillroom.views.text import expected

CORRECTIONS = {
    "virial": "B by Tsonopoulos, without polar terms",
    "poynting": "liquid volumes by Yamada and Gunn",
}
Pair = tuple[Compound, Compound, dict[str, float]]
Files = dict[str, str | bytes]
"""Contents by what is added to the path's stem; the empty one is the path itself."""


class Refusal(Exception):
    """Why a target cannot hold a fit."""


class Part(NamedTuple):
    """A piece of a fit to write. A target has one value for each key."""

    key: object
    value: object
    content: Any


class Entry:
    refusal: str = ""

    def __init__(self, record: Row, *tables: list[Row]) -> None:
        self.record, self.name, self.model = record, record["fit"], record["model"]
        self.parameters, self.statistics, self.covariance, self.findings = tables
        self.stored = stored(record, self.parameters)
        self.compounds = self.stored.system

    def add(self, finding: Finding) -> None:
        """A warning that is of this export, and not of the stored fit."""
        about = {"fit": self.name, "dataset": None, "point": None, "system": self.record["system"]}
        self.findings = [vars(finding) | about, *self.findings]
        self.record = self.record | {"message": f"{finding.message}\n{self.record['message']}".strip()}

    def refuse(self) -> Refusal:
        return Refusal(f"this format has no place for {self.model}")

    def matrices(self, model: ActivityModel) -> Matrices:
        if MODELS[self.model].activity is not model:
            raise self.refuse()
        return matrices(self.compounds.parameters(model.terms), self.stored.values)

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
        form = [model.form] if (model := MODELS[self.model].activity) else []
        if model and any(row["parameter"] in ("e", "f") for row in self.parameters):
            form.append(f"{FURTHER} is added to a_ij + b_ij/T")
        error = self.record["expected_error_percent"]
        return [
            *([expected(error)] if error else []),
            *form,
            f"valid for {self.validity}",
            *(f"fitted with {term}" for term in vapor),
        ]

    @property
    def forms(self) -> list[str]:
        """Of the vapour-pressure equations that it names."""
        names = dict.fromkeys(c.vapor_pressure.equation for c in self.compounds if c.vapor_pressures)
        return [f"{name} (Pa, K) is {FORMS[name]}" for name in names if name in FORMS]

    @property
    def remarks(self) -> list[str]:
        return [row["message"] for row in self.findings if row["severity"] == NOTE]

    @property
    def notes(self) -> list[str]:
        """Everything that must travel with the numbers."""
        return [
            *self.basis,
            *(f"vapour pressure of {line}" for line in self.record["vapor_pressures"].splitlines()),
            *self.forms,
            *(f"WARNING: {line}" for line in self.record["message"].splitlines()),
            *(f"note: {line}" for line in self.remarks),
            *(f"source: {line}" for line in self.record["sources"].splitlines()),
        ]

    def pairs(self) -> Iterator[Pair]:
        """Each pair of an NRTL fit, its parameters labelled as those of components 1 and 2."""
        p = self.matrices(NRTL)
        for i, j in combinations(range(len(self.compounds)), 2):
            ways = {"12": (i, j), "21": (j, i)}
            values = {
                name + ij: getattr(p, name).get(way, 0.0) for ij, way in ways.items() for name in "abcef"
            }
            yield self.compounds[i], self.compounds[j], values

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
            for key, value, _ in own:
                if key in taken and taken[key][0] != value:
                    cause = f'it has other values than "{taken[key][1]}" for the same compounds'
                    raise Refusal(f"{cause}; choose it with --fit")
        except Refusal as refusal:
            entry.refusal = str(refusal)
            continue
        found.append((entry, [part.content for part in own if part.key not in taken]))
        taken = {part.key: (part.value, entry.name) for part in own} | taken
    return found


def only_a_and_b(pair: Pair) -> None:
    first, second, p = pair
    if further := [name for name in "ef" if p[f"{name}12"] or p[f"{name}21"]]:
        remedy = " ".join(f"--fix {name}=0" for name in further)
        cause = (
            f"this format has no place for the term {' and '.join(further)} of {first.name} + {second.name}"
        )
        raise Refusal(f"{cause}; fit it again with {remedy}, or export it to aspen or thermo")


def nrtl_pairs(
    entries: Sequence[Entry], check: Callable[[Pair], None] = only_a_and_b
) -> list[tuple[Entry, list[Pair]]]:
    def parts(entry: Entry) -> Iterator[Part]:
        for pair in entry.pairs():
            check(pair)
            first, second, p = pair
            value = {c.name: [p[name + ij] for name in "abcef"] for c, ij in ((first, "12"), (second, "21"))}
            yield Part(frozenset(value), value, pair)

    return exportable(entries, parts)
