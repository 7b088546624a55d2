"""Slips in Section 4 and Appendices B to D: each with a counterexample and its repair.

These are our findings. The authors have not confirmed them.
"""

import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import sympy
from scipy.stats import binom

from proofs_check.section4.support import assert_frequency, rounded
from proofs_check.support import counterexample
from tests.support import cli
from verichase import Chaser, cover, falsify, pack, zero
from verichase.applications import ApplicationVariant, LoadBalancing, SpanningTree, load_balancing
from verichase.applications.base.problem import Change
from verichase.applications.dynamic_matching.claims import OneAugmentation, printed_kappa
from verichase.applications.dynamic_matching.problem import BipartiteGraph
from verichase.applications.dynamic_matching.rounding import ShortPathMatching
from verichase.applications.dynamic_matching.witness import overflow_probability
from verichase.applications.dynamic_set_cover.witness import expectations
from verichase.applications.dynamic_spanning_tree.claims import printed_L
from verichase.applications.dynamic_spanning_tree.rounding import ForestRounding
from verichase.search.catalogue import find_claim


def status(id, history):
    return find_claim(id).judge(history).status


def test_zero_is_not_a_packing_row():
    chaser = Chaser([1], engine="newton")
    chaser.step(cover([1]))
    assert all(chaser.step(pack([10.0**k]))[0] > 0 for k in range(1, 30))
    assert chaser.step(zero([0]))[0] == 0


def swap_recourse(n, k):
    """The expected recourse when x moves from k sets that hold everything to k others."""
    large = [f"large {i}" for i in range(2 * k)]
    updates = [["change_cost", f"own {u}", 0.5] for u in range(n)]
    updates += [["insert", u, [*large, f"own {u}"]] for u in range(n)]
    first, second = [1 / k] * k + [0] * (k + n), [0] * k + [1 / k] * k + [0] * n
    masses = [first] * len(updates) + [second]
    history = rounded(
        "set-cover", [*updates, ["change_cost", "unused", 1]], masses, rounding="random"
    )
    assert status("theorem-4.1.random-recourse", history) == "holds"
    # Each element has a backup of its own, so these expectations are exact.
    return expectations(history).sample_recourse[-1] + expectations(history).backup_recourse[-1]


def test_eq_4_1_needs_n_to_the_1_minus_alpha():
    assert swap_recourse(16, 100) == pytest.approx(7.344, abs=1e-3)
    for n in (4, 16, 64):
        excess = swap_recourse(n, 200) - 2 * math.log(n)
        assert excess > 1.4  # (4.1) allows C/n, so C would have to grow with n


@pytest.mark.parametrize(
    ("printed", "repaired"),
    [
        ("eq-4.2-as-printed", "theorem-4.1.random"),
        ("corollary-4.2-as-printed", "corollary-4.2.recourse"),
        ("corollary-4.6-as-printed", "corollary-4.6.recourse"),
    ],
)
def test_a_logarithm_vanishes(printed, repaired):
    case = counterexample(printed)
    assert len(case["updates"]) == 1
    assert falsify(repaired, instance=case).claims[repaired].status == "holds"


def test_corollary_4_6_part_2_vanishes_at_r_1():
    result = load_balancing([("insert", j, {"only": 1}) for j in range(8)], rounding="random")
    assert result.ok
    assert result.recourse.integral == result.updates  # log r · OPT + T / poly(n) is less


def test_the_corollaries_cannot_take_delta_equal_to_eps():
    eps = sympy.Symbol("eps", positive=True)

    def spare(delta):
        """What is left of each stated factor after the chase and the rounding have lost δ each."""
        return [(2 + eps) - (2 + delta[0]) * (1 + delta[0]), (1 - delta[1]) ** 2 - (1 - eps)]

    unit = sympy.Interval.Lopen(0, 1)
    for margin in spare([eps / 4, eps / 2]):
        assert sympy.solveset(margin < 0, eps, unit) == sympy.EmptySet
    for margin in spare([eps, eps]):
        assert margin.subs(eps, sympy.Rational(1, 2)) < 0


def test_eq_4_14_omits_beta():
    n = 16
    updates = [["insert", j, {f"m{i}": 1 for i in range(n)}] for j in range(n)]
    history = rounded("load-balancing", updates, [[1] + [0] * (n - 1)], rounding="random", beta=n)
    # The optimal makespan is 1, and x has the load n = β on the first machine and none elsewhere.
    assert history.series("value")[-1] == n
    assert status("theorem-4.5.random", history) == "holds"


class CutsOffAtBetaOptimum(ApplicationVariant):
    def cutoff(self, beta, optimum):
        return beta * optimum


@pytest.mark.parametrize(
    ("variant", "cost"), [(ApplicationVariant(), 21), (CutsOffAtBetaOptimum(), 1)]
)
def test_eq_4_7_excludes_beta_approximate_schedules(variant, cost):
    small = [("insert", j, {"shared": 0.025, f"private {j}": 1.5}) for j in range(40)]
    visit = [("insert", "large", {"shared": 1.5}), ("delete", "large")]

    def offline(visits):
        options = {"optimum": "exact", "eps": 1, "rounding": "random", "variant": variant}
        optimum = load_balancing(small + visit * visits, **options).verification.optimum
        assert optimum.closed
        return optimum.lower

    assert offline(2) - offline(1) == pytest.approx(cost)


def test_claim_C_3_needs_degrees_of_at_most_1():
    kappa = printed_kappa(1, 20, 0.5)
    assert binom.sf(1.5 * kappa, 2 * kappa, 0.75) == pytest.approx(0.496, abs=1e-3)
    assert overflow_probability(np.array([0.75, 0.75]), kappa, 1.5 * kappa) == pytest.approx(
        0.496, abs=1e-3
    )
    assert overflow_probability(np.array([0.5, 0.5]), kappa, 1.5 * kappa) <= 20**-4


def test_eq_C_9_needs_a_large_x_but_lemma_C_1_does_not():
    history = rounded("matching", [["insert", 1, 1]], [[1e-6]], eps=1)
    assert status("eq-C.9-as-printed", history) == "fails"
    assert status("lemma-C.1", history) == "holds"
    assert counterexample("eq-C.9-as-printed")["updates"] == [["insert", 1, 1]]


def short_augmenting_paths(edges, matched, most):
    """By brute force, the lengths of all augmenting paths with at most `most` edges."""
    graph, pairs = nx.Graph(edges), {frozenset(edge) for edge in matched}
    free = [v for v in graph if not any(v in pair for pair in pairs)]
    paths = (p for u in free for p in nx.all_simple_edge_paths(graph, u, set(free) - {u}, most))
    alternating = (
        p for p in paths if all((frozenset(e) in pairs) == k % 2 for k, e in enumerate(p))
    )
    return sorted({len(path) for path in alternating})


def followed(graphs, path_edges, variant):
    """The matching that Lemma C.2 keeps as H takes each of these edge sets in turn."""
    graph, number = BipartiteGraph(), {}
    matching = ShortPathMatching(graph, path_edges, variant)
    for edges in graphs:
        for edge in edges:
            if edge not in number:
                (number[edge],) = graph.insert(*edge).arrived
        matching.follow({number[edge] for edge in edges}, graph.cost.values)
    return graph.spelled(matching.matching)


def test_lemma_C_2_a_deletion_can_need_two_augmentations():
    graphs = [["cb"], ["cb", "ab", "cd"], ["ab", "cd"]]
    assert len(followed(graphs, 1, OneAugmentation())) == 1
    assert len(followed(graphs, 1, ApplicationVariant())) == 2
    updates = [["insert", *edge] for edge in graphs[1]] + [["delete", *"cb"]]
    assert status("lemma-C.2-as-printed", rounded("matching", updates, [[1]])) == "fails"


def test_lemma_C_2_an_insertion_needs_the_shortest_path():
    matched = ["cb", "gf", "ih", "pq", "rs"]
    before = [*matched, "cf", "gh", "ij", "pf", "rq", "us", "cd"]
    after = [*before, "ab"]
    edges = list(map(tuple, after))
    assert short_augmenting_paths(edges[:-1], matched, 7) == []
    assert short_augmenting_paths(edges, matched, 7) == [3, 7]
    assert short_augmenting_paths(edges, ["ab", "cf", "gh", "ij", "pq", "rs"], 7) == [7]
    ours = followed([matched, before, after], 7, ApplicationVariant())
    assert short_augmenting_paths(edges, ours, 7) == []


def test_lemma_D_2_removes_the_wrong_edge():
    triangle = [["insert", "a", "b", 1], ["insert", "b", "c", 2], ["insert", "a", "c", 3]]
    history = rounded("spanning-tree", triangle, [[1]])
    printed = find_claim("lemma-D.2-as-printed").judge(history)
    assert (printed.status, printed.lhs, printed.rhs) == ("fails", 5, 3)
    assert status("lemma-D.2", history) == "holds"


@pytest.mark.slow
def test_falsify_finds_and_shrinks_the_counterexample_to_lemma_D_2(tmp_path):
    outcome = cli("falsify", "lemma-D.2-as-printed", "--json", "--output", tmp_path)
    updates = outcome.json["claims"][0]["counterexample"]["updates"]
    assert outcome.code == 1
    assert nx.is_isomorphic(nx.Graph((u, v) for _, u, v, _ in updates), nx.complete_graph(3))


def test_claim_D_3_the_auxiliary_event_is_unlikely():
    triangle = [["insert", "a", "b", 1], ["insert", "b", "c", 1], ["insert", "a", "c", 1]]
    small = 0.9 / printed_L(100, 1, 3, 0.25)
    history = rounded("spanning-tree", triangle, [[1, 1, small]], eps=1)
    printed = find_claim("claim-D.3-as-printed").judge(history)
    assert (printed.status, printed.lhs) == ("fails", pytest.approx(0.9))
    assert status("claim-D.3", history) == "holds"


def test_claim_D_3_its_repair_ends_at_2_plus_delta():
    delta = sympy.Symbol("delta", positive=True)
    factor = 2 * (1 + delta / 5) / (1 - delta / 5)
    enough = sympy.solveset(factor <= 2 + delta, delta, sympy.Interval.open(0, 5))
    assert enough == sympy.Interval.Lopen(0, 1)


def test_theorem_4_7_needs_a_bounded_delta():
    history = rounded("spanning-tree", [["insert", "a", "b", 1]], [[1]])

    def falls_back(seed):
        settings = replace(history.settings, delta=1000, seed=seed)
        rounding = ForestRounding(history.problem, settings, None)
        rounding.step(Change(arrived=(0,)), np.ones(1), np.zeros(1, dtype=int))
        return rounding.fell_back

    assert_frequency(map(falls_back, range(500)), 0.972)  # Claim D.3 says at most 1/16


def test_the_printed_constants_hide_the_fallbacks():
    assert printed_kappa(1, 20, 0.5) == 5992
    assert 1 - 0.999**5992 == pytest.approx(0.9975, abs=1e-4)
    assert 1 / printed_L(100, 1, 20, 0.5) == pytest.approx(2.1e-6, rel=0.01)


# Changes in place. In each case one fractional point lies in every body, so the offline optimum
# of the corollary pays only for the insertions, while the rounded solution must keep changing.


def test_corollary_4_6_needs_a_charge_for_changes_of_load():
    """Four jobs on one machine grow from 0 to 1, so one of them must move."""
    machines, rounds = range(5), 6
    small, large = dict.fromkeys(machines, 0), dict.fromkeys(machines, 1)
    schedule = LoadBalancing(21, beta=1, eps=1)
    schedule.insert("always large", large)
    for job in range(20):
        schedule.insert(job, small)
    for _ in range(rounds):
        on = [[j for j in range(20) if schedule.solution[j] == i] for i in machines]
        before = schedule.recourse
        for loads in (large, small):
            for job in max(on, key=len)[:4]:
                schedule.change_loads(job, loads)
                assert schedule.optimum == pytest.approx(1)  # which xᵢⱼ = 1/5 meets
        assert schedule.recourse > before
    result = schedule.verify()
    assert result.ok and result.recourse.lower_bound <= 21


def test_a_change_can_force_a_move_that_the_mass_does_not_pay_for():
    """One job and r machines are paging: we forbid the machine that the job is on."""
    r, schedule = 12, LoadBalancing(1)
    schedule.insert("j", dict.fromkeys(range(r), 1))
    forbidden = []
    for _ in range(3 * (r - 1)):
        forbidden.append(schedule.solution["j"])
        schedule.change_loads("j", {i: 1 for i in range(r) if i != forbidden[-1]})
    assert schedule.recourse == 1 + 3 * (r - 1)
    # In hindsight, some machine is spared through each r − 1 changes: three placements suffice.
    assert all(set(range(r)) - set(forbidden[t : t + r - 1]) for t in (0, r - 1, 2 * r - 2))
    result = schedule.verify()
    assert result.ok and result.recourse.lower_bound <= 3


def test_corollary_4_8_needs_a_charge_for_changes_of_cost():
    """A path has 8 vertices, with edges of cost 0, and one more edge of cost 1 at its end.

    A hub has a spoke of cost 0 to each of the 8, and each in turn costs 8 for one update. With
    x = 1 on the path and ⅛ on each spoke, c·x ≤ 2 = β OPT. A tree with that spoke costs 9, which
    is more than (2 + ε) β OPT. The order is fixed, so random choices do not help.
    """
    tree = SpanningTree(10, beta=2, eps=1)
    for v in range(8):
        tree.insert(v, v + 1, 1 if v == 7 else 0)
    tree.insert_vertex("hub", dict.fromkeys(range(8), 0))
    for _ in range(4):
        before = tree.recourse
        for v in range(8):
            tree.change_cost("hub", v, 8)
            assert tree.optimum == 1 and ("hub", v) not in tree.solution
            tree.change_cost("hub", v, 0)
        assert tree.recourse >= before + 2
    result = tree.verify()
    assert result.ok and result.recourse.lower_bound <= 9
