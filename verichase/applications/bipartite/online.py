"""Bipartite matching as an online object."""

from collections.abc import Iterable
from typing import Unpack

from verichase.applications.bipartite.body import MatchingBody
from verichase.applications.bipartite.rounding import MatchingRounding
from verichase.applications.graph import BipartiteGraph
from verichase.applications.online import Online
from verichase.applications.problem import Id
from verichase.applications.settings import Options, settle
from verichase.applications.validators import matching_fault


class Matching(Online[BipartiteGraph]):
    """A bipartite matching under insertions and deletions of edges (Corollary 4.4).

    The two sides are separate, even where they use the same ids.

    Parameters
    ----------
    n
        At most n vertices, on both sides together, have an edge at once.
    kappa
        Replaces the κ of (C.1). A small one makes the fallback happen.

    Examples
    --------
    >>> matching = Matching(n=2)
    >>> matching.insert("ann", "desk")
    >>> matching.solution
    [('ann', 'desk')]
    """

    def __init__(self, n: int, *, kappa: int | None = None, **options: Unpack[Options]) -> None:
        graph = BipartiteGraph(n)
        settings = settle(graph, "stabilizer", ("stabilizer",), options)
        scheme = MatchingRounding(graph, settings, kappa)
        super().__init__(graph, settings, MatchingBody(graph, settings), scheme, matching_fault)

    def insert(self, left: Id, right: Id) -> None:
        """Add an edge. If it is inserted twice, it stays until it is deleted twice."""
        self._update(self._problem.insert, left, right)

    def delete(self, left: Id, right: Id) -> None:
        self._update(self._problem.delete, left, right)

    def insert_vertex(self, side: str, vertex: Id, neighbours: Iterable[Id] = ()) -> None:
        """Add a vertex on the "left" or the "right" together with its edges, as one update."""
        self._update(self._problem.insert_vertex, side, vertex, neighbours)

    def delete_vertex(self, side: str, vertex: Id) -> None:
        """Remove a vertex together with its edges, as one update."""
        self._update(self._problem.delete_vertex, side, vertex)
