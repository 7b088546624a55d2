"""Shrinking a failure by trying simpler forms of it.

Hypothesis shrinks only what it drew. This also serves adversaries' games and the user's own data.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import islice
from typing import TypeVar

from verichase.core import limits
from verichase.core.arithmetic import Reals
from verichase.core.instance import Instance
from verichase.core.rows import Kind, cover, pack, zero
from verichase.core.sparse import chunks

T = TypeVar("T")
Form = TypeVar("Form")
Terms = dict[int, float]  # a row's coefficients, by coordinate


class BudgetExhausted(Exception):
    """Ends a search whose work has run out. Work is counted and not timed, so results repeat."""


def shrink(
    start: T, simpler: Callable[[T], Iterable[Form]], attempt: Callable[[Form], T | None]
) -> T:
    """Move to any simpler form that `attempt` accepts, until it accepts none.

    `attempt` returns the new best, or None to reject a form. It may raise BudgetExhausted.
    """
    best, position = start, 0
    try:
        while True:
            # After a success the list is made again, and taken up at the same position.
            for k, form in enumerate(islice(simpler(best), position, None), position):
                if (accepted := attempt(form)) is not None:
                    best, position = accepted, k
                    break
            else:
                if position == 0:
                    return best
                position = 0
    except BudgetExhausted:
        return best


@dataclass(frozen=True)
class EditableInstance:
    """An instance with one row at each step, in a form that is cheap to edit."""

    weights: list[float]
    eps: float
    rows: list[tuple[Kind, Terms]]

    @classmethod
    def of(cls, instance: Instance) -> "EditableInstance":
        rows = [
            (row.kind, dict(zip(row.index.tolist(), (row.coef / row.rhs).tolist(), strict=True)))
            for (row,) in instance
        ]
        return cls(instance.weights.tolist(), float(instance.eps), rows)

    def instance(self) -> Instance:
        makers = {Kind.COVER: cover, Kind.PACK: pack}
        steps = (makers[k](terms) if k in makers else zero(list(terms)) for k, terms in self.rows)
        return Instance(steps, weights=self.weights, eps=self.eps)

    def through(self, step: int | None) -> "EditableInstance":
        """The rows up to and including this step, or none of them if it is None."""
        return replace(self, rows=[] if step is None else self.rows[: step + 1])

    def shortcut(self, before: Reals) -> "EditableInstance":
        """The last row, after one covering row a coordinate that leads to the point `before`."""
        last = self.rows[-1]
        values = ((i, float(before[i])) for i in last[1])
        rows = [(Kind.COVER, {i: 1 / x}) for i, x in values if limits.SMALLEST < x < limits.LARGEST]
        return replace(self, rows=[*rows, last])

    def simpler(self) -> Iterator["EditableInstance"]:
        """Smaller or rounder forms of this instance, with the largest changes first."""
        n = len(self.weights)
        used = sorted({i for _, terms in self.rows for i in terms})
        if 0 < len(used) < n:
            yield self.restricted(used)
        for digits in (1, 2, 3):
            rows = [
                (kind, {i: float(f"{c:.{digits}g}") for i, c in terms.items()})
                for kind, terms in self.rows
            ]
            if rows != self.rows:
                yield replace(self, rows=rows)
        for low, high in chunks(len(self.rows)):
            yield replace(self, rows=self.rows[:low] + self.rows[high:])
        for low, high in chunks(n):
            if high - low < n:
                yield self.restricted([*range(low), *range(high, n)])
        yield from map(self._merged, range(1, n))
        if any(w != 1 for w in self.weights):
            yield replace(self, weights=[1.0] * n)
        yield from (replace(self, eps=eps) for eps in rounder(self.eps) if eps <= 1)
        for t, (kind, terms) in enumerate(self.rows):
            for edited in _simpler_terms(terms):
                yield replace(self, rows=[*self.rows[:t], (kind, edited), *self.rows[t + 1 :]])
        for i, weight in enumerate(self.weights):
            for w in rounder(weight):
                yield replace(self, weights=[*self.weights[:i], w, *self.weights[i + 1 :]])

    def _merged(self, i: int) -> "EditableInstance":
        """Coordinate i − 1 takes over i's share of every row, so a packing row still fires."""
        rows = [
            (kind, terms | {i - 1: min(terms.get(i - 1, 0) + terms[i], limits.LARGEST)})
            if i in terms
            else (kind, terms)
            for kind, terms in self.rows
        ]
        return replace(self, rows=rows).restricted([k for k in range(len(self.weights)) if k != i])

    def restricted(self, kept: list[int]) -> "EditableInstance":
        """The instance on these coordinates alone."""
        place = {i: k for k, i in enumerate(kept)}
        rows = [
            (kind, {place[i]: c for i, c in terms.items() if i in place})
            for kind, terms in self.rows
        ]
        return EditableInstance(
            [self.weights[i] for i in kept], self.eps, [row for row in rows if row[1]]
        )


def _simpler_terms(terms: Terms) -> Iterator[Terms]:
    if len(terms) > 1 and any(c != 1 for c in terms.values()):
        yield dict.fromkeys(terms, 1.0)
    for i, coef in terms.items():
        if len(terms) > 1:
            yield {k: c for k, c in terms.items() if k != i}
        yield from (terms | {i: c} for c in rounder(coef))


def rounder(value: float) -> list[float]:
    """Numbers with fewer digits, or as many and nearer to 1, the simplest first."""

    def complexity(number: float) -> tuple[int, float]:
        return len(Decimal(repr(number)).normalize().as_tuple().digits), abs(math.log(number))

    decade = round(math.log10(value))
    nearby = {1.0, 2.0, 0.5, 4.0, float(f"1e{decade}"), float(f"1e{int(decade / 2)}")}
    nearby |= {float(f"{value:.{digits}g}") for digits in (1, 3, 8)}
    return sorted((v for v in nearby if complexity(v) < complexity(value)), key=complexity)
