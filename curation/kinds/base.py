"""What a kind of data declares. Readers, rules and the store take everything about it from here."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from curation.points import Points, Position
from curation.series import Series, Tolerance
from curation.settings import Settings

Fault = tuple[Position, str]
"""A point's position, and why it cannot be."""


class Variable(NamedTuple):
    """A measured quantity as files write it. Its SI unit and its range are in `regress.core.quantities`."""

    name: str
    dimension: str
    """A key of `curation.chemistry.units.UNITS`."""
    spellings: str
    """A pattern for its header, in lower case with single spaces between words."""
    thermoml: tuple[str, float] | None = None
    """ThermoML's name for it, and the factor to SI."""


@dataclass(frozen=True)
class Kind:
    name: str
    components: tuple[int, ...]
    """How many it can have."""
    reads: tuple[str, ...]
    """The columns that it takes beside its own variables: `T`, `P`, `x`, `y`, `x_I`, `x_II`, `partial`, `phase`."""
    needs: tuple[str, ...]
    """Values that every row must give, beside a mixture's composition."""
    variables: tuple[Variable, ...] = ()
    """Its own. A table that has the one variable of a kind is of that kind."""
    phases: tuple[str, ...] = ("liquid", "")
    """Those that are modelled; the empty one if a table need not say."""
    lines: tuple[str, ...] = ()
    """Whether a source's points make a data set for each `isobar` or `isotherm`."""
    liquids: tuple[str, ...] = ("x",)
    """The symbols of its liquids' mole fractions; none if it gives the composition in another way."""
    faults: Callable[[Points], Iterable[Fault]] = lambda points: ()
    """What cannot be, beside the usual checks of values and compositions."""
    checks: tuple[Callable[[Points, Settings], None], ...] = ()
    """Its own rules. Like `series`, each gets the points of one system that are still kept."""
    series: Callable[[Points, Settings], Iterable[Series]] = lambda points, settings: ()
    """The curves that the trend and point-to-point rules look along."""
    tolerances: tuple[Tolerance, ...] = ()
    rounding: float = 5e-4
    """By how much, relatively, a copy's values may differ; less where laboratories can agree that closely."""
    tested: bool = False
    """Whether its data sets take the tests of thermodynamic consistency."""
