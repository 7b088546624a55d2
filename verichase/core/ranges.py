"""The range of a parameter that a search tunes, as a list of round values."""

import math
from random import Random
from typing import Any, NamedTuple

from verichase.core import validation
from verichase.core.errors import InputError, quoted

_MANTISSAS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)


class Range(NamedTuple):
    """The values to try, in order, and those to draw most often. Tuning starts at `usual[0]`."""

    values: tuple[Any, ...]
    usual: tuple[Any, ...]

    @classmethod
    def of(cls, name: str, given: object, start: object = None) -> "Range":
        """From a list of values, or from a pair (low, high). It starts in the middle by default."""
        if isinstance(given, list) and given and all(each.__hash__ for each in given):
            values = given if start is None or start in given else [start, *given]
        elif isinstance(given, tuple) and len(given) == 2:
            values = _round_numbers(name, *given, start)
        else:
            raise InputError(
                f"the range of {name} is {quoted(given)}; it must be a pair (low, high), "
                "or a list of numbers or words"
            )
        start = values[len(values) // 2] if start is None else start
        return cls(tuple(dict.fromkeys(values)), (start, start, start, values[0], values[-1]))

    def draw(self, random: Random) -> Any:
        return random.choice(self.usual if random.random() < 0.6 else self.values)


def _round_numbers(name: str, low: Any, high: Any, start: Any) -> list[float]:
    """A dozen in each decade if the range spans one, and otherwise twenty in even steps."""
    for value in (low, high, low if start is None else start):
        validation.number(value, f"a value of {name}", zero=True)
    if low > high or not (start is None or low <= start <= high):
        raise InputError(f"{name} must have low ≤ default ≤ high, but its range is {low} to {high}")
    whole = isinstance(low, int) and isinstance(high, int)
    if (least := max(low, 1) if whole else low) and high >= 10 * least:
        decades = range(math.floor(math.log10(least)), math.ceil(math.log10(high)))
        inner = [float(f"{mantissa}e{k}") for k in decades for mantissa in _MANTISSAS]
    else:
        inner = [float(f"{low + (high - low) * k / 20:.4g}") for k in range(20)]
    values = {low, high, start or low, *(round(value) if whole else value for value in inner)}
    return sorted(value for value in values if low <= value <= high)
