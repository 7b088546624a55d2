"""The tuner, which looks for the parameters that give the highest score. It knows no game.

A *space* gives each of some parameters a range, and a *point* is a space with a value for each. The
caller measures a point at a given length: it builds a case of about that many steps, and says how
close that comes to refuting a claim. The tuner draws points at a short length. Then, in rounds that
are each four times as long, it improves the best point of each space, one parameter at a time.

It counts work and not time, so the same seed gives the same result anywhere.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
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
    """The scores so far, and what they have shown about each parameter."""

    def __init__(self, spaces: Sequence[Mapping[str, Range]], measure: Measure, seed: int) -> None:
        self._spaces, self._measure, self._random = spaces, measure, Random(seed)
        self._budget, self._shortest = 0.0, SHORTEST
        self.scores: dict[tuple[Point, int], float] = {}
        self._moves = [
            {name: _Move(len(r.values) / 6) for name, r in space.items() if len(r.values) > 1}
            for space in spaces
        ]

    def best(self) -> tuple[Point, int]:
        """The point and the length with the highest score."""
        return max(self.scores, key=self.scores.__getitem__)

    def draws(self) -> Iterator[Point]:
        """Each space's usual point, and then random points without end.

        Where the premise is seldom met, most take the values that they can, such as eps, from a
        point that met it.
        """
        spaces, random = list(enumerate(self._spaces)), self._random
        for k, space in spaces:
            yield Point(k, tuple((name, each.usual[0]) for name, each in space.items()))
        while True:
            k, space = random.choice(spaces)
            point = Point(k, tuple((name, each.draw(random)) for name, each in space.items()))
            met = [key for key, score in self.scores.items() if score > UNMET]
            if met and random.random() > len(met) / len(self.scores):
                shared = (pair for pair in random.choice(met)[0].items if pair[0] in space)
                kept = {n: v for n, v in shared if v in space[n].values and random.random() < 0.9}
                point = point.changed(kept) if random.random() < 0.9 else point
            yield point

    def rounds(self, longest: int, budget: float) -> Iterator[tuple[Point, int]]:
        """Spend about this much work, and yield each round's best point with its length."""
        lengths = round_lengths(longest)
        self._shortest, share, self._budget = lengths[0], budget / len(lengths), 0
        before: dict[int, float] = {}
        for left, length in zip(reversed(range(len(lengths))), lengths, strict=True):
            self._budget += share
            if length == lengths[0]:
                leaders = self._drawn(length, budget / 2)
            else:
                # Every space plays on until the last round, as some faults show only with length.
                leaders = leaders if left else leaders[:2]
                for point in leaders:
                    before[point.space] = self.scores[point, length // 4]
                    if self._score(point, length) == REFUTED:
                        yield point, length
                        return

            def outlook(point: Point, length: int = length, left: int = left) -> float:
                """The score in the last round, if it keeps growing as it has."""
                score, earlier = self.scores[point, length], before.get(point.space, 0)
                return score * (min(score / earlier, 4) ** left if 0 < earlier < score else 1)

            leaders.sort(key=outlook, reverse=True)
            tuned = leaders[: 2 * left - 1 if left else 1]
            for k, point in enumerate(tuned):
                part = self._budget * min(1.5 / (len(tuned) - k), 1)
                leaders[k] = self._climbed(point, length, part)
                if self.scores[leaders[k], length] == REFUTED:
                    yield leaders[k], length
                    return
            leaders.sort(key=outlook, reverse=True)
            if leaders:
                yield max(leaders, key=lambda point: self.scores[point, length]), length

    def _drawn(self, length: int, extra: float) -> list[Point]:
        """Draw points, and return each space's best. Until one meets the premise, go on longer."""
        floor, best = self._budget * 0.4, dict[int, Point]()
        for count, point in enumerate(self.draws()):
            if count >= len(self._spaces) and self._budget <= (floor if best else -extra):
                break
            if (score := self._score(point, length)) == REFUTED:
                return [point]
            if score > self.scores.get((best.get(point.space, point), length), UNMET) or (
                score > UNMET and point.space not in best
            ):
                best[point.space] = point
        return list(best.values())

    def _score(self, point: Point, length: int) -> float:
        self._budget -= 1  # so that a search among known points ends too
        if (point, length) not in self.scores:
            self.scores[point, length], work = self._measure(point, length)
            self._budget -= work
        return self.scores[point, length]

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
            if (point, length) in self.scores:  # nothing new lies this way, so try a jump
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
            move.promise = top * (1.5 if gain > 0.01 else 0.1 if gain == 0 else 0.5)
            for each in moves.values():
                each.promise /= top
        return best

    def _loses_premise(self, old: Point, new: Point, length: int) -> bool:
        """Whether a short case already shows that, which spares a long one."""
        short = self._shortest
        if length <= short or UNMET not in self.scores.values():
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
            return (point, length) if self.scores[point, length] == REFUTED else None

        return shrink((point, length), simpler, attempt)


def round_lengths(longest: int) -> list[int]:
    """The length of each round, the shortest first."""
    return [*round_lengths(longest // 4), longest] if longest >= 4 * SHORTEST else [longest]
