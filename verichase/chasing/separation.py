"""Finding the row of a body to feed next (Appendix A), with the box folded in (Appendix F)."""

from dataclasses import dataclass

import numpy as np

from verichase.arithmetic import ROUNDING, Array
from verichase.rows import Kind
from verichase.table import RowTable
from verichase.variant import Variant

# Violations this close count as a tie, so that rounding does not choose among equal rows.
_TIE = 1e-11


@dataclass(frozen=True, eq=False)
class Cut:
    """The row with coefficients coef / divisor, derived from row `source` of the instance."""

    kind: Kind
    index: Array
    coef: Array
    divisor: float
    source: int


class Body:
    """The live rows at one step.

    For a covering row and any set S, Appendix F derives Σ_{j ∉ S} cⱼxⱼ ≥ 1 − Σ_{j ∈ S} cⱼbⱼ. A
    coordinate that a zero row pins is one whose bound is 0, so it is always in S.
    """

    def __init__(
        self, rows: RowTable, live: Array, box: Array, delta: float, variant: Variant
    ) -> None:
        self._rows, self._delta, self._variant = rows, delta, variant
        is_zero = rows.kind[live] == Kind.ZERO
        is_empty = rows.start[live] == rows.start[live + 1]
        self._matrix = matrix = rows.matrix(live[~is_zero & ~is_empty])
        self._index = matrix.index.astype(np.intp)
        pinned = np.isin(matrix.index, rows.matrix(live[is_zero]).index)
        covering = matrix.kind[matrix.owner] == Kind.COVER
        self._bound = np.where(covering, np.where(pinned, 0, box[matrix.index]), np.inf)
        self._bounded = np.flatnonzero(np.isfinite(self._bound))

    def most_violated(self, x: Array) -> Cut | None:
        """The first of the most violated rows, unless it is within the margin."""
        matrix = self._matrix
        if not len(matrix.number):
            return None
        values = x[self._index]
        terms = matrix.coef * values
        saturated = np.zeros(len(terms), dtype=bool)
        remainder = np.ones(len(matrix.number))
        if len(self._bounded):
            bounded, bound = self._bounded, self._bound[self._bounded]
            saturated[bounded] = self._variant.saturated(values[bounded], bound, self._delta)
            terms[saturated] = 0
            supplied = np.where(saturated, self._bound, 0) * matrix.coef
            remainder -= np.add.reduceat(supplied, matrix.start[:-1])

        needed = remainder > ROUNDING  # otherwise S alone satisfies the row
        activity = np.add.reduceat(terms, matrix.start[:-1]) / np.where(needed, remainder, 1)
        violation = matrix.kind * (1 - activity) * needed
        worst, margin = violation.max(), self._variant.margin(self._delta)
        if worst <= margin:
            return None
        k = int(((violation >= worst - _TIE) & (violation > margin)).argmax())
        source = int(matrix.number[k])
        row, free = self._rows[source], ~saturated[matrix.start[k] : matrix.start[k + 1]]
        return Cut(row.kind, row.index[free], row.coef[free], row.rhs * remainder[k], source)
