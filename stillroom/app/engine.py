"""The process that does the long work. The page stays alive meanwhile, and to cancel is to end the process."""

import os
import signal
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from importlib import import_module
from multiprocessing import get_context
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any, NamedTuple

from regress.common import InputError, Outcome, cause_of, fault
from stillroom.workers import progress
from stillroom.workers.helpers import tune_process

EVERY = 0.1  # s between two words of progress
MODULES = ("stillroom.app.jobs", "lmfit", "thermo")
_line: ContextVar[Connection] = ContextVar("line")


class Stopped(Exception):
    """The work was cancelled, or broke off for another cause than bad input."""


class Progress(NamedTuple):
    title: str = ""
    done: int = 0
    total: int = 0


class Early(NamedTuple):
    """What a call has to give before it ends."""

    value: Any


def hand_over(value: Any) -> None:
    """In the engine: let the caller go on with this, while the call does the rest."""
    _line.get().send(Early(value))


def _serve(line: Connection) -> None:
    """Its life, which ends with the server's."""
    inbox: SimpleQueue[tuple[Callable[..., Any], tuple[Any, ...]]] = SimpleQueue()
    told = 0.0

    def listen() -> None:
        try:
            while True:
                inbox.put(line.recv())
        finally:
            os._exit(0)

    def tell(title: str, done: int, total: int) -> None:
        nonlocal told
        if total and (not done or time.monotonic() - told > EVERY):
            told = time.monotonic()
            line.send(Progress(title, done, total))

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tune_process()
    for name in MODULES:
        import_module(name)
    threading.Thread(target=listen, daemon=True).start()
    progress.watcher.set(tell)
    _line.set(line)
    while True:
        function, arguments = inbox.get()
        try:
            line.send(function(*arguments))
        except (InputError, OSError) as error:
            line.send(InputError(cause_of(error)))
        except Exception as error:
            line.send(Stopped(fault(error)))


class Engine:
    """It takes one call at a time."""

    def __init__(self) -> None:
        self.progress, self._closed = Progress(), False
        self._start()

    def _start(self) -> None:
        context, self._cancelled = get_context("spawn"), False
        self._line, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,))  # no daemon: it may start helpers
        self._process.start()
        far_end.close()

    def _restart(self) -> None:
        self._process.kill()
        self._process.join()
        self._line.close()
        if not self._closed:
            self._start()

    def call(
        self, function: Callable[..., Outcome], *arguments: Any, early: Callable[[Any], None] | None = None
    ) -> Outcome:
        """`early` takes what the function hands over."""
        if self._cancelled or not self._process.is_alive():
            self._restart()
        try:
            self._line.send((function, arguments))
            while isinstance(answer := self._line.recv(), Progress | Early):
                if isinstance(answer, Progress):
                    self.progress = answer
                elif early:
                    early(answer.value)
        except (EOFError, OSError):
            cause = "Cancelled." if self._cancelled else "The work broke off, perhaps for want of memory."
            self._restart()
            raise Stopped(cause) from None
        finally:
            self.progress = Progress()
        if isinstance(answer, Exception):
            raise answer
        return answer

    def cancel(self) -> None:
        """Result folders survive this, and the fits that were finished are taken up again."""
        self._cancelled = True
        self._process.kill()

    def close(self) -> None:
        self._closed = True
        self.cancel()
