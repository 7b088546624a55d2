"""The judge of an application's solutions: whether each is valid, its value, and its recourse.

A judge is told the user's updates and, after each, what a solution added and removed. Both are in
the user's own ids. It keeps its own copy of the instance, uses only the standard library, and has
no code in common with the applications. So an error in their tables cannot mislead it.

>>> judge = CoverJudge(costs={"a": 2, "b": 3})
>>> judge.update("insert", "e1", ["a", "b"])
>>> judge.rule(added=["b"])
Ruling(fault='', value=3.0, recourse=1)
>>> judge.update("insert", "e2", ["a"])
>>> judge.rule()
Ruling(fault="element 'e2' is not covered", value=3.0, recourse=0)

The updates must be possible ones: it is not for the judge to refuse bad input. Values are summed
exactly and rounded once. The work follows the change, and not the size of the instance.
"""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left, insort
from collections import Counter, OrderedDict, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

Id = Hashable
Item = Any
"""A part of a solution: a set's id, an edge (u, v), or a pair (job, machine).

Parallel edges are told apart by their costs, as (u, v, cost).
"""

Arguments = tuple[Any, ...]


class Ruling(NamedTuple):
    """The judge's finding on one solution."""

    fault: str  # what is wrong with it, or ""
    value: float
    recourse: int  # since the solution before


class Judge(ABC):
    """What the four problems share. Each adds its updates as methods, and its rules in `_count`."""

    replacements: ClassVar[tuple[str, ...]] = ()  # updates that give an item new costs in place

    def __init__(self) -> None:
        self._solution: set[Item] = set()
        self._cost: dict[Item, float] = {}  # of each item that a solution may hold
        self._total = Fraction(0)
        self._faults: dict[tuple[str, Any], None] = {}  # a message, and what it is about
        self._news: dict[Item, float | None] = {}  # the costs that the last update stated

    def update(self, action: str, /, *arguments: Any, **keywords: Any) -> None:
        """Change the instance, as in update("insert", "u", ["S", "T"])."""
        self._news = {}
        getattr(self, action)(*arguments, **keywords)

    def rule(self, added: Iterable[Item] = (), removed: Iterable[Item] = ()) -> Ruling:
        """Change the solution, with the removals first, and judge the result."""
        toggled, impossible = set[Item](), []
        for items, sign in ((removed, -1), (added, +1)):
            for item in map(self._key, items):
                if (item in self._solution) == (sign > 0):
                    verb = "added, but is already" if sign > 0 else "removed, but is not"
                    impossible.append((f"{{}} is {verb} in the solution", item))
                else:
                    self._solution ^= {item}
                    toggled ^= {item}
                    self._hold(item, sign)
        fault = ""
        if first := next(iter(impossible or self._faults), None):
            fault = first[0].format(self._shown(first[1]))
        return Ruling(fault, self._value(), self._recourse(toggled))

    def holds(self, items: Iterable[Item]) -> bool:
        """Whether the solution consists of exactly these items."""
        return Counter(map(self._key, items)) == Counter(self._solution)

    def dispute(self, stated: Mapping[Item, float | None]) -> str:
        """What is wrong with an application's account of the last update, or "".

        The account has the cost of each item that the update offered or repriced, and None for each
        that it withdrew. For set cover those are the sets of the element that came or went.
        """
        theirs = {self._key(item): cost for item, cost in stated.items()}
        for item in (*self._news, *theirs):
            first, second = (_told(account, item) for account in (self._news, theirs))
            if first != second:
                return f"the input {first} {self._shown(item)}, but the application {second} it"
        return ""

    def _price(self, item: Item, cost: float | None) -> None:
        """Offer the item at this cost, or with None withdraw it."""
        if held := item in self._solution:
            self._hold(item, -1)
        if cost is None:
            del self._cost[item]
        else:
            self._cost[item] = cost
        if held:
            self._hold(item, +1)
        self._news[item] = cost

    def _hold(self, item: Item, sign: int) -> None:
        """Count the item into the solution (+1), or out of it (−1)."""
        if item in self._cost:
            self._total += sign * Fraction(self._cost[item])
            self._count(item, sign)
        else:
            self._note("{} is in the solution, but not in the instance", item, sign > 0)

    def _note(self, message: str, subject: object, is_wrong: bool) -> None:
        """Record that the message is now true of its subject, or that it is not."""
        if is_wrong:
            self._faults[message, subject] = None
        else:
            self._faults.pop((message, subject), None)

    @abstractmethod
    def _count(self, item: Item, sign: int) -> None:
        """An item of the instance has entered the solution (+1), or left it (−1)."""

    def _key(self, item: Item) -> Item:
        """The one form in which an item is kept."""
        return item

    def _shown(self, subject: Any) -> str:
        return repr(subject)

    def _value(self) -> float:
        return float(self._total)

    def _recourse(self, toggled: Set[Item]) -> int:
        return len(toggled)

    # What --window does to the input. An application does the same with code of its own.

    def windowed(
        self, updates: Iterable[tuple[str, Arguments]], window: int
    ) -> Iterator[tuple[str, Arguments]]:
        """The updates, with a deletion of the oldest item before each that would be one too many.

        The input's own deletion of an item that has left so is dropped. New costs for an item count
        as its latest arrival.
        """
        alive = OrderedDict[int, Arguments]()  # the deletion that undoes each arrival
        undeleted = defaultdict[Id, dict[int, Arguments]](dict)
        for time, (action, arguments) in enumerate(updates):
            if action not in ("insert", "delete", *self.replacements):
                yield action, arguments
                continue
            same, deletion = undeleted[self._name(arguments)], self._deletion(arguments)
            if action != "insert":
                exact = action == "delete" and arguments[2:] not in ((), (None,))
                meant = next(t for t in same if not exact or same[t][2:] == deletion[2:])
                del same[meant]
                if alive.pop(meant, None) is None:
                    if action == "delete":
                        continue
                    action = "insert"
            if action != "delete":
                if len(alive) == window:
                    yield "delete", alive.popitem(last=False)[1]
                alive[time] = same[time] = deletion
            yield action, arguments

    def distinct(self, updates: Iterable[tuple[str, Arguments]]) -> Iterator[tuple[str, Arguments]]:
        """For a file that may list a job many times: only its first arrival and last departure."""
        copies = Counter[Id]()
        for action, arguments in updates:
            name = self._name(arguments)
            copies[name] += {"insert": 1, "delete": -1}.get(action, 0)
            if copies[name] == {"insert": 1, "delete": 0}.get(action, copies[name]):
                yield action, arguments

    def _name(self, arguments: Arguments) -> Id:
        """The element, job or pair of vertices that an update is about."""
        name: Id = arguments[0]
        return name

    def _deletion(self, arguments: Arguments) -> Arguments:
        """The arguments of the deletion that undoes an insertion."""
        return arguments[:1]


def _told(account: Mapping[Item, float | None], item: Item) -> str:
    if item not in account:
        return "says nothing of"
    return "withdraws" if account[item] is None else f"gives the cost {account[item]!r} to"


class CoverJudge(Judge):
    """Every element must lie in a chosen set. A set that `costs` does not name costs 1."""

    def __init__(self, costs: Mapping[Id, float] | None = None) -> None:
        super().__init__()
        self._cost = {name: float(cost) for name, cost in (costs or {}).items()}
        self._sets_of: dict[Id, list[Id]] = {}
        self._members = defaultdict[Id, set[Id]](set)
        self._covered: dict[Id, int] = {}  # by how many chosen sets

    def insert(self, element: Id, sets: Iterable[Id]) -> None:
        self._sets_of[element] = names = list(dict.fromkeys(sets))
        for name in names:
            if name not in self._cost:
                self._price(name, 1.0)
            self._news[name] = self._cost[name]
            self._members[name].add(element)
        self._cover(element, sum(name in self._solution for name in names))

    def delete(self, element: Id) -> None:
        for name in self._sets_of.pop(element):
            self._news[name] = None
            self._members[name].remove(element)
        self._cover(element, 1)
        del self._covered[element]

    def change_cost(self, set: Id, cost: float) -> None:
        self._price(set, float(cost))
        if not self._members[set]:
            self._news = {}  # the cost is stated when an element of the set arrives

    def _count(self, item: Item, sign: int) -> None:
        for element in self._members[item]:
            self._cover(element, self._covered[element] + sign)

    def _cover(self, element: Id, times: int) -> None:
        self._covered[element] = times
        self._note("element {} is not covered", element, times == 0)


class ScheduleJudge(Judge):
    """Every job must be on one machine that can run it. The value is the largest load."""

    replacements = ("change_loads",)

    def __init__(self) -> None:
        super().__init__()
        self._loads: dict[Id, dict[Id, float]] = {}  # of each job, by machine
        self._placed = Counter[Id]()  # on how many machines
        self._load = defaultdict[Id, Fraction](Fraction)
        self._sorted_loads: list[float] = []  # those that are not 0

    def insert(self, job: Id, loads: Mapping[Id, float | None]) -> None:
        self._loads[job] = {}
        self.change_loads(job, loads)

    def delete(self, job: Id) -> None:
        self.change_loads(job, {})
        del self._loads[job], self._placed[job]
        self._check(job)

    def change_loads(self, job: Id, loads: Mapping[Id, float | None]) -> None:
        """A load of None or infinity forbids the machine."""
        old = self._loads[job]
        new = {i: float(load) for i, load in loads.items() if load is not None and load < math.inf}
        for machine in old | new:
            if old.get(machine) != new.get(machine):
                self._price((job, machine), new.get(machine))
        self._loads[job] = new
        self._check(job)

    def _count(self, item: Item, sign: int) -> None:
        job, machine = item
        self._placed[job] += sign
        self._check(job)
        if load := self._load.pop(machine, 0):
            del self._sorted_loads[bisect_left(self._sorted_loads, float(load))]
        if load := load + sign * Fraction(self._cost[item]):
            self._load[machine] = load
            insort(self._sorted_loads, float(load))

    def _check(self, job: Id) -> None:
        self._note("job {} is on no machine", job, job in self._loads and not self._placed[job])
        self._note("job {} is on more than one machine", job, self._placed[job] > 1)

    def _key(self, item: Item) -> Item:
        return tuple(item)

    def _value(self) -> float:
        return self._sorted_loads[-1] if self._sorted_loads else 0.0

    def _recourse(self, toggled: Set[Item]) -> int:
        """One for each job that arrives, leaves or moves."""
        return len({job for job, _ in toggled})


class _Edge(NamedTuple):
    ends: frozenset[Any]
    cost: Any  # None if there is no such edge


class GraphJudge(Judge):
    """The updates of a graph. An edge that is inserted twice stays until it is deleted twice."""

    replacements = ("change_cost", "change_weight")

    def __init__(self, unit_costs: bool = False) -> None:
        super().__init__()
        self._unit_costs = unit_costs
        # For each vertex and each neighbour, the cost of every insertion, the oldest first.
        self._between = defaultdict[Id, dict[Id, list[float]]](dict)

    def insert(self, u: Id, v: Id, cost: float = 1) -> None:
        self._insert(*self._ends(u, v), cost)

    def delete(self, u: Id, v: Id, cost: float | None = None) -> None:
        """Delete the oldest edge between the two, or the oldest with this cost."""
        self._delete(*self._ends(u, v), cost)

    def change_cost(self, u: Id, v: Id, cost: float) -> None:
        """Give the oldest edge between the two this cost. If chosen, it stays in the solution."""
        u, v = self._ends(u, v)
        old, new = (_Edge(frozenset((u, v)), c) for c in (self._between[u][v][0], self._as(cost)))
        is_in_place = new not in self._cost and self._between[u][v].count(old.cost) == 1
        self._insert(u, v, cost)
        if is_in_place and old in self._solution:
            self._hold(old, -1)
            self._solution ^= {old, new}
            self._hold(new, +1)
        self._delete(u, v, None)

    change_weight = change_cost

    def _insert(self, u: Id, v: Id, cost: float) -> None:
        costs = self._between[v][u] = self._between[u].setdefault(v, [])
        costs.append(cost := self._as(cost))
        if costs.count(cost) == 1:
            self._price(_Edge(frozenset((u, v)), cost), cost)

    def _delete(self, u: Id, v: Id, cost: float | None) -> None:
        costs = self._between[u][v]
        cost = costs.pop(0 if cost is None else costs.index(self._as(cost)))
        if not costs:
            for end, other in {u: v, v: u}.items():
                del self._between[end][other]
                if not self._between[end]:
                    del self._between[end]
        if cost not in costs:
            self._price(_Edge(frozenset((u, v)), cost), None)

    def _delete_vertex(self, u: Id) -> None:
        for v, costs in list(self._between.get(u, {}).items()):
            while costs:
                self._delete(u, v, None)

    def _as(self, cost: float) -> float:
        return 1.0 if self._unit_costs else float(cost)

    def _ends(self, u: Id, v: Id) -> tuple[Id, Id]:
        return u, v

    def _key(self, item: Item) -> Item:
        """With no cost given, it is the edge between the two that is present, or has just left."""
        u, v = self._ends(*item[:2])
        ends = frozenset((u, v))
        left = (edge.cost for edge in self._news if edge.ends == ends)
        costs = item[2:] or self._between.get(u, {}).get(v) or left
        return _Edge(ends, next(iter(costs), None))

    def holds(self, items: Iterable[Item]) -> bool:
        return Counter(map(self._name, items)) == Counter(edge.ends for edge in self._solution)

    def _name(self, arguments: Arguments) -> Id:
        return frozenset(self._ends(*arguments[:2]))

    def _deletion(self, arguments: Arguments) -> Arguments:
        u, v, cost = (*arguments, 1)[:3]
        return u, v, cost if cost is None else self._as(cost)


class MatchingJudge(GraphJudge):
    """No two chosen edges may share a vertex. The two sides are separate, whatever their ids."""

    def __init__(self) -> None:
        super().__init__()
        self._matched = Counter[Id]()  # how many chosen edges meet each vertex

    def insert_vertex(self, side: str, u: Id, neighbours: Iterable[Id] = ()) -> None:
        for v, weight in _with_costs(neighbours):
            self.insert(*((u, v) if side == "left" else (v, u)), weight)

    def delete_vertex(self, side: str, u: Id) -> None:
        self._delete_vertex((side, u))

    def _ends(self, u: Id, v: Id) -> tuple[Id, Id]:
        return ("left", u), ("right", v)

    def _count(self, item: Item, sign: int) -> None:
        for v in sorted(item.ends, key=lambda end: end[0]):
            self._matched[v] += sign
            self._note("vertex {} is matched more than once", v, self._matched[v] > 1)
            if not self._matched[v]:
                del self._matched[v]

    def _shown(self, subject: Any) -> str:
        if not isinstance(subject, _Edge):
            return f"{subject[1]!r} on the {subject[0]}"
        ends = dict(subject.ends)
        return f"edge {(ends['left'], ends['right'])!r}"


class ForestJudge(GraphJudge):
    """The chosen edges must have no cycle, and must connect the two ends of every edge.

    The vertices of one tree of the solution share a label. When two trees are joined or one is cut,
    the smaller part gets a new label, so the work follows the edges that meet that part.
    """

    _CYCLE, _APART = "{} closes a cycle", "the ends of {} are not connected"

    def __init__(self, unit_costs: bool = False) -> None:
        super().__init__(unit_costs)
        self._forest = defaultdict[Id, dict[Id, _Edge]](dict)  # the chosen edges, but for _spare
        self._spare: dict[_Edge, None] = {}  # the chosen edges that close a cycle
        self._label: dict[Id, object] = {}  # of each vertex that has a chosen edge

    def insert_vertex(self, u: Id, costs: Mapping[Id, float] | None = None) -> None:
        for v, cost in _with_costs(() if costs is None else costs):
            self.insert(u, v, cost)

    def delete_vertex(self, u: Id) -> None:
        self._delete_vertex(u)

    def _price(self, item: Item, cost: float | None) -> None:
        super()._price(item, cost)
        self._check(*_pair(item))

    def _count(self, item: Item, sign: int) -> None:
        u, v = _pair(item)
        if item in self._spare:
            del self._spare[item]
        elif sign < 0:
            del self._forest[u][v], self._forest[v][u]
            self._relabel(self._smaller_tree(u, v)[0], object())
            for end in (u, v):
                if not self._forest[end]:
                    del self._forest[end], self._label[end]
            for edge in list(self._spare):  # one of them may now join the two parts
                self._count(edge, -1)
                self._count(edge, +1)
        elif self._are_connected(u, v):
            self._spare[item] = None
        else:
            tree, other = self._smaller_tree(u, v)
            self._forest[u][v] = self._forest[v][u] = item
            self._relabel(tree, self._label.setdefault(other, object()))
        self._note(self._CYCLE, item, item in self._spare)

    def _smaller_tree(self, u: Id, v: Id) -> tuple[list[Id], Id]:
        """The vertices of the smaller of these two's trees, and the one of the two not in it."""
        searches = [(self._walk(u), [u], v), (self._walk(v), [v], u)]
        while True:
            for walk, tree, other in searches:
                try:
                    tree.append(next(walk))
                except StopIteration:
                    return tree, other

    def _walk(self, root: Id) -> Iterator[Id]:
        """The other vertices of the root's tree."""
        seen, queue = {root}, [root]
        for u in queue:
            for v in self._forest.get(u, ()):
                if v not in seen:
                    seen.add(v)
                    queue.append(v)
                    yield v

    def _relabel(self, tree: list[Id], label: object) -> None:
        self._label.update(dict.fromkeys(tree, label))
        for u in tree:
            for v in self._between.get(u, ()):
                self._check(u, v)

    def _are_connected(self, u: Id, v: Id) -> bool:
        return u == v or (u in self._label and self._label[u] is self._label.get(v))

    def _check(self, u: Id, v: Id) -> None:
        is_apart = v in self._between.get(u, ()) and not self._are_connected(u, v)
        self._note(self._APART, _Edge(frozenset((u, v)), None), is_apart)

    def _shown(self, subject: Any) -> str:
        return f"edge ({', '.join(sorted(map(repr, _pair(subject))))})"


def _with_costs(neighbours: Iterable[Id]) -> Iterable[tuple[Id, float]]:
    """A new vertex's neighbours come as a dict of costs, or as a list of those at cost 1."""
    return (neighbours if isinstance(neighbours, Mapping) else dict.fromkeys(neighbours, 1)).items()


def _pair(edge: _Edge) -> tuple[Id, Id]:
    """The two ends of an edge, which for a loop are the same."""
    u, *others = edge.ends
    return u, others[0] if others else u


JUDGES: Mapping[str, type[Judge]] = {
    "set-cover": CoverJudge,
    "matching": MatchingJudge,
    "weighted-matching": MatchingJudge,
    "load-balancing": ScheduleJudge,
    "spanning-tree": ForestJudge,
}
