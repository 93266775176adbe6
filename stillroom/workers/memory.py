"""A process that runs a study again and again need not repeat work whose function and item are unchanged."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from hashlib import sha256
from typing import Any

from curation import recall
from regress.common import Finished, Item, Outcome, Spread

RUNS = 3  # for which an outcome is kept without being used


class Memory:
    def __init__(self) -> None:
        self._runs: list[dict[bytes, bytes]] = [{}]
        self._answers: dict[bytes, bytes] = {}
        self.fits: dict[str, Any] | None = None
        """The rows of the last run's fits, by their keys; None until there has been a run."""
        self.on_made: Callable[[Any], None] = lambda outcome: None
        """Is given a run's outcome before that is written."""

    @property
    def warm(self) -> bool:
        return self.fits is not None

    @contextmanager
    def used(self) -> Iterator[None]:
        """By the run that is made within."""
        self._runs = [{}, *filter(None, self._runs)][: RUNS + 1]
        tokens = current.set(self), recall.answers.set(self._answers)
        try:
            yield
        finally:
            current.reset(tokens[0])
            recall.answers.reset(tokens[1])

    def map(
        self, spread: Spread, function: Callable[[Item], Outcome], items: Sequence[Item], title: str
    ) -> Finished[Outcome]:
        """Outcomes are kept pickled, since their users change them."""
        named, kept = pickle.dumps(function), self._runs[0]
        keys, new = [sha256(named + pickle.dumps(item)).digest() for item in items], []
        for k, key in enumerate(keys):
            if found := next((run[key] for run in self._runs if key in run), None):
                yield k, pickle.loads(kept.setdefault(key, found))
            else:
                new.append(k)
        for j, outcome in spread(function, [items[k] for k in new], title):
            kept[keys[new[j]]] = pickle.dumps(outcome)
            # As it will come the next time, so that the items made of it pickle alike.
            yield new[j], pickle.loads(kept[keys[new[j]]])


current: ContextVar[Memory | None] = ContextVar("memory", default=None)
