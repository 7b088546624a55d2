"""Section 3.1: the algorithm. It starts at x = 0, and answers each violated row by a projection."""

from verichase.core.arithmetic import ROUNDING, Real, Reals
from verichase.core.engine import Engine, Projection
from verichase.core.rows import Kind
from verichase.paper.choices import Variant


def step(
    kind: Kind, coef: Reals, x: Reals, w: Reals, eps: Real, variant: Variant, engine: Engine
) -> Projection | None:
    """The answer to one row: the new point and the multiplier, or None if the row is not violated.

    The arrays range over the row's non-zeros, since no other coordinate moves. The engine solves
    programs (I) and (II).

    Afterwards c·x ≥ 1 for a covering row, and p·x ≤ 1 + ε for a packing row. Over any sequence of
    rows, x moves at most O(1/ε · log(d/ε)) times as much as the offline optimum (Theorem 1.1).

    >>> import numpy as np
    >>> from verichase.projection import ConicEngine
    >>> c, x, w = np.array([1.0, 1.0]), np.zeros(2), np.array([1.0, 2.0])
    >>> step(Kind.COVER, c, x, w, 0.5, Variant(), ConicEngine()).x.round(3)
    array([0.827, 0.173])
    """
    activity = coef.dot(x)
    if kind == Kind.COVER and activity < variant.cover_level(eps) - ROUNDING:
        return variant.cover(engine, x, coef, w, eps)
    if kind == Kind.PACK and activity > variant.pack_level(eps) + ROUNDING:
        return variant.pack(engine, x, coef, w, eps)
    if kind == Kind.ZERO and activity > 0:
        return Projection(variant.zero(x), multiplier=0 * eps)
    return None
