"""Measurements as columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256

import numpy as np

from regress.common import Array
from regress.core.quantities import numbered


@dataclass(frozen=True)
class Data:
    """Equal-length SI columns, named as in the `points` table. A column that is absent reads as NaN.

    `member1`, `member2`, ... say which of a system's components a point was measured with.
    """

    columns: dict[str, Array]

    def __len__(self) -> int:
        return len(self.columns["point"])

    def __getitem__(self, name: str) -> Array:
        return self.columns[name] if name in self.columns else np.full(len(self), np.nan)

    def digest(self) -> bytes:
        """Of all that it holds."""
        digest = sha256()
        for name, column in sorted(self.columns.items()):
            digest.update(f"{name}|{column.dtype}".encode() + column.tobytes())
        return digest.digest()

    def where(self, mask: Array) -> "Data":
        return Data({name: column[mask] for name, column in self.columns.items()})

    def of_kind(self, *kinds: str) -> "Data":
        return self.where(np.isin(self["kind"], kinds))

    def fractions(self, symbol: str, count: int) -> Array:
        """The columns `x`, `y`, `x_I`, `x_II` or `member`, one row a component."""
        return np.array([self[numbered(symbol, i)] for i in range(count)])

    def groups(self, count: int, *names: str) -> Array:
        """A number for each system among the `count` components, and each combination of these columns."""
        columns = [np.unique(self[name], return_inverse=True)[1] for name in names]
        keys = np.vstack([self.fractions("member", count), *columns])
        return np.unique(keys, axis=1, return_inverse=True)[1].ravel()  # numpy 2.0.0 keeps both dimensions

    def stated(self, name: str, default: Array | float) -> Array:
        """The standard uncertainty of each value, or `default` where none is stated."""
        return np.where(self[f"u_{name}"] > 0, self[f"u_{name}"], default)

    def relative_uncertainty(self, name: str, default: float) -> Array:
        return self.stated(name, default * np.abs(self[name])) / np.abs(self[name])

    @staticmethod
    def join(parts: Sequence["Data"]) -> "Data":
        names = sorted({name for part in parts for name in part.columns})
        return Data({name: np.concatenate([part[name] for part in parts]) for name in names})


def span(**columns: Array) -> dict[str, float]:
    """`T_min`, `T_max` and so on, from the values that exist."""
    found: dict[str, float] = {}
    for name, column in columns.items():
        if len(known := column[np.isfinite(column)]):
            found |= {f"{name}_min": float(known.min()), f"{name}_max": float(known.max())}
    return found
