"""Cheap searches whose plans fill a trip's table, and the search that settles it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from islands.goal import Goal
from islands.tidy import MOST_PRICE, is_within, tidied
from keel.arrays import Floats
from navigation.sailing import kernel
from navigation.sailing.kernel import Sea
from navigation.sailing.pacing import paced
from navigation.sailing.sailed import SailedPlan, fine_stepping, sail_plans
from navigation.ships.ship import Limits, Ship
from navigation.way import Plan, Way
from orchestration.baselines import sail_baselines
from orchestration.caution import Caution
from orchestration.fleet.fuel_table import Sheet, sail_sheet
from orchestration.jobs import Searcher
from orchestration.problems import Voyage, boxes_along, problem_in
from orchestration.voyage import Outcome
from weather.forecast import Forecast
from weather.model.region import Region

CALM = Forecast(("calm",))
BLIND_MARGIN = 0.15
TRIAL_ISLANDS, TRIAL_GENERATIONS = 2, 14
#: The best route grazes the limits and is safe at no other time. Trials keep this far within them.
_WARY = 0.93
_WIDE_SHARES, _CLOSE_SHARES, _SOONER_SHARE = (0.91, 1.08, 1.17, 1.3), (0.96, 1.04), 0.1
_REACH_H, _NEAR_H, _FAR_STEP_H, _NEAR_STEP_H = 360.0, 24.0, 6.0, 2.0


def with_margin(ship: Ship, margin: float) -> Ship:
    """With none, she keeps any of her own."""
    return ship.with_margin(margin) if margin else ship


def sea_along(
    ways: Sequence[Way], voyage: Voyage, forecast: Forecast, first_h: float, last_h: float
) -> Sea:
    """The weather and zones on these ways, for any departure from `first_h` to `last_h`."""
    boxes = np.vstack([boxes_along(way) for way in ways]) + np.array([-0.1, 0.1, -0.1, 0.1])
    hours = 3 * max(way.distance_nm for way in ways) / voyage.ship.slowest_kn + 150
    region = Region(boxes, first_h, last_h + hours, voyage.reach, sparse=True)
    exact = replace(voyage.caution, most_chance=math.inf)
    return problem_in(replace(voyage, in_port=False, caution=exact), forecast, region).sea


def conditions(voyage: Voyage, forecast: Forecast, margin: float | None) -> tuple[Forecast, float]:
    """The weather for a trip and its sea margin, which is `margin` if that is given.

    One that departs after the forecast's end follows the rule of any voyage that outlasts it. Only
    if it also leaves the forecast's area, with no storm on the way, is it sailed in the climate
    alone, or failing that in a calm.
    """
    way, ship, depart_h = voyage.ways[0], voyage.ship, voyage.depart_h
    if depart_h <= forecast.last_h:
        return forecast, 0.0 if forecast.pins else margin or 0.0
    for weather in (forecast, *[replace(CALM, climate=forecast.climate)] * bool(forecast.climate)):
        sea = sea_along([way], voyage, weather, depart_h, depart_h)
        stepping = fine_stepping(sea.window, way.legs_nm)
        end = sail_plans(sea, [way.at_speed(ship.fastest_kn)], stepping)[0, -1]
        if end[kernel.BLIND_H] == 0 or (weather is forecast and end[kernel.RISK_H] > 0):
            return weather, margin or 0.0
    return CALM, BLIND_MARGIN if margin is None else margin


def steady_sheets(voyage: Voyage, forecast: Forecast, margin: float | None) -> tuple[Sheet, ...]:
    """The shortest way, and any longer one that saves a toll or a zone, in steady weather."""
    voyage = replace(voyage, caution=Caution())
    forecast, margin = conditions(voyage, forecast, margin)
    ship, ways, goal = with_margin(voyage.ship, margin), voyage.ways, voyage.goal
    speeds_kn = ship.speed_range_kn
    asked = replace(voyage, ship=ship), forecast, voyage.depart_h, voyage.depart_h
    zoned = len(sea_along(ways[:1], voyage, CALM, *asked[2:]).zones.table)
    worthwhile = [ways[0], *(w for w in ways[1:] if zoned or goal.toll(w) < goal.toll(ways[0]))]
    sea = sea_along(worthwhile, *asked)
    plans = (way.at_speed(math.sqrt(math.prod(speeds_kn))) for way in worthwhile)
    return tuple(sail_sheet(sea, plan, np.array([sea.depart_h]), speeds_kn, goal) for plan in plans)


def trial_sheets(
    voyage: Voyage, forecast: Forecast, plan: Searcher, departs_h: tuple[float, float], first: bool
) -> tuple[Sheet, ...]:
    """Search at the voyage's times, and at others if the limits bind. Then sail each plan anew.

    `departs_h` spans the departures that could be wanted. The `first` trial adds the shortest way.
    """
    ship, goal = voyage.ship, voyage.goal
    search = replace(voyage.search, islands=TRIAL_ISLANDS, generations=TRIAL_GENERATIONS)
    limits = Limits(**{name: max(_WARY * limit, 0.1) for name, limit in ship.limits if limit})
    wary = replace(voyage, ship=ship.model_copy(update={"limits": limits}), search=search)
    outcome = plan(wary, forecast)
    found, best = [(wary, outcome.sailed)], outcome.sailed
    if not outcome.baselines["shortest"].safe or best.log[:, kernel.LOAD].max() > 0.97:
        others = [*_neighbours(wary, max(goal.deadline_h, best.duration_h), departs_h[0], first)]
        if not outcome.problem.rank(best).feasible:
            short = replace(voyage.search, generations=TRIAL_GENERATIONS)
            others.append(replace(voyage, starts=(*voyage.starts, best.plan), search=short))
        found += [(other, plan(other, forecast).sailed) for other in others]
    speeds_kn = ship.speed_range_kn
    plans = [
        _from_the_quay(sailed, asked, forecast.last_h)
        for asked, sailed in found
        if not (sailed.on_land | sailed.barred).any()
    ]
    if first or not plans:
        plans.append((voyage.ways[0].at_speed(math.sqrt(math.prod(speeds_kn))), ()))
    first_h = max(departs_h[0], voyage.depart_h - _REACH_H)
    last_h = min(max(departs_h[1], voyage.depart_h), voyage.depart_h + _REACH_H, forecast.last_h)
    rows_h = _rows_h(min(first_h, voyage.depart_h), voyage.depart_h, last_h)
    sea = sea_along([plan.way for plan, _ in plans], voyage, forecast, rows_h[0], rows_h[-1])
    sea = sea._replace(in_port=voyage.in_port)
    return tuple(
        replace(
            sail_sheet(sea, plan, np.union1d(rows_h, times[:1]), speeds_kn, goal), found_for=times
        )
        for plan, times in plans
    )


def settle(voyage: Voyage, forecast: Forecast, plan: Searcher, known: Plan) -> Outcome:
    """A full search that starts from the plan the times were chosen for, and does no worse."""
    ship, deadline_h = voyage.ship, voyage.goal.deadline_h
    sea = sea_along([known.way], voyage, forecast, voyage.depart_h, voyage.depart_h)
    timely = paced(sea, known, ship.speed_range_kn, deadline_h)
    outcome = plan(replace(voyage, starts=(timely, *voyage.starts)), forecast)
    problem = outcome.problem
    fallback = min((problem.marked(problem.sail(p)) for p in (timely, known)), key=problem.rank)
    if is_within(problem.rank(outcome.sailed), problem.rank(fallback), MOST_PRICE):
        return outcome
    fallback = min(outcome.sailed, tidied(problem, fallback), key=problem.rank)
    baselines = sail_baselines(problem, voyage.ways[0], fallback)
    return replace(outcome, sailed=fallback, baselines=baselines)


def _neighbours(voyage: Voyage, hours: float, first_h: float, wide: bool) -> Iterator[Voyage]:
    """The same voyage with more time and less, since a storm makes each time want its own plan."""
    for share in _WIDE_SHARES if wide else _CLOSE_SHARES:
        yield replace(voyage, goal=replace(voyage.goal, deadline_h=share * hours))
    sooner_h = min(round(_SOONER_SHARE * hours), math.floor(voyage.depart_h - first_h))
    if sooner_h > 0:
        goal = replace(voyage.goal, deadline_h=hours + sooner_h)
        yield replace(voyage, depart_h=voyage.depart_h - sooner_h, goal=goal)
    if wide:
        yield replace(voyage, goal=Goal(per_hour=1.0))


def _from_the_quay(
    sailed: SailedPlan, voyage: Voyage, end_h: float
) -> tuple[Plan, tuple[float, ...]]:
    """Its plan and times, with any wait in port turned into a later departure."""
    plan, depart_h = sailed.plan, voyage.depart_h
    arrival_h = depart_h + sailed.duration_h
    idle_h = float(plan.wait_h[0]) - plan.way.marks[0].wait_h
    later_h = math.ceil((depart_h + idle_h) * 60) / 60
    if not (voyage.in_port and idle_h > 0 and later_h <= end_h):
        return plan, (depart_h, arrival_h)
    waits_h = np.append(plan.way.marks[0].wait_h, plan.wait_h[1:])
    return replace(plan, wait_h=waits_h), (later_h, arrival_h + 1 / 60)


def _rows_h(first_h: float, depart_h: float, last_h: float) -> Floats:
    near_h = np.arange(-_NEAR_H, _NEAR_H + 1, _NEAR_STEP_H)
    far_h = np.arange(-_REACH_H, _REACH_H + 1, _FAR_STEP_H)
    return np.unique(np.clip(depart_h + np.append(near_h, far_h), first_h, last_h))
