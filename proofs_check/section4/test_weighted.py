"""Weighted matching: its claims, its optimum against SciPy's, and its closed form."""

import math
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.stats import binom

from proofs_check.section4.support import assert_holds, ids, rounded
from verichase.applications.dynamic_matching.optimum import HungarianMethod
from verichase.applications.dynamic_matching.problem import WeightedBipartiteGraph
from verichase.applications.dynamic_matching.witness import expected_weight


@pytest.mark.parametrize("id", ids("weighted-matching"))
def test_claim(id):
    assert_holds("weighted-matching", id)


def heaviest(edges, size):
    """By SciPy, for edges (left, right, weight) on the vertices below `size`."""
    matrix = np.zeros((size, size))
    for u, v, weight in edges:
        matrix[u, v] = max(matrix[u, v], weight)
    return matrix[linear_sum_assignment(matrix, maximize=True)].sum()


WEIGHTS = {
    "ties": lambda random: int(random.integers(0, 4)),
    "reals": lambda random: random.random(),
    "spread": lambda random: 10 ** random.uniform(-9, 9),
}


@pytest.mark.parametrize("size", [2, 5, 15])
@pytest.mark.parametrize("kind", WEIGHTS)
def test_the_optimum_is_scipys_after_every_update(kind, size):
    random, graph, live = np.random.default_rng(size), WeightedBipartiteGraph(), []
    hungarian = HungarianMethod(graph)
    for _ in range(400):
        if random.random() < len(live) / (6 * size):
            live.remove(edge := live[random.integers(len(live))])
            graph.delete(*edge)
        elif live and random.random() < 0.3:
            u, v, _ = live[random.integers(len(live))]
            live.remove(next(edge for edge in live if edge[:2] == (u, v)))  # the oldest
            live.append((u, v, WEIGHTS[kind](random)))
            graph.change_weight(*live[-1])
        else:
            live.append((*random.integers(size, size=2).tolist(), WEIGHTS[kind](random)))
            graph.insert(*live[-1])
        hungarian.follow(graph.live, graph.cost.values)
        expected = pytest.approx(heaviest(live, size), rel=1e-12)
        assert graph.value(hungarian.matching) == expected
        assert hungarian.witness()[1].sum() == expected
        assert len({v for e in hungarian.matching for v in graph.ends(e)}) == 2 * len(
            hungarian.matching
        )


@pytest.mark.parametrize("kappa", [2, 30])
@pytest.mark.parametrize("masses", [[0.5], [0.02, 0.9, 0.1], [0.01]])
def test_the_closed_form_is_at_most_the_true_expectation(masses, kappa):
    edges = [(0, 0, 5), (0, 1, 1), (1, 1, 3), (1, 0, 8), (0, 0, 2)]
    history = rounded("weighted-matching", [["insert", *e] for e in edges], [masses], kappa=kappa)
    *_, now = history
    kept = binom.sf(0, kappa, now.x)
    mean = sum(
        math.prod(np.where(present, kept, 1 - kept)) * heaviest(np.compress(present, edges, 0), 2)
        for present in product([False, True], repeat=len(edges))
    )
    bound = expected_weight(history)[-1]
    assert (1 - kappa**-0.5 - 2 / kappa) * history.fractional_cost[-1] <= bound <= mean
