"""Putting a run before the judge of verichase/judge.py.

A run has three solutions: the paper's, the lazy one and that from scratch. Each has a judge of its
own, which gets the user's updates and that solution's changes. The validity, the value and the
recourse that are recorded are the judge's. A user's own problem has no judge, so there they come
from its validator and its own methods.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any, ClassVar

from verichase.applications.base.history import SolutionEntry
from verichase.applications.base.problem import Change, Problem
from verichase.applications.base.renumbering import Renumbering
from verichase.core.arithmetic import Reals
from verichase.core.errors import InputError, quoted
from verichase.judge import Arguments, Item, Judge


class JudgedProblem(Problem, ABC):
    """A problem of Section 4. It can say in the user's ids what its tables hold."""

    judge: ClassVar[type[Judge]]

    @abstractmethod
    def account(self, change: Change) -> dict[Item, float | None]:
        """What the tables have made of the last update, in the form of `Judge.dispute`."""

    @abstractmethod
    def insertions(self) -> Iterable[tuple[str, Arguments]]:
        """Updates that would build the present instance."""

    def on_offer(self) -> Iterable[int]:
        """The coordinates that a solution could now hold."""
        return range(self.dimension)

    def in_use(self) -> Iterable[int]:
        """The coordinates that a solution could hold now, or after a change of cost."""
        return self.on_offer()

    def named(self, coordinate: int) -> Item:
        """The coordinate as the user sees it in a solution."""
        (item,) = items_of(self.spelled({coordinate}))
        return item


def judge_of(problem: type[Problem]) -> type[Judge] | None:
    """The judge of a built-in problem. A subclass has none, as it may mean something else."""
    return vars(problem).get("judge") if issubclass(problem, JudgedProblem) else None


def items_of(solution: Any) -> list[Item]:
    """The items of a solution that is `spelled`. Those of a dict are its pairs."""
    return list(solution.items() if isinstance(solution, Mapping) else solution)


def by_item(problem: Problem, x: Reals) -> dict[Any, float]:
    """A point in the user's ids. Parallel edges are added up."""
    offered = problem.on_offer() if isinstance(problem, JudgedProblem) else range(len(x))
    point: dict[Any, float] = {}
    for i in offered:
        for item in items_of(problem.spelled({i})):
            point[item] = point.get(item, 0) + float(x[i])
    return point


def judged_afresh(problem: JudgedProblem, solution: Set[int]) -> str:
    """The validator of the built-in problems, for a solution that no judge has followed."""
    judge = problem.judge()
    for action, arguments in problem.insertions():
        judge.update(action, *arguments)
    return judge.rule(map(problem.named, sorted(solution))).fault


class SolutionTracker:
    """One solution over the updates, and the finding on its last change."""

    def __init__(self, problem: Any, validator: Callable[..., str], judge: Judge | None) -> None:
        self._problem, self._validator, self.judge = problem, validator, judge
        self.solution, self.last = frozenset[int](), SolutionEntry()

    def update(self, chosen: Set[int]) -> SolutionEntry:
        """Take the solution after an update, of which the judge has been told."""
        problem, solution = self._problem, frozenset(chosen)
        toggled = difference_of(solution, self.solution)
        if self.judge is None:
            fault, value, recourse = "", problem.value(solution), problem.recourse(toggled)
        else:
            if stray := [i for i in toggled if not 0 <= i < problem.dimension]:
                raise InputError(f"a solution has {quoted(stray[0])}, which is no coordinate")
            added, removed = sorted(toggled & solution), sorted(toggled - solution)
            fault, value, recourse = self.judge.rule(
                map(problem.named, added), map(problem.named, removed)
            )
        if self.judge is None or self._validator is not judged_afresh:
            fault = fault or self._validator(problem, solution)
        self.solution, self.last = solution, SolutionEntry(toggled, value, fault, recourse)
        return self.last

    def renumber(self, new: Renumbering) -> None:
        self.solution = frozenset(new.set(self.solution))

    def dispute(self, change: Change, value: float) -> str:
        """Where the judge and the problem's own tables disagree on the last update, or "".

        The claims read those tables. `value` is what they make of the solution.
        """
        if self.judge is None:
            return ""
        if dispute := self.judge.dispute(self._problem.account(change)):
            return dispute
        recourse = self._problem.recourse(self.last.toggled)
        for name, own in (("value", value), ("recourse", recourse)):
            judged = getattr(self.last, name)
            if not self.last.fault and not math.isclose(own, judged, rel_tol=1e-9):
                return f"the {name} is {judged:.12g}, but the application counts {own:.12g}"
        return ""


_EMPTY = frozenset[int]()


def difference_of(a: Set[int], b: Set[int]) -> frozenset[int]:
    """a ⊕ b, in a form that takes little memory in the record."""
    # A copy of a ^ b would keep a hash table as large as a's. An iterator gets one of its own size.
    return _EMPTY if a == b else frozenset(iter(a ^ b))
