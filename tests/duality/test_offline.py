import math
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings

from tests.support import examples, public_file, small_up_to
from verichase import Instance, Kind, chase, cover, generate, load, pack, strategies, verify
from verichase.certificate.build import Certificate
from verichase.core.highs import LinearProgram
from verichase.core.solutions import Multipliers
from verichase.duality import optimum, printed
from verichase.duality.exact import certify
from verichase.duality.optimum import bracket
from verichase.fast.first_order import approximate
from verichase.fast.offline import SparseProgram, Stages, feasible_point, trimmed_duals
from verichase.paper.offline import halfspaces


@settings(max_examples=examples(40))
@given(strategies.instances(wide=False))
def test_the_sparse_form_agrees_with_the_printed_programs(instance):
    found = bracket(instance)
    assert found.closed
    for program in (printed.primal, printed.dual):
        assert program(instance).solve(solver="HIGHS") == pytest.approx(found.lower, abs=1e-7)


@settings(max_examples=examples(40))
@given(strategies.instances(wide=False))
def test_the_printed_programs_close_the_bracket_without_the_sparse_form(instance):
    expected = bracket(instance).lower
    with small_up_to(math.inf), patch.object(optimum, "SparseProgram", None):
        found = bracket(instance, by_cvxpy=True)
    assert found.closed and found.lower == pytest.approx(expected, rel=1e-9)


def test_a_printed_program_that_omits_a_row_is_not_believed(monkeypatch):
    rows = [cover([1]), pack([4]), cover([1])]
    monkeypatch.setattr("verichase.paper.offline.halfspaces", without_packing_rows)
    assert bracket(Instance(rows), by_cvxpy=True).upper == 1.75


def without_packing_rows(instance):
    return (each for each in halfspaces(instance) if each.covers)


@pytest.mark.parametrize("by_cvxpy", [False, True])
@given(strategies.instances())
def test_the_plan_is_feasible_at_every_step_and_costs_the_upper_end(by_cvxpy, instance):
    plan, rows = bracket(instance, by_cvxpy=by_cvxpy).plan, instance.rows
    x, cost = np.zeros(instance.n), 0
    for t in range(len(instance)):
        index, value = plan.index[plan.step == t], plan.value[plan.step == t]
        cost += instance.weights[index] @ np.maximum(value - x[index], 0)
        x[index] = value
        live = rows.matrix(np.flatnonzero((rows.first <= t) & (t < rows.stop)))
        activity = live.activity(x)
        assert (live.kind * (activity - 1) >= -1e-9).all()
        assert not activity[live.kind == Kind.ZERO].any()
    assert cost == pytest.approx(plan.cost)


def test_a_nested_instance_is_one_static_program():
    rows = [cover([1, 1, 0], lasts=None), pack([1, 0, 1], lasts=None), cover([0, 1, 1], lasts=None)]
    assert SparseProgram(Stages(Instance(rows))).program.matrix.shape == (3, 3)


def test_any_multipliers_become_a_feasible_dual():
    instance = generate("worked-example")

    def value(*multipliers):
        return certify(
            instance, Multipliers(np.arange(3), np.arange(3), np.array(multipliers))
        ).value

    assert value(8.0, 2.0, 4.0) * 4 == 7
    assert value(1.0, 1.0, 1.0) == 1  # the objective is 2, and the worst load is 2
    assert value(1e-9, 5.0, 1e-9) == 0


@pytest.mark.parametrize("time_limit", [0, 60])
def test_a_distant_bound_does_not_spoil_the_dual(time_limit):
    instance = Instance([cover([7.02])], weights=[3.58e-11], box=[1e20])
    result = verify(instance, engine="newton", time_limit=time_limit)
    assert result.optimum.lower == pytest.approx(3.58e-11 / 7.02, rel=1e-12, abs=0)


def test_a_load_just_over_w_is_remembered_after_a_bound_takes_a_later_excess():
    instance = Instance([cover([1]), pack([1]), cover([1])], box=[1])
    guess = Multipliers(np.arange(3), np.arange(3), np.array([1 + 2**-40, 0.5, 2]))
    assert Certificate(chase(instance, engine="newton"), certify(instance, guess)).check().ok


def test_a_solver_that_returns_rubbish_only_widens_the_bracket(monkeypatch):
    def rubbish(self, *_, **__):
        return np.full(len(self.cost), 1e-3), np.full(len(self.lower), 7.0)

    monkeypatch.setattr(LinearProgram, "solve", rubbish)
    result = verify(generate("worked-example"), engine="newton")
    assert 0 < result.optimum.lower <= 1.75
    assert result.optimum.upper is None
    assert result.ok and result.certificate.check().ok


@pytest.mark.parametrize("time_limit", [0, 1e-4, 0.01, math.inf])
def test_a_time_limit_never_makes_the_bracket_wrong(time_limit):
    result = verify(generate("set-cover", n=20, steps=400), engine="newton", time_limit=time_limit)
    assert 0 < result.optimum.lower <= 20 <= (result.optimum.upper or math.inf) + 1e-9
    assert result.ok


def test_a_program_that_is_too_large_is_skipped_with_a_notice(monkeypatch):
    monkeypatch.setattr(optimum, "LARGEST_PROGRAM", 2)
    result = verify(generate("worked-example"), engine="newton")
    assert "over the limit" in result.notices[0]
    assert 0 < result.optimum.lower < 1.75
    assert bracket(Instance([cover([1, 2], rhs=6), cover([1, 1])])).lower == 3  # the dearest row


@pytest.mark.parametrize("kind", ["random", "random-bodies", "paging"])
def test_the_first_order_method_brackets_the_optimum(kind, monkeypatch):
    monkeypatch.setattr("verichase.fast.first_order._ITERATIONS", 2000)
    instance = generate(kind, steps=20)
    exact, lp = printed.primal(instance).solve(solver="HIGHS"), SparseProgram(Stages(instance))
    x, duals = approximate(lp, math.inf, math.inf)
    lower = certify(instance, lp.multipliers(trimmed_duals(lp, duals))).value
    upper = lp.plan(feasible_point(lp, x, math.inf)).cost
    assert 0.99 * exact <= lower <= exact + 1e-7
    assert exact - 1e-7 <= upper <= 1.01 * exact


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("set-cover/scp41.txt", 429),
        ("set-cover/scp46.txt", 557.25),
        ("set-cover/scp61.txt", 133.139601),
        ("set-cover/scpe1.txt", 3.479492),
        ("set-cover/scpcyc06.txt", 48),
        ("set-cover/rail516.txt", 182),
        ("lp/stein27.mps", 13),
        ("lp/mod008.mps", 290.931073),
        ("lp/mod010.mps.gz", 6532.083333),
    ],
)
def test_the_public_files_give_their_published_optima(name, expected):
    engine = "newton" if "rail" in name or "mod010" in name else "cvxpy"
    result = verify(load(public_file(name)), engine=engine)
    assert result.ok
    assert result.optimum.closed
    assert float(result.certificate.check().lower_bound) == pytest.approx(expected, abs=1e-6)


def sliding_window(items=120, alive=30):
    """Each element lasts for a while, and a budget keeps the plan from holding on to its sets."""
    random = np.random.default_rng(0)
    elements = (
        dict.fromkeys(random.choice(60, 3, replace=False).tolist(), 1) for _ in range(items)
    )
    return Instance([[cover(sets, lasts=alive), pack(np.ones(60), 16)] for sets in elements])


@pytest.mark.parametrize("stride", [2, 7, 1000])
def test_fewer_stages_are_a_relaxation_that_keeps_the_last(stride):
    instance = generate("paging", steps=20)
    fewer = Stages(instance, stride)
    assert len(fewer) == math.ceil(len(Stages(instance)) / stride)
    assert fewer.step[-1] == Stages(instance).step[-1]
    lp = SparseProgram(fewer)
    dual = certify(instance, lp.multipliers(lp.program.solve()[1][: len(lp.sign)]))
    assert 0 < dual.value <= printed.primal(instance).solve(solver="HIGHS") + 1e-7


def test_a_long_run_of_lasting_rows_is_bounded_from_some_of_its_bodies(monkeypatch):
    instance = sliding_window()
    whole = bracket(instance)
    monkeypatch.setattr(optimum, "LARGEST_PROGRAM", Stages(instance).nonzeros // 4)
    monkeypatch.setattr(optimum, "_LARGE", 0)
    monkeypatch.setattr("verichase.fast.first_order._ITERATIONS", 2000)
    thinned = bracket(instance)
    assert whole.closed and 0.9 * whole.lower <= thinned.lower <= whole.lower
    assert thinned.upper is None and "only some of its 120 bodies" in thinned.notice
