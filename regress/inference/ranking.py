"""Which of several fits to the same data is earned by them."""

from math import log, nan

from regress.core.common import Row

CLEAR = 2.0  # a smaller difference in AICc decides nothing


def aicc(sum_of_squares: float, n: int, parameters: int) -> float | None:
    """With n the number of points, not of residuals: those of one point are not independent."""
    k = parameters + 1
    return n * log(sum_of_squares / n) + 2 * k * n / (n - k - 1) if n > k + 1 and sum_of_squares > 0 else None


def rank(rows: list[Row]) -> None:
    """Fill in what compares rows of the `ranking` table that have the same `group`."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        row["delta_aicc"] = row["temperature_terms"] = None
        if row["aicc"] is not None:
            groups.setdefault(row["group"], []).append(row)
    for group in groups.values():
        for row in group:
            row["delta_aicc"] = row["aicc"] - min(other["aicc"] for other in group)
            plain = [o for o in group if o["model"] == row["model"] and o["free"] == _without_a(row["free"])]
            if plain and plain[0]["free"] != row["free"]:
                verdict = "not earned"
                if row["aicc"] < plain[0]["aicc"] - CLEAR:
                    verdict = (
                        "unconfirmed"
                        if (row["held_out_rms"] or nan) >= (plain[0]["held_out_rms"] or nan)
                        else "earned"
                    )
                row["temperature_terms"] = verdict


def _without_a(free: str) -> str:
    return " ".join(label for label in free.split() if not label.startswith("a"))
