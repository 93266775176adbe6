"""What every model of the vapour offers. As it stands here, the vapour is ideal."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from regress.common import Array
from regress.core import System
from regress.core.analytic import exp, total

IDEAL_LIMIT = 5e5  # Pa; fugacity coefficients of organic vapours are about 0.9 there
KEPT = 8


@dataclass(frozen=True)
class VaporModel:
    """For compounds that have one vapour-pressure equation each. T is in K and P in Pa."""

    system: System
    _recent: dict[bytes, list[Array]] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def limit(self) -> tuple[float, str]:
        """The pressure up to which it holds, and its name in a message."""
        return IDEAL_LIMIT, "an ideal vapour"

    def ln_pure(self, T: Array) -> list[Array]:
        """ln of the pressure of single molecules over each pure liquid.

        A search asks again and again at the measured temperatures, so the last few answers are kept.
        """
        if not (type(T) is np.ndarray and T.ndim == 1 and T.dtype == float):
            return self._ln_pure(T)
        if (key := T.tobytes()) not in self._recent:
            if len(self._recent) >= KEPT:
                self._recent.clear()
            self._recent[key] = self._ln_pure(T)
        return [own.copy() for own in self._recent[key]]

    def _ln_pure(self, T: Array) -> list[Array]:
        return [compound.vapor_pressure.ln_p(T) for compound in self.system]

    def ln_dilute(self, T: Array) -> list[Array]:
        """ln of each partial pressure over its activity, under a vapour so thin that it is ideal."""
        return self.ln_pure(T)

    def over(self, x: Any, T: Array, ln_gamma: list[Array]) -> tuple[Array, list[Array]]:
        """The pressure, and K = y/x of each component, over a liquid at its bubble point."""
        henry = [exp(g + ln_p) for g, ln_p in zip(ln_gamma, self.ln_pure(T), strict=True)]
        P = total(x[i] * h for i, h in enumerate(henry))
        per = 1 / P
        return P, [h * per for h in henry]

    def ln_activities(self, y: Array, T: Array, P: Array) -> list[Array]:
        """ln(x gamma) of each component in the liquid under this vapour: the inverse of `over`."""
        return [np.log(share * P) - ln_p for share, ln_p in zip(y, self.ln_pure(T), strict=True)]
