"""A fit as it is read back from a result folder, and the conditions that it is asked about."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from regress.common import Array, InputError
from regress.core import System
from regress.inference.unseen import Trust

State = dict[str, Array]
"""Conditions by name (`T`, `P`, `x1`, ...), read side by side."""


def aligned(state: State) -> State:
    """Repeat single values to the length of the lists."""
    lengths = {name: len(column) for name, column in state.items() if len(column) > 1}
    if len(set(lengths.values())) > 1:
        counts = ", ".join(f"{name} has {count}" for name, count in lengths.items())
        raise InputError(f"lists of conditions are read side by side and must be equally long: {counts}")
    return dict(zip(state, np.broadcast_arrays(*state.values()), strict=True))


class Range(NamedTuple):
    """Where one pair of an activity model was measured, or one branch of that pair's gap."""

    pair: tuple[str, str]
    rich_in: str
    """The compound that the branch is the richer in; empty for the pair as a whole."""
    T_min: float
    T_max: float

    @property
    def name(self) -> str:
        return " + ".join(self.pair) + (f" on the side of {self.rich_in}" if self.rich_in else "")


@dataclass(frozen=True)
class Stored:
    model: str
    system: System
    options: dict[str, Any]
    values: dict[str, float]
    validity: dict[str, float]
    name: str = ""
    codes: tuple[str, ...] = ()
    """Of its findings."""
    ranges: tuple[Range, ...] = ()
    trust: Trust | None = None

    @property
    def with_prior(self) -> bool:
        """Whether it is a set of `auto`, whose intervals hold where its data do not reach."""
        return bool({"prior", "no-unifac"} & set(self.codes))

    @property
    def at_one_pressure(self) -> bool:
        return "P_min" in self.validity and self.validity["P_max"] < 1.1 * self.validity["P_min"]

    def ends(self, name: str) -> tuple[float, float]:
        if f"{name}_min" not in self.validity:
            raise InputError(f"this model needs {name}")
        return self.validity[f"{name}_min"], self.validity[f"{name}_max"]

    def conditions(self, given: State, *takes: str, optional: Sequence[str] = ()) -> State:
        """The given conditions side by side. One that is missing runs across the data's range."""
        known = dict.fromkeys([*takes, *optional])
        if others := sorted(given.keys() - known):
            raise InputError(f"this model takes {' and '.join(known)}, not {others[0]}")
        state = dict(given)
        for name in (name for name in takes if name not in given):
            listed = any(len(column) > 1 for column in state.values())
            ends = self.ends(name)
            state[name] = np.array([np.mean(ends)]) if listed else np.unique(np.linspace(*ends, 5))
        return aligned(state)

    def mesh(self, **counts: int) -> State:
        """Every combination of evenly spaced conditions across the data's range, its ends included."""
        axes = [np.unique(np.linspace(*self.ends(name), count)) for name, count in counts.items()]
        return dict(zip(counts, np.array(list(product(*axes))).T, strict=True))
