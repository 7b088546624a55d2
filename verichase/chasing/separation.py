"""Finding the row of a body to feed next (Appendix A), with the box folded in (Appendix F).

For a covering row and any set S, Appendix F derives Σ_{j ∉ S} cⱼxⱼ ≥ 1 − Σ_{j ∈ S} cⱼbⱼ. A
coordinate that a zero row pins is one whose bound is 0, so it is always in S.
"""

import math
from typing import NamedTuple

import numpy as np

from verichase.chasing.variant import Variant
from verichase.core.arithmetic import ROUNDING, Array
from verichase.core.compiled import hot
from verichase.core.rows import Kind
from verichase.core.sparse import Buffer
from verichase.core.table import Rows, RowTable

# Violations this close count as a tie, so that rounding does not choose among equal rows.
_TIE = 1e-11


class State(NamedTuple):
    """What the search reads besides the rows and x."""

    bound: Array  # bⱼ
    in_S: Array
    bounded: bool  # whether S can have a member at all
    margin: float  # the violation that is let pass


class Cut(NamedTuple):
    """The row with coefficients coef / divisor, derived from row `source` of the instance."""

    kind: Kind
    source: int
    index: Array  # type: ignore[assignment]
    coef: Array
    divisor: float


def _remainder(j: int, rows: Rows, state: State) -> float:
    """The right-hand side of row j, less what S supplies."""
    supplied = 0.0
    for entry in range(rows.start[j], rows.start[j + 1]):
        if state.in_S[rows.index[entry]]:
            supplied += rows.coef[entry] * state.bound[rows.index[entry]]
    return float(rows.rhs[j] - supplied)


def measure(
    violation: Array, stale: Array, live: Array, rows: Rows, state: State, x: Array
) -> None:
    """Bring the `stale` ones among the live rows' violations up to date."""
    for k in np.flatnonzero(stale):
        j, activity = live[k], 0.0
        derived = state.bounded and rows.kind[j] > 0
        for entry in range(rows.start[j], rows.start[j + 1]):
            if not (derived and state.in_S[rows.index[entry]]):
                activity += rows.coef[entry] * x[rows.index[entry]]
        rhs = _remainder(j, rows, state) if derived else rows.rhs[j]
        is_open = rhs > ROUNDING * rows.rhs[j]  # otherwise S alone satisfies the row
        violation[k], stale[k] = rows.kind[j] * (1 - activity / rhs) if is_open else 0.0, False


def first_worst(live: Array, violation: Array, margin: float) -> int:
    """The first of the most violated rows, or −1 if all are within the margin."""
    worst = margin
    for each in violation:
        worst = max(worst, each)
    for k, j in enumerate(live):
        if violation[k] >= worst - _TIE and violation[k] > margin:
            return int(j)
    return -1


@hot(microseconds=5)
def most_violated(live: Array, rows: Rows, state: State, x: Array) -> int:
    """The row that Appendix A feeds next, or −1 if there is none."""
    violation = np.empty(len(live))
    measure(violation, np.ones(len(live), np.bool_), live, rows, state, x)
    return first_worst(live, violation, state.margin)


def by_coordinate(live: Array, rows: Rows, n: int) -> tuple[Array, Array, Array]:
    """Linked lists of the live rows' entries: the first of each coordinate that has any, and for
    each entry the next, or −1, and the position of its row.
    """
    first, count = np.empty(n, np.intp), 0
    for j in live:
        for entry in range(rows.start[j], rows.start[j + 1]):
            first[rows.index[entry]], count = -1, count + 1
    following, position = np.empty(count, np.intp), np.empty(count, np.intp)
    for k, j in enumerate(live):
        for entry in range(rows.start[j], rows.start[j + 1]):
            count, i = count - 1, rows.index[entry]
            following[count], position[count], first[i] = first[i], k, count
    return first, following, position


def cut_from(j: int, rows: Rows, state: State) -> tuple[Array, Array, float]:
    """The indices, coefficients and right-hand side of the row that is fed for row j."""
    entries = slice(rows.start[j], rows.start[j + 1])
    index, coef = rows.index[entries].copy(), rows.coef[entries].copy()
    if not (state.bounded and rows.kind[j] > 0):
        return index, coef, rows.rhs[j]
    free = ~state.in_S[index]
    return index[free], coef[free], _remainder(j, rows, state)


class Separator:
    """The box, and the rows that are live at one step."""

    def __init__(self, box: Array, delta: float, variant: Variant) -> None:
        self._delta, self._variant = delta, variant
        self.box, self._bound, self._in_S = Buffer(float), Buffer(float), Buffer(bool)
        self._has_box, self._pinned = bool(np.isfinite(box).any()), np.empty(0, dtype=int)
        self._extend(box)

    def grow(self, count: int) -> None:
        """Add unbounded coordinates."""
        self._extend(np.full(count, math.inf))

    def _extend(self, box: Array) -> None:
        self.box.extend(box)
        self._bound.extend(box)
        self._in_S.repeat(False, len(box))

    def hold(self, table: RowTable, live: Array) -> None:
        """Let these rows be the body."""
        bound, kind = self._bound.values, table.kind[live]
        bound[self._pinned], self._in_S.values[self._pinned] = self.box.values[self._pinned], False
        self._bounded = self._pinned = table.coordinates(live[kind == Kind.ZERO])
        bound[self._pinned] = 0
        if self._has_box:
            covering = table.coordinates(live[kind == Kind.COVER])
            self._bounded = covering[bound[covering] < math.inf]
        self.rows, self.live = table.arrays, live[kind != Kind.ZERO]
        self.nonzeros = int((table.start[self.live + 1] - table.start[self.live]).sum())
        self._margin = float(self._variant.margin(self._delta))

    def state(self, x: Array) -> State:
        bound, in_S, bounded = self._bound.values, self._in_S.values, self._bounded
        if len(bounded):
            in_S[bounded] = self._variant.saturated(x[bounded], bound[bounded], self._delta)
        return State(bound, in_S, len(bounded) > 0, self._margin)

    def most_violated(self, x: Array) -> Cut | None:
        rows, state = self.rows, self.state(x)
        j = most_violated(self.live, rows, state, x)
        return None if j < 0 else Cut(Kind(rows.kind[j]), j, *cut_from(j, rows, state))
