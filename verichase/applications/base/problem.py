"""What all dynamic problems have in common: items that come and go, and coordinates.

An item is what an update inserts or deletes: an element, an edge or a job. A coordinate is a
variable of the fractional solution x: a set, an edge, or a job on one machine. Users name both by
their own ids. Inside, both are numbered from 0 in the order of their arrival.
"""

import math
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Set
from inspect import signature
from typing import Any, ClassVar, NamedTuple

import numpy as np

from verichase.core import validation
from verichase.core.arithmetic import Reals
from verichase.core.errors import InputError, quoted
from verichase.core.sparse import Buffer

Id = Hashable
"""A user's name for an element, a set, a vertex, a job or a machine."""


class Change(NamedTuple):
    """What one update did: which items arrived or departed, and which costs changed."""

    arrived: tuple[int, ...] = ()
    departed: tuple[int, ...] = ()
    repriced: tuple[tuple[int, float, float], ...] = ()  # a coordinate, its old and new cost


class Problem:
    """The instance after the updates so far. Extend it with a method for each kind of update.

    Such a method returns a Change, or raises InputError and leaves the instance as it was. A
    solution is a set of coordinates. `live` holds the numbers of the items that are present.
    """

    counted: ClassVar[str] = ""  # what n counts, such as "jobs", if the rounding needs an n

    def __init__(self, n: int | None = None) -> None:
        self.n = None if n is None else validation.whole(n, "n")
        self.peak = 0  # the least n that would have done so far
        self.live: set[int] = set()
        self.cost = Buffer(float)  # of each coordinate
        self._movement_weights: dict[int, float] = {}  # those that are not 1

    @property
    def dimension(self) -> int:
        return self.cost.size

    def add_coordinates(
        self, costs: Iterable[float], weights: Iterable[float] | None = None
    ) -> range:
        """Add coordinates, and return their indices.

        A coordinate's cost is what it adds to the value of a solution. Its weight is what changing
        it by 1 adds to the movement, the recourse and the offline bound: by default 1, and never 0.
        """
        checked = [price(cost, "a cost") for cost in costs]
        indices = range(self.dimension, self.dimension + len(checked))
        if weights is not None:
            listed = [float(validation.number(w, "a coordinate's weight")) for w in weights]
            if len(listed) != len(checked):
                raise InputError(f"there are {len(checked):,} costs, but {len(listed):,} weights")
            self._movement_weights |= {i: w for i, w in zip(indices, listed, strict=True) if w != 1}
        self.cost.extend(checked)
        return indices

    def movement_weights(self, coordinates: Collection[int]) -> Reals:
        """What it costs to change each of these coordinates by 1."""
        if not self._movement_weights:
            return np.ones(len(coordinates))
        return np.array([self._movement_weights.get(i, 1) for i in coordinates], dtype=float)

    def bounds(self) -> dict[str, int]:
        """The bounds that a rounding must know in advance, such as n, at the least values that
        allow the updates so far.
        """
        return {"n": self.peak} if self.counted else {}

    def _make_room(self, count: int) -> None:
        """Refuse an update after which `count` things are present, if that is more than n."""
        if self.n is not None and count > self.n:
            raise InputError(f"this makes {count:,} {self.counted} at once, but n is {self.n:,}")
        self.peak = max(self.peak, count)

    def value(self, solution: Set[int]) -> float:
        """The objective value of a solution. By default it is the sum of the costs."""
        return math.fsum(self.cost.values[np.fromiter(solution, np.intp, len(solution))].tolist())

    def recourse(self, toggled: Collection[int]) -> float:
        """The recourse between two solutions that differ in these coordinates."""
        return math.fsum(self.movement_weights(toggled)) if self._movement_weights else len(toggled)

    def spelled(self, solution: Set[int]) -> Any:
        """The solution in the user's ids."""
        return sorted(solution)

    # A window deletes items by itself, so it must know which deletion undoes which insertion.

    def deletion(self, *inserted: object) -> tuple[object, ...]:
        """The arguments of the `delete` that undoes this `insert`."""
        return inserted[: len(signature(getattr(self, "delete")).parameters)]  # noqa: B009

    def item(self, *deleted: object) -> Id:
        """The item that this `delete` names."""
        return tuple(identifier(id, "an item") for id in deleted)

    def undoes(self, deleted: tuple[object, ...], deletion: tuple[object, ...]) -> bool:
        """Whether `delete(*deleted)` removes the occurrence of an item that `deletion` stands for.

        The two name the same item. They can still disagree, as for parallel edges of two costs.
        """
        return True


def rereadable(argument: object) -> object:
    """An update's argument in a form that can be read twice, which an iterator cannot."""
    if isinstance(argument, Iterator):
        return list(argument)
    is_one_row = getattr(argument, "shape", ())[:-1] == (1,)
    return np.asarray(argument)[0] if is_one_row else argument


def identifier(value: object, what: str) -> Id:
    """The value as an id, if it can be one. `what` says what it names, such as "a set"."""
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


def price(value: object, name: str) -> float:
    """The value as a cost, a weight or a load, which must be finite and at least 0."""
    return float(validation.number(value, name, zero=True))


def prices(values: object, name: str) -> dict[Id, float]:
    """A dict of costs, weights or loads. In a message, `name` is followed by the key."""
    if not isinstance(values, Mapping):
        raise InputError(f"expected a dict with {name} each key, not {quoted(values)}")
    return {_plain(key): price(value, f"{name} {quoted(key)}") for key, value in values.items()}
