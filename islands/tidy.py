"""Simplifies the winning plan for the bridge: few waypoints, and a few round engine settings."""

from dataclasses import replace

import numpy as np

from islands.goal import Rank
from islands.problem import Problem
from keel.arrays import Floats
from navigation.chart.waters import TOUCHING_NM, is_navigable
from navigation.geodesy import scale_nm, to_mercator
from navigation.sailing.kernel import COMPLIANT_T, FUEL_T, LOAD
from navigation.sailing.pacing import paced
from navigation.sailing.ringing import rung, rung_to_time
from navigation.sailing.sailed import SailedPlan
from navigation.sailing.zone_marks import is_boundary, legs_near
from navigation.way import Plan

#: The share of the cost that tidiness may take, and more for each change of setting that it saves.
PRICE, _PER_CHANGE, MOST_PRICE = 1e-4, 5e-5, 5e-4
#: Tried in turn: the share of the distance that one dropped waypoint may be worth, and the spread
#: of settings that become one.
_LEVELS = ((1e-5, 1.0), (1e-5, 0.5), (3e-6, 0.3), (1e-6, 0.15), (1e-7, 0.05), (1e-9, 0.0))
_NEAR_LIMIT = 0.97
_LEAST_WAIT_H = 0.1
_NEAR_ZONE_NM = 2.0


def tidied(problem: Problem, sailed: SailedPlan) -> SailedPlan:
    """The simplest form of a plan that is as safe, as timely and almost as cheap."""
    sailed = problem.marked(sailed)
    heeded = problem.goal.heeded(problem.zones)
    forms = [sailed, problem.sail(_changing_at_boundaries(sailed))] if heeded else [sailed]
    sailed = min(sailed, *(_on_time(problem, form) for form in forms), key=problem.rank)
    rank, settings_kn = problem.rank(sailed), problem.ship.settings_kn
    for leans, (share, spread_kn) in (
        *(((0, 1, -1), level) for level in _LEVELS),
        *(((None,), level) for level in _LEVELS[3:]),
    ):
        steady = _steadied(problem, sailed, spread_kn)
        for lean in leans:  # rounding changes her times, so all up or all down may be safer
            plan = steady if lean is None else rung(steady, settings_kn, lean)
            plan = _thinned(problem, sailed, plan, share)
            plain = problem.marked(_on_time(problem, problem.sail(plan), lean is not None))
            saved, own = _changes(sailed.plan) - _changes(plain.plan), problem.rank(plain)
            price = min(PRICE + _PER_CHANGE * max(saved, 0), MOST_PRICE) + _rounding(problem, plain)
            if is_within(own, rank, price):
                return plain
            if is_within(own._replace(cost=0.0), rank, price):
                break  # it is only too dear
    return problem.marked(sailed)


def is_within(rank: Rank, other: Rank, share: float) -> bool:
    """Whether it is as safe and as timely as `other`, and dearer by no more than this share."""
    allowed = other._replace(too_risky=other.too_risky * (1 + share), cost=other.cost * (1 + share))
    if not other.feasible:
        allowed = allowed._replace(exposure=other.exposure * 1.01, late_h=other.late_h * 1.001)
    return all(mine <= most for mine, most in zip(rank, allowed, strict=True))


def _changes(plan: Plan) -> int:
    return int(np.count_nonzero(np.diff(plan.calm_speed_kn[plan.way.free_legs])))


def _rounding(problem: Problem, sailed: SailedPlan) -> float:
    """The share of the cost that rounding to whole settings must lose, by the cube law."""
    step = np.diff(problem.ship.settings_kn).max(initial=0) / sailed.plan.calm_speed_kn.mean()
    return float(min(step**2, MOST_PRICE))


def _changing_at_boundaries(sailed: SailedPlan) -> Plan:
    """Give each part of a leg that a zone's boundary cut the speed that suits its fuel.

    That is the speed of the nearest whole leg that burns the same fuel.
    """
    plan, free = sailed.plan, sailed.plan.way.free_legs
    ends = np.array(list(map(is_boundary, plan.way.marks)))
    cut, speeds = ends[:-1] | ends[1:], plan.calm_speed_kn.copy()
    compliant = sailed.by_leg(COMPLIANT_T) > 0.5 * sailed.by_leg(FUEL_T)
    for leg in np.flatnonzero(cut & free):
        if len(alike := np.flatnonzero(free & ~cut & (compliant == compliant[leg]))):
            speeds[leg] = speeds[alike[abs(alike - leg).argmin()]]
    return replace(plan, calm_speed_kn=speeds)


def _on_time(problem: Problem, sailed: SailedPlan, is_rung: bool = False) -> SailedPlan:
    """The plan as it is or paced to the deadline, whichever ranks better."""
    plan, deadline_h = sailed.plan, problem.weights.deadline_h
    if abs(sailed.duration_h / deadline_h - 1) > 0.02:
        return sailed
    if is_rung:
        timely = rung_to_time(problem.sea, plan, problem.ship.settings_kn, deadline_h, sailed.hours)
    else:
        timely = paced(problem.sea, plan, problem.speed_range_kn, deadline_h)
    return sailed if timely is plan else min(sailed, problem.sail(timely), key=problem.rank)


def _steadied(problem: Problem, sailed: SailedPlan, spread_kn: float) -> Plan:
    """Give each run of like settings the one setting that takes the same time."""
    plan, legs_nm = sailed.plan, sailed.plan.way.legs_nm + 1e-9
    marks, speeds = plan.way.marks, plan.calm_speed_kn.copy()
    start = 0
    for stop in range(1, len(speeds) + 1):
        run = slice(start, stop)
        fixed = marks[start].speed_kn is not None
        goes_on = stop < len(speeds) and not fixed and marks[stop].speed_kn is None
        if goes_on and np.ptp(plan.calm_speed_kn[start : stop + 1]) <= spread_kn:
            continue
        if not fixed:
            mean = legs_nm[run].sum() / (legs_nm[run] / speeds[run]).sum()
            speeds[run] = _snapped(round(mean, 3), problem.speed_range_kn, min(spread_kn / 4, 0.05))
        start = stop
    fixed_h = np.array([mark.wait_h for mark in marks[:-1]])
    brief = (plan.wait_h - fixed_h < _LEAST_WAIT_H) & (spread_kn > 0.05)
    return replace(plan, calm_speed_kn=speeds, wait_h=np.where(brief, fixed_h, plan.wait_h))


def _snapped(speed_kn: float, speed_range_kn: tuple[float, float], within_kn: float) -> float:
    slowest, fastest = speed_range_kn
    if speed_kn > fastest - within_kn:
        return fastest
    return slowest if speed_kn < slowest + within_kn else speed_kn


def _thinned(problem: Problem, sailed: SailedPlan, plan: Plan, share: float) -> Plan:
    """Drop the waypoints that matter least, while the legs that replace them keep clear."""
    way, waters = plan.way, problem.chart.waters
    x, y = to_mercator(way.lat, way.lon)
    scale, wanted_nm = scale_nm(way.lat), problem.chart.clearance_nm
    room_nm = problem.chart.leg_clearances_nm(way.lat, way.lon, wanted_nm)
    extra_nm = problem.chart.weigh(way.lat, way.lon).extra_nm
    plain = way.open_legs & (room_nm > 0.9 * wanted_nm)
    if share > 1e-8:
        plain &= abs(sailed.by_leg(LOAD) - 1) > 1 - _NEAR_LIMIT
    # A straighter leg could cut the corner of a zone that she is going round.
    plain &= ~legs_near(problem.goal.heeded(problem.zones), way, _NEAR_ZONE_NM)
    loose = {
        i
        for i in range(1, len(x) - 1)
        if plain[i - 1] and plain[i] and not way.marks[i].pinned and plan.wait_h[i] == 0
        if plan.calm_speed_kn[i - 1] == plan.calm_speed_kn[i]
    }
    kept, most_nm = list(range(len(x))), share * way.distance_nm
    while loose:
        worth = _worth_nm(x[kept], y[kept], scale[kept])
        worth[[i not in loose for i in kept[1:-1]]] = np.inf
        place = int(worth.argmin()) + 1
        if worth[place - 1] > most_nm:
            break
        a, b = kept[place - 1], kept[place + 1]
        loose.remove(kept[place])
        needed_nm = max(0.97 * float(room_nm[a:b].min()), TOUCHING_NM)
        if is_navigable(waters, x[a], y[a], x[b], y[b], needed_nm, extra_nm[a:b].sum() + 0.02):
            del kept[place]
    return Plan(way.keeping(kept), plan.calm_speed_kn[kept[:-1]], plan.wait_h[kept[:-1]])


def _worth_nm(x: Floats, y: Floats, scale: Floats) -> Floats:
    """About how much distance each inner waypoint's turn stands for."""
    dx, dy = np.diff(x), np.diff(y)
    legs = np.hypot(dx, dy)
    turn = np.arctan2(dx[:-1] * dy[1:] - dy[:-1] * dx[1:], dx[:-1] * dx[1:] + dy[:-1] * dy[1:])
    shorter = legs[:-1] * legs[1:] / np.maximum(legs[:-1] + legs[1:], 1e-15)
    return np.asarray(0.5 * turn**2 * shorter * scale[1:-1])
