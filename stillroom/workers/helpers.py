"""Further processes on this machine. This one works beside them, so it never waits for them to start."""

import gc
import os
import pickle
import signal
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from multiprocessing import get_context
from multiprocessing.connection import Connection
from queue import Empty, SimpleQueue
from typing import Any

from regress.common import Finished, Item, Outcome

Batch = list[tuple[int, Any]]
LARGEST_BATCH = 24
IDLE = 0.03  # s without a batch, after which a helper takes it that none is on its way


def tune_process() -> None:
    """For a process of our own, before numpy loads. Matrices are too small for threads, and objects form few cycles."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(400_000, 20, 20)
    bytes(30_000_000)  # once it has freed so large a block, glibc keeps the memory of smaller ones for reuse


def each(function: Callable[[Any], Any], batch: Batch) -> Batch:
    return [(k, function(item)) for k, item in batch]


def _next(inbox: SimpleQueue[bytes], likely: list[str]) -> bytes:
    """The next batch. While none comes, modules that may be needed are imported."""
    while likely:
        with suppress(Empty):
            return inbox.get(timeout=IDLE)
        import_module(likely.pop(0))
    return inbox.get()


def _serve(line: Connection, modules: Sequence[str], likely: list[str]) -> None:
    """A helper's life, which ends with its parent's. It answers a batch that fails with nothing."""
    inbox: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, OSError):
            while True:
                inbox.put(line.recv_bytes())
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=listen, daemon=True).start()
    tune_process()
    for name in modules:
        import_module(name)
    found: Batch = []  # the first answer says that it is ready
    with suppress(OSError):
        while True:
            line.send(found)
            asked = _next(inbox, likely)  # a failure here ends the helper: each answer must have its batch
            try:
                found = each(*pickle.loads(asked))
            except Exception:
                found = []


class _Work:
    """The items of one function, which every process takes from."""

    def __init__(
        self, function: Callable[[Any], Any], waiting: deque[tuple[int, Any]], processes: int
    ) -> None:
        self.function, self.waiting, self.processes = function, waiting, processes
        self.returned: SimpleQueue[tuple[Batch, Batch]] = SimpleQueue()
        """Each batch that a helper took, with its outcomes if it gave any."""
        self._lock = threading.Lock()

    def take(self, most: int) -> Batch:
        with self._lock:
            return [self.waiting.popleft() for _ in range(min(most, len(self.waiting)))]

    def feed(self, line: Connection) -> None:
        """A second batch is at hand while the first travels back. Toward the end it is not, and they shrink."""
        sent = deque[Batch]()
        try:
            while True:
                share = len(self.waiting) // self.processes
                if len(sent) < 1 + (share > 2) and (batch := self.take(min(1 + share // 12, LARGEST_BATCH))):
                    sent.append(batch)
                    line.send((self.function, batch))
                elif sent:
                    found = line.recv()
                    self.returned.put((sent.popleft(), found))
                else:
                    return
        finally:
            for batch in sent:
                self.returned.put((batch, []))

    def again(self, batch: Batch) -> Batch:
        """Here, since the helper was killed; or it met an error, which is then raised where it should be."""
        return each(self.function, batch)


class Helper:
    """A process, and the thread that feeds it."""

    def __init__(self, modules: Sequence[str], likely: Sequence[str]) -> None:
        context = get_context("spawn")
        self._line, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end, modules, [*likely]), daemon=True)
        self._process.start()
        far_end.close()
        self.ready, self.work = threading.Event(), SimpleQueue[_Work | None]()
        self._thread = threading.Thread(target=self._feed, daemon=True)
        self._thread.start()

    def _feed(self) -> None:
        with self._line, suppress(EOFError, OSError):
            self._line.recv()
            self.ready.set()
            while work := self.work.get():
                work.feed(self._line)

    def close(self) -> None:
        self._process.kill()
        self.work.put(None)
        self._thread.join()
        self._process.join()


def share(
    helpers: Sequence[Helper], function: Callable[[Item], Outcome], waiting: deque[tuple[int, Item]]
) -> Finished[Outcome]:
    """Work through the queue together."""
    remaining, work = len(waiting), _Work(function, waiting, len(helpers) + 1)
    for helper in helpers:
        helper.work.put(work)
    try:
        while remaining:
            found = each(function, work.take(1)) if work.returned.empty() else []
            if not found:
                batch, found = work.returned.get()
                found = found or work.again(batch)
            remaining -= len(found)
            yield from found
    finally:
        work.take(len(waiting))
