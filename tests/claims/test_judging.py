import math

import numpy as np
import pytest
from hypothesis import given, settings

from tests.support import examples
from verichase import (
    InputError,
    Instance,
    Variant,
    all_claims,
    at_most,
    claim,
    cover,
    equal,
    generate,
    strategies,
    true,
    verify,
)
from verichase.claims.claim import exit_code
from verichase.claims.guarantee import within_optimum
from verichase.duality import analysis
from verichase.projection import NewtonEngine


def status(*comparisons):
    return claim("c")(lambda _: comparisons).judge(None).status


@pytest.mark.parametrize(
    ("comparisons", "expected"),
    [
        ([], "not-applicable"),
        ([at_most([], [])], "not-applicable"),
        ([at_most(1 + 0.9e-9, 1)], "holds"),
        ([at_most(1 + 1.1e-9, 1)], "fails"),
        ([at_most(2e-30, 1e-30)], "fails"),
        ([equal(1, 1.001)], "fails"),
        ([true([True, False])], "fails"),
        ([at_most(1e-14, 0, size=1)], "holds"),
        ([at_most(1e-12, 0, size=1)], "fails"),
        ([at_most(1e-14, 0)], "inconclusive"),
        ([at_most(1 + 1e-7, 1, size=1e7)], "holds"),
        ([at_most(1, 2, size=1e12)], "holds"),
        ([at_most(2, 1, size=1e12)], "fails"),
        ([at_most(2, 1, size=1e15)], "inconclusive"),
        ([at_most(2e-20, 1e-20, size=1e-5)], "inconclusive"),
        ([at_most(1.01, 1, size=1e12)], "inconclusive"),
        ([at_most(2, 0, size=1e15)], "inconclusive"),
        ([equal(1, 2, size=1e15)], "inconclusive"),
        ([at_most(1, 2, size=1e15)], "inconclusive"),
        ([at_most(0, 0, size=1e15)], "inconclusive"),
        ([at_most([2, 1], [1, 5], size=[1e15, 0])], "inconclusive"),
        ([at_most(2, 1, size=1e15), at_most(1, 2)], "inconclusive"),
        ([at_most(2, 1, size=math.inf)], "inconclusive"),
        ([at_most([1, 1], 2, size=[1, -math.inf])], "inconclusive"),
        ([at_most([0, math.nan], 1)], "inconclusive"),
        ([at_most(1, math.inf)], "inconclusive"),
        ([at_most(0, 1), at_most(math.nan, 1)], "inconclusive"),
        ([at_most(math.nan, 1), at_most([math.nan, 2], 1)], "fails"),
    ],
)
def test_the_tolerance_rule(comparisons, expected):
    assert status(*comparisons) == expected


def test_zero_against_zero_is_never_the_tightest():
    assert at_most([0, 1], [0, 2]).where == {"position": 1}


def test_a_failure_outranks_an_inconclusive_verdict():
    assert exit_code(["holds", "not-applicable"]) == 0
    assert exit_code(["holds", "inconclusive"]) == 3
    assert exit_code(["inconclusive", "fails"]) == 1


def test_slacks_and_constants_by_hand():
    result = verify(Instance([cover([1])], eps=1))
    assert result.claims["lemma-3.3"].slack == pytest.approx(1 - 1 / (1.25 * math.log(5)))
    assert result.claims["eq-3.11"].slack == pytest.approx(1 - math.log(5) / math.log(41))
    assert result.claims["eq-3.3"].status == "not-applicable"
    assert result.theorem_ratio == pytest.approx(6 * math.log(41))
    boxed = verify(Instance([cover([1])], eps=1, box=[2]))
    assert boxed.theorem_ratio == pytest.approx(2.05 * 1.05 * 20 * math.log(16001) / 0.9)


def test_a_fault_in_the_floats_is_inconclusive(monkeypatch):
    honest = NewtonEngine.cover

    def sloppy(*arguments):
        answer = honest(*arguments)
        return answer._replace(x=answer.x * (1 + 1e-7))

    monkeypatch.setattr(NewtonEngine, "cover", sloppy)
    result = verify(generate("worked-example"), engine="newton")
    assert result.claims["eq-3.1"].status == "inconclusive"
    assert (result.ok, result.exit_code) == (False, 3)


class PacksToOne(Variant):
    def pack_level(self, eps):
        return 1


def test_a_real_failure_is_confirmed_and_located(monkeypatch):
    result = verify(generate("worked-example"), variant=PacksToOne())
    verdict = result.claims["eq-3.3"]
    assert (verdict.status, verdict.where, verdict.lhs, verdict.rhs) == (
        "fails",
        {"step": 1},
        1,
        1.5,
    )
    assert result.exit_code == 1 and not result

    monkeypatch.setattr(analysis, "LARGEST_REPLAY", 0)
    assert verify(generate("worked-example"), variant=PacksToOne()).exit_code == 3


def test_a_claim_about_the_optimum_needs_the_right_end_of_the_bracket():
    closed = verify(generate("worked-example")).analysis
    open_ = verify(generate("worked-example"), time_limit=0).analysis
    assert status(within_optimum(1.7, 1, closed)) == "holds"
    assert status(within_optimum(1.8, 1, closed)) == "fails"
    assert status(within_optimum(1.8, 1, open_)) == "inconclusive"


@pytest.mark.parametrize(("bound", "expected"), [(2, "holds"), (0.5, "fails")])
def test_what_rounding_hides_in_floats_is_decided_at_sixty_digits(bound, expected):
    @claim("mine")
    def mine(analysis):
        large = 1e20 * analysis.record.eps
        return at_most((large + 1) - large, bound, size=large)

    verdict = verify(generate("worked-example"), claims=[mine]).claims["mine"]
    assert (verdict.status, verdict.lhs, verdict.judged) == (expected, 1, "at 60 digits")


def test_a_users_claim_in_numpy_runs_at_sixty_digits():
    @claim("mine")
    def mine(analysis):
        return at_most(np.log1p(analysis.record.y.sum()), np.exp(-analysis.record.eps))

    result = verify(generate("worked-example"), claims=[mine])
    assert result.claims["mine"].status == "fails"
    with pytest.raises(InputError, match="two claims"):
        verify(generate("worked-example"), claims=[mine, mine])
    with pytest.raises(InputError, match="must give at_most"):
        claim("bare")(lambda _: True).judge(None)


@pytest.mark.parametrize("engine", ["cvxpy", "precise"])
@settings(max_examples=examples(25))
@given(instance=strategies.instances())
def test_every_claim_holds_on_the_other_engines_too(engine, instance):
    assert verify(instance, engine=engine).ok


def test_every_claim_is_described_once():
    claims = all_claims()
    assert len({each.id for each in claims}) == len(claims)
    assert all(each.statement and each.place for each in claims)
