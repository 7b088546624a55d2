"""The judge, against rules that look at the whole instance afresh after every update."""

import ast
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from verichase import judge as module
from verichase.judge import CoverJudge, ForestJudge, MatchingJudge, ScheduleJudge

IDS = st.integers(0, 4)
COSTS = st.sampled_from([1, 2, 0, 0.1, 0.7, 1e-20, 1e20])


def exact_sum(costs):
    return float(sum(map(Fraction, costs)))


def test_it_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(module.__file__).read_text(encoding="utf-8"))))
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [each.name for node in nodes if isinstance(node, ast.Import) for each in node.names]
    assert names and {name.split(".")[0] for name in names} <= sys.stdlib_module_names


@given(st.lists(st.tuples(IDS, st.sets(IDS, min_size=1), COSTS, st.sets(IDS)), min_size=6))
def test_covers(steps):
    costs, elements, solution = dict.fromkeys(range(5), 3), {}, set()
    judge = CoverJudge(costs)
    for element, sets, cost, chosen in steps:
        if len(sets) == 2:
            judge.update("change_cost", element, cost)
            costs[element] = cost
        elif elements.pop(element, None):
            judge.update("delete", element)
        else:
            judge.update("insert", element, elements.setdefault(element, sets))
        ruling = judge.rule(chosen - solution, solution - chosen)
        assert (not ruling.fault) == all(sets & chosen for sets in elements.values())
        assert ruling[1:] == (exact_sum(costs[name] for name in chosen), len(chosen ^ solution))
        solution = chosen


@given(st.data())
def test_schedules(data):
    judge, jobs, solution = ScheduleJudge(), {}, set()
    for _ in range(12):
        job, loads = data.draw(IDS), data.draw(st.dictionaries(IDS, COSTS, min_size=1))
        if job in jobs and len(loads) == 1:
            judge.update("delete", job)
            del jobs[job]
        else:
            judge.update("change_loads" if job in jobs else "insert", job, loads)
            jobs[job] = loads
        chosen = {(j, data.draw(st.sampled_from(sorted(jobs[j])))) for j in jobs}
        chosen ^= data.draw(st.sets(st.tuples(IDS, IDS), max_size=1))
        ruling = judge.rule(chosen - solution, solution - chosen)
        is_valid = sorted(j for j, _ in chosen) == sorted(jobs)
        is_valid = is_valid and all(i in jobs[j] for j, i in chosen)
        assert (not ruling.fault) == is_valid
        assert ruling.recourse == len({j for j, _ in chosen ^ solution})
        if is_valid:
            totals = (exact_sum(jobs[j][i] for j, at in chosen if at == i) for i in range(5))
            assert ruling.value == max(totals)
        solution = chosen


def as_graph(edges):
    graph = nx.MultiGraph([edge[:2] for edge in edges])
    graph.add_nodes_from(range(5))
    return graph


def is_forest(chosen, edges):
    parts = nx.number_connected_components
    return nx.is_forest(as_graph(chosen)) and parts(as_graph(chosen)) == parts(as_graph(edges))


def is_matching(chosen, edges):
    return all(len({edge[side] for edge in chosen}) == len(chosen) for side in (0, 1))


@pytest.mark.parametrize(
    ("kind", "is_valid"), [(ForestJudge, is_forest), (MatchingJudge, is_matching)]
)
@given(data=st.data())
def test_graphs(kind, is_valid, data):
    """With loops, repeated edges and parallel ones."""
    judge, edges, solution = kind(), [], set()
    for _ in range(16):
        edge = (*sorted(data.draw(st.tuples(IDS, IDS))), data.draw(st.sampled_from([1, 0.1])))
        if edges and data.draw(st.integers(0, 2)) == 0:
            edges.remove(edge := data.draw(st.sampled_from(edges)))
            judge.update("delete", *edge)
        else:
            edges.append(edge)
            judge.update("insert", *edge)
        chosen = set()
        for each in data.draw(st.permutations(edges)):  # a valid solution, by the greedy rule
            if kind is MatchingJudge:
                fits = is_matching(chosen | {each}, edges)
            else:
                fits = nx.is_forest(as_graph(chosen | {each}))
            chosen |= {each} if fits else set()
        chosen ^= data.draw(st.sets(st.sampled_from([edge, *edges]), max_size=2))
        ruling = judge.rule(chosen - solution, solution - chosen)
        assert (not ruling.fault) == (chosen <= set(edges) and is_valid(chosen, edges))
        assert ruling.recourse == len(chosen ^ solution)
        assert ruling.fault or ruling.value == exact_sum(cost for _, _, cost in chosen)
        solution = chosen


def after(kind, *updates):
    judge = kind()
    for update in updates:
        judge.update(*update)
    return judge


TRIANGLE = [("insert", "a", "b"), ("insert", "b", "c"), ("insert", "c", "a")]
JOB = ("insert", 1, {"p": 1, "q": 1, "r": None})


@pytest.mark.parametrize(
    ("kind", "updates", "added", "fault"),
    [
        (CoverJudge, [("insert", 1, ["a"])], [], "element 1 is not covered"),
        (CoverJudge, [], ["z"], "'z' is in the solution, but not in the instance"),
        (CoverJudge, [("insert", 1, ["a"])], "aa", "'a' is added, but is already in the solution"),
        (MatchingJudge, TRIANGLE, ["ab", "bc", "ca"], ""),
        (
            MatchingJudge,
            [*TRIANGLE, ("insert", "b", "b")],
            ["ab", "bb"],
            "vertex 'b' on the right is matched more than once",
        ),
        (
            MatchingJudge,
            TRIANGLE,
            ["ba"],
            "edge ('b', 'a') is in the solution, but not in the instance",
        ),
        (ScheduleJudge, [JOB], [], "job 1 is on no machine"),
        (ScheduleJudge, [JOB], [(1, "p"), (1, "q")], "job 1 is on more than one machine"),
        (
            ScheduleJudge,
            [JOB],
            [(1, "p"), (1, "r")],
            "(1, 'r') is in the solution, but not in the instance",
        ),
        (ForestJudge, TRIANGLE, ["ba", "cb"], ""),
        (ForestJudge, TRIANGLE, ["ab", "bc", "ca"], "edge ('a', 'c') closes a cycle"),
        (ForestJudge, TRIANGLE[:2], ["ab"], "the ends of edge ('b', 'c') are not connected"),
    ],
)
def test_each_fault_is_named(kind, updates, added, fault):
    assert after(kind, *updates).rule(added).fault == fault


@pytest.mark.parametrize("kind", [ForestJudge, MatchingJudge])
def test_an_edge_stays_in_the_solution_when_its_cost_changes(kind):
    judge = after(kind, ("insert", "a", "b", 5))
    assert judge.rule([("a", "b")]) == ("", 5, 1)
    judge.update("change_cost", "a", "b", 7)
    assert judge.rule() == ("", 7, 0)
    judge.update("delete", "a", "b")
    assert judge.rule(removed=[("a", "b")]) == ("", 0, 1)


def test_what_is_removed_and_added_again_is_no_recourse():
    judge = after(CoverJudge, ("insert", 1, ["a"]))
    judge.rule("a")
    assert judge.rule("a", "a") == ("", 1, 0)


def test_the_window():
    updates = [("insert", (k, {"p": 1})) for k in (1, 2, 3)]
    updates += [("delete", (1,)), ("change_loads", (2, {"p": 2})), ("insert", (4, {"p": 1}))]
    updates += [("change_loads", (3, {"p": 2})), ("delete", (4,))]
    made = [(action, job) for action, (job, *_) in ScheduleJudge().windowed(updates, 2)]
    assert made == [
        *[("insert", 1), ("insert", 2), ("delete", 1), ("insert", 3), ("change_loads", 2)],
        *[("delete", 3), ("insert", 4), ("delete", 2), ("insert", 3), ("delete", 4)],
    ]


@pytest.mark.parametrize("kind", [CoverJudge, ForestJudge, MatchingJudge, ScheduleJudge])
def test_the_work_of_an_update_does_not_grow_with_the_instance(kind):
    """It counts the lines that run, on an instance of 20 items and on one of 2,000."""

    def arrive(judge, k):
        arguments, item = (k, k + 1), (k, k + 1)
        if kind is CoverJudge:
            arguments, item = (k, [k]), k
        elif kind is ScheduleJudge:
            arguments = (k, {k + 1: 1})
        judge.update("insert", *arguments)
        assert not judge.rule([item]).fault
        return arguments[: 1 if kind in (CoverJudge, ScheduleJudge) else 2], item

    lines = Counter()
    for size in (20, 2000):
        judge = kind()
        for k in range(size):
            arrive(judge, k)

        def count(*_, size=size):
            lines[size] += 1
            return count

        earlier = sys.gettrace()
        sys.settrace(count)
        try:
            name, item = arrive(judge, size)
            judge.update("delete", *name)
            judge.rule(removed=[item])
        finally:
            sys.settrace(earlier)
    assert 0 < lines[2000] <= 1.2 * lines[20]
