"""The record of an application, which its claims read: every update, and what it changed."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from verichase.applications.base.problem import Change, Problem
from verichase.applications.base.rounding import Choice
from verichase.applications.base.settings import Settings
from verichase.core.arithmetic import Array, floats
from verichase.core.sparse import read_only
from verichase.duality.analysis import Analysis

P = TypeVar("P", bound=Problem, covariant=True)


class Difference(NamedTuple):
    """The entries in which a vector differs from its predecessor, and their new values."""

    moved: Array
    to: Array


def difference(old: Array, new: Array) -> Difference:
    """A vector is 0 beyond its end."""
    if len(old) < len(new):
        old = np.append(old, np.zeros(len(new) - len(old)))
    if len(new) < len(old):
        new = np.append(new, np.zeros(len(old) - len(new)))
    moved = np.flatnonzero(old != new).astype(np.int32)
    return Difference(read_only(moved), read_only(floats(new[moved])))


class Followed(NamedTuple):
    """What the lazy follower did at one update."""

    toggled: tuple[int, ...]
    value: float
    fault: str


@dataclass(frozen=True, eq=False, slots=True)
class Entry:
    """One update. Sets and points are kept as differences, so the record grows with the changes.

    `toggled`, `fault` and `value` are about the paper's solution, whichever one is reported.
    """

    change: Change
    dimension: int  # how many coordinates there are so far
    moved: Array  # the coordinates of x that changed
    to: Array  # their new values
    toggled: Choice
    fell_back: bool
    fault: str  # what the validator found, if anything
    value: float
    optimum: float
    lazy: Followed
    scratch_toggled: tuple[int, ...]
    scratch_value: float
    scratch_recourse: int
    scratch_fault: str | None  # None if there is no solution from scratch
    primal: Difference  # the solver's witness
    dual: Difference


@dataclass(frozen=True, eq=False, slots=True)
class Moment:
    """The state after an update. It is valid until the next one is asked for."""

    t: int
    entry: Entry
    live: Set[int]
    cost: Array
    x: Array
    before: Array  # xᵗ⁻¹
    choice: Choice


@dataclass(frozen=True, eq=False, repr=False)
class History(Generic[P]):
    """x is the point that was rounded. `analysis` is None if it did not come from a chase.

    All that it gives is read-only.
    """

    name: str  # of the application
    problem: P  # as it stands after the last update. Its tables only ever grow
    settings: Settings
    options: Mapping[str, Any]  # those of the application's own options that the user gave
    constants: Mapping[str, float]  # those that the rounding ran with
    tuned: bool  # whether the user replaced one of them
    thresholds: Array  # the random numbers that the rounding drew
    entries: tuple[Entry, ...]
    analysis: Analysis | None

    def __len__(self) -> int:
        return len(self.entries)

    def __repr__(self) -> str:
        return f"History({self.name}, updates={len(self)})"

    @property
    def last_cost(self) -> Array:
        return self.problem.cost.values

    def __iter__(self) -> Iterator[Moment]:
        cost = self.last_cost.copy()
        for entry in reversed(self.entries):
            for i, old, _ in entry.change.repriced:
                cost[i] = old
        x, before = np.zeros(len(cost)), np.zeros(len(cost))
        views = [read_only(vector.view()) for vector in (cost, x, before)]
        live, choice = frozenset[int](), Choice()
        for t, entry in enumerate(self.entries):
            if entry.change.departed:
                live = live.difference(entry.change.departed)
            if entry.change.arrived:
                live = live.union(entry.change.arrived)
            for i, _, new in entry.change.repriced:
                cost[i] = new
            pairs = zip(choice, entry.toggled, strict=True)
            choice = Choice(*(toggled ^ chosen if toggled else chosen for chosen, toggled in pairs))
            x[entry.moved] = entry.to
            yield Moment(t, entry, live, views[0], views[1], views[2], choice)
            before[entry.moved] = entry.to

    def witnesses(self, constraints: int) -> Iterator[tuple[Moment, Array, Array]]:
        """Each moment with the solver's primal and dual, cut or padded with 0 to their sizes.

        Whatever is negative or not finite becomes 0.
        """
        primal, dual = np.zeros(len(self.last_cost)), np.zeros(constraints)
        for now in self:
            for vector, (moved, to) in ((primal, now.entry.primal), (dual, now.entry.dual)):
                inside = moved < len(vector)
                vector[moved[inside]] = np.where(np.isfinite(to) & (to > 0), to, 0)[inside]
            yield now, read_only(primal.view()), read_only(dual.view())

    def series(self, name: str) -> Array:
        """One field of every entry."""
        return read_only(np.array([getattr(entry, name) for entry in self.entries], dtype=float))

    def recourse(self, of: str = "solution") -> Array:
        """At each update, the recourse of one of the sets in a Choice."""
        counts = [self.problem.recourse(getattr(entry.toggled, of)) for entry in self.entries]
        return read_only(np.array(counts, dtype=int))

    def ever_chosen(self) -> list[int]:
        """The coordinates that the paper's solution, or that from scratch, held at some time."""
        toggled = (each for e in self.entries for each in (e.toggled.solution, e.scratch_toggled))
        return sorted(set[int]().union(*toggled))

    @cached_property
    def lazy_recourse(self) -> Array:
        """At each update, the recourse of the lazy follower."""
        counts = [self.problem.recourse(entry.lazy.toggled) for entry in self.entries]
        return read_only(np.array(counts, dtype=int))

    @cached_property
    def lazy_value(self) -> Array:
        return read_only(np.array([entry.lazy.value for entry in self.entries], dtype=float))

    @cached_property
    def movement(self) -> Array:
        """‖xᵗ − xᵗ⁻¹‖₁ at each update."""
        steps = (now.entry.to - now.before[now.entry.moved] for now in self)
        return read_only(np.array([np.abs(step).sum() for step in steps]))

    @cached_property
    def fractional_cost(self) -> Array:
        """c·xᵗ at each update. An edge of a matching costs 1."""
        return read_only(np.array([(now.cost * now.x).sum() for now in self]))
