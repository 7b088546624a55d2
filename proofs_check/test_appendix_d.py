"""Section 4.4 and Appendix D: minimum spanning trees."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from proofs_check.section4.support import assert_frequency, assert_holds, ids, rounded
from verichase.applications.dynamic_spanning_tree.claims import printed_L
from verichase.applications.dynamic_spanning_tree.cuts import minimum_cuts
from verichase.applications.dynamic_spanning_tree.problem import WeightedGraph
from verichase.applications.dynamic_spanning_tree.witness import (
    failure_probability,
    least_cut,
    sample_recourse,
)

TRIANGLE = [["insert", "a", "b", 1], ["insert", "b", "c", 1], ["insert", "a", "c", 1]]


@pytest.mark.parametrize("id", ids("spanning-tree"))
def test_claim(id):
    assert_holds("spanning-tree", id)


def test_the_fallback_happens_as_often_as_gamma_fails():
    """With L = 1.2 and x = ½ each edge is kept with probability 0.6, and Γ needs two of them."""
    gamma = 1.2 / printed_L(1, 1, 3, 0.125)
    runs = [rounded("spanning-tree", TRIANGLE, [[0.5]], gamma=gamma, seed=s) for s in range(400)]
    failure = 0.4**3 + 3 * 0.6 * 0.4**2
    assert [end[-1] for end in failure_probability(runs[0])] == pytest.approx([failure, failure])
    assert_frequency((run.entries[-1].fell_back for run in runs), failure)
    assert not any(entry.paper.fault for run in runs for entry in run.entries)

    # In the last update two edges fall from p = 1 to 0.6, and the third rises from 0.
    assert sample_recourse(runs[0])[-1] == pytest.approx(0.4 + 0.4 + 0.6)
    for e, p in enumerate([0.4, 0.4, 0.6]):
        assert_frequency((e in run.entries[-1].toggled.sample for run in runs), p)


def test_with_many_uncertain_edges_the_probability_is_bracketed():
    updates = [["insert", u, v, 1] for u, v in combinations(range(5), 2)]
    history = rounded("spanning-tree", updates, [[0.25]], gamma=2 / printed_L(1, 1, 5, 0.125))
    low, high = (end[-1] for end in failure_probability(history))
    assert 0 < low < 1 - 728 / 1024 < high < 1  # 728 of the graphs on 5 vertices are connected


@given(
    st.lists(
        st.tuples(st.integers(0, 6), st.integers(0, 6), st.sampled_from([0, 0.1, 0.3, 0.6, 1.5])),
        min_size=1,
        max_size=14,
    )
)
def test_both_cut_routines_agree_with_brute_force(triples):
    graph = WeightedGraph()
    for cost, (u, v, _) in enumerate(triples):
        graph.insert(u, v, cost)
    x = np.array([value for _, _, value in triples], dtype=float)
    sides = (
        set(side)
        for component in nx.connected_components(nx.Graph((u, v) for u, v, _ in triples))
        for size in range(1, len(component))
        for side in combinations(component, size)
    )
    cuts = [sum(w for u, v, w in triples if (u in side) != (v in side)) for side in sides]
    assert least_cut(graph, graph.edges(), x) == pytest.approx(min([1, *cuts]))
    tail, head = graph.tail.values, graph.head.values
    found = [
        x[np.isin(tail, [*side]) != np.isin(head, [*side])].sum()
        for side, _ in minimum_cuts(graph, graph.edges(), x, 0.95)
    ]
    assert min([0.95, *found]) == pytest.approx(min([0.95, *cuts]))
