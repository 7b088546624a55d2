"""Refusing a body with no point. A refusal always rests on a proof in exact arithmetic."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from verichase.chasing.numbering import Numbering
from verichase.core.arithmetic import TOLERANCE, Integers, Rational, Reals, exact
from verichase.core.errors import EmptyBodyError
from verichase.core.highs import LinearProgram
from verichase.core.instance import Instance
from verichase.core.rows import Kind
from verichase.core.sparse import row_sums
from verichase.core.table import RowMatrix, RowTable


def require_feasible(instance: Instance) -> None:
    """Raise an EmptyBodyError that names a step whose body is empty, if one is found."""
    if not instance.needs_reduction:
        return
    rows, box = instance.rows, instance.written_box()
    live, arrived = np.empty(0, dtype=int), 0
    for t in instance.peaks():
        now = int(np.searchsorted(rows.first, t, side="right"))
        live = np.concatenate((live, np.arange(arrived, now)))
        live, arrived = live[rows.stop[live] > t], now
        require_point(rows, live, box)


def require_point(
    rows: RowTable, live: Integers, box: Sequence[float], numbers: Numbering | None = None
) -> None:
    """Raise an EmptyBodyError if the rows `live` can be proved to have no point in the box.

    If the table has lost some rows, `numbers` says what the user calls the others.
    """
    matrix = rows.matrix(live)
    columns, column = np.unique(matrix.index, return_inverse=True)
    kind = matrix.kind[matrix.owner]
    reach = np.array([box[i] for i in columns.tolist()])  # how far each coordinate can go
    np.minimum.at(reach, column[kind == Kind.PACK], 1 / matrix.coef[kind == Kind.PACK])
    reach[column[kind == Kind.ZERO]] = 0

    share = matrix.coef * reach[column]
    most = row_sums(share, matrix.start)
    at_risk = (matrix.kind == Kind.COVER) & np.isfinite(most)
    for j in live[at_risk & (most < 1 + TOLERANCE)].tolist():
        _try_proof(rows, live, box, {j: 1.0}, numbers)
    packs = matrix.kind == Kind.PACK
    # Scaled down until it fits, the point `reach` satisfies the packing rows, and often all rows.
    if at_risk.any() and most[at_risk].min() < most[packs].max(initial=0):
        multipliers = _farkas(matrix, column, share, np.flatnonzero(at_risk | packs))
        _try_proof(rows, live, box, multipliers, numbers)


def _farkas(
    matrix: RowMatrix, column: Integers, share: Reals, chosen: Integers
) -> dict[int, float]:
    """The multipliers of: minimise s subject to Cx + s ≥ 1 and Px ≤ 1, in units of the reach."""
    from scipy import sparse

    sign = matrix.kind[chosen].astype(float)
    # Capping a share keeps the solver in range. It can only cost a proof, never fake one.
    scaled = sparse.csr_array((np.minimum(share, 1e12), column, matrix.start))[chosen]
    constraints = sparse.hstack([sparse.diags_array(sign) @ scaled, (sign > 0)[:, None] * 1.0])
    cost = np.append(np.zeros(scaled.shape[1]), 1)
    _, duals = LinearProgram(cost, constraints, sign, np.ones(len(cost)) + cost).solve()
    return {int(j): float(y) for j, y in zip(matrix.number[chosen], duals, strict=True) if y > 0}


def _try_proof(
    rows: RowTable,
    live: Integers,
    box: Sequence[float],
    multipliers: dict[int, float],
    numbers: Numbering | None,
) -> None:
    """Add up the rows. Raise if the sum demands more than the coordinates can reach."""
    demand = exact(0)
    price: defaultdict[int, Rational] = defaultdict(Rational)
    for j, multiplier in multipliers.items():
        row = rows[j]
        demand += int(row.kind) * exact(multiplier)
        for i, coef in zip(row.index.tolist(), row.written(), strict=True):
            price[i] += int(row.kind) * exact(multiplier) * exact(coef) / exact(row.rhs)
    if demand <= 0:
        return

    # For each coordinate, its least upper bound and the row that sets it (-1 for the box).
    reach = {i: (exact(box[i]) if box[i] < math.inf else math.inf, -1) for i in price}
    for j in live[rows.kind[live] != Kind.COVER].tolist():
        row = rows[j]
        for i, coef in zip(row.index.tolist(), row.written(), strict=True):
            if i in reach:
                bound = exact(row.rhs) / exact(coef) if row.kind == Kind.PACK else 0
                reach[i] = min(reach[i], (bound, j))
    used = [i for i in price if price[i] > 0]
    if sum(price[i] * reach[i][0] for i in used) < demand:
        conflicting = sorted({*multipliers, *(reach[i][1] for i in used)})
        raise EmptyBodyError(_explain(rows, conflicting, numbers))


def _explain(rows: RowTable, conflicting: list[int], numbers: Numbering | None) -> str:
    def name(j: int) -> str:
        if j < 0:
            return "the box"
        if numbers and numbers.forgotten:
            (number,) = numbers.numbers(np.array([j]))
            return f"{Kind(rows.kind[j]).word} row number {number} (from step {rows.first[j]})"
        position = j - np.searchsorted(rows.first, rows.first[j])
        return f"{Kind(rows.kind[j]).word} row {position} of step {rows.first[j]}"

    names = [name(j) for j in conflicting[:6]]
    if len(conflicting) > 6:
        names.append(f"{len(conflicting) - 6} more rows")
    return (
        f"step {rows.first[conflicting[-1]]}: the body is infeasible: "
        f"no point satisfies {', '.join(names[:-1])} and {names[-1]} together"
    )
