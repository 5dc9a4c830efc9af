"""OR-Tools or PyVRP on one tramp instance. It needs the package of that name.

    python -m benchmarks.tramp_rivals FOLDER CARGOES SECONDS ortools|pyvrp

Give it an environment of its own: OR-Tools brings its own HiGHS, and holds protobuf back.
"""

import sys
from pathlib import Path

import numpy as np

from benchmarks.tramp_instances import Instance, checked_cost, read_instance

_NEVER_H = 100_000


def matrices(instance: Instance, ship: int) -> np.ndarray:
    """[from, to, (hours, cost)] over the calls, the ships' homes and one end that is anywhere.

    A stay counts in the trip that leaves it, and a call that she may not make is out of reach.
    """
    ports, calls = np.concatenate([instance.port, instance.home, [0]]), len(instance.port)
    between = instance.travel[ship][np.ix_(ports, ports)]
    between[:, -1] = 0
    between[:calls] += instance.handling[ship][:, None]
    between[:, np.flatnonzero(~instance.allowed[ship].repeat(2)), 0] = _NEVER_H
    between[np.diag_indices(len(ports))] = 0
    return between


def by_ortools(instance: Instance, seconds: float) -> list[list[int]]:
    """Parallel cheapest insertion, then guided local search."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    ships, calls = len(instance.home), len(instance.port)
    end = calls + ships
    nodes = pywrapcp.RoutingIndexManager(end + 1, ships, list(range(calls, end)), [end] * ships)
    model, hours = pywrapcp.RoutingModel(nodes), []
    for ship in range(ships):
        own = matrices(instance, ship)
        hours.append(model.RegisterTransitMatrix(own[..., 0].tolist()))
        model.SetArcCostEvaluatorOfVehicle(model.RegisterTransitMatrix(own[..., 1].tolist()), ship)
    model.AddDimensionWithVehicleTransits(hours, _NEVER_H, _NEVER_H, False, "time")
    tonnes = [*np.outer(instance.size, [1, -1]).ravel().tolist(), *[0] * (ships + 1)]
    handled = model.RegisterUnaryTransitVector(tonnes)
    model.AddDimensionWithVehicleCapacity(handled, 0, instance.capacity.tolist(), True, "load")
    time = model.GetDimensionOrDie("time")
    for ship, start_h in enumerate(instance.start_h.tolist()):
        time.CumulVar(model.Start(ship)).SetValue(start_h)
    for cargo, spot in enumerate(instance.spot.tolist()):
        pair = [nodes.NodeToIndex(2 * cargo + end) for end in (0, 1)]
        model.AddPickupAndDelivery(*pair)
        model.solver().Add(model.VehicleVar(pair[0]) == model.VehicleVar(pair[1]))
        model.solver().Add(time.CumulVar(pair[0]) <= time.CumulVar(pair[1]))
        for end, index in enumerate(pair):
            time.CumulVar(index).SetRange(*instance.window[2 * cargo + end].tolist())
            able = np.flatnonzero(instance.allowed[:, cargo]).tolist()
            model.VehicleVar(index).SetValues([-1, *able])
            model.AddDisjunction([index], 0 if end else spot)
    asked = pywrapcp.DefaultRoutingSearchParameters()
    first = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    asked.first_solution_strategy = first
    asked.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    asked.time_limit.FromMilliseconds(int(1000 * seconds))
    found, rotations = model.SolveWithParameters(asked), []
    for ship in range(ships):
        rotations.append([])
        index = model.Start(ship)
        while not model.IsEnd(index := found.Value(model.NextVar(index))):
            rotations[-1].append(nodes.IndexToNode(index))
    return rotations


def by_pyvrp(instance: Instance, seconds: float) -> list[list[int]]:
    """Its iterated local search, with a profile for each ship."""
    import pyvrp

    ships, calls = len(instance.home), len(instance.port)
    own = [matrices(instance, ship) for ship in range(ships)]
    windows = instance.window.reshape(-1, 4).tolist()
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in range(calls + ships + 1)],
        clients=[],
        depots=[pyvrp.Depot(calls + ship) for ship in range(ships + 1)],
        vehicle_types=[
            pyvrp.VehicleType(1, [int(most)], ship, ships, tw_early=int(start_h), profile=ship)
            for ship, (most, start_h) in enumerate(
                zip(instance.capacity, instance.start_h, strict=True)
            )
        ],
        distance_matrices=[between[..., 1].copy() for between in own],
        duration_matrices=[between[..., 0].copy() for between in own],
        shipments=[
            pyvrp.Shipment(2 * c, 2 * c + 1, a, b, 0, d, e, 0, [size], spot, False)
            for c, ((a, b, d, e), size, spot) in enumerate(
                zip(windows, instance.size.tolist(), instance.spot.tolist(), strict=True)
            )
        ],
    )
    # Its default penalties are too small for costs in the millions.
    params = pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(max_penalty=1e6))
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), params=params, display=False).best
    rotations = [[] for _ in range(ships)]
    for route in best.routes():
        made = [step for step in route if not step.is_depot()]
        rotations[route.vehicle_type()] = [2 * step.idx + step.is_delivery() for step in made]
    return rotations


if __name__ == "__main__":
    folder, cargoes, seconds, name = sys.argv[1:]
    read = read_instance(Path(folder), int(cargoes))
    print(
        checked_cost(read, {"ortools": by_ortools, "pyvrp": by_pyvrp}[name](read, float(seconds)))
    )
