"""An object that is pickled or copied goes on exactly as the original would."""

import copy
import pickle
import subprocess
import sys

import numpy as np
import pytest

from tests.support import ROOT
from verichase import BodyChaser, Chaser, Variant, at_most, claim, generate, verify
from verichase.chasing import forms
from verichase.core import record

ENGINES = [None, "cvxpy", "newton"]
COPIES = [copy.deepcopy, lambda original: pickle.loads(pickle.dumps(original))]


class Wandering(Variant):
    """A variant with state: a counter and a random generator."""

    def __init__(self):
        self._calls, self._random = 0, np.random.default_rng(0)

    def shift(self, c, eps):
        self._calls += 1
        return super().shift(c, eps) * (1 + self._random.random() / self._calls)


@claim("moves")
def moves(analysis):
    return at_most(analysis.run.upward, analysis.run.total)


def halfway(bodies, **options):
    """A chaser that has taken half of its steps, and the other half."""
    if bodies:
        instance = generate("random-bodies", n=5, steps=4, d=3)
        chaser = BodyChaser(instance.weights, box=instance.box, **options)
        steps = list(instance)
    else:
        instance = generate("random", n=5, steps=16, d=3)
        chaser, steps = Chaser(instance.weights, **options), [row for (row,) in instance]
    for step in steps[: len(steps) // 2]:
        chaser.step(step)
    return chaser, steps[len(steps) // 2 :]


def finish(chaser, steps):
    return [chaser.step(step).tolist() for step in steps]


@pytest.mark.parametrize("bodies", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        *({"engine": engine} for engine in ENGINES),
        {"engine": "newton", "variant": Wandering, "exact_packing": True},
        {"engine": "newton", "record": False},
    ],
)
def test_a_chaser_goes_on_as_the_original(bodies, options, monkeypatch):
    monkeypatch.setattr(forms, "CONIC_PROJECTIONS", 6)
    monkeypatch.setattr(record, "_PART", 10)
    chaser, rest = halfway(bodies, **options)
    others = [make(chaser) for make in COPIES]
    expected = finish(chaser, rest)
    for other in others:
        assert finish(other, rest) == expected
        if options.get("record", True):
            for name in ("before", "coef", "lagrange", "solver"):
                ours, theirs = (getattr(each.run().record, name) for each in (chaser, other))
                assert np.array_equal(ours, theirs)


@pytest.mark.parametrize("bodies", [False, True])
@pytest.mark.parametrize("engine", ENGINES[1:])
def test_a_run_and_a_verification_come_back_whole(bodies, engine, monkeypatch):
    monkeypatch.setattr(record, "_PART", 10)
    run = halfway(bodies, engine=engine)[0].run()
    result = verify(run, claims=[moves])
    assert result.certificate.check().ok
    for make in (*COPIES, copy.copy):
        again = make(result)
        assert again.to_json() == result.to_json() == verify(make(run), claims=[moves]).to_json()
        assert again.judged == result.judged and again.certificate.check().ok
        assert again.explain() == result.explain()
        with pytest.raises(ValueError, match="read-only"):
            again.run.record.after[0] = 0


@pytest.mark.slow
def test_in_another_process():
    cases = [halfway(bodies, engine=engine) for bodies in (False, True) for engine in ENGINES]
    cases.append(halfway(True, engine="newton", variant=Wandering))
    results = [verify(chaser.run(), time_limit=0, claims=[moves]) for chaser, _ in cases]
    program = (
        "import pickle, sys; cases, results = pickle.load(sys.stdin.buffer); "
        "points = [[chaser.step(s).tolist() for s in steps] for chaser, steps in cases]; "
        "pickle.dump((points, [each.to_json() for each in results]), sys.stdout.buffer)"
    )
    sent = pickle.dumps((cases, results))
    done = subprocess.run(
        [sys.executable, "-c", program], input=sent, capture_output=True, check=True, cwd=ROOT
    )
    expected = [finish(*case) for case in cases], [each.to_json() for each in results]
    assert pickle.loads(done.stdout) == expected
