"""`ratio`: an algorithm's competitive ratio, between a proved bound and the worst instance found.

The upper end is the best potential, which is checked in rationals. The lower end is the algorithm's
movement at 60 digits in the worst game, over the exact cost of a plan that meets every row.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path

from verichase.certificate.potential import Setting, best_potential, potential_text
from verichase.chasing.algorithm import chosen_variant
from verichase.claims.guarantee import theorem_1_1_feasible
from verichase.core import validation
from verichase.core.arithmetic import TOLERANCE
from verichase.core.errors import InconclusiveError, InputError
from verichase.core.progress import Progress, silent
from verichase.core.usercode import resolve
from verichase.duality.analysis import Analysis
from verichase.formats import instance_json
from verichase.formats.files import PathName, make_folder, require_writable, write_new
from verichase.generators.constructions import BUILT_IN, decoys, halving, relay, seesaw
from verichase.generators.games import Adversary, chosen_adversary
from verichase.generators.restrictions import CLASSES, Restrictions
from verichase.paper.choices import Variant
from verichase.search.ratio_result import Ratios, WorstRatio
from verichase.search.shift_formula import OutsideFamily, sigma_of
from verichase.search.workers import Workers
from verichase.search.worst_game import precise_ratio, ratio_in_floats, worst_game

STEPS = 20_000


def ratio(
    d: int | Iterable[int] = (2, 16),
    eps: float | Iterable[float] = (1, 0.5),
    *,
    algorithm: Callable[..., object] | str | None = None,
    variant: Variant | type[Variant] | str | None = None,
    only: str | Iterable[str] | None = None,
    adversary: Adversary | Callable[..., object] | str | None = None,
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
    adversary
        Your own adversary, made with `adversary`, in the place of the built-in ones.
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
    chosen, seed = chosen_variant(given, algorithm, seed), validation.whole(seed, "seed")
    classes = tuple(filter(Restrictions.of(only).only.__contains__, CLASSES))
    own = None if adversary is None else chosen_adversary(adversary)
    pairs, workers = list(dict.fromkeys(product(sizes, slacks))), Workers(jobs)
    if output is not None:
        make_folder(output)
        require_writable(*(file for pair in pairs for file in _files(output, *pair, classes)))

    rows, calls = dict[int, WorstRatio](), dict(enumerate(pairs))
    with closing(
        workers.run(partial(_bounds, chosen, classes, steps, own, seed), calls)
    ) as finished:
        while len(rows) < len(pairs):
            size, slack = pairs[min(calls.keys() - rows.keys())]
            progress(f"d = {size}, eps = {slack:g}", len(rows), len(pairs))
            k, row = next(finished)
            rows[k] = row if output is None else _saved(row, output, classes)
    return Ratios(tuple(rows[k] for k in range(len(pairs))), classes)


def _files(folder: PathName, d: int, eps: float, classes: Sequence[str]) -> tuple[Path, Path]:
    """Where the instance and the potential of one pair are saved."""
    name = "-".join([str(d), repr(eps).removesuffix(".0"), *classes]) + ".json"
    return Path(folder, f"ratio-{name}"), Path(folder, f"potential-{name}")


def _saved(row: WorstRatio, folder: PathName, classes: Sequence[str]) -> WorstRatio:
    instance_file, potential_file = _files(folder, row.d, row.eps, classes)
    if row.instance is not None:
        row = replace(row, file=write_new(instance_file, [*instance_json.text(row.instance), "\n"]))
    if row.proof is not None:
        row = replace(row, potential=write_new(potential_file, [potential_text(row.proof)]))
    return row


def _listed(given: object, name: str) -> list[object]:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not values:
        raise InputError(f"{name} has no value")
    return values


def _bounds(
    variant: Variant,
    classes: Sequence[str],
    steps: int,
    own: Adversary | None,
    seed: int,
    d: int,
    eps: float,
) -> WorstRatio:
    row = _from_above(WorstRatio(d, eps), variant, packing="covering" not in classes)
    return _from_below(row, variant, classes, steps, own, seed) if steps else row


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
    row: WorstRatio,
    variant: Variant,
    classes: Sequence[str],
    steps: int,
    own: Adversary | None,
    seed: int,
) -> WorstRatio:
    """The row with the worst instance that was found, judged against the proved bounds."""
    # The other built-in adversaries look for faults that no algorithm with a potential has.
    adversaries = (own,) if own else (relay, seesaw, decoys, halving) if row.proof else BUILT_IN
    allowed = Restrictions(
        frozenset(classes if own else {*classes, "unit-weights"}), row.d, row.eps
    )
    game, run = worst_game(adversaries, variant, allowed, steps, seed)
    lower = math.nextafter(float(precise_ratio(game, run, row.sigma)), 0)
    row = replace(row, lower=lower, instance=game.instance, moves=game.description)

    if not math.isclose(in_floats := ratio_in_floats(game, run), lower, rel_tol=TOLERANCE):
        return row.noting(f"in floats the same game gives {in_floats:.10g}", "fails")
    if (verdict := theorem_1_1_feasible.judge(Analysis(run))).status != "holds":
        note = f"not feasible at step {verdict.where.get('step')}, so its ratio means nothing"
        return row.noting(note, verdict.status)
    sharper = row.sharper if row.has_papers_shift else None
    for name, bound in (("the upper bound", row.upper), ("ρ*", sharper), ("ρ", row.theorem)):
        if bound is not None and lower > bound:
            return row.noting(f"above {name}", "fails")
    return row
