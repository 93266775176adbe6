"""How large an input may be. Past these it is refused at once; below them time and memory grow linearly."""

from regress.common import InputError

FILE_BYTES = 200_000_000
EXPANDED_BYTES = 1_000_000_000  # of an archive's or a Parquet file's contents
ROWS = 1_000_000
COLUMNS = 1_000
CELLS = 30_000_000
XML_DEPTH = 50


def check(place: str, what: str, found: int, limit: int) -> None:
    if found > limit:
        advice = "split it, or remove what is not data"
        raise InputError(f"{place}: more than {limit:,} {what}, which is the limit; {advice}")


def check_size(place: str, rows: int, columns: int) -> None:
    check(place, "rows", rows, ROWS)
    check(place, "columns", columns, COLUMNS)
    check(place, "cells", rows * columns, CELLS)
