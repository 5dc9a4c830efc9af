"""The sailing that the planner asks for, as jobs on the batch runner."""

import json
import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from islands.goal import Goal
from islands.strategy import Search
from keel.times import EPOCH, from_epoch_hours
from navigation.chart import TOUCHING_NM
from navigation.geodesy import geodesic_nm
from orchestration.fleet.baseline import Plain
from orchestration.fleet.fuel_table import Sheet, Table
from orchestration.fleet.model import Leg, Vessel
from orchestration.fleet.rounds import Schedule
from orchestration.fleet.timing import Slot
from orchestration.fleet.trials import TRIAL_ISLANDS
from orchestration.scoreboard import Scoreboard
from orchestration.voyage import LONGEST_WAIT_H
from skerry.fleets import work
from skerry.fleets.brief import Brief
from skerry.fleets.journal import Journal
from skerry.notices import caveats
from skerry.request import Objective, Request
from skerry.result import Result

log = logging.getLogger("skerry.fleet")


class Routed(NamedTuple):
    identity: str  # of its files in the journal
    result: Result  # without its baselines
    caveats: list[str]


class FleetRouter:
    def __init__(self, brief: Brief, journal: Journal, board: Scoreboard) -> None:
        self._brief, self._journal, self._board = brief, journal, board
        self._margin = brief.terms.sea_margin_percent / 100
        self._tried: set[Leg] = set()
        self.routed: dict[Leg, Routed] = {}

    def chart(self, legs: Sequence[Leg]) -> list[Table]:
        end_h = self._brief.forecast.end_h
        margin = self._margin if end_h < math.inf else None
        works = {
            leg: (_name(leg), work.Chart(self._request(leg), self._goal(leg), margin))
            for leg in legs
            if self._moves(leg)
        }
        identities = dict(zip(works, self._journal.carry_out([*works.values()], 1), strict=True))
        tables = {None: Table()} | {i: self._table(i, end_h) for i in set(identities.values())}
        return [tables[identities.get(leg)] for leg in legs]

    def trial(self, slots: Sequence[Slot]) -> list[tuple[Sheet, ...] | str]:
        works = []
        for slot in slots:
            vessel, origin, destination = leg = slot.leg
            first_h = max(vessel.available_h, origin.earliest_h) + origin.stay_h
            last_h = max(destination.latest_h, slot.berth_h) + LONGEST_WAIT_H
            if origin is vessel.start and not origin.sheltered:
                last_h = first_h
            asked = self._request(leg, slot), self._goal(leg, slot), self._brief.forecast
            first = leg not in self._tried
            trial = work.Trial(*asked, self._last_track(leg), (first_h, last_h), first)
            works.append((f"{_name(leg)}, trial", trial))
            self._tried.add(leg)
        answers = map(self._journal.answer, self._journal.carry_out(works, TRIAL_ISLANDS))
        return [a if isinstance(a, str) else work.unpack_sheets(a["sheets"]) for a in answers]

    def route(self, slots: Sequence[Slot]) -> list[float | str]:
        brief, works = self._brief, []
        for slot in slots:
            assert slot.sheet
            leg = slot.leg
            asked = self._request(leg, slot), self._goal(leg, slot), brief.forecast
            known = self._last_track(leg), slot.sheet.plan, leg.destination.latest_h
            route = work.Route(*asked, *known, self._margin, brief.terms.reports)
            works.append((_name(leg), route))
        identities = self._journal.carry_out(works, brief.terms.search.islands)
        return [self._arrival(*pair) for pair in zip(slots, identities, strict=True)]

    def baselines(self, schedule: Schedule) -> dict[Vessel, Plain | None]:
        """For the vessels that sail at all."""
        works = {}
        for vessel, slots in schedule.items():
            stretches = tuple(
                (self._request(s.leg) if s.sheet else None, self._goal(s.leg), s.leg.destination)
                for s in slots
            )
            if any(slot.sheet for slot in slots):
                asked = stretches, vessel.available_h, self._brief.forecast, self._margin
                works[vessel] = f"{vessel.id}, baseline", work.Plainly(*asked)
        answers = map(self._journal.answer, self._journal.carry_out([*works.values()], 1))
        return {
            vessel: None if isinstance(answer, str) else Plain(*json.loads(answer["plain"]))
            for vessel, answer in zip(works, answers, strict=True)
        }

    def _table(self, identity: str, end_h: float) -> Table:
        if isinstance(files := self._journal.answer(identity), str):
            return Table(fault=files)
        calm, estimate = (work.unpack_sheets(files[name]) for name in ("calm", "estimate"))
        return Table(calm, estimate, end_h=end_h)

    def _arrival(self, slot: Slot, identity: str) -> float | str:
        if isinstance(files := self._journal.answer(identity), str):
            self._board.conclude("failed")
            return files
        result = Result.from_json(files["result.json"].decode())
        lean = result.model_copy(update={"baselines": {}, "search": None})
        self.routed[slot.leg] = Routed(identity, lean, caveats(result))
        self._board.conclude(result.status)
        log.info("%s: %s: %.1f t", _name(slot.leg), result.status, result.route.fuel_t)
        return slot.depart_h + float(files["hours"])

    def _moves(self, leg: Leg) -> bool:
        ends = (self._brief.spot(call).position for call in leg[1:])
        return geodesic_nm(*ends) >= TOUCHING_NM

    def _request(self, leg: Leg, slot: Slot | None = None) -> Request:
        """With no slot it serves to find the ways, and is the same for sister ships."""
        brief, ship = self._brief, self._brief.ships[leg.vessel.id]
        ends = brief.spot(leg.origin).given, brief.spot(leg.destination).given
        minimise, options = cast(Objective, brief.terms.minimise), brief.terms.options
        request = work.Onward(*ends, EPOCH, ship.ship, minimise, None, Search(), options)
        if slot is None:
            return request
        depart, arrive_by = from_epoch_hours(slot.depart_h), from_epoch_hours(slot.berth_h)
        request = replace(request, depart=depart, arrive_by=arrive_by, search=brief.terms.search)
        return replace(request, prices=brief.prices(ship), left_country=brief.countries(leg)[0])

    def _goal(self, leg: Leg, slot: Slot | None = None) -> Goal:
        goal = self._brief.goal(leg, from_epoch_hours(leg.vessel.available_h).year)
        return replace(goal, deadline_h=slot.berth_h - slot.depart_h) if slot else goal

    def _last_track(self, leg: Leg) -> work.Track:
        _, call = self._brief.before.get(leg.destination, (None, None))
        return call.passage.track if call and call.passage else ()


def _name(leg: Leg) -> str:
    return f"{leg.vessel.id} to {leg.destination.id}"
