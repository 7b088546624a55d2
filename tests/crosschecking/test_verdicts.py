"""No right candidate is blamed, and each wrong one is caught with its condition named."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.crosschecking import candidates as c
from tests.crosschecking.support import command, mismatch
from tests.support import examples
from verichase import InconclusiveError, Instance, chase, cover, pack, strategies, zero
from verichase.crosschecking import crosscheck, suite, vectors
from verichase.crosschecking.checks import StepChecker
from verichase.generators.examples import worked_example
from verichase.projection import ConicEngine, PreciseEngine, Projection

WRONG = {
    c.FootnoteShift: "eq-3.2",
    c.ShiftWithoutCoefficient: "eq-3.2",
    c.DimensionForSparsity: "eq-3.2",
    c.LargestSparsity: "eq-3.2",
    c.ShiftedPacking: "eq-3.4",
    c.PacksToOne: "eq-3.3",
    c.FixedEps: "eq-3.2",
    c.NoWeights: "eq-3.2",
    c.NoPackingWeights: "eq-3.4",
    c.WeightsByPlace: "eq-3.2",
    c.FiresAboveOne: "firing",
    c.LateCover: "firing",
    c.LatePack: "firing",
    c.RaisesOnOverflow: "crash",
    c.InfiniteOnOverflow: "not-finite",
    c.FewIterations: "eq-3.1",
    c.FewNewtonSteps: "eq-3.3",
    c.FixedBracket: "eq-3.1",
    c.SinglePrecision: "eq-3.1",
    c.Floor: "eq-3.1",
    c.FlushesToZero: "firing",
    c.ClipsAtOne: "eq-3.1",
    c.TouchesOthers: "outside-row",
    c.IgnoresZeroRows: "zero-row",
    c.AlmostZero: "zero-row",
    c.KeepsItsPoint: "start",
    c.KeepsTheFirstEps: "start",
    c.Euclidean: "eq-3.2",
    c.PacksBelowZero: "negative",
}


@pytest.mark.parametrize("build", c.RIGHT)
def test_a_right_candidate_passes_the_vectors(build):
    found = {each.name: mismatch(build, each.recording.instance) for each in vectors.load()}
    assert not any(found.values()), found


@settings(max_examples=examples(100))
@given(
    st.one_of(
        strategies.halfspaces(), strategies.fights(), strategies.falling(), strategies.thresholds()
    )
)
def test_no_right_candidate_is_blamed(instance):
    for build in c.RIGHT:
        assert mismatch(build, suite._with_scaled_weights(instance)) is None, build
    assert mismatch(c.Newton, instance) is None


def test_the_unit_of_the_weights_changes_no_step():
    instance = Instance([cover([1e6, 3e5]), pack([2e6, 5e6])], weights=[1e-3, 2e-3])
    scaled = suite._with_scaled_weights(instance)
    assert scaled.weights.tolist() == [10_000, 20_000]
    assert chase(scaled, engine="newton").x == pytest.approx(chase(instance).x, rel=1e-12, abs=0)


@pytest.mark.slow
def test_the_whole_suite_passes_a_plain_python_program():
    result = crosscheck(command(c.Bisection), examples=examples(40))
    assert (result.ok, result.exit_code, result.failure) == (True, 0, None)
    assert result.instances == len(vectors.load()) + examples(40) + 3
    assert result.error < 1e-12
    assert (
        repr(result) == f"Crosscheck(ok=True, instances={result.instances}, steps={result.steps})"
    )


@pytest.mark.slow
@pytest.mark.parametrize("build", WRONG)
def test_the_vectors_catch_a_fault_and_it_is_shrunk(build):
    result = crosscheck(command(build), examples=0)
    assert (result.ok, result.exit_code) == (False, 1)
    assert result.failure.condition == WRONG[build]
    assert all(len(each) <= 3 and each.n <= 5 for each in result.failure.instances)
    assert crosscheck(command(build), instances=result.failure.instances).exit_code == 1


def test_state_is_traced_to_an_earlier_instance_of_the_same_size():
    sizes = [Instance([cover([1] * n)]) for n in (1, 2, 3, 2)]
    failure = crosscheck(command(c.KeepsItsPoint), instances=sizes).failure
    assert failure.message.startswith("state is left over after start")
    assert [each.n for each in failure.instances] == [2, 2]


def test_random_instances_find_what_no_vector_does():
    assert crosscheck(command(c.WrongOnTenCoordinates), examples=0).ok
    first, again = (crosscheck(command(c.WrongOnTenCoordinates), examples=60) for _ in range(2))
    assert "of random instance" in first.failure.source
    assert (len(first.failure.instances[0]), first.failure.instances[0].n) == (1, 8)
    assert first.to_json() == again.to_json()


def test_a_fault_late_in_a_large_instance_is_shrunk():
    rng = np.random.default_rng(0)
    rows = [cover(rng.uniform(0.1, 1, 40) / (t + 1)) for t in range(60)]
    instance = Instance([*rows, pack(rng.uniform(1, 2, 40))], weights=rng.uniform(1, 9, 40))
    failure = crosscheck(command(c.PacksToOne), instances=instance).failure
    assert (failure.instances[0].n, len(failure.instances[0]), failure.step) == (1, 2, 1)
    assert failure.message.startswith("(3.3): the row ends at 1, not at 1 + eps")


def test_a_fault_that_a_new_process_lacks_still_fails_and_promises_no_repeat(tmp_path):
    result = crosscheck(command(c.WearsOut), examples=0, save_to=tmp_path)
    assert (result.exit_code, result.failure.repeat) == (1, None)
    assert "a new process did not fail" in result.notices[0]


def test_the_tolerance_decides():
    options = {"instances": worked_example()}
    assert not crosscheck(command(c.SinglePrecision), **options).ok
    assert crosscheck(command(c.SinglePrecision), tolerance=1e-6, **options).ok


def judged(instance, *answers):
    points = map(np.array, [[0.0] * instance.n, *answers])
    found = StepChecker(1e-8, quick=True).replay(instance, points)
    return found and found.condition


def test_the_error_is_weighted_by_the_coefficient():
    assert judged(Instance([cover([1e-6])]), [1e6 + 1e-3]) is None
    assert judged(Instance([cover([1e6])]), [1e-6 + 1e-13]) == "eq-3.1"


def test_errors_do_not_pile_up():
    drifting = ([1 + 9e-9 * t] for t in range(1, 50))
    assert judged(Instance([cover([1])] * 49), *drifting) is None


def test_rounding_below_zero_is_not_held_against_a_later_step():
    noisy = [1.0, -1e-12]
    for row, answers in [
        (pack([3, 1e6]), ([0.5, 0.0], [0.5, -1e-12], [0.5 + 1e-6 / 3, -1e-12])),
        (zero([1]), (noisy, [1.0, 0.0])),
    ]:
        instance = Instance([cover([1, 1e-20]), row])
        assert [judged(instance, noisy, x) for x in answers] == [None] * len(answers)
    assert judged(Instance([cover([1, 1e-20]), pack([3, 1e6])]), noisy, [0.499, 0]) == "eq-3.3"


@pytest.fixture
def wrong_solver(monkeypatch):
    monkeypatch.setattr(ConicEngine, "cover", lambda self, x, *_: Projection(x + 1, 1.0))


def test_only_high_precision_can_confirm_a_fault(wrong_solver):
    result = crosscheck(command(c.Bisection), instances=worked_example())
    assert result.ok
    assert result.to_json()["engine"]["solvers"]["precise"] == 2


def test_numerical_trouble_is_inconclusive_but_a_failure_outranks_it(wrong_solver, monkeypatch):
    def give_up(*_):
        raise InconclusiveError("no convergence")

    monkeypatch.setattr(PreciseEngine, "cover", give_up)
    result = crosscheck(command(c.Bisection), instances=worked_example())
    assert (result.ok, result.exit_code) == (False, 3)
    assert "no convergence" in result.notices[0]
    assert crosscheck(command(c.PacksToOne), instances=worked_example()).exit_code == 1


@pytest.mark.slow
@pytest.mark.parametrize("build", [c.Euclidean, c.Greedy])
def test_any_algorithm_passes_a_feasible_rule(build):
    result = crosscheck(command(build), any_algorithm=True, examples=examples(20))
    assert result.ok
    assert result.certified_ratio >= 1 - 1e-8
    assert result.certified_ratio != result.reference_ratio


def test_any_algorithm_reports_both_ratios():
    # Greedy buys x₀ up to 1, is pushed back to 3/8, and buys it again. The optimum is 7/4.
    result = crosscheck(command(c.Greedy), any_algorithm=True, instances=worked_example())
    assert result.certified_ratio == pytest.approx((1 + 5 / 8) / 1.75)
    assert result.reference_ratio == pytest.approx(1.7183620297 / 1.75)


@pytest.mark.parametrize(
    ("build", "condition"),
    [
        (c.NeverPacks, "infeasible"),
        (c.ClipsAtOne, "infeasible"),
        (c.PacksBelowZero, "negative"),
        (c.IgnoresZeroRows, "zero-row"),
    ],
)
def test_any_algorithm_fails_an_infeasible_rule(build, condition):
    result = crosscheck(command(build), any_algorithm=True, examples=0)
    assert (result.failure.condition, result.certified_ratio) == (condition, None)
