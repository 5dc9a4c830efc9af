"""Tramp scheduling instances in the form of Hemmati and others (2014), and a check of any answer.

Nothing here comes from the product, so the check is separate from the search.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

#: By the number of cargoes: the best costs in public (RunarFosse/INF273-Project), none proven.
BEST = {7: 1134176, 18: 2374420, 35: 4893734, 80: 10340869, 130: 16424758, 300: 35882927}


@dataclass(frozen=True)
class Instance:
    """Everything counts from 0. Call 2c loads cargo c, and call 2c + 1 discharges it."""

    home: np.ndarray  # [ship]
    start_h: np.ndarray
    capacity: np.ndarray
    allowed: np.ndarray  # [ship, cargo]
    size: np.ndarray  # [cargo]
    spot: np.ndarray
    port: np.ndarray  # [call]
    window: np.ndarray  # [call, (earliest, latest)]
    travel: np.ndarray  # [ship, port, port, (hours, cost)]
    handling: np.ndarray  # [ship, call, (hours, cost)]


def read_instance(folder: Path, cargoes: int) -> Instance:
    (file,) = folder.glob(f"Call_{cargoes}_*.txt")
    parts = [part.splitlines()[1:] for part in file.read_text().split("%")[1:-1]]
    tables = [[[int(cell) for cell in line.split(",")] for line in part] for part in parts]
    [[ports]], _, ships, _, lists, calls, legs, stays = tables
    ships, calls, legs, stays = map(np.array, (ships, calls, legs, stays))
    allowed = np.zeros((len(ships), cargoes), bool)
    for ship, *own in lists:
        allowed[ship - 1, np.array(own, int) - 1] = True
    travel = np.zeros((len(ships), ports, ports, 2), int)
    travel[*(legs[:, :3].T - 1)] = legs[:, 3:]
    handling = np.zeros((len(ships), cargoes, 4), int)
    handling[*(stays[:, :2].T - 1)] = stays[:, 2:].clip(0)
    return Instance(
        *(ships[:, 1] - 1, ships[:, 2], ships[:, 3], allowed, calls[:, 3], calls[:, 4]),
        *(calls[:, 1:3].ravel() - 1, calls[:, 5:].reshape(-1, 2)),
        *(travel, handling.reshape(len(ships), -1, 2)),
    )


def checked_cost(instance: Instance, rotations: list[list[int]]) -> int:
    """The cost of each ship's calls and of the cargoes left. A broken constraint is an error."""
    total, left = 0, set(range(len(instance.size)))

    def require(holds: object, fault: str) -> None:
        if not holds:
            raise ValueError(fault)

    require(len(rotations) == len(instance.home), "there must be a rotation for each ship")
    for ship, calls in enumerate(rotations):
        here, now_h, aboard = instance.home[ship], instance.start_h[ship], set()
        for call in calls:
            cargo, discharges = divmod(call, 2)
            source = aboard if discharges else left
            require(cargo in source, f"cargo {cargo} is not there for ship {ship}")
            source.remove(cargo)
            aboard |= set() if discharges else {cargo}
            require(instance.allowed[ship, cargo], f"ship {ship} may not take cargo {cargo}")
            tonnes = sum(instance.size[held] for held in aboard)
            require(tonnes <= instance.capacity[ship], f"ship {ship} is overloaded")
            hours, cost = instance.travel[ship, here, instance.port[call]]
            here, now_h = instance.port[call], max(now_h + hours, instance.window[call, 0])
            require(now_h <= instance.window[call, 1], f"call {call} is late")
            now_h += instance.handling[ship, call, 0]
            total += cost + instance.handling[ship, call, 1]
        require(not aboard, f"ship {ship} ends with cargo aboard")
    return int(total + sum(instance.spot[cargo] for cargo in left))
