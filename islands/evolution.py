"""The generations between two migrations, as one compiled loop.

Each generation selects, crosses, mutates and then anneals every route. All of these propose a
whole population of trials, which one piece of code sails and judges.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from islands.annealing import metropolis_allowance, temperature
from islands.blocking import Memory, blank_memory, blocked_legs
from islands.crossover import LAPLACE, discrete_directed, laplace
from islands.genome import WAIT_H, Space, bounded, decode
from islands.moves import carry_on, move_one_gene, move_smoothly
from islands.mutation import gaussian
from islands.objective import (
    BLOCKED_LEG,
    Weights,
    cost_of,
    graded,
    next_urgency,
    penalised,
)
from islands.screen import Screen, keep_screened, sail_screen, surcharge
from islands.selection import calibrate, fitness_of, stochastic_universal
from islands.strategy import Strategy
from keel.arrays import Floats, Indices
from navigation.chart.waters import Waters
from navigation.compiled import compiled, inlined, lean
from navigation.sailing.kernel import (
    ENTRIES,
    EXPOSURE,
    HOURS,
    LOAD,
    Routes,
    Sea,
    Stepping,
    sail,
)
from navigation.simd import LANES

_MOST_URGENCY = 300.0
_SCORING, _BREEDING = -2, -1  # the rounds of a generation that come before annealing's
_ANCESTORS = 6  # generations


class Environment(NamedTuple):
    """All that stays fixed during an epoch."""

    sea: Sea
    waters: Waters
    space: Space
    stepping: Stepping
    weights: Weights


class Population(NamedTuple):
    genes: Floats  # [route, gene]
    objective: Floats
    blocked: Indices
    logs: Floats  # [route, waypoint, entry up to LOAD], from which a trial is sailed on
    screened: Floats  # [route, slot, waypoint, entry]: the same in the screen's members
    surcharges: Floats  # the members' part of the objective


class Tally(NamedTuple):
    evaluations: int
    moves: int
    moves_taken: int
    urgency: float


def unscored(genes: Floats, gates: int, slots: int = 0) -> Population:
    count = len(genes)
    logs = np.zeros((count, gates, LOAD + 1)), np.zeros((count, slots, gates, LOAD + 1))
    scores = np.full(count, np.inf), np.ones(count, np.int64)
    return Population(genes.copy(), *scores, *logs, np.zeros(count))


@compiled
def run_generations(
    environment: Environment,
    screen: Screen,
    strategy: Strategy,
    living: Population,
    spare: Population,
    generations: tuple[int, int],
    urgency: float,
    rng: Generator,
) -> Tally:
    """Score `living`, then evolve it in place over a range of generations, which may be empty.

    `spare` is working space of the same shape. Its first genome ends as the best that was seen.
    """
    space, count, gates = environment.space, len(living.genes), len(environment.space.x)
    shape = (gates, LANES)
    routes = Routes(np.zeros(shape), np.zeros(shape), np.zeros(shape), np.zeros(shape))
    log, trials = np.zeros((gates, ENTRIES, LANES)), spare.genes
    screened, added = np.zeros((len(screen.draws), gates, ENTRIES, LANES)), np.zeros(LANES)
    best_genes, best_objective = np.zeros((1, trials.shape[1])), math.inf
    ancestors = np.zeros((_ANCESTORS, trials.shape[1]))
    evaluations = moves = moves_taken = 0
    memory = blank_memory(space)
    for generation in range(generations[0] - 1, generations[1]):
        heat = temperature(strategy.hottest, strategy.cooling, strategy.coldest, generation)
        scoring = generation < generations[0]
        speed_chance = _speed_chance(environment, living, len(screened) > 0)
        for round_ in range(
            _SCORING if scoring else _BREEDING, _BREEDING if scoring else strategy.inner_steps
        ):
            first_leg = 0
            if round_ == _BREEDING:
                _select(living, spare, strategy, rng)
            _copy(living.genes, trials)
            if round_ == _BREEDING:
                _breed(trials, living.objective, space, strategy, rng)
            elif round_ == 0 and strategy.smooth:
                carry_on(trials, ancestors, space, rng)
            elif round_ >= 0 and strategy.smooth:
                first_leg = move_smoothly(trials, space, strategy, speed_chance, rng)[0]
            elif round_ >= 0:
                move_one_gene(trials, space, heat, rng)
            first_leg = 0 if len(environment.sea.rivals.spans) else first_leg
            for group in range(0, count, LANES):
                decode(space, trials, group, routes, first_leg)
                _resume(living.logs, group, first_leg, log)
                sail(environment.sea, routes, environment.stepping, log, first_leg)
                if len(screened):
                    before = living.screened[group:]
                    sail_screen(environment.sea, screen, routes, before, first_leg, screened)
                    surcharge(screen, environment.weights, screened, added)
                for i in range(group, min(group + LANES, count)):
                    bar = math.inf
                    if round_ >= 0:
                        bar = living.objective[i] + metropolis_allowance(heat, rng)
                    elif round_ == _BREEDING and strategy.smooth:
                        bar = living.objective[i]
                    sailed = log[:, :, i - group]
                    objective = added[i - group] + _objective(
                        environment, strategy.smooth, urgency, sailed, trials[i, WAIT_H]
                    )
                    if objective < bar:
                        trial = trials[i], sailed, objective
                        taken = _adopt(environment, memory, living, i, trial, bar, first_leg)
                        moves_taken += taken and round_ >= 0
                        if taken:
                            keep_screened(screened, i - group, first_leg, living.screened[i])
                            living.surcharges[i] = added[i - group]
            evaluations += count
            moves += count if round_ >= 0 else 0
            best = _best(living.objective)
            if living.objective[best] < best_objective:
                best_objective = living.objective[best]
                _copy(living.genes[best : best + 1], best_genes)
        best = _best(living.objective)
        for row in range(_ANCESTORS):
            if scoring or row == generation % _ANCESTORS:
                _copy(living.genes[best : best + 1], ancestors[row : row + 1])
        if strategy.smooth and environment.weights.deadline_h < math.inf and not scoring:
            urgency, best_objective = _reprice(environment, living, urgency), math.inf
    _copy(best_genes, spare.genes)
    return Tally(evaluations, moves, moves_taken, urgency)


@inlined
def _objective(
    environment: Environment, smooth: bool, urgency: float, log: Floats, idle_h: float
) -> float:
    """A route's objective before its land check, which can only add to it."""
    weights, hours = environment.weights, log[-1, HOURS]
    cost = cost_of(weights, log[-1], idle_h)
    if smooth:
        return graded(weights, urgency, cost, hours, log[-1, EXPOSURE])
    at_risk = 0
    for leg in range(len(log) - 1):
        exposed = log[leg + 1, EXPOSURE] > log[leg, EXPOSURE]  # as in a closed zone
        at_risk += exposed or log[leg + 1, LOAD] > environment.stepping.load_limit[leg]
    return penalised(weights, cost, hours, at_risk / (len(log) - 1))


@lean
def _adopt(
    environment: Environment,
    memory: Memory,
    living: Population,
    i: int,
    trial: tuple[Floats, Floats, float],
    bar: float,
    first_leg: int,
) -> bool:
    """Replace route i by a trial sailed from `first_leg`, if land leaves it under `bar`."""
    genes, log, objective = trial
    clear = living.genes[i, : 0 if living.blocked[i] else len(genes)]
    too_many = int(min((bar - objective) / BLOCKED_LEG, len(log))) + 1
    blocked = blocked_legs(environment.waters, environment.space, genes, clear, too_many, memory)
    if blocked >= too_many:
        return False
    living.objective[i], living.blocked[i] = objective + BLOCKED_LEG * blocked, blocked
    for gene in range(len(genes)):
        living.genes[i, gene] = genes[gene]
    for waypoint in range(first_leg + 1, len(log)):
        for entry in range(LOAD + 1):
            living.logs[i, waypoint, entry] = log[waypoint, entry]
    return True


@lean
def _resume(logs: Floats, group: int, leg: int, log: Floats) -> None:
    for lane in range(LANES):
        for entry in range(LOAD):
            log[leg, entry, lane] = logs[min(group + lane, len(logs) - 1), leg, entry]


@compiled
def _select(living: Population, spare: Population, strategy: Strategy, rng: Generator) -> None:
    """Replace the population by its parents, shuffled so that neighbours can be paired."""
    fitness = calibrate(fitness_of(living.objective, strategy.pressure), rng)
    picks = stochastic_universal(fitness, len(fitness), rng)
    for i in range(len(picks) - 1, 0, -1):
        j = int(rng.random() * (i + 1))
        picks[i], picks[j] = picks[j], picks[i]
    for i in range(len(picks)):
        _copy_route(living, picks[i], spare, i)
    for i in range(len(picks)):
        _copy_route(spare, i, living, i)


@compiled
def _breed(
    genes: Floats, objective: Floats, space: Space, strategy: Strategy, rng: Generator
) -> None:
    for i in range(0, len(genes) - 1, 2):
        if rng.random() < strategy.crossover_chance:
            better, worse = (i, i + 1) if objective[i] <= objective[i + 1] else (i + 1, i)
            if strategy.crossover == LAPLACE:
                laplace(genes[better], genes[worse], strategy.laplace_scale, strategy.smooth, rng)
            else:
                discrete_directed(genes[better], genes[worse], len(space.x), strategy.smooth, rng)
    for i in range(len(genes)):
        for gene in range(genes.shape[1]):
            genes[i, gene] = bounded(space, gene, genes[i, gene])
        if rng.random() < strategy.mutation_chance:
            gaussian(genes[i], space.lower, space.upper, strategy.mutation_scale, rng)


@lean
def _reprice(environment: Environment, living: Population, urgency: float) -> float:
    """Move the deadline's multiplier by how late the best route is, and score all anew."""
    hours = living.logs[_best(living.objective), -1, HOURS]
    urgency = min(
        0.5 * (urgency + next_urgency(environment.weights, urgency, hours)), _MOST_URGENCY
    )
    for i in range(len(living.objective)):
        objective = _objective(environment, True, urgency, living.logs[i], living.genes[i, WAIT_H])
        living.objective[i] = objective + living.surcharges[i] + BLOCKED_LEG * living.blocked[i]
    return urgency


@lean
def _speed_chance(environment: Environment, living: Population, screened: bool) -> float:
    """Few moves go on speed while the best route is safe at full speed."""
    best, space = _best(living.objective), environment.space
    flat_out = living.logs[best, -1, EXPOSURE] == 0
    for gene in range(len(space.x), 2 * len(space.x) - 1):
        flat_out = flat_out and living.genes[best, gene] > 0.98 * space.upper[gene]
    return (0.2 if screened else 0.1) if flat_out else 0.45


@inlined
def _best(objective: Floats) -> int:
    best = 0
    for i in range(len(objective)):
        if objective[i] < objective[best]:
            best = i
    return best


@inlined
def _copy(source: Floats, target: Floats) -> None:
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@lean
def _copy_route(source: Population, i: int, target: Population, j: int) -> None:
    _copy(source.genes[i : i + 1], target.genes[j : j + 1])
    _copy(source.logs[i], target.logs[j])
    for slot in range(source.screened.shape[1]):
        _copy(source.screened[i, slot], target.screened[j, slot])
    target.surcharges[j] = source.surcharges[i]
    target.objective[j], target.blocked[j] = source.objective[i], source.blocked[i]
