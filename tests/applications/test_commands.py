"""The four commands, as a user runs them."""

import json
import subprocess
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from tests.support import DEEP, cli, public_file
from verichase import InputError, check
from verichase.applications import BUILT_IN, load_balancing, matching, set_cover, spanning_tree
from verichase.verification.audit import Audit, audit

COMMANDS = ("set-cover", "matching", "load-balancing", "spanning-tree")


@pytest.fixture
def run(tmp_path):
    def command(name, text, *options):
        (tmp_path / "input").write_text(text, encoding="utf-8")
        return cli(name, tmp_path / "input", *options)

    return command


@pytest.mark.parametrize("command", COMMANDS)
def test_the_example_runs_and_its_certificate_checks(command, tmp_path):
    files = "--certificate", tmp_path / "c.json", "--trace", tmp_path / "t.jsonl"
    outcome = cli(command, "--json", *files)
    document = outcome.json
    assert (outcome.code, document["ok"], outcome.err) == (0, True, "")
    assert document["final"].keys() == {"value", "optimum", "solution"}
    assert {"eq-3.1", "theorem-1.1"} < {verdict["id"] for verdict in document["claims"]}
    assert document["audit"]["status"] == "holds"

    checked = check(tmp_path / "c.json")
    assert float(checked.lower_bound) == pytest.approx(document["recourse"]["lower_bound"])
    assert json.loads((tmp_path / "t.jsonl").read_text().split("\n")[0])["op"] == "start"


def comes_and_goes(visits):
    """The built-in example, in which the guest arrives and leaves this many times."""
    example = BUILT_IN["set-cover"].example
    return example[:6] + example[6:8] * visits


def test_the_recourse_stops_growing_when_one_element_comes_and_goes():
    for rounding in ("threshold", "random"):
        short, long = (set_cover(comes_and_goes(v), rounding=rounding) for v in (2, 50))
        assert short.recourse.fractional == long.recourse.fractional
        assert short.recourse.integral == long.recourse.integral or long.fallbacks
        assert long.recourse.from_scratch - short.recourse.from_scratch == 96
    text = cli("set-cover").out
    assert "from scratch" in text
    assert "solved again by cvxpy" in text


def test_the_series_end_at_the_totals():
    result = spanning_tree()
    series, recourse = result.series, result.recourse
    assert series.optimum.tolist() == [9, 17, 26, 24, 24, 8, 24, 18]
    assert series.from_scratch.tolist() == [1, 2, 3, 5, 5, 12, 19, 21]
    assert series.fractional[-1] == pytest.approx(result.verification.run.total)
    assert (series.integral[-1], series.value[-1]) == (recourse.integral, result.value)


def test_the_seed_decides_the_output():
    def output(seed):
        return cli("load-balancing", "--rounding", "random", "--seed", seed, "--json").json

    assert output(1) == output(1)
    assert output(1)["final"] != output(3)["final"]


@pytest.mark.parametrize("engine", ["cvxpy", "precise"])
def test_the_other_engines_agree_and_need_no_audit(engine):
    updates = [("insert", 1, ["a", "b"]), ("insert", 2, ["b"]), ("delete", 2)]
    ours, other = (set_cover(updates, costs={"b": 4}, engine=name) for name in ("newton", engine))
    assert (other.ok, other.audit, other.solution) == (True, None, ours.solution)
    assert other.recourse.fractional == pytest.approx(ours.recourse.fractional)


def test_the_audit_catches_a_wrong_projection():
    result = set_cover()
    run = result.verification.run
    wrong = replace(run, record=replace(run.record, after=run.record.after * 1.001))
    assert replace(result, audit=audit(wrong, seed=0)).exit_code == 1
    assert replace(result, audit=Audit(compared=0, unsolved=3, error=0)).exit_code == 3


@pytest.mark.parametrize(
    ("command", "text", "message"),
    [
        ("set-cover", "insert,a,S\ninsert,b\n", "line 2: element 'b' is in no set"),
        ("set-cover", "# 2 2 1 1\n0 1 1\n0 2\n", "line 3: element 2 is in no set"),
        (
            "set-cover",
            "insert,a,S\n\ndelete,b\n",
            "line 3: cannot delete element 'b': it is absent",
        ),
        ("set-cover", "cost,S,-2\ninsert,a,S\n", "line 1: the cost is -2; it must not be negative"),
        ("set-cover", "insret,a,S\ninsert,b,S\n", "line 1: unknown action 'insret'"),
        ("matching", "insert,a,b\ndelete,b,a\n", "line 2: cannot delete edge ('b', 'a')"),
        ("matching", "insert,a,b\ndelete-vertex,left,b\n", "line 2: cannot delete vertex 'b'"),
        ("matching", "1 2\n3\n4 5\n", "line 2: an edge needs two ends"),
        ("load-balancing", "2\n2\n1 2\ninf -\n", "line 4: job 2 has no machine"),
        ("load-balancing", "insert,j\n", "line 1: job 'j' has no machine"),
        ("load-balancing", "1\n2\n1 -2\n", "line 3: the load on machine 2 is -2"),
        ("load-balancing", "insert,j,m,1\ndelete,k\n", "line 2: cannot delete job 'k'"),
        ("spanning-tree", "a b -1\nb c 1\n", "line 1: the cost is -1; it must not be negative"),
        ("spanning-tree", "a,b,1\nb,c,nan\n", "line 2: the cost is 'nan'"),
        ("spanning-tree", "change,a,b,1\n", "line 1: cannot change edge ('a', 'b')"),
        ("spanning-tree", "", "the file is empty"),
    ],
)
def test_bad_input_names_the_file_the_line_and_the_cause(run, command, text, message):
    outcome = run(command, text, "--json")
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert f"input: {message}" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("set-cover --beta 0.9", "beta is 0.9; it must be at least 1"),
        ("load-balancing --beta -1", "beta is -1; it must be at least 1"),
        ("spanning-tree --beta nan", "beta is NaN"),
        ("matching --beta 1.5", "it must lie in (0, 1]"),
        ("matching --beta 0", "it must lie in (0, 1]"),
        ("matching --eps 2", "eps is 2"),
        ("matching --alpha 0.5", "alpha is 0.5"),
        ("matching --window 0", "the window is 0"),
        ("set-cover --rounding best", "unknown rounding 'best'"),
        ("load-balancing --optimum guess", "unknown optimum 'guess'"),
        ("load-balancing --tau 2", "tau belongs to the random rounding"),
        ("spanning-tree --window 2", "update 6: a window cannot be combined"),
    ],
)
def test_an_option_out_of_range(arguments, message):
    outcome = cli(*arguments.split())
    assert outcome.code == 2
    assert message in outcome.err


def test_a_limit_on_projections_is_inconclusive():
    outcome = cli("matching", "--max-projections", 1, "--json")
    assert (outcome.code, outcome.json["status"]) == (3, "inconclusive")


@pytest.mark.parametrize(
    ("command", "text", "value", "solution"),
    [
        ("set-cover", "cost,S,0\ninsert,a,S,T\ninsert,b,S\n", 0, ["S"]),
        ("set-cover", "insert,a,S\ndelete,a\n", 0, []),
        ("set-cover", "op,element,sets\ninsert,a,S T\ninsert,b,T\ncost,S,90\n", 1, ["T"]),
        ("matching", "007,007\n007,007\n", 1, [["007", "007"]]),
        ("matching", "insert,a,b\ninsert,a,b\ndelete,a,b\n", 1, [["a", "b"]]),
        ("matching", "insert,a,b\ndelete,a,b\n", 0, []),
        ("matching", "source,target\n", 0, []),
        ("load-balancing", "2\n2\n0 3\n4 0\n", 0, {"1": 1, "2": 2}),
        ("load-balancing", "insert,j,m:2\ndelete,j\n", 0, {}),
        (
            "load-balancing",
            "job,old,new\nrender,,2\nsort,1,x\n",
            2,
            {"render": "new", "sort": "old"},
        ),
        ("load-balancing", "source,target\na,a\nb,b\na,a\n", 1, {"a,a": "a", "b,b": "b"}),
        ("spanning-tree", "a a 1\na b 0\nb a 0\nc d 2\n", 2, [["a", "b"], ["c", "d"]]),
        ("spanning-tree", "insert,a,b,1\ndelete,b,a\n", 0, []),
        ("spanning-tree", "1 1 5\n", 0, []),
    ],
)
def test_zero_costs_repeats_loops_and_empty_instances(run, command, text, value, solution):
    document = run(command, text, "--json").json
    assert document["ok"]
    assert (document["final"]["value"], document["final"]["solution"]) == (value, solution)


def test_a_matching_has_two_sides_even_where_ids_are_reused(run):
    text = run("matching", "1 2\n2 3\n3 1\n").out
    assert "size 3, with OPT = 3" in text
    assert "different sides" in text


def test_ids_stay_text_in_the_terminal(run):
    outcome = run("matching", "[red]\x1b[2J\ninsert,a,b\ninsert,b,c\n")
    assert "[red]\\x1b[2J" in outcome.out
    assert "\x1b" not in outcome.out


def test_a_window_counts_repeats_and_skips_what_has_left():
    edges = [("insert", *edge) for edge in ("ax", "by", "ax", "cz", "dw")]
    assert matching(edges, window=3).series.optimum.tolist() == [1, 2, 2, 2, 3, 2, 3]
    assert matching(edges, limit=2, window=1).series.optimum.tolist() == [1, 0, 1]
    late = [*edges[:2], ("delete", *"ax"), ("delete", *"by")]
    assert matching(late, window=1).series.optimum.tolist() == [1, 0, 1, 0]
    with pytest.raises(InputError, match="update 5: cannot delete"):
        matching([*late, ("delete", *"ax")], window=1)
    roads = [("insert", *"ab", 5), ("insert", *"ba", 2), ("insert", *"bc"), ("delete", *"ab")]
    assert spanning_tree(roads, window=2).series.optimum.tolist() == [5, 2, 2, 3]


def test_unit_costs():
    assert spanning_tree(unit_costs=True).series.optimum.tolist() == [1, 2, 3, 3, 3, 4, 3, 3]


@pytest.mark.parametrize(
    ("updates", "message"),
    [([("grow", 1)], "unknown action"), ([("insert", 1)], "missing"), ([5], "must be a list")],
)
def test_a_malformed_list_of_updates(updates, message):
    with pytest.raises(InputError, match=f"update 1: .*{message}"):
        load_balancing(updates)


def test_starting_up_imports_nothing_heavy():
    code = "import sys, verichase.cli; print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"cvxpy", "scipy", "highspy", "rustworkx", "hypothesis"} & set(
        modules.stdout.split()
    )


SCHEDULES = "scheduling/parallel-machines-{}.txt"
QUICK = [
    (set_cover, "set-cover/scp41.txt", {"window": 50}, 350, 205),
    (spanning_tree, "graphs/burma14.tsp", {}, 91, 2345),
    (spanning_tree, "graphs/gr17.tsp", {}, 136, 1421),
    (load_balancing, SCHEDULES.format(11), {}, 100, 27.092583),
]
SLOW = [
    (set_cover, "set-cover/dataset007.hgr", {"limit": 3000}, 3000, 477.583333),
    (matching, "graphs/fb-forum.edges", {"limit": 2000, "window": 500}, 3500, 104),
    (matching, "graphs/out.moreno_crime_crime", {}, 1476, 451),
    (load_balancing, SCHEDULES.format(2), {}, 100, 84.019455),
    (load_balancing, SCHEDULES.format(2), {"optimum": "exact"}, 100, 87),
    (load_balancing, SCHEDULES.format(11), {"optimum": "exact"}, 100, 30),
    (spanning_tree, "graphs/berlin52.tsp", {}, 1326, 6078),
]


@pytest.mark.parametrize(("function", "name", "options", "updates", "optimum"), QUICK + SLOW * DEEP)
def test_a_public_file_has_its_known_optimum(function, name, options, updates, optimum):
    result = function(public_file(name), time_limit=0, **options)
    assert (result.ok, result.updates) == (True, updates)
    assert result.optimum == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize(
    ("function", "name"),
    [
        (set_cover, "set-cover/dataset007.hgr"),
        (matching, "graphs/fb-forum.edges"),
        (matching, "graphs/out.moreno_crime_crime"),
        (load_balancing, "graphs/CollegeMsg.txt"),
        (partial(spanning_tree, unit_costs=True), "graphs/CollegeMsg.txt"),
        (spanning_tree, "graphs/berlin52.tsp"),
    ],
)
@pytest.mark.slow
def test_the_start_of_a_public_file(function, name):
    result = function(public_file(name), limit=60, window=25, time_limit=0)
    assert result.ok
    assert np.all(result.series.optimum[:25] > 0)
