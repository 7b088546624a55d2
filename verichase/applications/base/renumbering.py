"""Dropping the coordinates of items that have left, in a run that keeps no record."""

from collections.abc import Iterable, Mapping
from typing import Protocol, TypeVar, runtime_checkable

import numpy as np

K = TypeVar("K")
V = TypeVar("V")


class Renumbering:
    """New numbers for the coordinates that are kept, with no gaps and in the same order.

    Since the order stays, every tie is broken as it would be had nothing been dropped.

    >>> new = Renumbering({7, 2, 5})
    >>> new[7], new.set({2, 7}), new.keys({5: "a"}), new.values({"a": 5})
    (2, {0, 2}, {1: 'a'}, {'a': 1})
    """

    def __init__(self, kept: Iterable[int]) -> None:
        self.kept = np.array(sorted(kept), dtype=np.intp)  # the old numbers
        self._new = {old: new for new, old in enumerate(self.kept.tolist())}

    def __getitem__(self, old: int) -> int:
        return self._new[old]

    def set(self, coordinates: Iterable[int]) -> set[int]:
        return {self._new[i] for i in coordinates}

    def keys(self, mapping: Mapping[int, V]) -> dict[int, V]:
        return {self._new[i]: value for i, value in mapping.items()}

    def values(self, mapping: Mapping[K, int]) -> dict[K, int]:
        return {key: self._new[i] for key, i in mapping.items()}


@runtime_checkable
class Renumbers(Protocol):
    """A problem, a solver, a body or a rounding that remembers something by coordinate or item."""

    def renumber(self, new: Renumbering) -> None:
        """Forget the items that have left, and go on with the new numbers of the coordinates."""
