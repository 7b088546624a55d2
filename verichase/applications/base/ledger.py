"""The account of one solution over the updates: what changed, its value, and what is wrong."""

from collections.abc import Callable, Set
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from verichase.applications.base.problem import Change, Problem, Since, differing
from verichase.core.usercode import keywords
from verichase.core.variants import overridden

_WRITTEN = dict(vars(Problem))


class Account(NamedTuple):
    """A solution after an update."""

    solution: frozenset[int] = frozenset()
    toggled: frozenset[int] = frozenset()
    value: float = 0.0
    fault: str = ""


class Ledger:
    """It reads only the change, if the value is a sum of costs and the validator takes `since`."""

    def __init__(self, problem: Problem, validator: Callable[..., str]) -> None:
        self._problem, self._validator = problem, validator
        self._is_sum = not overridden(problem, _WRITTEN, "value")
        self._takes_since, self._was_valid = "since" in keywords(validator), False
        self._cost, self._sum = np.zeros(0), Fraction(0)  # exact, so it rounds as `value` does
        self.last = Account()

    def enter(self, change: Change, chosen: Set[int], judged: Account | None = None) -> Account:
        """Take the solution after this change. It may be the same as one that is `judged`."""
        solution = frozenset(chosen)
        toggled = differing(solution, self.last.solution)
        if judged and judged.solution == solution:
            fault = judged.fault
        elif self._takes_since and self._was_valid:
            fault = self._validator(self._problem, solution, since=Since(change, toggled))
        else:
            fault = self._validator(self._problem, solution)
        value = self._new_sum(toggled) if self._is_sum else self._problem.value(solution)
        self.last, self._was_valid = Account(solution, toggled, value, fault), not fault
        return self.last

    def _new_sum(self, toggled: Set[int]) -> float:
        held, old, cost = self.last.solution, self._cost, self._problem.cost.values
        repriced = np.flatnonzero(cost[: len(old)] != old).tolist()
        for i in held.intersection(repriced):
            self._sum += Fraction(cost[i]) - Fraction(old[i])
        for i in toggled:
            self._sum += Fraction(-cost[i] if i in held else cost[i])
        if repriced or len(cost) > len(old):
            self._cost = cost.copy()
        return float(self._sum)
