"""An island is plain data, and `evolve` takes it from one migration barrier to the next.

In the default preset each begins by surveying a way or a valley. After that the inmost polishes
the best route known. The others explore: each follows fresh seeds down into some valley, passing
its neighbours' elites along but not breeding from them, and starts again once it is at the bottom.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from islands.annealing import temperature
from islands.blocking import first_clear
from islands.evolution import Environment, Population, Tally, run_generations, unscored
from islands.gaps import thread_gaps
from islands.goal import Rank
from islands.lattice import Lattice
from islands.problem import Problem
from islands.report import Part, Report
from islands.safety_margin import HIGHEST, tightened, watched
from islands.screen import NO_SCREEN, Screen
from islands.screen_choice import choose_screen
from islands.seeds import (
    given_genomes,
    hurried_in_part,
    in_one_stretch,
    random_genomes,
    smooth_genomes,
)
from islands.strategy import Strategy
from islands.survey import fresh_valley, place_in_line, survey
from islands.verification import Champion, holds, verify
from keel.arrays import Floats
from navigation.sailing.kernel import HOURS, LOAD

SEEDS_TRIED = 12  # for each place in the population
_SHAKE_CHANCE = 0.4
_SCREEN_GENERATIONS = 4
_CLOSELY_FROM = 0.75  # the load from which a leg is verified in the finest steps
#: An explorer is at the bottom when an epoch gains less than this share, or less than what
#: it lacks divided by `HOPELESS`.
PROGRESS, HOPELESS = 5e-4, 2.0
#: What exposure costs, as a share of the objective, for a whole voyage at twice the limit.
#: An explorer starts far lower, so that a route which grazes a storm can lead it to a good valley.
HARD, SOFT, HARDENING = 50.0, (0.7, 15.0), 6.0


@dataclass(frozen=True, eq=False)
class Migrants:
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
    urgency: float = 0.0
    per_exposure: float = HARD
    best_rank: Rank | None = None  # of the best route verified since it was last seeded
    spent: bool = False
    shaken: bool = False  # it was seeded near its champion, so confirms nothing by finding it
    finds: tuple[Rank, ...] = ()  # where each of an explorer's finished descents ended
    champion: Champion | None = None  # the best that it has found or been sent
    report: Report | None = None
    floor: float | None = 0.0  # of its survey; None if that leaves nothing to search for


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
        np.full(problem.corridors[corridor].legs, HIGHEST),
        island.epoch,
        finds=island.finds,
        floor=island.floor,
        champion=island.champion,
        report=island.report,
    )


def evolve(island: Island, migrants: Sequence[Migrants], problem: Problem) -> Island:
    """One epoch. The answer depends on the arguments alone, wherever and whenever it is run."""
    search, part = problem.search, _part(island, problem)
    rng = np.random.default_rng([search.seed, island.index, island.epoch])
    if part in ("way", "valley"):
        return _surveyed(island, problem, part, rng)
    own = island.champion
    improved_by = tuple(m.source for m in migrants if own and m.champion.rank < own.rank)
    island = _receive(island, migrants, problem, rng)
    report = replace(island.report or Report(island.index), part=part, improved_by=improved_by)
    tried = 0
    if not len(island.genes):
        island, tried = _settle(island, problem, problem.strategy(island.index), rng)
    genes = np.resize(island.genes, (search.size, island.genes.shape[1]))  # a survey leaves few
    if part == "polishing":
        lattice = Lattice(_environment(island, problem), problem.goal, genes[0], island.urgency)
        lattice.pace(0.02)
        lattice.polish(0.2)
        genes, tried = np.vstack([lattice.genes, genes[:-1]]), tried + lattice.evaluations
    island = replace(island, genes=genes, report=report)
    return _bred(island, problem, search.generations_in(island.epoch), tried, rng)


def _part(island: Island, problem: Problem) -> Part:
    search = problem.search
    if search.preset == "paper":
        return "breeding"
    if island.epoch:
        return "exploring" if search.explores(island.index) else "polishing"
    has_way = place_in_line(island.index, search.islands) < len(problem.corridors)
    return "way" if has_way else "valley"


def _surveyed(island: Island, problem: Problem, part: Part, rng: Generator) -> Island:
    """Lattices of one corridor are much alike, so what follows from them confirms nothing."""
    found = survey(problem, island.index, HARD)
    report, floor = Report(island.index, part=part), found.floor if found.floor < math.inf else None
    if found.genes is None:
        report = replace(report, evaluations=found.evaluations)
        return replace(island, epoch=1, floor=floor, report=report)
    genes = np.vstack([found.genes, given_genomes(problem, found.corridor)[1:]])
    island = replace(cleared(island, problem, found.corridor), genes=genes[: problem.search.size])
    island = replace(island, urgency=found.urgency, shaken=True, report=report)
    island = _bred(island, problem, 0, found.evaluations, rng)
    if len(choose_screen(problem, found.corridor, found.genes, 1.0).draws):
        return replace(island, floor=0.0)  # the members matter, and a lattice knows none
    settled = found.plain and island.best_rank is not None and island.best_rank.meets_all
    return replace(island, floor=None if settled else floor)


def _environment(island: Island, problem: Problem) -> Environment:
    asked = island.corridor, island.load_limit, island.per_exposure, island.drift_h
    return problem.environment(*asked)


def _bred(island: Island, problem: Problem, generations: int, tried: int, rng: Generator) -> Island:
    """After so many generations, with its best verified. It has `tried` so many routes already."""
    search, strategy, report = problem.search, problem.strategy(island.index), island.report
    assert report
    environment = _environment(island, problem)
    span = (island.generation, island.generation + generations)
    living, best_seen, tally = _run_screened(problem, island, environment, span, rng)
    order = np.argsort(living.objective, kind="stable")
    genes, coarse_log = living.genes[order], living.logs[order[0]]
    screened = living.screened.shape[1] > 0
    closely = (
        (coarse_log[1:, LOAD] > _CLOSELY_FROM) | watched(island.load_limit) | (not strategy.smooth)
    )
    blocked = living.blocked[order]
    verified, fine_log = verify(problem, island.corridor, genes, blocked, screened, closely)
    leads = _better(island.champion or verified, verified) is verified
    if leads and not (closely.all() or holds(problem, verified)):
        verified, fine_log = verify(problem, island.corridor, genes, blocked, screened)
    load_limit = tightened(island.load_limit, coarse_log[1:, LOAD], fine_log[1:, LOAD])
    verified = replace(verified, load_limit=load_limit, urgency=tally.urgency)
    if not strategy.smooth:  # the paper keeps no elite, so its best may have come and gone
        seen = _run(environment, NO_SCREEN, strategy, best_seen[None], (0, 0), 0.0, rng)[0]
        verified = _better(verified, verify(problem, island.corridor, seen.genes, seen.blocked)[0])
    champion = _better(island.champion or verified, verified)
    best_rank = min(island.best_rank or verified.rank, verified.rank)
    spent = search.explores(island.index) and _at_bottom(
        island, best_rank, champion.rank, PROGRESS * problem.coarseness
    )
    return replace(
        island,
        genes=genes,
        load_limit=load_limit,
        epoch=island.epoch + 1,
        generation=span[1],
        drift_h=float(fine_log[-1, HOURS] - coarse_log[-1, HOURS]),
        urgency=tally.urgency,
        per_exposure=min(island.per_exposure * HARDENING, HARD),
        best_rank=best_rank,
        spent=spent,
        finds=(*island.finds, best_rank) if spent and not island.shaken else island.finds,
        champion=champion,
        report=replace(
            report,
            best=champion.rank.cost,
            feasible=champion.rank.feasible,
            mean=float(problem.goal.running_cost(living.logs[:, -1].mean(axis=0))),
            diversity_nm=float(genes[:, : len(coarse_log)].std(axis=0).mean()),
            temperature=temperature(
                strategy.hottest, strategy.cooling, strategy.coldest, max(span[1] - 1, 0)
            ),
            acceptance=tally.moves_taken / max(tally.moves, 1),
            evaluations=report.evaluations + tried + tally.evaluations,
            leads=champion is verified,
        ),
    )


def _run_screened(
    problem: Problem,
    island: Island,
    environment: Environment,
    span: tuple[int, int],
    rng: Generator,
) -> tuple[Population, Floats, Tally]:
    """An epoch's generations. A screen holds only near its own route, so it is chosen often."""
    strategy, genes = problem.strategy(island.index), island.genes
    (first, last), total = span, Tally(0, 0, 0, island.urgency)
    while True:
        screen = choose_screen(problem, island.corridor, genes[0], island.per_exposure / HARD)
        stop = min(first + _SCREEN_GENERATIONS, last) if len(screen.draws) else last
        living, seen, tally = _run(
            environment, screen, strategy, genes, (first, stop), total.urgency, rng
        )
        total = Tally._make([*np.add(total[:3], tally[:3]).tolist(), tally.urgency])
        if stop == last:
            return living, seen, total
        first, genes = stop, living.genes[np.argsort(living.objective, kind="stable")]


def _better(held: Champion, rival: Champion) -> Champion:
    return rival if rival.rank < held.rank else held


def _receive(
    island: Island, migrants: Sequence[Migrants], problem: Problem, rng: Generator
) -> Island:
    """Take in what the neighbours have sent."""
    if island.champion is None:
        return island
    search, champion = problem.search, island.champion
    if search.preset == "default":
        for group in migrants:
            champion = _better(champion, group.champion)
        island = replace(island, champion=champion)
    if island.spent:
        elsewhere = int(rng.integers(len(problem.corridors)))
        return cleared(island, problem, champion.corridor if rng.random() < 0.75 else elsewhere)
    if search.explores(island.index) or island.best_rank is None:
        return island
    # After a corridor has been laid anew, the champion's own is the one that was left.
    left = champion.corridor < island.corridor >= problem.ways
    if champion.rank.beats(island.best_rank, PROGRESS) and not left:
        return replace(
            cleared(island, problem, champion.corridor),
            genes=np.tile(champion.genes, (search.size, 1)),
            load_limit=champion.load_limit,
            urgency=champion.urgency,
            generation=island.generation,
            best_rank=champion.rank,
        )
    # Migrants take the places of the worst routes; the better half always stays.
    kin = [
        group.genes for group in migrants if group.corridor == island.corridor and len(group.genes)
    ]
    arrivals = [genes[: search.size // 2 // len(kin)] for genes in kin]
    own = np.resize(island.genes, (search.size, island.genes.shape[1]))
    staying = own[: search.size - sum(map(len, arrivals))]
    return replace(island, genes=np.vstack([staying, *arrivals]))


def _at_bottom(island: Island, best_rank: Rank, best: Rank, progress: float) -> bool:
    before = island.best_rank
    if before is None:
        return False
    if not (before.feasible and best.feasible):
        hardened = island.per_exposure == HARD
        return hardened and not best_rank.beats(before, 0.3 if best.feasible else 0.02)
    if best_rank.too_risky and island.per_exposure < HARD:
        return False
    gain, cost = before.priced - best_rank.priced, best_rank.priced
    return gain <= max(progress * cost, (cost - best.priced) / HOPELESS)


def _settle(
    island: Island, problem: Problem, strategy: Strategy, rng: Generator
) -> tuple[Island, int]:
    """Seed the island. Also gives the evaluations spent on choosing the seeds."""
    size, corridor = problem.search.size, island.corridor
    if not strategy.smooth:
        return replace(island, genes=random_genomes(problem, corridor, size, rng)), 0
    given, side, per_exposure = given_genomes(problem, corridor)[: size // 2], strategy.side, HARD
    if problem.search.explores(island.index):
        per_exposure = float(np.exp(rng.uniform(*np.log(SOFT))))
        if island.epoch:
            side = float(np.copysign(rng.uniform(0, 1.2), side))
        given = given[:0]  # they would drown the seeds that lie on its own side
    tried = smooth_genomes(problem, corridor, side, SEEDS_TRIED * size, rng)
    best = island.champion
    if island.finds and best and best.corridor == corridor:
        tried = in_one_stretch(problem, corridor, tried, best.genes, rng)
        if rng.random() < _SHAKE_CHANCE:
            # Storms part valleys that lie close together, which fresh seeds seldom tell apart.
            tried = best.genes + rng.uniform(0.05, 0.4) * (tried - best.genes)
            island = replace(island, shaken=True)
    if island.finds and (problem.goal.per_tonne > 0 or rng.random() < 0.3):
        tried = hurried_in_part(problem, corridor, tried, rng)
    evaluations = len(tried)
    if problem.search.explores(island.index) and not island.shaken and rng.random() < 0.5:
        paced = best.genes if best and best.corridor == corridor else None
        lattice = fresh_valley(problem, corridor, paced, per_exposure, rng)
        given, evaluations = lattice.genes[None], evaluations + lattice.evaluations
    environment = problem.environment(corridor, island.load_limit, per_exposure)
    screen = choose_screen(problem, corridor, tried[0], per_exposure / HARD, for_seeds=True)
    picked = _pick(environment, screen, strategy, tried, size - len(given), problem, rng)
    genes = np.vstack([given, picked])
    island = replace(island, genes=genes, urgency=problem.urgency, per_exposure=per_exposure)
    return island, evaluations


def _pick(
    environment: Environment,
    screen: Screen,
    strategy: Strategy,
    tried: Floats,
    count: int,
    problem: Problem,
    rng: Generator,
) -> Floats:
    """The best seeds that are clear of land, which is dear to check, so is checked last."""
    space, waters = environment.space, environment.waters
    landless = environment._replace(space=space._replace(clearance_nm=0 * space.clearance_nm))
    objective = _run(landless, screen, strategy, tried, (0, 0), problem.urgency, rng)[0].objective
    tried = tried[np.argsort(objective, kind="stable")]
    thread_gaps(waters, space, tried[:count])
    return tried[np.argsort(~first_clear(waters, space, tried, count), kind="stable")[:count]]


def _run(
    environment: Environment,
    screen: Screen,
    strategy: Strategy,
    genes: Floats,
    span: tuple[int, int],
    urgency: float,
    rng: Generator,
) -> tuple[Population, Floats, Tally]:
    living, spare = (unscored(genes, len(environment.space.x), len(screen.draws)) for _ in range(2))
    tally = run_generations(environment, screen, strategy, living, spare, span, urgency, rng)
    return living, spare.genes[0], tally
