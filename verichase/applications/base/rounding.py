"""The integral side of an application: what every rounding scheme offers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Set
from typing import NamedTuple

import numpy as np

from verichase.applications.base.problem import Change
from verichase.applications.base.settings import P, Part
from verichase.core.arithmetic import Array


class Choice(NamedTuple):
    """The sets of coordinates that a scheme maintains. It leaves empty those it has no use for."""

    solution: Set[int] = frozenset()
    sample: Set[int] = frozenset()  # Rᵗ, Fᵗ, or the machine that each job drew
    stabilizer: Set[int] = frozenset()  # Hᵗ
    backup: Set[int] = frozenset()  # Bᵗ, or the places of the rejected jobs


class Rounding(Part[P], ABC):
    constants: Mapping[str, float] = {}  # the numbers that the scheme runs with, by their letters
    tuned = False  # whether the user replaced the constant that makes the fallback rare
    fell_back = False  # in the last step

    @property
    def thresholds(self) -> Array:
        """The random number that each coordinate has drawn, if the scheme draws any."""
        return np.zeros(0)

    @abstractmethod
    def step(self, change: Change, x: Array, moved: Array) -> Choice:
        """Follow an update, after which x differs in the coordinates `moved`."""
