"""The monotone cubic (PCHIP) of Fritsch and Butland, 1984.

It gives what SciPy's does, whose import would be a fifteenth of a short run.
"""

import numpy as np
from numpy.typing import ArrayLike

from keel.arrays import Floats


def monotone_cubic(knots: ArrayLike, values: ArrayLike, at: Floats) -> Floats:
    """`knots` rise. Beyond them, the pieces at the ends run on."""
    x, y = np.asarray(knots, float), np.asarray(values, float)
    widths = np.diff(x)
    chords = np.diff(y) / widths
    slopes = _slopes(widths, chords) if len(x) > 2 else np.repeat(chords, 2)
    bend = (slopes[:-1] + slopes[1:] - 2 * chords) / widths
    squares, cubes = (chords - slopes[:-1]) / widths - bend, bend / widths
    i = np.clip(x.searchsorted(at, "right") - 1, 0, len(x) - 2)
    past = at - x[i]
    return np.asarray(y[i] + slopes[i] * past + squares[i] * past**2 + cubes[i] * (past**2 * past))


def _slopes(widths: Floats, chords: Floats) -> Floats:
    """A weighted harmonic mean of the chords on either side, and level at each turning point."""
    before, after = 2 * widths[1:] + widths[:-1], widths[1:] + 2 * widths[:-1]
    with np.errstate(divide="ignore", invalid="ignore"):
        inner = 1 / ((before / chords[:-1] + after / chords[1:]) / (before + after))
    inner[np.sign(chords[:-1]) * np.sign(chords[1:]) <= 0] = 0
    first, last = (_end_slope(*widths[::way][:2], *chords[::way][:2]) for way in (1, -1))
    return np.concatenate([[first], inner, [last]])


def _end_slope(width: float, next_width: float, chord: float, next_chord: float) -> float:
    """That of the parabola through three knots, held to what keeps the piece monotone."""
    slope = ((2 * width + next_width) * chord - width * next_chord) / (width + next_width)
    return sorted((0.0, slope, 3 * chord))[1]
