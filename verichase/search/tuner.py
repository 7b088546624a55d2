"""The tuner, which looks for the parameters that give the highest score. It knows no game.

A *space* gives each of some parameters a range, and a *point* is a space with a value for each. The
caller measures a point at a given length: it builds a case of about that many steps, and says how
close that comes to refuting a claim. The tuner draws points at a short length. Then, in rounds that
are each four times as long, it improves the best point of each space, one parameter at a time.

It counts work and not time, so the same seed gives the same result anywhere.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Any, NamedTuple

from verichase.core.ranges import Range
from verichase.search.shrinking import BudgetExhausted, shrink

UNMET, REFUTED = -math.inf, math.inf
"""The scores of a case that does not meet the premise, and of one that ends the search."""

SHORTEST = 30  # no round is shorter, unless it is the only one


class Point(NamedTuple):
    """The number of a space, and its parameters' names and values."""

    space: int
    items: tuple[tuple[str, Any], ...]

    @property
    def values(self) -> dict[str, Any]:
        return dict(self.items)

    def changed(self, values: Mapping[str, Any]) -> "Point":
        return Point(self.space, tuple((self.values | dict(values)).items()))


Measure = Callable[[Point, int], tuple[float, float]]
"""From a point and a length to the case's score, and the work that it took, in steps."""


@dataclass
class _Move:
    """The next change to try for one parameter."""

    stride: float  # in places along its range, with a sign
    promise: float = 1.0  # the most promising change is tried first


class Tuner:
    """The scores so far, and what they have shown about each parameter.

    `setting` names the parameters, such as eps, on which a premise is likely to depend.
    """

    def __init__(
        self,
        spaces: Sequence[Mapping[str, Range]],
        measure: Measure,
        seed: int,
        setting: Iterable[str] = (),
    ) -> None:
        self._setting = set(setting)
        self._spaces, self._measure, self._random = spaces, measure, Random(seed)
        self._budget, self._shortest = 0.0, SHORTEST
        self._scores: dict[tuple[Point, int], float] = {}
        self._moves = [
            {name: _Move(len(r.values) / 6) for name, r in space.items() if len(r.values) > 1}
            for space in spaces
        ]

    def _usual(self, space: int, like: Point | None = None) -> Point:
        """The space's usual point, but with the setting of `like` as far as its ranges allow."""
        ranges = self._spaces[space]
        point = Point(space, tuple((name, each.usual[0]) for name, each in ranges.items()))
        setting = (pair for pair in like.items if pair[0] in self._setting) if like else ()
        return point.changed({n: v for n, v in setting if n in ranges and v in ranges[n].values})

    def draws(self) -> Iterator[Point]:
        """Each space's usual point, and then random points without end.

        Where the premise is seldom met, most take the values that they can, such as eps, from a
        point that met it.
        """
        spaces, random = list(enumerate(self._spaces)), self._random
        yield from map(self._usual, range(len(spaces)))
        while True:
            k, space = random.choice(spaces)
            point = Point(k, tuple((name, each.draw(random)) for name, each in space.items()))
            met = [key for key, score in self._scores.items() if score > UNMET]
            if met and random.random() > len(met) / len(self._scores):
                shared = (pair for pair in random.choice(met)[0].items if pair[0] in space)
                kept = {n: v for n, v in shared if v in space[n].values and random.random() < 0.9}
                point = point.changed(kept) if random.random() < 0.9 else point
            yield point

    def rounds(self, longest: int, budget: float) -> Iterator[tuple[Point, int]]:
        """Spend about this much work, and yield each round's best point with its length."""
        lengths = round_lengths(longest)
        self._shortest, leaders = lengths[0], list[Point]()
        for done, length in enumerate(lengths, start=1):
            left, self._budget = len(lengths) - done, self._budget + budget / len(lengths)
            leaders = leaders or self._drawn(length, patience=budget / 3)
            outlook = partial(self._outlook, length=length, left=left)
            for point in leaders:
                if self._score(point, length) == REFUTED:
                    yield point, length
                    return
            leaders = [point for point in leaders if self._scores[point, length] > UNMET]
            leaders.sort(key=outlook, reverse=True)
            tuned = leaders[: max(2 * left - 1, 1)]
            for k, point in enumerate(tuned):
                if left:  # what does best in short games need not in long ones, so start again too
                    again = self._usual(point.space, like=point)
                    point = max(point, again, key=partial(self._score, length=length))
                share = min(1.5 / (len(tuned) - k), 1)
                leaders[k] = self._climbed(point, length, self._budget * share)
                if self._scores[leaders[k], length] == REFUTED:
                    yield leaders[k], length
                    return
            if leaders:
                yield max(leaders, key=partial(self._score, length=length)), length
            # Some faults show only with length, so no space drops out before the last round.
            if left == 1 and leaders:
                first, *rest = sorted(leaders, key=outlook, reverse=True)
                leaders = [first, *(p for p in rest[:1] if outlook(p) > 0.7 * outlook(first))]

    def _outlook(self, point: Point, length: int, left: int) -> float:
        """The point's score after this many more rounds, if its space's keeps growing as it has."""
        shorter = (s for (p, k), s in self._scores.items() if p.space == point.space and k < length)
        score, before = self._scores[point, length], max(shorter, default=0)
        return score * (min(score / before, 4) ** left if 0 < before < score else 1)

    def _drawn(self, length: int, patience: float) -> list[Point]:
        """Draw points, and return each space's best. Until one meets the premise, go on longer."""
        floor, best = self._budget * 0.4, dict[int, tuple[float, Point]]()
        for count, point in enumerate(self.draws()):
            if count >= len(self._spaces) and self._budget <= (floor if best else -patience):
                break
            if (score := self._score(point, length)) == REFUTED:
                return [point]
            if score > best.get(point.space, (UNMET,))[0]:
                best[point.space] = score, point
        leaders = [point for _, point in best.values()]
        missing = (k for k in range(len(self._spaces)) if k not in best)
        return leaders and [*leaders, *(self._usual(k, like=leaders[0]) for k in missing)]

    def _score(self, point: Point, length: int) -> float:
        self._budget -= 1  # so that a search among known points ends too
        if (point, length) not in self._scores:
            self._scores[point, length], work = self._measure(point, length)
            self._budget -= work
        return self._scores[point, length]

    def _climbed(self, best: Point, length: int, budget: float, fixed: str = "") -> Point:
        """Change one parameter at a time, and keep each change that raises the score.

        A stride doubles after a gain, and turns round and shortens after a loss. So it also finds
        the edge of a premise, such as the least eps that it allows.
        """
        space, floor = self._spaces[best.space], self._budget - budget
        moves = {name: move for name, move in self._moves[best.space].items() if name != fixed}
        score = self._score(best, length)
        while moves and self._budget > floor and score < REFUTED:
            name = max(moves, key=lambda name: moves[name].promise)
            move, values = moves[name], space[name].values
            here = values.index(best.values[name])
            if here == (len(values) - 1 if move.stride > 0 else 0):
                move.stride *= -1
            there = here + int(math.copysign(math.ceil(abs(move.stride)), move.stride))
            point = best.changed({name: values[min(max(there, 0), len(values) - 1)]})
            if (point, length) in self._scores:  # nothing new lies this way, so try a jump
                other = self._random.choice(list(moves))
                point = point.changed({other: space[other].draw(self._random)})

            new = UNMET if self._loses_premise(best, point, length) else self._score(point, length)
            gain = (new - score) / (abs(score) or 1) if score > UNMET else float(new > UNMET)
            if gain > 0:
                best, score = point, new
                move.stride = math.copysign(min(2 * abs(move.stride), len(values) / 2), move.stride)
            else:
                move.stride *= -0.7 if abs(move.stride) > 0.7 else -len(values) / 3
            top = max(each.promise for each in moves.values())
            spent = gain == 0 or len(values) == 2
            move.promise = top * (0.1 if spent else 1.5 if gain > 0.01 else 0.5)
            for each in moves.values():
                each.promise /= top
        return best

    def _loses_premise(self, old: Point, new: Point, length: int) -> bool:
        """Whether a short case already shows that, which spares a long one."""
        short = self._shortest
        if length <= short or UNMET not in self._scores.values():
            return False
        return self._score(old, short) > UNMET == self._score(new, short)

    def shrunk(self, point: Point, length: int, size: str, budget: float) -> tuple[Point, int]:
        """A simpler point that still refutes: shorter, lower in `size`, and with usual values.

        After shortening a point or lowering its size, the other parameters are tuned again.
        """
        space, self._budget = self._spaces[point.space], budget

        def simpler(pair: tuple[Point, int]) -> Iterator[tuple[Point, int, bool]]:
            point, length = pair
            values, place = space[size].values, space[size].values.index(point.values[size])
            for retune in (False, True):
                for lower in dict.fromkeys((place // 2, place - 1) if place else ()):
                    yield point.changed({size: values[lower]}), length, retune
                for share in (0.25, 0.5, 0.8) if length > 4 else ():
                    yield point, int(length * share), retune
            for name, each in space.items():
                if name != size and point.values[name] != each.usual[0]:
                    yield point.changed({name: each.usual[0]}), length, False

        def attempt(form: tuple[Point, int, bool]) -> tuple[Point, int] | None:
            point, length, retune = form
            if self._budget <= 0:
                raise BudgetExhausted
            point = self._climbed(point, length, budget / 12 if retune else 0, fixed=size)
            return (point, length) if self._scores[point, length] == REFUTED else None

        return shrink((point, length), simpler, attempt)


def round_lengths(longest: int) -> list[int]:
    """The length of each round, the shortest first."""
    return [*round_lengths(longest // 4), longest] if longest >= 4 * SHORTEST else [longest]
