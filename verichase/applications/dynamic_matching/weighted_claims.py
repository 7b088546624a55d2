"""The claims about weighted matching. They are our own, and modelled on those of Appendix C.

x is the chased point over 1 + δ, and δ = ε/3. The sample Fᵗ, the event Γᵗ and the stabilizer Hᵗ are
those of Lemma C.1, except that Hᵗ falls back on a heaviest matching of Gᵗ. μ_w is the weight of a
heaviest matching, and W is the largest weight so far over the least that is positive.
"""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from verichase.applications.base import claims as shared
from verichase.applications.base.claims import always, as_lemmas, each_prefix, each_step
from verichase.applications.base.graph import DynamicGraph
from verichase.applications.base.history import History, Moment
from verichase.applications.base.witness import cached
from verichase.applications.dynamic_matching import claims as unweighted
from verichase.applications.dynamic_matching import witness
from verichase.applications.dynamic_matching.problem import WEIGHTED
from verichase.applications.dynamic_matching.witness import WEIGHT_TOLERANCE
from verichase.claims.claim import claim
from verichase.claims.comparison import Comparison
from verichase.core.arithmetic import Reals

Matchings = History[DynamicGraph]
_stated = partial(claim, place="Section 4.2, with weights", about=WEIGHTED)


@cached
def _follows_thresholds(history: Matchings) -> Iterable[Comparison]:
    graph, in_G = history.problem, witness.HeaviestMatchingBounds(history.problem)

    def is_heaviest(now: Moment) -> bool:
        stabilizer = now.choice.stabilizer
        is_matching = len({v for e in stabilizer for v in graph.ends(e)}) == 2 * len(stabilizer)
        weight = now.cost[list(stabilizer)].sum()
        return is_matching and in_G.of(now.live, now.cost).confirms(weight, WEIGHT_TOLERANCE)

    return unweighted.follows_thresholds_with(history, is_heaviest)


def _W(history: Matchings) -> Reals:
    """W after each update."""
    largest, least, spread = 0.0, np.inf, []
    for now in history:
        new = now.cost[[*now.entry.change.arrived, *now.repriced]]
        largest, least = new.max(initial=largest), new[new > 0].min(initial=least)
        spread.append(max(largest / least, 1))
    return np.array(spread)


@_stated(
    "weighted-matching.optimum",
    "OPTᵗ = μ_w(Gᵗ), by a matching and prices on the vertices that sum to its weight, and the "
    "matching from scratch is a heaviest one",
    constant="to 10⁻¹⁰",
)
@shared.checks_optimum
def weighted_optimum(history: Matchings) -> Iterator[Comparison]:
    if history.analysis:
        proved = witness.proved_optima(history)
        yield from shared.optimum_is_within(history, proved, WEIGHT_TOLERANCE)
        yield from shared.scratch_is_within(history, 1, 1)


weighted_body = _stated(
    "weighted-matching.body",
    "(1 + δ) xᵗ comes from chasing exactly the rows of (4.3), with Σ wₑxₑ ≥ β OPTᵗ for the size",
)(unweighted.section_4_2_body.check)

weighted_point = _stated(
    "weighted-matching.point",
    "xᵗ is a fractional matching of the live edges, with w·xᵗ ≥ β OPTᵗ / (1 + δ)",
    constant="δ = ε/3",
)(unweighted.section_4_2.check)

weighted_valid = _stated("weighted-matching.valid", "Mᵗ is a matching of the live edges")(
    shared.solutions_are_valid
)


@shared.of_built_in_rounding
@_stated(
    "weighted-matching.sample",
    "On every run, Fᵗ has a copy of e for each of the seed's uniform χₑ,ᵢ < xₑ; Hᵗ is Fᵗ if Γᵗ "
    "holds and otherwise a heaviest matching of Gᵗ; and Mᵗ ⊆ Hᵗ",
    constant="κ thresholds an edge, and (1 + δ) κ copies a vertex",
)
def weighted_sample(history: Matchings) -> Iterator[Comparison]:
    yield from _follows_thresholds(history)
    yield from unweighted.constants_are_printed(history)


@shared.of_built_in_rounding
@_stated(
    "weighted-matching.stabilizer",
    "E μ_w(Hᵗ) ≥ E μ_w(Fᵗ) ≥ (1 − 1/√κ − 2/κ) w·xᵗ",
    constant="1/√κ + 2/κ ≤ δ/16 with the printed κ",
)
def weighted_stabilizer(history: Matchings) -> Iterator[Comparison]:
    yield from as_lemmas(_follows_thresholds(history))
    weight, kappa = history.fractional_cost, unweighted.kappa(history)
    loss = kappa**-0.5 + 2 / kappa if history.tuned else history.settings.delta / 16
    yield each_step((1 - loss) * weight, witness.expected_weight(history), size=weight)


@shared.of_built_in_rounding
@_stated(
    "weighted-matching.heavy",
    "Mᵗ ⊆ Hᵗ has w(Mᵗ) ≥ (1 − δ) μ_w(Hᵗ). M only loses the edges that H loses, until its "
    "weight falls below that bound, and then becomes a heaviest matching of Hᵗ",
    constant="1 − δ",
)
def weighted_heavy(history: Matchings) -> Iterator[Comparison]:
    level, (low, high) = 1 - history.settings.delta, witness.mu_w_of_H(history)
    weight = history.series("value")
    yield shared.solution_is_in_stabilizer(history)
    yield each_step(level * high, weight)

    def is_kept_or_replaced(now: Moment) -> bool:
        kept = (now.choice.solution ^ now.entry.toggled.solution) & now.choice.stabilizer
        is_below_level = now.cost[list(kept)].sum() <= level * low[now.t] * (1 + WEIGHT_TOLERANCE)
        is_heaviest = high[now.t] <= weight[now.t] * (1 + WEIGHT_TOLERANCE)
        return bool(now.choice.solution == kept or (is_below_level and is_heaviest))

    yield always(history, is_kept_or_replaced)


@shared.of_built_in_rounding
@_stated(
    "weighted-matching.recourse",
    "Rec(M) ≤ (1 + 2W/δ) Upd(H), where W is the largest weight over the least positive one",
    constant="1 + 2W/δ",
)
def weighted_recourse(history: Matchings) -> Comparison:
    """An update of H widens the gap μ_w(H) − w(M) by at most the largest weight.

    Replacing M closes a gap of δ μ_w(H), and changes at most 2 μ_w(H) / (the least weight) edges.
    The 1 pays for an edge of M that leaves H, or whose weight falls to 0.
    """
    factor = 1 + 2 * _W(history) / history.settings.delta
    return each_step(
        history.recourse().cumsum(), factor * history.updates_of("stabilizer").cumsum()
    )


@shared.of_built_in_rounding
@_stated(
    "weighted-matching.approximation",
    "E w(Mᵗ) ≥ (1 − ε) β OPTᵗ with the printed κ",
    constant="δ = ε/3",
)
def weighted_approximation(history: Matchings) -> Iterator[Comparison]:
    if history.analysis and not history.tuned:
        for lemma in (weighted_optimum, weighted_stabilizer, weighted_heavy):
            yield from lemma.as_lemma(history)
        settings = history.settings
        target = (1 - settings.eps) * settings.beta * history.series("optimum")
        yield each_step(target, (1 - settings.delta) * witness.expected_weight(history))


@shared.of_built_in_rounding
@_stated(
    "weighted-matching.competitive",
    "E Rec(M) ≤ (1 + 2W/δ) (2κ Q OPT + κ C + T n^(−α−1)) with the printed κ",
    constant="Q = Q(ε/3, d)",
)
def weighted_competitive(history: Matchings) -> Iterator[Comparison]:
    if history.analysis and not history.tuned:
        yield from as_lemmas(_follows_thresholds(history))
        yield shared.stabilizer_follows_sample(history).as_lemma()
        yield from weighted_recourse.as_lemma(history)
        recourse_of_H = witness.expected_stabilizer_recourse(history)
        kappa, rare = unweighted.kappa(history), history.inverse_power(1)
        charged = kappa * history.repriced_mass + rare
        yield each_prefix(recourse_of_H, kappa * history.movement + charged).as_lemma()
        delta, plus = history.settings.eps / 3, charged.sum()
        yield from shared.competitive(history, recourse_of_H.sum(), 2 * kappa, delta, plus)


@shared.of_built_in_rounding
@claim(
    "weighted-matching.lazy.mean",
    "w(Lᵗ) ≥ β w(Mᵗ) for the lazy matching, so E w(Lᵗ) ≥ (1 − ε) β² OPTᵗ with the printed κ",
    constant="β",
    place=shared.LAZY_PLACE,
    about=WEIGHTED,
)
def lazy_mean(history: Matchings) -> Iterator[Comparison]:
    yield from weighted_approximation.as_lemma(history)
    yield shared.lazy_value_is_a_share(history)
