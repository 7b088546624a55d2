"""The numbers by which a user knows rows and coordinates, in a chase that forgets some of them."""

import numpy as np

from verichase.core.arithmetic import Integers


class Numbering:
    """Items are numbered from 0 as they arrive, and stored in that order.

    An item's position is its number until earlier ones are forgotten. Because the order never
    changes, every sum and every tie comes out as it would if nothing were forgotten.

    >>> numbering = Numbering()
    >>> numbering.keep(np.array([1, 3]), stored=5)
    >>> numbering.numbers(np.arange(3)), numbering.positions(np.array([0, 3, 5]))
    (array([1, 3, 5]), array([-1,  1,  2]))
    """

    def __init__(self) -> None:
        self.forgotten = 0
        self._kept = np.empty(0, dtype=int)  # the numbers that were left after the last `keep`

    def numbers(self, positions: Integers) -> Integers:
        numbers, old = positions.astype(int) + self.forgotten, positions < len(self._kept)
        numbers[old] = self._kept[positions[old]]
        return numbers

    def positions(self, numbers: Integers) -> Integers:
        """Where each of these is stored, or −1 if it is forgotten."""
        among_kept = np.searchsorted(self._kept, numbers)
        positions = np.maximum(among_kept, numbers - self.forgotten)
        return np.where(self.numbers(positions) == numbers, positions, -1)

    def keep(self, positions: Integers, stored: int) -> None:
        """Of so many stored items, forget all but those at these increasing positions."""
        self._kept = self.numbers(positions)
        self.forgotten += stored - len(positions)
