"""The input of Section 4.1, and what makes a valid solution."""

from collections.abc import Iterable, Mapping, Set

from verichase.applications.base.problem import (
    Change,
    Id,
    Problem,
    Since,
    identifier,
    identifiers,
    price,
    prices,
)
from verichase.core import validation
from verichase.core.errors import InputError, quoted

NAME = "set-cover"


class Universe(Problem):
    """The elements Uᵗ that are present, and the sets S₁, …, Sₘ with their costs.

    Elements are the items, and sets are the coordinates. A set becomes a coordinate when its first
    element arrives, and stays one.
    """

    counted = "elements"

    def __init__(
        self, n: int | None = None, f: int | None = None, costs: Mapping[Id, float] | None = None
    ) -> None:
        super().__init__(n)
        self.f = None if f is None else validation.whole(f, "f", least=1)
        self.frequency = 1  # the least f that would have done so far
        self.elements: dict[Id, int] = {}  # the number of each live element
        self.sets_of: list[tuple[int, ...]] = []  # for each element, the sets that contain it
        self.members: list[set[int]] = []  # each set's live elements
        self.sets: list[Id] = []  # each set's id
        self._number: dict[Id, int] = {}
        self._initial_costs = prices({} if costs is None else costs, "the cost of set")

    def bounds(self) -> dict[str, int]:
        return {"n": self.peak, "f": self.frequency}

    def insert(self, element: Id, sets: Iterable[Id]) -> Change:
        element, ids = identifier(element, "an element"), identifiers(sets, "a set")
        name = quoted(element)
        if element in self.elements:
            raise InputError(f"cannot insert element {name}: it is already present")
        if not ids:
            raise InputError(f"element {name} is in no set")
        if self.f is not None and len(ids) > self.f:
            raise InputError(f"element {name} is in {len(ids)} sets, but f is {self.f}")
        self._make_room(len(self.live) + 1)
        self.frequency = max(self.frequency, len(ids))

        u = self.elements[element] = len(self.sets_of)
        self.live.add(u)
        for id in ids:
            if self._number.setdefault(id, self.dimension) == self.dimension:
                self.sets.append(id)
                self.members.append(set())
                self.cost.append(self._initial_costs.get(id, 1))
            self.members[self._number[id]].add(u)
        self.sets_of.append(tuple(sorted(self._number[id] for id in ids)))
        return Change(arrived=(u,))

    def delete(self, element: Id) -> Change:
        if identifier(element, "an element") not in self.elements:
            raise InputError(f"cannot delete element {quoted(element)}: it is absent")
        u = self.elements.pop(element)
        self.live.remove(u)
        for i in self.sets_of[u]:
            self.members[i].remove(u)
        return Change(departed=(u,))

    def change_cost(self, set: Id, cost: float) -> Change:
        new = price(cost, f"the cost of set {quoted(identifier(set, 'a set'))}")
        if set not in self._number:
            self._initial_costs[set] = new
            return Change()
        i = self._number[set]
        old, self.cost.values[i] = float(self.cost.values[i]), new
        return Change(repriced=((i, old, new),))

    def spelled(self, solution: Set[int]) -> list[Id]:
        return [self.sets[i] for i in sorted(solution)]


def cover_fault(universe: Universe, solution: Set[int], *, since: Since | None = None) -> str:
    """What is wrong with the solution, if anything. It shares no code with the rounding."""
    at_risk: Set[int] = universe.live
    if since:  # any other element is still in the set that covered it
        dropped = (universe.members[i] for i in since.toggled if i not in solution)
        at_risk = set(since.change.arrived).union(*dropped)
    if missed := [u for u in at_risk if solution.isdisjoint(universe.sets_of[u])]:
        names = {u: element for element, u in universe.elements.items()}
        return f"element {quoted(names[min(missed)])} is not covered"
    return ""
