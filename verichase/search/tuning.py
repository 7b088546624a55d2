"""Variations on an adversary: longer, finer or simpler ones, and those that an optimiser tries."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from verichase.core.arithmetic import Reals
from verichase.generators.game import (
    MAX_ENTRIES,
    RAISING,
    SIZES,
    SUSTAINED_PAIRS,
    RowAdversary,
    RowMove,
)

# The moves whose size is the amount by which the algorithm's point misses the row.
_SIZED_BY_MISS = ("pull", "push", "stretch", "squeeze", "evict", "blind")
_MAX_STEPS_WITHOUT_PLAN = 2000  # since each such game may need its offline LP solved


def _with_moves(adversary: RowAdversary, moves: list[RowMove]) -> RowAdversary:
    rest = iter(moves)
    return replace(adversary, cycles=tuple(tuple(next(rest) for _ in c) for c in adversary.cycles))


def _with_size(move: RowMove, size: float) -> RowMove:
    most = 0.95 if move.kind in (*_SIZED_BY_MISS, "retire", "request") else 1000
    return move._replace(size=move.size and float(f"{min(max(size, 1e-4), most):.3g}"))


def finer(adversary: RowAdversary, factor: float) -> RowAdversary:
    """Divide each miss by the factor, so that the algorithm takes the same path in more steps."""
    moves = [
        _with_size(m, m.size / factor) if m.kind in _SIZED_BY_MISS else m for m in adversary.moves
    ]
    return _with_moves(adversary, moves)


def with_steps(adversary: RowAdversary, steps: int) -> RowAdversary:
    """Let the game have this many steps, or as many as the limits on its size allow."""
    most = steps if adversary.has_plan else _MAX_STEPS_WITHOUT_PLAN
    return replace(adversary, steps=min(steps, most, MAX_ENTRIES // adversary.d))


def _with_d(adversary: RowAdversary, d: int) -> RowAdversary:
    d = max(d, 1, *(int(move.row.index[-1]) + 1 for move in adversary.moves if move.row))
    suspects = adversary.suspects * d // adversary.d if "retire" in adversary.kinds else 1
    return replace(adversary, d=d, suspects=max(1, suspects))


def narrowed(adversary: RowAdversary, steps: int) -> RowAdversary:
    """Lower d until a game of this many steps has at most half of the entries allowed."""
    return _with_d(adversary, min(adversary.d, MAX_ENTRIES // 2 // steps))


def with_eps_scaled(adversary: RowAdversary, factor: float) -> RowAdversary:
    least = 0.1 if adversary.bodies else 1e-6
    return replace(adversary, eps=float(f"{min(max(adversary.eps * factor, least), 1):.2g}"))


def more_patient(adversary: RowAdversary) -> RowAdversary:
    """Make each move but the first wait until the suspects are higher, and then repeat more."""
    first, *rest = adversary.moves
    later = (
        m._replace(times=30, after=round(0.7 + m.after * 0.3, 2), reserve=m.reserve / 2)
        for m in rest
    )
    return _with_moves(adversary, [first, *later])


def basic_adversaries(setting: RowAdversary, max_d: int = 8) -> Iterator[RowAdversary]:
    """An adversary for each sustained pair of moves, and for each raising move alone.

    They have the steps, eps, d and weights of `setting`. If one adversary meets a claim's premise,
    others with the same setting are likely to meet it.
    """
    d = min(setting.d, max_d)
    for kinds in (*SUSTAINED_PAIRS, *zip(RAISING)):
        cycle = tuple(RowMove(k, SIZES[k][0], reserve=0.5 if k == "push" else 0) for k in kinds)
        suspects, spare = d if "retire" in kinds else 1, 8 if "request" in kinds else 0
        yield replace(setting, cycles=(cycle,), d=d, suspects=suspects, spare=spare, spread=0)


LARGE_CHANGES: tuple[Callable[[RowAdversary], RowAdversary], ...] = (
    more_patient,
    lambda adversary: _with_d(adversary, min(4 * adversary.d, 512)),
    lambda adversary: with_eps_scaled(adversary, 0.2),
    lambda adversary: finer(adversary, 2),
    lambda adversary: with_eps_scaled(adversary, 2.5),
    lambda adversary: finer(adversary, 0.5),
    lambda adversary: _with_d(adversary, adversary.d // 2),
)
"""Changes to try one at a time. They may break a premise, so `optimise` does not make them."""


def optimise(adversary: RowAdversary, score: Callable[[RowAdversary], float]) -> None:
    """Let Nelder and Mead's method raise the score, until it settles or `score` raises.

    It varies the sizes, how long each move waits, and the reserve. The caller keeps the best.
    """
    from scipy.optimize import minimize

    def tuned(point: Reals) -> RowAdversary:
        """The adversary at this point. Its first move never waits, or no game would begin."""
        count = len(adversary.moves)
        factors, waits, moves = np.exp(point[:count]), [0, *point[count:-1] / 3], []
        for move, factor, wait in zip(adversary.moves, factors, waits, strict=True):
            after = round(min(max(move.after + wait, 0), 0.99), 3)
            reserve = float(f"{move.reserve * np.exp(point[-1]):.2g}")
            resized = _with_size(move, move.size * factor)
            moves.append(resized._replace(after=after, reserve=reserve))
        return _with_moves(adversary, moves)

    count = 2 * len(adversary.moves)
    simplex = np.vstack((np.zeros(count), np.eye(count)))
    options = {"initial_simplex": simplex, "xatol": 0.05, "fatol": np.inf}

    def loss(point: Reals) -> float:
        return -score(tuned(point))

    minimize(loss, simplex[0], method="Nelder-Mead", bounds=[(-8, 8)] * count, options=options)


def simpler(adversary: RowAdversary) -> Iterator[RowAdversary]:
    """Forms with fewer steps, moves or coordinates, or with a setting put back to its default."""
    for share in (0.3, 0.6, 0.85):
        shorter = replace(adversary, steps=max(2, int(adversary.steps * share)))
        if shorter.steps < adversary.steps:
            yield finer(shorter, share)
            yield shorter
    default = RowAdversary(adversary.cycles, adversary.steps)
    for name in ("bodies", "spread", "spare", "weights", "eps"):
        if getattr(adversary, name) != getattr(default, name):
            yield replace(adversary, **{name: getattr(default, name)})
    for d in (2, adversary.d // 2, adversary.d - 1):
        if (narrower := _with_d(adversary, d)).d < adversary.d:
            yield narrower
    for k, cycle in enumerate(adversary.cycles if len(adversary.moves) > 1 else ()):
        for j in range(len(cycle)):
            cycles = (*adversary.cycles[:k], cycle[:j] + cycle[j + 1 :], *adversary.cycles[k + 1 :])
            yield replace(adversary, cycles=tuple(filter(None, cycles)))
