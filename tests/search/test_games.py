"""The interface for adversaries, the tuner, and the restrictions on a search."""

import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.crosschecking import candidates
from tests.support import cli, examples
from verichase import (
    InputError,
    Instance,
    at_most,
    chase,
    claim,
    cover,
    falsify,
    hunt,
    load,
    pack,
    ratio,
    strategies,
    true,
    within_optimum,
)
from verichase.core.ranges import Range
from verichase.duality import optimum
from verichase.generators.constructions import BUILT_IN
from verichase.generators.games import adversary, play
from verichase.generators.restrictions import CLASSES, Restrictions
from verichase.search.tuner import REFUTED, UNMET, Tuner

MINE = '''
from verichase import cover
from verichase.generators.games import adversary

@adversary(width=(1, 40))
def narrowing(game, width=2):
    """Drop one coordinate at a time."""
    every = game.coordinates(width)
    game.hold(0, 1)
    for k in reversed(every):
        yield cover(dict.fromkeys(every[: k + 1], 1))

def buggy(game):
    yield game.nothing
'''


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(MINE, encoding="utf-8")


@settings(max_examples=examples(60))
@given(st.sampled_from(BUILT_IN), st.sets(st.sampled_from(CLASSES)), st.data())
def test_every_built_in_plan_meets_its_rows_and_bounds_the_optimum(chosen, only, data):
    allowed = Restrictions.of(only, 12)
    ranges = chosen.space(allowed).items()
    values = {name: data.draw(st.sampled_from(each.values)) for name, each in ranges}
    instance, plan, _ = play(chosen, values, 30, restrictions=allowed)
    assert len(instance) <= 30 and allowed.admits(instance)
    if len(instance):
        assert optimum.bracket(instance).lower <= plan.cost * (1 + 1e-15)


def scripted(*turns):
    """An adversary on two coordinates. A number moves the plan's first, and a row is sent."""

    def script(game):
        game.coordinates(2)
        for turn in turns:
            if isinstance(turn, float):
                game.hold(0, turn)
            else:
                yield turn

    return adversary()(script)


def test_a_plan_that_misses_a_row_is_refused_unless_by_rounding():
    assert play(scripted(1.0, cover({0: 3}), 0.0, pack({0: 6}), 0.5), {}, 9).plan.cost == 1
    for turns, step in (([0.333333, cover({0: 3})], 0), ([1.0, cover({0: 3}), pack({0: 6})], 1)):
        with pytest.raises(InputError, match=f"script: step {step}: the plan does not meet"):
            play(scripted(*turns), {}, 9)
    ((row,),) = play(scripted(1 / 3, cover({0: 3})), {}, 9).instance
    assert 1 <= Fraction(repr(float(row.coef[0]))) * Fraction(repr(1 / 3)) < 1 + 1e-8


def test_tight_rows_are_met_by_the_plan_and_missed_by_the_gap():
    @adversary()
    def checking(game):
        a, b, c = game.coordinates(3)
        game.hold(a, 2)
        game.hold(b, 0.5)
        assert game.tight_cover(a, b, 0.1) is None  # x is 0, which no coefficient changes
        yield cover({b: 2})
        yield cover({a: 1, c: 1})
        for row, level in (
            (game.tight_cover(a, [b], 0.1), 0.9),
            (game.tight_pack({a: 1, b: 2}, c, 0.1), 1.6),
        ):
            assert row.coef @ game.plan[row.index] == pytest.approx(1, abs=2e-3)
            assert row.coef @ game.x[row.index] == pytest.approx(level, abs=2e-3)
        yield row

    assert len(play(checking, {"d": 2, "eps": 0.5}, 9).instance) == 3


def test_a_game_that_sends_nothing_ends_and_tests_nothing():
    def idle(game):
        while True:
            yield None

    assert falsify("theorem-1.1", adversary=idle, steps=500).exit_code == 3
    with pytest.raises(InputError, match="no game with a plan"):
        ratio(1, 1, adversary=idle, steps=10)


@pytest.mark.slow
def test_your_own_adversary_is_tuned_and_shrunk():
    """By symmetry the algorithm moves 1 + 1/2 + ... + 1/n, which first passes 3 at n = 11."""
    thrice = claim("thrice")(lambda a: within_optimum(a.run.upward, 3, a))
    found = falsify(thrice, adversary="mine.py:narrowing", steps=3000).claims["thrice"]
    assert found.status == "fails" and found.tried == 0 and found.case["n"] <= 11

    options = "--adversary", "mine.py:narrowing", "--steps", 100, "--json"
    (row,) = cli("ratio", "--d", 40, "--eps", 1, "--only", "covering", *options).json["rows"]
    assert row["lower"] == pytest.approx(sum(1 / k for k in range(1, 41)))
    assert row["moves"] == "narrowing(width=40). Drop one coordinate at a time."
    (row,) = ratio(4, 1, adversary="mine.py:narrowing", algorithm=candidates.Greedy, steps=50).rows
    assert row.lower == pytest.approx(1)  # it breaks ties towards coordinate 0, as the plan does
    assert cli("hunt", "theorem-1.1", *options).json["claims"][0]["long_tried"] > 0


def test_an_adversary_with_no_plan_is_judged_by_the_offline_lp():
    def blind(game):
        game.coordinates(2)
        yield from (cover([1, 1]), cover({0: 1}))

    found = hunt(
        claim("c")(lambda a: within_optimum(a.run.upward, 2, a)), adversary=blind, steps=100
    )
    assert found.claims["c"].tightness == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("lemma-3.3 --adversary mine.py:buggy", "mine.py: line 14: AttributeError"),
        ("lemma-3.3 --adversary mine.py:cover", "is not an adversary"),
        ("lemma-3.3 --only cover", "expected one of covering"),
        ("lemma-3.3 --d 0", "d is 0"),
        ("lemma-3.3 --eps 2", "eps is 2"),
        ("fact-E.2 --eps 1", "are for claims about a run"),
        ("lemma-3.3 --d 2 --instance mine.py", "judged as it is"),
    ],
)
def test_bad_options_get_one_clear_error(arguments, message):
    outcome = cli("falsify", *arguments.split())
    assert outcome.code == 2 and message in outcome.err


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ({"gpa": (0, 1)}, "do not match"),
        ({"gap": (2, 1)}, "low ≤ default ≤ high"),
        ({"gap": 3}, "must be a pair"),
        ({"gap": ("a", "b")}, "not a number"),
        ({"eps": (0.5, 2.0)}, "eps is"),
    ],
)
def test_bad_ranges_are_refused(ranges, message):
    def mine(game, gap=1):
        yield None

    with pytest.raises(InputError, match=message):
        adversary(**ranges)(mine)


def test_a_parameter_that_the_game_would_hide_is_refused():
    def mine(game, d=2):
        yield None

    with pytest.raises(InputError, match="d belongs to the game"):
        adversary(d=(2, 8))(mine)


def test_the_tuner_presses_the_edge_of_a_premise_and_stops_at_a_refutation():
    space = {"eps": Range.of("eps", (1e-4, 1.0)), "k": Range.of("k", (1, 1000))}

    def measure(point, length):
        eps, k = point.values.values()
        return (UNMET if eps < 0.03 else 1 / eps - math.log(k / 70) ** 2), length

    *_, (best, length) = Tuner([space], measure, 0).rounds(500, 20_000)
    assert (best.values, length) == ({"eps": 0.03, "k": 70}, 500)

    def refutes(point, length):
        return (REFUTED if point.values["k"] * length >= 5000 else point.values["k"]), length

    tuner = Tuner([space], refutes, 0)
    *_, last = tuner.rounds(500, 20_000)
    small, length = tuner.shrunk(*last, "k", 20_000)
    assert 5000 <= small.values["k"] * length < 6500


@pytest.mark.parametrize("search", [falsify, hunt])
def test_every_case_keeps_to_the_restrictions(search):
    @claim("inside")
    def inside(analysis):
        instance, rows = analysis.instance, analysis.instance.rows
        yield true([instance.only_covers, not instance.has_box, instance.eps == 0.3])
        yield true(np.concatenate([rows.coef, rows.rhs, instance.weights]) == 1)
        yield at_most(instance.d, 3)

    only = "covering,zero-one,unit-weights"
    found = search(inside, only=only, d=3, eps=0.3, examples=20, steps=2000).claims["inside"]
    assert (
        found.status == "holds" and found.tried > 10 and found.long_tried and found.tightness == 1
    )


def test_shrinking_keeps_to_the_restrictions_and_a_checkpoint_tells_them_apart():
    still = claim("still")(lambda a: at_most(a.run.upward, 1.2))
    case = (
        falsify(still, only="covering", eps=0.37, examples=30, steps=0)
        .claims["still"]
        .counterexample
    )
    assert case["eps"] == 0.37
    large = claim("large")(lambda a: at_most(0.5, a.instance.eps))
    assert falsify(large, eps=1, examples=5, steps=0, checkpoint="shards")
    assert not falsify(large, eps=0.1, examples=5, steps=0, checkpoint="shards")
    with pytest.raises(InputError, match="a strategy chooses"):
        falsify(large, eps=1, strategy=strategies.fights())


def test_short_cases_gather_where_a_rare_premise_is_met():
    @claim("rare")
    def rare(analysis):
        if analysis.instance.only_covers and (analysis.instance.rows.coef == 1).all():
            yield at_most(0, 1)

    found = falsify(rare, examples=150, steps=0).claims["rare"]
    assert found.tried == 150 and found.premise_met > 20  # 2% of random cases meet it


def test_a_premise_that_only_long_games_meet_is_reached():
    @claim("long")
    def long(analysis):
        if len(analysis.instance) > 100:
            yield at_most(0, 1)

    assert falsify(long, examples=1, steps=4000).claims["long"].long_premise_met


@pytest.mark.slow
def test_a_body_is_shrunk_in_its_coordinates_box_and_digits():
    @claim("free")
    def free(analysis):
        if analysis.instance.has_box and analysis.instance.d > 1:
            yield at_most(analysis.run.upward, 0.1)

    falsify(free, steps=0).claims["free"].save("case.json")
    instance, text = load("case.json"), json.loads(Path("case.json").read_text())
    assert (instance.n, len(instance.rows), np.isfinite(instance.box).sum()) == (2, 1, 1)
    assert chase(instance, engine="newton").upward > 0.1
    numbers = [*instance.rows.coef, *instance.rows.rhs, *filter(None, text["box"])]
    assert all(float(f"{number:.1g}") == number for number in numbers)


def test_imposing_restrictions_changes_no_more_than_it_must():
    instance = Instance([cover([2, 3, 4]), pack([5, 0, 0])], weights=[1, 2, 3])
    ((row,),) = (changed := Restrictions.of("covering", 2).imposed(instance))
    assert row.coef.tolist() == [2, 3] and changed.weights.tolist() == [1, 2, 3]
