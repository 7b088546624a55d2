"""Theorem 1.1: the reported points are feasible, and move little more than the optimum."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from verichase.chasing.path import at_risk
from verichase.chasing.run import Run
from verichase.claims.claim import claim
from verichase.claims.comparison import Comparison, Place, at_most, compare, registered, true
from verichase.claims.constants import proved_ratio, rho_star
from verichase.core.arithmetic import Integers, Real
from verichase.core.rows import Kind
from verichase.duality.analysis import Analysis

_PLACE = "Section 1.1"


def within_optimum(value: Real, factor: Real, analysis: Analysis, size: Real = 0) -> Comparison:
    """Compare value ≤ factor · OPT. It holds by a lower bound on OPT, and fails only by a plan.

    Where an adversary's hidden plan or the run's own dual decides it, no LP is solved.
    """
    return registered(_against_the_bracket(value, factor, analysis, size))


def _against_the_bracket(value: Real, factor: Real, analysis: Analysis, size: Real) -> Comparison:
    for optimum in (getattr(analysis, name) for name in ("known", "optimum")):
        by_lower = compare(value, factor * optimum.lower, size)
        if not by_lower.violated and (optimum.upper is None or not optimum.plan_was_given):
            return by_lower
        if optimum.upper is not None:
            # The dual alone can be far below OPT, and would make the claim look tight.
            by_upper = compare(value, factor * optimum.upper, size)
            if by_upper.violated or not by_lower.violated:
                return by_upper
    return by_lower.undecided("the bracket on the optimum is too wide; raise --time-limit")


def rows_are_met(run: Run, packing_level: float, covering_level: float = 1) -> Iterator[Comparison]:
    """Every reported point meets its step's zero rows, and its other rows up to these levels."""
    for steps, rows, activities in at_risk(run.instance, run.path):
        for kind in Kind:
            chosen = np.flatnonzero(run.instance.rows.kind[rows] == kind)
            activity, where = activities[chosen], partial(_at_row, steps[chosen], rows[chosen])
            if kind == Kind.COVER:
                yield at_most(covering_level, activity, where=where).by_construction()
            elif kind == Kind.PACK:
                packs = at_most(activity, packing_level, where=where)
                yield packs if run.reduced else packs.by_construction()
            else:
                yield true(activity == 0, where=where)


def is_in_the_box(run: Run) -> Comparison:
    path, box = run.path, run.instance.box

    def where(k: int) -> Place:
        step = int(np.searchsorted(path.start, k, side="right")) - 1
        return {"step": step, "coordinate": int(path.index[k])}

    inside = (path.value >= 0) & (path.value <= box[path.index]) & (path.value < math.inf)
    return true(inside, where=where)


def _at_row(steps: Integers, rows: Integers, k: int) -> Place:
    return {"step": int(steps[k]), "row": int(rows[k])}


@claim(
    "theorem-1.1",
    "The reported point's upward movement is at most ρ · OPT, or Q · OPT for bodies",
    constant="ρ(ε, d); Q = ρ(ε/20, d) / (1 − ε/10)",
    place=_PLACE,
)
def theorem_1_1(analysis: Analysis) -> Iterator[Comparison]:
    run = analysis.run.unscaled
    if run.upward:
        yield within_optimum(run.upward, proved_ratio(run), analysis)


@claim(
    "theorem-1.1.sharper",
    "The upward movement is at most ρ* · OPT, or for bodies Q · OPT with ρ* in the place of ρ",
    constant="ρ* = 5 (4 + ε)(1 + ε) / (ε (13 − 2ε)) · ln(1 + 40d/ε²)",
    place="Our own result",
)
def theorem_1_1_sharper(analysis: Analysis) -> Iterator[Comparison]:
    run = analysis.run.unscaled
    if run.upward:
        yield within_optimum(run.upward, proved_ratio(run, rho_star), analysis)


@claim(
    "theorem-1.1.feasible",
    "Every reported point lies in the box, with Cx ≥ 1 and Px ≤ 1 + ε",
    constant="1 + ε",
    place=_PLACE,
)
def theorem_1_1_feasible(analysis: Analysis) -> Iterator[Comparison]:
    run = analysis.run.unscaled
    yield from rows_are_met(run, 1 + run.instance.eps)
    yield is_in_the_box(run)


@claim("theorem-1.1.duality", "Each fitted dual's objective is at most OPT", place="Section 3.2")
def theorem_1_1_duality(analysis: Analysis) -> Iterator[Comparison]:
    if analysis.record.projections:
        for dual in (analysis.warmup, analysis.refined, analysis.tight):
            yield within_optimum(dual.objective, 1, analysis, size=float(dual.z.sum()))
