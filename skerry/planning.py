"""Plans one voyage."""

import os
import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from islands.strategy import Preset, Search
from keel.files import make_folder
from keel.times import parse_time
from navigation.ship import Ship
from navigation.ship_file import load_ship
from orchestration.engine import EngineName, open_engine
from orchestration.orchestrator import Observer
from orchestration.voyage import plan_voyage, require_cover
from skerry.outputs import write_outputs
from skerry.places import Place
from skerry.prices import Prices
from skerry.progress import progress_bar
from skerry.recording import record_result
from skerry.request import Objective, Request, Source
from skerry.result import Result
from skerry.route_options import RouteOptions
from weather.forecast import Forecast
from weather.sources import open_forecast


def route(
    origin: Place,
    destination: Place,
    depart: str | datetime,
    weather: Source | Sequence[Source],
    *,
    ship: Source | Ship = "s175",
    minimise: Objective = "time",
    arrive_by: str | datetime | None = None,
    prices: Prices | None = None,
    avoid: str | Sequence[str] | None = None,
    via: Sequence[Place] | None = None,
    no_go: Source | Sequence[Source] | None = None,
    clearance_nm: float | None = None,
    depth: Source | None = None,
    under_keel_m: float | None = None,
    ports: Source | None = None,
    polar: bool = False,
    preset: Preset | None = None,
    seed: int | None = None,
    search: Search | None = None,
    engine: EngineName = "local",
    out: Source | None = None,
    progress: bool = False,
) -> Result:
    """Plan the safe route and speeds that cost least, as `skerry route` does.

    Bad input raises `InputError`. Limits or a deadline that cannot be kept do not: check
    `Result.status`. `preset` and `seed` override those of `search`. Files are written only if
    `out` names a folder. `avoid` to `polar` say where to go, as docs/places.md describes.
    """
    search = search or Search()
    search = replace(
        search, preset=preset or search.preset, seed=search.seed if seed is None else seed
    )
    request = Request(
        origin,
        destination,
        parse_time(depart, "depart"),
        ship if isinstance(ship, Ship) else load_ship(ship),
        minimise,
        None if arrive_by is None else parse_time(arrive_by, "arrive by"),
        search,
        RouteOptions.of(avoid, via, no_go, clearance_nm, depth, under_keel_m, ports, polar),
        prices,
    )
    with progress_bar(search, progress) as observer:
        return plan(request, weather, engine, out, observer)


def plan(
    request: Request,
    weather: Source | Sequence[Source],
    engine_name: str,
    out: Source | None,
    observer: Observer,
) -> Result:
    began = time.perf_counter()
    observer.stage("weather")
    forecast = open_weather(weather)
    opened = time.perf_counter()
    observer.stage("chart")
    voyage = request.voyage()
    charted = time.perf_counter()
    require_cover(forecast, voyage.ways[0], voyage.depart_h)
    folder = None if out is None else make_folder(Path(out))
    observer.stage("engine")
    with open_engine(engine_name, request.search.islands) as engine:
        outcome = plan_voyage(voyage, forecast, engine, observer)
    outcome.seconds["weather"] += opened - began
    outcome.seconds["chart"] = charted - opened
    result = record_result(request, forecast, outcome, request.prices, request.countries)
    if folder:
        observer.stage("write")
        write_outputs(folder, result, outcome.problem.sea)
    return result


def open_weather(weather: Source | Sequence[Source]) -> Forecast:
    return open_forecast([weather] if isinstance(weather, str | os.PathLike) else weather)
