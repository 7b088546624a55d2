"""An adversary that reads the algorithm's point before it sends each row.

A hard instance hides a cheap offline plan. Here the plan holds one coordinate, and the adversary
keeps a set of *suspects*, each of which could be that one. Every row treats the suspects alike, and
is only just met by the plan. The other coordinates are *decoys*. Their coefficients are free, and
are chosen so that the algorithm's point misses the row by a set amount.

A `RowAdversary` describes the moves to make, and `play` turns it into an instance and its plan.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from verichase.chasing.algorithm import seeded, start
from verichase.chasing.online import BodyChaser
from verichase.core.arithmetic import Integers, Rational, Reals, exact, floats
from verichase.core.errors import InconclusiveError
from verichase.core.instance import Instance
from verichase.core.rows import Kind, Row
from verichase.core.solutions import Plan
from verichase.paper.choices import PAPER, Variant
from verichase.projection import NewtonEngine

MAX_ENTRIES = 200_000  # of one instance, so that it can still be repeated at 60 digits
_PAGES = 12  # the most coordinates that `request` uses
_MAX_COEF = 1e9  # no coefficient is further than this factor from 1

Answer = Callable[[Row], Reals]
"""An algorithm in play: it takes a row, and returns its new point."""

Opponent = Callable[[Instance], Answer]
"""Starts an algorithm, given an instance that has the weights and eps but no rows."""

PlanChanges = list[tuple[int, int, Rational]]
"""An offline plan, in which (t, i, v) sets coordinate i to v at step t."""


class RowMove(NamedTuple):
    """One way to make a row. `kind` names a method of the Game, which is given `size`."""

    kind: str
    size: float = 0.1
    times: int = 1  # it repeats this often, or until it has no violated row to send
    after: float = 0.0  # it waits until the suspects cover this much of a row by themselves
    reserve: float = 0.0  # it needs the decoys to hold more than this, in units of the plan's cost
    row: Row | None = None  # what a `blind` move sends


Cycle = tuple[RowMove, ...]
"""Moves that repeat in turn, until they send nothing or have used their part of the steps."""


MISSES = [0.1, 0.2, 0.05, 0.02, 0.5]
SIZES: dict[str, list[float]] = {  # the sizes that are drawn for each kind of move
    **dict.fromkeys(("pull", "push", "stretch", "squeeze"), MISSES),
    "offer": [2, 1, 0.5, 10, 1.1, 0.1],
    "evict": [0.9, 0.5, 0.1],
    "retire": [0.001, 0.5, 0.1],
    "request": [0.001, 0.5],
    "insist": [1],
    "wipe": [1],
}
RAISING = ["pull", "offer", "retire", "stretch", "request"]
LOWERING = ["push", "evict", "squeeze", "wipe"]
# Any moves can be mixed. In these pairs each move makes room for the other, so a game goes on.
SUSTAINED_PAIRS = [("insist", "squeeze"), ("pull", "push"), ("offer", "evict"), ("retire", "pull")]


@dataclass(frozen=True)
class RowAdversary:
    """Cycles of moves, which are played one after another, and the setting to play them in."""

    cycles: tuple[Cycle, ...]
    steps: int  # at most; the cycles share them equally
    eps: float = 1.0
    d: int = 2
    suspects: int = 1  # how many there are at first, at most d
    spare: int = 0  # coordinates beyond d, which serve as fresh decoys
    weights: tuple[float, ...] = (1.0,)  # the last one repeats
    spread: float = 0.0  # in decades, of the random differences between the decoys of a row
    until: float = np.inf  # the game is over, with no last row, once the suspects cover this much
    bodies: bool = False  # whether to add a huge upper bound, so that Appendix A does the chasing

    @property
    def moves(self) -> list[RowMove]:
        return [move for cycle in self.cycles for move in cycle]

    @property
    def kinds(self) -> frozenset[str]:
        return frozenset(move.kind for move in self.moves)

    @property
    def has_plan(self) -> bool:
        return self.kinds.isdisjoint({"blind", "request"})

    def instance(self, rows: Iterable[Row] = ()) -> Instance:
        """These rows, with the adversary's weights, eps and box."""
        n = self.d + self.spare
        weights = [*self.weights, *self.weights[-1:] * n][:n]
        box = [_MAX_COEF**2] + [None] * (n - 1) if self.bodies else None
        return Instance(rows, weights=weights, eps=self.eps, box=box)


class PlayedGame(NamedTuple):
    """The rows that an adversary sent, and a plan that meets them all if it kept one."""

    instance: Instance
    plan: PlanChanges | None

    def hidden_plan(self) -> Plan | None:
        """The plan in the form that bounds the offline optimum from above."""
        if not self.plan:
            return None
        step, index, values = zip(*self.plan, strict=True)
        cost = float(plan_cost(self.instance, self.plan))
        return Plan(np.array(step), np.array(index), floats(values), cost)


def plan_cost(instance: Instance, plan: PlanChanges) -> Rational:
    """The upward movement of a plan, exactly."""
    held, cost = dict[int, Rational](), exact(0)
    for _, i, value in plan:
        cost += exact(instance.weights[i]) * max(value - held.get(i, 0), exact(0))
        held[i] = value
    return cost


def play(adversary: RowAdversary, variant: Variant = PAPER) -> PlayedGame:
    """Play against the paper's algorithm, a variant of it, or a user's own."""

    def opponent(empty: Instance) -> Answer:
        w, eps, box = empty.weights, empty.eps, empty.written_box()
        if empty.has_box:
            chaser = BodyChaser(
                w, eps, box=box, engine="newton", variant=variant, max_projections=100
            )
            return chaser.step
        algorithm = start(w, eps, NewtonEngine(), variant)

        def answer(row: Row) -> Reals:
            algorithm.feed(row, step=len(algorithm.recorder), source=0)
            return algorithm.x

        return answer

    with seeded(variant), np.errstate(all="ignore"):
        return Game(adversary, opponent).played()


class Game:
    """An adversary in play. Each move returns whether it sent a row, and sends none that is met."""

    def __init__(self, adversary: RowAdversary, opponent: Opponent) -> None:
        empty = adversary.instance()
        self._adversary, self._answer = adversary, opponent(empty)
        self._random = np.random.default_rng(0)
        self._w, self._x = empty.weights, np.zeros(empty.n)
        self._level = {  # where a row of each kind begins to be violated
            Kind.COVER: PAPER.cover_level(adversary.eps),
            Kind.PACK: PAPER.pack_level(adversary.eps),
            Kind.ZERO: 0,
        }
        self._rows: list[Row] = []
        self._c = 1.0  # a suspect's coefficient in a covering row, so the plan holds 1 / c
        self._set_suspects(np.arange(adversary.suspects))
        self._plan: PlanChanges = []
        # The plan's latest steps and values. Which suspect held them is decided afterwards.
        self._heights: list[tuple[int, Rational]] = []

    def played(self) -> PlayedGame:
        """Play to the end. If the algorithm gives no point, stop at the row that it failed on."""
        cycles = self._adversary.cycles
        with suppress(InconclusiveError):
            for k, cycle in enumerate(cycles):
                left = self._adversary.steps - 1 - len(self._rows)
                share = 1 / (len(cycles) - k)
                self._repeat(cycle, len(self._rows) + round(left * share))
            # The last row asks for one suspect alone, so that OPT is no less than the plan pays.
            self._set_suspects(self._suspects[[self._w[self._suspects].argmin()]])
            if self._covered() <= self._adversary.until:
                self._send(Kind.COVER, self._c, self._decoys[:0], 0, always=True)
        self._settle_plan()
        plan = self._plan if self._adversary.has_plan else None
        return PlayedGame(self._adversary.instance(self._rows), plan)

    def _repeat(self, cycle: Cycle, end: int) -> None:
        """Repeat the cycle until the game has `end` rows, or a whole round sends none."""
        before = -1
        while before < len(self._rows) and self._covered() <= self._adversary.until:
            before = len(self._rows)
            for move in cycle:
                for _ in range(move.times):
                    if len(self._rows) >= end or self._must_wait(move):
                        break
                    if not (self.blind(move) if move.row else getattr(self, move.kind)(move.size)):
                        break

    # The moves

    def pull(self, h: float) -> bool:
        """A covering row that the algorithm misses by h. Empty decoys get a huge coefficient."""
        decoys, shape = self._some_decoys(heaviest=True)
        room, mass = 1 - h - self._covered(), shape @ self._x[decoys]
        scale = room / mass if mass * self._c > 1e-6 else 1000 * self._c
        return room > h / 10 and self._send(Kind.COVER, self._c, decoys, scale * shape)

    def push(self, h: float) -> bool:
        """A packing row that the algorithm exceeds by h, which also drags the suspects down."""
        decoys, shape = self._some_decoys(heaviest=True)
        room = self._level[Kind.PACK] + h - self._covered()
        if (mass := shape @ self._x[decoys]) <= 0 or room <= 0:
            return False
        return self._send(Kind.PACK, self._c, decoys, room / mass * shape)

    def offer(self, ratio: float) -> bool:
        """A covering row in which the lightest decoys count `ratio` times as much as a suspect."""
        decoys, shape = self._some_decoys(heaviest=False)
        return self._send(Kind.COVER, self._c, decoys, ratio * self._c * shape)

    def evict(self, h: float) -> bool:
        """A packing row on the decoys alone, which takes about the share h of their mass."""
        decoys, shape = self._some_decoys(heaviest=True)
        if (mass := shape @ self._x[decoys]) <= 0:
            return False
        return self._send(Kind.PACK, 0, decoys, self._level[Kind.PACK] / (1 - h) / mass * shape)

    def wipe(self, _: float) -> bool:
        """A zero row on the heaviest decoys."""
        return self._send(Kind.ZERO, 0, self._some_decoys(heaviest=True)[0], 1)

    def insist(self, _: float = 0) -> bool:
        """A covering row on the suspects alone."""
        return self._send(Kind.COVER, self._c, self._decoys[:0], 0)

    def stretch(self, h: float) -> bool:
        """A covering row on the suspects alone, missed by h. From now on the plan is that high."""
        if (mass := self._x[self._suspects].sum()) > 0 and 1e-6 < (1 - h) / mass < 1e6:
            self._c = _rounded((1 - h) / mass)
        return self.insist()

    def squeeze(self, h: float) -> bool:
        """A packing row on the suspects alone, exceeded by h. The plan has to come down too."""
        if (mass := self._x[self._suspects].sum()) <= 0:
            return False
        c = _rounded((self._level[Kind.PACK] + h) / mass)
        return self._send(Kind.PACK, c, self._decoys[:0], 0)

    def retire(self, share: float) -> bool:
        """Cover the suspects, and then turn the share of them that holds most into decoys.

        When one suspect is left, the plan sells it, and the lightest decoys become the suspects.
        """
        sent = self.insist()
        suspects, held = self._suspects, self._w * self._x
        if len(suspects) > 1:
            kept = len(suspects) - max(1, int(share * len(suspects)))
            self._set_suspects(suspects[np.argsort(held[suspects], kind="stable")[:kept]])
        elif len(self._decoys):
            lightest = self._decoys[np.argsort(held[self._decoys], kind="stable")]
            lightest = lightest[: self._adversary.suspects]
            if self._c * self._x[lightest].sum() < 1 / 2:  # or only the plan would pay
                self._settle_plan()
                self._set_suspects(lightest)
        return self.insist() or sent

    def request(self, share: float) -> bool:
        """Paging: ask for the lightest page, in a cache that is short by this share."""
        pages = np.arange(min(len(self._x), _PAGES))
        room = max(1, len(pages) - max(1, int(share * len(pages))))
        sent = self._emit(Kind.COVER, pages[[self._x[pages].argmin()]], np.ones(1), always=False)
        return self._emit(Kind.PACK, pages, np.full(len(pages), 1 / room), always=False) or sent

    def blind(self, move: RowMove) -> bool:
        """Send the move's own row, scaled to be missed by its size unless that is 0."""
        assert move.row is not None
        kind, index, coef = move.row.kind, move.row.index, move.row.coef
        if move.size and kind != Kind.ZERO and (activity := coef @ self._x[index]) > 0:
            coef = coef * (self._level[kind] - kind * move.size) / activity
        return self._emit(kind, index, coef, always=False)

    # Bookkeeping

    def _must_wait(self, move: RowMove) -> bool:
        if move.reserve:
            held = self._w[self._decoys] @ self._x[self._decoys]
            if held * self._c <= move.reserve * self._w[self._suspects].min():
                return True
        return self._covered() < move.after

    def _covered(self) -> float:
        """How much of a covering row the suspects fill by themselves."""
        return float(self._c * self._x[self._suspects].sum())

    def _set_suspects(self, suspects: Integers) -> None:
        self._suspects = np.sort(suspects)
        self._decoys = np.setdiff1d(np.arange(len(self._x)), suspects)

    def _some_decoys(self, *, heaviest: bool) -> tuple[Integers, Reals]:
        """As many as fit into a row beside the suspects, and their relative coefficients."""
        decoys, count = self._decoys, self._adversary.d - len(self._suspects)
        if count < len(decoys):
            held = self._x[decoys]
            decoys = decoys[np.argsort(-held if heaviest else held, kind="stable")[:count]]
        if not self._adversary.spread:
            return decoys, np.ones(len(decoys))
        return decoys, 10 ** self._random.normal(0, self._adversary.spread, len(decoys))

    def _send(
        self, kind: Kind, c: float, decoys: Integers, coef: Reals | float, *, always: bool = False
    ) -> bool:
        """Send the row with `c` on each suspect and `coef` on these decoys, and move the plan."""
        dense = np.zeros(len(self._x))
        dense[self._suspects], dense[decoys] = c, coef
        step, index = len(self._rows), np.flatnonzero(dense)
        try:
            return self._emit(kind, index, dense[index], always=always)
        finally:
            if c and len(self._rows) > step:
                height, needed = self._heights[-1][1] if self._heights else 0, 1 / exact(c)
                if int(kind) * (needed - height) > 0:
                    self._heights.append((step, needed))

    def _emit(self, kind: Kind, index: Integers, coef: Reals, *, always: bool) -> bool:
        """Round the row and give it to the algorithm, if it is violated or `always` is set."""
        if not len(index) or not 1 / _MAX_COEF <= coef.min() <= coef.max() <= _MAX_COEF:
            return False
        short = {value: _rounded(value) for value in set(coef.tolist())}
        coef = np.array([short[value] for value in coef.tolist()])
        miss = self._level[kind] - coef @ self._x[index]
        if not always and not (miss if kind == Kind.COVER else -miss) > 1e-9:
            return False
        self._rows.append(Row(kind, index.astype(np.int32), coef))
        self._x = self._answer(self._rows[-1])
        return True

    def _settle_plan(self) -> None:
        """Decide that the plan held the cheapest suspect that is left, and now sells it."""
        i = int(self._suspects[self._w[self._suspects].argmin()])
        self._plan += [(t, i, height) for t, height in self._heights]
        self._plan.append((len(self._rows), i, exact(0)))
        self._heights = []


def _rounded(value: float) -> float:
    """Six digits keep a saved instance short."""
    return float(f"{value:.6g}")
