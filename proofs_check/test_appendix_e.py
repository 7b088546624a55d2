"""Appendix E and the other lower bounds."""

import itertools
import math

import numpy as np
import pytest

from proofs_check.support import evidence
from tests.support import DEEP
from verichase import Analysis, chase, generate, verify
from verichase.claims.lower_bound import lemma_ratio, walk_tail
from verichase.generators.adversaries import Hadamard


def test_lemma_E_1_online():
    evidence("lemma-E.1.online")


def test_lemma_E_1_offline():
    evidence("lemma-E.1.offline")


def test_lemma_E_1_phase():
    evidence("lemma-E.1.phase")


def test_fact_E_2():
    evidence("fact-E.2")


def test_theorem_1_2():
    evidence("theorem-1.2", quick=300)


def test_the_exact_tail_by_hand():
    assert walk_tail(4, 4) == 2 / 16
    assert walk_tail(4, 1.5) == 10 / 16


def test_lemma_E_1_over_every_sign_vector():
    adversary = Hadamard(16)
    signs = np.array(list(itertools.product([-1, 1], repeat=16)))
    unlucky = signs[np.abs(signs @ adversary.H).max(axis=1) > 16 * adversary.radius]
    # The threshold is 13.3, so b must differ from one of the 32 vectors ±hᵗ in at most one place.
    assert len(unlucky) == 32 * 17
    assert not any(map(adversary.is_lucky, unlucky))
    assert len(unlucky) / len(signs) <= 2 / 16


def hadamard_ratio(n, phases):
    """The algorithm's total movement over that of the paper's plan, which is at least OPT."""
    adversary = Hadamard(n)
    run = chase(generate("hadamard", n=n, steps=phases * n), engine="newton")
    plan = adversary.home.sum() + sum(map(adversary.cost, adversary.signs(phases, seed=0)))
    return run.total / plan


def test_the_hadamard_ratio_grows_like_the_square_root():
    sizes = [16, 64, 256, *([1024] if DEEP else [512])]
    ratios = [hadamard_ratio(n, phases=8) for n in sizes]
    print(dict(zip(sizes, np.round(ratios, 2).tolist(), strict=True)))
    for n, ratio in zip(sizes, ratios, strict=True):
        assert ratio > lemma_ratio(n, 1e-6)
    exponent = np.polyfit(np.log(sizes), np.log(ratios), 1)[0]
    assert 0.4 < exponent < 0.7


@pytest.mark.parametrize("n", [2, 16, 1024])
def test_halving_forces_a_logarithmic_ratio(n):
    result = verify(generate("halving", n=n), engine="newton")
    assert result.ok
    assert result.optimum.lower == 1
    assert result.upward == pytest.approx(1 + math.log2(n) / 2)


def test_the_warmup_dual_degrades_with_the_aspect_ratio_and_the_refined_one_does_not():
    short, long = (
        Analysis(chase(generate("aspect-ratio", steps=steps), engine="newton"))
        for steps in (20, 80)
    )
    # A₁ = ln(1 + 8 · 2^(steps − 1)), and Σy has converged.
    assert long.warmup.objective / short.warmup.objective == pytest.approx(22 / 82, rel=1e-3)
    assert long.refined.objective == pytest.approx(short.refined.objective, rel=1e-3)
    assert long.refined.objective > 10 * long.warmup.objective
