"""The ways to run the algorithm: on a whole instance, a row at a time, or a body at a time."""

from collections.abc import Iterable

import numpy as np

from verichase.chasing import forms
from verichase.chasing.algorithm import Algorithm, chosen_variant, seeded, start
from verichase.chasing.feasibility import require_feasible
from verichase.chasing.reduction import MAX_PROJECTIONS, Oracle, Reduction, checked_limit
from verichase.chasing.run import Run, finished_run, packing_divisor
from verichase.core import limits, validation
from verichase.core.arithmetic import Integers, Reals, as_written, floats
from verichase.core.engine import Engine
from verichase.core.errors import InputError
from verichase.core.instance import DEFAULT_EPS, Instance, Step, Tabulated, checked_rows
from verichase.core.progress import Progress, silent
from verichase.core.rows import Row
from verichase.core.table import TableBuilder
from verichase.paper.choices import PAPER, Variant
from verichase.projection import EngineChoice, make_engine


def chase(
    instance: Instance,
    *,
    engine: EngineChoice | None = None,
    solver: str | None = None,
    variant: Variant | type[Variant] = PAPER,
    algorithm: object = None,
    seed: int = 0,
    max_projections: int | None = MAX_PROJECTIONS,
    exact_packing: bool = False,
    progress: Progress = silent,
) -> Run:
    """Run the algorithm on an instance, without checking its proof.

    An instance with no box runs Section 3 directly if it has one live row at each step, or only
    covering rows. Any other runs through Appendix A with δ = eps.

    If neither an engine nor a solver is named, cvxpy solves the first 2,000 projections and
    `newton` the rest. `max_projections` bounds those for one body, and by default memory does.

    `algorithm` is your own class in the place of Section 3, built with (weights, eps), whose
    `step(op, index, coef)` returns its point. `seed` seeds `random` and `np.random` for it.

    With `exact_packing`, every point is divided by 1 + eps. It then meets the packing rows exactly,
    and the covering rows up to 1 / (1 + eps).

    >>> from verichase import cover, pack
    >>> chase(Instance([cover([1]), pack([3]), cover([1])]), engine="newton")
    Run(steps=3, projections=3, upward=1.5)
    """
    checked_limit(max_projections)
    variant = chosen_variant(variant, algorithm, seed)
    # A user's algorithm never asks the engine, which only keeps the record in floats.
    made = make_engine(engine, solver) if algorithm is None else make_engine("newton")
    divisor = packing_divisor(variant, instance.eps) if exact_packing else None
    with seeded(variant):
        if not instance.needs_reduction:
            return finished_run(
                _chase_rows(instance, made, variant, progress), instance, None, divisor
            )

        reduction = Reduction(instance.eps, made, variant, max_projections)
        reduction.add_coordinates(instance.weights, instance.written_box())
        require_feasible(instance)
        for t, rows in enumerate(instance):
            progress("chasing", t, len(instance))
            reduction.step(rows)
        return finished_run(reduction.algorithm, instance, reduction.reporter.path(), divisor)


def _chase_rows(
    instance: Instance, engine: Engine, variant: Variant, progress: Progress
) -> Algorithm:
    algorithm, rows = start(instance.weights, instance.eps, engine, variant), instance.rows
    algorithm.recorder.reserve(len(rows), len(rows.index))
    while (j := len(algorithm.recorder)) < len(rows):
        progress("chasing", j, len(rows))
        algorithm.feed(rows[j], step=rows.first[j], source=j)
        forms.feed_compiled(algorithm, rows)
    return algorithm


class Chaser:
    """The algorithm of Section 3, one row at a time. A step that raises changes nothing.

    `exact_packing` is as for `chase`. With `record=False` it gives the same points but keeps no
    history, and so has no `run`.

    >>> from verichase import cover, pack
    >>> chaser = Chaser([1, 2], eps=0.5, engine="newton")
    >>> chaser.step(cover([1, 1])).round(3)
    array([0.827, 0.173])
    >>> chaser.step(pack([4, 0])).round(3)
    array([0.375, 0.173])
    """

    def __init__(
        self,
        weights: Iterable[float],
        eps: float = DEFAULT_EPS,
        *,
        engine: EngineChoice | None = None,
        solver: str | None = None,
        variant: Variant | type[Variant] = PAPER,
        exact_packing: bool = False,
        record: bool = True,
    ) -> None:
        self.eps, variant = validation.epsilon(eps), chosen_variant(variant)
        self._divisor = packing_divisor(variant, self.eps) if exact_packing else None
        self._weights, self._table = as_written(*validation.weight_vector(weights)), TableBuilder()
        made = make_engine(engine, solver)
        self._algorithm = start(floats(self._weights), self.eps, made, variant)
        self._records, self._steps = record, 0

    @property
    def n(self) -> int:
        return len(self._weights)

    @property
    def x(self) -> Reals:
        """The current point."""
        return floats(self._algorithm.x) / (self._divisor or 1)

    def step(self, row: Row) -> Reals:
        """Answer one row, and return the new point."""
        t = self._steps
        if not isinstance(row, Row) or row.lasts != 1:
            raise InputError(
                f"step {t}: a Chaser takes one row that lasts one step; "
                "use BodyChaser for bodies and lasting rows"
            )
        checked_rows(row, t, self.n)
        with self._algorithm.undone_on_error(self._table):
            self._algorithm.feed(row, step=t, source=t)
            if self._records:
                self._table.add(row, t)
        if not self._records:
            self._algorithm.recorder.clear()
        self._steps += 1
        return self.x

    def run(self) -> Run:
        """The run so far, which `verify` accepts."""
        _require_record(self._records)
        seen = Tabulated(self._table.snapshot(), len(self._table))
        instance = Instance(seen, weights=self._weights, eps=self.eps)
        return finished_run(self._algorithm, instance, None, self._divisor)


class BodyChaser:
    """The algorithm of Appendices A and F with δ = eps, one body at a time.

    A step that raises changes nothing. `max_projections` and `exact_packing` are as for `chase`.
    An oracle is asked about the point before it is scaled down for exact packing.

    With `record=False` it gives the same points but keeps no history, and so has no `run`. Its
    memory and the time of a step then follow the rows that last and the coordinates not released.

    >>> from verichase import body
    >>> chaser = BodyChaser([1, 1], box=[0.25, None], engine="newton")
    >>> chaser.step(body([[1, 1]], [[0, 1]])).round(3)
    array([0.25 , 0.789])
    """

    def __init__(
        self,
        weights: Iterable[float],
        eps: float = DEFAULT_EPS,
        *,
        box: Iterable[float | None] | None = None,
        engine: EngineChoice | None = None,
        solver: str | None = None,
        variant: Variant | type[Variant] = PAPER,
        max_projections: int | None = MAX_PROJECTIONS,
        exact_packing: bool = False,
        record: bool = True,
    ) -> None:
        self.eps, variant = validation.epsilon(eps), chosen_variant(variant)
        self._divisor = packing_divisor(variant, self.eps) if exact_packing else None
        made = make_engine(engine, solver)
        self._reduction = Reduction(self.eps, made, variant, max_projections, record=record)
        self._weights = as_written(*validation.weight_vector(weights))
        bounds = as_written(*validation.box_vector(box, len(self._weights)))
        self._reduction.add_coordinates(floats(self._weights), bounds)

    @property
    def n(self) -> int:
        """How many coordinates have been added, released or not."""
        return self._reduction.n

    @property
    def x(self) -> Reals:
        """The point that the last step reported: scaled, and clipped to the box.

        It has a value for each of `coordinates`.
        """
        return self._reduction.of_those_in_use(self._reduction.reporter.x) / (self._divisor or 1)

    @property
    def coordinates(self) -> Integers:
        """The coordinates that have not been released, in increasing order."""
        reduction = self._reduction
        return reduction.coordinate_numbers.numbers(np.flatnonzero(reduction.in_use.values))

    @property
    def solvers(self) -> dict[str, int]:
        """How many projections each solver has made."""
        reduction = self._reduction
        return dict(reduction.forgotten_solvers + reduction.algorithm.recorder.solvers())

    @property
    def next_row(self) -> int:
        """The number that the next row will get. Rows count from 0 as they arrive."""
        return len(self._reduction.table) + self._reduction.row_numbers.forgotten

    def add_coordinates(self, weights: Iterable[float]) -> range:
        """Add unbounded coordinates at 0, and return their indices."""
        values, long = validation.weight_vector(weights)
        limits.require_within("n", self.n + len(values), limits.COORDINATES)
        if self._reduction.records:
            self._weights += as_written(values, long)
        self._reduction.add_coordinates(values)
        return range(self.n - len(values), self.n)

    def release(self, coordinates: Iterable[int]) -> None:
        """Declare that no row will have these coordinates again. No lasting row may have them.

        They stay where they are. From here on they are left out of `x` and of the point that an
        oracle is given, and without `record` they are forgotten. The others keep their indices.

        >>> from verichase import cover
        >>> chaser = BodyChaser([1, 1, 1], engine="newton", record=False)
        >>> chaser.release([0])
        >>> chaser.step(cover({2: 1}, rhs=0.95)), chaser.coordinates
        (array([0., 1.]), array([1, 2]))
        """
        index = np.unique(validation.indices(validation.sequence(coordinates, "the coordinates")))
        if len(index) and index[-1] >= self.n:
            raise InputError(f"index {index[-1]} is out of range for n = {self.n}")
        if len(index):
            self._reduction.release(index)

    def step(
        self, rows: Step = (), *, oracle: Oracle | None = None, drop: Iterable[int] = ()
    ) -> Reals:
        """Move into the next body, and return the new point.

        The body consists of `rows`, the earlier rows that still last except those whose numbers
        are in `drop`, and the rows behind `oracle`. Given a point, the oracle returns the row
        that this point violates most, or a list that includes it, or None if there is none.
        """
        self._reduction.step(rows, oracle, drop)
        return self.x

    def move(
        self, rows: Step = (), *, oracle: Oracle | None = None, drop: Iterable[int] = ()
    ) -> tuple[Integers, Reals]:
        """Take a `step`, but return only the coordinates that changed, and their new values."""
        reduction = self._reduction
        changed = reduction.step(rows, oracle, drop)
        changed = changed[reduction.in_use.values[changed]]
        values = reduction.reporter.x[changed] / (self._divisor or 1)
        return reduction.coordinate_numbers.numbers(changed), values

    def run(self) -> Run:
        """The run so far, which `verify` accepts. Of an oracle's rows it has those returned."""
        reduction = self._reduction
        _require_record(reduction.records)
        seen = Tabulated(reduction.table.snapshot(), reduction.steps)
        instance = Instance(seen, weights=self._weights, eps=self.eps, box=reduction.written_box)
        return finished_run(reduction.algorithm, instance, reduction.reporter.path(), self._divisor)


def _require_record(records: bool) -> None:
    if not records:
        raise InputError("this chaser was made with record=False, so it has no run to verify")
