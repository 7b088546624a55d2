"""(P) in a sparse form, with a pair of variables for each non-zero and not for each i and t."""

from dataclasses import dataclass

import numpy as np

from verichase.arithmetic import TOLERANCE, Array
from verichase.duality.exact import Multipliers
from verichase.highs import LinearProgram
from verichase.instance import Instance
from verichase.rows import Kind
from verichase.sparse import ranges, row_sums


@dataclass(frozen=True, eq=False)
class Plan:
    """An offline solution: from step[k] on, coordinate index[k] has value[k]."""

    step: Array
    index: Array
    value: Array
    cost: float


class Stages:
    """The bodies at which a plan must stop, and the rows of each.

    Only the peaks count: a plan can move to a peak's point as soon as rows begin to pile up
    towards it. With covering rows alone it never pays to come down, so one stage holds them all.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, rows = instance, instance.rows
        self.step = instance.peaks()[-1:] if instance.only_covers else instance.peaks()
        self._low = np.searchsorted(self.step, rows.first)
        self._high = (
            self._low + 1 if instance.only_covers else np.searchsorted(self.step, rows.stop)
        )
        self.nonzeros = int((self._high - self._low) @ np.diff(rows.start))

    def memberships(self) -> tuple[Array, Array]:
        """Every pair of a stage and a row in it."""
        stage, start = ranges(self._low, self._high)
        return stage, np.repeat(np.arange(len(start) - 1), np.diff(start))


class SparseProgram:
    """Minimise Σ wᵢ ℓₖ subject to the rows and xₖ − xₖ₋₁ ≤ ℓₖ.

    Here k ranges over the pairs of a coordinate and a stage that mentions it, and k − 1 is that
    coordinate's previous pair. In between, the coordinate rests.
    """

    def __init__(self, stages: Stages) -> None:
        from scipy import sparse

        self._stages, instance = stages, stages.instance
        self._stage, numbers = stages.memberships()
        self._rows = rows = instance.rows.matrix(numbers)
        count, owner = len(stages.step), rows.owner
        keys = rows.index.astype(np.int64) * count + self._stage[owner]
        keys, self._pair = np.unique(keys, return_inverse=True)
        self._coordinate, self._pair_stage = np.divmod(keys, count)
        self._follows = np.diff(self._coordinate, prepend=-1) == 0
        self._upper = instance.box[self._coordinate]
        self._upper[self._pair[rows.kind[owner] == Kind.ZERO]] = 0

        # The solver's tolerances are absolute, so give it numbers near 1.
        logs = np.bincount(rows.index, np.log(rows.coef)) / np.maximum(np.bincount(rows.index), 1)
        self._unit = np.exp2(-np.round(logs / np.log(2)))[self._coordinate]
        cost = instance.weights[self._coordinate] * self._unit
        self._price = float(np.exp2(np.round(np.log2(cost).mean())))

        size, later = len(keys), np.flatnonzero(self._follows)
        entries = rows.kind[owner] * rows.coef * self._unit[self._pair]
        body = sparse.csr_array((entries, self._pair, rows.start), shape=(len(numbers), size))
        # A coordinate's first ℓ equals its first x, so a nested instance is its static LP.
        identity = sparse.eye_array(size, format="csr")
        fall = identity[later - 1] - identity[later]
        self.program = LinearProgram(
            cost=np.concatenate((cost * ~self._follows, cost[later])) / self._price,
            matrix=sparse.block_array([[body, None], [fall, sparse.eye_array(len(later))]]),
            lower=np.concatenate((rows.kind, np.zeros(len(later)))),
            upper=np.concatenate((self._upper / self._unit, np.full(len(later), np.inf))),
        )

    def multipliers(self, duals: Array) -> Multipliers:
        """The solver's duals as multipliers of the instance's own rows."""
        instance, rows = self._stages.instance, self._rows
        step = self._stages.step[self._stage]
        step = instance.rows.first[rows.number] if instance.only_covers else step
        value = duals[: len(step)] * self._price / instance.rows.rhs[rows.number]
        return Multipliers.summed(step, rows.number, value * (rows.kind != Kind.ZERO))

    def plan(self, solution: Array) -> Plan | None:
        """The solver's point as a plan, if its recomputed residuals meet the tolerance."""
        x = solution[: len(self._unit)] * self._unit
        covered, packed = self._extremes(x)
        # Scaling a stage mends a small miss on one kind of row, if the other kind has room.
        factor = np.where(covered < 1, 1 / np.maximum(covered, 1e-3), 1 / np.maximum(packed, 1))
        for candidate in (np.minimum(x * factor[self._pair_stage], self._upper), x):
            covered, packed = self._extremes(candidate)
            if covered.min() >= 1 - TOLERANCE and packed.max() <= 1 + TOLERANCE:
                return self._priced(candidate)
        return None

    def _extremes(self, x: Array) -> tuple[Array, Array]:
        """At each stage, the least activity of a covering row and the most of a packing row."""
        rows, count = self._rows, len(self._stages.step)
        activity = row_sums(rows.coef * x[self._pair], rows.start)
        covers, packs = rows.kind == Kind.COVER, rows.kind == Kind.PACK
        covered, packed = np.full(count, np.inf), np.zeros(count)
        np.minimum.at(covered, self._stage[covers], activity[covers])
        np.maximum.at(packed, self._stage[packs], activity[packs])
        return covered, packed

    def _priced(self, x: Array) -> Plan:
        instance, peaks = self._stages.instance, self._stages.step
        rise = np.maximum(x - np.roll(x, 1) * self._follows, 0)
        # A stage begins with the first row to arrive after the previous peak.
        previous = np.concatenate(([-1], peaks[:-1]))
        begins = instance.rows.first[np.searchsorted(instance.rows.first, previous, side="right")]
        cost = float(instance.weights[self._coordinate] @ rise)
        return Plan(begins[self._pair_stage], self._coordinate, x, cost)
