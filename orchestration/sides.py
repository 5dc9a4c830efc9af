"""Quick surveys, as in an island's first epoch, of the other sides of a storm or of land."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from islands.genome import from_plan, to_plan
from islands.lattice import Lattice
from islands.problem import Problem
from islands.seeds import given_genomes
from islands.state import HARD
from keel.arrays import Floats
from navigation.sailing.kernel import HOURS, LOAD, RISK_H
from navigation.sailing.sailed import fine_stepping, sail_plans
from navigation.way import Plan, Way
from orchestration.problems import Voyage, build_problem
from weather.forecast import Forecast

_HEAVY = 0.8  # of her limits: lighter weather on the direct way parts no routes
#: Where the weather is worst, a survey passes at least this share of the corridor to starboard.
_SIDES = (-0.08, 0.08, -0.3, 0.3)
#: A storm parts two routes if one between them is over her limits for so many more hours than
#: either, or takes longer than either by this share.
_STORM_H, _SLOWER = 2.0, 0.01


def storm_sides(voyage: Voyage, forecast: Forecast, plan: Plan) -> Iterator[Way]:
    """Good tracks about the voyage's first way that a storm parts from `plan` and each other."""
    problem = _alone(voyage, forecast)
    corridor, space = problem.corridors[0], problem.spaces[0]
    direct = _lattice(problem, 0.0).genes
    loads = _logs(problem, [direct])[0, 1:, LOAD] * (corridor.half_width_nm[1:] > 0)
    if loads.max() < _HEAVY:
        return
    gate, found = int(loads.argmax()) + 1, []
    for side in _SIDES:
        environment = problem.fresh_environment(0, HARD)
        bound = "lower" if side > 0 else "upper"
        limits = getattr(space, bound).copy()
        limits[gate] = side * corridor.half_width_nm[gate]
        aside = environment._replace(space=space._replace(**{bound: limits}))
        lattice = Lattice(aside, problem.goal, direct, problem.urgency)
        lattice.pace()
        if lattice.survey(0.0):
            found.append(_polished(_lattice(problem, HARD, lattice.genes)))
    own = from_plan(corridor, space, plan)
    known = [own] if _logs(problem, [own])[0, -1, RISK_H] < _STORM_H else []  # else on no side
    for lattice in sorted(found, key=lambda one: (one.exposed, one.cost)):
        if all(_storm_between(problem, lattice.genes, genes) for genes in known):
            known.append(lattice.genes)
            yield to_plan(corridor, space, lattice.genes).way


def suited(voyage: Voyage, forecast: Forecast) -> Way:
    """The voyage's first way, moved in small steps to where the weather suits her."""
    problem = _alone(voyage, forecast)
    genes = _polished(_lattice(problem, HARD)).genes
    return to_plan(problem.corridors[0], problem.spaces[0], genes).way


def _alone(voyage: Voyage, forecast: Forecast) -> Problem:
    search = replace(voyage.search, preset="default")
    return build_problem(replace(voyage, ways=voyage.ways[:1], search=search), forecast)


def _lattice(problem: Problem, per_exposure: float, genes: Floats | None = None) -> Lattice:
    environment = problem.fresh_environment(0, per_exposure)
    start = given_genomes(problem, 0)[0] if genes is None else genes
    lattice = Lattice(environment, problem.goal, start, problem.urgency)
    lattice.pace(0.3, 0.1)
    return lattice


def _polished(lattice: Lattice) -> Lattice:
    lattice.polish(finest=0.1)
    lattice.pace(0.1, 0.03)
    return lattice


def _storm_between(problem: Problem, one: Floats, other: Floats) -> bool:
    ends = _logs(problem, list(np.linspace(one, other, 9)))[:, -1]
    own, between = ends[[0, -1]].max(axis=0), ends[1:-1].max(axis=0)
    is_slower = between[HOURS] > (1 + _SLOWER) * own[HOURS]
    return bool(is_slower or between[RISK_H] > own[RISK_H] + _STORM_H)


def _logs(problem: Problem, genomes: list[Floats]) -> Floats:
    plans = [to_plan(problem.corridors[0], problem.spaces[0], genes) for genes in genomes]
    return sail_plans(problem.sea, plans, fine_stepping(problem.window, plans[0].way.legs_nm))
