"""OPTᵗ for matching: the size of a maximum matching, or the weight of a heaviest one."""

import math
from collections import defaultdict
from collections.abc import Set
from heapq import heappop, heappush

import gmpy2
import numpy as np

from verichase.applications.base.graph import DynamicGraph, Subgraph, maximum_matching
from verichase.applications.base.parts import Settings, Solved, Solver
from verichase.applications.base.problem import Change
from verichase.applications.base.renumbering import Renumbering
from verichase.core.arithmetic import Rational, Reals, exact

_ZERO = gmpy2.mpq(0)
# What a search of the Hungarian method can meet next. At a tie it takes the first of these.
_RELEASE, _AUGMENT, _PASS = range(3)


def maximum_live_matching(graph: DynamicGraph) -> set[int]:
    """A maximum matching of the whole graph Gᵗ, computed from scratch."""
    edges = graph.edges()
    return set(edges[maximum_matching(graph.tail.values[edges], graph.head.values[edges])].tolist())


class MatchingSolver(Solver[DynamicGraph]):
    """The graph is bipartite, so the best fractional matching is no larger than an integral one."""

    def solve(self, change: Change) -> Solved:
        edges = maximum_live_matching(self.problem)
        return Solved(float(len(edges)), edges)


class WeightedMatchingSolver(Solver[DynamicGraph]):
    """Keeps a heaviest matching by the Hungarian method, which resumes from the last update."""

    def __init__(self, graph: DynamicGraph, settings: Settings) -> None:
        super().__init__(graph, settings)
        self._heaviest = HungarianMethod(graph)

    def solve(self, change: Change) -> Solved:
        """The weight is rounded down, so that the matching lies in the body even with β = 1."""
        heaviest, w = self._heaviest, self.problem.cost.values
        heaviest.update(change.arrived, change.departed, w)
        heaviest.reprice((e for e, _, _ in change.repriced), w)
        optimum = float(heaviest.weight)
        if exact(optimum) > heaviest.weight:
            optimum = math.nextafter(optimum, 0)
        witness = heaviest.witness() if self.settings.record else ()
        return Solved(optimum, frozenset(heaviest.matching), *witness)

    def renumber(self, new: Renumbering) -> None:
        self._heaviest.renumber(new)


class HungarianMethod(Subgraph):
    """A heaviest matching of a subgraph that changes, in exact arithmetic.

    It keeps a matching M and a price yᵥ ≥ 0 for each vertex, such that

        (a) yᵤ + yᵥ ≥ wₑ on every edge e = uv,  (b) with equality on M,  (c) yᵥ = 0 if v is free.

    Then w(M) = Σ yᵥ, and no matching weighs more. An update breaks (c) at two vertices at most, and
    one search for a shortest path repairs each.
    """

    def __init__(self, graph: DynamicGraph) -> None:
        super().__init__(graph)
        self._w: dict[int, Rational] = {}
        self._across: defaultdict[int, dict[int, int]] = defaultdict(dict)  # each edge's other end
        self._matched_by: dict[int, int] = {}  # a vertex's edge in M
        self._y: defaultdict[int, Rational] = defaultdict(gmpy2.mpq)
        self.matching: set[int] = set()
        self.weight: Rational = _ZERO  # w(M)

    def follow(self, edges: Set[int], cost: Reals) -> None:
        """Make the subgraph this set of edges, at these weights."""
        super().follow(edges, cost)
        listed = np.fromiter(self._cost, np.intp, len(self._cost))
        self.reprice(listed[cost[listed] != list(self._cost.values())].tolist(), cost)

    def renumber(self, new: Renumbering) -> None:
        super().renumber(new)
        self._w, self.matching = new.keys(self._w), new.set(self.matching)
        self._matched_by = new.values(self._matched_by)
        self._across = defaultdict(dict, {v: new.keys(to) for v, to in self._across.items() if to})
        self._y = defaultdict(gmpy2.mpq, {v: y for v, y in self._y.items() if y})

    def witness(self) -> tuple[Reals, Reals]:
        """M as a number for each edge, and y as one for each vertex."""
        x, y = np.zeros(self._graph.dimension), np.zeros(len(self._graph.vertices))
        x[list(self.matching)] = 1
        y[list(self._matched_by)] = [float(self._y[v]) for v in self._matched_by]
        return x, y

    def _insert(self, e: int, u: int, v: int) -> None:
        u, v = sorted((u, v), key=self._matched_by.__contains__)  # a free end first
        self._w[e] = exact(self._cost[e])
        self._across[u][e], self._across[v][e] = v, u
        if self._y[u] + self._y[v] < self._w[e]:
            self._y[u] = self._w[e] - self._y[v]
            freed = self._unmatch(self._matched_by[u]) if u in self._matched_by else ()
            for root in (u, *freed):
                self._repair(root)

    def _delete(self, e: int, u: int, v: int) -> None:
        freed = self._unmatch(e) if e in self.matching else ()
        del self._w[e], self._across[u][e], self._across[v][e]
        for root in freed:
            self._repair(root)

    def _match(self, e: int) -> None:
        self._matched_by.update(dict.fromkeys(self._graph.ends(e), e))
        self.matching.add(e)
        self.weight += self._w[e]

    def _unmatch(self, e: int) -> tuple[int, int]:
        u, v = self._graph.ends(e)
        del self._matched_by[u], self._matched_by[v]
        self.matching.remove(e)
        self.weight -= self._w[e]
        return u, v

    def _repair(self, root: int) -> None:
        """Restore (c) at the root, by Dijkstra's search along alternating paths.

        Prices fall on the root's side of the search tree and rise on the other, until the tree
        reaches a free vertex, or some price falls to 0 and that vertex can be released from M.
        """
        y = self._y
        if root in self._matched_by or not y[root]:
            return
        falls: dict[int, Rational] = {}  # the distance from which a vertex's price falls
        rises: dict[int, Rational] = {}
        reached_by: dict[int, int] = {}
        events: list[tuple[Rational, int, int, int]] = []  # a distance, what, where, by which edge

        def explore(u: int, distance: Rational) -> None:
            falls[u] = distance
            heappush(events, (distance + y[u], _RELEASE, u, -1))
            for e, v in self._across[u].items():
                if v not in rises and (slack := y[u] + y[v] - self._w[e]) < y[u]:
                    what = _PASS if v in self._matched_by else _AUGMENT
                    heappush(events, (distance + slack, what, v, e))

        explore(root, _ZERO)
        while (event := heappop(events))[1] == _PASS:
            distance, _, v, e = event
            if v not in rises:
                rises[v], reached_by[v] = distance, e
                explore(self._across[v][self._matched_by[v]], distance)

        distance, what, v, e = event
        for u, since in falls.items():
            y[u] -= distance - since
        for u, since in rises.items():
            y[u] += distance - since
        if what == _AUGMENT:
            self._shift(v, reached_by | {v: e})
        elif v != root:
            self._shift(self._set_free(v), reached_by)

    def _set_free(self, u: int) -> int:
        """Take u's edge out of M, and return its other end."""
        e = self._matched_by[u]
        self._unmatch(e)
        return self._across[u][e]

    def _shift(self, v: int, reached_by: dict[int, int]) -> None:
        """Match the free vertex v, and so on back along the search tree to its root."""
        while (u := self._across[v][reached_by[v]]) in self._matched_by:
            previous = self._set_free(u)
            self._match(reached_by[v])
            v = previous
        self._match(reached_by[v])
