"""The calls to the LP solver. Callers check what comes back; its status is never read."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import numpy as np

from verichase.core.arithmetic import Booleans, Integers, Reals

# Above this many non-zeros a solve runs beside the main thread, which can then hear Ctrl-C.
_LONG = 20_000

Basis = tuple[Booleans, Booleans]

_TOLERANCES = ("primal_feasibility_tolerance", "dual_feasibility_tolerance")


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Minimise cost·x subject to matrix @ x ≥ lower and 0 ≤ x ≤ upper."""

    cost: Reals
    matrix: Any  # SciPy sparse
    lower: Reals
    upper: Reals

    def solve(self, time_limit: float = np.inf, **options: object) -> tuple[Reals, Reals]:
        """A point within the bounds and a multiplier ≥ 0 for each row, both of any quality."""
        solution = self._solved(self._model(), time_limit, options).getSolution()
        x = np.minimum(cleaned(solution.col_value, len(self.cost)), self.upper)
        return x, cleaned(solution.row_dual, len(self.lower))

    def solve_integral(
        self, whole: Booleans, least: Reals, most: Reals, time_limit: float
    ) -> tuple[Reals | None, float]:
        """The same with x[whole] integral, x ≥ least and matrix @ x ≤ most.

        Return the best point that was found, if any, and the solver's bound on the optimum.
        """
        import highspy

        model, kinds = self._model(), highspy.HighsVarType
        model.col_lower_, model.row_upper_ = least, most
        model.integrality_ = [kinds.kInteger if each else kinds.kContinuous for each in whole]
        defaults = dict.fromkeys(_TOLERANCES, 1e-7)
        solver = self._solved(model, time_limit, {"mip_rel_gap": 0.0, **defaults})
        solution = solver.getSolution()
        point = cleaned(solution.col_value, len(self.cost)) if solution.value_valid else None
        return point, float(solver.getInfo().mip_dual_bound)

    def _model(self) -> Any:
        import highspy

        matrix = self.matrix.tocsc()
        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = matrix.shape
        model.col_cost_, model.col_upper_ = self.cost, self.upper
        model.col_lower_ = np.zeros(len(self.cost))
        model.row_lower_, model.row_upper_ = self.lower, np.full(len(self.lower), np.inf)
        model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
        model.a_matrix_.value_ = matrix.data
        return model

    def _solved(self, model: Any, time_limit: float, options: Mapping[str, object]) -> Any:
        import highspy

        solver = highspy.Highs()
        settings = {"output_flag": False, "time_limit": float(time_limit)}
        settings |= {"small_matrix_value": 1e-12, **dict.fromkeys(_TOLERANCES, 1e-10)}
        for name, value in {**settings, **options}.items():
            solver.setOptionValue(name, value)
        solver.passModel(model)
        if self.matrix.nnz < _LONG and not len(model.integrality_):
            solver.run()
        else:
            _run_interruptibly(solver)
        return solver


class WarmSolver:
    """For many small LPs, each like one before it. A basis says which x and slacks are basic."""

    def __init__(self) -> None:
        import highspy

        self._solver, self._basis = highspy.Highs(), highspy.HighsBasis()
        self._status = np.array(
            [highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic], object
        )
        settings = {"output_flag": False, "presolve": "off", **dict.fromkeys(_TOLERANCES, 1e-10)}
        # A solve takes a pivot or two, which would not repay scaling or exact pricing weights.
        settings |= {"simplex_scale_strategy": 0, "simplex_dual_edge_weight_strategy": 1}
        for name, value in settings.items():
            self._solver.setOptionValue(name, value)

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """The caller keeps the basis, so a copy can start afresh."""
        return type(self), ()

    def cover(
        self, cost: Reals, start: Integers, column: Integers, basis: Basis | None
    ) -> tuple[Reals, Reals, Basis]:
        """Minimise cost·x subject to Ax ≥ 1 and x ≥ 0, where A has ones at these places by row.

        Return x and y ≥ 0, both of any quality, and the last basis. The first may be faulty.
        """
        solver, m, n = self._solver, len(start) - 1, len(cost)
        shape, by_row, minimise, offset = (n, m, len(column)), 2, 1, 0.0
        bounds = np.zeros(n), np.full(n, np.inf), np.ones(m), np.full(m, np.inf)
        matrix, continuous = (start[:-1], column, np.ones(len(column))), np.zeros(n, np.int32)
        solver.passModel(*shape, by_row, minimise, offset, cost, *bounds, *matrix, continuous)
        if basis is not None:
            statuses = (self._status[is_basic.astype(int)].tolist() for is_basic in basis)
            self._basis.col_status, self._basis.row_status = statuses
            solver.setBasis(self._basis)
        solver.run()
        solution, is_basic = solver.getSolution(), np.zeros(n + m, dtype=bool)
        is_basic[solver.getBasicVariables()[1]] = True  # the slack of row r is −1 − r
        x, y = cleaned(solution.col_value, n), cleaned(solution.row_dual, m)
        return x, y, (is_basic[:n], is_basic[n:][::-1])


def _run_interruptibly(solver: Any) -> None:
    """highspy's own `startSolve` has one lock for all solvers, so two threads cannot use it."""

    def run() -> None:
        try:
            solver.run()
        finally:
            solver.resetThreadScheduler(False)  # as highspy does before its thread ends

    solver.HandleUserInterrupt = True
    # Leaving the block waits for the thread: a process that exits under HiGHS aborts.
    with ThreadPoolExecutor(1) as pool:
        try:
            running = pool.submit(run)
            while not wait([running], timeout=0.1).done:
                pass
        finally:
            solver.cancelSolve()
    running.result()


def cleaned(values: Any, size: int) -> Reals:
    """A solver's values, with 0 for whatever is missing, negative or not finite."""
    array = np.array(values, dtype=float) if len(values) == size else np.zeros(size)
    return np.where(np.isfinite(array) & (array > 0), array, 0.0)
