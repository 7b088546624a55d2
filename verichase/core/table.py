"""All the rows of an instance in flat arrays, numbered in their order of arrival."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from verichase.core import limits
from verichase.core.arithmetic import Integers, LongDecimal, Reals
from verichase.core.rows import Kind, Row
from verichase.core.sparse import Buffer, owners, ranges, read_only, row_sums

FOREVER = 2**62
_KINDS = {kind.value: kind for kind in Kind}


@dataclass(frozen=True, eq=False)
class RowMatrix:
    """Some rows of a table, each divided by its right-hand side."""

    number: Integers  # of each row in the table
    kind: Integers
    start: Integers
    index: Integers
    coef: Reals

    @property
    def owner(self) -> Integers:
        return owners(self.start)

    def activity(self, x: Reals) -> Reals:
        return row_sums(self.coef * x[self.index], self.start)


class RowArrays(NamedTuple):
    """A table as a compiled loop takes it."""

    kind: Integers
    rhs: Reals
    start: Integers
    index: Integers  # type: ignore[assignment]
    coef: Reals


@dataclass(frozen=True, eq=False)
class RowTable:
    """Row j has the entries start[j]:start[j + 1], and is live for first[j] ≤ t < stop[j]."""

    kind: Integers
    rhs: Reals
    first: Integers
    stop: Integers
    start: Integers
    index: Integers
    coef: Reals
    long_rows: dict[int, Row]  # those with more digits than the arrays hold

    def __len__(self) -> int:
        return len(self.kind)

    def __getitem__(self, j: int) -> Row:
        entries, stop = slice(self.start.item(j), self.start.item(j + 1)), self.stop.item(j)
        lasts = None if stop == FOREVER else stop - self.first.item(j)
        original = self.long_rows.get(j)
        rhs, long = (original.rhs, original.long) if original else (self.rhs.item(j), {})
        kind = _KINDS[self.kind.item(j)]
        return Row(kind, self.index[entries], self.coef[entries], rhs, lasts, None, long)

    @property
    def arrays(self) -> RowArrays:
        return RowArrays(self.kind, self.rhs, self.start, self.index, self.coef)

    def coordinates(self, numbers: Integers) -> Integers:
        """The indices of these rows, laid end to end."""
        if not len(numbers):
            return self.index[:0]
        return np.take(self.index, ranges(self.start[numbers], self.start[numbers + 1])[0])

    def matrix(self, numbers: Integers) -> RowMatrix:
        entries, start = ranges(self.start[numbers], self.start[numbers + 1])
        coef = self.coef[entries] / np.repeat(self.rhs[numbers], np.diff(start))
        return RowMatrix(numbers, self.kind[numbers], start, self.index[entries], coef)


class TableBuilder:
    """A RowTable that is still growing."""

    def __init__(self) -> None:
        self._kind, self._rhs = Buffer(np.int8), Buffer(float)
        self._first, self._stop = Buffer(np.int64), Buffer(np.int64)
        self._start, self._index, self._coef = Buffer(np.int64, 0), Buffer(np.int32), Buffer(float)
        self._long_rows: dict[int, Row] = {}

    def __len__(self) -> int:
        return self._kind.size

    def add(self, row: Row, step: int) -> int:
        """Append a row that arrives at `step`, and return its number."""
        size = self._index.size + len(row.index)
        limits.require_within("the number of non-zeros", size, limits.NONZEROS)
        if row.long or isinstance(row.rhs, LongDecimal):
            self._long_rows[len(self)] = row
        self._kind.append(row.kind)
        self._rhs.append(row.rhs)
        self._first.append(step)
        self._stop.append(FOREVER if row.lasts is None else step + row.lasts)
        self._start.append(size)
        self._index.extend(row.index)
        self._coef.extend(row.coef)
        return len(self) - 1

    def end(self, numbers: Integers, step: int) -> None:
        """Let these rows hold no longer from `step` on."""
        self._stop.values[numbers] = step

    def truncate(self, count: int) -> None:
        """Forget every row but the first `count`."""
        self._index.size = self._coef.size = int(self._start.values[count])
        self._kind.size = self._rhs.size = self._first.size = self._stop.size = count
        self._start.size = count + 1
        self._long_rows = {j: row for j, row in self._long_rows.items() if j < count}

    def keep(self, numbers: Integers, new_index: Integers) -> None:
        """Keep only these rows, numbered from 0 again. Coordinate i becomes new_index[i]."""
        entries, start = ranges(self._start.values[numbers], self._start.values[numbers + 1])
        for by_row in (self._kind, self._rhs, self._first, self._stop):
            by_row.keep(numbers)
        self._index.keep(entries)
        self._coef.keep(entries)
        self._index.values[:] = new_index[self._index.values]
        self._start = Buffer(np.int64, *start.tolist())
        long_rows = ((k, self._long_rows.get(j)) for k, j in enumerate(numbers.tolist()))
        self._long_rows = {k: row for k, row in long_rows if row is not None}

    def view(self) -> RowTable:
        """The table as it stands, valid until the next change."""
        return self._table(self._stop.frozen(), self._long_rows)

    def snapshot(self) -> RowTable:
        return self._table(read_only(self._stop.values.copy()), dict(self._long_rows))

    def _table(self, stop: Integers, long_rows: dict[int, Row]) -> RowTable:
        kind, rhs, first = self._kind.frozen(), self._rhs.frozen(), self._first.frozen()
        start, index, coef = self._start.frozen(), self._index.frozen(), self._coef.frozen()
        return RowTable(kind, rhs, first, stop, start, index, coef, long_rows)
