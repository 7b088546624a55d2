"""A Record that is still growing."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from verichase.core.arithmetic import Array, Booleans, Integers, Real, Reals
from verichase.core.compact import Block, CompactRecord
from verichase.core.engine import Projection
from verichase.core.record import BY_ENTRY, BY_ROUND, BY_SOLVE, Record, is_long
from verichase.core.rows import Kind
from verichase.core.sparse import Buffer, grown
from verichase.core.table import RowArrays

_RECENT = ("index", "coef", "before")
_NO_SOLVE = tuple(Projection._field_defaults[name] for name in BY_SOLVE)


class Columns(NamedTuple):
    """The numeric arrays of a Record, with room to spare, which a compiled loop can write to.

    `index`, `coef` and `before` begin at the entry `offset`. The earlier ones are in blocks.
    """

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
    offset: int


class Origin(NamedTuple):
    """A row that is fed is row `source` of the instance, or a part of it, over `divisor`."""

    kind: int
    step: int
    source: int
    divisor: float


def has_room(columns: Columns, entries: int) -> bool:
    t = columns.length[0]
    end = columns.start[t] + entries
    fits = end <= len(columns.after) and end - columns.offset <= len(columns.before)
    return bool(t < len(columns.kind) and fits)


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
        self.columns = Columns._make([np.zeros(1, int), *by_round, np.zeros(1, int), *by_entry, 0])
        self._blocks: list[Block] = []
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
            self._resize("after", used, 2 * used + entries)
        recent = used - self.columns.offset
        if recent + entries > len(self.columns.before):
            for name in _RECENT:
                self._resize(name, recent, 2 * recent + entries)

    def _resize(self, name: str, used: int, size: int) -> None:
        """One column at a time, so that a long record is never in memory twice."""
        column: Any = grown(getattr(self.columns, name)[:used], size)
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
        entries = slice(first - columns.offset, first - columns.offset + len(index))
        columns.index[entries], columns.coef[entries], columns.before[entries] = index, coef, before
        columns.after[first : first + len(index)] = answer.x
        end_round(columns, origin, len(index), fired, answer.multiplier)

    def _fill_solves(self) -> None:
        for buffer, default in zip(self._solves.values(), _NO_SOLVE, strict=True):
            buffer.repeat(default, len(self) - buffer.size)

    def _since(self, rounds: int) -> tuple[Integers, Reals, Reals, Reals]:
        """The four columns by entry, for the rounds after the first `rounds`."""
        columns, low, high = self.columns, self.columns.start[rounds], self.entries
        recent = slice(low - columns.offset, high - columns.offset)
        index, coef, before = columns.index[recent], columns.coef[recent], columns.before[recent]
        return index, coef, before, columns.after[low:high]

    def moved_since(self, rounds: int) -> Integers:
        """The coordinate of each entry that has moved, in the rounds after the first `rounds`."""
        index, _, before, after = self._since(rounds)
        moved: Integers = index[before != after]
        return moved

    def undo(self, rounds: int, x: Reals) -> None:
        """Forget every round but the first `rounds`, and put x back where it then was."""
        index, _, before, _ = self._since(rounds)
        index, first = np.unique(index, return_index=True)
        x[index] = before[first]
        self._truncate(rounds)

    def solvers(self) -> Counter[str]:
        """How many of the projections each solver made."""
        columns, named = self.columns, self._solves[BY_SOLVE[0]].values
        made = columns.fired[: len(self)] & (columns.kind[: len(self)] != Kind.ZERO)
        others = Counter({_NO_SOLVE[0]: int(made[len(named) :].sum())})
        return Counter(named[made[: len(named)]].tolist()) + others

    def clear(self) -> None:
        """Forget every round, in a run that never takes a snapshot and is never compacted."""
        self._truncate(0)

    def _truncate(self, rounds: int) -> None:
        self.columns.length[0] = rounds
        for buffer in self._solves.values():
            buffer.size = min(buffer.size, rounds)

    @property
    def has_much_to_compact(self) -> bool:
        return is_long(self.entries - self.columns.offset)

    def compact(self, weights: Reals, rows: RowArrays) -> None:
        """Turn the rounds so far into blocks. They cannot be undone after that."""
        blocks = self._with_recent_blocks(weights, rows)
        # A snapshot may still be reading the old arrays.
        spare: dict[str, Any] = {
            name: np.empty_like(getattr(self.columns, name)) for name in _RECENT
        }
        self._blocks, self.columns = blocks, self.columns._replace(offset=self.entries, **spare)

    def _with_recent_blocks(self, weights: Reals, rows: RowArrays) -> list[Block]:
        first = self._blocks[-1].high if self._blocks else 0
        if first == len(self):
            return self._blocks
        recent = self._recent(weights, 0.0, first)
        new = [Block.of(part, rows, first + part.first) for part in recent.parts()]
        return [*self._blocks, *new]

    def snapshot(self, weights: Reals, eps: Real, rows: RowArrays | None = None) -> Record:
        """The record so far. If it has been compacted, it needs the instance's rows."""
        if not self._blocks:
            return self._recent(weights, eps, 0)
        assert rows is not None
        blocks, after = self._with_recent_blocks(weights, rows), self.columns.after[: self.entries]
        start = self.columns.start[: len(self) + 1]
        others = {"weights": weights, "eps": eps, "start": start, "after": after}
        return CompactRecord.of(blocks, rows, **others, **self._by_round(0))

    def _recent(self, weights: Reals, eps: Real, first: int) -> Record:
        """The rounds from `first` on, which no block has, as a record of their own."""
        start = self.columns.start[first : len(self) + 1]
        by_entry = dict(zip(BY_ENTRY, self._since(first), strict=True))
        arrays: dict[str, Any] = self._by_round(first) | by_entry
        return Record(weights, eps, start=start - start[0] if first else start, **arrays)

    def _by_round(self, first: int) -> dict[str, Array]:
        arrays = {name: getattr(self.columns, name)[first : len(self)] for name in BY_ROUND}
        if any(buffer.size for buffer in self._solves.values()):
            self._fill_solves()
            return arrays | {name: buffer.values[first:] for name, buffer in self._solves.items()}
        for (name, buffer), default in zip(self._solves.items(), _NO_SOLVE, strict=True):
            # One value stands for every round, and takes no memory for each.
            one = np.array(default, buffer.values.dtype)
            arrays[name] = np.broadcast_to(one, len(self) - first)
        return arrays

    def __getstate__(self) -> dict[str, object]:
        """A pickle leaves out the spare room."""
        t, recent = len(self), self.entries - self.columns.offset
        used = dict.fromkeys(BY_ROUND, t) | dict.fromkeys(_RECENT, recent)
        used |= {"start": t + 1, "after": self.entries}
        arrays = {name: getattr(self.columns, name)[:size] for name, size in used.items()}
        return vars(self) | {"columns": self.columns._replace(**arrays)}
