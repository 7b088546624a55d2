"""The ways to run the algorithm: on a whole instance, a row at a time, or a body at a time."""

from collections.abc import Iterable

from verichase.chasing import forms
from verichase.chasing.algorithm import Algorithm, chosen_variant, seeded, start
from verichase.chasing.feasibility import require_feasible
from verichase.chasing.reduction import MAX_PROJECTIONS, Oracle, Reduction, checked_limit
from verichase.chasing.run import Run, finished_run, packing_divisor
from verichase.core import limits, validation
from verichase.core.arithmetic import Reals, as_written, floats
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

    `exact_packing` is as for `chase`.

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
    ) -> None:
        self.eps, variant = validation.epsilon(eps), chosen_variant(variant)
        self._divisor = packing_divisor(variant, self.eps) if exact_packing else None
        self._weights, self._table = as_written(*validation.weight_vector(weights)), TableBuilder()
        made = make_engine(engine, solver)
        self._algorithm = start(floats(self._weights), self.eps, made, variant)

    @property
    def n(self) -> int:
        return len(self._weights)

    @property
    def x(self) -> Reals:
        """The current point."""
        return floats(self._algorithm.x) / (self._divisor or 1)

    def step(self, row: Row) -> Reals:
        """Answer one row, and return the new point."""
        t = len(self._table)
        if not isinstance(row, Row) or row.lasts != 1:
            raise InputError(
                f"step {t}: a Chaser takes one row that lasts one step; "
                "use BodyChaser for bodies and lasting rows"
            )
        checked_rows(row, t, self.n)
        with self._algorithm.undone_on_error(self._table):
            self._algorithm.feed(row, step=t, source=self._table.add(row, t))
        return self.x

    def run(self) -> Run:
        """The run so far, which `verify` accepts."""
        seen = Tabulated(self._table.snapshot(), len(self._table))
        instance = Instance(seen, weights=self._weights, eps=self.eps)
        return finished_run(self._algorithm, instance, None, self._divisor)


class BodyChaser:
    """The algorithm of Appendices A and F with δ = eps, one body at a time.

    A step that raises changes nothing. `max_projections` and `exact_packing` are as for `chase`.
    An oracle is asked about the point before it is scaled down for exact packing.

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
    ) -> None:
        self.eps, variant = validation.epsilon(eps), chosen_variant(variant)
        self._divisor = packing_divisor(variant, self.eps) if exact_packing else None
        self._reduction = Reduction(self.eps, make_engine(engine, solver), variant, max_projections)
        self._weights = as_written(*validation.weight_vector(weights))
        bounds = as_written(*validation.box_vector(box, self.n))
        self._reduction.add_coordinates(floats(self._weights), bounds)

    @property
    def n(self) -> int:
        return len(self._weights)

    @property
    def x(self) -> Reals:
        """The point that the last step reported: scaled, and clipped to the box."""
        return self._reduction.reporter.x / (self._divisor or 1)

    @property
    def next_row(self) -> int:
        """The number that the next row will get. Rows count from 0 as they arrive."""
        return len(self._reduction.table)

    def add_coordinates(self, weights: Iterable[float]) -> range:
        """Add unbounded coordinates at 0, and return their indices."""
        values, long = validation.weight_vector(weights)
        limits.require_within("n", self.n + len(values), limits.COORDINATES)
        self._weights += as_written(values, long)
        self._reduction.add_coordinates(values)
        return range(self.n - len(values), self.n)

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

    def run(self) -> Run:
        """The run so far, which `verify` accepts. Of an oracle's rows it has those returned."""
        reduction = self._reduction
        seen = Tabulated(reduction.table.snapshot(), reduction.steps)
        instance = Instance(seen, weights=self._weights, eps=self.eps, box=reduction.written_box)
        return finished_run(reduction.algorithm, instance, reduction.reporter.path(), self._divisor)
