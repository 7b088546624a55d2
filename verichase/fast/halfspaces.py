"""`paper.halfspaces.step` over many rows, for the paper's own choices and the `newton` engine.

It writes the same record as `Algorithm.feed`, to the last bit. It stops before a round that is out
of the ordinary, or that the record has no room for, and leaves that one to its caller.
"""

import math
from typing import NamedTuple

import numpy as np

from verichase.core.arithmetic import ROUNDING, Integers, Reals, dot
from verichase.core.compiled import hot
from verichase.core.recorder import Columns, Origin, end_round, has_room
from verichase.core.rows import Kind
from verichase.core.table import RowArrays
from verichase.fast.newton import project

COVER, PACK, ZERO = Kind.COVER.value, Kind.PACK.value, Kind.ZERO.value


class AlgorithmArrays(NamedTuple):
    """The state of Section 3's algorithm, as a compiled loop takes it."""

    x: Reals
    w: Reals
    eps: float
    record: Columns


@hot(microseconds=40)
def feed_rows(steps: Integers, first: int, rows: RowArrays, algorithm: AlgorithmArrays) -> None:
    """Feed the instance's rows from number `first` on, which arrive at these steps."""
    for j in range(first, first + len(steps)):
        entries = slice(rows.start[j], rows.start[j + 1])
        origin = Origin(rows.kind[j], steps[j - first], j, rows.rhs[j])
        if not feed(origin, rows.index[entries], rows.coef[entries], algorithm, False):
            return


def feed(
    origin: Origin, index: Integers, coef: Reals, algorithm: AlgorithmArrays, must_fire: bool
) -> bool:
    """One round, worked out in the record's spare room. Say whether it was taken."""
    x, w, eps, record = algorithm
    d, kind, first = len(index), origin.kind, record.start[record.length[0]]
    if not has_room(record, d):
        return False
    point, first = record.after[first : first + d], first - record.offset
    c = record.coef[first : first + d]
    rate, shift = np.empty(d), np.empty(d)
    for k, i in enumerate(index):
        record.index[first + k], c[k] = i, coef[k] / origin.divisor
        record.before[first + k] = point[k] = x[i]
        rate[k] = kind * c[k] / w[i]
        shift[k] = eps / (4 * d) / c[k] if kind == COVER else 0.0

    activity, multiplier, fired = dot(c, point), 0.0, True
    if kind == COVER and activity < 1 - ROUNDING:
        multiplier = project(point, c, rate, shift, 1.0)
    elif kind == PACK and activity > 1 + eps + ROUNDING:
        multiplier = project(point, c, rate, shift, 1 + eps)
    elif kind == ZERO and activity > 0:
        point[:] = 0.0
    else:
        fired = False
    if math.isnan(multiplier) or (must_fire and not fired):
        return False
    end_round(record, origin, d, fired, multiplier)
    for k, i in enumerate(index):
        x[i] = point[k]
    return True
