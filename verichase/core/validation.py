"""Turning a user's numbers into checked floats and indices."""

import math
import numbers
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from verichase.core import limits
from verichase.core.arithmetic import Integers, LongDecimal, Reals
from verichase.core.errors import InputError, quoted

Long = dict[int, LongDecimal]


def _shown(value: object) -> str:
    return f"the text {quoted(value)}" if isinstance(value, str) else quoted(value)


def number(value: object, name: str, *, zero: bool = False) -> float:
    """`value` as a positive float, or as 0 where `zero` allows it. Every digit is kept."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise InputError(f"{name} is {_shown(value)}, which is not a number")
    if isinstance(value, LongDecimal):
        value = value.digits
    elif isinstance(value, numbers.Integral):
        value = Decimal(int(value))
    elif not isinstance(value, Decimal):
        value = Decimal(repr(float(value)))

    limits.require_within(f"the count of digits in {name}", len(value.as_tuple()[1]), limits.DIGITS)
    if not value.is_finite():
        raise InputError(f"{name} is {'NaN' if value.is_nan() else 'infinite'}; it must be finite")
    if value < 0 or (value == 0 and not zero):
        rule = "not be negative" if zero else "be positive"
        raise InputError(f"{name} is {value:.17g}; it must {rule}")
    nearest = abs(float(value))
    if value != 0 and not limits.SMALLEST <= nearest <= limits.LARGEST:
        raise InputError(
            f"{name} is {value:.3g}, outside the range {limits.SMALLEST:g} to {limits.LARGEST:g}"
        )
    return nearest if Decimal(repr(nearest)) == value else LongDecimal(value)


def rounded(value: object, towards: float) -> object:
    """A fraction that no float prints, as the next float `towards` 0 or infinity.

    Rounding each so that its body grows keeps a body such as 3x ≥ 1, x ≤ 1/3 from being empty.
    """
    if type(value) is not Fraction or not limits.SMALLEST < value < limits.LARGEST:
        return value
    error = Fraction(repr(float(value))) - value
    wrong_way = error < 0 if towards else error > 0
    return math.nextafter(float(value), towards) if wrong_way else value


def whole(value: Any, name: str, *, least: int = 0, most: int = 2**62) -> int:
    """`value` as an int from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise InputError(f"{name} is {_shown(value)}, which is not a whole number")
    if value != value or value < least:
        raise InputError(f"{name} is {value}; it must be at least {least}")
    if value > most:  # type: ignore[operator]
        raise InputError(f"{name} is over the limit of {most:,}")
    if value != math.floor(value):
        raise InputError(f"{name} is {value}, which is not a whole number")
    return int(math.floor(value))  # noqa: RUF046 (a NumPy integer floors to its own type)


def epsilon(value: object) -> float:
    try:
        eps = number(value, "eps")
    except InputError as error:
        raise InputError(f"{error} (eps lies in (0, 1])") from None
    if Decimal(repr(eps)) > 1:
        raise InputError(f"eps is {eps!r}; it must lie in (0, 1]")
    return eps


def sequence(values: Any, name: str) -> Any:
    """`values` as a list or a one-dimensional array."""
    if isinstance(values, np.ma.MaskedArray):
        raise InputError(f"{name} must not be a masked array; say what it hides with .filled()")
    if isinstance(values, np.void):  # a row of a structured array
        values = values.item()
    if hasattr(values, "__array__"):
        values = np.asarray(values)
        if values.ndim == 2 and len(values) == 1:
            values = values[0]
        if values.ndim != 1:
            raise InputError(f"{name} must be one-dimensional, not of shape {values.shape}")
        return values
    if isinstance(values, str | bytes | Mapping) or not hasattr(values, "__iter__"):
        raise InputError(f"{name} must be a list, not {quoted(values)}")
    return list(values)


def ordered(values: Any, name: str) -> Any:
    """A `sequence` in which the position matters."""
    if isinstance(values, set | frozenset):
        raise InputError(f"{name} must be a list, not the set {quoted(values)}, which has no order")
    return sequence(values, name)


def rows(values: Any, name: str) -> Any:
    """A `sequence` of sequences, which may be the rows of an array or a data frame."""
    if getattr(values, "ndim", 1) == 2:
        return list(values if isinstance(values, np.ma.MaskedArray) else np.asarray(values))
    return sequence(values, name)


def vector(values: Any, name: Callable[[int], str], *, zero: bool = False) -> tuple[Reals, Long]:
    """A sequence of `number`s as a new float array, and its long decimals by position."""
    if _is_plain(values):
        array = np.array(values, dtype=float)
        inside = (array >= limits.SMALLEST) & (array < 2**53)
        if (inside | (array == 0) if zero else inside).all():
            return array, {}
    checked = [number(value, name(k), zero=zero) for k, value in enumerate(values)]
    long = {k: value for k, value in enumerate(checked) if isinstance(value, LongDecimal)}
    return np.array(checked, dtype=float), long


def _is_plain(values: Any) -> bool:
    """Whether NumPy can convert all the values at once."""
    if isinstance(values, np.ndarray):
        return values.dtype.kind in "bfiu"
    return all(type(v) is float or (type(v) is int and abs(v) < 2**53) for v in values)


def indices(values: Any) -> Integers:
    last = limits.COORDINATES - 1
    plain = values.dtype.kind in "iu" if isinstance(values, np.ndarray) else False
    plain = plain or all(type(v) is int for v in values)
    if not (plain and len(values) and min(values) >= 0 and max(values) <= last):
        values = [whole(value, f"index {quoted(value)}", most=last) for value in values]
    return np.array(values, dtype=np.int32)


def weight_vector(values: object) -> tuple[Reals, Long]:
    values = ordered(values, "weights")
    limits.require_within("n", len(values), limits.COORDINATES)
    return vector(values, lambda i: f"weight {i}")


def box_vector(values: Any, n: int) -> tuple[Reals, Long]:
    """Upper bounds, with infinity for None."""
    if values is None:
        return np.full(n, np.inf), {}
    values = ordered(values, "box")
    if len(values) != n:
        raise InputError(f"box has {len(values)} entries, but n is {n}")
    free = [v is None or (isinstance(v, float | np.floating) and v == math.inf) for v in values]
    finite = [0 if is_free else value for value, is_free in zip(values, free, strict=True)]
    finite = [rounded(value, math.inf) for value in finite]
    box, long = vector(finite, lambda i: f"box entry {i}", zero=True)
    box[np.array(free, dtype=bool)] = np.inf
    return box, long
