"""Appendices A and F: chasing bodies inside a box, by feeding single rows to Section 3.

A body is a list of rows, and its packing rows may be violated by δ. Section 3 runs with ε = δ/20,
and knows nothing of the box x ≤ b. After each body its point is scaled up and clipped to the box,
by `Variant.report`.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from verichase.core.arithmetic import ROUNDING, Real, Reals
from verichase.core.rows import Kind, Row
from verichase.paper.choices import Variant

TIE = 1e-11
"""Violations this close count as equal, so that rounding does not choose among equal rows."""


def violated_rows(
    body: Sequence[Row], box: Reals, delta: Real, variant: Variant, point: Callable[[], Reals]
) -> Iterator[tuple[int, Row]]:
    """Appendix A: while some row is violated by more than δ/10, yield the most violated one.

    The caller feeds it to Section 3, and `point` gives the point that Section 3 is now at. With
    each row comes the position in the body of the row that it is derived from.

    If the body has a point in the box, this loop ends. The reported point then meets every covering
    row, and every packing row up to 1 + δ.
    """
    margin, b = variant.margin(delta), box.copy()
    for row in body:
        if row.kind == Kind.ZERO:  # it is fed when it arrives, and then acts as a bound of 0
            b[row.index] = 0

    while True:
        x = point()
        rows = [without_box(row, x, b, delta, variant) for row in body]
        violations = [violation(row, x) for row in rows]
        worst = max(violations, default=0)
        if not worst > margin:
            return
        k = next(k for k, each in enumerate(violations) if each >= worst - TIE and each > margin)
        yield k, rows[k]


def without_box(row: Row, x: Reals, b: Reals, delta: Real, variant: Variant) -> Row:
    """Appendix F: a covering row becomes Σ_{j ∉ S} cⱼxⱼ ≥ max(0, rhs − Σ_{j ∈ S} cⱼbⱼ).

    S is the set of coordinates that have reached their bound. Every point in the box that meets
    the row meets this one too. And if x meets this one, then x clipped to the box meets the row.
    """
    bound = b[row.index]
    S = bound < np.inf
    if row.kind != Kind.COVER or not S.any():
        return row
    S[S] = variant.saturated(x[row.index][S], bound[S], delta)
    rhs = row.rhs - sum(row.coef[S] * bound[S])
    return Row(Kind.COVER, row.index[~S], row.coef[~S], rhs if rhs > ROUNDING * row.rhs else 0)


def violation(row: Row, x: Reals) -> Real:
    """By how much x misses the row, relative to its right-hand side."""
    if row.kind == Kind.ZERO or row.rhs == 0:
        return 0
    activity: Real = sum(row.coef * x[row.index]) / row.rhs
    return 1 - activity if row.kind == Kind.COVER else activity - 1
