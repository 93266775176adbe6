"""Work on a Dask cluster."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from regress.common import Finished, InputError, Item, Outcome
from stillroom.store.provenance import code_digest
from stillroom.workers.helpers import LARGEST_BATCH, each

TASKS = 200  # up to so many items, each is a task of its own


def spread(client: Any, function: Callable[[Item], Outcome], items: Sequence[Item]) -> Finished[Outcome]:
    """The scheduler gives the tasks of a lost worker to another."""
    from distributed import as_completed

    numbered, size = list(enumerate(items)), min(1 + len(items) // TASKS, LARGEST_BATCH)
    # Within a partial, Dask leaves the items alone: it would search them for tasks of its own.
    tasks = (partial(each, function, numbered[k : k + size]) for k in range(0, len(items), size))
    finished = as_completed(
        (client.submit(task, pure=False) for task in tasks), client.loop, with_results=True
    )
    for future, found in finished:
        if future.cancelled():
            raise ConnectionError("the Dask scheduler was lost; run again, and the finished fits are reused")
        yield from found


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        text = "--scheduler needs Dask; install Stillroom with its extra: pip install '.[cluster]'"
        raise InputError(text) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers there ({error})") from None
    try:
        if not client.nthreads():
            print(f"Waiting a minute for a worker to join {address}", file=sys.stderr, flush=True)
        client.wait_for_workers(1, timeout=60)
        if set(client.run(code_digest).values()) == {code_digest()}:
            return client
        cause = "a worker has other versions of Stillroom or its packages; install the same"
    except (OSError, ImportError, TimeoutError) as error:
        cause = f"it has no worker with Stillroom installed ({error})"
    client.close()
    raise InputError(f"--scheduler {address}: {cause}")
