"""The input of Section 4.4."""

from collections.abc import Mapping

from verichase.applications.base.graph import DynamicGraph, vertex
from verichase.applications.base.problem import Change, Id, price, prices
from verichase.judge import ForestJudge

NAME = "spanning-tree"


class WeightedGraph(DynamicGraph):
    """An undirected graph with costs. With `unit_costs` each is 1, whatever an update says."""

    judge = ForestJudge

    def __init__(self, n: int | None = None, unit_costs: bool = False) -> None:
        super().__init__(n)
        self._unit_costs = unit_costs

    def _price(self, cost: float) -> float:
        return 1 if self._unit_costs else price(cost, "the cost")

    def insert(self, u: Id, v: Id, cost: float = 1) -> Change:
        return self._add([(vertex(u), vertex(v), self._price(cost))])

    def delete(self, u: Id, v: Id, cost: float | None = None) -> Change:
        return self._remove(vertex(u), vertex(v), None if cost is None else self._price(cost))

    def change_cost(self, u: Id, v: Id, cost: float) -> Change:
        return self._reprice(vertex(u), vertex(v), self._price(cost))

    def insert_vertex(self, u: Id, costs: Mapping[Id, float] | None = None) -> Change:
        costs = {} if costs is None else costs
        checked = prices(
            dict.fromkeys(costs, 1) if self._unit_costs else costs, "the cost of the edge to"
        )
        u = vertex(u)
        return self._add_vertex(u, [(u, v, cost) for v, cost in checked.items()])

    def delete_vertex(self, u: Id) -> Change:
        return self._remove_vertex(vertex(u))

    def deletion(self, *inserted: object) -> tuple[object, ...]:
        return (*inserted, 1)[:3]

    def item(self, *deleted: object) -> Id:
        return frozenset(map(vertex, deleted[:2]))

    def undoes(self, deleted: tuple[object, ...], deletion: tuple[object, ...]) -> bool:
        return self._unit_costs or deleted[2:] in ((), (None,), deletion[2:])
