"""Long, adaptive cases: false bounds, a user's own algorithm, potentials and `ratio`."""

import csv
import math
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.integrate import quad

from tests.crosschecking import candidates
from tests.support import cli
from verichase import (
    InputError,
    Instance,
    chase,
    claim,
    cover,
    falsify,
    generate,
    load,
    pack,
    potential,
    ratio,
    strategies,
    verify,
    within_optimum,
)
from verichase.duality import optimum
from verichase.search import worst_game
from verichase.search.worst_game import papers_movement

GREEDY = f"{candidates.__file__}:Greedy"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_public_strategy_plays_the_algorithm_that_it_is_given():
    told = []

    class Listening(candidates.Greedy):
        def step(self, op, index, coef):
            told.append(index)
            return super().step(op, index, coef)

    @settings(max_examples=20)
    @given(strategies.adversaries(algorithm=Listening, max_steps=30))
    def it_was_told_of_each_row(instance):
        assert 0 < len(instance) <= 30
        assert told[-len(instance) :] == [row.index.tolist() for (row,) in instance]

    it_was_told_of_each_row()


def bound(factor, premise=lambda instance: True):
    @claim("bound")
    def false_bound(analysis):
        instance = analysis.instance
        if analysis.run.upward and premise(instance):
            yield within_optimum(analysis.run.upward, factor(instance.eps, instance.d), analysis)

    return false_bound


@pytest.mark.slow
@pytest.mark.parametrize(
    ("factor", "premise"),
    [
        (lambda eps, d: 10, lambda i: True),
        (lambda eps, d: 4 * (1 + math.log(d)), lambda i: True),
        (lambda eps, d: 4 / eps, lambda i: (i.weights == 1).all() and i.eps == 1 and i.d <= 2),
        (lambda eps, d: 8, lambda i: i.only_covers and i.d <= 2),
        (lambda eps, d: 3, lambda i: i.d == 1 and not i.needs_reduction),
        (lambda eps, d: 10, lambda i: i.d <= 2 and i.eps >= 0.5 and not i.needs_reduction),
    ],
)
def test_a_false_ratio_is_refuted_by_a_plain_instance(factor, premise):
    finding = falsify(bound(factor, premise), examples=20, steps=100_000).claims["bound"]
    finding.save("case.json")
    result = verify("case.json", engine="newton")
    instance = result.run.instance
    assert premise(instance) and len(instance) < 1000
    assert result.upward > factor(instance.eps, instance.d) * result.optimum.upper


@pytest.mark.slow
def test_hunt_presses_lemma_3_4_and_says_how_large_its_cases_were():
    steps = 300_000  # the default of a hunt with its default examples
    outcome = cli("hunt", "lemma-3.4", "--examples", 20, "--steps", steps, "-o", "new/folder")
    (file,) = Path("new/folder").iterdir()
    assert verify(file, engine="newton", time_limit=0).claims["lemma-3.4"].tightness > 0.95
    assert re.search(r"steps \d+,\d{3}, n", outcome.out) and len(outcome.out) < 3000


def test_the_hidden_plan_and_the_runs_own_dual_spare_the_lp(monkeypatch):
    planned, solve = [], optimum._solve
    monkeypatch.setattr(
        optimum, "_solve", lambda i, limit, *rest: planned.append(limit) or solve(i, limit, *rest)
    )
    finding = falsify("theorem-1.1", examples=1, steps=20_000).claims["theorem-1.1"]
    assert finding.status == "holds" and sum(map(bool, planned)) < finding.long_tried / 2


def test_the_seesaw_has_its_known_ratio_and_the_hoarder_beats_it():
    """The first figure is from an independent implementation of the seesaw."""
    assert chase(generate("seesaw"), engine="newton").upward == pytest.approx(5.28, abs=0.01)
    result = verify(generate("hoarder", d=2, eps=0.5), engine="newton")
    assert result.ok and result.optimum.upper == pytest.approx(1) and result.upward > 7.5


@pytest.mark.slow
def test_the_relay_comes_near_the_ratio_that_a_potential_proves():
    result = verify(generate("relay"), engine="newton")
    assert result.ok and 12 < result.upward / result.optimum.upper < 16.45


@pytest.mark.slow
def test_an_algorithm_that_drops_small_coordinates_fails_theorem_1_1():
    class Tidy(candidates.Newton):
        def step(self, op, index, coef):
            least = max(super().step(op, index, coef)) / 100
            self.x = [v if i in index or v >= least else 0 for i, v in enumerate(self.x)]
            return self.x

    found = falsify("theorem-1.1", algorithm=Tidy, examples=1, steps=100_000, d=1, eps=1)
    assert found.exit_code == 1


# A user's own algorithm


@pytest.mark.slow
def test_a_greedy_rule_fails_theorem_1_1_and_needs_no_multipliers():
    arguments = "--algorithm", GREEDY, "--examples", 20, "--steps", 100_000, "--json"
    outcome = cli("falsify", "theorem-1.1", *arguments)
    (finding,) = outcome.json["claims"]
    assert outcome.code == 1 and cli(*shlex.split(finding["command"])[1:]).code == 1
    assert verify(finding["file"], engine="newton").ok

    document = cli(
        "verify", finding["file"], "--algorithm", GREEDY, "--json", "--report", "r.html"
    ).json
    status = {each["id"]: each["status"] for each in document["claims"]}
    assert (status["theorem-1.1"], status["theorem-1.1.feasible"]) == ("fails", "holds")
    assert {status[id] for id in ("eq-3.1", "section-3.1", "lemma-3.3", "potential")} == {
        "not-applicable"
    }
    assert "FAILED" in Path("r.html").read_text(encoding="utf-8")


def test_an_honest_algorithm_agrees_with_the_papers_on_rows_and_on_bodies():
    for instance in (generate("worked-example"), generate("random-bodies", steps=3)):
        result = verify(instance, algorithm=candidates.Newton)
        assert result.ok and result.certificate.check().ok
        assert result.upward == pytest.approx(chase(instance, engine="newton").upward)


class Restless(candidates.Greedy):
    """Also raises the last coordinate, by a random amount, whatever the row."""

    def step(self, op, index, coef):
        self.x[-1] += 1 + np.random.random()  # noqa: NPY002
        return super().step(op, index, coef)


def test_moves_outside_the_row_count_and_chance_follows_the_seed():
    instance = Instance([cover({0: 1})] * 3, n=2)
    first, again, other = (verify(instance, algorithm=Restless, seed=s) for s in (1, 1, 2))
    assert 4 < first.upward == again.upward != other.upward
    assert first.analysis.record.rise.sum() == pytest.approx(first.upward)


def test_an_infeasible_algorithm_fails_everywhere():
    name = f"{candidates.__file__}:NeverPacks"
    assert not falsify("theorem-1.1.feasible", algorithm=name)
    assert cli("verify", "--algorithm", name, "--certificate", "c.json").code == 1
    assert ratio(2, 1, algorithm=name, steps=100).exit_code == 1


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        (dict, "is not an algorithm"),
        (type("A", (candidates.Greedy,), {"step": lambda *_: None}), "whole point"),
    ],
)
def test_what_is_no_algorithm_is_refused(algorithm, message):
    with pytest.raises(InputError, match=message):
        verify(generate("plane"), algorithm=algorithm)


# Potentials


def phi(u, x, step, K=None):
    K, eta = K or 10 / step.eps, step.eps / (4 * step.d)
    terms = [
        v * max(0, np.log((K + eta) * v / (p + eta * v))) if v else 0
        for v, p in zip(u, x, strict=True)
    ]
    return step.weights @ np.array(terms)


RIGHT = {
    "plan": lambda step: np.log(1 + 40 * step.d / step.eps**2),
    "cover": lambda step: -(1 - step.eps / 10) * step.y,
    "pack": lambda step: step.z,
}


@pytest.mark.parametrize(
    ("wrong", "move"),
    [
        ({"plan": lambda step: np.log(1 + 39 * step.d / step.eps**2)}, "of the plan"),
        ({"cover": lambda step: -1.01 * step.y}, "on the cover row"),
        ({"pack": lambda step: 0.98 * step.z}, "on the pack row"),
    ],
)
@pytest.mark.slow
def test_a_wrong_constant_gets_the_step_that_breaks_it(wrong, move):
    finding = falsify(potential("p", phi, **RIGHT | wrong)).claims["p"]
    assert finding.verdict.where == {"move": move} and len(finding.counterexample["x"]) <= 2
    finding.save("step.json")
    assert falsify(potential("p", phi, **RIGHT), instance="step.json")


def test_a_potential_must_start_at_0_and_stay_above_it():
    assert not falsify(
        potential("p", lambda u, x, step: -step.weights @ x, plan=0, pack=lambda s: math.inf)
    )
    assert not falsify(potential("p", lambda u, x, step: phi(u, x, step) + 1, **RIGHT))


@pytest.mark.slow
def test_a_potential_for_the_users_own_algorithm():
    """On covering rows of one coordinate the greedy rule is optimal, and on others it is not."""
    shortfall = potential("p", lambda u, x, step: step.weights @ np.maximum(u - x, 0), plan=1)
    found = falsify(shortfall, algorithm=candidates.Greedy).claims["p"]
    assert found.status == "fails"
    single = found.case | {"weights": [2], "d": 1, "x": [0.5], "u": [0], "u_after": [1]}
    assert falsify(
        shortfall, algorithm=candidates.Greedy, instance=single | {"row": {"cover": [1]}}
    )


# ratio


@pytest.mark.slow
def test_ratio_writes_what_it_measured():
    files = "--plot", "p.pdf", "--csv", "r.csv", "-o", "out"
    outcome = cli("ratio", "--d", "2,4", "--eps", "0.5", "--steps", 300, "--json", *files)
    rows = outcome.json["rows"]
    assert outcome.code == 0 and Path("p.pdf").read_bytes().startswith(b"%PDF")
    assert (round(rows[0]["sharper"], 1), round(rows[0]["theorem"], 1)) == (32.5, 48.5)
    assert [row["instance"] for row in csv.DictReader(Path("r.csv").read_text().splitlines())] == [
        "out/ratio-2-0.5.json",
        "out/ratio-4-0.5.json",
    ]
    for row in rows:
        a = 0.125 / row["d"]
        limit = 1.125 * quad(lambda x, a=a: 1 / (a + x * (0.375 + a) / (1.5 - x)), 0, 1)[0]
        assert row["seesaw"] == pytest.approx(limit) and row["lower"] > limit
        result = verify(load(row["instance"]), engine="newton")
        assert result.certified_ratio == pytest.approx(row["lower"], rel=1e-9)


@pytest.mark.parametrize("name", ["papers_movement", "checked_cost"])
def test_ratio_is_not_ok_if_its_two_computations_differ(name, monkeypatch):
    right = getattr(worst_game, name)
    monkeypatch.setattr(worst_game, name, lambda *arguments: right(*arguments) * 99 / 100)
    (row,) = ratio(1, 1, steps=20).rows
    assert row.status == "fails" and "in floats" in row.note


def test_ratio_explains_its_adversary():
    outcome = cli("ratio", "--d", 1, "--eps", 0.5, "--steps", 200)
    assert outcome.code == 0 and "Relay: the plan buys" in outcome.out


def test_the_movement_at_60_digits_of_the_worked_example():
    rows = [cover([1, 1, 0]), pack({0: 4}), cover([1, 1, 0.5])]
    assert float(papers_movement(Instance(rows, weights=[1, 2, 1]))) == pytest.approx(1.7183620297)


@pytest.mark.slow
def test_ratio_takes_a_greedy_rule_past_the_theorem():
    (row,) = ratio(64, 1, algorithm=candidates.Greedy, steps=300).rows
    assert row.lower >= 64 - 1e-9
    assert ratio(2, 1, algorithm=candidates.Greedy, steps=3000).exit_code == 1


@pytest.mark.parametrize(
    "options", ["--d 0", "--d two", "--d 2.5", "--eps 2", "--plot p.gif", "--d ,"]
)
def test_ratio_refuses_bad_options(options):
    assert cli("ratio", *options.split()).code == 2
