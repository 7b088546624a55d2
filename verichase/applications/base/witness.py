"""What the witness.py of every application is made from.

A witness is a primal or a dual solution, from which a claim proves bounds on OPTᵗ for itself. Those
files compute such bounds, and the other figures that the claims compare, from a run's history.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import wraps
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from verichase.applications.base.history import History, read_only_copy
from verichase.applications.base.problem import Problem
from verichase.core.arithmetic import Reals

T = TypeVar("T")
H = TypeVar("H", bound=History[Problem])

LP_TOLERANCE = 3e-7
"""How far, relatively, the OPTᵗ of a linear program may be from the true optimum."""


def cached(function: Callable[[H], T]) -> Callable[[H], T]:
    """Compute a function of a history only once. Its answer is made read-only."""
    answers: WeakKeyDictionary[H, Any] = WeakKeyDictionary()

    @wraps(function)
    def lookup(history: H) -> T:
        if history not in answers:
            answer = function(history)
            listed = tuple(answer) if isinstance(answer, Iterator) else answer
            answers[history] = read_only_copy(listed)
        remembered: T = answers[history]
        return remembered

    return lookup


def as_columns(rows: Sequence[Sequence[float]], width: int) -> Reals:
    """Turn `width` numbers for each update into `width` arrays, even if there is no update."""
    return np.array(rows, dtype=float).reshape(-1, width).T


class OptimumBounds(NamedTuple):
    """Proved bounds at one update: low ≤ the true optimum ≤ high. `a & b` combines two."""

    low: float
    high: float

    def __and__(self, other: "OptimumBounds") -> "OptimumBounds":
        return OptimumBounds(max(self.low, other.low), min(self.high, other.high))

    def confirms(self, stated: float, tolerance: float = LP_TOLERANCE) -> bool:
        return self.high <= stated * (1 + tolerance) and stated <= self.low * (1 + tolerance)

    def refutes(self, stated: float, tolerance: float = LP_TOLERANCE) -> bool:
        return self.low > stated * (1 + tolerance) or stated > self.high * (1 + tolerance)

    def decides(self, stated: float) -> bool:
        return self.confirms(stated) or self.refutes(stated)


class ProbabilityBounds(NamedTuple):
    """At each update, bounds on a probability that is too costly to compute exactly."""

    low: Reals
    high: Reals
