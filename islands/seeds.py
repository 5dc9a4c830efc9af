"""The routes that an island starts from."""

import numpy as np
from numpy.random import Generator

from islands.genome import WAIT_AT, WAIT_H, from_plan
from islands.problem import Problem
from keel.arrays import Floats

_HARMONICS = np.arange(1, 6)


def random_genomes(problem: Problem, corridor: int, count: int, rng: Generator) -> Floats:
    """The paper's start: every gene uniform within its bounds."""
    space = problem.spaces[corridor]
    return rng.uniform(space.lower, space.upper, (count, len(space.lower)))


def given_genomes(problem: Problem, corridor: int) -> Floats:
    """The reference route at the steady setting, then the problem's own starts."""
    lane, space = problem.corridors[corridor], problem.spaces[corridor]
    reference = np.zeros(len(space.lower))
    reference[lane.legs + 1 : WAIT_H] = problem.steady_kn
    starts = [from_plan(lane, space, plan) for plan in problem.starts]
    return np.asarray(np.clip([reference, *starts], space.lower, space.upper))


def smooth_genomes(
    problem: Problem, corridor: int, side: float, count: int, rng: Generator
) -> Floats:
    """Arcs and gentle S-bends that lean to `side`; a share of them slow down or wait."""
    space, gates = problem.spaces[corridor], problem.corridors[corridor].legs + 1
    pinned = space.upper[:gates] == space.lower[:gates]
    stops = space.along_nm[pinned]
    stretch = np.interp(space.along_nm, stops, np.arange(len(stops)))
    which, part = np.divmod(stretch, 1)
    weights = rng.normal(0, 0.35, (count, len(stops), len(_HARMONICS))) / _HARMONICS**1.3
    weights[:, :, 0] += 0.5 * side
    weights *= rng.random((count, len(stops), 1)) ** 0.7
    waves = np.sin(np.pi * part[:, None] * _HARMONICS)
    widest = np.zeros(len(stops))
    np.maximum.at(widest, which.astype(int), space.upper[:gates])
    genes = np.zeros((count, len(space.lower)))
    genes[:, :gates] = (weights[:, which.astype(int)] * waves).sum(2) * widest[which.astype(int)]

    slowest, fastest = problem.speed_range_kn
    turn = rng.random((count, 1)) * (gates - 1)
    paces = rng.uniform(slowest, fastest, (2, count, 1))
    paces = np.where(rng.random(paces.shape) < 0.25, paces, problem.steady_kn)
    genes[:, gates:WAIT_H] = np.where(np.arange(gates - 1) < turn, paces[0], paces[1])
    genes[:, WAIT_H] = space.upper[WAIT_H] * rng.random(count) ** 2 * (rng.random(count) < 0.15)
    genes[:, WAIT_AT] = turn[:, 0] * (rng.random(count) < 0.5)
    _keep_deadline(problem, corridor, genes)
    return np.asarray(np.clip(genes, space.lower, space.upper))


def _keep_deadline(problem: Problem, corridor: int, genes: Floats) -> None:
    """Speed up the longer routes, so that they are judged by their weather and not as late."""
    lane = problem.corridors[corridor]
    x, y = lane.points(genes[:, : lane.legs + 1])
    stretched = np.hypot(np.diff(x), np.diff(y)) / np.cosh(y[:, 1:] / 2 + y[:, :-1] / 2)
    plain = np.hypot(np.diff(lane.x), np.diff(lane.y)) / np.cosh(lane.y[1:] / 2 + lane.y[:-1] / 2)
    speeds = genes[:, lane.legs + 1 : WAIT_H]
    hours = (stretched / speeds).sum(1) * lane.along_nm[-1] / max(plain.sum(), 1e-12)
    allowed_h = np.maximum(problem.prices.deadline_h - genes[:, WAIT_H], 1e-3)
    speeds *= np.maximum(1.08 * hours / allowed_h, 1)[:, None]
