"""Solving set cover from scratch, for comparison."""

from heapq import heapify, heappop, heapreplace

from verichase.applications.cover.problem import Universe


def greedy_cover(universe: Universe) -> frozenset[int]:
    """Keep taking the set that costs least for each new element, and the oldest among equals."""
    members, cost = universe.members, universe.cost.values.tolist()
    uncovered, chosen = set(universe.live), []
    heap = [(cost[i] / len(elements), i) for i, elements in enumerate(members) if elements]
    heapify(heap)
    while uncovered:
        stated, i = heap[0]
        gain = len(members[i] & uncovered)
        if gain and cost[i] / gain > stated:
            heapreplace(heap, (cost[i] / gain, i))
            continue
        heappop(heap)
        if gain:
            chosen.append(i)
            uncovered -= members[i]
    return frozenset(chosen)
