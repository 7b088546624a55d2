"""The lazy spanning forest Lᵗ, which follows the paper's forest Tᵗ."""

from collections.abc import Iterator, Set

import numpy as np

from verichase.applications.base.follower import Follower, Lead
from verichase.applications.base.graph import DynamicGraph
from verichase.applications.dynamic_spanning_tree.optimum import greedy_forest


class ForestFollower(Follower[DynamicGraph]):
    def step(self, lazy: frozenset[int], lead: Lead) -> Set[int]:
        """Reconnect the lazy forest by the cheapest edges of Tᵗ, and then bring its cost down.

        While it costs more than its bound, it exchanges one of its edges for one of Tᵗ, and picks
        the exchange that saves most. Both forests are bases of one matroid, so if Tᵗ is cheaper
        then some exchange saves.
        """
        graph, cost = self.problem, self.problem.cost.values
        lazy = lazy.difference(lead.change.departed)
        if len(lazy) < len(lead.paper):
            offered = sorted(lead.paper - lazy, key=lambda e: (cost[e], e))
            lazy = frozenset(greedy_forest(graph, np.array([*lazy, *offered])).tolist())
        while graph.value(lazy) > lead.bound:
            exchanges = self._exchanges(lazy, lead.paper)
            _, new, old = min((cost[new] - cost[old], new, old) for new, old in exchanges)
            lazy ^= {new, old}
        return lazy

    def _exchanges(self, lazy: frozenset[int], paper: frozenset[int]) -> Iterator[tuple[int, int]]:
        """Each edge of T − L, with each edge of L − T on the cycle that it closes in L."""
        neighbours: dict[int, list[tuple[int, int]]] = {}
        for e in lazy:
            u, v = self.problem.ends(e)
            neighbours.setdefault(u, []).append((v, e))
            neighbours.setdefault(v, []).append((u, e))
        # For each vertex, the edges of L − T on its way to the root of its tree.
        above: dict[int, frozenset[int]] = {}
        for root in neighbours:
            reached = [] if root in above else [root]
            above.setdefault(root, frozenset())
            for u in reached:
                for v, e in neighbours[u]:
                    if v not in above:
                        above[v] = above[u] if e in paper else above[u] | {e}
                        reached.append(v)
        for new in paper - lazy:
            u, v = self.problem.ends(new)
            yield from ((new, old) for old in above[u] ^ above[v])
