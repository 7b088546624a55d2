"""Dynamic set cover (Section 4.1 and Appendix B).

Elements come and go, and we keep a cheap collection of sets that covers those that are present.
Read body.py and rounding.py beside the paper. This file puts the parts together.
"""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pkgutil import resolve_name
from typing import Any, Unpack

from verichase.applications.base.application import ALPHA, Application
from verichase.applications.base.judging import judged_afresh
from verichase.applications.base.online import Edits, Online
from verichase.applications.base.parts import Options
from verichase.applications.base.problem import Id, prices
from verichase.applications.base.result import ApplicationResult
from verichase.applications.base.running import RunOptions, Source, run
from verichase.claims.claim import claims_in
from verichase.core import validation
from verichase.core.errors import InputError, quoted
from verichase.formats.delimited import is_whole
from verichase.formats.frames import is_data_object

from . import body, claims, files, follower, optimum, problem, rounding

# The paper's example from Section 1. The best cover is "top" and "bottom" throughout, but the
# greedy cover changes each time that the guest arrives or leaves.
_RESIDENTS = ["top", "top middle", "top middle", "bottom", "bottom middle", "bottom"]
_EXAMPLE: list[tuple[object, ...]] = [
    *(("insert", k, sets.split()) for k, sets in enumerate(_RESIDENTS, start=1)),
    *[("insert", "guest", ["middle", "bottom"]), ("delete", "guest")] * 20,
]

SET_COVER = Application(
    name=problem.NAME,
    summary="Keep a set cover under updates (Section 4.1).",
    problem=problem.Universe,
    updates=("insert", "delete", "change_cost"),
    solver=optimum.CoverSolver,
    body=body.CoverBody,
    feasible=body.make_feasible,
    roundings={"threshold": rounding.ThresholdRounding, "random": rounding.ExponentialRounding},
    validator=judged_afresh,
    follower=follower.CoverFollower,
    variant=rounding.CoverChoices,
    options=[ALPHA],
    claims=claims_in(claims),
    cases=partial(resolve_name, f"{__name__}.cases:CASES"),  # Hypothesis is slow to import
    readers=files.READERS,
    guess=files.GUESS,
    adapter=files.adapt,
    example=_EXAMPLE,
    from_scratch="the greedy cover",
)


class SetCover(Online):
    """A set cover under insertions and deletions of elements (Corollary 4.2).

    Parameters
    ----------
    n, f
        At most n elements are present at once, and each lies in at most f sets.
    costs
        By set. A set that is not named costs 1.
    rounding
        "threshold" or "random": part (1) or (2) of Theorem 4.1.

    Examples
    --------
    >>> cover = SetCover(n=2, f=2, costs={"b": 10})
    >>> cover.insert("x", ["a", "b"])
    Edits(added=['a'], removed=[])
    >>> cover.solution
    ['a']
    """

    def __init__(
        self,
        n: int,
        f: int,
        costs: Mapping[Id, float] | None = None,
        *,
        rounding: str = "threshold",
        **options: Unpack[Options],
    ) -> None:
        super().__init__(SET_COVER, n=n, f=f, costs=costs, rounding=rounding, **options)

    def insert(self, element: Id, sets: Iterable[Id]) -> Edits:
        """Add an element that lies in these sets."""
        return self._update("insert", element, sets)

    def delete(self, element: Id) -> Edits:
        return self._update("delete", element)

    def change_cost(self, set: Id, cost: float) -> Edits:
        return self._update("change_cost", set, cost)


def set_cover(
    source: Source = None,
    *,
    costs: Mapping[Id, float] | Iterable[float] | None = None,
    rounding: str = "threshold",
    **options: Unpack[RunOptions],
) -> ApplicationResult:
    """Run `SetCover` on a sequence of updates, with the least n and f that they allow.

    `costs` adds to, and overrides, the costs with which the file's sets begin. A file does not
    tell 1 from "1", so either names its set 1. It is a dict or a pandas series by set, or for a
    matrix or a data frame of zeros and ones, a list by column.

    >>> set_cover([("insert", "x", ["a", "b"])], costs={"b": 10}).solution
    ['a']
    """
    given = prices(_by_set(costs, source), "the cost of set")
    in_file = isinstance(source, str | os.PathLike)
    spellings = {key: _spellings(key) if in_file else {key} for key in given}
    costs = {id: given[key] for key, ids in spellings.items() for id in ids}
    result = run(SET_COVER, source, costs=costs, rounding=rounding, **options)
    universe = result.summary.problem
    assert isinstance(universe, problem.Universe)
    sets = set(universe.sets)
    if unused := [key for key, ids in spellings.items() if ids.isdisjoint(sets)]:
        notice = f"costs has sets that never appear, such as {quoted(unused[0])}"
        return replace(result, notices=(*result.notices, notice))
    return result


def _by_set(costs: Any, source: Any) -> object:
    """The costs as a dict by set, if they come as a pandas series or as a list by column."""
    if costs is None or hasattr(costs, "items"):
        return {} if costs is None else dict(costs.items())
    if not is_data_object(source) or getattr(source, "ndim", 0) != 2:
        return costs
    costs = validation.ordered(costs, "costs")
    sets = getattr(source, "columns", range(source.shape[1]))
    if len(costs) != len(sets):
        raise InputError(f"costs has {len(costs):,} entries, but there are {len(sets):,} columns")
    return dict(zip(sets, costs, strict=True))


def _spellings(id: Id) -> set[Id]:
    """The forms that this id may have in a file: some formats give text, and others numbers."""
    text = str(id)
    return {id, text, int(text)} if is_whole(text) and text == str(int(text)) else {id, text}
