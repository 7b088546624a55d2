"""Appendices A and F as an object: the rows that still hold, the box, and the reported points."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import cast

import numpy as np

from verichase.chasing import forms
from verichase.chasing.algorithm import start
from verichase.chasing.feasibility import require_point
from verichase.chasing.numbering import Numbering
from verichase.chasing.path import Reporter
from verichase.core import limits, validation
from verichase.core.arithmetic import Integers, Reals, floats
from verichase.core.engine import Engine
from verichase.core.errors import InconclusiveError, InputError
from verichase.core.instance import Step, checked_rows
from verichase.core.rows import Kind, Row
from verichase.core.sparse import A, Buffer
from verichase.core.table import RowMatrix, TableBuilder
from verichase.core.variants import fresh
from verichase.paper.choices import Variant

MAX_PROJECTIONS: int | None = None
"""The default limit for one body. None allows as many as fit in `_SHARE_OF_MEMORY`."""

_SHARE_OF_MEMORY = 1 / 4
_BYTES_OF_A_ROUND, _BYTES_OF_AN_ENTRY = 200, 40  # to record it, and then to check it

# An empty body would take projections for ever. So after this many, and again at each doubling, we
# look for a proof that it is empty.
_PATIENCE = 1024

_SPARE = 1000  # rows, non-zeros or coordinates that are too few to be worth forgetting

Oracle = Callable[[Reals], Step | None]


class WorkLimitError(InconclusiveError):
    """A body needs more projections than are allowed."""


def checked_limit(max_projections: int | None) -> int | None:
    if max_projections is None:
        return None
    return validation.whole(max_projections, "max_projections", least=1)


class Reduction:
    """Chases bodies by feeding their violated rows to `algorithm`, which is that of Section 3.

    Without `record` it forgets each step's rounds, the rows that have ended, and the coordinates
    that are released. Its arrays go by position, and its arguments by the user's numbers.
    """

    def __init__(
        self,
        delta: float,
        engine: Engine,
        variant: Variant,
        max_projections: int | None,
        *,
        record: bool = True,
    ) -> None:
        self._delta, self._variant = delta, fresh(variant)  # Section 3 has a copy of its own
        self._max_projections, self.records = checked_limit(max_projections), record
        self.algorithm = start(np.empty(0), self._variant.inner_eps(delta), engine, variant)
        self.reporter = Reporter(delta, self._variant, record=record)
        self.table, self.steps = TableBuilder(), 0
        self.written_box: list[float] = []  # with every digit that the user gave
        self._box, self._live = Buffer(float), np.empty(0, dtype=int)
        self._bodies = forms.Bodies(self.algorithm, delta, self._variant)

        self.row_numbers, self.coordinate_numbers = Numbering(), Numbering()
        self.in_use, self._released = Buffer(bool), 0  # for each stored coordinate; how many ever
        self.forgotten_solvers = Counter[str]()  # who made the projections that are forgotten
        self._table_size_kept = 0  # when rows were last forgotten

    @property
    def n(self) -> int:
        """How many coordinates have been added, released or not."""
        return self._box.size + self.coordinate_numbers.forgotten

    def add_coordinates(self, weights: Reals, box: list[float] | None = None) -> None:
        bounds = [math.inf] * len(weights) if box is None else box
        self.algorithm.add_coordinates(weights)
        self.reporter.add_coordinates(len(weights))
        self._box.extend(bounds)
        self.written_box += bounds
        self.in_use.repeat(True, len(weights))

    def of_those_in_use(self, values: A) -> A:
        """Of a value for each stored coordinate, those of the coordinates that are not released."""
        return cast(A, values[self.in_use.values]) if self._released else values

    def step(self, rows: Step, oracle: Oracle | None = None, drop: Iterable[int] = ()) -> Integers:
        """Move into the next body, and report a point. Return the positions where it has changed.

        The arguments are `BodyChaser.step`'s.
        """
        dropped = np.array([validation.whole(j, "a row to drop") for j in drop], dtype=int)
        (live, ended), rounds = self._lasting_rows(dropped), len(self.algorithm.recorder)
        with self.algorithm.undone_on_error(self.table):
            live = self._admit(live, self._by_position(rows))
            first, known = len(self.algorithm.recorder), set[object]()
            self._reach(live, first)
            while oracle and (found := self._ask(oracle, known)):
                live = self._admit(live, found)
                self._reach(live, first)
            moved = self.algorithm.moved_since(rounds)
            changed = self.reporter.report(self.algorithm.x, self._box.values, moved)
        self.table.end(ended, self.steps)
        self._live, self.steps = live, self.steps + 1
        if self.records:
            self.algorithm.compact(self.table)
        else:
            self.forgotten_solvers += self.algorithm.recorder.solvers()
            self.algorithm.recorder.clear()
            if self._table_size() > 2 * self._table_size_kept + _SPARE:
                self._forget_rows(np.arange(self._box.size))
        return changed

    def _lasting_rows(self, dropped: Integers | None = None) -> tuple[Integers, Integers]:
        """The positions of the earlier rows that belong to the next body, and of the dropped."""
        live = self._live[self.table.view().stop[self._live] > self.steps]
        if dropped is None or not len(dropped):
            return live, live[:0]
        numbers = self.row_numbers.numbers(live)
        k = np.searchsorted(numbers, dropped)
        if len(absent := dropped[np.append(numbers, -1)[k] != dropped]):
            raise InputError(f"step {self.steps}: cannot drop row {absent[0]}: it is not live")
        return np.delete(live, k), live[k]

    def _by_position(self, step: object) -> list[Row]:
        """The user's rows, checked, with each coordinate's position in the place of its number."""
        rows = checked_rows(step, self.steps, self.n)
        if not self._released:
            return rows
        return [replace(row, index=self._positions(row.index), length=None) for row in rows]

    def _positions(self, coordinates: Integers) -> Integers:
        positions = self.coordinate_numbers.positions(coordinates)
        in_use = positions >= 0
        in_use[in_use] = self.in_use.values[positions[in_use]]
        if not in_use.all():
            released = coordinates[in_use.argmin()]
            raise InputError(f"step {self.steps}: coordinate {released} has been released")
        return positions.astype(np.int32)

    def release(self, coordinates: Integers) -> None:
        """As `BodyChaser.release`, for distinct coordinates below n."""
        positions, table = self._positions(coordinates), self.table.view()
        live, _ = self._lasting_rows()
        is_mentioned = np.zeros(self._box.size, dtype=bool)
        is_mentioned[table.coordinates(live)] = True
        if len(held := coordinates[is_mentioned[positions]]):
            raise InputError(
                f"step {self.steps}: cannot release coordinate {held[0]}: a row that still lasts "
                "has it; drop that row first"
            )
        self.in_use.values[positions] = False
        self._released += len(positions)
        # A variant's own report may depend on a released coordinate, so then none is forgotten.
        if self.records or self.reporter.reads_whole_point:
            return
        if self._box.size > 2 * (self.n - self._released) + _SPARE:
            self._forget_coordinates()

    # Forgetting waits until what is stored has doubled, so its cost for each step is constant.

    def _table_size(self) -> int:
        return len(self.table) + len(self.table.view().index)

    def _forget_rows(self, new_position: Integers) -> None:
        """Keep only the rows that still last, with their coordinates at these positions."""
        live, _ = self._lasting_rows()
        self.row_numbers.keep(live, len(self.table))
        self.table.keep(live, new_position)
        self._live = np.arange(len(live))
        self._table_size_kept = self._table_size()

    def _forget_coordinates(self) -> None:
        kept = np.flatnonzero(self.in_use.values)
        self._forget_rows(np.cumsum(self.in_use.values) - 1)
        self.coordinate_numbers.keep(kept, self._box.size)
        self.algorithm.keep_coordinates(kept)
        self.reporter.keep_coordinates(kept)
        self._box.keep(kept)
        self.in_use.keep(kept)
        self.written_box = [self.written_box[i] for i in kept.tolist()]
        self._bodies.coordinates_have_moved()

    # One body

    def _admit(self, live: Integers, rows: list[Row]) -> Integers:
        """Add rows to the body. A zero row is fed at once."""
        numbers = [self.table.add(row, self.steps) for row in rows]
        for j, row in zip(numbers, rows, strict=True):
            if row.kind == Kind.ZERO:
                self.algorithm.feed(row, step=self.steps, source=j)
        return np.concatenate((live, np.array(numbers, dtype=int)))

    def _reach(self, live: Integers, first: int) -> None:
        """Feed violated rows until none is left. This step's projections began at round `first`."""
        algorithm, table, box = self.algorithm, self.table.view(), self._box.values

        def projections() -> int:
            return len(algorithm.recorder) - first

        def room() -> int:
            return pause - projections()

        pause = self._next_pause(projections())
        for source, row in self._bodies.violated_rows(table, live, box, self.steps, room):
            limit = self._limit_reached(first)
            if projections() >= pause or limit or not len(row.index):
                require_point(table, live, self.written_box, self.row_numbers)
                pause = self._next_pause(projections() + 1)
            if limit:
                cause = _why_so_many(table.matrix(live), floats(algorithm.weights), self._delta)
                raise WorkLimitError(
                    f"step {self.steps}: the body is not reached after {projections():,} "
                    f"projections{limit}. {cause}; change that, or raise --max-projections "
                    "(max_projections=)"
                )
            if not len(row.index) or not algorithm.feed(row, step=self.steps, source=source):
                raise InconclusiveError(
                    f"step {self.steps}: a violated row is too close to its level to be fixed "
                    "in floating point; raise eps"
                )

    def _limit_reached(self, first: int) -> str:
        """Words on the limit, if the rounds from `first` on have reached it."""
        recorder = self.algorithm.recorder
        rounds = len(recorder) - first
        if self._max_projections is not None:
            return ", which is the limit" if rounds >= self._max_projections else ""
        needed = _BYTES_OF_A_ROUND * rounds + _BYTES_OF_AN_ENTRY * recorder.entries_since(first)
        allowed = _SHARE_OF_MEMORY * limits.memory()
        return f", which fill {allowed / 1e9:.2g} GB of memory" if needed >= allowed else ""

    def _next_pause(self, projections: int) -> int:
        """The next count of projections at which to ask whether the body is empty."""
        power_of_two = 1 << (projections - 1).bit_length()
        pause = max(_PATIENCE, power_of_two)
        return min(pause, self._max_projections or pause)

    def _ask(self, oracle: Oracle, known: set[object]) -> list[Row]:
        """The oracle's rows that are not yet `known` in this step."""
        point = self.reporter.point_at(self.algorithm.x, self._box.values)
        # Before Appendix A's scaling, both kinds of row are allowed the same violation.
        answer = oracle(self.of_those_in_use(point) * (1 - self._variant.margin(self._delta)))
        found = []
        for row in self._by_position(() if answer is None else answer):
            key = (row.kind, row.index.tobytes(), row.coef.tobytes(), row.rhs)
            if key not in known:
                known.add(key)
                found.append(replace(row, lasts=1))
        return found


def _why_so_many(body: RowMatrix, weights: Reals, delta: float) -> str:
    """The likeliest cause of a body's many projections.

    A round moves at least (δ/20) min wᵢ/cᵢ, and all rounds together at most Q · OPT, where Q grows
    like 1/δ. So their number grows with 1/δ², and with the spread of the weights and coefficients.
    """
    has_halfspace = (body.kind != Kind.ZERO)[body.owner]
    w, coef = weights[body.index[has_halfspace]], body.coef[has_halfspace]
    spreads = {"weights": w.max() / w.min(), "coefficients": coef.max() / coef.min()}
    name = max(spreads, key=spreads.__getitem__)
    if spreads[name] <= 1 / delta**2:
        return f"Their number grows as eps falls, and the chase runs with eps = {delta:g}"
    factor = spreads[name]
    return f"Their number grows with the spread of the body's {name}, a factor of {factor:,.0f}"
