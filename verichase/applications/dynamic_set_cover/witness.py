"""What the set cover claims compute for themselves. It shares no code with the algorithm.

That is bounds on OPTᵗ, by weak duality, and the expectations of the random rounding.
"""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from verichase.applications.base.history import History, Moment
from verichase.applications.base.witness import OptimumBounds, as_columns, cached
from verichase.applications.dynamic_set_cover.problem import Universe
from verichase.core.arithmetic import Integers, Reals
from verichase.core.compiled import hot
from verichase.core.highs import LinearProgram


class Incidence(NamedTuple):
    """Some of the elements. Element u lies in the sets sets[start[u]:start[u + 1]]."""

    elements: Integers
    start: Integers
    sets: Integers

    @classmethod
    def of(cls, universe: Universe) -> "Incidence":
        """Every element that the universe has had."""
        start = np.cumsum([0, *map(len, universe.sets_of.values())])
        sets = np.fromiter(chain.from_iterable(universe.sets_of.values()), np.intp)
        return cls(np.arange(len(universe.sets_of)), start, sets)

    def at(self, now: Moment) -> "Incidence":
        """The elements that are live at this moment."""
        return self._replace(elements=np.fromiter(now.live, np.intp, len(now.live)))


@hot(microseconds=3)
def coverage(elements: Integers, start: Integers, sets: Integers, x: Reals) -> Reals:
    """For each element, the sum of x over its sets."""
    sums = np.zeros(len(elements))
    for k, u in enumerate(elements):
        for entry in range(start[u], start[u + 1]):
            sums[k] += x[sets[entry]]
    return sums


@hot(microseconds=3)
def least_by_element(elements: Integers, start: Integers, sets: Integers, values: Reals) -> Reals:
    """For each element, the least value among its sets."""
    lowest = np.full(len(elements), np.inf)
    for k, u in enumerate(elements):
        for entry in range(start[u], start[u + 1]):
            lowest[k] = min(lowest[k], values[sets[entry]])
    return lowest


def proved_optima(history: History[Universe]) -> Iterator[OptimumBounds]:
    """Bounds on each OPTᵗ from the solver's witness, or if that is too weak, from a new solve."""
    incidence = Incidence.of(history.problem)
    for now, x, y in history.witnesses(len(history.problem.sets_of)):
        live = incidence.at(now)
        proved = OptimumBounds(*_by_duality(*live, now.cost, x, y))
        if len(live.elements) and not proved.decides(now.entry.optimum):
            proved &= OptimumBounds(*_by_duality(*live, now.cost, *_solved_afresh(live, now.cost)))
        yield proved


@hot(microseconds=10)
def _by_duality(
    elements: Integers, start: Integers, sets: Integers, cost: Reals, x: Reals, y: Reals
) -> tuple[float, float]:
    """A lower and an upper bound on OPT, from any x ≥ 0 and y ≥ 0.

    Lowered until no set holds more of it than the set costs, y sums to at most OPT. Scaled until it
    covers, x costs at least OPT. A set that costs nothing counts as taken whole.
    """
    held, spent, covered = np.zeros(len(cost)), 0.0, np.inf
    for i in np.flatnonzero(x):
        spent += cost[i] * x[i]
    for u in elements:
        total = 0.0
        for i in sets[start[u] : start[u + 1]]:
            held[i] += y[u]
            total += x[i] if cost[i] else 1.0
        covered = min(covered, total)
    low = 0.0
    for u in elements:
        share = 1.0
        for i in sets[start[u] : start[u + 1]]:
            if held[i] > cost[i]:
                share = min(share, cost[i] / held[i])
        low += share * y[u]
    return low, spent / covered if covered > 0 else np.inf


def _solved_afresh(live: Incidence, cost: Reals) -> tuple[Reals, Reals]:
    """A primal and a dual solution of the LP for the live elements."""
    from scipy.sparse import csr_array

    rows, unit = len(live.elements), least_by_element(*live, cost).max() or 1
    ones = csr_array(
        (np.ones(len(live.sets)), live.sets, live.start), (len(live.start) - 1, len(cost))
    )
    scaled = np.minimum(cost / unit, 2 * rows)  # OPT ≤ rows · unit, so a costlier set is never used
    program = LinearProgram(scaled, ones[live.elements], np.ones(rows), np.full(len(cost), np.inf))
    x, by_row = program.solve()
    y = np.zeros(len(live.start) - 1)
    y[live.elements] = by_row * unit
    return x, y


@cached
def least_coverage(history: History[Universe]) -> Reals:
    """At each update, the least sum of x over a live element's sets, or 1 if none is live."""
    incidence = Incidence.of(history.problem)
    sums = (coverage(*incidence.at(now), now.x) for now in history)
    return np.array([each.min() if len(each) else 1 for each in sums])


class CoverExpectations(NamedTuple):
    """Exact expectations of the random rounding, at each update."""

    sample_cost: Reals
    sample_recourse: Reals
    backup_cost: Reals  # a set counts once for each missed element whose backup it is
    backup_recourse: Reals  # how many elements begin or cease to need a backup

    @property
    def cost(self) -> Reals:
        """An upper bound on E c(Sᵗ)."""
        return self.sample_cost + self.backup_cost

    @property
    def recourse(self) -> Reals:
        """An upper bound on E |Sᵗ ⊕ Sᵗ⁻¹|."""
        return self.sample_recourse + self.backup_recourse


@cached
def expectations(history: History[Universe]) -> CoverExpectations:
    """The closed forms. Set i is missing from the sample R with probability exp(−λxᵢ)."""
    rate, rows, missed_before = history.constants["lambda"], [], 0.0
    incidence = Incidence.of(history.problem)
    for now in history:
        change, moved, live = now.entry.change, now.entry.moved, incidence.at(now)
        p_miss_now, p_miss_before, p_miss_both = (
            np.exp(-rate * coverage(*live, x))
            for x in (now.x, now.before, np.maximum(now.x, now.before))
        )
        stayed = ~np.isin(live.elements, change.arrived)
        p_flip = p_miss_now + p_miss_before - 2 * p_miss_both
        flips = p_flip[stayed].sum() + p_miss_now[~stayed].sum()
        for u in change.departed:
            flips += np.exp(-rate * now.before[list(history.problem.sets_of[u])].sum())
        rows.append(
            (
                -(now.cost * np.expm1(-rate * now.x)).sum(),
                np.abs(np.expm1(-rate * now.x[moved]) - np.expm1(-rate * now.before[moved])).sum(),
                (least_by_element(*live, now.cost) * p_miss_now).sum(),
                # A new price can change the backup of every missed element.
                p_miss_now.sum() + missed_before if change.repriced else flips,
            )
        )
        missed_before = p_miss_now.sum()
    return CoverExpectations(*as_columns(rows, 4))
