"""Rules that take a binary's data set as a curve: its own slips, a misreading of it, and its rivals."""

from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

import numpy as np

from curation.points import Points
from curation.sets import misread, outlier, source
from curation.settings import Settings
from regress.core import Compound, Finding

WHOLE = (*misread.NAMES, source.NAME)


class Judged(NamedTuple):
    deviations: Mapping[str, float] = {}
    """For each data set that looks misread, how far off its P is in %."""
    apart: Set[str] = frozenset()
    """The data sets in dispute, which must not lose points to each other."""
    unchecked: Mapping[str, dict[str, str]] = {}
    """For each data set, the rules that could not run, and why."""

    def pools(self, points: Points) -> list[Points]:
        """The points that the trend and point-to-point rules take together."""
        return list(points.split(name if name in self.apart else "" for name in points["dataset"]).values())


def judge(points: Points, compounds: Sequence[Compound], settings: Settings) -> Judged:
    """Flag or reject whole data sets of one binary."""
    skipped = settings.skip_rules
    sound = points.where(~points.found_by(outlier.NAME))
    if set(WHOLE) <= set(skipped):
        return Judged()
    examined = misread.examine(sound, compounds, skipped)
    long = {name: own for name, own in examined.items() if misread.is_long(own.points)}
    verdicts = {} if source.NAME in skipped else source.verdicts(sound, long, settings)
    causes = {name: own.cause for name, own in examined.items() if own.cause}
    for name, finding in [(name, own.finding) for found in (causes, verdicts) for name, own in found.items()]:
        for k in np.flatnonzero(points["dataset"] == name):
            points.flag(k, finding.code, finding.message, finding.severity)
    deviations = {name: cause.deviation for name, cause in causes.items()}
    apart = {name for name, verdict in verdicts.items() if verdict.apart}
    return Judged(deviations, apart, {name: own.unchecked for name, own in examined.items()})


def findings(members: Points) -> list[Finding]:
    """What these rules say of a data set."""
    return list(dict.fromkeys(f for own in members["findings"] for f in own if f.code in WHOLE))
