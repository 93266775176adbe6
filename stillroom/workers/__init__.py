"""Where work is done: here, in further processes on this machine, or on a Dask cluster. The code is the same."""

import os
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from functools import partial
from numbers import Integral
from statistics import fmean
from typing import Literal, TypeAlias

from regress.common import Finished, InputError, Item, Outcome
from stillroom.workers import cluster, memory, progress
from stillroom.workers.helpers import Helper, share

Jobs: TypeAlias = int | Literal["auto"]
WORTH = 3.0  # s of work ahead, from which a further process repays its start
MOST = 8  # processes that "auto" takes, as each needs some hundred MB


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def checked(jobs: object, subject: str = "it") -> Jobs:
    if isinstance(jobs, str) and jobs == "auto":
        return "auto"
    if isinstance(jobs, bool) or not isinstance(jobs, Integral) or not 1 <= int(jobs) <= 1024:
        raise InputError(f'{subject} must be "auto" or a whole number from 1 to 1024, not {jobs!r}')
    return int(jobs)


class Workers(ExitStack):
    """`jobs` counts this process too. With "auto" the others start only when there is enough to do."""

    def __init__(
        self,
        jobs: Jobs = 1,
        scheduler: str | None = None,
        modules: Sequence[str] = (),
        likely: Sequence[str] = (),
    ) -> None:
        """Each further process imports `modules` before it takes any work, and the `likely` ones while it has none."""
        super().__init__()
        jobs = checked(jobs, "jobs")
        self._others = (min(cores(), MOST) if jobs == "auto" else jobs) - 1
        self._start, self._helpers = partial(Helper, modules, likely), list[Helper]()
        self._client = self.enter_context(cluster.connect(scheduler)) if scheduler else None
        if jobs != "auto":
            self.expect(WORTH)

    def expect(self, seconds: float) -> None:
        """Get ready for so much work."""
        if seconds >= WORTH and self._others and not self._helpers and not self._client:
            self._helpers = [self.enter_context(closing(self._start())) for _ in range(self._others)]

    def map(
        self, function: Callable[[Item], Outcome], items: Sequence[Item], title: str, local: bool = False
    ) -> Finished[Outcome]:
        """Each item's index and outcome, as they finish. `local` work needs this machine's files."""
        spread, known = partial(self._spread, local=local), memory.current.get()
        return known.map(spread, function, items, title) if known else spread(function, items, title)

    def _spread(
        self, function: Callable[[Item], Outcome], items: Sequence[Item], title: str, local: bool
    ) -> Finished[Outcome]:
        if self._client and not local:
            return progress.shown(cluster.spread(self._client, function, items), title, len(items))
        return progress.shown(self._shared(function, items), title, len(items))

    def _shared(self, function: Callable[[Item], Outcome], items: Sequence[Item]) -> Finished[Outcome]:
        waiting, times = deque(enumerate(items)), list[float]()
        while waiting and not self._helpers:
            (k, item), start = waiting.popleft(), time.perf_counter()
            yield k, function(item)
            times.append(time.perf_counter() - start)
            # The first few pay for imports, and say nothing of the rest.
            if len(times) > 3:
                self.expect(len(waiting) * fmean(times[max(3, len(times) - 50) :]))
        if waiting:
            yield from share(self._helpers, function, waiting)
