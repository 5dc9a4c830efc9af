"""What islands gain from their neighbours, and how effort is shared out."""

from dataclasses import replace

import numpy as np
import pytest

from islands.island import evolve
from islands.recombination import recombined
from islands.seeds import given_genomes
from islands.state import Migrants, found_island
from islands.verification import verify
from tests.seas import block, open_problem


@pytest.fixture(scope="module")
def problem():
    return open_problem(block(wave_height=2.0))


def test_two_routes_that_are_each_good_in_one_half_make_one_that_is_good_in_both(problem):
    direct, gates = given_genomes(problem, 0)[0], problem.corridors[0].legs + 1
    early, late = direct.copy(), direct.copy()
    bend = 60 * np.sin(np.linspace(0, np.pi, gates // 2)).round(9)
    early[: len(bend)], late[gates - len(bend) : gates] = bend, -bend

    def champion(genes):
        found = verify(problem, 0, genes[None], np.zeros(1, np.int64))[0]
        return replace(found, load_limit=island.load_limit)

    island = evolve(found_island(problem, 3), [], problem)
    island = replace(island, genes=early[None], champion=champion(early))
    mixed = recombined(island, [Migrants(2, 0, late[None], champion(late))], problem)
    assert champion(late).rank.cost > 1.01 * champion(direct).rank.cost
    assert mixed.champion.rank.cost == pytest.approx(champion(direct).rank.cost, rel=2e-4)
    assert np.array_equal(mixed.genes, island.genes)
    assert recombined(island, [], problem).champion is island.champion


def test_an_island_that_gains_nothing_ends_its_epoch_early(problem):
    surveyed = evolve(found_island(problem, 3), [], problem)
    spent = evolve(surveyed, [], problem).report.evaluations - surveyed.report.evaluations
    search = problem.search
    assert spent < search.generations_in(1) * search.size * search.strategy(3).inner_steps
