"""Adversaries, and the games in which they play against an algorithm.

An adversary is a generator function. It reads the algorithm's point from a `Game`, moves an offline
plan, and yields one row at a time. `play` runs it, and checks in rationals that the plan meets
every row. The plan's cost is then an upper bound on the offline optimum.
"""

# ruff: noqa: SLF001 (`play` uses the parts of a Game that are hidden from the adversary)

import inspect
import math
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from random import Random
from typing import Any, NamedTuple

import numpy as np

from verichase.chasing.algorithm import UserAlgorithm, seeded, start
from verichase.chasing.online import BodyChaser
from verichase.core import limits, validation
from verichase.core.arithmetic import TOLERANCE, Rational, Reals, exact
from verichase.core.errors import InconclusiveError, InputError, located, quoted
from verichase.core.instance import Instance
from verichase.core.ranges import Range
from verichase.core.rows import Kind, Row, cover, pack
from verichase.core.solutions import Plan
from verichase.core.sparse import read_only
from verichase.core.usercode import resolve, user_errors
from verichase.generators.restrictions import Restrictions
from verichase.paper.choices import PAPER, Variant
from verichase.projection import NewtonEngine

MAX_ENTRIES = 200_000  # of a game in a search, so that it can still be repeated at 60 digits
_MAX_PASSES = 100  # a game ends once this many turns in a row have sent nothing
_MAX_COEF = 1e9  # no coefficient of a tight row is further than this factor from 1

Rows = Generator[Row | None, None, None]
Values = Mapping[str, Any]

Group = int | Iterable[int] | Mapping[int, float]
"""Coordinates whose coefficients are equal, or in the proportions that a dict gives."""

Answer = Callable[[Row], Reals]
"""An algorithm in play: it takes a row, and returns its new point."""

# The parameters that every adversary has. They reach it through the Game, and not as arguments.
# With `box`, the instance gets a huge upper bound, so that Appendix A does the chasing. Each
# weight is multiplied by a random factor, within `weight_spread` decades of 1.
_EPS = (1e-6, 1e-5, 1e-4, 1e-3, 0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.125, 0.15, 0.2)
_D = (*range(1, 13), 16, 20, 24, 32, 50, 64, 100, 128, 200, 256, 512)
SETTING = {
    "eps": Range(
        (*_EPS, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 1.0),
        (0.5, 0.5, 1.0, 1.0, 0.25, 0.1, 0.1, 0.01),
    ),
    "d": Range(_D, (2, 2, 2, 1, 3, 4, 8, 16, 64, 512)),
    "only": Range(("",), ("",)),
    "box": Range((False,), (False,)),
    "weight_spread": Range((0,), (0,)),
}


@dataclass(frozen=True, eq=False)
class Adversary:
    """A function that makes rows, and its parameters' ranges. Make one with `adversary`."""

    function: Callable[..., Rows]
    ranges: Mapping[str, Range]

    @property
    def name(self) -> str:
        return self.function.__name__

    def space(self, restrictions: Restrictions) -> dict[str, Range]:
        """The ranges, without the values of d and eps that the restrictions rule out."""
        ranges, most = dict(self.ranges), restrictions.d
        if restrictions.eps:
            ranges["eps"] = Range((restrictions.eps,), (restrictions.eps,))
        if most:
            own = ranges["d"] != SETTING["d"]
            values = [d for d in ranges["d"].values if d <= most] + [most] * (not own)
            if not values:
                raise InputError(f"the adversary {self.name} has no d of at most {most}")
            ranges["d"] = Range(tuple(sorted(set(values))), (max(values),))
        return ranges


def adversary(**ranges: tuple[float, float] | list[Any] | Range) -> Callable[..., Adversary]:
    """Turn a generator function of a `Game` into an adversary, and give its parameters ranges.

    A range is a pair (low, high), of whole numbers if both ends are, or a list of values. Tuning
    starts at the function's defaults. Ranges for `d` and `eps` limit `game.d` and `game.eps`.

    >>> @adversary(height=(0.5, 2.0))
    ... def once(game, height=1.0):
    ...     (i,) = game.coordinates(1)
    ...     game.hold(i, height)
    ...     yield cover({i: 1 / height})
    """

    def decorate(function: Callable[..., Rows]) -> Adversary:
        if not inspect.isgeneratorfunction(function):
            raise InputError(
                f"{quoted(function)} is not an adversary: a function of a game that yields rows"
            )
        signature, checked = inspect.signature(function), dict(SETTING)
        with located(f"the adversary {function.__name__}"):
            for name in signature.parameters.keys() & SETTING.keys():
                raise InputError(f"{name} belongs to the game, and cannot be a parameter")
            try:
                signature.bind(None, **{name: None for name in ranges if name not in SETTING})
            except TypeError as error:
                raise InputError(f"its ranges do not match its parameters: {error}") from None
            defaults = {p.name: p.default for p in signature.parameters.values()}
            for name, given in ranges.items():
                first = None if defaults.get(name) is signature.empty else defaults.get(name)
                checked[name] = given if isinstance(given, Range) else Range.of(name, given, first)
            for name in ranges.keys() & {"d", "eps", "only"}:
                for value in checked[name].values:
                    Restrictions.of(**{name: value})
        return Adversary(function, checked)

    return decorate


def chosen_adversary(given: object) -> Adversary:
    """The adversary that `adversary=` names. One with no parameters needs no decorator."""
    given = resolve(given) if isinstance(given, str) else given
    return given if isinstance(given, Adversary) else adversary()(given)


class Game:
    """What an adversary reads and moves.

    Attributes
    ----------
    x, plan
        The algorithm's point and the plan's, which are read-only.
    eps, d, only
        The slack of packing rows, the most entries that a covering row should have, and the
        classes of input that the rows must keep to. Any other row is not sent.
    step, steps
        How many rows have been sent, and how many may be.
    description
        The game in words, for `ratio` to print.
    """

    def __init__(self, eps: float, d: int, only: frozenset[str], steps: int, spread: float) -> None:
        self.eps, self.d, self.only, self.steps = eps, d, only, steps
        self.step, self.description = 0, ""
        self.x: Reals = np.zeros(0)
        self._u: Reals = np.zeros(0)
        self._weights: list[float] = []
        self._spread, self._random = spread, Random(0)
        self._moves: dict[tuple[int, int], float] = {}  # the plan's value, by step and coordinate

    @property
    def plan(self) -> Reals:
        return read_only(self._u.view())

    def coordinates(self, count: int, weight: float = 1) -> list[int]:
        """Add coordinates of this weight before the first row, and return their indices."""
        if self.step:
            raise InputError("coordinates must be added before the first row")
        count, first = validation.whole(count, "count", most=limits.COORDINATES), len(self._u)
        for _ in range(count):
            factor = 10 ** (self._spread * self._random.uniform(-1, 1))
            varied = float(f"{weight * factor:.4g}") if self._spread else weight
            self._weights.append(1 if "unit-weights" in self.only else varied)
        self._u = np.append(self._u, np.zeros(count))
        self.x = read_only(np.zeros(len(self._u)))
        return list(range(first, first + count))

    def hold(self, i: int, value: float, *, since: int | None = None) -> None:
        """Move the plan's coordinate i to this value: now, or in hindsight at an earlier step."""
        i = validation.whole(i, "the coordinate", most=len(self._u) - 1)
        step = self.step if since is None else validation.whole(since, "since", most=self.step)
        self._u[i] = self._moves[step, i] = float(validation.number(value, "the value", zero=True))

    def tight_cover(self, first: Group, second: Group = (), gap: float | None = None) -> Row | None:
        """The covering row on two groups that the plan just meets, and that x misses by `gap`.

        Each group is scaled by a factor of its own. The result is None if no positive factors do
        that. With no gap, both get the same factor.
        """
        return self._tight(Kind.COVER, 1, _terms(first), _terms(second), gap)

    def tight_pack(self, first: Group, second: Group = (), gap: float | None = None) -> Row | None:
        """The same for a packing row, which the plan fills to 1, and x to 1 + eps + `gap`."""
        return self._tight(Kind.PACK, 1 + self.eps, _terms(first), _terms(second), gap)

    def _tight(
        self, kind: Kind, level: float, a: dict[int, float], b: dict[int, float], gap: float | None
    ) -> Row | None:
        (xa, xb), (ua, ub) = (
            [sum(c * point.item(i) for i, c in group.items()) for group in (a, b)]
            for point in (self.x, self._u)
        )
        # Cramer's rule for α ua + β ub = 1 and α xa + β xb = level.
        level -= kind * (gap or 0)
        divisor = ua * xb - ub * xa if gap else ua + ub
        factors = (xb - level * ub, level * ua - xa) if gap else (1, 1)
        if not divisor or min(factor / divisor for factor in factors) <= 0:
            return None
        terms: dict[int, float] = {}
        for group, factor in zip((a, b), factors, strict=True):
            terms |= {i: terms.get(i, 0) + c * factor / divisor for i, c in group.items()}
        if not 1 / _MAX_COEF <= min(terms.values()) <= max(terms.values()) <= _MAX_COEF:
            return None
        digits = min(3 + math.ceil(-math.log10(min(abs(gap or 1), 1))), 15)
        short = {c: _rounded(c, digits, kind) for c in set(terms.values())}
        return (cover if kind == Kind.COVER else pack)({i: short[c] for i, c in terms.items()})

    def _checked(self, row: object) -> Row:
        """The row, relaxed a little if it is only by rounding that the plan misses it."""
        if not isinstance(row, Row) or row.lasts != 1:
            raise InputError(f"it yielded {quoted(row)}; it must yield one row that lasts one step")
        row.require_dimension(len(self._u))
        close = abs(row.coef @ self._u[row.index] / row.rhs - 1) < TOLERANCE
        if close and not _meets(self._u, row):
            return replace(row, coef=row.coef * (1 + 2 * TOLERANCE * row.kind), long={})
        return row

    def _instance(self, rows: list[Row], boxed: bool) -> Instance:
        box = [_MAX_COEF**2] * len(self._weights) if boxed else None
        return Instance(rows, weights=self._weights, eps=self.eps, box=box)

    def _finished_plan(self, instance: Instance) -> Plan | None:
        moves = sorted((*key, v) for key, v in self._moves.items() if key[0] < len(instance))
        if not moves:
            return None
        step, index, value = map(np.array, zip(*moves, strict=True))
        plan = Plan(step, index, value, math.nan)
        return replace(plan, cost=float(checked_cost(instance, plan)))


def _terms(group: Any) -> dict[int, float]:
    if isinstance(group, dict | Mapping):
        return dict(group)
    return dict.fromkeys(group if hasattr(group, "__iter__") else [group], 1.0)


def _rounded(coef: float, digits: int, kind: Kind) -> float:
    """To this many digits, in the direction that helps the plan. That keeps saved rows short."""
    power = math.floor(math.log10(coef)) + 1 - digits
    return float(f"{kind * math.ceil(kind * coef / 10.0**power - 1e-9)}e{power}")


def _meets(u: Reals, row: Row) -> bool:
    """Whether the point u meets the row, in rationals."""
    terms = zip(row.written(), u[row.index].tolist(), strict=True)
    activity = sum(exact(coef) * exact(value) for coef, value in terms if value)
    level = exact(row.rhs) * abs(int(row.kind))
    return activity >= level if row.kind == Kind.COVER else activity <= level


def checked_cost(instance: Instance, plan: Plan) -> Rational:
    """The exact upward movement of a plan that is sorted by step. It must meet every row."""
    u, cost, k = np.zeros(instance.n), exact(0), 0
    steps, indices, values = plan.step.tolist(), plan.index.tolist(), plan.value.tolist()
    for t, (row,) in enumerate(instance):
        while k < len(steps) and steps[k] <= t:
            i, value, k = indices[k], values[k], k + 1
            cost += exact(instance.weights[i]) * max(exact(value) - exact(u[i]), exact(0))
            u[i] = value
        if not _meets(u, row):
            raise InputError(f"step {t}: the plan does not meet the row {quoted(row)}")
    return cost


class Played(NamedTuple):
    """The rows that an adversary sent, and its plan if it kept one."""

    instance: Instance
    plan: Plan | None
    description: str = ""

    @property
    def work(self) -> float:
        """What it costs to play and score the game, in units of one step with a short row."""
        instance = self.instance
        return (20 + len(instance)) * (3 if instance.has_box else 1) + len(instance.rows.index) / 40


def play(
    adversary: Adversary,
    values: Values,
    steps: int,
    opponent: Variant | Callable[[Instance], Answer] = PAPER,
    restrictions: Restrictions = Restrictions(),  # noqa: B008 (it is immutable)
    entries: int = MAX_ENTRIES,
) -> Played:
    """Play at most `steps` rows, or fewer if rows of d non-zeros would pass `entries` in all.

    A parameter that is not in `values` has its usual value. The opponent is a variant, or a
    function that starts an algorithm, given the weights and eps as an instance with no rows. If
    the algorithm gives no point, the game ends with the row that it failed on.
    """
    arguments = {name: each.usual[0] for name, each in adversary.ranges.items()} | dict(values)
    eps, d, classes, boxed, spread = (arguments.pop(name) for name in SETTING)
    allowed = replace(restrictions, only=restrictions.only | Restrictions.of(classes).only)
    variant = opponent if isinstance(opponent, Variant) else PAPER
    # Appendix A ends only for an algorithm that is competitive, and takes 1/eps rounds a row.
    boxed &= eps >= 0.1 and "covering" not in allowed.only
    boxed &= not isinstance(variant, UserAlgorithm)

    game = Game(eps, d, allowed.only, min(steps, entries // d), spread)
    rows, passes = list[Row](), 0
    summary = (inspect.getdoc(adversary.function) or "").partition("\n")[0]
    shown = ", ".join(f"{name}={value}" for name, value in arguments.items())
    game.description = f"{adversary.name}({shown}). {summary}".strip()
    with located(f"playing the adversary {adversary.name}"), user_errors(), seeded(variant):
        with (
            closing(adversary.function(game, **arguments)) as turns,
            suppress(InconclusiveError),
            np.errstate(all="ignore"),
        ):
            for row in turns:
                passes += 1
                if row is not None and allowed.allows(row := game._checked(row)):
                    if not rows:
                        empty = game._instance([], boxed)
                        answer = _started(opponent, empty)
                    rows.append(row)
                    game.step, passes, entries = len(rows), 0, entries - len(row.index)
                    game.x = read_only(answer(row).view())
                if game.step >= game.steps or passes >= _MAX_PASSES or entries <= 0:
                    break
        instance = game._instance(rows, boxed)
        return Played(instance, game._finished_plan(instance), game.description)


def _started(variant: Variant | Callable[[Instance], Answer], empty: Instance) -> Answer:
    if not isinstance(variant, Variant):
        return variant(empty)
    w, eps, box = empty.weights, empty.eps, empty.written_box()
    if empty.has_box:
        return BodyChaser(
            w, eps, box=box, engine="newton", variant=variant, max_projections=100
        ).step
    algorithm = start(w, eps, NewtonEngine(), variant)

    def answer(row: Row) -> Reals:
        algorithm.feed(row, step=len(algorithm.recorder), source=0)
        return algorithm.x.copy()

    return answer
