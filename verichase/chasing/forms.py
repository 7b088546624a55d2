"""The one place that chooses between a function in `paper` and its faster form in `fast`.

The choice goes by the size of the work alone, and both forms give the same results. A compiled
loop cannot call a user's code, so the steps of a user's variant or engine always go through
`paper.halfspaces.step`, however many there are.
"""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from verichase.core import conic
from verichase.core.arithmetic import Integers, Real, Reals, floats
from verichase.core.engine import Engine
from verichase.core.instance import Instance
from verichase.core.record import Record
from verichase.core.recorder import Recorder
from verichase.core.rows import Kind, Row
from verichase.core.solutions import FittedDual, Multipliers, Plan, Refinement
from verichase.core.table import RowTable
from verichase.core.variants import overridden
from verichase.fast import duals as fast_duals
from verichase.fast import halfspaces as fast_halfspaces
from verichase.fast.bodies import Separator
from verichase.fast.newton import NewtonEngine
from verichase.fast.precise import MpfrEngine
from verichase.paper import bodies, duals
from verichase.paper.choices import Variant
from verichase.projection import DefaultEngine, PreciseEngine

SMALL = 300
"""Work is small if `paper` goes round its loops at most this often, which takes milliseconds."""

# A step that a compiled loop could take counts as this many loops. The compiled one is almost free,
# and a search makes thousands of short runs.
_COMPILABLE_STEP = 60

CONIC_PROJECTIONS = 2000
"""If no engine is named, cvxpy solves this many projections, and `newton` any that follow."""

HANDED_OVER = "cvxpy, then newton"  # the name of the engine in such a run

_ROWS = 2**15  # that one compiled call feeds, so that progress is shown between calls

_PAPERS_CHOICES, _NEWTONS_METHODS = dict(vars(Variant)), dict(vars(NewtonEngine))
_CHOICES_OF_A_STEP = ("shift", "cover_level", "pack_level", "cover", "pack", "zero", "saturated")


class Running(Protocol):
    """What the fast forms need of Section 3's algorithm, to go on from where it is."""

    eps: Real
    recorder: Recorder

    @property
    def can_compile(self) -> bool: ...
    @property
    def x(self) -> Reals: ...
    @property
    def weights(self) -> Reals: ...


def is_small(loops: int, cells: int = 0) -> bool:
    """`cells` counts the numbers in dense arrays, of which NumPy handles 50 in one loop's time."""
    return loops + cells // 50 <= SMALL


def overrides(variant: Variant, *choices: str) -> bool:
    """Whether it makes one of these choices its own way."""
    return overridden(variant, _PAPERS_CHOICES, *choices)


# Section 3.1


def can_compile(variant: Variant, engine: Engine) -> bool:
    """Whether these make the steps that `fast.halfspaces` makes."""
    if type(engine) is not NewtonEngine or overridden(engine, _NEWTONS_METHODS, "cover", "pack"):
        return False
    return not overrides(variant, *_CHOICES_OF_A_STEP)


def engine_for(engine: Engine, projections: int, entries: int) -> Engine:
    """The engine for a step that follows these projections and brings a run to these non-zeros."""
    if type(engine) is DefaultEngine and projections >= CONIC_PROJECTIONS:
        return NewtonEngine()
    return MpfrEngine() if type(engine) is PreciseEngine and not is_small(entries) else engine


def hands_over(engine: Engine, record: Record) -> bool:
    """Whether `newton` made some of the projections in a run that began with cvxpy."""
    return type(engine) is DefaultEngine and record.projections > CONIC_PROJECTIONS


def feed_compiled(algorithm: Running, rows: RowTable) -> None:
    """If the instance is large, feed many of its next rows in one compiled loop."""
    if algorithm.can_compile and not is_small(_COMPILABLE_STEP * len(rows)):
        first = len(algorithm.recorder)
        steps = rows.first[first : first + _ROWS]
        fast_halfspaces.feed_rows(steps, first, rows.arrays, _arrays(algorithm))


def _arrays(algorithm: Running) -> fast_halfspaces.AlgorithmArrays:
    x, w, eps = algorithm.x, algorithm.weights, float(algorithm.eps)
    return fast_halfspaces.AlgorithmArrays(x, w, eps, algorithm.recorder.columns)


# Appendices A and F


class Bodies:
    """Appendix A's loop, for the bodies of one run. It turns to the fast form as the run grows."""

    def __init__(self, algorithm: Running, delta: float, variant: Variant) -> None:
        self._algorithm, self._delta, self._variant = algorithm, delta, variant
        self._separator, self._loops = Separator(delta, variant), 0

    def coordinates_have_moved(self) -> None:
        """The coordinates are at other positions, so what is kept about each is out of date."""
        self._separator = Separator(self._delta, self._variant)

    def violated_rows(
        self, table: RowTable, live: Integers, box: Reals, step: int, room: Callable[[], int]
    ) -> Iterator[tuple[int, Row]]:
        """Yield each row to feed, with the number of the live row that it is derived from.

        Before each one, the fast form may feed up to `room()` rows itself.
        """
        if self._is_still_small(live, box):
            body = [table[j] for j in live]
            for k, row in bodies.violated_rows(body, box, self._delta, self._variant, self._point):
                yield int(live[k]), row
                if not self._is_still_small(live, box):
                    break
            else:
                return

        self._separator.set_body(table, live, box)
        while True:
            if self._algorithm.can_compile:
                self._separator.feed_violated(_arrays(self._algorithm), step, room())
            if (found := self._separator.most_violated(self._point())) is None:
                return
            yield found

    def _is_still_small(self, live: Integers, box: Reals) -> bool:
        """Count one more pass over the body's rows, and the step that follows it."""
        self._loops += len(live) + _COMPILABLE_STEP * self._algorithm.can_compile
        return is_small(self._loops, len(box))

    def _point(self) -> Reals:
        return floats(self._algorithm.x)


# Section 3.2


def solve_printed(instance: Instance) -> tuple[Multipliers, Plan] | None:
    """What HiGHS makes of (D) and (P) as printed, unchecked, if the instance is small.

    cvxpy spends a millisecond on each constraint, so small here means a handful of rows. Any other
    instance is left to `fast.offline`.
    """
    rows, T = instance.rows, len(instance)
    row_steps = (np.minimum(rows.stop, T) - rows.first).sum() + T * np.isfinite(instance.box).sum()
    if not is_small(20 * int(T + row_steps), T * instance.n):
        return None
    from verichase.paper import offline  # importing cvxpy takes a second

    with conic.CVXPY_LOCK:
        dual, primal = offline.dual(instance), offline.primal(instance)
        if not (conic.solve(dual, "SCIPY") and conic.solve(primal, "SCIPY")):
            return None
    step, row, _, _, rhs = map(np.array, zip(*offline.halfspaces(instance), strict=True))
    # The multipliers of the bounds and of zero rows follow from the others.
    value = dual.var_dict["multiplier"].value * (row >= 0) * (rhs > 0) / rows.rhs[row]
    x = np.clip(primal.var_dict["x"].value, 0, instance.box)
    x[0] = 0
    t, i = np.nonzero(x[1:] != x[:-1])
    cost = np.maximum(x[1:] - x[:-1], 0).sum(axis=0) @ instance.weights
    return Multipliers.summed(step, row, value), Plan(t, i, x[t + 1, i], float(cost))


# Sections 3.3 and 3.4


class Duals:
    """The paper's duals for one record. Each method is the function of its name in `paper`."""

    def __init__(self, record: Record) -> None:
        self._record = record
        small = is_small(max(len(record), record.size), len(record) * len(record.weights))
        self._run = _trajectory(record) if small else None

    def warmup_dual(self, variant: Variant) -> FittedDual:
        if self._run is None:
            return fast_duals.warmup_dual(self._record, variant)
        return self._sparse(duals.warmup_dual(self._run, variant))

    def algorithm_1(self, variant: Variant) -> Refinement:
        if self._run is None:
            own = overrides(variant, "budget", "visit")
            return fast_duals.algorithm_1(self._record, variant, overridden=own)
        y_tilde, taken, spent = duals.algorithm_1(self._run, variant)
        entries = self._record.round, self._record.index
        return Refinement(y_tilde, taken[entries], spent[entries])

    def refined_dual(self, y_tilde: Reals, variant: Variant) -> FittedDual:
        if self._run is None:
            return fast_duals.refined_dual(self._record, y_tilde, variant)
        return self._sparse(duals.refined_dual(self._run, y_tilde, variant))

    def least_r(self, y: Reals, z: Reals) -> Reals:
        if self._run is None:
            return fast_duals.least_r(self._record, y, z)
        return duals.least_r(self._run, y, z)[self._record.round, self._record.index]

    def highest_r(self, y: Reals, z: Reals) -> Reals:
        """For each coordinate, the largest value that `least_r` gives it."""
        record, highest = self._record, 0 * self._record.weights
        by_part = fast_duals.least_r_backwards(record, y, z)
        for part, r in by_part if self._run is None else [(record, self.least_r(y, z))]:
            np.maximum.at(highest, part.index, r)
        return highest

    def _sparse(self, dual: duals.Dual) -> FittedDual:
        r = dual.r[self._record.round, self._record.index]
        return FittedDual(dual.y, dual.z, dual.r[-1], r.view)


def _trajectory(record: Record) -> duals.Trajectory:
    """The record as dense arrays, by time and coordinate."""
    rows = np.zeros((len(record), len(record.weights)), record.coef.dtype)
    rows[record.round, record.index] = record.coef
    c, p, zero = (np.where((record.kind == kind)[:, None], rows, 0) for kind in Kind)
    x = np.tile(0 * record.weights, (len(record) + 1, 1))
    for t in range(len(record)):
        entries = record.entries(t)
        x[t + 1 :, record.index[entries]] = record.after[entries]
    return duals.Trajectory(record.weights, record.eps, c, p, zero > 0, record.y, record.z, x)
