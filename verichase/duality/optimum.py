"""The offline optimum, as a bracket whose lower end is exact."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from decimal import ROUND_FLOOR

import numpy as np

from verichase.chasing.forms import solve_printed
from verichase.chasing.path import Path, at_risk
from verichase.core import validation
from verichase.core.arithmetic import TOLERANCE, Rational, Reals, nine_digits
from verichase.core.instance import Instance
from verichase.core.rows import Kind
from verichase.core.solutions import Multipliers, Plan
from verichase.core.sparse import owners
from verichase.display.wording import number
from verichase.duality.exact import NO_DUAL, ExactDual, certify
from verichase.fast.first_order import affordable, approximate, stride_for
from verichase.fast.offline import SparseProgram, Stages, feasible_point, trimmed_duals

TIME_LIMIT = 60.0
_SMALL = 1000  # non-zeros
_LARGE = 300_000  # non-zeros, from which HiGHS seldom finishes
LARGEST_PROGRAM = 5_000_000  # non-zeros of the sparse (P)


@dataclass(frozen=True, eq=False, repr=False)
class Optimum:
    """lower ≤ OPT ≤ upper. The lower end is proved; the upper is a plan checked in floats."""

    dual: ExactDual = NO_DUAL
    plan: Plan | None = None
    notice: str | None = None  # why the whole LP was not tried
    plan_was_given: bool = False  # such as an adversary's, and then no LP may have been solved

    @property
    def lower(self) -> float:
        """The exact dual's value, rounded down."""
        value = float(self.dual.value)
        return value if Rational(value) <= self.dual.value else math.nextafter(value, 0)

    @property
    def upper(self) -> float | None:
        if self.plan is None or self.plan.cost < self.lower * (1 - TOLERANCE):
            return None  # a plan that beats a proof has spent its tolerance to do so
        return max(self.plan.cost, self.lower)

    @property
    def closed(self) -> bool:
        return self.upper is not None and self.upper <= self.lower * (1 + TOLERANCE)

    @property
    def in_words(self) -> str:
        if self.closed:
            return number(self.lower)
        lower = nine_digits(self.dual.value, ROUND_FLOOR)
        if self.upper is None:
            return f"at least {lower}"
        return f"between {lower} and {number(self.upper)}"

    def __repr__(self) -> str:
        return f"Optimum(lower={self.lower!r}, upper={self.upper!r})"

    def narrowed(self, dual: ExactDual, plan: Plan | None = None) -> "Optimum":
        plans = [candidate for candidate in (self.plan, plan) if candidate]
        return replace(
            self,
            dual=max(self.dual, dual, key=lambda candidate: candidate.value),
            plan=min(plans, key=lambda candidate: candidate.cost, default=None),
        )


def checked_time_limit(time_limit: float) -> float:
    if time_limit == math.inf:
        return time_limit
    return validation.number(time_limit, "the time limit", zero=True)


def bracket(
    instance: Instance,
    time_limit: float = TIME_LIMIT,
    guesses: Callable[[], Iterable[Multipliers]] = tuple,
    plan: Plan | None = None,
    *,
    by_cvxpy: bool = False,
) -> Optimum:
    """Bracket the least upward movement of any plan that satisfies every row exactly.

    The LP solver gets `time_limit` seconds. If it leaves a gap, `guesses` are tried as duals.
    `plan` is one that is already known to be feasible. With `by_cvxpy`, a small instance is first
    given to (P) and (D) as the paper prints them.

    >>> from verichase import cover, pack
    >>> bracket(Instance([cover([1]), pack([4]), cover([1])]))
    Optimum(lower=1.75, upper=1.75)
    """
    optimum = _solve(instance, checked_time_limit(time_limit), by_cvxpy)
    optimum = replace(optimum.narrowed(NO_DUAL, plan), plan_was_given=plan is not None)
    if (time_limit or plan) and not optimum.closed:
        optimum = optimum.narrowed(certify(instance, _costliest_row(instance)))
    for guess in () if optimum.closed else guesses():
        optimum = optimum.narrowed(certify(instance, guess))
    return optimum


def _solve(instance: Instance, time_limit: float, by_cvxpy: bool) -> Optimum:
    if not (instance.rows.kind == Kind.COVER).any():
        nothing = NO_DUAL.step
        return Optimum(plan=Plan(nothing, nothing, np.empty(0), 0.0))
    if time_limit == 0:
        return Optimum()
    if by_cvxpy and (printed := solve_printed(instance)) and _is_feasible(instance, printed[1]):
        solved = Optimum(certify(instance, printed[0], snap=True), printed[1])
        if solved.closed:
            return solved
    if len(instance.rows.index) > _SMALL and (plan := _one_coordinate(instance)):
        guessed = Optimum(certify(instance, _costliest_row(instance)), plan)
        if guessed.closed:
            return guessed
    stages = Stages(instance)
    deadline = time.monotonic() + time_limit
    thins = stages.nonzeros > _LARGE and stages.overlap >= 2
    if thins and stages.nonzeros > min(affordable(0.85 * time_limit), LARGEST_PROGRAM):
        # The coarser try is for a machine that is too slow to finish the finer one.
        tries = [_thinned(stages, share * time_limit, deadline) for share in (0.15, 0.65)]
        notice = (
            f"the offline LP has {stages.nonzeros:,} non-zeros, so the bound rests on only some "
            f"of its {len(stages):,} bodies; --time-limit allows more"
        )
        return Optimum(max(tries, key=lambda dual: dual.value), notice=notice)
    if stages.nonzeros > LARGEST_PROGRAM:
        return Optimum(
            notice=f"the offline LP has {stages.nonzeros:,} non-zeros, over the limit of "
            f"{LARGEST_PROGRAM:,}, so it was not solved"
        )

    lp, optimum = SparseProgram(stages), Optimum()
    for method, share in _attempts(stages, time_limit):
        if optimum.closed or time.monotonic() >= deadline:
            break
        x, duals = method(lp, share * time_limit, deadline)
        point = feasible_point(lp, x, deadline) if x.any() else None
        plan = None if point is None else lp.plan(point)
        optimum = optimum.narrowed(certify(instance, lp.multipliers(duals), snap=True), plan)
        if not optimum.closed and duals.any():
            optimum = optimum.narrowed(certify(instance, lp.multipliers(trimmed_duals(lp, duals))))
    if thins and not optimum.closed and time.monotonic() < deadline:
        optimum = optimum.narrowed(_thinned(stages, 0.15 * time_limit, deadline))
    return optimum


def _is_feasible(instance: Instance, plan: Plan) -> bool:
    """Whether a plan within the box, sorted by step, meets every row up to the tolerance."""
    start = np.searchsorted(plan.step, np.arange(len(instance) + 1))
    for _, row, activity in at_risk(instance, Path(start, plan.index, plan.value)):
        kind = instance.rows.kind[row]
        if (kind * (1 - activity) > TOLERANCE).any() or activity[kind == Kind.ZERO].any():
            return False
    return True


def _thinned(stages: Stages, seconds: float, deadline: float) -> ExactDual:
    """A dual from only some of the stages, evenly spaced.

    Where rows last, a body is much like its neighbours, and leaving those out loses little. A
    relaxation that is solved then proves more than the whole program does when it is cut short.
    """
    stride = max(stride_for(stages, seconds), stages.nonzeros / LARGEST_PROGRAM)
    lp = SparseProgram(Stages(stages.instance, math.ceil(min(stride, len(stages)))))
    duals = trimmed_duals(lp, approximate(lp, seconds, deadline)[1])
    return certify(stages.instance, lp.multipliers(duals))


def _costliest_row(instance: Instance) -> Multipliers:
    """The covering row that costs most on its own. A long run's other duals can be weaker."""
    rows = instance.rows
    price = np.full(len(rows), np.inf)
    np.minimum.at(price, owners(rows.start), instance.weights[rows.index] / rows.coef)
    j = np.argmax(np.where(rows.kind == Kind.COVER, price * rows.rhs, 0), keepdims=True)
    return Multipliers(rows.first[j], j, price[j])


def _one_coordinate(instance: Instance) -> Plan | None:
    """The cheapest plan that buys one coordinate and never moves again, if there is one."""
    rows = instance.rows
    kind, reach = rows.kind[owners(rows.start)], rows.rhs[owners(rows.start)] / rows.coef
    least, most = np.zeros(instance.n), instance.box.copy()
    np.maximum.at(least, rows.index[kind == Kind.COVER], reach[kind == Kind.COVER])
    np.minimum.at(most, rows.index[kind != Kind.COVER], (reach * np.abs(kind))[kind != Kind.COVER])
    covers = np.bincount(rows.index[kind == Kind.COVER], minlength=instance.n)
    serves = (covers == (rows.kind == Kind.COVER).sum()) & (least <= most)
    cost = np.where(serves, instance.weights * least, np.inf)
    i = np.array([cost.argmin()])
    return Plan(0 * i, i, least[i], float(cost.min())) if serves.any() else None


Method = Callable[[SparseProgram, float, float], tuple[Reals, Reals]]


def _highs(**options: str) -> Method:
    def method(lp: SparseProgram, seconds: float, deadline: float) -> tuple[Reals, Reals]:
        program = lp.program
        x, duals = program.solve(max(0, min(seconds, deadline - time.monotonic())), **options)
        return x[: len(lp.cost)], duals[: len(lp.sign)]

    return method


def _attempts(stages: Stages, time_limit: float) -> list[tuple[Method, float]]:
    """The methods to try in turn, each with its share of the time limit."""
    simplex, interior = _highs(solver="simplex"), _highs(solver="ipm")
    if stages.nonzeros < _SMALL:  # here it is the numerics, not the time, that can leave a gap
        return [(simplex, 1), (_highs(solver="ipm", presolve="off"), 1)]
    if len(stages) == 1:
        return [(simplex, 0.7), (approximate, 0.25)]
    if stages.nonzeros < _LARGE:
        return [(interior, 0.5), (approximate, 0.4), (simplex, 0.1)]
    return [(approximate, 0.85), (interior, 1)] if time_limit >= 600 else [(approximate, 0.85)]
