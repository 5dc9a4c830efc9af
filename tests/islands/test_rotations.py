"""The search for rotations on public instances, by a checker that shares no code with it."""

import pytest

from benchmarks.tramp import solved
from benchmarks.tramp_instances import BEST, checked_cost, read_instance
from tests.shared import shared


@pytest.mark.parametrize("cargoes", [7, 18])
def test_a_small_instance_reaches_the_best_public_cost_and_proves_it(cargoes):
    cost, _, proved = solved(read_instance(shared("data/fleets"), cargoes), 3000, 6, 0)
    assert (cost, proved) == (BEST[cargoes], True)


@pytest.mark.parametrize(
    ("rotations", "fault"),
    [
        ([[6], [], []], "ends with cargo aboard"),
        ([[7, 6], [], []], "is not there"),
        ([[], [6, 7], []], "may not take"),
        ([[2, 3, 6, 7], [], []], "is late"),
        ([[6, 2, 7, 3], [], []], "overloaded"),
    ],
)
def test_the_checker_finds_each_broken_constraint(rotations, fault):
    with pytest.raises(ValueError, match=fault):
        checked_cost(read_instance(shared("data/fleets"), 7), rotations)
