"""A trip as the solver sees it: cost against hours, for one time of departure."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from islands.rotations.market import IMPOSSIBLE_H, UNSAFE_H
from keel.arrays import Floats
from orchestration.fleet.fuel_table import Charges, Table
from orchestration.fleet.model import Trip

POINTS = 12
_UNSAFE = 1e7  # in hours at full speed: more than any trip costs
_WAITS_H = np.array([0, 3, 6, 12, 18, 24, 36, 48, 72, 96])


class Curve(NamedTuple):
    hours: Floats  # rising
    cost: Floats
    fault_h: float = 0.0  # if it is unsafe at best, or cannot be made


Curves = Mapping[Trip, Curve]


def curve_of(trip: Trip, table: Table, ready_h: float) -> Curve:
    """Its hours run from `ready_h`, and include any wait in port for the weather."""
    if table.fault or not table.sheets:
        return Curve(np.zeros(1), np.zeros(1), IMPOSSIBLE_H * bool(table.fault))
    departs_h = np.array([ready_h])
    if table.weather and trip.origin.sheltered and ready_h <= table.end_h:
        departs_h = np.minimum(ready_h + _WAITS_H, table.end_h)
    least_h = table.soonest_h(departs_h) - ready_h
    hours = np.geomspace(least_h, max(table.hours[1], 1.3 * least_h), POINTS)
    unsafe = _UNSAFE * trip.vessel.fastest_per_h
    costs = table.costs(departs_h, ready_h + hours, Charges(0.0, unsafe))[0].min(axis=0)
    breaches, cost = np.divmod(costs, unsafe)
    safest = breaches == breaches.min()
    return Curve(hours[safest], cost[safest], UNSAFE_H * bool(breaches.min()))
