"""The part of a set system that an update can affect. The LP and greedy treat it by itself."""

from typing import NamedTuple

import numpy as np

from verichase.applications.base.problem import Change
from verichase.applications.cover.problem import Universe
from verichase.core.arithmetic import Array
from verichase.core.compiled import hot
from verichase.core.sparse import Buffer, ranges


class Component(NamedTuple):
    """Live elements and sets that meet no others, each in order.

    The k-th element lies in the sets at the positions column[start[k]:start[k + 1]].
    """

    elements: Array
    sets: Array
    start: Array
    column: Array


class Components:
    """Has an entry for each element in each of its sets. Those of a set form a linked list."""

    def __init__(self, universe: Universe) -> None:
        self._universe = universe
        self._start, self._alive = Buffer(np.intp, 0), Buffer(bool)  # by element
        self._element, self._set, self._next = (Buffer(np.intp) for _ in range(3))  # by entry
        self._first = Buffer(np.intp)  # by set. A list ends with −1

    def around(self, change: Change) -> Component:
        """Follow the change, and return all that is connected to it."""
        universe = self._universe
        self._first.repeat(-1, universe.dimension - self._first.size)
        for u in change.arrived:
            self._add(u, list(universe.sets_of[u]))
        self._alive.values[list(change.departed)] = False

        seeds = [i for u in change.arrived + change.departed for i in universe.sets_of[u]]
        seeds += [i for i, _, _ in change.repriced]
        start, set_of = self._start.values, self._set.values
        lists = self._first.values, self._next.values, self._element.values
        reached = _search(np.array(seeds, np.intp), *lists, self._alive.values, start, set_of)
        elements, sets = map(np.flatnonzero, reached)
        entries, begins = ranges(start[elements], start[elements + 1])
        position = np.empty(universe.dimension, np.intp)
        position[sets] = np.arange(len(sets))
        return Component(elements, sets, begins, position[set_of[entries]])

    def _add(self, u: int, sets: list[int]) -> None:
        self._next.extend(self._first.values[sets])
        self._first.values[sets] = range(self._set.size, self._set.size + len(sets))
        self._element.repeat(u, len(sets))
        self._set.extend(sets)
        self._start.append(self._set.size)
        self._alive.append(True)


@hot(microseconds=20)
def _search(
    seeds: Array, first: Array, next: Array, element: Array, alive: Array, start: Array,
    set_of: Array,
) -> tuple[Array, Array]:  # fmt: skip
    """Which live elements and which sets are connected to the seeds. The dead are unlinked."""
    has_element, has_set = np.zeros(len(alive), np.bool_), np.zeros(len(first), np.bool_)
    waiting = list(seeds)
    while len(waiting):
        i = waiting.pop()
        if has_set[i]:
            continue
        has_set[i], entry, first[i] = True, first[i], -1
        while entry >= 0:
            u, following = element[entry], next[entry]
            if alive[u]:
                next[entry], first[i] = first[i], entry
                if not has_element[u]:
                    has_element[u] = True
                    waiting.extend(set_of[start[u] : start[u + 1]])
            entry = following
    return has_element, has_set
