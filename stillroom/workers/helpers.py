"""Further processes on this machine. This one works beside them, so it never waits for them to start."""

import gc
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import AbstractContextManager, suppress
from functools import partial
from importlib import import_module
from multiprocessing import get_context
from multiprocessing.connection import Connection, wait
from queue import SimpleQueue
from typing import Any

from regress.common import Finished, Item, Outcome

Batch = list[tuple[int, Any]]
LARGEST_BATCH = 24


def tune_process() -> None:
    """For a process of our own, before numpy loads. Matrices are too small for threads, and objects form few cycles."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000, 20, 20)
    bytes(
        30_000_000
    )  # once it has freed so large a block, glibc keeps the memory of smaller arrays for reuse


def _start(lifeline: Connection) -> None:
    """A helper ends as soon as its parent closes the line, or dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=lambda: (wait([lifeline]), os._exit(0)), daemon=True).start()
    tune_process()


def _load(modules: Sequence[str]) -> None:
    for name in modules:
        import_module(name)


def each(function: Callable[[Any], Any], batch: Batch) -> Batch:
    return [(k, function(item)) for k, item in batch]


class Helpers(AbstractContextManager["Helpers"]):
    """Each has a pool to itself, so that the others go on if it is killed. Its work is then done again."""

    def __init__(self, count: int, modules: Sequence[str]) -> None:
        context = get_context("spawn")
        self._far_end, self._lifeline = context.Pipe(duplex=False)
        pools = [ProcessPoolExecutor(1, context, _start, (self._far_end,)) for _ in range(count)]
        self._ready = {pool: pool.submit(_load, modules) for pool in pools}

    def __exit__(self, *_: object) -> None:
        self._lifeline.close()
        for pool in self._ready:
            pool.shutdown()
        self._far_end.close()

    def share(
        self, function: Callable[[Item], Outcome], waiting: deque[tuple[int, Item]]
    ) -> Finished[Outcome]:
        """Work through the queue together."""
        remaining, lock = len(waiting), threading.Lock()
        out = dict.fromkeys(self._ready, 0)
        returned: SimpleQueue[tuple[Batch, Future[Batch]]] = SimpleQueue()

        def take(most: int) -> Batch:
            with lock:
                return [waiting.popleft() for _ in range(min(most, len(waiting)))]

        def feed(pool: ProcessPoolExecutor) -> None:
            """Batches shrink toward the end, and none is then held in reserve, so that all finish together."""
            with lock:
                share = len(waiting) / (len(self._ready) + 1)
                if out[pool] and share < 3:
                    return
                out[pool] += 1
            if not (batch := take(min(1 + int(share / 12), LARGEST_BATCH))):
                return
            try:
                future = pool.submit(each, function, batch)
            except RuntimeError as error:  # the pool is broken, or closed
                future = Future()
                future.set_exception(BrokenExecutor(error))
            future.add_done_callback(partial(arrived, pool, batch))

        def arrived(pool: ProcessPoolExecutor, batch: Batch, done: Future[Batch]) -> None:
            returned.put((batch, done))
            with lock:
                out[pool] -= 1
            if not done.exception():
                feed(pool)

        def begin(pool: ProcessPoolExecutor, loaded: Future[None]) -> None:
            """A second batch is at hand while the first travels back."""
            for _ in range(0 if loaded.exception() else 2):
                feed(pool)

        for pool, loaded in self._ready.items():
            loaded.add_done_callback(partial(begin, pool))
        try:
            while remaining:
                found = each(function, take(1)) if returned.empty() else []
                if not found:
                    batch, done = returned.get()
                    with suppress(BrokenExecutor):
                        found = done.result()
                    found = found or each(function, batch)
                remaining -= len(found)
                yield from found
        finally:
            take(len(waiting))
