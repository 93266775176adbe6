"""Giving points their ids and sources, and each system one name and one order of components."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from curation.chemistry.compounds import Compounds
from curation.chemistry.identity import OPTICAL, Identity
from curation.kinds import MEASURED, UNCERTAINTIES
from curation.points import GAMMAS, Points, codes, objects, positions
from regress.common import ETHANOL, WATER, Array
from regress.core import COMPOSITIONS, numbered

Order = tuple[Identity, ...]


def name_of(components: Order) -> str:
    return " + ".join(component.name for component in components)


def _spelt(name: str, values: Array) -> list[str]:
    bits, which = np.unique(values.view(np.int64), return_inverse=True)
    texts = [f"{name}={value:.9g}" if value == value else "" for value in bits.view(float).tolist()]
    return list(map(texts.__getitem__, which.tolist()))


def assign_ids(points: Points) -> None:
    """An id depends on what the row says, and not on its folder, its place, or any other row.

    Override files hold ids, so what goes into them must never change.
    """
    spelled = {id(own): own for own in points["written"]}
    compounds = {key: "+".join(component.given.lower() for component in own) for key, own in spelled.items()}
    columns = [_spelt(name, values) for name, values in points.given(MEASURED).items()]
    values = [",".join(filter(None, row)) for row in zip(*columns, strict=True)] or [""] * len(points)
    names = [compounds[id(own)] for own in points["written"]]
    rows = zip(points["kind"], names, points["phase"], points["written_source"], values, strict=True)
    digests = ["p" + hashlib.sha256("|".join(row).encode(errors="replace")).hexdigest()[:10] for row in rows]
    counts, seen = Counter(digests), Counter[str]()
    again = [k for k, digest in enumerate(digests) if counts[digest] > 1]
    for _, k in sorted(zip(points.where(again).tuples("file", "sheet", "row"), again, strict=True)):
        seen[digests[k]] += 1
        if seen[digests[k]] > 1:
            digests[k] += f"-{seen[digests[k]]}"
    points["point"] = objects(digests)


def tell_sources_apart(points: Points) -> None:
    """Files of one name in different folders are different sources: each gets as much of its path as that takes."""
    points["source"] = points["written_source"]
    anonymous = points.where(points["anonymous"] == 1)
    for source, alike in anonymous.split(anonymous["source"]).items():
        files = alike.split(alike["file"])
        folders = {file: PurePath(file).parent.parts for file in files}
        telling = (n for n in range(1, 99) if len({parts[-n:] for parts in folders.values()}) == len(files))
        depth = next(telling, 99)
        for file, own in files.items() if len(files) > 1 else ():
            own["source"] = PurePath(*folders[file][-depth:], source).as_posix()


def _solvent_last(component: Identity) -> tuple[int, str]:
    return {ETHANOL: 1, WATER: 2}.get(component.key, 0), component.name


def _one_name_each(groups: Sequence[Points]) -> dict[Identity, Identity]:
    """The most used spelling of each substance; the index's own name if two substances would share one."""
    spellings: dict[Identity, Counter[str]] = defaultdict(Counter)
    for group in groups:
        for component in group.at(0, "written"):
            spellings[component][component.name] += len(group)
    names = {c: min(count, key=lambda name: (-count[name], name)) for c, count in spellings.items()}
    uses = Counter(names.values())
    return {c: replace(c, name=name if uses[name] == 1 else f"{name} [{c.key}]") for c, name in names.items()}


def _pooled(members: list[Identity], compounds: Compounds) -> Identity:
    """What stands for enantiomers and their racemate together."""
    if len(members) == 1:
        return members[0]
    first = min(members, key=lambda member: (len(member.inchi or ""), member.key))
    parent = min(first.relatives, default=None, key=lambda cas: len(compounds.identify(cas).inchi or ""))
    return replace(compounds.identify(parent) if parent else first, name=OPTICAL.sub("", first.name))


def token(cas: str | None, name: str) -> str:
    """What a compound is known by in a result folder."""
    return cas if cas and cas != "unknown" else name.lower()


def _order(rows: Counter[Order], kept: Sequence[tuple[str, ...]], declared: Sequence[Order]) -> Order:
    """`rows` counts the rows that use each order of one system."""
    usual = min(rows, key=lambda order: (-rows[order], [_solvent_last(component) for component in order]))
    if len(usual) == 3 and {ETHANOL, WATER} < {component.key for component in usual}:
        return tuple(sorted(usual, key=_solvent_last))
    by_token = {token(component.cas, component.name): component for component in usual}
    for tokens in kept:
        if len(tokens) == len(usual) == len(by_token) and set(tokens) == by_token.keys():
            return tuple(by_token[name] for name in tokens)
    for order in declared if len(rows) > 1 else ():
        if len(order) == len(usual) and set(order) == set(usual):
            return tuple(usual[usual.index(component)] for component in order)
    return usual


def unify(
    points: Points, compounds: Compounds, kept: Sequence[tuple[str, ...]], declared: Sequence[Order]
) -> None:
    """A + B and B + A become one system. Enantiomers pool for pure-compound properties.

    A compound with ethanol and water is always in that order. Any other system has the order that earlier results
    `kept`; else, where the rows differ, one that the study `declared`; else that of most of its rows.
    """
    groups = list(points.split(map(id, points["written"])).values())
    named = _one_name_each(groups)
    orders: dict[frozenset[Identity], Counter[Order]] = defaultdict(Counter)
    for group in groups:
        order = tuple(named[component] for component in group.at(0, "written"))
        if len(set(order)) == len(order):
            orders[frozenset(order)][order] += len(group)
    earlier, families = defaultdict(list), defaultdict(list)
    for tokens in kept:
        earlier[frozenset(tokens)].append(tokens)
    tokens_of = {members: frozenset(token(c.cas, c.name) for c in members) for members in orders}
    chosen = {own: _order(rows, earlier[tokens_of[own]], declared) for own, rows in orders.items()}
    for (component,) in (order for order in chosen.values() if len(order) == 1):
        families[component.family].append(component)
    pooled = {family: _pooled(members, compounds) for family, members in families.items()}
    for group in groups:
        order = written = tuple(named[component] for component in group.at(0, "written"))
        if len(written) == 1:
            order = (pooled[written[0].family],)
        elif len(set(written)) == len(written) and (order := chosen[frozenset(written)]) != written:
            group["turned"] = True
            for symbol in (*COMPOSITIONS, *GAMMAS):
                fractions = [group[numbered(symbol, written.index(component))] for component in order]
                for i, column in enumerate(fractions if np.isfinite(fractions).any() else ()):
                    group[numbered(symbol, i)] = column
        group["components"] = objects([order] * len(group))
        group["system"] = name_of(order)


def rank(points: Points) -> None:
    """Number the points in the order of what they say."""
    labels = ("kind", "phase", "source", "point")
    kind, phase, source, point = (codes(points[name]) for name in labels)
    numbers = {name: points[name] for name in sorted({*MEASURED, *UNCERTAINTIES} & {*points.measured})}
    split = np.flatnonzero(points.two_liquids)
    for rows in positions(points["components"][split]).values():
        for name, column in points.where(split[rows]).unlabelled().items():
            numbers.setdefault(name, points[name])[split[rows]] = column
    keys = [kind, phase, *(numbers[name] for name in sorted(numbers)), source, point]
    points["rank"] = np.argsort(np.lexsort(keys[::-1]))
