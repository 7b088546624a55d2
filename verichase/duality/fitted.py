"""The duals that the paper fits to a run: the warm-up (3.5), and the refined one of Lemma 3.8."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from verichase.chasing.record import Record
from verichase.chasing.variant import Variant
from verichase.core.arithmetic import Array, Real
from verichase.core.compiled import hot
from verichase.core.rows import Kind
from verichase.core.sparse import ReadOnly, read_only, replaced


@dataclass(frozen=True, eq=False)
class FittedDual(ReadOnly):
    """A candidate solution of (D) for the rows that were fed.

    rᵢ changes only at the rounds whose row contains i. So it is kept by entry: `r` is rᵢᵗ at the
    entry (t, i) and back to i's previous entry, and `last_r` is rᵢ after its last one.
    """

    y: Array  # ȳ for each round
    z: Array  # z̄ for each round
    last_r: Array
    _make_r: Callable[[], Array]

    @property
    def r(self) -> Array:
        """It is as large as the record, so it is made anew each time, and not kept."""
        return read_only(self._make_r())

    @property
    def objective(self) -> Real:
        return self.y.sum() - self.z.sum()


def warmup_dual(record: Record, variant: Variant) -> FittedDual:
    """(3.5): divide the multipliers by A, and read r off the algorithm's point."""
    A = variant.warmup_scale(record.d, record.aspect, record.eps)
    last_x = 0 * record.weights
    replaced(record.index, record.after, last_x)  # plays every move on last_x
    last_r = _warmup_r(record, A, np.arange(len(last_x)), last_x)
    return FittedDual(record.y / A, record.z / A, last_r, partial(_r_before_each_entry, record, A))


def _warmup_r(record: Record, A: Real, i: Array, x: Array) -> Array:
    w, c_max = record.weights[i], record.coefficient_range[1][i]
    r: Array = w * (1 - np.log1p(4 * record.d * c_max * x / record.eps) / A)
    return r


def _r_before_each_entry(record: Record, A: Real) -> Array:
    r = np.empty_like(record.before)
    for part in record.parts():
        r[record.entries_of(part)] = _warmup_r(record, A, part.index, part.before)
    return r


def refined_dual(record: Record, y_tilde: Array, variant: Variant) -> FittedDual:
    """Section 3.4: divide ỹ and z by A, and take the least r."""
    A = variant.refined_scale(record.d, record.eps)
    return _with_least_r(record, y_tilde / A, record.z / A)


def tight_dual(record: Record, y: Array) -> FittedDual:
    """Divide y and z by their worst load instead of A: the best scaling that is feasible."""
    r, highest = _with_least_r(record, y, record.z).r, 0 * record.weights
    np.maximum.at(highest, record.index, r)
    load = (highest / record.weights).max(initial=0) or 1
    return _with_least_r(record, y / load, record.z / load)


def _with_least_r(record: Record, y: Array, z: Array) -> FittedDual:
    arrays = record.index, record.round, record.coef, y - z, record.kind == Kind.ZERO
    return FittedDual(y, z, 0 * record.weights, partial(_least_r, *arrays, record.weights))


@hot(microseconds=0.8)
def _least_r(
    index: Array, round: Array, coef: Array, signed: Array, is_zero: Array, w: Array
) -> Array:
    """rᵢᵗ = max(0, cᵢᵗyᵗ − pᵢᵗzᵗ + rᵢᵗ⁺¹), backwards from 0. A zero row starts it again."""
    r, later = np.empty_like(coef), 0 * w
    for entry in range(len(index) - 1, -1, -1):
        i, t = index[entry], round[entry]
        later[i] += coef[entry] * signed[t]
        if later[i] < 0 or is_zero[t]:
            later[i] = 0
        r[entry] = later[i]
    return r
