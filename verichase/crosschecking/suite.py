"""The instances that a candidate is sent: the default suite, or those that the user gave.

Every row has the right-hand side 1. There is one row at each step, unless whole bodies are sent.
"""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from verichase.chasing.feasibility import require_feasible
from verichase.chasing.online import chase
from verichase.core import errors
from verichase.core.arithmetic import Booleans, Reals
from verichase.core.errors import EmptyBodyError, InconclusiveError, InputError, located, quoted
from verichase.core.instance import Instance
from verichase.core.progress import Progress
from verichase.core.rows import Kind, Row, cover, pack, zero
from verichase.core.solutions import Plan
from verichase.crosschecking import vectors
from verichase.crosschecking.candidate import Connection
from verichase.crosschecking.process import ProtocolError
from verichase.formats.files import PathName
from verichase.formats.instances import load
from verichase.generators import restrictions
from verichase.generators.constructions import BUILT_IN, decoys, halving, seesaw
from verichase.generators.games import Answer, Played, play
from verichase.search.shrinking import EditableInstance

_MODERATE = 1e3  # coefficients within this factor of 1 need no care from any algorithm
_MAX_RATE = 1e3  # the largest coefᵢ / wᵢ in a default instance

# Each restriction, and which weights, coefficients or rows of an instance break it.
_BREAKS: dict[str, Callable[[Instance], Booleans]] = {
    "unit-weights": lambda instance: instance.weights != 1,
    "zero-one": lambda instance: instance.rows.coef != 1,
    "no-zero-rows": lambda instance: instance.rows.kind == Kind.ZERO,
}

# A vector fails for many mistakes besides the one that it was written to catch. That one is named
# only for these vectors, and only if the message of the failure has these words, which confirm it.
_CONFIRMED_BY = {
    "cover-level": "(3.1)",
    "pack-level": "(3.3)",
    "satisfied-rows": "the row is satisfied",
    "pack-slack": "the row is satisfied (p",
    "barely-uncovered": "the row is violated (c",
    "barely-overpacked": "the row is violated (p",
    "outside-the-row": "is not in the row",
    "zero-row": "a zero row leaves",
    "restart": "state is left over",
}


@dataclass(frozen=True)
class Restrictions:
    """Limits on the input, chosen with --only, for a candidate that handles a special case."""

    names: tuple[str, ...]  # in the order of _BREAKS

    @classmethod
    def named(cls, names: list[str]) -> "Restrictions":
        for name in names:
            if name not in _BREAKS:
                raise errors.unknown("restriction", name, _BREAKS)
        return cls(tuple(name for name in _BREAKS if name in names))

    def broken_by(self, instance: Instance) -> list[str]:
        """The names of the restrictions that the instance does not meet."""
        return [name for name in self.names if _BREAKS[name](instance).any()]

    def imposed(self, instance: Instance) -> Instance:
        """The instance, changed as far as it takes to meet the restrictions."""
        if not self.broken_by(instance):
            return instance
        steps = list(instance)
        if "no-zero-rows" in self.names:
            steps = [[row for row in rows if row.kind != Kind.ZERO] for rows in steps]
        if "zero-one" in self.names:
            steps = [[replace(row, coef=np.ones(len(row.coef))) for row in rows] for rows in steps]
        weights, box = instance.weights, instance.written_box()
        changed = Instance(filter(None, steps), weights=weights, eps=instance.eps, box=box)
        return changed.replace(unit_weights="unit-weights" in self.names)


class Case(NamedTuple):
    """One instance to check the candidate on."""

    source: str  # where it comes from, for the report
    instance: Instance
    quick: bool = False  # whether it is too large for cvxpy, so that the closed form serves
    points: Iterator[Reals] | None = None  # the answers, if they were given during a game
    plan: Plan | None = None  # the adversary's own offline plan, which helps to find the optimum
    vector: vectors.Vector | None = None

    def described(self, message: str) -> str:
        """The source, for the report of a failure with this message."""
        words = _CONFIRMED_BY.get(self.vector.name) if self.vector else None
        if self.vector and words and words in message:
            return f"{self.source} (written to catch {self.vector.catches})"
        return self.source


@dataclass(frozen=True)
class Suite:
    """The default suite: the vectors, random instances, and then large ones or adversaries."""

    examples: int
    seed: int
    any_algorithm: bool  # also true with `bodies`, which has no single right point either
    bodies: bool
    restrictions: Restrictions
    progress: Progress

    def cases(self, connection: Connection) -> Iterator[Case]:
        """Each case is made only when the earlier ones have passed. Games use `connection`."""
        if not self.bodies:
            yield from self._vectors()
        self.progress("drawing instances", 0, 1)
        if not self.examples:
            return
        drawn = self._random()
        for k, instance in enumerate(drawn):
            self.progress("random instances", k, len(drawn))
            yield Case(f"random instance {k} of seed {self.seed}", instance)
        steps = min(LONGEST_RUN, 220 * self.examples)
        if self.any_algorithm:
            yield from self._adversaries(connection, steps)
        else:
            for source, instance in large_instances(steps, self.seed):
                yield Case(source, self.restrictions.imposed(instance), quick=True)

    @property
    def _extreme(self) -> bool:
        """Whether to send extreme coefficients. That needs weights that can be scaled to match."""
        return not (self.any_algorithm or "unit-weights" in self.restrictions.names)

    def _vectors(self) -> Iterator[Case]:
        for vector in vectors.load():
            instance, coef = vector.recording.instance, vector.recording.instance.rows.coef
            moderate = ((coef >= 1 / _MODERATE) & (coef <= _MODERATE)).all()
            if (self._extreme or moderate) and not self.restrictions.broken_by(instance):
                yield Case(f"vector {vector.name}", instance, vector=vector)

    def _random(self) -> list[Instance]:
        from hypothesis.strategies import integers, one_of

        from verichase.search.seeded import explore
        from verichase.strategies import bodies, boxes, falling, fights, halfspaces, thresholds

        wide, impose, drawn = self._extreme, self.restrictions.imposed, list[Instance]()
        if self.bodies:
            families = [bodies(wide=False), boxes(wide=False)]
        else:
            dense = integers(0, 2**32).map(lambda seed: _dense_instance(seed, wide))
            families = [halfspaces(wide=wide), dense, fights(wide=wide)]
            families += [falling(), thresholds()] if wide else []
        explore(one_of(families), drawn.append, examples=self.examples, seed=self.seed)
        if self.bodies:
            whole = (impose(_with_whole_bodies(each, room=1e-3)) for each in drawn)
            return list(filter(_is_chaseable, whole))
        return [impose(_with_scaled_weights(each)) for each in drawn]

    def _adversaries(self, connection: Connection, steps: int) -> Iterator[Case]:
        """Each plays the candidate, and then the reference, so both meet their own worst case."""
        allowed = restrictions.Restrictions.of(self.restrictions.names)
        # Long rows would make the offline LP slow, unless the plan holds only one coordinate.
        wide = [(each, 64, 0.5) for each in (seesaw, decoys, halving)]
        for adversary, d, eps in [*((each, 2, 1.0) for each in BUILT_IN), *wide]:
            length = max(10, min(steps, _LONGEST_GAME) // (1 if d == 2 else 8))
            against = partial(play, adversary, {"d": d, "eps": eps}, length, restrictions=allowed)
            source = f"the adversary {adversary.name} at d = {d}"
            game = _RecordedGame(connection, against)
            instance, plan, _ = game.played
            if not len(instance):  # none of its rows meets the restrictions
                continue
            yield Case(source, instance, quick=True, points=game.points(), plan=plan)
            if not self.bodies:
                instance, plan, _ = against()
                yield Case(f"{source}, against the reference", instance, quick=True, plan=plan)


# Random instances


def _is_chaseable(instance: Instance) -> bool:
    """Whether no body is empty, or so nearly empty that the reference needs many projections.

    Setting every coefficient to 1, for the restriction zero-one, can make it so.
    """
    try:
        chase(instance, engine="newton", max_projections=1000)
    except (EmptyBodyError, InconclusiveError):
        return False
    return True


def _with_scaled_weights(instance: Instance) -> Instance:
    """The instance with all its weights scaled up, so that no coefᵢ / wᵢ is very large.

    This changes no step, only the unit of the multipliers. A multiplier that is right to an
    absolute 2e-12, where SciPy's root finders stop by default, then meets the tolerance.
    """
    rate = (instance.rows.coef / instance.weights[instance.rows.index]).max()
    if rate <= _MAX_RATE:
        return instance
    weights = instance.weights * 10.0 ** math.ceil(math.log10(rate / _MAX_RATE))
    return Instance(instance, weights=weights, eps=instance.eps)


def _dense_instance(seed: int, wide: bool) -> Instance:
    """What the strategies seldom draw: many steps, many non-zeros, and numbers with all digits."""
    rng = np.random.default_rng(seed)
    n, decades = int(rng.integers(4, 25)), rng.choice([0.5, 1, 3] if wide else [0.5])
    density = rng.uniform(0.2, 1)
    rows = []
    for kind in rng.choice([Kind.COVER, Kind.PACK, Kind.ZERO], size=30, p=[0.55, 0.4, 0.05]):
        index = rng.choice(n, max(1, rng.binomial(n, density)), replace=False)
        coef = 10 ** rng.uniform(-decades, decades, len(index)) * (2 if kind == Kind.PACK else 1)
        rows.append((Kind(kind), dict(zip(index.tolist(), coef.tolist(), strict=True))))
    weights = 10 ** rng.uniform(-decades, decades, n)
    return EditableInstance(weights.tolist(), rng.uniform(0.05, 1), rows).instance()


# Large instances, for the faults that small ones cannot show


LONGEST_RUN = 66_000  # steps, which is past a 16-bit counter
_LONGEST_ROW, _LARGEST_N = 5000, 70_000
_BUSY_STEPS = 4000  # after these, most rows are already satisfied and cost a candidate little


def large_instances(steps: int, seed: int) -> Iterator[tuple[str, Instance]]:
    """The three large instances, each with its description."""
    random = np.random.default_rng(seed)
    yield f"rows of {_LONGEST_ROW:,} entries", _long_rows(random)
    yield f"{_LARGEST_N:,} coordinates", _high_indices(random)
    yield f"a run of {steps:,} steps", _many_steps(steps, random)


def _uniform(random: np.random.Generator, count: int) -> Reals:
    return random.uniform(0.5, 2, count).round(3)


def _long_rows(random: np.random.Generator) -> Instance:
    """A long row of each kind, every one of which has to move all its coordinates."""
    n = _LONGEST_ROW
    rows = [cover({0: 0.5}), cover({1: 0.5}), zero([0, 1]), cover(_uniform(random, n))]
    rows += [cover({0: 0.5}), cover({1: 0.5}), pack(8 * _uniform(random, n)), zero(range(n))]
    return Instance([*rows, cover({n - 1: 1, 0: 1})], weights=_uniform(random, n))


def _high_indices(random: np.random.Generator) -> Instance:
    """Indices on both sides of the limits of 8 and 16 bits, and some that wrap onto others."""
    index = [5, 127, 128, 255, 256, 261, 32_767, 32_768, 65_535, 65_536, 65_541]
    index.append(_LARGEST_N - 1)

    def terms(part: slice, scale: float = 1) -> dict[int, float]:
        return dict(zip(index[part], (scale * _uniform(random, len(index))).tolist(), strict=False))

    rows = [cover(terms(slice(None))), cover(terms(slice(9, None))), cover(terms(slice(6)))]
    rows += [pack(terms(slice(None), 8)), zero(index[-3:]), cover(terms(slice(8, None)))]
    return Instance(rows, weights=_uniform(random, _LARGEST_N))


def _many_steps(steps: int, random: np.random.Generator) -> Instance:
    """A long run on few coordinates, for counters that overflow and errors that build up."""
    n, rows = 8, list[Row]()
    kinds = random.choice([Kind.COVER, Kind.PACK, Kind.ZERO], steps, p=[0.55, 0.42, 0.03])
    for t in range(steps):
        if t < _BUSY_STEPS or t % 19 == 0:
            kind, index = Kind(kinds[t]), np.sort(random.permutation(n)[: random.integers(1, 4)])
            coef = _uniform(random, len(index)) * (3 if kind == Kind.PACK else 1)
            rows.append(Row(kind, index.astype(np.int32), coef if kind else np.ones(len(index))))
            satisfied = Row(kind, rows[-1].index, rows[-1].coef * 2.0**kind)
        else:
            rows.append(satisfied)
    return Instance(rows, weights=_uniform(random, n))


# Adversaries, for the modes that compare ratios

_LONGEST_GAME = 4000  # steps


class _RecordedGame:
    """An adversary's game against the candidate, with the answers kept for checking afterwards.

    The adversary chooses each row after seeing the last answer, so the instance is known only when
    the game is over.
    """

    def __init__(self, connection: Connection, against: Callable[..., Played]) -> None:
        self._connection, self._answers = connection, list[Reals]()
        self._error: ProtocolError | None = None
        self.played = against(self._start)

    def points(self) -> Iterator[Reals]:
        """The answers in order, and then the error that ended the game, if there was one."""
        yield from self._answers
        if self._error:
            raise self._error

    def _start(self, header: Instance) -> Answer:
        with suppress(InconclusiveError):
            self._record(lambda: self._connection.start(header))
        return lambda row: self._record(lambda: self._connection.answer([row]))

    def _record(self, ask: Callable[[], Reals]) -> Reals:
        try:
            if self._error is None:
                self._answers.append(ask())
                return self._answers[-1]
        except ProtocolError as error:
            self._error = error
        raise InconclusiveError("the candidate gave no point")  # this ends the game


# The user's own instances


def users_cases(
    given: Iterable[Instance | PathName] | Instance | PathName, unit_weights: bool, suite: Suite
) -> list[Case]:
    """The cases for the user's instances or files. All are read before any is sent."""
    if isinstance(given, Instance | str) or not isinstance(given, Iterable):
        given = [given]
    cases = [_users_case(each, unit_weights, suite) for each in given]
    if not cases:
        raise InputError("instances is empty, so nothing would be checked")
    for source, instance, *_ in cases:
        if broken := suite.restrictions.broken_by(instance):
            raise InputError(f"{source}: it does not meet the restriction {broken[0]}")
    return cases


def _users_case(given: Instance | PathName, unit_weights: bool, suite: Suite) -> Case:
    """The rows that the reference feeds to Section 3 on this instance, or else its whole bodies."""
    if isinstance(given, Instance):
        source, instance = repr(given), given.replace(unit_weights=unit_weights)
    elif isinstance(given, str | os.PathLike):
        source, instance = os.fspath(given), load(given, unit_weights=unit_weights)
    else:
        raise InputError(f"{quoted(given)} is not an Instance or a path")
    with located(source, only=EmptyBodyError):
        if suite.bodies:
            require_feasible(instance)
            return Case(source, _with_whole_bodies(instance))
        record = chase(instance, engine="newton", progress=suite.progress).record
    rows = []
    for t in np.flatnonzero(record.sparsity).tolist():  # an empty row asks nothing
        index, coef = record.index[record.entries(t)], record.coef[record.entries(t)]
        rows.append((Kind(record.kind[t]), dict(zip(index.tolist(), coef.tolist(), strict=True))))
    with located(f"{source}: after dividing each row by its rhs"):
        fed = EditableInstance(record.weights.tolist(), float(record.eps), rows).instance()
    fed.notices = instance.notices
    return Case(source, fed)


def _with_whole_bodies(instance: Instance, room: float = 0) -> Instance:
    """The instance in which each step lists all the rows that hold then, divided by their rhs.

    The division can leave a tight body empty by a rounding error. `room` relaxes each row by that
    share.
    """
    live: list[tuple[int, Row]] = []
    bodies = []
    for t, arriving in enumerate(instance):
        live += [(t + (row.lasts or len(instance)), row) for row in arriving if len(row.index)]
        live = [(end, row) for end, row in live if end > t]
        bodies.append([Row(r.kind, r.index, r.coef / r.rhs * (1 + r.kind * room)) for _, r in live])
    box = instance.written_box()
    return Instance(
        bodies, weights=instance.weights, eps=instance.eps, box=box, notices=instance.notices
    )
