"""The plain script that a researcher would write: a new problem each time, and the dense (P)."""

import cvxpy as cp
import numpy as np

from verichase import Kind


def project(kind, x, coef, w, eps):
    """One projection, on the row's own coordinates."""
    new = cp.Variable(len(x))
    if kind == Kind.COVER:
        shift = eps / (4 * len(x) * coef)
        divergence, row = cp.kl_div(new + shift, x + shift), coef @ new >= 1
    else:
        divergence, row = cp.kl_div(new, np.maximum(x, 1e-12)), coef @ new <= 1 + eps
    problem = cp.Problem(cp.Minimize(w @ divergence), [row])
    try:
        problem.solve()
    except cp.SolverError:  # the default solver gives up on some long rows
        problem.solve(solver="SCS")
    return np.maximum(new.value, 0)


def verify(instance):
    """Chase with `project`, then solve (P) with a variable for every coordinate and step."""
    x, w, eps = np.zeros(instance.n), instance.weights, instance.eps
    plan = cp.Variable((len(instance) + 1, instance.n), nonneg=True)
    rise = cp.Variable((len(instance), instance.n), nonneg=True)
    constraints = [plan[0] == 0, plan[1:] - plan[:-1] <= rise]
    for t, (row,) in enumerate(instance):
        i, activity = row.index, row.coef @ x[row.index]
        if activity < 1 if row.kind == Kind.COVER else activity > 1 + eps:
            x[i] = project(row.kind, x[i], row.coef, w[i], eps)
        offline = row.coef @ plan[t + 1, i]
        constraints.append(offline >= 1 if row.kind == Kind.COVER else offline <= 1)
    return cp.Problem(cp.Minimize(cp.sum(rise @ w)), constraints).solve()
