"""Each rule that ends a search, on states that are written by hand."""

import math

import numpy as np
import pytest

from islands.goal import Rank
from islands.state import Island
from islands.strategy import Search
from islands.survey import UNSURE, Survey, SurveyStatus
from islands.verification import Champion
from orchestration.archipelago import Archipelago, Barrier
from orchestration.stopping import (
    AnyOf,
    Cancelled,
    Confirmed,
    NearFloor,
    NoGain,
    OutOfGenerations,
    TimeLimit,
    Undisputed,
    converged,
    first_route_stands,
    surveys_settled,
)

NOTHING = np.empty(0)


def rank(cost, exposure=0.0):
    return Rank(0, exposure, 0.0, 0.0, cost)


def state(costs, surveys=(UNSURE,), finds=(), load=0.5, exposure=0.0):
    """After one epoch of one second for each of `costs`."""
    best = Champion(0, NOTHING, rank(costs[-1], exposure), load)
    islands = (
        Island(
            i,
            0,
            NOTHING,
            NOTHING,
            champion=best,
            survey=survey,
            finds=tuple(map(rank, finds * (i == 0))),
        )
        for i, survey in enumerate(surveys)
    )
    history = (Barrier(i, i + 1.0, rank(cost, exposure), (), ()) for i, cost in enumerate(costs))
    return Archipelago(tuple(islands), tuple(history))


def settled(floor):
    return Survey(SurveyStatus.SETTLED, floor)


def opened(floor):
    return Survey(SurveyStatus.OPEN, floor)


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        (OutOfGenerations(Search(generations=15)), "generations"),
        (TimeLimit(2.0), "time_limit"),
        (NoGain(1), "converged"),
    ],
)
def test_a_rule_holds_from_its_own_epoch_on(rule, reason):
    assert (rule(state([100])), rule(state([100, 100]))) == (None, reason)


def test_the_first_rule_that_holds_gives_the_reason():
    rules = TimeLimit(None), Cancelled(lambda: False), Cancelled(lambda: True), TimeLimit(0)
    assert (AnyOf(*rules)(state([100])), AnyOf(*rules[:2])(state([100]))) == ("interrupted", None)


def test_a_slight_gain_is_no_gain():
    assert NoGain(2)(state([100, 100, 99.99])) == "converged"
    assert NoGain(2)(state([100, 100, 99.9])) is None
    assert NoGain(2, when=lambda state: False)(state([100, 100, 100])) is None


@pytest.mark.parametrize(
    ("surveys", "stops"),
    [
        ([settled(100), settled(math.inf)], True),
        ([settled(100), opened(103)], True),
        ([settled(100), opened(99)], False),
        ([settled(100), UNSURE], False),
    ],
)
def test_surveys_end_a_search_when_none_leaves_room_for_a_better_route(surveys, stops):
    assert bool(surveys_settled(state([100], surveys))) == stops
    assert not surveys_settled(state([100], surveys, exposure=1.0))


@pytest.mark.parametrize("surveys", [[opened(105), opened(110)], [settled(105), opened(110)]])
def test_a_route_under_every_floor_disproves_the_surveys_and_the_search_goes_on(surveys):
    assert converged(1.0)(state([106, 104, 100], surveys)) is None
    assert converged(1.0)(state([106, *[100] * 5], surveys)) == "converged"


def test_near_a_floor():
    near = state([100], [opened(99.7)])
    assert NearFloor(0.004)(near) and not NearFloor(0.001)(near)


@pytest.mark.parametrize(
    ("coarseness", "load", "stop"), [(4.0, 0.7, "converged"), (4.0, 0.8, None), (1.0, 0.7, None)]
)
def test_among_members_one_idle_epoch_ends_a_search_far_from_her_limits(coarseness, load, stop):
    assert converged(coarseness)(state([101, 100, 100], load=load)) == stop
    assert converged(coarseness)(state([101, 100], load=load)) is None


def test_a_brief_search_ends_with_a_survey_that_is_well_within_her_limits():
    surveyed = state([100])
    ended = [converged(1.0, is_brief)(surveyed) for is_brief in (False, True)]
    assert ended == [None, "converged"]


@pytest.mark.parametrize(
    ("finds", "confirmed", "undisputed", "epochs"),
    [
        ((100, 100.1, 100.1), True, True, 1),
        ((100, 100.1, 110), False, True, 3),
        ((100, 110), False, False, 6),
        ((100, 100, 100, 101), False, False, 6),
    ],
)
def test_the_more_explorers_agree_the_sooner_it_ends(finds, confirmed, undisputed, epochs):
    stood = [state([120, *[100] * count], finds=finds) for count in (epochs, epochs + 1)]
    assert (Confirmed()(stood[0]), Undisputed()(stood[0])) == (confirmed, undisputed)
    assert [converged(1.0)(one) for one in stood] == [None, "converged"]


def test_the_first_route_stands_only_if_it_is_well_within_her_limits():
    assert first_route_stands(state([100, 100]))
    assert not first_route_stands(state([100, 100], load=0.99))
    assert not first_route_stands(state([101, 100]))
