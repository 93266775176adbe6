"""A solvent beside a salt or another involatile solute: what its activity, P / p(T), says of a misreading.

With x for the solute, Raoult's law is ln a = phi ln(1 - x). The osmotic coefficient phi is 1 in an ideal solution, and
2 if the solute splits into two ions.
"""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from curation.chemistry.nature import ALKALIS
from curation.kinds.plausible import rough_ln_p
from curation.points import Points
from curation.sets.barker import LOW_PRESSURE
from regress.common import WATER, Array, figures
from regress.core import Compound
from regress.equilibrium.saturation import evaluated

FEWEST_TURNED = 3  # compositions
P_RISE = 0.03  # in ln P: more than the scatter of a flat line
LEAST_ACTIVITY_OFFSET = 0.1  # in ln P
DOUBT = 0.02  # in ln P, by which a sound point may be too high
ACTIVITY_LIMIT = 1e6  # Pa, beyond which P / p is no activity
DILUTE = 0.1  # in x: below it the pure solvent is in sight, and the solute does too little to be judged
STEEP = 3.0  # the phi that a dilute solution is always allowed
# In relative permittivity: a solvent with one OH or NH at most then dissolves well in ionic liquids.
POLAR = 20.0
# Anions that shun water: those with four or more fluorine atoms or with boron, and tricyanomethanide.
WEAK_ANION = re.compile(r"F(?:[4-9]|\d\d)|B(?![a-z])|C4N3")
# Chlorides, bromides and iodides of the alkali and alkaline-earth metals, as an InChI's formula has them.
METAL, HALIDE = f"(?:{'|'.join(sorted(ALKALIS))})", "2?(?:ClH|BrH|HI)"
STRONG_SALT = re.compile(rf"{METAL}\.{HALIDE}|{HALIDE}\.{METAL}")


class Osmotic(NamedTuple):
    """Limits on phi for one kind of solution."""

    too_low: float
    plausible: float
    start: float = DILUTE
    """The x from which they hold."""


ORGANIC = Osmotic(0.55, 0.75)  # in a solvent other than water
# A small polar solvent may split from an ionic liquid, but its limiting activity coefficient there is hardly ever above 5.
RICH_IN_SALT = Osmotic(0.25, 0.35, 0.5)


def _polar(solvent: Compound) -> bool:
    from chemicals.permittivity import permittivity_data_CRC as table

    if solvent.cas not in table.index:
        return False
    # A liquefied gas is listed far below the temperatures at which it is absorbed.
    return bool(table.at[solvent.cas, "Permittivity"] >= POLAR and table.at[solvent.cas, "T"] > 273)


def expected(solvent: Compound, formula: str | None) -> Osmotic | None:
    """By the solute's formula. None for a pair that may hardly mix, so that no phi is too low."""
    weak = not formula or (
        WEAK_ANION.search(formula) and ALKALIS.isdisjoint(re.findall("[A-Z][a-z]?", formula))
    )
    polar_and_salt = "." in (formula or "") and solvent.cas != WATER and _polar(solvent)
    if not solvent.donors and polar_and_salt:
        return ORGANIC if weak or "F3" in (formula or "") else RICH_IN_SALT
    if weak or not solvent.donors:
        return RICH_IN_SALT if polar_and_salt and solvent.donors == 1 else None
    if solvent.cas == WATER and formula and STRONG_SALT.fullmatch(formula):
        ions = 3 if "2" in formula else 2
        return Osmotic(0.65 * ions, 0.8 * ions)
    if solvent.cas == WATER:
        return Osmotic(0.4, 0.6) if "F" in (formula or "") else Osmotic(0.75, 0.9)
    return ORGANIC


def has_activity(points: Points, compounds: Sequence[Compound]) -> bool:
    """Whether P / p is known well enough to be compared between temperatures."""
    solvent, T = next(compound for compound in compounds if not compound.involatile), points["T"]
    return bool(
        evaluated(solvent, T.min(), T.max()) and rough_ln_p(solvent, T)[0].max() < np.log(ACTIVITY_LIMIT)
    )


class Solution:
    """One data set, in the order of x. Each rule gives its reason, or "" if it has none.

    Several sets may be `pooled`, since the activity hardly depends on T. Each composition then counts once, by its median.
    """

    def __init__(self, points: Points, compounds: Sequence[Compound], pooled: bool = False) -> None:
        k = [compound.involatile for compound in compounds].index(True)
        self.solute, self.solvent = compounds[k], compounds[1 - k]
        points = points.where(np.argsort(points.fractions("x")[k], kind="stable"))
        self.x, T = points.fractions("x")[k], points["T"]
        self.ln_p = rough_ln_p(self.solvent, T)[0]
        self.ln_a = np.log(points["P"]) - self.ln_p
        if pooled:
            self.x, first = np.unique(self.x, return_index=True)
            self.ln_p, self.ln_a = (
                np.array([np.median(own) for own in np.split(values, first[1:])])
                for values in (self.ln_p, self.ln_a)
            )
        known = bool(evaluated(self.solvent, T.min(), T.max()))
        self.anchored = known and bool(LOW_PRESSURE < np.exp(self.ln_p[0]) < ACTIVITY_LIMIT)
        # The limits on phi, if it can be judged
        judged = (known or self.x[0] == 0) and self.ln_p.max() < np.log(ACTIVITY_LIMIT)
        self.limits = expected(self.solvent, points.components[k].formula) if judged else None

    def turned(self) -> str:
        """The solute can only lower the solvent's activity: steadily, or after a plateau."""
        if len(self.x) < FEWEST_TURNED or not np.ptp(self.ln_a) > P_RISE:
            return ""
        half = len(self.x) // 2
        rise = np.median(self.ln_a[-half:]) - np.median(self.ln_a[:half])
        if np.corrcoef(self.x, self.ln_a)[0, 1] <= 0.9 and rise <= 2 * P_RISE:
            return ""
        rises = f"the pressure rises with the share of {self.solute.name}, which is involatile"
        return f"The components look swapped: {rises}."

    def offset(self) -> str:
        """The activity is at most 1, and tends to 1 in the pure solvent. The two most dilute points must agree."""
        if not self.anchored:
            return ""
        head, name = "The values look offset from the vapour pressures", self.solvent.name
        if (excess := self.ln_a[:2].min()) > LEAST_ACTIVITY_OFFSET:
            above = f"P is at least {figures(100 * np.expm1(excess), 3)} % above that of pure {name}"
            return f"{head}, as if P is too high or T too low throughout: {above}, which a solute can only lower."
        if self.x[0] > DILUTE:
            return ""
        ideal = np.log1p(-np.minimum(self.x, 0.99))
        phi = max(STEEP, np.polyfit(ideal, self.ln_a, 1)[0])
        if (lack := (self.ln_a - phi * ideal)[:2].max()) < -LEAST_ACTIVITY_OFFSET:
            below = f"carried to pure {name}, P is at least {figures(-100 * np.expm1(lack), 3)} % below its vapour pressure"
            return f"{head}, as if P is too low or T too high throughout: {below}."
        return ""

    def by_mass(self) -> str:
        """The solute lowers the pressure far too little, and enough if its x is a mass fraction."""
        limits, solute, solvent = self.limits, self.solute, self.solvent
        if not limits or not solute.molar_mass or not solvent.molar_mass:
            return ""
        moles = self.x / (self.x + (1 - self.x) * solute.molar_mass / solvent.molar_mass)
        given, converted = self._osmotic(self.x, limits), self._osmotic(moles, limits)
        if not (given < limits.too_low and converted > limits.plausible):
            return ""
        little = f"{solute.name} lowers the pressure of {solvent.name} too little"
        phi = f"ln(P/p) / ln(x of the solvent) falls to {given:.2g} (limit {limits.too_low:g}; 1 by Raoult's law)"
        again = f"with them converted from mass to mole fractions it is {converted:.2g}"
        return f"The compositions look like mass fractions: {little}. Its osmotic coefficient {phi}; {again}."

    @cached_property
    def too_low(self) -> bool | None:
        """Whether the solute lowers the pressure too little as it is given; None if that cannot be judged."""
        if not self.limits or np.isnan(phi := self._osmotic(self.x, self.limits)):
            return None
        return phi < self.limits.too_low

    def _osmotic(self, x: Array, limits: Osmotic) -> float:
        """The second lowest phi, since one point may be a slip; against the set's own pure solvent, if it has that."""
        ln_a = self.ln_a - (self.ln_a[0] if x[0] == 0 else 0) - DOUBT
        judged = (self.x >= limits.start) & (self.x < 1)
        return float(np.sort(ln_a[judged] / np.log1p(-x[judged]))[1]) if judged.sum() > 1 else np.nan
