"""The rules `turned`, `by-mass` and `offset`: another reading of a whole data set explains it much better."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from curation.kinds.plausible import rough_ln_p
from curation.points import Points
from curation.sets.barker import IDEAL, Barker, Fit, Opinion, Reading, prepare, unifac
from regress.common import TROUTON, Array
from regress.core import Compound, Finding, warning

TURNED, BY_MASS, OFFSET = NAMES = ("turned", "by-mass", "offset")
# By how much a reading must lower the misfits, multiplied over the witnesses. An offset is fitted, so always gains.
GAINS = {TURNED: 4.0, BY_MASS: 1.4, OFFSET: 3.0}
NOISE = 0.3  # %, added to each misfit
EXPLAINED = 6.0  # %, the most misfit that a reading may leave by Barker's method
LEAST_MOVE, LEAST_OFFSET = 0.04, 0.06  # in ln P
FEWEST = 4  # compositions
NEAR_T = 40.0  # K, over which another source's activity coefficients are carried
ALONE, UNIFAC = "Barker's method", "modified UNIFAC"


class Cause(NamedTuple):
    finding: Finding
    gain: float
    deviation: float
    """In % of P, as the set is given."""


@dataclass
class Examined:
    """A data set without its slips, and what the witnesses make of it."""

    points: Points
    compounds: Sequence[Compound]
    barker: Barker | None
    fits: dict[str, Fit] = field(default_factory=dict)
    """By witness; each of all the `readings`."""
    cause: Cause | None = None

    @cached_property
    def readings(self) -> list[tuple[str, Reading]]:
        """The first is the set as it is given."""
        assert self.barker
        x, y = self.barker.x, self.barker.y
        found = [("", Reading(x, y)), (TURNED, Reading(1 - x, 1 - y))]
        if np.isfinite(y).any():
            found.append((TURNED, Reading(1 - x, y)))
        first, second = (compound.molar_mass for compound in self.barker.system)
        if first and second:
            moles = Reading(*(w / (w + (1 - w) * first / second) for w in (x, y)))
            level = np.log(self.barker.P) - TROUTON * np.log(self.barker.T)
            if np.abs(np.interp(moles.x, x, level) - level).mean() > LEAST_MOVE or np.ptp(x) < 0.3:
                found.append((BY_MASS, moles))
        if self.barker.anchored:
            found += [(OFFSET, Reading(x, y, name)) for name in "PT"]
        return found

    def hear(self, witness: str, opinion: Opinion = IDEAL) -> None:
        assert self.barker
        self.fits[witness] = self.barker.fit([reading for _, reading in self.readings], opinion)


def examine(points: Points, compounds: Sequence[Compound], skipped: Sequence[str]) -> dict[str, Examined]:
    """Each data set of one binary, by its name."""
    sets = points.split(points["dataset"])
    found = {
        name: Examined(own, compounds, prepare(own, compounds))
        for name, own in sorted(sets.items())
        if len(set(own["x1"])) >= FEWEST
    }
    fitted = [own for own in found.values() if own.barker]
    opinion = next((unifac(own.barker.system) for own in fitted if own.barker), None)
    for own in fitted:
        own.hear(ALONE)
        if opinion:
            own.hear(UNIFAC, opinion)
        own.cause = _cause(own, skipped)
    cleared = sorted((own for own in fitted if not own.cause), key=_misfit)
    for own in fitted if len(set(points["source"])) > 1 else ():
        if other := next((other for other in cleared if _can_witness(other, own)), None):
            assert other.barker
            own.hear(f'the data of "{other.points.at(0, "source")}"', other.barker.opinion(other.fits[ALONE]))
            own.cause = _cause(own, skipped)
    for own in found.values():
        if not own.barker and TURNED not in skipped:
            own.cause = _wrong_way(own.points, compounds)
    return found


def _misfit(own: Examined) -> float:
    return float(np.prod([own.fits[name].misfit[0] + NOISE for name in (ALONE, UNIFAC) if name in own.fits]))


def _can_witness(other: Examined, own: Examined) -> bool:
    """It is another source's, covers the same ground, and is the more believable on its own."""
    assert own.barker and other.barker
    near = abs(other.barker.T.mean() - own.barker.T.mean()) < NEAR_T
    wide = other.barker.x.min() < 0.2 and other.barker.x.max() > 0.8
    independent = other.points.at(0, "source") != own.points.at(0, "source")
    return bool(near and wide and independent and _misfit(other) < _misfit(own))


def _cause(own: Examined, skipped: Sequence[str]) -> Cause | None:
    assert own.barker
    misfits = np.array([fit.misfit for fit in own.fits.values()])
    ratios = (misfits[:, :1] + NOISE) / (misfits + NOISE)
    gains, last = ratios.prod(axis=0), list(own.fits.values())[-1]
    # Raoult's law is itself off by about a tenth for each MPa, except at the pure ends.
    least = LEAST_OFFSET + 1e-7 * own.barker.P.max() * (np.ptp(own.barker.x) < 1)
    shifts = [fit.offset[-2] for fit in own.fits.values()]
    offset = min(map(abs, shifts)) > least and len(set(np.sign(shifts))) == 1
    likely = [
        k
        for k, (name, _) in enumerate(own.readings)
        if name and gains[k] > GAINS[name] and ratios[:, k].min() > 0.8 and misfits[0, k] < EXPLAINED
        if name != OFFSET or offset
    ]
    if not likely:
        return None
    k = max(likely, key=lambda k: gains[k] / (1.5 if own.readings[k][0] == OFFSET else 1))
    name, reading = own.readings[k]
    if name in skipped:
        return None
    deviation = float(misfits[:, 0].max())
    if name == TURNED:
        vapor = ", but y1 for y1" if reading.y is own.barker.y and np.isfinite(reading.y).any() else ""
        head, again = "The components look swapped", f"x1 standing for x2{vapor}"
    elif name == BY_MASS:
        head, again = "The compositions look like mass fractions", "them converted to mole fractions"
    else:
        ln_P, kelvins = last.offset[-2:]
        P = f"P is {100 * abs(np.expm1(ln_P)):.3g} % too {'high' if ln_P > 0 else 'low'}"
        T = f"T is {abs(kelvins):.2g} K too {'high' if kelvins > 0 else 'low'}"
        head = f"The data set looks offset from the vapour pressures, as if {P} or {T} throughout"
        again, deviation = f"{reading.free} corrected", float(100 * abs(np.expm1(ln_P)))
    falls = [
        f"from {m[0]:.3g} to {m[k]:.2g} % by {witness}" for witness, m in zip(own.fits, misfits, strict=True)
    ]
    reason = f"{head}: with {again}, the misfit of its data set falls {', and '.join(falls)}."
    return Cause(warning(name, reason), float(gains[k]), deviation)


def _wrong_way(points: Points, compounds: Sequence[Compound]) -> Cause | None:
    """Where Barker's method cannot go, as with a gas, the more volatile compound must still enrich the vapour."""
    x, y = points["x1"], points["y1"]
    if np.ptp(x) < 0.5:
        return None
    (first, doubt_1), (second, doubt_2) = (rough_ln_p(compound, points["T"]) for compound in compounds)
    expected = float(np.median(first - second))
    if not abs(expected) > 0.4 + np.median(np.hypot(doubt_1, doubt_2)):
        return None
    enrichment = rise = np.polyfit(x, np.log(points["P"]) - TROUTON * np.log(points["T"]), 1)[0]
    both: Array = (x > 0) & (x < 1) & (y > 0) & (y < 1)
    if both.sum() > 3:
        enrichment = np.mean(np.log(y[both] * (1 - x[both]) / x[both] / (1 - y[both])))
    if rise * expected >= 0 or enrichment * expected >= 0 or abs(enrichment) <= min(abs(expected) / 2, 1):
        return None
    light, heavy = (c.name for c in (compounds if expected > 0 else compounds[::-1]))
    ratio = f"the vapour pressure of {light} is {np.exp(abs(expected)):.2g} times that of {heavy}"
    reason = f"The components look swapped: {ratio}, but here {heavy} is the more volatile."
    return Cause(warning(TURNED, reason), np.inf, 100.0)
