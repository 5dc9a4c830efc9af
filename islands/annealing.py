"""Very fast simulated annealing (the paper's 5.6): cooling, step sizes and acceptance."""

import math

from numpy.random import Generator

from navigation.compiled import inlined


@inlined
def temperature(hottest: float, cooling: float, coldest: float, generation: int) -> float:
    return float(max(hottest * cooling**generation, coldest))


@inlined
def ingber_step(heat: float, rng: Generator) -> float:
    """Ingber (1989): a step in (-1, 1), about evenly spread over the scales from `heat` to 1."""
    u = 2 * rng.random() - 1
    return math.copysign(heat * ((1 + 1 / heat) ** abs(u) - 1), u)


@inlined
def metropolis_allowance(heat: float, rng: Generator) -> float:
    """How much worse a move may be and still be taken: d passes with chance exp(-d / heat).

    Drawing this before the move is judged lets most moves be refused without a land check.
    """
    return heat * rng.standard_exponential()
