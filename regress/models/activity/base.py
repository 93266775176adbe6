"""What every activity model declares, and the bounds and starts that follow from it."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from regress.common import Array
from regress.core import FitError, Key, Matrices, Parameter, System, adjust
from regress.optimize.search import halton

Bounds = tuple[float, float]
LIMIT = 30.0  # of a, and of b/T, where the other one makes up for it
# Each direction of a pair has an energy a + b/T, of which a model fits one term by default.
A = Parameter("a", 0.0, "", -LIMIT, LIMIT, fixed=True, arity=2, resolution=3.0)
B = Parameter("b", 0.0, "K", arity=2)
# A further e ln T + f T lets the energy turn, as it must where a solubility passes through a minimum.
E = Parameter("e", 0.0, "", -300.0, 300.0, fixed=True, arity=2, resolution=10.0, optional=True)
F = Parameter("f", 0.0, "1/K", -0.5, 0.5, fixed=True, arity=2, resolution=0.02, optional=True)
FURTHER = "e_ij ln(T/K) + f_ij T"


def energy(p: Matrices, i: int, j: int, T: Array) -> Array:
    """a + b/T + e ln T + f T of the direction ij."""
    found = p.a[i, j] + p.b[i, j] * (1 / T)  # a complex product is cheaper than a quotient
    if (i, j) in p.e:
        found = found + p.e[i, j] * np.log(T)
    return found + p.f[i, j] * T if (i, j) in p.f else found


@dataclass(frozen=True)
class ActivityModel:
    ln_gamma: Callable[[Any, Array, Matrices], list[Array]]
    """Of each component, from the mole fractions (one row a component) and T in K."""
    terms: tuple[Parameter, ...] = ()
    form: str = ""
    """What its parameters mean, for whoever gets them in an export."""
    bounds: Bounds = (-np.inf, np.inf)
    """Of a + b/T at the data's mean temperature."""
    wide_bounds: Bounds | None = None
    presets: Callable[[System], Mapping[Key, float]] = lambda system: {}
    """Held values that follow from the compounds; NaN for one that the user must give."""
    solute_first: bool = False
    """Whether a solute i's limiting activity coefficient in j depends mainly on the direction ij, and not on ji."""
    same_sign: bool = False
    """Whether the two directions of a pair must have the same sign."""
    split_bounds: Bounds | None = None
    """For a pair that is measured to split; None if the model cannot describe two liquids."""

    @property
    def energy_terms(self) -> tuple[str, str]:
        """The term of the energy that is fitted by default, and the one that changes its course with T."""
        return ("a", "b") if any(term.name == "b" and term.fixed for term in self.terms) else ("b", "a")

    def parameters(
        self, system: System, fix: Mapping[Key, float], free: Iterable[Key], locked: Mapping[Key, float]
    ) -> list[Parameter]:
        known = {**self.presets(system), **locked}
        preset = [replace(p, value=known.get(p.key, p.value)) for p in system.parameters(self.terms)]
        whole = {frozenset(key.compounds) for key in locked}
        held = [replace(p, fixed=True, locked=True) if frozenset(p.compounds) in whole else p for p in preset]
        parameters = [p for p in adjust(held, fix, free) if not (p.optional and p.fixed and not p.value)]
        if unknown := [parameter for parameter in parameters if np.isnan(parameter.value)]:
            names = " and ".join(dict.fromkeys(p.name for p in unknown))
            compounds = " and ".join(dict.fromkeys(name for p in unknown for name in p.compounds))
            options = " ".join(f"--fix {p.label}=..." for p in unknown)
            raise FitError("missing-constant", f"no {names} for {compounds}; give them with {options}")
        return parameters

    def search_space(
        self, parameters: Sequence[Parameter], T: float, bounds: Bounds, split: Collection[set[int]] = ()
    ) -> tuple[list[Parameter], dict[str, Array], int]:
        """The parameters with each energy bounded at T; starts; and how many of those to pursue.

        The pairs in `split` have their own bounds.
        """
        by_place = {(p.name, p.indices): p for p in parameters}
        scale, energies = {"a": 1.0, "b": T}, []
        for way in (p.indices for p in parameters if p.name == "b"):
            by_place["b", way] = replace(by_place["b", way], lower=-LIMIT * T, upper=LIMIT * T, resolution=T)
            main, other = (by_place[name, way] for name in self.energy_terms)
            if main.fixed and not other.fixed:
                main, other = other, main
            # What a unit of each further term adds to the energy at T, and to the slope of T times the energy
            further = {"e": (np.log(T), np.log(T) + 1), "f": (T, 2 * T)}
            added = {
                by_place[name, way].label: own for name, own in further.items() if (name, way) in by_place
            }
            size = scale[main.name]
            shift = [
                (other.label, size / scale[other.name]),
                *((k, size * own[0]) for k, own in added.items()),
            ]
            low, high = self.split_bounds if self.split_bounds and set(way) in split else bounds
            main = replace(main, lower=low * size, upper=high * size, shift=tuple(shift))
            if other.name == "a":
                by_place["a", way] = replace(other, shift=tuple((k, own[1]) for k, own in added.items()))
            by_place[main.name, way] = main
            if not main.fixed:
                energies.append(main)
        shapes = [
            p for p in parameters if not p.fixed and p.arity == 2 and p.name not in scale and not p.optional
        ]
        size = len(energies) + len(shapes)
        spread = iter(halton(32 * min(max(size, 1), 12) ** 2, size))
        # Starts are denser near zero, where real mixtures lie.
        starts = {}
        for p in energies:
            low, high = np.arcsinh(np.array([p.lower, p.upper]) / (2 * scale[p.name]))
            starts[p.label] = scale[p.name] * 2 * np.sinh(low + (high - low) * next(spread))
        starts |= {p.label: p.lower + (p.upper - p.lower) * next(spread) for p in shapes}
        pursued = 2 * sum(not p.fixed for p in parameters) ** 2 * (2 if size > 3 else 1)
        return list(by_place.values()), starts, min(pursued, 64)
