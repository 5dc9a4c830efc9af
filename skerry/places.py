"""Places as users write them."""

import re

from keel.errors import InputError
from navigation.geodesy import MAX_LATITUDE, Position, wrap_lon

Place = str | tuple[float, float]

_PAIR = re.compile(r"\s*([-+]?\d+\.?\d*)\s*[, ]\s*([-+]?\d+\.?\d*)\s*")


def parse_position(place: Place, what: str) -> Position:
    if isinstance(place, str):
        if not (pair := _PAIR.fullmatch(place)):
            raise InputError(f'{what}: "{place}" is not a position. Write it like -29.9,31.2.')
        lat, lon = map(float, pair.groups())
    else:
        lat, lon = map(float, place)
    if not (abs(lat) <= MAX_LATITUDE - 1 and -180 <= lon <= 360):
        raise InputError(
            f"{what}: {lat:g},{lon:g} is off the chart. Latitude comes first, from -84 to 84, "
            "then longitude, from -180 to 180."
        )
    return Position(lat, float(wrap_lon(lon)))
