"""Section 3's algorithm as an object that keeps its point and its record, or a user's own."""

import math
import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from verichase.chasing import forms
from verichase.core import validation
from verichase.core.arithmetic import Integers, Real, Reals
from verichase.core.engine import Engine, Projection
from verichase.core.errors import InconclusiveError, InputError, quoted
from verichase.core.record import Moves, Record
from verichase.core.recorder import Origin, Recorder
from verichase.core.rows import Kind, Row
from verichase.core.sparse import Buffer
from verichase.core.table import RowTable, TableBuilder
from verichase.core.usercode import resolve
from verichase.core.variants import accepted, fresh
from verichase.paper import halfspaces
from verichase.paper.choices import PAPER, Variant


class Algorithm:
    """The point x, which is all that a step depends on, and the record of how it moved."""

    def __init__(self, weights: Reals, eps: Real, engine: Engine, variant: Variant) -> None:
        self.engine, self.name, self.eps = engine, engine.name, engine.lift(eps)
        self.initial_variant, self.variant = variant, fresh(variant)  # a variant may have state
        self._projections = self._entries = 0  # that `feed` has seen, which decide on its engine
        self._compiles_with: dict[type[Engine], bool] = {}
        self.recorder = Recorder(engine.dtype)
        self._weights, self._x = Buffer(engine.dtype), Buffer(engine.dtype)
        self._zero = engine.lift(0.0)
        self.add_coordinates(weights)

    @property
    def x(self) -> Reals:
        return self._x.values

    @property
    def weights(self) -> Reals:
        return self._weights.values

    @property
    def can_compile(self) -> bool:
        """Whether a compiled loop may take the next steps."""
        engine = forms.engine_for(self.engine, self._projections, self._entries)
        if type(engine) not in self._compiles_with:
            self._compiles_with[type(engine)] = forms.can_compile(self.variant, engine)
        return self._compiles_with[type(engine)]

    def add_coordinates(self, weights: Reals) -> None:
        self._weights.extend(self.engine.lift(weights))
        self._x.repeat(self._zero, len(weights))

    def keep_coordinates(self, positions: Integers) -> None:
        """Forget all others. The record must be empty."""
        self._weights.keep(positions)
        self._x.keep(positions)

    def feed(self, row: Row, *, step: int, source: int) -> bool:
        """Answer a row, record the answer, and say whether the row was violated.

        The row belongs to this step of the instance, and comes from its row number `source`.
        """
        coef = self.engine.lift(row.coef) / self.engine.lift(row.rhs)
        x, w = self.x[row.index], self.weights[row.index]
        engine = forms.engine_for(self.engine, self._projections, self._entries + len(x))
        # A variant gets copies, which it may write to without changing the record.
        answer = halfspaces.step(row.kind, coef.copy(), x.copy(), w, self.eps, self.variant, engine)

        fired = answer is not None
        if answer is None:
            answer = Projection(x, self._zero)
        elif not isinstance(answer, Projection) or np.shape(answer.x) != x.shape:
            raise InputError(
                f"step {step}: the answer to a {row.kind.word} row is {quoted(answer)}; it must "
                f"be a Projection whose x has the row's {len(x)} coordinates"
            )
        elif not math.isfinite(coef.dot(answer.x) + answer.multiplier):
            raise InconclusiveError(
                f"step {step}: the answer to a {row.kind.word} row is not finite"
            )
        origin = Origin(row.kind, step, source, row.rhs)
        self.recorder.add(origin, row.index, coef, x, answer, fired)
        self.x[row.index] = answer.x
        self._projections += fired and row.kind != Kind.ZERO
        self._entries += len(x)
        return fired

    def moved_since(self, rounds: int) -> Integers:
        """The coordinates that have moved after the first `rounds` rounds, perhaps repeated."""
        return self.recorder.moved_since(rounds)

    def record(self, rows: RowTable | None = None) -> Record:
        """The rounds so far. After `compact`, that takes the instance's rows."""
        return self.recorder.snapshot(
            self._weights.frozen(), self.eps, rows.arrays if rows else None
        )

    def compact(self, table: TableBuilder) -> None:
        """Between steps, let a long record in floats drop what it repeats of these rows."""
        if self.recorder.has_much_to_compact and self.engine.dtype is float:
            self.recorder.compact(self._weights.frozen(), table.view().arrays)

    @contextmanager
    def undone_on_error(self, table: TableBuilder) -> Iterator[None]:
        """If the block raises, forget the rounds that it made and the rows that it added."""
        rows, rounds, seen = len(table), len(self.recorder), (self._projections, self._entries)
        try:
            yield
        except BaseException:
            table.truncate(rows)
            self.recorder.undo(rounds, self.x)
            self._projections, self._entries = seen
            raise


# A user's algorithm, in the place of Section 3's


class Steps(Protocol):
    """What `algorithm=` and `crosscheck --python` build from (weights, eps)."""

    def step(self, op: str, index: list[int], coef: list[float], /) -> Any: ...


@dataclass(eq=False)
class UserAlgorithm(Variant):
    """The variant that replaces all of Section 3.1. Appendices A and F stay the paper's."""

    build: Callable[[list[float], float], Steps]
    seed: int


def chosen_variant(variant: object, algorithm: object = None, seed: int = 0) -> Variant:
    """The variant that the arguments `variant` and `algorithm` ask for, checked."""
    if algorithm is None:
        if isinstance(variant, UserAlgorithm):
            return variant
        return accepted(variant or PAPER, Variant)
    if variant not in (None, PAPER):
        raise InputError("give a variant or an algorithm, not both")
    build = resolve(algorithm) if isinstance(algorithm, str) else algorithm
    if not callable(build) or (isinstance(build, type) and not hasattr(build, "step")):
        raise InputError(
            f"{quoted(build)} is not an algorithm: a class that is built with (weights, eps), "
            "and whose step(op, index, coef) returns the point"
        )
    return UserAlgorithm(build, validation.whole(seed, "the seed"))


def start(weights: Reals, eps: Real, engine: Engine, variant: Variant) -> Algorithm:
    """A new run, at the origin."""
    if isinstance(variant, UserAlgorithm):
        return _RunOfUserAlgorithm(weights, eps, engine, variant)
    return Algorithm(weights, eps, engine, variant)


@contextmanager
def seeded(variant: Variant) -> Iterator[None]:
    """Let a user's algorithm that draws from `random` or `np.random` repeat with its seed."""
    if not isinstance(variant, UserAlgorithm):
        yield
        return
    plain, legacy = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(variant.seed)
    np.random.seed(variant.seed % 2**32)  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(plain)
        np.random.set_state(legacy)  # noqa: NPY002


class _RunOfUserAlgorithm(Algorithm):
    """The user's algorithm is told of every row, violated or not, and may move any coordinate."""

    def __init__(self, weights: Reals, eps: Real, engine: Engine, variant: UserAlgorithm) -> None:
        super().__init__(weights, eps, engine, variant)
        self.name = "your algorithm"
        self._build = variant.build
        self._theirs: Steps | None = None
        self._moves = Buffer(np.int32), Buffer(np.int32), Buffer(float), Buffer(float)

    @property
    def can_compile(self) -> bool:
        return False

    def feed(self, row: Row, *, step: int, source: int) -> bool:
        x, kind, index, coef = self.x, row.kind, row.index, row.coef / row.rhs
        new = self._ask(kind, index, coef, step) if len(index) else x
        activity, moved = coef @ x[index], np.flatnonzero(new != x)
        violated = activity < 1 if kind == Kind.COVER else activity > (1 + self.eps) * abs(kind)
        columns = np.full(len(moved), len(self.recorder)), moved, x[moved], new[moved]
        for buffer, values in zip(self._moves, columns, strict=True):
            buffer.extend(values)
        origin, answer = Origin(kind, step, source, row.rhs), Projection(new[index], 0.0, self.name)
        self.recorder.add(origin, index, coef, x[index], answer, bool(violated))
        x[moved] = new[moved]
        return bool(violated)

    def _ask(self, kind: Kind, index: Integers, coef: Reals, step: int) -> Reals:
        if self._theirs is None:
            self._theirs = self._build(self.weights.tolist(), float(self.eps))
        given = self._theirs.step(kind.word, index.tolist(), coef.tolist())
        try:
            point = np.array(given, dtype=float)
        except (TypeError, ValueError):
            point = np.empty(())
        if point.shape != self.x.shape:
            raise InputError(
                f"step {step}: the algorithm returned {quoted(given)}; "
                f"it must return its whole point, of {len(self.x)} numbers"
            )
        if not np.isfinite(point).all():
            raise InconclusiveError(f"step {step}: the algorithm's point is not finite")
        return point

    def moved_since(self, rounds: int) -> Integers:
        round, index = (buffer.values for buffer in self._moves[:2])
        return index[np.searchsorted(round, np.int32(rounds)) :]

    def compact(self, table: TableBuilder) -> None:
        """Its record stays whole, because its moves are not kept by row."""

    def record(self, rows: RowTable | None = None) -> Record:
        return replace(super().record(), own_moves=Moves(*(each.frozen() for each in self._moves)))
