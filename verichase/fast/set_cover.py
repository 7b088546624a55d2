"""The compiled loops behind set cover's optimum: components, a presolve, and the greedy cover.

A set system is two arrays here. Element u lies in the sets sets[start[u]:start[u + 1]].
"""

from collections.abc import Iterable, Sequence
from heapq import heapify, heappop, heapreplace
from typing import NamedTuple

import numpy as np

from verichase.core.arithmetic import Booleans, Integers, Reals
from verichase.core.compiled import hot
from verichase.core.sparse import Buffer, ranges


class Component(NamedTuple):
    """Some live elements and some sets, which meet no others.

    The k-th of `elements` lies in those of `sets` at the positions column[start[k]:start[k + 1]].
    """

    elements: Integers
    sets: Integers
    start: Integers
    column: Integers


class ComponentIndex:
    """Finds the connected components of a set system whose elements come and go.

    It has an entry for each element in each of its sets. The entries of a set form a linked list.
    """

    def __init__(self) -> None:
        self._start, self._alive = Buffer(np.intp, 0), Buffer(bool)  # by element
        self._element, self._set, self._next = (Buffer(np.intp) for _ in range(3))  # by entry
        self._first = Buffer(np.intp)  # by set. A list ends with −1

    def update(self, m: int, arrived: Iterable[Sequence[int]], departed: Sequence[int]) -> None:
        """There are now m sets. Add the next elements, each given as its sets, and remove some."""
        self._first.repeat(-1, m - self._first.size)
        for sets in map(list, arrived):
            self._next.extend(self._first.values[sets])
            self._first.values[sets] = range(self._set.size, self._set.size + len(sets))
            self._element.repeat(self._alive.size, len(sets))
            self._set.extend(sets)
            self._start.append(self._set.size)
            self._alive.append(True)
        self._alive.values[list(departed)] = False

    def connected_to(self, seeds: Sequence[int]) -> Component:
        """These sets, with all the live elements and sets that are connected to them."""
        start, set_of = self._start.values, self._set.values
        lists = self._first.values, self._next.values, self._element.values
        reached = _search(np.array(seeds, np.intp), *lists, self._alive.values, start, set_of)
        elements, sets = map(np.flatnonzero, reached)
        entries, begins = ranges(start[elements], start[elements + 1])
        position = np.empty(self._first.size, np.intp)
        position[sets] = np.arange(len(sets))
        return Component(elements, sets, begins, position[set_of[entries]])


@hot(microseconds=20)
def _search(
    seeds: Integers, first: Integers, next: Integers, element: Integers, alive: Booleans,
    start: Integers, set_of: Integers,
) -> tuple[Booleans, Booleans]:  # fmt: skip
    """Which live elements and which sets are connected to the seeds.

    On the way, the entries of elements that have departed are taken out of the lists.
    """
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


@hot(microseconds=10)
def presolve(
    start: Integers, sets: Integers, cost: Reals
) -> tuple[Integers, Integers, Integers, Integers, float]:
    """The elements and sets that the LP needs, their set system, and a unit of cost.

    An element that lies in a set of cost 0 needs no row. A set with one element needs no column,
    unless it is that element's cheapest. The optimum lies between the unit and n times it.
    """
    size, position = np.zeros(len(cost), np.intp), np.full(len(cost), -1)
    for i in sets:
        size[i] += 1
    # Numba infers the type of [0][:0], which it could not for [].
    rows, columns, entries, begins, unit = [0][:0], [0][:0], [0][:0], [0], 0.0
    for u in range(len(start) - 1):
        cheapest = sets[start[u]]
        for i in sets[start[u] : start[u + 1]]:
            cheapest = i if cost[i] < cost[cheapest] else cheapest
        if cost[cheapest] == 0:
            continue
        for i in sets[start[u] : start[u + 1]]:
            if i == cheapest or size[i] > 1:
                if position[i] < 0:
                    position[i] = len(columns)
                    columns.append(i)
                entries.append(position[i])
        rows.append(u)
        begins.append(len(entries))
        unit = max(unit, cost[cheapest])
    return np.array(rows), np.array(columns), np.array(begins), np.array(entries), unit


@hot(microseconds=30)
def greedy_cover(start: Integers, sets: Integers, cost: Reals) -> Booleans:
    """Which sets the greedy algorithm chooses.

    It keeps taking the set that costs least for each element that it newly covers, and the first
    among equals.
    """
    gain = np.zeros(len(cost), np.intp)
    for i in sets:
        gain[i] += 1
    # Set i has the elements members[first[i]:first[i + 1]].
    first, members = np.append(np.cumsum(gain), len(sets)), np.empty_like(sets)
    for u in range(len(start) - 1):
        for k in range(start[u], start[u + 1]):
            first[sets[k]] -= 1
            members[first[sets[k]]] = u

    heap = [(cost[i] / gain[i], i) for i in range(len(cost)) if gain[i]]
    heapify(heap)
    left = len(start) - 1
    chosen, covered = np.zeros(len(cost), np.bool_), np.zeros(left, np.bool_)
    while left:
        stated, i = heap[0]
        if gain[i] and cost[i] / gain[i] > stated:
            heapreplace(heap, (cost[i] / gain[i], i))
            continue
        heappop(heap)
        chosen[i] = gain[i] > 0
        for u in members[first[i] : first[i + 1]]:
            if not covered[u]:
                covered[u], left = True, left - 1
                for k in range(start[u], start[u + 1]):
                    gain[sets[k]] -= 1
    return chosen
