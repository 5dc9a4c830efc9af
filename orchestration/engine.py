"""Where islands evolve. Every engine calls the same function, so all give the same answer."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Literal, Protocol

from islands.island import Island, Migrants, evolve
from islands.problem import Problem
from keel.errors import InputError, suggestion

EngineName = Literal["local", "ray"]
ENGINES = ("local", "ray")

#: Takes all the islands of one problem, each with its arrivals, through one epoch.
Epoch = Callable[[Sequence[Island], Sequence[Sequence[Migrants]]], list[Island]]


class Engine(Protocol):
    def load(self, problem: Problem) -> Epoch:
        """Hand the problem over once, however many epochs follow."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalEngine:
    """Islands on the threads of a pool, or with none, one after another."""

    def __init__(self, pool: ThreadPoolExecutor | None = None) -> None:
        self._map = pool.map if pool else map

    def load(self, problem: Problem) -> Epoch:
        def epoch(
            islands: Sequence[Island], arrivals: Sequence[Sequence[Migrants]]
        ) -> list[Island]:
            return list(self._map(evolve, islands, arrivals, [problem] * len(islands)))

        return epoch


@contextmanager
def open_engine(name: str, islands: int, threads: int | None = None) -> Iterator[Engine]:
    if name not in ENGINES:
        raise InputError(f'no engine "{name}". {suggestion(name, ENGINES)}')
    if name == "ray":
        from orchestration.ray_engine import ray_engine  # Ray takes a second to import

        with ray_engine(islands) as engine:
            yield engine
    elif (threads := min(threads or usable_cores(), islands)) == 1:
        yield LocalEngine()
    else:
        with ThreadPoolExecutor(threads, "island") as pool:
            yield LocalEngine(pool)
