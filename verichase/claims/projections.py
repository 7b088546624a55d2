"""Sections 2 to 3.2: movement, the firing rule, and the KKT conditions (3.1) to (3.4)."""

from collections.abc import Iterator

import numpy as np

from verichase.claims.claim import claim
from verichase.claims.comparison import Comparison, at_most, equal, true
from verichase.claims.places import at_entry, at_round, fired_entries, fired_rounds, round_by_round
from verichase.core.record import Record
from verichase.core.rows import Kind
from verichase.duality.analysis import Analysis

# Below this a float has lost digits to underflow, so it is compared absolutely.
_UNDERFLOW = 1e-290


@claim("section-2", "Upward ≤ total movement ≤ 2 · upward", constant="2", place="Section 2")
def section_2(analysis: Analysis) -> Iterator[Comparison]:
    run = analysis.run
    if run.total:
        yield equal(run.total + run.instance.weights @ run.x, 2 * run.upward)
        yield at_most(run.upward, run.total).by_construction()
        yield at_most(run.total, 2 * run.upward).by_construction()


@claim(
    "section-3.1",
    "Only a violated row moves the point, with a multiplier ≥ 0; a zero row sets xᵢ = 0",
    place="Section 3.1",
)
@round_by_round
def section_3_1(record: Record) -> Iterator[Comparison]:
    activity = record.per_round(record.coef * record.before)
    level = np.where(record.kind == Kind.COVER, 1, 1 + record.eps)
    # A covering row fires below its level and a packing row above it.
    below = record.fired == (record.kind == Kind.COVER)
    rounds = np.flatnonzero(record.kind != Kind.ZERO)
    lhs, rhs = np.where(below, activity, level), np.where(below, level, activity)
    signed = np.where(record.fired, record.multiplier >= 0, record.multiplier == 0)
    yield at_most(lhs[rounds], rhs[rounds], where=at_round(record, rounds)).by_construction()
    yield true(signed, where=at_round(record))
    rests = record.fired[record.round] | (record.before == record.after)
    zeroed = (record.kind != Kind.ZERO)[record.round] | (record.after == 0)
    yield true(rests & zeroed & (record.after >= 0), where=at_entry(record))


@claim("eq-3.1", "A covering step ends at c·x = 1", constant="1", place="Section 3.2")
@round_by_round
def eq_3_1(record: Record) -> Comparison:
    rounds = fired_rounds(record, Kind.COVER)
    activity = record.per_round(record.coef * record.after)
    return equal(activity[rounds], 1, where=at_round(record, rounds))


@claim(
    "eq-3.2",
    "wᵢ ln(x̂ᵢᵗ / x̂ᵢᵗ⁻¹) = cᵢ yᵗ on a covering step",
    constant="x̂ᵢ = xᵢ + ε / (4 dᵗ cᵢ)",
    place="Section 3.2",
)
@round_by_round
def eq_3_2(record: Record) -> Comparison:
    entries = fired_entries(record, Kind.COVER)
    t, w, c = record.round[entries], record.weights[record.index[entries]], record.coef[entries]
    before, after = record.before[entries], record.after[entries]
    before_hat = before + record.eps / (4 * record.sparsity[t]) / c
    return equal(
        w * np.log1p((after - before) / before_hat),
        c * record.multiplier[t],
        size=w * before / before_hat,
        where=at_entry(record, entries),
    )


@claim("eq-3.3", "A packing step ends at p·x = 1 + ε", constant="1 + ε", place="Section 3.2")
@round_by_round
def eq_3_3(record: Record) -> Comparison:
    rounds = fired_rounds(record, Kind.PACK)
    activity = record.per_round(record.coef * record.after)
    return equal(activity[rounds], 1 + record.eps, where=at_round(record, rounds))


@claim("eq-3.4", "xᵢᵗ = xᵢᵗ⁻¹ exp(−pᵢ zᵗ / wᵢ) on a packing step", place="Section 3.2")
@round_by_round
def eq_3_4(record: Record) -> Comparison:
    entries = fired_entries(record, Kind.PACK)
    w, p = record.weights[record.index[entries]], record.coef[entries]
    decayed = record.before[entries] * np.exp(-p * record.multiplier[record.round[entries]] / w)
    return equal(record.after[entries], decayed, size=_UNDERFLOW, where=at_entry(record, entries))
