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
from verichase.core.sparse import assign_in_turn, ranges, runs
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
    for index, entries, load, began in worst_intervals(record, analysis.refinement.y):
        where = at_interval(record, index, began, entries)
        yield at_most(load, record.weights[index] * A, where=where)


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
def eq_3_17(analysis: Analysis) -> Iterator[Comparison]:
    for part in analysis.record.parts():
        entries = fired_entries(part, Kind.COVER)
        ell, taken = (
            part.round[entries],
            analysis.refinement.taken[analysis.record.entries_of(part)],
        )
        allowance = part.eps / (10 * part.sparsity[ell]) * part.y[ell]
        yield at_most(taken[entries], allowance, where=at_entry(part, entries))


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
        w, x = record.weights[worst.coordinate], record.after[entries]
        bound = w * np.log1p(scale * worst.theta * x)
        where = at_interval(record, worst.coordinate, worst.began, entries)
        tightest = at_most(worst.load, bound, size=worst.carried, where=where)
        count, note = len(entries) * thresholds.width, tightest.note or note
        # A coordinate's first step, in a row of d entries, is (3.2) itself.
        yield replace(tightest, count=count, note=note).by_construction()


@claim("theorem-3.6", "M ≤ ρ · (the refined dual's objective)", constant="ρ = k A₂", place=_PLACE)
def theorem_3_6(analysis: Analysis) -> Iterator[Comparison]:
    record, dual = analysis.record, analysis.refined
    return movement_within(record, rho(record.eps, record.d), dual.y.sum(), dual.z.sum())


_BLOCK = 2**18  # pairs of an entry and a threshold, at a time


def worst_intervals(
    record: Record, y_tilde: Reals
) -> Iterator[tuple[Integers, Integers, Reals, Integers]]:
    """Part by part: the entries' coordinates and numbers, the largest Σ cᵢỹ − Σ pᵢz over an
    interval that ends at each, and the entry at which it begins. No interval contains a zero row.
    """
    running, began = 0 * record.weights, np.zeros(len(record.weights), dtype=int)
    for part in record.parts():
        t, entries = part.round, record.start[part.first] + np.arange(part.size)
        terms = part.coef * (y_tilde[record.rounds_of(part)] - part.z)[t]
        is_zero = part.kind[t] == Kind.ZERO
        yield part.index, entries, *_kadane(entries, part.index, terms, is_zero, running, began)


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
        latest, found = 0 * record.weights, []
        for part in record.parts():
            entries = fired_entries(part, Kind.COVER)
            i, c = part.index[entries], part.coef[entries]
            is_new = assign_in_turn(i, c, latest) != c  # a row that is fed again adds nothing
            found.append(_distinct(i[is_new], c[is_new]))
        i, c = _distinct(*map(np.concatenate, zip(*found, strict=True)))
        counts = np.bincount(i, minlength=len(record.weights))

        most = max(4, budget // max(record.size, len(record.weights), 1))
        kept = np.minimum(counts, most)
        position, start = ranges(0 * kept, kept)
        stride = (counts - 1) / np.maximum(kept - 1, 1)
        rank = (position * np.repeat(stride, kept)).round().astype(int)
        theta = c[np.repeat(np.cumsum(counts) - counts, kept) + rank]
        return cls(start, theta, int(kept.max(initial=0)), len(theta) / max(len(c), 1))


def _distinct(i: Integers, c: Reals) -> tuple[Integers, Reals]:
    """The distinct pairs of a coordinate and a coefficient, in order."""
    order = np.lexsort((floats(c), i))
    kept = order[np.union1d(runs(i[order]), runs(c[order]))[:-1]]
    return i[kept], c[kept]


class Subsets(NamedTuple):
    """For each of some entries, the tightest case of Lemma 3.9 that ends there."""

    entry: Integers
    coordinate: Integers
    began: Integers  # the entry at which the interval begins
    theta: Reals  # max_S cᵢ
    load: Reals  # Σ_S cᵢy − Σ pᵢz
    carried: Reals  # the part of the load that precedes the entry


def worst_subsets(record: Record, thresholds: Thresholds, scale: Real) -> Iterator[Subsets]:
    """Block by block, against the bound wᵢ ln(1 + scale · θ · xᵢ)."""
    start, theta = thresholds.start, thresholds.theta
    running, began = 0 * theta, np.zeros(len(theta), dtype=int)
    has_any, size = np.diff(start) > 0, 1 + _BLOCK // (thresholds.width + 1)
    for part in record.parts():
        signed = part.y - part.z
        for low in range(0, part.size, size):
            k = low + np.flatnonzero(has_any[part.index[low : low + size]])
            if not len(k):
                continue
            i, t, c, x = part.index[k], part.round[k], part.coef[k], part.after[k]
            steps = part.kind[t], c, c * signed[t], part.weights[i], scale * np.maximum(x, 0)
            worst = Subsets(record.start[part.first] + k, i, 0 * k, 0 * c, 0 * c, 0 * c)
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
