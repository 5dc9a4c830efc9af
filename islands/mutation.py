"""Gaussian mutation (the paper's 5.5)."""

from numpy.random import Generator

from keel.arrays import Floats
from navigation.compiled import compiled


@compiled
def gaussian(genes: Floats, lower: Floats, upper: Floats, scale: float, rng: Generator) -> None:
    """Move one gene by a normal step whose deviation is `scale` of its range, within bounds."""
    gene = int(rng.random() * len(genes))
    moved = genes[gene] + rng.standard_normal() * scale * (upper[gene] - lower[gene])
    genes[gene] = min(max(moved, lower[gene]), upper[gene])
