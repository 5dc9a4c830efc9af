"""Runs reading tasks through Dask, in order, a little ahead of whoever uses their results."""

import functools
import os
import uuid
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from keel.errors import InputError, refusing
from weather.service.handles import close_files

#: Two batches of about this size are alive at a time: one in use, and the next being read.
_BATCH_BYTES = 24_000_000
_MOST_TASKS = 16
_CONNECT_S = 5

T = TypeVar("T")


def stream(
    tasks: Sequence[Callable[[], T]], task_bytes: int, scheduler: str | None = None
) -> Generator[T, None, None]:
    """Each task's result. Without a scheduler's address, Dask runs them on threads."""
    if not tasks:
        return
    size = max(min(_BATCH_BYTES // max(task_bytes, 1), _MOST_TASKS), 1)
    batches = [tasks[first : first + size] for first in range(0, len(tasks), size)]
    try:
        with ThreadPoolExecutor(min(size, 8)) as pool, ThreadPoolExecutor(1) as prefetcher:
            get = _cluster(scheduler, os.getpid()).get if scheduler else _threads(pool)
            coming = prefetcher.submit(_compute, get, batches[0])
            for following in [*batches[1:], ()]:
                ready = coming.result()[::-1]
                coming = prefetcher.submit(_compute, get, following)
                while ready:
                    yield ready.pop()
    finally:
        close_files()


def _compute(get: Callable[..., Any], batch: Sequence[Callable[[], T]]) -> list[T]:
    name = f"skerry-weather-{uuid.uuid4().hex}"
    graph = {(name, index): (task,) for index, task in enumerate(batch)}
    return list(get(graph, list(graph))) if graph else []


def _threads(pool: ThreadPoolExecutor) -> Callable[..., Any]:
    from dask.threaded import get

    return functools.partial(get, pool=pool)


_clients: dict[tuple[str, int], Any] = {}


def _cluster(address: str, process: int) -> Any:
    from distributed import Client

    if getattr(_clients.get((address, process)), "status", None) != "running":
        with refusing(
            (OSError, ValueError),
            f"no Dask scheduler answers at {address}. Check SKERRY_DASK_SCHEDULER, or unset "
            "it to read with threads.",
        ):
            _clients[address, process] = Client(address, timeout=_CONNECT_S, set_as_default=False)
    client = _clients[address, process]
    if not client.nthreads():
        raise InputError(f"the Dask cluster at {address} has no workers. Start one.")
    return client
