"""Covering, packing and zero rows: immutable, and validated when they are made."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np

from verichase.core import limits, validation
from verichase.core.arithmetic import Integers, LongDecimal, Reals, as_written
from verichase.core.errors import InputError, located
from verichase.core.sparse import read_only


class Kind(IntEnum):
    """The kind of a row. Its value is the sign of the row's multiplier in (D)."""

    COVER = 1
    PACK = -1
    ZERO = 0

    @property
    def word(self) -> str:
        return self.name.lower()


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Row:
    """One constraint on the coordinates `index`. Make it with `cover`, `pack` or `zero`."""

    kind: Kind
    index: Integers  # increasing
    coef: Reals  # positive
    rhs: float = 1.0
    lasts: int | None = 1  # None: to the end
    length: int | None = None  # of the dense list that it came from, which must equal n
    long: Mapping[int, LongDecimal] = field(default_factory=dict)

    def written(self) -> list[float]:
        """The coefficients with every digit that the user gave."""
        return as_written(self.coef, self.long)

    def require_dimension(self, n: int) -> None:
        if self.length not in (None, n):
            raise InputError(f"the row has {self.length} coefficients, but n is {n}")
        if len(self.index) and self.index[-1] >= n:
            raise InputError(f"index {self.index[-1]} is out of range for n = {n}")

    def __repr__(self) -> str:
        index = self.index.tolist()
        terms = index if self.kind == Kind.ZERO else dict(zip(index, self.written(), strict=True))
        rhs = "" if self.rhs == 1 else f", rhs={self.rhs!r}"
        lasts = "" if self.lasts == 1 else f", lasts={self.lasts}"
        return f"{self.kind.word}({terms}{rhs}{lasts})"


def cover(coefficients: Any, rhs: float = 1, *, lasts: int | None = 1) -> Row:
    """The row c·x ≥ rhs, which holds for `lasts` steps, or to the end if that is None.

    The coefficients are a list, a NumPy array, a SciPy sparse row or a dict by coordinate.

    >>> cover([2, 0, 1], rhs=2)
    cover({0: 2.0, 2: 1.0}, rhs=2.0)
    """
    row = _halfspace(Kind.COVER, coefficients, rhs, lasts)
    if not len(row.index):
        raise InputError("a covering row needs a non-zero coefficient, or no point satisfies it")
    return row


def pack(coefficients: Any, rhs: float = 1, *, lasts: int | None = 1) -> Row:
    """The row p·x ≤ rhs. The arguments are those of `cover`; for rhs = 0 use `zero`."""
    return _halfspace(Kind.PACK, coefficients, rhs, lasts)


def zero(coordinates: Iterable[int], *, lasts: int | None = 1) -> Row:
    """The row xᵢ = 0 for each i in `coordinates`."""
    index = np.unique(validation.indices(validation.sequence(coordinates, "the coordinates")))
    return Row(Kind.ZERO, read_only(index), read_only(np.ones(len(index))), 1.0, _lasts(lasts))


def body(covering: Any = None, packing: Any = None, *, lasts: int | None = 1) -> list[Row]:
    """The rows of {x : covering @ x ≥ 1, packing @ x ≤ 1}, from dense or sparse matrices.

    >>> body([[1, 1]], [[2, 0]])
    [cover({0: 1.0, 1: 1.0}), pack({0: 2.0})]
    """
    rows = []
    for name, make, matrix in (("covering", cover, covering), ("packing", pack, packing)):
        if hasattr(matrix, "tocsr"):
            matrix = matrix.tocsr()
        elif matrix is not None and not hasattr(matrix, "__iter__"):
            raise InputError(f"{name} must be a matrix")
        elif hasattr(matrix, "__array__"):
            matrix = validation.rows(matrix, name)
        for k, coefficients in enumerate(() if matrix is None else matrix):
            with located(f"{name} row {k}"):
                rows.append(make(coefficients, lasts=lasts))
    return rows


def _lasts(lasts: object) -> int | None:
    if lasts is None or (type(lasts) is int and lasts == 1):
        return None if lasts is None else 1
    return validation.whole(lasts, "lasts", least=1, most=2**53)


def _halfspace(kind: Kind, coefficients: Any, rhs: float, lasts: int | None) -> Row:
    rhs = 1.0 if type(rhs) is int and rhs == 1 else _rhs(kind, rhs)
    if _is_clean(coefficients):
        keys = sorted(coefficients)
        arrays = np.array(keys, np.int32), np.array([coefficients[i] for i in keys], float)
        return Row(kind, read_only(arrays[0]), read_only(arrays[1]), rhs, _lasts(lasts))
    index, values, length = _entries(coefficients)
    towards = math.inf if kind == Kind.COVER else 0
    if isinstance(values, list) or values.dtype == object:
        values = [validation.rounded(value, towards) for value in values]
    coef, long = validation.vector(values, lambda k: f"coefficient {index[k]}", zero=True)
    order = np.flatnonzero(coef)
    if length is None:
        order = order[np.argsort(index[order])]
    if long:
        long = {new: long[old] for new, old in enumerate(order.tolist()) if old in long}
    index, coef = read_only(index[order]), read_only(coef[order])
    return Row(kind, index, coef, rhs, _lasts(lasts), length, long)


def _rhs(kind: Kind, rhs: object) -> float:
    return validation.number(validation.rounded(rhs, 0 if kind == Kind.COVER else math.inf), "rhs")


def _is_clean(terms: Any) -> bool:
    """Whether this is a dict that needs no conversion and has no fault, as most rows are."""
    if type(terms) is not dict or {*map(type, terms)} != {int}:
        return False
    values = terms.values()
    return (
        {*map(type, values)} <= {int, float}
        and 0 <= min(terms) <= max(terms) < limits.COORDINATES
        and limits.SMALLEST <= min(values) <= max(values) < 2**53
        and not math.isnan(sum(values))
    )


def _entries(coefficients: Any) -> tuple[Integers, Any, int | None]:
    """The indices, the unchecked values and, for anything but a dict, the length."""
    if hasattr(coefficients, "tocoo"):
        if coefficients.ndim == 2 and coefficients.shape[0] != 1:
            raise InputError(f"one row is needed, not shape {coefficients.shape}; see body()")
        entries = coefficients.tocoo(copy=True)
        entries.sum_duplicates()
        return validation.indices(entries.coords[-1]), entries.data, coefficients.shape[-1]
    if isinstance(coefficients, Mapping):
        return validation.indices(list(coefficients)), list(coefficients.values()), None
    values = validation.ordered(coefficients, "the coefficients")
    return np.arange(len(values), dtype=np.int32), values, len(values)
