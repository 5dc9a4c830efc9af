"""Improves one route by dynamic programming: first on a wide lattice, then on narrower ones.

The track and the speeds are chosen in turn. Both choices put a price on each hour: what a delay of
an hour would cost later, through the deadline and through the weather that she would then meet.
"""

import math

import numpy as np

from islands.evolution import Environment
from islands.genome import WAIT_H, Space
from islands.goal import Goal
from islands.objective import STIFFNESS
from islands.sweep import Choices, sweep
from keel.arrays import Floats, Indices
from navigation.sailing.kernel import EXPOSURE, HOURS
from navigation.simd import LANES

#: The wide lattice: points to each side, how many a leg may move across, and their spacing in legs.
_ACROSS, _REACH, _SPACING = 60, 4, 0.18
_NARROWING, _MOST_PASSES = 0.4, 8
_GAIN = 1e-5  # of the cost: a pass that gains less is the last at its spacing
_MOST_TURNS, _TURN_GAIN = 6, 2e-4
_BETWEEN = 3
_LATER_H = 0.5
_URGENCIES = 1e-3, 100.0


def across_gates(space: Space, centres: Floats, spacing_nm: float, across: int) -> Floats:
    """So many points to each side of the centres, as [gate, point]. NaN is out of the corridor."""
    offsets = centres[:, None] + spacing_nm * np.arange(-across, across + 1)
    lower, upper = (bound[: len(centres), None] for bound in (space.lower, space.upper))
    return np.where((offsets < lower) | (offsets > upper), np.nan, offsets)


class Lattice:
    """One route as it is being improved. Its legs must be clear of the chart's dangers."""

    def __init__(self, environment: Environment, goal: Goal, genes: Floats, urgency: float) -> None:
        self._environment, self._goal = environment, goal
        self._space, self._weights = environment.space, environment.weights
        self._gates, self._legs = len(self._space.x), slice(len(self._space.x), WAIT_H)
        self._hourly = self._weights.typical_cost / self._weights.typical_h
        self._per_exposure = self._weights.per_exposure * (1 + urgency) * self._hourly
        #: What an hour's delay at each gate adds to the rest of the cost, and to the arrival.
        self._onward = np.zeros(self._gates), np.ones(self._gates)
        self._spacing_nm = _SPACING * float(np.quantile(np.diff(self._space.along_nm), 0.9))
        self.genes, self.urgency, self.evaluations = genes, urgency, 0
        self.swing = 0.0  # how much the price of an hour varies along the way, as a share
        self._path = self._swept(genes)[1]

    @property
    def exposed(self) -> bool:
        return bool(self._path[-1, EXPOSURE] > 0)

    @property
    def hours(self) -> float:
        return float(self._path[-1, HOURS])

    @property
    def cost(self) -> float:
        """The cost, corrected to what it would be if she arrived exactly on time."""
        late_h = self._path[-1, HOURS] - self._weights.deadline_h if self.urgency else 0.0
        return float(self._goal.running_cost(self._path[-1]) + self.urgency * self._hourly * late_h)

    @property
    def graded(self) -> float:
        """`cost`, with the full price of any exposure or lateness. It compares valleys."""
        late_h = max(self.hours - self._weights.deadline_h, 0.0)
        over = self._path[-1, EXPOSURE] + 0.1 * late_h
        return float(self.cost + self._weights.per_exposure * self._hourly * over)

    @property
    def may_wait(self) -> bool:
        """Whether waiting could pay: she has time to spare, or a delay would save cost."""
        weights = self._weights
        spare = weights.per_hour == 0 and weights.deadline_h < math.inf and not self.urgency
        pays = self.prices().min() + weights.per_hour + weights.per_idle_hour < 0
        return bool(self._space.upper[WAIT_H] > 0 and (spare or pays))

    def survey(self, side: float = 0.0, along: float = 0.5) -> bool:
        """Take the best track in the corridor, and say whether it is the bottom of a valley.

        With a `side`, the track must pass at least that share of the width to starboard, or to port
        if it is negative. `along` says where, as a share of the widest stretch. A track that ends
        up on that bound is in no valley.
        """
        widths_nm = self._space.upper[: self._gates]
        spacing_nm = max(self._spacing_nm, widths_nm.max() / _ACROSS)
        offsets = across_gates(
            self._space, 0 * widths_nm, spacing_nm, int(widths_nm.max() / spacing_nm)
        )
        pinned = np.flatnonzero(widths_nm == 0)
        after = min(int(pinned.searchsorted(widths_nm.argmax(), "right")), len(pinned) - 1)
        gate = round(pinned[after - 1] + along * (pinned[after] - pinned[after - 1]))
        least_nm = abs(side) * widths_nm[gate]
        if side:
            offsets[gate, offsets[gate] * np.sign(side) < least_nm] = np.nan
        genes, path, _ = self._swept(self.genes, offsets, reach=_REACH)
        if path[-1, HOURS] == math.inf:
            return False
        self.genes, self._path = genes, path
        return not side or abs(genes[gate]) > least_nm + spacing_nm

    def combine(self, others: Floats) -> float:
        """Take the best track among this one, those of `others` and points between them.

        Gives the share of the cost that this gained.
        """
        self.pace()
        own = self.genes[: self._gates, None]
        shares = np.arange(1, _BETWEEN + 1) / _BETWEEN
        between = own[..., None] + (others.T[: self._gates] - own)[..., None] * shares
        offsets = np.sort(np.hstack([own, between.reshape(self._gates, -1)]))
        offsets[:, 1:][np.diff(offsets) == 0] = np.nan
        return self._gain_by(offsets, offsets.shape[1] - 1)

    def settle(self) -> None:
        """Improve the track and the speeds in turn, until neither gains."""
        for _ in range(_MOST_TURNS):
            before = self.cost
            self.polish(finest=0.15)
            self.pace(0.1, 0.03)
            if abs(self.cost / before - 1) < _TURN_GAIN:
                break
        # A narrow lattice cannot jump over an islet or a traffic lane, so wider ones are tried too.
        self.shift(0.3, 12, 8)
        self.shift(0.08, 12, 8)
        self.polish(0.15)
        self.pace(0.02, 0.005)

    def polish(self, coarsest: float = 0.5, finest: float = 0.008) -> None:
        """Sweep ever narrower lattices, from and to these shares of the wide one's spacing."""
        while coarsest > finest:
            for _ in range(_MOST_PASSES):
                if not self.shift(coarsest, 3, 2):
                    break
            coarsest *= _NARROWING

    def shift(self, share: float, across: int, reach: int) -> bool:
        """Sweep one lattice round the track, and say whether that gained much."""
        offsets = across_gates(
            self._space, self.genes[: self._gates], share * self._spacing_nm, across
        )
        return self._gain_by(offsets, reach) > _GAIN

    def _gain_by(self, offsets: Floats, reach: int) -> float:
        """Take the best track through these points if it is better, by this share of the cost."""
        genes, path, _ = self._swept(self.genes, offsets, reach=reach)
        if (gain := self._score(self._path, self.urgency) - self._score(path, self.urgency)) > 0:
            self.genes, self._path = genes, path
        return gain / self._weights.typical_cost

    def pace(self, *shares: float) -> None:
        """Choose each leg's speed, so as to arrive on time. Each share is one range to try."""
        sea, space, legs = self._environment.sea, self._space, self._legs
        later = self._environment._replace(sea=sea._replace(depart_h=sea.depart_h + _LATER_H))
        moved = self._swept(self.genes, environment=later)[1] - self._path
        delay_h = np.maximum(_LATER_H + moved[:, HOURS], 0.2 * _LATER_H)
        dearer = self._goal.running_cost(moved)
        self._onward = (dearer[-1] - dearer) / delay_h, delay_h[-1] / delay_h
        swing = np.ptp(self.prices()) / (self._hourly * (1 + self.urgency))
        self.swing = max(self.swing, float(swing))
        for share in shares if self._weights.per_tonne else ():
            speeds = self.genes[legs, None] * (1 + share * (np.arange(LANES) * 2 / LANES - 1))
            speeds = speeds.clip(space.lower[legs, None], space.upper[legs, None])
            genes, path, log = self._swept(self.genes, speeds=speeds)
            urgency, picks = self._timely(path, log[1:].swapaxes(1, 2))
            genes[legs] = np.take_along_axis(speeds, picks[:, None], 1)[:, 0]
            path = self._swept(genes)[1]
            urgency = min(urgency, 3 * self.urgency + 1)  # the narrow range may be why she is late
            if self._score(path, urgency, True) <= self._score(self._path, urgency, True):
                self.genes, self._path, self.urgency = genes, path, urgency

    def _timely(self, path: Floats, ends: Floats) -> tuple[float, Indices]:
        """The lowest urgency that arrives in time, and each leg's best of `ends` at it."""
        dearer, later = (part[1:, None] for part in self._onward)
        hours = ends[..., HOURS] - path[1:, None, HOURS]
        cost = self._goal.running_cost(ends) + self._per_exposure * ends[..., EXPOSURE]
        cost, delay_h = cost + dearer * hours, later * hours

        def picks(urgency: float) -> Indices:
            return np.asarray((cost + urgency * self._hourly * delay_h).argmin(axis=1))

        def is_late(urgency: float) -> bool:
            added_h = delay_h[np.arange(len(cost)), picks(urgency)].sum()
            return bool(path[-1, HOURS] + added_h > self._weights.deadline_h)

        if not is_late(0.0):
            return 0.0, picks(0.0)
        low, high = _URGENCIES
        for _ in range(12):
            middle = math.sqrt(low * high)
            low, high = (middle, high) if is_late(middle) else (low, middle)
        return high, picks(high)

    def prices(self) -> Floats:
        """For each gate, what a delay of one hour there would cost."""
        return self._onward[0] + self.urgency * self._hourly * self._onward[1]

    def _score(self, path: Floats, urgency: float, strict: bool = False) -> float:
        """Lower is better. `strict` adds a penalty for missing an active deadline either way."""
        late = (path[-1, HOURS] - self._weights.deadline_h) / self._weights.typical_h
        missed = STIFFNESS * self._weights.typical_cost * late**2 if strict and urgency else 0.0
        price = missed + urgency * self._hourly * path[-1, HOURS]
        return float(
            self._goal.running_cost(path[-1]) + price + self._per_exposure * path[-1, EXPOSURE]
        )

    def _swept(
        self,
        genes: Floats,
        offsets: Floats | None = None,
        speeds: Floats | None = None,
        reach: int = 0,
        environment: Environment | None = None,
    ) -> tuple[Floats, Floats, Floats]:
        offsets = genes[: self._gates, None].copy() if offsets is None else offsets
        speeds = genes[self._legs, None].copy() if speeds is None else speeds
        choices = Choices(offsets, reach, speeds, genes[[WAIT_H]], np.full(self._gates, math.inf))
        self.evaluations += choices.evaluations()
        asked = choices, self.prices(), self._per_exposure
        return sweep(environment or self._environment, genes, *asked)
