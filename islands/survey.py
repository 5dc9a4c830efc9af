"""An island's first work: a way or a valley of its own, found by the lattice.

It first takes no heed of the ship's limits. If the best route of all then keeps within them, no
route that heeds them can be better, and the search need go no further.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from islands.lattice import Lattice
from islands.problem import Problem
from islands.safety_margin import HIGHEST
from islands.seeds import given_genomes, hurried_in_part
from keel.arrays import Floats

#: A way that is this much dearer than a safe route by the first is not polished.
_HOPELESS = 1.03
#: Of an hour's worth along the way: from which other paces are tried, and no lattice is trusted.
_SWING, _WILD_SWING = 0.1, 0.6
#: On a shorter way, a gap between islets that a lattice misses could be worth a large share.
_SHORT_NM = 700.0
_MOST_TURNS, _GAIN = 6, 2e-4


class _Valley(NamedTuple):
    side: float = 0.0  # she is this share of the width or more to starboard; to port if negative
    along: float = 0.5  # at this share of the way
    haste: float = 0.0  # or she sets out faster by this share, and ends slower


#: Where the spare islands look. Those with haste are only for aims that leave a choice of speed.
_VALLEYS = (
    *(_Valley(haste=0.15), _Valley(haste=-0.15), _Valley(-0.15), _Valley(0.15)),
    *(_Valley(-0.3, 0.25), _Valley(0.3, 0.75), _Valley(0.3, 0.25), _Valley(-0.3, 0.75)),
)


class Surveyed(NamedTuple):
    corridor: int
    genes: Floats | None  # None if there was nothing to find
    urgency: float
    floor: float  # no route there costs less, as far as the lattice can tell
    plain: bool  # whether the route is the one that has that cost
    evaluations: int


def place_in_line(island: int, count: int) -> int:
    """0 for an innermost island, which takes the first way. The rest count from the rim."""
    return (2 * min(island, count - 1 - island) + (island >= count / 2) + 1) % count


def survey(problem: Problem, island: int, per_exposure: float) -> Surveyed:
    count, ways = problem.search.islands, len(problem.corridors)
    if (place := place_in_line(island, count)) >= ways:
        valleys = [own for own in _VALLEYS if problem.goal.per_tonne or not own.haste]
        return _surveyed(problem, 0, per_exposure, valleys[(place - ways) % len(valleys)])
    found = [_surveyed(problem, way, per_exposure, _Valley()) for way in range(place, ways, count)]
    best = min(found, key=lambda own: own.floor)
    return best._replace(evaluations=sum(own.evaluations for own in found))


def fresh_valley(
    problem: Problem, corridor: int, genes: Floats | None, per_exposure: float, rng: Generator
) -> Lattice:
    """The best track at a pace drawn from that of `genes`, and perhaps to a side drawn too."""
    start = given_genomes(problem, corridor)[0]
    usual = start if genes is None else genes
    legs = slice(problem.corridors[corridor].legs + 1, None)
    start[legs] = hurried_in_part(problem, corridor, usual[None], rng)[0, legs]
    lattice = _lattice(problem, corridor, start, per_exposure, problem.urgency)
    lattice.pace()
    lattice.survey(rng.uniform(-0.6, 0.6) * (rng.random() < 0.5), rng.uniform(0.15, 0.85))
    lattice.polish(finest=0.1)
    return lattice


def _surveyed(problem: Problem, corridor: int, per_exposure: float, valley: _Valley) -> Surveyed:
    free = _paced_reference(problem, corridor)
    tolls = [problem.goal.toll(own.way) for own in problem.corridors]
    stormy, usual, floor = free.exposed, free.genes, math.inf
    # The pace can matter only where the weather changes while she is on her way.
    if valley.haste and not (stormy or free.swing > _SWING):
        return Surveyed(corridor, None, 0.0, floor, True, free.evaluations)
    free.hasten(valley.haste)
    found = free.survey(valley.side, valley.along)
    if found and corridor and not (first := _paced_reference(problem, 0)).exposed:
        found = free.cost + tolls[corridor] < _HOPELESS * (first.cost + tolls[0])
    if found:
        floor = _finished(free).cost + tolls[corridor]
    # With a choice of speed, a storm makes valleys in time that no one lattice can tell apart.
    sure = not (problem.goal.per_tonne and not corridor and (stormy or free.swing > _WILD_SWING))
    sure &= bool(problem.corridors[0].along_nm[-1] > _SHORT_NM) and not free.may_wait
    if not (free.exposed if found else stormy and valley.side):
        genes, floor = free.genes if found else None, floor if sure else 0.0
        return Surveyed(corridor, genes, free.urgency, floor, sure, free.evaluations)
    heeding = _lattice(
        problem, corridor, usual if valley.haste else free.genes, per_exposure, free.urgency
    )
    heeding.pace()
    heeding.hasten(valley.haste)
    heeding.survey(valley.side, valley.along)
    genes, evaluations = _finished(heeding).genes, free.evaluations + heeding.evaluations
    return Surveyed(corridor, genes, heeding.urgency, floor if sure else 0.0, False, evaluations)


def _finished(lattice: Lattice) -> Lattice:
    """Track and pace in turn, for as long as the one moves the other."""
    for _ in range(_MOST_TURNS):
        before = lattice.cost
        lattice.polish(finest=0.15)
        lattice.pace(0.1, 0.03)
        if abs(lattice.cost / before - 1) < _GAIN:
            break
    # Islets, lanes and offings make gaps that a narrow lattice cannot leap.
    lattice.shift(0.3, 12, 8)
    lattice.shift(0.08, 12, 8)
    lattice.polish(0.15)
    lattice.pace(0.02, 0.005)
    return lattice


def _paced_reference(problem: Problem, corridor: int) -> Lattice:
    lattice = _lattice(problem, corridor, given_genomes(problem, corridor)[0], 0.0, problem.urgency)
    lattice.pace(0.3)
    lattice.pace(0.1)
    return lattice


def _lattice(
    problem: Problem, corridor: int, genes: Floats, per_exposure: float, urgency: float
) -> Lattice:
    load_limit = np.full(problem.corridors[corridor].legs, HIGHEST)
    return Lattice(
        problem.environment(corridor, load_limit, per_exposure), problem.goal, genes, urgency
    )
