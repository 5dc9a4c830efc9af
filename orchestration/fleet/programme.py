"""A mixed-integer programme, written term by term and solved by HiGHS."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array

from keel.arrays import Floats

Terms = Iterable[tuple[int, float]]  # a variable and its coefficient
#: Given a fractional solution: sums that it makes negative, though no whole one does.
Separator = Callable[[Floats], Iterable[Terms]]

_CUT_ROUNDS, _CUT_ROUNDS_IF_LARGE = 12, 2
#: With more choices than this, only those that the start or the relaxation makes are searched.
_LARGE = 900


class Solution(NamedTuple):
    values: Floats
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

    def solve(self, start: Mapping[int, bool], nodes: int, cuts: Separator) -> Solution | None:
        """Minimise from a start that sets the choices.

        The limit is in nodes and not seconds, so the answer is the same on a busy machine.
        """
        highs = highspy.Highs()
        for option, value in {
            "output_flag": False,
            "threads": 1,
            "mip_max_nodes": nodes,
            "mip_rel_gap": 1e-7,
            "mip_pscost_minreliable": 0,  # strong branching costs more here than it saves
            "mip_allow_restart": False,
            # These solve programmes of their own, outside the limit on nodes.
            "mip_heuristic_run_rins": False,
            "mip_heuristic_run_rens": False,
            "mip_heuristic_run_root_reduced_cost": False,
            "mip_heuristic_run_feasibility_jump": False,
            "mip_allow_cut_separation_at_nodes": False,
        }.items():
            highs.setOptionValue(option, value)
        cost, low, high = np.array(self._columns, float).T
        highs.addCols(len(cost), cost, low, high, 0, [], [], [])
        row, column, entry = zip(*self._entries, strict=True)
        matrix = csr_array((entry, (row, column)), (len(self._rows), len(cost)), float)
        matrix.eliminate_zeros()
        low, high = np.array(self._rows, float).T
        highs.addRows(len(low), low, high, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        large = len(self._whole) > _LARGE
        highs.run()
        for _ in range(_CUT_ROUNDS_IF_LARGE if large else _CUT_ROUNDS):
            if not (broken := list(cuts(np.array(highs.getSolution().col_value)))):
                break
            for terms in broken:
                summed = Counter[int]()
                for index, value in terms:
                    summed[index] += int(value)
                kept = {index: value for index, value in summed.items() if value}
                highs.addRow(0, math.inf, len(kept), list(kept), list(kept.values()))
            highs.run()
        relaxed, values = highs.getInfo().objective_function_value, highs.getSolution().col_value
        for index in self._whole if large else ():
            if values[index] < 1e-3 and not start.get(index):
                highs.changeColBounds(index, 0, 0)
        whole = np.array(self._whole, np.int32)
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        highs.setSolution(len(whole), whole, np.array([start.get(i, 0) for i in whole], float))
        highs.run()
        info = highs.getInfo()
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        objective = float(info.objective_function_value)
        bound = float(np.clip(relaxed if large else info.mip_dual_bound, 0, objective))
        return Solution(np.array(highs.getSolution().col_value), objective, bound)
