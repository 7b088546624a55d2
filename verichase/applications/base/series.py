"""The figures of a run: totals, and columns with a number for each update.

A run keeps three solutions: the paper's, its lazy follower, and one that is solved from scratch.
The fields `integral` and `value` belong to the one that is reported. That is the paper's, or with
the option `lazy` the follower's. All three are also there under their own names.
"""

from dataclasses import dataclass

from verichase.core.arithmetic import Array, Integers, Reals


@dataclass(frozen=True)
class Recourse:
    """Totals over all updates. A solution's is an integer, unless the coordinates have weights."""

    integral: float
    fractional: float  # the ℓ₁ movement of the chased point
    from_scratch: float | None  # of solving afresh after each update, if the application does
    lower_bound: float | None  # for any offline solution in the bodies; None if there is no record
    paper: float
    lazy: float


@dataclass(frozen=True, eq=False)
class Series(dict[str, Array]):
    """One number for each update. It is also a dict of columns, which `pandas.DataFrame` takes.

    Where an application does not solve from scratch, those two columns are NaN.
    """

    step: Integers  # the update, counted from 0
    value: Reals
    optimum: Reals
    paper_value: Reals
    lazy_value: Reals
    scratch_value: Reals
    # The recourse, as running totals.
    integral: Array
    fractional: Reals
    paper: Array
    lazy: Array
    from_scratch: Array

    # Arrays have no truth value to compare by, so a series equals only itself.
    __eq__, __ne__ = object.__eq__, object.__ne__
    __hash__ = object.__hash__  # type: ignore[assignment]

    def __post_init__(self) -> None:
        self.update(vars(self))
