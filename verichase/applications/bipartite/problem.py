"""The input of Section 4.2, and what makes a solution."""

from collections import Counter
from collections.abc import Iterable, Mapping, Set

import numpy as np

from verichase.applications.base.graph import Graph, vertex
from verichase.applications.base.problem import Change, Id, identifiers
from verichase.core.errors import quoted, unknown

SIDES = ("left", "right")


class BipartiteGraph(Graph):
    """Tails are on the left and heads on the right."""

    def insert(self, left: Id, right: Id) -> Change:
        return self._add([(on("left", left), on("right", right), 1)])

    def delete(self, left: Id, right: Id) -> Change:
        return self._remove(on("left", left), on("right", right), None)

    def insert_vertex(self, side: str, u: Id, neighbours: Iterable[Id] = ()) -> Change:
        return self._arrive(side, u, dict.fromkeys(identifiers(neighbours, "a vertex"), 1))

    def _arrive(self, side: str, u: Id, weights: Mapping[Id, float]) -> Change:
        new = on(side, u)
        if side == "left":
            return self._add_vertex(new, [(new, on("right", v), w) for v, w in weights.items()])
        return self._add_vertex(new, [(on("left", v), new, w) for v, w in weights.items()])

    def delete_vertex(self, side: str, u: Id) -> Change:
        return self._remove_vertex(on(side, u))

    def id_of(self, vertex: Id) -> Id:
        assert isinstance(vertex, tuple)
        id: Id = vertex[1]
        return id


def on(side: str, id: Id) -> Id:
    """The vertex with this id on this side."""
    if side not in SIDES:
        raise unknown("side", side, SIDES)
    return side, vertex(id)


def matching_fault(graph: Graph, solution: Set[int]) -> str:
    """What is wrong with the solution, if anything. It shares no code with the rounding."""
    if absent := solution - graph.live:
        return f"{graph.named(min(absent))} is not in the graph"
    edges = np.fromiter(solution, np.intp)
    ends = graph.tail.values[edges].tolist() + graph.head.values[edges].tolist()
    if len(set(ends)) < len(ends):
        ((v, count),) = Counter(ends).most_common(1)
        return f"vertex {quoted(graph.vertices[v])} is matched {count} times"
    return ""
