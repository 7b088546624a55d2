"""The body (4.15). Kₜ has the x ≥ 0 with

    Σ {xₑ : e crosses S} ≥ 1   for every cut S of a component of the graph,
    xₑ = 0                     for every edge e that is absent,
    Σ cₑ xₑ ≤ β · OPTᵗ,

where OPTᵗ is the cost of a minimum spanning forest. By Theorem 1.1, the chased point crosses every
cut and costs at most (1 + δ) β · OPTᵗ.
"""

from verichase.applications.base.graph import DynamicGraph
from verichase.applications.base.parts import Body, KeyedRows, Settings, Solved, budget_row, row
from verichase.applications.base.problem import Change
from verichase.applications.base.renumbering import Renumbering
from verichase.applications.dynamic_spanning_tree.cuts import CutFinder
from verichase.applications.dynamic_spanning_tree.optimum import minimum_forest
from verichase.applications.dynamic_spanning_tree.witness import least_cut
from verichase.core.arithmetic import Reals
from verichase.core.rows import Kind, Row
from verichase.paper.choices import PAPER


class ForestBody(Body[DynamicGraph]):
    """There are exponentially many cuts, so an oracle states a row only when x violates it."""

    def __init__(self, graph: DynamicGraph, settings: Settings) -> None:
        super().__init__(graph, settings)
        self._margin = PAPER.margin(settings.delta)  # the violation that Appendix A tolerates
        self._cuts = CutFinder(graph)
        self._budget = 0.0  # β · OPTᵗ

    def rows(self, change: Change, solved: Solved) -> KeyedRows:
        """Set the departed edges to 0. No later row mentions them, so they stay there."""
        self._budget = self.target(solved)
        self._cuts.update(change, forest_size=len(solved.scratch))
        return {"departed": row(Kind.ZERO, change.departed, lasts=1)}

    def renumber(self, new: Renumbering) -> None:
        self._cuts.renumber(new)

    def oracle(self, x: Reals) -> list[Row]:
        """The row of the cost if x violates it, and otherwise some cuts that x violates."""
        edges = self._cuts.edges
        c = self.problem.cost.values[edges]
        if (c * x[edges]).sum() > self._budget * (1 + self._margin):
            return [budget_row(edges, c, self._budget, lasts=1)]
        # The chaser decides again what is violated, and rounding errors must not make it disagree.
        level = (1 - self._margin) * (1 - 1e-12)
        return [row(Kind.COVER, cut, lasts=1) for cut in self._cuts.below(x, level)]


def make_feasible(graph: DynamicGraph, x: Reals) -> Reals:
    """Keep a test case's x on the live edges, and raise it until it crosses every cut."""
    x, edges = graph.only_live(x), graph.edges()
    if (cut := least_cut(graph, edges, x)) > 0:
        return x / cut
    x[minimum_forest(graph, edges)] += 1
    return x
