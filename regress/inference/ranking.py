"""Which of several fits to the same data is earned by them."""

from collections.abc import Mapping
from math import log, nan

from regress.common import Row

CLEAR = 2.0  # a smaller difference in AICc decides nothing


def aicc(sum_of_squares: float, n: int, parameters: int) -> float | None:
    """With n the number of points, not of residuals: those of one point are not independent."""
    k = parameters + 1
    return n * log(sum_of_squares / n) + 2 * k * n / (n - k - 1) if n > k + 1 and sum_of_squares > 0 else None


def temperature_terms(plain: Row, richer: Row) -> str:
    """Whether a fit earns the terms that it has beyond a plainer one. Both are rows of the `ranking` table."""
    if not richer["aicc"] < plain["aicc"] - CLEAR:
        return "not earned"
    confirmed = (richer["held_out_rms"] or nan) < (plain["held_out_rms"] or nan)
    return "earned" if confirmed else "unconfirmed"


def rank(rows: list[Row], plainer: Mapping[str, str]) -> None:
    """Fill in what compares rows of the `ranking` table that have the same `group`.

    `plainer` gives, by fit, the free parameters that are left without its temperature terms.
    """
    groups: dict[str, list[Row]] = {}
    for row in rows:
        row["delta_aicc"] = row["temperature_terms"] = None
        if row["aicc"] is not None:
            groups.setdefault(row["group"], []).append(row)
    for group in groups.values():
        for row in group:
            row["delta_aicc"] = row["aicc"] - min(other["aicc"] for other in group)
            plain = [o for o in group if o["model"] == row["model"] and o["free"] == plainer[row["fit"]]]
            if plain and plain[0]["free"] != row["free"]:
                row["temperature_terms"] = temperature_terms(plain[0], row)
