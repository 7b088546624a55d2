"""The three kinds of number: floats, 60-digit floats and exact rationals.

A run and its claims are written once, on NumPy arrays. An array holds either floats or, with
dtype object, 60-digit numbers, so that any formula can be evaluated again at high precision.
"""

import threading
from collections.abc import Mapping
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast

import mpmath
import numpy as np
from numpy.typing import ArrayLike, NDArray

# A 60-digit number has the operations of a float, so mypy checks it as one. In the same way it
# checks gmpy2's rational as the standard library's, which is several times slower.
if TYPE_CHECKING:
    Rational: TypeAlias = Fraction
else:
    from gmpy2 import mpq as Rational

Real: TypeAlias = float
Reals: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.integer[Any]]
Booleans: TypeAlias = NDArray[np.bool_]
Array: TypeAlias = NDArray[Any]  # for code that works on every kind of element

RealOrReals = TypeVar("RealOrReals", Real, Reals)

DIGITS = 60

TOLERANCE = 1e-9
"""A computed inequality is accepted if its relative slack is at least -TOLERANCE."""

ROUNDING = 1e-13
"""A row that misses its level by less than this is satisfied: a projection lands no closer."""


class _SixtyDigits(mpmath.MPContext, threading.local):  # type: ignore[misc]
    """An mpmath context of our own, which leaves mpmath's global precision alone.

    Functions such as log1p raise their context's precision while they run, and then put it back.
    So each thread has its own context: `threading.local` calls `__init__` once in each.
    """

    def __init__(self) -> None:
        super().__init__()
        self.dps = DIGITS
        # NumPy evaluates np.log(array) on objects by calling each one's method `log`.
        for name in ("exp", "expm1", "log", "log10", "log1p"):
            setattr(self.mpf, name, lambda number, name=name: getattr(self, name)(number))
        self.mpf.log2 = lambda number: self.log(number, 2)
        # The class belongs to this thread's context, so pickle cannot find it by its name.
        self.mpf.__reduce__ = lambda number: (_from_parts, (number._mpf_,))

    def convert(self, x: object, strings: bool = True) -> object:
        # `number * array` ends here before NumPy takes over, and mpmath would print the array.
        if isinstance(x, np.ndarray):
            raise TypeError("an array is not a number")
        return super().convert(x, strings)


mp = _SixtyDigits()


def _from_parts(parts: object) -> object:
    return mp.make_mpf(parts)


class LongDecimal(float):
    """A number with more digits than a float holds. It computes as a float and prints in full."""

    digits: Decimal

    def __new__(cls, digits: Decimal) -> "LongDecimal":
        number = super().__new__(cls, digits)
        number.digits = digits
        return number

    def __getnewargs__(self) -> tuple[Decimal]:  # type: ignore[override]
        return (self.digits,)

    def __repr__(self) -> str:
        return str(self.digits)


def as_written(values: Reals, long: Mapping[int, LongDecimal]) -> list[float]:
    """The values as a list, with the long decimals back in their positions."""
    numbers: list[float] = values.tolist()
    for position, number in long.items():
        numbers[position] = number
    return numbers


def exact(number: float) -> Rational:
    """The rational that a number stands for: the decimal that it prints as."""
    return Rational(number.digits) if isinstance(number, LongDecimal) else _shortest(number)


@lru_cache(maxsize=2**12)
def _shortest(number: float) -> Rational:
    return Rational(repr(float(number)))


def precise(values: RealOrReals) -> RealOrReals:
    """A number or an array at 60 digits. A float is read as the decimal that it prints as."""
    return cast(RealOrReals, np.frompyfunc(_to_precise, 1, 1)(values))


def _to_precise(number: float) -> object:
    return mp.make_mpf(getattr(number, "_mpf_", None) or _digits_of(float(number)))


@lru_cache(maxsize=2**12)
def _digits_of(number: float) -> object:
    """The sign, mantissa and exponent, which belong to no thread's context."""
    return mp.mpf(repr(number))._mpf_


def floats(values: ArrayLike) -> Reals:
    return np.asarray(values, dtype=float)


def plus(total: float, lost: float, term: float) -> tuple[float, float]:
    """One step of Kahan's sum, which keeps a long row as accurate as a short one."""
    term -= lost
    larger = total + term
    return larger, (larger - total) - term


def dot(a: Reals, b: Reals) -> float:
    """a·b by Kahan's sum, for a compiled loop."""
    total = lost = 0.0
    for k in range(len(a)):
        total, lost = plus(total, lost, a[k] * b[k])
    return total


def nine_digits(value: Rational, rounding: str = ROUND_HALF_EVEN) -> str:
    """A rational of any size in print. A bound must be rounded the way that keeps it true."""
    context = Context(9, rounding)
    rounded = context.divide(int(value.numerator), int(value.denominator)).normalize(context)
    return f"{rounded:f}" if -5 < rounded.adjusted() < 12 else f"{rounded:g}"
