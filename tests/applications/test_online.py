"""The four online objects, against NetworkX, SciPy and brute force, in the user's own ids."""

import math
from collections import Counter
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from tests.support import examples
from verichase import InconclusiveError, InputError, check
from verichase.applications import LoadBalancing, Matching, SetCover, SpanningTree

COSTS = st.sampled_from([0, 1, 2, 3, 7, 0.1, 250])
FEW = settings(max_examples=examples(20))


def assert_verified(online):
    result = online.verify(time_limit=0)
    assert result.ok, [verdict for verdict in result.claims.values() if verdict.status != "holds"]
    assert result.recourse.integral == online.recourse


@pytest.fixture(autouse=True)
def small_audit(monkeypatch):
    monkeypatch.setattr("verichase.verification.audit.SAMPLE", 1)


@FEW
@given(
    st.lists(
        st.tuples(st.integers(0, 5), st.sets(st.integers(0, 4), min_size=1), COSTS), min_size=4
    ),
    st.sampled_from(["threshold", "random"]),
    st.sampled_from([1, 1.5]),
)
def test_set_cover(steps, rounding, beta):
    costs, live, recourse = dict(enumerate([1, 2, 3, 4, 5])), {}, 0
    online = SetCover(6, 5, costs, rounding=rounding, beta=beta, eps=1)
    for element, sets, cost in steps:
        before = set(online.solution)
        if len(sets) == 2:
            online.change_cost(min(sets), cost)
            costs[min(sets)] = cost
        elif live.pop(element, None):
            online.delete(element)
        else:
            online.insert(element, live.setdefault(element, sets))
        rows = [[-(i in sets) for i in costs] for sets in live.values()] + [[0] * 5]
        optimum = linprog(list(costs.values()), rows, [-1] * len(live) + [0]).fun
        assert online.optimum == pytest.approx(optimum, rel=1e-8, abs=1e-12)
        assert all(sets & set(online.solution) for sets in live.values())
        assert online.value == pytest.approx(sum(costs[i] for i in online.solution))
        recourse += len(before ^ set(online.solution))
    assert online.recourse == recourse
    assert_verified(online)


@FEW
@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3), st.booleans()), min_size=5),
    st.sampled_from([None, 1, 3]),
)
def test_matching(steps, kappa):
    online, live, recourse = Matching(8, kappa=kappa, eps=1), Counter(), 0
    for u, v, again in steps:
        before = set(online.solution)
        arrives = again or not live[u, v]
        (online.insert if arrives else online.delete)(u, v)
        live[u, v] += 1 if arrives else -1
        graph = nx.Graph((("L", a), ("R", b)) for a, b in +live)
        assert online.optimum == len(nx.max_weight_matching(graph))
        assert nx.is_matching(graph, {(("L", a), ("R", b)) for a, b in online.solution})
        recourse += len(before ^ set(online.solution))
    assert (online.value, online.recourse) == (len(online.solution), recourse)
    assert_verified(online)


def makespan(jobs, assignment):
    return max(sum(jobs[j][i] for j in jobs if assignment[j] == i) for i in "PQR")


def least_T(jobs):
    """Try every size as the cutoff."""
    best = math.inf if jobs else 0
    for size in {p for loads in jobs.values() for p in loads.values()}:
        pairs = [(j, i, p) for j in jobs for i, p in jobs[j].items() if p <= size]
        placed = [[-(j == job) for j, _, _ in pairs] + [0] for job in jobs]
        loaded = [[p * (i == machine) for _, i, p in pairs] + [-1] for machine in "PQR"]
        lp = linprog([0] * len(pairs) + [1], placed + loaded, [-1] * len(jobs) + [0] * 3)
        best = min(best, max(size, lp.fun)) if lp.success else best
    return best


@FEW
@given(
    st.lists(
        st.tuples(st.integers(0, 5), st.dictionaries(st.sampled_from("PQR"), COSTS, min_size=1)),
        min_size=4,
        max_size=9,
    ),
    st.sampled_from(["deterministic", "random"]),
    st.sampled_from(["lp", "exact"]),
)
def test_load_balancing(steps, rounding, optimum):
    online, jobs, recourse = LoadBalancing(6, rounding=rounding, optimum=optimum, eps=1), {}, 0
    for job, loads in steps:
        before = online.solution
        if jobs.pop(job, None):
            online.delete(job)
        else:
            online.insert(job, jobs.setdefault(job, loads))
        schedules = (dict(zip(jobs, each, strict=True)) for each in product(*jobs.values()))
        best = min(makespan(jobs, schedule) for schedule in schedules)
        assert online.optimum == pytest.approx(best if optimum == "exact" else least_T(jobs))
        assert best / 2 <= online.optimum <= best * (1 + 1e-9)
        assert online.solution.keys() == jobs.keys()
        assert online.value == pytest.approx(makespan(jobs, online.solution))
        recourse += len({job for job, _ in before.items() ^ online.solution.items()})
    assert online.recourse == recourse
    assert_verified(online)


@FEW
@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), COSTS), min_size=6, max_size=14),
    st.sampled_from([None, 1e-5]),
    st.sampled_from([1, 1.5]),
)
def test_spanning_tree(steps, gamma, beta):
    online, graph = SpanningTree(6, gamma=gamma, beta=beta, eps=1), nx.Graph()
    for u, v, cost in steps:
        if not graph.has_edge(u, v):
            online.insert(u, v, cost)
            graph.add_edge(u, v, weight=cost)
        elif cost > 1:
            online.change_cost(v, u, cost)
            graph.add_edge(u, v, weight=cost)
        else:
            online.delete(v, u)
            graph.remove_edge(u, v)
        best, ours = nx.minimum_spanning_tree(graph), graph.edge_subgraph(online.solution)
        assert online.optimum == pytest.approx(best.size("weight"))
        assert ours.size() == len(online.solution) == best.size()
        assert not ours or nx.is_forest(ours)
        assert online.value == pytest.approx(ours.size("weight"))
    assert_verified(online)


def test_vertices_come_and_go_in_one_update_each():
    matching = Matching(4)
    matching.insert_vertex("left", "a", ["x", "y"])
    matching.insert_vertex("right", "z", ["a"])
    matching.delete_vertex("right", "x")
    matching.delete_vertex("right", "y")
    assert (matching.solution, matching.verify().updates) == ([("a", "z")], 4)

    tree = SpanningTree(3)
    tree.insert("a", "b", 50)
    tree.insert_vertex("hub", {"a": 1, "b": 1})
    assert (tree.optimum, tree.value) == (2, 2)
    tree.delete_vertex("hub")
    tree.insert_vertex("alone")
    tree.delete_vertex("alone")
    assert tree.solution == [("a", "b")]
    assert_verified(tree)


def test_parallel_edges_are_deleted_oldest_first_or_by_cost():
    tree = SpanningTree(2)
    for cost in (1, 9, 4):
        tree.insert("a", "b", cost)
    tree.delete("b", "a")
    assert tree.optimum == 4
    tree.delete("a", "b", 4)
    assert (tree.optimum, tree.value) == (9, 9)


def test_a_job_changes_its_loads_and_none_or_infinity_forbids_a_machine():
    schedule = LoadBalancing(1)
    schedule.insert("j", {"a": 1, "b": None})
    schedule.change_loads("j", {"a": math.inf, "b": 2})
    assert (schedule.solution, schedule.recourse) == ({"j": "b"}, 2)


def test_coordinates_are_created_as_items_appear():
    online = SpanningTree(10**6)
    online.insert(0, 10**6 - 1, 1)
    assert online.verify().verification.run.instance.n == 1


@pytest.mark.parametrize(
    ("make", "first", "refused", "cause"),
    [
        (lambda: SetCover(1, 1), (1, ["a"]), ("insert", 2, ["a"]), "2 elements at once"),
        (lambda: SetCover(2, 1), (1, ["a"]), ("insert", 2, ["a", "b"]), "but f is 1"),
        (lambda: SetCover(2, 1), (1, ["a"]), ("insert", 2, "ab"), "must be a list"),
        (lambda: SetCover(2, 1), (1, ["a"]), ("insert", 1, ["a"]), "already present"),
        (lambda: SetCover(2, 1), (1, ["a"]), ("change_cost", "a", math.nan), "NaN"),
        (lambda: Matching(2), (1, 1), ("insert", 1, 2), "3 vertices"),
        (lambda: Matching(2), (1, 1), ("insert", [1], 2), "cannot name a vertex"),
        (lambda: Matching(2), (1, 1), ("delete_vertex", "up", 1), "unknown side"),
        (lambda: Matching(2), (1, 1), ("insert_vertex", "left", 1), "already present"),
        (lambda: LoadBalancing(1), (1, {"a": 1}), ("change_loads", 1, {}), "no machine"),
        (lambda: LoadBalancing(2), (1, {"a": 1}), ("insert", 2, [3]), "expected a dict"),
        (lambda: SpanningTree(2), (1, 2, 1), ("change_cost", 1, 2, -1), "not be negative"),
        (lambda: SpanningTree(2), (1, 2, 1), ("delete", 1, 2, 5), "absent at cost 5"),
    ],
)
def test_a_refused_update_has_no_effect(make, first, refused, cause):
    online = make()
    online.insert(*first)
    before = online.solution
    with pytest.raises(InputError, match=cause):
        getattr(online, refused[0])(*refused[1:])
    result = online.verify()
    assert (result.ok, result.updates, result.solution) == (True, 1, before)


def test_an_update_that_stops_half_way_ends_the_object():
    online = SetCover(1, 2, {"dear": 100}, max_projections=1)
    with pytest.raises(InconclusiveError, match="not reached"):
        online.insert(1, ["cheap", "dear"])
    with pytest.raises(InconclusiveError, match="half-way"):
        online.verify()


def test_a_result_is_not_changed_by_later_updates(tmp_path):
    online = SetCover(2, 2, {"a": 2})
    online.insert(1, ["a"])
    early = online.verify()
    document = early.to_json()
    online.change_cost("a", 9)
    online.insert(2, ["b", "c"])
    assert early.to_json() == document
    assert early.history.fractional_cost == pytest.approx([2 / 0.95])
    online.verify().verification.certificate.save(tmp_path / "certificate.json")
    assert check(tmp_path / "certificate.json").ok


def test_the_lp_survives_many_departures_and_costs_of_every_size():
    online, random = (
        SetCover(3, 2, {k: 10.0 ** (k - 12) for k in range(25)}),
        np.random.default_rng(0),
    )
    online.insert("stays", [0])
    for visit in range(230):
        sets = random.choice(np.arange(1, 25), 2, replace=False).tolist()
        online.insert(visit, sets)
        assert online.optimum == pytest.approx(1e-12 + 10.0 ** (min(sets) - 12), rel=2e-7)
        online.delete(visit)
    assert_verified(online)
