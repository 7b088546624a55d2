"""The lower end of `ratio`: the game in which an algorithm moves most against the plan.

Games are tuned in floats. The best one's ratio is then computed again by other code, as the
movement at 60 digits over the plan's cost in rationals, and the two figures must agree.
"""

from collections.abc import Sequence
from fractions import Fraction

import gmpy2
import numpy as np

from verichase.chasing.online import chase
from verichase.chasing.path import Path, movement
from verichase.chasing.run import Run
from verichase.claims.guarantee import theorem_1_1_feasible
from verichase.core.arithmetic import Rational, Real, exact
from verichase.core.errors import InputError
from verichase.core.instance import Instance
from verichase.core.rows import Kind
from verichase.core.usercode import user_errors
from verichase.duality.analysis import Analysis
from verichase.fast.precise import context, covered, packed
from verichase.generators.games import Adversary, Played, checked_cost, play
from verichase.generators.restrictions import Restrictions
from verichase.paper.choices import Variant
from verichase.search.tuner import REFUTED, UNMET, Point, Tuner

_MAX_ENTRIES = 500_000


def worst_game(
    adversaries: Sequence[Adversary], variant: Variant, allowed: Restrictions, steps: int, seed: int
) -> tuple[Played, Run]:
    """Tune the adversaries. A game in which the algorithm leaves a row unmet is the worst."""
    best: list[tuple[float, Played, Run]] = []

    def measure(point: Point, length: int) -> tuple[float, float]:
        game = play(adversaries[point.space], point.values, length, variant, allowed, _MAX_ENTRIES)
        if not game.plan or not game.plan.cost:
            return UNMET, game.work
        with user_errors():
            run = chase(game.instance, engine="newton", variant=variant)
        score = run.upward / game.plan.cost
        if theorem_1_1_feasible.evaluate(Analysis(run)).status == "fails":
            score = REFUTED
        if not best or score > best[0][0]:
            best[:] = [(score, game, run)]
        return score, game.work

    spaces = [each.space(allowed) for each in adversaries]
    for space in spaces:  # a ratio is that of Section 3, at the largest d that is allowed
        space["d"] = space["d"]._replace(values=space["d"].values[-1:])
        del space["box"], space["only"], space["weight_spread"]
    longest = max(min(steps, _MAX_ENTRIES // (allowed.d or 1)), 1)
    for _ in Tuner(spaces, measure, seed).rounds(longest, min(10 * longest, 100_000 + 2 * longest)):
        pass
    if not best:
        raise InputError(
            "the adversary made no game with a plan: it must call game.hold, and send covering "
            f"rows of at most {allowed.d} entries in the classes that are allowed"
        )
    return best[0][1:]


def ratio_in_floats(game: Played, run: Run) -> float:
    """The run's upward movement over the plan's, both measured as any path is."""
    assert game.plan
    start = np.searchsorted(game.plan.step, np.arange(len(game.instance) + 1))
    rises = movement(Path(start, game.plan.index, game.plan.value), game.instance.weights)[1]
    return run.upward / float(rises.sum())


def precise_ratio(game: Played, run: Run, sigma: Fraction | None) -> Rational:
    """The same at 60 digits, if the shift is σ/(k cᵢ), and otherwise from the run's own points."""
    assert game.plan
    upward = _users_movement(run) if sigma is None else papers_movement(game.instance, sigma)
    return upward / checked_cost(game.instance, game.plan)


def papers_movement(instance: Instance, sigma: Fraction | None = None) -> Rational:
    """The upward movement of Section 3's algorithm, with one row at each step.

    This is an independent check on the run in floats, so it states the shift and the firing rule
    again on purpose, and works at 60 digits. The shift is σ/(k cᵢ), by default with σ = ε/4.
    """
    with context():
        eps, w = gmpy2.mpfr(exact(instance.eps)), [gmpy2.mpfr(exact(v)) for v in instance.weights]
        total = eps / 4 if sigma is None else gmpy2.mpfr(gmpy2.mpq(sigma))
        x, upward = [gmpy2.mpfr(0)] * instance.n, gmpy2.mpfr(0)
        for (row,) in instance:
            index, rhs = row.index.tolist(), exact(row.rhs)
            coef = [gmpy2.mpfr(exact(c) / rhs) for c in row.written()]
            before, weights = [x[i] for i in index], [w[i] for i in index]
            activity = sum(c * value for c, value in zip(coef, before, strict=True))
            after: Sequence[Real] = before
            if row.kind == Kind.COVER and activity < 1:
                shift = [total / (len(coef) * c) for c in coef]
                after, _ = covered(before, coef, weights, shift, 1)
                upward += sum(v * (a - b) for v, a, b in zip(weights, after, before, strict=True))
            elif row.kind == Kind.PACK and activity > 1 + eps:
                after, _ = packed(before, coef, weights, 1 + eps)
            elif row.kind == Kind.ZERO:
                after = [0 * value for value in before]
            for i, value in zip(index, after, strict=True):
                x[i] = value
    movement: Rational = gmpy2.mpq(upward)
    return movement


def _users_movement(run: Run) -> Rational:
    """The upward movement of any other algorithm, whose points are exactly the floats it gave."""
    moves, w = run.record.moves, run.instance.weights
    columns = zip(moves.index.tolist(), moves.before.tolist(), moves.after.tolist(), strict=True)
    rises = (exact(w[i]) * (exact(new) - exact(old)) for i, old, new in columns if new > old)
    return sum(rises, exact(0))
