"""A graph whose edges come and go. Matchings and spanning trees are both problems on one."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence, Set

import numpy as np

from verichase.applications.base.judging import JudgedProblem
from verichase.applications.base.problem import Change, Id, identifier
from verichase.applications.base.renumbering import Renumbering
from verichase.core.arithmetic import Integers, Reals
from verichase.core.errors import InputError, quoted
from verichase.core.sparse import Buffer
from verichase.display.animation import Dot, Stroke
from verichase.judge import Arguments, Item


class DynamicGraph(JudgedProblem):
    """Edge e is both item e and coordinate e. It joins the vertices tail[e] and head[e].

    Inserting a live edge again, at the same cost, adds an occurrence of it, and the edge stays
    until every occurrence is deleted. At another cost it is a parallel edge.
    """

    counted = "vertices with an edge"

    def __init__(self, n: int | None = None) -> None:
        super().__init__(n)
        self.vertices: list[Id] = []
        self.tail, self.head = Buffer(np.intp), Buffer(np.intp)
        self._number: dict[Id, int] = {}
        # For each vertex that is present and each neighbour, the occurrences, oldest first.
        self._between: dict[Id, dict[Id, list[int]]] = {}
        self._degree: Counter[Id] = Counter()

    def edges(self) -> Integers:
        """The live edges, in increasing order."""
        return np.array(sorted(self.live), dtype=np.intp)

    def ends(self, e: int) -> tuple[int, int]:
        return int(self.tail.values[e]), int(self.head.values[e])

    def renumbered(self, edges: Integers) -> tuple[Integers, Integers, Integers]:
        """The tails and heads of these edges, as positions in a third array of their vertices.

        Work on the result takes time in proportion to the edges, however many vertices the graph
        has had.
        """
        ends = np.append(self.tail.values[edges], self.head.values[edges])
        vertices, position = np.unique(ends, return_inverse=True)
        return position[: len(edges)], position[len(edges) :], vertices

    def spelled(self, solution: Set[int]) -> list[tuple[Id, Id]]:
        pairs = map(self.ends, sorted(solution))
        return [(self.id_of(self.vertices[u]), self.id_of(self.vertices[v])) for u, v in pairs]

    def on_offer(self) -> Iterable[int]:
        return sorted(self.live)

    def named(self, coordinate: int) -> Item:
        """The edge with its cost, which tells it from a parallel one."""
        return *super().named(coordinate), float(self.cost.values[coordinate])

    def account(self, change: Change) -> dict[Item, float | None]:
        repriced = [e for e, _, _ in change.repriced]
        withdrawn = [*map(self.named, change.departed)]
        withdrawn += [(*self.named(e)[:2], old) for e, old, _ in change.repriced]
        offered = map(self.named, (*change.arrived, *repriced))
        return dict.fromkeys(withdrawn) | {edge: edge[2] for edge in offered}

    def insertions(self) -> Iterable[tuple[str, Arguments]]:
        return (("insert", self.named(e)) for e in sorted(self.live))

    def id_of(self, vertex: Id) -> Id:
        """The user's name for one of `vertices`."""
        return vertex

    def renumber(self, new: Renumbering) -> None:
        for column in (self.tail, self.head, self.cost):
            column.keep(new.kept)
        self.live = new.set(self.live)
        # The two ends of an edge share one list.
        lists = {id(each): each for u in self._degree for each in self._between[u].values()}
        for occurrences in lists.values():
            occurrences[:] = [new[e] for e in occurrences]

    def strokes(self, dots: Sequence[Dot], edges: Iterable[int]) -> list[Stroke]:
        """The edges in a picture that has a dot for each vertex."""
        ends = ((e, dots[self.tail.values[e]], dots[self.head.values[e]]) for e in edges)
        return [
            Stroke(e, u, v, f"{u.name} – {v.name}: {self.cost.values[e]:g}") for e, u, v in ends
        ]

    def only_live(self, x: Reals) -> Reals:
        """A copy of x that is 0 on the absent edges."""
        return np.where(np.isin(np.arange(len(x)), self.edges()), x, 0)

    def _add(self, edges: list[tuple[Id, Id, float]]) -> Change:
        """Insert edges, each given as its two ends and its cost."""
        fresh = {end for u, v, _ in edges for end in (u, v) if end not in self._degree}
        self._make_room(len(self._degree) + len(fresh))
        arrived = []
        for u, v, cost in edges:
            occurrences = self._between.setdefault(u, {}).setdefault(v, [])
            self._between.setdefault(v, {})[u] = occurrences
            e = next((e for e in occurrences if self.cost.values[e] == cost), self.dimension)
            occurrences.append(e)
            if e == self.dimension:
                for end, column in ((u, self.tail), (v, self.head)):
                    if self._number.setdefault(end, len(self.vertices)) == len(self.vertices):
                        self.vertices.append(end)
                    column.append(self._number[end])
                self.cost.append(cost)
                self._degree.update((u, v))
                arrived.append(e)
        self.live.update(arrived)
        return Change(arrived=tuple(arrived))

    def _reprice(self, u: Id, v: Id, cost: float) -> Change:
        """Give the oldest edge between u and v this cost. It then counts as the newest.

        It keeps its coordinate, unless it parts from its other occurrences or joins another edge's.
        """
        if not (occurrences := self._between.get(u, {}).get(v)):
            raise InputError(f"cannot change edge {self._quoted(u, v)}: it is absent")
        e, costs = occurrences[0], self.cost.values
        if occurrences.count(e) > 1 or cost in costs[occurrences]:
            arrived = self._add([(u, v, cost)]).arrived
            return self._remove(u, v, None)._replace(arrived=arrived)
        occurrences.append(occurrences.pop(0))
        old, costs[e] = float(costs[e]), cost
        return Change(repriced=((e, old, float(cost)),))

    def _quoted(self, u: Id, v: Id) -> str:
        return f"({quoted(self.id_of(u))}, {quoted(self.id_of(v))})"

    def _remove(self, u: Id, v: Id, cost: float | None) -> Change:
        """Delete the oldest edge between u and v, or the oldest with this cost."""
        occurrences = self._between.get(u, {}).get(v, [])
        e = next((e for e in occurrences if cost in (None, self.cost.values[e])), None)
        if e is None:
            at = "" if cost is None or not occurrences else f" at cost {cost:g}"
            raise InputError(f"cannot delete edge {self._quoted(u, v)}: it is absent{at}")
        occurrences.remove(e)
        if not occurrences:
            self._between[u].pop(v)
            self._between[v].pop(u, None)  # a loop is gone already
        return self._depart([] if e in occurrences else [e])

    def _add_vertex(self, u: Id, edges: list[tuple[Id, Id, float]]) -> Change:
        if u in self._between:
            raise InputError(f"cannot insert vertex {quoted(self.id_of(u))}: it is already present")
        change = self._add(edges)
        self._between.setdefault(u, {})
        return change

    def _remove_vertex(self, u: Id) -> Change:
        if u not in self._between:
            raise InputError(f"cannot delete vertex {quoted(self.id_of(u))}: it is absent")
        neighbours = self._between.pop(u)
        for v in neighbours.keys() - {u}:
            del self._between[v][u]
        return self._depart({e for occurrences in neighbours.values() for e in occurrences})

    def _depart(self, edges: Iterable[int]) -> Change:
        departed = tuple(sorted(edges))
        self.live.difference_update(departed)
        for end in (self.vertices[v] for e in departed for v in self.ends(e)):
            self._degree[end] -= 1
            if not self._degree[end]:
                del self._degree[end]
        return Change(departed=departed)


class Subgraph(ABC):
    """Some edges of a graph, and a solution within them that is repaired after each change."""

    def __init__(self, graph: DynamicGraph) -> None:
        self._graph = graph
        self._ends: dict[int, tuple[int, int]] = {}  # of each edge of the subgraph
        self._cost: dict[int, float] = {}  # as it was when the edge entered, or was last repriced

    @property
    def edges(self) -> Set[int]:
        return self._ends.keys()

    def follow(self, edges: Set[int], cost: Reals) -> None:
        """Make the subgraph this set of edges."""
        self.update(edges - self._ends.keys(), self._ends.keys() - edges, cost)

    def reprice(self, edges: Iterable[int], cost: Reals) -> None:
        """Take the new costs of these edges. An edge is deleted, and inserted at its new cost."""
        changed = [e for e in edges if e in self._cost and self._cost[e] != cost[e]]
        self.update(changed, changed, cost)

    def update(self, arrived: Iterable[int], departed: Iterable[int], cost: Reals) -> None:
        """Delete and then insert edges, one at a time and the oldest first."""
        for e in sorted(departed):
            self._delete(e, *self._ends.pop(e))
            del self._cost[e]
        for e in sorted(arrived):
            u, v = self._ends[e] = self._graph.ends(e)
            self._cost[e] = float(cost[e])
            self._insert(e, u, v)

    def renumber(self, new: Renumbering) -> None:
        self._ends, self._cost = new.keys(self._ends), new.keys(self._cost)

    @abstractmethod
    def _insert(self, e: int, u: int, v: int) -> None:
        """Repair the solution, now that the edge e from u to v has entered the subgraph."""

    @abstractmethod
    def _delete(self, e: int, u: int, v: int) -> None:
        """Repair the solution, now that the edge e from u to v has left the subgraph."""


def vertex(id: Id) -> Id:
    """The id of a vertex, checked."""
    return identifier(id, "a vertex")


def maximum_matching(tail: Integers, head: Integers) -> Integers:
    """The positions of a maximum matching among these distinct edges, by Hopcroft and Karp."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    if not len(tail):
        return np.empty(0, dtype=np.intp)
    tail, head = (np.unique(ends, return_inverse=True)[1] for ends in (tail, head))
    start = np.append(0, np.bincount(tail).cumsum())
    rows = np.ones(len(tail)), head[np.lexsort((head, tail))], start
    adjacency = csr_array(rows, (len(start) - 1, head.max() + 1))
    mate = maximum_bipartite_matching(adjacency, perm_type="column")
    return np.flatnonzero(mate[tail] == head)
