"""Giving points their ids, and each system one name and one order of components."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace

from curation.chemistry.compounds import Compounds
from curation.chemistry.identity import OPTICAL, Identity
from curation.point import MEASURED, Point
from regress.core.common import ETHANOL, WATER


def assign_ids(points: Iterable[Point]) -> None:
    """An id depends on what the row says, and not on its file, its place, or any other row.

    Override files hold ids, so what goes into them must never change.
    """
    seen: Counter[str] = Counter()
    for point in sorted(points, key=lambda point: (point.file, point.sheet, point.row)):
        names = "+".join(component.given.lower() for component in point.components)
        values = ",".join(f"{name}={point.values[name]:.9g}" for name in MEASURED if name in point.values)
        text = "|".join((point.kind, names, point.phase, point.source, values))
        digest = "p" + hashlib.sha256(text.encode(errors="replace")).hexdigest()[:10]
        seen[digest] += 1
        point.id = digest if seen[digest] == 1 else f"{digest}-{seen[digest]}"


def _solvent_last(component: Identity) -> tuple[int, str]:
    return {ETHANOL: 1, WATER: 2}.get(component.key, 0), component.name


def _one_name_each(points: list[Point]) -> dict[Identity, Identity]:
    """The most used spelling of each substance; the index's own name if two substances would share one."""
    spellings: dict[Identity, Counter[str]] = defaultdict(Counter)
    for point in points:
        for component in point.components:
            spellings[component][component.name] += 1
    names = {
        identity: min(count, key=lambda name: (-count[name], name)) for identity, count in spellings.items()
    }
    uses = Counter(names.values())
    return {
        identity: replace(identity, name=name if uses[name] == 1 else f"{name} [{identity.key}]")
        for identity, name in names.items()
    }


def _pool_enantiomers(points: list[Point], compounds: Compounds) -> None:
    families: dict[str, list[Point]] = defaultdict(list)
    for point in points:
        if len(point.components) == 1:
            families[point.components[0].family].append(point)
    for family in families.values():
        members = sorted({point.components[0] for point in family}, key=lambda m: (len(m.inchi or ""), m.key))
        if len(members) > 1:
            parent = min(
                members[0].relatives, default=None, key=lambda cas: len(compounds.identify(cas).inchi or "")
            )
            pooled = replace(
                compounds.identify(parent) if parent else members[0], name=OPTICAL.sub("", members[0].name)
            )
            for point in family:
                point.components = (pooled,)


def reorder(values: dict[str, float], source: list[int]) -> dict[str, float]:
    """The values with component k taken from component `source[k]`, both counted from 0."""
    moved = {f"{symbol}{old + 1}": f"{symbol}{new + 1}" for new, old in enumerate(source) for symbol in "xy"}
    return {moved.get(name, name): value for name, value in values.items()}


def unify(points: list[Point], compounds: Compounds) -> None:
    """A + B and B + A become one system, in the order that most of its rows use.

    A compound with ethanol and water is always in that order. Enantiomers pool for pure-compound properties.
    """
    named = _one_name_each(points)
    orders: dict[frozenset[Identity], Counter[tuple[Identity, ...]]] = defaultdict(Counter)
    for point in points:
        point.components = tuple(named[component] for component in point.components)
        orders[frozenset(point.components)][point.components] += 1
    chosen = {}
    for members, count in orders.items():
        order = min(count, key=lambda order: (-count[order], [_solvent_last(c) for c in order]))
        in_solvent = len(members) == 3 and {ETHANOL, WATER} < {member.key for member in members}
        chosen[members] = tuple(sorted(order, key=_solvent_last)) if in_solvent else order
    for point in points:
        members = frozenset(point.components)
        if (
            len(members) == len(point.components) == len(order := chosen[members])
            and point.components != order
        ):
            point.values = reorder(point.values, [point.components.index(component) for component in order])
            point.components = order
    _pool_enantiomers(points, compounds)
