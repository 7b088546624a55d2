"""The input of Section 4.2, with weights or without."""

from collections.abc import Iterable, Mapping

from verichase.applications.base.graph import DynamicGraph, vertex
from verichase.applications.base.problem import Change, Id, identifiers, price, prices
from verichase.core.errors import unknown
from verichase.judge import MatchingJudge

NAME, WEIGHTED = "matching", "weighted-matching"

SIDES = ("left", "right")


class BipartiteGraph(DynamicGraph):
    """Tails are on the left and heads on the right. A vertex is a side together with an id."""

    judge = MatchingJudge

    def insert(self, left: Id, right: Id) -> Change:
        return self._add([(_on("left", left), _on("right", right), 1)])

    def delete(self, left: Id, right: Id) -> Change:
        return self._remove(_on("left", left), _on("right", right), None)

    def insert_vertex(self, side: str, u: Id, neighbours: Iterable[Id] = ()) -> Change:
        weights = dict.fromkeys(identifiers(neighbours, "a vertex"), 1)
        return self._add_with_weights(side, u, weights)

    def _add_with_weights(self, side: str, u: Id, weights: Mapping[Id, float]) -> Change:
        new = _on(side, u)
        if side == "left":
            return self._add_vertex(new, [(new, _on("right", v), w) for v, w in weights.items()])
        return self._add_vertex(new, [(_on("left", v), new, w) for v, w in weights.items()])

    def delete_vertex(self, side: str, u: Id) -> Change:
        return self._remove_vertex(_on(side, u))

    def id_of(self, vertex: Id) -> Id:
        assert isinstance(vertex, tuple)
        id: Id = vertex[1]
        return id


class WeightedBipartiteGraph(BipartiteGraph):
    """The weight of an edge is the cost of its coordinate."""

    judge = MatchingJudge

    def insert(self, left: Id, right: Id, weight: float = 1) -> Change:
        return self._add([(_on("left", left), _on("right", right), price(weight, "the weight"))])

    def delete(self, left: Id, right: Id, weight: float | None = None) -> Change:
        weight = None if weight is None else price(weight, "the weight")
        return self._remove(_on("left", left), _on("right", right), weight)

    def change_weight(self, left: Id, right: Id, weight: float) -> Change:
        return self._reprice(_on("left", left), _on("right", right), price(weight, "the weight"))

    change_cost = change_weight  # as a spanning tree's updates call it

    def insert_vertex(self, side: str, u: Id, neighbours: Iterable[Id] = ()) -> Change:
        """`neighbours` is a dict of weights, or a list of those that weigh 1."""
        if not isinstance(neighbours, Mapping):
            neighbours = dict.fromkeys(identifiers(neighbours, "a vertex"), 1)
        return self._add_with_weights(side, u, prices(neighbours, "the weight of the edge to"))

    def deletion(self, *inserted: object) -> tuple[object, ...]:
        return (*inserted, 1)[:3]

    def item(self, *deleted: object) -> Id:
        return super().item(*deleted[:2])

    def undoes(self, deleted: tuple[object, ...], deletion: tuple[object, ...]) -> bool:
        return deleted[2:] in ((), (None,), deletion[2:])


def _on(side: str, id: Id) -> Id:
    """The vertex with this id on this side."""
    if side not in SIDES:
        raise unknown("side", side, SIDES)
    return side, vertex(id)
