"""Types, constants and errors that every layer shares."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypeVar

if TYPE_CHECKING:  # the command line imports this module, and must start without numpy
    from numpy.typing import NDArray

    Array: TypeAlias = NDArray[Any]
else:
    Array = Any

Row: TypeAlias = dict[str, Any]
Values: TypeAlias = Mapping[str, Any]
"""Parameter values by label. Each is a number, or an array that broadcasts against the points."""
Evaluate: TypeAlias = Callable[[Values], dict[str, Array]]
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Finished: TypeAlias = Iterator[tuple[int, Outcome]]
"""Each item's index and outcome, in any order."""

R = 8.314462618  # J/(mol K)
CALORIE = 4.184  # J
ATMOSPHERE = 101325.0  # Pa
CELSIUS = 273.15  # K
TROUTON = 10.6  # d ln p / d ln T of an ordinary liquid near its boiling point

ETHANOL = "64-17-5"
WATER = "7732-18-5"


class InputError(ValueError):
    """A file or an option cannot be used. The message names the place, the cause and the way out."""


class Spread(Protocol):
    """Applies a function to each item, here or in other processes. The title is for showing progress."""

    def __call__(
        self, function: Callable[[Item], Outcome], items: Sequence[Item], title: str
    ) -> Finished[Outcome]: ...


def in_turn(function: Callable[[Item], Outcome], items: Sequence[Item], title: str) -> Finished[Outcome]:
    return enumerate(map(function, items))


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def some(items: Collection[object], most: int = 5, separator: str = ", ") -> str:
    """The first few, and a sign that there are more."""
    return separator.join([*map(str, islice(items, most)), *(["..."] if len(items) > most else [])])


def figures(value: float, digits: int, sign: str = "") -> str:
    """Rounded to that many significant digits, and written out: 100, not 1e+02. `sign` is "+" to always show one."""
    return f"{float(f'{value:.{digits}g}'):{sign}g}"


def percent(share: float, sign: str = "") -> str:
    return f"{figures(100 * share, 2, sign)} %"


def fault(error: Exception) -> str:
    return f"a fault in Stillroom, please report it: {type(error).__name__}: {error}"


def cause_of(error: InputError | OSError) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(error)
