"""What titles and section rows say about the rows below them."""

import re

from curation.chemistry import units
from curation.chemistry.units import plain

_NUMBER = r"\d+(?:[.,]\d+)?"
_UNIT = r"°? ?[A-Za-z]+(?: Hg)?"
_LEADS = {"T": ("temperature", "t|temp|temperature"), "P": ("pressure", "p|pressure")}


def _certain(caption: str) -> str:
    """Without statements of uncertainty."""
    text = re.sub(r"\b[uU]\w*\(\w+\) ?= ?\S+ ?\w*| ?± ?[\d.,]+", "", plain(caption).lstrip("# "))
    return re.sub(rf"\(({_NUMBER})\)(?= ?°?[A-Za-z])", r"\1", text)


def mentions(caption: str, quantity: str) -> bool:
    dimension, symbols = _LEADS[quantity]
    text = _certain(caption)
    stated = re.search(rf"\b(?:{symbols}) ?[=/:≈~]", text, re.IGNORECASE)
    return bool(stated) or any(units.find(dimension, unit) for unit in re.findall(rf"\d ?({_UNIT})", text))


def constant(caption: str, quantity: str) -> tuple[str, str] | None:
    """Number and unit from `P = 50 kPa`, `P/kPa = 50`, `at 50 kPa` or `50 kPa`, if the caption gives just one."""
    dimension, symbols = _LEADS[quantity]
    text = _certain(caption)
    if sum(bool(units.find(dimension, unit)) for unit in re.findall(rf"\d ?({_UNIT})", text)) > 1:
        return None
    for pattern in (
        rf"(?:\b(?:{symbols}) ?[=:]? ?|\bat |^\(?)(?P<number>{_NUMBER}) *(?P<unit>{_UNIT})",
        rf"\b(?:{symbols}) ?[/(\[] ?(?P<unit>{_UNIT})[)\]]? ?[=:]? ?(?P<number>{_NUMBER})(?![\d.,]* \d)",
    ):
        for found in re.finditer(pattern, text, re.IGNORECASE):
            if units.find(dimension, found["unit"]):
                return found["number"], found["unit"]
    return None


def components(caption: str) -> tuple[str, ...]:
    """The names in a caption that is nothing but `ethanol (1) + water (2)`."""
    parts = [re.fullmatch(r"(.+?) ?\((\d)\)", part) for part in plain(caption).lstrip("# ").split(" + ")]
    if len(parts) > 1 and all(part and int(part[2]) == k for k, part in enumerate(parts, 1)):
        return tuple(part[1] for part in parts if part)
    return ()


def other_basis(caption: str) -> str | None:
    """Words that speak of fractions by mass or volume."""
    found = re.search(
        r"(?:mass|weight|volume) (?:fraction|per ?cent|%)|\b(?:wt|vol)\.? ?%"
        r"|% ?(?:by )?(?:vol|wt|mass|weight|w/w|v/v)|\babv\b",
        caption,
        re.IGNORECASE,
    )
    return (
        found[0]
        if found and not re.search(r"mol(?:e|ar)? ?(?:frac|%|per)|purity", caption, re.IGNORECASE)
        else None
    )
