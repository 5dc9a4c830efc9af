"""How much of her calm-water speed a ship keeps in waves and wind."""

import math
from typing import NamedTuple

from navigation.compiled import inlined
from navigation.hull import BOWDITCH, LIU, Hull
from navigation.lanes import Lanes, larger, smaller, sqrt, where

LEAST_SPEED_KN = 0.5
LIU_SIZE_FACTOR = 2.33e-7  # for each tonne and knot
_FOOT_M = 0.3048
_COS_45 = math.sqrt(0.5)


class Encounter(NamedTuple):
    """The weather as felt on board."""

    wave_m: Lanes
    wave_cosine: Lanes  # of the waves' angle off the bow: 1 in a head sea
    wind_ms: Lanes
    head_wind_ms: Lanes


@inlined
def water_speed_kn(hull: Hull, calm_kn: Lanes, met: Encounter) -> Lanes:
    if hull.loss_model == LIU:
        calm_kn = calm_kn - _liu(hull.loss_terms[0], calm_kn, met)
    elif hull.loss_model == BOWDITCH:
        calm_kn = calm_kn - _bowditch(met)
    return larger(calm_kn, LEAST_SPEED_KN)


@inlined
def _liu(displacement_t: float, calm_kn: Lanes, met: Encounter) -> Lanes:
    """Liu (1992), with the coefficients that secondary sources quote."""
    waves = (1.08 - 0.126 * arccos(met.wave_cosine)) * met.wave_m
    return (waves + 2.77e-3 * met.head_wind_ms) * (1 - LIU_SIZE_FACTOR * displacement_t * calm_kn)


@inlined
def _bowditch(met: Encounter) -> Lanes:
    """Bowditch's head, beam and following seas, with the height in feet."""
    abaft = where(met.wave_cosine < -_COS_45, 0.0083, 0.0165)
    factor = where(met.wave_cosine > _COS_45, 0.0248, abaft)
    return factor * met.wave_m * met.wave_m * (1 / _FOOT_M**2)


@inlined
def arccos(cosine: Lanes) -> Lanes:
    """Abramowitz and Stegun 4.4.45, good to 7e-5 radians."""
    x = smaller(abs(cosine), 1.0)
    angle = sqrt(1 - x) * (1.5707288 + x * (-0.2121144 + x * (0.0742610 - x * 0.0187293)))
    return where(cosine < 0, math.pi - angle, angle)
