"""Each validator names each way in which a solution can be wrong."""

import pytest

from verichase.applications.dynamic_load_balancing.problem import Jobs, assignment_fault
from verichase.applications.dynamic_matching.problem import BipartiteGraph, matching_fault
from verichase.applications.dynamic_set_cover.problem import Universe, cover_fault
from verichase.applications.dynamic_spanning_tree.problem import WeightedGraph, forest_fault


def built(problem, *items):
    """The problem after these insertions, and the deletion of the last."""
    for item in items:
        problem.insert(*item)
    problem.delete(*(items[-1][:1] if isinstance(problem, Universe | Jobs) else items[-1]))
    return problem


COVER = cover_fault, built(Universe(), (1, ["a"]), (2, ["a", "b"]), (3, ["c"]))
MATCHING = matching_fault, built(BipartiteGraph(), "ax", "ay", "bx", "by")
SCHEDULE = assignment_fault, built(Jobs(), (1, {"p": 1, "q": 1}), (2, {"p": 1}))
FOREST = forest_fault, built(WeightedGraph(), "ab", "bc", "ca", "de", "ee", "ad")


@pytest.mark.parametrize(
    ("kind", "solution", "fault"),
    [
        (COVER, {0}, ""),
        (COVER, {1, 2}, "element 1 is not covered"),
        (MATCHING, {1, 2}, ""),
        (MATCHING, {0, 2}, "vertex ('right', 'x') is matched 2 times"),
        (MATCHING, {0, 3}, "edge ('b', 'y') is not in the graph"),
        (SCHEDULE, {1}, ""),
        (SCHEDULE, set(), "job 1 is on 0 machines"),
        (SCHEDULE, {0, 1}, "job 1 is on 2 machines"),
        (SCHEDULE, {0, 2}, "job 2 has left, but still runs"),
        (FOREST, {0, 2, 3}, ""),
        (FOREST, {0, 1, 2, 3}, "edge ('c', 'a') closes a cycle"),
        (FOREST, {0, 1, 3, 4}, "edge ('e', 'e') closes a cycle"),
        (FOREST, {0, 1}, "the ends of edge ('d', 'e') are not connected"),
        (FOREST, {0, 1, 3, 5}, "edge ('a', 'd') is not in the graph"),
    ],
)
def test_fault(kind, solution, fault):
    validator, problem = kind
    assert validator(problem, solution) == fault
