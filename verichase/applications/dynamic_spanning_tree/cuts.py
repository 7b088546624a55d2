"""Finding the cuts that x does not cross enough, for the oracle of the body (4.15)."""

from collections.abc import Iterator

import numpy as np

from verichase.applications.base.graph import DynamicGraph
from verichase.applications.base.problem import Change
from verichase.applications.base.renumbering import Renumbering
from verichase.applications.dynamic_spanning_tree.optimum import as_network
from verichase.core.arithmetic import Booleans, Integers, Reals

_REMEMBERED = 400  # cuts


class CutFinder:
    """Finds violated cuts, with two shortcuts that avoid most computations of a minimum cut.

    The same cuts are violated again and again, so it first tries those that it has met. It also
    remembers the last point that violated none, since no larger point can violate one either.
    """

    def __init__(self, graph: DynamicGraph) -> None:
        self._graph = graph
        self.edges, self.forest_size = graph.edges(), 0
        self._sides: list[frozenset[int]] = []  # one side of each cut that is remembered
        self._crosses = np.zeros((0, 0), dtype=bool)  # a row for each edge, a column for each cut
        self._feasible: Reals = np.zeros(0)

    def update(self, change: Change, forest_size: int) -> None:
        """The graph has changed, and its spanning forests now have this many edges."""
        if change.departed or forest_size > self.forest_size:
            self._feasible = np.zeros(0)  # a cut has lost an edge, or two components have merged
        stay = np.delete(self._crosses, self.edges.searchsorted(change.departed), axis=0)
        ends = map(self._graph.ends, change.arrived)
        new = [[(u in side) != (v in side) for side in self._sides] for u, v in ends]
        self._crosses = np.vstack((stay, *np.array(new, dtype=bool)))
        self.edges, self.forest_size = self._graph.edges(), forest_size

    def renumber(self, new: Renumbering) -> None:
        self.edges = self._graph.edges()
        self._feasible = self._feasible[new.kept[new.kept < len(self._feasible)]]

    def below(self, x: Reals, level: float) -> list[Integers]:
        """Some cuts over which x sums to less than `level`, if there are any, as their edges."""
        if len(self._feasible) and (x[: len(self._feasible)] >= self._feasible).all():
            return []
        cuts = self._among(self._crosses, x, level)
        if not cuts and (sides := list(minimum_cuts(self._graph, self.edges, x, level))):
            found = np.column_stack([crosses for _, crosses in sides])
            self._sides = [*self._sides, *(side for side, _ in sides)][-_REMEMBERED:]
            self._crosses = np.hstack((self._crosses, found))[:, -_REMEMBERED:]
            cuts = self._among(found, x, np.inf)
        if not cuts:
            self._feasible = x
        return cuts

    def _among(self, crosses: Booleans, x: Reals, level: float) -> list[Integers]:
        """Those of these cuts that have an edge, and over which x sums to less than `level`."""
        violated = (np.einsum("e,ec->c", x[self.edges], crosses) < level) & crosses.any(0)
        return [self.edges[crosses[:, k]] for k in np.flatnonzero(violated)]


def minimum_cuts(
    graph: DynamicGraph, edges: Integers, x: Reals, level: float
) -> Iterator[tuple[frozenset[int], Booleans]]:
    """For each component with a cut below `level`, a minimum cut: one side, and its edges."""
    import rustworkx

    tail, head, vertices = graph.renumbered(edges)
    size, weight = len(vertices), x[edges]
    component = _components(tail, head, size)
    # No such cut separates the ends of an edge that reaches the level by itself.
    merged = _components(tail[weight >= level], head[weight >= level], size)
    open_ = merged[tail] != merged[head]
    for label in np.unique(component[tail[open_]]):
        nodes = np.unique(merged[component == label])
        inside = open_ & (component[tail] == label) & (weight > 0)
        u, v = (np.searchsorted(nodes, merged[ends[inside]]) for ends in (tail, head))
        cut = rustworkx.stoer_wagner_min_cut(as_network(u, v, weight[inside], len(nodes)), float)
        if cut is not None and cut[0] < level:
            side = np.isin(merged, nodes[list(cut[1])])
            yield frozenset(vertices[side].tolist()), side[tail] != side[head]


def _components(tail: Integers, head: Integers, size: int) -> Integers:
    """For each of `size` vertices, the least vertex that these edges connect it to."""
    import rustworkx

    label = np.arange(size)
    for members in rustworkx.connected_components(as_network(tail, head, tail, size)):
        if len(members) > 1:
            label[list(members)] = min(members)
    return label
