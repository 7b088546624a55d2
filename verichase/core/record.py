"""The record of Section 3's algorithm: every row that it was fed, and what that changed."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from verichase.core.arithmetic import Array, Booleans, Integers, Real, Reals
from verichase.core.errors import InputError
from verichase.core.rows import Kind
from verichase.core.sparse import ReadOnly, owners, read_only, row_sums

BY_ROUND = ("kind", "fired", "lagrange", "step", "source", "divisor")
BY_SOLVE = ("solver", "point_error", "multiplier_error")  # also one for each round
BY_ENTRY = ("index", "coef", "before", "after")

_PART = 2**18  # entries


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

    def entries(self, t: int) -> slice:
        return slice(self.start[t], self.start[t + 1])

    def parts(self) -> Iterator["Record"]:
        """The record in pieces of whole steps, so that a formula needs little memory at a time."""
        if len(self.index) <= _PART or self.own_moves:
            yield self
            return
        rounds = (
            np.searchsorted(self.start[:-1], range(0, len(self.index), _PART), side="right") - 1
        )
        firsts = np.union1d(0, np.searchsorted(self.step, self.step[rounds]))
        for low, high in pairwise([*firsts.tolist(), len(self)]):
            entries = slice(self.start[low], self.start[high])
            yield replace(
                self,
                **{name: getattr(self, name)[low:high] for name in (*BY_ROUND, *BY_SOLVE)},
                **{name: getattr(self, name)[entries] for name in BY_ENTRY},
                start=self.start[low : high + 1] - self.start[low],
                first=low,
            )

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

    @property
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
        covering = self.kind[self.round] == Kind.COVER
        least, most = self.weights * np.inf, self.weights * 0
        np.minimum.at(least, self.index[covering], self.coef[covering])
        np.maximum.at(most, self.index[covering], self.coef[covering])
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
