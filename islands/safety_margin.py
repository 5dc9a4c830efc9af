"""The load that each leg must stay under in the search's coarse steps, which can miss a peak."""

import numpy as np

from keel.arrays import Flags, Floats

#: A champion keeps this far under its limits, so rounding cannot undo it.
SPARE_LOAD = 2e-4
HIGHEST = 1 - 2 * SPARE_LOAD
#: A watched leg is sailed in this many times the steps.
CLOSER = 3
_WATCH_FROM = 0.94


def watched(load_limit: Floats) -> Flags:
    """The legs that have come near a limit, which are those with a lowered load limit."""
    return load_limit < HIGHEST


def near_limit(load: Floats) -> Flags:
    """The legs whose load is near 1, and their neighbours."""
    return np.convolve(load > _WATCH_FROM, np.ones(3))[1:-1] > 0


def tightened(load_limit: Floats, coarse_load: Floats, fine_load: Floats) -> Floats:
    """Lower the load limit of each leg that is near 1, by the peak that coarse steps missed."""
    near = fine_load > _WATCH_FROM
    missed = np.clip(fine_load - np.minimum(coarse_load, load_limit), 0, 0.1) * (
        near & watched(load_limit)
    )
    margin = np.maximum(1.1 * missed, 0.5 * (HIGHEST - load_limit))
    return np.asarray(HIGHEST - np.where(near_limit(fine_load), np.maximum(margin, 1e-6), 0))
