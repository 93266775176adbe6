"""Models of the vapour, and which one a system gets."""

from regress.common import Values
from regress.core import FitError, System
from regress.models.vapor.base import VaporModel
from regress.models.vapor.dimers import DimerVapor
from regress.models.vapor.virial import VirialVapor

OPTIONS = {"virial": False, "poynting": False}


def vapor_for(system: System, options: Values) -> VaporModel:
    virial, poynting = (bool(options.get(name)) for name in OPTIONS)
    if not any(compound.dimer for compound in system):
        return VirialVapor(system, virial, poynting) if virial or poynting else VaporModel(system)
    if virial or poynting:
        text = "an acid's dimers already describe its vapour; leave out the options virial and poynting"
        raise FitError("not-applicable", text)
    return DimerVapor(system)
