"""`paper.kkt` as a loop that Numba can compile, and the `newton` engine that calls it."""

import math

import numpy as np

from verichase.core.arithmetic import Real, Reals, dot, floats, plus
from verichase.core.compiled import hot
from verichase.core.engine import Engine, Projection
from verichase.core.errors import InconclusiveError

# Each scale of rates can cost some 37 iterations, as its terms decay below the last digit.
_ITERATIONS = 5000


class NewtonEngine(Engine):
    """Solves the KKT conditions directly, with no conic solver."""

    name = "newton"

    def cover(self, x: Reals, c: Reals, w: Reals, shift: Reals, level: Real) -> Projection:
        return _answer(x, c, np.divide(c, w), shift, level)

    def pack(self, x: Reals, p: Reals, w: Reals, level: Real) -> Projection:
        return _answer(x, p, -np.divide(p, w), 0, level)


def _answer(x: Reals, coef: Reals, rate: Reals, shift: Reals | Real, level: Real) -> Projection:
    point, shifts = np.array(x, dtype=float), np.full(len(x), shift, dtype=float)
    try:
        multiplier = project(point, floats(coef), floats(rate), shifts, float(level))
    except (ArithmeticError, ValueError):  # `math` raises where compiled code gives NaN
        multiplier = math.nan
    if math.isnan(multiplier):
        raise InconclusiveError("Newton's method did not converge; try --engine precise")
    return Projection(point, float(multiplier))


@hot(microseconds=5)
def project(x: Reals, coef: Reals, rate: Reals, shift: Reals, level: float) -> float:
    """Move x onto coef·x = level, and return the multiplier t, or NaN if there is none.

    For (3.2) the rates are c/w, and for (3.4) they are −p/w and the shift is 0. Newton's method
    solves log Σ massᵢ exp(rateᵢ t) = log target. The left side is convex and monotone, so after the
    first step every iterate lies where it exceeds the target, and the excess shrinks until
    rounding stops it.
    """
    d, covering, target = len(x), rate[0] > 0, level + dot(coef, shift)
    mass, ceiling = np.empty(d), math.inf
    for i in range(d):
        mass[i] = coef[i] * (x[i] + shift[i])
        if covering:  # no single term may pass the target, and below this ceiling none overflows
            ceiling = min(ceiling, math.log(target / mass[i]) / rate[i])

    t, previous = min(0.0, ceiling), math.inf
    for iteration in range(_ITERATIONS):
        total = lost = slope = 0.0
        for i in range(d):
            term = mass[i] * math.exp(rate[i] * t)
            total, lost = plus(total, lost, term)
            slope += rate[i] * term
        if not 0 < total < math.inf:
            return math.nan
        excess = math.log(total / target)
        if abs(excess) < 4e-16 or (iteration > 1 and not 0 < excess < previous):
            break
        t = min(max(t - excess * total / slope, 0.0), ceiling)
        # Far from the root a tiny term can hold the slope while the excess barely changes.
        previous = excess if 0 < excess < 1e-14 else math.inf
    else:
        return math.nan

    for i in range(d):
        if covering:
            x[i] += (x[i] + shift[i]) * math.expm1(rate[i] * t)
        else:
            x[i] *= math.exp(rate[i] * t)
    return t
