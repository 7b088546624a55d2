"""Section 3.3: the bound that still depends on the aspect ratio Δ.

M is the upward movement, Y = Σ yᵗ and Z = Σ zᵗ, all over the rows that were fed.
"""

from collections.abc import Iterator

import numpy as np

from verichase.claims.claim import claim
from verichase.claims.comparison import Comparison, at_most, true
from verichase.claims.constants import A1, k
from verichase.claims.places import at_entry, at_round, fired_rounds, round_by_round
from verichase.core.arithmetic import Real
from verichase.core.record import Record
from verichase.core.rows import Kind
from verichase.core.solutions import FittedDual
from verichase.core.sparse import assign_in_turn
from verichase.duality.analysis import Analysis

_PLACE = "Section 3.3"


def movement_within(record: Record, factor: Real, Y: Real, Z: Real) -> Iterator[Comparison]:
    """M ≤ factor · (Y − Z), if anything moved."""
    if record.projections:
        yield at_most(record.rise.sum(), factor * (Y - Z), size=factor * Z)


@claim(
    "lemma-3.2",
    "The warm-up dual (3.5) satisfies every row of (D)",
    constant="A₁ = ln(1 + 4dΔ/ε)",
    place=_PLACE,
)
def lemma_3_2(analysis: Analysis) -> Iterator[Comparison]:
    return rows_of_D(analysis.record, analysis.warmup, r_starts_at_w=True)


@claim(
    "lemma-3.3",
    "A covering step moves up by at most (1 + ε/4) yᵗ",
    constant="1 + ε/4",
    place=_PLACE,
)
@round_by_round
def lemma_3_3(record: Record) -> Comparison:
    rounds = fired_rounds(record, Kind.COVER)
    height = record.per_round(record.weights[record.index] * record.before)
    bound = (1 + record.eps / 4) * record.y[rounds]
    return at_most(record.rise[rounds], bound, size=height[rounds], where=at_round(record, rounds))


@claim(
    "lemma-3.4",
    "(1 + ε) Z ≤ (1 + ε/4) Y on every prefix",
    constant="(1 + ε/4) / (1 + ε)",
    place=_PLACE,
)
def lemma_3_4(analysis: Analysis) -> Iterator[Comparison]:
    eps, Y, Z = analysis.record.eps, np.zeros(1), np.zeros(1)
    for part in analysis.record.parts():
        rounds = np.flatnonzero(part.fired & (part.kind != Kind.ZERO))
        Y = np.cumsum(np.append(Y[-1], part.y[rounds]))  # going on from the previous part's sum
        Z = np.cumsum(np.append(Z[-1], part.z[rounds]))
        yield at_most((1 + eps) * Z[1:], (1 + eps / 4) * Y[1:], where=at_round(part, rounds))


@claim(
    "lemma-3.5",
    "M ≤ k (Ỹ − Z), for ỹ = y and for the ỹ of Algorithm 1",
    constant="k = (2 + ε)(1 + ε) / ε",
    place=_PLACE,
)
def lemma_3_5(analysis: Analysis) -> Iterator[Comparison]:
    record = analysis.record
    for y_tilde in (record.y, analysis.refinement.y):
        yield from movement_within(record, k(record.eps), y_tilde.sum(), record.z.sum())


@claim("theorem-3.1", "M ≤ k A₁ · (the warm-up dual's objective)", constant="k A₁", place=_PLACE)
def theorem_3_1(analysis: Analysis) -> Iterator[Comparison]:
    record, dual = analysis.record, analysis.warmup
    ratio = k(record.eps) * A1(record.eps, record.d, record.aspect)
    return movement_within(record, ratio, dual.y.sum(), dual.z.sum())


def rows_of_D(record: Record, dual: FittedDual, *, r_starts_at_w: bool) -> Iterator[Comparison]:
    """cᵢᵗȳᵗ − pᵢᵗz̄ᵗ ≤ rᵢᵗ − rᵢᵗ⁺¹, 0 ≤ r ≤ w and ȳ, z̄ ≥ 0.

    Where a row does not contain i, rᵢ stays as it is and the inequality reads 0 ≤ 0. At a zero
    row for i, (D) has no inequality. The final drop to rᵀ⁺¹ = 0 only adds slack. The rest is
    tight by construction, but for the one bound on r that its formula does not start from.
    """
    if not record.size:
        return
    whole_r, later, signed = dual.r, dual.last_r.copy(), dual.y - dual.z
    for part in record.parts(backwards=True):
        r = whole_r[record.entries_of(part)]
        next_r = assign_in_turn(part.index[::-1], r[::-1], later)[::-1]
        w, where, t = part.weights[part.index], at_entry(part), part.round

        load, drop = part.coef * signed[part.first + t], r - next_r
        drop[part.kind[t] == Kind.ZERO] = 0  # so that it reads 0 ≤ 0
        yield at_most(load, drop, size=w, where=where).by_construction()
        for values in (r, next_r):
            floor = at_most(w - values, w, where=where)  # r ≥ 0, on the scale of w
            ceiling = at_most(values, w, where=where)
            yield floor if r_starts_at_w else ceiling
            yield (ceiling if r_starts_at_w else floor).by_construction()
    yield true(~((dual.y < 0) | (dual.z < 0)), where=at_round(record))
