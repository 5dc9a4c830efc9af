"""Where islands evolve. Every engine calls the same function, so all give the same answer."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, TypeVar


class Searched(Protocol):
    """A voyage's `Problem` or a fleet's `Tender`."""

    def strategy(self, island: int) -> object: ...


P = TypeVar("P", bound=Searched)
Isle = TypeVar("Isle")
#: Takes one island of a problem, with its arrivals, through one epoch.
Evolve = Callable[[Isle, Sequence[Any], P], Isle]
#: And this takes them all.
Epoch = Callable[[Sequence[Isle], Sequence[Sequence[Any]]], list[Isle]]


class Engine(Protocol):
    def load(self, problem: P, evolve: Evolve[Isle, P]) -> Epoch[Isle]:
        """Hand the problem over once, however many epochs follow."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalEngine:
    """Islands on the threads of a pool, or with none, one after another."""

    def __init__(self, pool: ThreadPoolExecutor | None = None) -> None:
        self._map = pool.map if pool else map

    def load(self, problem: P, evolve: Evolve[Isle, P]) -> Epoch[Isle]:
        def epoch(islands: Sequence[Isle], arrivals: Sequence[Sequence[Any]]) -> list[Isle]:
            return list(self._map(evolve, islands, arrivals, [problem] * len(islands)))

        return epoch
