"""The record of the halfspace algorithm: every row that it was fed, and what that changed."""

from collections import Counter
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from verichase.arithmetic import Array, Real
from verichase.projection import Projection
from verichase.rows import Kind
from verichase.sparse import Buffer, Layers, owners, row_sums


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """One round for each row that was fed: the paper's time t.

    Round t owns the entries start[t]:start[t + 1], one for each non-zero of its row, so the
    record grows with the non-zeros and not with n × T. Rows have right-hand side 1.
    """

    weights: Array
    eps: Real

    # For each round:
    kind: Array  # a Kind
    fired: Array  # whether the row was violated
    multiplier: Array  # yᵗ or zᵗ
    step: Array  # of the instance
    source: Array  # the number of the instance's row that this one is, or is derived from
    divisor: Array  # what that row's coefficients were divided by
    solver: Array
    point_error: Array
    multiplier_error: Array
    start: Array

    # For each entry:
    index: Array  # i
    coef: Array  # cᵢᵗ or pᵢᵗ
    before: Array  # xᵢᵗ⁻¹
    after: Array  # xᵢᵗ

    def __len__(self) -> int:
        return len(self.kind)

    def __repr__(self) -> str:
        return f"Record(rounds={len(self)}, projections={self.projections})"

    def entries(self, t: int) -> slice:
        return slice(self.start[t], self.start[t + 1])

    def per_round(self, values: Array) -> Array:
        """Sum values, given by entry, over each round."""
        return row_sums(values, self.start)

    @cached_property
    def round(self) -> Array:
        """The round of each entry."""
        return owners(self.start)

    @cached_property
    def layers(self) -> Layers:
        return Layers(self.index)

    @property
    def sparsity(self) -> Array:
        """dᵗ for each round."""
        return np.diff(self.start)

    @property
    def d(self) -> int:
        return int(self.sparsity[self.kind == Kind.COVER].max(initial=1))

    @property
    def y(self) -> Array:
        """yᵗ for each round, and 0 where the row is not a covering one."""
        y: Array = self.multiplier * (self.kind == Kind.COVER)
        return y

    @property
    def z(self) -> Array:
        z: Array = self.multiplier * (self.kind == Kind.PACK)
        return z

    @cached_property
    def rise(self) -> Array:
        """The upward movement Σ wᵢ (xᵢᵗ − xᵢᵗ⁻¹)₊ of each round."""
        return self.per_round(self.weights[self.index] * np.maximum(self.after - self.before, 0))

    @cached_property
    def coefficient_range(self) -> tuple[Array, Array]:
        """cᵢ^min and cᵢ^max; infinite and 0 for a coordinate in no covering row."""
        covering = self.kind[self.round] == Kind.COVER
        least, most = self.weights * np.inf, self.weights * 0
        np.minimum.at(least, self.index[covering], self.coef[covering])
        np.maximum.at(most, self.index[covering], self.coef[covering])
        return least, most

    @property
    def aspect(self) -> Real:
        """The aspect ratio Δ."""
        least, most = self.coefficient_range
        return (most / least).max(initial=1)

    @property
    def projections(self) -> int:
        """How many covering and packing rows fired."""
        return int((self.fired & (self.kind != Kind.ZERO)).sum())

    @property
    def solvers(self) -> dict[str, int]:
        """How many projections each solver made."""
        return dict(Counter(self.solver[self.fired & (self.kind != Kind.ZERO)].tolist()))


_BY_ENTRY = ("index", "coef", "before", "after")


class Recorder:
    """A Record that is still growing."""

    def __init__(self, dtype: Any) -> None:
        dtypes = {"kind": np.int8, "fired": bool, "solver": object, "index": np.int32}
        dtypes |= dict.fromkeys(("step", "source", "start"), np.int64)
        dtypes |= dict.fromkeys(("divisor", "point_error", "multiplier_error"), float)
        self._columns = {f.name: Buffer(dtypes.get(f.name, dtype)) for f in fields(Record)[2:]}
        self._columns["start"].append(0)

    def __len__(self) -> int:
        return self._columns["kind"].size

    def add(
        self, index: Array, coef: Array, before: Array, answer: Projection, **by_round: Any
    ) -> None:
        columns = self._columns
        for name, values in zip(_BY_ENTRY, (index, coef, before, answer.x), strict=True):
            columns[name].extend(values)
        columns["start"].append(columns["index"].size)
        for name, value in zip(answer._fields[1:], answer[1:], strict=True):
            columns[name].append(value)
        for name, value in by_round.items():
            columns[name].append(value)

    def undo(self, rounds: int, x: Array) -> None:
        """Forget every round but the first `rounds`, and put x back where it then was."""
        kept = int(self._columns["start"].values[rounds])
        index, first = np.unique(self._columns["index"].values[kept:], return_index=True)
        x[index] = self._columns["before"].values[kept:][first]
        for name, column in self._columns.items():
            column.size = kept if name in _BY_ENTRY else rounds + (name == "start")

    def snapshot(self, weights: Array, eps: Real) -> Record:
        return Record(weights, eps, **{k: column.frozen() for k, column in self._columns.items()})
