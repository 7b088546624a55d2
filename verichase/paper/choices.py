"""Every choice that the paper makes, in one class. Override a method to try another."""

from collections.abc import Iterable, Iterator

import numpy as np

from verichase.core.arithmetic import ROUNDING, Booleans, Integers, Real, Reals
from verichase.core.engine import Engine, Projection
from verichase.core.variants import Overridable


class Variant(Overridable):
    """The constants of the algorithm and of the duals, as the paper chooses them.

    The claims never read these methods: they state the paper's constants themselves. Write an
    override with NumPy functions, and it will also run at 60 digits.

    >>> class WiderShift(Variant):
    ...     def shift(self, c, eps):
    ...         return eps / (2 * len(c) * c)
    """

    # Section 3.1. Arrays range over the row's non-zeros, and the right-hand side is 1.

    def shift(self, c: Reals, eps: Real) -> Reals:
        """x̂ᵢ − xᵢ = ε / (4 dᵗ cᵢ) in program (I). It lets a coordinate rise from 0."""
        return eps / (4 * len(c)) / c

    def cover_level(self, eps: Real) -> Real:
        """A covering row is violated below this level, and its step ends on it."""
        return 1

    def pack_level(self, eps: Real) -> Real:
        """A packing row is violated above this level, and its step ends on it."""
        return 1 + eps

    def cover(self, engine: Engine, x: Reals, c: Reals, w: Reals, eps: Real) -> Projection:
        """The answer to a violated covering row: the solution of program (I)."""
        return engine.cover(x, c, w, self.shift(c, eps), self.cover_level(eps))

    def pack(self, engine: Engine, x: Reals, p: Reals, w: Reals, eps: Real) -> Projection:
        """The answer to a violated packing row: the solution of program (II)."""
        return engine.pack(x, p, w, self.pack_level(eps))

    def zero(self, x: Reals) -> Reals:
        """The answer to a violated zero row: the limit of (II) as its coefficients grow."""
        return 0 * x

    # Sections 3.3 and 3.4

    def warmup_scale(self, d: int, aspect: Real, eps: Real) -> Real:
        """A = ln(1 + 4dΔ/ε), by which (3.5) divides the multipliers. Δ is the aspect ratio."""
        A: Real = np.log1p(4 * d * aspect / eps)
        return A

    def refined_scale(self, d: int, eps: Real) -> Real:
        """A = ln(1 + 40d²/ε²), by which the refined dual of Lemma 3.8 divides them."""
        A: Real = np.log1p(40 * d**2 / eps**2)
        return A

    def cutoff(self, d: Integers, eps: Real) -> Reals:
        """Algorithm 1 lowers ỹ at the earlier times whose coefficient was this many times larger.

        It is given dˡ for many times ℓ at once.
        """
        return np.asarray(10 * d / eps)

    def budget(self, c: Real, y: Real) -> Real:
        """B = cᵢˡ yˡ in Algorithm 1."""
        return c * y

    def visit(self, latest_first: Iterator[int]) -> Iterable[int]:
        """The order in which Algorithm 1 visits the times in Rᵢ."""
        return latest_first

    # Appendices A and F

    def inner_eps(self, delta: Real) -> Real:
        """The ε with which Section 3 runs, when a body's packing rows may be violated by δ."""
        return delta / 20

    def margin(self, delta: Real) -> Real:
        """A row of the body is fed to Section 3 when it is violated by more than this."""
        return delta / 10

    def saturated(self, x: Reals, box: Reals, delta: Real) -> Booleans:
        """The set S of Appendix F. The paper compares x itself with the box; see the errata."""
        return x / (1 - self.margin(delta)) >= box

    def report(self, x: Reals, box: Reals, delta: Real) -> Reals:
        """The point that is handed out when Section 3 is at x: scaled up, and then clipped."""
        return np.minimum(x / (1 - self.margin(delta)), box)

    # The remark after Theorem 1.1

    def packing_divisor(self, eps: Real) -> Real:
        """Divided by this, the point meets its packing rows exactly.

        It is 1 + ε, and a little more because a step may end just above its level.
        """
        return 1 + eps + 2 * ROUNDING


PAPER = Variant()
