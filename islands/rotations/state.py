"""What an island of the search for rotations holds between epochs. It needs no solver to open."""

from dataclasses import dataclass

from islands.goal import Rank
from islands.report import Report
from keel.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Assigned:
    """A whole fleet's rotations."""

    rows: Indices
    rank: Rank


@dataclass(frozen=True, eq=False)
class FleetIsland:
    """It is also what its neighbours are sent."""

    index: int
    genes: Indices  # its pool, a rotation to a row, from the best
    worth: Floats  # for each of those, the total of the best plan that it was in
    rows: Indices  # the plan that it is annealing
    champion: Assigned  # the best that it has found or been sent
    epoch: int = 0
    report: Report | None = None

    @property
    def source(self) -> int:
        return self.index
