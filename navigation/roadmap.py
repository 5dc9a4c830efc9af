"""A graph of the world's open water: close points by the shore and sparse ones at sea."""

import functools
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from keel.arrays import Floats, Indices
from keel.cache import Arrays, cached_arrays
from navigation.chart import DEFAULT_CLEARANCE_NM, TOUCHING_NM
from navigation.geodesy import EQUATOR_RADIUS_NM, latitude
from navigation.outline import clearances_nm, contains_each
from navigation.shoreline import CHART_CELLS, land

_NEIGHBOURS = 16


class Roadmap(NamedTuple):
    x: Floats
    y: Floats
    edges: Indices  # [edge, (from, to)]
    costs: Floats


def on_sphere(x: Floats, y: Floats) -> Floats:
    """Points in space, in nautical miles."""
    across = 1 / np.cosh(y)
    unit: Floats = np.stack([across * np.cos(x), across * np.sin(x), np.tanh(y)], -1)
    return EQUATOR_RADIUS_NM * unit


def link(x: Floats, y: Floats, sources: Indices, neighbours: int) -> tuple[Indices, Floats]:
    """Edges from each source to those of its nearest points that it can reach, with their costs."""
    points = on_sphere(x, y)
    near = KDTree(points).query(points[sources], neighbours + 1)[1][:, 1:]
    a, b = np.repeat(sources, neighbours), near.ravel()
    a, b = np.divmod(np.unique(np.minimum(a, b) * len(x) + np.maximum(a, b)), len(x))
    east = (x[b] - x[a] + np.pi) % (2 * np.pi) - np.pi
    room = clearances_nm(land(), x[a], y[a], x[a] + east, y[b], DEFAULT_CLEARANCE_NM)
    squeeze = (DEFAULT_CLEARANCE_NM / np.maximum(room, TOUCHING_NM)) ** 2
    costs = np.linalg.norm(points[a] - points[b], axis=1) * squeeze + 1e-9
    return np.stack([a, b], 1)[room >= TOUCHING_NM], costs[room >= TOUCHING_NM]


@functools.cache
def roadmap() -> Roadmap:
    return Roadmap(**cached_arrays("roadmap-1", Roadmap._fields, _build))


def _build() -> Arrays:
    reach = land().reach[::2, ::2]
    axis = (np.arange(0, CHART_CELLS, 2) + 0.5) * (2 * np.pi / CHART_CELLS) - np.pi
    chosen = np.zeros(reach.shape, bool)
    for spacing in (1, 2, 4, 8, 16):
        near = reach[::spacing, ::spacing] <= (3 * spacing if spacing < 16 else 255)
        chosen[::spacing, ::spacing] |= near & (reach[::spacing, ::spacing] > 0)
    chosen[np.abs(latitude(axis)) > 75] = False
    rows, columns = np.nonzero(chosen)
    x, y = axis[columns], axis[rows]
    at_sea = ~contains_each(land(), x, y)
    x, y = x[at_sea], y[at_sea]
    return Roadmap(x, y, *link(x, y, np.arange(len(x)), _NEIGHBOURS))._asdict()
