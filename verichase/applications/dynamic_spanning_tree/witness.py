"""What the spanning tree claims compute for themselves: forests, cuts and probabilities.

Apart from rustworkx's minimum cut, it shares no code with the algorithm.
"""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Set
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from verichase.applications.base.claims import switching_cost
from verichase.applications.base.graph import DynamicGraph
from verichase.applications.base.history import History, Moment
from verichase.applications.base.witness import ProbabilityBounds, as_columns, cached
from verichase.core.arithmetic import TOLERANCE, Booleans, Integers, Reals

MOST_UNCERTAIN = 8
"""A probability is found by listing the subsets of at most this many edges."""


# Minimum spanning forests


def kruskal(graph: DynamicGraph, edges: Iterable[int], cost: Reals) -> frozenset[int]:
    """The minimum spanning forest, by the cycle property.

    An edge stays out exactly if its ends are joined by edges that are cheaper, or as cheap and
    older.
    """
    every = np.fromiter(edges, np.intp)
    every = every[np.lexsort((every, cost[every]))]
    tails, heads = graph.tail.values[every].tolist(), graph.head.values[every].tolist()
    tree_of, forest = {v: [v] for v in {*tails, *heads}}, []
    for e, u, v in zip(every.tolist(), tails, heads, strict=True):
        if tree_of[u] is not tree_of[v]:
            small, large = sorted((tree_of[u], tree_of[v]), key=len)
            large += small
            tree_of.update(dict.fromkeys(small, large))
            forest.append(e)
    return frozenset(forest)


class IncrementalKruskal:
    """The minimum spanning forest of a set of edges that changes little between calls."""

    def __init__(self, graph: DynamicGraph) -> None:
        self._graph, self._forest = graph, frozenset[int]()
        self._edges: Set[int] = frozenset()

    def of(self, edges: Set[int], now: Moment) -> frozenset[int]:
        if now.repriced or not self._forest <= edges:
            self._forest = kruskal(self._graph, edges, now.cost)
        elif added := edges - self._edges:  # what stayed out still closes the same cycle
            self._forest = kruskal(self._graph, self._forest | added, now.cost)
        self._edges = edges
        return self._forest


class MinimumForests(NamedTuple):
    """At each update, the minimum spanning forests of Gᵗ, the sample Fᵗ and the stabilizer Hᵗ."""

    size: Reals
    cost: Reals
    sample_size: Reals
    sample_cost: Reals
    stabilizer_size: Reals
    stabilizer_cost: Reals
    # The rounding's forest is the minimum one of Hᵗ by the costs that it last took over.
    kept_cost: Reals  # what that forest really costs
    differences: Reals  # in how many edges the solution differs from it
    taken_over: Reals  # how many new costs it took over at this update


@cached
def minimum_forests(history: History[DynamicGraph]) -> MinimumForests:
    in_G, in_F, in_H = (IncrementalKruskal(history.problem) for _ in range(3))
    rows, old_costs = [], dict[int, float]()  # of the edges of H whose new ones are not taken over
    for now in history:
        solution, sample, stabilizer, _ = now.choice
        kept = inner = in_H.of(stabilizer, now)
        of_F = inner if sample == stabilizer and not now.repriced else in_F.of(sample, now)
        three = in_G.of(now.live, now), of_F, inner
        figures = [(len(forest), now.cost[list(forest)].sum()) for forest in three]

        stayed = stabilizer - now.entry.toggled.stabilizer if old_costs or now.repriced else ()
        old_costs = {e: old for e, old, _ in now.entry.change.repriced} | old_costs
        old_costs, taken_over = {e: old for e, old in old_costs.items() if e in stayed}, 0
        if old_costs:
            by_old = now.cost.copy()
            by_old[list(old_costs)] = list(old_costs.values())
            kept = kruskal(history.problem, stabilizer, by_old)
            budget = history.constants.get("stretch", 0) * history.fractional_cost[now.t]
            margin = TOLERANCE if solution == kept else -TOLERANCE  # a tie may go either way
            if now.cost[list(kept)].sum() > budget * (1 + margin):
                kept, old_costs, taken_over = inner, {}, len(old_costs)
        of_kept = now.cost[list(kept)].sum(), len(solution ^ kept), taken_over
        rows.append((*chain.from_iterable(figures), *of_kept))
    return MinimumForests(*as_columns(rows, 9))


# Cuts


def least_cut(graph: DynamicGraph, edges: Integers, x: Reals) -> float:
    """The least value of a cut of any component, or 1 if that is less."""
    import rustworkx
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    def labels(tail: Integers, head: Integers) -> tuple[int, Integers]:
        adjacency = coo_array((np.ones(len(tail)), (tail, head)), (len(vertices), len(vertices)))
        count, label = connected_components(adjacency, directed=False)
        return count, label

    if not len(edges):
        return 1.0
    (tail, head, vertices), weight = graph.renumbered(edges), x[edges]
    # Gluing the components at one vertex each changes no minimum, and nor does contracting an
    # edge of weight 1 or more.
    glued, heavy = np.unique(labels(tail, head)[1], return_index=True)[1], weight >= 1
    count, node = labels(np.append(tail[heavy], glued), np.append(head[heavy], 0 * glued))
    network: rustworkx.PyGraph[int, float] = rustworkx.PyGraph()
    network.add_nodes_from(range(count))
    triples = zip(node[tail].tolist(), node[head].tolist(), weight.tolist(), strict=True)
    network.add_edges_from([(u, v, w) for u, v, w in triples if u != v and w > 0])
    cut = rustworkx.stoer_wagner_min_cut(network, float)
    return 1.0 if cut is None else min(cut[0], 1)


def cycle_labels(graph: DynamicGraph, edges: Set[int], forest: Set[int]) -> Integers:
    """A label of 64 random bits for each edge, with which to test whether a set is a cut.

    The cuts are the sets of edges that meet every cycle an even number of times. Each bit marks a
    random union of cycles. So the exclusive or of the labels is 0 over a cut, and over any other
    set only with probability 2⁻⁶⁴.
    """
    labels, draw = np.zeros(graph.dimension, np.uint64), random.Random(0)
    tails, heads = graph.tail.values.tolist(), graph.head.values.tolist()
    odd, branches = defaultdict[int, int](int), defaultdict[int, set[int]](set)
    for e in edges:
        bits = labels[e] = 0 if e in forest else draw.getrandbits(64)
        for v in (tails[e], heads[e]):
            odd[v] ^= bits
            if e in forest:
                branches[v].add(e)
    # Working inwards, each leaf's forest edge takes the bits that make the leaf's degree even.
    leaves = [v for v in branches if len(branches[v]) == 1]
    for leaf in leaves:
        for e in branches[leaf]:
            inner = tails[e] + heads[e] - leaf
            labels[e] = odd[leaf]
            odd[inner] ^= odd[leaf]
            branches[inner].remove(e)
            if len(branches[inner]) == 1:
                leaves.append(inner)
    return labels


# Probabilities. Edge e is in the sample with probability pₑ = min(1, L xₑ), by (D.1).


def subsets(p: Reals) -> Iterator[tuple[Booleans, float]]:
    """Every subset of independent events, as a mask, with its probability."""
    for bits in product((False, True), repeat=len(p)):
        mask = np.array(bits, dtype=bool)
        yield mask, math.prod(np.where(mask, p, 1 - p))


def _failure(p: Reals, good: Callable[[Integers], bool]) -> tuple[float, float]:
    """Bounds on the probability that a random set is not good. Adding edges keeps a set good."""
    sure, uncertain = np.flatnonzero(p == 1), np.flatnonzero((p > 0) & (p < 1))
    if good(sure):
        return 0, 0
    uncertain = uncertain[np.argsort(-p[uncertain])]
    listed, rest = uncertain[:MOST_UNCERTAIN], uncertain[MOST_UNCERTAIN:]

    def given(present: Integers) -> float:
        cases = subsets(p[listed])
        return sum(q for mask, q in cases if not good(np.union1d(present, listed[mask])))

    high = given(sure)
    return given(np.append(sure, rest)) if len(rest) else high, high


@cached
def failure_probability(history: History[DynamicGraph]) -> ProbabilityBounds:
    """Bounds on Pr[Γᵗ fails]. They are equal unless many edges have 0 < pₑ < 1."""
    rows, size = [], minimum_forests(history).size
    for now in history:
        budget = history.constants["stretch"] * history.fractional_cost[now.t]

        def good(edges: Integers, now: Moment = now, budget: float = budget) -> bool:
            forest = list(kruskal(history.problem, edges.tolist(), now.cost))
            return bool(len(forest) == size[now.t] and now.cost[forest].sum() <= budget)

        rows.append(_failure(np.minimum(history.constants["L"] * now.x, 1), good))
    return ProbabilityBounds(*as_columns(rows, 2))


@cached
def sample_recourse(history: History[DynamicGraph]) -> Reals:
    """E Upd(F): Σ |pₑᵗ − pₑᵗ⁻¹|, plus min(pₑᵗ, pₑᵗ⁻¹) for an edge that gets a new cost."""
    L, expected = history.constants["L"], []
    for now in history:
        edges = [*now.entry.moved, *now.repriced]
        p, before = (np.minimum(L * x[edges], 1) for x in (now.x, now.before))
        moved = len(now.entry.moved)
        expected.append(np.abs(p - before)[:moved].sum() + np.minimum(p, before)[moved:].sum())
    return np.array(expected)


def expected_stabilizer_recourse(history: History[DynamicGraph]) -> Reals:
    """Summed up to any update, an upper bound on the expectation of Upd(H)."""
    failure = failure_probability(history).high
    return sample_recourse(history) + switching_cost(history) * failure
