"""Excess enthalpies of liquid mixtures."""

import numpy as np

from curation.kinds.base import Kind, Variable
from curation.kinds.plausible import IMPLAUSIBLE, beyond_any_liquid, off_saturation, supercritical, too_cold
from curation.points import Points
from curation.settings import Settings
from regress.common import figures

LARGEST = 1e5  # J/mol, for one point
LARGEST_REDUCED = 2e5  # J/mol, in hE / (x1 x2): an acid that neutralises a base stays below it
NOISE = 100.0  # J/mol, that a nearly pure liquid may show


def _too_large(points: Points, settings: Settings) -> None:
    """A wrong unit holds for a source's whole column, also where the values are small."""
    beyond_any_liquid(points, "hE", -LARGEST, LARGEST)
    for own in points.by("source"):
        both = own["x1"] * own["x2"]
        size, both = np.abs(own["hE"][both > 0]), both[both > 0]
        if 2 * (size > LARGEST_REDUCED * both + NOISE).sum() > len(size):
            typical = f"{figures(np.median(size / both) / 1e3, 2)} kJ/mol (limit {LARGEST_REDUCED / 1e3:g})"
            reason = (
                f"In its source |hE| / (x1 x2) is typically {typical}, beyond any liquid's; check the unit."
            )
            for k in range(len(own)):
                own.flag(k, IMPLAUSIBLE, reason)


SPELLINGS = r"[hq] ?m? ?\^?e(?: ?m)?|h ?\^?ex|(?:δ|delta) ?(?:mix ?h(?: ?m)?|h ?\^?(?:mix|m|e))"
THERMOML = ("Excess molar enthalpy (molar enthalpy of mixing), kJ/mol", 1e3)
KIND = Kind(
    "excess_enthalpy",
    components=(2,),
    reads=("T", "P", "x"),
    needs=("T", "hE"),
    variables=(Variable("hE", "energy", SPELLINGS, THERMOML),),
    checks=(too_cold, _too_large, supercritical, off_saturation),
)
