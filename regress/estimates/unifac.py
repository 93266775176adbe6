"""Modified UNIFAC for the compounds at hand."""

from contextlib import suppress
from dataclasses import replace
from functools import cache

from regress.core import Compound, Finding, FitError, System
from regress.estimates.groups import unifac_groups
from regress.models.activity import unifac
from regress.models.activity.base import ActivityModel

CURRENT = ("2016", "2.0")
WATER, HYDROXYLS = 16, (14, 81, 82)  # subgroups; ethanediol has one of its own, which serves it well


@cache
def _groups(cas: str | None, smiles: str | None) -> tuple[tuple[int, int], ...] | Finding:
    """Or why there are none, which takes longer to find."""
    from thermo.unifac import DOUFSG, UNIFAC_group_assignment_DDBST

    try:
        published = UNIFAC_group_assignment_DDBST(cas, "MODIFIED_UNIFAC") if cas else {}
    except (ValueError, KeyError):
        published = {}
    try:
        return tuple(sorted((published or unifac_groups(smiles, DOUFSG)).items()))
    except FitError as error:
        if error.finding.code == "missing-package":  # it may be there the next time
            raise
        return error.finding


def with_groups(compound: Compound) -> Compound:
    """The user's assignment, or else the published one, or else one found from the structure."""
    try:
        groups = compound.unifac or _groups(compound.cas, compound.smiles)
    except FitError as error:
        groups = error.finding
    if isinstance(groups, Finding):
        text = f'no UNIFAC groups for {compound.name}: {groups.message}. Set them as [compounds."{compound.name}"]'
        raise FitError(groups.code, f"{text} unifac")
    return replace(compound, unifac=groups)


def polyols_in_water(system: System) -> list[str]:
    """Of compounds with groups. UNIFAC adds up the OH groups as if each were alone, and so makes water shun them."""
    groups = {compound.name: dict(compound.unifac) for compound in system}
    if not any(WATER in own for own in groups.values()):
        return []
    return [name for name, own in groups.items() if sum(own.get(k, 0) for k in HYDROXYLS) > 1]


def predicted(system: System) -> dict[str, ActivityModel]:
    """By edition, for those of the current ones that cover the system. None covers a polyol in water."""
    found = {}
    for edition in CURRENT:
        with suppress(FitError):
            if not polyols_in_water(grouped := System(tuple(map(with_groups, system)))):
                found[edition] = unifac.model([dict(compound.unifac) for compound in grouped], edition)
    return found
