"""The record of Section 3's algorithm: every row that it was fed, and what that changed."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, cast

import numpy as np

from verichase.core.arithmetic import Array, Booleans, Integers, Real, Reals
from verichase.core.errors import InputError
from verichase.core.rows import Kind
from verichase.core.sparse import A, ReadOnly, owners, read_only, row_sums

BY_ROUND = ("kind", "fired", "lagrange", "step", "source", "divisor")
BY_SOLVE = ("solver", "point_error", "multiplier_error")  # also one for each round
BY_ENTRY = ("index", "coef", "before", "after")

_PART = 2**18  # entries


def is_long(entries: int) -> bool:
    return entries > _PART


def cuts(start: Integers) -> list[int]:
    """The rounds at which to cut a record into parts of much the same size, with both its ends."""
    inside = np.searchsorted(start[:-1], range(_PART, start[-1], _PART), side="right") - 1
    return sorted({0, *inside.tolist(), len(start) - 1})


class NoMultipliers(InputError):
    """The run is that of a user's algorithm, so the paper's proof has nothing to start from."""


@dataclass(frozen=True, eq=False)
class Moves(ReadOnly):
    """In round[k], coordinate index[k] goes from before[k] to after[k]."""

    round: Integers
    index: Integers
    before: Reals
    after: Reals


@dataclass(frozen=True, eq=False, repr=False)
class Record(ReadOnly):
    """A round is one row that was fed: the paper's time t. An entry is one non-zero of that row.

    Round t owns the entries start[t]:start[t + 1], so the record grows with the non-zeros and not
    with n × T. Rows have right-hand side 1.
    """

    weights: Reals
    eps: Real

    # For each round:
    kind: Integers  # a Kind
    fired: Booleans  # whether the row was violated
    lagrange: Reals  # the multiplier
    step: Integers  # of the instance
    source: Integers  # the number of the instance's row that this one is, or is derived from
    divisor: Reals  # what that row's coefficients were divided by
    solver: Array
    point_error: Reals
    multiplier_error: Reals
    start: Integers

    # For each entry:
    index: Integers  # i
    coef: Reals  # cᵢᵗ or pᵢᵗ
    before: Reals  # xᵢᵗ⁻¹
    after: Reals  # xᵢᵗ

    own_moves: Moves | None = None  # of a user's algorithm, which may move outside the row
    first: int = 0  # in a part of a record, the number that its first round has in the whole

    def __len__(self) -> int:
        return len(self.kind)

    def __repr__(self) -> str:
        return f"Record(rounds={len(self)}, projections={self.projections})"

    @property
    def size(self) -> int:
        """The number of entries."""
        return int(self.start[-1])

    def entries(self, t: int) -> slice:
        return slice(self.start[t], self.start[t + 1])

    def parts(self, *, backwards: bool = False) -> Iterator["Record"]:
        """The record in pieces of whole rounds, so that a formula needs little memory at a time."""
        if not is_long(self.size) or self.own_moves:
            yield self
            return
        bounds = list(pairwise(cuts(self.start)))
        for low, high in reversed(bounds) if backwards else bounds:
            yield Record(**self.fields_between(low, high, BY_ENTRY))

    def fields_between(self, low: int, high: int, by_entry: Iterable[str]) -> dict[str, Any]:
        """The fields of the part with these rounds. Of those by entry, only the ones named."""
        entries = slice(self.start[low], self.start[high])
        fields = {name: getattr(self, name)[low:high] for name in (*BY_ROUND, *BY_SOLVE)}
        fields |= {name: getattr(self, name)[entries] for name in by_entry}
        start = self.start[low : high + 1] - self.start[low]
        return fields | {"weights": self.weights, "eps": self.eps, "start": start, "first": low}

    def part_with(self, t: int) -> "Record":
        return next(part for part in self.parts() if t < part.first + len(part))

    def joined(self, by_part: Iterable[A]) -> A:
        """One value for each entry, from those of each part in turn."""
        whole, done = None, 0
        for values in by_part:
            whole = np.empty(self.size, values.dtype) if whole is None else whole
            whole[done : done + len(values)], done = values, done + len(values)
        return read_only(cast(A, whole))

    def rounds_of(self, part: "Record") -> slice:
        return slice(part.first, part.first + len(part))

    def entries_of(self, part: "Record") -> slice:
        return slice(self.start[part.first], self.start[part.first + len(part)])

    def per_round(self, values: Reals) -> Reals:
        """Sum values, given by entry, over each round."""
        return row_sums(values, self.start)

    @cached_property
    def round(self) -> Integers:
        """The round of each entry."""
        return read_only(owners(self.start))

    @property
    def sparsity(self) -> Integers:
        """dᵗ for each round."""
        return read_only(np.diff(self.start))

    @cached_property
    def d(self) -> int:
        return int(self.sparsity[self.kind == Kind.COVER].max(initial=1))

    def require_multipliers(self) -> None:
        if self.own_moves:
            raise NoMultipliers("this needs the multipliers, and a user's algorithm has none")

    @property
    def multiplier(self) -> Reals:
        """yᵗ or zᵗ for each round."""
        self.require_multipliers()
        return self.lagrange

    @property
    def moves(self) -> Moves:
        return self.own_moves or Moves(self.round, self.index, self.before, self.after)

    @property
    def y(self) -> Reals:
        """yᵗ for each round, and 0 where the row is not a covering one."""
        return read_only(np.asarray(self.multiplier * (self.kind == Kind.COVER)))

    @property
    def z(self) -> Reals:
        return read_only(np.asarray(self.multiplier * (self.kind == Kind.PACK)))

    @cached_property
    def rise(self) -> Reals:
        """The upward movement Σ wᵢ (xᵢᵗ − xᵢᵗ⁻¹)₊ of each round."""
        rises = []
        for part in self.parts():
            moves = part.moves
            rise = self.weights[moves.index] * np.maximum(moves.after - moves.before, 0)
            rises.append(row_sums(rise, np.searchsorted(moves.round, np.arange(len(part) + 1))))
        return read_only(np.concatenate(rises))

    @cached_property
    def coefficient_range(self) -> tuple[Reals, Reals]:
        """cᵢ^min and cᵢ^max; infinite and 0 for a coordinate in no covering row."""
        least, most = self.weights * np.inf, self.weights * 0
        for part in self.parts():
            covering = part.kind[part.round] == Kind.COVER
            np.minimum.at(least, part.index[covering], part.coef[covering])
            np.maximum.at(most, part.index[covering], part.coef[covering])
        return read_only(least), read_only(most)

    @property
    def aspect(self) -> Real:
        """The aspect ratio Δ."""
        least, most = self.coefficient_range
        aspect: Real = (most / least).max(initial=1)
        return aspect

    @property
    def projections(self) -> int:
        """How many covering and packing rows fired."""
        return int((self.fired & (self.kind != Kind.ZERO)).sum())

    @property
    def solvers(self) -> dict[str, int]:
        """How many projections each solver made."""
        return dict(Counter(self.solver[self.fired & (self.kind != Kind.ZERO)].tolist()))


ByPart = Iterator[tuple[Record, Reals]]
"""Parts of a record, each with a value for each of its entries."""
