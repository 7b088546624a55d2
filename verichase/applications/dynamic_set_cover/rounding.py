"""The two rounding schemes of Theorem 4.1, as Appendix B gives them.

Each keeps a cover Sᵗ. At most n elements are present at once, and each lies in at most f sets.
"""

import math
from collections.abc import Sequence

import numpy as np

from verichase.applications.base.parts import BuiltInRounding, Choice, Choices, Priced, Settings
from verichase.applications.base.problem import Change
from verichase.applications.dynamic_set_cover.problem import Universe
from verichase.core.arithmetic import ROUNDING, Integers, Reals


class CoverChoices(Choices):
    """The constants and rules of Appendix B, which a variant can override."""

    def buying_level(self, f: int) -> float:
        """Part (1) adds a set to the cover when its xᵢ is at least this."""
        return 1 / f

    def selling_level(self, f: int) -> float:
        """Part (1) removes a set from the cover when its xᵢ is at most this."""
        return 1 / (2 * f)

    def clock_rate(self, alpha: float, n: int) -> float:
        """λ, the rate of the exponential thresholds χᵢ in part (2)."""
        return alpha * math.log(n)

    def backup(self, sets: Sequence[Priced]) -> Priced:
        """S(u) in part (2): the cheapest of the sets that contain u."""
        return min(sets)


class ThresholdRounding(BuiltInRounding[Universe]):
    """Theorem 4.1(1): add Sᵢ when xᵢ ≥ 1/f, and remove it when xᵢ ≤ 1/2f.

    Then c(Sᵗ) ≤ 2f c·xᵗ, and the recourse is at most 2f times the movement of x.
    """

    def __init__(self, universe: Universe, settings: Settings, f: int) -> None:
        super().__init__(universe, settings)
        choices: CoverChoices = settings.variant
        self.constants = {"f": f}
        # In floats, f equal shares of a covered element can each fall just short of 1/f.
        self._buying_level = choices.buying_level(f) * (1 - ROUNDING)
        self._selling_level = choices.selling_level(f)
        self._S: set[int] = set()

    def step(self, change: Change, x: Reals, moved: Integers) -> Choice:
        self._S.difference_update(moved[x[moved] <= self._selling_level].tolist())
        self._S.update(moved[x[moved] >= self._buying_level].tolist())
        return Choice(self._S)


class ExponentialRounding(BuiltInRounding[Universe]):
    """Theorem 4.1(2): Sᵗ = Rᵗ ∪ Bᵗ, a random sample and its backup sets.

    Each set draws an exponential threshold χᵢ of rate λ = α ln n, once. Then Rᵗ = {Sᵢ : xᵢ ≥ χᵢ},
    and Bᵗ has the cheapest set S(u) of each element u that Rᵗ misses. In expectation, the cost is
    at most (λ + n^(1−α)) c·xᵗ, and an update's recourse at most λ ‖xᵗ − xᵗ⁻¹‖₁ + 2n^(1−α).
    """

    def __init__(self, universe: Universe, settings: Settings, f: int) -> None:
        super().__init__(universe, settings)
        self._choices: CoverChoices = settings.variant
        self._lambda = self._choices.clock_rate(settings.alpha, settings.n)
        self.constants = {"f": f, "lambda": self._lambda}
        self._random = settings.random()
        self._R: set[int] = set()

    def step(self, change: Change, x: Reals, moved: Integers) -> Choice:
        if new_sets := len(x) - len(self.thresholds):
            drawn = self._random.exponential(1 / self._lambda, new_sets)
            self.thresholds = np.append(self.thresholds, drawn)
        R, chi, universe, c = self._R, self.thresholds, self.problem, self.problem.cost.values
        R.difference_update(moved.tolist())
        R.update(moved[x[moved] >= chi[moved]].tolist())

        missed = filter(R.isdisjoint, (universe.sets_of[u] for u in universe.live))
        B = {self._choices.backup([(c[i], i) for i in sets])[1] for sets in missed}
        self.fell_back = bool(B)
        return Choice(R | B, sample=R, backup=B)
