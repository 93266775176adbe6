"""The table of models. Every activity model is in it; any other is a file beside this and a line below."""

from dataclasses import replace
from functools import partial

from regress.fits import (
    activity,
    bubble,
    eos,
    eos_mixture,
    heat_capacity,
    simcor,
    solvent,
    tait,
    unifac,
    vapor_pressure,
)
from regress.fits.recipe import Recipe, Scope
from regress.models.activity import ACTIVITY
from regress.models.activity.base import ActivityModel
from regress.models.pure.vapor_pressure import FORMS


def _binary(model: ActivityModel) -> Recipe:
    steps = partial(activity.fit, model), partial(bubble.predict, model), bubble.survey
    return Recipe(
        Scope.BINARY, activity.KINDS, *steps, activity.OBJECTIVES, activity.OPTIONS, model.terms, model
    )


_NRTL = _binary(ACTIVITY["nrtl"])
_SAFT = Recipe(
    Scope.EQUATION_OF_STATE,
    eos.KINDS,
    eos_mixture.fit,
    eos_mixture.predict,
    eos_mixture.survey,
    terms=(eos_mixture.K_IJ,),
)
MODELS = {
    "nrtl-0": replace(_NRTL, scope=Scope.SOLVENT, kinds=("dilute",), fit=solvent.fit_dilute, objectives=()),
    "nrtl-b": replace(_NRTL, scope=Scope.SOLVENT, fit=solvent.fit_binaries),
    "nrtl-t": replace(_NRTL, scope=Scope.SOLVENT, kinds=("ternary_vle",), fit=solvent.fit_ternary),
    **{name: _binary(model) for name, model in ACTIVITY.items()},
    "unifac": Recipe(
        Scope.MIXTURE, unifac.KINDS, unifac.judge, unifac.predict, bubble.survey, options=unifac.OPTIONS
    ),
    "nrtl-unifac": replace(
        _NRTL,
        scope=Scope.MIXTURE,
        kinds=unifac.KINDS,
        fit=unifac.fit_nrtl,
        objectives=(),
        options=unifac.OPTIONS,
    ),
    "tait": Recipe(Scope.COMPOSITION, ("density",), tait.fit, tait.predict, tait.survey),
    "saft": _SAFT,
    "pc-saft": replace(_SAFT, options=eos.OPTIONS),
    "simcor": Recipe(Scope.PURE, simcor.KINDS, simcor.fit, simcor.predict, options=simcor.OPTIONS),
    **dict.fromkeys(
        FORMS, Recipe(Scope.PURE, ("vapor_pressure",), vapor_pressure.fit, vapor_pressure.predict)
    ),
    "cp": Recipe(
        Scope.PURE,
        ("heat_capacity",),
        heat_capacity.fit,
        heat_capacity.predict,
        options=heat_capacity.OPTIONS,
    ),
}
