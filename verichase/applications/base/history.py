"""The record of an application's run, which its claims read.

An Entry stores only what one update changed, so the record grows with the changes. Iterating
over a History replays the entries, and gives the whole state after each update as a Moment.
Everything here is read-only, so that one claim cannot change what another reads.
"""

import copy
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from functools import cache, cached_property
from types import MappingProxyType
from typing import Any, Generic, Literal, NamedTuple, NoReturn, TypeVar, get_args

import numpy as np

from verichase.applications.base.parts import Choice, Settings
from verichase.applications.base.problem import Change, Problem
from verichase.core.arithmetic import Array, Integers, Reals, floats
from verichase.core.errors import unknown
from verichase.core.record import NotRecorded
from verichase.core.sparse import Buffer, read_only
from verichase.duality.analysis import Analysis
from verichase.formats.updates import Positions

P = TypeVar("P", bound=Problem, covariant=True)


class Difference(NamedTuple):
    """The entries in which a vector differs from its predecessor, and their new values."""

    moved: Integers
    to: Reals


def difference(old: Reals, new: Reals) -> Difference:
    """How `new` differs from `old`. The shorter of the two counts as 0 beyond its end."""
    if len(old) < len(new):
        old = np.append(old, np.zeros(len(new) - len(old)))
    if len(new) < len(old):
        new = np.append(new, np.zeros(len(old) - len(new)))
    moved = np.flatnonzero(old != new).astype(np.int32)
    return Difference(read_only(moved), read_only(floats(new[moved])))


SolutionName = Literal["paper", "lazy", "scratch"]

_OF_A_SOLUTION: dict[str, tuple[SolutionName, str]] = {
    f"{name}_{column}": (name, column)
    for name in get_args(SolutionName)
    for column in ("value", "recourse")
}


_OF_AN_ENTRY = ("value", "optimum", "fell_back", "dimension")
_RUNNING_TOTALS: dict[str, SolutionName]
_RUNNING_TOTALS = {"integral": "paper", "paper": "paper", "lazy": "lazy", "from_scratch": "scratch"}

_PRESCRIBED = "this case prescribes the fractional points, so it has no OPTᵗ and no chase"


class SolutionEntry(NamedTuple):
    """What one update did to a solution. To toggle a coordinate is to add it, or to remove it."""

    toggled: frozenset[int] = frozenset()
    value: float = 0.0
    fault: str | None = None  # what is wrong with the solution, or ""; None if there is none
    recourse: float = 0


class SolutionSeries(NamedTuple):
    """A solution's entries as columns."""

    toggled: tuple[frozenset[int], ...]
    value: Reals
    faults: tuple[str | None, ...]
    recourse: Array  # whole numbers, unless the coordinates have weights


@dataclass(frozen=True, eq=False, slots=True)
class Entry:
    """What one update changed."""

    change: Change
    dimension: int  # how many coordinates there are so far
    moved: Integers  # the coordinates of x that changed
    to: Reals  # their new values
    toggled: Choice  # in each of the rounding's sets
    fell_back: bool
    found_optimum: float | None  # None if the points were prescribed
    primal: Difference  # the solver's witness
    dual: Difference
    paper: SolutionEntry  # the rounding's solution
    lazy: SolutionEntry  # its lazy follower
    scratch: SolutionEntry  # the solver's solution, if it gives one

    @property
    def value(self) -> float:
        return self.paper.value

    @property
    def optimum(self) -> float:
        if self.found_optimum is None:
            raise NotRecorded(_PRESCRIBED)
        return self.found_optimum


@dataclass(frozen=True, eq=False, slots=True)
class Moment:
    """The state after an update. Its arrays are overwritten when the next Moment is made."""

    t: int
    entry: Entry
    live: Set[int]
    cost: Reals
    x: Reals
    before: Reals  # xᵗ⁻¹
    choice: Choice

    @property
    def spent(self) -> Reals:
        """cᵢ xᵢ for each coordinate. It is 0 where xᵢ is, even at an infinite cost."""
        return np.where(self.x > 0, self.cost, 0) * self.x

    @property
    def repriced(self) -> list[int]:
        """The coordinates whose costs this update changed."""
        return [i for i, _, _ in self.entry.change.repriced]


class Fault(NamedTuple):
    """The first update at which something was wrong, and what. With no fault there are no words."""

    t: int = 0
    words: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class History(Generic[P]):
    """A whole run. Its x is the point that was rounded.

    `analysis` is that of the chase. It is None if a test case prescribed the points.
    """

    name: str  # of the application
    problem: P  # after the last update. Its tables only ever grow, but its costs can change
    settings: Settings
    options: Mapping[str, float | str]  # those of the application's own options that the user gave
    constants: Mapping[str, float]  # those that the rounding ran with
    tuned: bool  # whether the user replaced one of them
    thresholds: Reals  # the random numbers that the rounding drew
    entries: tuple[Entry, ...]
    analysis: Analysis | None
    positions: Positions  # where to draw the vertices, if the input says
    reported: Any  # the last solution as the user gets it: the paper's, or the lazy one
    dispute: Fault | None  # between the judge and the application; None if there is no judge
    built_in_rounding: bool

    def __len__(self) -> int:
        return len(self.entries)

    def __repr__(self) -> str:
        return f"History({self.name}, updates={len(self)})"

    @property
    def lack(self) -> str:
        """Why `analysis` is None, if it is. A claim that reads it or OPTᵗ then does not apply."""
        return "" if self.analysis else _PRESCRIBED

    @property
    def last_cost(self) -> Reals:
        return self.problem.cost.values

    @property
    def is_random(self) -> bool:
        """Whether the run used part (2) of Theorem 4.1 or 4.5, and not part (1)."""
        return self.settings.rounding == "random"

    def inverse_power(self, plus: int = 0) -> float:
        """1 / n^(α + plus), the form of the paper's bounds on small probabilities."""
        return float(self.settings.n ** -(self.settings.alpha + plus))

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

    def witnesses(self, constraints: int) -> Iterator[tuple[Moment, Reals, Reals]]:
        """Each Moment with the solver's primal and dual solutions.

        They are cut, or padded with 0, to a number for each coordinate and to `constraints`
        numbers. Whatever is negative or not finite becomes 0.
        """
        if self.lack:
            raise NotRecorded(self.lack)
        primal, dual = np.zeros(len(self.last_cost)), np.zeros(constraints)
        for now in self:
            for vector, (moved, to) in ((primal, now.entry.primal), (dual, now.entry.dual)):
                inside = moved < len(vector)
                vector[moved[inside]] = np.where(np.isfinite(to) & (to > 0), to, 0)[inside]
            yield now, read_only(primal.view()), read_only(dual.view())

    def series(self, name: str) -> Reals:
        """A number for each update: "fell_back", "dimension", or a column of a result's series."""
        column: Iterable[float]
        if name in _OF_A_SOLUTION:
            solution, figure = _OF_A_SOLUTION[name]
            column = getattr(self.solution(solution), figure)
        elif name in _RUNNING_TOTALS:
            column = self.solution(_RUNNING_TOTALS[name]).recourse.cumsum()
        elif name in ("step", "fractional"):
            column = range(len(self)) if name == "step" else self.movement.cumsum()
        elif name in _OF_AN_ENTRY:
            column = [getattr(entry, name) for entry in self.entries]
        else:
            known = [*_OF_AN_ENTRY, *_OF_A_SOLUTION, *_RUNNING_TOTALS, "step", "fractional"]
            raise unknown("series", name, known)
        return read_only(np.array(column, dtype=float))

    def recourse(self, of: str = "solution") -> Array:
        """At each update, the recourse of one of the sets in a Choice."""
        if of == "solution":
            return self.solution("paper").recourse
        return _amounts(self.problem.recourse(getattr(e.toggled, of)) for e in self.entries)

    def updates_of(self, part: str) -> Array:
        """At each update, how many coordinates enter or leave this set, or get a new cost in it."""
        if not self.has_repricing:
            return self.recourse(part)
        return _amounts(
            len(getattr(now.entry.toggled, part) | {*now.repriced} & getattr(now.choice, part))
            for now in self
        )

    def solution(self, name: SolutionName) -> SolutionSeries:
        if name == "scratch" and self.lack:
            raise NotRecorded(self.lack)
        entries: list[SolutionEntry] = [getattr(entry, name) for entry in self.entries]
        toggled, values, faults, recourse = zip(*entries, strict=True) if entries else [()] * 4
        value = read_only(np.array(values, float))
        return SolutionSeries(toggled, value, faults, _amounts(recourse))

    @property
    def lazy_value(self) -> Reals:
        return self.solution("lazy").value

    @property
    def lazy_recourse(self) -> Array:
        return self.solution("lazy").recourse

    def ever_chosen(self) -> list[int]:
        """The coordinates that the paper's solution, or that from scratch, held at some time."""
        return sorted({i for e in self.entries for i in e.paper.toggled | e.scratch.toggled})

    @cached_property
    def movement(self) -> Reals:
        """‖xᵗ − xᵗ⁻¹‖₁ at each update, with the coordinates' weights if they have any."""
        steps = ((now.entry.moved, now.entry.to - now.before[now.entry.moved]) for now in self)
        weights = self.problem.movement_weights
        return read_only(np.array([np.abs(weights(i) * step).sum() for i, step in steps]))

    @cached_property
    def has_repricing(self) -> bool:
        """Whether some update changed a cost, a weight or a load in place."""
        return any(entry.change.repriced for entry in self.entries)

    @cached_property
    def repriced_mass(self) -> Reals:
        """At each update, the mass that x keeps on the coordinates whose costs change."""
        if not self.has_repricing:
            return read_only(np.zeros(len(self)))
        kept = (np.minimum(now.x[now.repriced], now.before[now.repriced]) for now in self)
        return read_only(np.array([mass.sum() for mass in kept]))

    @cached_property
    def fractional_cost(self) -> Reals:
        """c·xᵗ at each update. An edge of a matching costs 1."""
        return read_only(np.array([now.spent.sum() for now in self]))


def _amounts(amounts: Iterable[float]) -> Array:
    """The numbers as an array, which has integers if they all are."""
    listed = list(amounts)
    return read_only(np.array(listed, dtype=None if listed else int))


def read_only_copy(value: Any) -> Any:
    """A copy of a problem, or of arrays, lists, sets and dicts at any depth, that refuses writes.

    An object of any other class is shared as it is.
    """
    if isinstance(value, np.ndarray):
        return read_only(value.copy())
    if isinstance(value, set):
        return frozenset(value)
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(read_only_copy, value))
    if isinstance(value, list):
        return _ReadOnlyList(map(read_only_copy, value))
    if isinstance(value, dict):
        copied = copy.copy(value)  # so that a Counter still counts 0 for a missing key
        for key, each in value.items():
            copied[key] = read_only_copy(each)
        return MappingProxyType(copied)
    if isinstance(value, Problem | Buffer):
        kind: type = type(value)
        instance: Any = object.__new__(_read_only_class(kind))
        vars(instance).update({name: read_only_copy(each) for name, each in vars(value).items()})
        return instance
    return value


def _refuse(*arguments: object, **keywords: object) -> NoReturn:
    raise TypeError("what a claim reads is read-only; change a copy")


class _ReadOnlyList(list[object]):
    """A list that refuses writes. A tuple would not do, as NumPy indexes differently by one."""

    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = clear = extend = insert = pop = remove = reverse = sort = _refuse

    def __reduce__(self) -> tuple[object, ...]:
        return list, (self[:],)


@cache
def _read_only_class(kind: type) -> type:
    return type(kind.__name__, (kind,), {"__setattr__": _refuse, "__delattr__": _refuse})
