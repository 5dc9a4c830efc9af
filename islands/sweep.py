"""Dynamic programming along a corridor: one pass finds the best route through a lattice.

Each gate offers a few points and each leg a few speeds. Each point keeps the cheapest way of
reaching it, with the hours spent so far at their price. It may keep one for each of several times
of arrival, since a ship that comes later can pass behind a storm. Sixteen candidates for a leg are
sailed at once.
"""

import math
from typing import NamedTuple

import numpy as np

from islands.blocking import is_clear
from islands.evolution import Environment
from islands.genome import WAIT_H, wait_leg
from islands.objective import cost_of
from keel.arrays import Floats, Indices
from navigation.compiled import compiled, inlined, lean
from navigation.sailing.kernel import ENTRIES, EXPOSURE, HOURS, LOAD, LOST_T, PACE, Routes, sail_on
from navigation.simd import LANES

_DEAREST = 12.0  # times the cost of a typical hour: the most that being an hour sooner is worth
_UNCHECKED, _CLEAR, _BLOCKED = 0, 1, 2


class Choices(NamedTuple):
    offsets: Floats  # [gate, point], with NaN for none
    reach: int  # the most points that a leg may move across
    speeds: Floats  # [leg, setting]
    waits: Floats  # lengths for the genome's wait. A point keeps as many times of arrival.
    latest_h: Floats  # for each gate

    def evaluations(self) -> int:
        """The number of whole routes that would take about as long to sail."""
        ways = np.isfinite(self.offsets).sum(1).mean() * (2 * self.reach + 1)
        return max(int(ways * self.speeds.shape[1] * len(self.waits)), LANES)


class _Arrivals(NamedTuple):
    """The options for one leg as sailed, and the choice among those that reach one point."""

    sailed: Floats  # [option, entry]
    values: Floats  # for each option
    time_of: Indices  # for each option: its time of arrival, or -1
    dearer: Floats  # for each time: the price of an hour
    picks: Indices  # for each time: its best option, or -1


@compiled
def sweep(
    environment: Environment,
    genes: Floats,
    choices: Choices,
    per_hour: Floats,
    per_exposure: float,
) -> tuple[Floats, Floats, Floats]:
    """The best genes, their totals at each gate, and the log of the last lanes sailed on each leg.

    The last hours are infinite if no route is clear and in time.
    `genes` gives the place of the wait, and legs that are known to be clear.
    """
    sea, waters, space, stepping, weights = environment
    offsets, reach, speeds, waits, latest_h = choices
    (gates, points), settings, times = offsets.shape, speeds.shape[1], len(waits)
    shape, states = (gates, LANES), points * times  # a state is a point and a time
    routes = Routes(np.zeros(shape), np.zeros(shape), np.zeros(shape), np.zeros(shape))
    log, totals = np.zeros((gates, ENTRIES, LANES)), np.zeros((gates, states, LOAD))
    came_by = np.zeros((gates, states, 4), np.int64)
    # An option is the state that it leaves, the point that it reaches, its setting and its wait.
    most = states * (2 * reach + 1) * settings
    options, sailed, values = np.empty((most, 4), np.int64), np.empty((most, LOAD)), np.empty(most)
    best, verdicts, waiting = np.empty(len(genes)), np.empty(points), wait_leg(space, genes)
    indices = np.empty(most, np.int64), np.empty(times, np.int64)
    arrivals = _Arrivals(sailed, values, indices[0], np.zeros(times), indices[1])
    dearest = _DEAREST * weights.typical_cost / weights.typical_h
    idle_t = weights.per_idle_hour / max(weights.per_tonne, 1e-30)  # an hour's charge, as fuel
    for gene in range(len(genes)):
        best[gene] = genes[gene]
    for gate in range(gates):
        for state in range(states):
            unreached = gate > 0 or state % times > 0 or math.isnan(offsets[0, state // times])
            totals[gate, state, HOURS], totals[gate, state, PACE] = math.inf if unreached else 0, 1
    for leg in range(gates - 1):
        count, tries = 0, settings * (times if leg == waiting == 0 else 1)
        for b in range(points):
            for a in range(max(b - reach, 0) * times, min(b + reach + 1, points) * times):
                if totals[leg, a, HOURS] < math.inf and not math.isnan(offsets[leg + 1, b]):
                    for i in range(tries):
                        options[count, 0], options[count, 1] = a, b
                        options[count, 2], options[count, 3] = i % settings, i // settings
                        count += 1
        for first in range(0, count, LANES):
            for lane in range(LANES):
                option = options[min(first + lane, count - 1)]
                for end in range(2):
                    gate = leg + end
                    offset = offsets[gate, option[1] if end else option[0] // times]
                    routes.x[gate, lane] = space.x[gate] + space.across_x[gate] * offset
                    routes.y[gate, lane] = space.y[gate] + space.across_y[gate] * offset
                routes.calm_kn[leg, lane] = speeds[leg, option[2]]
                wait_h = waits[option[3]] * (leg == waiting)
                routes.wait_h[leg, lane] = space.fixed_wait_h[leg] + wait_h
                for entry in range(LOAD):
                    log[leg + 1, entry, lane] = totals[leg, option[0], entry]
                log[leg + 1, LOST_T, lane] += idle_t * wait_h
            sail_on(sea, routes, stepping, log, leg)
            for lane in range(min(LANES, count - first)):
                reached = sailed[first + lane]
                for entry in range(LOAD):
                    reached[entry] = log[leg + 1, entry, lane]
                value = cost_of(weights, reached, 0.0) + per_hour[leg + 1] * reached[HOURS]
                values[first + lane] = value + per_exposure * reached[EXPOSURE]
        stop = 0
        while stop < count:
            start, b = stop, options[stop, 1]
            while stop < count and options[stop, 1] == b:
                verdicts[options[stop, 0] // times] = _UNCHECKED
                stop += 1
            _sort_by_time(arrivals, start, stop, latest_h[leg + 1])
            _price_times(arrivals, start, stop, dearest)
            time = 0
            while time < times:  # the chart check is slow, so only the cheapest option gets it
                if time == 0:
                    _pick(arrivals, start, stop)
                pick, state, time = arrivals.picks[time], b * times + time, time + 1
                if pick < 0:
                    continue
                a = options[pick, 0] // times
                if verdicts[a] == _UNCHECKED:
                    best[leg], best[leg + 1] = offsets[leg, a], offsets[leg + 1, b]
                    known = best[leg] == genes[leg] and best[leg + 1] == genes[leg + 1]
                    clear = known or is_clear(waters, space, best, leg)
                    verdicts[a] = _CLEAR if clear else _BLOCKED
                if verdicts[a] == _BLOCKED:  # then pick again, among the other points' options
                    for i in range(start, stop):
                        values[i] = math.inf if options[i, 0] // times == a else values[i]
                    time = 0
                    continue
                _keep(sailed[pick], totals[leg + 1, state])
                for part in range(4):
                    came_by[leg + 1, state, part] = options[pick, part]
    state, least = 0, math.inf
    for other in range(states):
        end = totals[-1, other]
        value = cost_of(weights, end, 0.0) + per_exposure * end[EXPOSURE]
        if end[HOURS] < math.inf and value < least:
            state, least = other, value
    path = np.empty((gates, LOAD))
    for gate in range(gates - 1, -1, -1):
        best[gate] = offsets[gate, state // times]
        _keep(totals[gate, state], path[gate])
        if gate:
            best[gates + gate - 1] = speeds[gate - 1, came_by[gate, state, 2]]
        if gate == waiting + 1:
            best[WAIT_H] = waits[came_by[gate, state, 3]]
        state = came_by[gate, state, 0]
    return best, path, log


@lean
def _sort_by_time(arrivals: _Arrivals, start: int, stop: int, latest_h: float) -> None:
    """Give each option one of the even spans of time, or none if it is too late."""
    sailed, times, early_h, late_h = arrivals.sailed, len(arrivals.picks), math.inf, 0.0
    for i in range(start, stop):
        early_h, late_h = min(early_h, sailed[i, HOURS]), max(late_h, sailed[i, HOURS])
    end_h = min(late_h + 1e-6, latest_h)
    for i in range(start, stop):
        arrivals.time_of[i] = -1
        if sailed[i, HOURS] < end_h:
            share = (sailed[i, HOURS] - early_h) / (end_h - early_h)
            arrivals.time_of[i] = min(int(share * times), times - 1)


@lean
def _price_times(arrivals: _Arrivals, start: int, stop: int, dearest: float) -> None:
    """Find what it costs to reach a point an hour sooner, for each time of arrival.

    On the best route that is also what the hour is worth. With one price for all, the route that is
    only just in time, or only just behind a storm, would lose its place to a cheaper and later one.
    """
    sailed, values, _, dearer, picks = arrivals
    times = len(picks)
    if times == 1:
        return
    for time in range(times):
        dearer[time] = 0.0
    _pick(arrivals, start, stop)
    for time in range(times):
        first, after = picks[time - 1] if time else -1, picks[min(time + 1, times - 1)]
        last = after if after >= 0 else picks[time]
        slope = (values[first] - values[last]) / max(
            sailed[last, HOURS] - sailed[first, HOURS], 1e-9
        )
        dearer[time] = dearest if first < 0 else min(max(slope, -dearest), dearest)


@lean
def _pick(arrivals: _Arrivals, start: int, stop: int) -> None:
    """Find the cheapest option for each time of arrival, with its hours at that time's price."""
    sailed, values, time_of, dearer, picks = arrivals
    for time in range(len(picks)):
        picks[time] = -1
    for i in range(start, stop):
        time = time_of[i]
        if time >= 0 and values[i] < math.inf:
            held = picks[time]
            later_h = sailed[i, HOURS] - sailed[held, HOURS]
            if held < 0 or values[i] + dearer[time] * later_h < values[held]:
                picks[time] = i


@inlined
def _keep(source: Floats, target: Floats) -> None:
    for entry in range(LOAD):
        target[entry] = source[entry]
