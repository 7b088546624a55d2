"""Section 3.2: the KKT conditions (3.1) to (3.4), solved for the new point.

By (3.2) and (3.4), the solution of (I) or (II) is an exponential function of its multiplier. Then
(3.1) or (3.3) is one equation in that one unknown. This is how a conic solver's answer gets its
last digits, and how a step is repeated at 60 digits. `guess` is a first guess of the multiplier.
"""

import numpy as np

from verichase.core.arithmetic import Real, Reals
from verichase.core.engine import Projection
from verichase.core.errors import InconclusiveError

# Each scale of rates can cost an iteration for each factor of e by which its terms decay.
_ITERATIONS = 20_000


def covering_solution(
    x: Reals, c: Reals, w: Reals, shift: Reals, level: Real, guess: Real = 0
) -> Projection:
    """(3.2): x̂ᵢᵗ = x̂ᵢᵗ⁻¹ exp(cᵢ y / wᵢ), with the y for which (3.1) holds: c·xᵗ = level."""
    x_hat, rate = x + shift, c / w
    y = _root(c * x_hat, rate, level + (c * shift).sum(), guess)
    return Projection(x + x_hat * np.expm1(rate * y), y)


def packing_solution(x: Reals, p: Reals, w: Reals, level: Real, guess: Real = 0) -> Projection:
    """(3.4): xᵢᵗ = xᵢᵗ⁻¹ exp(−pᵢ z / wᵢ), with the z for which (3.3) holds: p·xᵗ = level."""
    rate = -p / w
    z = _root(p * x, rate, level, guess)
    return Projection(x * np.exp(rate * z), z)


def _root(mass: Reals, rate: Reals, target: Real, t: Real) -> Real:
    """The t ≥ 0 at which Σ massᵢ exp(rateᵢ t) = target, by Newton's method on the sum's logarithm.

    That logarithm is convex and monotone in t. So after the first step the sum exceeds the target,
    and falls towards it until rounding ends the progress.
    """
    growing = (rate > 0) & (mass > 0)
    # No single term may pass the target, and up to this ceiling none overflows.
    ceiling = min(np.log(target / mass[growing]) / rate[growing], default=np.inf)
    t = min(t, ceiling)
    for iteration in range(_ITERATIONS):
        terms = mass * np.exp(rate * t)
        total = terms.sum()
        excess, slope = np.log(total / target), rate.dot(terms) / total
        better = min(max(t - excess / slope, 0), ceiling)
        if better == t or (iteration > 0 and not excess > 0):
            return t
        t = better
    raise InconclusiveError("Newton's method did not converge")
