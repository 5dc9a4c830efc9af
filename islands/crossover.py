"""The two crossovers of the paper's 5.4. Each turns two parents into two children, in place."""

import math

from numpy.random import Generator

from keel.arrays import Floats
from navigation.compiled import compiled

LAPLACE, DIRECTED = 0, 1


@compiled
def laplace(first: Floats, second: Floats, scale: float, whole: bool, rng: Generator) -> None:
    """Deep and Thakur (2007): both parents move by beta |x1 - x2|, with beta from Laplace(0, b).

    If `whole`, one beta serves all genes and the difference keeps its sign. The children then lie
    on the line through their parents, and are as smooth as they are.
    """
    beta = 0.0
    for gene in range(len(first)):
        if gene == 0 or not whole:
            beta = math.copysign(scale * math.log(1 - rng.random()), rng.random() - 0.5)
        apart = first[gene] - second[gene]
        step = beta * (apart if whole else abs(apart))
        first[gene] += step
        second[gene] += step


@compiled
def discrete_directed(
    better: Floats, worse: Floats, gates: int, whole: bool, rng: Generator
) -> None:
    """One child takes each gene from either parent; the other steps on past the better parent.

    If `whole`, the genes taken from the better parent are those of one stretch of the route.
    """
    start, stop = rng.random() * gates, rng.random() * gates
    stride = rng.random()
    for gene in range(len(better)):
        good, poor = better[gene], worse[gene]
        if whole:
            from_better = (gene % gates < start) != (gene % gates < stop)
        else:
            from_better, stride = rng.random() < 0.5, rng.random()
        worse[gene] = good if from_better else poor
        better[gene] = good + stride * (good - poor)
