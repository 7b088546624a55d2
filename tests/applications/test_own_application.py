"""An application from outside the package, as its author would use it."""

import ast
import runpy
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import verichase
from tests.support import ROOT, cli, public_file
from verichase import InputError, applications, check, claim, falsify, hunt
from verichase.applications import BUILT_IN, Choice, Online, Rounding, run

EXAMPLE = ROOT / "docs" / "examples" / "centres.py"
CENTRES = runpy.run_path(str(EXAMPLE))["CENTRES"]

# Two villages of three sites, 1 apart, with 98 between the villages.
VILLAGES = "DIMENSION: 6\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n" + "".join(
    f"{k} {x} 0\n" for k, x in enumerate([0, 1, 2, 100, 101, 102], start=1)
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLE, "centres.py")
    Path("villages.tsp").write_text(VILLAGES)


def test_the_example_is_short_and_uses_public_names_only():
    text = EXAMPLE.read_text(encoding="utf-8")
    assert len(text.splitlines()) <= 150
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("verichase"):
            assert node.module == "verichase"
            assert {each.name for each in node.names} <= {*verichase.__all__, "applications"}
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_") or node.attr == "__init__"
            assert getattr(node.value, "id", "") != "va" or node.attr in applications.__all__


def test_its_command_checks_every_claim_and_writes_the_certificate_and_the_report():
    files = "--certificate", "c.json", "--report", "r.html"
    outcome = cli("centres.py:CENTRES", "villages.tsp", "--radius", 1, "--json", *files)
    document = outcome.json
    assert outcome.code == 0 and document["final"]["solution"] == [1, 4]
    assert document["final"]["optimum"] == pytest.approx(2)
    assert document["from_scratch"] is None and document["recourse"]["from_scratch"] is None
    held = {each["id"] for each in document["claims"] if each["status"] == "holds"}
    assert {"lemma-3.3", "centres.valid", "centres.count", "centres.recourse"} <= held
    assert float(check("c.json").lower_bound) == pytest.approx(2)
    assert "There are at most 2 Σ xᵢ centres" in Path("r.html").read_text(encoding="utf-8")
    assert "from scratch" not in cli("centres.py:CENTRES", "villages.tsp").out


def test_it_runs_on_a_public_tsplib_file_with_a_window():
    result = run(CENTRES, public_file("graphs/berlin52.tsp"), radius=150, window=10, time_limit=0)
    assert result.ok and result.updates == 52 + 42 and result.recourse.integral > result.value


def test_its_online_object():
    online = Online(CENTRES, roads=[("a", "b", 1), ("b", "c", 5)], radius=1)
    online.insert("a")
    online.insert(site="c")
    with pytest.raises(InputError, match="no client at 'b'"):
        online.delete("b")
    assert (online.solution, online.recourse, online.verify().ok) == (["a", "c"], 2, True)
    assert not hasattr(online, "insert_vertex")


@pytest.mark.parametrize(("level", "id"), [(0.45, "centres.count"), (0.9, "centres.recourse")])
@pytest.mark.slow
def test_a_variant_with_a_wrong_closing_threshold_is_caught(level, id):
    class Wrong(CENTRES.variant):
        def closing_level(self):
            return level

    assert falsify(id, application=CENTRES, variant=Wrong).claims[id].status == "fails"


@pytest.mark.slow
def test_falsify_passes_it_and_catches_a_wrong_closing_threshold():
    assert cli("falsify", "centres.py:CENTRES", "--examples", 40).code == 0
    wrong = EXAMPLE.read_text(encoding="utf-8").replace("return 1 / 2", "return 1 / 10")
    Path("centres.py").write_text(wrong, encoding="utf-8")
    outcome = cli("falsify", "centres.py:few_centres", "--json")
    (finding,) = outcome.json["claims"]
    assert outcome.code == 1 and len(finding["counterexample"]["updates"]) <= 6
    assert cli(*shlex.split(finding["command"])[1:]).code == 1
    assert falsify(CENTRES, instance=finding["file"]).ok


@pytest.mark.slow
def test_hunt_takes_it_whole_or_one_claim_at_a_time():
    found = cli("hunt", "centres.py:CENTRES", "--examples", 45, "--json").json["claims"]
    assert [each["id"] for each in found] == [each.id for each in CENTRES.claims]
    assert cli(*shlex.split(found[1]["command"])[1:]).code == 0
    finding = hunt("centres.count", application=CENTRES, examples=30).claims["centres.count"]
    assert 0.4 < finding.tightness <= 1


def test_a_built_in_application_takes_another_rounding():
    class BuysNothing(Rounding):
        def step(self, change, x, moved):
            return Choice()

    mine = replace(BUILT_IN["set-cover"], roundings={"threshold": BuysNothing})
    online = Online(mine, n=1, f=1)
    online.insert("u", ["S"])
    assert online.solution == []
    assert not falsify("theorem-4.1.valid", application=mine)


class ReturnsASet(Rounding):
    def step(self, change, x, moved):
        return {0}


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: replace(CENTRES, updates=["insret"]), "no method 'insret'"),
        (lambda: replace(CENTRES, claims=[claim("c")(print)]), "about='centres'"),
        (lambda: Online(CENTRES), "missing a required argument: 'roads'"),
        (lambda: Online(CENTRES, roads=[], raduis=2), "unknown option 'raduis'"),
        (lambda: run(CENTRES), "needs a file"),
        (lambda: run(replace(CENTRES, roundings={"r": ReturnsASet}), "villages.tsp"), "a Choice"),
        (lambda: falsify(replace(CENTRES, cases=None)), "no cases"),
        (lambda: falsify(claim("c", about="nothing")(print)), "name its application"),
    ],
)
def test_a_mistake_gets_one_message(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()


@pytest.mark.parametrize(
    ("command", "message"),
    [("centres.py:Balls", "is not an Application"), ("absent.py:A", "cannot be imported")],
)
def test_a_wrong_name_on_the_command_line(command, message):
    outcome = cli(command)
    assert outcome.code == 2 and message in outcome.err


def test_a_saved_case_cannot_name_code_to_run():
    case = {"format": "verichase-matching/1", "updates": [], "options": {"engine": "centres.py:X"}}
    with pytest.raises(InputError, match="without engine"):
        falsify("lemma-C.2", instance=case)


def weighted_centres(weights):
    class Weighted(CENTRES.problem):
        def add_coordinates(self, costs):
            return super().add_coordinates(costs, weights)

    return replace(CENTRES, problem=Weighted)


def test_the_weights_count_in_the_chase_the_recourse_and_the_offline_bound():
    """Only a centre at a client's own site serves it, so every plan opens a, closes it, opens b."""
    updates = [("insert", "a"), ("delete", "a"), ("insert", "b")]
    result = run(weighted_centres([2.5, 40]), updates, roads=[("a", "b", 9)])
    assert result.ok and result.series.integral.tolist() == [2.5, 5, 45]
    assert result.to_json()["recourse"]["lazy"] == 45
    assert result.recourse.lower_bound == pytest.approx(42.5)
    assert result.history.movement.sum() == pytest.approx(result.recourse.fractional)
    assert 45 <= result.recourse.fractional <= 45 * 1.06


def test_the_chase_prefers_the_coordinate_that_is_cheap_to_move():
    result = run(weighted_centres([100, 1]), [("insert", "a")], roads=[("a", "b", 1)])
    *_, last = result.history
    assert last.x[1] > 0.99 > 0.02 > last.x[0]


@pytest.mark.parametrize(
    ("weights", "cause"), [([1, 0], "must be positive"), ([1], "2 costs, but 1 weights")]
)
def test_a_bad_weight_is_refused(weights, cause):
    with pytest.raises(InputError, match=cause):
        Online(weighted_centres(weights), roads=[("a", "b", 1)])


def test_a_subclass_of_a_built_in_problem_keeps_its_own_meaning():
    cover = BUILT_IN["set-cover"]

    class Squared(cover.problem):
        def value(self, solution):
            return len(solution) ** 2

    mine = replace(cover, problem=Squared, claims=[])
    result = run(mine, [("insert", 1, ["a", "b"])], time_limit=0)
    assert result.ok and result.value == 4 and "set-cover.judge" not in result.claims


def test_a_stricter_validator_is_asked_beside_the_judge():
    mine = replace(
        BUILT_IN["set-cover"], validator=lambda _, chosen: "too many" * (len(chosen) > 1)
    )
    result = run(mine, [("insert", 1, ["a", "b"])], time_limit=0)
    assert result.claims["theorem-4.1.valid"].note == "too many"
