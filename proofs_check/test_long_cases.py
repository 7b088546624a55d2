"""Every claim about a run, and about each application, against the adversaries."""

import pytest

from proofs_check import mutants
from proofs_check.section4.support import PROBLEMS
from tests.support import examples
from verichase import at_most, claim, falsify
from verichase.search.catalogue import claims_about


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["run", *PROBLEMS])
def test_no_long_case_refutes_a_claim(kind):
    search = falsify(*claims_about(kind), examples=1, steps=examples(20_000))
    assert [f for f in search.claims.values() if f.status not in ("holds", "not-applicable")] == []
    assert min(finding.long_tried for finding in search.claims.values()) >= 20


@pytest.mark.slow
def test_finding_lemma_3_4_is_tight():
    @claim("lemma-3.4-tightened")
    def tightened(analysis):
        record, eps = analysis.record, analysis.record.eps
        return at_most((1 + eps) * record.z.sum(), 0.9 * (1 + eps / 4) * record.y.sum())

    assert not falsify(tightened, examples=1, steps=100_000)


@pytest.mark.slow
def test_finding_the_dual_does_not_survive_doubling_A():
    variant = mutants.InflatesBothA()
    variant.factor = 2
    assert falsify("theorem-3.6", variant=variant, examples=150, steps=0)
    assert not falsify("theorem-3.6", variant=variant, examples=1, steps=100_000)
