"""Finds a route by lattices over place and time, which choose track, speeds and wait together.

`Lattice` chooses them in turn, so she passes each storm when her first speeds bring her there.
Here she may as well hang back and then sprint.
"""

import math

import numpy as np

from islands.evolution import Environment
from islands.genome import WAIT_AT, WAIT_H
from islands.lattice import across_gates
from islands.objective import running_cost
from islands.sweep import Choices, sweep
from keel.arrays import Floats
from navigation.sailing.kernel import EXPOSURE, HOURS

#: The wide lattice: points to each side, points that a leg may move across, settings and times.
_ACROSS, _REACH, _SETTINGS, _TIMES = 14, 2, 5, 24
_NARROW_TIMES, _FINEST = 9, 0.01
_FOLLOWING = 0.98  # of her hours at full speed in a calm: the least that the rest of the way takes
_LEEWAY = 0.04  # of the voyage: how much later a narrow lattice lets her be, for each unit of width
#: Times the search's price of exposure. At less, a coarse lattice saves by cutting through a storm.
_HARDER = 30


class Timetable:
    """One route as it is being improved. It must arrive `within_h`, and waits only at its start."""

    def __init__(self, environment: Environment, genes: Floats, within_h: float) -> None:
        self._environment, self.genes, self.evaluations = environment, genes.copy(), 0
        self.genes[WAIT_AT] = 0
        space, weights = environment.space, environment.weights
        self._gates, self._legs = len(space.x), slice(len(space.x), WAIT_H)
        self._slowest, self._fastest = space.lower[self._legs, None], space.upper[self._legs, None]
        hourly = weights.typical_cost / weights.typical_h
        # The sweep finds the price of an hour for itself. This is its first guess, by the cube law.
        self._per_hour = np.full(self._gates, 2 * hourly * (weights.deadline_h < math.inf))
        self._per_exposure = _HARDER * weights.per_exposure * hourly
        least_h = np.diff(space.along_nm) / self._fastest[:, 0] + space.fixed_wait_h
        self._latest_h = within_h - _FOLLOWING * np.append(np.cumsum(least_h[::-1])[::-1], 0)
        self._longest_wait_h = np.clip(self._latest_h[0], 0, space.upper[WAIT_H])
        self.exposure = 0.0
        self._hours, self._score = np.full(self._gates, math.inf), math.inf

    @property
    def hours(self) -> float:
        return float(self._hours[-1])

    def find(self) -> bool:
        """Search the whole corridor, and say whether any route is in time."""
        settings = np.linspace(0, 1, _SETTINGS) ** 0.7
        speeds = self._slowest + (self._fastest - self._slowest) * settings
        waits = self._longest_wait_h * np.linspace(0, 1, _TIMES) ** 1.5
        offsets = self._offsets(np.zeros(self._gates), 1.0, _ACROSS)
        found = self._gains(Choices(offsets, _REACH, speeds, waits, self._latest_h))
        return found and self.narrow(0.5)

    def narrow(self, share: float) -> bool:
        """Sweep ever narrower lattices, from this share of the wide one's spacings. As `find`."""
        while share > _FINEST:
            if self._gains(self._nearby(share)):
                self._gains(self._nearby(share))
            share /= 2
        return self._score < math.inf

    def _nearby(self, share: float) -> Choices:
        genes, longest_h = self.genes, self._longest_wait_h
        faster_kn = share * (self._fastest - self._slowest) / _SETTINGS * np.linspace(-1, 1, 3)
        longer_h = share * longest_h / _TIMES * np.linspace(-1, 1, _NARROW_TIMES)
        return Choices(
            self._offsets(genes[: self._gates], share, 2),
            1,
            (genes[self._legs, None] + faster_kn).clip(self._slowest, self._fastest),
            (genes[WAIT_H] + longer_h).clip(0, longest_h),
            np.minimum(self._latest_h, self._hours + share * _LEEWAY * self._latest_h[-1]),
        )

    def _offsets(self, centres: Floats, share: float, across: int) -> Floats:
        space = self._environment.space
        spacing_nm = max(share * space.upper[: self._gates].max() / _ACROSS, 1e-6)
        return across_gates(space, centres, spacing_nm, across)

    def _gains(self, choices: Choices) -> bool:
        """Take the best route among these choices, if it is better."""
        prices = self._per_hour, self._per_exposure
        genes, path, _ = sweep(self._environment, self.genes, choices, *prices)
        self.evaluations += choices.evaluations()
        if path[-1, HOURS] == math.inf:
            return False
        cost = running_cost(self._environment.weights, path[-1])
        if (score := cost + self._per_exposure * path[-1, EXPOSURE]) >= self._score:
            return False
        self.genes, self._hours, self._score = genes, path[:, HOURS], score
        self.exposure = float(path[-1, EXPOSURE])
        return True
