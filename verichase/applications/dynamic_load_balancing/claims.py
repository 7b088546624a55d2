"""The claims of Section 4.3, for our own two schemes.

L is the largest fractional load, and P is the largest pᵢⱼ with xᵢⱼ > 0. The schemes round y, which
is x scaled so that each job sums to 1. W is the movement of y. N counts the updates that raise a
load, and U those that raise a job's load on the machine where it runs.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Set
from dataclasses import replace
from functools import partial
from itertools import count

import gmpy2
import numpy as np

from verichase.applications.base import claims as shared
from verichase.applications.base.claims import always, as_lemmas, at_step, each_prefix, each_step
from verichase.applications.base.history import History, Moment
from verichase.applications.base.witness import OptimumBounds, cached
from verichase.applications.dynamic_load_balancing import witness
from verichase.applications.dynamic_load_balancing.blocks import (
    Masses,
    Partition,
    Place,
    normalised,
)
from verichase.applications.dynamic_load_balancing.problem import NAME, Jobs
from verichase.applications.dynamic_load_balancing.rounding import ScheduleChoices, SlotScheme
from verichase.applications.dynamic_load_balancing.witness import MIP_TOLERANCE
from verichase.claims.claim import claim, false_as_printed
from verichase.claims.comparison import Comparison, at_most, true
from verichase.core.arithmetic import TOLERANCE, Reals, exact, floats

Schedules = History[Jobs]
_in_section = partial(claim, place="Section 4.3", about=NAME)

_CLOSE_RACE = 1e-6  # the scheme rounds y to a grid, which may decide a race that is this close


# The constants, stated again so that the claims share none with the rounding


def D(n: int, delta: float) -> float:
    """The most jobs on a shortest augmenting path of the slot scheme."""
    return 1 + math.log(n) / math.log1p(delta / 9)


def K(n: int, delta: float) -> float:
    """The slot scheme's recourse for each unit of fractional movement."""
    return 1620 * D(n, delta) / delta**2


def rejection(tau: int) -> float:
    """Bounds the probability that the random scheme rejects a job."""
    return 3.5**tau / math.factorial(tau)


def repair_rate(n: int, tau: int) -> float:
    """Bounds the expected recourse of placing rejected jobs, for each unit of movement of y."""
    return K(n, 1) / 2 * (46 + 2 * tau) * rejection(tau)


def default_tau(n: int) -> int:
    """The least τ with a repair rate of at most 1. It is O(log log n / log log log n)."""
    return next(tau for tau in count(1) if repair_rate(n, tau) <= 1)


def _tau(history: Schedules) -> float:
    return history.constants["tau"] if history.tuned else default_tau(history.settings.n)


def _expected_recourse(history: Schedules) -> Reals:
    """An upper bound: the new draws, and what repairing the rejected jobs can add."""
    W, switches = witness.races(history)
    n, tau = history.settings.n, int(history.constants["tau"])
    displaced = rejection(tau) * witness.raised_loads(history, in_use=False)
    moved = W + 2 * history.repriced_mass
    bound: Reals = switches + repair_rate(n, tau) * moved + D(n, 1) * displaced
    return bound


def _slot_charge(history: Schedules, delta: float) -> Reals:
    """K C + D U: what changes of load add to the deterministic scheme's recourse.

    A job whose load outgrows its slot needs one augmenting path, however little mass it has there.
    """
    n, displaced = history.settings.n, witness.raised_loads(history, in_use=True)
    return K(n, delta) * history.repriced_mass + D(n, delta) * displaced


def _race_charge(history: Schedules) -> float:
    """2C + N/38,880: what they add to the random scheme's, in expectation and at the default τ."""
    raised = witness.raised_loads(history, in_use=False)
    return float(2 * history.repriced_mass.sum() + raised.sum() / (810 * 48))


# That a run followed its scheme. The bounds on the recourse are too loose to show that. The races
# and the reasons for a move are checked by code of their own, but the blocks and the slots are
# built again by the schemes' routines.


@cached
def _follows_races(history: Schedules) -> Iterable[Comparison]:
    """The schedule is the one that the random scheme gives for these points and this seed."""
    job = history.problem.job.values
    clocks = np.random.default_rng(history.settings.seed).exponential(size=len(job))

    def winners_are_drawn(now: Moment) -> bool:
        with np.errstate(divide="ignore", over="ignore"):
            time = clocks / now.x
        first, drawn = np.full(len(history.problem.ids), np.inf), list(now.choice.sample)
        np.minimum.at(first, job, time)
        won = time[drawn] <= first[job[drawn]] * (1 + _CLOSE_RACE)
        return sorted(job[drawn]) == sorted(now.live) and bool(won.all())

    yield from shared.constant_is_as_given(history, "tau")
    yield shared.thresholds_match(history, clocks)
    yield always(history, winners_are_drawn)
    yield true(_rejections_are_right(history), where=at_step)
    yield _moves_are_forced(history, "backup", 1 / 9)


def _new_masses(jobs: Jobs, now: Moment) -> dict[int, Masses]:
    return normalised(jobs, now.live, now.cost, now.x, now.entry.moved, now.entry.change)


def _rejections_are_right(history: Schedules) -> Iterator[bool]:
    """A job runs where it drew, unless more than τ drew that block. The slots take the rest."""
    jobs, job, before = history.problem, history.problem.job.values.tolist(), set[int]()
    blocks = Partition(jobs, B=gmpy2.mpq(1), eta=gmpy2.mpq(1, 2))
    repair = SlotScheme(jobs, gmpy2.mpq(1), ScheduleChoices())
    for now in history:
        solution, sample, _, backup = now.choice
        blocks.update(changed := _new_masses(jobs, now))
        places = {k: Place(k, now.cost[k]) for k in sample}
        if any(place not in blocks.y.get(job[k], ()) for k, place in places.items()):
            yield False
            return
        landed = {k: blocks.block_of(place) for k, place in places.items()}
        jobs_in = Counter(landed.values())
        accepted = {k for k in sample if jobs_in[landed[k]] <= history.constants["tau"]}
        rejected = {job[k] for k in sample - accepted}
        affected = (before - rejected) | (rejected - before) | (rejected & changed.keys())
        repair.update({j: blocks.y[j] if j in rejected else {} for j in sorted(affected)}, now.cost)
        before = rejected
        repaired = backup == set(repair.placed.values()) and now.entry.fell_back == bool(rejected)
        yield repaired and solution == accepted | backup


def _moves_are_forced(history: Schedules, part: str, e: float) -> Comparison:
    """In this part of the Choice, a job leaves a machine i for one of only two reasons.

    Either at most 2e of the job's mass is on loads ≥ pᵢⱼ, so that its cap may exclude i. Or i is
    full: it runs at least 1 + 4e times as many jobs as it has mass on loads ≥ pᵢⱼ.
    """
    job, machine = history.problem.job.values, history.problem.machine.values

    def forced(now: Moment) -> bool:
        toggled: Set[int] = getattr(now.entry.toggled, part)
        placed: Set[int] = getattr(now.choice, part)
        is_placed = np.isin(job, job[list(placed)])
        left = [k for k in toggled - placed if is_placed[k]]
        totals = np.bincount(job, now.x)[job]
        y = np.divide(now.x, totals, out=np.zeros(len(job)), where=is_placed & (totals > 0))
        for k in left:
            large = y * (now.cost >= now.cost[k])
            given_up = large[job == job[k]].sum() <= 2 * e + TOLERANCE
            running = (machine[list(placed)] == machine[k]).sum()
            full = running >= (1 + 4 * e) * large[machine == machine[k]].sum() - TOLERANCE
            if not (given_up or full):
                return False
        return True

    return always(history, forced)


# The claims


@cached
def _optimum_is_right(history: Schedules) -> Iterable[Comparison]:
    if history.options.get("optimum") != "exact":
        yield from shared.optimum_is_within(history, witness.proved_relaxations(history))
        return
    bounds, trusted, optima = [], 0, history.series("optimum")
    for stated, proved in zip(optima, witness.proved_makespans(history), strict=True):
        on_trust = proved.low * (1 + MIP_TOLERANCE) < stated <= proved.high * (1 + MIP_TOLERANCE)
        bounds.append(OptimumBounds(stated, proved.high) if on_trust else proved)
        trusted += on_trust
    note = (
        f"at {trusted:,} of {len(history):,} updates only the MIP solver vouches that none is less"
    )
    for comparison in shared.optimum_is_within(history, bounds, MIP_TOLERANCE):
        yield replace(comparison, note=comparison.note or (note if trusted else ""))


@_in_section(
    "section-4.3.optimum",
    "OPTᵗ is met by a schedule, and weights on the machines or a search show that nothing less "
    "is; the schedule from scratch is valid, with a makespan of at most 2 OPTᵗ",
)
@shared.checks_optimum
def section_4_3_optimum(history: Schedules) -> Iterator[Comparison]:
    if history.analysis:
        yield from _optimum_is_right(history)
        yield from shared.scratch_is_within(history, 1 - MIP_TOLERANCE, 2 + MIP_TOLERANCE)


@_in_section("section-4.3.body", "xᵗ comes from chasing exactly the rows (4.6) to (4.10)")
def section_4_3_body(history: Schedules) -> Iterator[Comparison]:
    job, machine = history.problem.job.values, history.problem.machine.values
    point = shared.random_point(history)

    def is_body(now: Moment, rows: shared.ActiveRows) -> bool:
        live = np.isin(job, list(now.live)) & (now.cost < np.inf)
        allowed = live & (now.cost <= now.entry.optimum)
        budget = history.settings.beta * now.entry.optimum
        loads = np.bincount(machine, np.where(allowed, now.cost, 0) * point) / (budget or 1)
        placed = shared.same_rows(rows.covering, floats(np.bincount(job, point * live)))
        return placed and shared.same_rows(rows.packing, loads) and not allowed[rows.zeros].any()

    return shared.rows_are_chased(history, is_body)


@_in_section(
    "section-4.3",
    "xᵗ meets (4.6) to (4.9), and its loads are at most (1 + δ) β OPTᵗ",
    constant="δ = ε/4, or 1 for the random scheme",
)
def section_4_3(history: Schedules) -> Iterator[Comparison]:
    figures, settings = witness.figures(history), history.settings
    yield each_step(1, figures.placed).by_construction()
    yield true(figures.absent == 0, where=at_step)
    if history.analysis:
        optimum = history.series("optimum")
        yield each_step(figures.P, optimum).by_construction()
        yield each_step(figures.L, (1 + settings.delta) * settings.beta * optimum)


theorem_4_5_valid = _in_section("theorem-4.5.valid", "ψᵗ gives each live job one of its machines")(
    shared.solutions_are_valid
)


@shared.of_built_in_rounding
@_in_section(
    "theorem-4.5.slots",
    "Our deterministic scheme: ψᵗ is the matching of jobs to slots, and a job leaves a machine "
    "only if that is full or the job's mass has gone to smaller loads",
)
def theorem_4_5_slots(history: Schedules) -> Iterator[Comparison]:
    if history.is_random:
        return
    jobs, delta = history.problem, history.settings.delta
    scheme = SlotScheme(jobs, exact(delta), ScheduleChoices())

    def is_as_replayed(now: Moment) -> bool:
        scheme.update(_new_masses(jobs, now), now.cost)
        return now.choice.solution == set(scheme.placed.values())

    yield always(history, is_as_replayed)
    yield _moves_are_forced(history, "solution", delta / 9)


@shared.of_built_in_rounding
@_in_section(
    "theorem-4.5.races",
    "Our random scheme, on every run: a job draws the least Eᵢⱼ / xᵢⱼ for the seed's exponential "
    "clocks, and runs there unless more than τ jobs drew its block",
)
def theorem_4_5_races(history: Schedules) -> Iterator[Comparison]:
    if history.is_random:
        yield from _follows_races(history)


@shared.of_built_in_rounding
@_in_section(
    "theorem-4.5",
    "(4.12), by our deterministic scheme: the makespan is at most (1 + 2δ/3) L + (1 + δ/3) P",
    constant="2 + δ",
)
def theorem_4_5(history: Schedules) -> Iterator[Comparison]:
    if not history.is_random:
        L, P, _, _ = witness.figures(history)
        delta = history.settings.delta
        yield each_step(history.series("value"), (1 + 2 * delta / 3) * L + (1 + delta / 3) * P)


@shared.of_built_in_rounding
@_in_section(
    "theorem-4.5.recourse",
    "(4.11), by our deterministic scheme: Rec ≤ K (Tot + C) + D U",
    constant="D = 1 + ln n / ln(1 + δ/9) and K = 1620 D / δ²",
)
def theorem_4_5_recourse(history: Schedules) -> Iterator[Comparison]:
    if not history.is_random:
        n, delta = history.settings.n, history.settings.delta
        allowed = K(n, delta) * history.movement + _slot_charge(history, delta)
        yield each_prefix(history.recourse(), allowed)


@shared.of_built_in_rounding
@_in_section(
    "theorem-4.5.random",
    "(4.14) with β, by our random scheme: on every run the makespan is at most "
    "τ (P + 2L) + 3 max(P, L)",
    constant="τ = 19 for n from 10 to 1,000",
)
def theorem_4_5_random(history: Schedules) -> Iterator[Comparison]:
    if history.is_random:
        L, P, _, _ = witness.figures(history)
        yield each_step(history.series("value"), _tau(history) * (P + 2 * L) + 3 * np.maximum(P, L))


@shared.of_built_in_rounding
@_in_section(
    "theorem-4.5.random-recourse",
    "(4.13), by our random scheme: Rec is at most the new draws, whose mean is at most W ≤ 2 Tot, "
    "plus the repairs; with the default τ, E Rec ≤ 4 Tot + 2C + N/38,880",
    constant="4",
)
def theorem_4_5_random_recourse(history: Schedules) -> Iterator[Comparison]:
    if not history.is_random:
        return
    W, switches = witness.races(history)
    redrawn_or_repaired = history.recourse("sample") + history.recourse("backup")
    yield from as_lemmas(_follows_races(history))
    yield each_step(history.recourse(), redrawn_or_repaired).by_construction()
    yield each_prefix(switches, W).by_construction()
    yield each_prefix(W, 2 * history.movement).by_construction()
    if not history.tuned and len(history):
        expected, charge = _expected_recourse(history).sum(), _race_charge(history)
        yield at_most(expected, 2 * W.sum() + charge).by_construction()
        yield at_most(expected, 4 * history.movement.sum() + charge)


@shared.of_built_in_rounding
@_in_section(
    "corollary-4.6",
    "The makespan is at most (2 + ε) β OPTᵗ, or for the random scheme (6τ + 6) β OPTᵗ",
    constant="δ = ε/4, or 1",
)
def corollary_4_6(history: Schedules) -> Iterator[Comparison]:
    if history.analysis:
        yield from as_lemmas(_optimum_is_right(history))
        factor = 6 * _tau(history) + 6 if history.is_random else 2 + history.settings.eps
        bound = factor * history.settings.beta * history.series("optimum")
        yield each_step(history.series("value"), bound)


@shared.of_built_in_rounding
@_in_section(
    "corollary-4.6.recourse",
    "Rec ≤ 2K Q OPT + K C + D U, or for the random scheme E Rec ≤ 8 Q OPT + 2C + N/38,880",
    constant="Q = Q(ε/4, r), or Q(1, r)",
)
def corollary_4_6_recourse(history: Schedules) -> Iterator[Comparison]:
    if not history.is_random:
        delta = history.settings.eps / 4
        factor, plus = 2 * K(history.settings.n, delta), _slot_charge(history, delta).sum()
        yield from shared.competitive(history, history.recourse().sum(), factor, delta, plus)
    elif not history.tuned:
        yield from as_lemmas(_follows_races(history))
        expected = _expected_recourse(history).sum()
        yield from shared.competitive(history, expected, 8, 1, _race_charge(history))


# This is false as the paper prints it. docs/errata-applications.md has the repair.


@false_as_printed
@shared.of_built_in_rounding
@_in_section(
    "corollary-4.6-as-printed", "Rec ≤ O(ε⁻⁵ log(1/ε) log n log(r/ε)) OPT, which is 0 at ε = 1"
)
def corollary_4_6_as_printed(history: Schedules) -> Iterator[Comparison]:
    settings = history.settings
    if history.analysis and settings.rounding == "deterministic" and settings.eps == 1:
        yield at_most(history.recourse().sum(), 0)
