"""The three parts that an application supplies, in the order in which an update meets them.

1. The Solver computes OPTᵗ, the optimum of the instance after update t.
2. The Body states Kₜ: the fractional solutions that are feasible and within β of OPTᵗ.
   The algorithm of Theorem 1.1 then moves the point x into that body.
3. The Rounding turns x into an integral solution.

Each part is given the problem and the Settings of the run.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context
from typing import Any, Generic, NamedTuple, TypeAlias, TypedDict, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from verichase.applications.base.problem import Change, Problem
from verichase.core.arithmetic import Integers, Reals, exact
from verichase.core.instance import Step
from verichase.core.rows import Kind, Row
from verichase.core.sparse import read_only
from verichase.core.variants import Overridable
from verichase.projection import EngineChoice

P = TypeVar("P", bound=Problem)

Priced = tuple[float, int]
"""A set or an edge as its cost and its coordinate. Of two with one cost, the older is less."""


class Choices(Overridable):
    """The constants and rules of Section 4, as methods that a variant can override.

    Each application adds its own in a subclass.
    """

    def delta(self, problem: str, rounding: str, eps: float) -> float:
        """The δ of both the chase and the rounding, with which the corollary holds for this ε."""
        return eps

    def target(self, beta: float, optimum: float) -> float:
        """The right-hand side of the row that ties a body to OPTᵗ."""
        return beta * optimum


class StabilizerChoices(Choices):
    """Appendices C and D both round within a stabilizer: a subgraph Hᵗ that changes little."""

    def stabilizer(self, sample: set[int], optimal: set[int], good: bool) -> set[int]:
        """Hᵗ, from the sample Fᵗ, an optimal solution in Gᵗ, and whether the event Γᵗ holds."""
        return sample if good else optimal


class Options(TypedDict, total=False):
    """The keywords that every application takes."""

    eps: float  # the ε of the problem's corollary
    beta: float
    alpha: float
    seed: int
    lazy: bool  # whether to report the lazy follower, and not the paper's solution
    record: bool  # whether to keep the history, which every claim needs but those of validity
    engine: EngineChoice
    max_projections: int  # for one update
    variant: Choices | type[Choices]


@dataclass(frozen=True)
class Settings:
    """The parameters of one run, checked and with their defaults filled in."""

    rounding: str
    n: int  # at least 2, so that ln n > 0
    eps: float
    delta: float
    beta: float
    alpha: float
    seed: int
    engine: EngineChoice
    max_projections: int
    variant: Any  # the application's Choices, or a variant of them
    lazy: bool = False
    record: bool = True

    def random(self, *key: int) -> np.random.Generator:
        """The random stream with this key. It depends on the seed and on nothing else."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))


class Part(Generic[P]):
    """An application's solver, body or rounding. Each run builds its own."""

    def __init__(self, problem: P, settings: Settings) -> None:
        self.problem, self.settings = problem, settings


# 1. The optimum

LP_GAP = 1e-7
"""An LP counts as solved once its recomputed primal and dual values are this close, relatively."""

_NO_WITNESS = read_only(np.zeros(0))


class Solved(NamedTuple):
    """A solver's answer. `primal` and `dual` are a witness, with which a claim can check it."""

    optimum: float = 0.0  # OPTᵗ, rounded so that the body has a point
    scratch: Set[int] = frozenset()  # the solution that solving afresh gives, for comparison
    primal: Reals = _NO_WITNESS  # a number for each coordinate
    dual: Reals = _NO_WITNESS  # a multiplier for each constraint, in the application's own order


class Solver(Part[P], ABC):
    """Computes OPTᵗ after each update."""

    @abstractmethod
    def solve(self, change: Change) -> Solved:
        """Solve the instance, which has just had this change."""

    def notices(self) -> list[str]:
        """What the user should know about the optima so far."""
        return []


def rounded_up(value: float, beta: float) -> float:
    """Turn the value of a feasible point, computed in floats, into an OPTᵗ of ten digits.

    β · OPTᵗ must not fall below the point's exact value, or the body could be empty. Where β leaves
    room, the rounding error is taken off first, so that 205.00000000000003 becomes 205.
    """
    noise = 1e-12 if beta < 1 + 1e-9 else -1e-12
    return float(Context(10, ROUND_CEILING).create_decimal(repr(value * (1 + noise))))


def exact_sum(costs: Reals) -> float:
    """The least float that prints as at least the sum of these decimals."""
    total = sum(map(exact, costs.tolist()))
    value = float(total)
    return value if exact(value) >= total else math.nextafter(value, math.inf)


# 2. The body

KeyedRows: TypeAlias = dict[Hashable, Row | None]


class Body(Part[P], ABC):
    """States the body Kₜ."""

    @abstractmethod
    def rows(self, change: Change, solved: Solved) -> KeyedRows:
        """The rows that this update states, each under a key of your choice.

        A row with `lasts=None` holds until its key is given another row, or None.
        """

    def oracle(self, x: Reals) -> Step | None:
        """For a body with too many rows to state: the row that x violates most, if any."""
        return None

    def point(self, y: Reals) -> Reals:
        """The point that is rounded when the chase reports y."""
        return y

    def target(self, solved: Solved) -> float:
        """β · OPTᵗ."""
        return float(self.settings.variant.target(self.settings.beta, solved.optimum))


def row(
    kind: Kind, index: ArrayLike, coef: ArrayLike = 1.0, rhs: float = 1, lasts: int | None = None
) -> Row:
    """A row on these coordinates, which must be in increasing order. Nothing is validated.

    The row holds for `lasts` updates, or by default until it is replaced.
    """
    support = np.asarray(index, dtype=np.int32)
    values = np.full(len(support), coef, dtype=float)
    return Row(kind, support[values > 0], values[values > 0], float(rhs), lasts)


def budget_row(index: Integers, cost: Reals, budget: float, lasts: int | None = None) -> Row:
    """The row cost·x ≤ budget. A budget of 0 gives a zero row on all that has a cost."""
    if budget == 0:
        return row(Kind.ZERO, index[cost > 0], lasts=lasts)
    return row(Kind.PACK, index, cost, budget, lasts)


def raise_to_one(x: Reals, group: Sequence[int]) -> None:
    """Raise these coordinates of x, in place, until they sum to at least 1."""
    total = x[list(group)].sum()
    if total < 1:
        x[list(group)] = x[list(group)] / total if total else 1 / len(group)


# 3. The rounding


class Choice(NamedTuple):
    """The sets of coordinates that a rounding maintains. It leaves empty those it does not use."""

    solution: Set[int] = frozenset()
    sample: Set[int] = frozenset()  # Rᵗ, Fᵗ, or the machine that each job drew
    stabilizer: Set[int] = frozenset()  # Hᵗ
    backup: Set[int] = frozenset()  # Bᵗ, or the places of the rejected jobs


class Rounding(Part[P], ABC):
    """Keeps an integral solution that follows the fractional point x.

    A random scheme relies on a sample. When the sample is bad, the scheme falls back on a
    deterministic repair. Its constants are chosen to make that rare.
    """

    constants: Mapping[str, float] = {}  # the numbers that the scheme runs with, by their letters
    tuned = False  # whether the user replaced the constant that makes the fallback rare
    fell_back = False  # whether the last step needed the fallback
    thresholds: Reals = np.zeros(0)  # the random number that each coordinate has drawn, if any

    @abstractmethod
    def step(self, change: Change, x: Reals, moved: Integers) -> Choice:
        """Follow an update, after which x differs in the coordinates `moved`."""


class BuiltInRounding(Rounding[P], ABC):
    """A scheme of Section 4, or a variant of one. The claims about those are about no other."""

    def held(self) -> Iterable[int]:
        """The coordinates of items that have left, and that it still needs."""
        return ()
