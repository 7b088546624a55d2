"""The lazy cover Lᵗ. It is always part of the paper's cover Tᵗ, and so never costs more."""

from collections.abc import Set

from verichase.applications.base.follower import Follower, Lead
from verichase.applications.dynamic_set_cover.problem import Universe


class CoverFollower(Follower[Universe]):
    def step(self, lazy: frozenset[int], lead: Lead) -> Set[int]:
        """Drop the sets that Tᵗ dropped. Then cover what is uncovered greedily, with sets of Tᵗ."""
        sets_of, members = self.problem.sets_of, self.problem.members
        cost, dropped = self.problem.cost.values, lazy.intersection(lead.toggled)
        chosen = lazy - dropped if dropped else lazy
        at_risk = set(lead.change.arrived).union(*(members[i] for i in dropped))
        uncovered = {u for u in at_risk if chosen.isdisjoint(sets_of[u])}
        while uncovered:
            offered = {i for u in uncovered for i in sets_of[u] if i in lead.paper}
            _, best = min((cost[i] / len(members[i] & uncovered), i) for i in offered)
            chosen |= {best}
            uncovered -= members[best]
        return chosen
