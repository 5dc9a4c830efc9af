"""A Ray actor on each core, started as work and nodes come, and replaced when lost."""

import functools
import logging
import pickle
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib.metadata import version
from queue import Empty, SimpleQueue
from typing import Any, Literal

from orchestration.attempt import AttemptStatus, WorkOrder
from orchestration.faults import Fault
from orchestration.parcels import packed
from orchestration.ray_runtime import ray_session
from orchestration.scoreboard import Scoreboard
from orchestration.voyage_actor import CONCURRENCY_GROUPS, VoyageActor, WorkerInfo, WorkerReply

log = logging.getLogger("skerry.batch")

_REPORT_S = 1.0  # a voyage that ends sooner is never asked how it goes
_EAGERLY = 10  # times as often, while it is watched or cancelled
REPORTS_A_SECOND = 50  # at most, however many actors there are
_SURVEY_S = 2.0
_IDLE_S = 60.0  # then an actor that is not needed is let go, so that its node can be too
_FAILED_STARTS = 5
_Purpose = Literal["prepare", "lead", "report"]


@dataclass(eq=False)
class _Worker:
    actor: Any
    wave: int  # the failed starts that there had been when it was started
    is_kept: bool = False
    info: WorkerInfo | None = None  # None until it has first answered
    ready: bool = False
    order: WorkOrder | None = None
    helpers: list["_Worker"] = field(default_factory=list)
    contents: list[bytes] = field(default_factory=list)  # the last that it was sent, and keeps
    asked: bool = False
    cancelled: int = -1  # the ticket of an order that is to finish early
    since: float = 0.0  # when it was last given something to do


class RayWorkers:
    """Actors that cannot be placed yet are the autoscaler's demand, and take up nodes that join.

    They belong to the driver, so that when it dies they and their demand go with it.
    So many are `kept` at all times. Those reserve no CPU, so they neither keep another driver's
    batch from a core nor wait for it to end.
    """

    def __init__(self, board: Scoreboard, can_grow: bool, kept: int = 0) -> None:
        import ray

        self._ray: Any = ray
        self._board, self._can_grow, self._kept = board, can_grow, kept
        self._actor = self._ray.remote(
            num_cpus=1, scheduling_strategy="SPREAD", concurrency_groups=CONCURRENCY_GROUPS
        )(VoyageActor)
        self._stored = functools.lru_cache(maxsize=16)(ray.put)  # so that each is sent once
        self._actors: list[_Worker] = []
        self._calls: dict[Future[Any], tuple[_Purpose, _Worker, str]] = {}
        self._answered = SimpleQueue[Future[Any]]()
        self._cores, self._surveyed_at = 0, -_SURVEY_S
        self._failed_starts, self._next_start_at = 0, 0.0
        self._no_workers_since: float | None = None

    def scale_to(self, jobs: int, islands: int) -> None:
        now = time.monotonic()
        if jobs and now - self._surveyed_at >= _SURVEY_S:
            self._cores, self._surveyed_at = int(self._ray.cluster_resources().get("CPU", 0)), now
        # Helpers take up cores that are there anyway. Only whole jobs ask for more.
        wanted = max(jobs if self._can_grow else 1, min(islands, self._cores)) if jobs else 0
        wanted = max(wanted, self._kept)
        while len(self._actors) < wanted and now >= self._next_start_at:
            is_kept = sum(worker.is_kept for worker in self._actors) < self._kept
            actor = self._actor.options(num_cpus=0) if is_kept else self._actor
            self._actors.append(_Worker(actor.remote(), self._failed_starts, is_kept))
            self._prepare(self._actors[-1])
        if surplus := max(len(self._actors) - wanted, 0):
            spare = [worker for worker in reversed(self._actors) if worker.info is None]
            spare += [worker for worker in self._idle() if now - worker.since > _IDLE_S]
            for worker in [worker for worker in spare if not worker.is_kept][:surplus]:
                self._stop(worker)
        nodes = [worker.info.node for worker in self._actors if worker.info]
        self._board.set_actors(len(nodes), len(self._actors) - len(nodes), len(set(nodes)))
        if nodes or not jobs or self._no_workers_since is None:
            self._no_workers_since = None if nodes or not jobs else now
        elif now - self._no_workers_since > _IDLE_S:
            log.warning("Waiting for an actor to start. The cluster has %d CPUs.", self._cores)
            self._no_workers_since = now

    def has_room(self) -> bool:
        return any(worker.ready and worker.order is None for worker in self._actors)

    def start(self, order: WorkOrder) -> None:
        worker = self._idle()[0]
        parcel, contents = packed(order)
        sent = [] if contents == worker.contents else map(self._stored, contents)
        call = worker.actor.lead.remote(order.ticket, parcel, *sent)
        worker.contents = contents or worker.contents
        worker.order, worker.helpers, worker.since = order, [], time.monotonic()
        self._await(call, "lead", worker, order.job.name)
        if worker.info:
            node, process, _ = worker.info
            log.info("%s: started on node %s, process %d", order.job.name, node[:8], process)

    def listen(self, seconds: float) -> list[AttemptStatus]:
        self._ask_and_lend()
        answered = list[Future[Any]]()
        with suppress(Empty):
            while True:
                answered.append(self._answered.get(not answered, seconds))
        return [news for call in answered if call in self._calls and (news := self._hear(call))]

    def cancel(self, ticket: int) -> None:
        for worker in self._leading(ticket):
            worker.cancelled = ticket

    def abandon(self, ticket: int) -> None:
        for worker in self._leading(ticket):
            self._stop(worker)

    def _leading(self, ticket: int) -> list[_Worker]:
        return [worker for worker in self._actors if worker.order and worker.order.ticket == ticket]

    def close(self) -> None:
        for worker in list(self._actors):
            self._stop(worker)

    def _idle(self) -> list[_Worker]:
        return [worker for worker in self._actors if worker.ready and worker.order is None]

    def _prepare(self, worker: _Worker) -> None:
        worker.ready = False
        level = logging.getLogger("skerry").getEffectiveLevel()
        self._await(worker.actor.prepare.remote(level), "prepare", worker, "")

    def _await(self, call: Any, purpose: _Purpose, worker: _Worker, name: str) -> None:
        """Ray says when an answer has come, so the driver makes no call to wait for or fetch it."""
        answer = call.future()
        self._calls[answer] = purpose, worker, name
        answer.add_done_callback(self._answered.put)

    def _ask_and_lend(self) -> None:
        now, idle = time.monotonic(), self._idle()
        busy = [(worker, worker.order) for worker in self._actors if worker.order]
        every_s = max(_REPORT_S, len(busy) / REPORTS_A_SECOND)
        for turn, (worker, order) in enumerate(busy):
            helpers = idle[turn :: len(busy)][: order.job.islands - 1]
            for helper in helpers:
                helper.since = now
            changed = helpers != worker.helpers
            cancel = worker.cancelled == order.ticket
            pause_s = every_s / (_EAGERLY if cancel or order.is_watched else 1)
            if not worker.asked and (changed or now - worker.since >= pause_s):
                lent = [helper.actor for helper in helpers] if changed else None
                call = worker.actor.report.options(concurrency_group="news")
                self._await(
                    call.remote(order.ticket, lent, cancel), "report", worker, order.job.name
                )
                worker.helpers, worker.asked, worker.since = helpers, True, now

    def _hear(self, call: Future[Any]) -> AttemptStatus | None:
        purpose, worker, name = self._calls.pop(call)
        try:
            answer = call.result()
        except self._ray.exceptions.RayError as error:
            return self._lose(worker, error)
        if purpose == "prepare":
            self._register(worker, answer)
            return None
        reply: WorkerReply = pickle.loads(answer)
        for logger, level, line in reply.lines:
            logging.getLogger(logger).log(level, "%s: %s", name, line)
        if purpose == "lead":
            worker.order, worker.since = None, time.monotonic()
        else:
            worker.asked = False
        if reply.lost_helper:
            self._check_idle_workers()
        return reply.news

    def _register(self, worker: _Worker, info: WorkerInfo) -> None:
        if worker.info is None and info.release != version("skerry"):
            raise RuntimeError(
                f"a node has Skerry {info.release} and the driver has {version('skerry')}. "
                "Install the same release on all."
            )
        worker.info, worker.ready, worker.since = info, True, time.monotonic()
        self._failed_starts = 0

    def _lose(self, worker: _Worker, error: Exception) -> AttemptStatus | None:
        self._stop(worker)
        if worker.info is None:
            # All that queued on a node fail with it, and that is one failed start, not many.
            if worker.wave == self._failed_starts:
                self._note_failed_start(error)
            return None
        self._board.count_restart()
        self._check_idle_workers()
        reason = f"its actor on node {worker.info.node[:8]} died ({type(error).__name__})"
        if worker.order is None:
            return None
        return AttemptStatus(worker.order.ticket, ended=True, fault=Fault("lost", reason))

    def _note_failed_start(self, error: Exception) -> None:
        self._failed_starts += 1
        self._next_start_at = time.monotonic() + min(self._failed_starts, 30)
        reason = str(error).strip().splitlines()[-1]
        if self._failed_starts >= _FAILED_STARTS and not any(
            worker.info for worker in self._actors
        ):
            raise RuntimeError(f"no actor can start on this cluster: {reason}") from error
        log.warning("An actor failed to start: %s", reason)

    def _check_idle_workers(self) -> None:
        """Others may have gone with the same node, and a job must not be charged for those."""
        for worker in self._idle():
            self._prepare(worker)

    def _stop(self, worker: _Worker) -> None:
        self._ray.kill(worker.actor)
        self._actors.remove(worker)
        self._calls = {call: about for call, about in self._calls.items() if about[1] is not worker}


@contextmanager
def ray_workers(board: Scoreboard, keeps_ready: bool = False) -> Iterator[RayWorkers]:
    with ray_session() as embedded:
        import ray

        kept = int(ray.cluster_resources().get("CPU", 1)) if embedded else 1
        workers = RayWorkers(board, can_grow=not embedded, kept=kept * keeps_ready)
        try:
            yield workers
        finally:
            workers.close()
