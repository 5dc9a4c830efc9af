"""Fleets for tests: files in the open Atlantic, and seeded ones on a plane with no weather."""

import json
import math
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from islands.strategy import Search
from orchestration.engine import LocalEngine
from orchestration.fleet.curves import Curve
from orchestration.fleet.estimates import Estimates
from orchestration.fleet.fuel_table import Sheet, Table
from orchestration.fleet.model import Call, Cargo, Fleet, Vessel
from orchestration.orchestrator import Observer
from skerry.fleets.planning import fleet
from tests.seas import START

SMALL = Search(islands=2, generations=40)
#: Made-up ports in open water. The storm of `tests.seas` sits between Alpha and Bravo.
PORTS = {"Alpha": (30, -55), "Bravo": (30, -31), "Carla": (20, -31), "Delta": (18, -45)}


def at(hours):
    return START + timedelta(hours=hours)


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(v)}" for key, v in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(toml, value))}]"
    return value.isoformat() if isinstance(value, datetime) else json.dumps(value)


def fleet_text(**tables):
    return "\n".join(
        f"[[{name}]]\n" + "".join(f"{key} = {toml(value)}\n" for key, value in table.items())
        for name, listed in tables.items()
        for table in listed
    )


def ship(name, start, *calls, available=0, **more):
    return {"id": name, "start": start, "available": at(available), "calls": list(calls), **more}


def call(port, earliest=None, latest=None, **more):
    window = {"earliest": earliest, "latest": latest}
    return {"port": port, **{key: at(h) for key, h in window.items() if h is not None}, **more}


def plan(folder, ships, weather="calm", cargoes=(), limits=(), out="out", **options):
    (folder / "fleet.toml").write_text(fleet_text(ships=ships, cargoes=cargoes, ports=limits))
    rows = (f"{name},{lat},{lon}\n" for name, (lat, lon) in PORTS.items())
    if not (ports := folder / "ports.csv").exists():
        ports.write_text("name,lat,lon\n" + "".join(rows))
    options = {"engine": "local", "search": SMALL, "ports": ports} | options
    return fleet(folder / "fleet.toml", weather, folder / out, **options)


def hours(time):
    return (time - START) / timedelta(hours=1)


def seeded_fleet(seed, vessels=2, cargoes=3, calls=1, berths=False, span_h=400, spot=False):
    """Places are "x,y" in miles. Some windows cannot be met."""
    rng = np.random.default_rng(seed)
    places = [f"{x},{y}" for x, y in rng.integers(0, 700, (4 if berths else 7, 2))]

    def visit(name, place, first_h, tonnes=0.0):
        earliest_h = float(first_h + rng.integers(0, span_h // 3))
        latest_h = earliest_h + float(rng.integers(span_h // 10, span_h))
        stay_h = float(rng.integers(12, 48))
        return Call(name, place, earliest_h, latest_h, stay_h, tonnes)

    ships = tuple(
        Vessel(
            f"v{i}",
            Call(f"v{i} start", rng.choice(places)),
            float(rng.integers(0, 24)),
            tuple(
                visit(f"v{i} call {j}", place, 0)
                for j, place in enumerate(rng.choice(places, calls, replace=False))
            ),
            free_order=bool(berths or rng.integers(2)),
            capacity_t=float(rng.integers(10, 17)),
            hire_per_h=float(rng.choice([0, 0.3])),
            slowest_per_h=(rate := rng.uniform(0.3, 0.5)),
            fastest_per_h=8 * rate,
        )
        for i in range(vessels)
    )
    offered = []
    for i in range(cargoes):
        (a, b), tonnes = rng.choice(places, 2, replace=False), float(rng.integers(3, 11))
        load = visit(f"load {i}", a, 0, tonnes)
        discharge = visit(f"discharge {i}", b, load.earliest_h + 30, -tonnes)
        allowed = ships if rng.random() < 0.7 else (ships[rng.integers(vessels)],)
        offered.append(Cargo(f"c{i}", load, discharge, allowed))
    if spot:
        offered = [
            replace(c, load=replace(c.load, dues=rng.uniform(0, 9)), spot=rng.uniform(10, 90))
            if i % 4 < 3
            else c
            for i, c in enumerate(offered)
        ]
    counts = {place: 1 + (vessels > 3) * (i % 2) for i, place in enumerate(places)}
    return Fleet(ships, tuple(offered), counts if berths else {})


def distance_nm(leg):
    return math.dist(*(map(float, end.place.split(",")) for end in leg[1:]))


class PlaneRouter:
    """Straight lines at 10 to 20 kn, and the cube law. Passages end `delay_h` later than asked."""

    def __init__(self, delay_h=0.0):
        self.arrivals, self.charted, self._delay_h = {}, [], delay_h

    def lade(self, aboard_t):
        return []

    def estimate(self, fleet):
        """A tenth short, as rough figures may be."""
        names = list({c.place: 0 for v in fleet.vessels for c in (v.start, *fleet.open_to(v))})
        points = np.array([name.split(",") for name in names], float)
        ways = 0.9 * np.linalg.norm(points - points[:, None], axis=2)[None, ..., None] * [1, 0, 0]
        speeds = np.geomspace(20, 10, 12)
        paces = {v: Curve(1 / speeds, v.slowest_per_h * speeds**2 / 1000) for v in fleet.vessels}
        places = {name: i for i, name in enumerate(names)}
        return Estimates(places, dict.fromkeys(fleet.vessels, 0), ways, paces)

    def assign(self, asked):
        return [own(LocalEngine(), Observer()) for own in asked]

    def chart(self, legs):
        self.charted += legs
        return [self._table(leg) if distance_nm(leg) else Table() for leg in legs]

    def route(self, slots):
        self.arrivals |= {slot.trip: slot.berth_h + self._delay_h for slot in slots}
        return [self.arrivals[slot.trip] for slot in slots]

    def _table(self, leg):
        speeds = np.geomspace(10, 20, 16)[None, :]
        taken = distance_nm(leg) / speeds
        cost = leg.vessel.slowest_per_h * (speeds / 10) ** 3 * taken
        return Table((Sheet(None, np.zeros(1), taken, cost, np.zeros(taken.shape, bool)),))
