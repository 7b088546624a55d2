"""Section 3.4: the bound that is free of the aspect ratio.

(3.11) and Lemma 3.9 are about every interval of time. The second half of this file finds the worst
interval in one pass, by Kadane's algorithm for the maximum subarray.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from verichase.claims.claim import claim
from verichase.claims.comparison import Comparison, at_most, noise_in, true
from verichase.claims.constants import A2, rho
from verichase.claims.places import at_entry, at_interval, at_round, fired_entries
from verichase.claims.warmup import movement_within, rows_of_D
from verichase.core.arithmetic import Booleans, Integers, Real, Reals, floats
from verichase.core.compiled import hot
from verichase.core.record import Record
from verichase.core.rows import Kind
from verichase.core.sparse import ranges, runs
from verichase.duality.analysis import Analysis

_PLACE = "Section 3.4"

# Lemma 3.9 costs one pass for each threshold. It gets this many entry-passes, and at least four.
_BUDGET = 50_000_000


@claim(
    "eq-3.11",
    "Σ cᵢỹ − Σ pᵢz ≤ wᵢ A₂ on every interval",
    constant="A₂ = ln(1 + 40d²/ε²)",
    place=_PLACE,
)
def eq_3_11(analysis: Analysis) -> Iterator[Comparison]:
    record, A = analysis.record, A2(analysis.record.eps, analysis.record.d)
    for entries, load, began in worst_intervals(record, analysis.refinement.y - record.z):
        ceiling = record.weights[record.index[entries]] * A
        yield at_most(load, ceiling, where=at_interval(record, began, entries))


@claim("eq-3.12", "(1 − ε/10) Y ≤ Ỹ", constant="1 − ε/10", place=_PLACE)
def eq_3_12(analysis: Analysis) -> Iterator[Comparison]:
    record, y_tilde = analysis.record, analysis.refinement.y
    if record.y.any():
        yield at_most((1 - record.eps / 10) * record.y.sum(), y_tilde.sum())


@claim(
    "eq-3.17",
    "For each i, step ℓ of Algorithm 1 takes at most ε yˡ / (10 dˡ)",
    constant="ε / (10 dˡ)",
    place=_PLACE,
)
def eq_3_17(analysis: Analysis) -> Comparison:
    record = analysis.record
    entries = fired_entries(record, Kind.COVER)
    ell = record.round[entries]
    allowance = record.eps / (10 * record.sparsity[ell]) * record.y[ell]
    return at_most(analysis.refinement.taken[entries], allowance, where=at_entry(record, entries))


@claim(
    "lemma-3.7",
    "Algorithm 1 gives 0 ≤ ỹ ≤ y with (3.11), (3.12) and (3.17)",
    constant="A₂ and 1 − ε/10",
    place=_PLACE,
)
def lemma_3_7(analysis: Analysis) -> Iterator[Comparison]:
    record, y_tilde = analysis.record, analysis.refinement.y
    yield true(~((y_tilde < 0) | (y_tilde > record.y)), where=at_round(record))
    yield from eq_3_11.comparisons(analysis)
    yield from eq_3_12.comparisons(analysis)
    yield from eq_3_17.comparisons(analysis)


@claim("lemma-3.8", "The refined dual satisfies every row of (D)", constant="A₂", place=_PLACE)
def lemma_3_8(analysis: Analysis) -> Iterator[Comparison]:
    return rows_of_D(analysis.record, analysis.refined, r_starts_at_w=False)


@claim(
    "lemma-3.9",
    "Σ_S cᵢy − Σ pᵢz ≤ wᵢ ln(1 + 4d · max_S cᵢ · xᵢᵗ / ε) on every interval [s, t] and S",
    constant="4d / ε",
    place=_PLACE,
)
def lemma_3_9(analysis: Analysis) -> Iterator[Comparison]:
    """With max_S cᵢ = θ, the worst S has every covering step with cᵢ ≤ θ. So try each θ."""
    record = analysis.record
    thresholds = Thresholds.of(record, _BUDGET)
    share, scale = thresholds.share, 4 * record.d / record.eps
    note = "" if share == 1 else f"covered {share:.1%} of the thresholds, evenly spread"
    for worst in worst_subsets(record, thresholds, scale):
        entries = worst.entry
        w, x = record.weights[record.index[entries]], record.after[entries]
        bound = w * np.log1p(scale * worst.theta * x)
        where = at_interval(record, worst.began, entries)
        tightest = at_most(worst.load, bound, size=worst.carried, where=where)
        count, note = len(entries) * thresholds.width, tightest.note or note
        # A coordinate's first step, in a row of d entries, is (3.2) itself.
        yield replace(tightest, count=count, note=note).by_construction()


@claim("theorem-3.6", "M ≤ ρ · (the refined dual's objective)", constant="ρ = k A₂", place=_PLACE)
def theorem_3_6(analysis: Analysis) -> Iterator[Comparison]:
    record, dual = analysis.record, analysis.refined
    return movement_within(record, rho(record.eps, record.d), dual.y.sum(), dual.z.sum())


_BLOCK = 2**18  # entries, or pairs of an entry and a threshold, at a time


def worst_intervals(record: Record, signed: Reals) -> Iterator[tuple[Integers, Reals, Integers]]:
    """Block by block: some entries, the largest Σ coefᵢᵗ signedᵗ over an interval that ends at
    each, and the entry at which that interval begins. No interval contains a zero row.
    """
    running, began = 0 * record.weights, np.zeros(len(record.weights), dtype=int)
    for low in range(0, len(record.index), _BLOCK):
        block = slice(low, low + _BLOCK)
        t = record.round[block]
        entries, terms = low + np.arange(len(t)), record.coef[block] * signed[t]
        is_zero = record.kind[t] == Kind.ZERO
        yield entries, *_kadane(entries, record.index[block], terms, is_zero, running, began)


@hot(microseconds=1)
def _kadane(
    entries: Integers,
    index: Integers,
    terms: Reals,
    is_zero: Booleans,
    running: Reals,
    began: Integers,
) -> tuple[Reals, Integers]:
    worst, begins = np.empty_like(terms), np.empty_like(entries)
    for k, i in enumerate(index):
        if running[i] <= 0 or is_zero[k]:
            running[i], began[i] = 0, entries[k]
        running[i] += terms[k]
        worst[k], begins[k] = running[i], began[i]
    return worst, begins


class Thresholds(NamedTuple):
    """The values of max_S cᵢ to try for coordinate i are theta[start[i]:start[i + 1]], rising."""

    start: Integers
    theta: Reals
    width: int  # the most that a coordinate has
    share: float  # of all the values that there are

    @classmethod
    def of(cls, record: Record, budget: int) -> "Thresholds":
        """Each coordinate's covering coefficients, or as many as `budget` entry-passes allow."""
        entries = fired_entries(record, Kind.COVER)
        entries = entries[np.lexsort((floats(record.coef[entries]), record.index[entries]))]
        i, c = record.index[entries], record.coef[entries]
        distinct = np.union1d(runs(i), runs(c))[:-1]
        counts = np.bincount(i[distinct], minlength=len(record.weights))

        most = max(4, budget // max(len(record.index), len(record.weights), 1))
        kept = np.minimum(counts, most)
        position, start = ranges(0 * kept, kept)
        stride = (counts - 1) / np.maximum(kept - 1, 1)
        rank = (position * np.repeat(stride, kept)).round().astype(int)
        theta = c[distinct][np.repeat(np.cumsum(counts) - counts, kept) + rank]
        return cls(start, theta, int(kept.max(initial=0)), len(theta) / max(len(distinct), 1))


class Subsets(NamedTuple):
    """For each of some entries, the tightest case of Lemma 3.9 that ends there."""

    entry: Integers
    began: Integers  # the entry at which the interval begins
    theta: Reals  # max_S cᵢ
    load: Reals  # Σ_S cᵢy − Σ pᵢz
    carried: Reals  # the part of the load that precedes the entry


def worst_subsets(record: Record, thresholds: Thresholds, scale: Real) -> Iterator[Subsets]:
    """Block by block, against the bound wᵢ ln(1 + scale · θ · xᵢ)."""
    start, theta = thresholds.start, thresholds.theta
    running, began = 0 * theta, np.zeros(len(theta), dtype=int)
    signed, has_any = record.y - record.z, np.diff(start) > 0
    size = 1 + _BLOCK // (thresholds.width + 1)
    for low in range(0, len(record.index), size):
        entries = low + np.flatnonzero(has_any[record.index[low : low + size]])
        if not len(entries):
            continue
        i, t, c = record.index[entries], record.round[entries], record.coef[entries]
        x = record.after[entries]
        steps = record.kind[t], c, c * signed[t], record.weights[i], scale * np.maximum(x, 0)
        worst = Subsets(entries, 0 * entries, 0 * c, 0 * c, 0 * c)
        _tightest(i, *steps, start, theta, running, began, noise_in(c), worst)
        yield worst


@hot(microseconds=3)
def _tightest(
    index: Integers, kind: Integers, c: Reals, term: Reals, w: Reals, scaled_x: Reals,
    start: Integers, theta: Reals, running: Reals, began: Integers, noise: float, worst: Subsets,
) -> None:  # fmt: skip
    """Advance each threshold's `running` load, and write the one with least slack to `worst`."""
    for k, i in enumerate(index):
        highest, least_slack = -math.inf, math.inf
        for h in range(start[i], start[i + 1]):
            if running[h] <= 0 or kind[k] == 0:  # no interval contains a zero row
                running[h], began[h] = 0, worst.entry[k]
            carried = running[h]
            if kind[k] < 0 or c[k] <= theta[h]:
                running[h] += term[k]
            if running[h] <= highest:
                continue  # a lower θ has as much load, and a lower bound
            highest = running[h]
            bound = w[k] * math.log1p(scaled_x[k] * theta[h])
            size = max(abs(highest), bound, noise * carried)
            slack = (bound - highest) / size if size else 1.0
            if slack < least_slack:
                least_slack = slack
                worst.began[k], worst.theta[k] = began[h], theta[h]
                worst.load[k], worst.carried[k] = highest, carried
