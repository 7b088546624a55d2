"""What all dynamic problems have in common: items that come and go, and coordinates."""

import math
from collections.abc import Collection, Hashable, Iterable, Mapping, Set
from inspect import signature
from typing import Any, ClassVar, NamedTuple

import numpy as np

from verichase.core import validation
from verichase.core.errors import InputError, quoted
from verichase.core.sparse import Buffer

Id = Hashable
"""A user's name for an element, a set, a vertex, a job or a machine."""


class Change(NamedTuple):
    """What one update did. Items (elements, edges or jobs) are numbered as they arrive."""

    arrived: tuple[int, ...] = ()
    departed: tuple[int, ...] = ()
    repriced: tuple[tuple[int, float, float], ...] = ()  # a coordinate, its old and new cost


class Since(NamedTuple):
    """What has happened since a solution was found valid."""

    change: Change
    toggled: Set[int]


def differing(a: Set[int], b: Set[int]) -> frozenset[int]:
    """a ⊕ b, in a form that is small to keep."""
    # A copy of a ^ b would keep a table as large as a's. An iterator gets one of its own size.
    return _NONE if a == b else frozenset(iter(a ^ b))


_NONE: frozenset[int] = frozenset()


class Problem:
    """The instance as it stands. Extend it with a method for each kind of update.

    Such a method returns a Change, or raises InputError and leaves the instance as it was.
    A solution is a set of coordinates: of sets, of edges, or of pairs of a job and a machine.
    """

    counted: ClassVar[str] = ""  # what n bounds, if the rounding needs such a bound

    def __init__(self, n: int | None = None) -> None:
        self.n = None if n is None else validation.whole(n, "n")
        self.peak = 0  # the least n that would have done so far
        self.live: set[int] = set()
        self.cost = Buffer(float)  # of each coordinate

    @property
    def dimension(self) -> int:
        return self.cost.size

    def add_coordinates(self, costs: Iterable[float]) -> range:
        """Add coordinates with these costs, and return their indices."""
        first = self.dimension
        self.cost.extend([price(cost, "a cost") for cost in costs])
        return range(first, self.dimension)

    def bounds(self) -> dict[str, int]:
        """What a rounding must be told in advance, at the least values that fit so far."""
        return {"n": self.peak} if self.counted else {}

    def _make_room(self, count: int) -> None:
        if self.n is not None and count > self.n:
            raise InputError(f"this makes {count:,} {self.counted} at once, but n is {self.n:,}")
        self.peak = max(self.peak, count)

    def value(self, solution: Set[int]) -> float:
        return math.fsum(self.cost.values[np.fromiter(solution, np.intp, len(solution))].tolist())

    def recourse(self, toggled: Collection[int]) -> int:
        """The recourse between two solutions that differ in these coordinates."""
        return len(toggled)

    def spelled(self, solution: Set[int]) -> Any:
        """The solution in the user's ids."""
        return sorted(solution)

    # A window deletes items by itself, so it must know which deletion undoes which insertion.

    def deletion(self, *inserted: Any) -> tuple[Any, ...]:
        """The arguments of the `delete` that undoes this `insert`."""
        return inserted[: len(signature(getattr(self, "delete")).parameters)]  # noqa: B009

    def item(self, *deleted: Any) -> Id:
        """The item that this `delete` names."""
        return tuple(identifier(id, "an item") for id in deleted)

    def undoes(self, deleted: tuple[Any, ...], deletion: tuple[Any, ...]) -> bool:
        """Whether a `delete` that names the right item means the occurrence with this deletion."""
        return True


def identifier(value: Any, what: str) -> Id:
    try:
        hash(value)
    except TypeError:
        raise InputError(f"{quoted(value)} cannot name {what}; use a string or a number") from None
    return _plain(value)


def _plain(id: Id) -> Id:
    """The equal id that has no NumPy scalar in it."""
    if type(id) is tuple:
        return tuple(map(_plain, id))
    return id.item() if isinstance(id, np.integer | np.floating | np.bool_ | np.character) else id


def identifiers(values: Iterable[Id], what: str) -> list[Id]:
    """The distinct ids in a list."""
    listed = validation.sequence(values, f"the list that names {what}")
    return list(dict.fromkeys(identifier(value, what) for value in listed))


def price(value: Any, name: str) -> float:
    return float(validation.number(value, name, zero=True))


def prices(values: Any, name: str) -> dict[Id, float]:
    """A dict of costs or loads. `name` is followed by the key in a message."""
    if not isinstance(values, Mapping):
        raise InputError(f"expected a dict with {name} each key, not {quoted(values)}")
    return {_plain(key): price(value, f"{name} {quoted(key)}") for key, value in values.items()}
