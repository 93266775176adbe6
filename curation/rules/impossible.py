"""A row with a value that cannot be is rejected, and no other row with it."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from curation.chemistry.composition import SUM_TOLERANCE
from curation.kinds import KINDS, MEASURED, UNCERTAINTIES
from curation.kinds.base import Fault
from curation.points import Points
from regress.core import LIQUIDS, numbered, quantity, symbol

NAME = "impossible"
ROUNDING = 0.02  # the most vapour that a liquid fraction rounded to zero can explain
NOISE = 1e-6  # by which a liquid's other fractions may add up past 1 when the last is 0
EXTREMES = (1e-40, 1e15)


def _fractions(points: Points, phase: str) -> Iterator[Fault]:
    z = points.fractions(phase)
    names, outside, total = [numbered(phase, i) for i in range(len(z))], (z < 0) | (z > 1), z.sum(axis=0)
    for k in np.flatnonzero(outside.any(axis=0)):
        i = outside[:, k].argmax()
        if i == len(z) - 1 > 1 and z[i, k] < 0:
            yield k, f"{' + '.join(names[:-1])} = {z[:-1, k].sum():.4g}, which is more than 1"
        else:
            yield k, f"{names[i]} = {z[i, k]:.6g} is outside 0 to 1"
    for k in np.flatnonzero(~outside.any(axis=0) & (np.abs(total - 1) > SUM_TOLERANCE)):
        yield k, f"{' + '.join(names)} = {total[k]:.4g}, not 1"
    # A vapour may be given in part, and one of two liquids not at all.
    needed = np.isfinite(z).any(axis=0) if phase in LIQUIDS else phase == "x"
    for k in np.flatnonzero(~outside.any(axis=0) & np.isnan(total) & needed):
        yield k, f"{names[np.isnan(z[:, k]).argmax()]} is missing"


def _composition(points: Points, liquids: tuple[str, ...]) -> Iterator[Fault]:
    for phase in (*liquids, "y"):
        yield from _fractions(points, phase)
    x, y = sum(map(points.fractions, liquids)), points.fractions("y")
    for i, k in np.argwhere((x == 0) & (y > ROUNDING) & (y <= 1)):
        yield k, f"y{i + 1} = {y[i, k]:.4g} over a liquid with x{i + 1} = 0"


def _faults(points: Points) -> Iterator[Fault]:
    """Of one system and kind."""
    kind, components = KINDS[points.kind], points.components
    if len(set(components)) < len(components):
        yield from ((k, f"the same substance is named twice in {points.system}") for k in range(len(points)))
    for name in kind.needs:
        yield from ((k, f"{name} is missing") for k in np.flatnonzero(np.isnan(points[name])))
    for name, values in points.given((*MEASURED, *UNCERTAINTIES)).items():
        low = (values <= 0) & (name in UNCERTAINTIES or quantity(name).range == "positive")
        extreme = ~low & (values != 0) & ((np.abs(values) <= EXTREMES[0]) | (np.abs(values) >= EXTREMES[1]))
        yield from ((k, f"{points.show(k, name)} is not above zero") for k in np.flatnonzero(low))
        yield from ((k, f"{points.show(k, name)} is beyond any measurement") for k in np.flatnonzero(extreme))
    if kind.liquids and len(components) > 1:
        yield from _composition(points, kind.liquids)
    yield from kind.faults(points)
    modelled = " and ".join(filter(None, kind.phases))
    for k in np.flatnonzero(~np.isin(points["phase"], kind.phases)):
        yield k, f'the phase is "{points.at(k, "phase")}", not one that is modelled: {modelled}'


def apply(points: Points) -> None:
    for name in (name for name in points.measured if symbol(name) in LIQUIDS):
        points.where((points[name] < 0) & (points[name] > -NOISE))[name] = 0.0
    for group in points.by("kind", "components"):
        found = defaultdict(list)
        with np.errstate(invalid="ignore", over="ignore"):
            for k, fault in _faults(group):
                found[int(k)].append(fault)
        found |= {k: [fault] for k, fault in enumerate(group["fault"]) if fault}
        for k, faults in found.items():
            group.reject(k, NAME, "; ".join(faults) + ".")
