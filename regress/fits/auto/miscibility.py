"""Where the recommended set may split in two liquids, and where it is held to one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.common import Array, Values
from regress.core import Finding, FitError, note, warning
from regress.equilibrium.mixture import Mixture
from regress.equilibrium.stability import splits
from regress.equilibrium.stable import StableMixture
from regress.estimates.unifac import predicted
from regress.fits.activity import soundness
from regress.fits.activity.solving import Solved
from regress.fits.activity.soundness import Edge
from regress.fits.auto.posterior import Minimum, Posterior
from regress.observations.bubble_points import BubblePoints
from regress.observations.liquids.soundness import Miscible, Stretch
from regress.observations.liquids.tie_lines import TieLines

BEYOND = 30.0  # K past its data that a pair stays one liquid, unless UNIFAC splits it there
SPLIT_MARGIN = 4.0  # by which a split that neither solubilities nor UNIFAC show must lower the objective
DENIED_SPLIT = 3.0  # and by which factor, if the measurements go on changing inside its gap


def _split_by_unifac(mixture: Mixture, stretches: Sequence[Stretch]) -> list[Stretch] | None:
    unifac = next(iter(predicted(mixture.system).values()), None)
    return soundness.broken(Mixture(unifac, mixture.vapor), stretches, {}) if unifac else None


def _one_liquid(mixture: Mixture, T: Array) -> list[Stretch]:
    """Where a binary without solubilities is taken as miscible."""
    inside = [Stretch(0, 1, own) for own in np.unique(np.linspace(T.min(), T.max(), 3)).tolist()]
    beyond = [Stretch(0, 1, T.min() - BEYOND), Stretch(0, 1, T.max() + BEYOND)]
    split = _split_by_unifac(mixture, beyond)
    return inside if split is None else inside + [own for own in beyond if own not in split]


def _as_two_liquids(
    posterior: Posterior, found: Minimum, bubbles: BubblePoints | None
) -> tuple[Posterior, Minimum]:
    if not bubbles or not splits(posterior.mixture.one_liquid, bubbles.x, bubbles.T, found.values).any():
        return posterior, found
    stable = replace(posterior, mixture=StableMixture.of(posterior.mixture, thorough=False), costly=True)
    try:
        return stable, stable.descend([found.values])
    except FitError:
        return posterior, found._replace(cost=np.inf)


def without_false_split(
    posterior: Posterior, found: Minimum, edge: Edge, choice: str | bool
) -> tuple[Posterior, Minimum, list[Finding]]:
    """Of a binary without solubilities. It splits only if no miscible set comes near."""
    stretches, bubbles = _one_liquid(posterior.mixture, posterior.data["T"]), edge.boiling(posterior.mixture)
    if not (split := soundness.broken(posterior.mixture, stretches, found.values)):
        return posterior, found, []
    two, parted = _as_two_liquids(posterior, found, bubbles)
    # The penalty is too steep to descend on from far inside the split, so the set is also led in from outside.
    one = replace(posterior, miscible=stretches)
    weaker = [
        {k: v * (s if k[0] in "ab" else 1) for k, v in found.values.items()} for s in (1, 0.85, 0.6, 0.3)
    ]
    whole = one.descend(weaker)
    denied = bubbles and soundness.contradicts(bubbles, parted.values)
    costs = f"the objective is {whole.cost:.3g} as one liquid and {parted.cost:.3g} as two"
    if denied:
        needed = whole.cost > DENIED_SPLIT * parted.cost + SPLIT_MARGIN
    else:
        margin = 0 if _split_by_unifac(posterior.mixture, split) else SPLIT_MARGIN
        needed = whole.cost > parted.cost + margin
    if choice is True and needed:
        text = f"miscible=true holds it to one liquid, but the data call for two ({costs})"
        return one, whole, [warning("liquid-split", text)]
    if choice is not False and not needed:
        text = f"it is held to one liquid, since no solubility shows a split ({costs}); miscible=false lets it split"
        if two.costly and not denied and whole.cost > parted.cost + SPLIT_MARGIN / 4:
            return one, whole, [warning("liquid-split", f"the data would suit a split, but {text}")]
        return one, whole, [note("choice", text)]
    text = f"it splits at {split[0].T:.1f} K, which no measured solubility shows ({costs})"
    text += ": add solubilities, or forbid it with miscible=true"
    # A split inside the data gets its warning as in any fit.
    inside = bubbles and soundness.liquid_split(bubbles, parted.values)
    return two, parted, [note("choice", text) if inside else warning("liquid-split", text)]


def kept_whole(staged: Solved, edges: Sequence[Edge], choice: str | bool) -> list[Stretch]:
    """What the stages held miscible, and the pairs that they left so."""
    limits, values = staged.part(Miscible), staged.solution.values
    whole = [e for e in edges if not e.splits and choice is not False]
    whole = [e for e in whole if choice is True or not soundness.broken(staged.mixture, e.whole, values)]
    return list(dict.fromkeys([*(limits.stretches if limits else ()), *(s for e in whole for s in e.whole)]))


def is_sound(posterior: Posterior, values: Values) -> bool:
    lines = [part for part in posterior.observed.fitted if isinstance(part, TieLines)]
    unstable = any(soundness.unstable(own, values).any() for own in lines)
    return not unstable and not soundness.broken(posterior.mixture, posterior.miscible, values)
