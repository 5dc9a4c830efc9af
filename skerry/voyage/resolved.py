"""A request with its files opened and its places looked up, ready to be planned and judged."""

import math
from collections.abc import Iterable, Sequence, Sized
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import pairwise
from typing import Any, Self

import numpy as np

from islands.goal import Goal
from islands.strategy import Search
from keel.arrays import Floats
from keel.errors import InputError, about, too_large
from keel.times import epoch_hours, show_time
from navigation.chart.library.store import Charts
from navigation.chart.restrictions import Restrictions
from navigation.chart.rules.zones import Zone
from navigation.chart.waters import TOUCHING_NM, Chart
from navigation.geodesy import geodesic_nm
from navigation.seaways.distances import rough_ways, roughly
from navigation.seaways.search import Alternatives, NoWay, find_ways
from navigation.ships.schemes import Countries, Scope, scope_of
from navigation.ships.ship import Ship, Terms
from navigation.way import Mark, Plan, Way
from orchestration.caution import Caution
from orchestration.problems import Voyage
from skerry.inputs.calls import MOST_CALLS
from skerry.inputs.named_files import NamedFiles
from skerry.inputs.options import MOST_VIA, OFF
from skerry.inputs.places import Located, find_place
from skerry.inputs.references import FileRef, WeatherRef
from skerry.inputs.request import Objective, Request, search_of
from skerry.voyage.obstacles import explained, require_usable, way_if_any
from skerry.voyage.opening import OpenedOptions, open_options
from skerry.voyage.option_effects import (
    avoided,
    caution_of,
    grids_of,
    laden,
    overrides_of,
    prices_of,
    record_options,
    restrictions_of,
    under_terms,
)
from skerry.voyage.prices import Prices
from skerry.voyage.rules import zones_of
from skerry.voyage.ways_round import ways_round
from weather.forecast import Forecast
from weather.model.afterwards import Reach
from weather.sources import with_climate

_AT_ONCE_H = 1e-3  # the time allowed to a ship that is late before she sails


@dataclass(frozen=True, kw_only=True)
class ResolvedRequest:
    """It pickles, and holds all that decides a route and its verdict but the weather.

    Its fields are those of `Request`, unless they say otherwise.
    """

    places: tuple[Located, ...]  # the origin, the via points and the destination
    depart: datetime
    ship: Ship
    options: OpenedOptions
    charts: Charts
    minimise: Objective = "time"
    arrive_by: datetime | None = None
    depart_by: datetime | None = None
    trade_off: bool = False
    search: Search = field(default_factory=Search)
    known_countries: Countries = (None, None)
    free_since: tuple[float, float, float] | None = None
    found_ways: tuple[Way, ...] = ()  # its `sea_ways`, where those have been found already
    has_all_ways: bool = False  # so `found_ways` has those round zones too
    is_brief: bool = False  # as in `Voyage`
    #: When the real forecast ended, if she sails after that and so is only an estimate.
    forecast_ended_h: float | None = None
    burnt_t: float = 0.0  # since she was at the ship's draught, in a voyage that is planned again
    under_way: bool = False
    earlier_tce: float | None = None
    day_price: float = 0.0  # in place of the hire, in the search for the most earnings
    calls: tuple[Located, ...] = ()  # the place of each of `options.calls`
    #: The rest is for one passage of a rotation. Times are hours since 1970.
    due_h: float | None = None  # when she is late, in place of `arrive_by`
    aim_h: float = math.inf  # when she means to arrive, if that is sooner
    is_thrifty: bool = False  # arriving before `aim_h` gains nothing, so her time has no price
    is_onward: bool = False  # from a call, by when any forecast or advisory may have run out

    def __post_init__(self) -> None:
        with about("draught_m"):
            ship = laden(self.ship, self.options)
        object.__setattr__(self, "ship", under_terms(ship, self.options))
        if self.arrive_by is not None and self.arrive_by <= self.depart:
            raise InputError(
                f"the deadline {show_time(self.arrive_by)} is not after the departure "
                f"{show_time(self.depart)}. Give a later one (`arrive_by`).",
                "arrive_by",
            )
        if self.options.under_keel_m is not None and not grids_of(self.options, self.charts):
            raise InputError(
                "an under-keel clearance needs depths: `depth`, or skerry chart fetch.",
                "under_keel_m",
            )
        with about("passage_limits"):
            overrides_of(self.options)
        for name, check in (("avoid", avoided), ("tolls", prices_of), ("cyclone", caution_of)):
            with about(name):
                check(self.options)

    def with_via(self, via: Iterable[Located]) -> Self:
        return replace(self, places=(self.places[0], *via, self.places[-1]))

    @property
    def via(self) -> tuple[Located, ...]:
        return self.places[1:-1]

    @property
    def in_port(self) -> bool:
        """Whether a wait before she sails is sheltered. A position is not, however near land."""
        return self.places[0].is_port

    @property
    def countries(self) -> Countries:
        first, last = self.known_countries
        return self.places[0].territory or first, self.places[-1].territory or last

    @property
    def scope(self) -> Scope:
        return scope_of(self.countries, self.depart.date(), self.ship.gross_tonnage)

    @property
    def depart_h(self) -> float:
        return epoch_hours(self.depart)

    @property
    def reach(self) -> Reach:
        return reach_of(self.ship, self.free_since or (*self.places[0].position, self.depart_h))

    @property
    def prices(self) -> Prices | None:
        return prices_of(self.options)

    @property
    def steering_prices(self) -> Prices | None:
        """Those that the search goes by. None unless money is what counts."""
        if self.minimise in ("time", "fuel"):
            return None
        prices = self.prices or Prices()
        return prices if self.minimise == "cost" else replace(prices, hire_per_day=self.day_price)

    @property
    def restrictions(self) -> Restrictions:
        return restrictions_of(self.options, self.ship, self.charts)

    @property
    def chart(self) -> Chart:
        return self.restrictions.chart

    @property
    def zones(self) -> tuple[Zone, ...]:
        """All the areas that are open to her on terms, near or far, with names and shapes."""
        return zones_of(self.options, self.ship)

    @property
    def caution(self) -> Caution:
        return caution_of(self.options)

    @property
    def exactly(self) -> Self:
        """The same, taking the forecast as exact."""
        no_doubt = {"max_chance": OFF, "on_time_percent": None}
        return replace(self, options=self.options.model_copy(update=no_doubt))

    @property
    def allowed_h(self) -> float:
        """From her departure until she is late."""
        if self.due_h is not None:
            return self.due_h - self.depart_h
        return (self.arrive_by - self.depart).total_seconds() / 3600 if self.arrive_by else math.inf

    def goal(self) -> Goal:
        deadline_h = max(min(self.allowed_h, self.aim_h - self.depart_h), _AT_ONCE_H)
        if prices := self.steering_prices:
            goal = prices.goal(self.ship, self.scope, deadline_h)
        else:
            goal = Goal(float(self.minimise == "fuel"), float(self.minimise == "time"), deadline_h)
        return (
            replace(goal, per_tonne=goal.per_tonne or 1.0, per_hour=0.0)
            if self.is_thrifty
            else goal
        )

    def voyage(self, ways: Sequence[Way] = (), starts: Sequence[Plan] = ()) -> Voyage:
        """For the optimiser. Unless it is given `ways` by sea it finds them, or says why not."""
        goal, ways = self.goal(), tuple(ways) or self.ways()
        return Voyage(
            ways=ways,
            chart=self.chart,
            ship=self.ship,
            depart_h=self.depart_h,
            goal=goal,
            search=self.search,
            starts=tuple(starts),
            in_port=self.in_port,
            reach=self.reach,
            zones=self.zones,
            caution=self.caution,
            is_brief=self.is_brief,
        )

    def require_plannable(self, forecast: Forecast) -> None:
        """Refuse all the bad input that can be told without finding the way by sea."""
        self.require_current(forecast)
        if self.depart_by:
            with about("depart_by"):
                forecast.require_time(epoch_hours(self.depart_by), "the latest departure")
        if self.calls:
            return  # each passage is checked in its turn
        self.goal()
        self.require_usable_places()
        for label, place in zip(_labels(self.places), self.places, strict=True):
            if not place.port:  # the sea off a port may be covered where the port itself is not
                with about(label.split()[0]):
                    forecast.require_place(*place.position, f"{label}: {place.position}")

    def require_current(self, forecast: Forecast) -> None:
        if not self.is_onward:
            with about("depart"):
                forecast.require_time(self.depart_h, "departure")
            self.caution.require_current(forecast, self.depart_h)

    def require_usable_places(self) -> None:
        if len(self.via) > MOST_VIA:
            raise too_large(
                f"there are {len(self.via)} via points. Give at most {MOST_VIA}.", "via"
            )
        for (a, first), (b, second) in pairwise(
            zip(self.places, _labels(self.places), strict=True)
        ):
            if geodesic_nm(a.position, b.position) < TOUCHING_NM:
                raise InputError(
                    f"{first} and {second} are the same place, {a.name}. Change one of them.",
                    second.split()[0],
                )
        restrictions = self.restrictions
        for place, label in zip(self.places, _labels(self.places), strict=True):
            with about(label.split()[0]):
                require_usable(place.stop, label, restrictions)

    def sea_ways(self) -> tuple[Way, ...]:
        """The shortest first, at any time. A process remembers them."""
        self.require_usable_places()
        stops, wanted = (
            [p.stop for p in self.places],
            Alternatives(True, bool(self.steering_prices)),
        )
        try:
            return find_ways(stops, self.restrictions, wanted)
        except NoWay as error:
            raise explained(error, self.restrictions, self.options, self.ship) from None

    def ways(self) -> tuple[Way, ...]:
        """With those round the zones that are in force for her."""
        stops, ways = [place.stop for place in self.places], self.found_ways or self.sea_ways()
        prices = self.steering_prices
        if not self.has_all_ways:
            ways += ways_round(stops, self.restrictions, ways, self.zones, self.depart_h, prices)
        return tuple(_within_speed(way, self.ship) for way in ways)

    def shortest_way(self, restrictions: Restrictions) -> Way | None:
        """Under other restrictions, if there is one."""
        stops = [place.stop for place in self.places]
        if any(geodesic_nm(a.position, b.position) < TOUCHING_NM for a, b in pairwise(stops)):
            return None
        return way_if_any(stops, restrictions)

    def rough_way(self, restrictions: Restrictions) -> Floats:
        """A row of `rough_ways`, through all her places. It is far quicker to find than a way."""
        pairs = pairwise(place.stop for place in self.places)
        return np.asarray(sum(rough_ways(a, [b], roughly(restrictions))[0] for a, b in pairs))

    def stored(self, forecast: Forecast) -> Request:
        """As data again, with everything named exactly. `resolve` gives this request back."""
        first, *via, last = (place.ref for place in self.places)
        pairs = zip(self.options.calls, self.calls, strict=True)
        calls = [call.model_copy(update={"place": place.ref}) for call, place in pairs]
        return Request(
            **self.options.pinned() | {"via": via, "calls": calls},
            **{name: getattr(self, name) for name in (*_UNCHANGED, "search")},
            ship=self.ship.under(Terms()),
            origin=first,
            destination=last,
            weather=WeatherRef.of(forecast),
            charts=[FileRef(name=c.file.name, digest=c.file.version) for c in self.charts.held],
            countries=self.countries,
        )

    def record(self) -> dict[str, Any]:
        """A result's `inputs`: what the request came to, for a reader."""
        return {
            "from": self.places[0].given,
            "to": self.places[-1].given,
            "places": [place.record() for place in self.places],
            "countries": self.countries,
            **record_options(self.options, self.charts, self.ship.draught_m is not None),
            "via": [place.given for place in self.via],
            "depart": self.depart,
            "arrive_by": self.arrive_by,
            "minimise": self.minimise,
            "ship": self.ship.model_dump(mode="json", exclude_none=True),
        }


_UNCHANGED = (
    *("depart", "minimise", "arrive_by", "depart_by", "trade_off", "free_since", "burnt_t"),
    *("under_way", "earlier_tce"),
)


def resolve(request: Request, files: NamedFiles | None = None) -> tuple[ResolvedRequest, Forecast]:
    """Open all that a request names. It needs no shoreline, so bad input is refused quickly."""
    files = files or NamedFiles()
    options, charts = open_options(request, files), files.charts(request.charts)
    given, places = (request.origin, *request.via, request.destination), []
    for place, label in zip(given, _labels(given), strict=True):
        with about(label.split()[0]):
            places.append(find_place(place, label, options.ports, charts.files("ports")))
    with about("calls"):
        if len(request.calls) > MOST_CALLS:
            raise too_large(f"there are {len(request.calls)} calls. Give at most {MOST_CALLS}.")
        calls = [
            find_place(c.place, "call", options.ports, charts.files("ports")) for c in request.calls
        ]
    with about("ship"):
        ship = files.ship(request.ship)
    resolved = ResolvedRequest(
        **{name: getattr(request, name) for name in _UNCHANGED},
        places=tuple(places),
        calls=tuple(calls),
        ship=ship,
        options=options,
        charts=charts,
        search=search_of(request.search, request.preset, request.seed),
        known_countries=request.countries,
    )
    with about("weather"):
        forecast = files.forecast(request.weather)
    with about("climate"):
        return resolved, with_climate(forecast, options.climate)


def _labels(places: Sized) -> list[str]:
    """What messages call the places of a voyage."""
    return ["from", *(f"via {i}" for i in range(1, len(places) - 1)), "to"]


def reach_of(ship: Ship, free_since: tuple[float, float, float]) -> Reach:
    return Reach(*free_since, ship.best_kn, min(ship.limits.seas_m), ship.limits.wind_speed_ms)


def _within_speed(way: Way, ship: Ship) -> Way:
    """A canal may hold a ship under her table's speeds. A strait's limit keeps within them."""
    fastest_kn = ship.speed_range_kn[1]

    def held(mark: Mark) -> Mark:
        if mark.speed_kn is None:
            return mark
        slowest_kn = 0.0 if mark.leg == "canal" else ship.slowest_kn
        return replace(mark, speed_kn=min(max(mark.speed_kn, slowest_kn), fastest_kn))

    return replace(way, marks=tuple(map(held, way.marks)))
