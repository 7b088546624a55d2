"""The duals and the claims about intervals, against a search of all intervals and subsets."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given

from verichase import Analysis, Instance, Kind, Variant, chase, cover, strategies
from verichase.claims import refined
from verichase.search.catalogue import find_claim

FALLING = strategies.falling(max_steps=30) | strategies.halfspaces()


def dense(instance):
    """The analysis, and C, P, the zero rows and the points as arrays by step and coordinate."""
    analysis = Analysis(chase(instance, engine="newton"))
    matrices = {kind: np.zeros((len(instance), instance.n)) for kind in Kind}
    for t, (row,) in enumerate(instance):
        matrices[row.kind][t, row.index] = row.coef / row.rhs
    return analysis, *matrices.values(), np.array(list(analysis.run.points()))


@given(FALLING)
def test_algorithm_1_line_by_line(instance):
    analysis, C, *_ = dense(instance)
    y, y_tilde = analysis.record.y, np.zeros(len(instance))
    for ell in np.flatnonzero(y):
        delta = np.zeros(C.shape)
        for i in np.flatnonzero(C[ell]):
            least = 10 * np.count_nonzero(C[ell]) / instance.eps * C[ell, i]
            R = [tau for tau in range(ell) if C[tau, i] >= least and y_tilde[tau] > 0]
            B = C[ell, i] * y[ell]
            while B > 0 and R:
                tau = R.pop()
                delta[tau, i] = min(y_tilde[tau], B / C[tau, i])
                B -= C[tau, i] * delta[tau, i]
        y_tilde -= delta.max(axis=1)
        y_tilde[ell] = y[ell]
    assert (np.abs(analysis.refinement.y - y_tilde) <= 1e-12 * y.sum()).all()


def test_algorithm_1_by_hand():
    run = chase(Instance([cover([100]), cover([1])], eps=1), engine="newton")
    refinement = Analysis(run).refinement
    # The budget ln(1.25/0.26) = 1.57 is spent on the first step, whose c·y is ln 5 = 1.61.
    second = math.log(1.25 / 0.26)
    assert refinement.y == pytest.approx([(math.log(5) - second) / 100, second])


def intervals(zeros, i):
    pairs = itertools.combinations_with_replacement(range(len(zeros)), 2)
    return [(s, t) for s, t in pairs if not zeros[s : t + 1, i].any()]


@given(FALLING)
def test_the_least_r_and_the_worst_interval(instance):
    analysis, C, P, zeros, _ = dense(instance)
    record = analysis.record
    terms = C * analysis.refinement.y[:, None] - P * record.z[:, None]
    A = math.log(1 + 40 * record.d**2 / instance.eps**2)
    r = np.zeros(C.shape)
    for i in range(instance.n):
        for s, t in intervals(zeros, i):
            r[s, i] = max(r[s, i], terms[s : t + 1, i].sum() / A)
    load = r / instance.weights
    w = instance.weights[record.index]
    assert analysis.refined.r / w == pytest.approx(load[record.round, record.index], abs=1e-12)

    verdict = find_claim("eq-3.11").judge(analysis)
    assert 1 - verdict.slack == pytest.approx(load.max(), abs=1e-12)
    if load.max():
        (s, t), i = verdict.where["interval"], verdict.where["coordinate"]
        assert terms[s : t + 1, i].sum() == pytest.approx(verdict.lhs)
        assert (analysis.tight.r / w).max() == pytest.approx(1)
        assert analysis.tight.objective >= analysis.refined.objective * (1 - 1e-12)


class SmallShift(Variant):
    """With a smaller shift Lemma 3.9 is false, so its tightest case is not trivially 0."""

    def shift(self, c, eps):
        return super().shift(c, eps) / 3


@given(strategies.halfspaces(max_n=2, max_steps=6, wide=False))
def test_lemma_3_9_finds_the_worst_of_all_subsets(instance):
    _, C, P, zeros, _ = dense(instance)
    run = chase(instance, engine="newton", variant=SmallShift())
    record, x, least = run.record, np.array(list(run.points())), 0
    for i in range(instance.n):
        for s, t in intervals(zeros, i):
            covering = [tau for tau in range(s, t + 1) if C[tau, i]]
            for size in range(1, len(covering) + 1):
                for S in map(list, itertools.combinations(covering, size)):
                    lhs = C[S, i] @ record.y[S] - P[s : t + 1, i] @ record.z[s : t + 1]
                    scale = 4 * record.d * C[S, i].max() / instance.eps
                    rhs = instance.weights[i] * math.log1p(scale * x[t, i])
                    least = min(least, (rhs - lhs) / lhs if lhs > rhs else 0)
    verdict = find_claim("lemma-3.9").evaluate(Analysis(run))
    assert min(verdict.slack or 0, 0) == pytest.approx(least, abs=1e-9)


def test_lemma_3_9_says_what_share_it_covered(monkeypatch):
    monkeypatch.setattr(refined, "_BUDGET", 0)
    run = chase(Instance(cover([c]) for c in range(10, 0, -1)), engine="newton")
    assert "covered 40.0%" in find_claim("lemma-3.9").judge(Analysis(run)).note
