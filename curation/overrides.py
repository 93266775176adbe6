"""The user's own verdicts."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from curation.chemistry.compounds import Compounds
from curation.datasets import grouped
from curation.point import Point
from regress.core.common import ETHANOL, WATER, InputError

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

    @property
    def precedence(self) -> int:
        return 2 if self.point else 1 if self.system else 0


def names_source(text: str, sources: Sequence[str], place: str) -> str:
    """The one source that is `text`, or else the one that contains it."""
    found = [source for source in sources if source == text] or [
        s for s in sources if text.lower() in s.lower()
    ]
    if len(found) > 1:
        raise InputError(
            f'{place}: "{text}" is part of {len(found)} sources; write one in full: {" | ".join(sorted(found)[:5])}'
        )
    if not found:
        close = get_close_matches(text, sources, 1, 0.3)
        raise InputError(
            f'{place}: the source "{text}" matches nothing'
            + (f'; the nearest is "{close[0]}"' if close else "")
        )
    return found[0]


def _is_system(point: Point, families: set[str]) -> bool:
    """For a compound in ethanol + water, the compound alone will do."""
    own = [component.family for component in point.components]
    return set(own) == families or (
        [c.key for c in point.components[1:]] == [ETHANOL, WATER] and {own[0]} == families
    )


def match(overrides: Sequence[Override], points: list[Point], compounds: Compounds) -> dict[Point, Override]:
    """The override that holds for each point; one for a point overrules one for its source."""
    by_id = {point.id: point for point in points}
    by_source = grouped(points, lambda point: point.source)
    matched: dict[Point, Override] = {}
    for override in sorted(overrides, key=lambda override: override.precedence):
        if override.point:
            if override.point not in by_id:
                raise InputError(
                    f'{override.place}: the point "{override.point}" matches nothing. An id changes when its row '
                    "is edited; `stillroom audit` shows the present ones"
                )
            chosen = [by_id[override.point]]
            if override.accept and not chosen[0].kept:
                raise InputError(
                    f"{override.place}: {chosen[0].place} cannot be accepted, since "
                    f"{chosen[0].verdict.reason} Correct the row instead"
                )
        else:
            chosen = by_source[names_source(override.source or "", list(by_source), override.place)]
        if override.system:
            wanted = {compounds.identify(name).family for name in override.system.split(" + ")}
            chosen = [point for point in chosen if _is_system(point, wanted)]
            if not chosen:
                raise InputError(f'{override.place}: it matches nothing in the system "{override.system}"')
        for point in chosen:
            earlier = matched.get(point)
            if earlier and earlier.precedence == override.precedence and earlier.accept != override.accept:
                raise InputError(f"{override.place} contradicts {earlier.place}; remove one of the two")
            # Accepting a whole source does not make its impossible rows usable.
            if point.kept or not override.accept:
                matched[point] = override
    return matched
