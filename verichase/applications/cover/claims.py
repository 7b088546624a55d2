"""Section 4.1 and Appendix B. The chase runs with δ = eps.

Sᵗ is the cover. The random rounding makes it of a sample Rᵗ, and of a backup set S(u) for each
element u that the sample misses.
"""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from verichase.applications.base import lazy_claims
from verichase.applications.base.claims import (
    always,
    columns,
    competitive,
    drawn_from_seed,
    each_prefix,
    each_step,
    is_random,
    lemmas,
    once,
    validated,
)
from verichase.applications.base.history import History, Moment
from verichase.applications.base.stated import InForce, body_is_chased, probe, same_rows
from verichase.applications.base.witness import LP_TOLERANCE, agrees, scratch_is_within
from verichase.applications.cover.body import FEW_SETS
from verichase.applications.cover.choices import NAME
from verichase.applications.cover.problem import Universe
from verichase.applications.cover.witness import Incidence, coverage, least, proved_optima
from verichase.claims.claim import claim
from verichase.claims.comparison import Comparison, equal
from verichase.core.arithmetic import TOLERANCE, Array

Covers = History[Universe]
_in_section = partial(claim, place="Section 4.1", about=NAME)
_in_appendix = partial(claim, place="Appendix B", about=NAME)


def _f(history: Covers) -> int:
    """No element lies in more sets."""
    return history.problem.f or history.problem.frequency


def _lambda(history: Covers) -> float:
    """λ, the rate of the exponential thresholds."""
    return history.settings.alpha * math.log(history.settings.n)


def _rarely(history: Covers) -> float:
    """n^(−α)."""
    return float(history.settings.n**-history.settings.alpha)


@once
def _least_coverage(history: Covers) -> Array:
    """With no element it is taken as 1."""
    incidence = Incidence.of(history.problem)
    sums = (coverage(*incidence.at(now), now.x) for now in history)
    return np.array([each.min() if len(each) else 1 for each in sums])


class _Expected(NamedTuple):
    """Exact expectations at each update. A set is missing from R with probability exp(−λxᵢ)."""

    sample_cost: Array
    sample_recourse: Array
    backup_cost: Array  # with a set counted once for each element that calls on it
    backup_recourse: Array  # how many elements begin or cease to call on a set


@once
def _expected(history: Covers) -> _Expected:
    rate, rows, missed_before = history.constants["lambda"], [], 0.0
    incidence = Incidence.of(history.problem)
    for now in history:
        change, moved, live = now.entry.change, now.entry.moved, incidence.at(now)
        p_miss_now, p_miss_before, p_miss_both = (
            np.exp(-rate * coverage(*live, x))
            for x in (now.x, now.before, np.maximum(now.x, now.before))
        )
        stayed = ~np.isin(live.elements, change.arrived)
        p_flip = p_miss_now + p_miss_before - 2 * p_miss_both
        flips = p_flip[stayed].sum() + p_miss_now[~stayed].sum()
        for u in change.departed:
            flips += np.exp(-rate * now.before[list(history.problem.sets_of[u])].sum())
        rows.append(
            (
                -(now.cost * np.expm1(-rate * now.x)).sum(),
                np.abs(np.expm1(-rate * now.x[moved]) - np.expm1(-rate * now.before[moved])).sum(),
                (least(*live, now.cost) * p_miss_now).sum(),
                # A new price can change the backup of every missed element.
                p_miss_now.sum() + missed_before if change.repriced else flips,
            )
        )
        missed_before = p_miss_now.sum()
    return _Expected(*columns(rows, 4))


@once
def _optimum_is_right(history: Covers) -> Iterable[Comparison]:
    return agrees(history, proved_optima(history))


@once
def _follows_clocks(history: Covers) -> Iterable[Comparison]:
    sets_of, random = history.problem.sets_of, np.random.default_rng(history.settings.seed)
    chi = random.exponential(1 / history.constants["lambda"], len(history.last_cost))

    def as_defined(now: Moment) -> bool:
        solution, sample, _, backup = now.choice
        missed = [sets_of[u] for u in now.live if sample.isdisjoint(sets_of[u])]
        cheapest = {sets[int(now.cost[list(sets)].argmin())] for sets in missed}
        chosen = backup == cheapest and solution == sample | backup
        return chosen and now.entry.fell_back == bool(backup)

    yield drawn_from_seed(history, chi)
    yield always(history, lambda now: now.choice.sample == {*np.flatnonzero(now.x >= chi).tolist()})
    yield always(history, as_defined)


@_in_section(
    "section-4.1.optimum",
    "OPTᵗ is the optimum of the LP, by a primal and a dual solution, and the greedy cover is a "
    "cover of cost at most (1 + ln n) OPTᵗ",
)
def optimum_is_right(history: Covers) -> Iterator[Comparison]:
    if history.analysis:
        yield from _optimum_is_right(history)
        yield from scratch_is_within(history, 1 - LP_TOLERANCE, 1 + math.log(history.settings.n))


@_in_section(
    "section-4.1.body",
    "xᵗ comes from chasing exactly these rows: one for each element, and c·x ≤ β OPTᵗ",
)
def rows_are_the_body(history: Covers) -> Iterator[Comparison]:
    point, incidence = probe(history), Incidence.of(history.problem)
    at_point = coverage(*incidence, point)

    def is_body(now: Moment, rows: InForce) -> bool:
        budget = history.settings.beta * now.entry.optimum
        if not same_rows(rows.covering, at_point[incidence.at(now).elements]):
            return False
        if budget == 0:
            return not rows.packing.any() and bool(now.cost[rows.zeros].all())
        known = now.entry.dimension
        spent = (now.cost * point)[:known].sum(keepdims=True) / budget
        spared = known > FEW_SETS and not len(rows.packing)
        return not len(rows.zeros) and (spared or same_rows(rows.packing, spent))

    return body_is_chased(history, is_body)


@_in_section("section-4.1", "xᵗ covers every element, and c·xᵗ ≤ (1 + δ) β OPTᵗ", constant="δ = ε")
def point_is_in_body(history: Covers) -> Iterator[Comparison]:
    settings = history.settings
    yield each_step(1, _least_coverage(history)).by_construction()
    if history.analysis:
        budget = (1 + settings.delta) * settings.beta * history.series("optimum")
        yield each_step(history.fractional_cost, budget)


solution_covers = _in_section("theorem-4.1.valid", "Sᵗ covers every element")(validated)


@_in_section("theorem-4.1", "Threshold rounding: c(Sᵗ) ≤ 2f c·xᵗ", constant="2f")
def threshold_cost(history: Covers) -> Iterator[Comparison]:
    if not is_random(history):
        factor = 2 * _f(history)
        yield each_step(history.series("value"), factor * history.fractional_cost)


@_in_section(
    "theorem-4.1.recourse",
    "Threshold rounding: the recourse is at most 2f times the movement of x",
    constant="2f",
)
def threshold_recourse(history: Covers) -> Iterator[Comparison]:
    if not is_random(history):
        yield each_prefix(history.recourse(), 2 * _f(history) * history.movement)


@_in_appendix(
    "appendix-B.thresholds",
    "Threshold rounding: {i : xᵢ ≥ 1/f} ⊆ Sᵗ ⊆ {i : xᵢ ≥ 1/2f}, and no set is bought or sold "
    "between the two",
    constant="1/f and 1/2f",
)
def between_thresholds(history: Covers) -> Iterator[Comparison]:
    def sandwiched(now: Moment) -> bool:
        """By induction, only a set that has moved or changed hands can break it."""
        f, bought = _f(history), now.choice.solution
        changed = [*now.entry.moved.tolist(), *now.entry.toggled.solution]
        pairs = zip(changed, now.x[changed].tolist(), strict=True)
        return all(x >= 1 / (2 * f) if i in bought else x < (1 + TOLERANCE) / f for i, x in pairs)

    def waits_between(now: Moment) -> bool:
        f, toggled, solution = _f(history), now.entry.toggled.solution, now.choice.solution
        bought, sold = now.x[list(toggled & solution)], now.x[list(toggled - solution)]
        return bool((bought >= (1 - TOLERANCE) / f).all() and (sold <= 1 / (2 * f)).all())

    if not is_random(history):
        yield always(history, sandwiched)
        yield always(history, waits_between)


@_in_appendix(
    "appendix-B.clocks",
    "On every run, Rᵗ = {i : xᵢ ≥ χᵢ} for the exponential χᵢ of the seed, and Sᵗ is Rᵗ with a "
    "cheapest set for each element that Rᵗ misses",
    constant="the rate λ = α ln n",
)
def sample_is_drawn(history: Covers) -> Iterator[Comparison]:
    if is_random(history):
        yield from _follows_clocks(history)
        yield equal(history.constants["lambda"], _lambda(history))


@_in_appendix(
    "appendix-B.sample",
    "E c(Rᵗ) ≤ λ c·xᵗ and E |Rᵗ ⊕ Rᵗ⁻¹| ≤ λ ‖xᵗ − xᵗ⁻¹‖₁",
    constant="λ = α ln n",
)
def sample_is_small(history: Covers) -> Iterator[Comparison]:
    if is_random(history):
        expected, rate = _expected(history), _lambda(history)
        yield each_step(expected.sample_cost, rate * history.fractional_cost)
        yield each_step(expected.sample_recourse, rate * history.movement, size=1)


@_in_appendix(
    "appendix-B.miss", "Rᵗ misses an element with probability at most n^(−α)", constant="n^(−α)"
)
def misses_are_rare(history: Covers) -> Iterator[Comparison]:
    """The two probabilities can underflow, so their logarithms are compared."""
    if is_random(history):
        exponent = history.constants["lambda"] * _least_coverage(history)
        yield each_step(_lambda(history), exponent)


@_in_appendix(
    "appendix-B.backup",
    "Sᵗ is Rᵗ and a cheapest set for each element that Rᵗ misses, which costs at most c·xᵗ",
)
def backups_are_cheap(history: Covers) -> Iterator[Comparison]:
    if not is_random(history):
        return
    yield from lemmas(_follows_clocks(history))
    dearest = [now.cost[list(now.choice.backup)].max(initial=0) for now in history]
    yield each_step(np.array(dearest), history.fractional_cost)


@_in_section(
    "theorem-4.1.random",
    "(4.2): E c(Rᵗ) + Σᵤ Pr[u is missed] c(S(u)), which bounds E c(Sᵗ), is at most "
    "(λ + n^(1−α)) c·xᵗ",
    constant="λ + n^(1−α)",
)
def random_cost(history: Covers) -> Iterator[Comparison]:
    if is_random(history):
        yield from lemmas(_follows_clocks(history))
        expected, factor = _expected(history), _random_factor(history)
        yield each_step(
            expected.sample_cost + expected.backup_cost, factor * history.fractional_cost
        )


def _random_factor(history: Covers) -> float:
    return _lambda(history) + history.settings.n * _rarely(history)


@_in_section(
    "theorem-4.1.random-recourse",
    "(4.1) repaired: the expected changes of R and of the missed elements, which bound E Rec, are "
    "at most λ Tot + 2T n^(1−α), and at fixed costs at most λ (1 + n^(1−α)) Tot + T n^(−α)",
    constant="λ and 2n^(1−α)",
)
def random_recourse(history: Covers) -> Iterator[Comparison]:
    if not is_random(history):
        return
    yield from lemmas(_follows_clocks(history))
    expected, moved = _expected(history), _lambda(history) * history.movement
    recourse = expected.sample_recourse + expected.backup_recourse
    misses = history.settings.n * _rarely(history)
    yield each_prefix(recourse, moved + 2 * misses)
    if not any(entry.change.repriced for entry in history.entries):
        yield each_prefix(recourse, (1 + misses) * moved + _rarely(history))


@_in_section(
    "corollary-4.2",
    "c(Sᵗ) ≤ 2f (1 + ε) β OPTᵗ, or in expectation (λ + n^(1−α)) (1 + ε) β OPTᵗ",
    constant="2f (1 + ε) β",
)
def approximation(history: Covers) -> Iterator[Comparison]:
    if not history.analysis:
        return
    budget = (1 + history.settings.eps) * history.settings.beta * history.series("optimum")
    yield from lemmas(_optimum_is_right(history))
    if is_random(history):
        yield from lemmas(_follows_clocks(history))
        cost = _expected(history).sample_cost + _expected(history).backup_cost
        yield each_step(cost, _random_factor(history) * budget)
    else:
        yield each_step(history.series("value"), 2 * _f(history) * budget)


@_in_section(
    "corollary-4.2.recourse",
    "Rec ≤ 4f Q OPT, or in expectation 2λ Q OPT + 2T n^(1−α)",
    constant="Q = Q(ε, f)",
)
def competitive_recourse(history: Covers) -> Iterator[Comparison]:
    settings = history.settings
    if not is_random(history):
        factor = 4 * _f(history)
        yield from competitive(history, history.recourse().sum(), factor, settings.eps)
        return
    yield from lemmas(_follows_clocks(history))
    recourse = (_expected(history).sample_recourse + _expected(history).backup_recourse).sum()
    plus = 2 * len(history) * settings.n * _rarely(history)
    yield from competitive(history, recourse, 2 * _lambda(history), settings.eps, plus)


@claim(
    "set-cover.lazy.subset",
    "The lazy cover is part of the paper's, so it keeps each bound on the cost or the mean cost",
    place=lazy_claims.PLACE,
    about=NAME,
)
def lazy_cover_is_inside(history: History[Universe]) -> Comparison:
    lazy = set[int]()

    def is_inside(now: Moment) -> bool:
        lazy.symmetric_difference_update(now.entry.lazy.toggled)
        return lazy <= now.choice.solution

    return always(history, is_inside)
