"""The offline optimum, as a bracket whose lower end is exact."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import gmpy2

from verichase import validation
from verichase.arithmetic import TOLERANCE
from verichase.duality.exact import NO_DUAL, ExactDual, Multipliers, certify
from verichase.duality.offline import Plan, SparseProgram, Stages
from verichase.instance import Instance
from verichase.rows import Kind

TIME_LIMIT = 60.0
LARGEST_PROGRAM = 5_000_000  # non-zeros of the sparse (P)


@dataclass(frozen=True, eq=False, repr=False)
class Optimum:
    """lower ≤ OPT ≤ upper. The lower end is proved; the upper is a plan checked in floats."""

    dual: ExactDual = NO_DUAL
    plan: Plan | None = None
    notice: str | None = None  # why the LP was not tried

    @property
    def lower(self) -> float:
        """The exact dual's value, rounded down."""
        value = float(self.dual.value)
        return value if gmpy2.mpq(value) <= self.dual.value else math.nextafter(value, 0)

    @property
    def upper(self) -> float | None:
        if self.plan is None or self.plan.cost < self.lower * (1 - TOLERANCE):
            return None  # a plan that beats a proof has spent its tolerance to do so
        return max(self.plan.cost, self.lower)

    @property
    def closed(self) -> bool:
        return self.upper is not None and self.upper <= self.lower * (1 + TOLERANCE)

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
) -> Optimum:
    """Bracket the least upward movement of any plan that satisfies every row exactly.

    The LP solver gets `time_limit` seconds. If it leaves a gap, `guesses` are tried as duals.

    >>> from verichase import cover, pack
    >>> bracket(Instance([cover([1]), pack([4]), cover([1])]))
    Optimum(lower=1.75, upper=1.75)
    """
    optimum = _solve(instance, checked_time_limit(time_limit))
    for guess in () if optimum.closed else guesses():
        optimum = optimum.narrowed(certify(instance, guess))
    return optimum


def _solve(instance: Instance, time_limit: float) -> Optimum:
    if not (instance.rows.kind == Kind.COVER).any():
        nothing = NO_DUAL.step
        return Optimum(plan=Plan(nothing, nothing, nothing, 0.0))
    if time_limit == 0:
        return Optimum()
    stages = Stages(instance)
    if stages.nonzeros > LARGEST_PROGRAM:
        return Optimum(
            notice=f"the offline LP has {stages.nonzeros:,} non-zeros, over the limit of "
            f"{LARGEST_PROGRAM:,}, so the lower bound comes from the run's own dual"
        )

    deadline = time.monotonic() + time_limit
    sparse, optimum = SparseProgram(stages), Optimum()
    attempts: list[dict[str, Any]] = [{"solver": "simplex"}, {"solver": "ipm", "presolve": "off"}]
    for options in attempts:
        remaining = deadline - time.monotonic()
        if optimum.closed or remaining <= 0:
            break
        solution, duals = sparse.program.solve(remaining, **options)
        dual = certify(instance, sparse.multipliers(duals), snap=True)
        optimum = optimum.narrowed(dual, sparse.plan(solution))
    return optimum
