"""The claims of Section 4.2 and Appendix C. Here x is the chased point over 1 + δ, and δ = ε/2.

Fᵗ is the sample of edges, and Γᵗ is the event that no vertex has too many copies in it. The
stabilizer Hᵗ is Fᵗ if Γᵗ holds, and otherwise a maximum matching of Gᵗ. The solution Mᵗ lies in Hᵗ.
μ is the size of a maximum matching.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from verichase.applications.base import claims as shared
from verichase.applications.base.claims import always, as_lemmas, at_step, each_prefix, each_step
from verichase.applications.base.graph import DynamicGraph
from verichase.applications.base.history import History, Moment
from verichase.applications.base.witness import ProbabilityBounds, cached
from verichase.applications.dynamic_matching import witness
from verichase.applications.dynamic_matching.problem import NAME
from verichase.applications.dynamic_matching.rounding import MatchingChoices, ShortPathMatching
from verichase.claims.claim import claim, false_as_printed
from verichase.claims.comparison import Comparison, equal
from verichase.core.arithmetic import Reals

Matchings = History[DynamicGraph]
_in_section = partial(claim, place="Section 4.2", about=NAME)
_in_appendix = partial(claim, place="Appendix C", about=NAME)


def printed_kappa(alpha: float, n: int, delta: float) -> int:
    """(C.1), stated again so that the claims share no constant with the rounding."""
    return math.ceil(100 * (alpha + 4) * math.log(n) / delta**2)


def kappa(history: Matchings) -> float:
    """The printed κ, unless the user chose another."""
    settings = history.settings
    printed = printed_kappa(settings.alpha, settings.n, settings.delta)
    return history.constants["kappa"] if history.tuned else printed


def _k(history: Matchings) -> int:
    """Lemma C.2 leaves no augmenting path of at most 2k − 1 edges."""
    return math.ceil(2 / history.settings.delta)


def constants_are_printed(history: Matchings) -> Iterator[Comparison]:
    """The rounding ran with the κ of (C.1) or the user's, and allowed (1 + δ) κ copies a vertex."""
    yield equal(history.constants["kappa"], kappa(history))
    yield equal(history.constants["capacity"], (1 + history.settings.delta) * kappa(history))


def follows_thresholds_with(
    history: Matchings, is_optimal: Callable[[Moment], bool]
) -> Iterator[Comparison]:
    """F and H are what the seed and x imply. `is_optimal` judges H where Γ fails."""
    copies, capacity = int(history.constants["kappa"]), history.constants["capacity"]
    chi = witness.RedrawnThresholds(history.problem, copies, history.settings.seed)

    def as_defined(now: Moment) -> bool:
        _, sample, stabilizer, _ = now.choice
        if not chi.overflows(now.x, capacity):
            return not now.entry.fell_back and stabilizer == sample
        return now.entry.fell_back and stabilizer <= now.live and is_optimal(now)

    yield from shared.constant_is_as_given(history, "kappa")
    yield shared.thresholds_match(history, chi.least)
    yield shared.sample_is(history, lambda x: x > chi.least)
    yield always(history, as_defined)
    yield shared.solution_is_in_stabilizer(history)


@cached
def _follows_thresholds(history: Matchings) -> Iterable[Comparison]:
    mu = witness.mu(history)

    def is_maximum(now: Moment) -> bool:
        return bool(len(now.choice.stabilizer) == mu.of_H[now.t] == mu.of_G[now.t])

    return follows_thresholds_with(history, is_maximum)


def _expected_size(history: Matchings) -> Reals:
    """A lower bound on the expected size of the matching Mᵗ, given Lemma C.2."""
    k = _k(history)
    return k / (k + 1) * witness.sample_statistics(history).matching


@_in_section(
    "section-4.2.optimum",
    "OPTᵗ = μ(Gᵗ), by a matching and a vertex cover of that size, and the matching from scratch "
    "is maximum",
)
@shared.checks_optimum
def section_4_2_optimum(history: Matchings) -> Iterator[Comparison]:
    if history.analysis:
        yield equal(history.series("optimum"), witness.mu(history).of_G, where=at_step)
        yield from shared.scratch_is_within(history, 1, 1)


@_in_section("section-4.2.body", "(1 + δ) xᵗ comes from chasing exactly the rows of (4.3)")
def section_4_2_body(history: Matchings) -> Iterator[Comparison]:
    point = shared.random_point(history)

    def is_body(now: Moment, rows: shared.ActiveRows) -> bool:
        live = np.fromiter(now.live, np.intp)
        target = history.settings.beta * now.entry.optimum
        size = (now.cost[live] * point[live]).sum(keepdims=True) / target if target else np.zeros(0)
        degrees = witness.by_vertex(history.problem, live, point[live])
        stated = shared.same_rows(rows.covering, size) and shared.same_rows(rows.packing, degrees)
        return stated and now.live.isdisjoint(rows.zeros.tolist())

    return shared.rows_are_chased(history, is_body, divisor=1 + history.settings.delta)


@_in_section(
    "section-4.2",
    "xᵗ is a fractional matching of the live edges, with |xᵗ| ≥ β OPTᵗ / (1 + δ)",
    constant="δ = ε/2",
)
def section_4_2(history: Matchings) -> Iterator[Comparison]:
    settings = history.settings
    yield always(history, shared.is_zero_on_absent_edges)
    yield each_step(witness.largest_degree(history), 1).by_construction()
    if history.analysis:
        target = settings.beta * history.series("optimum") / (1 + settings.delta)
        yield each_step(target, history.fractional_cost)


theorem_4_3_valid = _in_section("theorem-4.3.valid", "Mᵗ is a matching of the live edges")(
    shared.solutions_are_valid
)


@shared.of_built_in_rounding
@_in_appendix(
    "lemma-C.1.sample",
    "On every run, Fᵗ has a copy of e for each of the seed's uniform χₑ,ᵢ < xₑ; Hᵗ is Fᵗ if Γᵗ "
    "holds and otherwise a maximum matching of Gᵗ; and Mᵗ ⊆ Hᵗ",
    constant="κ thresholds an edge, and (1 + δ) κ copies a vertex",
)
def lemma_c_1_sample(history: Matchings) -> Iterator[Comparison]:
    yield from _follows_thresholds(history)
    yield from constants_are_printed(history)


@shared.of_built_in_rounding
@_in_appendix(
    "claim-C.3",
    "Pr[Γᵗ fails] ≤ n exp(−δ²κ/3), which with the printed κ is at most n^(−α−3)",
    constant="κ = ⌈100 (α + 4) ln n / δ²⌉",
)
def claim_c_3(history: Matchings) -> Comparison:
    n, delta = history.settings.n, history.settings.delta
    ceiling = n * math.exp(-(delta**2) * history.constants["kappa"] / 3)
    ceiling = ceiling if history.tuned else min(ceiling, history.inverse_power(3))
    return shared.probability_at_most(witness.failure_probability(history, ceiling), ceiling)


@shared.of_built_in_rounding
@_in_appendix(
    "claim-C.4",
    "E Obj(zᵗ) = |xᵗ| / (1 + δ), and with the printed κ, conditioning on Γᵗ loses at most n^(−α−1)",
    constant="1 + δ",
)
def claim_c_4(history: Matchings) -> Iterator[Comparison]:
    size = history.fractional_cost
    weight = history.constants["kappa"] / history.constants["capacity"]
    yield equal(weight * size, size / (1 + history.settings.delta), where=at_step)
    if not history.tuned:
        edges = np.array([len(now.live) for now in history])
        loss = weight * edges * witness.sample_statistics(history).failure  # by (C.6)
        yield shared.probability_at_most(
            ProbabilityBounds(0 * loss, loss), history.inverse_power(1)
        )


@shared.of_built_in_rounding
@_in_appendix(
    "lemma-C.1",
    "Hᵗ ⊆ Gᵗ has μ(Hᵗ) ≥ μ(Fᵗ), and E μ(Fᵗ) ≥ (1 − 1/√κ) |xᵗ|",
    constant="1/√κ ≤ δ/18 with the printed κ",
)
def lemma_c_1(history: Matchings) -> Iterator[Comparison]:
    yield shared.stabilizer_is_in_graph(history)
    yield from as_lemmas(_follows_thresholds(history))
    yield each_step(witness.mu(history).of_F, witness.mu(history).of_H).by_construction()
    size = history.fractional_cost
    loss = kappa(history) ** -0.5 if history.tuned else history.settings.delta / 18
    yield each_step((1 - loss) * size, witness.sample_statistics(history).matching, size=size)


@shared.of_built_in_rounding
@_in_appendix(
    "lemma-C.1.recourse",
    "Rec(H) ≤ Rec(F) + n² for each failure of Γ, and E Rec(F) ≤ κ Tot",
    constant="κ",
)
def lemma_c_1_recourse(history: Matchings) -> Iterator[Comparison]:
    yield from as_lemmas(_follows_thresholds(history))
    yield shared.stabilizer_follows_sample(history)
    expected = witness.sample_statistics(history).sample_recourse
    yield each_prefix(expected, kappa(history) * history.movement)


@shared.of_built_in_rounding
@_in_appendix("lemma-C.2", "Mᵗ ⊆ Hᵗ has |Mᵗ| ≥ k/(k + 1) · μ(Hᵗ)", constant="k = ⌈2/δ⌉")
def lemma_c_2(history: Matchings) -> Iterator[Comparison]:
    k = _k(history)
    yield shared.solution_is_in_stabilizer(history)
    yield each_step(k / (k + 1) * witness.mu(history).of_H, history.series("value"))


@shared.of_built_in_rounding
@_in_appendix(
    "lemma-C.2.paths",
    "Hᵗ has no augmenting path of at most 2k − 1 edges, and M changes only by such paths and by "
    "the edges that H loses",
    constant="k = ⌈2/δ⌉",
)
def lemma_c_2_paths(history: Matchings) -> Iterator[Comparison]:
    longest, growth = 2 * _k(history) - 1, np.diff(history.series("value"), prepend=0)

    def none_is_left(now: Moment) -> bool:
        solution, _, stabilizer, _ = now.choice
        if now.entry.paper.fault or not solution <= stabilizer:
            return False
        if len(solution) == witness.mu(history).of_H[now.t]:
            return True
        return len(witness.augmenting_path(history.problem, stabilizer, solution)) > longest

    def allowed(now: Moment) -> float:
        """Each path grows M by 1. Until H loses an edge of M, no deletion makes a short path."""
        removed = now.entry.toggled.stabilizer - now.choice.stabilizer
        lost = len(removed) if removed & now.entry.toggled.solution else 0
        return float(lost + longest * (growth[now.t] + lost))

    yield always(history, none_is_left)
    yield each_step(history.recourse(), [allowed(now) for now in history]).by_construction()


@shared.of_built_in_rounding
@_in_appendix(
    "lemma-C.2.recourse",
    "An insertion into H changes at most 2k − 1 edges of M and a deletion 4k − 1; "
    "in all, Rec(M) ≤ (2k − 1) insertions + deletions",
    constant="k = ⌈2/δ⌉",
)
def lemma_c_2_recourse(history: Matchings) -> Iterator[Comparison]:
    k, recourse = _k(history), history.recourse()
    added = np.array([len(now.entry.toggled.stabilizer & now.choice.stabilizer) for now in history])
    removed = history.recourse("stabilizer") - added
    yield each_step(recourse, (2 * k - 1) * added + (4 * k - 1) * removed)
    yield each_prefix(recourse, (2 * k - 1) * added + removed)


@shared.of_built_in_rounding
@_in_section(
    "theorem-4.3",
    "(4.5): by Lemmas C.1 and C.2, E |Mᵗ| ≥ (1 − δ) |xᵗ| with the printed κ",
    constant="1 − δ",
)
def theorem_4_3(history: Matchings) -> Iterator[Comparison]:
    if not history.tuned:
        yield from lemma_c_1.as_lemma(history)
        yield from lemma_c_2.as_lemma(history)
        size = history.fractional_cost
        yield each_step((1 - history.settings.delta) * size, _expected_size(history), size=size)


@shared.of_built_in_rounding
@_in_section(
    "theorem-4.3.recourse",
    "(4.4): by Lemmas C.1 and C.2, E Rec(M) ≤ (2k − 1) (κ Tot + T n^(−α−1)) with the printed κ",
    constant="(2k − 1) κ",
)
def theorem_4_3_recourse(history: Matchings) -> Iterator[Comparison]:
    if not history.tuned:
        yield from as_lemmas(_follows_thresholds(history))
        yield shared.stabilizer_follows_sample(history).as_lemma()
        yield from lemma_c_2_recourse.as_lemma(history)
        allowed = kappa(history) * history.movement + history.inverse_power(1)
        yield each_prefix(witness.expected_stabilizer_recourse(history), allowed)


@shared.of_built_in_rounding
@_in_section("corollary-4.4", "By Theorem 4.3, E |Mᵗ| ≥ (1 − ε) β OPTᵗ", constant="δ = ε/2")
def corollary_4_4(history: Matchings) -> Iterator[Comparison]:
    if history.analysis and not history.tuned:
        yield from section_4_2_optimum.as_lemma(history)
        yield from theorem_4_3.as_lemma(history)
        target = (1 - history.settings.eps) * history.settings.beta * history.series("optimum")
        yield each_step(target, _expected_size(history))


@shared.of_built_in_rounding
@_in_section(
    "corollary-4.4.recourse",
    "By Theorem 4.3, E Rec(M) ≤ (2k − 1) (2κ Q OPT + T n^(−α−1))",
    constant="Q = Q(ε/2, d)",
)
def corollary_4_4_recourse(history: Matchings) -> Iterator[Comparison]:
    if history.analysis and not history.tuned:
        yield from theorem_4_3_recourse.as_lemma(history)
        recourse = witness.expected_stabilizer_recourse(history).sum()
        delta, plus = history.settings.eps / 2, len(history) * history.inverse_power(1)
        yield from shared.competitive(history, recourse, 2 * kappa(history), delta, plus)


@shared.of_built_in_rounding
@claim(
    "matching.lazy.mean",
    "|Lᵗ| ≥ β |Mᵗ| for the lazy matching, so by Corollary 4.4, E |Lᵗ| ≥ (1 − ε) β² OPTᵗ",
    constant="β",
    place=shared.LAZY_PLACE,
    about=NAME,
)
def lazy_mean(history: Matchings) -> Iterator[Comparison]:
    yield from corollary_4_4.as_lemma(history)
    yield shared.lazy_value_is_a_share(history)


# These are false as the paper prints them. docs/errata-applications.md has the repairs.


class OneAugmentation(MatchingChoices):
    """The proof of Lemma C.2 as printed, which augments only once after an update of H."""

    def augmentations(self) -> Iterable[int]:
        return range(1)


@false_as_printed
@shared.of_built_in_rounding
@_in_appendix("eq-C.9-as-printed", "If Gᵗ has an edge, then n^(−α−1) ≤ δ |xᵗ|")
def eq_c_9_as_printed(history: Matchings) -> Comparison:
    """A point of (4.3) is not 0 where the graph has an edge, since β > 0."""
    size = history.fractional_cost
    return each_step((size > 0) * history.inverse_power(1), history.settings.delta * size)


@false_as_printed
@shared.of_built_in_rounding
@_in_appendix(
    "lemma-C.2-as-printed",
    "One augmentation after an update of H leaves no short augmenting path (here: of one edge)",
)
def lemma_c_2_as_printed(history: Matchings) -> Comparison:
    graph = history.problem
    printed = ShortPathMatching(graph, 1, OneAugmentation())

    def is_maximal(now: Moment) -> bool:
        printed.follow(now.choice.stabilizer, now.cost)
        matched = {v for e in printed.matching for v in graph.ends(e)}
        return not any(matched.isdisjoint(graph.ends(e)) for e in now.choice.stabilizer)

    return always(history, is_maximal)
