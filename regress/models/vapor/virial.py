"""A vapour with second virial coefficients, and the Poynting term of the liquid."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from regress.common import Array, R
from regress.core import Compound
from regress.core.analytic import exp, total
from regress.models.pure.volumes import liquid_volume, second_virial
from regress.models.vapor.base import IDEAL_LIMIT, VaporModel

VIRIAL_LIMIT = 3 * IDEAL_LIMIT  # Pa


@dataclass(frozen=True)
class VirialVapor(VaporModel):
    virial: bool = True
    poynting: bool = True

    @property
    def limit(self) -> tuple[float, str]:
        return (VIRIAL_LIMIT, "a second-virial vapour") if self.virial else super().limit

    def _corrections(self, T: Array, ln_p: list[Array]) -> tuple[list[Array], Callable[[Any], list[Array]]]:
        """ln of the factor by which the two terms raise each K is straight in P: its start, and for any y its slope."""
        n, per = range(len(ln_p)), 1 / (R * T)

        def cross(i: Compound, j: Compound) -> Any:
            return second_virial(i, T, other=j) if self.virial and not (i.involatile or j.involatile) else 0.0

        B = {(i, j): cross(self.system[i], self.system[j]) * per for i in n for j in n[: i + 1]}
        B |= {(j, i): own for (i, j), own in B.items()}
        V = [liquid_volume(c, T) * per if self.poynting and not c.involatile else 0.0 for c in self.system]

        def slopes(y: Any) -> list[Array]:
            partial = [total(y[j] * B[i, j] for j in n) for i in n]
            mixed = total(y[i] * partial[i] for i in n)
            return [V[i] - 2 * partial[i] + mixed for i in n]

        return [(B[i, i] - V[i]) * exp(ln_p[i]) for i in n], slopes

    def ln_dilute(self, T: Array) -> list[Array]:
        ln_p = self.ln_pure(T)
        return [own + c for own, c in zip(ln_p, self._corrections(T, ln_p)[0], strict=True)]

    def over(self, x: Any, T: Array, ln_gamma: list[Array]) -> tuple[Array, list[Array]]:
        """By Newton's method in P, with the y of the step before; NaN where the pressure runs away."""
        ln_p = self.ln_pure(T)
        starts, slopes_at = self._corrections(T, ln_p)
        henry = thin = [exp(g + (own + c)) for g, own, c in zip(ln_gamma, ln_p, starts, strict=True)]
        found = total(x[i] * h for i, h in enumerate(henry))
        # Far above the model's range there are two roots. From here, a pure liquid's is its vapour pressure.
        P = total(x[i] * h * exp(-c) for i, (h, c) in enumerate(zip(thin, starts, strict=True)))
        for _ in range(30):
            per = 1 / found
            slopes = slopes_at([x[i] * h * per for i, h in enumerate(henry)])
            henry = [h * exp(slope * P) for h, slope in zip(thin, slopes, strict=True)]
            partial = [x[i] * h for i, h in enumerate(henry)]
            found, gain = total(partial), total(p * slope for p, slope in zip(partial, slopes, strict=True))
            change = np.abs(1 - np.real(P) / np.real(found))
            if not (change > 1e-13).any():
                break
            P = P + (found - P) / (1 - np.where(np.real(gain) < 1, np.real(gain), np.nan))
        found = np.where(change < 1e-8, found, np.nan)
        return found, [h / found for h in henry]

    def ln_activities(self, y: Array, T: Array, P: Array) -> list[Array]:
        starts, slopes_at = self._corrections(T, self.ln_pure(T))
        terms = zip(super().ln_activities(y, T, P), starts, slopes_at(y), strict=True)
        return [ideal - start - slope * P for ideal, start, slope in terms]
