"""A Record that is still growing."""

from typing import NamedTuple

import numpy as np

from verichase.core.arithmetic import Array, Booleans, Integers, Real, Reals
from verichase.core.engine import Projection
from verichase.core.record import BY_ENTRY, BY_ROUND, BY_SOLVE, Record
from verichase.core.sparse import Buffer, grown

_NO_SOLVE = tuple(Projection._field_defaults[name] for name in BY_SOLVE)


class Columns(NamedTuple):
    """The numeric arrays of a Record, with room to spare, which a compiled loop can write to."""

    length: Integers  # one number: how many rounds are written
    kind: Integers
    fired: Booleans
    lagrange: Reals
    step: Integers
    source: Integers
    divisor: Reals
    start: Integers
    index: Integers  # type: ignore[assignment]
    coef: Reals
    before: Reals
    after: Reals


class Origin(NamedTuple):
    """A row that is fed is row `source` of the instance, or a part of it, over `divisor`."""

    kind: int
    step: int
    source: int
    divisor: float


def has_room(columns: Columns, entries: int) -> bool:
    t = columns.length[0]
    return bool(t < len(columns.kind) and columns.start[t] + entries <= len(columns.after))


def end_round(
    columns: Columns, origin: Origin, entries: int, fired: bool, multiplier: Real
) -> None:
    """Add a round whose entries are already written. It counts only once it is whole."""
    t = columns.length[0]
    columns.kind[t], columns.step[t], columns.source[t], columns.divisor[t] = origin
    columns.fired[t], columns.lagrange[t] = fired, multiplier
    columns.start[t + 1] = columns.start[t] + entries
    columns.length[0] = t + 1


class Recorder:
    """Its length is the number of rounds so far."""

    def __init__(self, dtype: type) -> None:
        by_round: list[Array] = [np.empty(0, of) for of in (np.int8, bool, dtype, int, int, float)]
        by_entry: list[Array] = [np.empty(0, of) for of in (np.int32, dtype, dtype, dtype)]
        self.columns = Columns._make([np.zeros(1, int), *by_round, np.zeros(1, int), *by_entry])
        # A round that no conic solver worked on leaves these short, and `_NO_SOLVE` fills them.
        self._solves = dict(zip(BY_SOLVE, map(Buffer, (object, float, float)), strict=True))

    def __len__(self) -> int:
        return int(self.columns.length[0])

    @property
    def entries(self) -> int:
        return int(self.columns.start[len(self)])

    def entries_since(self, rounds: int) -> int:
        return self.entries - int(self.columns.start[rounds])

    def reserve(self, rounds: int, entries: int) -> None:
        """Make room for this many more. The arrays at least double."""
        t, used = len(self), self.entries
        if t + rounds > len(self.columns.kind):
            self._resize("start", t + 1, 2 * t + rounds + 1)
            for name in reversed(BY_ROUND):
                self._resize(name, t, 2 * t + rounds)
        if used + entries > len(self.columns.after):
            for name in BY_ENTRY:
                self._resize(name, used, 2 * used + entries)

    def _resize(self, name: str, used: int, size: int) -> None:
        """One column at a time, so that a long record is never in memory twice."""
        column = grown(getattr(self.columns, name)[:used], size)
        self.columns = self.columns._replace(**{name: column})

    def add(
        self, origin: Origin, index: Integers, coef: Reals, before: Reals, answer: Projection,
        fired: bool,
    ) -> None:  # fmt: skip
        self.reserve(1, len(index))
        if answer[2:] != _NO_SOLVE:
            self._fill_solves()
            for buffer, value in zip(self._solves.values(), answer[2:], strict=True):
                buffer.append(value)
        columns, first = self.columns, self.entries
        entries = slice(first, first + len(index))
        columns.index[entries], columns.coef[entries] = index, coef
        columns.before[entries], columns.after[entries] = before, answer.x
        end_round(columns, origin, len(index), fired, answer.multiplier)

    def _fill_solves(self) -> None:
        for buffer, default in zip(self._solves.values(), _NO_SOLVE, strict=True):
            buffer.repeat(default, len(self) - buffer.size)

    def moved_since(self, rounds: int) -> Integers:
        """The coordinate of each entry that has moved, in the rounds after the first `rounds`."""
        columns = self.columns
        entries = slice(columns.start[rounds], self.entries)
        moved: Integers = columns.index[entries][columns.before[entries] != columns.after[entries]]
        return moved

    def undo(self, rounds: int, x: Reals) -> None:
        """Forget every round but the first `rounds`, and put x back where it then was."""
        columns = self.columns
        undone = slice(columns.start[rounds], self.entries)
        index, first = np.unique(columns.index[undone], return_index=True)
        x[index] = columns.before[undone][first]
        columns.length[0] = rounds
        for buffer in self._solves.values():
            buffer.size = min(buffer.size, rounds)

    def snapshot(self, weights: Reals, eps: Real) -> Record:
        self._fill_solves()
        arrays = {name: getattr(self.columns, name)[: len(self)] for name in BY_ROUND}
        arrays |= {name: getattr(self.columns, name)[: self.entries] for name in BY_ENTRY}
        arrays |= {name: buffer.values for name, buffer in self._solves.items()}
        return Record(weights, eps, start=self.columns.start[: len(self) + 1], **arrays)
