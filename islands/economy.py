"""Breaks the ties of a least-time route by fuel.

A ship that a storm holds back arrives no later for zigzags and sprints, so a search keeps them.
"""

from dataclasses import replace

from islands.genome import to_plan
from islands.goal import Goal
from islands.island import evolve, found_island
from islands.problem import Problem
from islands.proof import Champion
from islands.tidy import tidied
from navigation.passage import Passage

_ALLOWANCE = 3e-4  # of the voyage's time
#: Fuel's weight beside time. Slowing by 1% saves 2% of fuel, so this buys no slower voyage.
_THRIFT = 0.1
_EPOCHS = 12


def held_back(problem: Problem, passage: Passage) -> bool:
    """Whether time alone counts, and yet the route is safe only by slowing down or waiting."""
    plan, flat_out = passage.plan, passage.plan.way.at_speed(problem.ship.fastest_kn)
    slower = (plan.calm_speed_kn < 0.98 * flat_out.calm_speed_kn) | (plan.wait_h > flat_out.wait_h)
    return problem.goal.per_tonne == 0 and problem.rank(passage).feasible and bool(slower.any())


def economised(problem: Problem, best: Champion, passage: Passage) -> Passage:
    """The least fuel near the champion's route that arrives within moments of it."""
    latest_h = min(passage.duration_h * (1 + _ALLOWANCE), problem.goal.deadline_h)
    goal = Goal(per_hour=1.0, per_tonne=_THRIFT * passage.duration_h / passage.fuel_t)
    search = replace(problem.search, islands=1, generations=None)
    corridor = problem.corridors[best.corridor]
    thrifty = replace(problem, goal=goal, search=search, corridors=(corridor,), relaid=0)
    genes = best.genes[None].repeat(search.size, axis=0)
    island = replace(found_island(thrifty, 0), genes=genes, ceiling=best.ceiling)
    for _ in range(_EPOCHS):
        island = evolve(island, (), thrifty)
        assert island.champion is not None
        found = thrifty.sail(to_plan(corridor, thrifty.spaces[0], island.champion.genes))
        if found.safe and found.duration_h <= latest_h and found.fuel_t < passage.fuel_t:
            passage = found
    return tidied(problem, passage)
