"""How routes are ranked among members."""

import numpy as np
import pytest

from islands.goal import Goal, Rank
from navigation.sailing.kernel import ENTRIES, HOURS, LOAD


@pytest.mark.parametrize("final", [False, True])
@pytest.mark.parametrize(("lost", "meets"), [(3, True), (4, False)])
def test_three_of_thirty_members_may_meet_a_limit_at_one_in_ten(lost, meets, final):
    logs = np.zeros((30, 2, ENTRIES))
    logs[:, -1, HOURS], logs[:, -1, LOAD], logs[-lost:, -1, LOAD] = 100, 0.5, 1.6
    rank = Goal(per_hour=1.0).among_members(Rank(0, 0, 0, 0, 100.0), logs, 0.1, final)
    assert rank.meets_all == meets
