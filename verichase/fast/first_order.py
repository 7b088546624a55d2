"""A first-order method for an offline program that is too large to be solved exactly.

(P) is the saddle point of r·(xₖ − xₖ₋₁) + y·(sign − body @ x), over x in its bounds, y ≥ 0 and
0 ≤ r ≤ w. This form needs no ℓ, and its r is the paper's. The method is the primal-dual hybrid
gradient with diagonal step sizes, reflected Halpern averaging and restarts. It runs in single
precision, for speed: nothing that it returns is trusted.
"""

import math
import time

import numpy as np

from verichase.core.arithmetic import Array, Reals
from verichase.core.highs import cleaned
from verichase.fast.offline import SparseProgram, Stages

_ITERATIONS = 50_000  # single precision has nothing more to give

# Non-zeros a second, on a modest machine. Counting the work, with the clock only as a backstop,
# gives the same answer on every run.
_SPEED, _OVERHEAD = 1.2e8, 20_000

# The iterations that nearly solve a program: so many at least, and so many for each stage.
_ENOUGH, _FOR_A_STAGE = 6000, 50


def affordable(seconds: float) -> float:
    """The non-zeros of the largest program that may be nearly solved in this time."""
    return max(seconds * _SPEED / _ENOUGH - _OVERHEAD, 1)


def stride_for(stages: Stages, seconds: float) -> float:
    """The stride that leaves a program which is nearly solved in this time."""
    work = _FOR_A_STAGE * len(stages) * stages.nonzeros  # which a stride divides by its square
    return max(stages.nonzeros / affordable(seconds), math.sqrt(work / _SPEED / seconds))


def approximate(lp: SparseProgram, seconds: float, deadline: float) -> tuple[Reals, Reals]:
    """A point and the duals of `lp.body`, after about `seconds` of work."""
    iterations = int(min(seconds * _SPEED / (lp.body.nnz + _OVERHEAD), _ITERATIONS))
    with np.errstate(all="ignore"):
        x, y = _iterate(lp, iterations, min(deadline, time.monotonic() + seconds))
    return np.minimum(cleaned(x, len(x)), lp.upper), cleaned(y, len(y))


def _iterate(lp: SparseProgram, iterations: int, deadline: float) -> tuple[Array, Array]:
    magnitude = abs(lp.body)
    row_scale = 1 / np.maximum(magnitude.max(axis=1).toarray().ravel(), 1e-9)
    steps = 1 / (2 + magnitude.T @ row_scale), row_scale / np.maximum(magnitude.sum(axis=1), 1e-9)
    data = (*steps, lp.body, lp.body.T.tocsr(), lp.sign, lp.cost, lp.upper, lp.follows[1:])
    tau, sigma, B, B_T, sign, w, upper, follows = (array.astype(np.float32) for array in data)

    x, r, y = np.zeros_like(w), np.zeros_like(w), np.zeros_like(sign)
    balance, done = 1.0, 0  # of the dual steps against the primal ones
    while done < iterations and time.monotonic() < deadline:
        x0, r0, y0 = x, r, y
        x_step, y_step = tau / balance, sigma * balance
        for k in range(min(max(50, done // 3), iterations - done)):
            descent = B_T @ y - r
            descent[:-1] += r[1:] * follows
            x_new = np.clip(x + x_step * descent, 0, upper)
            ahead = 2 * x_new - x
            rise = ahead.copy()
            rise[1:] -= ahead[:-1] * follows
            r_new = np.clip(r + balance / 2 * rise, 0, w)
            y_new = np.maximum(y + y_step * (sign - B @ ahead), 0)

            pull = (k + 1) / (k + 2)
            x = x0 + pull * (ahead - x0)
            r = r0 + pull * (2 * r_new - r - r0)
            y = y0 + pull * (2 * y_new - y - y0)
            done += 1
            if time.monotonic() >= deadline:
                break

        x, r, y = x_new, r_new, y_new
        primal = ((x - x0) ** 2 / tau).sum()
        dual = ((y - y0) ** 2 / np.maximum(sigma, 1e-30)).sum() + 2 * ((r - r0) ** 2).sum()
        if 0 < primal < np.inf and 0 < dual < np.inf:
            balance = float(np.sqrt(balance * np.sqrt(dual / primal)))
    return x, y
