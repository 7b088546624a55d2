"""The points that the user was given, their movement, and the activity of the rows along them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from verichase.chasing.forms import overrides
from verichase.core.arithmetic import Integers, Reals, floats, plus
from verichase.core.compiled import hot
from verichase.core.errors import InputError, quoted
from verichase.core.instance import Instance
from verichase.core.record import BY_ENTRY, Record, cuts, is_long
from verichase.core.sparse import Buffer, ReadOnly, assign_in_turn, distinct
from verichase.core.table import RowArrays
from verichase.paper.choices import Variant

_BLOCK = 2**16  # activities at a time


@dataclass(frozen=True, eq=False)
class Path(ReadOnly):
    """A point for each step, as changes: step t sets the entries start[t]:start[t + 1]."""

    start: Integers
    index: Integers
    value: Reals

    def __len__(self) -> int:
        return len(self.start) - 1

    def __iter__(self) -> Iterator[tuple[Integers, Reals]]:
        for t in range(len(self)):
            entries = slice(self.start[t], self.start[t + 1])
            yield self.index[entries], self.value[entries]


class Reporter:
    """Makes the point that is handed out after each body, and keeps exactly those as the path."""

    def __init__(self, delta: float, variant: Variant, *, record: bool = True) -> None:
        self._delta, self._variant, self._records = delta, variant, record
        # The paper's report of a coordinate depends on that coordinate alone. Another may not.
        self.reads_whole_point = overrides(variant, "report", "margin")
        self._x = Buffer(float)
        self._start, self._index, self._value = Buffer(int, 0), Buffer(np.int32), Buffer(float)

    @property
    def x(self) -> Reals:
        return self._x.values

    def add_coordinates(self, count: int) -> None:
        self._x.repeat(0.0, count)

    def keep_coordinates(self, positions: Integers) -> None:
        self._x.keep(positions)

    def report(self, x: Reals, box: Reals, moved: Integers) -> Integers:
        """End a step in which Section 3 has gone to x, by moving these coordinates.

        Return the coordinates in which the reported point has changed.
        """
        index = distinct(moved, len(x))
        if self.reads_whole_point:
            point = self.point_at(x, box)
            index = np.union1d(index, np.flatnonzero(point != self.x))
            value = point[index]
        else:
            value = self.point_at(x[index], box[index])
        if self._records:
            self._index.extend(index)
            self._value.extend(value)
            self._start.append(self._index.size)
        changed: Integers = index[self.x[index] != value]
        self.x[index] = value
        return changed

    def point_at(self, x: Reals, box: Reals) -> Reals:
        """What the variant reports when Section 3 is at x. It gets copies, which it may change."""
        point = floats(self._variant.report(np.array(x, dtype=float), box.copy(), self._delta))
        if point.shape != x.shape:
            raise InputError(f"report returned {quoted(point)}; it must return {len(x)} numbers")
        return point

    def path(self) -> Path:
        return Path(self._start.frozen(), self._index.frozen(), self._value.frozen())


def path_of(record: Record, steps: int) -> Path:
    """The points of Section 3 itself, at the end of each step."""
    changes, indices, values = np.zeros(steps, dtype=int), [], []
    for step, index, value in map(_last_moves, _whole_steps(record)):
        np.add.at(changes, step, 1)
        indices.append(index)
        values.append(floats(value))
    return Path(np.append(0, changes.cumsum()), np.concatenate(indices), np.concatenate(values))


def _whole_steps(record: Record) -> Iterator[Record]:
    """The record in parts, none of which ends within a step."""
    if record.own_moves or not is_long(record.size):
        yield record
        return
    firsts = np.unique(np.searchsorted(record.step, record.step[cuts(record.start)[:-1]]))
    for low, high in pairwise([*firsts.tolist(), len(record)]):
        yield Record(**record.fields_between(low, high, BY_ENTRY))


def _last_moves(record: Record) -> tuple[Integers, Integers, Reals]:
    """The last move of each coordinate within each step: the step, the coordinate and its value."""
    moves, n = record.moves, len(record.weights)
    moved = np.flatnonzero(moves.before != moves.after)
    step = record.step[moves.round[moved]]
    if (record.step[1:] == record.step[:-1]).any():
        next_step = assign_in_turn(moves.index[moved][::-1], step[::-1], np.full(n, -1))[::-1]
        moved, step = moved[next_step != step], step[next_step != step]
        moved = moved[np.argsort(step * n + moves.index[moved], kind="stable")]
    return step, moves.index[moved], moves.after[moved]


def movement(path: Path, weights: Reals) -> tuple[Reals, Reals, Reals]:
    """The final point, and each step's upward and total weighted movement."""
    return _movement(path.index, path.value, path.start, weights)


@hot(microseconds=1)
def _movement(
    index: Integers, value: Reals, start: Integers, w: Reals
) -> tuple[Reals, Reals, Reals]:
    x, upward, total = np.zeros(len(w)), np.zeros(len(start) - 1), np.zeros(len(start) - 1)
    for t in range(len(start) - 1):
        for k in range(start[t], start[t + 1]):
            change, x[index[k]] = w[index[k]] * (value[k] - x[index[k]]), value[k]
            upward[t] += 0.0 if change < 0 else change
            total[t] += abs(change)
    return x, upward, total


class Activities(NamedTuple):
    """At step[k], the point gives row[k] this activity, with the right-hand side scaled to 1."""

    step: Integers
    row: Integers
    activity: Reals


def at_risk(instance: Instance, path: Path) -> Iterator[Activities]:
    """Each row whenever it could have become violated, in blocks of whole steps.

    A row is at risk when it arrives, and later whenever some coordinate moves against it.
    """
    rows = instance.rows
    arrivals = np.searchsorted(rows.first, np.arange(len(instance) + 1))
    x, t = np.zeros(instance.n), 0
    lasting, counts = np.empty((2, len(rows)), dtype=int), np.zeros(2, dtype=int)
    while t < len(instance):
        room = min(4 * len(rows), _BLOCK) + counts.sum() + arrivals[t + 1] - arrivals[t]
        found = Activities(np.empty(room, dtype=int), np.empty(room, dtype=int), np.empty(room))
        changes = path.start, path.index, path.value
        t, size = _walk(
            found.row, t, *changes, rows.arrays, arrivals, rows.stop, x, lasting, counts, found
        )
        yield Activities(found.step[:size], found.row[:size], found.activity[:size])


@hot(microseconds=1)
def _walk(
    room: Integers, first: int, start: Integers, index: Integers, value: Reals, rows: RowArrays,
    arrivals: Integers, stop: Integers, x: Reals, lasting: Integers, counts: Integers,
    found: Activities,
) -> tuple[int, int]:  # fmt: skip
    """Walk from step `first` while there is room. Return the next step, and how much was found.

    lasting[0] begins with the counts[0] covering rows that still hold, and lasting[1] has the rest.
    """
    size = 0
    for t in range(first, len(start) - 1):
        if size + counts[0] + counts[1] + arrivals[t + 1] - arrivals[t] > len(room):
            return t, size
        fell = rose = False
        for k in range(start[t], start[t + 1]):
            fell, rose = fell or value[k] < x[index[k]], rose or value[k] > x[index[k]]
            x[index[k]] = value[k]

        begun = size
        for side, against in enumerate((fell, rose)):
            if against:
                old, counts[side] = counts[side], 0
                for j in lasting[side, :old]:
                    if stop[j] > t:
                        lasting[side, counts[side]] = found.row[size] = j
                        counts[side] += 1
                        size += 1
        for j in range(arrivals[t], arrivals[t + 1]):
            found.row[size] = j
            size += 1
            if stop[j] > t + 1:
                side = 0 if rows.kind[j] > 0 else 1
                lasting[side, counts[side]] = j
                counts[side] += 1

        for k in range(begun, size):
            j, total, lost = found.row[k], 0.0, 0.0
            for entry in range(rows.start[j], rows.start[j + 1]):
                total, lost = plus(total, lost, rows.coef[entry] * x[rows.index[entry]])
            found.step[k], found.activity[k] = t, total / rows.rhs[j]
    return len(start) - 1, size
