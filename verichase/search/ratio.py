"""`ratio`: an algorithm's competitive ratio, between a proved bound and the worst instance found.

The upper end is the best potential, which is checked in rationals. For the lower end, games are
tuned in floats. The figure that is reported is then computed again from the best game: the
algorithm's movement at 60 digits, over the exact cost of a plan that meets every row.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path

import gmpy2

from verichase.certificate.potential import Setting, best_potential, save_potential
from verichase.chasing.algorithm import chosen_variant
from verichase.chasing.online import chase
from verichase.chasing.run import Run
from verichase.claims.guarantee import theorem_1_1_feasible
from verichase.core import validation
from verichase.core.arithmetic import Rational, Real, exact
from verichase.core.errors import InconclusiveError, InputError, unknown
from verichase.core.instance import Instance
from verichase.core.progress import Progress, silent
from verichase.core.rows import Kind
from verichase.core.usercode import resolve, user_errors
from verichase.duality.analysis import Analysis
from verichase.fast.precise import context, covered, packed
from verichase.formats.files import PathName, make_folder, require_writable
from verichase.formats.instances import save
from verichase.generators.game import RAISING, PlanChanges, RowAdversary, plan_cost, play
from verichase.paper.choices import Variant
from verichase.search import tuning
from verichase.search.ratio_result import Ratios, WorstRatio
from verichase.search.shift_formula import OutsideFamily, sigma_of
from verichase.search.shrinking import BudgetExhausted
from verichase.search.workers import Workers

STEPS = 20_000
CLASSES = ("covering", "zero-one", "unit-weights", "no-zero-rows")
_MAX_ENTRIES = 500_000
_TUNING_BUDGET = 2  # the steps for tuning short games, as a multiple of the longest game's


def ratio(
    d: int | Iterable[int] = (2, 16),
    eps: float | Iterable[float] = (1, 0.5),
    *,
    algorithm: Callable[..., object] | str | None = None,
    variant: Variant | type[Variant] | str | None = None,
    only: str | Iterable[str] | None = None,
    steps: int = STEPS,
    seed: int = 0,
    output: PathName | None = None,
    jobs: int = 1,
    progress: Progress = silent,
) -> Ratios:
    """Bound the competitive ratio from above and from below, for each pair of d and eps.

    Parameters
    ----------
    algorithm, seed
        Your own algorithm in the place of the paper's, as for `chase`.
    variant
        A variant of the paper's algorithm. It gets an upper bound if it only changes the shift to
        σ/(k cᵢ) for another σ; docs/ratio.md says how that is decided.
    only
        Classes of input to keep to. With "covering" the upper bound is that for covering rows
        alone. With "zero-one", "unit-weights" and "no-zero-rows" it is the general one.
    steps
        The longest instance. One with long rows has fewer, to keep within 500,000 non-zeros.
        With 0, only the upper bound is found.
    output
        A folder for the instances and the potentials. By default nothing is written.
    jobs
        How many pairs to work on at once.

    Examples
    --------
    >>> (row,) = ratio(1, 0.25, steps=0).rows
    >>> round(row.upper, 6), row.lower
    (5.0, None)
    """
    sizes = [validation.whole(each, "d", least=1, most=10_000) for each in _listed(d, "d")]
    slacks = [float(validation.epsilon(each)) for each in _listed(eps, "eps")]
    if steps := validation.whole(steps, "steps"):
        validation.whole(steps, "steps, unless it is 0,", least=10)
    given = resolve(variant) if isinstance(variant, str) else variant
    chosen, classes = chosen_variant(given, algorithm, seed), _classes(only)
    pairs, workers = list(dict.fromkeys(product(sizes, slacks))), Workers(jobs)
    if output is not None:
        make_folder(output)
        require_writable(*(file for pair in pairs for file in _files(output, *pair, classes)))

    rows, calls = dict[int, WorstRatio](), dict(enumerate(pairs))
    with closing(workers.run(partial(_bounds, chosen, classes, steps), calls)) as finished:
        while len(rows) < len(pairs):
            size, slack = pairs[min(calls.keys() - rows.keys())]
            progress(f"d = {size}, eps = {slack:g}", len(rows), len(pairs))
            k, row = next(finished)
            rows[k] = row if output is None else _saved(row, output, classes)
    return Ratios(tuple(rows[k] for k in range(len(pairs))), classes)


def _classes(only: str | Iterable[str] | None) -> tuple[str, ...]:
    names = only.replace(",", " ").split() if isinstance(only, str) else only
    for name in (names := validation.sequence(() if names is None else names, "only")):
        if name not in CLASSES:
            raise unknown("class of input", name, CLASSES)
    return tuple(name for name in CLASSES if name in names)


def _files(folder: PathName, d: int, eps: float, classes: Sequence[str]) -> tuple[Path, Path]:
    """Where the instance and the potential of one pair are saved."""
    name = "-".join([str(d), repr(eps).removesuffix(".0"), *classes]) + ".json"
    return Path(folder, f"ratio-{name}"), Path(folder, f"potential-{name}")


def _saved(row: WorstRatio, folder: PathName, classes: Sequence[str]) -> WorstRatio:
    instance_file, potential_file = _files(folder, row.d, row.eps, classes)
    if row.instance is not None:
        save(row.instance, instance_file)
        row = replace(row, file=instance_file)
    if row.proof is not None:
        save_potential(row.proof, potential_file)
        row = replace(row, potential=potential_file)
    return row


def _listed(given: object, name: str) -> list[object]:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not values:
        raise InputError(f"{name} has no value")
    return values


def _bounds(variant: Variant, classes: Sequence[str], steps: int, d: int, eps: float) -> WorstRatio:
    row = _from_above(WorstRatio(d, eps), variant, packing="covering" not in classes)
    return _from_below(row, variant, classes, steps) if steps else row


def _from_above(row: WorstRatio, variant: Variant, *, packing: bool) -> WorstRatio:
    """The row with its upper bound, or with the reason why it has none."""
    try:
        sigma = sigma_of(variant, row.eps)
    except OutsideFamily as reason:
        return row.noting(f"no upper bound: {reason}")
    row = replace(row, sigma=sigma)
    try:
        proof = best_potential(Setting(row.d, Fraction(repr(row.eps)), sigma, packing))
    except InconclusiveError as reason:
        return row.noting(f"no upper bound: {reason}", "inconclusive")
    if proof is None:
        reason_why = f"with σ = {float(sigma):g}, (1 + ε)(1 + σ/d) ≤ 1 + σ"
        return row.noting(f"no upper bound: no such potential exists, since {reason_why}")
    return replace(row, proof=proof)


def _from_below(
    row: WorstRatio, variant: Variant, classes: Sequence[str], steps: int
) -> WorstRatio:
    """The row with the worst instance that was found, judged against the proved bounds."""
    with user_errors():
        setting = RowAdversary((), min(steps, _MAX_ENTRIES // row.d), row.eps, row.d)
        adversary = _Tuner(variant).best(setting, classes)
        instance, plan = play(adversary, variant)
        run = chase(instance, engine="newton", variant=variant)
    movement = _users_movement(run) if row.sigma is None else papers_movement(instance, row.sigma)
    lower = math.nextafter(float(movement / checked_cost(instance, plan or [])), 0)
    moves = ", ".join(f"{move.kind} {move.size:g}" for move in adversary.moves)
    row = replace(row, lower=lower, instance=instance, moves=moves)

    if (verdict := theorem_1_1_feasible.judge(Analysis(run))).status != "holds":
        note = f"not feasible at step {verdict.where.get('step')}, so its ratio means nothing"
        return row.noting(note, verdict.status)
    sharper = row.sharper if row.has_papers_shift else None
    for name, bound in (("the upper bound", row.upper), ("ρ*", sharper), ("ρ", row.theorem)):
        if bound is not None and lower > bound:
            return row.noting(f"above {name}", "fails")
    return row


class _Tuner:
    """Tunes the best of the basic adversaries on short games, and then plays it at full length."""

    def __init__(self, variant: Variant) -> None:
        self._variant, self._budget = variant, math.inf
        self._ratios: dict[RowAdversary, float] = {}
        self._lengths: dict[RowAdversary, int] = {}

    def _score(self, adversary: RowAdversary) -> float:
        if adversary not in self._ratios:
            if self._budget <= 0:
                raise BudgetExhausted
            instance, plan = play(adversary, self._variant)
            run = chase(instance, engine="newton", variant=self._variant)
            self._ratios[adversary] = run.upward / float(checked_cost(instance, plan or []))
            if (
                run.record.own_moves
                and theorem_1_1_feasible.evaluate(Analysis(run)).status == "fails"
            ):
                self._ratios[adversary] = 1e300  # a row is left unmet, so report this game
            self._lengths[adversary] = len(instance)
            self._budget -= 20 + len(instance)
        return self._ratios[adversary]

    def _leader(self) -> RowAdversary:
        return max(self._ratios, key=self._ratios.__getitem__)

    def best(self, setting: RowAdversary, classes: Sequence[str]) -> RowAdversary:
        longest, short = setting.steps, min(setting.steps, max(setting.steps // 10, 1000))
        basic = [each for each in tuning.basic_adversaries(setting, setting.d) if each.has_plan]
        if "covering" in classes:
            basic = [each for each in basic if each.kinds <= set(RAISING)]
        if "zero-one" in classes:
            basic = [each for each in basic if each.kinds == {"retire"}]
        starts = [*basic, *(tuning.more_patient(each) for each in basic if len(each.moves) > 1)]
        starts = sorted((replace(each, steps=short) for each in starts), key=self._score)
        self._budget = _TUNING_BUDGET * longest
        with suppress(BudgetExhausted):
            tuning.optimise(starts[-1], self._score)

        # Tuning on short games favours moves that do not wait. So the untuned start also plays at
        # full length, with longer waits.
        self._budget = math.inf
        for adversary in (self._leader(), tuning.more_patient(tuning.more_patient(starts[-1]))):
            adversary = replace(adversary, steps=longest)
            for _ in range(2):  # smaller misses waste less, as long as the game still ends in time
                self._score(adversary)
                room = 0.95 * longest / self._lengths[adversary]
                if not 0.96 < room < 1.2:
                    adversary = tuning.finer(adversary, min(room, 10) if room > 1 else 0.6)
            self._score(adversary)
        return self._leader()


def checked_cost(instance: Instance, plan: PlanChanges) -> Rational:
    """The upward movement of a plan, once it is checked in rationals to meet every row."""
    changes, u, negative = deque(plan), dict[int, Rational](), False
    for t, (row,) in enumerate(instance):
        while changes and changes[0][0] <= t:
            _, i, value = changes.popleft()
            u[i], negative = value, negative or value < 0
        terms = zip(row.index.tolist(), row.written(), strict=True)
        activity = sum(exact(coef) * u[i] for i, coef in terms if i in u)
        level = exact(row.rhs) * abs(int(row.kind))
        if negative or (activity < level if row.kind == Kind.COVER else activity > level):
            raise InconclusiveError(f"the adversary's plan misses the row of step {t}")
    return plan_cost(instance, plan)


def papers_movement(instance: Instance, sigma: Fraction | None = None) -> Rational:
    """The upward movement of Section 3's algorithm on rows whose right-hand sides are 1.

    This is an independent check on the run in floats, so it states the shift and the firing rule
    again on purpose, and works at 60 digits. The shift is σ/(k cᵢ), by default with σ = ε/4.
    """
    with context():
        eps, w = gmpy2.mpfr(exact(instance.eps)), [gmpy2.mpfr(exact(v)) for v in instance.weights]
        total = eps / 4 if sigma is None else gmpy2.mpfr(gmpy2.mpq(sigma))
        x, upward = [gmpy2.mpfr(0)] * instance.n, gmpy2.mpfr(0)
        for (row,) in instance:
            index, coef = row.index.tolist(), [gmpy2.mpfr(exact(c)) for c in row.written()]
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
