"""The claims of Section 4.1 and Appendix B. The chase runs with δ = ε.

Sᵗ is the cover. The random rounding makes it of a sample Rᵗ, and of a backup set S(u) for each
element u that the sample misses.
"""

import math
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from verichase.applications.base import claims as shared
from verichase.applications.base.claims import always, as_lemmas, each_prefix, each_step
from verichase.applications.base.history import History, Moment
from verichase.applications.base.witness import LP_TOLERANCE, cached
from verichase.applications.dynamic_set_cover import witness
from verichase.applications.dynamic_set_cover.body import FEW_SETS
from verichase.applications.dynamic_set_cover.problem import NAME, Universe
from verichase.claims.claim import claim, false_as_printed
from verichase.claims.comparison import Comparison, at_most, equal
from verichase.core.arithmetic import TOLERANCE

Covers = History[Universe]
_in_section = partial(claim, place="Section 4.1", about=NAME)
_in_appendix = partial(claim, place="Appendix B", about=NAME)


def _f(history: Covers) -> int:
    """f: no element lies in more sets."""
    return history.problem.f or history.problem.frequency


def _lambda(history: Covers) -> float:
    """λ, the rate of the exponential thresholds."""
    return history.settings.alpha * math.log(history.settings.n)


def _random_factor(history: Covers) -> float:
    """λ + n^(1−α), the approximation factor of the random rounding."""
    return _lambda(history) + history.settings.n * history.inverse_power()


@cached
def _optimum_is_right(history: Covers) -> Iterable[Comparison]:
    return shared.optimum_is_within(history, witness.proved_optima(history))


@cached
def _follows_thresholds(history: Covers) -> Iterable[Comparison]:
    """The sample and the backup sets are what the seed's thresholds χᵢ and x imply."""
    sets_of, random = history.problem.sets_of, np.random.default_rng(history.settings.seed)
    chi = random.exponential(1 / history.constants["lambda"], len(history.last_cost))

    def as_defined(now: Moment) -> bool:
        solution, sample, _, backup = now.choice
        missed = [sets_of[u] for u in now.live if sample.isdisjoint(sets_of[u])]
        cheapest = {sets[int(now.cost[list(sets)].argmin())] for sets in missed}
        chosen = backup == cheapest and solution == sample | backup
        return chosen and now.entry.fell_back == bool(backup)

    yield shared.thresholds_match(history, chi)
    yield shared.sample_is(history, lambda x: x >= chi)
    yield always(history, as_defined)


@_in_section(
    "section-4.1.optimum",
    "OPTᵗ is the optimum of the LP, by a primal and a dual solution, and the greedy cover is a "
    "cover of cost at most (1 + ln n) OPTᵗ",
)
@shared.checks_optimum
def section_4_1_optimum(history: Covers) -> Iterator[Comparison]:
    if history.analysis:
        yield from _optimum_is_right(history)
        greedy_factor = 1 + math.log(history.settings.n)
        yield from shared.scratch_is_within(history, 1 - LP_TOLERANCE, greedy_factor)


@_in_section(
    "section-4.1.body",
    "xᵗ comes from chasing exactly these rows: one for each element, and c·x ≤ β OPTᵗ",
)
def section_4_1_body(history: Covers) -> Iterator[Comparison]:
    point, incidence = shared.random_point(history), witness.Incidence.of(history.problem)
    at_point = witness.coverage(*incidence, point)

    def is_body(now: Moment, rows: shared.ActiveRows) -> bool:
        budget = history.settings.beta * now.entry.optimum
        if not shared.same_rows(rows.covering, at_point[incidence.at(now).elements]):
            return False
        if budget == 0:
            return not rows.packing.any() and bool(now.cost[rows.zeros].all())
        known = now.entry.dimension
        spent = (now.cost * point)[:known].sum(keepdims=True) / budget
        omitted = known > FEW_SETS and not len(rows.packing)
        return not len(rows.zeros) and (omitted or shared.same_rows(rows.packing, spent))

    return shared.rows_are_chased(history, is_body)


@_in_section("section-4.1", "xᵗ covers every element, and c·xᵗ ≤ (1 + δ) β OPTᵗ", constant="δ = ε")
def section_4_1(history: Covers) -> Iterator[Comparison]:
    settings = history.settings
    yield each_step(1, witness.least_coverage(history)).by_construction()
    if history.analysis:
        budget = (1 + settings.delta) * settings.beta * history.series("optimum")
        yield each_step(history.fractional_cost, budget)


theorem_4_1_valid = _in_section("theorem-4.1.valid", "Sᵗ covers every element")(
    shared.solutions_are_valid
)


@shared.of_built_in_rounding
@_in_section("theorem-4.1", "Threshold rounding: c(Sᵗ) ≤ 2f c·xᵗ", constant="2f")
def theorem_4_1(history: Covers) -> Iterator[Comparison]:
    if not history.is_random:
        factor = 2 * _f(history)
        yield each_step(history.series("value"), factor * history.fractional_cost)


@shared.of_built_in_rounding
@_in_section(
    "theorem-4.1.recourse",
    "Threshold rounding: the recourse is at most 2f times the movement of x",
    constant="2f",
)
def theorem_4_1_recourse(history: Covers) -> Iterator[Comparison]:
    if not history.is_random:
        yield each_prefix(history.recourse(), 2 * _f(history) * history.movement)


@shared.of_built_in_rounding
@_in_appendix(
    "appendix-B.thresholds",
    "Threshold rounding: {i : xᵢ ≥ 1/f} ⊆ Sᵗ ⊆ {i : xᵢ ≥ 1/2f}, and no set is bought or sold "
    "between the two",
    constant="1/f and 1/2f",
)
def appendix_b_thresholds(history: Covers) -> Iterator[Comparison]:
    def is_between(now: Moment) -> bool:
        """By induction, only a set whose xᵢ moved, or that was toggled, can be misplaced."""
        f, bought = _f(history), now.choice.solution
        changed = [*now.entry.moved.tolist(), *now.entry.toggled.solution]
        pairs = zip(changed, now.x[changed].tolist(), strict=True)
        return all(x >= 1 / (2 * f) if i in bought else x < (1 + TOLERANCE) / f for i, x in pairs)

    def changes_only_outside(now: Moment) -> bool:
        f, toggled, solution = _f(history), now.entry.toggled.solution, now.choice.solution
        bought, sold = now.x[list(toggled & solution)], now.x[list(toggled - solution)]
        return bool((bought >= (1 - TOLERANCE) / f).all() and (sold <= 1 / (2 * f)).all())

    if not history.is_random:
        yield always(history, is_between)
        yield always(history, changes_only_outside)


@shared.of_built_in_rounding
@_in_appendix(
    "appendix-B.clocks",
    "On every run, Rᵗ = {i : xᵢ ≥ χᵢ} for the exponential χᵢ of the seed, and Sᵗ is Rᵗ with a "
    "cheapest set for each element that Rᵗ misses",
    constant="the rate λ = α ln n",
)
def appendix_b_clocks(history: Covers) -> Iterator[Comparison]:
    if history.is_random:
        yield from _follows_thresholds(history)
        yield equal(history.constants["lambda"], _lambda(history))


@shared.of_built_in_rounding
@_in_appendix(
    "appendix-B.sample",
    "E c(Rᵗ) ≤ λ c·xᵗ and E |Rᵗ ⊕ Rᵗ⁻¹| ≤ λ ‖xᵗ − xᵗ⁻¹‖₁",
    constant="λ = α ln n",
)
def appendix_b_sample(history: Covers) -> Iterator[Comparison]:
    if history.is_random:
        expected, rate = witness.expectations(history), _lambda(history)
        yield each_step(expected.sample_cost, rate * history.fractional_cost)
        yield each_step(expected.sample_recourse, rate * history.movement, size=1)


@shared.of_built_in_rounding
@_in_appendix(
    "appendix-B.miss", "Rᵗ misses an element with probability at most n^(−α)", constant="n^(−α)"
)
def appendix_b_miss(history: Covers) -> Iterator[Comparison]:
    """The two probabilities can underflow, so their logarithms are compared."""
    if history.is_random:
        exponent = history.constants["lambda"] * witness.least_coverage(history)
        yield each_step(_lambda(history), exponent)


@shared.of_built_in_rounding
@_in_appendix(
    "appendix-B.backup",
    "Sᵗ is Rᵗ and a cheapest set for each element that Rᵗ misses, which costs at most c·xᵗ",
)
def appendix_b_backup(history: Covers) -> Iterator[Comparison]:
    if not history.is_random:
        return
    yield from as_lemmas(_follows_thresholds(history))
    most_expensive = [now.cost[list(now.choice.backup)].max(initial=0) for now in history]
    yield each_step(np.array(most_expensive), history.fractional_cost)


@shared.of_built_in_rounding
@_in_section(
    "theorem-4.1.random",
    "(4.2): E c(Rᵗ) + Σᵤ Pr[u is missed] c(S(u)), which bounds E c(Sᵗ), is at most "
    "(λ + n^(1−α)) c·xᵗ",
    constant="λ + n^(1−α)",
)
def theorem_4_1_random(history: Covers) -> Iterator[Comparison]:
    if history.is_random:
        yield from as_lemmas(_follows_thresholds(history))
        bound = _random_factor(history) * history.fractional_cost
        yield each_step(witness.expectations(history).cost, bound)


@shared.of_built_in_rounding
@_in_section(
    "theorem-4.1.random-recourse",
    "(4.1) repaired: the expected changes of R and of the missed elements, which bound E Rec, are "
    "at most λ Tot + 2T n^(1−α), and at fixed costs at most λ (1 + n^(1−α)) Tot + T n^(−α)",
    constant="λ and 2n^(1−α)",
)
def theorem_4_1_random_recourse(history: Covers) -> Iterator[Comparison]:
    if not history.is_random:
        return
    yield from as_lemmas(_follows_thresholds(history))
    recourse, moved = witness.expectations(history).recourse, _lambda(history) * history.movement
    misses = history.settings.n * history.inverse_power()
    yield each_prefix(recourse, moved + 2 * misses)
    if not history.has_repricing:
        yield each_prefix(recourse, (1 + misses) * moved + history.inverse_power())


@shared.of_built_in_rounding
@_in_section(
    "corollary-4.2",
    "c(Sᵗ) ≤ 2f (1 + ε) β OPTᵗ, or in expectation (λ + n^(1−α)) (1 + ε) β OPTᵗ",
    constant="2f (1 + ε) β",
)
def corollary_4_2(history: Covers) -> Iterator[Comparison]:
    if not history.analysis:
        return
    budget = (1 + history.settings.eps) * history.settings.beta * history.series("optimum")
    yield from as_lemmas(_optimum_is_right(history))
    if history.is_random:
        yield from as_lemmas(_follows_thresholds(history))
        yield each_step(witness.expectations(history).cost, _random_factor(history) * budget)
    else:
        yield each_step(history.series("value"), 2 * _f(history) * budget)


@shared.of_built_in_rounding
@_in_section(
    "corollary-4.2.recourse",
    "Rec ≤ 4f Q OPT, or in expectation 2λ Q OPT + 2T n^(1−α)",
    constant="Q = Q(ε, f)",
)
def corollary_4_2_recourse(history: Covers) -> Iterator[Comparison]:
    settings = history.settings
    if not history.is_random:
        factor = 4 * _f(history)
        yield from shared.competitive(history, history.recourse().sum(), factor, settings.eps)
        return
    yield from as_lemmas(_follows_thresholds(history))
    recourse = witness.expectations(history).recourse.sum()
    plus = 2 * len(history) * settings.n * history.inverse_power()
    yield from shared.competitive(history, recourse, 2 * _lambda(history), settings.eps, plus)


@claim(
    "set-cover.lazy.subset",
    "The lazy cover is part of the paper's, so it keeps each bound on the cost or the mean cost",
    place=shared.LAZY_PLACE,
    about=NAME,
)
def lazy_subset(history: Covers) -> Comparison:
    lazy = set[int]()

    def is_inside(now: Moment) -> bool:
        lazy.symmetric_difference_update(now.entry.lazy.toggled)
        return lazy <= now.choice.solution

    return always(history, is_inside)


# These are false as the paper prints them. docs/errata-applications.md has the repairs.


@false_as_printed
@shared.of_built_in_rounding
@_in_section("eq-4.2-as-printed", "E c(Sᵗ) ≤ O(α log n) c·xᵗ, which is 0 at n = 1")
def eq_4_2_as_printed(history: Covers) -> Iterator[Comparison]:
    """No cover of one element is cheaper than its cheapest set, so that bounds the mean."""
    if history.is_random and history.problem.n == 1:
        sets_of = history.problem.sets_of
        least = [sum(now.cost[list(sets_of[u])].min() for u in now.live) for now in history]
        yield each_step(np.array(least), 0)


@false_as_printed
@shared.of_built_in_rounding
@_in_section("corollary-4.2-as-printed", "Rec ≤ O(f log f) OPT, which is 0 at f = 1")
def corollary_4_2_as_printed(history: Covers) -> Iterator[Comparison]:
    by_threshold = history.settings.rounding == "threshold"
    if history.analysis and by_threshold and history.constants["f"] == 1:
        yield at_most(history.recourse().sum(), 0)
