"""Lattices over place and time."""

import numpy as np
import pytest

from benchmarks.search.suite import GROUPS
from islands.genome import WAIT_H
from islands.goal import Goal
from islands.seeds import given_genomes
from islands.state import HARD
from islands.strategy import Search
from islands.timetable import Timetable
from orchestration.engine import LocalEngine
from orchestration.voyage import plan_voyage
from tests.seas import block, open_problem
from tests.shared import shared

CASES = {case.name: case for group in ("tuning", "storms") for case in GROUPS[group]}


def timetable(problem, within_h):
    environment = problem.fresh_environment(0, HARD)
    return Timetable(environment, given_genomes(problem, 0)[0], within_h)


def test_in_even_weather_it_finds_the_steady_speed_that_is_just_in_time():
    problem = open_problem(block(wave_height=1.0), goal=Goal(per_tonne=1.0, deadline_h=90.0))
    table, gates = timetable(problem, 90.0), problem.corridors[0].legs + 1
    assert table.find()
    assert 89.7 < table.hours <= 90
    assert np.ptp(table.genes[gates:WAIT_H]) < 0.5 and table.genes[WAIT_H] < 0.2
    assert np.abs(table.genes[:gates]).max() < 10


def test_it_says_so_where_no_route_is_in_time():
    assert not timetable(open_problem(block(wave_height=1.0)), 30.0).find()


@pytest.mark.parametrize(
    "name",
    [
        "Norfolk to Lisbon, tight",  # she must sprint, and then hang back
        "Iceland to Gibraltar, winter",  # she must wait, and then sprint
        "Mona to Channel, spring",
        "Auckland to Otway, august",
    ],
)
def test_where_storms_set_her_pace_the_first_epoch_gives_a_safe_route_near_the_best(name):
    case = CASES[name]
    if case in GROUPS["tuning"]:
        shared("data/ocean")
    long = Search(generations=240, stops_early=False)
    history = plan_voyage(case.voyage(long), case.forecast(), LocalEngine()).state.history
    assert history[0].best.feasible
    assert history[0].best.cost < 1.006 * history[-1].best.cost
