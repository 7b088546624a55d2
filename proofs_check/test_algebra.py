"""The purely algebraic steps, proved by z3 for all real values of their parameters.

Each proof has a control: with one constant made wrong, z3 must find a counterexample.
"""

import pytest
import z3

eps, delta, alpha = z3.Reals("eps delta alpha")
moved, Y, Y_tilde, Z = z3.Reals("M Y Y_tilde Z")
EPS = [eps > 0, eps <= 1]
DELTA = [delta > 0, delta <= 1]


def follows(premises, conclusion):
    solver = z3.SolverFor("QF_NRA")
    solver.add(*premises)
    assert solver.check() == z3.sat, "the premises contradict each other"
    solver.add(z3.Not(conclusion))
    answer = solver.check()
    assert answer != z3.unknown
    return answer == z3.unsat


@pytest.mark.parametrize(("largest", "true"), [(z3.Q(1, 10), True), (z3.Q(1, 9), False)])
def test_eq_3_10(largest, true):
    chain = [
        (1 + eps / 4) / (1 - alpha * eps),
        (1 + eps / 4) * (1 + 2 * alpha * eps),
        1 + eps / 4 + 2 * alpha * eps + 2 * alpha * eps / 4,
        1 + eps / 2,
    ]
    ascending = z3.And([chain[k] <= chain[k + 1] for k in range(3)])
    assert follows([*EPS, alpha >= 0, alpha <= largest], ascending) == true


@pytest.mark.parametrize(("share", "true"), [(1, True), (z3.Q(4, 5), True), (z3.Q(3, 4), False)])
def test_lemma_3_5(share, true):
    """Its premises give a little more than it states: 4/5 of its factor is enough."""
    k = share * (2 + eps) * (1 + eps) / eps
    lemma_3_3, lemma_3_4 = moved <= (1 + eps / 4) * Y, (1 + eps) * Z <= (1 + eps / 4) * Y
    premises = [*EPS, Y >= 0, Z >= 0, lemma_3_3, lemma_3_4, (1 - eps / 10) * Y <= Y_tilde]
    assert follows(premises, moved <= k * (Y_tilde - Z)) == true


@pytest.mark.parametrize("true", [True, False])
def test_the_ratio_inequality_of_lemmas_3_2_and_3_9_on_a_covering_step(true):
    old, new, a, b = z3.Reals("old new a b")
    premises = [old >= 0, new >= old, b > 0, a > 0, *([a >= b] if true else [])]
    assert follows(premises, (new + a) / (old + a) <= (new + b) / (old + b)) == true


@pytest.mark.parametrize("true", [True, False])
def test_the_ratio_inequality_of_lemmas_3_2_and_3_9_on_a_packing_step(true):
    old, new, a = z3.Reals("old new a")
    premises = [old > 0, new >= 0, a >= 0, *([new <= old] if true else [])]
    assert follows(premises, new / old <= (new + a) / (old + a)) == true


@pytest.mark.parametrize(("constant", "true"), [(40, True), (39, False)])
def test_the_last_line_of_lemma_3_7(constant, true):
    d, d_ell, c, c_max, x = z3.Reals("d d_ell c c_max x")
    premises = [*EPS, d_ell >= 1, d >= d_ell, c > 0, c_max > 0, x >= 0, c * x <= 1]
    premises.append(c_max <= 10 * d_ell * c / eps)
    assert follows(premises, 4 * d * c_max * x / eps <= constant * d * d / (eps * eps)) == true


@pytest.mark.parametrize(("excess", "true"), [(z3.Q(2, 9), True), (z3.Q(1, 5), False)])
def test_appendix_A_scaling(excess, true):
    covered, packed = z3.Reals("covered packed")
    premises = [*DELTA, covered >= 1 - delta / 10, packed <= 1 + delta / 10]
    scale = 1 - delta / 10
    conclusion = z3.And(covered / scale >= 1, packed / scale <= 1 + excess * delta)
    assert follows(premises, conclusion) == true


@pytest.mark.parametrize("repaired", [True, False])
def test_appendix_F_separation_with_one_bounded_coordinate(repaired):
    x, b, rest = z3.Reals("x b rest")  # the row is x + rest ≥ 1
    scale = 1 - delta / 10
    in_S = x / scale >= b if repaired else x >= b
    within_margin = z3.If(in_S, rest >= scale * (1 - b), x + rest >= scale)
    covered = z3.If(x / scale <= b, x / scale, b) + rest / scale >= 1
    assert follows([*DELTA, x >= 0, b >= 0, rest >= 0, within_margin], covered) == repaired
