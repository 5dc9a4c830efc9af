"""Runs the islands epoch by epoch, migrates elites at each barrier, and decides when to stop."""

import logging
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, Literal

from typing_extensions import TypeVar

from islands.goal import Rank
from islands.island import Island, Migrants, evolve, found_island
from islands.migration import Migration, migrate
from islands.problem import Problem
from islands.report import Report
from islands.reshaping import Reshaping
from islands.rotations.state import FleetIsland
from islands.verification import Champion
from orchestration.engine import Engine, Epoch
from orchestration.interrupts import interruptible

log = logging.getLogger("skerry.search")

Stop = Literal["converged", "generations", "time_limit", "interrupted"]
Isle = TypeVar("Isle", bound=Island | FleetIsland, default=Island, covariant=True)

#: Epochs without gain that end a search: if explorers have found its best thrice, twice, or less
#: often or with a rival close behind; and at most, if the first epoch's best still stands.
_PATIENCE = {"confirmed": 1, "repeated": 4, "lone": 8, "surveyed": 3}
#: Shares of the best: what counts as a gain, and how near a find is the same or a rival.
_GAIN, _GAIN_INFEASIBLE, _AGREEMENT, _RIVALRY = 1e-4, 1e-2, 2e-3, 0.025
#: Shares of the best: how far a survey's floor may be wrong, and what is little left to gain.
_DOUBT, _LITTLE = 5e-3, 4e-3
_SKIRTING = 0.95  # of a limit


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
class Archipelago(Generic[Isle]):
    """The whole state of a search, which is all that a checkpoint needs."""

    islands: tuple[Isle, ...]
    history: tuple[Barrier, ...] = ()
    reshapings: tuple[Reshaping, ...] = ()

    def finders(self) -> Iterator[Report | None]:
        """For each epoch, the island that found a new best route in it."""
        for before, now in zip((None, *self.history), self.history, strict=False):
            gained = before is None or now.best < before.best
            own = (
                report for report in now.reports if report.leads and report.best == now.best.cost
            )
            yield next(own, None) if gained else None

    @property
    def champions(self: "Archipelago") -> list[Champion]:
        """Best first."""
        return sorted((i.champion for i in self.islands if i.champion), key=lambda c: c.rank)


class Observer:
    """Is told how a voyage goes. Override what you want to hear."""

    def stage(self, name: str) -> None:
        """A new part of the work has begun: chart, weather, search or finish."""

    def barrier(self, state: Archipelago[Any]) -> None:
        """An epoch has ended."""


def found_archipelago(problem: Problem) -> Archipelago:
    return Archipelago(tuple(found_island(problem, i) for i in range(problem.search.islands)))


def orchestrate(
    problem: Problem, engine: Engine, observer: Observer, state: Archipelago
) -> tuple[Archipelago, Stop]:
    """Search on from `state` until there is a reason to stop."""
    epoch = engine.load(problem, evolve)
    try:
        while not (stop := _reason_to_stop(problem, state)):
            generation = sum(map(problem.search.generations_in, range(len(state.history) + 1)))
            state = next_barrier(state, migrate(state.islands, problem), epoch, generation)
            observer.barrier(state)
    except KeyboardInterrupt:
        if not state.history:
            raise
        stop = "interrupted"
    return state, stop


def next_barrier(
    state: Archipelago[Isle],
    arrivals: Sequence[Sequence[Migrants | FleetIsland]],
    epoch: Epoch[Isle],
    generation: int,
) -> Archipelago[Isle]:
    """The state after one more epoch."""
    began = time.perf_counter() - (state.history[-1].seconds if state.history else 0)
    with interruptible():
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
    for move in migrations:
        log.debug(
            "epoch %d: %d routes from island %d to %d",
            *(move.epoch, move.routes, move.source, move.target),
        )
    best = min(island.champion.rank for island in islands if island.champion)
    barrier = Barrier(generation, time.perf_counter() - began, best, reports, migrations)
    return replace(state, islands=tuple(islands), history=(*state.history, barrier))


def _reason_to_stop(problem: Problem, state: Archipelago) -> Stop | None:
    search, history = problem.search, state.history
    if not history:
        return None
    if search.generations_in(len(history)) == 0:
        return "generations"
    if search.time_limit_s is not None and history[-1].seconds >= search.time_limit_s:
        return "time_limit"
    return (
        "converged"
        if search.preset == "default"
        and search.stops_early
        and _converged(state, problem.coarseness)
        else None
    )


def _converged(state: Archipelago, coarseness: float) -> bool:
    """The best has stopped improving: briefly if explorers keep finding it, else for long."""
    best = state.history[-1].best
    floor = min((own.floor for own in state.islands if own.floor is not None), default=math.inf)
    to_gain = 1 - floor / best.cost if best.meets_all and best.cost else 1.0
    if to_gain < -_DOUBT:
        return True
    finds = [find for island in state.islands for find in island.finds]
    agreeing = sum(not best.beats(find, _AGREEMENT * coarseness) for find in finds)
    # Another valley that is nearly as good may be better, once it has been followed to its end.
    rivalled = sum(not best.beats(find, _RIVALRY) for find in finds) > agreeing
    confirmed = agreeing >= 3 and agreeing >= len(finds) / 2 and not rivalled
    lone = best.feasible and len(finds) > 0 and (agreeing < 2 or rivalled)
    patience = _PATIENCE["confirmed" if confirmed else "lone" if lone else "repeated"]
    if to_gain < _LITTLE * coarseness:
        patience = min(patience, 1 if to_gain < _LITTLE / 4 else 3)
    # A route that skirts a storm may be on the wrong side of it, however long it has stood.
    free = best.meets_all and state.champions[0].load < _SKIRTING
    if free and not best.beats(state.history[0].best, 3 * _GAIN):
        patience = min(patience, _PATIENCE["surveyed"])
    since = state.reshapings[-1].epoch if state.reshapings else 0
    if len(state.history) - since <= patience:
        return False
    gain = (1 if confirmed else 3) * _GAIN * coarseness if best.feasible else _GAIN_INFEASIBLE
    return not best.beats(state.history[-1 - patience].best, gain)
