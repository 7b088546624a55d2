"""A change of a load, a cost or a weight is one update, and an irrelevant one costs nothing."""

import math
import random

import pytest

from verichase.applications import load_balancing, matching, spanning_tree

WOBBLE = [1.001, 1] * 10


@pytest.mark.parametrize("rounding", ["deterministic", "random"])
def test_a_load_on_a_machine_that_the_job_does_not_use(rounding):
    updates = [("insert", "j", {"a": 1, "b": 100}), ("insert", "k", {"a": 100, "b": 1})]
    updates += [("change_loads", "j", {"a": 1, "b": load}) for load in range(101, 121)]
    result = load_balancing(updates, rounding=rounding)
    assert result.ok and result.updates == 22 and result.solution == {"j": "a", "k": "b"}
    assert result.recourse.paper == result.recourse.lazy == result.recourse.from_scratch == 2
    assert 1.99 < result.recourse.lower_bound <= 2


@pytest.mark.parametrize("rounding", ["deterministic", "random"])
def test_a_load_that_wobbles_where_the_job_runs(rounding):
    updates = [("insert", j, {"a": 1, "b": 1}) for j in range(4)]
    before = load_balancing(updates, rounding=rounding, time_limit=0).recourse.integral
    updates += [("change_loads", 0, {"a": load, "b": load}) for load in WOBBLE]
    result = load_balancing(updates, rounding=rounding, time_limit=0)
    assert result.ok and result.recourse.integral == before


def test_the_cost_of_an_edge_of_the_tree():
    updates = [("insert", "a", "b", 1), ("insert", "b", "c", 1), ("insert", "a", "c", 100)]
    result = spanning_tree(updates + [("change_cost", "a", "b", cost) for cost in WOBBLE])
    assert result.ok and result.recourse.integral == 2 and result.recourse.lower_bound <= 2
    assert result.series.value[3:].tolist() == [1 + cost for cost in WOBBLE]


def test_the_tree_stays_while_the_minimum_one_flips():
    """The long way round a–b is dear at first, so x comes to use all three edges."""
    updates = [("insert", "a", "b", 9), ("insert", "b", "c", 1), ("insert", "a", "c", 1)]
    updates += [("change_cost", "a", "b", 1.0005)]
    updates += [("change_cost", "a", "c", cost) for cost in WOBBLE]
    result = spanning_tree(updates, time_limit=0)
    assert result.ok and result.recourse.from_scratch == 4 + 2 * len(WOBBLE)
    assert result.series.integral[-1] == result.series.integral[3]


def test_the_weight_of_a_matched_edge():
    updates = [("insert", "a", "b", 1), *(("change_weight", "a", "b", w) for w in WOBBLE)]
    result = matching(updates, weighted=True)
    assert result.ok and result.recourse.integral == 1 and result.recourse.lower_bound <= 1


def test_a_change_is_the_latest_arrival_in_a_window():
    updates = [("insert", j, {"p": j}) for j in (1, 2)]
    updates += [("change_loads", 1, {"p": 10}), ("insert", 3, {"p": 3})]
    updates += [("change_loads", 2, {"p": 20})]
    result = load_balancing(updates, window=2, time_limit=0)
    assert result.ok and result.series.value.tolist() == [1, 3, 12, 10, 13, 3, 23]


def test_parallel_and_repeated_edges():
    """The oldest changes. It parts from its other occurrence, and later joins another edge."""
    updates = [("insert", "a", "b", 5), ("insert", "b", "a", 5), ("change_cost", "a", "b", 2)]
    updates += [("change_cost", "a", "b", 2), ("delete", "a", "b"), ("change_cost", "a", "b", 7)]
    result = spanning_tree(updates, time_limit=0)
    assert result.ok and result.series.optimum.tolist() == [5, 5, 2, 2, 2, 7]


@pytest.mark.parametrize("options", [{}, {"rounding": "random", "tau": 1}, {"optimum": "exact"}])
def test_machines_come_and_go(options):
    draw, jobs, updates, least = random.Random(3), {}, [], []
    for _ in range(25):
        job, machines = draw.randrange(3), draw.sample("pqrs", draw.randint(1, 3))
        loads = {i: draw.choice([1, 2, 7]) for i in machines}
        updates.append(("change_loads" if job in jobs else "insert", job, loads | {"t": math.inf}))
        jobs[job] = loads
        least.append(max(min(each.values()) for each in jobs.values()))
    result = load_balancing(updates, time_limit=0, eps=1, **options)
    assert result.ok and all(result.series.optimum >= least)
    assert all(machine in jobs[job] for job, machine in result.solution.items())
