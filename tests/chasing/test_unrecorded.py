"""Chasers that keep no history, and coordinates that are released."""

import pickle

import numpy as np
import pytest
from hypothesis import given

from verichase import (
    BodyChaser,
    Chaser,
    InputError,
    Variant,
    cover,
    generate,
    pack,
    strategies,
    verify,
    zero,
)
from verichase.chasing import forms, reduction


@pytest.fixture(autouse=True)
def forget_early(monkeypatch):
    monkeypatch.setattr(reduction, "_SPARE", 0)


def window(chaser, steps, *, release=True, width=4):
    """Coordinates arrive and leave in turn. Yield the whole point, as the changes tell it."""
    random, x, budget = np.random.default_rng(0), np.zeros(chaser.n + steps), []
    for _ in range(steps):
        (new,) = chaser.add_coordinates([random.uniform(0.5, 2)])
        live, gone = range(max(0, new - width), new + 1), [new - width - 1] * (new > width)
        demand = cover({i: random.uniform(1, 2) for i in live})

        def oracle(point, demand=demand):
            assert len(point) == len(chaser.coordinates)
            return demand

        rows = [pack(dict.fromkeys(live, 1), lasts=None), pack({new: 2}, lasts=2), zero(gone)]
        dropped, budget = budget, [chaser.next_row]
        changed, values = chaser.move(rows, oracle=oracle, drop=dropped)
        assert (x[changed] != values).all()
        x[changed] = values
        if release:
            chaser.release(gone)
        assert np.array_equal(chaser.x, x[chaser.coordinates])
        yield x.tolist()


class Spread(Variant):
    """Each coordinate's report depends on how many there are."""

    def report(self, x, box, delta):
        return super().report(x, box, delta) * (1 + 1e-3 / len(x))


@pytest.mark.parametrize(
    "options",
    [
        {"engine": "newton"},
        {"engine": "newton", "exact_packing": True},
        {"engine": "newton", "variant": Spread},
        {"engine": "precise"},
        {},
    ],
)
def test_the_points_are_those_of_a_recorded_run_to_the_last_bit(options, monkeypatch):
    monkeypatch.setattr(forms, "CONIC_PROJECTIONS", 15)

    def points(record, release):
        chaser = BodyChaser([1, 2, 3], box=[0.3, None, 0.4], record=record, **options)
        return list(window(chaser, 25, release=release))

    assert points(False, True) == points(True, True) == points(True, False) == points(False, False)


@given(strategies.bodies() | strategies.boxes())
def test_lasting_rows_outlive_the_forgetting_of_others(instance):
    def points(record):
        options = {"box": instance.written_box(), "engine": "newton", "record": record}
        chaser = BodyChaser(instance.weights, instance.eps, **options)
        return [(chaser.step(rows).tolist(), chaser.next_row) for rows in instance]

    assert points(False) == points(True)


def test_what_is_kept_follows_what_is_live():
    chaser = BodyChaser([1, 1, 1], engine="newton", record=False)
    sizes = [len(pickle.dumps(chaser)) for _ in window(chaser, 200)]
    assert max(sizes[100:]) <= 1.1 * max(sizes[:30])


def test_a_chaser_of_rows_keeps_nothing():
    instance = generate("random")
    kept, unkept = (Chaser(instance.weights, engine="newton", record=r) for r in (True, False))
    sizes = set()
    for (row,) in instance:
        assert np.array_equal(kept.step(row), unkept.step(row))
        sizes.add(len(pickle.dumps(unkept)))
    assert max(sizes) - min(sizes) < 50
    with pytest.raises(InputError, match="step 100"):
        unkept.step(cover([1]))


def test_a_recorded_run_with_released_coordinates_is_verified_whole():
    chaser = BodyChaser([1, 1, 1], engine="newton")
    given = list(window(chaser, 12))
    result = verify(chaser.run(), time_limit=0)
    assert result.ok and [x.tolist() for x in result.run.points()] == given


@pytest.mark.parametrize("make", [Chaser, BodyChaser])
def test_there_is_no_run_to_verify(make):
    with pytest.raises(InputError, match="record=False"):
        make([1], record=False).run()


@pytest.mark.parametrize("record", [True, False])
def test_what_is_refused_changes_nothing(record):
    chaser = BodyChaser([1] * 5, engine="newton", record=record)
    chaser.step([cover({0: 1}), cover({4: 1}, lasts=None)])
    chaser.release([0, 1, 2])
    before = chaser.x
    for refused, message in [
        (lambda: chaser.release([3, 4]), "cannot release coordinate 4: a row that still lasts"),
        (lambda: chaser.release([1]), "coordinate 1 has been released"),
        (lambda: chaser.release([5]), "index 5 is out of range"),
        (lambda: chaser.step(cover({2: 1, 3: 1})), "coordinate 2 has been released"),
        (lambda: chaser.step(cover({3: 1}), oracle=lambda x: zero([0])), "0 has been released"),
        (lambda: chaser.step(drop=[0]), "cannot drop row 0"),
        (lambda: chaser.step(zero([4])), "cover row (number )?1 .* step 0"),
    ]:
        with pytest.raises(InputError, match=message):
            refused()
        assert np.array_equal(chaser.x, before) and chaser.coordinates.tolist() == [3, 4]
    assert chaser.step(zero([4]), drop=[1]).tolist() == [0, 0]
