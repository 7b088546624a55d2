"""Flat storage for rows of uneven length: row t owns the entries start[t]:start[t + 1]."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import DTypeLike

from verichase.core.arithmetic import Array, Integers
from verichase.core.compiled import hot

A = TypeVar("A", bound=Array)


class Buffer:
    """A one-dimensional array that grows at its end."""

    def __init__(self, dtype: DTypeLike, *initial: object) -> None:
        self._data = np.empty(16, dtype)
        self.size = 0
        self.extend(list(initial))

    def append(self, value: object) -> None:
        self._reserve(self.size + 1)
        self._data[self.size] = value
        self.size += 1

    def extend(self, values: Sequence[object] | Array) -> None:
        end = self.size + len(values)
        self._reserve(end)
        self._data[self.size : end] = values
        self.size = end

    def repeat(self, value: object, count: int) -> None:
        """Append the value `count` times."""
        self._reserve(self.size + count)
        self._data[self.size : self.size + count] = value
        self.size += count

    def keep(self, positions: Integers) -> None:
        """Keep only the values at these positions."""
        self._data, self.size = self.values[positions], len(positions)

    def _reserve(self, size: int) -> None:
        if size > len(self._data):
            self._data = grown(self.values, 2 * size)

    @property
    def values(self) -> Array:
        return self._data[: self.size]

    def frozen(self) -> Array:
        """A read-only view of the values so far."""
        return read_only(self.values)

    def __getstate__(self) -> dict[str, object]:
        """A pickle leaves out the spare room."""
        return vars(self) | {"_data": self.values}


def grown(values: Array, size: int) -> Array:
    """A new array of this size that begins with the values."""
    larger = np.empty(size, values.dtype)
    larger[: len(values)] = values
    return larger


def read_only(values: A) -> A:
    values.flags.writeable = False
    return values


class ReadOnly:
    """A dataclass whose arrays cannot be written to, so no claim changes what another reads."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                read_only(value)

    def __setstate__(self, state: dict[str, object]) -> None:
        """A pickle or a copy of an array can be written to again."""
        vars(self).update(state)
        self.__post_init__()


def owners(start: Integers) -> Integers:
    """For each entry, the row that owns it."""
    return np.repeat(np.arange(len(start) - 1, dtype=np.int32), np.diff(start))


def ranges(low: Integers, high: Integers) -> tuple[Integers, Integers]:
    """The ranges low[k]:high[k] laid end to end, and where each one starts."""
    lengths = high - low
    start = np.concatenate(([0], np.cumsum(lengths)))
    return np.arange(start[-1]) + np.repeat(low - start[:-1], lengths), start


def chunks(length: int) -> Iterator[tuple[int, int]]:
    """The ranges that halve a list, then those that quarter it, and so on down to single items."""
    size = length
    while size:
        size = (size + 1) // 2
        yield from ((low, min(low + size, length)) for low in range(0, length, size))
        if size == 1:
            return


def row_sums(values: Array, start: Integers) -> Array:
    """The sum of each row's entries, 0 for an empty row."""
    sums = np.zeros(len(start) - 1, values.dtype)
    filled = start[:-1] < start[1:]
    sums[filled] = np.add.reduceat(values, start[:-1][filled])
    return sums


def runs(keys: Array) -> Integers:
    """The `start` array of the runs of equal values in `keys`."""
    if not len(keys):
        return np.zeros(1, int)
    return np.concatenate(([0], np.flatnonzero(keys[1:] != keys[:-1]) + 1, [len(keys)]))


def distinct(index: Integers, n: int) -> Integers:
    """The distinct numbers among these, which are below n, in order. It sorts only those."""
    position, last = np.arange(len(index)), np.empty(n, dtype=int)
    last[index] = position
    return np.sort(index[last[index] == position])


@hot(microseconds=0.4)
def assign_in_turn(index: Integers, value: A, x: Array) -> A:
    """Set x[index[k]] = value[k] for each k in turn, and return the values that this replaces."""
    old = np.empty_like(value)
    for k, i in enumerate(index):
        old[k], x[i] = x[i], value[k]
    return old
