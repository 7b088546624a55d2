"""Solutions of (P) and (D), stored so that they grow with the non-zeros and not with n × T."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from verichase.core.arithmetic import Booleans, Integers, Real, Reals, floats
from verichase.core.record import ByPart, Record
from verichase.core.sparse import ReadOnly, read_only, runs


@dataclass(frozen=True, eq=False)
class Plan(ReadOnly):
    """A solution of (P): from step[k] on, coordinate index[k] has value[k]."""

    step: Integers
    index: Integers
    value: Reals
    cost: float

    def at(self, step: Integers, index: Integers) -> Reals:
        """The value of each of these coordinates at its step."""
        span = max(self.step.max(initial=0), step.max(initial=0)) + 1
        keys = self.index.astype(np.int64) * span + self.step
        order = np.argsort(keys, kind="stable")
        last = np.searchsorted(keys[order], index.astype(np.int64) * span + step, side="right")
        coordinate, value = np.append(-1, self.index[order]), np.append(0, self.value[order])
        return np.where(coordinate[last] == index, value[last], 0)


@dataclass(frozen=True, eq=False)
class Refinement(ReadOnly):
    """What Algorithm 1 leaves."""

    y: Reals  # ỹ for each round
    taken: Reals  # Σ_τ Δỹᵢ^τ for each entry (ℓ, i), which (3.17) bounds
    spent: Booleans  # for each entry, whether its budget B ran out


@dataclass(frozen=True, eq=False)
class FittedDual(ReadOnly):
    """A candidate solution of (D) for the rows in a record.

    rᵢ changes only at the rounds whose row contains i. So it is kept by entry: `r` is rᵢᵗ at the
    entry (t, i) and back to i's previous entry, and `last_r` is rᵢ after its last one.
    """

    y: Reals  # ȳ for each round
    z: Reals  # z̄ for each round
    last_r: Reals
    _make_r: Callable[[], Reals]
    _make_r_backwards: Callable[[], ByPart] | None = None

    @property
    def r(self) -> Reals:
        """It is as large as the record, so it may be computed anew each time."""
        return read_only(self._make_r())

    def r_backwards(self, record: Record) -> ByPart:
        """`r` for each part of the record, from the last to the first."""
        if self._make_r_backwards:
            return self._make_r_backwards()
        r = self.r
        return ((part, r[record.entries_of(part)]) for part in record.parts(backwards=True))

    @property
    def objective(self) -> Real:
        objective: Real = self.y.sum() - self.z.sum()
        return objective


@dataclass(frozen=True, eq=False)
class Multipliers:
    """The ȳ and z̄ of a candidate solution of (D) for an instance, sorted by step.

    The instance's row number row[k], as written with its own rhs, gets value[k] > 0 at step[k].
    """

    step: Integers
    row: Integers
    value: Reals

    @classmethod
    def summed(cls, step: Integers, row: Integers, value: Reals) -> "Multipliers":
        """Add up what one row received within one step."""
        order = np.flatnonzero(value > 0)
        order = order[np.lexsort((row[order], step[order]))]
        step, row = step[order], row[order]
        first = runs(step * (row.max(initial=0) + 1) + row)[:-1]
        return cls(step[first], row[first], np.add.reduceat(value[order], first))

    @classmethod
    def of_run(cls, record: Record, dual: FittedDual) -> "Multipliers":
        return cls.summed(record.step, record.source, floats(dual.y + dual.z) / record.divisor)
