"""Solving a cvxpy problem without disturbing the process: no warning, no output, no lost Ctrl-C."""

import ctypes
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from copy import deepcopy
from functools import cache
from typing import TYPE_CHECKING, Any, TextIO

if TYPE_CHECKING:
    from cvxpy import Problem

CVXPY_LOCK = threading.Lock()
"""Hold this to build or solve a problem. cvxpy numbers its objects with a plain counter, a compiled
problem holds one caller's data, and ECOS saves the process's handler of Ctrl-C in a global."""

_LP_OPTIONS = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
_OPTIONS: dict[str, dict[str, object]] = {
    "ECOS": {"abstol": 1e-10, "reltol": 1e-10, "feastol": 1e-10},
    "CLARABEL": {"tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11, "tol_feas": 1e-11},
    "SCS": {"eps_abs": 1e-8, "eps_rel": 1e-8, "max_iters": 5000},
    # This is HiGHS too. cvxpy 1.6's own interface to HiGHS prints a banner that no option stops.
    "SCIPY": {"scipy_options": {"method": "highs-ds", **_LP_OPTIONS}},
}

# Where each solver's answer says that it was interrupted.
_INTERRUPTED = {"ECOS": ("exitFlag", -4), "SCS": ("status_val", -5)}


def solve(problem: "Problem", solver: str, *, ignore_dpp: bool = False) -> bool:
    """Give the problem's variables whatever values the solver returns, and say if there are any.

    These are the steps of `problem.solve`, less its warnings: the caller judges the answer.
    """
    import cvxpy as cp

    options = deepcopy(_OPTIONS[solver])  # cvxpy writes to it
    try:
        data, chain, inverse = problem.get_problem_data(
            solver, ignore_dpp=ignore_dpp, solver_opts=options
        )
        with suppress_output() if solver == "SCS" else nullcontext():
            answer = chain.solve_via_data(problem, data, warm_start=False, solver_opts=options)
    except cp.SolverError:
        return False
    pass_on_interrupt(solver, answer)
    solution = chain.invert(answer, inverse)
    if solution.status not in cp.settings.SOLUTION_PRESENT:
        return False
    problem.unpack(solution)
    return True


class _FilteredStream:
    """A stream that drops what one thread writes, and passes on the rest."""

    def __init__(self, stream: TextIO | None) -> None:
        self.stream = stream
        self.thread: int | None = threading.get_ident()

    def write(self, text: str) -> int:
        if self.stream is None or threading.get_ident() == self.thread:
            return len(text)
        return self.stream.write(text)

    def __getattr__(self, name: str) -> object:
        return getattr(self.stream, name)


@contextmanager
def suppress_output() -> Iterator[None]:
    """Drop what this thread prints. SCS prints its warnings even when it is told to be quiet."""
    sys.stdout = filtered = _FilteredStream(sys.stdout)
    try:
        yield
    finally:
        filtered.thread = None
        if sys.stdout is filtered:  # else another thread has redirected it meanwhile
            sys.stdout = filtered.stream


def pass_on_interrupt(solver: str, answer: Any) -> None:
    """Raise Ctrl-C again. While they run, ECOS and SCS catch it, and only give up that solve."""
    if solver in _INTERRUPTED:
        key, code = _INTERRUPTED[solver]
        if answer["info"][key] == code or (solver == "ECOS" and _ecos_flag()()):
            signal.raise_signal(signal.SIGINT)


@cache
def _ecos_flag() -> Callable[[], int]:
    """ECOS's answer omits a Ctrl-C that came in its last iteration, but its own flag has it."""
    try:
        return ctypes.CDLL(sys.modules["_ecos"].__file__).check_ctrlc
    except (KeyError, OSError, AttributeError):  # not every build exports it
        return lambda: 0
