"""What is asked of a solver of programs (I) and (II), and what it answers."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from verichase.core.arithmetic import Real, RealOrReals, Reals


class Projection(NamedTuple):
    """The row's coordinates after a step, and the row's Lagrange multiplier."""

    x: Reals
    multiplier: Real
    solver: str = "closed form"
    point_error: float = 0.0  # Σ coefᵢ |difference| between the solver's point and the polished
    multiplier_error: float = 0.0  # the same for the multiplier, relative


class Engine(ABC):
    """Solves (I) and (II). Extend it to run your own solver, and pass that as `engine=`.

    All arrays range over the non-zeros of a violated row: x is the point before the step, c or p
    the row's coefficients, and w the weights.
    """

    name: ClassVar[str]
    dtype: ClassVar[type] = float

    def __init_subclass__(cls) -> None:
        # An inherited name would pass a user's engine off as one of ours.
        cls.name = vars(cls).get("name", cls.__name__)

    def lift(self, values: RealOrReals) -> RealOrReals:
        """Convert floats to the numbers that this engine computes with."""
        return values

    @abstractmethod
    def cover(self, x: Reals, c: Reals, w: Reals, shift: Reals, level: Real) -> Projection:
        """Program (I): project x + shift onto c·x ≥ level."""

    @abstractmethod
    def pack(self, x: Reals, p: Reals, w: Reals, level: Real) -> Projection:
        """Program (II): project x onto p·x ≤ level."""
