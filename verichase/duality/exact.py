"""Turning any multipliers into an exactly feasible dual of the instance."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context
from fractions import Fraction
from itertools import pairwise

import numpy as np

from verichase.core.arithmetic import Integers, Rational, Reals, exact
from verichase.core.instance import Instance
from verichase.core.rows import Kind, Row
from verichase.core.solutions import Multipliers
from verichase.core.sparse import ReadOnly, runs

# An excess within this factor is rounding. Charged to a distant bound, it could cost everything.
_ROUNDING_FACTOR = 1 + Rational(1, 10**10)

_MANY = 1000  # multipliers


@dataclass(frozen=True, eq=False)
class ExactDual(ReadOnly):
    """A feasible solution of (D) in rationals. Its `value` is a lower bound on the optimum."""

    step: Integers
    row: Integers
    multiplier: Sequence[Rational]
    bounds: dict[int, dict[int, Rational]]  # the multipliers of the box, by step and coordinate
    value: Rational


NO_DUAL = ExactDual(np.empty(0, dtype=int), np.empty(0, dtype=int), (), {}, Rational(0))


def certify(instance: Instance, guess: Multipliers, *, snap: bool = False) -> ExactDual:
    """The best exact dual that `guess` gives. With `snap`, try nearby simple fractions too."""
    candidates = [[exact(value) for value in guess.value.tolist()]]
    if snap and (simple := _simple_fractions(guess.value)):
        candidates.insert(0, simple)
    duals = [_rescaled(instance, guess, multipliers) for multipliers in candidates]
    return max(duals, key=lambda dual: dual.value)


def _simple_fractions(values: Reals) -> list[Rational] | None:
    """A vertex of a small LP has small denominators, and finding them closes the last gap."""
    fractions, common = [], 1
    for value in values.tolist():
        fraction = Fraction(value).limit_denominator(10**5)
        common = math.lcm(common, fraction.denominator)
        if common > 10**12:
            return None
        fractions.append(Rational(fraction))
    return fractions


def _rescaled(instance: Instance, guess: Multipliers, multipliers: list[Rational]) -> ExactDual:
    """Divide by the worst load, maxᵢ (an interval's sum of cᵢy − pᵢz) / wᵢ.

    Where a coordinate with a bound would pass wᵢ, a multiplier on that bound takes the excess.
    That is the cheapest way to keep its intervals within wᵢ, so it is at least as good as
    splitting a row of Appendix F into the original row and the bounds in S.
    """
    rows, w, box = instance.rows, instance.written_weights(), instance.written_box()
    # Over a common denominator, the sums along rows of whole numbers are quick ones of integers.
    common = math.lcm(*{int(y.denominator) for y in multipliers})
    whole = [int(y * common) for y in multipliers]
    zero_rows = np.flatnonzero(rows.kind == Kind.ZERO).tolist()[::-1]
    pinned_until = [0] * instance.n
    running: list[Rational | int] = [0] * instance.n  # the best sum of an interval that ends here
    highest: list[Rational | int] = [0] * instance.n
    bounds: defaultdict[int, dict[int, Rational]] = defaultdict(dict)
    value = Rational(0)

    for low, high in pairwise(runs(guess.step).tolist()):
        t = int(guess.step[low])
        while zero_rows and rows.first[zero_rows[-1]] <= t:
            j = zero_rows.pop()
            for i in rows[j].index.tolist():
                running[i], pinned_until[i] = 0, max(pinned_until[i], int(rows.stop[j]))
        step = map(rows.__getitem__, guess.row[low:high].tolist())
        pairs = zip(step, whole[low:high], strict=True)
        raised: list[int] = []
        # The covering rows go first, so a sum that falls below 0 would stay there for this step.
        for row, multiplier in sorted(pairs, key=lambda pair: -pair[0].kind):
            value += int(row.kind) * multiplier * exact(row.rhs)
            index, terms = row.index.tolist(), _times(multiplier, row)
            if row.kind == Kind.COVER:
                raised += index
                for i, term in zip(index, terms, strict=True):
                    running[i] += term
            elif row.kind == Kind.PACK:
                for i, term in zip(index, terms, strict=True):
                    running[i] = running[i] - term if running[i] > term else 0
        for i in {*raised}:
            if pinned_until[i] > t:
                running[i] = 0
            elif running[i] > highest[i]:
                if box[i] < math.inf and running[i] > common * exact(w[i]) * _ROUNDING_FACTOR:
                    bounds[t][i] = excess = running[i] - common * exact(w[i])
                    value -= excess * exact(box[i])
                    running[i] -= excess
                highest[i] = max(highest[i], running[i])

    load = max((top / exact(w[i]) for i, top in enumerate(highest) if top), default=exact(0))
    if value <= 0 or not load:
        return NO_DUAL
    scale: Rational = common / load
    if len(multipliers) > _MANY and scale.denominator > 10**12:
        # Decimals are quicker to check, and the bound loses only its twentieth digit.
        scale = Rational(Context(20, ROUND_FLOOR).divide(*map(int, scale.as_integer_ratio())))
    scale /= common
    scaled = {t: {i: u * scale for i, u in sorted(at.items())} for t, at in bounds.items()}
    return ExactDual(guess.step, guess.row, [y * scale for y in whole], scaled, value * scale)


def _times(factor: int, row: Row) -> Sequence[Rational | int]:
    """The row's coefficients, times the factor. Often they are all the same whole number."""
    coef = row.written()
    if coef and not row.long and coef.count(coef[0]) == len(coef):
        term = factor * exact(coef[0])
        return [int(term) if term.denominator == 1 else term] * len(coef)
    return [factor * exact(c) for c in coef]
