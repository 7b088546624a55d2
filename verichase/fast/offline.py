"""`paper.offline` in a sparse form, with variables for each non-zero and not for each i and t.

A solve that is cut short leaves a point and a dual that are both slightly infeasible. The second
half of this file repairs those.
"""

import time
from itertools import pairwise

import numpy as np

from verichase.core.arithmetic import TOLERANCE, Booleans, Integers, Reals
from verichase.core.highs import LinearProgram
from verichase.core.instance import Instance
from verichase.core.rows import Kind
from verichase.core.solutions import Multipliers, Plan
from verichase.core.sparse import owners, ranges


class Stages:
    """The bodies at which a plan must stop, and the rows of each.

    Only the instance's `peaks` count: a plan can move to a peak's point as soon as the first of
    its new rows arrives. With covering rows alone it never pays to come down, so one stage holds
    them all.

    With a `stride` above 1, only the last of every so many peaks is a stage. That relaxes (P): its
    dual is still a dual of the instance, but its plan may miss the bodies in between.
    """

    def __init__(self, instance: Instance, stride: int = 1) -> None:
        self.instance, rows = instance, instance.rows
        peaks = instance.peaks()[-1:] if instance.only_covers else instance.peaks()
        self.step = peaks[(len(peaks) - 1) % stride :: stride]
        self._low = np.searchsorted(self.step, rows.first)
        self._high = np.searchsorted(self.step, rows.stop)
        if instance.only_covers:
            self._high = self._low + 1
        self.nonzeros = int((self._high - self._low) @ np.diff(rows.start))

    @property
    def overlap(self) -> float:
        """In how many stages a row lies, on average."""
        return float((self._high - self._low).mean())

    def __len__(self) -> int:
        return len(self.step)

    def memberships(self) -> tuple[Integers, Integers]:
        """Every pair of a stage and a row in it, by stage."""
        stage, start = ranges(self._low, self._high)
        order = np.argsort(stage, kind="stable")
        return stage[order], np.repeat(np.arange(len(start) - 1), np.diff(start))[order]


class SparseProgram:
    """Minimise Σ wᵢ ℓₖ subject to the rows and xₖ − xₖ₋₁ ≤ ℓₖ.

    Here k ranges over the pairs of a coordinate and a stage that mentions it, and k − 1 is that
    coordinate's previous pair. In between, the coordinate rests. The solver's tolerances are
    absolute, so lengths and costs are measured in powers of two that bring the data near 1.
    """

    def __init__(self, stages: Stages) -> None:
        from scipy import sparse

        self.stages, instance = stages, stages.instance
        self.row_stage, self._numbers = stages.memberships()
        rows = instance.rows.matrix(self._numbers)
        owner = rows.owner
        keys = rows.index.astype(np.int64) * len(stages) + self.row_stage[owner]
        keys, pair = np.unique(keys, return_inverse=True)
        self.coordinate, self.pair_stage = np.divmod(keys, len(stages))
        self.follows = np.diff(self.coordinate, prepend=-1) == 0

        # A coordinate's unit is the geometric mean of 1/c over its covering rows, if it has any.
        influence = np.where(rows.kind[owner] == Kind.COVER, 1, 1e-9)
        logs = np.bincount(rows.index, influence * np.log2(rows.coef))[self.coordinate]
        count = np.bincount(rows.index, influence)[self.coordinate]
        self._unit = np.exp2(-np.round(logs / count))
        cost = instance.weights[self.coordinate] * self._unit
        self._price = float(np.exp2(np.round(np.log2(cost).mean())))
        self.cost = cost / self._price
        self.upper = instance.box[self.coordinate] / self._unit
        self.upper[pair[rows.kind[owner] == Kind.ZERO]] = 0

        # Every stage's rows, as body @ x ≥ sign. A zero row acts through `upper` alone.
        self.sign = rows.kind.astype(float)
        entries = self.sign[owner] * rows.coef * self._unit[pair]
        self.body = sparse.csr_array((entries, pair, rows.start), shape=(len(rows.kind), len(keys)))

    @property
    def program(self) -> LinearProgram:
        """A coordinate's first ℓ equals its first x, so a nested instance is its static LP."""
        from scipy import sparse

        later = np.flatnonzero(self.follows)
        identity = sparse.eye_array(len(self.cost), format="csr")
        fall = identity[later - 1] - identity[later]
        return LinearProgram(
            cost=np.concatenate((self.cost * ~self.follows, self.cost[later])),
            matrix=sparse.block_array([[self.body, None], [fall, sparse.eye_array(len(later))]]),
            lower=np.concatenate((self.sign, np.zeros(len(later)))),
            upper=np.concatenate((self.upper, np.full(len(later), np.inf))),
        )

    def multipliers(self, duals: Reals) -> Multipliers:
        """The duals of `body` as multipliers of the instance's own rows."""
        instance, numbers = self.stages.instance, self._numbers
        step = self.stages.step[self.row_stage]
        step = instance.rows.first[numbers] if instance.only_covers else step
        value = duals * np.abs(self.sign) * self._price / instance.rows.rhs[numbers]
        return Multipliers.summed(step, numbers, value)

    def plan(self, x: Reals) -> Plan:
        """A feasible value for each pair, priced and in the instance's own units."""
        first, peaks = self.stages.instance.rows.first, self.stages.step
        rise = np.maximum(x - np.roll(x, 1) * self.follows, 0)
        # A stage begins with the first row to arrive after the previous peak.
        begins = first[np.searchsorted(first, np.append(-1, peaks[:-1]), side="right")]
        cost = float(self.cost @ rise) * self._price
        return Plan(begins[self.pair_stage], self.coordinate, x * self._unit, cost)


def feasible_point(lp: SparseProgram, x: Reals, deadline: float) -> Reals | None:
    """A point near x whose recomputed residuals meet the tolerance, if one is found in time."""
    # Scaling a stage repairs a miss on one kind of row, if the other kind has room.
    activity = np.abs(lp.body @ x)
    covered, packed = np.ones(len(lp.stages)), np.ones(len(lp.stages))
    np.minimum.at(covered, lp.row_stage[lp.sign > 0], activity[lp.sign > 0])
    np.maximum.at(packed, lp.row_stage[lp.sign < 0], activity[lp.sign < 0])
    factor = np.where(covered < 1, 1 / np.maximum(covered, 1 - 1e-6), 1 / packed)
    scaled = np.minimum(x * factor[lp.pair_stage], lp.upper)
    x = np.where(_missed(lp, scaled)[lp.pair_stage], x, scaled)

    start = np.searchsorted(lp.row_stage, np.arange(len(lp.stages) + 1))
    for stage in np.flatnonzero(_missed(lp, x)):
        if time.monotonic() >= deadline:
            return None
        _move_into(lp, slice(start[stage], start[stage + 1]), x, deadline)
    return None if _missed(lp, x).any() else x


def _missed(lp: SparseProgram, x: Reals) -> Booleans:
    """For each stage, whether x violates one of its rows."""
    violated = lp.body @ x < lp.sign - TOLERANCE
    return np.bincount(lp.row_stage[violated], minlength=len(lp.stages)) > 0


def _move_into(lp: SparseProgram, rows: slice, x: Reals, deadline: float) -> None:
    """Give one stage the best point of its body, with the other stages fixed.

    A coordinate costs nothing between its values before and after, and wᵢ for each unit outside.
    """
    from scipy import sparse

    body = lp.body[rows]
    pairs, column = np.unique(body.indices, return_inverse=True)
    body = sparse.csr_array((body.data, column, body.indptr))
    upper, following = lp.upper[pairs], (pairs + 1) % len(x)
    before, after = x[pairs - 1] * lp.follows[pairs], x[following] * lp.follows[following]
    low, high = np.minimum(np.sort([before, after], axis=0), upper)
    program = LinearProgram(
        cost=np.concatenate((lp.cost[pairs], 0 * low, lp.cost[pairs])),
        matrix=sparse.hstack([-body, body, body]),
        lower=lp.sign[rows] - body @ low,
        upper=np.concatenate((low, high - low, upper - high)),
    )
    solution = program.solve(max(deadline - time.monotonic(), 0), presolve="off")[0]
    below, between, above = np.split(solution, 3)
    x[pairs] = np.clip(low - below + between + above, 0, upper)


def trimmed_duals(lp: SparseProgram, duals: Reals) -> Reals:
    """Lower just the covering multipliers that overload a coordinate, stage by stage.

    Dividing everything by the worst load would let one bad coordinate spoil the whole dual.
    """
    duals, running = duals.copy(), np.zeros(lp.stages.instance.n)
    start = np.searchsorted(lp.row_stage, np.arange(len(lp.stages) + 1))
    for low, high in pairwise(start):
        entries = slice(lp.body.indptr[low], lp.body.indptr[high])
        row, coef = owners(lp.body.indptr[low : high + 1]), lp.body.data[entries]
        pairs, column = np.unique(lp.body.indices[entries], return_inverse=True)
        i, y, w = lp.coordinate[pairs], duals[low:high], lp.cost[pairs]

        demand = np.bincount(column, np.maximum(coef, 0) * y[row])
        room = w - running[i] - np.bincount(column, np.minimum(coef, 0) * y[row])
        over = (demand > room) & np.isinf(lp.upper[pairs])  # a bound can take the excess
        allowed = np.divide(room, demand, out=np.ones(len(pairs)), where=over)
        factor = np.ones(len(y))
        np.minimum.at(factor, row[coef > 0], allowed[column[coef > 0]])
        y *= factor

        load = np.clip(running[i] + np.bincount(column, coef * y[row]), 0, w)
        running[i] = load * (lp.upper[pairs] > 0)
    return duals
