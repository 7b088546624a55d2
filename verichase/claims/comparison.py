"""Comparing the two sides of an inequality. The tolerance rule lives here.

The slack of lhs ≤ rhs is (rhs − lhs) / max(|lhs|, |rhs|, noise), and the inequality is accepted
if its slack is at least −TOLERANCE. 0 ≤ 0 says nothing about a constant, so its slack is 1.

The noise matters only where a side is a small difference of large terms. It is the terms' `size`
times 1e-4 in floats, so that a miss of 1e-13 · size is allowed for rounding, and times 1e-48 at 60
digits. That allowance must be small beside the sides, or the comparison is undecided.
"""

import math
import numbers
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from decimal import Decimal
from enum import IntEnum
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from verichase.core.arithmetic import DIGITS, TOLERANCE, Array, Reals
from verichase.core.compiled import hot
from verichase.core.errors import InputError, quoted
from verichase.core.sparse import read_only

Place = Mapping[str, Any]
Where = Place | Callable[[int], Place] | None
"""A place such as {"step": 3}, or a function from a position in the arrays to its place."""

TOO_NOISY = "the rounding that `size` allows could hide the comparison"
_UNDEFINED = "a side is not finite, or is compared with 0 and no size"

# No `size` excuses a miss of more than this share of the comparison's largest side.
_LARGEST_EXCUSED = 1e-6


class Role(IntEnum):
    """Every comparison must hold. A verdict shows the tightest of the first role that it has."""

    BOUND = 0  # its slack measures a constant
    STRUCTURE = 1  # an equality, a condition, or an inequality that is tight by construction
    LEMMA = 2  # it belongs to another claim, on which this one rests


@dataclass(frozen=True, eq=False)
class Call:
    """One call of `at_most` or its like, made at this line of a claim."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"{Path(self.file).name}, line {self.line}"


@dataclass(frozen=True)
class Comparison:
    """The tightest of `count` inequalities. One that is derived from another keeps its `call`."""

    count: int = 0
    slack: float = math.inf  # NaN if the numbers do not decide it
    lhs: float = math.nan
    rhs: float = math.nan
    where: Place = field(default_factory=dict)
    note: str = ""
    role: Role = field(default=Role.BOUND, repr=False)
    call: Call | None = field(default=None, repr=False, compare=False)

    @property
    def violated(self) -> bool:
        return self.slack < -TOLERANCE

    def undecided(self, note: str) -> "Comparison":
        return replace(self, slack=math.nan, note=note)

    def by_construction(self) -> "Comparison":
        """The same, marked as one that the algorithm makes tight, such as c·x ≥ 1."""
        return replace(self, role=Role.STRUCTURE)

    def as_lemma(self) -> "Comparison":
        return replace(self, role=Role.LEMMA)

    def __bool__(self) -> NoReturn:
        raise InputError(
            "a comparison is not a truth value; yield each one, and test a premise with <= or =="
        )


def at_most(lhs: object, rhs: object, *, size: object = 0, where: Where = None) -> Comparison:
    """Compare lhs ≤ rhs, element by element for arrays.

    Give `size`, the magnitude of the terms, if a side is computed by subtracting them.

    >>> at_most([1, 3], 4)
    Comparison(count=2, slack=0.25, lhs=3.0, rhs=4.0, where={'position': 1}, note='')
    """
    return registered(compare(lhs, rhs, size, where))


def equal(lhs: object, rhs: object, *, size: object = 0, where: Where = None) -> Comparison:
    """Compare lhs = rhs. The slack is never positive."""
    return registered(compare(lhs, rhs, size, where, equality=True).by_construction())


def true(condition: object, *, where: Where = None) -> Comparison:
    """A condition that has no sides: a boolean, or an array of them. Its slack is 1 or −1."""
    met = _array(condition)
    if met.dtype != bool and not all(isinstance(each, bool | np.bool_) for each in met.flat):
        raise InputError(f"true() takes booleans, not {quoted(condition)}")
    if not met.size:
        return registered(Comparison(role=Role.STRUCTURE))
    k = int(met.argmin())
    slack, place = 1.0 if met.flat[k] else -1.0, _place(where, k, met.size)
    return registered(Comparison(met.size, slack, where=place, role=Role.STRUCTURE))


# A claim must yield or return every comparison that it makes, so its calls are listed as it runs.

_CALLS: ContextVar[list[Call] | None] = ContextVar("calls", default=None)


@contextmanager
def listing_calls() -> Iterator[list[Call]]:
    """Give a list that receives the call of each comparison that is made inside the block."""
    calls: list[Call] = []
    token = _CALLS.set(calls)
    try:
        yield calls
    finally:
        _CALLS.reset(token)


def registered(comparison: Comparison) -> Comparison:
    """The result of a function that claims call. The running claim must now hand it over."""
    calls = _CALLS.get()
    if calls is None:
        return comparison
    claim = sys._getframe(2)  # noqa: SLF001 (only to name the line in a message)
    calls.append(Call(claim.f_code.co_filename, claim.f_lineno))
    return replace(comparison, call=calls[-1])


def compare(
    lhs: object, rhs: object, size: object = 0, where: Where = None, *, equality: bool = False
) -> Comparison:
    """The arithmetic of `at_most` and `equal`. Nobody has to hand this result over."""
    sides = [_side(each) for each in (lhs, rhs, size)]
    shape = np.broadcast(*sides).shape
    if not (count := math.prod(shape)):
        return Comparison()
    left, right, terms = (_flat(side, shape) for side in sides)
    longest, noise = max(left, right, terms, key=len), min(noise_in(left), noise_in(right))
    with np.errstate(all="ignore"):  # what is not finite becomes a slack of NaN
        k, slack, too_noisy = _tightest(longest, left, right, terms, noise, equality)
    note = TOO_NOISY if too_noisy else _UNDEFINED if math.isnan(slack) else ""
    tightest = float(left[k % len(left)]), float(right[k % len(right)])
    return Comparison(count, slack + 0.0, *tightest, _place(where, k, count), note)


def noise_in(values: Reals) -> float:
    """The noise for a `size` of 1, among numbers of this kind."""
    return 10.0 ** (12 - DIGITS) if values.dtype == object else 1e-4


@hot(microseconds=1.5)
def _tightest(
    longest: Reals, lhs: Reals, rhs: Reals, size: Reals, noise: float, equality: bool
) -> tuple[int, float, bool]:
    """The position with the least slack, that slack, and whether `size` leaves it undecided.

    Short of a violation, the slack is NaN if anything is undecided.
    """
    tightest, least, undefined = 0, math.inf, -1
    furthest, largest_miss, largest_side, visible = 0, 0.0, 0.0, False
    for k in range(len(longest)):
        left, right = lhs[min(k, len(lhs) - 1)], rhs[min(k, len(rhs) - 1)]
        terms, side = abs(size[min(k, len(size) - 1)]), max(abs(left), abs(right))
        gap = -abs(right - left) if equality else right - left
        scale = max(side, terms * noise)
        slack = float(gap / scale) if scale != 0 else float(gap)
        if left == 0 and right == 0 and not equality:
            slack = 1.0

        # Against 0 any rounding error is a relative miss of 1, and only a size can tell them apart.
        against_zero = left == 0 or right == 0
        unscaled = against_zero and terms == 0 and slack < -TOLERANCE and -gap <= TOLERANCE
        if slack != slack or not terms < math.inf or unscaled:
            undefined = k if undefined < 0 else undefined
        elif slack < least:
            tightest, least = k, slack

        if against_zero and side < 1:  # 0 has no scale of its own, so it is given that of 1
            side = 1.0
        visible = visible or terms * noise * TOLERANCE < side
        largest_side = max(largest_side, float(side))
        if -gap > largest_miss:
            furthest, largest_miss = k, float(-gap)

    if least < -TOLERANCE:
        return tightest, least, False
    if undefined >= 0:
        return undefined, math.nan, False
    if not visible or largest_miss > _LARGEST_EXCUSED * largest_side:
        return furthest, math.nan, True
    return tightest, least, False


def _place(where: Where, k: int, count: int) -> Place:
    place = where(k) if callable(where) else where
    if place is None:
        return {"position": k} if count > 1 else {}
    return place


def _array(values: object) -> Array:
    if np.ma.is_masked(values):
        raise InputError("a comparison takes no masked array; select the entries to compare")
    return np.asarray(list(values) if isinstance(values, Iterator) else values)


def _side(values: object) -> Reals:
    """Floats or exact objects. A narrower type would wrap round, or overflow, when subtracted."""
    side = _array(values)
    if side.dtype.kind in "biuf":
        return side.astype(float, copy=False)
    if side.dtype != object or not all(map(_is_real, side.flat)):
        raise InputError(f"a side of a comparison must be made of numbers, not {quoted(values)}")
    return side


def _is_real(value: object) -> bool:
    return isinstance(value, numbers.Real | Decimal | np.bool_) or hasattr(value, "_mpf_")


def _flat(side: Reals, shape: tuple[int, ...]) -> Reals:
    """The side with one number for each position. A single number stays single."""
    if side.size > 1 and side.shape != shape:
        side = np.broadcast_to(side, shape)
    return read_only(side.ravel().view())
