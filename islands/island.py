"""One epoch of an island in the default preset.

In its first epoch each island surveys a way or a valley. After that the middle island polishes the
best route known. The others explore: each improves fresh seeds until they stop improving, and then
starts again. An explorer passes its neighbours' best routes along, but does not breed from them.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from islands.blocking import first_clear
from islands.departure import past_the_gale
from islands.evolution import Environment, Population, Tally, evolved
from islands.gaps import thread_gaps
from islands.goal import Rank
from islands.lattice import Lattice
from islands.problem import Problem
from islands.recombination import recombined
from islands.report import Part, Report
from islands.safety_margin import watched
from islands.screen import Screen
from islands.screen_choice import DIFFERENT, choose_screen
from islands.seeds import (
    after_waits,
    given_genomes,
    hurried_in_part,
    in_one_stretch,
    smooth_genomes,
)
from islands.state import HARD, Island, Migrants, after_epoch, better, cleared, with_migrants
from islands.strategy import Strategy
from islands.survey import UNSURE, SurveyStatus, fresh_valley, place_in_line, survey
from islands.verification import holds, verify
from keel.arrays import Floats
from navigation.sailing.kernel import LOAD

SEEDS_TRIED = 12  # for each place in the population
_NEAR_BEST_CHANCE = 0.4  # that an explorer's new seeds lie close round the best route
_WAITS = np.linspace(0, 1, 16)[1:] ** 2  # of the longest: tried before a surveyed route
_AT_A_TIME = 4  # generations
_CLOSELY_FROM = 0.75  # the load from which a leg is verified in the finest steps
#: An explorer is exhausted when an epoch gains less than this share of its cost, or less than its
#: gap to the best route divided by `HOPELESS`.
PROGRESS, HOPELESS = 5e-4, 2.0
#: An explorer starts with a price of exposure in this range, so that a route which touches a storm
#: can lead it to a good valley. Each epoch multiplies the price by `HARDENING`, up to `HARD`.
SOFT, HARDENING = (0.7, 15.0), 6.0


def evolve(island: Island, migrants: Sequence[Migrants], problem: Problem) -> Island:
    """One epoch. The answer depends on the arguments alone, wherever and whenever it is run."""
    search, part = problem.search, _part(island, problem)
    rng = np.random.default_rng([search.seed, island.index, island.epoch])
    if part in ("way", "valley"):
        return _surveyed(island, problem, part, rng)
    report = island.report_for(part, migrants)
    island = _receive(island, migrants, problem, rng)
    tried = 0
    if not len(island.genes):
        island, tried = _seeded(island, problem, problem.strategy(island.index), rng)
    genes = np.resize(island.genes, (search.size, island.genes.shape[1]))  # a survey leaves few
    if part == "polishing":
        lattice = Lattice(island.environment(problem), problem.goal, genes[0], island.urgency)
        lattice.pace(0.02)
        lattice.polish(0.2)
        genes, tried = np.vstack([lattice.genes, genes[:-1]]), tried + lattice.evaluations
    island = replace(island, genes=genes, report=report)
    island = _bred(island, problem, search.generations_in(island.epoch), tried, rng)
    return recombined(island, migrants, problem)


def _part(island: Island, problem: Problem) -> Part:
    search = problem.search
    if island.epoch:
        return "exploring" if search.explores(island.index) else "polishing"
    has_way = place_in_line(island.index, search.islands) < len(problem.corridors)
    return "way" if has_way else "valley"


def _surveyed(island: Island, problem: Problem, part: Part, rng: Generator) -> Island:
    """Surveys of one corridor give similar routes, so they count as no independent finds."""
    found, report = survey(problem, island.index, HARD), Report(island.index, part=part)
    if found.genes is None:
        report = replace(report, evaluations=found.evaluations)
        return replace(island, epoch=1, survey=found.survey, report=report)
    waited = after_waits(problem, found.corridor, found.genes, _WAITS)
    genes = np.vstack([found.genes, given_genomes(problem, found.corridor)[1:], waited])
    island = replace(cleared(island, problem, found.corridor), genes=genes[: problem.search.size])
    island = replace(island, urgency=found.urgency, seeded_near_best=True, report=report)
    island = _bred(replace(island, load_limit=found.load_limit), problem, 0, found.evaluations, rng)
    rank = island.best_rank
    assert rank
    if rank.too_risky:
        island, tried = past_the_gale(island, problem, rng)
        island = _bred(island, problem, 0, tried, rng)
        assert island.report
        return replace(
            island, epoch=1, survey=found.survey, report=replace(island.report, leads=True)
        )
    if problem.ensemble and abs(rank.cost / found.cost - 1) > DIFFERENT:
        return replace(island, survey=UNSURE)  # a survey knows the control's cost alone
    if found.at_floor and rank.meets_all:
        return replace(island, survey=found.survey._replace(status=SurveyStatus.SETTLED))
    return replace(island, survey=found.survey)


def _bred(island: Island, problem: Problem, generations: int, tried: int, rng: Generator) -> Island:
    """Run the generations and verify the best route. `tried` counts the routes sailed before."""
    span = (island.generation, island.generation + generations)
    living, tally = _run_screened(problem, island, span, rng)
    order = np.argsort(living.objective, kind="stable")
    routes = island.corridor, living.genes[order], living.blocked[order]
    screened = living.screened.shape[1] > 0
    closely = (living.logs[order[0], 1:, LOAD] > _CLOSELY_FROM) | watched(island.load_limit)
    verified, fine_log = verify(problem, *routes, screened, closely)
    leads = better(island.champion or verified, verified) is verified
    if leads and not holds(problem, verified):
        verified, fine_log = verify(problem, *routes, screened)
    tally = tally._replace(evaluations=tally.evaluations + tried)
    now = replace(island, generation=span[1])
    now = after_epoch(now, problem, living, tally, verified, fine_log)
    assert now.champion and now.best_rank
    exhausted = problem.search.explores(island.index) and _is_exhausted(
        island, now.best_rank, now.champion.rank, PROGRESS * problem.coarseness
    )
    independent = exhausted and not island.seeded_near_best
    return replace(
        now,
        per_exposure=min(island.per_exposure * HARDENING, HARD),
        exhausted=exhausted,
        finds=(*island.finds, now.best_rank) if independent else island.finds,
    )


def _run_screened(
    problem: Problem, island: Island, span: tuple[int, int], rng: Generator
) -> tuple[Population, Tally]:
    """Run the generations, a few at a time and for as long as they gain enough.

    A screen is accurate only near one route, so it is chosen again each time.
    """
    environment = island.environment(problem)
    strategy, genes = problem.strategy(island.index), island.genes
    (first, last), total = span, Tally(0, 0, 0, island.urgency)
    while True:
        screen = choose_screen(problem, island.corridor, genes[0], island.per_exposure / HARD)
        stop = min(first + _AT_A_TIME, last)
        living, tally = evolved(
            environment, screen, strategy, genes, (first, stop), total.urgency, rng
        )
        total = Tally._make([*np.add(total[:3], tally[:3]).tolist(), *tally[3:]])
        if stop == last or tally.gain < _worth_going_on(problem, island, living):
            return living, total
        first, genes = stop, living.genes[np.argsort(living.objective, kind="stable")]


def _worth_going_on(problem: Problem, island: Island, living: Population) -> float:
    """The least gain in a few generations for which an island is given a few more."""
    search, best = problem.search, island.champion
    if not (best and best.rank.feasible):
        return -np.inf
    least = PROGRESS * problem.coarseness * _AT_A_TIME / search.generations_in(1)
    if not search.explores(island.index):
        return least / 5
    tolls = problem.goal.toll(problem.corridors[island.corridor].way)
    gap = living.objective.min() - (best.rank.priced - tolls) / problem.weights.typical_cost
    return float(max(least, gap / (3 * HOPELESS)))


def _receive(
    island: Island, migrants: Sequence[Migrants], problem: Problem, rng: Generator
) -> Island:
    """Take in what the neighbours have sent."""
    if island.champion is None:
        return island
    search, champion = problem.search, island.champion
    for group in migrants:
        champion = better(champion, group.champion)
    island = replace(island, champion=champion)
    if island.exhausted:
        elsewhere = int(rng.integers(len(problem.corridors)))
        return cleared(island, problem, champion.corridor if rng.random() < 0.75 else elsewhere)
    if search.explores(island.index) or island.best_rank is None:
        return island
    # An island that has moved to a newly laid corridor must not follow the champion back.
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
    return with_migrants(island, migrants, search.size)


def _is_exhausted(island: Island, best_rank: Rank, best: Rank, progress: float) -> bool:
    """Whether the epoch that took an explorer to `best_rank` gained too little to go on."""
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


def _seeded(
    island: Island, problem: Problem, strategy: Strategy, rng: Generator
) -> tuple[Island, int]:
    """Seed the island. Also gives the evaluations spent on choosing the seeds."""
    size, corridor = problem.search.size, island.corridor
    given, side, per_exposure = given_genomes(problem, corridor)[: size // 2], strategy.side, HARD
    if problem.search.explores(island.index):
        per_exposure = float(np.exp(rng.uniform(*np.log(SOFT))))
        if island.epoch:
            side = float(np.copysign(rng.uniform(0, 1.2), side))
        given = given[:0]  # they are so good that the explorer's other seeds would die out
    tried = smooth_genomes(problem, corridor, side, SEEDS_TRIED * size, rng)
    best = island.champion
    if island.finds and best and best.corridor == corridor:
        tried = in_one_stretch(problem, corridor, tried, best.genes, rng)
        if rng.random() < _NEAR_BEST_CHANCE:
            # A storm can separate two valleys that lie close together. Wide seeds miss one.
            tried = best.genes + rng.uniform(0.05, 0.4) * (tried - best.genes)
            island = replace(island, seeded_near_best=True)
    if island.finds and (problem.goal.per_tonne > 0 or rng.random() < 0.3):
        tried = hurried_in_part(problem, corridor, tried, rng)
    evaluations = len(tried)
    if problem.search.explores(island.index) and not island.seeded_near_best and rng.random() < 0.5:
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
    """The best seeds that are clear of land. The land check is slow, so it comes last."""
    space, waters = environment.space, environment.waters
    landless = environment._replace(space=space._replace(clearance_nm=0 * space.clearance_nm))
    scored, _ = evolved(landless, screen, strategy, tried, (0, 0), problem.urgency, rng)
    tried = tried[np.argsort(scored.objective, kind="stable")]
    thread_gaps(waters, space, tried[:count])
    return tried[np.argsort(~first_clear(waters, space, tried, count), kind="stable")[:count]]
