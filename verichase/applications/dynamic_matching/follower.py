"""The lazy matching Lᵗ, which follows the paper's matching Tᵗ, with weights or without."""

from collections import defaultdict
from collections.abc import Iterator, Set

from verichase.applications.base.follower import Follower, Lead
from verichase.applications.base.graph import DynamicGraph


class MatchingFollower(Follower[DynamicGraph]):
    def step(self, lazy: frozenset[int], lead: Lead) -> Set[int]:
        """While the lazy matching weighs less than its bound, adopt an alternating path from Tᵗ.

        It picks the path that gains the most weight for each edge changed. Among equals it takes
        the one with the newest edges, which a window keeps longest.
        """
        weight = self.problem.cost.values

        def gain_per_edge(alternating: frozenset[int]) -> tuple[float, int]:
            gain = sum(-weight[e] if e in lazy else weight[e] for e in sorted(alternating))
            return gain / len(alternating), min(alternating - lazy, default=-1)

        lazy = lazy.difference(lead.change.departed)
        while self.problem.value(lazy) < lead.bound:
            lazy ^= max(self._alternating_paths(lazy, lead.paper), key=gain_per_edge)
        return lazy

    def _alternating_paths(
        self, lazy: frozenset[int], paper: frozenset[int]
    ) -> Iterator[frozenset[int]]:
        """Parts of L ⊕ T that turn L into another matching.

        They are each edge of T with the edges of L that it touches, and each whole path or cycle.
        """
        ends = {e: self.problem.ends(e) for e in sorted(lazy ^ paper)}
        incident = defaultdict[int, list[int]](list)
        for e, (u, v) in ends.items():
            incident[u].append(e)
            incident[v].append(e)
        touching = {e: frozenset(incident[u] + incident[v]) for e, (u, v) in ends.items()}
        yield from (touching[e] for e in ends if e in paper)
        seen = set[int]()
        for first in ends:
            if first not in seen:
                seen.add(first)
                path = [first]
                for e in path:
                    path += touching[e] - seen
                    seen |= touching[e]
                yield frozenset(path)
