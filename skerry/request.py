"""A voyage as a user asks for it, and its translation for the optimiser."""

import math
import os
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

from islands.goal import Goal
from islands.strategy import Search
from keel.errors import InputError, suggestion
from keel.times import epoch_hours, show_time
from navigation.chart import TOUCHING_NM, Chart
from navigation.geodesy import geodesic_nm
from navigation.sea_route import shortest_way
from navigation.ship import Ship
from navigation.way import Way
from orchestration.voyage import Voyage
from skerry.places import Place, parse_position

Objective = Literal["time", "fuel"]
OBJECTIVES = ("time", "fuel")
Source = str | os.PathLike[str]


@dataclass(frozen=True)
class Request:
    """One voyage. It pickles, and holds all that decides its route but the weather."""

    origin: Place
    destination: Place
    depart: datetime
    ship: Ship
    minimise: Objective = "time"
    arrive_by: datetime | None = None
    search: Search = field(default_factory=Search)

    def __post_init__(self) -> None:
        if self.minimise not in OBJECTIVES:
            hint = suggestion(self.minimise, OBJECTIVES)
            raise InputError(f'cannot minimise "{self.minimise}". {hint}')
        if self.arrive_by is not None and self.arrive_by <= self.depart:
            raise InputError(
                f"the deadline {show_time(self.arrive_by)} is not after the departure "
                f"{show_time(self.depart)}. Give a later one."
            )

    def voyage(self) -> Voyage:
        """Find the ways by sea, or say why there is none."""
        chart, ways = self.ways()
        return Voyage(ways, chart, self.ship, epoch_hours(self.depart), self.goal(), self.search)

    def ways(self) -> tuple[Chart, tuple[Way, ...]]:
        chart = Chart()
        ends = parse_position(self.origin, "from"), parse_position(self.destination, "to")
        for what, end in zip(("from", "to"), ends, strict=True):
            if chart.on_land(*end)[0]:
                raise InputError(
                    f"{what}: {end} is on land. Give a position at sea, latitude first."
                )
        if geodesic_nm(*ends) < TOUCHING_NM:
            raise InputError(f"from and to are the same place, {ends[0]}. Change one of them.")
        return chart, (shortest_way(chart, *ends),)

    def goal(self) -> Goal:
        deadline_h = math.inf
        if self.arrive_by is not None:
            deadline_h = (self.arrive_by - self.depart).total_seconds() / 3600
        if self.minimise == "time":
            return Goal(per_hour=1.0, deadline_h=deadline_h)
        return Goal(per_tonne=1.0, deadline_h=deadline_h)

    def record(self) -> dict[str, Any]:
        """What a result says of its request."""
        return {
            "from": self.origin,
            "to": self.destination,
            "depart": self.depart,
            "arrive_by": self.arrive_by,
            "minimise": self.minimise,
            "ship": self.ship.model_dump(mode="json", exclude_none=True),
        }
