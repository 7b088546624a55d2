"""The claims of Section 4.4 and Appendix D, with δ = ε/4 and forests in the place of trees.

Fᵗ is the sample of edges, and Γᵗ is the event that it holds a cheap spanning forest. The stabilizer
Hᵗ is Fᵗ if Γᵗ holds, and otherwise a minimum spanning forest of Gᵗ. The solution Tᵗ lies in Hᵗ.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import takewhile

import numpy as np

from verichase.applications.base import claims as shared
from verichase.applications.base.claims import always, as_lemmas, at_step, each_prefix, each_step
from verichase.applications.base.graph import DynamicGraph
from verichase.applications.base.history import History, Moment
from verichase.applications.base.parts import Priced
from verichase.applications.base.witness import cached
from verichase.applications.dynamic_spanning_tree import witness
from verichase.applications.dynamic_spanning_tree.problem import NAME
from verichase.applications.dynamic_spanning_tree.rounding import ExchangeForest, ForestChoices
from verichase.applications.dynamic_spanning_tree.witness import minimum_forests
from verichase.claims.claim import claim, false_as_printed
from verichase.claims.comparison import Comparison, at_most, equal, true
from verichase.core.arithmetic import TOLERANCE
from verichase.core.rows import Kind

Trees = History[DynamicGraph]
_in_section = partial(claim, place="Section 4.4", about=NAME)
_in_appendix = partial(claim, place="Appendix D", about=NAME)


def printed_L(gamma: float, alpha: float, n: int, delta: float) -> float:
    """pₑ = min(1, L xₑ) in (D.1), stated again so that the claims share it with no rounding."""
    return 100 * gamma * (alpha + 3) * math.log(n) / delta**2


def _L(history: Trees) -> float:
    settings = history.settings
    gamma = history.constants["gamma"] if history.tuned else 100
    return printed_L(gamma, settings.alpha, settings.n, settings.delta)


@cached
def _follows_thresholds(history: Trees) -> Iterable[Comparison]:
    """F and H are what the seed's thresholds χₑ and x imply."""
    L, stretch = history.constants["L"], history.constants["stretch"]
    minimum = minimum_forests(history)
    chi = np.random.default_rng(history.settings.seed).random(len(history.last_cost))
    fell_back, budget = history.series("fell_back") > 0, stretch * history.fractional_cost
    # Where the sample's forest costs the budget to nine digits, Γ may go either way.
    spans = minimum.sample_size == minimum.size
    surely_good = spans & (minimum.sample_cost <= budget * (1 - TOLERANCE))
    maybe_good = spans & (minimum.sample_cost <= budget * (1 + TOLERANCE))

    def as_defined(now: Moment) -> bool:
        t, (_, sample, stabilizer, _) = now.t, now.choice
        if not fell_back[t]:
            return stabilizer == sample
        is_forest = len(stabilizer) == minimum.stabilizer_size[t] == minimum.size[t]
        is_minimum = minimum.stabilizer_cost[t] <= minimum.cost[t] * (1 + TOLERANCE)
        return stabilizer <= now.live and is_forest and is_minimum

    yield from shared.constant_is_as_given(history, "gamma")
    yield shared.thresholds_match(history, chi)
    yield shared.sample_is(history, lambda x: L * x > chi)
    yield true(np.where(fell_back, ~surely_good, maybe_good), where=at_step)
    yield always(history, as_defined)
    yield shared.solution_is_in_stabilizer(history)


@_in_section(
    "section-4.4.optimum",
    "OPTᵗ is the cost of a forest with the cycle property, and the forest from scratch is minimum",
)
@shared.checks_optimum
def section_4_4_optimum(history: Trees) -> Iterator[Comparison]:
    if history.analysis:
        yield equal(history.series("optimum"), minimum_forests(history).cost, where=at_step)
        yield from shared.scratch_is_within(history, 1, 1)


@_in_section("section-4.4.body", "xᵗ comes from chasing rows of (4.15), and no others")
def section_4_4_body(history: Trees) -> Iterator[Comparison]:
    """The oracle states only the rows that x violates, so any of the body's may be missing."""
    graph, point = history.problem, shared.random_point(history)

    def are_cuts(now: Moment, rows: shared.ActiveRows) -> bool:
        new, covers = rows.arrived, rows.arrived.kind == Kind.COVER
        entries, sizes = covers[new.owner], np.diff(new.start)[covers]
        edges = new.index[entries]
        if covers.sum() != len(rows.covering) or not sizes.all():
            return False
        labels = witness.cycle_labels(graph, now.live, witness.kruskal(graph, now.live, now.cost))
        odd = np.bitwise_xor.reduceat(labels[edges], sizes.cumsum() - sizes)
        unweighted = (new.coef[entries] == 1).all() and np.isin(edges, list(now.live)).all()
        return bool(unweighted and not odd.any())

    def is_body(now: Moment, rows: shared.ActiveRows) -> bool:
        budget, live = history.settings.beta * now.entry.optimum, list(now.live)
        pinned = [e for e in rows.zeros.tolist() if e in now.live]
        if pinned and (budget or not now.cost[pinned].all()):
            return False
        spent = (now.cost * point)[live].sum(keepdims=True)
        if len(rows.packing) and not shared.same_rows(rows.packing * budget, spent):
            return False
        return not len(rows.covering) or are_cuts(now, rows)

    return shared.rows_are_chased(history, is_body)


@_in_section(
    "section-4.4",
    "xᵗ crosses every cut of every component at least once, and c·xᵗ ≤ (1 + δ) β OPTᵗ",
    constant="δ = ε/4",
)
def section_4_4(history: Trees) -> Iterator[Comparison]:
    settings, joins = history.settings, np.diff(minimum_forests(history).size, prepend=0)
    cuts, cut = [], 1.0
    for now in history:
        if len(now.entry.moved) or now.entry.change.departed or joins[now.t]:
            cut = witness.least_cut(history.problem, np.array(sorted(now.live), np.intp), now.x)
        cuts.append(cut)
    yield each_step(1, np.array(cuts)).by_construction()
    yield always(history, shared.is_zero_on_absent_edges)
    if history.analysis:
        budget = (1 + settings.delta) * settings.beta * history.series("optimum")
        yield each_step(history.fractional_cost, budget)


theorem_4_7_valid = _in_section("theorem-4.7.valid", "Tᵗ is a spanning forest of Gᵗ")(
    shared.solutions_are_valid
)


@shared.of_built_in_rounding
@_in_appendix(
    "lemma-D.1.sample",
    "On every run, Fᵗ = {e : L xₑ > χₑ} for the seed's uniform χₑ; Hᵗ is Fᵗ if Γᵗ holds and "
    "otherwise a minimum spanning forest of Gᵗ; and Tᵗ ⊆ Hᵗ",
    constant="L, and 2 + δ in Γ",
)
def lemma_d_1_sample(history: Trees) -> Iterator[Comparison]:
    yield from _follows_thresholds(history)
    yield equal(history.constants["L"], _L(history))
    yield equal(history.constants["stretch"], 2 + history.settings.delta)


@shared.of_built_in_rounding
@_in_appendix("claim-D.3", "Pr[Γᵗ fails] ≤ n^(−α−3)", constant="γ = 100 and δ ≤ 1")
def claim_d_3(history: Trees) -> Iterator[Comparison]:
    if not history.tuned:
        failure = witness.failure_probability(history)
        yield shared.probability_at_most(failure, history.inverse_power(3))


@shared.of_built_in_rounding
@_in_appendix(
    "lemma-D.1",
    "On every run Hᵗ ⊆ Gᵗ holds a spanning forest of cost at most (2 + δ) c·xᵗ",
    constant="2 + δ",
)
def lemma_d_1(history: Trees) -> Iterator[Comparison]:
    minimum = minimum_forests(history)
    yield shared.stabilizer_is_in_graph(history)
    yield each_step(minimum.size, minimum.stabilizer_size).by_construction()
    yield each_step(minimum.stabilizer_cost, (2 + history.settings.delta) * history.fractional_cost)


@_in_appendix(
    "lemma-D.1.gap",
    "The minimum spanning forest costs at most 2 (1 − 1/n) c·xᵗ",
    constant="2 (1 − 1/n)",
)
def lemma_d_1_gap(history: Trees) -> Comparison:
    gap = 2 * (1 - 1 / history.settings.n)
    return each_step(minimum_forests(history).cost, gap * history.fractional_cost)


@shared.of_built_in_rounding
@_in_appendix(
    "lemma-D.1.recourse",
    "Upd(H) ≤ Upd(F) + n² for each failure of Γ, and E Upd(F) ≤ L (Tot + C)",
    constant="L = 100 γ (α + 3) ln n / δ²",
)
def lemma_d_1_recourse(history: Trees) -> Iterator[Comparison]:
    yield from as_lemmas(_follows_thresholds(history))
    yield shared.stabilizer_follows_sample(history)
    allowed = _L(history) * (history.movement + history.repriced_mass)
    yield each_prefix(witness.sample_recourse(history), allowed)


@shared.of_built_in_rounding
@_in_appendix(
    "lemma-D.2",
    "Dropping the costliest edge of each new cycle keeps Tᵗ a minimum spanning forest of Hᵗ, by "
    "the costs as they were when Tᵗ last cost more than (2 + δ) c·xᵗ or the edge entered H",
)
def lemma_d_2(history: Trees) -> Iterator[Comparison]:
    yield shared.solution_is_in_stabilizer(history)
    yield equal(history.series("value"), minimum_forests(history).kept_cost, where=at_step)


@shared.of_built_in_rounding
@_in_appendix(
    "lemma-D.2.ties",
    "Among edges of equal cost Tᵗ prefers the older, so Hᵗ and its costs decide it",
)
def lemma_d_2_ties(history: Trees) -> Comparison:
    return true(minimum_forests(history).differences == 0, where=at_step)


@shared.of_built_in_rounding
@_in_appendix("lemma-D.2.recourse", "One update of H changes at most 2 edges of T", constant="2")
def lemma_d_2_recourse(history: Trees) -> Iterator[Comparison]:
    """A new cost is an update too, which T may put off."""
    updates = history.recourse("stabilizer") + minimum_forests(history).taken_over
    yield each_step(history.recourse(), 2 * updates)
    yield each_prefix(updates, history.updates_of("stabilizer")).by_construction()


@shared.of_built_in_rounding
@_in_section("theorem-4.7", "(4.17): c(Tᵗ) ≤ (2 + δ) c·xᵗ on every run", constant="2 + δ")
def theorem_4_7(history: Trees) -> Comparison:
    factor = 2 + history.settings.delta
    return each_step(history.series("value"), factor * history.fractional_cost)


@shared.of_built_in_rounding
@_in_section(
    "theorem-4.7.recourse",
    "(4.16): by Lemmas D.1 and D.2, E Rec(T) ≤ 2L (Tot + C) + 2T n^(−α−1)",
    constant="2L, with γ = 100 and δ ≤ 1",
)
def theorem_4_7_recourse(history: Trees) -> Iterator[Comparison]:
    if not history.tuned:
        yield from as_lemmas(_follows_thresholds(history))
        yield shared.stabilizer_follows_sample(history).as_lemma()
        yield from lemma_d_2_recourse.as_lemma(history)
        rare = shared.switching_cost(history) * history.inverse_power(3)
        allowed = _L(history) * (history.movement + history.repriced_mass) + rare
        yield each_prefix(witness.expected_stabilizer_recourse(history), allowed)


@shared.of_built_in_rounding
@_in_section("corollary-4.8", "c(Tᵗ) ≤ (2 + ε) β OPTᵗ on every run", constant="δ = ε/4")
def corollary_4_8(history: Trees) -> Iterator[Comparison]:
    if history.analysis:
        factor = (2 + history.settings.eps) * history.settings.beta
        yield each_step(history.series("value"), factor * minimum_forests(history).cost)


@shared.of_built_in_rounding
@_in_section(
    "corollary-4.8.recourse",
    "By Theorem 4.7, E Rec(T) ≤ 4L Q OPT + 2L C + 2T n^(−α−1)",
    constant="Q = Q(ε/4, d)",
)
def corollary_4_8_recourse(history: Trees) -> Iterator[Comparison]:
    if history.analysis and not history.tuned:
        yield from theorem_4_7_recourse.as_lemma(history)
        plus = len(history) * shared.switching_cost(history) * history.inverse_power(3)
        plus += _L(history) * history.repriced_mass.sum()
        recourse = witness.expected_stabilizer_recourse(history).sum()
        delta = history.settings.eps / 4
        yield from shared.competitive(history, recourse, 2 * _L(history), delta, plus)


# These are false as the paper prints them. docs/errata-applications.md has the repairs.


class EvictsCheapest(ForestChoices):
    """The proof of Lemma D.2 as printed."""

    def evicted(self, cycle: Sequence[Priced]) -> Priced:
        return min(cycle)


def _is_simple(graph: DynamicGraph, now: Moment) -> bool:
    """The paper's graphs have no loops and no parallel edges."""
    pairs = {frozenset(graph.ends(e)) for e in now.live}
    return sum(len(pair) == 2 for pair in pairs) == len(now.live)


@false_as_printed
@shared.of_built_in_rounding
@_in_appendix(
    "lemma-D.2-as-printed",
    "Dropping the cheapest edge of each new cycle keeps Tᵗ a minimum spanning tree",
)
def lemma_d_2_as_printed(history: Trees) -> Iterator[Comparison]:
    printed = ExchangeForest(history.problem, EvictsCheapest())
    for now in takewhile(partial(_is_simple, history.problem), history):
        printed.follow(now.choice.stabilizer, now.cost)
        printed.reprice(now.repriced, now.cost)
        cost = now.cost[list(printed.forest)].sum()
        yield at_most(cost, minimum_forests(history).stabilizer_cost[now.t], where=at_step(now.t))


@false_as_printed
@shared.of_built_in_rounding
@_in_appendix(
    "claim-D.3-as-printed",
    "With weights (1 + δ) xₑ/rₑ, the graph Z costs more than (1 + δ) c·xᵗ with probability at "
    "most n^(−α−3)",
)
def claim_d_3_as_printed(history: Trees) -> Iterator[Comparison]:
    L = history.constants["L"]
    for now in () if history.tuned else history:
        spent = now.cost * now.x
        r = np.minimum(np.maximum(L * now.x, L / 100 * spent / (spent.sum() or 1)), 1)  # (D.2)
        edges = np.flatnonzero((spent > 0) & (r < 1))
        if len(edges) <= witness.MOST_UNCERTAIN and _is_simple(history.problem, now):
            weighted, mean = spent[edges] / r[edges], spent[edges].sum()
            cases = witness.subsets(r[edges])
            p_over = sum(q for kept, q in cases if weighted[kept].sum() > mean * (1 + 1e-9))
            yield at_most(p_over, history.inverse_power(3), where=at_step(now.t))
