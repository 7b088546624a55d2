"""Checking the two things that a run's guarantees are measured against: OPTᵗ, and the body Kₜ.

A witness is a primal or a dual solution, from which a claim proves bounds on OPTᵗ for itself. Each
application's witness.py does that for its own problem.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from verichase.applications.base.claims import as_columns, at_step, each_step, no_faults
from verichase.applications.base.history import History, Moment
from verichase.applications.base.problem import Problem
from verichase.claims.claim import Check, Claim
from verichase.claims.comparison import Comparison, true
from verichase.core.arithmetic import TOLERANCE, Integers, Reals
from verichase.core.rows import Kind
from verichase.core.table import RowMatrix

LP_TOLERANCE = 3e-7
"""How far, relatively, the OPTᵗ of a linear program may be from the true optimum."""


# The optimum

_OPTIMUM_CHECKS: set[Check] = set()


def checks_optimum(check: Check) -> Check:
    """Mark the function of a built-in claim about OPTᵗ, whose id comes from the paper."""
    _OPTIMUM_CHECKS.add(check)
    return check


def is_about_optimum(claim: Claim) -> bool:
    """Whether this claim checks the solver. A user says so by giving it the id NAME.optimum."""
    return claim.check in _OPTIMUM_CHECKS or claim.id == f"{claim.about}.optimum"


class OptimumBounds(NamedTuple):
    """Proved bounds at one update: low ≤ the true optimum ≤ high. `a & b` combines two."""

    low: float
    high: float

    def __and__(self, other: "OptimumBounds") -> "OptimumBounds":
        return OptimumBounds(max(self.low, other.low), min(self.high, other.high))

    def confirms(self, stated: float, tolerance: float = LP_TOLERANCE) -> bool:
        return self.high <= stated * (1 + tolerance) and stated <= self.low * (1 + tolerance)

    def refutes(self, stated: float, tolerance: float = LP_TOLERANCE) -> bool:
        return self.low > stated * (1 + tolerance) or stated > self.high * (1 + tolerance)

    def decides(self, stated: float) -> bool:
        return self.confirms(stated) or self.refutes(stated)


def optimum_is_within(
    history: History[Problem], bounds: Iterable[OptimumBounds], tolerance: float = LP_TOLERANCE
) -> Iterator[Comparison]:
    """The stated OPTᵗ is the true one. It is undecided where the bounds are too far apart."""
    stated, proved = history.series("optimum"), list[OptimumBounds]()
    for optimum, each in zip(stated, bounds, strict=True):
        proved.append(each)
        if each.refutes(optimum, tolerance):
            break  # after a wrong optimum, each further update would need a solve of its own
    (low, high), stated = as_columns(proved, 2), stated[: len(proved)]
    yield each_step(low, stated * (1 + tolerance)).by_construction()
    high = np.where(high < np.inf, high, stated)
    yield each_step(stated, high * (1 + tolerance)).by_construction()
    confirmed = [each.confirms(s, tolerance) for each, s in zip(proved, stated, strict=True)]
    if not all(confirmed) and not proved[-1].refutes(stated[-1], tolerance):
        yield true(confirmed, where=at_step).undecided("no witness confirms or refutes OPTᵗ")


def scratch_is_within(history: History[Problem], low: float, high: float) -> Iterator[Comparison]:
    """The solution from scratch is valid, with a value from low · OPTᵗ to high · OPTᵗ."""
    scratch, optimum = history.solution("scratch"), history.series("optimum")
    if None not in scratch.faults:
        yield no_faults([fault and f"from scratch, {fault}" for fault in scratch.faults])
        yield each_step(low * optimum, scratch.value).by_construction()
        yield each_step(scratch.value, high * optimum).by_construction()


# The body. One row too many would raise the offline optimum, and so make every claim about
# recourse easier. We compare rows by their values at one random point, where different rows differ.

_KINDS = (Kind.COVER, Kind.PACK, Kind.ZERO)
_SMALLEST = np.finfo(float).tiny  # below it a float has lost digits


class ActiveRows(NamedTuple):
    """The rows that the chase obeys at one update, each divided by its right-hand side."""

    covering: Reals  # the value of each covering row at the random point
    packing: Reals
    zeros: Integers  # the coordinates that a row holds at 0
    arrived: RowMatrix  # the rows that this update brought


def random_point(history: History[Problem]) -> Reals:
    """The point at which rows are compared. It is the same at every call."""
    return np.random.default_rng(0).uniform(1, 2, len(history.last_cost))


def same_rows(first: Reals, second: Reals) -> bool:
    """Whether these are the values of the same rows, in any order. An empty row is no row."""
    first, second = np.sort(first[first != 0]), np.sort(second[second != 0])
    return len(first) == len(second) and bool((np.abs(first - second) <= TOLERANCE * second).all())


def rows_are_chased(
    history: History[Problem], is_body: Callable[[Moment, ActiveRows], bool], divisor: float = 1
) -> Iterator[Comparison]:
    """At each update the active rows satisfy `is_body`, and x is the chased point / `divisor`."""
    if not history.analysis:
        return
    run, point = history.analysis.run, random_point(history)
    table, y = run.instance.rows, np.zeros(len(point))
    value, held = np.zeros(len(table)), np.zeros(0, dtype=int)
    stated, followed = [], []
    for now, numbers, (moved, to) in zip(history, run.instance.arrivals(), run.path, strict=True):
        arrived = table.matrix(np.array(numbers, dtype=int))
        value[arrived.number] = arrived.activity(point)
        held = np.append(held[table.stop[held] > now.t], arrived.number)
        covers, packs, zeros = (held[table.kind[held] == k] for k in _KINDS)
        rows = ActiveRows(value[covers], value[packs], table.coordinates(zeros), arrived)
        stated.append(bool(is_body(now, rows)))
        y[moved] = to
        changed = np.append(moved, now.entry.moved)
        miss = np.abs(divisor * now.x[changed] - y[changed])
        followed.append(bool((miss <= TOLERANCE * y[changed] + _SMALLEST).all()))
    for met, fault in ((stated, "the rows are not the body's"), (followed, "x is not the chase's")):
        yield replace(true(met, where=at_step), note="" if all(met) else fault)
