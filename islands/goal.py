"""What a voyage is to cost least in, and how two finished routes are ranked."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, cast

import numpy as np

from islands.objective import running_cost
from islands.screen import MOST, SPARE, TOO_MANY
from keel.arrays import Floats
from navigation.chart.rules.zones import Zone
from navigation.sailing.ensemble import SLIGHT_CHANCE, given_up, peak_loads, smooth_chance
from navigation.sailing.kernel import LOST_T
from navigation.sailing.sailed import SailedPlan
from navigation.ships.ship import Ship
from navigation.way import Way


class Rank(NamedTuple):
    """How good a route is. Fields are compared in order, lower being better.

    So a safe route always beats an unsafe one, and one that is on time beats a cheaper late one.
    """

    blocked_legs: int
    exposure: float
    late_h: float
    #: Zero within the accepted chance. Otherwise the cost, raised by the price of the excess, so
    #: that where the chance cannot be met no detour is worth any price.
    too_risky: float
    cost: float  # among members, the expected cost

    @property
    def feasible(self) -> bool:
        """Safe and on time if the forecast is exact."""
        return not any(self[:3])

    @property
    def meets_all(self) -> bool:
        """Feasible, and within the accepted chance of meeting a limit."""
        return not any(self[:4])

    @property
    def priced(self) -> float:
        return self.too_risky or self.cost

    def beats(self, other: "Rank", share: float) -> bool:
        """Whether this is better by more than `share` in the first respect where they differ."""
        for mine, theirs in zip(self, other, strict=True):
            if abs(mine - theirs) > share * min(mine, theirs):
                return mine < theirs
        return False


def chance_price(most_chance: float) -> float:
    """The share of the cost that is worth paying to take 1 off a chance that is too high."""
    return max(0.2 / max(most_chance, 0.01), 2.0)


@dataclass(frozen=True)
class Goal:
    """Cost is fuel, hours and tolls at these prices. Least time is an hour at 1 and no more."""

    per_tonne: float = 0.0
    per_hour: float = 0.0
    deadline_h: float = math.inf  # counted from departure
    tolls: Mapping[str, float] = field(default_factory=dict)  # by the name of the passage
    compliant_premium: float = 0.0  # what a tonne costs more in an emission control area
    per_charge: float = 0.0  # 1 if the prices of zones count

    def heeded(self, zones: Iterable[Zone]) -> list[Zone]:
        """The zones that can change which plan is best. A search can leave out the rest."""
        prices = bool(self.compliant_premium), bool(self.per_charge)
        return [zone for zone in zones if zone.matters(*prices)]

    def running_cost(self, totals: Floats) -> Floats:
        """All but tolls, from the last rows of logs, as [..., entry]."""
        return cast(Floats, running_cost(self, np.moveaxis(totals, -1, 0)))

    def sailing_cost(self, totals: Floats) -> Floats:
        """The fuel and charges alone of `running_cost`: what a passage is said to cost."""
        return (
            replace(self, per_hour=0.0).running_cost(totals) - self.per_tonne * totals[..., LOST_T]
        )

    def toll(self, way: Way) -> float:
        return sum(self.tolls.get(name, 0.0) for name in way.passages)

    def cost(self, sailed: SailedPlan) -> float:
        return float(self.running_cost(sailed.log[-1])) + self.toll(sailed.plan.way)

    def cheapest_kn(self, ship: Ship, speed_range_kn: tuple[float, float]) -> float:
        speeds = np.linspace(*speed_range_kn, 201)
        per_nm = (self.per_tonne * ship.fuel_rate(speeds) + self.per_hour) / speeds
        return float(speeds[per_nm.argmin()])

    def per_idle_hour(self, slowest_t_per_h: float) -> float:
        """What the search charges for a wait of its own choosing, which burns little or no fuel.

        With no deadline and no price on time, least fuel would otherwise mean lying idle until
        the forecast's calmest day. With one, a token charge rules out waits that gain nothing.
        """
        unbounded = self.per_hour == 0 and self.deadline_h == math.inf
        return self.per_tonne * slowest_t_per_h * (1.0 if unbounded else 0.02)

    def rank(self, sailed: SailedPlan, slowest_t_per_h: float) -> Rank:
        plan = sailed.plan
        idle_h = float(plan.wait_h.sum()) - sum(mark.wait_h for mark in plan.way.marks[:-1])
        return Rank(
            int((sailed.on_land | sailed.barred).sum()),
            sailed.exposure,
            max(sailed.duration_h - self.deadline_h, 0.0),
            0.0,
            self.cost(sailed) + idle_h * self.per_idle_hour(slowest_t_per_h),
        )

    def among_members(self, rank: Rank, logs: Floats, most_chance: float, final: bool) -> Rank:
        """The control's rank, given the members' logs. Unless `final`, it keeps a margin."""
        costs, peaks = self.running_cost(logs[:, -1]), peak_loads(logs)
        cost = rank.cost + float(costs.mean() - costs[0])
        share, limit = (1.0, 1.0) if final else (MOST, 1 - SPARE)
        lost = given_up(most_chance, len(peaks))
        needed = np.sort(peaks)[: len(peaks) - lost]
        # The margin must not bar losing just as many members as are allowed, such as 3 of 30.
        allowed = max(share * most_chance, lost / len(peaks)) + share * SLIGHT_CHANCE
        excess = max(smooth_chance(peaks) - allowed, 0.0)
        excess += TOO_MANY * float(np.maximum(needed - limit, 0).sum()) / len(peaks)
        too_risky = cost * (1 + chance_price(most_chance) * excess) if excess else 0.0
        return rank._replace(too_risky=too_risky, cost=cost)
