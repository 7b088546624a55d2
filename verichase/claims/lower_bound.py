"""Appendix E. Lemma E.1's ratio says nothing at small n, so its ingredients are checked."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property

import numpy as np

from verichase.chasing.algorithm import Algorithm
from verichase.claims.claim import claim
from verichase.claims.comparison import Comparison, at_most, equal, true
from verichase.core.arithmetic import Integers, Reals
from verichase.generators.adversaries import Hadamard
from verichase.paper.choices import Variant
from verichase.projection import NewtonEngine

_PLACE = "Appendix E"


@dataclass(frozen=True, eq=False)
class Play:
    """The algorithm against the Hadamard adversary, with one row of signs for each phase."""

    adversary: Hadamard
    eps: float
    signs: Integers
    variant: Variant

    @cached_property
    def branches(self) -> Reals:
        """At each step, the algorithm's movement for b = 1 and for b = −1, from where it is."""
        n = self.adversary.n
        algorithm = Algorithm(np.ones(n + 1), self.eps, NewtonEngine(), self.variant)
        moved = np.zeros((self.signs.size, 2))
        for t, drawn in enumerate(self.signs.ravel().tolist()):
            before = algorithm.x.copy()
            for b in (-drawn, drawn):  # the branch that was drawn comes last, and stays
                algorithm.recorder.undo(t, algorithm.x)
                row = self.adversary.row(t % n, b)
                algorithm.feed(row, step=t, source=t)
                moved[t, int(b < 0)] = np.abs(algorithm.x - before).sum()
        return moved


@dataclass(frozen=True)
class Parameters:
    """The numbers that Fact E.2 and Theorem 1.2 are about."""

    n: int
    eps: float
    a: float


@cache
def _binomials(n: int) -> list[int]:
    row = [1]
    for k in range(n):
        row.append(row[-1] * (n - k) // (k + 1))
    return row


def walk_tail(n: int, s: float) -> float:
    """Pr[|Z| ≥ s] for a sum Z of n random signs, by counting."""
    ways = sum(count for k, count in enumerate(_binomials(n)) if abs(2 * k - n) >= s)
    return float(Fraction(ways, 2**n))


def lemma_ratio(n: int, eps: float) -> float:
    return math.sqrt(n) * (1 - 10 * eps * math.sqrt(n * math.log(n))) / 10


@claim(
    "lemma-E.1.online",
    "From any state, the mean movement over bᵗ = ±1 is at least ½ − ε(Rᵗ − 1)/4",
    constant="≥ (1 − 10ε√(n ln n)) / 2",
    place=_PLACE,
    about="hadamard",
)
def lemma_E_1_online(play: Play) -> Iterator[Comparison]:
    n, eps = play.adversary.n, play.eps
    R = np.array([play.adversary.R(t % n) for t in range(play.signs.size)])
    least, mean = 1 / 2 - eps * (R - 1) / 4, play.branches.mean(axis=1)
    if (least > 0).any():
        yield at_most(least, mean, size=R, where=lambda t: {"step": t})
        yield at_most(R - 1, 20 * math.sqrt(n * math.log(n)), where=lambda t: {"step": t})


@claim(
    "lemma-E.1.offline",
    "A feasible plan pays at most 2√n + 2 for a phase under ℰ, and at most 2n otherwise",
    constant="2√n + 2; the paper has 4√n",
    place=_PLACE,
    about="hadamard",
)
def lemma_E_1_offline(play: Play) -> Iterator[Comparison]:
    adversary, n = play.adversary, play.adversary.n
    for phase, signs in enumerate(play.signs):
        points, where = adversary.plan(signs), {"phase": phase}
        rows = [adversary.row(t, b) for t, b in enumerate(signs)]
        activity = [row.coef @ x[row.index] for row, x in zip(rows, points, strict=True)]
        yield equal(activity, [row.rhs for row in rows], where=where)
        yield at_most(0, points, size=adversary.radius, where=where).by_construction()
        bound = 2 * math.sqrt(n) + 2 if adversary.is_lucky(signs) else 2 * n
        yield at_most(adversary.cost(signs), bound, where=where)


@claim(
    "lemma-E.1.phase",
    "ℰ fails with probability at most 2/n, so a phase costs at most 2√n + 6 in expectation",
    constant="2/n; 2√n + 6 ≤ 5√n",
    place=_PLACE,
    about="parameters",
)
def lemma_E_1_phase(parameters: Parameters) -> Iterator[Comparison]:
    n = parameters.n
    if n.bit_count() == 1 and 4 <= n <= 4096:
        # Each entry of Hb is a walk of n steps; the union bound is taken over their exact tails.
        unlucky = min(1, n * walk_tail(n, 2 * math.sqrt(n * math.log(n))))
        yield at_most(unlucky, 2 / n)
        yield at_most(
            (1 - unlucky) * (2 * math.sqrt(n) + 2) + unlucky * 2 * n, 2 * math.sqrt(n) + 6
        )
        yield at_most(2 * math.sqrt(n) + 6, 5 * math.sqrt(n))


@claim(
    "fact-E.2",
    "Pr[|Z| ≥ √(a n ln n)] ≤ 2 n^(−a/2) for a sum Z of n random signs",
    constant="2 n^(−a/2)",
    place=_PLACE,
    about="parameters",
)
def fact_E_2(parameters: Parameters) -> Iterator[Comparison]:
    n, a = parameters.n, parameters.a
    if n <= 4096:
        yield at_most(walk_tail(n, math.sqrt(a * n * math.log(n))), 2 * n ** (-a / 2))


@claim(
    "theorem-1.2",
    "For ε ≤ ½, Lemma E.1 gives √n / 20 if ε ≤ 1/(20√(n ln n)), and otherwise √n′ / 19 "
    "in a dimension n′ ≤ n",
    constant="n′ = the largest power of two ≤ 1 / (900 ε² ln(1/ε))",
    place=_PLACE,
    about="parameters",
)
def theorem_1_2(parameters: Parameters) -> Iterator[Comparison]:
    n, eps = parameters.n, parameters.eps
    if eps > 1 / 2 or n < 64 or n.bit_count() != 1:
        return
    if eps <= 1 / (20 * math.sqrt(n * math.log(n))):
        yield at_most(math.sqrt(n) / 20, lemma_ratio(n, eps))
    elif (room := 1 / (900 * eps**2 * math.log(1 / eps))) >= 64:
        smaller = 2 ** math.floor(math.log2(room))
        yield true(smaller <= n)
        yield at_most(math.sqrt(smaller) / 19, lemma_ratio(smaller, eps))
