"""The sailing kernel: the one place where routes are sailed, 16 in step.

A leg is integrated by the midpoint rule in equal steps of the Mercator plane. A lane's result
depends on nothing in the other lanes.
"""

import math
from typing import NamedTuple

import numpy as np

from keel.arrays import Floats, Indices
from navigation.compiled import compiled, inlined, lean
from navigation.dangerous_seas import danger_loads
from navigation.geodesy import KNOT_MS, latitude, scale_nm
from navigation.hull import Hull
from navigation.lanes import (
    LANES,
    Lanes,
    Mask,
    any_of,
    floor,
    gather,
    larger,
    load,
    smaller,
    spread,
    sqrt,
    store,
    where,
)
from navigation.sea_state import SeaState, sea_state
from navigation.speed_loss import Encounter, water_speed_kn
from weather.window import Window

# A log is [waypoint, entry, lane]. The first entries are totals on reaching the waypoint:
HOURS, FUEL_T, DISTANCE_NM = 0, 1, 2
EXPOSURE = 3  # hours above the leg's ceiling, weighted by how far above: a graded violation
RISK_H = 4  # hours in a warning area
BLIND_H = 5  # hours with no forecast
PACE = 6  # ground speed over calm-water speed in the last step
# The rest are the highest values on the leg that ends there. A load is weather over its limit.
LOAD, WAVE_M, WIND_MS = 7, 8, 9
DANGER = 10  # the load of each of `DANGERS`, in a fine sailing only
ENTRIES = 14

_LEAST_GROUND_KN = 0.05
_IMPASSABLE = 2.0  # the load where there is no forecast, or a current that cannot be stemmed
_MOST_BETWEEN = 0.02  # a larger jump in load between two fine steps is a jump in the data
_MOST_TREND = 0.1
_TABLE_Y, _TABLE_STEPS = 3.2, 16384
_LATITUDES = latitude(np.linspace(-_TABLE_Y, _TABLE_Y, _TABLE_STEPS + 1))
_SCALES_NM = scale_nm(_LATITUDES)


class Sea(NamedTuple):
    """A ship in her weather."""

    hull: Hull
    window: Window
    depart_h: float  # since 1970
    in_port: bool  # a wait before the first leg is sheltered


class Routes(NamedTuple):
    """Sixteen routes with the same number of legs, as [waypoint, lane]."""

    x: Floats
    y: Floats
    calm_kn: Floats  # of the leg that starts there
    wait_h: Floats  # before that leg


class Stepping(NamedTuple):
    """How closely to sail each leg."""

    steps: Indices
    ceiling: Floats  # the load above which exposure counts
    fine: bool  # allow for peaks between steps, and log dangerous seas


@lean
def sail(sea: Sea, routes: Routes, stepping: Stepping, log: Floats, first_leg: int) -> None:
    """Fill `log` from the end of `first_leg` on. It must already hold that leg's start."""
    if first_leg == 0:
        for entry in range(ENTRIES):
            store(log, entry, spread(1.0 if entry == PACE else 0.0))
    for leg in range(first_leg, len(stepping.steps)):
        here, there = leg * ENTRIES, (leg + 1) * ENTRIES
        for entry in range(ENTRIES):
            store(log, there + entry, load(log, here + entry) if entry < LOAD else spread(0.0))
        if any_of(load(routes.wait_h, leg) > 0):
            _wait(sea, routes, stepping, log, leg)
        _sail_leg(sea, routes, stepping, log, leg)
    # No step's middle falls on the destination, where a storm may be what sets the arrival.
    legs = len(stepping.steps)
    arrival_h, moment_h = load(log, legs * ENTRIES + HOURS), spread(0.001 if stepping.fine else 0.5)
    _meet(sea, routes, stepping, log, legs - 1, legs, arrival_h, moment_h)


@compiled
def sail_population(sea: Sea, routes: Routes, stepping: Stepping) -> Floats:
    """Sail routes given as [group, waypoint, lane]; the logs are [group, waypoint, entry, lane]."""
    groups, waypoints = routes.x.shape[:2]
    logs = np.empty((groups, waypoints, ENTRIES, LANES))
    for i in range(groups):
        group = Routes(routes.x[i], routes.y[i], routes.calm_kn[i], routes.wait_h[i])
        sail(sea, group, stepping, logs[i], 0)
    return logs


@inlined
def _sail_leg(sea: Sea, routes: Routes, stepping: Stepping, log: Floats, leg: int) -> None:
    hull, there, steps = sea.hull, (leg + 1) * ENTRIES, stepping.steps[leg]
    x, y, calm_kn = load(routes.x, leg), load(routes.y, leg), load(routes.calm_kn, leg)
    dx, dy = load(routes.x, leg + 1) - x, load(routes.y, leg + 1) - y
    length = sqrt(dx * dx + dy * dy)
    inverse = 1 / larger(length, 1e-15)
    east, north = dx * inverse, dy * inverse
    share = 1 / steps
    hours = set_out_h = load(log, there + HOURS)
    hours_per_nm = 1 / (load(log, there + PACE) * calm_kn)
    ground_kn = distance_nm = before = spread(0.0)
    for step in range(steps):
        along = (step + 0.5) * share
        lat, scale = _parallel(y + dy * along)
        step_nm = length * share * scale
        midway_h = sea.depart_h + hours + 0.5 * step_nm * hours_per_nm
        state = sea_state(sea.window, midway_h, lat, (x + dx * along) * (180 / math.pi))
        state, known = _known(hull, state)
        met = _encounter(state, east, north)
        water_kn = water_speed_kn(hull, calm_kn, met)
        ground_kn, stemmed = _over_ground(water_kn, state, east, north)
        hours_per_nm = 1 / ground_kn
        step_h = step_nm * hours_per_nm
        hours += step_h
        distance_nm += step_nm
        now = _load(hull, met)
        if stepping.fine or hull.avoids_dangers:
            now = larger(now, _log_dangers(hull, log, there, water_kn, met, state.wave_period_s))
        now = peak = where(stemmed, now, _IMPASSABLE)
        if stepping.fine and step > 0:
            # The weather is linear within a cell, so it rises between two samples by no more
            # than half of what it changes over a step on one side or the other.
            peak = larger(now, before) + smaller(0.5 * abs(now - before), _MOST_BETWEEN)
        elif step > 0:
            # A search would hide its worst weather at the waypoints, so the trend is carried there.
            trend = smaller(larger(0.5 * (now - before), -_MOST_TREND), _MOST_TREND)
            peak = larger(peak, before - trend) if step == 1 else peak
            peak = larger(peak, now + trend) if step == steps - 1 else peak
        before = now
        _log_step(log, there, stepping.ceiling[leg], step_h, peak, known, met)
    store(log, there + HOURS, hours)
    store(log, there + PACE, ground_kn / calm_kn)
    _add(log, there + DISTANCE_NM, distance_nm)
    _add(log, there + FUEL_T, (hours - set_out_h) * fuel_rate(hull, calm_kn))


@lean
def _wait(sea: Sea, routes: Routes, stepping: Stepping, log: Floats, leg: int) -> None:
    """Lie at a waypoint, burning nothing and meeting whatever weather comes."""
    there, wait_h = (leg + 1) * ENTRIES, load(routes.wait_h, leg)
    arrived_h = load(log, there + HOURS)
    _add(log, there + HOURS, wait_h)
    if leg == 0 and sea.in_port:
        return
    interval_h, waited_h = 0.05 if stepping.fine else 1.5, 0.0
    while any_of(wait_h > waited_h):
        step_h = larger(smaller(wait_h - waited_h, interval_h), 0.0)
        _meet(sea, routes, stepping, log, leg, leg, arrived_h + waited_h + 0.5 * step_h, step_h)
        waited_h += interval_h


@inlined
def _meet(
    sea: Sea,
    routes: Routes,
    stepping: Stepping,
    log: Floats,
    leg: int,
    waypoint: int,
    hours: Lanes,
    for_h: Lanes,
) -> None:
    """Log against `leg` the weather at one of its ends, in the lanes where `for_h` is not zero."""
    lat, lon = _parallel(load(routes.y, waypoint))[0], load(routes.x, waypoint) * (180 / math.pi)
    state, known = _known(sea.hull, sea_state(sea.window, sea.depart_h + hours, lat, lon))
    met, here, there = _encounter(state, spread(0.0), spread(1.0)), for_h > 0, (leg + 1) * ENTRIES
    wave_m, wind_ms = where(here, met.wave_m, 0.0), where(here, met.wind_ms, 0.0)
    met = Encounter(wave_m, met.wave_cosine, wind_ms, met.head_wind_ms)
    peak = _load(sea.hull, met)
    if waypoint == leg:  # she lies stopped, when her heading has no bearing on dangerous seas
        peak = larger(peak, _log_dangers(sea.hull, log, there, spread(0.0), met, state[3]))
        peak *= 1.002 if stepping.fine else 1.0  # for what may come between two samples
    _log_step(log, there, stepping.ceiling[leg], for_h, peak, known | ~here, met)


@inlined
def _parallel(y: Lanes) -> tuple[Lanes, Lanes]:
    """Latitude and `scale_nm` at a Mercator y, from tables good to a few centimetres."""
    place = (y + _TABLE_Y) * (_TABLE_STEPS / (2 * _TABLE_Y))
    return _between(_LATITUDES, place), _between(_SCALES_NM, place)


@inlined
def fuel_rate(hull: Hull, calm_kn: Lanes) -> Lanes:
    return _between(hull.fuel_rates, calm_kn * hull.rates_per_kn)


@inlined
def _between(table: Floats, place: Lanes) -> Lanes:
    index = floor(smaller(larger(place, 0.0), len(table) - 2))
    low = gather(table, index)
    return low + (gather(table[1:], index) - low) * (place - index)


@inlined
def _known(hull: Hull, s: SeaState) -> tuple[SeaState, Mask]:
    """Where the forecast is whole. Elsewhere the ship sails on in a calm, and is marked blind."""
    total = s[0] + s[1] + s[2] + s[4] + s[5] + s[6] + s[7]
    known = abs(total + s[3] if hull.avoids_dangers else total) < math.inf
    period_s = larger(s.wave_period_s, 0.0)
    if not any_of(~known):
        return SeaState(s[0], s[1], s[2], period_s, s[4], s[5], s[6], s[7]), known
    waves = where(known, s[0], 0.0), where(known, s[1], 0.0), where(known, s[2], 0.0)
    wind = where(known, s[4], 0.0), where(known, s[5], 0.0)
    current = where(known, s[6], 0.0), where(known, s[7], 0.0)
    return SeaState(*waves, period_s, *wind, *current), known


@inlined
def _encounter(state: SeaState, east: Lanes, north: Lanes) -> Encounter:
    # The speck makes waves with no stated direction come from 0 degrees.
    from_east, from_north = state.wave_from_east, state.wave_from_north + 1e-30
    size = sqrt(from_east * from_east + from_north * from_north)
    wind_east, wind_north = state.wind_east_ms, state.wind_north_ms
    return Encounter(
        state.wave_m,
        (from_east * east + from_north * north) / size,
        sqrt(wind_east * wind_east + wind_north * wind_north),
        -(wind_east * east + wind_north * north),
    )


@inlined
def _over_ground(water_kn: Lanes, state: SeaState, east: Lanes, north: Lanes) -> tuple[Lanes, Mask]:
    """Speed along the track while crabbing to hold it, and whether that can be done."""
    set_east = state.current_east_ms * (1 / KNOT_MS)
    set_north = state.current_north_ms * (1 / KNOT_MS)
    across = set_east * north - set_north * east
    ahead_squared = water_kn * water_kn - across * across
    ahead_kn = water_kn
    if any_of(abs(across) > 0):
        ahead_kn = where(abs(across) > 0, sqrt(larger(ahead_squared, 0.0)), water_kn)
    ground_kn = ahead_kn + set_east * east + set_north * north
    stemmed = (ahead_squared >= 0) & (ground_kn > _LEAST_GROUND_KN)
    return larger(ground_kn, _LEAST_GROUND_KN), stemmed


@inlined
def _load(hull: Hull, met: Encounter) -> Lanes:
    return larger(met.wave_m * (1 / hull.wave_limit_m), met.wind_ms * (1 / hull.wind_limit_ms))


@inlined
def _log_dangers(
    hull: Hull, log: Floats, there: int, water_kn: Lanes, met: Encounter, period_s: Lanes
) -> Lanes:
    """Log the dangerous seas, and give the load that counts against this ship."""
    loads = danger_loads(hull, water_kn, met, period_s)
    worst = spread(0.0)
    for danger in range(len(loads)):
        _raise(log, there + DANGER + danger, loads[danger])
        worst = larger(worst, loads[danger])
    return worst if hull.avoids_dangers else spread(0.0)


@inlined
def _log_step(
    log: Floats, there: int, ceiling: float, step_h: Lanes, peak: Lanes, known: Mask, met: Encounter
) -> None:
    _raise(log, there + WAVE_M, met.wave_m)
    _raise(log, there + WIND_MS, met.wind_ms)
    _add(log, there + RISK_H, where(peak > 1, step_h, 0.0))
    _add(log, there + BLIND_H, where(known, 0.0, step_h))
    peak = where(known, peak, _IMPASSABLE)
    _raise(log, there + LOAD, peak)
    _add(log, there + EXPOSURE, larger(peak - ceiling, 0.0) * step_h)


@inlined
def _add(log: Floats, row: int, amount: Lanes) -> None:
    store(log, row, load(log, row) + amount)


@inlined
def _raise(log: Floats, row: int, value: Lanes) -> None:
    store(log, row, larger(value, load(log, row)))
