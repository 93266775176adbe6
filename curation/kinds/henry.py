"""Henry constants, as the limit of p/x. The solute is the component whose mole fraction is 0."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from curation.kinds.base import Kind, Variable
from curation.kinds.gamma_inf import two_values
from curation.kinds.plausible import IMPLAUSIBLE, compounds_of, supercritical, too_cold, under_pressure
from curation.points import Points, show
from curation.series import PEAK, Series, Tolerance, against_T, curve
from curation.settings import Settings
from regress.equilibrium.saturation import rough_ln_p

TOLERANCE = Tolerance("henry", 0.10, 0.40)
LIMIT = 0.5  # by which two sources may differ; at 20 %, nearly half of the published constants would go
GAMMAS = (1e-3, 1e12)  # beyond which lie only a solute that reacts, and a wax in water


@np.errstate(over="ignore")
def _implied_gamma(points: Points, settings: Settings) -> None:
    for x1, own in points.split(points["x1"]).items():
        solute = compounds_of(own, settings)[0 if x1 == 0 else 1]
        ln_p, doubt = rough_ln_p(solute, own["T"])
        ln_gamma, (low, high) = np.log(own["henry"]) - ln_p, np.log(GAMMAS)
        beyond = (ln_gamma + doubt < low) | (ln_gamma - doubt > high)
        for k in np.flatnonzero(beyond & (own["T"] < (solute.Tc or np.inf))):
            theirs = (
                f"the vapour pressure of {solute.name}, about {show('P', float(f'{np.exp(ln_p[k]):.2g}'))}"
            )
            implied = f"over {theirs}, is an activity coefficient of {np.exp(ln_gamma[k]):.2g}"
            causes = "Check the convention and the unit, and that the solute does not react or dissociate."
            own.flag(k, IMPLAUSIBLE, f"{own.show(k, 'henry')}, {implied}. {causes}")


def _series(points: Points, settings: Settings) -> Iterator[Series]:
    for members in points.split(points["x1"]).values():
        line = curve(members, "henry", TOLERANCE, settings, (PEAK,))
        series = against_T(members, line, "the Henry constant", max(settings.pair_limit, LIMIT))
        series.compared[0].scattered = True
        yield series


KIND = Kind(
    "henry",
    components=(2,),
    reads=("T",),
    needs=("T", "henry"),
    variables=(Variable("henry", "pressure", r"henry"),),
    checks=(too_cold, supercritical, under_pressure, partial(two_values, "henry"), _implied_gamma),
    series=_series,
    tolerances=(TOLERANCE,),
)
