"""Section 4.2 and Appendix C: bipartite matching."""

import math
from collections import Counter
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from proofs_check.section4.support import assert_frequency, assert_holds, ids, rounded
from proofs_check.section4.test_errata import short_augmenting_paths
from tests.support import examples
from verichase.applications import ApplicationVariant
from verichase.applications.dynamic_matching.problem import BipartiteGraph
from verichase.applications.dynamic_matching.rounding import ShortPathMatching
from verichase.applications.dynamic_matching.thresholds import EdgeThresholds
from verichase.applications.dynamic_matching.witness import (
    RedrawnThresholds,
    failure_probability,
    sample_statistics,
)

PATH = [["insert", "a", "x"], ["insert", "a", "y"], ["insert", "b", "y"]]


@pytest.mark.parametrize("id", ids("matching"))
def test_claim(id):
    assert_holds("matching", id)


def outcomes(history):
    """At the last update, for every count of copies: its probability, Γ, and μ(F)."""
    *_, now = history
    kappa, edges = history.constants["kappa"], sorted(now.live)
    pmf = {e: binom.pmf(range(kappa + 1), kappa, min(now.x[e], 1)) for e in edges}
    for counts in product(range(kappa + 1), repeat=len(edges)):
        copies = dict(zip(edges, counts, strict=True))
        ends = [history.problem.ends(e) for e in edges for _ in range(copies[e])]
        degrees = Counter(v for edge in ends for v in edge)
        good = max(degrees.values(), default=0) <= (1 + history.settings.delta) * kappa
        mu = len(nx.max_weight_matching(nx.Graph(ends)))
        yield math.prod(pmf[e][copies[e]] for e in edges), good, mu


@settings(max_examples=examples(25))
@given(
    st.lists(st.tuples(st.integers(1, 2), st.integers(1, 3)), min_size=1, max_size=4, unique=True),
    st.lists(st.sampled_from([0.05, 0.3, 0.5, 1]), min_size=1, max_size=4),
    st.integers(1, 3),
)
def test_the_closed_forms_bound_the_exact_values(edges, masses, kappa):
    history = rounded("matching", [["insert", *edge] for edge in edges], [masses], kappa=kappa)
    p, good, mu = np.array(list(outcomes(history))).T
    low, high = failure_probability(history, ceiling=0)
    assert (
        low[-1] - 1e-12
        <= p @ (1 - good)
        <= min(high[-1], sample_statistics(history).failure[-1]) + 1e-12
    )
    assert p @ mu >= sample_statistics(history).matching[-1] - 1e-12


def test_the_fallback_happens_as_often_as_gamma_fails():
    runs = [rounded("matching", PATH, [[0.5]], kappa=3, seed=seed) for seed in range(400)]
    p, good, _ = np.array(list(outcomes(runs[0]))).T
    assert_frequency((run.entries[-1].fell_back for run in runs), p @ (1 - good))
    assert {run.series("value")[-1] for run in runs if run.entries[-1].fell_back} == {2}


@pytest.mark.parametrize(
    ("kappa", "x", "further"), [(3, 0.3, 0.5), (5992, 1e-4, 3e-4), (600, 0.004, 0.007)]
)
def test_the_thresholds_are_kappa_uniform_numbers(kappa, x, further):
    edges = range(2000)
    chi = EdgeThresholds(kappa, rounded("matching", PATH).settings)
    chi.grow(len(edges))
    near, far = (np.array([chi.count(e, value) for e in edges]) for value in (x, further))
    assert ((near > 0) == (chi.least.values < x)).all()
    assert (far <= chi.at_most(np.array(edges), np.full(len(edges), further))).all()
    for count in (0, 1, 2):
        assert_frequency(near == count, binom.pmf(count, kappa, x))
        assert_frequency(far - near == count, binom.pmf(count, kappa, further - x))


@settings(max_examples=examples(60))
@given(
    st.integers(1, 3),
    st.lists(st.tuples(st.integers(0, 6), st.sampled_from([0, 1, 1, 3])), min_size=15, max_size=40),
)
def test_lemma_C_2_for_small_k_on_long_paths(k, toggles):
    """The δ of a run gives k ≥ 4, and the small graphs of the search have no such paths."""
    graph, number, present = BipartiteGraph(), {}, set()
    matching = ShortPathMatching(graph, 2 * k - 1, ApplicationVariant())
    for u, step in toggles:
        edge = (f"L{u}", f"R{(u + step) % 7}")
        if edge not in number:
            (number[edge],) = graph.insert(*edge).arrived
        present ^= {edge}
        before = set(matching.matching)
        matching.follow({number[each] for each in present}, graph.cost.values)
        matched = graph.spelled(matching.matching)
        assert len(before ^ matching.matching) <= (2 * k - 1 if edge in present else 4 * k - 1)
        assert nx.is_matching(nx.Graph(sorted(present)), set(matched))
        assert short_augmenting_paths(sorted(present), matched, 2 * k - 1) == []


def test_a_trillion_thresholds_are_counted_without_being_drawn():
    """That is the κ of ε = 10⁻⁴. The count below x is Binomial(κ, x), and rises with x."""
    kappa, edges, x = 10**12, 60, 0.3001
    chi = EdgeThresholds(kappa, rounded("matching", [["insert", 1, 1]], [[1]]).settings)
    chi.grow(edges)
    counts, later = (np.array([chi.count(e, at) for e in range(edges)]) for at in (x, x + 1e-9))
    for found, p in ((counts, x), (later - counts, 1e-9)):
        z = (found - kappa * p) / np.sqrt(kappa * p * (1 - p))
        assert abs(z.mean()) < 5 / np.sqrt(edges) and 0.5 < z.std() < 1.5
    graph = BipartiteGraph()
    graph.insert(1, 1)
    again = RedrawnThresholds(graph, kappa, seed=0)
    assert [again.overflows(np.array([x]), counts[0] - k) for k in (0, 1)] == [False, True]
