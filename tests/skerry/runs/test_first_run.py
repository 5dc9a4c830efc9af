import logging

import pytest

from skerry.runs import first_run


@pytest.mark.parametrize("cores", [2, 8])
def test_each_part_is_told_of_and_one_that_fails_is_left_for_later(monkeypatch, caplog, cores):
    chains, told = [{"lanes": None}, {"no such part": None}], []
    monkeypatch.setattr(first_run, "_CHAINS", chains)
    monkeypatch.setattr(first_run, "_PARTS", chains[0] | chains[1])
    monkeypatch.setattr(first_run, "usable_cores", lambda: cores)
    with caplog.at_level(logging.INFO, "skerry.cache"):
        first_run._make_all(lambda *counts: told.append(counts))
    assert told == [(0, 2), (1, 2)]
    assert caplog.messages[-1] == "Left until it is wanted: no such part."
