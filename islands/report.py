"""What an island says of itself at a barrier."""

from dataclasses import dataclass
from typing import Literal, get_args

#: What an island can do in an epoch. The last two are a fleet's.
Part = Literal["way", "valley", "exploring", "polishing", "breeding", "annealing", "recombining"]
PARTS: tuple[Part, ...] = get_args(Part)


@dataclass(frozen=True)
class Report:
    """Objectives are in the goal's unit. One that has found nothing yet has only zeros."""

    island: int
    best: float = 0.0
    feasible: bool = False
    mean: float = 0.0
    diversity_nm: float = 0.0  # the mean spread of its routes across the corridor
    temperature: float = 0.0
    acceptance: float = 0.0  # the share of annealing moves taken
    evaluations: int = 0  # since the search began
    improved_by: tuple[int, ...] = ()  # the neighbours whose migrants beat its best on arrival
    part: Part = "breeding"
    leads: bool = False  # whether it bettered all that it had found or been sent
