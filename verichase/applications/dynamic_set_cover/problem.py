"""The input of Section 4.1."""

from collections.abc import Iterable, Iterator, Mapping, Set

from verichase.applications.base.judging import JudgedProblem
from verichase.applications.base.problem import (
    Change,
    Id,
    identifier,
    identifiers,
    price,
    prices,
)
from verichase.applications.base.renumbering import Renumbering
from verichase.core import validation
from verichase.core.errors import InputError, quoted
from verichase.judge import Arguments, CoverJudge, Item

NAME = "set-cover"


class Universe(JudgedProblem):
    """The elements Uᵗ that are present, and the sets S₁, …, Sₘ with their costs.

    Elements are the items, and sets are the coordinates. A set becomes a coordinate when its first
    element arrives, and stays one.
    """

    counted, judge = "elements", CoverJudge

    def __init__(
        self, n: int | None = None, f: int | None = None, costs: Mapping[Id, float] | None = None
    ) -> None:
        super().__init__(n)
        self.f = None if f is None else validation.whole(f, "f", least=1)
        self.frequency = 1  # the least f that would have done so far
        self.elements: dict[Id, int] = {}  # the number of each live element
        self.sets_of: dict[int, tuple[int, ...]] = {}  # for each element, the sets that contain it
        self._arrivals = 0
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

        u = self.elements[element] = self._arrivals
        self._arrivals += 1
        self.live.add(u)
        for id in ids:
            if self._number.setdefault(id, self.dimension) == self.dimension:
                self.sets.append(id)
                self.members.append(set())
                self.cost.append(self._initial_costs.get(id, 1))
            self.members[self._number[id]].add(u)
        self.sets_of[u] = tuple(sorted(self._number[id] for id in ids))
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

    def renumber(self, new: Renumbering) -> None:
        """Only elements are forgotten. Every set is kept, since x never returns to 0 on it."""
        self.sets_of = {u: self.sets_of[u] for u in sorted(self.live)}

    def account(self, change: Change) -> dict[Item, float | None]:
        offered = [i for u in change.arrived for i in self.sets_of[u]]
        offered += [i for i, _, _ in change.repriced if self.members[i]]
        withdrawn = (self.sets[i] for u in change.departed for i in self.sets_of[u])
        return dict.fromkeys(withdrawn) | {
            self.sets[i]: float(self.cost.values[i]) for i in offered
        }

    def insertions(self) -> Iterator[tuple[str, Arguments]]:
        yield from (("change_cost", each) for each in zip(self.sets, self.cost.values, strict=True))
        for element, u in self.elements.items():
            yield "insert", (element, [self.sets[i] for i in self.sets_of[u]])
