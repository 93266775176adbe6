"""Recent answers of costly functions. When the user rejects a point, most data sets of its system are judged as before."""

import pickle
from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from hashlib import sha256
from typing import ParamSpec, TypeVar

KEPT = 5000
Given = ParamSpec("Given")
Answer = TypeVar("Answer")
answers: ContextVar[dict[bytes, bytes] | None] = ContextVar("answers", default=None)
"""Where they are kept. A process that runs a study only once keeps none."""


def recalled(function: Callable[Given, Answer]) -> Callable[Given, Answer]:
    """For a function of its arguments alone, which changes none of them. They and its answer must pickle."""

    @wraps(function)
    def recalling(*arguments: Given.args, **keywords: Given.kwargs) -> Answer:
        if (kept := answers.get()) is None:
            return function(*arguments, **keywords)
        key = sha256(pickle.dumps((function.__module__, function.__qualname__, arguments, keywords))).digest()
        if key not in kept:
            if len(kept) >= KEPT:
                del kept[next(iter(kept))]
            kept[key] = pickle.dumps(function(*arguments, **keywords))
        answer: Answer = pickle.loads(kept[key])
        return answer

    return recalling
