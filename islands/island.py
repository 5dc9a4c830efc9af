"""An island is plain data, and `evolve` takes it from one migration barrier to the next."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from islands.annealing import temperature
from islands.evolution import Habitat, Population, Tally, run_generations, unscored
from islands.goal import Rank
from islands.problem import Problem
from islands.proof import SPARE_LOAD, Champion, prove
from islands.seeds import given_genomes, random_genomes, smooth_genomes
from islands.strategy import Strategy
from keel.arrays import Floats
from navigation.sailing import FUEL_T, HOURS, LOAD

_SEEDS_TRIED = 12  # for each place in the population
_CORRIDOR_TRIAL_EPOCHS, _CORRIDOR_LEAD = 2, 0.005


@dataclass(frozen=True)
class Report:
    """How an island stands after an epoch. Objectives are in the goal's unit."""

    island: int
    best: float
    feasible: bool
    mean: float
    diversity_nm: float  # the mean spread of its routes across the corridor
    temperature: float
    acceptance: float  # the share of annealing moves taken
    evaluations: int  # since the search began
    improved_by: tuple[int, ...]  # the neighbours whose migrants beat its best on arrival


@dataclass(frozen=True, eq=False)
class Migrants:
    source: int
    corridor: int
    genes: Floats
    rank: Rank  # of the source's champion
    ceiling: Floats
    urgency: float


@dataclass(frozen=True, eq=False)
class Island:
    index: int
    corridor: int
    genes: Floats  # [route, gene], best first; empty before the first epoch
    ceiling: Floats  # for each leg, the load that the search's coarse steps must stay under
    epoch: int = 0
    generation: int = 0
    drift_h: float = 0.0
    urgency: float = 0.0
    champion: Champion | None = None
    report: Report | None = None


def found_island(problem: Problem, index: int) -> Island:
    """An island before its first epoch. The outer ones take the other corridors, if any."""
    count = problem.search.islands
    from_rim = 2 * min(index, count - 1 - index) + (index >= count / 2)
    corridor = from_rim + 1 if from_rim + 1 < min(len(problem.corridors), count) else 0
    ceiling = np.full(problem.corridors[corridor].legs, 1 - 2 * SPARE_LOAD)
    return Island(index, corridor, np.empty((0, 0)), ceiling)


def evolve(island: Island, migrants: Sequence[Migrants], problem: Problem) -> Island:
    """One epoch. The answer depends on the arguments alone, wherever and whenever it is run."""
    search = problem.search
    strategy = search.strategy(island.index)
    rng = np.random.default_rng([search.seed, problem.key, island.index, island.epoch])
    island = _change_corridor(island, migrants, search.size)
    habitat = problem.habitat(island.corridor, island.ceiling, island.drift_h)
    evaluations = island.report.evaluations if island.report else 0
    if island.epoch == 0:
        island, evaluations = _settle(island, problem, habitat, strategy, rng)
    genes, improved_by = _admit(island, migrants)
    span = (island.generation, island.generation + search.generations_in(island.epoch))
    living, best_seen, tally = _run(habitat, strategy, genes, span, island.urgency, rng)
    evaluations += tally.evaluations
    order = np.argsort(living.merit, kind="stable")
    genes, blocked = living.genes[order], living.blocked[order]
    champion, fine_log = prove(problem, island.corridor, genes, blocked)
    if not strategy.smooth:  # the paper keeps no elite, so its best may have come and gone
        seen = _run(habitat, strategy, best_seen[None], (0, 0), 0.0, rng)[0]
        earlier = prove(problem, island.corridor, seen.genes, seen.blocked)[0]
        champion = min(champion, earlier, key=lambda rival: rival.rank)
    if island.champion is not None and island.champion.rank <= champion.rank:
        champion = island.champion
    coarse_log, prices = living.logs[order[0]], habitat.prices
    totals = living.logs[:, -1].mean(axis=0)
    report = Report(
        island=island.index,
        best=champion.rank.cost,
        feasible=champion.rank.feasible,
        mean=float(prices.per_tonne * totals[FUEL_T] + prices.per_hour * totals[HOURS]),
        diversity_nm=float(genes[:, : len(coarse_log)].std(axis=0).mean()),
        temperature=temperature(strategy.hottest, strategy.cooling, strategy.coldest, span[1] - 1),
        acceptance=tally.moves_taken / max(tally.moves, 1),
        evaluations=evaluations,
        improved_by=improved_by,
    )
    return replace(
        island,
        genes=genes,
        ceiling=_tightened(island.ceiling, coarse_log[1:, LOAD], fine_log[1:, LOAD]),
        epoch=island.epoch + 1,
        generation=span[1],
        drift_h=float(fine_log[-1, HOURS] - coarse_log[-1, HOURS]),
        urgency=tally.urgency,
        champion=champion,
        report=report,
    )


def _run(
    habitat: Habitat,
    strategy: Strategy,
    genes: Floats,
    span: tuple[int, int],
    urgency: float,
    rng: Generator,
) -> tuple[Population, Floats, Tally]:
    living, spare = (unscored(genes, len(habitat.space.x)) for _ in range(2))
    tally = run_generations(habitat, strategy, living, spare, span, urgency, rng)
    return living, spare.genes[0], tally


def _settle(
    island: Island, problem: Problem, habitat: Habitat, strategy: Strategy, rng: Generator
) -> tuple[Island, int]:
    """The first population, and the evaluations spent on choosing it."""
    size, corridor = problem.search.size, island.corridor
    if not strategy.smooth:
        return replace(island, genes=random_genomes(problem, corridor, size, rng)), 0
    given = given_genomes(problem, corridor)[: size // 2]
    tried = smooth_genomes(problem, corridor, strategy.side, _SEEDS_TRIED * size, rng)
    # By the cube law, an hour saved in a hundred costs two parts in a hundred of the fuel.
    urgency = (
        2.0
        if problem.steady_kn * problem.prices.deadline_h < 1.01 * habitat.space.along_nm[-1]
        else 0.0
    )
    scored = _run(habitat, strategy, tried, (0, 0), urgency, rng)[0]
    best = np.argsort(scored.merit, kind="stable")[: size - len(given)]
    return replace(island, genes=np.vstack([given, tried[best]]), urgency=urgency), len(tried)


def _admit(island: Island, migrants: Sequence[Migrants]) -> tuple[Floats, tuple[int, ...]]:
    """Migrants take the places of the worst routes; the better half always stays."""
    kin = [group for group in migrants if group.corridor == island.corridor]
    if not kin or island.champion is None:
        return island.genes, ()
    size = len(island.genes)
    arrivals = np.vstack([group.genes[: size // 2 // len(kin)] for group in kin])
    improved_by = tuple(group.source for group in kin if group.rank < island.champion.rank)
    return np.vstack([island.genes[: size - len(arrivals)], arrivals]), improved_by


def _change_corridor(island: Island, migrants: Sequence[Migrants], size: int) -> Island:
    """Give up a corridor that has had its trial and is clearly beaten by a neighbour's."""
    if island.champion is None or island.epoch < _CORRIDOR_TRIAL_EPOCHS:
        return island
    for group in migrants:
        if group.corridor != island.corridor and group.rank.beats(
            island.champion.rank, _CORRIDOR_LEAD
        ):
            genes = np.resize(group.genes, (size, group.genes.shape[1]))
            return replace(
                island,
                corridor=group.corridor,
                genes=genes,
                ceiling=group.ceiling,
                urgency=group.urgency,
            )
    return island


def _tightened(ceiling: Floats, coarse_load: Floats, fine_load: Floats) -> Floats:
    """Lower each leg's ceiling by what its coarse steps missed, and let old caution fade."""
    missed = np.clip(fine_load - coarse_load, 0, 0.25) * (fine_load > 0.97)
    top = 1 - 2 * SPARE_LOAD
    return np.asarray(top - np.maximum(1.1 * missed, 0.6 * (top - ceiling)))
