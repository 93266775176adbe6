"""Measurements as columns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regress.core.common import Array


@dataclass(frozen=True)
class Data:
    """Equal-length SI columns, named as in the `points` table. A column that is absent reads as NaN."""

    columns: dict[str, Array]

    def __len__(self) -> int:
        return len(self.columns["point"])

    def __getitem__(self, name: str) -> Array:
        return self.columns[name] if name in self.columns else np.full(len(self), np.nan)

    def where(self, mask: Array) -> "Data":
        return Data({name: column[mask] for name, column in self.columns.items()})

    def of_kind(self, *kinds: str) -> "Data":
        return self.where(np.isin(self["kind"], kinds))

    def fractions(self, symbol: str, count: int) -> Array:
        """Mole fractions `x` or `y`, one row a component."""
        return np.array([self[f"{symbol}{i + 1}"] for i in range(count)])

    @staticmethod
    def join(parts: Sequence["Data"]) -> "Data":
        names = sorted({name for part in parts for name in part.columns})
        return Data({name: np.concatenate([part[name] for part in parts]) for name in names})
