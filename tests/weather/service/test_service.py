# ruff: noqa: F811
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import RegularGridInterpolator

from keel.disk_cache import DiskCache
from keel.errors import InputError
from navigation.sailing.sea_state import sample_weather
from tests.s3 import s3  # noqa: F401
from tests.weather.made import START_H, bits, cold_window, dataset, region, saved, stored
from weather.model.counters import counters
from weather.service import cutting as service
from weather.service import streaming
from weather.service.tile_cache import tile_cache
from weather.sources import open_forecast

HOURS = [0, 1, 2, 3, 6, 9, 12, 18, 24]
LAT, LON = np.arange(-80, 81, 2.0), np.arange(0, 360, 2.0)
HEIGHT, FROM = np.random.default_rng(1).uniform(1, 9, (2, len(HOURS), len(LAT), len(LON)))
ATLANTIC = region(10, 40, -65, 10)


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    """A global file of noise with uneven steps, and a store of it."""
    folder = tmp_path_factory.mktemp("world")
    data = dataset({"swh": (HEIGHT, {}), "mwd": (FROM * 40, {})}, HOURS, LAT, LON)
    stored(folder / "store", saved(data, folder / "world.nc"))
    return folder / "world.nc", folder / "store"


@pytest.fixture
def on_s3(world, s3):
    for path in filter(lambda path: path.is_file(), world[1].rglob("*")):
        key = str(path.relative_to(world[1]))
        s3.client.put_object(Bucket=s3.bucket, Key=key, Body=path.read_bytes())
    return open_forecast([s3.url])


def change(before):
    return np.subtract(*(astuple(c)[:2] + astuple(c)[4:] for c in (counters(), before))).tolist()


@settings(max_examples=25)
@given(
    south=st.floats(-80, 70),
    west=st.floats(-400, 400),
    size=st.tuples(st.floats(0, 80), st.floats(0, 370)),
    span=st.tuples(st.floats(0, 24), st.floats(0, 30)),
)
def test_any_window_interpolates_the_source_and_is_the_same_from_a_store(
    world, south, west, size, span
):
    north, east, end_h = min(south + size[0], 80), west + size[1], sum(span)
    where = region(south, north, west, east, span[0], end_h)
    from_file, from_store = (cold_window(open_forecast([source]), where) for source in world)
    assert bits(from_file) == bits(from_store)
    ends = (span[0], min(end_h, 24)), (south, north), (west, east)
    hours, lat, lon = np.meshgrid(*(np.linspace(*pair, 5) for pair in ends))
    closed = np.concatenate([HEIGHT, HEIGHT[..., :1]], axis=2)
    truth = RegularGridInterpolator((HOURS, LAT, np.append(LON, 360)), closed)
    found = sample_weather(from_store, START_H + hours, lat, lon)["wave_height"]
    assert found == pytest.approx(truth((hours, lat, lon % 360)), abs=1e-4)


def test_after_the_last_step_comes_the_mean_over_time(tmp_path):
    heights, directions = np.array([[1, 1, 1, 7], [350, 10, 350, 10.0]])[..., None, None]
    data = dataset({"swh": (heights, {}), "mwd": (directions, {})}, [0, 3, 6, 12])
    data.swh[0, 0, 0] = data.swh[-1, -1, -1] = np.nan
    window = open_forecast([saved(data, tmp_path / "a.nc")]).window(region(start_h=11))
    found = sample_weather(window, np.array(START_H + 50), [-46, -50, -42], [-135, -140, -130])
    assert found["wave_height"] == pytest.approx([52.5 / 16.5, 49.5 / 13.5, np.nan], nan_ok=True)
    assert found["wave_from_north"][0] > 0.99


def test_a_window_reads_only_its_tiles_and_slices_and_only_once(on_s3, s3):
    s3.requests.clear()
    before = counters()
    on_s3.window(region(-10, 0, 70, 140, 7, 11))
    shards = [request for request in s3.requests if "/c/" in request[1]]
    ((_, path, _, size),) = shards
    assert path.endswith("layer0/slices/c/0/0/0/1/0")
    assert (
        size
        < s3.client.head_object(Bucket=s3.bucket, Key=path.split("/", 2)[2])["ContentLength"] / 3
    )
    assert change(before) == [size, 1, 0, 4]
    assert sum(counters().reads_by_latency) - sum(before.reads_by_latency) == 1
    before = counters()
    on_s3.window(region(-9, 0, 71, 140, 7, 11))
    assert change(before) == [0, 0, 4, 0]


def test_processes_on_a_node_share_what_they_fetch_and_do_not_trust_it(on_s3, s3):
    expected = bits(on_s3.window(ATLANTIC))
    s3.requests.clear()
    assert bits(cold_window(on_s3, ATLANTIC)) == expected
    assert not s3.requests
    chunk = next(DiskCache("weather-chunks-1", 0).folder.glob("[!.]*"))
    chunk.write_bytes(bytes(20) + chunk.read_bytes()[20:])
    assert bits(cold_window(on_s3, ATLANTIC)) == expected
    assert len(s3.requests) == 1


def test_a_huge_window_is_the_same_and_takes_the_memory_of_the_cache(world, monkeypatch):
    forecast = open_forecast([world[0]])
    expected = bits(cold_window(forecast))
    assert tile_cache().currsize
    monkeypatch.setattr("weather.service.cutting._HUGE_BYTES", 0)
    monkeypatch.setenv("SKERRY_WEATHER_MEMORY_MB", "0.1")
    assert bits(cold_window(forecast)) == expected
    assert not tile_cache().currsize


def test_both_caches_keep_to_their_limits(world, on_s3, monkeypatch):
    expected = bits(cold_window(open_forecast([world[0]])))
    monkeypatch.setenv("SKERRY_WEATHER_MEMORY_MB", "0.1")
    monkeypatch.setenv("SKERRY_WEATHER_DISK_MB", "0.5")
    for forecast in (on_s3, open_forecast([world[0]])):
        assert bits(cold_window(forecast)) == expected
        assert 0 < tile_cache().currsize <= 1e5
    assert (
        0
        < sum(p.stat().st_size for p in DiskCache("weather-chunks-1", 0).folder.glob("[!.]*"))
        <= 5e5
    )


def test_voyages_may_cut_windows_at_once(world):
    forecast, places = (
        open_forecast([world[0]]),
        [region(0, 20, w, w + 50) for w in range(0, 80, 10)],
    )
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(forecast.window, places))
    assert list(map(bits, together)) == [bits(cold_window(forecast, place)) for place in places]


def test_busy_answers_and_dropped_connections_change_nothing(world, on_s3, s3):
    faults = [s3.inject(kind, 2, "/c/", every=2) for kind in (503, "drop", "cut")]
    assert bits(cold_window(on_s3)) == bits(cold_window(open_forecast([world[0]])))
    assert [fault.fired for fault in faults] == [2, 2, 2]


def test_a_deleted_chunk_is_never_calm_water(on_s3, s3):
    (key,) = (key for key in s3.keys() if key.endswith("layer0/slices/c/0/0/0/1/0"))  # noqa: SIM118
    s3.client.delete_object(Bucket=s3.bucket, Key=key)
    with pytest.raises(InputError, match=r"slices/c/0/0/0/1/0: .* is missing"):
        on_s3.window(ATLANTIC)


@pytest.mark.parametrize("damage", ["flip", "cut", "swap", "table", "manifest"])
def test_damage_is_noticed_and_mended_by_ingesting_again(world, tmp_path, damage):
    store = shutil.copytree(world[1], tmp_path / "store")
    name = {"table": "layer0/slices/chunks.bin", "manifest": "published/*"}.get(
        damage, "layer0/slices/c/0/0/0/1/0"
    )
    (path,) = store.rglob(name)
    data = path.read_bytes()
    spoilt = {
        "cut": data[:100],
        "swap": next(store.rglob("layer0/slices/c/0/0/0/0/0")).read_bytes(),
        "manifest": data.replace(b'"south": -80', b'"south": -70'),
    }
    path.write_bytes(spoilt.get(damage, data[:60] + bytes([data[60] ^ 1]) + data[61:]))
    with pytest.raises(InputError, match="is corrupt"):
        cold_window(open_forecast([store]))
    stored(store, world[0])
    assert bits(cold_window(open_forecast([store]))) == bits(cold_window(open_forecast([world[0]])))


def test_slices_come_in_order_and_only_a_little_ahead():
    started = []
    tasks = [lambda n=n: started.append(n) or n for n in range(20)]
    for number, result in enumerate(streaming.stream(tasks, streaming._BATCH_BYTES // 2)):
        assert result == number
        assert len(started) <= number + 4
    assert len(started) == 20


def test_a_window_past_the_limit_is_refused_before_any_reading(world, monkeypatch):
    monkeypatch.setattr(service, "MOST_WINDOW_BYTES", 1000)
    before = counters()
    with pytest.raises(InputError, match="GB of weather, and the limit"):
        open_forecast([world[1]]).window(ATLANTIC)
    assert change(before) == [0, 0, 0, 0]


def test_the_service_runs_on_a_distributed_cluster(world, on_s3, monkeypatch):
    from distributed import LocalCluster

    sources = [on_s3, open_forecast([world[0]])]
    expected = bits(cold_window(sources[1], ATLANTIC))
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 2}
    with LocalCluster(n_workers=1, processes=True, **options) as cluster:
        monkeypatch.setenv("SKERRY_DASK_SCHEDULER", cluster.scheduler_address)
        for forecast in sources:
            tasks, before = cluster.scheduler.n_tasks, counters()
            assert bits(cold_window(forecast, ATLANTIC)) == expected
            assert cluster.scheduler.n_tasks - tasks >= 3
            assert change(before)[0] > 0
        streaming._clients.popitem()[1].close()
