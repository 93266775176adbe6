"""Rules that take a binary's data set as a curve: its own slips, a misreading of it, and its rivals."""

from collections.abc import Sequence

import numpy as np

from curation.points import Points
from curation.sets import misread, outlier, source
from curation.settings import Settings
from regress.core import Compound, Finding

WHOLE = (*misread.NAMES, source.NAME)


def judge(points: Points, compounds: Sequence[Compound], settings: Settings) -> dict[str, float]:
    """Flag or reject whole data sets of one binary. Returns, for each misread one, how far off its P is in %."""
    skipped = settings.skip_rules
    if set(WHOLE) <= set(skipped):
        return {}
    sound = points.where(~points.found_by(outlier.NAME))
    examined = misread.examine(sound, compounds, skipped)
    causes = {name: own.cause for name, own in examined.items() if own.cause}
    findings = [(name, cause.finding) for name, cause in causes.items()]
    if source.NAME not in skipped:
        findings += source.verdicts(sound, examined, settings).items()
    for name, finding in findings:
        for k in np.flatnonzero(points["dataset"] == name):
            points.flag(k, finding.code, finding.message, finding.severity)
    return {name: cause.deviation for name, cause in causes.items()}


def pools(points: Points) -> list[Points]:
    """The points that the trend and point-to-point rules take together. A set in dispute stands alone."""
    return list(points.split(np.where(points.found_by(source.NAME), points["dataset"], "")).values())


def findings(members: Points) -> list[Finding]:
    """What these rules say of a data set."""
    return list(dict.fromkeys(f for own in members["findings"] for f in own if f.code in WHOLE))
