"""A stored fit as the exporters see it."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, TypeVar

from regress.core.common import Row
from regress.core.compound import Compound

Held = TypeVar("Held")
Files = dict[str, str | bytes]
"""Contents by what is added to the path's stem; the empty one is the path itself."""


class Refusal(Exception):
    """Why a target cannot hold a fit."""


@dataclass
class Entry:
    record: Row
    parameters: list[Row]
    statistics: list[Row]
    covariance: list[Row]
    refusal: str = ""

    def __post_init__(self) -> None:
        self.name, self.model = self.record["fit"], self.record["model"]
        self.compounds = [Compound.from_record(record) for record in json.loads(self.record["compounds"])]
        self.values = {label(row): row["value"] for row in self.parameters}

    def require(self, *models: str) -> None:
        if self.model not in models and self.model.split("-")[0] not in models:
            raise Refusal(f"this format has no place for {self.model}")

    @property
    def validity(self) -> str:
        record, units = self.record, {"T": " K", "P": " Pa", "x1": "", "x2": ""}
        known = (name for name in units if record[f"{name}_min"] is not None)
        return ", ".join(
            f"{n} = {record[f'{n}_min']:.6g} to {record[f'{n}_max']:.6g}{units[n]}" for n in known
        )

    @property
    def notes(self) -> list[str]:
        """Everything that must travel with the numbers."""
        options = json.loads(self.record["options"])
        vapor = [f"the {name} correction" for name in ("virial", "poynting") if options.get(name)]
        if self.model.startswith(("nrtl", "wilson", "uniquac")):
            vapor += [
                f"dimers of {c.name} (K = 7.5 x 10^({c.dimer[0]} + {c.dimer[1]}/T) per kPa)"
                for c in self.compounds
                if c.dimer
            ]
        labelled = (
            ("vapour pressure of", "vapor_pressures"),
            ("WARNING:", "message"),
            ("source:", "sources"),
        )
        return [
            f"valid for {self.validity}",
            *(f"fitted with {term}" for term in vapor),
            *(f"{head} {line}" for head, column in labelled for line in self.record[column].splitlines()),
        ]

    def pairs(self) -> Iterator[tuple[Compound, Compound, dict[str, float]]]:
        """Each pair of an NRTL fit, its parameters relabelled as those of components 1 and 2."""
        self.require("nrtl")
        for (i, first), (j, second) in combinations(enumerate(self.compounds, 1), 2):
            ways = (("12", f"{i}{j}"), ("21", f"{j}{i}"))
            yield first, second, {name + new: self.values[name + old] for name in "abc" for new, old in ways}

    def pure(self) -> Iterator[tuple[Compound, dict[str, float]]]:
        """Each compound of an equation-of-state fit, with its own parameters."""
        for i, compound in enumerate(self.compounds, 1):
            yield (
                compound,
                {
                    p["parameter"]: p["value"]
                    for p in self.parameters
                    if p["j"] is None and p["i"] in (None, i)
                },
            )


def label(row: Row) -> str:
    return row["parameter"] + "".join(
        str(int(row[k])) for k in "ij" if row[k] is not None and not math.isnan(row[k])
    )


def one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def held(
    entries: Sequence[Entry], parts: Callable[[Entry], Sequence[tuple[Any, Any, Held]]]
) -> list[tuple[Entry, list[Held]]]:
    """The entries that a target can hold, each with those of its parts that no earlier entry gave.

    A part is a key, its value, and what to write. A target has one value for each key, so an entry that
    contradicts an earlier one is refused whole.
    """
    taken: dict[Any, tuple[Any, str]] = {}
    found = []
    for entry in entries:
        try:
            own = parts(entry)
            for key, value, _ in own:
                if key in taken and taken[key][0] != value:
                    raise Refusal(
                        f'it has other values than "{taken[key][1]}" for the same compounds; choose it with --fit'
                    )
        except Refusal as refusal:
            entry.refusal = str(refusal)
            continue
        found.append((entry, [part for key, _, part in own if key not in taken]))
        taken = {key: (value, entry.name) for key, value, _ in own} | taken
    return found


Pair = tuple[Compound, Compound, dict[str, float]]


def nrtl_pairs(
    entries: Sequence[Entry], check: Callable[[Pair], None] = lambda pair: None
) -> list[tuple[Entry, list[Pair]]]:
    def parts(entry: Entry) -> list[tuple[Any, Any, Pair]]:
        found = []
        for pair in entry.pairs():
            check(pair)
            first, second, p = pair
            value = {c.name: [p[name + ij] for name in "abc"] for c, ij in ((first, "12"), (second, "21"))}
            found.append((frozenset(value), value, pair))
        return found

    return held(entries, parts)
