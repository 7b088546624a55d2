"""What the matching claims compute for themselves: optima, thresholds and probabilities.

μ is the size of a maximum matching, and μ_w is the weight of a heaviest one. The only code that
this shares with the algorithm is the Hungarian method, which just proposes a matching and prices.
What those prove is worked out here.
"""

import math
from collections.abc import Iterator, Set
from functools import reduce
from typing import NamedTuple

import numpy as np

from verichase.applications.base.claims import switching_cost
from verichase.applications.base.graph import DynamicGraph
from verichase.applications.base.history import History
from verichase.applications.base.witness import OptimumBounds, ProbabilityBounds, as_columns, cached
from verichase.applications.dynamic_matching.optimum import HungarianMethod
from verichase.core.arithmetic import Integers, Reals

WEIGHT_TOLERANCE = 1e-10
"""How far, relatively, a stated weight may be from the true one. The sums here are in floats."""

_BINS, _MOST_DRAWN = 256, 2**14
_LONGEST_CONVOLUTION = 5000


# μ, proved by a vertex cover of the same size (König's theorem)


def augmenting_path(graph: DynamicGraph, edges: Set[int], matching: Set[int]) -> list[int]:
    """The edges of a shortest augmenting path, or none if the matching is maximum among `edges`.

    It searches breadth first from the free left vertices.
    """
    tails, heads = graph.tail.values, graph.head.values
    every, matched = np.fromiter(edges, np.intp), np.fromiter(matching, np.intp)
    tail, head = tails[every], heads[every]
    matched_by, reached_by = np.full((2, len(graph.vertices)), -1)
    matched_by[tails[matched]] = matched_by[heads[matched]] = matched
    reached = np.zeros(len(graph.vertices), dtype=bool)
    reached[tail] = matched_by[tail] < 0
    while (crossing := reached[tail] & ~reached[head]).any():
        level = head[crossing]
        reached[level], reached_by[level] = True, every[crossing]
        if len(free := level[matched_by[level] < 0]):
            path = [int(reached_by[free[0]])]
            while (back := int(matched_by[tails[path[-1]]])) >= 0:
                path += [back, int(reached_by[heads[back]])]
            return path
        reached[tails[matched_by[level]]] = True
    # No edge leads from a reached vertex to one that is not, so these vertices meet every edge.
    assert len(np.union1d(tail[~reached[tail]], head[reached[head]])) == len(matching)
    return []


class MaximumMatchingSize:
    """Computes μ of a set of edges that changes little from one call to the next."""

    def __init__(self, graph: DynamicGraph) -> None:
        self._graph, self._matching = graph, set[int]()
        self._edges: Set[int] = frozenset()

    def of(self, edges: Set[int]) -> int:
        if edges is not self._edges:
            self._edges = edges
            self._matching &= edges
            while path := augmenting_path(self._graph, edges, self._matching):
                self._matching.symmetric_difference_update(path)
        return len(self._matching)


class MatchingSizes(NamedTuple):
    """At each update, the size of a maximum matching in Gᵗ, in Fᵗ and in Hᵗ."""

    of_G: Reals
    of_F: Reals
    of_H: Reals


@cached
def mu(history: History[DynamicGraph]) -> MatchingSizes:
    in_G, in_F, in_H = (MaximumMatchingSize(history.problem) for _ in range(3))
    rows = []
    for now in history:
        _, sample, stabilizer, _ = now.choice
        of_H = in_H.of(stabilizer)
        rows.append((in_G.of(now.live), of_H if sample == stabilizer else in_F.of(sample), of_H))
    return MatchingSizes(*as_columns(rows, 3))


# μ_w, bounded by weak duality


def _by_duality(
    graph: DynamicGraph, edges: Set[int], cost: Reals, x: Reals, y: Reals
) -> OptimumBounds:
    """A lower and an upper bound on μ_w, from any x ≥ 0 and y ≥ 0.

    Scaled until no vertex has more than 1, x weighs at most μ_w, since the graph is bipartite.
    Raised until yᵤ + yᵥ ≥ wₑ on every edge, y sums to at least μ_w.
    """
    listed = np.fromiter(edges, np.intp)
    tail, head, w = graph.tail.values[listed], graph.head.values[listed], cost[listed]
    fullest = np.bincount(np.append(tail, head), np.tile(x[listed], 2)).max(initial=1)
    raised = np.zeros(len(y))
    np.maximum.at(raised, tail, w - y[tail] - y[head])
    return OptimumBounds(float((w * x[listed]).sum() / fullest), float(y.sum() + raised.sum()))


class HeaviestMatchingBounds:
    """Bounds μ_w of a set of edges that changes little from one call to the next."""

    def __init__(self, graph: DynamicGraph) -> None:
        self._graph, self._proposer = graph, HungarianMethod(graph)

    def of(self, edges: Set[int], cost: Reals) -> OptimumBounds:
        self._proposer.follow(edges, cost)
        return _by_duality(self._graph, edges, cost, *self._proposer.witness())


@cached
def mu_w_of_H(history: History[DynamicGraph]) -> Reals:
    """At each update, a lower and an upper bound on μ_w(Hᵗ), as two rows."""
    in_H = HeaviestMatchingBounds(history.problem)
    return as_columns([in_H.of(now.choice.stabilizer, now.cost) for now in history], 2)


def proved_optima(history: History[DynamicGraph]) -> Iterator[OptimumBounds]:
    """Bounds on each OPTᵗ from the solver's witness, or if that is too weak, from a new solve."""
    graph, afresh = history.problem, HeaviestMatchingBounds(history.problem)
    for now, x, y in history.witnesses(len(graph.vertices)):
        proved, stated = _by_duality(graph, now.live, now.cost, x, y), now.entry.optimum
        is_enough = proved.confirms(stated, WEIGHT_TOLERANCE)
        yield proved if is_enough else afresh.of(now.live, now.cost)


# The thresholds of Lemma C.1


class RedrawnThresholds:
    """The thresholds χₑ,ᵢ that a seed stands for, drawn again.

    The seed's own stream spreads each edge's κ thresholds over 256 equal bins. The stream with the
    key (e, b) then places those in bin b: the least of m uniform numbers is Beta(1, m), and the
    rest are uniform above it. If those are over 2¹⁴, it only draws how many lie in the lower half.
    The halves of part k are 2k and 2k + 1, and their streams have the keys (e, b, k).
    """

    def __init__(self, graph: DynamicGraph, kappa: int, seed: int) -> None:
        self._graph, self._seed = graph, seed
        chances = np.full(_BINS, 1 / _BINS)
        self._up_to = np.random.default_rng(seed).multinomial(kappa, chances, graph.dimension)
        first = (self._up_to > 0).argmax(axis=1).tolist()
        self._up_to.cumsum(axis=1, out=self._up_to)  # how many lie in bin b or below
        self.least = np.array([self._first(e, b)[0] for e, b in enumerate(first)])

    def _below(self, e: int, b: int) -> int:
        return int(self._up_to[e, b - 1]) if b else 0

    def _stream(self, *key: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=key))

    def _first(self, e: int, b: int) -> tuple[float, np.random.Generator]:
        """The least threshold of e in bin b, and the bin's stream after that draw."""
        stream = self._stream(e, b)
        return (b + stream.beta(1, self._up_to[e, b] - self._below(e, b))) / _BINS, stream

    def _copies(self, e: int, b: int, x: float) -> int:
        """How many thresholds of e are below x, which lies in bin b."""

        def in_part(k: int, size: int, low: float, high: float, stream: np.random.Generator) -> int:
            if size <= _MOST_DRAWN:
                return int((stream.uniform(low, high, size) < x).sum())
            lower, middle = int(stream.binomial(size, 1 / 2)), (low + high) / 2
            if x <= middle:
                return in_part(2 * k, lower, low, middle, self._stream(e, b, 2 * k))
            upper = in_part(2 * k + 1, size - lower, middle, high, self._stream(e, b, 2 * k + 1))
            return lower + upper

        below = self._below(e, b)
        if not (size := int(self._up_to[e, b]) - below):
            return below
        least, stream = self._first(e, b)
        return below + int(least < x) + in_part(1, size - 1, least, (b + 1) / _BINS, stream)

    def overflows(self, x: Reals, capacity: float) -> bool:
        """Whether some vertex has more than `capacity` copies χₑ,ᵢ < xₑ: whether Γ fails."""
        edges = np.flatnonzero(x > self.least)
        bins = np.minimum(x[edges] * _BINS, _BINS - 1).astype(int)
        for ends in (self._graph.tail.values[edges], self._graph.head.values[edges]):
            for v in np.flatnonzero(np.bincount(ends, self._up_to[edges, bins]) > capacity):
                at_v = zip(edges[ends == v].tolist(), bins[ends == v].tolist(), strict=True)
                copies = (self._copies(e, b, x[e]) for e, b in at_v)
                if sum(copies) > capacity:
                    return True
        return False


# Probabilities and expectations. A vertex has Σₑ Binomial(κ, xₑ) copies of edges in the sample F.


class SampleStatistics(NamedTuple):
    """Figures of Lemma C.1's sample, with one number for each update."""

    failure: Reals  # an upper bound on Pr[Γ fails], by Chernoff's bound at each vertex
    matching: Reals  # a lower bound on the expected size μ(F) of a maximum matching in F
    sample_recourse: Reals  # E Upd(F), counting edges and not copies


def by_vertex(graph: DynamicGraph, edges: Integers, values: Reals) -> Reals:
    """For each vertex, the sum of the values of these edges at it."""
    size = len(graph.vertices)
    sums = (np.bincount(end.values[edges], values, size) for end in (graph.tail, graph.head))
    return np.add(*sums, dtype=float)


def largest_degree(history: History[DynamicGraph]) -> Reals:
    """At each update, the largest sum of x at a vertex."""
    supports = ((np.flatnonzero(now.x != 0), now.x) for now in history)
    return np.array([by_vertex(history.problem, e, x[e]).max(initial=0) for e, x in supports])


def expected_excess(
    graph: DynamicGraph, edges: Integers, x: Reals, kappa: float, beyond: float
) -> Reals:
    """For each vertex, an upper bound on E (D − beyond)⁺, where D counts its copies in F.

    This is Scarf's inequality, which needs only the mean and the variance of D. Only `edges` can
    be sampled, and x has their values.
    """
    p = np.minimum(x, 1)
    room = beyond - kappa * by_vertex(graph, edges, x)
    variance = kappa * by_vertex(graph, edges, p * (1 - p))
    excess: Reals = (np.sqrt(variance + room**2) - room) / 2
    return excess


@cached
def sample_statistics(history: History[DynamicGraph]) -> SampleStatistics:
    kappa, too_many = history.constants["kappa"], math.floor(history.constants["capacity"]) + 1
    rows = []
    for now in history:
        moved, edges = now.entry.moved, np.flatnonzero(now.x != 0)
        degree = by_vertex(history.problem, edges, now.x[edges])
        mean = kappa * degree
        share = np.minimum(mean[mean > 0] / too_many, 1)
        failure = np.exp(too_many * (1 - share + np.log(np.maximum(share, 1e-300)))).sum()
        # Without the copies past κ at each vertex, F splits into κ matchings (König).
        excess = expected_excess(history.problem, edges, now.x[edges], kappa, beyond=kappa)
        matching = now.x.sum() - excess.sum() / kappa
        p, before = (_sampling_probability(x[moved], kappa) for x in (now.x, now.before))
        kept = _sampling_probability(
            np.minimum(now.x[now.repriced], now.before[now.repriced]), kappa
        )
        rows.append((min(failure, 1), matching, np.abs(p - before).sum() + kept.sum()))
    return SampleStatistics(*as_columns(rows, 3))


def _sampling_probability(x: Reals, kappa: float) -> Reals:
    """1 − (1 − x)^κ: the probability that an edge has at least one copy."""
    with np.errstate(divide="ignore"):
        kept: Reals = -np.expm1(kappa * np.log1p(-np.minimum(x, 1)))
    return kept


def failure_probability(history: History[DynamicGraph], ceiling: float) -> ProbabilityBounds:
    """Bounds on Pr[Γ fails]. Where Chernoff's bound is over `ceiling`, exact tails are tried."""
    high = sample_statistics(history).failure.copy()
    low, graph, kappa = np.zeros(len(high)), history.problem, int(history.constants["kappa"])
    for now in history if (high > ceiling).any() else ():
        edges = np.flatnonzero(now.x)
        if high[now.t] > ceiling and kappa * len(edges) <= _LONGEST_CONVOLUTION:
            tails = [
                overflow_probability(now.x[edges[ends == v]], kappa, history.constants["capacity"])
                for ends in (graph.tail.values[edges], graph.head.values[edges])
                for v in np.unique(ends)
            ]
            low[now.t], high[now.t] = max(tails), min(sum(tails), 1)
    return ProbabilityBounds(low, high)


def overflow_probability(x: Reals, kappa: int, capacity: float) -> float:
    """The probability that a vertex whose edges have the values x gets too many copies."""
    from scipy.stats import binom

    counts = (binom.pmf(np.arange(kappa + 1), kappa, min(value, 1)) for value in x)
    return float(reduce(np.convolve, counts)[math.floor(capacity) + 1 :].sum())


def expected_stabilizer_recourse(history: History[DynamicGraph]) -> Reals:
    """Summed up to any update, an upper bound on the expectation of Upd(H)."""
    statistics = sample_statistics(history)
    return statistics.sample_recourse + switching_cost(history) * statistics.failure


@cached
def expected_weight(history: History[DynamicGraph]) -> Reals:
    """A lower bound on E μ_w(Fᵗ).

    Let Xₑ count the copies of e in F, and Dᵥ those at v. Then Xₑ / max(κ, Dᵤ, Dᵥ) is a fractional
    matching in F. Given one copy of e, there are at most 1 + Dᵥ at v, so its mean is at least
    xₑ (1 − E (Dᵤ + 1 − κ)⁺ / κ − E (Dᵥ + 1 − κ)⁺ / κ).
    """
    kappa, weights = history.constants["kappa"], []
    for now in history:
        graph, edges = history.problem, np.flatnonzero(now.x != 0)
        heavy = now.cost[edges] * now.x[edges]
        excess = expected_excess(graph, edges, now.x[edges], kappa, beyond=kappa - 1)
        weights.append(heavy.sum() - (by_vertex(graph, edges, heavy) * excess).sum() / kappa)
    return np.array(weights)
