"""A long record of a chase of bodies, without what it would only repeat.

Appendix A feeds the same rows again and again, and a coordinate begins each round where its last
one left it. So a block of rounds need not keep `index`, `coef` or `before`: it predicts them from
the instance's rows and from `after`, and keeps only the entries where the prediction is wrong.
Nothing is lost, whatever the algorithm wrote.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from verichase.core.arithmetic import Array, Integers, Reals
from verichase.core.compiled import hot
from verichase.core.record import Record
from verichase.core.sparse import assign_in_turn, read_only
from verichase.core.table import RowArrays


class Corrections(NamedTuple):
    """The positions at which a column differs from its prediction, and what it has there."""

    position: Integers
    value: Array

    @classmethod
    def of(cls, column: Array, predicted: Array) -> "Corrections":
        position = np.flatnonzero(column != predicted).astype(np.int32)
        return cls(position, column[position])

    def applied_to(self, predicted: Array) -> Array:
        predicted[self.position] = self.value
        return read_only(predicted)


class Block(NamedTuple):
    """What is kept of the three columns for the rounds from `low` up to `high`."""

    low: int
    high: int
    index: Corrections  # type: ignore[assignment]
    coef: Corrections
    before: Corrections

    @classmethod
    def of(cls, part: Record, rows: RowArrays, first: int) -> "Block":
        """The block for a part whose first round has this number."""
        index, coef = _predicted_rows(part, rows)
        predictions = index, coef, _predicted_before(part)
        columns = part.index, part.coef, part.before
        return cls(first, first + len(part), *map(Corrections.of, columns, predictions))


class CompactRecord(Record):
    """A Record whose parts work out `index`, `coef` and `before` when they are first read.

    Reading one of them from the whole record works too, and takes the memory that it saves.
    """

    _blocks: Sequence[Block] = ()  # none in a copy by `dataclasses.replace`, which has the columns
    _rows: RowArrays

    @classmethod
    def of(cls, blocks: Sequence[Block], rows: RowArrays, **others: Any) -> "CompactRecord":
        """`others` are the fields of a Record, but for those three."""
        record = object.__new__(cls)
        vars(record).update(others, _blocks=blocks, _rows=rows)
        record.__post_init__()
        return record

    def parts(self, *, backwards: bool = False) -> Iterator[Record]:
        if len(self._blocks) <= 1:
            return iter([self]) if self._blocks else super().parts(backwards=backwards)
        return map(self._part, reversed(self._blocks) if backwards else self._blocks)

    def _part(self, block: Block) -> Record:
        return self.of([block], self._rows, **self.fields_between(block.low, block.high, ["after"]))

    @cached_property
    def index(self) -> Integers:
        if len(self._blocks) > 1:
            return self.joined(part.index for part in self.parts())
        return self._blocks[0].index.applied_to(self._predicted[0])

    @cached_property
    def coef(self) -> Reals:
        if len(self._blocks) > 1:
            return self.joined(part.coef for part in self.parts())
        return self._blocks[0].coef.applied_to(self._predicted[1])

    @cached_property
    def before(self) -> Reals:
        if len(self._blocks) > 1:
            return self.joined(part.before for part in self.parts())
        return self._blocks[0].before.applied_to(_predicted_before(self))

    @cached_property
    def _predicted(self) -> tuple[Integers, Reals]:
        return _predicted_rows(self, self._rows)


def _predicted_rows(part: Record, rows: RowArrays) -> tuple[Integers, Reals]:
    """The indices and coefficients, if each round fed the whole of its row of the instance."""
    index, coef = np.zeros(part.start[-1], np.int32), np.zeros(part.start[-1])

    _copy_rows(index, coef, part.source, part.divisor, part.start, rows)
    return index, coef


@hot(microseconds=0.5)
def _copy_rows(
    index: Integers, coef: Reals, source: Integers, divisor: Reals, start: Integers, rows: RowArrays
) -> None:
    for t, j in enumerate(source):
        first, theirs = start[t], rows.start[j]
        for k in range(min(start[t + 1] - first, rows.start[j + 1] - theirs)):
            index[first + k] = rows.index[theirs + k]
            coef[first + k] = rows.coef[theirs + k] / divisor[t]


def _predicted_before(part: Record) -> Reals:
    """Each coordinate's previous `after` in this part, or 0 where it first occurs."""
    before: Reals = assign_in_turn(part.index, part.after, np.zeros(len(part.weights)))
    return before
