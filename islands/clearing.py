"""Moves a lattice's route clear of the peaks that its coarse steps missed.

A lattice leaves its route on the very edge of her limits, so fine steps mostly find it just over.
"""

from islands.genome import to_plan
from islands.problem import Problem
from islands.safety_margin import HIGHEST, near_limit
from islands.timetable import Timetable
from islands.verification import SPARE_H
from keel.arrays import Floats
from navigation.sailing.kernel import HOURS, LOAD

_TRIES = 4
_MOST_MISSED = 0.1  # a load that is further over her limit is no matter of steps
_STUCK = 0.01  # a timetable that leaves this much exposure gains nothing from lower limits
_MARGIN = 1e-3  # of the load
_LATER = 1.1  # the most that it may lengthen the voyage


def clear_of_peaks(
    problem: Problem, corridor: int, genes: Floats, per_exposure: float
) -> tuple[Floats, Floats, int]:
    """The route, the load limits that it took, and the evaluations spent.

    If it cannot be made safe and on time, it is left as it was.
    """
    laid, space = problem.corridors[corridor], problem.spaces[corridor]
    load_limit, deadline_h = problem.highest_loads(corridor), problem.weights.deadline_h
    moved, table, evaluations = genes, None, 0
    for tried in range(_TRIES + 1):
        log = problem.sail(to_plan(laid, space, moved)).log
        over, hours = log[1:, LOAD] - HIGHEST, log[-1, HOURS]
        if over.max() <= 0 and hours + SPARE_H < deadline_h:
            return moved, load_limit, evaluations
        if over.max() > _MOST_MISSED or tried == _TRIES or (table and table.exposure > _STUCK):
            break
        # Any lower limit brings closer steps, which the first time may be all that it takes.
        missed = (over > 0) * (_MARGIN + over * (tried > 0))
        load_limit = load_limit - missed - 1e-6 * near_limit(log[1:, LOAD])
        drift_h = hours - table.hours if table else 0.0
        within_h = min(deadline_h - drift_h - 10 * SPARE_H, _LATER * hours)
        table = Timetable(problem.environment(corridor, load_limit, per_exposure), moved, within_h)
        found = table.narrow(0.125)
        moved, evaluations = table.genes, evaluations + table.evaluations
        if not found:
            break
    return genes, problem.highest_loads(corridor), evaluations
