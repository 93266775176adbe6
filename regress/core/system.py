"""Compounds in an order: the one place where an index gets its meaning."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from types import SimpleNamespace

from regress.common import ETHANOL, WATER, Values
from regress.core.compound import Compound
from regress.core.parameters import Parameter

Matrices = SimpleNamespace
"""Parameter values by name and index, counted from 0: `p.b[i, j]`, `p.r[i]`. Like compounds and absent terms have none."""


@dataclass(frozen=True)
class System:
    compounds: tuple[Compound, ...]

    def __len__(self) -> int:
        return len(self.compounds)

    def __iter__(self) -> Iterator[Compound]:
        return iter(self.compounds)

    def __getitem__(self, index: int) -> Compound:
        return self.compounds[index]

    @property
    def in_solvent(self) -> bool:
        """Whether it is one compound with ethanol and water."""
        return [compound.cas for compound in self.compounds[1:]] == [ETHANOL, WATER]

    @property
    def has_involatile(self) -> bool:
        return any(compound.involatile for compound in self)

    def without_vapor_pressures(self) -> "System":
        return System(tuple(replace(compound, vapor_pressures=()) for compound in self))

    def parameter(self, term: Parameter, *indices: int) -> Parameter:
        return replace(term, indices=indices, compounds=tuple(self[i].name for i in indices))

    def parameters(self, terms: Sequence[Parameter]) -> list[Parameter]:
        """Every parameter of these patterns: pair by pair, and then compound by compound."""
        paired, found = [term for term in terms if term.arity == 2], []
        for i, j in combinations(range(len(self)), 2):
            found += [self.parameter(t, *way) for way in ((i, j), (j, i)) for t in paired if not t.symmetric]
            found += [self.parameter(term, i, j) for term in paired if term.symmetric]
        return found + [self.parameter(t, i) for i in range(len(self)) for t in terms if t.arity == 1]


def matrices(parameters: Sequence[Parameter], values: Values) -> Matrices:
    entries: dict[str, dict[object, object]] = {}
    for parameter in parameters:
        own, at = entries.setdefault(parameter.name, {}), parameter.indices
        if parameter.optional and parameter.label not in values:
            continue
        own[at if len(at) == 2 else at[0]] = values[parameter.label]
        if parameter.symmetric:
            own[at[::-1]] = values[parameter.label]
    return Matrices(**entries)
