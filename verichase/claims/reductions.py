"""Appendices A and F: from bodies and boxes to halfspaces. Here δ is the instance's eps."""

from collections.abc import Iterator

import numpy as np

from verichase.claims.claim import claim
from verichase.claims.comparison import Comparison, at_most
from verichase.claims.constants import rho
from verichase.claims.guarantee import rows_are_met, within_optimum
from verichase.claims.places import at_round, fired_rounds
from verichase.core.arithmetic import Reals, floats
from verichase.core.record import Record
from verichase.core.rows import Kind
from verichase.duality.analysis import Analysis


@claim(
    "appendix-A",
    "After scaling, Cy ≥ 1 and Py ≤ 1 + 2δ/9",
    constant="1 + 2δ/9",
    place="Appendix A",
)
def appendix_A(analysis: Analysis) -> Iterator[Comparison]:
    if analysis.run.reduced:
        yield from rows_are_met(analysis.run.unscaled, 1 + 2 * analysis.instance.eps / 9)


@claim(
    "appendix-A.termination",
    "A covering round moves at least (δ/10) min wᵢ/cᵢ and a packing round (δ/20) min wᵢ/pᵢ, "
    "and each kind sums to at most ρ(δ/20, d) · OPT",
    constant="δ/10 and δ/20",
    place="Appendix A",
)
def appendix_A_termination(analysis: Analysis) -> Iterator[Comparison]:
    record, delta = analysis.record, analysis.instance.eps
    if not analysis.run.reduced or not record.projections:
        return
    gaps = {Kind.COVER: delta / 10, Kind.PACK: delta / 20}
    by_kind: dict[Kind, list[Reals]] = {kind: [] for kind in gaps}
    for part in record.parts():
        moved, height, cheapest = _measured(part)
        for kind, gap in gaps.items():
            k = fired_rounds(part, kind)
            yield at_most(gap * cheapest[k], moved[k], size=height[k], where=at_round(part, k))
            by_kind[kind].append(moved[k])
    for moves in by_kind.values():
        yield within_optimum(np.concatenate(moves).sum(), rho(delta / 20, record.d), analysis)


def _measured(record: Record) -> tuple[Reals, Reals, Reals]:
    """For each round: its weighted movement, w·x before it, and the least wᵢ / coefᵢ."""
    w, cheapest = record.weights[record.index], np.full(len(record), np.inf)
    np.minimum.at(cheapest, record.round, floats(w / record.coef))
    moved = record.per_round(w * np.abs(record.after - record.before))
    return moved, record.per_round(w * record.before), cheapest


@claim(
    "appendix-F",
    "Clipped to the box, the point still covers, and it moves no more than before clipping",
    constant="S = {j : xⱼ / (1 − δ/10) ≥ bⱼ}",
    place="Appendix F",
)
def appendix_F(analysis: Analysis) -> Iterator[Comparison]:
    run, delta = analysis.run.unscaled, analysis.instance.eps
    if analysis.instance.has_box:
        yield from (met.by_construction() for met in rows_are_met(run, 1 + 2 * delta / 9))
        if run.upward:
            unclipped = analysis.record.rise.sum() / (1 - delta / 10)
            yield at_most(run.upward, unclipped).by_construction()
