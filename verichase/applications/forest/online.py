"""The spanning tree as an online object."""

from collections.abc import Mapping
from typing import Unpack

from verichase.applications.forest.body import ForestBody
from verichase.applications.forest.rounding import ForestRounding
from verichase.applications.graph import WeightedGraph
from verichase.applications.online import Online
from verichase.applications.problem import Id, price
from verichase.applications.settings import Options, settle
from verichase.applications.validators import forest_fault


class SpanningTree(Online[WeightedGraph]):
    """A cheap spanning tree of each component, under updates of the edges (Corollary 4.8).

    Parameters
    ----------
    n
        At most n vertices have an edge at once.
    gamma
        Replaces γ = 100 in (D.1). A small one makes the fallback happen.

    Examples
    --------
    >>> tree = SpanningTree(n=2)
    >>> tree.insert("a", "b", 3)
    >>> tree.solution, tree.value
    ([('a', 'b')], 3.0)
    """

    def __init__(self, n: int, *, gamma: float | None = None, **options: Unpack[Options]) -> None:
        graph = WeightedGraph(n)
        settings = settle(graph, "stabilizer", ("stabilizer",), options)
        scheme = ForestRounding(graph, settings, gamma)
        super().__init__(graph, settings, ForestBody(graph, settings), scheme, forest_fault)

    def insert(self, u: Id, v: Id, cost: float = 1) -> None:
        """Add an edge. If it is inserted twice, it stays until it is deleted twice."""
        self._update(self._problem.insert, u, v, cost)

    def delete(self, u: Id, v: Id, cost: float | None = None) -> None:
        """Remove the oldest edge between u and v, or the oldest with this cost."""
        self._update(self._problem.delete, u, v, cost)

    def change_cost(self, u: Id, v: Id, cost: float) -> None:
        """Two updates: a deletion, and then an insertion."""
        price(cost, "the cost")
        self.delete(u, v)
        self.insert(u, v, cost)

    def insert_vertex(self, vertex: Id, costs: Mapping[Id, float] | None = None) -> None:
        """Add a vertex together with its edges, given as costs by neighbour, as one update."""
        self._update(self._problem.insert_vertex, vertex, costs)

    def delete_vertex(self, vertex: Id) -> None:
        """Remove a vertex together with its edges, as one update."""
        self._update(self._problem.delete_vertex, vertex)
