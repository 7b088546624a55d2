"""Real sizes, adversaries, whole bodies, and restrictions on the input."""

import json
import shlex
import sys

import pytest

from tests.crosschecking import candidates
from tests.crosschecking.support import mismatch
from tests.support import cli
from verichase import InputError, Instance, cover, generate, pack, zero
from verichase.crosschecking import crosscheck, suite


@pytest.fixture(scope="module")
def instances():
    return [instance for _, instance in suite.large_instances(suite.LONGEST_RUN, seed=0)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("build", "which"),
    [
        (candidates.FixedBuffer, 0),
        (candidates.FixedPackingBuffer, 0),
        (candidates.FixedZeroBuffer, 0),
        (candidates.ShortIndices, 1),
        (candidates.RoundsNowAndThen, 2),
        (candidates.NarrowCounter, 2),
    ],
)
def test_a_fault_that_needs_size_is_caught(instances, build, which):
    assert mismatch(build, instances[which])


@pytest.mark.slow
def test_the_default_instances_reach_those_sizes_and_shrink_what_fails():
    result = crosscheck(candidates.ShortIndices, examples=5)
    assert "70,000 coordinates" in result.failure.source
    assert len(result.failure.instances[0]) == 1
    assert result.to_json()["largest"] == {"steps": 30, "n": 70_000, "entries": 5000}


def test_the_adversaries_rank_a_greedy_rule_below_the_papers_algorithm():
    greedy = crosscheck(candidates.Greedy, any_algorithm=True, examples=10)
    assert greedy.ok and greedy.certified_ratio > 2 * greedy.reference_ratio > 20


@pytest.mark.slow
def test_restrictions_let_a_special_purpose_candidate_pass(tmp_path):
    assert not crosscheck(candidates.Clustering)
    only = "unit-weights,zero-one,no-zero-rows"
    result = crosscheck(candidates.Clustering, only=only, examples=20)
    assert result.ok and result.steps > 4000
    assert crosscheck(candidates.Clustering, only=only, examples=5, any_algorithm=True)

    failure = crosscheck(candidates.FootnoteShift, only=only, save_to=tmp_path).failure
    assert set(failure.instances[0].rows.coef) == set(failure.instances[0].weights) == {1}
    assert cli(*shlex.split(failure.repeat)[1:], "--save-to", tmp_path).code == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"only": "unit-wieghts"}, "unknown restriction"),
        ({"only": ["no-zero-rows"], "instances": Instance([zero([0])])}, "does not meet"),
        ({"bodies": True, "examples": 0}, "nothing would be checked"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        crosscheck(candidates.Bisection, **options)


@pytest.mark.slow
def test_any_order_of_separation_passes_with_bodies():
    assert crosscheck(candidates.Separating, bodies=True, examples=60).ok
    assert crosscheck(candidates.Separating, bodies=True, instances=generate("paging")).steps == 40


@pytest.mark.slow
@pytest.mark.parametrize(
    ("build", "condition"),
    [
        (candidates.SeparatesAsPrinted, "infeasible"),
        (candidates.DoesNotScale, "infeasible"),
        (candidates.DoesNotClip, "box"),
        (candidates.StartsAfresh, "ratio"),
    ],
)
def test_a_wrong_reduction_is_caught_and_repeats(build, condition, tmp_path, monkeypatch):
    monkeypatch.setattr("verichase.crosschecking.shrinking._MAX_ROWS", 5000)
    failure = crosscheck(build, bodies=True, examples=100, save_to=tmp_path).failure
    assert failure.condition == condition
    assert condition == "ratio" or len(failure.instances[0]) <= 3
    assert cli(*shlex.split(failure.repeat)[1:], "--save-to", tmp_path).code == 1


def test_the_requests_for_bodies(tmp_path):
    log = tmp_path / "log"
    script = f"import sys\nfor line in sys.stdin:\n open({str(log)!r}, 'a').write(line)\n"
    script += " print('{\"x\": [0, %d]}' % ('body' in line), flush=True)"
    instance = Instance([cover([2, 2], rhs=2, lasts=None), zero([0])], box=[0.5, None], eps=1)
    assert crosscheck([sys.executable, "-c", script], bodies=True, instances=instance)
    covering = {"op": "cover", "index": [0, 1], "coef": [1, 1]}
    assert list(map(json.loads, log.read_text().splitlines())) == [
        {"op": "start", "n": 2, "weights": [1, 1], "eps": 1, "box": [0.5, None]},
        {"op": "body", "rows": [covering]},
        {"op": "body", "rows": [covering, {"op": "zero", "index": [0]}]},
    ]


@pytest.mark.slow
@pytest.mark.parametrize(("ratio", "time_limit", "code"), [(3, 60, 0), (0.5, 60, 1), (0.5, 0, 3)])
def test_max_ratio_is_a_gate_for_any_algorithm(ratio, time_limit, code, tmp_path):
    # The candidate moves up by 1 + 0.625, and the offline optimum by 1 + 0.75.
    instance = Instance([cover([1]), pack([4]), cover([1])])
    options = {"any_algorithm": True, "max_ratio": ratio, "time_limit": time_limit}
    result = crosscheck(candidates.Bisection, instances=instance, save_to=tmp_path, **options)
    assert result.exit_code == code
    assert (
        code != 1 or cli(*shlex.split(result.failure.repeat)[1:], "--save-to", tmp_path).code == 1
    )


@pytest.mark.slow
def test_a_fault_of_long_rows_shrinks_to_the_shortest_that_shows_it():
    long_row = Instance([cover([1 + k / 1000 for k in range(500)])])
    (instance,) = crosscheck(candidates.SmallBuffer, instances=long_row).failure.instances
    assert instance.n == 101 and set(instance.rows.coef) == {1}
