from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from verichase import (
    BodyChaser,
    Chaser,
    InconclusiveError,
    InputError,
    Instance,
    Kind,
    Variant,
    body,
    chase,
    cover,
    generate,
    pack,
    strategies,
    verify,
    zero,
)


@pytest.mark.parametrize(
    ("instance", "reduced"),
    [
        (Instance([cover([1]), pack([2]), [], zero([0])]), False),
        (Instance([[cover([1, 0], lasts=None), cover([0, 1])], cover([1, 1])]), False),
        (Instance([cover([1], lasts=2), [], pack([2])]), False),
        (Instance([cover([1])], box=[None]), False),
        (Instance([cover([1])], box=[2]), True),
        (Instance([cover([1], lasts=2), pack([1])]), True),
        (Instance([[cover([1, 1]), zero([0])]]), True),
    ],
)
def test_which_instances_go_through_appendix_A(instance, reduced):
    assert chase(instance, engine="newton").reduced == reduced


def test_the_most_violated_row_comes_first_and_ties_go_to_the_lowest():
    rows = [cover([2, 0, 0]), cover([0, 1, 0]), cover([0, 0, 1]), pack([0.1] * 3)]
    record = chase(Instance([cover([4, 0, 0]), rows]), engine="newton").record
    assert record.source.tolist() == [0, 2, 3, 1]


def test_a_body_is_reported_scaled_and_clipped():
    run = chase(Instance([[cover([1, 0]), cover([0, 2])]], box=[1, None], eps=1), engine="newton")
    assert run.x == pytest.approx([1, 0.5 / 0.9])
    assert run.record.eps == 1 / 20


def test_a_lasting_zero_row_keeps_its_coordinate_out_of_covering_rows():
    steps = [cover([1, 1]), zero([0], lasts=2), cover([1, 1]), cover([1, 0])]
    points = np.array(list(chase(Instance(steps), engine="newton").points())) * 0.95
    assert points == pytest.approx(np.array([[0.5, 0.5], [0, 0.5], [0, 1], [1, 1]]))


@given(strategies.instances())
def test_every_point_meets_its_body_by_a_dense_check(instance):
    live = []
    for t, (rows, x) in enumerate(
        zip(instance, chase(instance, engine="newton").points(), strict=True)
    ):
        live += [(row, np.inf if row.lasts is None else t + row.lasts) for row in rows]
        assert ((x >= 0) & (x <= instance.box)).all()
        for row in (row for row, stop in live if stop > t):
            activity = row.coef @ x[row.index] / row.rhs
            if row.kind == Kind.COVER:
                assert activity >= 1 - 1e-12
            else:
                assert activity <= (1 + instance.eps + 1e-12) * (row.kind == Kind.PACK)


def test_the_online_object_matches_the_whole_run_and_its_snapshots_stay_fixed():
    instance = generate("random", n=6, steps=40)
    chaser, snapshots = Chaser(instance.weights, engine="newton"), []
    for (row,), expected in zip(instance, chase(instance, engine="newton").points(), strict=True):
        chaser.step(row)[:] = -1  # the caller gets a copy
        assert np.array_equal(chaser.x, expected)
        snapshots.append((chaser.run(), expected))
    for length, (run, expected) in enumerate(snapshots, start=1):
        assert len(run.instance) == length
        assert np.array_equal(run.x, expected)


def test_an_oracle_gives_the_same_point_as_its_matrix():
    C, P = np.array([[1.0, 1, 0], [0, 1, 2], [2, 0, 1]]), np.array([[0, 3.0, 0]])
    rows = body(C, P)

    def most_violated(x):
        violation = np.concatenate((1 - C @ x, P @ x - 1))
        return rows[violation.argmax()] if violation.max() > 0 else None

    chaser = BodyChaser([1, 1, 1], engine="newton", box=[0.7, None, None])
    x = chaser.step(oracle=most_violated)
    assert (C @ x >= 1).all() and (P @ x <= 1.5).all() and x[0] <= 0.7
    result = verify(chaser.run())
    assert result.ok and result.certificate.check().ok
    assert result.optimum.lower == pytest.approx(4 / 3)  # at (2/3, 1/3, 1/3)


def test_coordinates_can_be_added_and_rows_dropped():
    chaser = BodyChaser([1], engine="newton")
    number = chaser.next_row
    chaser.step(cover({0: 1}, lasts=None))
    assert chaser.add_coordinates([2]) == range(1, 2)
    assert chaser.step([zero([0]), cover({1: 1})], drop=[number]) == pytest.approx([0, 1 / 0.95])
    assert verify(chaser.run()).optimum.lower == 3
    with pytest.raises(InputError, match="cannot drop row 0"):
        chaser.step(drop=[number])


@pytest.mark.parametrize(
    ("steps", "box", "message"),
    [
        ([[cover([1]), pack([2])]], None, "step 0: .* cover row 0 of step 0 and pack row 1"),
        ([[cover([1]), pack([1.0000001])]], None, "step 0"),  # the chase itself would end
        ([[], cover([1, 1], lasts=None), zero([0, 1]), []], None, "step 2: .* zero row 0"),
        ([cover([1, 1])], [0.5, 0.4999999999999999], "the box and cover row 0"),
        (
            [[cover([1, 0]), cover([0, 1])], [cover([1, 0]), cover([0, 1]), pack([0.6, 0.6])]],
            None,
            "step 1",
        ),
    ],
)
def test_a_body_with_no_point_is_refused(steps, box, message):
    with pytest.raises(InputError, match=message):
        chase(Instance(steps, box=box), engine="newton")


def test_a_body_with_exactly_one_point_is_not_refused():
    result = verify(Instance([[cover([0.1] * 10), pack([1] * 10, rhs=10)]], box=[1] * 10))
    assert result.ok and result.certificate.check().lower_bound == 10


def test_an_empty_body_online_ends_and_leaves_the_object_as_it_was():
    chaser = BodyChaser([1, 1], engine="newton")
    before = chaser.step(cover([1, 1]))
    with pytest.raises(InputError, match="step 1: the body is infeasible"):
        chaser.step(oracle=lambda x: [cover([1, 0]), pack([2, 0])])
    assert np.array_equal(chaser.x, before)
    chaser.step(cover([0, 1]))
    result = verify(chaser.run())
    assert result.ok and len(result.run.instance.rows) == 2


class Floored(Variant):
    def report(self, x, box, delta):
        return np.maximum(super().report(x, box, delta), 0.2)


class Normalised(Variant):
    def report(self, x, box, delta):
        return x / x.sum()


class Drifts(Variant):
    calls = 0

    def report(self, x, box, delta):
        self.calls += 1
        x *= self.calls
        return x


@pytest.mark.parametrize("variant", [Variant, Floored, Normalised, Drifts])
def test_the_path_that_is_judged_is_the_path_that_was_given(variant):
    steps = [[cover({0: 1}), pack({1: 100})], [], [cover({2: 4}), pack({0: 1})], zero([0])]
    chaser = BodyChaser([1, 1, 1], engine="newton", variant=variant)
    given = np.array([chaser.step(rows) for rows in steps])
    whole = chase(Instance(steps), engine="newton", variant=variant)
    for run in (chaser.run(), whole):
        assert np.array_equal(list(run.points()), given) and np.array_equal(run.x, chaser.x)
        assert np.array(list(run.precise().points())) == pytest.approx(given, abs=1e-14)
        assert run.record.after[run.record.source == 0] == pytest.approx(1)


def test_a_report_that_lifts_an_untouched_coordinate_out_of_the_body_fails():
    instance = Instance([[cover({0: 1}), pack({1: 100})]])
    verdict = verify(instance, variant=Floored).claims["theorem-1.1.feasible"]
    assert (verdict.status, verdict.lhs, verdict.rhs) == ("fails", 20, 1.5)


def test_a_report_of_the_wrong_length_is_refused_and_changes_nothing():
    class Short(Variant):
        def report(self, x, box, delta):
            return x[:1]

    chaser = BodyChaser([1, 1], engine="newton", variant=Short)
    with pytest.raises(InputError, match="must return 2 numbers"):
        chaser.step(cover([1, 1]))
    assert len(chaser.run().record) == len(chaser.run().path) == 0


def test_the_limit_on_projections_is_inconclusive():
    slow = Instance([[cover([1, 1]), pack([2, 0])]], weights=[0.01, 1])
    with pytest.raises(InconclusiveError, match="--max-projections"):
        chase(slow, engine="newton", max_projections=100)


@pytest.mark.parametrize("row", [[cover([1])], replace(cover([1]), lasts=2), cover([1, 1]), "x"])
def test_a_chaser_refuses_what_it_cannot_answer(row):
    with pytest.raises(InputError, match="step 0"):
        Chaser([1]).step(row)
