"""`paper.bodies` on a table of sparse rows. It finds the same rows, to the last bit.

Its work follows the body's non-zeros, and not the number of coordinates. With the paper's own
choices it also feeds the rows in one compiled loop, which after each projection measures again
only the rows that share a coordinate with it.
"""

import math
from typing import NamedTuple

import numpy as np

from verichase.core.arithmetic import ROUNDING, Booleans, Integers, Reals
from verichase.core.compiled import hot
from verichase.core.recorder import Origin
from verichase.core.rows import Kind, Row
from verichase.core.sparse import Buffer
from verichase.core.table import RowArrays, RowTable
from verichase.fast.halfspaces import AlgorithmArrays, feed
from verichase.paper.bodies import TIE
from verichase.paper.choices import Variant

_NONZEROS = 2**20  # that one compiled call reads, so that Ctrl-C is heard between calls


class Body(NamedTuple):
    """The covering and packing rows that hold now, and what Appendix F needs to know of the box."""

    live: Integers  # their numbers among the rows
    rows: RowArrays
    bound: Reals  # bⱼ, which is 0 while a zero row holds
    in_S: Booleans
    bounded: bool  # whether S can have a member at all
    margin: float  # the violation that is let pass


class Separator:
    """Finds the most violated row of one body after another, and keeps its arrays in between."""

    def __init__(self, delta: float, variant: Variant) -> None:
        self._delta, self._variant = delta, variant
        self._bound, self._in_S = Buffer(float), Buffer(bool)
        self._has_box, self._pinned = False, np.empty(0, dtype=int)

    def set_body(self, table: RowTable, live: Integers, box: Reals) -> None:
        """Let these rows be the body. The box may have grown, but is otherwise as before."""
        added = box[self._bound.size :]
        self._bound.extend(added)
        self._in_S.repeat(False, len(added))
        self._has_box = self._has_box or bool(np.isfinite(added).any())

        bound, in_S, kind = self._bound.values, self._in_S.values, table.kind[live]
        bound[self._pinned], in_S[self._pinned] = box[self._pinned], False
        self._bounded = self._pinned = table.coordinates(live[kind == Kind.ZERO])
        bound[self._pinned] = 0
        if self._has_box:
            covering = table.coordinates(live[kind == Kind.COVER])
            self._bounded = covering[bound[covering] < math.inf]
        margin, bounded = float(self._variant.margin(self._delta)), len(self._bounded) > 0
        self._body = Body(live[kind != Kind.ZERO], table.arrays, bound, in_S, bounded, margin)

    def most_violated(self, x: Reals) -> tuple[int, Row] | None:
        """The number of the most violated row, and the row that Appendix F derives from it."""
        body = self._with_S_at(x)
        j = _most_violated(body.live, body, x)
        return None if j < 0 else (j, Row(Kind(body.rows.kind[j]), *_without_box(j, body)))

    def feed_violated(self, algorithm: AlgorithmArrays, step: int, most: int) -> None:
        """Feed up to `most` violated rows in a compiled loop. It may stop early."""
        body = self._with_S_at(algorithm.x)
        nonzeros = (body.rows.start[body.live + 1] - body.rows.start[body.live]).sum()
        most = min(most, 1 + _NONZEROS // (int(nonzeros) + 1))
        _feed_violated(body.live, body, algorithm, step, most)

    def _with_S_at(self, x: Reals) -> Body:
        body, bounded = self._body, self._bounded
        if body.bounded:
            saturated = self._variant.saturated(x[bounded], body.bound[bounded], self._delta)
            body.in_S[bounded] = saturated
        return body


@hot(microseconds=5)
def _most_violated(live: Integers, body: Body, x: Reals) -> int:
    violation = np.empty(len(live))
    _measure(violation, np.ones(len(live), np.bool_), body, x)
    return _first_worst(violation, body)


@hot(microseconds=10)
def _feed_violated(
    live: Integers, body: Body, algorithm: AlgorithmArrays, step: int, most: int
) -> None:
    x, violation, stale = algorithm.x, np.empty(len(live)), np.ones(len(live), np.bool_)
    first, following, position = _by_coordinate(body, len(x))
    for _ in range(most):
        _measure(violation, stale, body, x)
        j = _first_worst(violation, body)
        if j < 0:
            return
        index, coef, rhs = _without_box(j, body)
        origin = Origin(body.rows.kind[j], step, j, rhs)
        if not len(index) or not feed(origin, index, coef, algorithm, True):
            return
        for i in index:
            body.in_S[i] = x[i] / (1 - body.margin) >= body.bound[i]
            entry = first[i]
            while entry >= 0:  # only the rows that contain i have changed
                stale[position[entry]], entry = True, following[entry]


def _measure(violation: Reals, stale: Booleans, body: Body, x: Reals) -> None:
    """Bring the `stale` ones among the live rows' violations up to date."""
    live, rows, _, in_S, bounded, _ = body
    for k in np.flatnonzero(stale):
        j, activity = live[k], 0.0
        derived = bounded and rows.kind[j] > 0
        for entry in range(rows.start[j], rows.start[j + 1]):
            if not (derived and in_S[rows.index[entry]]):
                activity += rows.coef[entry] * x[rows.index[entry]]
        rhs = _remainder(j, body) if derived else rows.rhs[j]
        is_open = rhs > ROUNDING * rows.rhs[j]  # otherwise S alone satisfies the row
        violation[k], stale[k] = rows.kind[j] * (1 - activity / rhs) if is_open else 0.0, False


def _first_worst(violation: Reals, body: Body) -> int:
    """The number of the first of the most violated rows, or −1 if all are within the margin."""
    worst = body.margin
    for each in violation:
        worst = max(worst, each)
    for k, j in enumerate(body.live):
        if violation[k] >= worst - TIE and violation[k] > body.margin:
            return int(j)
    return -1


def _without_box(j: int, body: Body) -> tuple[Integers, Reals, float]:
    """The indices, coefficients and right-hand side of the row that is fed for row j."""
    rows = body.rows
    entries = slice(rows.start[j], rows.start[j + 1])
    index, coef = rows.index[entries].copy(), rows.coef[entries].copy()
    if not (body.bounded and rows.kind[j] > 0):
        return index, coef, rows.rhs[j]
    free = ~body.in_S[index]
    return index[free], coef[free], _remainder(j, body)


def _remainder(j: int, body: Body) -> float:
    """The right-hand side of row j, less what the coordinates in S supply."""
    rows, supplied = body.rows, 0.0
    for entry in range(rows.start[j], rows.start[j + 1]):
        if body.in_S[rows.index[entry]]:
            supplied += rows.coef[entry] * body.bound[rows.index[entry]]
    return float(rows.rhs[j] - supplied)


def _by_coordinate(body: Body, n: int) -> tuple[Integers, Integers, Integers]:
    """Link the live rows' entries into a list for each coordinate that has any.

    Return each coordinate's first entry, each entry's next one or −1, and the position of its row.
    """
    rows, first, count = body.rows, np.empty(n, np.intp), 0
    for j in body.live:
        for entry in range(rows.start[j], rows.start[j + 1]):
            first[rows.index[entry]], count = -1, count + 1
    following, position = np.empty(count, np.intp), np.empty(count, np.intp)
    for k, j in enumerate(body.live):
        for entry in range(rows.start[j], rows.start[j + 1]):
            count, i = count - 1, rows.index[entry]
            following[count], position[count], first[i] = first[i], k, count
    return first, following, position
