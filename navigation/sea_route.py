"""The shortest way by sea between two positions."""

from itertools import groupby, pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from keel.arrays import Floats
from keel.errors import InputError
from navigation.chart import TOUCHING_NM, Chart
from navigation.geodesy import (
    Position,
    along_legs,
    from_mercator,
    great_circle,
    mercator_y,
    scale_nm,
    wrap_lon,
)
from navigation.outline import contains_each
from navigation.roadmap import link, roadmap
from navigation.shoreline import land
from navigation.way import Way

#: A great circle is sailed as rhumb legs no longer than this.
LEG_NM = 150.0


def shortest_way(chart: Chart, origin: Position, destination: Position) -> Way:
    """Great circles from corner to corner, keeping the chart's clearance where there is room."""
    if destination < origin:  # always solved one way round, so the way back is the same
        return Way(shortest_way(chart, destination, origin).marks[::-1])
    if _in_sight(chart, origin, destination, chart.clearance_nm):
        return Way.through(*great_circle(origin, destination, LEG_NM))
    lat, lon = along_legs(*_graph_path(origin, destination), 2.0)
    points = [origin, *map(Position, lat[1:-1], wrap_lon(lon[1:-1])), destination]
    room = chart.leg_clearances_nm(lat, lon, chart.clearance_nm)
    corners, done = [origin], 0
    for _, run in groupby(room >= chart.clearance_nm):
        count = len(list(run))
        clearance = max(0.99 * room[done : done + count].min(), TOUCHING_NM)
        corners += _taut(chart, points[done : done + count + 1], clearance)[1:]
        done += count
    return Way.through(*_arcs(corners, LEG_NM))


def _arcs(corners: list[Position], leg_nm: float) -> tuple[Floats, Floats]:
    arcs = [np.array(great_circle(a, b, leg_nm))[:, :-1] for a, b in pairwise(corners)]
    lat, lon = np.concatenate([*arcs, np.array(corners[-1])[:, None]], axis=1)
    return lat, lon


def _in_sight(chart: Chart, a: Position, b: Position, clearance_nm: float) -> bool:
    room = chart.leg_clearances_nm(*great_circle(a, b, LEG_NM), clearance_nm)
    return bool(room.min() >= clearance_nm)


def _taut(chart: Chart, points: list[Position], clearance_nm: float) -> list[Position]:
    for _ in range(6):
        corners, here = [points[0]], 0
        while here < len(points) - 1:
            low, high = here + 1, len(points)
            while high - low > 1:
                probe = high - 1 if high == len(points) and low == here + 1 else (low + high) // 2
                seen = _in_sight(chart, points[here], points[probe], clearance_nm)
                low, high = (probe, high) if seen else (low, probe)
            corners.append(points[here := low])
        lat, lon = along_legs(*_arcs(corners, LEG_NM), 2.0)
        points = [corners[-1], *map(Position, lat[-2:0:-1], wrap_lon(lon[-2:0:-1])), corners[0]]
    return corners[::-1]


def _graph_path(origin: Position, destination: Position) -> tuple[Floats, Floats]:
    world = roadmap()
    around = [_points_around(end) for end in (origin, destination)]
    x, y = np.concatenate([[world.x, world.y], *around], axis=1)
    first, last = len(world.x), len(world.x) + around[0].shape[1]
    edges, costs = link(x, y, np.arange(first, len(x)), 24)
    edges, costs = np.concatenate([world.edges, edges]), np.concatenate([world.costs, costs])
    graph = coo_array((costs, edges.T), shape=(len(x), len(x))).tocsr()
    before = dijkstra(graph, directed=False, indices=last, return_predecessors=True)[1]
    if before[first] < 0:
        raise InputError(f"there is no way by sea between {origin} and {destination}.")
    path = [first]
    while path[-1] != last:
        path.append(before[path[-1]])
    return from_mercator(x[path], y[path])


def _points_around(centre: Position) -> Floats:
    radius = np.geomspace(0.1, 120, 30)[:, None] / scale_nm(centre.lat)
    angle = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    x = np.radians(centre.lon) + np.append(0, radius * np.sin(angle))
    y = mercator_y(centre.lat) + np.append(0, radius * np.cos(angle))
    return np.stack([x, y])[:, ~contains_each(land(), x, y)]
