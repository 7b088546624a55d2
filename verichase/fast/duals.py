"""`paper.duals` on a sparse record, with the same results to the last bit."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from verichase.core.arithmetic import Booleans, Integers, Real, Reals, floats
from verichase.core.compiled import hot
from verichase.core.record import Record
from verichase.core.rows import Kind
from verichase.core.solutions import FittedDual, Refinement
from verichase.core.sparse import assign_in_turn, runs
from verichase.paper.choices import Variant
from verichase.paper.duals import warmup_r


def warmup_dual(record: Record, variant: Variant) -> FittedDual:
    A = variant.warmup_scale(record.d, record.aspect, record.eps)
    last_x = 0 * record.weights
    assign_in_turn(record.index, record.after, last_x)
    last_r = warmup_r(last_x, record.weights, record.coefficient_range[1], record.d, record.eps, A)
    return FittedDual(record.y / A, record.z / A, last_r, partial(_warmup_r_by_entry, record, A))


def _warmup_r_by_entry(record: Record, A: Real) -> Reals:
    r, d, c_max = np.empty_like(record.before), record.d, record.coefficient_range[1]
    for part in record.parts():
        w, i = record.weights, part.index
        r[record.entries_of(part)] = warmup_r(part.before, w[i], c_max[i], d, record.eps, A)
    return r


def refined_dual(record: Record, y_tilde: Reals, variant: Variant) -> FittedDual:
    A = variant.refined_scale(record.d, record.eps)
    y, z = y_tilde / A, record.z / A
    return FittedDual(y, z, 0 * record.weights, partial(least_r, record, y, z))


def least_r(record: Record, y: Reals, z: Reals) -> Reals:
    """r̄ᵢᵗ for each entry (t, i)."""
    is_zero = record.kind == Kind.ZERO
    return _least_r(record.index, record.round, record.coef, y - z, is_zero, record.weights)


@hot(microseconds=0.8)
def _least_r(
    index: Integers, round: Integers, coef: Reals, signed: Reals, is_zero: Booleans, w: Reals
) -> Reals:
    r, later = np.empty_like(coef), 0 * w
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
    entry: Integers  # of the record, for each leaf
    oldest: Integers  # for each leaf, the first of its coordinate


Visit = Callable[[int, Real, Reals], Iterator[int]]


def algorithm_1(record: Record, variant: Variant, *, overridden: bool) -> Refinement:
    """`overridden` says that the variant has its own `budget` or `visit`, and must be called."""
    y, c, round_of = record.y, record.coef, record.round
    y_tilde, taken, spent = y.copy(), np.zeros(len(c), c.dtype), np.zeros(len(c), dtype=bool)
    cutoff = variant.cutoff(record.sparsity, record.eps)
    covering = np.flatnonzero((y > 0)[round_of] & _varies(record, cutoff)[record.index])
    if len(covering):
        tree, leaves = _tree(record, covering)
        c_now, y_now = c[covering], y[round_of[covering]]
        if overridden:
            budgets = np.array(list(map(variant.budget, c_now, y_now)), c.dtype).reshape(-1)
        else:
            budgets = c_now * y_now
        least = cutoff[round_of[covering]] * c_now
        visit = partial(_visit, variant, tree) if overridden else None
        _spend_budgets(leaves, budgets, least, c, tree, visit, y_tilde, taken, spent)
    return Refinement(y_tilde, taken, spent)


@hot(microseconds=10)
def _spend_budgets(
    leaves: Integers, budgets: Reals, least: Reals, c: Reals, tree: _Tree, visit: Visit | None,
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
            tau, c_tau = tree.round[leaf], c[tree.entry[leaf]]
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


def _tree(record: Record, entries: Integers) -> tuple[_Tree, Integers]:
    """The tree over these entries, and the leaf of each."""
    order = np.argsort(record.index[entries], kind="stable")
    entry, size = entries[order], 1 << len(entries).bit_length()
    start = runs(record.index[entry])
    largest = np.zeros(2 * size, record.coef.dtype)
    largest[size : size + len(entries)] = record.coef[entry]
    while size := size // 2:
        largest[size : 2 * size] = largest[2 * size : 4 * size].reshape(size, 2).max(axis=1)
    oldest = np.repeat(start[:-1], np.diff(start))
    return _Tree(largest, record.round[entry].astype(int), entry, oldest), np.argsort(order)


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
