"""Plans every voyage of a list."""

import logging
from typing import Any

from islands.strategy import Preset, Search
from keel.storage import Source, locate
from navigation.chart.library.store import held_charts
from navigation.ships.ship import Ship
from orchestration.engines import EngineName, require_engine
from orchestration.metrics import LINGER_S, LOOPBACK
from orchestration.runner import Policy
from skerry.batches.run import BatchRun
from skerry.batches.summary import Batch
from skerry.batches.voyage_list import Defaults, read_voyages
from skerry.runs.folder import SUMMARY
from skerry.runs.session import claimed, monitored, require_spared
from skerry.voyage.options import Options, takes_options
from skerry.voyage.request import Objective, search_of, ship_of
from weather.sources import Weather, open_forecast

log = logging.getLogger("skerry.batch")


@takes_options
def batch(
    voyages: Source,
    weather: Weather,
    out: Source,
    *,
    ship: Source | Ship = "s175",
    minimise: Objective = "time",
    preset: Preset | None = None,
    seed: int | None = None,
    search: Search | None = None,
    engine: EngineName = "ray",
    in_flight: int = Policy.in_flight,
    reports: bool = False,
    metrics_port: int | None = None,
    metrics_host: str = LOOPBACK,
    metrics_linger_s: float = LINGER_S,
    progress: bool = False,
    **options: Any,
) -> Batch:
    """Plan each row of a CSV or xlsx file that `out` has no result for, as `skerry batch` does.

    A list, forecast or folder that cannot be used raises `InputError`. A bad row or a voyage that
    fails does not: check `Batch.ok`. `preset` and `seed` override those of `search`.
    `ship`, `minimise` and `options` hold for every row, under what its own cells say.
    """
    require_engine(engine)
    policy, folder, search = Policy(in_flight), locate(out), search_of(search, preset, seed)
    require_spared(voyages, folder, SUMMARY)
    defaults = Defaults(ship_of(ship), minimise, search, Options.of(**options), held_charts())
    with monitored(progress, metrics_port, metrics_host, metrics_linger_s) as board:
        forecast = open_forecast(weather)
        open_forecast(forecast, defaults.options.climate)  # so that a bad file is refused once
        listed, notes = read_voyages(voyages, forecast, defaults)
        for note in notes:
            log.warning("%s", note)
        with claimed(folder):
            return BatchRun(listed, forecast, folder, reports, board).carry_out(engine, policy)
