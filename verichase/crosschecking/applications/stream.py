"""A stream of updates as the protocol sends it, its smaller forms, and its file of events."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

from verichase.applications import BY_NAME
from verichase.core.sparse import chunks

COVER, MATCHING, WEIGHTED = "set-cover", "matching", "weighted-matching"
BALANCING, TREE = "load-balancing", "spanning-tree"
APPLICATIONS = BY_NAME

Key: TypeAlias = tuple[str, ...]
"""The name of an element, a job or an edge, which is the same in its insertion and its deletion."""

Item: TypeAlias = str | tuple[str, str]
"""A member of a solution: a set, an edge, or a job with its machine."""


class Request(NamedTuple):
    """An update: "insert" or "delete", and its arguments."""

    op: str
    args: tuple[Any, ...]

    def __str__(self) -> str:
        return f"{self.op} {json.dumps(self.args, ensure_ascii=False)}"


def is_graph(problem: str) -> bool:
    return problem not in (COVER, BALANCING)


def deletion(problem: str, update: Request) -> Request:
    """The request that deletes what this one names."""
    return Request("delete", update.args[: 2 if is_graph(problem) else 1])


def key_of(problem: str, update: Request) -> Key:
    ids = deletion(problem, update).args
    return tuple(sorted(ids)) if problem == TREE else ids


def plain(number: float) -> float:
    """The number as it is sent: 2 and not 2.0, which a program that expects integers can read."""
    return int(number) if number % 1 == 0 and number <= 2**53 else float(number)


@dataclass(frozen=True)
class Stream:
    """One instance of a problem. Only set cover has `costs`."""

    problem: str
    costs: dict[str, float]
    updates: list[Request]

    def start(self) -> dict[str, object]:
        costs = {"costs": self.costs} if self.problem == COVER else {}
        return {"op": "start", "problem": self.problem, **costs}

    def mapped(
        self,
        name: Callable[[int, Any], str] = lambda _, id: str(id),
        number: Callable[[float], float] = plain,
    ) -> "Stream":
        """The stream with other ids and numbers.

        `name` gets the kind of each id too: 0 for elements, jobs, left vertices and the vertices of
        a tree, and 1 for sets, machines and right vertices.
        """

        def arguments(first: Any, *rest: Any) -> tuple[Any, ...]:
            if is_graph(self.problem):
                second = name(0 if self.problem == TREE else 1, rest[0])
                return name(0, first), second, *map(number, rest[1:])
            if self.problem == COVER:
                return name(0, first), *([name(1, id) for id in sets] for sets in rest)
            loads = ({name(1, id): number(load) for id, load in each.items()} for each in rest)
            return name(0, first), *loads

        updates = [Request(op, arguments(*args)) for op, args in self.updates]
        costs = {name(1, id): number(cost) for id, cost in self.costs.items()}
        return Stream(self.problem, costs, updates)

    # Shrinking

    def through(self, step: int | None) -> "Stream":
        """The updates up to and including this one. One is always kept, so that it can be saved."""
        return replace(self, updates=self.updates[: (step or 0) + 1])

    def simpler(self) -> Iterator["Stream"]:
        """Smaller or plainer forms of this stream, with the largest changes first."""
        return (form for form in self._forms() if form.updates and form != self)

    def _forms(self) -> Iterator["Stream"]:
        updates = self.updates
        live = {key_of(self.problem, update): t for t, update in enumerate(updates[:-1])}
        yield self._with([*(updates[t] for t in sorted(live.values())), updates[-1]])
        for low, high in chunks(len(updates)):
            yield self._with(updates[:low] + updates[high:])

        ids: dict[tuple[int, str], str] = {}
        numbered = self.mapped(lambda kind, id: ids.setdefault((kind, id), str(len(ids) + 1)))
        options = [id for kind, id in ids if kind == 1 and not is_graph(self.problem)]
        for low, high in chunks(len(options)):
            yield self._without_options(set(options[low:high]), range(len(updates)))
        yield numbered
        yield self.mapped(number=lambda _: 1)
        for t, (_, args) in enumerate(updates):
            for id in args[1] if options and args[1:] else ():
                yield self._without_options({id}, [t])
        for old in self._numbers():
            for new in (1, 2, plain(float(f"{old:.1g}"))):
                if old not in (1, 2):
                    yield self.mapped(number=lambda x: new if x == old else x)  # noqa: B023

    def _numbers(self) -> list[float]:
        found: dict[float, float] = {}
        self.mapped(number=lambda x: found.setdefault(x, x))
        return list(found)

    def _with(self, updates: Iterable[Request]) -> "Stream":
        """The stream of those among these updates that are still possible."""
        live: dict[Key, Request] = {}
        kept = []
        for update in updates:
            key = key_of(self.problem, update)
            if update.op == "insert" and key not in live:
                kept.append(live.setdefault(key, update))
            elif update.op == "delete" and key in live:
                kept.append(deletion(self.problem, live.pop(key)))
        return replace(self, updates=kept)

    def _without_options(self, ids: set[str], steps: Iterable[int]) -> "Stream":
        """The stream in which these updates do not offer these sets or machines."""
        updates = list(self.updates)
        for t in steps:
            if updates[t].op == "insert":
                item, offered = updates[t].args
                left = [id for id in offered if id not in ids] or list(offered)
                fewer = left if self.problem == COVER else {id: offered[id] for id in left}
                updates[t] = Request("insert", (item, fewer))
        used = {id for op, args in updates if op == "insert" for id in args[1]}
        costs = {id: cost for id, cost in self.costs.items() if id in used or id not in ids}
        return Stream(self.problem, costs, updates)

    # The file of events

    def events(self) -> list[str]:
        """The lines of a file that the application's own command reads."""
        rows: list[list[Any]] = [["cost", id, cost] for id, cost in self.costs.items()]
        for op, (first, *rest) in self.updates:
            if rest and self.problem == BALANCING:
                rest = [cell for pair in rest[0].items() for cell in pair]
            elif rest and self.problem == COVER:
                # A single cell such as "a b" would be read as two sets.
                rest = rest[0] * (2 if len(rest[0]) == 1 and re.search(r"\W", rest[0][0]) else 1)
            rows.append([op, first, *rest])
        return [",".join(map(_cell, row)) for row in rows]


def _cell(value: str | float) -> str:
    if not isinstance(value, str):
        # With a fourth decimal, 1.234 cannot be taken for a count of thousands.
        return re.sub(r"\.\d{3}$", r"\g<0>0", repr(value))
    return value if re.fullmatch(r"\w+", value) else '"{}"'.format(value.replace('"', '""'))
