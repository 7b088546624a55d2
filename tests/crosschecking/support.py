"""Commands for the candidates, and judging one without a process."""

import sys

import numpy as np

from tests.crosschecking import candidates
from verichase.crosschecking.checks import StepChecker


def command(build):
    return [sys.executable, candidates.__file__, build.__name__]


def points(build, instance):
    chaser = build(instance.weights.tolist(), instance.eps)
    yield np.zeros(instance.n)
    for (row,) in instance:
        yield np.array(chaser.step(row.kind.word, row.index.tolist(), row.coef.tolist()))


def mismatch(build, instance):
    return StepChecker(1e-8, quick=True).replay(instance, points(build, instance))
