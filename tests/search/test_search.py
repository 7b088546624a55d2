import json
import shlex
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import cli, cli_process
from verichase import (
    InputError,
    Instance,
    Variant,
    at_most,
    claim,
    cover,
    falsify,
    hunt,
    load,
    pack,
    strategies,
    verify,
)

MINE = """
from verichase import Variant, at_most, claim

@claim("no-packing-help", "M ≤ OPT")
def optimal(analysis):
    return at_most(analysis.run.upward, analysis.optimum.lower)

@claim("buggy")
def buggy(analysis):
    return analysis.nothing

class PacksToOne(Variant):
    def pack_level(self, eps):
        return 1
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(MINE, encoding="utf-8")


def test_claims_lists_ids_statements_constants_and_places():
    listed = {each["id"]: each for each in cli("claims", "--json").json["claims"]}
    assert listed["lemma-3.3"]["constant"] == "1 + ε/4"
    assert all(id in cli("claims").out for id in ("lemma-3.3", "fact-E.2", "appendix-F"))


def test_an_unknown_id_gets_the_nearest_ones():
    outcome = cli("falsify", "lemma3.3")
    assert outcome.code == 2 and "lemma-3.3" in outcome.err


def test_without_a_counterexample_it_counts_and_writes_nothing():
    outcome = cli("falsify", "eq-3.3", "--examples", 40, "--json")
    (finding,) = outcome.json["claims"]
    assert (outcome.code, finding["tried"], finding["counterexample"]) == (0, 40, None)
    assert 0 < finding["premise_met"] < 40
    assert not list(Path().glob("*.json"))


@pytest.mark.parametrize(
    "arguments", [["mine.py:optimal"], ["eq-3.3", "--variant", "mine:PacksToOne"]]
)
def test_a_users_claim_or_variant_is_shrunk_saved_and_repeatable(arguments):
    outcome = cli("falsify", *arguments, "--json")
    (finding,) = outcome.json["claims"]
    assert outcome.code == 1 and len(finding["counterexample"]["steps"]) <= 2
    assert json.loads(Path(finding["file"]).read_text()) == finding["counterexample"]
    assert verify(load(finding["file"])).ok

    again = cli(*shlex.split(finding["command"])[1:])
    assert again.code == 1 and finding["command"] in again.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["mine.py:buggy"], "mine.py: line 10: AttributeError"),
        (["mine.py:PacksToOne"], "is not a claim"),
        (["mine.py:optimel"], "optimal"),
        (["absent.py:c"], "cannot be imported"),
        (["--variant", "mine.py:optimal"], "not a variant"),
        (["fact-E.2", "--variant", "mine.py:PacksToOne"], "not a variant that fact-E.2"),
        (["fact-E.2", "--instance", "mine.py"], "mine.py: line 2"),
        (["--examples", "0"], "examples"),
    ],
)
def test_a_fault_in_the_users_code_or_arguments_gets_exit_2(arguments, message):
    outcome = cli("falsify", *arguments)
    assert outcome.code == 2 and message in outcome.err


def test_rounding_error_is_not_a_counterexample():
    @claim("cancels")
    def cancels(analysis):
        M = analysis.record.rise.sum()
        return at_most((M + 1e12) - 1e12, M, size=1)

    finding = falsify(cancels, examples=60, strategy=strategies.fights(wide=False)).claims[
        "cancels"
    ]
    assert finding.status == "holds" and finding.rechecked > 0


def test_a_variant_that_overflows_is_not_said_to_hold():
    class Broken(Variant):
        def refined_scale(self, d, eps):
            return eps * float("nan")

    assert falsify("lemma-3.8", variant=Broken, examples=10).exit_code == 3


def test_a_case_past_the_limit_is_counted_and_decides_nothing():
    slow = Instance([[cover([1, 1]), pack([2, 0])]], weights=[1e-4, 1])
    finding = falsify("lemma-3.3", instance=slow).claims["lemma-3.3"]
    assert (finding.status, finding.tried, finding.skipped) == ("inconclusive", 0, 1)
    with pytest.raises(InputError, match="none to save"):
        finding.save("x.json")


@pytest.mark.slow
@pytest.mark.parametrize("id", ["lemma-3.3", "eq-3.11"])
def test_hunt_comes_within_a_hundredth_of_equality(id):
    (finding,) = cli(
        "hunt", id, "--examples", 1500, "--steps", 0, "-o", "tight.json", "--json"
    ).json["claims"]
    assert 0.99 < finding["tightness"] <= 1
    verdict = verify(load("tight.json"), engine="precise").claims[id]
    assert verdict.lhs / verdict.rhs == pytest.approx(finding["tightness"])


def test_hunt_reports_the_true_ratio_and_any_counterexample():
    finding = hunt("theorem-1.1", examples=100, steps=5000).claims["theorem-1.1"]
    ratio = finding.facts["movement / optimum"] / finding.facts["proved ratio"]
    assert finding.tightness == pytest.approx(ratio)
    assert cli("hunt", "mine.py:optimal", "--examples", 200).code == 1


@pytest.mark.slow
def test_the_same_seed_gives_the_same_output_whatever_the_jobs():
    arguments = (
        "falsify",
        "lemma-3.4",
        "mine.py:optimal",
        "--examples",
        310,
        "--steps",
        5000,
        "--json",
    )
    one, two = cli(*arguments, "--seed", 5), cli_process(*arguments, "--seed", 5, "--jobs", 2)
    assert (one.out, two.err) == (two.out, "")
    assert cli(*arguments, "--seed", 6).json["claims"] != one.json["claims"]


@st.composite
def vertex_covers(draw):
    edges = st.lists(st.integers(0, 3), min_size=2, max_size=2, unique=True)
    return Instance(
        [cover(dict.fromkeys(edge, 1)) for edge in draw(st.lists(edges, min_size=2))], n=4
    )


@pytest.mark.parametrize("search", [falsify, hunt])
def test_with_a_strategy_every_case_is_one_that_it_can_draw(search):
    true_there = claim("c")(lambda a: at_most(a.run.x.max(), 1))
    false_there = claim("c")(lambda a: at_most(a.run.upward, 0.9))
    assert search(true_there, strategy=vertex_covers(), examples=150)
    case = search(false_there, strategy=vertex_covers(), examples=150).claims["c"].counterexample
    assert len(case["steps"]) == 2
    assert all(list(step["cover"].values()) == [1, 1] for step in case["steps"])


def test_the_seed_decides_under_any_profile_and_inside_given():
    def drawn():
        return falsify("lemma-3.4", examples=20, steps=0).to_json()

    expected, current = drawn(), settings()
    settings.register_profile("other", backend="hypothesis-urandom")
    settings.load_profile("other")
    try:
        assert drawn() == expected
    finally:
        settings.register_profile("verichase", current)
        settings.load_profile("verichase")

    @settings(max_examples=2)
    @given(st.booleans())
    def nested(_):
        assert drawn() == expected

    nested()


def test_if_hypothesis_no_longer_lets_a_seed_repeat_the_result_says_so(monkeypatch):
    assert falsify("lemma-3.3", examples=1, steps=0).notices == ()
    monkeypatch.setattr("verichase.search.seeded._INTERNAL_NAMES", ["renamed"])
    assert "a seed may draw other cases" in cli("falsify", "lemma-3.3", "--examples", 1).out
