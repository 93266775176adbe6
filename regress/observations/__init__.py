"""Measurements as residuals, one file a kind of data. Those below bear on any activity model."""

from collections.abc import Callable

from regress.core import Data
from regress.equilibrium.mixture import Mixture
from regress.observations.base import Observation, Observations
from regress.observations.bubble_points import BubblePoints
from regress.observations.excess_enthalpy import excess_enthalpies
from regress.observations.limiting_gamma import limiting_gammas

OF_MIXTURES: dict[str, Callable[[Mixture, Data, str | None], Observation]] = {
    "vle": BubblePoints,
    "ternary_vle": BubblePoints,
    "gamma_inf": limiting_gammas,
    "excess_enthalpy": excess_enthalpies,
}


def observe(mixture: Mixture, data: Data, objective: str | None = None) -> Observations:
    parts = []
    for build in dict.fromkeys(OF_MIXTURES.values()):
        own = data.of_kind(*(kind for kind, other in OF_MIXTURES.items() if other is build))
        if len(own):
            parts.append(build(mixture, own, objective))
    return Observations(*parts)
