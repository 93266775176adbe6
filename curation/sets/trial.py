"""The readings of one data set of two liquids, and what each witness says of them."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

from curation.recall import recalled
from curation.sets.barker import MILD, TRUSTED, Barker, Fit, Reading, unifac
from regress.common import TROUTON, Array, figures
from regress.core import Finding, warning
from regress.core.findings import MISREAD

TURNED, BY_MASS, OFFSET = NAMES = MISREAD
# By how much a reading must lower the misfits, multiplied over the witnesses. An offset is fitted, so always gains.
GAINS = {TURNED: 4.0, BY_MASS: 1.25, OFFSET: 3.0}
LONE = 1.3  # by which that is raised where Barker's method is the only witness
VETO = 0.8  # the least gain that any one witness may give
NOISE = 0.3  # %, added to each misfit
EXPLAINED = 6.0  # %, the most misfit that a reading may leave
WELL_MET = 1.0  # %: a set that every fit meets so well as it is given is not by mass
UNEXPLAINED = 4.0  # %, the least misfit that calls for an offset
LEAST_MOVE, LEAST_FITTED_OFFSET = 0.03, 0.06  # in ln P
SLIGHT_MOVE = 0.12  # in ln P: a witness's own error mimics mass fractions that move no point by this much
BOILING_GAIN = 3.0  # that `turned` needs by the boiling points alone; one wrong Tb gives about 1.4
CLEAR_GAIN = 3.0  # that mass fractions need if their move is slight, or if other sets speak against them
NEAR_T = 40.0  # K, over which another source's activity coefficients are carried
BARKER, UNIFAC, SYMMETRIC = "Barker's method", "modified UNIFAC", "a nearly symmetric excess Gibbs energy"
SWAPPED = "The components look swapped"


class Cause(NamedTuple):
    finding: Finding
    deviation: float
    """In % of P, as the set is given."""
    strong: bool = True
    """Whether it is enough to decide a disagreement with another source."""


@recalled
def _alone(barker: Barker, readings: Sequence[Reading]) -> Fit:
    return barker.fit(readings)


class Trial:
    """The readings of one data set, and each witness's fit of them all. The first is the set as it is given."""

    def __init__(self, barker: Barker, source: str) -> None:
        self.barker, self.source = barker, source
        self.names, self.readings = zip(*_readings(barker), strict=True)
        self.alone = _alone(barker, self.readings)
        self.by_others: dict[str, Fit] = {}
        self.doubted = bool(self._open({BARKER: self.alone}))

    @cached_property
    def own_fits(self) -> dict[str, Fit]:
        """Those of the witnesses that need no other source."""
        fits = {BARKER: self.alone}
        if self.barker.pinned and (opinion := unifac(self.barker.system)):
            fit = self.barker.fit(self.readings, opinion)
            if np.isfinite(fit.misfit).all():
                fits[UNIFAC] = fit
        return fits

    @property
    def fits(self) -> dict[str, Fit]:
        return self.own_fits | self.by_others

    @cached_property
    def symmetric(self) -> Fit:
        """Mass fractions skew a curve, which a freer fit would take in its stride."""
        return self.barker.fit(self.readings, MILD)

    @cached_property
    def boiling(self) -> Fit | None:
        """With the boiling points in place of doubtful vapour pressures. They are trusted only to tell the order."""
        barker = self.barker.through_boiling_points()
        return barker.fit(self.readings) if barker else None

    def ask(self, other: "Trial") -> None:
        opinion = other.barker.opinion(other.alone)
        self.by_others[f'the data of "{other.source}"'] = self.barker.fit(self.readings, opinion)

    def misfit(self) -> float:
        """As it is given, and without other sources."""
        return float(np.prod([fit.misfit[0] + NOISE for fit in self.own_fits.values()]))

    def can_witness(self, other: "Trial") -> bool:
        """It is another source's, at like temperatures, and covers the range."""
        near = abs(self.barker.T.mean() - other.barker.T.mean()) < NEAR_T
        return bool(
            self.source != other.source and near and self.barker.x[0] < 0.2 and self.barker.x[-1] > 0.8
        )

    def open(self) -> list[int]:
        """The other readings that no witness rules out."""
        return self._open(self.fits) if self.doubted else []

    def _open(self, fits: dict[str, Fit]) -> list[int]:
        allowed = (_gains(fits.values()).min(axis=0) > VETO) & (self.alone.misfit < EXPLAINED)
        return [
            k
            for k, name in enumerate(self.names)
            if name and allowed[k] and (name != OFFSET or self._off(fits))
        ]

    def _off(self, fits: dict[str, Fit]) -> bool:
        """Whether each witness finds an offset worth the name, and in the same direction."""
        # Raoult's law is itself off by about a tenth for each MPa, except at the pure ends.
        least = LEAST_FITTED_OFFSET + 1e-7 * self.barker.P.max() * (np.ptp(self.barker.x) < 1)
        ln_P, kelvins = np.array([fit.offset[-2:] for fit in fits.values()]).T
        return bool(((ln_P > least) & (kelvins < 0)).all() or ((ln_P < -least) & (kelvins > 0)).all())

    def _of_mass(self) -> float:
        """The gain of mass fractions."""
        gains = _gains([*self.fits.values(), self.symmetric])[:, self.names.index(BY_MASS)]
        return float(gains.prod() / (LONE if len(self.fits) == 1 else 1))

    def _mass_gain(self, trials: Iterable["Trial"]) -> float:
        """0 if it is not to be believed. A source gives all its sets on one basis, so they must gain on average."""
        gain = self._of_mass()
        if max(fit.misfit[0] for fit in (*self.fits.values(), self.symmetric)) <= WELL_MET:
            return 0.0
        if not GAINS[BY_MASS] < gain < CLEAR_GAIN:
            return gain
        k = self.names.index(BY_MASS)
        # Another source that stays far off, and comes hardly nearer, shows that the fault is something else.
        unexplained = any(
            fit.misfit[k] > max(EXPLAINED, fit.misfit[0] / GAINS[BY_MASS]) for fit in self.by_others.values()
        )
        if unexplained or _moves(self.barker, self.readings[k].x).max() < SLIGHT_MOVE:
            return 0.0
        gains = [own._of_mass() for own in trials if own.source == self.source and BY_MASS in own.names]
        return gain if geometric_mean(gains) > GAINS[BY_MASS] else 0.0

    def cause(self, trials: Iterable["Trial"]) -> Cause | None:
        """`trials` are all those of the system."""
        if not self.open():
            return None
        gains, deviation = _gains(self.fits.values()), max(float(fit.misfit[0]) for fit in self.fits.values())
        total, names = gains.prod(axis=0) / (LONE if len(gains) == 1 else 1), self.names
        if BY_MASS in (names[k] for k in self.open()):
            total[names.index(BY_MASS)] = self._mass_gain(trials)
        likely = [k for k in self.open() if total[k] > GAINS[names[k]]]
        likely = [k for k in likely if names[k] != OFFSET or deviation > UNEXPLAINED]
        if not likely:
            return self._against_boiling_points()
        k = max(likely, key=lambda k: total[k] / (1.5 if names[k] == OFFSET else 1))
        fits = self.fits
        reading, strong = self.readings[k], total[k] > GAINS[TURNED]
        if names[k] == TURNED:
            head, again = SWAPPED, self._turning(reading)
        elif names[k] == BY_MASS:
            head, again = (
                "The compositions look like mass fractions, or like volume fractions",
                "them converted from mass to mole fractions",
            )
            fits = fits | {SYMMETRIC: self.symmetric}
            # A poor UNIFAC can mimic this; only another source that then agrees settles it.
            strong = bool(self.by_others) and gains[-1, k] > 2.5
        else:
            # The pure ends tell the size best; without them, the witness that binds most.
            ln_P, kelvins = list(self.fits.values())[0 if np.ptp(self.barker.x) == 1 else -1].offset[-2:]
            deviation, high = float(100 * abs(np.expm1(ln_P))), ("low", "high")
            P = f"P is {figures(deviation, 3)} % too {high[int(ln_P > 0)]}"
            T = f"T is {figures(abs(kelvins), 2)} K too {high[int(kelvins > 0)]}"
            head = f"The values look offset from the vapour pressures, as if {P} or {T} throughout"
            again = f"{reading.free} corrected"
        falls = [
            f"from {figures(fit.misfit[0], 3)} to {figures(fit.misfit[k], 3)} % by {by}"
            for by, fit in fits.items()
        ]
        reason = f"{head}: with {again}, the misfit of its data set goes {', and '.join(falls)}."
        return Cause(warning(names[k], reason), deviation, bool(strong))

    def _turning(self, reading: Reading) -> str:
        if not np.isfinite(reading.y).any():
            return "x1 standing for x2"
        return f"x1 standing for x2, and {'y as it is' if reading.y is self.barker.y else 'y1 for y2'}"

    def _turned(self) -> dict[int, float]:
        """The turned readings that are open, each with its gain by the boiling points; 1 if those are not known."""
        turned = [k for k in self.open() if self.names[k] == TURNED]
        return {k: float(_gains([self.boiling])[0, k]) if self.boiling else 1.0 for k in turned}

    def _against_boiling_points(self) -> Cause | None:
        gains = {k: gain for k, gain in self._turned().items() if gain > BOILING_GAIN}
        if not gains or not self.boiling:
            return None
        k, misfit = max(gains, key=lambda k: gains[k]), self.boiling.misfit
        known = " and ".join(f"{c.Tb:.1f} K for {c.name}" for c in self.barker.system if c.Tb)
        falls = f"the misfit of its data set goes from {figures(misfit[0], 3)} to {figures(misfit[k], 3)} %"
        by = f"by Barker's method with the normal boiling points ({known})"
        reason = f"{SWAPPED}: with {self._turning(self.readings[k])}, {falls} {by}."
        return Cause(warning(TURNED, reason), float(misfit[0]), strong=False)

    def order_unknown(self) -> bool:
        """Whether a doubtful vapour pressure leaves it open which component is which."""
        return bool(self.barker.doubt.max() > TRUSTED) and any(
            gain > VETO for gain in self._turned().values()
        )


def _gains(fits: Iterable[Fit]) -> Array:
    """(witnesses, readings)."""
    misfits = np.array([fit.misfit for fit in fits]) + NOISE
    return np.asarray(misfits[:, :1] / misfits)


def _moves(barker: Barker, x: Array) -> Array:
    """How far, in ln P, these compositions take each point off the set's own curve."""
    level = np.log(barker.P) - TROUTON * np.log(barker.T)
    return np.asarray(np.abs(np.interp(x, barker.x, level) - level))


def _readings(barker: Barker) -> list[tuple[str, Reading]]:
    x, y = barker.x, barker.y
    found = [("", Reading(x, y)), (TURNED, Reading(1 - x, 1 - y))]
    if np.isfinite(y).any():
        found.append((TURNED, Reading(1 - x, y)))
    first, second = (compound.molar_mass for compound in barker.system)
    if first and second and barker.pinned:
        moles = Reading(x / (x + (1 - x) * first / second), y / (y + (1 - y) * first / second))
        if _moves(barker, moles.x).mean() > LEAST_MOVE:
            found.append((BY_MASS, moles))
    if barker.anchored:
        found += [(OFFSET, Reading(x, y, name)) for name in "PT"]
    return found
