"""A Ray actor on each core, hired as work and nodes come, and replaced when lost."""

import logging
import pickle
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any, Literal

from orchestration.attempt import News, Order
from orchestration.faults import Fault
from orchestration.ray_runtime import ray_session
from orchestration.scoreboard import Scoreboard
from orchestration.voyage_actor import CONCURRENCY_GROUPS, Badge, Letter, VoyageActor

log = logging.getLogger("skerry.batch")

_REPORT_S = 1.0  # a voyage that ends sooner is never asked how it goes
_SURVEY_S = 2.0
_IDLE_S = 60.0  # then an actor that is not needed is let go, so that its node can be too
_FALSE_STARTS = 5


@dataclass(eq=False)
class _Hand:
    actor: Any
    wave: int  # the false starts that there had been when it was hired
    badge: Badge | None = None  # None until it has first answered
    ready: bool = False
    order: Order | None = None
    helpers: list["_Hand"] = field(default_factory=list)
    asked: bool = False
    since: float = 0.0  # when it was last given something to do


class RayCrew:
    """Actors that cannot be placed yet are the autoscaler's demand, and take up nodes that join.

    They belong to the driver, so that when it dies they and their demand go with it.
    """

    def __init__(self, board: Scoreboard, can_grow: bool) -> None:
        import ray

        self._ray: Any = ray
        self._board, self._can_grow = board, can_grow
        self._actor = self._ray.remote(
            num_cpus=1, scheduling_strategy="SPREAD", concurrency_groups=CONCURRENCY_GROUPS
        )(VoyageActor)
        self._hands: list[_Hand] = []
        self._calls: dict[Any, tuple[Literal["prepare", "lead", "report"], _Hand, str]] = {}
        self._cores, self._surveyed_at = 0, -_SURVEY_S
        self._false_starts, self._hire_at = 0, 0.0
        self._unmanned_at: float | None = None

    def staff(self, jobs: int, islands: int) -> None:
        now = time.monotonic()
        if jobs and now - self._surveyed_at >= _SURVEY_S:
            self._cores, self._surveyed_at = int(self._ray.cluster_resources().get("CPU", 0)), now
        # Helpers take up cores that are there anyway. Only whole jobs ask for more.
        wanted = max(jobs if self._can_grow else 1, min(islands, self._cores)) if jobs else 0
        while len(self._hands) < wanted and now >= self._hire_at:
            self._hands.append(_Hand(self._actor.remote(), self._false_starts))
            self._prepare(self._hands[-1])
        if surplus := max(len(self._hands) - wanted, 0):
            spare = [hand for hand in reversed(self._hands) if hand.badge is None]
            spare += [hand for hand in self._idle() if now - hand.since > _IDLE_S]
            for hand in spare[:surplus]:
                self._dismiss(hand)
        nodes = [hand.badge.node for hand in self._hands if hand.badge]
        self._board.set_actors(len(nodes), len(self._hands) - len(nodes), len(set(nodes)))
        if nodes or not jobs or self._unmanned_at is None:
            self._unmanned_at = None if nodes or not jobs else now
        elif now - self._unmanned_at > _IDLE_S:
            log.warning("Waiting for an actor to start. The cluster has %d CPUs.", self._cores)
            self._unmanned_at = now

    def has_room(self) -> bool:
        return bool(self._idle())

    def start(self, order: Order) -> None:
        hand = self._idle()[0]
        call = hand.actor.lead.remote(order.ticket, self._ray.cloudpickle.dumps(order))
        hand.order, hand.helpers, hand.since = order, [], time.monotonic()
        self._calls[call] = "lead", hand, order.job.name
        if hand.badge:
            node, process, _ = hand.badge
            log.info("%s: started on node %s, process %d", order.job.name, node[:8], process)

    def listen(self, seconds: float) -> list[News]:
        self._ask_and_lend()
        if not self._calls:
            time.sleep(seconds)
            return []
        answered, _ = self._ray.wait(list(self._calls), timeout=seconds)
        return [news for call in answered if (news := self._hear(call))]

    def abandon(self, ticket: int) -> None:
        for hand in [hand for hand in self._hands if hand.order and hand.order.ticket == ticket]:
            self._dismiss(hand)

    def close(self) -> None:
        for hand in list(self._hands):
            self._dismiss(hand)

    def _idle(self) -> list[_Hand]:
        return [hand for hand in self._hands if hand.ready and hand.order is None]

    def _prepare(self, hand: _Hand) -> None:
        hand.ready = False
        level = logging.getLogger("skerry").getEffectiveLevel()
        self._calls[hand.actor.prepare.remote(level)] = "prepare", hand, ""

    def _ask_and_lend(self) -> None:
        now, idle = time.monotonic(), self._idle()
        busy = [(hand, hand.order) for hand in self._hands if hand.order]
        for turn, (hand, order) in enumerate(busy):
            helpers = idle[turn :: len(busy)][: order.job.islands - 1]
            for helper in helpers:
                helper.since = now
            changed = helpers != hand.helpers
            if not hand.asked and (changed or now - hand.since >= _REPORT_S):
                lent = [helper.actor for helper in helpers] if changed else None
                call = hand.actor.report.options(concurrency_group="news")
                self._calls[call.remote(order.ticket, lent)] = "report", hand, order.job.name
                hand.helpers, hand.asked, hand.since = helpers, True, now

    def _hear(self, call: Any) -> News | None:
        purpose, hand, name = self._calls.pop(call)
        try:
            answer = self._ray.get(call)
        except self._ray.exceptions.RayError as error:
            return self._lose(hand, error)
        if purpose == "prepare":
            self._welcome(hand, answer)
            return None
        letter: Letter = pickle.loads(answer)
        for logger, level, line in letter.lines:
            logging.getLogger(logger).log(level, "%s: %s", name, line)
        if purpose == "lead":
            hand.order, hand.since = None, time.monotonic()
        else:
            hand.asked = False
        if letter.lost_helper:
            self._call_the_roll()
        return letter.news

    def _welcome(self, hand: _Hand, badge: Badge) -> None:
        if hand.badge is None and badge.release != version("skerry"):
            raise RuntimeError(
                f"a node has Skerry {badge.release} and the driver has {version('skerry')}. "
                "Install the same release on all."
            )
        hand.badge, hand.ready, hand.since = badge, True, time.monotonic()
        self._false_starts = 0

    def _lose(self, hand: _Hand, error: Exception) -> News | None:
        self._dismiss(hand)
        if hand.badge is None:
            # All that queued on a node fail with it, and that is one false start, not many.
            if hand.wave == self._false_starts:
                self._note_false_start(error)
            return None
        self._board.count_restart()
        self._call_the_roll()
        reason = f"its actor on node {hand.badge.node[:8]} died ({type(error).__name__})"
        if hand.order is None:
            return None
        return News(hand.order.ticket, ended=True, fault=Fault("lost", reason))

    def _note_false_start(self, error: Exception) -> None:
        self._false_starts += 1
        self._hire_at = time.monotonic() + min(self._false_starts, 30)
        reason = str(error).strip().splitlines()[-1]
        if self._false_starts >= _FALSE_STARTS and not any(hand.badge for hand in self._hands):
            raise RuntimeError(f"no actor can start on this cluster: {reason}") from error
        log.warning("An actor failed to start: %s", reason)

    def _call_the_roll(self) -> None:
        """Others may have gone with the same node, and a job must not be charged for those."""
        for hand in self._idle():
            self._prepare(hand)

    def _dismiss(self, hand: _Hand) -> None:
        self._ray.kill(hand.actor)
        self._hands.remove(hand)
        self._calls = {call: about for call, about in self._calls.items() if about[1] is not hand}


@contextmanager
def ray_crew(board: Scoreboard) -> Iterator[RayCrew]:
    with ray_session() as embedded:
        crew = RayCrew(board, can_grow=not embedded)
        try:
            yield crew
        finally:
            crew.close()
