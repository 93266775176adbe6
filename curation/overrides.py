"""The user's own verdicts."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from curation.chemistry.compounds import Compounds
from curation.chemistry.identity import Identity
from curation.points import Points
from regress.common import ETHANOL, WATER, InputError, some

NAME = "override"


@dataclass(frozen=True)
class Override:
    accept: bool
    reason: str
    place: str
    """Where it is written, for messages."""
    point: str | None = None
    source: str | None = None
    system: str | None = None
    exact: bool = False
    """Whether the source and the system are just these, as the results name them."""
    at: str | None = None

    @property
    def precedence(self) -> int:
        return 3 if self.point else 2 if self.exact else 1 if self.system else 0


def sources_named(text: str, points: Points, place: str) -> set[str]:
    """The one source that is `text`, or else the one that contains it.

    A bare file name stands for the files of that name in every folder.
    """
    known = sorted(set(points.tuples("source", "written_source")))
    readings = (
        [pair for pair in known if pair[1] == text],
        [(source, source) for source, _ in known if source == text],
        [pair for pair in known if text.lower() in pair[1].lower()],
        [(source, source) for source, _ in known if text.lower() in source.lower()],
    )
    found = next(filter(None, readings), [])
    if len(names := sorted({name for _, name in found})) > 1:
        listed = some(names, 5, " | ")
        raise InputError(f'{place}: "{text}" is part of {len(names)} sources; write one in full: {listed}')
    if not found:
        close = get_close_matches(text, [source for source, _ in known], 1, 0.3)
        hint = f'; the nearest is "{close[0]}"' if close else ""
        raise InputError(f'{place}: the source "{text}" matches nothing{hint}')
    return {source for source, _ in found}


def _is_system(components: tuple[Identity, ...], families: set[str]) -> bool:
    """For a compound in ethanol + water, the compound alone will do."""
    in_solvent = [component.key for component in components[1:]] == [ETHANOL, WATER]
    return {c.family for c in components} == families or (in_solvent and {components[0].family} == families)


def _exactly(override: Override, points: Points, compounds: Compounds) -> Points:
    """By the compounds' names; or by what those mean, since new data may bring another spelling."""
    names, meant = set((override.system or "").split(" + ")), set()
    with suppress(InputError):
        meant = {compounds.named(name).key for name in names}
    chosen = points.where(points["source"] == override.source)
    found = [names == {c.name for c in own} or meant == {c.key for c in own} for own in chosen["components"]]
    if not any(found):
        cause = f'no source is called just "{override.source}" in the system "{override.system}"'
        raise InputError(
            f"{override.place}: {cause}; remove the verdict, and give it again if it still holds"
        )
    return chosen.where(np.array(found))


def _chosen(override: Override, points: Points, compounds: Compounds) -> Points:
    if override.point:
        chosen = points.where(points["point"] == override.point)
        if not chosen:
            point = f'the point "{override.point}"' + (f" ({override.at})" if override.at else "")
            cause = "An id changes when its row is edited, or is read with another source, unit or constant"
            advice = "remove the verdict, and give it again if it still holds"
            raise InputError(f"{override.place}: {point} matches nothing. {cause}; {advice}")
        if override.accept and not chosen.kept.all():
            cause = f"{chosen.place(0)} cannot be accepted, since {chosen.at(0, 'findings')[0].message}"
            raise InputError(f"{override.place}: {cause} Correct the row instead")
    elif override.exact:
        chosen = _exactly(override, points, compounds)
    else:
        sources = sources_named(override.source or "", points, override.place)
        chosen = points.where(np.isin(points["source"], list(sources)))
    if override.system and not override.exact:
        wanted = {compounds.named(name).family for name in override.system.split(" + ")}
        chosen = chosen.where([k for k, own in enumerate(chosen["components"]) if _is_system(own, wanted)])
        if not chosen:
            raise InputError(f'{override.place}: it matches nothing in the system "{override.system}"')
    # Accepting a whole source does not make its impossible rows usable.
    return chosen.where(chosen.kept) if override.accept else chosen


def match(overrides: Sequence[Override], points: Points, compounds: Compounds) -> None:
    """Give each point the override that holds for it; one for a point overrules one for its source."""
    for override in sorted(overrides, key=lambda override: override.precedence):
        chosen = _chosen(override, points, compounds)
        for earlier in filter(None, chosen["override"]):
            if earlier.precedence == override.precedence and earlier.accept != override.accept:
                raise InputError(f"{override.place} contradicts {earlier.place}; remove one of the two")
        chosen["override"], chosen["vouched"] = override, override.accept and bool(override.point)
