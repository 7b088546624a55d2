"""Statements that we found to be false as printed. docs/errata-applications.md has the repairs."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import takewhile
from typing import Any

import numpy as np

from verichase.applications.bipartite.augmenting import ShortPathMatching
from verichase.applications.forest.exchange import ExchangeForest
from verichase.applications.graph import Graph
from verichase.applications.history import History, Moment
from verichase.applications.variant import ApplicationVariant, Priced
from verichase.claims.claim import claim
from verichase.claims.comparison import Comparison, at_most
from verichase.claims.section4.common import always, at_step, each_step
from verichase.claims.section4.forest_odds import MOST_UNCERTAIN, forests, subsets


class AsPrinted(ApplicationVariant):
    def evicted(self, cycle: Sequence[Priced]) -> Priced:
        return min(cycle)

    def augmentations(self) -> Iterable[int]:
        return range(1)


def _is_simple(graph: Graph, now: Moment) -> bool:
    """The paper's graphs have no loops and no parallel edges."""
    pairs = {frozenset(graph.ends(e)) for e in now.live}
    return sum(len(pair) == 2 for pair in pairs) == len(now.live)


@claim(
    "eq-4.2-as-printed",
    "E c(Sᵗ) ≤ O(α log n) c·xᵗ, which is 0 at n = 1",
    place="Section 4.1",
    about="set-cover",
)
def cost_at_one_element(history: History[Any]) -> Iterator[Comparison]:
    """No cover of one element is cheaper than its cheapest set, so that bounds the mean."""
    if history.settings.rounding == "random" and history.problem.n == 1:
        sets_of = history.problem.sets_of
        least = [sum(now.cost[list(sets_of[u])].min() for u in now.live) for now in history]
        yield each_step(np.array(least), 0)


@claim(
    "corollary-4.2-as-printed",
    "Rec ≤ O(f log f) OPT, which is 0 at f = 1",
    place="Section 4.1",
    about="set-cover",
)
def recourse_at_frequency_one(history: History[Any]) -> Iterator[Comparison]:
    if (
        history.analysis
        and history.settings.rounding == "threshold"
        and history.constants["f"] == 1
    ):
        yield at_most(history.recourse().sum(), 0)


@claim(
    "corollary-4.6-as-printed",
    "Rec ≤ O(ε⁻⁵ log(1/ε) log n log(r/ε)) OPT, which is 0 at ε = 1",
    place="Section 4.3",
    about="load-balancing",
)
def recourse_at_eps_one(history: History[Any]) -> Iterator[Comparison]:
    settings = history.settings
    if history.analysis and settings.rounding == "deterministic" and settings.eps == 1:
        yield at_most(history.recourse().sum(), 0)


@claim(
    "eq-C.9-as-printed",
    "If Gᵗ has an edge, then n^(−α−1) ≤ δ |xᵗ|",
    place="Appendix C",
    about="matching",
)
def points_are_large(history: History[Graph]) -> Comparison:
    """A point of (4.3) is not 0 where the graph has an edge, since β > 0."""
    settings, size = history.settings, history.fractional_cost
    return each_step((size > 0) * settings.n ** -(settings.alpha + 1), settings.delta * size)


@claim(
    "lemma-C.2-as-printed",
    "One augmentation after an update of H leaves no short augmenting path (here: of one edge)",
    place="Appendix C",
    about="matching",
)
def one_augmentation_suffices(history: History[Graph]) -> Comparison:
    graph = history.problem
    printed = ShortPathMatching(graph, 1, AsPrinted())

    def is_maximal(now: Moment) -> bool:
        printed.follow(now.choice.stabilizer)
        matched = {v for e in printed.matching for v in graph.ends(e)}
        return not any(matched.isdisjoint(graph.ends(e)) for e in now.choice.stabilizer)

    return always(history, is_maximal)


@claim(
    "lemma-D.2-as-printed",
    "Dropping the cheapest edge of each new cycle keeps Tᵗ a minimum spanning tree",
    place="Appendix D",
    about="spanning-tree",
)
def cheapest_edge_leaves(history: History[Graph]) -> Iterator[Comparison]:
    printed = ExchangeForest(history.problem, AsPrinted())
    for now in takewhile(partial(_is_simple, history.problem), history):
        printed.follow(now.choice.stabilizer)
        cost = now.cost[list(printed.forest)].sum()
        yield at_most(cost, forests(history)[3][now.t], where=at_step(now.t))


@claim(
    "claim-D.3-as-printed",
    "With weights (1 + δ) xₑ/rₑ, the graph Z costs more than (1 + δ) c·xᵗ with probability at "
    "most n^(−α−3)",
    place="Appendix D",
    about="spanning-tree",
)
def auxiliary_event_is_likely(history: History[Graph]) -> Iterator[Comparison]:
    settings, L = history.settings, history.constants["L"]
    for now in () if history.tuned else history:
        spent = now.cost * now.x
        r = np.minimum(np.maximum(L * now.x, L / 100 * spent / (spent.sum() or 1)), 1)  # (D.2)
        edges = np.flatnonzero((spent > 0) & (r < 1))
        if len(edges) <= MOST_UNCERTAIN and _is_simple(history.problem, now):
            weighted, mean = spent[edges] / r[edges], spent[edges].sum()
            cases = subsets(r[edges])
            dearer = sum(q for kept, q in cases if weighted[kept].sum() > mean * (1 + 1e-9))
            yield at_most(dearer, settings.n ** -(settings.alpha + 3), where=at_step(now.t))
