"""A large window that leaves out what the ship cannot reach."""

from dataclasses import replace

import numpy as np
import pytest

from keel.memory import blank
from keel.times import epoch_hours
from tests.seas import START, storm_file
from weather.model.afterwards import Reach
from weather.model.region import Region
from weather.model.window import cells_of
from weather.service import cutting
from weather.sources import open_forecast


def test_a_blank_array_is_nan_and_each_part_of_it_is_its_own():
    first, second = blank(3_000_000), blank(5)
    first[::1_048_576] = 1, 2, 3
    assert first[~np.isnan(first)].tolist() == [1, 2, 3]
    assert np.isnan(second).all()


@pytest.mark.parametrize("speed_kn", [5.0, 20.0])
def test_all_that_she_can_reach_is_there_and_the_rest_is_missing(tmp_path, monkeypatch, speed_kn):
    forecast, start_h = open_forecast([storm_file(tmp_path, days=4)]), epoch_hours(START)
    grid = forecast.layers[0].grid
    lat, lon = grid.lat(np.arange(grid.rows)), grid.lon(np.arange(grid.columns))
    reach = Reach(lat[0], lon[0], start_h + 40, speed_kn, 4.6, 21)
    region = Region(np.array([[lat[0], lat[-1], lon[0], lon[-1]]]), start_h, start_h + 500, reach)
    whole = cells_of(forecast.window(region), 0)
    monkeypatch.setattr(cutting, "_SPARSE_BYTES", 0)
    sparse = cells_of(forecast.window(replace(region, sparse=True)), 0)
    missing = np.isnan(sparse[..., 0])
    assert np.array_equal(sparse[~missing], whole[~missing])
    hours = np.append(forecast.layers[0].hours[1:], [np.inf, np.inf]) - reach.since_h
    reached = reach.miles_to(lat[:, None], lon) <= (speed_kn + 5) * hours[:, None, None]
    assert missing.any()
    assert not (missing & reached).any()
