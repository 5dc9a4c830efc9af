"""An island's first epoch: it finds the best route of one way or one valley, with a lattice.

A survey first ignores the ship's limits. The cost of the best route is then a floor: no route that
keeps the limits can be cheaper. If that route happens to keep them, the survey is settled.
Where they hold her back, or her pace decides which weather she meets, a timetable is tried too.
"""

import math
from enum import Enum
from typing import NamedTuple

from numpy.random import Generator

from islands.clearing import clear_of_peaks
from islands.lattice import Lattice
from islands.problem import Problem
from islands.seeds import after_waits, given_genomes, hurried_in_part
from islands.timetable import Timetable
from keel.arrays import Floats

#: A way that is this much dearer than a safe route by the first is not polished.
_HOPELESS = 1.03
#: Limits on `Lattice.swing`. Above the first, a timetable is tried too. Above the second, the
#: lattice's floor is not trusted.
_SWING, _WILD_SWING = 0.1, 0.6
#: On a shorter way, a gap between islets that a lattice misses could be worth a large share.
_SHORT_NM = 700.0
_HELD_BACK = 1.003  # a route that her limits make this much dearer may be in the wrong valley
#: How much longer a better route may take: for least time, and where being slow can pay.
_LATER, _MUCH_LATER = 1.05, 1.3
_WAIT_CHANCE = 0.4  # that a fresh valley begins with a wait


class _Valley(NamedTuple):
    side: float = 0.0  # she is this share of the width or more to starboard; to port if negative
    along: float = 0.5  # at this share of the way


#: Where the spare islands look.
_VALLEYS = (
    *(_Valley(-0.15), _Valley(0.15)),
    *(_Valley(-0.3, 0.25), _Valley(0.3, 0.75), _Valley(0.3, 0.25), _Valley(-0.3, 0.75)),
)


class SurveyStatus(Enum):
    UNSURE = "unsure"  # the lattice may have missed a better route
    OPEN = "open"  # the floor is trusted, but no route that keeps the limits has reached it
    SETTLED = "settled"  # there is nothing more to find here


class Survey(NamedTuple):
    status: SurveyStatus
    floor: float = 0.0  # no route here costs less; infinite if there is no route worth having


UNSURE = Survey(SurveyStatus.UNSURE)
_EMPTY = Survey(SurveyStatus.SETTLED, math.inf)


class _Floor(NamedTuple):
    """What a lattice finds that ignores her limits."""

    corridor: int
    valley: _Valley
    lattice: Lattice
    survey: Survey
    found: bool  # a route worth having
    exposed: bool  # her limits would change the answer
    swing: float  # as `Lattice.swing`, where she chooses her speed on the first way


class Surveyed(NamedTuple):
    corridor: int
    genes: Floats | None  # None if there was nothing to find
    load_limit: Floats  # for each leg
    survey: Survey
    evaluations: int = 0
    urgency: float = 0.0
    at_floor: bool = False  # whether `genes` is the route whose cost is the floor
    cost: float = math.inf  # of `genes`


def place_in_line(island: int, count: int) -> int:
    """The order in which islands take ways: 0 for the middle one, then from the ends inwards."""
    return (2 * min(island, count - 1 - island) + (island >= count / 2) + 1) % count


def survey(problem: Problem, island: int, per_exposure: float) -> Surveyed:
    """Of the ways that fall to this island, only that with the lowest floor is taken further."""
    count, ways = problem.search.islands, len(problem.corridors)
    place, valley = place_in_line(island, count), _Valley()
    if place >= ways:
        valley = _VALLEYS[(place - ways) % len(_VALLEYS)]
    floors = [_floor(problem, way, valley) for way in range(place, ways, count) or [0]]
    evaluations = sum(own.lattice.evaluations for own in floors)
    found = _within_limits(problem, min(floors, key=lambda own: own.survey.floor), per_exposure)
    return found._replace(evaluations=evaluations + found.evaluations)


def fresh_valley(
    problem: Problem, corridor: int, genes: Floats | None, per_exposure: float, rng: Generator
) -> Lattice:
    """The best track for a random variation of the speeds in `genes`, a random side and wait."""
    start = given_genomes(problem, corridor)[0]
    usual = start if genes is None else genes
    legs = slice(problem.corridors[corridor].legs + 1, None)
    start[legs] = hurried_in_part(problem, corridor, usual[None], rng)[0, legs]
    if rng.random() < _WAIT_CHANCE:
        start = after_waits(problem, corridor, start, 0.01 ** rng.random(1))[0]
    lattice = _lattice(problem, corridor, start, per_exposure, problem.urgency)
    lattice.pace()
    lattice.survey(rng.uniform(-0.6, 0.6) * (rng.random() < 0.5), rng.uniform(0.15, 0.85))
    lattice.polish(finest=0.1)
    lattice.pace(0.1, 0.03)
    return lattice


def _floor(problem: Problem, corridor: int, valley: _Valley) -> _Floor:
    lattice = paced_reference(problem, corridor)
    tolls = [problem.goal.toll(laid.way) for laid in problem.corridors]
    stormy, verdict = lattice.exposed, _EMPTY
    found = lattice.survey(valley.side, valley.along)
    if found and corridor and not (first := paced_reference(problem, 0)).exposed:
        found = lattice.cost + tolls[corridor] < _HOPELESS * (first.cost + tolls[0])
    if found:
        lattice.settle()
        verdict = Survey(SurveyStatus.OPEN, lattice.cost + tolls[corridor])
    # With a choice of speed she can pass ahead of a storm or behind it. One lattice tries only one.
    swing = 0.0
    if problem.goal.per_tonne and not corridor:
        swing = math.inf if stormy else lattice.swing
    is_long = problem.corridors[0].along_nm[-1] > _SHORT_NM
    sure = swing <= _WILD_SWING and is_long and not lattice.may_wait
    exposed = lattice.exposed if found else stormy and bool(valley.side)
    return _Floor(corridor, valley, lattice, verdict if sure else UNSURE, found, exposed, swing)


def _within_limits(problem: Problem, floor: _Floor, per_exposure: float) -> Surveyed:
    corridor, valley, best, verdict = floor.corridor, floor.valley, floor.lattice, floor.survey
    at_floor, evaluations = verdict != UNSURE and not floor.exposed, 0
    load_limit = problem.highest_loads(corridor)
    if floor.exposed:
        best = _lattice(problem, corridor, best.genes, per_exposure, best.urgency)
        best.pace()
        best.survey(valley.side, valley.along)
        best.settle()
        evaluations = best.evaluations
    elif not floor.found:
        return Surveyed(corridor, None, load_limit, verdict)
    held_back = best.exposed or best.cost > _HELD_BACK * floor.lattice.cost
    if not valley.side and (held_back or floor.swing > _SWING):
        best, spent = _timed(problem, corridor, per_exposure, best)
        evaluations += spent
    genes, cost = best.genes, best.cost + problem.goal.toll(problem.corridors[corridor].way)
    if best is not floor.lattice:
        genes, load_limit, spent = clear_of_peaks(problem, corridor, genes, per_exposure)
        evaluations += spent
    verdict = verdict._replace(floor=min(verdict.floor, cost)) if at_floor else verdict
    return Surveyed(corridor, genes, load_limit, verdict, evaluations, best.urgency, at_floor, cost)


def _timed(
    problem: Problem, corridor: int, per_exposure: float, best: Lattice
) -> tuple[Lattice, int]:
    """The better of `best` and the route that a timetable finds, and the evaluations spent."""
    within_h = _LATER * best.hours
    if problem.goal.per_tonne or best.exposed:
        within_h = _MUCH_LATER * best.hours + problem.longest_wait_h / 2
    environment = problem.fresh_environment(corridor, per_exposure)
    table = Timetable(environment, best.genes, min(within_h, problem.weights.deadline_h))
    if not table.find():
        return best, table.evaluations
    timed = Lattice(environment, problem.goal, table.genes, problem.urgency)
    timed.pace(0.03)
    timed.settle()
    return min(best, timed, key=lambda own: own.graded), table.evaluations + timed.evaluations


def paced_reference(problem: Problem, corridor: int) -> Lattice:
    lattice = _lattice(problem, corridor, given_genomes(problem, corridor)[0], 0.0, problem.urgency)
    lattice.pace(0.3)
    lattice.pace(0.1)
    return lattice


def _lattice(
    problem: Problem, corridor: int, genes: Floats, per_exposure: float, urgency: float
) -> Lattice:
    return Lattice(problem.fresh_environment(corridor, per_exposure), problem.goal, genes, urgency)
