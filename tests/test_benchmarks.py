"""Each benchmark runs at a tiny size, so that none rots. Its figures mean nothing here."""

import os
import subprocess
import sys

import pytest

from benchmarks.search.suite import GROUPS
from benchmarks.search.tables import best_known
from tests.shared import ROOT, shared

#: Its arguments, and words from the end of what it prints. `@` is ../shared, and OUT a new folder.
RUNS = {
    "alternatives": ("calm", "on both sides"),
    "batch": ("OUT --voyages CORES", "With instant rows"),
    "chance": ("12 13", "| modelled |"),
    "crossings": ("@data/ocean/gfs_global_20260324_24days.nc OUT", "Finished: median"),
    "fleet": ("--ships 1 --engine local", "over the batch"),
    "following": ("@data/ocean/gfs_global_20260324_24days.nc OUT", "Advice for"),
    "forecast_error": ("@data/weather/ww3_watlantic_20130626_wave.grb", "| ww3_watlantic"),
    "kernel": ("", "on two"),
    "lonely": ("@tools/traffic.py OUT", "season: "),
    "lorenzo": ("@data/cyclones/lorenzo2019", "| ok |"),
    "main_trades": ("@tools/pilot.py --half tuning", "wrong way"),
    "members": ("", "quiet: one forecast"),
    "on_time": ("24 25", "| mean |"),
    "ports_index": ("@data/ports/UpdatedPub150.csv", "all: "),
    "pub151": ("@data/ports/pub151_distances.json --pairs 2", "2 pairs"),
    "real_ocean": ("@data/ocean/gfs_global_20260324_24days.nc OUT", "meet the default chance"),
    "replan": ("--seeds 1", "s of CPU"),
    "report": ("--repeats 1", "Atlantic"),
    "sea_routes": ("--pairs 2", "2 of 2 pairs routed"),
    "sea_routes_ports": ("--every 60", "approaches: median"),
    "sea_routes_speed": ("", "Again"),
    "search": ("--seeds 1 --no-referee --work OUT", "| pygmo |"),
    "season": ("@data/climate/coads_climatology.cdf", "within 45 degrees"),
    "service": ("OUT", "rows of a batch opens"),
    "ship_fit": ("", "generated container, CubeLaw"),
    "tramp": ("@data/fleets --cargoes 7 --seeds 1", "one island"),
    "tramp_fleet": ("OUT --ships 2 --cargoes 2 --nights 1", "Changes"),
    "voyage": ("", "Warm route"),
    "ways": ("@data/depth/srtm30plus_global_1min.nc", "changes were tried"),
    "weather_service": ("--degrees 3 --days 1", "chunks on this node"),
    "world": ("OUT --voyages 2", "voyages in 12 hours"),
}
READ_SHARED = {"search", "ship_fit", "voyage"}
#: It is run by `tramp --rivals`, in an environment of its own.
NEEDS_ANOTHER_PYTHON = {"tramp_rivals"}


def test_every_benchmark_is_listed():
    files = [*ROOT.glob("benchmarks/*.py"), *ROOT.glob("benchmarks/*/__main__.py")]
    programs = [file for file in files if '__name__ == "__main__"' in file.read_text()]
    names = {file.relative_to(ROOT).with_suffix("").parts[1] for file in programs}
    assert names == RUNS.keys() | NEEDS_ANOTHER_PYTHON


@pytest.mark.parametrize(("verdict", "best"), [("agrees", 300), ("fuel differs", 290)])
def test_a_cheaper_route_is_set_aside_only_by_a_referee_that_accepts_skerrys_own(verdict, best):
    found = {
        "skerry": [{"cost": 300, "referee": verdict}],
        "lattice": {"cost": 290, "referee": "fuel differs"},
        "parts": {},
    }
    assert best_known(GROUPS["unseen"][0], found) == best


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNS)
def test_a_benchmark_runs_to_its_end(name, tmp_path):
    if name in READ_SHARED:
        shared("data")
    if name == "search":
        pytest.importorskip("pygmo", reason="the `rivals` extra is not installed")
    words, ending = RUNS[name]
    known = {"OUT": tmp_path / "out", "CORES": max(len(os.sched_getaffinity(0)), 2)}
    given = [shared(w[1:]) if w[0] == "@" else str(known.get(w, w)) for w in words.split()]
    command, settings = [sys.executable, "-m", f"benchmarks.{name}", *given], {"SKERRY_TINY": "1"}
    assert ending in subprocess.check_output(
        command, cwd=ROOT, env=os.environ | settings, text=True
    )
