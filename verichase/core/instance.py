"""An instance: weights, a box, eps, and the rows that arrive at each step."""

import copy
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np

from verichase.core import limits, validation
from verichase.core.arithmetic import Integers, Reals, as_written
from verichase.core.errors import InputError, located, quoted
from verichase.core.rows import Kind, Row
from verichase.core.sparse import read_only
from verichase.core.table import RowTable, TableBuilder

DEFAULT_EPS = 0.5

Step = Row | Iterable[Row]


class Tabulated(NamedTuple):
    """Steps whose rows are checked and in a table already, as an online chaser has them."""

    rows: RowTable
    steps: int


class Instance:
    """A sequence of positive bodies.

    Parameters
    ----------
    steps
        For each step, the row or the rows that arrive. The body at a step consists of all the
        rows that still last. A generator is read once and never held in memory.
    n
        The number of coordinates. By default the weights, the box or the rows decide.
    weights
        The positive price of moving each coordinate, 1 by default.
    eps
        The violation allowed on packing rows, in (0, 1].
    box
        Upper bounds that always hold (Appendix F), with None for no bound.
    notices
        What a reader has to say about the file that this came from.

    Examples
    --------
    >>> from verichase import cover, pack
    >>> Instance([cover([1, 1]), pack({0: 4})], weights=[1, 2])
    Instance(n=2, steps=2, rows=2, eps=0.5)
    """

    def __init__(
        self,
        steps: Iterable[Step] | Tabulated = (),
        *,
        n: int | None = None,
        weights: Iterable[float | Decimal] | None = None,
        eps: float = DEFAULT_EPS,
        box: Iterable[float | Decimal | None] | None = None,
        notices: Iterable[str] = (),
    ) -> None:
        self.eps = validation.epsilon(eps)
        self.notices = tuple(notices)
        weights = None if weights is None else validation.ordered(weights, "weights")
        box = None if box is None else validation.ordered(box, "box")
        if n is None:
            n = next((len(given) for given in (weights, box) if given is not None), None)
        else:
            n = validation.whole(n, "n", most=limits.COORDINATES)
        self.rows, self._length, self.n = _tabulate(steps, n)

        w, self._long_weights = validation.weight_vector(
            np.ones(self.n) if weights is None else weights
        )
        if len(w) != self.n:
            raise InputError(f"weights has {len(w)} entries, but n is {self.n}")
        bounds, self._long_box = validation.box_vector(box, self.n)
        self.weights: Reals = read_only(w)
        self.box: Reals = read_only(bounds)

    def replace(self, *, eps: float | None = None, unit_weights: bool = False) -> "Instance":
        """The same rows with another eps, or with every weight 1."""
        other = copy.copy(self)
        if eps is not None:
            other.eps = validation.epsilon(eps)
        if unit_weights:
            other.weights, other._long_weights = read_only(np.ones(self.n)), {}  # noqa: SLF001
        return other

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[list[Row]]:
        """The rows that arrive at each step."""
        return ([self.rows[j] for j in numbers] for numbers in self.arrivals())

    def __repr__(self) -> str:
        return f"Instance(n={self.n}, steps={len(self)}, rows={len(self.rows)}, eps={self.eps!r})"

    def arrivals(self) -> Iterator[range]:
        """The numbers of the rows that arrive at each step."""
        start = np.searchsorted(self.rows.first, np.arange(len(self) + 1))
        return (range(low, high) for low, high in pairwise(start.tolist()))

    def written_weights(self) -> list[float]:
        return as_written(self.weights, self._long_weights)

    def written_box(self) -> list[float]:
        return as_written(self.box, self._long_box)

    @cached_property
    def has_box(self) -> bool:
        return bool(np.isfinite(self.box).any())

    @cached_property
    def only_covers(self) -> bool:
        return bool((self.rows.kind == Kind.COVER).all())

    @property
    def needs_reduction(self) -> bool:
        """Whether it takes Appendix A to chase this, because Section 3 alone cannot."""
        overlap = (self.rows.stop[:-1] > self.rows.first[1:]).any()
        return self.has_box or bool(overlap and not self.only_covers)

    @property
    def d(self) -> int:
        """The most non-zeros in a covering row, and at least 1."""
        return int(np.diff(self.rows.start)[self.rows.kind == Kind.COVER].max(initial=1))

    def peaks(self) -> Integers:
        """The steps at which the set of live rows is maximal: it has grown, and next it shrinks.

        Every other step's rows are among some peak's. A nested instance has one peak.
        """
        last = np.unique(np.minimum(self.rows.stop, len(self))) - 1
        arrived = np.searchsorted(self.rows.first, last, side="right")
        return np.compress(np.diff(arrived, prepend=0) > 0, last)


def rows_of(step: object) -> list[Row]:
    """A step as a list of rows."""
    rows = list(step) if isinstance(step, Iterable) and not isinstance(step, dict) else [step]
    if not all(isinstance(row, Row) for row in rows):
        raise InputError(f"{quoted(step)} is not a row or a list of rows; see cover() and pack()")
    return cast(list[Row], rows)


def checked_rows(step: object, t: int, n: int) -> list[Row]:
    """The rows of step t, which must fit n coordinates."""
    with located(f"step {t}"):
        rows = rows_of(step)
        for row in rows:
            row.require_dimension(n)
    return rows


def _tabulate(steps: Iterable[Step] | Tabulated, n: int | None) -> tuple[RowTable, int, int]:
    """The table, the number of steps and n. Without n, the first dense row fixes it."""
    if isinstance(steps, Tabulated):
        return steps.rows, steps.steps, n or 0
    if not isinstance(steps, Iterable):
        raise InputError(f"steps must be a list, not {quoted(steps)}")
    builder, length = TableBuilder(), 0
    for length, step in enumerate(steps, start=1):
        with located(f"step {length - 1}"):
            for row in rows_of(step):
                n = row.length if n is None else n
                if n is not None:
                    row.require_dimension(n)
                builder.add(row, length - 1)
    table = builder.view()
    needed = int(table.index.max(initial=-1)) + 1
    if n is not None and needed > n:
        raise InputError(f"index {needed - 1} is out of range for n = {n}")
    return table, length, needed if n is None else n
