"""Bounds on the optimal fractional cover, by weak duality. They share no code with the solver."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from verichase.applications.base.history import History, Moment
from verichase.applications.base.witness import Proved
from verichase.applications.cover.problem import Universe
from verichase.core.arithmetic import Array
from verichase.core.compiled import hot
from verichase.core.highs import LinearProgram


class Incidence(NamedTuple):
    """Some elements. Element u lies in sets[start[u]:start[u + 1]]."""

    elements: Array
    start: Array
    sets: Array

    @classmethod
    def of(cls, universe: Universe) -> "Incidence":
        start = np.cumsum([0, *map(len, universe.sets_of)])
        sets = np.fromiter(chain.from_iterable(universe.sets_of), np.intp)
        return cls(np.arange(len(universe.sets_of)), start, sets)

    def at(self, now: Moment) -> "Incidence":
        return self._replace(elements=np.fromiter(now.live, np.intp, len(now.live)))


@hot(microseconds=3)
def coverage(elements: Array, start: Array, sets: Array, x: Array) -> Array:
    """For each element, the sum of x over its sets."""
    sums = np.zeros(len(elements))
    for k, u in enumerate(elements):
        for entry in range(start[u], start[u + 1]):
            sums[k] += x[sets[entry]]
    return sums


@hot(microseconds=3)
def least(elements: Array, start: Array, sets: Array, values: Array) -> Array:
    """For each element, the least value among its sets."""
    lowest = np.full(len(elements), np.inf)
    for k, u in enumerate(elements):
        for entry in range(start[u], start[u + 1]):
            lowest[k] = min(lowest[k], values[sets[entry]])
    return lowest


def proved_optima(history: History[Universe]) -> Iterator[Proved]:
    """From the solver's primal and dual, or where those decide nothing, from a fresh solve."""
    incidence = Incidence.of(history.problem)
    for now, x, y in history.witnesses(len(history.problem.sets_of)):
        live = incidence.at(now)
        proved = Proved(*_by_duality(*live, now.cost, x, y))
        if len(live.elements) and not proved.decides(now.entry.optimum):
            proved &= Proved(*_by_duality(*live, now.cost, *_solved_afresh(live, now.cost)))
        yield proved


@hot(microseconds=10)
def _by_duality(
    elements: Array, start: Array, sets: Array, cost: Array, x: Array, y: Array
) -> tuple[float, float]:
    """Any y ≥ 0, lowered until no set holds more of it than the set costs, sums to at most OPT.
    Any x ≥ 0, scaled to cover, costs at least OPT. A free set is taken whole.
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


def _solved_afresh(live: Incidence, cost: Array) -> tuple[Array, Array]:
    from scipy.sparse import csr_array

    rows, unit = len(live.elements), least(*live, cost).max() or 1
    ones = csr_array(
        (np.ones(len(live.sets)), live.sets, live.start), (len(live.start) - 1, len(cost))
    )
    scaled = np.minimum(cost / unit, 2 * rows)  # OPT ≤ rows · unit, so a dearer set is never used
    program = LinearProgram(scaled, ones[live.elements], np.ones(rows), np.full(len(cost), np.inf))
    x, by_row = program.solve()
    y = np.zeros(len(live.start) - 1)
    y[live.elements] = by_row * unit
    return x, y
