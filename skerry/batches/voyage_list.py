"""The voyage list: each row becomes a request, or a reason why it cannot."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, cast

from islands.strategy import Search
from keel.errors import InputError
from keel.storage import Source, locate
from keel.times import parse_time
from keel.user_file import UserFile
from navigation.chart.library.store import Charts
from navigation.ships.ship import Ship
from orchestration.faults import is_outage
from skerry.inputs.headings import Columns
from skerry.inputs.named_files import NamedFiles
from skerry.inputs.stray_times import stray_time_notes
from skerry.inputs.tables import Row, read_table
from skerry.runs.first_run import prepare
from skerry.runs.session import check_id
from skerry.voyage.options import NONE, SPECS, Options, Spec
from skerry.voyage.request import Objective, Request, time_of
from weather.forecast import Forecast
from weather.sources import open_forecast

COLUMNS = Columns(
    ("id", "from", "to", "depart"),
    ("ship", "minimise", "arrive_by", *SPECS),
    also={"loading": "draught_m"},
    unguarded=("ports",),
)


class Defaults(NamedTuple):
    """What holds for a row that does not say otherwise."""

    ship: Ship
    minimise: Objective
    search: Search
    options: Options
    charts: Charts


@dataclass(frozen=True, slots=True)
class Listed:
    """A row, with either its request or the reason why it has none."""

    file: str
    row: int
    cells: Mapping[str, str]
    owns_folder: bool  # false if its id cannot name a folder, or names an earlier row's
    request: Request | None = None
    reason: str = ""

    @property
    def id(self) -> str:
        return self.cells["id"]

    def at(self, reason: str) -> str:
        return f"{self.file}, row {self.row}: {reason}"


def read_voyages(
    voyages: Source, forecast: Forecast, defaults: Defaults
) -> tuple[list[Listed], tuple[str, ...]]:
    """The rows, and notes on the file as a whole."""
    file, source = locate(voyages), os.fspath(voyages)
    table = read_table(file, COLUMNS, source)
    if not table.rows:
        raise InputError(f"{source}: has headings but no voyages. Add a row for each.")
    prepare()  # the rows' places are checked on the chart
    files, listed = NamedFiles(file.parent), []
    first_rows: dict[str, int] = {}
    for row in table.rows:
        name, owns_folder = row.cells["id"], False
        try:
            check_id(name)
            if (first := first_rows.setdefault(name.casefold(), row.number)) != row.number:
                raise InputError(f'the id "{name}" is already that of row {first}. Change one.')
            owns_folder = True
            request = _request(row, files, defaults)
            _check(request, forecast)
            listed.append(Listed(file.name, row.number, row.cells, owns_folder, request))
        except InputError as error:
            if is_outage(error):  # no fault of the row's
                raise
            listed.append(Listed(file.name, row.number, row.cells, owns_folder, None, str(error)))
    times = (
        (f"{source}, row {one.row}", time)
        for one in listed
        if one.request
        for time in (one.request.depart, one.request.arrive_by)
    )
    return listed, (*table.notes, *stray_time_notes(times))


def _request(row: Row, files: NamedFiles, defaults: Defaults) -> Request:
    cells = row.cells
    if row.fault:
        raise InputError(row.fault)
    if empty := [name for name in COLUMNS.required if not cells[name]]:
        raise InputError(f"has nothing under {', '.join(empty)}. Fill it in.")
    own = {name: _option(spec, cells[name], files) for name, spec in SPECS.items() if cells[name]}
    return Request(
        cells["from"],
        cells["to"],
        parse_time(cells["depart"], "depart"),
        files.ship(cells["ship"]) if cells["ship"] else defaults.ship,
        cast(Objective, cells["minimise"].lower() or defaults.minimise),
        time_of(cells["arrive_by"] or None, "arrive_by"),
        defaults.search,
        Options.of(vars(defaults.options), **own),
        charts=defaults.charts,
    )


def _option(spec: Spec, cell: str, files: NamedFiles) -> object:
    value = spec.split(cell)
    if spec.read != UserFile.open and spec is not SPECS["rival"]:
        return value
    opened = files.file if spec.read == UserFile.open else files.forecast
    if isinstance(value, str):
        return opened(value)
    return [name if name.lower() == NONE else opened(name) for name in value]


def _check(request: Request, forecast: Forecast) -> None:
    """All that can be told without finding the way by sea."""
    forecast = open_forecast(forecast, request.options.climate)
    forecast.require_time(request.depart_h, "departure")
    request.caution.require_current(forecast, request.depart_h)
    request.goal()
    request.require_usable_places()
    for what, place in zip(request.labels, request.places, strict=True):
        if place.port is None:  # a port's open water may be covered where the port itself is not
            forecast.require_place(*place.position, f"{what}: {place.position}")
