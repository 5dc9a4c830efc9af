"""The actor that a batch keeps on each core."""

import itertools
import logging
import os
import pickle
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any, NamedTuple

from islands.problem import Problem
from navigation.chart.geometry.shoreline import land
from orchestration.attempt import Attempt, AttemptStatus
from orchestration.engine import Epoch, Evolve, Isle, P
from orchestration.faults import fault_of
from orchestration.parcels import unpacked
from orchestration.ray_engine import IslandActor

log = logging.getLogger("skerry.batch")

#: A thread each, so that a busy actor still answers, and no two wait on each other.
CONCURRENCY_GROUPS = {"islands": 1, "news": 1}
_MOST_LINES = 200


class WorkerInfo(NamedTuple):
    node: str
    process: int
    release: str


class WorkerReply(NamedTuple):
    """What an actor answers with."""

    news: AttemptStatus | None
    lines: list[tuple[str, int, str]]  # logged since the last: logger, level and message
    lost_helper: bool


class VoyageActor(IslandActor):
    """Leads one voyage at a time, or evolves islands for an actor that does.

    While voyages queue, each actor evolves all the islands of its own, which costs no calls and
    idles no core at a barrier. Actors with nothing to lead are lent to the others as helpers.
    """

    def __init__(self) -> None:
        super().__init__()
        self._attempt: Attempt | None = None
        self._ticket = -1
        self._contents: Sequence[bytes] = ()  # large parts of orders, sent only when they change
        self._lent: tuple[int, list[Any]] = (-1, [])
        self._lost: list[Any] = []
        self._losses_told = 0
        self._lines = _Lines()

    def prepare(self, log_level: int) -> WorkerInfo:
        import ray

        logger = logging.getLogger("skerry")
        logger.handlers, logger.propagate = [self._lines], False
        logger.setLevel(log_level)
        land()  # built under a lock by the first actor on a node, and mapped by the rest
        return WorkerInfo(ray.get_runtime_context().get_node_id(), os.getpid(), version("skerry"))

    def lead(self, ticket: int, order: bytes, *contents: bytes) -> bytes:
        """Plain pickles go both ways: Ray's own make arrays read-only, and kernels compile anew."""
        self._ticket, self._contents = ticket, contents or self._contents
        try:
            self._attempt = Attempt(unpacked(order, self._contents), lambda islands: self)
            return pickle.dumps(self._reply(self._attempt.run()))
        except Exception as error:
            return pickle.dumps(
                self._reply(AttemptStatus(ticket, ended=True, fault=fault_of(error)))
            )
        finally:
            self._attempt = None

    def report(self, ticket: int, helpers: list[Any] | None, cancel: bool) -> bytes:
        """The news, in exchange for any change of helpers and any request to finish early."""
        if helpers is not None:
            self._lent = ticket, helpers
        if (attempt := self._attempt) and cancel and ticket == self._ticket:
            attempt.cancel()
        return pickle.dumps(self._reply(attempt.news() if attempt else None))

    def _reply(self, news: AttemptStatus | None) -> WorkerReply:
        told, self._losses_told = self._losses_told, len(self._lost)
        return WorkerReply(news, self._lines.take(), told < self._losses_told)

    def load(self, problem: P, evolve: Evolve[Isle, P]) -> Epoch[Isle]:
        import ray

        boxed: list[Any] = []
        epochs = itertools.count(not isinstance(problem, Problem))

        def epoch(islands: Sequence[Isle], arrivals: Sequence[Sequence[Any]]) -> list[Isle]:
            ticket, lent = self._lent
            # Most voyages end with their survey, which takes less time than sending their weather.
            lends = next(epochs) > 0 and ticket == self._ticket
            actors = [None, *(helper for helper in lent if lends and helper not in self._lost)]
            if len(actors) > 1 and not boxed:
                boxed.append(ray.put((problem, evolve)))
            away = {}
            for i, island in enumerate(islands):
                if helper := actors[i % len(actors)]:
                    call = helper.evolve.options(concurrency_group="islands")
                    away[i] = helper, call.remote(island, arrivals[i], boxed)
            here = [i for i in range(len(islands)) if i not in away]
            evolved = {i: evolve(islands[i], arrivals[i], problem) for i in here}
            for i, (helper, answer) in away.items():
                try:
                    evolved[i] = ray.get(answer)
                except ray.exceptions.RayError:
                    log.warning("the actor of island %d was lost: replaying its epoch", i)
                    self._lost.append(helper)
                    evolved[i] = evolve(islands[i], arrivals[i], problem)
            return [evolved[i] for i in range(len(islands))]

        return epoch


class _Lines(logging.Handler):
    """Holds log lines for the driver, which prints them under the voyage's name."""

    def __init__(self) -> None:
        super().__init__()
        self._lines: list[tuple[str, int, str]] = []

    def emit(self, record: logging.LogRecord) -> None:
        if len(self._lines) < _MOST_LINES:
            self._lines.append((record.name, record.levelno, self.format(record)))

    def take(self) -> list[tuple[str, int, str]]:
        lines, self._lines = self._lines, []
        return lines
