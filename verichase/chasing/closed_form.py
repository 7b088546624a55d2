"""The paper's own choices with the `newton` engine, as hot loops over many rounds.

They do what `Algorithm.feed` does, to the last bit. Each stops before a round that is out of the
ordinary, or that the tape has no room for, and leaves that one to its caller.
"""

import math

import numpy as np

from verichase.chasing.recorder import Origin, Tape, end_round, has_room
from verichase.chasing.separation import State, by_coordinate, cut_from, first_worst, measure
from verichase.core.arithmetic import ROUNDING, Array, dot
from verichase.core.compiled import hot
from verichase.core.rows import Kind
from verichase.core.table import Rows
from verichase.projection.newton import project

COVER, PACK, ZERO = Kind.COVER.value, Kind.PACK.value, Kind.ZERO.value


def _feed(
    origin: Origin, index: Array, coef: Array, x: Array, w: Array, eps: float, tape: Tape,
    must_fire: bool,
) -> bool:  # fmt: skip
    """One round of Section 3.1, worked out on the tape. Say whether it was taken."""
    d, kind, first = len(index), origin.kind, tape.start[tape.length[0]]
    if not has_room(tape, d):
        return False
    c, point = tape.coef[first : first + d], tape.after[first : first + d]
    rate, shift = np.empty(d), np.empty(d)
    for k, i in enumerate(index):
        tape.index[first + k], c[k] = i, coef[k] / origin.divisor
        tape.before[first + k] = point[k] = x[i]
        rate[k] = kind * c[k] / w[i]
        shift[k] = eps / (4 * d) / c[k] if kind == COVER else 0.0

    activity, multiplier, fired = dot(c, point), 0.0, True
    if kind == COVER and activity < 1 - ROUNDING:
        multiplier = project(point, c, rate, shift, 1.0, 0.0)
    elif kind == PACK and activity > 1 + eps + ROUNDING:
        multiplier = project(point, c, rate, shift, 1 + eps, 0.0)
    elif kind == ZERO and activity > 0:
        point[:] = 0.0
    else:
        fired = False
    if math.isnan(multiplier) or (must_fire and not fired):
        return False
    end_round(tape, origin, d, fired, multiplier)
    for k, i in enumerate(index):
        x[i] = point[k]
    return True


@hot(microseconds=40)
def feed_rows(
    steps: Array, first: int, rows: Rows, x: Array, w: Array, eps: float, tape: Tape
) -> None:
    """Section 3: feed the rows from number `first` on, which arrive at these steps."""
    for j in range(first, first + len(steps)):
        entries = slice(rows.start[j], rows.start[j + 1])
        origin = Origin(rows.kind[j], steps[j - first], j, rows.rhs[j])
        if not _feed(origin, rows.index[entries], rows.coef[entries], x, w, eps, tape, False):
            return


@hot(microseconds=10)
def feed_cuts(
    live: Array, rows: Rows, state: State, step: int, most: int,
    x: Array, w: Array, eps: float, tape: Tape,
) -> None:  # fmt: skip
    """Appendix A: feed the most violated row while there is one, at most `most` times."""
    violation, stale = np.empty(len(live)), np.ones(len(live), np.bool_)
    first, following, position = by_coordinate(live, rows, len(x))
    for _ in range(most):
        measure(violation, stale, live, rows, state, x)
        j = first_worst(live, violation, state.margin)
        if j < 0:
            return
        index, coef, divisor = cut_from(j, rows, state)
        origin = Origin(rows.kind[j], step, j, divisor)
        if not len(index) or not _feed(origin, index, coef, x, w, eps, tape, True):
            return
        for i in index:
            state.in_S[i] = x[i] / (1 - state.margin) >= state.bound[i]
            entry = first[i]
            while entry >= 0:  # only the rows that contain i have changed
                stale[position[entry]], entry = True, following[entry]
