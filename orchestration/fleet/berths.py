"""Who lies at a port's berths, and when."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from keel.arrays import Flags, Floats
from orchestration.fleet.model import INSTANT_H, Call


class Berths:
    """A call holds a berth for its stay and no longer. One with no stay needs none."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        self._counts = counts
        self._held: dict[str, dict[Call, float]] = defaultdict(dict)

    def limits(self, call: Call) -> bool:
        return call.stay_h > 0 and call.place in self._counts

    def hold(self, call: Call, start_h: float) -> None:
        if self.limits(call):
            self._held[call.place][call] = start_h

    def release(self, call: Call) -> None:
        self._held[call.place].pop(call, None)

    def closed(self, call: Call) -> Floats:
        """Open spans, as [span, (from, to)] in order, in which the call's stay cannot begin."""
        if not self.limits(call):
            return np.zeros((0, 2))
        spans = [
            (start_h - call.stay_h, end_h)
            for start_h, end_h, present in self._spells(call.place)
            if len(present) >= self._counts[call.place]
        ]
        return np.array(spans).reshape(-1, 2)

    def are_free(self, call: Call, starts_h: Floats) -> Flags:
        first, last = self.closed(call).T[:, :, None]
        return np.asarray(~((starts_h > first + INSTANT_H) & (starts_h < last - INSTANT_H)).any(0))

    def first_free_h(self, call: Call, from_h: float) -> float:
        for first, last in self.closed(call):
            if first + INSTANT_H < from_h < last:
                from_h = float(last)
        return from_h

    def _spells(self, place: str) -> Iterator[tuple[float, float, tuple[Call, ...]]]:
        """The times between one berthing or unberthing and the next, and who is there."""
        held = self._held[place]
        events = [(h, True, call) for call, h in held.items()]
        events += [(h + call.stay_h, False, call) for call, h in held.items()]
        events.sort(key=lambda event: (event[0], event[1], event[2].id))
        present: list[Call] = []
        for (now_h, comes, call), (next_h, _, _) in pairwise(events):
            (present.append if comes else present.remove)(call)
            if next_h - now_h > INSTANT_H:
                yield now_h, next_h, tuple(present)
