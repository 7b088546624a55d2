"""A stream of updates and the answers to it, as they go before the judge."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from verichase.crosschecking.applications.stream import (
    COVER,
    TREE,
    Item,
    Key,
    Request,
    Stream,
    key_of,
)
from verichase.crosschecking.result import Fault
from verichase.judge import JUDGES, CoverJudge, Ruling


class Answer(NamedTuple):
    """What changed in a solution. The removals apply first."""

    add: list[Item]
    remove: list[Item]

    @classmethod
    def of(cls, problem: str, document: object) -> "Answer":
        """The answer in a parsed line of JSON. A ValueError says what is wrong with its form."""
        lists = [document.get(key) if isinstance(document, dict) else None for key in cls._fields]
        if not isinstance(lists[0], list) or not isinstance(lists[1], list):
            raise ValueError('the answer is not {"add": [...], "remove": [...]}')
        items = lists[0] + lists[1]
        if problem == COVER:
            if not all(isinstance(item, str) for item in items):
                raise ValueError("each set must be named by a string")
            return cls(lists[0], lists[1])
        if not all(isinstance(item, list) and [*map(type, item)] == [str, str] for item in items):
            raise ValueError("each item must be a list of two strings")
        return cls([(u, v) for u, v in lists[0]], [(u, v) for u, v in lists[1]])


class JudgedRun:
    """The instance and one solution after the updates so far. `header` gives the sets' costs."""

    def __init__(self, header: Stream) -> None:
        self.stream, problem = replace(header, updates=[]), header.problem
        self._judge = (
            CoverJudge(dict(header.costs.items())) if problem == COVER else JUDGES[problem]()
        )
        self.live: dict[Key, Request] = {}  # the insertion of each present item, the oldest first
        self.solution: set[Item] = set()
        self.answers: list[Answer] = []
        self.changes = self.recourse = 0  # at the last update, and in all

    def update(self, request: Request) -> None:
        self.stream.updates.append(request)
        self._judge.update(request.op, *request.args)
        if self.live.pop(key := key_of(self.stream.problem, request), None) is None:
            self.live[key] = request

    def rule(self, answer: Answer) -> Ruling:
        """Change the solution, and judge it."""
        ruling = self._judge.rule(answer.add, answer.remove)
        self.answers.append(answer)
        self.solution -= self._normalised(answer.remove)
        self.solution |= self._normalised(answer.add)
        self.changes, self.recourse = ruling.recourse, self.recourse + ruling.recourse
        return ruling

    def adopt(self, solution: Iterable[Item]) -> Ruling:
        """Change to this whole solution, and judge it."""
        new = self._normalised(solution)
        return self.rule(Answer([*new - self.solution], [*self.solution - new]))

    def assess(self, solution: Iterable[Item]) -> Ruling:
        """What a new judge says of another solution for the present instance."""
        other = JudgedRun(self.stream)
        for insertion in self.live.values():
            other.update(insertion)
        return other.adopt(solution)

    def fault(self, condition: str, message: str) -> Fault:
        """A fault of the latest answer."""
        steps = len(self.stream.updates)
        return Fault(condition, message, steps - 1 if steps else None, answers=tuple(self.answers))

    def _normalised(self, items: Iterable[Item]) -> set[Item]:
        return {(min(e), max(e)) for e in items} if self.stream.problem == TREE else set(items)
