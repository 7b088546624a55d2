"""Section 3.2: the offline optimum (P) and its dual (D), in cvxpy.

The paper has one row at each time, with right-hand side 1. Here a time may have several rows, and
a row may last. A zero row, and a bound of the box, is a packing row with its own right-hand side.
"""

from collections.abc import Iterator
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from verichase.core.arithmetic import Reals
from verichase.core.instance import Instance
from verichase.core.rows import Kind


def primal(instance: Instance) -> cp.Problem:
    """(P): the least upward movement of a plan x̄ that knows the future, and meets every row.

    >>> from verichase import cover, pack
    >>> primal(Instance([cover([1]), pack([4]), cover([1])])).solve(solver="HIGHS").round(6)
    np.float64(1.75)
    """
    n, T, w = instance.n, len(instance), instance.weights
    x = cp.Variable((T + 1, n), nonneg=True, name="x")  # x[t + 1] is the point after time t
    ell = cp.Variable((T, n), nonneg=True)  # how far each coordinate moves up

    constraints = [x[0] == 0, x[1:] - x[:-1] <= ell]
    for t, _, covers, a, rhs in halfspaces(instance):
        constraints.append(a @ x[t + 1] >= rhs if covers else a @ x[t + 1] <= rhs)
    return cp.Problem(cp.Minimize(cp.sum(ell @ w)), constraints)


def dual(instance: Instance) -> cp.Problem:
    """(D): maximise Σ ȳ − Σ z̄ subject to cᵗ ȳᵗ − pᵗ z̄ᵗ ≤ r̄ᵗ − r̄ᵗ⁺¹ and 0 ≤ r̄ ≤ w.

    By weak duality, the objective of any feasible solution is at most the optimum of (P).
    """
    n, T, w = instance.n, len(instance), instance.weights
    rows = list(halfspaces(instance))
    multiplier = cp.Variable(len(rows) or 1, nonneg=True, name="multiplier")  # ȳ or z̄, by row
    r = cp.Variable((T + 1, n), nonneg=True)

    objective, load = cp.Constant(0), [cp.Constant(np.zeros(n))] * T
    for k, (t, _, covers, a, rhs) in enumerate(rows):
        signed = multiplier[k] if covers else -multiplier[k]
        objective, load[t] = objective + rhs * signed, load[t] + a * signed

    constraints = [r[T] == 0]
    for t in range(T):
        constraints += [load[t] <= r[t] - r[t + 1], r[t] <= w]
    return cp.Problem(cp.Maximize(objective), constraints)


class Halfspace(NamedTuple):
    """The constraint a·x ≥ rhs at time t if it `covers`, and otherwise a·x ≤ rhs."""

    t: int
    row: int  # its number among the instance's rows, or −1 for a bound of the box
    covers: bool
    a: Reals
    rhs: float


def halfspaces(instance: Instance) -> Iterator[Halfspace]:
    """Each row at each time when it holds, and each bound of the box at every time."""
    rows, T = instance.rows, len(instance)
    for j in range(len(rows)):
        row, a = rows[j], np.zeros(instance.n)
        a[row.index] = row.coef / row.rhs
        for t in range(rows.first[j], min(rows.stop[j], T)):
            yield Halfspace(t, j, row.kind == Kind.COVER, a, 0 if row.kind == Kind.ZERO else 1)
    for i in np.flatnonzero(np.isfinite(instance.box)).tolist():
        for t in range(T):
            yield Halfspace(t, -1, False, np.eye(1, instance.n, i)[0], instance.box[i])
