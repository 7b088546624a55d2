"""The lazy follower, and the columns in which a run comes out."""

import pickle
import random
import runpy
from dataclasses import asdict, replace
from itertools import pairwise

import pandas as pd
import pytest

from tests.support import DEEP, ROOT, cli, public_file
from verichase import InputError, Instance, cover, pack, verify
from verichase.applications import (
    BUILT_IN,
    Follower,
    LoadBalancing,
    Matching,
    Online,
    SetCover,
    SpanningTree,
    matching,
    run,
    spanning_tree,
)

CENTRES = runpy.run_path(str(ROOT / "docs" / "examples" / "centres.py"))["CENTRES"]
ROADS = [(k, k + 1, 1) for k in range(12)]


def _edge(draw):
    return draw.randrange(5), draw.randrange(5, 10), draw.randint(1, 30)


def _element(draw):
    return draw.random(), draw.sample("ABCDEFGH", 3)


def _job(draw):
    return draw.random(), {machine: draw.randint(1, 9) for machine in "PQR"}


def _general(name):
    """A built-in problem with the follower that users' applications get."""
    return lambda **options: Online(replace(BUILT_IN[name], follower=Follower), n=10, **options)


# How to make the online object, an item, and how many of its fields name it.
KINDS = {
    "threshold": (lambda **o: SetCover(9, 3, **o), _element, 1),
    "clocks": (lambda **o: SetCover(9, 3, rounding="random", **o), _element, 1),
    "matching": (lambda **o: Matching(10, **o), lambda draw: _edge(draw)[:2], 2),
    "weighted": (lambda **o: Matching(10, weighted=True, beta=0.7, **o), _edge, 3),
    "slots": (lambda **o: LoadBalancing(9, **o), _job, 1),
    "races": (lambda **o: LoadBalancing(9, rounding="random", **o), _job, 1),
    "tree": (lambda **o: SpanningTree(10, **o), _edge, 3),
    "general tree": (_general("spanning-tree"), _edge, 3),
    "general jobs": (_general("load-balancing"), _job, 1),
}


def items(solution):
    return set(solution.items() if isinstance(solution, dict) else solution)


@pytest.mark.parametrize("kind", KINDS)
def test_two_online_objects_side_by_side(kind):
    make, item, named = KINDS[kind]
    paper, lazy, draw, alive, seen = make(eps=1), make(eps=1, lazy=True), random.Random(1), [], []
    for _ in range(40):
        if len(alive) == 9:
            action, arguments = "delete", alive.pop(0)[:named]
        else:
            alive.append(item(draw))
            action, arguments = "insert", alive[-1]
        for each in (paper, lazy):
            getattr(each, action)(*arguments)
        seen.append((items(lazy.solution), items(paper.solution)))
        assert lazy.recourse <= paper.recourse
        if kind in ("matching", "weighted"):
            assert lazy.value >= min(
                paper.value, (0.7 if kind == "weighted" else 0.9) * lazy.optimum
            )
        else:
            assert lazy.value <= max(paper.value, 1.5 * lazy.optimum)
    assert all(now - before <= leader for (before, _), (now, leader) in pairwise(seen))
    result = lazy.verify(time_limit=0)
    assert result.ok and (result.value, result.solution) == (lazy.value, lazy.solution)
    assert (result.recourse.integral, result.recourse.paper) == (lazy.recourse, paper.recourse)


def test_a_lazy_tree_waits_until_it_is_too_dear():
    tree = SpanningTree(n=4, beta=1.5, lazy=True)
    for edge in [("a", "b", 100), ("b", "c", 100), ("c", "d", 100), ("a", "c", 10)]:
        tree.insert(*edge)
    assert (tree.value, tree.optimum, tree.recourse) == (300, 210, 3)
    tree.insert("b", "d", 10)
    assert tree.optimum == 120 and tree.value <= max(180, tree.verify().series.paper_value[-1])


def test_a_users_application_is_followed_with_no_code_of_its_own():
    visits = [(action, 3 * k) for k in range(5) for action in ("insert", "delete")]
    updates = [("insert", 1), *visits * 2]
    result = run(CENTRES, updates, roads=ROADS, beta=3, lazy=True, time_limit=0)
    assert result.ok and result.claims["centres.lazy.recourse"].status == "holds"
    assert result.recourse.integral == result.recourse.lazy <= result.recourse.paper
    assert pd.DataFrame(result.series).from_scratch.isna().all()


def test_a_validator_may_know_nothing_of_what_has_left():
    def forgetful(graph, solution):
        ends = {e: graph.ends(e) for e in graph.live}
        touched = [v for e in solution for v in ends[e]]
        return "" if len(set(touched)) == len(touched) else "a vertex is matched twice"

    mine = replace(BUILT_IN["matching"], validator=forgetful, follower=Follower)
    result = run(mine, [("insert", 1, 1), ("insert", 2, 2), ("delete", 1, 1)], lazy=True)
    assert result.ok and result.solution == [(2, 2)]


def test_the_command_reports_either_and_shows_both(tmp_path):
    (tmp_path / "e").write_text("a,b,100\nb,c,100\nc,d,100\na,c,10\nb,d,10\na,d,1\n")
    arguments = "spanning-tree", tmp_path / "e", "--beta", 3, "--json"
    default, lazy = cli(*arguments).json, cli(*arguments, "--lazy").json
    for document, name in ((default, "paper"), (lazy, "lazy")):
        assert document["final"]["value"] == document[name]["value"]
        assert document["recourse"]["integral"] == document["recourse"][name]
        assert document["parameters"]["lazy"] == (name == "lazy")
    assert default["lazy"] == lazy["lazy"] and default["paper"] == lazy["paper"]
    assert lazy["recourse"]["lazy"] <= lazy["recourse"]["paper"]
    assert f"{lazy['ratio']['certified']:.3g} certified" in cli(*arguments[:-1]).out


def test_lazy_is_true_or_false():
    with pytest.raises(InputError, match="lazy is 'no'"):
        matching(lazy="no")


@pytest.mark.skipif(not DEEP, reason="the public files take a minute; use the deep profile")
@pytest.mark.parametrize(
    ("name", "file", "options", "most"),
    [
        ("set-cover", "set-cover/scp41.txt", {"window": 50}, 139),
        ("spanning-tree", "graphs/berlin52.tsp", {}, 123),
        ("matching", "graphs/fb-forum.edges", {"limit": 2000, "window": 500}, 780),
    ],
)
def test_the_recourse_on_public_files(name, file, options, most):
    result = run(BUILT_IN[name], public_file(file), lazy=True, time_limit=0, **options)
    assert result.ok and result.recourse.integral <= most


def test_the_series_are_columns_and_still_attributes(tmp_path):
    result = spanning_tree(
        [("insert", "=a", "b", 3), ("insert", "b", "c", 4), ("delete", "b", "c")]
    )
    frame = pd.DataFrame(result.series)
    assert frame.value.tolist() == result.series.value.tolist() == [3, 7, 3]
    assert frame.step.tolist() == [0, 1, 2] and frame.integral.tolist() == [1, 2, 3]
    assert list(asdict(result.series)) == list(pickle.loads(pickle.dumps(result.series)))
    result.save_csv(tmp_path / "s.csv")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "s.csv"), frame, rtol=1e-15)


def test_the_steps_of_a_run_are_columns():
    instance = Instance([cover([1]), cover([2]), pack([4]), []], weights=[2], eps=1)
    steps = pd.DataFrame(verify(instance, engine="newton").steps)
    assert steps.rows.tolist() == [1, 1, 1, 0] and steps.projections.tolist() == [1, 0, 1, 0]
    assert steps.upward.tolist() == pytest.approx([2, 0, 0, 0])
    assert steps.total.tolist() == pytest.approx([2, 0, 1, 0])
    assert pd.DataFrame(verify(Instance()).steps).empty


@pytest.mark.parametrize(("command", "lines"), [("verify", 3), ("load-balancing", 8)])
def test_csv_has_a_line_for_each_step(command, lines, tmp_path):
    assert cli(command, "--csv", tmp_path / "s.csv").code == 0
    assert pd.read_csv(tmp_path / "s.csv").step.tolist() == list(range(lines))
    refused = cli(command, "--csv", tmp_path / "absent" / "s.csv")
    assert refused.code == 2 and "cannot be written" in refused.err
