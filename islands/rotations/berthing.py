"""The order in which given rotations take their berths, as a mixed-integer programme.

Berths enter only where a solution crowds them: of any calls that are one too many for a port, two
must follow each other.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np

from islands.rotations.costing import queue, sail_each, totals, trip
from islands.rotations.market import (
    BERTHS,
    EARLIEST_H,
    HIRE_PER_H,
    LATEST_H,
    PORT,
    PORT_PER_H,
    STAY_H,
    Market,
    Rotation,
    as_rows,
)
from islands.rotations.programme import Programme

_ROUNDS, _TOLERANCE_H = 12, 1e-3
_EFFORT = 60_000  # the nodes that one solve may open, times its calls
_PER_LATE_H = 1e5  # in the programme's own unit of cost


class Timed(NamedTuple):
    rotations: Sequence[Rotation]
    starts_h: dict[int, float]  # of the stays, if any berths are limited
    total: float  # with the faults at their price
    bound: float  # no order of berthing is cheaper


def timed(m: Market, rotations: Sequence[Rotation]) -> Timed:
    rows = as_rows(rotations)
    alone = float(sail_each(m, rows).sum(axis=0) @ [1, m.per_fault_h])
    alone += float(m.spot[m.left(rotations)].sum())
    if not m.links[rows[rows >= 0], BERTHS].any():
        return Timed(rotations, {}, alone, alone)
    model, unit = _Model(m, rotations), m.per_fault_h / _PER_LATE_H
    uncrowded, bound = math.nan, alone
    for number in range(_ROUNDS):
        found = model.programme.solve(model.start, max(_EFFORT // len(model.begins), 1))
        if not len(found.values):
            break
        uncrowded = uncrowded if number else found.objective
        bound = alone + unit * (found.bound - uncrowded)
        starts_h = {call: float(found.values[i]) for call, i in model.begins.items()}
        if not (crowds := dict.fromkeys(model.crowds(starts_h))):
            total = alone + unit * (found.objective - uncrowded)
            return Timed(
                rotations, {c: model.zero_h + h for c, h in starts_h.items()}, total, bound
            )
        for crowd in crowds:
            model.part(crowd)
    cost, fault_h = totals(m, rotations)
    queued_h = {call: model.zero_h + model.queued_h[call] for call in model.begins}
    return Timed(rotations, queued_h, cost + m.per_fault_h * fault_h, bound)


class _Model:
    """Its times count from `zero_h`. It starts from the queue at full speed."""

    def __init__(self, m: Market, rotations: Sequence[Rotation]) -> None:
        self._m, self.programme, self.start = m, Programme(), list[int]()
        self.zero_h = float(m.calls[: len(m.ships), EARLIEST_H].min())
        self.queued_h = (queue(m, as_rows(rotations))[0] - self.zero_h).tolist()
        self.begins: dict[int, int] = {}
        self._stays_h = {c: m.terms[m.kind[r[0]], c, STAY_H] for r in rotations for c in r}
        self._follows: dict[tuple[int, int], int] = {}
        self._windows = m.calls[:, [EARLIEST_H, LATEST_H]] - self.zero_h
        # No call of a better plan is later than the queue's are in all.
        late_h = sum(max(self.queued_h[c] - self._windows[c, 1], 0) for c in self._stays_h)
        self._last_h = self._windows[:, 1] + late_h + _TOLERANCE_H
        longest_h = max(map(self._add, rotations))
        self._last_h = self._last_h.clip(max=max(self.queued_h) + longest_h)

    def _add(self, calls: Rotation) -> float:
        """Gives the hours that she would take at her slowest."""
        m, programme, ship, longest_h = self._m, self.programme, calls[0], 0.0
        unit, idle = m.per_fault_h / _PER_LATE_H, m.ships[ship, PORT_PER_H]
        before = programme.variable(self._windows[ship, 0], self._windows[ship, 0])
        for a, b in pairwise(calls):
            row, times_h, plus_h, times_cost, _, _ = trip(m, ship, a, b)
            hours, cost = (m.curves[row] * [times_h, times_cost]).T
            eased = [
                (programme.variable(0, more_h, (saved / more_h - idle) / unit), -1.0)
                for more_h, saved in zip(np.diff(hours), np.diff(cost), strict=True)
                if more_h > 0
            ]
            hire = (m.ships[ship, HIRE_PER_H] + idle) / unit * (b == calls[-1])
            first_h, latest_h = self._windows[b]
            self.begins[b] = begins = programme.variable(first_h, self._last_h[b], hire)
            least_h = self._stays_h[a] + hours[0] + plus_h
            programme.require([(begins, 1), (before, -1), *eased], low=least_h)
            programme.require(
                [(begins, 1), (programme.variable(cost=_PER_LATE_H), -1)], high=latest_h
            )
            before, longest_h = begins, longest_h + self._stays_h[b] + hours[-1] + plus_h
        return longest_h

    def crowds(self, starts_h: dict[int, float]) -> Iterator[tuple[int, ...]]:
        """Sets of calls that are in a port together, each one more than it has berths for."""
        present: dict[int, list[int]] = defaultdict(list)
        for call in sorted(starts_h, key=starts_h.__getitem__):
            place, berths = self._m.links[call, [PORT, BERTHS]]
            if berths:
                now_h = starts_h[call] + _TOLERANCE_H
                there = [c for c in present[place] if starts_h[c] + self._stays_h[c] > now_h]
                present[place] = [*there, call]
                for i in range(len(there) - berths + 1):
                    yield tuple(sorted([*there[i : i + berths], call]))

    def part(self, crowd: Sequence[int]) -> None:
        pairs = list(permutations(crowd, 2))
        for a, b in pairs:
            if (a, b) not in self._follows:
                self._follows[a, b] = choice = self.programme.choice()
                stay_h = self._stays_h[a]
                self.start += [choice] * bool(self.queued_h[a] + stay_h <= self.queued_h[b] + 1e-6)
                slack_h = max(self._last_h[a] + stay_h - max(self._windows[b, 0], 0), 0)
                terms = [(self.begins[b], 1), (self.begins[a], -1), (choice, -slack_h)]
                self.programme.require(terms, low=stay_h - slack_h)
        self.programme.require(((self._follows[pair], 1) for pair in pairs), low=1)
