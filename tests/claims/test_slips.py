"""The ordinary slips in a claim or a variant: none may end in "holds"."""

import itertools
import json
import math
import random
from fractions import Fraction

import numpy as np
import pytest

from tests.support import cli
from verichase import (
    CheckResult,
    InputError,
    Instance,
    Projection,
    Variant,
    at_most,
    chase,
    claim,
    cover,
    equal,
    falsify,
    generate,
    strategies,
    true,
    verify,
    within_optimum,
)
from verichase.applications import ApplicationVariant, set_cover
from verichase.projection import NewtonEngine

EXAMPLE = generate("worked-example")
FEASIBLE = "theorem-1.1.feasible"
FALSE = claim("false")(lambda _: at_most(2, 1))


def verdict(check):
    return verify(EXAMPLE, engine="newton", claims=[claim("c")(check)]).claims["c"]


def finding(claim, **options):
    (found,) = falsify(claim, **{"examples": 60, "steps": 0} | options).claims.values()
    return found


def yields_then_returns(_):
    yield at_most(1, 2)
    return at_most(2, 1)


def forgets_one_yield(_):
    at_most(2, 1)
    yield at_most(1, 2)


def forgetting(make):
    def check(analysis):
        make(analysis)
        yield at_most(1, 2)

    return check


def yields_one_of_a_line(_):
    yield [at_most(value, 1) for value in (2, 0)][1]


def keeps_only_the_last(_):
    for value in (2, 0):
        last = at_most(value, 1)
    return last


@pytest.mark.parametrize(
    ("check", "status"),
    [
        (lambda _: true(v < 0 for v in [1, 2]), "fails"),
        (lambda _: true(v > 0 for v in [1, 2]), "holds"),
        (lambda _: at_most(np.uint8(2), np.uint8(1)), "fails"),
        (lambda _: at_most(np.int8(100), np.int8(-100)), "fails"),
        (lambda _: at_most(np.float16(60000), np.float16(-60000)), "fails"),
        (lambda _: equal(np.True_, np.False_), "fails"),
        (lambda _: at_most(map(abs, [-3]), Fraction(5, 2)), "fails"),
        (yields_then_returns, "fails"),
        (forgets_one_yield, "inconclusive"),
        (keeps_only_the_last, "inconclusive"),
        (yields_one_of_a_line, "inconclusive"),
        (forgetting(lambda a: within_optimum(a.run.upward, 0.01, a)), "inconclusive"),
        (forgetting(lambda _: at_most(2, 1).by_construction()), "inconclusive"),
        (forgetting(lambda _: equal(2, 1).as_lemma()), "inconclusive"),
        (forgetting(lambda _: repr(at_most(2, 1))), "inconclusive"),
        (forgetting(lambda _: true(False).violated), "inconclusive"),
        (forgetting(lambda a: list(FALSE.as_lemma(a))), "inconclusive"),
        (forgetting(lambda a: FALSE.evaluate(a)), "holds"),
        (lambda a: within_optimum(a.run.upward, 1, a).by_construction(), "holds"),
    ],
)
def test_what_is_meant_is_judged(check, status):
    assert verdict(check).status == status


@pytest.mark.parametrize(
    "check",
    [
        lambda _: true(math.nan),
        lambda _: true(at_most(2, 1)),
        lambda _: true("no"),
        lambda _: true([True, None]),
        lambda a: true(a.record.y.any),
        lambda _: at_most(2, 1) and at_most(1, 2),
        lambda _: true(all(at_most(v, 1) for v in [2])),
        lambda _: at_most(2 + 1j, 3),
        lambda _: at_most(None, 3),
        lambda _: at_most(np.ma.array([1, 9], mask=[0, 1]), 3),
    ],
)
def test_what_cannot_be_meant_is_refused(check):
    with pytest.raises(InputError):
        verdict(check)


def test_a_claim_that_tests_nothing_is_not_ok():
    @claim("forgetful")
    def forgetful(analysis):
        at_most(analysis.run.upward, 0)

    search = falsify(forgetful, examples=5)
    assert search.exit_code == 3 and "test_slips.py, line" in repr(search)
    assert falsify(claim("silent")(lambda _: None), examples=5).exit_code == 3
    assert falsify("eq-3.3", instance=Instance([cover([1])])).exit_code == 3
    assert falsify(instance=Instance([cover([1])])).ok


@pytest.mark.parametrize(
    ("function", "judged"),
    [
        (lambda r: np.log2(2 + r.rise), "at 60 digits"),
        (lambda r: 1.0 + np.isfinite(r.rise), "in floats"),
        (lambda r: 1 + np.bincount(r.index, r.after), "in floats"),
    ],
)
def test_a_claim_keeps_its_counterexample_and_says_how_it_was_judged(function, judged):
    found = finding(claim("c")(lambda a: at_most(function(a.record), 1)))
    assert (found.status, found.verdict.judged, found.length) == ("fails", judged, 1)


@pytest.mark.parametrize(
    "path",
    [
        "record.y",
        "record.z",
        "record.rise",
        "record.round",
        "record.after",
        "record.multiplier",
        "refinement.y",
        "warmup.r",
        "refined.y",
        "tight.z",
        "run.path.value",
        "optimum.plan.value",
        "instance.weights",
    ],
)
def test_a_claim_cannot_write_to_what_others_read(path):
    values = analysis = verify(EXAMPLE, engine="newton").analysis
    for name in path.split("."):
        values = getattr(values, name)
    with pytest.raises(ValueError, match="read-only"):
        values *= 0
    with pytest.raises(AttributeError):
        analysis.refined = None


def test_an_equality_does_not_hide_the_slack_of_a_bound(tmp_path):
    mixed = verdict(lambda _: [equal(1, 1), at_most(1e-20, 2), at_most(1, 1).as_lemma()])
    assert (mixed.tightness, mixed.structural) == (5e-21, False)
    result = verify(EXAMPLE, engine="newton")
    result.save_report(tmp_path / "page.html")
    bounds = [v for v in result.claims.values() if v.slack is not None and not v.structural]
    assert (tmp_path / "page.html").read_text().count('class="bar') == len(bounds)
    assert {"eq-3.1", "section-2", FEASIBLE}.isdisjoint(v.id for v in bounds)
    assert all(v.slack > 0.01 for v in bounds if v.id in ("lemma-3.2", "lemma-3.8"))


def test_a_lower_bound_that_is_not_positive_gives_no_ratio(tmp_path):
    assert CheckResult(Fraction(1), Fraction(-3)).ratio is None
    instance = {"format": "verichase-instance/1", "n": 1, "steps": [{"pack": [1]}]}
    proof = {
        "path": [{"0": "1"}],
        "dual": [{"rows": {"0": "3"}}],
        "upward": "1",
        "lower_bound": "-3",
    }
    document = {"format": "verichase-certificate/1", "instance": instance} | proof
    (tmp_path / "c.json").write_text(json.dumps(document))
    assert "none" in cli("check", tmp_path / "c.json").out


def half_way(variant, engine, x, c, w, eps):
    full = Variant.cover(variant, engine, x, c, w, eps)
    return Projection((x + full.x) / 2, full.multiplier)


class StopsOnTheThird(Variant):
    calls = 0

    def cover(self, *arguments):
        self.calls += 1
        return half_way(self, *arguments) if self.calls == 3 else super().cover(*arguments)


class Seeded(Variant):
    def __init__(self):
        self.random = random.Random(1)

    def cover(self, *arguments):
        slips = self.random.random() > 0.8
        return half_way(self, *arguments) if slips else super().cover(*arguments)


class OnlyInFloats(Variant):
    def cover(self, engine, x, *rest):
        return (half_way if x.dtype == float else Variant.cover)(self, engine, x, *rest)


def sharing_a_counter():
    calls = itertools.count()

    class Shared(Variant):
        def cover(self, *arguments):
            return half_way(self, *arguments) if next(calls) == 20 else super().cover(*arguments)

    return Shared


@pytest.mark.parametrize("variant", [StopsOnTheThird, Seeded(), OnlyInFloats, sharing_a_counter()])
def test_no_recheck_overrules_what_rounding_cannot_explain(variant):
    assert finding(FEASIBLE, variant=variant, strategy=strategies.fights()).status == "fails"


def test_each_run_has_its_own_copy_of_the_variant():
    variant, rows = StopsOnTheThird(), Instance(cover({i: 1}) for i in range(3))
    for _ in range(2):
        found = verify(rows, variant=variant, engine="newton").claims[FEASIBLE]
        assert (found.status, found.lhs, found.rhs, found.judged) == (
            "fails",
            1,
            0.5,
            "at 60 digits",
        )


def test_a_failure_that_does_not_repeat_is_not_cleared():
    calls = itertools.count()
    assert finding(claim("c")(lambda _: true(next(calls) != 7))).status == "fails"


def test_a_wrong_engine_fails():
    class WrongMultiplier(NewtonEngine):
        def pack(self, *arguments):
            answer = super().pack(*arguments)
            return answer._replace(multiplier=2 * answer.multiplier)

    assert verify(EXAMPLE, engine=WrongMultiplier).claims["eq-3.4"].status == "fails"


def test_a_case_that_the_variant_spoils_is_not_just_skipped():
    class NotANumber(Variant):
        def shift(self, c, eps):
            return super().shift(c, eps) * (math.nan if len(c) == 2 else 1)

    class Crawls(Variant):
        def cover(self, engine, x, c, w, eps):
            return (
                Projection(x + 1e-9 / c, 0) if eps < 0.06 else super().cover(engine, x, c, w, eps)
            )

    assert finding("lemma-3.4", variant=NotANumber).status == "inconclusive"
    boxed = finding("lemma-3.4", variant=Crawls, instance=Instance([cover([1])], box=[2]))
    assert "which the paper's algorithm does not" in repr(boxed)

    class Infinite(Variant):
        def zero(self, x):
            return x + math.inf

    found = finding("lemma-3.3", variant=Infinite, strategy=strategies.halfspaces())
    assert found.status == "inconclusive" and found.skipped and "not finite" in repr(found)


def variant_with(base=Variant, **methods):
    return type("Mine", (base,), methods)


@pytest.mark.parametrize(
    ("variant", "message"),
    [
        (variant_with(shfit=lambda self, c, eps: c), "did you mean shift"),
        (variant_with(zero=Variant.zero, Pack_Level=lambda self, eps: 1), "mean pack_level"),
        (variant_with(wider=lambda self, c, eps: c), "overrides nothing"),
        (variant_with(pack_level=1), "must be a method"),
        (variant_with(cover=lambda self, engine, x, *_: x + 1), r"Projection\(x, multiplier\)"),
        (variant_with(cover=lambda *_: Projection(np.ones(9), 1)), "the row's 2 coordinates"),
        (variant_with(shift=lambda self, c, eps: None), "returned None; it must return an array"),
        (variant_with(pack_level=lambda self, eps: "1"), "must return a number"),
        (object(), "not a variant"),
    ],
)
def test_a_variant_with_a_slip_is_refused(variant, message):
    with pytest.raises(InputError, match=message):
        verify(EXAMPLE, engine="newton", variant=variant)


def test_a_class_a_helper_and_a_write_to_an_argument_are_all_fine():
    class InPlace(Variant):
        def shifts(self, c, eps):
            return eps / (4 * len(c) * c)

        def cover(self, engine, x, c, w, eps):
            answer = engine.cover(x, c, w, self.shifts(c, eps), 1)
            x[:] = answer.x
            return answer._replace(x=x)

    assert chase(EXAMPLE, engine="newton", variant=InPlace).upward == pytest.approx(1.7183620297)
    assert set_cover(variant=variant_with(ApplicationVariant, selling_level=lambda s, f: 0.5 / f))
    with pytest.raises(InputError, match="did you mean selling_level"):
        set_cover(variant=variant_with(ApplicationVariant, seling_level=lambda s, f: 0))
