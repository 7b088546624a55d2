"""The lazy follower: a second solution Lᵗ, which follows the paper's Tᵗ only as far as it must.

This is our own addition. Lᵗ must be valid, and at least as good as the worse of Tᵗ and β · OPTᵗ.
Each of its changes agrees with Tᵗ: it adds only coordinates that are in Tᵗ, and drops only
coordinates that are not. Every such change brings L one step nearer to T, so at every update

    Rec(L) + |Lᵗ ⊕ Tᵗ| ≤ Rec(T),

where Rec is the total recourse. Taking Lᵗ = Tᵗ is always allowed, so some such Lᵗ exists.
"""

from collections.abc import Callable, Set
from itertools import product
from typing import NamedTuple

from verichase.applications.base.parts import P, Part, Settings
from verichase.applications.base.problem import Change

_MOST_EXCHANGES = 400  # that are tried at one update, each with a call of the validator


class Lead(NamedTuple):
    """What the follower is told about the paper's solution at update t."""

    change: Change
    paper: frozenset[int]  # Tᵗ, which is valid
    toggled: Set[int]  # Tᵗ ⊕ Tᵗ⁻¹
    bound: float  # the worst value that Lᵗ may have. Tᵗ meets it


class Follower(Part[P]):
    """A follower that works for any problem, since it uses only the validator and the value.

    Each built-in application overrides `step` with moves of its own, which are lazier and faster.
    """

    def __init__(
        self,
        problem: P,
        settings: Settings,
        validator: Callable[[P, Set[int]], str],
        maximises: bool,
    ) -> None:
        super().__init__(problem, settings)
        self._validator, self._maximises = validator, maximises

    def step(self, lazy: frozenset[int], lead: Lead) -> Set[int]:
        """Return Lᵗ, given Lᵗ⁻¹ as `lazy`.

        If Lᵗ⁻¹ is no longer acceptable, start from a set of changes that is enough. Then leave out
        those that are not needed, first one at a time and then in pairs.
        """
        if lazy == lead.paper or self._is_acceptable(lazy, lazy, lead):
            return lazy
        changes = lazy ^ lead.paper
        if self._is_acceptable(lazy, lazy ^ (changes & lead.toggled), lead):
            changes &= lead.toggled

        def without(*coordinates: int) -> frozenset[int]:
            fewer = changes.difference(coordinates)
            if changes.issuperset(coordinates) and self._is_acceptable(lazy, lazy ^ fewer, lead):
                return fewer
            return changes

        for i in sorted(changes):
            changes = without(i)
        added, dropped = sorted(changes - lazy), sorted(changes & lazy)
        if len(added) * len(dropped) <= _MOST_EXCHANGES:
            for i, j in product(added, dropped):
                changes = without(i, j)
        return lazy ^ changes

    def _is_acceptable(self, lazy: frozenset[int], candidate: frozenset[int], lead: Lead) -> bool:
        """Whether `candidate` may be Lᵗ."""
        try:
            if self._validator(self.problem, candidate):
                return False
            value = self.problem.value(candidate)
        except (LookupError, ValueError):  # such as an item that the problem has forgotten
            return False
        # Where recourse is not a count of coordinates, going by the candidate can cost more.
        distance = self.problem.recourse
        by_candidate = distance(lazy ^ candidate) + distance(candidate ^ lead.paper)
        good = value >= lead.bound if self._maximises else value <= lead.bound
        return good and by_candidate <= distance(lazy ^ lead.paper)
