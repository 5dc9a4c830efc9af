"""Tells which of a route's legs the chart blocks, and bends it to thread the nearest gap.

A pass a few miles wide in a chain of islands is seldom hit by chance, though it may be the way.
"""

import numpy as np

from islands.genome import Space, bounded, point
from keel.arrays import Flags, Floats
from navigation.chart.waters import Waters, is_afloat, is_seamanlike
from navigation.compiled import compiled, inlined, lean

_SHIFTS, _SHIFT_LEGS = 40, 0.05  # to each side; each as a share of the mean leg
_TAPER, _MOST_GAPS = 6, 6  # gates over which a shift fades; gaps on one route
#: Seamanship judges a leg with its offsets rounded to this, so most small moves need no new look.
_WEIGHED_NM = 0.2
#: A leg this far from its way is in other waters, and may have these extra miles to find a pass.
_FAR_NM, _ROAMING_NM = 60.0, 1.0


@compiled
def thread_gaps(waters: Waters, space: Space, genes: Floats) -> None:
    """Change each genome in place, as far along its route as a gap can be found."""
    legs = len(space.clearance_nm)
    shift_nm, trial = _SHIFT_LEGS * space.along_nm[-1] / legs, np.empty(genes.shape[1])
    for own in genes:
        leg = _first_blocked(waters, space, own, 0, legs)
        for _ in range(_MOST_GAPS):
            if leg == legs or not _shift_clear(waters, space, own, trial, leg, shift_nm):
                break
            leg = _first_blocked(waters, space, own, leg, legs)


@lean
def _shift_clear(
    waters: Waters, space: Space, genes: Floats, trial: Floats, leg: int, shift_nm: float
) -> bool:
    """Move `leg` and the next sideways by the least amount that clears them and those before."""
    legs = len(space.clearance_nm)
    first, last = max(leg - _TAPER, 0), min(leg + 2 + _TAPER, legs)
    stop = min(leg + 2, legs)
    for attempt in range(2, 2 * _SHIFTS + 2):
        height_nm = shift_nm * (attempt // 2) * (1 - 2 * (attempt % 2))
        for gate in range(first, last + 1):
            fade = max(leg - gate, gate - leg - 2, 0) / _TAPER
            trial[gate] = bounded(space, gate, genes[gate] + height_nm * (1 - fade))
        if (
            _first_blocked(waters, space, trial, leg, stop) == stop
            and _first_blocked(waters, space, trial, first, leg) == leg
        ):
            for gate in range(first, last + 1):
                genes[gate] = trial[gate]
            return True
    return False


@lean
def _first_blocked(waters: Waters, space: Space, genes: Floats, first: int, stop: int) -> int:
    for leg in range(first, stop):
        if not is_clear(waters, space, genes, leg):
            return leg
    return stop


@inlined
def is_clear(waters: Waters, space: Space, genes: Floats, leg: int) -> bool:
    return _is_afloat(waters, space, genes, leg) and _is_seamanlike(waters, space, genes, leg)


@lean
def blocked_legs(waters: Waters, space: Space, genes: Floats, clear: Floats, enough: int) -> int:
    """How many legs the chart blocks, counting no higher than `enough`.

    `clear` is empty, or a genome with no such leg, whose legs need not be checked again.
    """
    count, known = 0, len(clear) > 0
    for leg in range(len(space.clearance_nm)):
        if not (known and genes[leg] == clear[leg] and genes[leg + 1] == clear[leg + 1]):
            count += not _is_afloat(waters, space, genes, leg)
            if count >= enough:
                return count
    for leg in range(len(space.clearance_nm)):  # which costs twenty times as much
        start, end = _rounded(genes[leg]), _rounded(genes[leg + 1])
        if not (known and start == _rounded(clear[leg]) and end == _rounded(clear[leg + 1])):
            count += not _is_seamanlike(waters, space, genes, leg)
            if count >= enough:
                break
    return count


@inlined
def _is_afloat(waters: Waters, space: Space, genes: Floats, leg: int) -> bool:
    (x0, y0), (x1, y1) = point(space, genes, leg), point(space, genes, leg + 1)
    nm = space.clearance_nm[leg]
    return bool(nm == 0 or is_afloat(waters, x0, y0, x1, y1, nm))


@inlined
def _is_seamanlike(waters: Waters, space: Space, genes: Floats, leg: int) -> bool:
    start, end = _rounded(genes[leg]), _rounded(genes[leg + 1])
    if space.clearance_nm[leg] == 0 or (start == 0 and end == 0):
        return True
    x0, y0 = space.x[leg] + space.across_x[leg] * start, space.y[leg] + space.across_y[leg] * start
    x1 = space.x[leg + 1] + space.across_x[leg + 1] * end
    y1 = space.y[leg + 1] + space.across_y[leg + 1] * end
    roaming_nm = min(abs(start), abs(end), _FAR_NM) * (_ROAMING_NM / _FAR_NM)
    return is_seamanlike(waters, x0, y0, x1, y1, space.extra_nm[leg] + roaming_nm)


@inlined
def _rounded(offset_nm: float) -> float:
    return float(np.rint(offset_nm * (1 / _WEIGHED_NM)) * _WEIGHED_NM)


@compiled
def first_clear(waters: Waters, space: Space, genes: Floats, count: int) -> Flags:
    """Marks the first `count` routes that keep clear of land."""
    clear, found = np.zeros(len(genes), np.bool_), 0
    for row in range(len(genes)):
        if found < count and not blocked_legs(waters, space, genes[row], genes[row, :0], 1):
            clear[row], found = True, found + 1
    return clear
