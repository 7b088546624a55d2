"""Solving set cover from scratch, for comparison."""

from heapq import heapify, heappop, heapreplace

import numpy as np

from verichase.core.arithmetic import Array
from verichase.core.compiled import hot


@hot(microseconds=30)
def greedy(start: Array, sets: Array, cost: Array) -> Array:
    """Which sets are chosen: each time the one that costs least for each new element, and the
    first among equals. Element u lies in sets[start[u]:start[u + 1]].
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
