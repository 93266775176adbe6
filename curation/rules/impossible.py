"""A row with a value that cannot be is rejected, and no other row with it."""

from collections import Counter
from collections.abc import Iterator

from curation.chemistry.composition import SUM_TOLERANCE
from curation.point import KINDS, UNCERTAINTIES, Point, show

NAME = "impossible"
POSITIVE = ("T", "P", "K1", "alpha_ethanol", "gamma_inf", "rho", "cp", "hvap", *UNCERTAINTIES)
ROUNDING = 0.02  # the most vapour that a liquid fraction rounded to zero can explain
EXTREMES = (1e-40, 1e15)


def _fractions(point: Point, symbol: str) -> Iterator[str]:
    names = [f"{symbol}{i + 1}" for i in range(len(point.components))]
    given = {name: point.values[name] for name in names if name in point.values}
    outside = [name for name, value in given.items() if not 0 <= value <= 1]
    if outside == names[-1:] and len(names) == 3 and given[names[2]] < 0:
        yield f"{names[0]} + {names[1]} = {given[names[0]] + given[names[1]]:.4g}, which is more than 1"
    elif outside:
        yield f"{outside[0]} = {given[outside[0]]:.6g} is outside 0 to 1"
    elif len(given) == len(names) and abs(sum(given.values()) - 1) > SUM_TOLERANCE:
        yield f"{' + '.join(names)} = {sum(given.values()):.4g}, not 1"
    elif symbol == "x" and len(given) < len(names):
        yield f"{next(name for name in names if name not in given)} is missing"


def faults(point: Point) -> Iterator[str]:
    values = point.values
    if len(set(point.components)) < len(point.components):
        yield f"the same substance is named twice in {point.system}"
    yield from (f"{name} is missing" for name in KINDS[point.kind].needs if name not in values)
    for name, value in values.items():
        if name in POSITIVE and value <= 0:
            yield f"{name} = {show(name, value)} is not above zero"
        elif value and not EXTREMES[0] < abs(value) < EXTREMES[1]:
            yield f"{name} = {show(name, value)} is beyond any measurement"
    if point.kind == "dilute":
        if not 0 <= values.get("x_ethanol", -1) <= 1:
            x = values.get("x_ethanol")
            yield "x_ethanol is missing" if x is None else f"x_ethanol = {x:.6g} is outside 0 to 1"
        if "K1" not in values and "alpha_ethanol" not in values:
            yield "K1 and alpha_ethanol are both missing"
    elif len(point.components) > 1:
        yield from _fractions(point, "x")
        yield from _fractions(point, "y")
        for i in "123":
            if values.get(f"x{i}") == 0 and ROUNDING < values.get(f"y{i}", 0) <= 1:
                yield f"y{i} = {values[f'y{i}']:.4g} over a liquid with x{i} = 0"
    if point.kind == "heat_capacity" and point.phase not in ("liquid", "ideal gas"):
        yield f'the phase is "{point.phase}", and only liquid and ideal gas are modelled'
    if point.kind != "heat_capacity" and point.phase not in ("liquid", ""):
        yield f'the phase is "{point.phase}", and only the liquid is modelled'


def apply(points: list[Point]) -> None:
    """Judge all rows. A source may give K alone or alpha alone, but a gap in a column that it fills is a fault."""
    dilute = [point for point in points if point.kind == "dilute"]
    rows = Counter((point.system, point.source) for point in dilute)
    filled = Counter((point.system, point.source, name) for point in dilute for name in point.values)
    for point in points:
        found = point.faults or list(faults(point))
        if not found and point.kind == "dilute":
            found = [
                f"{name} is missing, though most rows of this source give it"
                for name in ("K1", "alpha_ethanol")
                if name not in point.values
                and 2 * filled[point.system, point.source, name] > rows[point.system, point.source]
            ]
        if found:
            point.reject(NAME, "; ".join(found) + ".")
