"""Every claim can fail: some mutant, or the same claim with a wrong constant, is caught."""

import pytest

from proofs_check import mutants
from proofs_check.support import counterexample
from tests.support import DEEP, examples
from verichase import all_claims, at_most, claim, falsify
from verichase.search.catalogue import find_claim
from verichase.search.shards import Shard

PAIRS = [(mutant, id) for mutant in mutants.MUTANTS for id in mutant.fails]

# These hold whatever the algorithm does. Each right side is multiplied by the given factor.
WRONG_CONSTANTS = {
    "section-2": 0.99,
    "lemma-E.1.offline": 0.99,
    "lemma-E.1.phase": 0.99,
    "fact-E.2": 0.5,
    "theorem-1.2": 0.75,
}


@pytest.mark.slow
@pytest.mark.parametrize(("mutant", "id"), PAIRS)
def test_the_mutant_is_caught(mutant, id, monkeypatch):
    if not DEEP:  # shrinking has its own tests, and takes most of the time
        monkeypatch.setattr(Shard, "shrunk", lambda self, claim, failure: failure)
    case = counterexample(id, mutant)
    assert falsify(id, instance=case).claims[id].status in ("holds", "not-applicable")


@pytest.mark.slow
@pytest.mark.parametrize(("id", "factor"), WRONG_CONSTANTS.items())
def test_a_wrong_constant_is_caught(id, factor):
    original = find_claim(id)

    @claim(f"{id}-tightened", about=original.about)
    def tightened(subject):
        # The last comparison of each of these claims is the one with the constant.
        for comparison in list(original.comparisons(subject))[-1:]:
            yield at_most(comparison.lhs, factor * comparison.rhs)

    assert counterexample(tightened)


def test_every_claim_of_these_parts_is_failed_by_something():
    ids = {
        each.id
        for each in all_claims()
        if each.about in ("run", "step", "hadamard", "parameters") and not each.as_printed
    }
    assert ids == {id for _, id in PAIRS} | set(WRONG_CONSTANTS)
    assert len(mutants.MUTANTS) >= 15


def inflated(factor):
    variant = mutants.InflatesBothA()
    variant.factor = factor
    return variant


def test_finding_a_larger_A_survives_because_lemma_3_5_has_slack():
    """No instance can catch a factor of 5/4: Coq proves Lemma 3.5 with 4k/5."""
    assert falsify(
        "theorem-3.1", "theorem-3.6", variant=inflated(1.25), examples=examples(150), steps=0
    )


def test_finding_a_broken_dual_leaves_theorem_1_1_standing():
    """Algorithm 1 belongs to the proof. Without it the lemmas fail, and the theorem does not."""
    assert falsify("theorem-1.1", variant=mutants.SkipsAlgorithm1, examples=examples(80), steps=0)
