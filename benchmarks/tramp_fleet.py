"""A tramp operator's night: many ships share cargoes between real ports, then one cargo is added.

    python -m benchmarks.tramp_fleet DIR [--ships 40] [--cargoes 130] [--nights 2]

The ports ring the Atlantic and the Mediterranean, and the cargoes load over seven weeks. Four in
five have a spot cost. The weather is generated for ten days, and the ships are illustrative.
"""

import argparse
from collections import Counter
from datetime import timedelta
from pathlib import Path

import numpy as np

from benchmarks.fleet import START, measure, store_weather
from navigation.geodesy import geodesic_nm
from skerry.fleets.plan import FleetPlan
from skerry.fleets.summary import search_sentence
from skerry.inputs.places import find_place

PORTS = (
    *("NLRTM", "DEHAM", "FRLEH", "GBLIV", "IEORK", "FRBES", "ESBIO", "PTLIS", "ESALG", "MACAS"),
    *("ESLPA", "SNDKR", "CIABJ", "GHTEM", "ESBCN", "FRMRS", "ITGOA", "ITTAR", "GRPIR", "EGALY"),
    *("TNSFA", "DZALG", "SEGOT", "NOBGO", "ISREY", "CAHAL", "USNYC", "USORF", "USCHS", "USMIA"),
    *("MXVER", "JMKIN", "COCTG", "PRSJU", "TTPOS", "BRFOR", "BRSSA", "BRSSZ", "USHOU"),
)
BOX = (-35, 70, -100, 36)
PRICES = ("--minimise", "cost", "--fuel-price", "600", "--hire", "6000")


def write_tramps(file: Path, ships: int, cargoes: int) -> None:
    rng, places = np.random.default_rng(2), [find_place(p, "port").position for p in PORTS]
    miles = np.array([[geodesic_nm(a, b) for b in places] for a in places])

    def at(hours: float) -> str:
        return (START + timedelta(hours=round(hours))).isoformat()

    tables = [
        f'[[ships]]\nid = "tramp{i:02}"\nship = "{("s175", "feeder")[i % 3 == 2]}"\n'
        f'start = "{rng.choice(PORTS)}"\navailable = {at(rng.integers(120))}'
        for i in range(ships)
    ]
    tables += [f'[[ports]]\nport = "{p}"\ncall_cost = {rng.integers(8, 30)}000' for p in PORTS]
    tables[-1] += "\nberths = 1"
    tables[-len(PORTS)] += "\nberths = 2"
    for number in range(cargoes):
        load = rng.integers(len(PORTS))
        discharge = rng.choice(np.flatnonzero((miles[load] > 400) & (miles[load] < 4500)))
        apart_nm, may_leave = miles[load, discharge], number % 5 > 0
        opens_h = rng.uniform(24 if may_leave else 300, 1200)
        due_h = opens_h + 96 + 1.3 * apart_nm / 11
        spot = round(60_000 + apart_nm * rng.uniform(70, 150), -3)
        tables.append(
            f'[[cargoes]]\nid = "cargo{number:03}"\ntonnes = {rng.integers(30, 150)}00\n'
            + f"spot_cost = {spot}\n" * may_leave
            + f'load = {{ port = "{PORTS[load]}", earliest = {at(opens_h)}, '
            f"latest = {at(opens_h + 72)}, stay_h = {rng.integers(18, 40)} }}\n"
            f'discharge = {{ port = "{PORTS[discharge]}", latest = {at(due_h)}, stay_h = 24 }}'
        )
    file.write_text("\n".join(tables))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    for name, usual in (("ships", 40), ("cargoes", 130), ("nights", 2)):
        parser.add_argument(f"--{name}", type=int, default=usual)
    asked = parser.parse_args()
    (folder := asked.folder).mkdir(parents=True)
    store_weather(folder, BOX, days=10, storms=10)
    print("Generated weather and illustrative ships.", flush=True)
    for night in range(asked.nights):
        write_tramps(folder / "tramps.toml", asked.ships, asked.cargoes + night)
        cost = measure("fleet", folder / "tramps.toml", "ray", *PRICES)
        plan = FleetPlan.read(folder / "tramps")
        passages = sum(bool(call.passage) for ship in plan.ships for call in ship.calls)
        print(f"{asked.cargoes + night} cargoes {cost}: {plan.status}, cost {plan.cost:,.0f},")
        print(f"  {passages} passages, {len(plan.spot)} left. {search_sentence(plan)}")
        print(f"  Changes: {dict(Counter(c.kind for c in plan.changes or ()))}", flush=True)


if __name__ == "__main__":
    main()
