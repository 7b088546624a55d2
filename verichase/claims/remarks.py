"""Two remarks of Section 1 that follow from Theorem 1.1: exact packing, and restricting updates."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verichase.claims.claim import claim
from verichase.claims.comparison import Comparison
from verichase.claims.constants import proved_ratio
from verichase.claims.guarantee import is_in_the_box, rows_are_met, within_optimum
from verichase.core.arithmetic import Integers
from verichase.core.instance import Instance
from verichase.core.rows import Kind
from verichase.core.sparse import ranges
from verichase.core.table import RowMatrix
from verichase.duality.analysis import Analysis


@claim(
    "theorem-1.1.exact-packing",
    "Scaled down, every point lies in the box, with Px ≤ 1 and Cx ≥ 1 / (1 + ε), and the upward "
    "movement is at most ρ / (1 + ε) · OPT, or for bodies Q / (1 + ε) · OPT",
    constant="1 / (1 + ε)",
    place="Section 1.1",
)
def exact_packing(analysis: Analysis) -> Iterator[Comparison]:
    """A search scales down each of its runs. `verify` judges this only on a run that is scaled."""
    run, factor = analysis.run.scaled_down, 1 / (1 + analysis.instance.eps)
    note = "" if analysis.run.exact_packing else "on the points that --exact-packing would give"
    inside = is_in_the_box(run)
    yield replace(inside, note=note)
    yield from rows_are_met(run, packing_level=1, covering_level=factor)
    if run.upward:
        yield within_optimum(run.upward, factor * proved_ratio(run), analysis)


@claim(
    "section-1.2",
    "If the last body lies within all the others, as under restricting updates, the movement up "
    "and down is at most 2ρ · w·x*, or 2Q · w·x* for bodies, for every x* in the last body",
    constant="2ρ(ε, d); 2Q(ε, d)",
    place="Section 1.2",
)
def restricting_updates(analysis: Analysis) -> Iterator[Comparison]:
    """Here OPT is the least w·x*: a plan must end at some x*, and can go there at once and stay."""
    run = analysis.run.unscaled
    if run.total and last_body_is_least(run.instance):
        yield within_optimum(run.total, 2 * proved_ratio(run), analysis)


def last_body_is_least(instance: Instance) -> bool:
    """Whether each row lasts to the end, or is implied by one that does.

    So an update may add a row, or replace one by a stricter one. A row that follows only from a
    combination of others is not recognised.

    >>> from verichase import cover
    >>> last_body_is_least(Instance([cover([1, 2]), cover([1, 1])]))
    True
    >>> last_body_is_least(Instance([cover([1, 1]), cover([1, 2])]))
    False
    """
    rows = instance.rows
    lasts = rows.stop >= len(instance)
    if lasts.all():
        return True
    last = _Body(rows.matrix(np.flatnonzero(lasts)), instance.n)
    return all(last.implies(rows.matrix(j)) for j in np.flatnonzero(~lasts)[:, None])


class _Body:
    """Some rows, with their entries sorted by coordinate."""

    def __init__(self, rows: RowMatrix, n: int) -> None:
        self._kind, self._size = rows.kind, np.diff(rows.start)
        order = np.argsort(rows.index, kind="stable")
        self._row, self._coef = rows.owner[order], rows.coef[order]
        self._start: Integers = np.searchsorted(rows.index[order], np.arange(n + 1))
        self._is_zero = np.zeros(n, dtype=bool)
        self._is_zero[rows.index[rows.kind[rows.owner] == Kind.ZERO]] = True

    def implies(self, other: RowMatrix) -> bool:
        """Whether the zero rows and one more of these rows imply the one row in `other`.

        A covering row implies those with no smaller coefficient, and a packing row those with no
        larger one.
        """
        kind, index, coef = other.kind[0], other.index, other.coef
        if kind != Kind.COVER:
            index, coef = index[~self._is_zero[index]], coef[~self._is_zero[index]]
            if kind == Kind.ZERO or not len(index):
                return not len(index)
        entries, start = ranges(self._start[index], self._start[index + 1])
        row, gap = self._row[entries], np.repeat(coef, np.diff(start)) - self._coef[entries]
        row, stricter = np.unique(
            row[(self._kind[row] == kind) & (kind * gap >= 0)], return_counts=True
        )
        return bool(np.any(stricter == (self._size[row] if kind == Kind.COVER else len(index))))
