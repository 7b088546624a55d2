"""`paper.duals` on a sparse record, with the same results to the last bit."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from verichase.core.arithmetic import Booleans, Integers, Real, Reals, floats
from verichase.core.compiled import hot
from verichase.core.record import ByPart, Record
from verichase.core.rows import Kind
from verichase.core.solutions import FittedDual, Refinement
from verichase.core.sparse import assign_in_turn, runs
from verichase.paper.choices import Variant
from verichase.paper.duals import warmup_r


def warmup_dual(record: Record, variant: Variant) -> FittedDual:
    A = variant.warmup_scale(record.d, record.aspect, record.eps)
    last_x = 0 * record.weights
    for part in record.parts():
        assign_in_turn(part.index, part.after, last_x)
    last_r = warmup_r(last_x, record.weights, record.coefficient_range[1], record.d, record.eps, A)
    return _dual(
        record, record.y / A, record.z / A, last_r, partial(_warmup_r_backwards, record, A)
    )


def _warmup_r_backwards(record: Record, A: Real) -> ByPart:
    w, c_max = record.weights, record.coefficient_range[1]
    for part in record.parts(backwards=True):
        yield part, warmup_r(part.before, w[part.index], c_max[part.index], record.d, record.eps, A)


def refined_dual(record: Record, y_tilde: Reals, variant: Variant) -> FittedDual:
    A = variant.refined_scale(record.d, record.eps)
    y, z = y_tilde / A, record.z / A
    return _dual(record, y, z, 0 * record.weights, partial(least_r_backwards, record, y, z))


def _dual(
    record: Record, y: Reals, z: Reals, last_r: Reals, r_backwards: Callable[[], ByPart]
) -> FittedDual:
    return FittedDual(y, z, last_r, partial(_whole, record, r_backwards))


def _whole(record: Record, by_part: Callable[[], ByPart]) -> Reals:
    r = np.empty_like(record.after)
    for part, values in by_part():
        r[record.entries_of(part)] = values
    return r


def least_r(record: Record, y: Reals, z: Reals) -> Reals:
    """r̄ᵢᵗ for each entry (t, i)."""
    return _whole(record, partial(least_r_backwards, record, y, z))


def least_r_backwards(record: Record, y: Reals, z: Reals) -> ByPart:
    later = 0 * record.weights
    for part in record.parts(backwards=True):
        rounds, is_zero = record.rounds_of(part), part.kind == Kind.ZERO
        signed = y[rounds] - z[rounds]
        yield part, _least_r(part.index, part.round, part.coef, signed, is_zero, later)


@hot(microseconds=0.8)
def _least_r(
    index: Integers, round: Integers, coef: Reals, signed: Reals, is_zero: Booleans, later: Reals
) -> Reals:
    r = np.empty_like(coef)
    for entry in range(len(index) - 1, -1, -1):
        i, t = index[entry], round[entry]
        later[i] += coef[entry] * signed[t]
        if later[i] < 0 or is_zero[t]:
            later[i] = 0
        r[entry] = later[i]
    return r


class _Tree(NamedTuple):
    """Finds Algorithm 1's set Rᵢ, latest first, in logarithmic time for each member.

    The leaves of this binary tree are the covering entries, by coordinate and then by time. A
    search skips each subtree with no coefficient large enough, and removes the leaves that it finds
    with ỹ = 0.
    """

    largest: Reals  # coefficient under each node
    round: Integers  # of each leaf
    coef: Reals  # of each leaf
    entry: Integers  # of the record, for each leaf
    oldest: Integers  # for each leaf, the first of its coordinate


Visit = Callable[[int, Real, Reals], Iterator[int]]


def algorithm_1(record: Record, variant: Variant, *, overridden: bool) -> Refinement:
    """`overridden` says that the variant has its own `budget` or `visit`, and must be called."""
    y_tilde = record.y.copy()
    taken, spent = np.zeros(record.size, record.after.dtype), np.zeros(record.size, dtype=bool)
    cutoff = variant.cutoff(record.sparsity, record.eps)
    varies = _varies(record, cutoff)
    if varies.any():
        found = [_covering(record, part, varies) for part in record.parts()]
        entries, index, round, c = map(np.concatenate, zip(*found, strict=True))
        tree, leaves = _tree(entries, index, round, c)
        if overridden:
            budgets = np.array(list(map(variant.budget, c, y_tilde[round])), c.dtype).reshape(-1)
        else:
            budgets = c * y_tilde[round]
        visit = partial(_visit, variant, tree) if overridden else None
        _spend_budgets(leaves, budgets, cutoff[round] * c, tree, visit, y_tilde, taken, spent)
    return Refinement(y_tilde, taken, spent)


def _covering(
    record: Record, part: Record, varies: Booleans
) -> tuple[Integers, Integers, Integers, Reals]:
    """The part's entries with y > 0 on these coordinates: each one's number, i, t and cᵢᵗ."""
    k = np.flatnonzero((part.y > 0)[part.round] & varies[part.index])
    return record.start[part.first] + k, part.index[k], part.first + part.round[k], part.coef[k]


@hot(microseconds=10)
def _spend_budgets(
    leaves: Integers, budgets: Reals, least: Reals, tree: _Tree, visit: Visit | None,
    y_tilde: Reals, taken: Reals, spent: Booleans,
) -> None:  # fmt: skip
    """Entry (ℓ, i) spends its budget B on the earlier times τ that have cᵢ^τ ≥ its `least`."""
    decrease = np.zeros_like(y_tilde)  # maxᵢ Δỹᵢ^τ, at time ℓ
    lowered = [0][:0]  # those τ. The slice tells Numba the type
    for k in range(len(leaves)):
        leaf = int(leaves[k])
        entry, ell, budget = tree.entry[leaf], tree.round[leaf], budgets[k]
        if visit is not None:
            order = visit(leaf, least[k], y_tilde)
        while not spent[entry]:
            leaf = _previous(tree, leaf, least[k], y_tilde) if visit is None else next(order, -1)
            if leaf < 0:
                break
            tau, c_tau = tree.round[leaf], tree.coef[leaf]
            spent[entry] = budget / c_tau <= y_tilde[tau]
            delta = min(y_tilde[tau], budget / c_tau)
            budget -= c_tau * delta
            taken[entry] += delta
            decrease[tau] = max(decrease[tau], delta)
            lowered.append(tau)
        if k + 1 == len(leaves) or tree.round[leaves[k + 1]] != ell:
            for tau in lowered:
                y_tilde[tau] -= decrease[tau]
                decrease[tau] = 0
            lowered.clear()


def _varies(record: Record, cutoff: Reals) -> Booleans:
    """The coordinates whose coefficients differ enough for Rᵢ ever to have a member."""
    least, most = record.coefficient_range
    lowest = floats(cutoff[record.y > 0]).min(initial=np.inf)
    return np.asarray(floats(most / least) * (1 + 1e-12) >= lowest)


def _tree(entries: Integers, index: Integers, round: Integers, c: Reals) -> tuple[_Tree, Integers]:
    """The tree over these entries, and the leaf of each."""
    order = np.argsort(index, kind="stable")
    entry, size = entries[order], 1 << len(entries).bit_length()
    start = runs(index[order])
    largest = np.zeros(2 * size, c.dtype)
    largest[size : size + len(entries)] = c[order]
    while size := size // 2:
        largest[size : 2 * size] = largest[2 * size : 4 * size].reshape(size, 2).max(axis=1)
    oldest = np.repeat(start[:-1], np.diff(start))
    return _Tree(largest, round[order].astype(int), c[order], entry, oldest), np.argsort(order)


def _previous(tree: _Tree, leaf: int, least: Real, y_tilde: Reals) -> int:
    """The same coordinate's latest earlier leaf with a coefficient ≥ `least` and ỹ > 0, or −1."""
    largest, size, oldest = tree.largest, len(tree.largest) // 2, tree.oldest[leaf]
    while leaf > oldest:
        # The largest subtree that ends just before `leaf` and stays within the coordinate.
        width = leaf & -leaf
        while width > leaf - oldest:
            width //= 2
        node = (size + leaf) // width - 1
        if largest[node] < least:
            leaf -= width
            continue
        while node < size:
            node = 2 * node + 1 if largest[2 * node + 1] >= least else 2 * node
        leaf = node - size
        if y_tilde[tree.round[leaf]] > 0:
            return leaf
        largest[node] = 0
        while node > 1:
            node //= 2
            largest[node] = max(largest[2 * node], largest[2 * node + 1])
    return -1


def _visit(variant: Variant, tree: _Tree, leaf: int, least: Real, y_tilde: Reals) -> Iterator[int]:
    """The leaves of Rᵢ in the variant's order. The variant sees them as times."""
    leaf_at: dict[int, int] = {}

    def latest_first(leaf: int) -> Iterator[int]:
        while (leaf := _previous(tree, leaf, least, y_tilde)) >= 0:
            leaf_at[tau := int(tree.round[leaf])] = leaf
            yield tau

    return (leaf_at[tau] for tau in variant.visit(latest_first(leaf)))
