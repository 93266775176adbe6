"""Components that stay in the liquid: when that may be assumed, and what must be said of it."""

from dataclasses import replace

import numpy as np

from regress.core import NOTE, WARNING, Compound, Finding, warning
from regress.core.vapor_pressure import ZERO, VaporPressure

# K up to which each is taken as involatile. Beyond, it evaporates or decomposes, and only the user can say.
HOTTEST = {
    "salt": 600.0,
    "oxide": 600.0,
    "polymer": 600.0,
    "protic salt": 450.0,
    "sugar or polyol": 450.0,
    "amino acid": 450.0,
    "heavy molecule": 400.0,
}
DECLARED = 5000.0  # if the study says so
NEGLIGIBLE = 1e-4  # of the lowest pressure measured
AS_ONE_MOLECULE = (
    "x counts each formula unit as one molecule, and the model has no dissociation and no long-range term. "
    "It interpolates the solvent's pressure between the data; the activity coefficient of {name}, the limit of "
    "high dilution and any liquid split mean nothing, and the parameters do not suit an electrolyte model"
)
WRONG_MODEL = {
    "salt": "{name} is an electrolyte: " + AS_ONE_MOLECULE,
    "protic salt": "{name} is an electrolyte: " + AS_ONE_MOLECULE,
    "oxide": "{name} is an oxide, which dissolves by reacting: " + AS_ONE_MOLECULE,
    "polymer": "{name} is a polymer: x counts whole chains{mass}, and NRTL, Margules and van Laar have no term for "
    "unlike sizes. The parameters hold for this molar mass and these concentrations only",
}


def without_pressure(compound: Compound, high: float) -> VaporPressure | None:
    """For use up to `high` K; None if it may evaporate there."""
    hottest = DECLARED if compound.declared else HOTTEST[compound.nature]
    source = f"involatile ({'as the study says' if compound.declared else compound.nature})"
    return VaporPressure(ZERO, {}, 0.0, hottest, "involatile", source, error=0.0) if high <= hottest else None


def negligible(
    compound: Compound, listed: VaporPressure, high: float, least_P: float
) -> VaporPressure | None:
    """A listed or estimated equation, such as a molten salt's, as a sign that the compound is involatile."""
    if listed.origin not in ("packaged", "estimated") or not (zero := without_pressure(compound, high)):
        return None
    with np.errstate(all="ignore"):
        if not listed.ln_p(np.array([high]))[0] < np.log(NEGLIGIBLE * least_P):
            return None
    source = f"{zero.source}, since its vapour pressure is negligible ({listed.source})"
    return replace(zero, equation=listed.equation, coefficients=listed.coefficients, source=source)


def findings(compound: Compound) -> list[Finding]:
    """Of a compound with the one equation that a fit uses."""
    name, found = compound.name, []
    if compound.involatile:
        text = f"{name} is taken as {compound.vapor_pressure.source}: it is absent from the vapour. "
        text += "In a simulator, make it a non-volatile, undissociated component (vapour pressure 1e-10 Pa at any T)"
        if doubtful := compound.nature == "protic salt" and not compound.declared:
            text += (
                ". A protic salt may evaporate as acid and base, the more so the weaker they are: check that"
            )
        found.append(Finding("involatile", WARNING if doubtful else NOTE, text))
    if remark := WRONG_MODEL.get(compound.nature):
        mass = f" of {1e3 * compound.molar_mass:g} g/mol" if compound.molar_mass else ""
        found.append(warning("wrong-model", remark.format(name=name, mass=mass)))
    return found
