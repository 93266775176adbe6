"""The unit and the possible range of everything that is measured or predicted."""

from typing import Literal, NamedTuple


class Quantity(NamedTuple):
    unit: str = ""
    range: Literal["any", "positive", "fraction"] = "any"


QUANTITIES = {
    "T": Quantity("K", "positive"),
    "P": Quantity("Pa", "positive"),
    "rho": Quantity("kg/m3", "positive"),
    "cp": Quantity("J/(mol K)", "positive"),
    "dCp": Quantity("J/(mol K)"),
    "hE": Quantity("J/mol"),
    "gE": Quantity("J/mol"),
    "hvap": Quantity("J/mol", "positive"),
    "svap": Quantity("J/(mol K)"),
    "expansivity": Quantity("1/K"),
    "compressibility": Quantity("1/Pa", "positive"),
    **dict.fromkeys(("x", "y", "x_ethanol"), Quantity("", "fraction")),
    **dict.fromkeys(("K", "gamma", "gamma_inf"), Quantity("", "positive")),
    **dict.fromkeys(("alpha", "alpha_ethanol", "alpha_water"), Quantity("", "positive")),
}


def symbol(variable: str) -> str:
    """`K` for `K2`: what a variable is, whichever component it belongs to."""
    return variable.rstrip("0123456789")


def quantity(variable: str) -> Quantity:
    return QUANTITIES.get(symbol(variable), Quantity())
