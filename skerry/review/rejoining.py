"""The rest of a plan, from where the ship is now."""

from dataclasses import replace

import numpy as np

from keel.arrays import Floats
from navigation.geodesy import Position, mercator_y, scale_nm, to_mercator
from navigation.way import Mark, Plan

#: This near to a waypoint she is at it, and this near to a leg she is on it.
AT_NM, ON_NM = 0.05, 0.5
_REJOIN = 3.0  # miles ahead for each mile off the track, so that she rejoins at a fine angle


def rest_of(plan: Plan, leaves_h: Floats, here: Position, now_h: float) -> tuple[Plan, float]:
    """The plan from `here` on, and how far off its track that is.

    `leaves_h` is when she was to start each leg, after any wait.
    """
    way = plan.way
    shares, apart_nm, from_start_nm = _abreast(plan, here)
    # Where a route doubles back, the time tells which of its legs she is on.
    candidates = np.flatnonzero(apart_nm <= apart_nm.min() + AT_NM)
    leg = int(candidates[np.abs(leaves_h[candidates] - now_h).argmin()])
    if (1 - shares[leg]) * way.legs_nm[leg] < AT_NM and leg + 1 < len(shares):
        leg += 1
    off_nm, mark, wait_h = float(apart_nm[leg]), way.marks[leg], 0.0
    if from_start_nm[leg] < ON_NM:
        wait_h = float(np.clip(leaves_h[leg] - now_h, 0, plan.wait_h[leg]))
    ahead, ahead_nm = leg + 1, (1 - shares[leg]) * way.legs_nm[leg]
    while ahead_nm < _REJOIN * off_nm and ahead < len(shares) and _may_skip(plan, ahead):
        ahead, ahead_nm = ahead + 1, ahead_nm + way.legs_nm[ahead]
    start = Mark(*here, name=mark.name if from_start_nm[leg] < AT_NM else None)
    if off_nm < ON_NM:
        fixed_h = min(wait_h, mark.wait_h)
        start = replace(mark, lat=here.lat, lon=here.lon, name=start.name, wait_h=fixed_h)
    rest = Plan(
        replace(way, marks=(start, *way.marks[ahead:])),
        np.append(plan.calm_speed_kn[leg], plan.calm_speed_kn[ahead:]),
        np.append(wait_h, plan.wait_h[ahead:]),
    )
    return rest, off_nm


def _may_skip(plan: Plan, waypoint: int) -> bool:
    return not (plan.way.marks[waypoint].pinned or plan.wait_h[waypoint])


def _abreast(plan: Plan, here: Position) -> tuple[Floats, Floats, Floats]:
    """For each leg: the share of it that is astern, and the miles to it and to its start."""
    x, y = to_mercator(plan.way.lat, plan.way.lon)
    dx, dy = np.diff(x), np.diff(y)
    east = (np.radians(here.lon) - x[:-1] - dx / 2 + np.pi) % (2 * np.pi) - np.pi + dx / 2
    north = mercator_y(here.lat) - y[:-1]
    shares = np.clip((east * dx + north * dy) / np.maximum(dx**2 + dy**2, 1e-30), 0, 1)
    scale = scale_nm(here.lat)
    apart_nm = np.hypot(east - shares * dx, north - shares * dy) * scale
    return shares, apart_nm, np.hypot(east, north) * scale
