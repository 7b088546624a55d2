"""What a claim reads is read-only, and the routines that the claims keep for themselves."""

from itertools import combinations
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from verichase import applications, at_most, claim
from verichase.applications import BUILT_IN, spanning_tree
from verichase.applications.base.cases import format_of, history
from verichase.applications.base.claims import probability_at_most
from verichase.applications.base.witness import ProbabilityBounds
from verichase.applications.dynamic_matching.problem import BipartiteGraph
from verichase.applications.dynamic_matching.witness import MaximumMatchingSize
from verichase.applications.dynamic_set_cover.witness import expectations
from verichase.applications.dynamic_spanning_tree.problem import WeightedGraph
from verichase.applications.dynamic_spanning_tree.witness import (
    IncrementalKruskal,
    cycle_labels,
    kruskal,
)
from verichase.search.catalogue import find_claim


def example(name, **options):
    case = {"format": format_of(name), "updates": BUILT_IN[name].example, "options": options}
    return history(BUILT_IN[name], case, None)


@pytest.fixture(scope="module")
def covers():
    return example("set-cover", rounding="random")


@pytest.mark.parametrize(
    "write",
    [
        lambda h, now: h.movement.fill(0),
        lambda h, now: h.fractional_cost.fill(0),
        lambda h, now: h.last_cost.fill(0),
        lambda h, now: h.thresholds.fill(0),
        lambda h, now: h.constants.clear(),
        lambda h, now: h.problem.live.clear(),
        lambda h, now: h.problem.members[0].clear(),
        lambda h, now: h.problem.sets_of.reverse(),
        lambda h, now: h.problem.cost.append(1),
        lambda h, now: h.problem.delete(1),
        lambda h, now: setattr(h.problem, "f", 9),
        lambda h, now: now.x.fill(0),
        lambda h, now: now.cost.fill(0),
        lambda h, now: now.entry.to.fill(0),
        lambda h, now: now.entry.dual.to.fill(0),
        lambda h, now: now.live.clear(),
        lambda h, now: now.choice.solution.clear(),
        lambda h, now: expectations(h).sample_cost.fill(0),
    ],
)
def test_a_write_is_refused(covers, write):
    with pytest.raises((ValueError, TypeError, AttributeError), match=r"read-only|no attribute"):
        write(covers, next(iter(covers)))


def test_the_slack_is_that_of_the_claims_own_inequality():
    trees = spanning_tree(BUILT_IN["spanning-tree"].example[:-1], time_limit=0).history
    assert find_claim("lemma-D.2.recourse").judge(trees).slack < 0.5  # which the corollary repeats
    assert 0 < 1 - find_claim("corollary-4.8.recourse").judge(trees).slack < 1e-9


@pytest.mark.parametrize(
    ("low", "high", "bound", "status"),
    [
        (0.1, 0.2, 0.2, "holds"),
        (0.1, 0.3, 0.2, "inconclusive"),
        (0.2 + 1e-12, 0.3, 0.2, "inconclusive"),
        (0.25, 0.3, 0.2, "fails"),
        (0, 0, 0, "holds"),
        (0.1, 0.1, 0, "fails"),
    ],
)
def test_a_probability_holds_by_its_upper_bound_and_fails_by_its_lower(low, high, bound, status):
    p = ProbabilityBounds(np.array([0, low]), np.array([0, high]))
    verdict = claim("p")(lambda _: probability_at_most(p, bound)).evaluate(None)
    assert verdict.status == status
    assert verdict.note == ("too large to compute exactly" if status == "inconclusive" else "")


PAIRS = st.tuples(st.integers(0, 5), st.integers(0, 5))
SUBSETS = st.lists(st.frozensets(st.integers(0, 11)), min_size=1, max_size=5)


@given(st.lists(PAIRS, min_size=12, max_size=12, unique=True), SUBSETS)
def test_matchings_and_forests_agree_with_networkx(pairs, subsets):
    sides, graph = BipartiteGraph(), WeightedGraph()
    for e, (u, v) in enumerate(pairs):
        sides.insert(u, v)
        graph.insert(u, v, e % 3 + (u < v) / 2)
    largest, lightest, cost = (
        MaximumMatchingSize(sides),
        IncrementalKruskal(graph),
        graph.cost.values,
    )
    for edges in subsets:
        assert largest.of(edges) == len(nx.max_weight_matching(nx.Graph(map(sides.ends, edges))))
        weighted = nx.MultiGraph([(*pairs[e], {"weight": cost[e]}) for e in edges])
        assert cost[
            list(lightest.of(edges, SimpleNamespace(cost=cost, repriced=[])))
        ].sum() == nx.minimum_spanning_tree(weighted).size("weight")


@given(st.lists(PAIRS, min_size=1, max_size=7))
def test_the_labels_cancel_exactly_on_cuts(pairs):
    graph = WeightedGraph()
    for cost, pair in enumerate(pairs):
        graph.insert(*pair, cost)
    labels, edges = (
        cycle_labels(graph, graph.live, kruskal(graph, graph.live, graph.cost.values)),
        range(len(pairs)),
    )
    sides = (side for size in range(7) for side in combinations(range(6), size))
    cuts = {tuple(e for e in edges if (pairs[e][0] in s) != (pairs[e][1] in s)) for s in sides}
    for chosen in (each for size in edges for each in combinations(edges, size + 1)):
        assert (np.bitwise_xor.reduce(labels[list(chosen)]) == 0) == (chosen in cuts)


def test_a_history_has_the_figures_of_each_solution():
    result = applications.set_cover(time_limit=0)
    history, series = result.history, result.series
    for name, total in (("paper", "paper"), ("lazy", "lazy"), ("scratch", "from_scratch")):
        assert history.series(f"{name}_value").tolist() == series[f"{name}_value"].tolist()
        assert history.series(f"{name}_recourse").cumsum().tolist() == series[total].tolist()
    assert history.lazy_recourse.sum() == result.recourse.lazy
    assert history.lazy_value.tolist() == series.lazy_value.tolist()


def test_a_deletion_with_no_cost_finds_an_edge_that_the_window_removed():
    updates = [("insert", 1, 2, 3), ("insert", 3, 4, 1), ("delete", 1, 2, None)]
    assert applications.spanning_tree(updates, window=1).solution == [(3, 4)]


PRESCRIBED = {"format": "verichase-set-cover/1", "updates": [["insert", 1, ["a"]]], "masses": [[1]]}


def verdict_on_prescribed(check):
    subject = history(BUILT_IN["set-cover"], PRESCRIBED, None)
    return claim("mine", about="set-cover")(check).judge(subject)


@pytest.mark.parametrize(
    "bound",
    [
        lambda h: 3 * h.series("optimum"),
        lambda h: [3 * now.entry.optimum for now in h],
        lambda h: 3 * h.series("scratch_value"),
        lambda h: [x.sum() for _, x, _ in h.witnesses(1)],
        lambda h: h.analysis.run.upward,
    ],
)
def test_a_claim_about_the_optimum_or_the_chase_does_not_apply_to_prescribed_points(bound):
    verdict = verdict_on_prescribed(lambda h: at_most(h.fractional_cost, bound(h)))
    assert verdict.status == "not-applicable" and "prescribes" in verdict.note


def test_a_failure_on_prescribed_points_says_so_and_a_misspelling_is_not_hidden():
    verdict = verdict_on_prescribed(lambda h: at_most(h.fractional_cost, 0.5))
    assert verdict.status == "fails" and "prescribes the fractional points" in verdict.note
    with pytest.raises(AttributeError, match="fractional_costs"):
        verdict_on_prescribed(lambda h: at_most(h.fractional_costs, 1))


def test_a_claim_reads_each_column_of_a_result():
    result = spanning_tree(time_limit=0)
    for name, column in result.series.items():
        assert result.history.series(name) == pytest.approx(column)
