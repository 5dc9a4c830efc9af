"""What a machine must build and compile once, done on all its cores before the first voyage.

Each part would also be made when it is first wanted, so one that fails here is left until then.
"""

import gc
import logging
import os
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from pathlib import Path

import numpy as np
from filelock import FileLock

from islands import island
from islands.goal import Goal
from islands.strategy import Search
from keel.cache import cache_folder
from navigation.chart.named_waters import edition
from navigation.chart.restrictions import Restrictions
from navigation.chart.schemes import traffic
from navigation.chart.sea_room import sea_room
from navigation.chart.shoreline import land
from navigation.compiled import fingerprint
from navigation.geodesy import Position
from navigation.sailing.forecast_error import modelled_draws, room_deg
from navigation.seaways import search
from navigation.seaways.approach import Stop
from navigation.seaways.roadmap_detours import roadmap_for
from navigation.ships.ship_file import load_ship
from navigation.way import Way
from orchestration.engine import LocalEngine, usable_cores
from orchestration.voyage import Voyage, plan_voyage
from skerry.report.coast import coast_near
from weather.forecast import Forecast

log = logging.getLogger("skerry.cache")


def _roadmap() -> None:
    roadmap_for(Restrictions())


def _ways() -> None:
    stops = [Stop(Position(*at), is_port=True) for at in ((51.95, 4.1), (53.4, -3.0))]
    search.find_ways(stops, Restrictions(), search.Alternatives())


def _search() -> None:
    way, brief = (
        Way.through(np.array([0.0, 1]), np.array([-30.0, -25])),
        Search(generations=4, stops_early=False),
    )
    voyage = Voyage((way,), Restrictions().chart, load_ship(), 0.0, Goal(per_hour=1.0), brief)
    plan_voyage(voyage, Forecast(("calm",)), LocalEngine())


def _rest() -> None:
    coast_near(np.zeros(2), np.arange(2.0), 60)
    modelled_draws()
    room_deg()


#: The later need the earlier, and wait for them.
_PARTS: dict[str, Callable[[], object]] = {
    "the roadmap": _roadmap,
    "sea room": sea_room,
    "lanes": lambda: traffic(()),
    "the search": _search,
    "ways by sea": _ways,
    "maps": _rest,
}


def prepare(tell: Callable[[int, int], None] = lambda done, parts: None) -> None:
    """Returns at once on a machine that has run this release. `tell` hears of its progress."""
    kernels = "-".join(fingerprint(str(module.__file__)) for module in (island, search))
    ready = cache_folder() / "kernels" / f"ready-{edition()}-{kernels}"
    # A process that has its chart needs no other, wherever the cache has moved to.
    if ready.exists() or land.cache_info().currsize or usable_cores() == 1:
        return
    with suppress(OSError):  # a cache that cannot be written is reported where it is needed
        ready.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{ready}.lock"):
            if not ready.exists():
                _make_all(tell)
                ready.touch()


def _make_all(tell: Callable[[int, int], None]) -> None:
    log.info("First run: building the chart and compiling, which takes a minute or two.")
    pool = ThreadPoolExecutor(usable_cores())
    try:
        tell(0, len(_PARTS))
        for done, _ in enumerate(as_completed(pool.submit(_make, part) for part in _PARTS), 1):
            tell(done, len(_PARTS))
    finally:
        pool.shutdown(cancel_futures=True)


def _make(part: str) -> None:
    """In a process that finds this package first, whatever lies in the working folder."""
    path = os.pathsep.join(
        filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")])
    )
    command = [sys.executable, "-P", "-m", __name__, part]
    subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, capture_output=True)


if __name__ == "__main__":
    gc.set_threshold(100_000)
    _PARTS[sys.argv[1]]()
