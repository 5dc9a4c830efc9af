"""All that an island needs to know about a voyage."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from islands.corridor import Corridor
from islands.evolution import Environment
from islands.genome import Space, genome_space, route_of
from islands.goal import Goal, Rank
from islands.objective import Weights
from islands.safety_margin import CLOSER, HIGHEST, watched
from islands.strategy import Search, Strategy
from keel.arrays import Floats
from navigation.chart.rules.zones import Zone
from navigation.chart.waters import Chart
from navigation.sailing.ensemble import Ensemble
from navigation.sailing.hazards import Hazards
from navigation.sailing.kernel import Sea, Stepping
from navigation.sailing.sailed import SailedPlan, cell_nm, fine_stepping, sail_finely
from navigation.sailing.wariness import Wariness
from navigation.sailing.zone_marks import with_zone_marks
from navigation.sailing.zone_packing import pack_zones
from navigation.ships.ship import Ship
from navigation.way import Plan
from weather.model.fields import CHANNELS
from weather.model.window import Window, channel_bits, climate_from_h, read_only

_LONGER = 2


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    ship: Ship
    window: Window
    depart_h: float
    chart: Chart
    corridors: tuple[Corridor, ...] = ()  # the first follows the shortest way, or the likeliest
    goal: Goal
    search: Search
    longest_wait_h: float = 0.0
    starts: tuple[Plan, ...] = ()  # routes to start from, such as an earlier answer
    in_port: bool = False  # so a wait before she sails is sheltered
    relaid: int = 0  # how many corridors were laid along a found route, during the search
    zones: tuple[Zone, ...] = ()  # those within her reach
    hazards: Hazards = field(default_factory=Hazards)
    ensemble: Ensemble | None = None
    length_nm: float = 0.0  # of the shortest way

    def __getstate__(self) -> dict[str, object]:
        """Leave out cached arrays: Ray would make them read-only, and kernels compile anew."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def strategy(self, island: int) -> Strategy:
        return self.search.strategy(island)

    @cached_property
    def speed_range_kn(self) -> tuple[float, float]:
        return self.ship.speed_range_kn

    @cached_property
    def sea(self) -> Sea:
        zones = pack_zones(self.goal.heeded(self.zones), planning=True)
        sea = Sea(self.ship.hull(), read_only(self.window), self.depart_h, self.in_port, zones)
        return self.hazards.added_to(sea)._replace(wariness=self._wariness())

    def _wariness(self) -> Wariness:
        """A mile more means a faster voyage, if she must keep a deadline: by the cube law."""
        cheapest_kn = self.goal.cheapest_kn(self.ship, self.speed_range_kn)
        timely_kn = min(self.length_nm / self.goal.deadline_h, self.speed_range_kn[1])
        speed_kn = max(cheapest_kn, timely_kn)
        mile_t = (
            float(self.ship.fuel_rate(speed_kn)) / speed_kn * (3 if timely_kn > cheapest_kn else 1)
        )
        priced = self.ensemble and self.ensemble.until_h < math.inf
        issued_h = self.ensemble.issued_h if self.ensemble and priced else math.inf
        return Wariness(
            1 / speed_kn, mile_t, issued_h, climate_from_h(self.window), self.ship.best_kn
        )

    @cached_property
    def strict_sea(self) -> Sea:
        """For a verdict: with every zone just as it is drawn, and no slowing down unless told."""
        return self.sea._replace(zones=pack_zones(self.zones, planning=False))

    @cached_property
    def spaces(self) -> tuple[Space, ...]:
        spaces = (genome_space(c, self.speed_range_kn, self.longest_wait_h) for c in self.corridors)
        return tuple(Space._make(np.array(part) for part in space) for space in spaces)

    @cached_property
    def steady_kn(self) -> float:
        """The one setting that would serve the goal best in a calm."""
        timely = self.corridors[0].along_nm[-1] / self.goal.deadline_h
        cheapest = self.goal.cheapest_kn(self.ship, self.speed_range_kn)
        return float(min(max(cheapest, timely), self.speed_range_kn[1]))

    @cached_property
    def weights(self) -> Weights:
        goal, hours = self.goal, max(float(self.corridors[0].along_nm[-1]) / self.steady_kn, 1e-6)
        rate = float(self.ship.fuel_rate(self.steady_kn))
        return Weights(
            per_tonne=float(goal.per_tonne),
            per_hour=float(goal.per_hour),
            per_idle_hour=goal.per_idle_hour(self.ship.fuel_table.tonnes_per_hour[0]),
            deadline_h=float(goal.deadline_h) if goal.per_tonne else math.inf,
            typical_cost=(goal.per_tonne * rate + goal.per_hour) * hours,
            typical_h=hours,
            per_exposure=0.0,
            compliant_premium=float(goal.compliant_premium),
            per_charge=float(goal.per_charge),
        )

    @property
    def urgency(self) -> float:
        """A first guess at the deadline's multiplier: by the cube law, 1% sooner costs 2% more."""
        return 2.0 if self.weights.deadline_h < 1.01 * self.weights.typical_h else 0.0

    @property
    def coarseness(self) -> float:
        """How many times larger a gain must be to count, since a mean of members is noisy."""
        return 1.0 if self.ensemble is None else 4.0

    @property
    def ways(self) -> int:
        """How many corridors follow ways by sea. Any after them were laid along a found route."""
        return len(self.corridors) - self.relaid

    def stepping(self, corridor: int) -> Stepping:
        """The search's steps: half a cell of the weather, or more if it is only waves and wind."""
        space, cell = self.spaces[corridor], cell_nm(self.window)
        step_nm = min(cell / 2, 25)
        if not channel_bits(self.window) >> CHANNELS.index("current_east") & 1:
            step_nm = max(step_nm, min(CLOSER * cell / 2, space.along_nm[-1] / 200, 25))
        step_nm = max(step_nm, space.along_nm[-1] / 2000, 1e-6)
        steps = np.maximum(np.round(np.diff(space.along_nm) / step_nm), 2).astype(np.int64)
        if not (len(self.window.layers) or self.hazards.areas):
            steps = np.minimum(steps, 2)
        return Stepping(steps, np.ones(len(steps)), False)

    def member_logs(self, corridor: int, genes: Floats, legs: int | None = None) -> Floats:
        """Of a route, or its first `legs`, in every member. Near a limit they are almost exact."""
        assert self.ensemble
        space, far = self.spaces[corridor], self.stepping(corridor)
        fine = fine_stepping(self.window, np.diff(space.along_nm)[:legs])
        route = route_of(space, genes)[:, : len(fine.steps) + 1]
        far, near = far._replace(steps=far.steps[:legs]), fine._replace(steps=fine.steps // _LONGER)
        return self.ensemble.sail_closely(self.sea, route, far, near)

    def highest_loads(self, corridor: int) -> Floats:
        """Each leg's load limit, before any is lowered."""
        return np.full(self.corridors[corridor].legs, HIGHEST)

    def fresh_environment(self, corridor: int, per_exposure: float) -> Environment:
        """As `environment`, before any leg's load limit is lowered."""
        return self.environment(corridor, self.highest_loads(corridor), per_exposure)

    def environment(
        self, corridor: int, load_limit: Floats, per_exposure: float, drift_h: float = 0.0
    ) -> Environment:
        """The search's view, in which a voyage takes `drift_h` less than when sailed finely."""
        space, steps = self.spaces[corridor], self.stepping(corridor).steps
        steps = np.where(watched(load_limit), CLOSER * steps, steps)
        weights = self.weights._replace(
            deadline_h=self.weights.deadline_h - drift_h, per_exposure=per_exposure
        )
        stepping = Stepping(steps, np.array(load_limit), False)
        return Environment(self.sea, self.chart.waters, space, stepping, weights)

    def sail(self, plan: Plan, strictly: bool = False) -> SailedPlan:
        return sail_finely(self.strict_sea if strictly else self.sea, self.chart, plan)

    def marked(self, sailed: SailedPlan) -> SailedPlan:
        """The plan with a waypoint at each zone boundary, and slowed to any speed limit."""
        plan = with_zone_marks(self.sea, self.zones, sailed.plan)
        return sailed if plan is sailed.plan else self.sail(plan)

    def rank(self, sailed: SailedPlan) -> Rank:
        rank = self.goal.rank(sailed, self.ship.fuel_table.tonnes_per_hour[0])
        if self.ensemble is None:
            return rank
        logs = self.ensemble.sail_finely(self.sea, sailed.plan)
        return self.goal.among_members(rank, logs, self.ensemble.most_chance, final=True)
