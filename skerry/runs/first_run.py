"""What a machine must build and compile once, done on all its cores before the first voyage.

Each part would also be made when it is first wanted, so one that fails here is left until then.
"""

import gc
import logging
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from subprocess import DEVNULL, Popen

import numpy as np
from filelock import FileLock

from islands import island
from islands.goal import Goal
from islands.strategy import Search
from keel.cache import cache_folder, clear_unfinished
from navigation.chart.geometry.shoreline import land
from navigation.chart.places.named_waters import edition
from navigation.chart.restrictions import Restrictions
from navigation.chart.rules.schemes import traffic
from navigation.chart.rules.sea_room import sea_room
from navigation.compiled import fingerprint
from navigation.geodesy import Position
from navigation.sailing.forecast_error import modelled_draws, room_deg
from navigation.seaways import search
from navigation.seaways.approach import Stop
from navigation.seaways.roadmap_detours import roadmap_for
from navigation.ships.ship_file import load_ship
from navigation.way import Way
from orchestration.engine import LocalEngine, usable_cores
from orchestration.problems import Voyage
from orchestration.voyage import plan_voyage
from skerry.report.coast import coast_near
from weather.forecast import Forecast
from weather.season.built_in import months

log = logging.getLogger("skerry.cache")


def _roadmap() -> None:
    roadmap_for(Restrictions())


def _ways() -> None:
    stops = [Stop(Position(*at), is_port=True) for at in ((51.95, 4.1), (53.4, -3.0))]
    search.find_ways(stops, Restrictions(), search.Alternatives())


def _search() -> None:
    way = Way.through(np.array([0.0, 1]), np.array([-30.0, -25]))
    brief = Search(generations=4, stops_early=False)
    voyage = Voyage((way,), Restrictions().chart, load_ship(), 0.0, Goal(per_hour=1.0), brief)
    plan_voyage(voyage, Forecast(("calm",)), LocalEngine())


def _rest() -> None:
    coast_near(np.zeros(2), np.arange(2.0), 60)
    modelled_draws()
    room_deg()


#: Two chains of about equal work. A part that needs another waits for it.
_CHAINS: list[dict[str, Callable[[], object]]] = [
    {"sea room": sea_room, "the roadmap": _roadmap, "ways by sea": _ways, "the season": months},
    {"lanes": lambda: traffic(()), "the search": _search, "maps": _rest},
]
_PARTS = _CHAINS[0] | _CHAINS[1]


def prepare(tell: Callable[[int, int], None] = lambda done, parts: None) -> None:
    """Returns at once on a machine that has run this release. `tell` hears of its progress."""
    clear_unfinished()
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
    shares = [[part] for part in _PARTS] if usable_cores() > 3 else [[*own] for own in _CHAINS]
    # Each process finds this package first, whatever lies in the working folder.
    path = filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")])
    settings, left = os.environ | {"PYTHONPATH": os.pathsep.join(path)}, [*_PARTS]
    hearing, telling = os.pipe()
    with ExitStack() as stack:
        news = stack.enter_context(os.fdopen(hearing))
        with os.fdopen(telling, "w") as pipe:
            for share in shares:
                command = [sys.executable, "-P", "-m", __name__, *share]
                maker = Popen(command, stdout=pipe, stderr=DEVNULL, env=settings)
                stack.callback(stack.enter_context(maker).kill)
        tell(0, len(_PARTS))
        for part in filter(left.__contains__, map(str.strip, news)):
            left.remove(part)
            tell(len(_PARTS) - len(left), len(_PARTS))
    if left:
        log.info("Left until it is wanted: %s.", ", ".join(left))


if __name__ == "__main__":
    gc.set_threshold(100_000)
    for name in sys.argv[1:]:
        _PARTS[name]()
        print(name, flush=True)
    os._exit(0)  # tidying what was compiled would take a second
