"""Long work shows how far it is, on the error stream: as a bar on a terminal, and elsewhere as a line now and then."""

import sys
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar

from regress.common import Item

BAR_AFTER, LINE_EVERY = 0.5, 20.0  # s
watcher: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("watcher", default=None)
"""If there is one, it is told the title, the count and the total instead."""


def shown(finished: Iterator[Item], title: str, total: int) -> Iterator[Item]:
    if tell := watcher.get():
        tell(title, 0, total)
        for count, item in enumerate(finished, 1):
            tell(title, count, total)
            yield item
        return
    terminal, last = bool(sys.stderr) and sys.stderr.isatty(), time.monotonic()
    for count, item in enumerate(finished, 1):
        yield item
        if count == total or time.monotonic() - last < (BAR_AFTER if terminal else LINE_EVERY):
            continue
        if terminal:
            yield from _with_bar(finished, title, total, count)
        elif sys.stderr:
            print(f"{title}: {count} of {total}", file=sys.stderr, flush=True)
            last = time.monotonic()


def _with_bar(finished: Iterator[Item], title: str, total: int, count: int) -> Iterator[Item]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=total, completed=count)
        for item in finished:
            bar.advance(task)
            yield item
