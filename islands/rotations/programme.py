"""A mixed-integer programme, written term by term and solved by HiGHS."""

import math
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array

from keel.arrays import Floats

Terms = Iterable[tuple[int, float]]  # a variable and its coefficient

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 1e-9,
    "mip_pscost_minreliable": 0,  # strong branching costs more here than it saves
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    # These solve programmes of their own, outside the limit on nodes.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}


class Solution(NamedTuple):
    values: Floats  # empty if none was found
    objective: float
    bound: float  # no solution is better


class Programme:
    def __init__(self) -> None:
        self._columns: list[tuple[float, float, float]] = []
        self._whole: list[int] = []
        self._rows: list[tuple[float, float]] = []
        self._entries: list[tuple[int, int, float]] = []

    def variable(self, low: float = 0.0, high: float = math.inf, cost: float = 0.0) -> int:
        self._columns.append((cost, low, high))
        return len(self._columns) - 1

    def choice(self, cost: float = 0.0) -> int:
        self._whole.append(self.variable(0, 1, cost))
        return self._whole[-1]

    def require(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        self._entries += [(len(self._rows), column, value) for column, value in terms]
        self._rows.append((low, high))

    def solve(self, start: Collection[int], nodes: int, most: int = 0) -> Solution:
        """Minimise from a start in which these choices are made.

        With more than `most` choices, it keeps the start's and those that the relaxation finds
        cheapest. The limit is in nodes and not seconds, so a busy machine gives the same answer.
        """
        highs, whole = self._highs(), np.array(self._whole, np.int32)
        highs.setOptionValue("mip_max_nodes", nodes)
        made, bound = np.isin(whole, list(start)), math.inf
        if 0 < most < len(whole):
            highs.run()
            dearer = np.where(made, -math.inf, np.array(highs.getSolution().col_dual)[whole])
            dropped = np.argsort(dearer, kind="stable")[most:]
            bound = highs.getInfo().objective_function_value + dearer[dropped[0]]
            shut = np.zeros(len(dropped))
            highs.changeColsBounds(len(dropped), np.sort(whole[dropped]), shut, shut)
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        if made.any():
            highs.setSolution(len(whole), whole, made.astype(float))
        highs.run()
        info = highs.getInfo()
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            none = highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
            return Solution(np.empty(0), math.inf, bound if none else -math.inf)
        objective = float(info.objective_function_value)
        bound = min(bound, info.mip_dual_bound if len(whole) else math.inf, objective)
        return Solution(np.array(highs.getSolution().col_value), objective, float(bound))

    def _highs(self) -> Any:
        highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        cost, low, high = np.array(self._columns, float).T
        highs.addCols(len(cost), cost, low, high, 0, [], [], [])
        row, column, entry = zip(*self._entries, strict=True)
        matrix = csr_array((entry, (row, column)), (len(self._rows), len(cost)), float)
        matrix.eliminate_zeros()
        low, high = np.array(self._rows, float).T
        highs.addRows(len(low), low, high, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        return highs
