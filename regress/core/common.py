"""Types, constants and errors that every layer shares."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:  # the command line imports this module, and must start without numpy
    from numpy.typing import NDArray

    Array: TypeAlias = NDArray[Any]
else:
    Array = Any

Row: TypeAlias = dict[str, Any]
Values: TypeAlias = Mapping[str, Any]
"""Parameter values by label. Each is a number, or an array that broadcasts against the points."""

R = 8.314462618  # J/(mol K)
CALORIE = 4.184  # J
ATMOSPHERE = 101325.0  # Pa
CELSIUS = 273.15  # K

ETHANOL = "64-17-5"
WATER = "7732-18-5"


class InputError(ValueError):
    """A file or an option cannot be used. The message names the place, the cause and the way out."""


class FitError(Exception):
    """One fit cannot be made. The message says why; other fits go on."""


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
