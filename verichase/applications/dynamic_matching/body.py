"""The body (4.3). Kₜ has the x ≥ 0 with

    Σ {xₑ : e meets v} ≤ 1     for every vertex v,
    xₑ = 0                     for every edge e that is absent,
    Σ wₑ xₑ ≥ β · OPTᵗ,

where OPTᵗ is the weight of a heaviest matching. The paper has no weights: every wₑ is 1.
"""

from collections import defaultdict

import numpy as np

from verichase.applications.base.graph import DynamicGraph
from verichase.applications.base.parts import Body, KeyedRows, Settings, Solved, row
from verichase.applications.base.problem import Change
from verichase.applications.base.renumbering import Renumbering
from verichase.core.arithmetic import Reals
from verichase.core.rows import Kind


class MatchingBody(Body[DynamicGraph]):
    """It keeps a row for each vertex and one for the size, and replaces those that change."""

    def __init__(self, graph: DynamicGraph, settings: Settings) -> None:
        super().__init__(graph, settings)
        self._incident: defaultdict[int, set[int]] = defaultdict(set)  # ∂(v), among the live edges

    def rows(self, change: Change, solved: Solved) -> KeyedRows:
        """An edge that arrives or departs changes the rows of its two ends, and the last row."""
        graph = self.problem
        # No later row mentions a departed edge, so once it is 0 it stays 0.
        rows: KeyedRows = {"departed": row(Kind.ZERO, change.departed, lasts=1)}
        for e in change.arrived + change.departed:
            for v in graph.ends(e):
                self._incident[v] ^= {e}
                rows[v] = row(Kind.PACK, sorted(self._incident[v]))
                if not self._incident[v]:
                    del self._incident[v]
        edges, w = graph.edges(), graph.cost.values
        rows["size"] = row(Kind.COVER, edges, w[edges], rhs=self.target(solved))
        return rows

    def renumber(self, new: Renumbering) -> None:
        self._incident.update({v: new.set(edges) for v, edges in self._incident.items()})

    def point(self, y: Reals) -> Reals:
        """y / (1 + δ), which is a fractional matching of weight at least β · OPTᵗ / (1 + δ).

        By Theorem 1.1 the chased point y may put 1 + δ on a vertex, and Claim C.3 allows only 1.
        """
        x: Reals = self.settings.variant.rescaled(y, self.settings.delta)
        return x


def make_feasible(graph: DynamicGraph, x: Reals) -> Reals:
    """Keep a test case's x on the live edges, and lower it until no vertex has more than 1."""
    x, ends = graph.only_live(x), (graph.tail.values, graph.head.values)
    scaled: Reals = x / np.max([np.bincount(end, x)[end] for end in ends], axis=0, initial=1)
    return scaled
