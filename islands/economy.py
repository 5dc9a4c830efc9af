"""Breaks the ties of a least-time route by fuel.

A ship that a storm holds back arrives no later for zigzags and sprints, so a search keeps them.
"""

from dataclasses import replace

from islands.genome import to_plan
from islands.goal import Goal
from islands.island import evolve, found_island
from islands.problem import Problem
from islands.proof import SPARE_H, Champion
from islands.tidy import tidied
from navigation.passage import Passage

_ALLOWANCE = 2e-4  # of the voyage's time
_EPOCHS = 8


def held_back(problem: Problem, passage: Passage) -> bool:
    """Whether time alone counts, and yet the route is safe only by slowing down or waiting."""
    plan, flat_out = passage.plan, passage.plan.way.at_speed(problem.ship.fastest_kn)
    slower = (plan.calm_speed_kn < 0.98 * flat_out.calm_speed_kn) | (plan.wait_h > flat_out.wait_h)
    return problem.goal.per_tonne == 0 and problem.rank(passage).feasible and bool(slower.any())


def economised(problem: Problem, best: Champion, passage: Passage) -> Passage:
    """The least fuel near the champion's route that arrives within moments of it."""
    deadline_h = min(passage.duration_h * (1 + _ALLOWANCE) + 3 * SPARE_H, problem.goal.deadline_h)
    goal = Goal(per_tonne=1.0, deadline_h=deadline_h)
    search = replace(problem.search, islands=1, generations=None)
    corridor = problem.corridors[best.corridor]
    thrifty = replace(problem, goal=goal, search=search, corridors=(corridor,), relaid=0)
    genes = best.genes[None].repeat(search.size, axis=0)
    island = replace(found_island(thrifty, 0), genes=genes, ceiling=best.ceiling, urgency=2.0)
    for _ in range(_EPOCHS):
        island = evolve(island, (), thrifty)
    assert island.champion is not None
    found = thrifty.sail(to_plan(corridor, thrifty.spaces[0], island.champion.genes))
    return tidied(thrifty, min(passage, found, key=thrifty.rank))
