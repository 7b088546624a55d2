"""Slips in Sections 1 to 3 and Appendices A, E and F: each with a counterexample and its repair.

These are our findings. The authors have not confirmed them.
"""

import math

import numpy as np
import pytest

from proofs_check import mutants
from proofs_check.support import counterexample
from verichase import Analysis, InputError, Instance, chase, cover, falsify, pack, verify, zero
from verichase.claims.constants import rho
from verichase.claims.lower_bound import lemma_ratio
from verichase.generators.adversaries import Hadamard


def record_of(*steps, **header):
    return chase(Instance(steps, **header), engine="newton").record


def test_theorem_1_1_log_d_over_eps_vanishes_at_d_and_eps_1():
    case = counterexample("theorem-1.1-as-printed")
    assert (case["eps"], case["steps"]) == (1, [{"cover": {"0": 1}}])
    assert falsify("theorem-1.1", instance=case).ok
    assert rho(1, 1) == pytest.approx(6 * math.log(41))


def test_theorem_1_1_d_counts_non_zero_coefficients_not_non_negative_ones():
    narrow, padded = Instance([cover([1])]), Instance([cover([1] + [0] * 999)])
    assert verify(padded).theorem_ratio == verify(narrow).theorem_ratio


def test_section_1_2_log_n_over_eps_vanishes_at_n_and_eps_1():
    """The printed bound is a multiple of ln(1/1) = 0, and x* = 1."""
    result = verify(Instance([cover([1], lasts=None)], eps=1), engine="newton")
    verdict = result.claims["section-1.2"]
    assert (verdict.status, verdict.lhs) == ("holds", pytest.approx(1))
    assert verdict.rhs == pytest.approx(12 * math.log(41))


def test_the_footnote_shift_over_3d_breaks_lemma_3_3():
    instance = Instance([cover([1]), cover([0.99])], eps=1)
    assert not falsify("lemma-3.3", instance=instance, variant=mutants.ShiftOfTheFootnote).ok
    assert falsify("lemma-3.3", instance=instance).ok


def test_eq_3_4_is_undefined_on_a_coordinate_at_zero():
    instance = Instance([cover([1, 0]), pack([4, 1])])
    record = chase(instance, engine="newton").record
    assert (record.before[-1], record.after[-1]) == (0, 0)  # the printed side is ln(0/0)
    assert record.z[1] > 0
    assert verify(instance).claims["eq-3.4"].status == "holds"


def test_lemma_3_2_x_is_bounded_by_the_least_coefficient_not_by_the_current_one():
    record = record_of(cover([1, 0]), cover([0, 1]))
    assert record.fired.all() and record.aspect == 1
    assert 0 not in record.index[record.entries(1)]  # so 1/c₀ is infinite at that step
    assert record.after == pytest.approx(1 / record.coefficient_range[0])


def test_lemma_3_4_the_sum_telescopes_to_the_difference():
    """From a start at 0 the sign does no harm, so begin after the first step."""
    record = record_of(cover([2]), cover([1]))
    first, last = record.after
    assert record.after[1] - record.before[1] == pytest.approx(last - first)
    assert last + first == pytest.approx(1.5)
    assert last - first == pytest.approx(0.5)


def test_eq_3_13_the_shift_belongs_to_tau_not_to_t():
    record = record_of(cover([2]), cover([1]), eps=1)

    def summed(shift):
        return np.log((record.after + shift) / (record.before + shift)).sum()

    assert record.coef @ record.y == pytest.approx(math.log(5) + math.log(5 / 3))
    assert summed(1 / (4 * record.coef)) == pytest.approx(record.coef @ record.y)
    assert summed(1 / (4 * record.coef[-1])) == pytest.approx(math.log(5))


def test_lemma_3_7_case_3_has_at_most_where_it_prints_equals():
    """Coordinate 1 lowers ỹ⁰. For coordinate 0 no step is a candidate, so Case 3 applies."""
    run = chase(Instance([cover([1, 20]), cover([1, 1])], eps=1), engine="newton")
    refinement = Analysis(run).refinement
    assert refinement.taken[2] == 0
    assert 0 < refinement.y[0] < run.record.y[0]
    assert refinement.y.sum() < run.record.y.sum()


def test_appendix_A_rounds_grow_without_bound_as_a_weight_falls_to_zero():
    def instance(w):
        return Instance([[cover([1, 1]), pack([2, 0])]], weights=[w, 1], eps=1)

    rounds = [chase(instance(w), engine="newton").record.projections for w in (0.1, 0.01, 0.001)]
    assert rounds == [150, 1614, 16244]
    with pytest.raises(InputError, match="weight 0 is 0; it must be positive"):
        instance(0)


def test_a_packing_row_cannot_stand_for_x_equals_zero():
    assert record_of(cover([1]), pack([1e30])).after[-1] > 0
    assert record_of(cover([1]), zero([0])).after[-1] == 0


def test_appendix_F_separation_does_not_combine_with_the_scaling():
    instance = Instance([cover([1, 0], rhs=0.91), cover([1, 1])], box=[0.92, None], eps=1)
    printed = chase(instance, engine="newton", variant=mutants.SeparatesAsPrinted())
    assert printed.x.sum() == pytest.approx(0.92)
    assert chase(instance, engine="newton").x.sum() == pytest.approx(0.92 + 0.08 / 0.9)
    assert len(counterexample("appendix-F-as-printed")["steps"]) == 2


def test_theorem_1_2_contradicts_theorem_1_1_as_eps_nears_1():
    case = counterexample("theorem-1.2-as-printed")
    assert case["eps"] > 1 / 2
    assert falsify("theorem-1.2", instance=case).claims["theorem-1.2"].status == "not-applicable"


def test_lemma_E_1_has_at_least_where_it_prints_equals():
    n, eps = 4, 0.01
    exact = 1 / 2 - eps * (Hadamard(n).R(0) - 1) / 4
    assert exact == pytest.approx(0.474, abs=1e-3)
    assert (1 - 10 * eps * math.sqrt(n * math.log(n))) / 2 == pytest.approx(0.382, abs=1e-3)


def test_lemma_E_1_says_nothing_below_dimension_128():
    assert lemma_ratio(64, 0) < 1 < lemma_ratio(128, 0) < 1.14
    assert lemma_ratio(128, 4.7e-4) < 1
