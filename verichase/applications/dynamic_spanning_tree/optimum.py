"""OPTᵗ for the spanning tree: the cost of a minimum spanning forest, by rustworkx."""

from typing import TYPE_CHECKING

import numpy as np

from verichase.applications.base.graph import DynamicGraph
from verichase.applications.base.parts import Solved, Solver, exact_sum
from verichase.applications.base.problem import Change
from verichase.core.arithmetic import Integers, Reals

if TYPE_CHECKING:
    import rustworkx


class ForestSolver(Solver[DynamicGraph]):
    def solve(self, change: Change) -> Solved:
        forest = minimum_forest(self.problem, self.problem.edges())
        return Solved(exact_sum(self.problem.cost.values[forest]), frozenset(forest.tolist()))


def minimum_forest(graph: DynamicGraph, edges: Integers) -> Integers:
    """The minimum spanning forest of these edges, given in order. The older edge wins a tie."""
    return greedy_forest(graph, edges[np.argsort(graph.cost.values[edges], kind="stable")])


def greedy_forest(graph: DynamicGraph, edges: Integers) -> Integers:
    """Take the edges in the order given, and keep each one that closes no cycle."""
    import rustworkx

    tail, head, vertices = graph.renumbered(edges)
    network = as_network(tail, head, np.arange(len(edges)), len(vertices))
    ranks = [int(rank) for _, _, rank in rustworkx.minimum_spanning_edges(network, float)]
    return np.sort(edges[ranks])


def as_network(
    tail: Integers, head: Integers, weight: Reals | Integers, size: int
) -> "rustworkx.PyGraph[int, float]":
    """A rustworkx graph with these weighted edges, on the vertices 0 to size − 1."""
    import rustworkx

    network: rustworkx.PyGraph[int, float] = rustworkx.PyGraph()
    network.add_nodes_from(range(size))
    network.add_edges_from(zip(tail.tolist(), head.tolist(), weight.tolist(), strict=True))
    return network
