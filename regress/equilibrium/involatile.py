"""Components that stay in the liquid: when that may be assumed, and what must be said of it."""

from dataclasses import replace

import numpy as np

from regress.common import Array
from regress.core import NOTE, WARNING, Compound, Data, Finding, note, warning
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
# Of the lowest pressure measured. Antoine's equation of molten sodium chloride has its pole at 317 K.
ROUNDING, NEGLIGIBLE, BEYOND_POLE = 1e-18, 1e-4, 1e12
AS_ONE_MOLECULE = (
    "x counts each formula unit as one molecule, and the model has no dissociation and no long-range term. "
    "The fit interpolates the solvent's pressure between the data; the salt's activity coefficient, the limit of "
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


def negligible(compound: Compound, listed: VaporPressure, T: Array, data: Data) -> VaporPressure | None:
    """In place of a listed or estimated equation, such as a molten salt's, if that is of no account at these T.

    A fit that can be made with the listed one keeps its numbers: 0 replaces it only where no digit depends on that.
    """
    if listed.origin not in ("packaged", "estimated") or not (zero := without_pressure(compound, T.max())):
        return None
    with np.errstate(all="ignore"):
        share = np.exp(listed.ln_p(T)) / np.fmin.reduce(data["P"])
    if (share > BEYOND_POLE).any() or ((share < ROUNDING).all() and np.isnan(data["y1"]).all()):
        return zero
    if not (share < NEGLIGIBLE).all():
        return None
    source = f"{zero.source}, since its vapour pressure is negligible ({listed.source})"
    return replace(
        listed, T_min=float(T.min()), T_max=float(T.max()), origin="involatile", source=source, caution=""
    )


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
    elif compound.nature == "salt" and compound.vapor_pressure.origin == "packaged":
        remedy = f'if it is dissolved, say involatile = true under [compounds."{name}"] in a study file'
        found.append(note("involatile", f"{name} has the listed vapour pressure of the hot salt: {remedy}"))
    if remark := WRONG_MODEL.get(compound.nature):
        mass = f" of {1e3 * compound.molar_mass:g} g/mol" if compound.molar_mass else ""
        found.append(warning("wrong-model", remark.format(name=name, mass=mass)))
    return found
