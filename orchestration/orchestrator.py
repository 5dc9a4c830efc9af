"""Runs the islands epoch by epoch, migrates elites at each barrier, and decides when to stop."""

import logging
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from islands.goal import Rank
from islands.island import Island, Report, found_island
from islands.migration import Migration, migrate
from islands.problem import Problem
from islands.proof import Champion
from orchestration.engine import Engine

log = logging.getLogger("skerry.search")

Stop = Literal["converged", "generations", "time_limit", "interrupted"]

#: The search has converged when this many epochs together gain less than this share.
_PATIENCE, _GAIN = 3, 5e-5
_PATIENCE_INFEASIBLE, _GAIN_INFEASIBLE = 6, 2e-3


@dataclass(frozen=True)
class Barrier:
    """How the search stood when an epoch ended."""

    generation: int
    seconds: float
    best: Rank
    reports: tuple[Report, ...]
    migrations: tuple[Migration, ...]  # those that the epoch began with

    @property
    def evaluations(self) -> int:
        return sum(report.evaluations for report in self.reports)


@dataclass(frozen=True, eq=False)
class Archipelago:
    """The whole state of a search, which is all that a checkpoint needs."""

    islands: tuple[Island, ...]
    history: tuple[Barrier, ...] = ()
    widened: tuple[tuple[int, int], ...] = ()  # the epoch at which a corridor was, and which

    @property
    def champions(self) -> list[Champion]:
        """Best first."""
        return sorted((i.champion for i in self.islands if i.champion), key=lambda c: c.rank)


class Observer:
    """Is told how a voyage goes. Override what you want to hear."""

    def stage(self, name: str) -> None:
        """A new part of the work has begun: chart, weather, search or finish."""

    def barrier(self, state: Archipelago) -> None:
        """An epoch has ended."""


def found_archipelago(problem: Problem) -> Archipelago:
    return Archipelago(tuple(found_island(problem, i) for i in range(problem.search.islands)))


def orchestrate(
    problem: Problem, engine: Engine, observer: Observer, state: Archipelago
) -> tuple[Archipelago, Stop]:
    """Search on from `state` until there is a reason to stop."""
    since = state.widened[-1][0] if state.widened else 0
    epoch = engine.load(problem)
    began = time.perf_counter() - (state.history[-1].seconds if state.history else 0)
    try:
        while not (stop := _reason_to_stop(problem, state.history, since)):
            arrivals = migrate(state.islands, problem)
            islands = epoch(state.islands, arrivals)
            reports = tuple(island.report for island in islands if island.report)
            migrations = tuple(
                Migration(
                    len(state.history),
                    group.source,
                    target,
                    len(group.genes),
                    group.source in reports[target].improved_by,
                )
                for target, groups in enumerate(arrivals)
                for group in groups
            )
            best = Archipelago(tuple(islands)).champions[0].rank
            seconds = time.perf_counter() - began
            barrier = Barrier(islands[0].generation, seconds, best, reports, migrations)
            state = Archipelago(tuple(islands), (*state.history, barrier), state.widened)
            for move in migrations:
                log.debug(
                    "epoch %d: %d routes from island %d to %d",
                    *(move.epoch, move.routes, move.source, move.target),
                )
            observer.barrier(state)
    except KeyboardInterrupt:
        if not state.history:
            raise
        stop = "interrupted"
    return state, stop


def _reason_to_stop(problem: Problem, history: Sequence[Barrier], since: int) -> Stop | None:
    search = problem.search
    if not history:
        return None
    if search.generations_in(len(history)) == 0:
        return "generations"
    if search.time_limit_s is not None and history[-1].seconds >= search.time_limit_s:
        return "time_limit"
    best = history[-1].best
    patience, gain = (
        (_PATIENCE, _GAIN) if best.feasible else (_PATIENCE_INFEASIBLE, _GAIN_INFEASIBLE)
    )
    if search.preset == "default" and len(history) - since > patience:
        return None if best.beats(history[-1 - patience].best, gain) else "converged"
    return None
