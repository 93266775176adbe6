"""The unit and the possible range of everything that is measured or predicted."""

import re
from functools import cache
from typing import Literal, NamedTuple


class Quantity(NamedTuple):
    unit: str = ""
    range: Literal["any", "positive", "fraction"] = "any"


LIQUIDS = ("x_I", "x_II")
"""Two liquids in equilibrium. Nothing says which is which."""
COMPOSITIONS = ("x", "y", *LIQUIDS)

QUANTITIES = {
    "T": Quantity("K", "positive"),
    "P": Quantity("Pa", "positive"),
    "henry": Quantity("Pa", "positive"),
    **dict.fromkeys(("abv", "abv_vapor"), Quantity("%")),
    "rho": Quantity("kg/m3", "positive"),
    "cp": Quantity("J/(mol K)", "positive"),
    "dCp": Quantity("J/(mol K)"),
    "hE": Quantity("J/mol"),
    "gE": Quantity("J/mol"),
    "hvap": Quantity("J/mol", "positive"),
    "svap": Quantity("J/(mol K)"),
    "expansivity": Quantity("1/K"),
    "compressibility": Quantity("1/Pa", "positive"),
    **dict.fromkeys((*COMPOSITIONS, "x_ethanol"), Quantity("", "fraction")),
    **dict.fromkeys(("K", "gamma", "gamma_inf"), Quantity("", "positive")),
    **dict.fromkeys(("alpha", "alpha_ethanol", "alpha_water"), Quantity("", "positive")),
}


@cache
def symbol(variable: str) -> str:
    """`K` for `K2`, and `x_I` for `x2_I`: what a variable is, whichever component it belongs to."""
    return re.sub(r"\d+(_II?)?$", r"\1", variable)


@cache
def numbered(symbol: str, index: int) -> str:
    """`x2_I` for `x_I` and the index 1."""
    letter, mark, liquid = symbol.partition("_I")
    return f"{letter}{index + 1}{mark}{liquid}"


def quantity(variable: str) -> Quantity:
    return QUANTITIES.get(symbol(variable), Quantity())
