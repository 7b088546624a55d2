"""The body of Section 4.1. Kₜ has the x ≥ 0 with

    Σ {xᵢ : u ∈ Sᵢ} ≥ 1        for every element u ∈ Uᵗ,
    Σ c(Sᵢ) xᵢ ≤ β · OPTᵗ,

where OPTᵗ is the cost of the optimal fractional cover. By Theorem 1.1, the chased point covers
every element and costs at most (1 + δ) β · OPTᵗ. Here δ = ε.
"""

import numpy as np

from verichase.applications.base.parts import Body, KeyedRows, Solved, budget_row, raise_to_one, row
from verichase.applications.base.problem import Change
from verichase.applications.dynamic_set_cover.problem import Universe
from verichase.core.arithmetic import Reals
from verichase.core.rows import Kind, Row
from verichase.paper.choices import PAPER

FEW_SETS = 2000
"""With at most this many sets, the row of the cost is stated at every update."""


class CoverBody(Body[Universe]):
    """It keeps a row for each live element. The row of the cost comes from the oracle."""

    _budget = 0.0  # β · OPTᵗ

    def rows(self, change: Change, solved: Solved) -> KeyedRows:
        """An element brings its covering row, which holds until the element departs."""
        self._budget = self.target(solved)
        rows: KeyedRows = dict.fromkeys(change.departed)
        for u in change.arrived:
            rows[u] = row(Kind.COVER, self.problem.sets_of[u])
        return rows

    def oracle(self, x: Reals) -> Row | None:
        """The row c·x ≤ β · OPTᵗ, for this update only.

        It has an entry for every set, so stating it each time would put m × T numbers in the
        record. With many sets, it is therefore stated only when x violates it.
        """
        c, tolerated = self.problem.cost.values, 1 + PAPER.margin(self.settings.delta)
        if len(c) > FEW_SETS and (c * x).sum() <= self._budget * tolerated:
            return None
        return budget_row(np.arange(len(c)), c, self._budget, lasts=1)


def make_feasible(universe: Universe, x: Reals) -> Reals:
    """Raise a test case's x until it covers every element."""
    for u in sorted(universe.live):
        raise_to_one(x, universe.sets_of[u])
    return x
