"""An island as plain data, and the steps of an epoch that both presets share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from islands.annealing import temperature
from islands.evolution import Environment, Population, Tally
from islands.goal import Rank
from islands.problem import Problem
from islands.report import Part, Report
from islands.safety_margin import tightened
from islands.survey import UNSURE, Survey, place_in_line
from islands.verification import Champion
from keel.arrays import Floats
from navigation.sailing.kernel import HOURS, LOAD

#: The full price of exposure, as a share of the objective, for a whole voyage at twice the limit.
HARD = 50.0


@dataclass(frozen=True, eq=False)
class Migrants:
    """The best routes of one island, on their way to a neighbour."""

    source: int
    corridor: int
    genes: Floats
    champion: Champion


@dataclass(frozen=True, eq=False)
class Island:
    index: int
    corridor: int
    genes: Floats  # [route, gene], best first; empty until it has been seeded
    load_limit: Floats  # for each leg, the load that the search's coarse steps must stay under
    epoch: int = 0
    generation: int = 0  # since it was last seeded
    drift_h: float = 0.0  # how much longer its best route takes when sailed finely
    urgency: float = 0.0  # the price that it puts on being late
    per_exposure: float = HARD
    best_rank: Rank | None = None  # of the best route verified since it was last seeded
    exhausted: bool = False  # it has stopped improving, and will be seeded again
    seeded_near_best: bool = False  # so finding the best route again confirms nothing
    finds: tuple[Rank, ...] = ()  # the best route of each independent try that it has finished
    champion: Champion | None = None  # the best that it has found or been sent
    report: Report | None = None
    survey: Survey = UNSURE

    def environment(self, problem: Problem) -> Environment:
        return problem.environment(self.corridor, self.load_limit, self.per_exposure, self.drift_h)

    def report_for(self, part: Part, migrants: Sequence[Migrants]) -> Report:
        """The report for a new epoch, which says whose migrants beat this island's best."""
        best = self.champion
        improved_by = tuple(m.source for m in migrants if best and m.champion.rank < best.rank)
        return replace(self.report or Report(self.index), part=part, improved_by=improved_by)


def found_island(problem: Problem, index: int) -> Island:
    """An island with no routes yet. The outer ones take the other corridors, if there are any."""
    place = place_in_line(index, problem.search.islands)
    corridor = place if place < len(problem.corridors) else 0
    return cleared(Island(index, corridor, np.empty((0, 0)), np.empty(0)), problem, corridor)


def cleared(island: Island, problem: Problem, corridor: int) -> Island:
    """The island with its record but without its routes, to be seeded again in `corridor`."""
    return Island(
        island.index,
        corridor,
        np.empty((0, 0)),
        problem.highest_loads(corridor),
        island.epoch,
        finds=island.finds,
        survey=island.survey,
        champion=island.champion,
        report=island.report,
    )


def with_migrants(island: Island, migrants: Sequence[Migrants], size: int) -> Island:
    """Migrants from the same corridor replace the worst routes. The better half always stays."""
    groups = [m.genes for m in migrants if m.corridor == island.corridor and len(m.genes)]
    arrivals = [genes[: size // 2 // len(groups)] for genes in groups]
    residents = np.resize(island.genes, (size, island.genes.shape[1]))
    staying = residents[: size - sum(map(len, arrivals))]
    return replace(island, genes=np.vstack([staying, *arrivals]))


def better(held: Champion, rival: Champion) -> Champion:
    return rival if rival.rank < held.rank else held


def after_epoch(
    island: Island,
    problem: Problem,
    living: Population,
    tally: Tally,
    verified: Champion,
    fine_log: Floats,
) -> Island:
    """The island with its new routes and its report.

    `verified` is the best of `living` when sailed finely. `fine_log` is the fine log of the route
    that the search ranked first, and shows what the coarse steps missed.
    """
    strategy, report = problem.strategy(island.index), island.report
    assert report
    order = np.argsort(living.objective, kind="stable")
    genes, coarse_log = living.genes[order], living.logs[order[0]]
    load_limit = tightened(island.load_limit, coarse_log[1:, LOAD], fine_log[1:, LOAD])
    verified = replace(verified, load_limit=load_limit, urgency=tally.urgency)
    champion = better(island.champion or verified, verified)
    cooling = strategy.hottest, strategy.cooling, strategy.coldest
    return replace(
        island,
        genes=genes,
        load_limit=load_limit,
        epoch=island.epoch + 1,
        drift_h=float(fine_log[-1, HOURS] - coarse_log[-1, HOURS]),
        urgency=tally.urgency,
        best_rank=min(island.best_rank or verified.rank, verified.rank),
        champion=champion,
        report=replace(
            report,
            best=champion.rank.cost,
            feasible=champion.rank.feasible,
            mean=float(problem.goal.running_cost(living.logs[:, -1].mean(axis=0))),
            diversity_nm=float(genes[:, : len(coarse_log)].std(axis=0).mean()),
            temperature=temperature(*cooling, max(island.generation - 1, 0)),
            acceptance=tally.moves_taken / max(tally.moves, 1),
            evaluations=report.evaluations + tally.evaluations,
            leads=champion is verified,
        ),
    )
