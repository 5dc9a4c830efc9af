"""Arrays in a form that is small in a page."""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from keel.arrays import Floats


def packed(values: NDArray[Any]) -> str:
    """Deflated and in base 64. `unpack` in map.js undoes it."""
    return base64.b64encode(zlib.compress(values.tobytes(), 4)).decode()


def listed(values: Floats, places: int) -> list[float | None]:
    """Rounded, with null where a value is missing."""
    return [None if value != value else value for value in np.round(values, places).tolist()]
