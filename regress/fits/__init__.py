"""The table of models. A new one is a file beside this and a line below."""

from regress.fits import bubble, eos, eos_mixture, heat_capacity, simcor, solvent, tait, vapor_pressure, vle
from regress.fits import unifac as predicted
from regress.fits.activity import ACTIVITY
from regress.fits.base import Recipe

MODELS = {
    "nrtl-0": Recipe("solvent", ("dilute",), solvent.fit_dilute, bubble.predict, options=vle.OPTIONS),
    "nrtl-b": Recipe("solvent", vle.KINDS, solvent.fit_binaries, bubble.predict, vle.OBJECTIVES, vle.OPTIONS),
    "nrtl-t": Recipe(
        "solvent", ("ternary_vle",), solvent.fit_ternary, bubble.predict, vle.OBJECTIVES, vle.OPTIONS
    ),
    **{
        name: Recipe("binary", vle.KINDS, vle.fit, bubble.predict, vle.OBJECTIVES, vle.OPTIONS)
        for name in ACTIVITY
    },
    "unifac": Recipe("mixture", predicted.KINDS, predicted.judge, bubble.predict, options=predicted.OPTIONS),
    "nrtl-unifac": Recipe(
        "mixture", predicted.KINDS, predicted.fit_nrtl, bubble.predict, options=predicted.OPTIONS
    ),
    "tait": Recipe("composition", ("density",), tait.fit, tait.predict),
    "saft": Recipe("equation of state", eos.KINDS, eos_mixture.fit, eos_mixture.predict),
    "pc-saft": Recipe(
        "equation of state", eos.KINDS, eos_mixture.fit, eos_mixture.predict, options=eos.OPTIONS
    ),
    "simcor": Recipe("pure", simcor.KINDS, simcor.fit, simcor.predict, options=simcor.OPTIONS),
    **{
        name: Recipe("pure", ("vapor_pressure",), vapor_pressure.fit, vapor_pressure.predict)
        for name in vapor_pressure.FORMS
    },
    "cp": Recipe(
        "pure", ("heat_capacity",), heat_capacity.fit, heat_capacity.predict, options=heat_capacity.OPTIONS
    ),
}
