"""The strategies reach every branch of the algorithm and of its proof, and every hard region."""

from collections import Counter

import numpy as np
import pytest

from tests.support import examples
from verichase import Analysis, Kind, chase, strategies
from verichase.search.seeded import explore

BRANCHES = (
    *(f"{kind.word} row {outcome}" for kind in Kind for outcome in ("fires", "rests")),
    "lemma 3.7, case 1: i is not in the row",
    "lemma 3.7, case 2: the budget is spent",
    "lemma 3.7, case 3: the candidates run out",
    "lemma 3.7, case 3: there is no candidate",
    "algorithm 1 lowers a multiplier to 0",
    "algorithm 1 lowers a multiplier part of the way",
    "the refined r restarts at a zero row",
    "a body takes several rounds",
    "a row lasts",
    "a row of appendix F is derived",
    "a coordinate is clipped to the box",
    "a coordinate underflows",
    "a coordinate is pushed down and raised again",
    "a row fires by less than 1e-8",
    "a coefficient is at most 1e-6",
    "a coefficient is at least 1e6",
    "the weights differ by 1000 times",
    "d = 1",
    "eps = 1",
    "eps ≤ 1e-6",
)


def branches(instance):
    run = chase(instance, engine="newton")
    record, refinement = run.record, Analysis(run).refinement
    kind, y, y_tilde = record.kind[record.round], record.y, refinement.y
    covering = (y > 0)[record.round]
    activity = record.per_round(record.coef * record.before)
    fell = np.flatnonzero(record.after < record.before)
    rose = np.flatnonzero(record.after > record.before)
    zeroed = np.flatnonzero(kind == Kind.ZERO)

    def then(earlier, later):
        same = record.index[earlier, None] == record.index[later]
        return same & (earlier[:, None] < later)

    conditions = (
        *((record.kind == k) & (record.fired == fired) for k in Kind for fired in (True, False)),
        (y > 0).sum() > 1 and record.sparsity[y > 0][-1] < len({*record.index[covering]}),
        refinement.spent,
        covering & ~refinement.spent & (refinement.taken > 0),
        covering & (refinement.taken == 0),
        (y > 0) & (y_tilde == 0),
        (y_tilde > 0) & (y_tilde < y),
        then(rose, zeroed).any() and then(zeroed, rose).any(),
        run.reduced and np.bincount(record.step[record.fired]).max(initial=0) > 2,
        instance.rows.stop - instance.rows.first > 1,
        record.divisor != instance.rows.rhs[record.source],
        (run.x == instance.box) & (run.x > 0),
        (kind == Kind.PACK) & (record.before > 0) & (record.after < 1e-100),
        then(fell, rose),
        (y > 0) & (activity > 1 - 1e-8),
        record.coef <= 1e-6,
        record.coef >= 1e6,
        instance.weights.max() >= 1000 * instance.weights.min(),
        y.any() and record.d == 1,
        instance.eps == 1,
        instance.eps <= 1e-6,
    )  # fmt: skip
    return [name for name, met in zip(BRANCHES, conditions, strict=True) if np.any(met)]


@pytest.mark.slow
def test_every_branch_is_taken():
    counts = Counter()
    explore(
        strategies.instances(),
        lambda i: counts.update(branches(i)),
        examples=examples(600),
        seed=0,
    )
    print(*(f"{counts[name]:6} {name}" for name in BRANCHES), sep="\n")
    assert [name for name in BRANCHES if not counts[name]] == []
