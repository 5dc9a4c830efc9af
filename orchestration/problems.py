"""Builds a `Problem`: a voyage, with the weather, zones and hazards of the region it may use."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from islands.corridor import Corridor
from islands.goal import Goal
from islands.problem import Problem
from islands.reshaping import Reshaping, reshaped
from islands.strategy import Search
from islands.survey import paced_reference
from keel.arrays import Floats
from keel.errors import InputError
from keel.times import show_time
from navigation.chart.rules.zones import Zone, zones_within
from navigation.chart.waters import Chart
from navigation.geodesy import Position, along_legs
from navigation.sailing.sailed import cell_nm
from navigation.sailing.sea_state import sample_weather
from navigation.ships.ship import Ship
from navigation.way import Plan, Way
from orchestration.baselines import direct_ways
from orchestration.caution import Caution
from orchestration.presets import METHODS
from weather.forecast import Forecast
from weather.model.afterwards import Reach
from weather.model.fields import ICE
from weather.model.region import Region
from weather.model.window import Window

LONGEST_WAIT_H = 120.0
_CYCLONE_NM = 60.0  # the detail of a cyclone's area, as if it were a cell of weather


@dataclass(frozen=True, eq=False)
class Voyage:
    """A request whose places have become ways by sea."""

    ways: tuple[Way, ...]  # the shortest first, then those that pass land on another side
    chart: Chart
    ship: Ship
    depart_h: float
    goal: Goal
    search: Search = field(default_factory=Search)
    starts: tuple[Plan, ...] = ()
    in_port: bool = False  # so a wait before she sails is sheltered
    reach: Reach | None = None  # the same for every departure that is tried
    zones: tuple[Zone, ...] = ()
    caution: Caution = field(default_factory=Caution)
    is_brief: bool = False  # its search ends with its survey if that route is well within limits


def problem_in(
    voyage: Voyage, forecast: Forecast, region: Region, members_in: Floats | None = None
) -> Problem:
    """The voyage with all that she may meet in a region. Every `Problem` is built here.

    It can sail any plan. A search needs corridors too, which `build_problem` adds. Members take
    much memory, so they may be cut for smaller boxes, `members_in`.
    """
    caution = voyage.caution
    for_members = region if members_in is None else replace(region, boxes=members_in)
    return Problem(
        ship=voyage.ship,
        window=caution.window(forecast, region),
        depart_h=region.start_h,
        chart=voyage.chart,
        goal=voyage.goal,
        search=voyage.search,
        starts=voyage.starts,
        in_port=voyage.in_port,
        zones=zones_within(voyage.zones, region.boxes, region.start_h, region.end_h),
        hazards=caution.hazards(region),
        ensemble=caution.ensemble(forecast, for_members),
        length_nm=voyage.ways[0].distance_nm,
    )


def build_problem(voyage: Voyage, forecast: Forecast) -> Problem:
    """For a search: check that the forecast covers the voyage, and lay out its corridors."""
    method, shortest = METHODS[voyage.search.preset], voyage.ways[0]
    require_ends(forecast, shortest)
    region = _region(voyage, method.corridors(voyage.ways, voyage.chart, math.inf))
    problem = problem_in(voyage, forecast, region)
    _require_values(problem.window, shortest, voyage.depart_h)
    detail_nm = min(cell_nm(problem.window), _CYCLONE_NM if voyage.caution.cyclones else math.inf)
    corridors = method.corridors(voyage.ways, voyage.chart, detail_nm)
    wait_h = _longest_wait_h(voyage, forecast, problem.zones) if method.waits else 0.0
    return _likeliest_first(replace(problem, corridors=corridors, longest_wait_h=wait_h))


def reshape(voyage: Voyage, forecast: Forecast, problem: Problem, change: Reshaping) -> Problem:
    """The problem with changed corridors, and with its weather cut again to cover them."""
    problem = reshaped(problem, change)
    return replace(
        problem_in(voyage, forecast, _region(voyage, problem.corridors)),
        corridors=problem.corridors,
        longest_wait_h=problem.longest_wait_h,
        starts=problem.starts,
        relaid=problem.relaid,
    )


def _likeliest_first(problem: Problem) -> Problem:
    """Most islands search the first corridor. Among zones, the shortest may well not be best."""
    if len(problem.corridors) == 1 or not problem.goal.heeded(problem.zones):
        return problem

    def prospect(number: int) -> tuple[bool, float]:
        way, paced = problem.corridors[number].way, paced_reference(problem, number)
        is_shut = any(zone.closed for zone in problem.zones) and bool(
            problem.sail(way.at_speed(problem.steady_kn)).in_closed_zone.any()
        )
        return is_shut, paced.cost + problem.goal.toll(way)

    order = sorted(range(len(problem.corridors)), key=prospect)
    return replace(problem, corridors=tuple(problem.corridors[number] for number in order))


def require_ends(forecast: Forecast, way: Way) -> None:
    for mark in (way.marks[0], way.marks[-1]):
        forecast.require_place(mark.lat, mark.lon, mark.name or f"{Position(mark.lat, mark.lon)}")


def _require_values(window: Window, way: Way, depart_h: float) -> None:
    values = sample_weather(window, np.array(depart_h), way.lat[:1], way.lon[:1])
    for name, value in values.items():
        if np.isnan(value[0]) and name not in ("wave_period", *ICE):
            raise InputError(
                f"the forecast has no {name} at {Position(way.lat[0], way.lon[0])} on "
                f"{show_time(depart_h)}, nor near it. Use a forecast that covers that sea.",
                "weather",
                "outside_forecast",
            )


def _longest_wait_h(voyage: Voyage, forecast: Forecast, zones: Sequence[Zone]) -> float:
    """No longer than the forecast has left, since no storm passes after that."""
    if any(c.first_h + len(c.area) > voyage.depart_h for c in voyage.caution.cyclones):
        return min(voyage.goal.deadline_h, LONGEST_WAIT_H)
    if all(layer.is_steady or layer.is_ice for layer in forecast.layers):
        opens = any(zone.closed and zone.periods[0][1] < math.inf for zone in zones)
        return min(voyage.goal.deadline_h, LONGEST_WAIT_H) if opens else 0.0
    return max(min(forecast.last_h - voyage.depart_h, voyage.goal.deadline_h, LONGEST_WAIT_H), 0.0)


def _region(voyage: Voyage, corridors: Sequence[Corridor]) -> Region:
    lines = direct_ways(voyage.ways[0]).values()
    boxes = np.vstack([*(c.boxes() for c in corridors), *map(boxes_along, lines)])
    margin = 0.02 * (boxes[:, 1] - boxes[:, 0] + boxes[:, 3] - boxes[:, 2]) + 1e-3
    longest_nm = max(way.distance_nm for way in voyage.ways)
    waits_h = max(sum(mark.wait_h for mark in way.marks) for way in voyage.ways)
    # Time enough for a long detour at the slowest setting, with half of that lost to weather.
    hours = 3 * longest_nm / voyage.ship.slowest_kn + waits_h + LONGEST_WAIT_H
    boxes += margin[:, None] * [-1, 1, -1, 1]
    return Region(boxes, voyage.depart_h, voyage.depart_h + hours, voyage.reach, sparse=True)


def boxes_along(way: Way) -> Floats:
    """Small boxes, as (south, north, west, east), that cover a way."""
    ends = (np.sort([v[:-1], v[1:]], axis=0) for v in along_legs(way.lat, way.lon, 120))
    return np.vstack(list(ends)).T
