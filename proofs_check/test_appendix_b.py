"""Section 4.1 and Appendix B: set cover."""

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

from proofs_check.section4.support import assert_frequency, assert_holds, ids, rounded
from tests.support import examples
from verichase.applications.dynamic_set_cover.cases import CASES
from verichase.applications.dynamic_set_cover.witness import expectations


@pytest.mark.parametrize("id", ids("set-cover"))
def test_claim(id):
    assert_holds("set-cover", id)


def enumerated(history):
    """E c(Sᵗ) and E |Sᵗ ⊕ Sᵗ⁻¹|, by putting each χᵢ below, between or above its two values."""
    rate, sets_of = history.constants["lambda"], history.problem.sets_of
    live_before, cost_before = set(), None

    def solution(x, chi, live, cost):
        sample = set(np.flatnonzero(x > chi).tolist())
        missed = (sets_of[u] for u in live if not sample & set(sets_of[u]))
        return sample | {min(sets, key=lambda i: cost[i]) for sets in missed}

    for now in history:
        ends = zip(np.minimum(now.x, now.before), np.maximum(now.x, now.before), strict=True)
        ranges = [
            [(a, b) for a, b in ((0, low), (low, high), (high, math.inf)) if a < b]
            for low, high in ends
        ]
        cost = recourse = 0
        for case in product(*ranges):
            p = math.prod(math.exp(-rate * a) - math.exp(-rate * b) for a, b in case)
            chi = np.array([a for a, _ in case])
            chosen = solution(now.x, chi, now.live, now.cost)
            cost += p * now.cost[list(chosen)].sum()
            recourse += p * len(chosen ^ solution(now.before, chi, live_before, cost_before))
        yield cost, recourse
        live_before, cost_before = set(now.live), now.cost.copy()


@settings(max_examples=examples(40))
@given(CASES)
def test_the_closed_forms_bound_the_exact_expectations(case):
    options = case["options"] | {"rounding": "random"}
    history = rounded("set-cover", case["updates"], case.get("masses"), **options)
    cost, recourse = np.array(list(enumerated(history))).T
    bound = expectations(history)
    for exact, sample, backup in (
        (cost, bound.sample_cost, bound.backup_cost),
        (recourse, bound.sample_recourse, bound.backup_recourse),
    ):
        assert (exact <= sample + backup + 1e-9).all()
    assert (cost >= bound.sample_cost - 1e-9).all()


def test_the_rounding_samples_as_the_closed_forms_assume():
    """Each element has two sets of its own, so the elements are independent trials."""
    n, rate = 400, math.log(400)
    updates = [["insert", u, [f"a{u}", f"b{u}"]] for u in range(n)] + [["change_cost", "none", 1]]
    masses = [[0.1, 0.9]] * n + [[0.25, 0.75]]
    *_, last = rounded("set-cover", updates, masses, rounding="random")
    firsts = range(0, 2 * n, 2)
    assert_frequency((i in last.choice.sample for i in firsts), 1 - math.exp(-0.25 * rate))
    toggles = math.exp(-0.1 * rate) - math.exp(-0.25 * rate)
    assert_frequency((i in last.entry.toggled.sample for i in firsts), toggles)


def test_a_backup_is_needed_with_probability_n_to_the_minus_alpha():
    updates, masses = [["insert", 1, ["a", "b"]]], [[0.3, 0.7]]
    runs = (
        rounded("set-cover", updates, masses, rounding="random", alpha=2, seed=s)
        for s in range(600)
    )
    assert_frequency((history.entries[0].fell_back for history in runs), 1 / 4)
